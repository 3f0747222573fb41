"""CAS Registry Numbers and their check digit."""

import re

CAS_PATTERN = r"([0-9]{2,7})-([0-9]{2})-([0-9])"
_CAS = re.compile(CAS_PATTERN)


def check_digit(digits: str) -> int:
    """The check digit for the digits before it: each is weighted by its place from the right."""
    return sum(place * int(digit) for place, digit in enumerate(reversed(digits), 1)) % 10


def looks_like_cas(text: str) -> bool:
    return _CAS.fullmatch(text) is not None


def is_valid_cas(text: str) -> bool:
    parts = _CAS.fullmatch(text)
    return parts is not None and check_digit(parts[1] + parts[2]) == int(parts[3])
