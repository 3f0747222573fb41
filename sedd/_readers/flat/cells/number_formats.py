"""What a spreadsheet's cell shows, given its value and its number format."""

import operator
import re
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import lru_cache
from typing import NamedTuple

# Excel's own formats, which a workbook names by number alone. The others are dates, fractions or General.
BUILT_IN = {1: "0", 2: "0.00", 3: "#,##0", 4: "#,##0.00", 9: "0%", 10: "0.00%", 11: "0.00E+00"}
BUILT_IN |= {37: "#,##0", 38: "#,##0", 39: "#,##0.00", 40: "#,##0.00"}
_TOKEN = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]|(?i:general|e[+-])|.', re.DOTALL)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)\s*(-?\d*\.?\d+)\]")
_COMPARE = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_COMPARE |= {"=": operator.eq, "<>": operator.ne}
_DIGITS = ("0", "#", "?")
_LONGEST = 255  # as in Excel
_EXACT = Context(prec=700, rounding=ROUND_HALF_UP)


class _Section(NamedTuple):
    tokens: list[str]
    condition: re.Match[str] | None


@lru_cache(maxsize=1024)
def _sections(code: str) -> list[_Section]:
    """Empty for a format that leaves a number to be read as it is: General, text, a date or a fraction."""
    parts: list[list[str]] = [[]]
    for token in _TOKEN.findall(code[:_LONGEST]):
        if token == ";":
            parts.append([])
        elif token.lower() in (*"ymdhs/", "[h]", "[hh]", "[m]", "[mm]", "[s]", "[ss]"):
            return []
        else:
            parts[-1].append("General" if token.lower() == "general" else token)
    sections = [
        _Section(
            [token for token in part if token[0] not in "[_*"],
            next(filter(None, map(_CONDITION.fullmatch, part)), None),
        )
        for part in parts
    ]
    return [] if all(each.tokens in (["General"], ["@"], []) for each in sections) else sections


def changes_numbers(code: str) -> bool:
    return bool(_sections(code))


def text_around(code: str) -> tuple[str, str]:
    """What the format shows before and after a cell of text, as `"<"@` does."""
    tokens = next((each.tokens for each in _sections(code) if "@" in each.tokens), ["@"])
    at = tokens.index("@")
    return "".join(map(_literal, tokens[:at])), "".join(map(_literal, tokens[at + 1 :]))


def plain(value: float) -> str:
    return format(Decimal(f"{value:.15g}"), "f") if 1e-12 < abs(value) < 1e15 else f"{value:.15g}"


@lru_cache(maxsize=65536)
def shown(value: float, code: str) -> str:
    """Without thousands marks, and with a minus for a negative. A number is never shown as nothing or as zero."""
    sections = _sections(code)[:3]
    if not sections or not abs(value) < 1e300:
        return plain(value)
    tokens = _section_for(value, sections).tokens
    if value < 0:
        tokens = [token for token in tokens if _literal(token) not in ("-", "(", ")")]
    places = [at for at, token in enumerate(tokens) if token in (*_DIGITS, "General", "@")]
    if not places:
        return "".join(map(_literal, tokens)).strip() or plain(value)
    first, last = places[0], places[-1] + 1
    first -= tokens[first - 1 : first] == ["."]
    while tokens[last : last + 1] in ([","], ["."]):
        last += 1
    number = Decimal(f"{abs(value):.15g}").scaleb(2 * tokens.count("%"))
    before, after = ("".join(map(_literal, part)) for part in (tokens[:first], tokens[last:]))
    digits = _digits(number, tokens[first:last])
    return f"{before}{'-' * (value < 0)}{digits}{after}".strip()


def _section_for(value: float, sections: list[_Section]) -> _Section:
    if any(each.condition for each in sections):
        holds = (
            each
            for each in sections
            if not each.condition or _COMPARE[each.condition[1]](value, float(each.condition[2]))
        )
        return next(holds, _Section(["General"], None))
    at = 1 if value < 0 else 2 if value == 0 else 0
    return sections[at] if at < len(sections) and "@" not in sections[at].tokens else sections[0]


def _digits(number: Decimal, tokens: list[str]) -> str:
    if "General" in tokens or "@" in tokens:
        return plain(float(number))
    while tokens[-1] == ",":  # each shows the number in thousands
        number, tokens = number.scaleb(-3), tokens[:-1]
    marks = [at for at, token in enumerate(tokens) if token.upper() in ("E+", "E-")]
    mantissa = tokens[: marks[0]] if marks else tokens
    point = mantissa.index(".") if "." in mantissa else len(mantissa)
    decimals = [token for token in mantissa[point:] if token in _DIGITS]
    if marks:
        return (
            f"{Context(len(decimals) + 1, ROUND_HALF_UP).plus(number):.{len(decimals)}E}" if number else "0"
        )
    rounded = number.quantize(Decimal(1).scaleb(-len(decimals)), context=_EXACT)
    if number and not rounded:
        return plain(float(number))
    whole, _, fraction = f"{rounded:f}".partition(".")
    fraction = fraction.rstrip("0").ljust(decimals.count("0"), "0")
    whole = _filled(whole.lstrip("0"), [token for token in mantissa[:point] if token != ","])
    return f"{whole or 0}.{fraction}" if fraction else whole or "0" * ("?" not in mantissa)


def _filled(digits: str, tokens: list[str]) -> str:
    """From the right, so that 71432 in 0-00-0 is 71-43-2, and 7 in 000 is 007."""
    text = ""
    for token in reversed(tokens):
        if token in _DIGITS:
            text, digits = (digits[-1:] or "0" * (token == "0")) + text, digits[:-1]
        else:
            text = _literal(token) + text
    return digits + text


def _literal(token: str) -> str:
    return token[1:-1] if token.startswith('"') else token.removeprefix("\\")
