"""Settles whether an EDD puts the day or the month first, and types its date columns."""

from datetime import date, datetime, time, timedelta

import polars as pl

from sedd._errors import InputError
from sedd._readers.flat.dates import read_date, read_time, readings
from sedd._readers.flat.layouts.fields import of_kind
from sedd._readers.flat.layouts.tables import Table
from sedd._readers.flat.problems import Problems

_ORDERS = ("mdy", "dmy")
_WORDS = {"mdy": "month first", "dmy": "day first"}
_FORTNIGHT, _MONTH = timedelta(days=14), timedelta(days=28)
_USUAL_SPAN = timedelta(days=120)  # from a deliverable's first date to its last


def settle_order(tables: dict[Table, pl.DataFrame], given: str | None, problems: Problems) -> str:
    """The user's word; else what the dates themselves show; else the layout's convention."""
    if given:
        return given
    convention = next(iter(tables)).layout.date_order
    places: dict[str, tuple[Table, str, int]] = {}
    for table, rows in tables.items():
        for name in (each for each in of_kind("date") if each in rows.columns):
            first = rows.select(name, "line").drop_nulls().unique(name, keep="first", maintain_order=True)
            for text, line in first.iter_rows():
                places.setdefault(text, (table, name, line))
    both = readings(places)
    only = {
        order: [text for text, read in both.items() if not read[1 - at]] for at, order in enumerate(_ORDERS)
    }
    shown = [order for order in _ORDERS if only[order]]
    unclear = [text for text, read in both.items() if all(read)]
    # Dots are a European habit, which an American layout's convention does not speak for.
    is_conventional = convention == "dmy" or not any("." in text[:6] for text in unclear)
    if convention and (convention in shown or (not shown and is_conventional)):
        other = _ORDERS[1 - _ORDERS.index(convention)]
        # Days of one month, read the wrong way round, fall on one day of several months.
        if not shown and _span(both, other) < _FORTNIGHT and _span(both, convention) >= _MONTH:
            table, name, line = places[unclear[0]]
            message = (
                f"Dates are read {_WORDS[convention]}, as is usual for the layout, and span "
                f"{_span(both, convention).days} days. Read {_WORDS[other]} they would span "
                f"{_span(both, other).days}: if that is meant, give --date-order {other}"
            )
            problems.add("warning", "date_order", message, table.name, line, table.header_of(name))
        return convention
    if len(shown) == 1 and (
        not convention or _span(both, shown[0]) <= max(_span(both, convention), _USUAL_SPAN)
    ):
        if convention:
            text = only[shown[0]][0]
            table, name, line = places[text]
            message = (
                f'Dates are read {_WORDS[shown[0]]}, unlike the layout\'s usual form, because of "{text}"'
            )
            problems.add("warning", "date_order", message, table.name, line, table.header_of(name))
        return shown[0]
    if not unclear:
        return max(_ORDERS, key=lambda order: len(only[order]))
    table, name, line = places[unclear[0]]
    month_first, day_first = both[unclear[0]]
    others = " and ".join(f'"{only[order][0]}" is {_WORDS[order]}' for order in shown)
    raise InputError(
        f'{table.name}, line {line}: {table.header_of(name)} "{unclear[0]}" '
        f"could be {month_first} or {day_first}, "
        f"and the other dates do not settle it{f' ({others})' if others else ''}. "
        f"Give --date-order mdy or --date-order dmy"
    )


def _span(both: dict[str, tuple[date | None, date | None]], order: str) -> timedelta:
    days = [day for read in both.values() if (day := read[_ORDERS.index(order)])]
    return max(days) - min(days) if days else timedelta()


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
        message = pl.lit(f'{header} "') + pl.col(name) + f'" is not a date (read {_WORDS[order]})'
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
