"""A sample of a table's columns, and whether their cells suit a field."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property

import polars as pl

from sedd._readers.flat.cells.grid import Grid
from sedd._readers.flat.layouts import looks
from sedd._readers.flat.layouts.clues import type_named
from sedd._readers.flat.layouts.fields import FIELDS
from sedd._readers.flat.layouts.headings import vocabulary
from sedd._readers.flat.layouts.layout import PADDING, code_key, header_key, placed
from sedd._readers.flat.layouts.layout_file import shipped

_RUN = 600  # rows from each of the start, the middle and the end
_DISTINCT = 150
YES, NO = ("y", "yes", "true", "1", "-1", "x"), ("n", "no", "false", "0")
SIGNS = {"<", ">", "=", "<=", ">=", "≤", "≥", "ND"}


@dataclass(frozen=True, eq=False)
class Column:
    at: int
    heading: str  # as a layout must name it
    cells: pl.Series  # of the sampled rows
    whole: pl.Series

    @cached_property
    def counts(self) -> Counter[str]:
        """Its commonest values. A column that is empty in the sample may be filled elsewhere."""
        cells = self.cells if self.cells.count() else _trimmed(self.whole.drop_nulls().head(_RUN))
        counts = Counter(cells.drop_nulls())
        del counts[self.heading]
        return Counter(
            {cell: count for cell, count in counts.most_common(_DISTINCT) if not looks.is_nothing(cell)}
        )

    def share(self, test: Callable[[str], object]) -> float:
        return sum(count for cell, count in self.counts.items() if test(cell)) / max(self.counts.total(), 1)

    def codes(self) -> list[str]:
        """Every value in the whole column."""
        return sorted(set(_trimmed(self.whole.unique()).drop_nulls().sort().head(_DISTINCT)) - {self.heading})

    @property
    def is_yes_no(self) -> bool:
        return self.share(lambda cell: cell.lower() in YES + NO) == 1

    @cached_property
    def numbers(self) -> list[float | None]:
        known = {cell: looks.number(cell) for cell in self.cells.drop_nulls().unique()}
        return [known.get(cell) for cell in self.cells]

    def differs_from(self, other: "Column") -> bool:
        return bool((self.cells.str.to_lowercase() != other.cells.str.to_lowercase()).any())


def _trimmed(cells: pl.Series) -> pl.Series:
    return cells.str.strip_chars(PADDING).replace("", None)


def sampled(grid: Grid, header_row: int, headers: tuple[str, ...]) -> list[Column]:
    body = grid.cells.slice(header_row + 1)
    rows = body
    if body.height > 3 * _RUN:
        rows = pl.concat([body.head(_RUN), body.slice((body.height - _RUN) // 2, _RUN), body.tail(_RUN)])
    rows = pl.DataFrame([_trimmed(each) for each in rows]).filter(
        pl.sum_horizontal(pl.all().is_not_null()) > 2
    )
    keys = [header_key(each) for each in headers]
    return [
        Column(
            at,
            each if keys[at] and keys.index(keys[at]) == at else placed(each, at),
            rows[str(at)],
            body[str(at)],
        )
        for at, each in enumerate(headers[: body.width])
    ]


@cache
def _wider_codes(field: str) -> dict[str, str]:
    listed = vocabulary()["codes"].get(field, {})
    return {code_key(code): meaning for meaning, codes in listed.items() for code in codes}


def meaning(field: str, code: str) -> str | None:
    """By the codes that every layout knows, and then by the vocabulary's."""
    wider = _wider_codes(field)
    key = code if code == "-1" else code_key(code)
    found = shipped("common").meaning(field, code) or wider.get(code_key(key))
    if found or field != "sample_type":
        return found
    return wider.get(key.rstrip("0123456789") or key) or type_named(code)


def suits(field: str, column: Column, rank: int) -> bool:
    """`rank` is how plainly the heading names the field: a loose one needs more of the cells."""
    kind, share = FIELDS[field].kind, column.share
    if field == "result":
        return (share(looks.is_figure) >= 0.6 and not column.is_yes_no) or share(looks.is_plain_number) == 1
    if field in ("recovery_low", "recovery_high"):
        return share(lambda cell: looks.number(cell) is not None and len(cell) < 16) >= 0.8
    if field == "result_prefix":
        return share(SIGNS.__contains__) == 1
    if field == "lab_qualifiers":
        return (
            share(looks.is_flags) >= 0.8
            and share(lambda cell: cell.lower() in ("y", "yes", "no", "true", "false")) < 0.3
        )
    if field in ("units", "limit_units", "spike_units"):
        return share(looks.is_units) > 0 or (share(looks.is_plain_number) < 0.1 and rank == 0)
    if field == "analyte_name":
        return share(looks.is_figure) < 0.5 and (rank < 4 or share(looks.is_chemical) >= 0.4)
    if field == "detected":  # one that is not understood must raise a doubt, and not go unread
        return column.is_yes_no or share(looks.is_plain_number) < 0.5
    if field == "comment":
        return True
    tests = {"number": looks.is_figure, "date": looks.is_date, "time": looks.is_time}
    if kind in tests:
        return share(tests[kind]) >= 0.8
    if kind == "code":
        decoded = share(lambda cell: meaning(field, cell))
        return decoded >= (0.5 if field in ("sample_type", "matrix") else 0.9) or (
            rank == 0 and field == "sample_type" and not column.is_yes_no
        )
    is_number_like = field.endswith(("_id", "_batch")) or field == "sdg"
    return (
        not column.is_yes_no and (share(looks.is_written_date) < 0.9 or (is_number_like and rank < 3))
    ) or (is_number_like and share(str.isdigit) == 1)
