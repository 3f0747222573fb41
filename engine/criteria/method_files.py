"""Reads method files. Each is loaded when a review first needs it."""

import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from sedd._errors import SettingsError

from .fractions import fractions
from .schema import Association, Basis, Limit, Method, Target

_METHODS = Path(__file__).with_name("methods")
Table = dict[str, Any]
# A file names these one entry at a time.
PLURALS = {"limit": "limits", "association": "associations", "basis": "bases"}
AMOUNTS = ("sample_amount", "final_volume", "final_volume_after_gpc", "injection_volume", "mdl_factor")


@cache
def shipped_names() -> tuple[str, ...]:
    return tuple(sorted(path.stem for path in _METHODS.glob("*.toml")))


@cache
def shipped(name: str) -> Method:
    path = _METHODS / f"{name}.toml"
    try:
        method = _read(parse(path.read_text(encoding="utf-8")))
        _check(method)
    except KeyError as error:
        raise SettingsError(f"{path}: the key {error} is missing") from None
    except (TypeError, ValueError) as error:
        raise SettingsError(f"{path}: {error}") from None
    return method


def _check(method: Method) -> None:
    if method.fraction not in fractions():
        raise ValueError(f"there is no fraction {method.fraction!r}")
    for limit in method.limits:
        sides = [float(side) for side in (limit.low, limit.high) if side and side != "D"]
        if not (limit.low or limit.high) or sides != sorted(sides):
            raise ValueError(f"a limit of {limit.check} {limit.figure} runs from {limit.low} to {limit.high}")
        if not limit.citation:
            raise ValueError(f"a limit of {limit.check} {limit.figure} has no citation")


def _read(table: Table) -> Method:
    table["limit"] = [single for entry in table.get("limit", ()) for single in single_limits(entry)]
    readers = {
        "limit": as_limit,
        "association": lambda entry: Association(**_frozen(entry)),
        "basis": as_basis,
        "targets": _as_target,
        "standards": _as_target,
    }
    return as_method(
        table | {key: list(map(read, table[key])) for key, read in readers.items() if key in table}
    )


def as_method(stated: Table) -> Method:
    """What the method leaves out comes from its base. Of two limits equally specific, its own is first."""
    own = {PLURALS.get(key, key): value for key, value in _frozen(stated).items()}
    method = Method(**own)
    if not method.based_on:
        return method
    base, kinds = shipped(method.based_on), {each.kind for each in method.associations}
    if "base_as_guidance" in method.options:
        base = replace(base, limits=tuple(replace(each, fixed=False) for each in base.limits))
    joined: Table = {
        "note": method.note,
        "limits": method.limits + base.limits,
        "associations": (
            *method.associations,
            *(each for each in base.associations if each.kind not in kinds),
        ),
    }
    return replace(base, **own | joined)


def as_limit(entry: Table) -> Limit:
    return Limit(**_frozen(entry))


def as_basis(entry: Table) -> Basis:
    amounts = {key: float(entry[key]) for key in AMOUNTS if entry.get(key) is not None}
    return Basis(**_frozen(entry | amounts))


def _as_target(entry: Table) -> Target:
    lines = {key: list(map(float, entry[key])) for key in ("accuracy", "precision") if key in entry}
    return Target(**_frozen(entry | lines))


def _frozen(entry: Mapping[str, Any]) -> Table:
    return {key: tuple(value) if isinstance(value, list) else value for key, value in entry.items()}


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


def _digits(written: str) -> str:
    return written.replace("_", "").removeprefix("+")


def _as_text(value: object) -> object:
    if isinstance(value, dict):
        return {key: _as_text(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_as_text(each) for each in value]
    return str(value) if type(value) is int else value
