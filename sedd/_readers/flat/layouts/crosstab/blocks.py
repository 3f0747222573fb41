"""Finds each sample's block of columns, and the cell in which each of its fields stands."""

from sedd._readers.flat.layouts import looks
from sedd._readers.flat.layouts.clues import type_named
from sedd._readers.flat.layouts.crosstab.sheet import (
    ANALYTE,
    MARKS,
    NAMES,
    OF_THE_REPORT,
    RESULT,
    SAMPLE,
    SHARED,
    UNITS,
    NoCrosstab,
    Place,
    Row,
    Sheet,
)
from sedd._readers.flat.layouts.headings import split_units, words_of


def blocks_of(
    sheet: Sheet,
    starts: list[int],
    anchor: int,
    facts: dict[str, int],
    heading: int | None,
    name_at: int,
    body: int,
) -> list[dict[str, Place]]:
    rows, width = sheet.rows, len(sheet.rows[0])
    titles = rows[heading] if heading is not None else ("",) * width
    results = [at for at, cell in enumerate(titles) if sheet.names(cell, ("result",))]
    spans = _spans(sheet, starts, anchor, facts, results, titles)
    first = spans[0][0]
    stub: dict[str, Place] = {ANALYTE: (None, name_at)}
    if sheet.names(titles[name_at], ("analyte_name",)):
        stub = {titles[name_at]: (None, name_at)}
    for at in (each for each in range(first) if each != name_at):
        above = (rows[each][at] for each in range(body - 1, anchor - 1, -1) if rows[each][at] not in facts)
        stub[titles[at] or next(filter(None, above), f"(column {at + 1})")] = (None, at)
    blocks = [_block(sheet, span, anchor, titles, results, heading, facts, body) for span in spans]
    if any(sheet.names(name, MARKS | {"result"}) for name in stub):
        raise NoCrosstab  # the names do not stand over the first column of their blocks
    for block, right in zip(blocks[-2::-1], blocks[:0:-1], strict=True):
        for name, place in right.items():
            if place[0] is None and name not in block and sheet.names(name, SHARED):
                block[name] = place
    for label, at in facts.items():
        given = [next((each for each in span if rows[at][each]), None) for span in spans]
        if sheet.names(label, OF_THE_REPORT) and sum(map(bool, rows[at][first:])) == 1:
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
    sheet: Sheet, starts: list[int], anchor: int, facts: dict[str, int], results: list[int], titles: Row
) -> list[range]:
    names = sheet.rows[anchor]
    others = [
        sheet.rows[at]
        for label, at in facts.items()
        if at != anchor and sheet.names(label, {"collected_date", *NAMES})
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
    if any(has_facts):
        bare = [
            span
            for span, has_any in zip(spans, has_facts, strict=True)
            if not has_any and set(span).isdisjoint(results) and not type_named(names[span[0]])
        ]
        sheet.passed_over |= {span[0]: (anchor, names[span[0]]) for span in bare}
        spans = [each for each in spans if each not in bare]
    if results and any(sum(at in results for at in span) != 1 for span in spans):
        raise NoCrosstab
    return spans


def _block(
    sheet: Sheet,
    span: range,
    anchor: int,
    titles: Row,
    results: list[int],
    heading: int | None,
    facts: dict[str, int],
    body: int,
) -> dict[str, Place]:
    block: dict[str, Place] = {}
    for at in span:
        name = titles[at] or (sheet.rows[anchor][at] if at > span[0] and not results else "")
        if not results and at == span[0]:
            if looks.is_units(name):
                block[UNITS] = (heading, at)
            elif name and not any(
                sheet.names(label, ("sample_id",)) and "lab" not in words_of(label) for label in facts
            ):
                block[SAMPLE] = (heading, at)
            name = RESULT
        elif at in results and split_units(name)[1]:
            block[UNITS], name = (heading, at), split_units(name)[0]
        elif not name or looks.is_units(name):
            cells = {row[at] for row in sheet.rows[body : body + 500]} - {""}
            if "<" in cells and at > next((each for each in results if each in span), span[0]):
                raise NoCrosstab  # it may be the next sample's
            if not cells:
                continue
            if 2 * sum(map(looks.is_figure, cells - {"U", "ND"})) > len(cells):
                raise NoCrosstab  # the results of a sample with no name
            name = f"Beside the result {at - span[0]}"
        if name in block:
            raise NoCrosstab
        block[name] = (None, at)
    return block
