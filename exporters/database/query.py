"""Reads filtered rows out of a database, as frames."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, time
from typing import Any

import polars as pl
from sqlalchemy import ColumnElement, func, or_

from .rows import method_key
from .schema import packages, results, samples

_Names = Sequence[str] | None


@dataclass(frozen=True)
class Filters:
    """A row must pass every filter, by any one of its names. Case does not matter."""

    sdgs: _Names = None
    laboratories: _Names = None
    methods: _Names = None
    analytes: _Names = None
    matrices: _Names = None
    since: datetime | None = None
    until: datetime | None = None
    samples: _Names = None
    qualifiers: _Names = None
    detects: bool = False

    def conditions(self, date: ColumnElement[Any], *analyte: ColumnElement[Any]) -> list[ColumnElement[bool]]:
        """For a query of `packages` and `samples`, with the columns that give its date and name its analyte."""
        methods = pl.Series(self.methods or [], dtype=pl.String)
        keys = pl.select(method_key(pl.lit(methods))).to_series()
        named: list[tuple[_Names, list[ColumnElement[Any]]]] = [
            (self.sdgs, [packages.c.sdg]),
            (self.laboratories, [packages.c.laboratory, packages.c.laboratory_key]),
            ([*methods, *keys], [samples.c.method, samples.c.fraction, packages.c.method_key]),
            (self.matrices, [samples.c.matrix, samples.c.matrix_class]),
            (self.samples, [samples.c.sample_id]),
            (self.analytes, list(analyte)),
            (self.qualifiers, [results.c.qualifier]),
        ]
        found: list[ColumnElement[bool]] = [packages.c.is_current.is_(True), samples.c.is_current.is_(True)]
        found += [
            or_(*(func.lower(column).in_([func.lower(name) for name in names]) for column in columns))
            for names, columns in named
            if names and columns
        ]
        if self.since:
            found.append(func.date(date) >= self.since.date())
        if self.until:
            found.append(date <= datetime.combine(self.until, time.max))
        if self.detects:
            found += [results.c.detected.is_(True), ~results.c.qualifier.startswith("R")]
        return found
