"""Turns a crosstab, which has a column or a block of columns for each sample, into a table of one row a result."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace

import polars as pl

from sedd._readers.flat.cells.grid import Grid
from sedd._readers.flat.layouts import looks
from sedd._readers.flat.layouts.headings import fields_named, is_criterion, split_units, words_of
from sedd._readers.flat.layouts.layout import IN_ROWS, PADDING, Layout, header_key
from sedd._readers.flat.layouts.legend import units_stated

# The names that a layout gives to what has no heading of its own.
SAMPLE, ANALYTE, RESULT, UNITS, SECTION, KIND = (
    "Sample",
    "Analyte",
    "Result",
    "Units",
    "Section",
    "Analyte Type",
)
_MOST_CELLS = 3_000_000
_TOP = 50
_NAMES = {"sample_id", "lab_sample_id", "location"}
_LIMITS = {"detection_limit", "quantitation_limit", "reporting_limit"}
_MARKS = {"lab_qualifiers", "result_prefix", "detected"}
_OF_A_COLUMN = {"analyte_name", "analyte_id", "result", "units", *_LIMITS}
_SHARED = {"units", "method", "prep_batch", *_LIMITS}  # may stand once, to the right of several samples
_OF_THE_REPORT = {"received_date", "sdg", "project", "lab", "method", "units", "matrix"}
_OF_A_SAMPLE = {
    *(
        *_NAMES,
        *_OF_THE_REPORT,
        "collected_date",
        "collected_time",
        "analyzed_date",
        "analyzed_time",
        "prep_date",
    ),
    *("dilution_factor", "prep_batch", "analysis_batch", "sample_type", "basis", "prep_method"),
}
_NO_ANALYTE = {
    "qualifier",
    "qual",
    "q",
    "flag",
    "limit",
    "mdl",
    "rl",
    "loq",
    "lod",
    "pql",
    "lor",
    "dl",
    "result",
    "detect",
}

Row = tuple[str, ...]
Fields = Callable[[str], Collection[str]]
Place = tuple[int | None, int | None]  # a row and a column; None is the result's own


class NoCrosstab(Exception):
    """The sheet is no crosstab, or one whose cells cannot be placed for certain."""


@dataclass(frozen=True)
class Unpivoted:
    grid: Grid  # its first row is the header, and each other has the line of its result
    headers: tuple[str, ...]
    unreported: int  # cells that hold no result
    unread: tuple[tuple[int, str], ...]  # the line and text of rows that hold neither results nor facts


@dataclass
class _Part:
    """Rows of results that share their samples, facts and headings."""

    blocks: list[dict[str, Place]]
    rows: list[tuple[int, str, str, str]] = field(default_factory=list)  # row, section, kind, units


def unpivot(grid: Grid, shape: str, layout: Layout | None = None) -> Unpivoted | None:
    """Labels are known by the layout's names, and else by the vocabulary."""
    if grid.cells.height * grid.cells.width > _MOST_CELLS:
        return None

    def fields(text: str) -> Collection[str]:
        own = layout.fields_by_header.get(header_key(text)) if layout else None
        return own or (fields_named(text) if text and not text[0].isdigit() else ())

    cells = grid.cells.select(pl.all().str.strip_chars(PADDING).fill_null(""))
    rows: list[Row] = [tuple(each) for each in cells] if shape == IN_ROWS else cells.rows()
    reader = _Reader(rows, fields, trusted=layout is not None)
    try:
        reader.read()
    except NoCrosstab:
        return None
    return _gathered(grid, reader, shape == IN_ROWS)


class _Reader:
    """Walks down the sheet. A sheet may hold several pages, each with samples of its own."""

    def __init__(self, rows: list[Row], fields: Fields, trusted: bool) -> None:
        self.rows, self.fields, self.trusted = rows, fields, trusted
        self.parts: list[_Part] = []
        self.unread: list[int] = []

    def names(self, text: str, wanted: Collection[str]) -> bool:
        return any(each in wanted for each in self.fields(text))

    def read(self) -> None:
        anchors = [at for at in range(len(self.rows)) if self._sample_columns(at)]
        if not anchors or anchors[0] > _TOP:
            self._page(*self._unlabelled(), 0, len(self.rows))
        else:
            anchor = max(anchors[:4], key=lambda at: len(self._sample_columns(at)))
            label = header_key(self._label(anchor, self._sample_columns(anchor)[0]))
            pages = [
                at for at in anchors if header_key(self._label(at, self._sample_columns(at)[0])) == label
            ]
            tops = [0, *(self._top_of(at) for at in pages[1:]), len(self.rows)]
            for at, top, end in zip(pages, tops, tops[1:], strict=False):
                self._page(at, self._sample_columns(at), top, end)
        if not any(part.rows for part in self.parts):
            raise NoCrosstab

    def _label(self, at: int, first: int) -> str:
        """Of the cells left of the samples, the last that names a fact; else the first."""
        stub = [cell for cell in self.rows[at][:first] if cell]
        facts = [cell for cell in stub if self.names(cell, _OF_A_SAMPLE - {"units", "method"})]
        return facts[-1] if facts else stub[0] if stub else ""

    def _top_of(self, anchor: int) -> int:
        first = self._sample_columns(anchor)[0]
        while self.names(self._label(anchor - 1, first), _OF_A_SAMPLE):
            anchor -= 1
        return anchor

    def _sample_columns(self, at: int) -> list[int]:
        """Where the names stand, if this is a row of samples' names after their label."""
        row = self.rows[at]
        filled = [column for column, cell in enumerate(row) if cell]
        label = next((column for column in reversed(filled[:3]) if self.names(row[column], _NAMES)), None)
        if label is None:
            return []
        after = [column for column in filled if column > label]
        samples = [each for each in after if not self.fields(row[each]) and not is_criterion(row[each])]
        between = [
            each for each in after if samples and samples[0] < each < samples[-1] and self.fields(row[each])
        ]
        return samples if 2 * len(samples) >= len(after) - 3 and not between else []

    def _unlabelled(self) -> tuple[int, list[int]]:
        """Names with no label: above the headings of their blocks, or in place of them."""
        for at, row in enumerate(self.rows[:_TOP]):
            analytes = [column for column, cell in enumerate(row) if self.names(cell, ("analyte_name",))]
            results = [column for column, cell in enumerate(row) if self.names(cell, ("result",))]
            if len(results) > 1:
                above = [
                    each
                    for each in range(at)
                    if all(self.rows[each][column] for column in results)
                    and not self.fields(self._label(each, results[0]))
                    and not looks.is_written_date(self.rows[each][results[0]])
                    and not looks.is_units(self.rows[each][results[0]])
                ]
                if len(above) == 1:
                    return above[0], results
            elif analytes and not results:
                unknown = [each for each, cell in enumerate(row) if cell and not self.fields(cell)]
                samples = [each for each in unknown if not is_criterion(row[each])]
                numbered = sum(bool(re.search(r"\d", row[each])) for each in samples)
                listed = [each[analytes[0]] for each in self.rows[at + 1 :] if each[analytes[0]]]
                is_plain = 3 * numbered >= 2 * len(samples) and len(set(listed)) > 0.7 * len(listed)
                has_own = any(self.names(cell, _NAMES) for cell in row)
                if samples and samples[0] > analytes[0] and (self.trusted or (is_plain and not has_own)):
                    return at, samples
        raise NoCrosstab

    def _is_heading(self, at: int, first: int) -> bool:
        row = self.rows[at]
        named = [column for column, cell in enumerate(row) if self.names(cell, _OF_A_COLUMN)]
        if len(named) == 1 and named[0] < first and self.names(row[named[0]], ("units",)):
            return not any(map(looks.is_units, row[first:]))  # else it labels each sample's units
        return bool(named) and not (len(named) == 1 and named[0] < first and self._has_figures(at, first))

    def _has_figures(self, at: int, first: int) -> bool:
        cells = [cell for cell in self.rows[at][first:] if cell]
        return bool(cells) and all(looks.is_figure(cell) for cell in cells) and at > 0

    def _page(self, anchor: int, starts: list[int], top: int, end: int) -> None:
        first, rows = starts[0], self.rows
        headings = [at for at in range(max(top, anchor), end) if self._is_heading(at, first)]
        heading = headings[0] if headings and headings[0] < anchor + _TOP else None
        body = next((at for at in range(anchor + 1, end) if self._is_results(at, first, heading)), None)
        if body is None:
            raise NoCrosstab
        heading = heading if heading is not None and heading < body else None
        # A flag such as DL does not make a heading of a row of results.
        headings = [
            at for at in headings if at < body or not any(map(looks.is_plain_number, rows[at][first:]))
        ]
        facts: dict[str, int] = {} if self.names(self._label(anchor, first), _NAMES) else {SAMPLE: anchor}
        name_at = self._analyte_column(heading, range(body, end), first)
        if SAMPLE not in facts and heading in (None, anchor):
            self._refuse_a_plain_table(anchor, first, name_at, range(body, end))
        section, kind, part = "", "", None
        for at in range(top, end):
            row, label = rows[at], self._label(at, first)
            has_values = any(row[first:])
            is_fact = self.names(label, _OF_A_SAMPLE) and not (
                at >= body and any(map(looks.is_units, row[:first]))
            )
            is_full = len(starts) > 1 and all(row[each] for each in starts)
            title = ""
            if at in headings:
                heading, part = at, None
                if is_fact and self.names(label, _OF_A_SAMPLE - {"units", "method"}):
                    facts[label] = at
                elif not self.fields(row[name_at]):
                    title = row[name_at]
            elif has_values and label and (is_fact or anchor < at < body or (at < anchor and is_full)):
                facts[label], part = at, None
            elif has_values and at >= body and row[name_at] and self._holds_results(at, name_at, starts):
                if part is None:
                    self.parts.append(
                        part := _Part(self._blocks(starts, anchor, facts, heading, name_at, body))
                    )
                units = split_units(row[name_at])[1] or split_units(section)[1] or ""
                part.rows.append((at, section, kind, units))
            elif at > anchor and not has_values and sum(map(bool, row)) == 1:
                title = label
            elif at >= body and has_values:
                self.unread.append(at)
            if title:
                kind = "Surrogate" if re.search(r"(?i)surrogate|isotope dil|labell?ed", title) else ""
                section = section if kind and not looks.is_method(title) else title

    def _refuse_a_plain_table(self, anchor: int, first: int, name_at: int, body: range) -> None:
        """There the samples' names stand under their heading, and not beside it."""
        at = self.rows[anchor].index(self._label(anchor, first))
        below = [cell for each in body[:200] if (cell := self.rows[each][at])]
        if at != name_at and not all(looks.is_units(cell) or self.fields(cell) for cell in below):
            raise NoCrosstab

    def _is_results(self, at: int, first: int, heading: int | None) -> bool:
        row, label = self.rows[at], self._label(at, first)
        if not any(looks.is_figure(cell) for cell in row[first:] if cell) or self._is_heading(at, first):
            return False
        has_units = any(map(looks.is_units, row[:first])) or split_units(label)[1] is not None
        if heading is not None and at > heading:
            return bool(label) and (has_units or not self.names(label, _OF_A_SAMPLE))
        return heading is None and not self.fields(label) and (has_units or looks.is_chemical(label))

    def _holds_results(self, at: int, name_at: int, starts: list[int]) -> bool:
        """A row of flags or limits would belong to the row above it, whose results would be misread without it."""
        name, cells = (
            self.rows[at][name_at],
            [cell for cell in self.rows[at][starts[0] :] if not looks.is_nothing(cell)],
        )
        only_flags = any(cell in ("U", "<", "J") for cell in cells) and not any(
            re.search(r"\d|ND", each) for each in cells
        )
        words = re.findall(r"\w+", re.sub(r"\(.*\)", "", name).lower())
        if only_flags or (words and words[-1] in _NO_ANALYTE):
            raise NoCrosstab
        return (
            not cells
            or any(map(looks.is_figure, cells))
            or any(map(looks.is_units, self.rows[at][: starts[0]]))
        )

    def _analyte_column(self, heading: int | None, body: range, first: int) -> int:
        named = [
            at
            for at in range(first)
            if heading is not None and self.names(self.rows[heading][at], ("analyte_name",))
        ]
        rows = [self.rows[at] for at in body[:200] if any(self.rows[at][first:])]
        return max(
            named or range(first),
            key=lambda at: (
                len({row[at] for row in rows if looks.is_chemical(row[at])}),
                any(row[at] for row in rows),
                -at,
            ),
        )

    def _blocks(
        self,
        starts: list[int],
        anchor: int,
        facts: dict[str, int],
        heading: int | None,
        name_at: int,
        body: int,
    ) -> list[dict[str, Place]]:
        rows, width = self.rows, len(self.rows[0])
        titles = rows[heading] if heading is not None else ("",) * width
        results = [at for at, cell in enumerate(titles) if self.names(cell, ("result",))]
        spans = self._spans(starts, anchor, facts, results, titles)
        first = spans[0][0]
        stub: dict[str, Place] = {ANALYTE: (None, name_at)}
        if self.names(titles[name_at], ("analyte_name",)):
            stub = {titles[name_at]: (None, name_at)}
        for at in (each for each in range(first) if each != name_at):
            above = (
                rows[each][at] for each in range(body - 1, anchor - 1, -1) if rows[each][at] not in facts
            )
            stub[titles[at] or next(filter(None, above), f"(column {at + 1})")] = (None, at)
        blocks = [self._block(span, titles, results, heading, facts, body) for span in spans]
        if any(self.names(name, _MARKS | {"result"}) for name in stub):
            raise NoCrosstab  # the names do not stand over the first column of their blocks
        for block, right in zip(blocks[-2::-1], blocks[:0:-1], strict=True):
            for name, place in right.items():
                if place[0] is None and name not in block and self.names(name, _SHARED):
                    block[name] = place
        for label, at in facts.items():
            given = [next((each for each in span if rows[at][each]), None) for span in spans]
            if self.names(label, _OF_THE_REPORT) and sum(map(bool, rows[at][first:])) == 1:
                given = [next(each for each in range(first, width) if rows[at][each])] * len(spans)
            for block, column, span in zip(blocks, given, spans, strict=True):
                if column is None and at == anchor:
                    column = max(each for each in starts if each < span[0])
                if column is not None:
                    block.setdefault(label, (at, column))
        return [
            block | {name: place for name, place in stub.items() if name not in block or block[name][0]}
            for block in blocks
        ]

    def _spans(
        self, starts: list[int], anchor: int, facts: dict[str, int], results: list[int], titles: Row
    ) -> list[range]:
        names = self.rows[anchor]
        others = [
            self.rows[at]
            for label, at in facts.items()
            if at != anchor and self.names(label, {"collected_date", *_NAMES})
        ]
        if results:
            # A name that is repeated over its block starts it once. A name over two dates starts two.
            named, starts = starts, starts[:1]
            for at in named[1:]:
                is_second = titles[at] in titles[starts[-1] : at]
                starts += [at] * (is_second or names[at] != names[at - 1])
            starts = sorted(
                {
                    *starts,
                    *(
                        at
                        for at in results
                        if starts[0] in results and at > starts[0] and any(row[at] for row in others)
                    ),
                }
            )
        spans = [range(start, end) for start, end in zip(starts, [*starts[1:], len(titles)], strict=True)]
        # A column of criteria has a name, and none of the other facts of a sample.
        has_facts = [any(row[at] for row in others for at in span) for span in spans]
        while any(has_facts) and not has_facts[0] and not any(at in results for at in spans[0]):
            if not results and not all(has_facts[has_facts.index(True) :]):
                raise NoCrosstab
            spans, has_facts = spans[1:], has_facts[1:]
        if results and any(sum(at in results for at in span) != 1 for span in spans):
            raise NoCrosstab
        return spans

    def _block(
        self,
        span: range,
        titles: Row,
        results: list[int],
        heading: int | None,
        facts: dict[str, int],
        body: int,
    ) -> dict[str, Place]:
        block: dict[str, Place] = {}
        for at in span:
            name = titles[at]
            if not results and at == span[0]:
                if looks.is_units(name):
                    block[UNITS] = (heading, at)
                elif name and not any(
                    self.names(label, ("sample_id",)) and "lab" not in words_of(label) for label in facts
                ):
                    block[SAMPLE] = (heading, at)
                name = RESULT
            elif at in results and split_units(name)[1]:
                block[UNITS], name = (heading, at), split_units(name)[0]
            elif not name or looks.is_units(name):
                cells = {row[at] for row in self.rows[body : body + 500]} - {""}
                if "<" in cells and at > next((each for each in results if each in span), span[0]):
                    raise NoCrosstab  # it may be the next sample's
                if not cells:
                    continue
                name = f"Beside the result {at - span[0]}"
            if name in block:
                raise NoCrosstab
            block[name] = (None, at)
        return block


def _gathered(grid: Grid, reader: _Reader, turned: bool) -> Unpivoted:
    """Looks every cell up at once, by its place in the sheet's cells laid end to end."""
    width = len(reader.rows[0])
    flat = pl.Series([cell or None for row in reader.rows for cell in row], dtype=pl.String)
    spelled: dict[str, str] = {}
    frames = []
    for part in reader.parts:
        places: dict[str, dict[int, Place]] = defaultdict(dict)
        for number, named in enumerate(part.blocks):
            for name, place in named.items():
                key = "units" if reader.names(name, ("units",)) else header_key(name) + "%" * ("%" in name)
                key = "result" if reader.names(name, ("result",)) else key
                places[spelled.setdefault(key, name)].setdefault(number, place)
        rows = pl.DataFrame(part.rows, ["row", "section", "kind", "units"], orient="row")
        pairs = pl.DataFrame({"block": range(len(part.blocks))}).join(
            rows, how="cross", maintain_order="left_right"
        )
        block, columns = pl.col("block"), {}
        for name, found in places.items():
            row, column = (
                block.replace_strict(
                    {key: each[side] for key, each in found.items()}, default=None, return_dtype=pl.Int64
                )
                for side in (0, 1)
            )
            columns[f" {name}"] = pl.lit(flat).gather(pl.coalesce(row, "row") * width + column)
            if name == spelled["result"]:
                columns["column"] = column
        frames.append(pairs.with_columns(**columns))
    long = pl.concat(frames, how="diagonal")
    if stated := units_stated(grid.cells):
        long = long.with_columns(pl.col("units").replace("", stated))
    added = {"units": UNITS, "section": SECTION, "kind": KIND}
    for source, name in added.items():
        if (long[source] != "").any():
            name = f" {spelled.setdefault(header_key(name), name)}"
            own = pl.when(pl.col(source) != "").then(source)
            given = pl.col(name).str.replace(r"^.*[(\[](.*/.*)[)\]]$", "$1") if name in long else pl.lit(None)
            long = long.with_columns(pl.coalesce(given, own).alias(name))
    if "units" in spelled:
        name = f" {spelled['units']}"
        long = long.with_columns(
            pl.col(name).replace(
                {
                    each: split_units(each)[1] or each
                    for each in long[name].drop_nulls().unique()
                    if not looks.is_units(each) or each[0] == "("
                }
            )
        )
    result = pl.col(f" {spelled['result']}")
    blanks = [each for each in long[f" {spelled['result']}"].drop_nulls().unique() if looks.is_nothing(each)]
    beside = [
        f" {name}" for name in spelled.values() if reader.names(name, _MARKS) or name.startswith("Beside")
    ]
    is_flagged = pl.any_horizontal(
        pl.lit(False), *(pl.col(each).str.contains("[U<]|ND").fill_null(False) for each in beside)
    )
    kept = long.filter((result.is_not_null() & ~result.is_in(blanks)) | is_flagged)
    if not turned:
        kept = (
            kept.sort("column", maintain_order=True)
            if len({len(each.blocks) for each in reader.parts}) == 1
            else kept
        )
    headers = tuple(spelled.values())
    cells = kept.select(pl.col(f" {name}").alias(str(at)) for at, name in enumerate(headers))
    cells = pl.concat([pl.DataFrame([headers], cells.schema, orient="row"), cells])
    lines = grid.lines.gather(kept["column" if turned else "row"])
    top = pl.Series([max((lines.min() or 1) - 1, 1)], dtype=lines.dtype)  # type: ignore[operator]
    unread = tuple(
        (grid.lines[0 if turned else at], next(filter(None, reader.rows[at]))[:80]) for at in reader.unread
    )
    made = replace(
        grid, cells=cells, lines=pl.concat([top.alias("line"), lines]), widths=None, first_column=None
    )
    return Unpivoted(made, headers, long.height - kept.height, unread)
