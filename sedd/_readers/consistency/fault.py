"""What a consistency check finds, and where."""

from collections.abc import Iterator
from functools import reduce
from operator import or_
from typing import Any, NamedTuple

import polars as pl


class Place(NamedTuple):
    file: str
    line: int
    node: int

    def seen_from(self, other: "Place") -> str:
        return f"line {self.line}" if self.file == other.file else f"{self.file}, line {self.line}"


class Fault(NamedTuple):
    code: str
    place: Place
    element: str
    message: str
    mild: bool = False  # only a warning, whatever the code's usual severity


def rows(
    frame: pl.DataFrame, *columns: str, where: pl.Series | None = None
) -> Iterator[tuple[Place, tuple[Any, ...]]]:
    """Each row's place and its values in these columns."""
    if where is not None and not where.any():
        return
    series = (
        frame[name] if where is None else frame[name].filter(where) for name in (*Place._fields, *columns)
    )
    for row in zip(*(each.to_list() for each in series), strict=True):
        yield Place(*row[:3]), row[3:]


def filled(frame: pl.DataFrame, *columns: str) -> pl.Series:
    """Which rows have a value in any of these columns."""
    return reduce(or_, (frame[name].is_not_null() for name in columns))
