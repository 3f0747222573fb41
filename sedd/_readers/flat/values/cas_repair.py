"""Restores CAS numbers that a spreadsheet stripped of their hyphens or turned into dates."""

import re
from datetime import date, timedelta

import polars as pl

from sedd._model.cas import is_valid_cas, looks_like_cas
from sedd._readers.flat.problems import Problems

_DIGITS = re.compile(r"([1-9][0-9]{4,9})(?:\.0+)?")
_DATE = re.compile(r"([0-9]{1,4})[-/.]([0-9]{1,2}|[A-Za-z]{3})[-/.]([0-9]{1,4})(?:[ T]0?0:00(?::00)?)?")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_EXCEL_EPOCH = date(1899, 12, 30)
_LAST_SERIAL = 2_958_465


def restore_cas(rows: pl.DataFrame, header: str, problems: Problems) -> pl.DataFrame:
    first = (
        rows.select("analyte_id", "file", "line")
        .drop_nulls()
        .unique("analyte_id", keep="first", maintain_order=True)
    )
    ids: list[str] = first["analyte_id"].to_list()
    digits = {text: match[1] for text in ids if (match := _DIGITS.fullmatch(text))}
    hyphenated = {text: f"{each[:-3]}-{each[-3:-1]}-{each[-1]}" for text, each in digits.items()}
    found = {text: {cas} if is_valid_cas(cas) else set() for text, cas in hyphenated.items()}
    # Where the other numbers kept their hyphens, bare digits may also be the serial number of a date.
    if sum(map(is_valid_cas, ids)) >= sum(map(bool, found.values())):
        for text, each in digits.items():
            if int(each) <= _LAST_SERIAL:
                day = _EXCEL_EPOCH + timedelta(days=int(each))
                found[text] |= _from_date(day.year, day.month, day.day)
    # One code in ten passes the check by chance: a laboratory's own numbering must be left alone.
    if sum(map(bool, found.values())) * 2 < len(found):
        found = {}
    for text in ids:
        if not looks_like_cas(text) and (match := _DATE.fullmatch(text)):
            found[text] = _from_date_text(match)
    restored = {text: next(iter(each)) for text, each in found.items() if len(each) == 1}
    unsure = [text for text, each in found.items() if len(each) != 1]
    cell = pl.col("analyte_id")
    message = (
        pl.lit(f'{header} "')
        + cell
        + '" may be a CAS number that a spreadsheet changed; it could not be restored'
    )
    problems.add_rows("warning", "cas_damaged", message, first.filter(cell.is_in(unsure)), header)
    if not restored:
        return rows
    changed = first.filter(cell.is_in(list(restored)))
    listed = ", ".join(f"{text} as {restored[text]}" for text in changed["analyte_id"][:10])
    more = f" and {changed.height - 10} more" if changed.height > 10 else ""
    text = f"CAS numbers written as plain digits or as dates were restored by check digit: {listed}{more}"
    problems.add("warning", "cas_restored", text, changed["file"][0], changed["line"][0], header)
    return rows.with_columns(cell.replace(restored))


def possible_cas(text: str) -> set[str]:
    """The CAS numbers that a spreadsheet could have turned into this text."""
    if match := _DATE.fullmatch(text):
        return set() if is_valid_cas(text) else _from_date_text(match)
    if (match := _DIGITS.fullmatch(text)) and int(match[1]) <= _LAST_SERIAL:
        day = _EXCEL_EPOCH + timedelta(days=int(match[1]))
        return _from_date(day.year, day.month, day.day)
    return set()


def _from_date_text(match: re.Match[str]) -> set[str]:
    if match[2].isalpha():
        month = _MONTHS.index(match[2].lower()) + 1 if match[2].lower() in _MONTHS else 0
        return _from_date(int(match[3]), month, int(match[1])) if month else set()
    first, middle, last = map(int, match.groups())
    if first > 31:
        return _from_date(first, middle, last)
    return _from_date(last, first, middle) | _from_date(last, middle, first)


def _from_date(year: int, month: int, day: int) -> set[str]:
    years = [year, year % 100] if 1930 <= year < 2030 else [year]  # 75-01-4 became 4 January 1975
    return set(filter(is_valid_cas, (f"{each}-{month:02}-{day}" for each in years)))
