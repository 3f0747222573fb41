"""CSV files in which a laboratory's text stays text when a spreadsheet opens them."""

from pathlib import Path
from typing import Literal

import polars as pl

_STARTS_A_FORMULA = r"^\s*[=+\-@]|^[\t\r]"
_HARMLESS = r"^([+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?|[=+\-@])$"


def as_text(column: pl.Expr) -> pl.Expr:
    """Puts an apostrophe before what a spreadsheet would run. A signed number stays a number."""
    runs = column.str.contains(_STARTS_A_FORMULA) & ~column.str.contains(_HARMLESS)
    return pl.when(runs).then("'" + column).otherwise(column)


def write_csv(frame: pl.DataFrame, path: Path, form: Literal["plain", "excel", "equis"] = "plain") -> None:
    """All are UTF-8. Excel only knows that by a byte order mark, which other programs take for part of the header."""
    text = [name for name, dtype in frame.schema.items() if dtype == pl.String]
    found = frame.select(pl.col(text).str.contains(_STARTS_A_FORMULA).any())
    safe = frame.with_columns(as_text(pl.col(name)).alias(name) for name in text if found[name].item())
    safe = safe.with_columns(
        pl.when(pl.col(name) != "").then(name) for name in text if (safe[name] == "").any()
    )
    with path.open("wb") as file:
        safe.write_csv(
            file,
            include_bom=form == "excel",
            line_terminator="\n" if form == "plain" else "\r\n",
            quote_style="always" if form == "equis" else "necessary",
            datetime_format="%Y-%m-%d %H:%M:%S" if form == "excel" else "%Y-%m-%dT%H:%M:%S",
        )
