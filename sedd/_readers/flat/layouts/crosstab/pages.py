"""Sorts a crosstab's rows into facts, headings, titles and results."""

import re

from sedd._readers.flat.layouts import looks
from sedd._readers.flat.layouts.crosstab.blocks import blocks_of
from sedd._readers.flat.layouts.crosstab.sheet import (
    NAMES,
    OF_A_COLUMN,
    OF_A_SAMPLE,
    SAMPLE,
    UNITS,
    NoCrosstab,
    Part,
    Row,
    Sheet,
)
from sedd._readers.flat.layouts.headings import is_criterion, split_units
from sedd._readers.flat.layouts.layout import header_key
from sedd._readers.flat.layouts.legend import defined_in

_TOP = 50
_NEAR = 12  # rows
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
}


def _is_legend(row: Row) -> bool:
    entries = defined_in(row) if sum(map(bool, row)) == 2 else {}
    return any(flag in ("U", "ND") or not looks.is_figure(words) for flag, words in entries.items())


class Pages(Sheet):
    """Walks down the sheet. A sheet may hold several pages, each with samples of its own."""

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
        facts = [cell for cell in stub if self.names(cell, OF_A_SAMPLE - {"units", "method"})]
        return facts[-1] if facts else stub[0] if stub else ""

    def _top_of(self, anchor: int) -> int:
        first = self._sample_columns(anchor)[0]
        while self.names(self._label(anchor - 1, first), OF_A_SAMPLE):
            anchor -= 1
        return anchor

    def _sample_columns(self, at: int) -> list[int]:
        """Where the names stand, if this is a row of samples' names after their label."""
        row = self.rows[at]
        filled = [column for column, cell in enumerate(row) if cell]
        labels = [column for column in filled[:3] if self.names(row[column], NAMES)]
        return next(filter(None, (self._names_after(at, label, filled) for label in labels)), [])

    def _names_after(self, at: int, label: int, filled: list[int]) -> list[int]:
        row = self.rows[at]
        after = [column for column in filled if column > label]
        near = self.rows[max(at - _NEAR, 0) : at + _NEAR]
        dates = [each for each in near if self.names(each[label], ("collected_date",))]
        # What has a date is a sample, even if it is called Source or Industrial Outfall.
        samples = [
            each
            for each in after
            if not (self.fields(row[each]) or is_criterion(row[each]))
            or any(looks.is_date(other[each]) for other in dates)
        ]
        headings = [each for each in after if each not in samples and self.fields(row[each])]
        between = [each for each in headings if samples and samples[0] < each < samples[-1]]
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
                has_own = any(self.names(cell, NAMES) for cell in row)
                if samples and samples[0] > analytes[0] and (self.trusted or (is_plain and not has_own)):
                    return at, samples
        raise NoCrosstab

    def _is_heading(self, at: int, first: int) -> bool:
        row = self.rows[at]
        named = [column for column, cell in enumerate(row) if self.names(cell, OF_A_COLUMN)]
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
        facts: dict[str, int] = {} if self.names(self._label(anchor, first), NAMES) else {SAMPLE: anchor}
        name_at = self._analyte_column(heading, range(body, end), first)
        if SAMPLE not in facts and heading in (None, anchor):
            self._refuse_a_plain_table(anchor, first, name_at, range(body, end))
        section, kind, part, is_used = "", "", None, False
        for at in range(top, end):
            row, label = rows[at], self._label(at, first)
            has_values = any(row[first:])
            is_fact = self.names(label, OF_A_SAMPLE) and not (
                at >= body and any(map(looks.is_units, row[:first]))
            )
            is_full = len(starts) > 1 and all(row[each] for each in starts)
            title = ""
            if at in headings:
                heading, part = at, None
                if is_fact and self.names(label, OF_A_SAMPLE - {"units", "method"}):
                    facts[label] = at
                elif not self.fields(row[name_at]):
                    title = row[name_at]
            elif has_values and all(
                looks.is_units(cell) and not looks.is_figure(cell) for cell in row[first:] if cell
            ):
                facts = {each: line for each, line in facts.items() if not self.names(each, ("units",))}
                facts[label if self.names(label, ("units",)) else UNITS], part = at, None
                title = "" if self.fields(label) else label
            elif at >= body and _is_legend(row):
                continue
            elif has_values and label and (is_fact or anchor < at < body or (at < anchor and is_full)):
                facts[label], part = at, None
            elif has_values and at >= body and row[name_at] and self._holds_results(at, name_at, starts):
                if part is None:
                    self.parts.append(
                        part := Part(blocks_of(self, starts, anchor, facts, heading, name_at, body))
                    )
                units = split_units(row[name_at])[1] or split_units(section)[1] or ""
                part.rows.append((at, section, kind, units))
                is_used = True
            elif at > anchor and not has_values and sum(map(bool, row)) == 1:
                title = label
            elif at >= body and has_values:
                self.unread.append(at)
            if title:
                kind = "Surrogate" if re.search(r"(?i)surrogate|isotope dil|labell?ed", title) else ""
                is_subtitle = kind or (looks.is_method(section) and not is_used)
                section, is_used = section if is_subtitle and not looks.is_method(title) else title, False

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
            return bool(label) and (has_units or not self.names(label, OF_A_SAMPLE))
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
