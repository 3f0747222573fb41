"""Collects what is wrong with a flat EDD."""

from typing import Literal

import polars as pl

from sedd._errors import InputError
from sedd._model.frames import PROBLEMS

Severity = Literal["error", "warning"]
_LISTED = 200  # of one kind; rows that are left out are all listed


class LayoutInDoubt(InputError):
    """The file holds results, and what its columns mean is not certain. `draft` is a layout to check."""

    def __init__(self, message: str, draft: str = "") -> None:
        super().__init__(message)
        self.draft = draft


class Problems:
    def __init__(self) -> None:
        self._frames: list[pl.DataFrame] = []

    def add(
        self,
        severity: Severity,
        code: str,
        message: str,
        file: str,
        line: int | None = None,
        element: str | None = None,
        left_out: bool = False,
    ) -> None:
        row = (severity, code, file, line, element, message, None, left_out)
        self._frames.append(pl.DataFrame([row], schema=PROBLEMS, orient="row"))

    def add_rows(
        self,
        severity: Severity,
        code: str,
        message: pl.Expr,
        rows: pl.DataFrame,
        element: str | None = None,
        left_out: bool = False,
    ) -> None:
        """One problem for each row. Rows have `file` and `line`, and perhaps `node`."""
        if rows.is_empty():
            return
        listed = rows if left_out else rows.head(_LISTED)
        if rest := rows.height - listed.height:
            last = pl.int_range(pl.len()) == _LISTED - 1
            message = (
                pl.when(last)
                .then(message + f" ({rest:,} more rows like this are not listed)")
                .otherwise(message)
            )
        self._frames.append(
            listed.select(
                severity=pl.lit(severity),
                code=pl.lit(code),
                file="file",
                line="line",
                element=pl.lit(element, pl.String),
                message=message,
                node=pl.col("node") if "node" in rows.columns else pl.lit(None),
                left_out=pl.lit(left_out),
            ).cast(pl.Schema(PROBLEMS))
        )

    def frame(self) -> pl.DataFrame:
        whole = pl.concat([pl.DataFrame(schema=PROBLEMS), *self._frames])
        return whole.sort("file", "line", maintain_order=True)
