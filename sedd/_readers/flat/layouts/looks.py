"""What a cell looks like: a result, a unit, a flag, a method, a chemical."""

import re
from collections.abc import Iterable

from sedd._model.cas import is_valid_cas
from sedd._readers.flat.dates import read_date, read_time
from sedd._readers.flat.layouts.headings import UNIT, is_known_aside, looks_important, words_of

_NUMBER = r"[-+]?(?:\d[\d,. ]*|[.,]\d+)(?:e[-+]?\d+)?"
_BELOW = r"<.*|≤.*|n[./]?d\b.*|u|b[drq]l|not? ?detect.*|non-?detect.*|[\d.,]+ ?u[a-z*]{0,2}"
_PLAIN = re.compile(_NUMBER, re.IGNORECASE)
_FIGURE = re.compile(
    rf"[<>≤≥]?=? ?{_NUMBER} ?(?:%|x)? ?(?:[a-z*#+^,]{{1,4}} ?){{0,4}}|{_BELOW}", re.IGNORECASE
)
_NONDETECT = re.compile(_BELOW, re.IGNORECASE)
_NOTHING = re.compile(
    r"[-–—_.*~ ]*|n[/.]?[arstmc]\.?|null|none|nan|not (analy[sz]ed|reported|sampled|tested)", re.I
)
_UNIT = re.compile(rf"\(?{UNIT}.{{0,24}}", re.IGNORECASE)
_FLAGS = re.compile(r"(?:[A-Za-z*#^+<>=!@&-][A-Za-z0-9*+#^-]{0,4}(?:[ ,;/|]+|$)){1,10}")
_METHOD = re.compile(
    r"\b(?:(?:us ?)?epa|sw-? ?(?:846)?|sm ?(?:\d\d )?|astm ?d?|apha|iso|e|to-|mla-|nwtph-|ak|e[adgkp])"
    r"[-_ ]*(?:method )?\d{2,4}"
    r"|(?<![\d.-])(?:[6-9]\d{3}[a-e]\b|8[0-3]\d\d\b|60[12]0\b|747[01]\b|16[1-9]\d[a-e]?\b|[1-6]\d\d\.\d\b)",
    re.IGNORECASE,
)
_PREPARATION = re.compile(r"(?i)^(?!sm|apha)\D*(846\D*)?(3[0-6]\d\d|503\d|131[12]|200\.2)[a-z]?\b")
_CHEMICAL = re.compile(
    r"[a-z]{2}(?:ene|ane|ol|ide|ate|ite|ium|one|ine|yne|rin|chlor|form|ether|furan|dioxin|ehyde)s?\b|chlor|fluor|brom|meth|phen"
    r"|nitr|sul[fp]|phosph|carbon|benz|\b(?:acid|lead|zinc|iron|copper|nickel|cobalt|silver|arsenic|mercury|boron|tin"
    r"|antimony|manganese|alumin\w+|molybdenum|silic\w+|ammonia|solids|hardness|alkalinity|turbidity|conduct\w+|oxygen"
    r"|coli\w*|moisture|ph|tss|tds|toc|doc|c?bod5?|cod|tkn|t[pr]h|pcbs?|aroclor|dd[det]|bhc|pf[a-z]{2,5}|[a-z]{1,2}cd[df])\b",
    re.IGNORECASE,
)


def is_plain_number(cell: str) -> bool:
    return _PLAIN.fullmatch(cell) is not None


def is_figure(cell: str) -> bool:
    """A number, perhaps with its sign or flags, or a word for a non-detect."""
    return _FIGURE.fullmatch(cell[:60]) is not None


def is_nondetect(cell: str) -> bool:
    return _NONDETECT.fullmatch(cell) is not None


def is_nothing(cell: str) -> bool:
    return _NOTHING.fullmatch(cell) is not None


def is_units(cell: str) -> bool:
    return _UNIT.fullmatch(cell) is not None


def is_flags(cell: str) -> bool:
    return _FLAGS.fullmatch(cell[:60]) is not None


def is_method(cell: str) -> bool:
    return _METHOD.search(cell) is not None and not _PREPARATION.search(cell)


def is_chemical(cell: str) -> bool:
    return _CHEMICAL.search(cell[:200]) is not None


def is_cas(cell: str) -> bool:
    return is_valid_cas(cell.lstrip("0"))


def is_date(cell: str) -> bool:
    return bool(read_date(cell, "mdy") or read_date(cell, "dmy"))


def is_written_date(cell: str) -> bool:
    """Not a bare number, which only its heading could show to be a spreadsheet's date."""
    return not re.fullmatch(r"[\d.,]{1,7}|\d+[.,]\d+", cell) and is_date(cell)


def is_time(cell: str) -> bool:
    return read_time(cell) is not None


def matters(heading: str, cells: Iterable[str]) -> bool:
    """Whether a column that goes unread looks like a date, a limit, a recovery, a batch or a flag."""
    filled = [cell for cell in cells if not is_nothing(cell)]
    is_aside = is_known_aside(heading) or "report" in words_of(heading)
    return bool(filled) and (looks_important(heading) or (not is_aside and all(map(is_written_date, filled))))


def number(cell: str) -> float | None:
    """The number in a result or a limit, whatever stands around it."""
    match = re.search(r"-?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d\d?)?", re.sub(r"(?<=\d),(?=\d)", ".", cell[:60]))
    return float(match[0]) if match else None
