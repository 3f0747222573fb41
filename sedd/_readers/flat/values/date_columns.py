"""Types the date columns of an EDD."""

from datetime import datetime, time

import polars as pl

from sedd._readers.flat.dates import read_date, read_time
from sedd._readers.flat.layouts.date_order import WORDS, settle_order
from sedd._readers.flat.layouts.fields import of_kind
from sedd._readers.flat.layouts.tables import Table
from sedd._readers.flat.problems import Problems

__all__ = ["settle_order", "type_dates"]
_READ = pl.Schema({"key": pl.String(), "moment": pl.Datetime("us"), "text": pl.String()})
_DAY, _CLOCK = r"[0-9]{1,4}[-/][0-9]{1,2}[-/][0-9]{1,4}", r"(?:[01][0-9]|2[0-3])(?::[0-5][0-9]){1,2}"
_DAY_AND_CLOCK = rf"^({_DAY})[ T\x00]({_CLOCK})\x00?$"
_MANY = 500  # distinct dates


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
        keys = pairs.drop_nulls().unique()
        usual = _usual(keys if len(keys) > _MANY else keys.clear(), order)
        for key in keys.filter(~keys.is_in(usual["key"].implode())):
            date_text, _, time_text = key.partition("\x00")
            day, at = read_date(date_text, order) or (None, None)
            if table.grid.sheet is not None and at == time():  # a date cell always comes with a time
                at = None
            if time_text and (at := read_time(time_text) or at) is None:
                bad_times.append(key)
            moment = moments[key] = datetime.combine(day, at or time()) if day else None
            texts[key] = date_text if not (day and moment) else (moment if at else day).isoformat()
        others = pl.DataFrame(
            [list(moments), list(moments.values()), list(texts.values())], _READ, orient="col"
        )
        read = pairs.to_frame("key").join(
            pl.concat([usual, others]), on="key", how="left", maintain_order="left"
        )
        typed = read["moment"]
        header = table.header_of(name)
        message = pl.lit(f'{header} "') + pl.col(name) + f'" is not a date (read {WORDS[order]})'
        problems.add_rows(
            "error", "bad_date", message, rows.filter(pairs.is_not_null() & typed.is_null()), header
        )
        if bad_times:
            header = table.header_of(clock)
            message = pl.lit(f'{header} "') + pl.col(clock) + '" is not a time'
            problems.add_rows("error", "bad_date", message, rows.filter(pairs.is_in(bad_times)), header)
        rows = rows.with_columns(typed.alias(name), read["text"].alias(f"{name}_text"))
    return rows.drop(of_kind("time"), strict=False)


def _usual(keys: pl.Series, order: str) -> pl.DataFrame:
    """Those that are a day and a plain time after midnight. An archive has a time for each run, but few days."""
    if keys.is_empty():
        return _READ.to_frame()
    day, clock = keys.str.extract_groups(_DAY_AND_CLOCK).struct.unnest()
    days = {text: read[0] for text in day.drop_nulls().unique() if (read := read_date(text, order))}
    moment = pl.col("day").replace_strict(days, default=None, return_dtype=pl.Date).dt.combine(pl.col("at"))
    return (
        pl.DataFrame({"key": keys, "day": day, "at": (clock + ":00").str.head(8).str.to_time("%H:%M:%S")})
        .filter(pl.col("at") > time())
        .select("key", moment=moment)
        .drop_nulls()
        .with_columns(text=pl.col("moment").dt.to_string("%Y-%m-%dT%H:%M:%S"))
    )
