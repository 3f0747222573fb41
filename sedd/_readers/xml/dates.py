"""Reads a document's dates under its DateFormat, or by what the dates themselves show."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Literal

from sedd._errors import InputError
from sedd._readers.problems import Problems, quoted

DateOrder = Literal["mdy", "dmy"]
_ISO = "YYYY-MM-DDThh:mm:ss"
_MONTHS = "january february march april may june july august september october november december"
_TIME = r"""(?:(?:\s*T\s*|[\s,_:]+|(?<=\d{8}))
    (?P<hour>\d{1,2}(?=:)|\d\d)(?:[:.]?(?P<minute>\d\d)(?:[:.]?(?P<second>\d\d)(?:[.,](?P<fraction>\d+))?)?)?
    \s*(?P<half>[AP]M)?\s*(?:Z|UTC|GMT|[A-Z]{1,2}[SD]T)?\s*(?:[+-]\d\d?(?:[:.]?\d\d)?)?|T|Z|[+-]\d\d:\d\d)?"""
_FLAGS = re.VERBOSE | re.IGNORECASE | re.ASCII
_SEPARATED = re.compile(
    r"(\d{1,4}|[a-z]{3,9})[-/.\s]+(\d{1,2}|[a-z]{3,9})[-/.,\s]+(\d{4}|\d{1,2})" + _TIME, _FLAGS
)
_PACKED = re.compile(r"(\d{8}|\d{6}|\d{1,2}[a-z]{3}(?:\d{4}|\d\d))" + _TIME, _FLAGS)
_FIELD_WORDS = re.compile(r"%?(?:mon(?:th)?|y(?:ear)?|d(?:ay)?|m|(?<=%)b|c(?=c?y))")


@dataclass(frozen=True)
class Dates:
    values: dict[str, datetime]
    faults: dict[str, str]  # what to say of a text that is no date, or not in the stated format


def read_dates(
    lines: Mapping[str, int],
    date_format: tuple[str, int] | None,
    setting: DateOrder | None,
    problems: Problems,
) -> Dates:
    """`lines` has each distinct date of the document, in order, with the line where it first is."""
    stated = _order_of(date_format[0]) if date_format else None
    if date_format and not stated:
        message = f"DateFormat is {quoted(date_format[0])}; expected a pattern such as MMDDYYYYThh:mm:ss."
        problems.add("date_format", date_format[1], "DateFormat", message)
    expected = date_format[0] if date_format and stated else _ISO
    first = stated or "ymd"
    # Under a format that starts with a whole year, 03/10/26 is not 26 October 2003.
    two_digit_year = first != "ymd" or not re.search(r"%Y|(?i:yyyy|ccyy|iso|8601)", expected)
    values = {text: date for text in lines if (date := _read(text, first, two_digit_year))}
    others = {text: line for text, line in lines.items() if text not in values}
    faults = {}
    if stated:
        # Against a stated format, only a date that can mean nothing else is taken.
        values |= {text: date for text in others if (date := _unmistakable(text, stated, setting))}
        for text in others.keys() & values.keys():
            faults[text] = (
                f"expected the header's DateFormat, {expected}. It was read as {values[text]:%Y-%m-%d}."
            )
    elif others:
        values |= _without_format(others, setting, problems)
    for text in lines.keys() - values.keys():
        faults[text] = f"expected a date written {expected}. It was left out."
    return Dates(values, faults)


def _order_of(date_format: str) -> str | None:
    lowered = date_format.lower()
    if "iso" in lowered or "8601" in lowered:
        return "ymd"
    without_time = re.sub(r"%?h+(?:24|12)?(?:[:.]?%?(?:mm|mi|nn|m)(?:[:.]?%?s+)?)?", "", lowered)
    letters = (word.lstrip("%")[0] for word in _FIELD_WORDS.findall(without_time))
    order = "".join(dict.fromkeys({"b": "m", "c": "y"}.get(letter, letter) for letter in letters))
    return order if order in ("ymd", "mdy", "dmy", "ydm") and re.search(r"yy|%y|year", lowered) else None


def _unmistakable(text: str, stated: str, setting: DateOrder | None) -> datetime | None:
    if re.search(r"[A-Za-z]{3}[-/.,\s]*\d", text):
        return _read(text, "mdy") or _read(text, "dmy")
    if stated != "ymd":
        return _read(text, "ymd", two_digit_year=False)
    readings = {_read(text, order) for order in ([setting] if setting else ["mdy", "dmy"])} - {None}
    return readings.pop() if len(readings) == 1 else None


def _without_format(
    lines: Mapping[str, int], setting: DateOrder | None, problems: Problems
) -> dict[str, datetime]:
    """Dates that are not ISO 8601, in a document that names no other format."""
    mdy, dmy = ({text: date for text in lines if (date := _read(text, order))} for order in ("mdy", "dmy"))
    if not mdy and not dmy:
        return {}
    doubtful = next((text for text in mdy if dmy.get(text, mdy[text]) != mdy[text]), None)
    only_mdy, only_dmy = mdy.keys() - dmy.keys(), dmy.keys() - mdy.keys()
    if setting:
        order, why = setting, "as --date-order says"
    elif bool(only_mdy) != bool(only_dmy) or not doubtful:
        order, why = "dmy" if len(only_dmy) > len(only_mdy) else "mdy", "as the dates themselves show"
    elif not only_dmy and re.match(r"\d{8}T", doubtful):
        order, why = "mdy", "as CLP writes them; if that is wrong, give --date-order dmy"
    else:
        raise InputError(
            f"{problems.file}, line {lines[doubtful]}: the date {doubtful!r} is ambiguous: the header "
            "has no usable DateFormat, and the dates do not show whether the day or the month comes first. "
            "Give --date-order mdy or --date-order dmy."
        )
    first = "month" if order == "mdy" else "day"
    message = f"No DateFormat explains the dates that are not ISO 8601. They were read {first} first, {why}."
    problems.add("date_format", min(lines[text] for text in mdy | dmy), "DateFormat", message)
    return mdy if order == "mdy" else dmy


def _read(text: str, order: str, two_digit_year: bool = True) -> datetime | None:
    if found := _PACKED.fullmatch(text):
        parts = _unpacked(found[1], order)
    elif found := _SEPARATED.fullmatch(text):
        parts = [found[1], found[2], found[3]]
    else:
        return None
    year, month, day = (parts[order.index(letter)] for letter in "ymd")
    if len(year) not in ((2, 4) if two_digit_year else (4,)) or len(day) > 2:
        return None
    hour, minute, second = (int(found[part] or 0) for part in ("hour", "minute", "second"))
    if found["half"]:
        if hour > 12:
            return None
        hour = hour % 12 + (12 if found["half"].upper() == "PM" else 0)
    microsecond = int((found["fraction"] or "").ljust(6, "0")[:6])
    ends_the_day = (hour, minute, second) == (24, 0, 0)
    try:
        full_year = int(year) if len(year) == 4 else int(year) + (2000 if int(year) < 70 else 1900)
        date = datetime(
            full_year, _month(month), int(day), 0 if ends_the_day else hour, minute, second, microsecond
        )
    except ValueError:
        return None
    # The bounds also tell 20120315 (year first) from 03152012.
    return date + timedelta(days=ends_the_day) if 1900 <= full_year < 2200 else None


def _unpacked(packed: str, order: str) -> list[str]:
    if not packed.isdigit():
        return re.split(r"([A-Za-z]+)", packed)
    first, second = (len(packed) - 4 if letter == "y" else 2 for letter in order[:2])
    return [packed[:first], packed[first : first + second], packed[first + second :]]


def _month(text: str) -> int:
    if text.isdigit():
        return int(text) if len(text) <= 2 else 0
    return next(
        (number for number, name in enumerate(_MONTHS.split(), 1) if name.startswith(text.lower())), 0
    )
