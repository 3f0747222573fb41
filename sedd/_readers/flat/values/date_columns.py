"""Types the date columns of an EDD."""

from datetime import datetime, time

import polars as pl

from sedd._readers.flat.dates import read_date, read_time
from sedd._readers.flat.layouts.date_order import WORDS, settle_order
from sedd._readers.flat.layouts.fields import of_kind
from sedd._readers.flat.layouts.tables import Table
from sedd._readers.flat.problems import Problems

__all__ = ["settle_order", "type_dates"]


def type_dates(table: Table, rows: pl.DataFrame, order: str, problems: Problems) -> pl.DataFrame:
    """Each date becomes a datetime, with `_text` in ISO form, which shows whether a time was given."""
    for name in (each for each in of_kind("date") if each in rows.columns):
        clock = name.replace("_date", "_time")
        pair = pl.concat_str(
            pl.col(name), pl.lit("\x00"), pl.col(clock).fill_null("") if clock in rows else pl.lit("")
        )
        pairs = rows.select(pair).to_series()
        moments: dict[str, datetime | None] = {}
        texts: dict[str, str] = {}
        bad_times = []
        for key in pairs.drop_nulls().unique():
            date_text, _, time_text = key.partition("\x00")
            day, at = read_date(date_text, order) or (None, None)
            if table.grid.sheet is not None and at == time():  # a date cell always comes with a time
                at = None
            if time_text and (at := read_time(time_text) or at) is None:
                bad_times.append(key)
            moment = moments[key] = datetime.combine(day, at or time()) if day else None
            texts[key] = date_text if not (day and moment) else (moment if at else day).isoformat()
        typed = pairs.replace_strict(moments, default=None, return_dtype=pl.Datetime("us"))
        header = table.header_of(name)
        message = pl.lit(f'{header} "') + pl.col(name) + f'" is not a date (read {WORDS[order]})'
        problems.add_rows(
            "error", "bad_date", message, rows.filter(pairs.is_not_null() & typed.is_null()), header
        )
        if bad_times:
            header = table.header_of(clock)
            message = pl.lit(f'{header} "') + pl.col(clock) + '" is not a time'
            problems.add_rows("error", "bad_date", message, rows.filter(pairs.is_in(bad_times)), header)
        spelled = pairs.replace_strict(texts, default=None, return_dtype=pl.String)
        rows = rows.with_columns(typed.alias(name), spelled.alias(f"{name}_text"))
    return rows.drop(of_kind("time"), strict=False)
