"""Reads method files. Each is loaded when a review first needs it."""

import tomllib
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

from sedd.engine.criteria.schema import Method

_METHODS = Path(__file__).with_name("methods")
Table = dict[str, Any]


@cache
def shipped_names() -> tuple[str, ...]:
    return tuple(sorted(path.stem for path in _METHODS.glob("*.toml")))


@cache
def shipped(name: str) -> Method:
    table = parse((_METHODS / f"{name}.toml").read_text(encoding="utf-8"))
    limits = [single for entry in table.get("limit", ()) for single in single_limits(entry)]
    method = Method.model_validate(table | {"limit": limits})
    return inherit(method, shipped(method.based_on)) if method.based_on else method


def parse(text: str) -> Table:
    """TOML, with each number as the text that was written: 0.050 is not 0.05."""
    return {key: _as_text(value) for key, value in tomllib.loads(text, parse_float=_digits).items()}


def single_limits(entry: Table) -> Iterator[Table]:
    """One entry may name several checks, and give `by_analyte` a [low, high] pair or a lone high for each."""
    shared = {key: value for key, value in entry.items() if key != "by_analyte"}
    rows = [
        {"analytes": [name]} | dict(zip(("low", "high"), pair, strict=True))
        if isinstance(pair, list)
        else {"analytes": [name], "high": pair}
        for name, pair in entry.get("by_analyte", {}).items()
    ]
    for check in entry["check"] if isinstance(entry["check"], list) else [entry["check"]]:
        for row in rows or [{}]:
            yield shared | row | {"check": check}


def inherit(method: Method, base: Method) -> Method:
    """What the method leaves out comes from its base. Of two limits equally specific, its own is first."""
    kinds = {each.kind for each in method.associations}
    unset = set(Method.model_fields) - method.model_fields_set - {"note"}
    return method.model_copy(
        update={name: getattr(base, name) for name in unset}
        | {
            "limits": method.limits + base.limits,
            "associations": (
                *method.associations,
                *(each for each in base.associations if each.kind not in kinds),
            ),
        }
    )


def _digits(written: str) -> str:
    return written.replace("_", "").removeprefix("+")


def _as_text(value: object) -> object:
    if isinstance(value, dict):
        return {key: _as_text(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_as_text(each) for each in value]
    return str(value) if type(value) is int else value
