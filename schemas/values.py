"""Loads values.toml: the valid values of an element, and their standard spelling."""

import re
import tomllib
from functools import cache
from pathlib import Path

_SEPARATORS = re.compile(r"[\s_-]+")
_NUMBERED = re.compile(r"([A-Za-z]+)[\s_-]*([0-9]*\.?[0-9]+)")


def valid_values(node: str, element: str) -> tuple[str, ...]:
    """Empty for an element that holds free text."""
    return _lists().get(f"{node}.{element}") or _lists().get(element, ())


def standard_value(node: str, element: str, text: str) -> str | None:
    """The standard spelling of a valid value ("field sample" is "Field_Sample"), else None."""
    spellings = _spellings(valid_values(node, element))
    if numbered := _NUMBERED.fullmatch(text.strip()):
        pattern = spellings.get(_key(numbered[1]) + "#")
        return pattern and pattern.replace("#", numbered[2])
    return None if "#" in text else spellings.get(_key(text))


def _key(text: str) -> str:
    return _SEPARATORS.sub("", text).casefold()


@cache
def _spellings(values: tuple[str, ...]) -> dict[str, str]:
    return {_key(value): value for value in values}


@cache
def _lists() -> dict[str, tuple[str, ...]]:
    source = tomllib.loads(Path(__file__).with_name("values.toml").read_text(encoding="utf-8"))
    return {key: tuple(values.split()) for key, values in source.items()}
