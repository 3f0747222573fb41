"""Reads dates and times as people and spreadsheets spell them."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta

_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_EXCEL_EPOCH = datetime(1899, 12, 30)
_SERIAL = re.compile(r"[2-6]\d{4}([.,]\d+)?")  # 1954 to 2091
_CLOCK = (
    r"(?P<hour>\d{1,2})(?::?(?P<minute>\d\d)(?::?(?P<second>\d\d)(?:[.,]\d+)?)?)?"
    r" ?(?:(?P<half>[ap])\.?m?\.?)? ?(?:z|utc|gmt|[ecmp][sd]t|[+-]\d\d(?::?\d\d)?)?"
)
_TIME = re.compile(rf"(?:(?:1899-12-3[01]|190[04]-01-0[01]|1903-12-31|12/3[01]/1899)[ t])?{_CLOCK}")
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_FORMS = [
    re.compile(rf"{_WEEKDAY}{day}(?:(?:t|,? |:| at ){_CLOCK})?")
    for day in (
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
        r"(?P<year>(?:19|20)\d\d)(?P<month>[01]\d)(?P<day>[0-3]\d)",
        r"(?P<first>\d\d?)(?P<mark>[-/.])(?P<next>\d\d?)(?P=mark)(?P<year>\d{4}|\d\d)",
        r"(?P<first>\d\d)(?P<next>\d\d)(?P<year>(?:19|20)\d\d)",
        r"(?P<day>\d\d?)(?:st|nd|rd|th)?[-/. ]*(?P<name>[a-z]{3,9})[-/., ]*(?P<year>\d{4}|\d\d)",
        r"(?P<name>[a-z]{3,9})[-/. ]*(?P<day>\d\d?)(?:st|nd|rd|th)?[-/, ]+(?P<year>\d{4}|\d\d)",
    )
]

Moment = tuple[date, time | None]


def read_date(text: str, order: str) -> Moment | None:
    """`order` matters only where day and month are both numbers and come before the year."""
    text = _tidy(text)
    if _SERIAL.fullmatch(text):
        days = float(text.replace(",", "."))
        moment = _EXCEL_EPOCH + timedelta(seconds=round(days * 86400))
        return moment.date(), None if days.is_integer() else moment.time()
    match = next(filter(None, (form.fullmatch(text) for form in _FORMS)), None)
    if match is None:
        return None
    parts = match.groupdict()
    if "first" in parts:
        month, day = (parts["first"], parts["next"]) if order == "mdy" else (parts["next"], parts["first"])
    elif "name" in parts:
        month = next((str(at) for at, name in enumerate(_MONTHS, 1) if name.startswith(parts["name"])), "0")
        day = parts["day"]
    else:
        month, day = parts["month"], parts["day"]
    year = int(parts["year"])
    if len(parts["year"]) == 2:
        year += 2000 if year < 70 else 1900
    try:
        return (date(year, int(month), int(day)), _clock(match)) if 1900 < year < 2200 else None
    except ValueError:
        return None


def read_time(text: str) -> time | None:
    text = _tidy(text)
    if re.fullmatch(r"0?[.,]\d+", text):  # a spreadsheet's fraction of a day
        return (_EXCEL_EPOCH + timedelta(seconds=round(float(text.replace(",", ".")) * 86400))).time()
    if re.fullmatch(r"\d{1,3}", text):  # 0930 and 0005 after a spreadsheet dropped their zeros
        text = text.zfill(4)
    text = re.sub(r"^(\d\d)[.h](\d\d)$", r"\1:\2", text)
    try:
        match = _TIME.fullmatch(text)
        return _clock(match) if match else None
    except ValueError:
        return None


def readings(texts: Iterable[str]) -> dict[str, tuple[date | None, date | None]]:
    """Each text whose meaning depends on the order, read month first and day first."""
    found = {}
    for text in texts:
        month_first, day_first = read_date(text, "mdy"), read_date(text, "dmy")
        if month_first != day_first:
            found[text] = (month_first[0] if month_first else None, day_first[0] if day_first else None)
    return found


def _tidy(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).lower().split())


def _clock(match: re.Match[str]) -> time | None:
    if match["hour"] is None:
        return None
    hour, minute, second = (int(match[part] or 0) for part in ("hour", "minute", "second"))
    if match["half"] and hour <= 12:
        hour = hour % 12 + (12 if match["half"] == "p" else 0)
    return time(23, 59, 59) if (hour, minute, second) == (24, 0, 0) else time(hour, minute, second)
