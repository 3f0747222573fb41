"""Numbers and dates as a laboratory prints them.

Every figure is worked from unrounded values and rounded once, here, as a data system does.
"""

from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal
from math import fsum, sqrt

DATE_FORMAT = "MMDDYYYYThh:mm:ss"


def significant(value: float, digits: int) -> str:
    return format(Decimal(f"{value:.{digits - 1}e}"), "f") if value else "0"


def fixed(value: float, places: int) -> str:
    text = f"{value:.{places}f}"
    return text if float(text) else text.lstrip("-")


def exact(value: float) -> str:
    """A nominal amount or a limit, without trailing zeros."""
    return format(Decimal(f"{value:.8g}"), "f")


def stamp(moment: datetime) -> str:
    return moment.strftime("%m%d%YT%H:%M:%S")


def mean(values: Sequence[float]) -> float:
    return fsum(values) / len(values)


def percent_rsd(values: Sequence[float]) -> float:
    centre = mean(values)
    return 100 * sqrt(fsum((v - centre) * (v - centre) for v in values) / (len(values) - 1)) / centre


def rpd(first: float, second: float) -> float:
    return 200 * abs(first - second) / (first + second)


def limits(figure: str, low: float | None, high: float | None) -> dict[str, str]:
    sides = {f"{figure}LimitLow": low, f"{figure}LimitHigh": high}
    return {name: exact(value) for name, value in sides.items() if value is not None}


def cas_number(body: int) -> str:
    """The registry number with these leading digits and the right check digit."""
    digits = str(body)
    check = sum(place * int(digit) for place, digit in enumerate(reversed(digits), 1)) % 10
    return f"{digits[:-2]}-{digits[-2:]}-{check}"
