"""Knows a column by its cells, where its heading says nothing."""

from collections.abc import Callable
from itertools import product

from sedd._readers.flat.layouts import looks
from sedd._readers.flat.layouts.fields import FIELD_SAMPLES
from sedd._readers.flat.layouts.headings import (
    fields_named,
    is_known_aside,
    split_units,
    words_of,
)
from sedd._readers.flat.layouts.inference.columns import Column, meaning
from sedd._readers.flat.layouts.inference.proposal import Proposal


def _is_coded(name: str, telling: Callable[[str, str], object]) -> Callable[[Column], bool]:
    """All its cells are codes of the field, and one of them could be no other's."""
    return lambda column: (
        column.share(lambda cell: meaning(name, cell)) >= 0.95
        and any(telling(cell, meaning(name, cell) or "") for cell in column.counts)
    )


_CONTENTS: dict[str, Callable[[Column], bool]] = {
    "analyte_id": lambda column: column.share(looks.is_cas) >= 0.5,
    "units": lambda column: (
        column.share(looks.is_units) >= 0.7 and column.cells.count() >= 0.7 * len(column.cells)
    ),
    "method": lambda column: (
        column.share(lambda cell: looks.is_method(cell) and not looks.is_plain_number(cell)) >= 0.7
        and len(column.counts) <= max(1, len(column.cells) // 3)
    ),
    "analyte_type": _is_coded("analyte_type", lambda cell, each: each == "Surrogate" and len(cell) > 2),
    "sample_type": lambda column: (
        column.share(lambda cell: meaning("sample_type", cell)) >= 0.95
        and len(
            {meaning("sample_type", cell) for cell in column.counts if len(cell) > 1} - {None, *FIELD_SAMPLES}
        )
        > 1
        and any(meaning("sample_type", cell) == "Field_Sample" for cell in column.counts)
    ),
    "matrix": _is_coded("matrix", lambda cell, each: len(cell) > 3),
    "fraction": _is_coded("fraction", lambda cell, each: each == "Dissolved" and len(cell) > 3),
    "analyte_name": lambda column: (
        column.share(looks.is_chemical) >= 0.6
        and column.cells.count() >= 0.9 * len(column.cells)
        and column.share(looks.is_method) < 0.2
    ),
    "result": lambda column: (
        column.share(looks.is_figure) >= 0.9
        and 0 < column.share(lambda cell: cell.startswith(("<", "ND"))) < 1
        and column.cells.count() >= 0.9 * len(column.cells)
    ),
}


def by_contents(proposal: Proposal, wanted: list[str]) -> None:
    """A column whose heading says nothing, and is the only one whose cells are plainly of the field."""
    for name, test in _CONTENTS.items():
        if name in wanted and name not in proposal.mapped:
            found = [each for each in proposal.free if is_unnamed(each) and test(each)]
            if found and not any(each.differs_from(found[0]) for each in found):
                proposal.mapped[name] = found[:1]
    result = proposal.first("result")
    if result and "units" in wanted and (units := split_units(result.heading)[1]):
        proposal.constants["units"] = units


def is_unnamed(column: Column) -> bool:
    named = fields_named(column.heading)
    return not is_known_aside(column.heading) and (
        not named
        or (
            len(words_of(column.heading)) == 1
            and not named.keys() & {"limit_units", "prep_method", "comment", "location", "project", "lab"}
        )
    )


def by_arithmetic(proposal: Proposal, wanted: list[str]) -> None:
    """A recovery is what was found over what was added."""
    result = proposal.first("spike_measured") or proposal.first("result")
    numeric = [each for each in proposal.free if is_unnamed(each) and each.share(looks.is_plain_number) > 0.9]
    choices = {
        name: proposal.mapped.get(name, numeric[:12] if name in wanted else [])
        for name in ("recovery", "spike_added")
    }
    if result is None or choices.keys() <= proposal.mapped.keys():
        return
    found = []
    for recovery, added in product(*choices.values()):
        rows = [
            row
            for row in zip(result.numbers, added.numbers, recovery.numbers, strict=True)
            if row[1] and row[2]
        ]
        agree = {row for row in rows if row[0] and abs(100 * row[0] / (row[1] or 1) - (row[2] or 0)) <= 1.1}
        # The two can change places, but recoveries vary more than the amounts that are added.
        if (
            recovery is not added
            and len(agree) >= max(2, 0.4 * len(set(rows)))
            and len({row[2] for row in agree}) > len({row[1] for row in agree})
        ):
            found.append((recovery, added))
    if len(found) == 1:
        proposal.mapped["recovery"], proposal.mapped["spike_added"] = [found[0][0]], [found[0][1]]
