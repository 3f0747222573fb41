"""Units as laboratories spell them, and the factors between them."""

import re
from collections.abc import Sequence
from functools import cache
from itertools import product

import polars as pl

from sedd._model.frames import distinct

_MASS = {"fg": 1e-15, "pg": 1e-12, "ng": 1e-9, "ug": 1e-6, "mcg": 1e-6, "mg": 1e-3, "g": 1.0, "kg": 1e3}
_MASS |= {"gm": 1.0, "gram": 1.0, "grams": 1.0}
_VOLUME = {"ul": 1e-6, "ml": 1e-3, "cc": 1e-3, "dl": 0.1, "l": 1.0, "liter": 1.0, "litre": 1.0, "m3": 1e3}
_SECONDS = {"s": 1.0, "sec": 1.0, "seconds": 1.0, "min": 60.0, "minute": 60.0, "minutes": 60.0}
_SIMPLE = {
    "mass": _MASS,
    "volume": _VOLUME,
    "time": _SECONDS,
    "area": {"cm2": 1.0, "100cm2": 100.0, "m2": 1e4},
    "wipe": {"wipe": 1.0},
}
_PARTS = {"ppm": 1e-6, "ppb": 1e-9, "ppt": 1e-12, "ppq": 1e-15}
_PERCENT = {"%", "percent", "pct"}
_GRAMS_IN_A_LITRE_OF_WATER = 1e3
_BASIS = re.compile(r"[-_ (,]*(dry|wet|dw|ww)([-_ ]?(weight|wt\.?))?([-_ ]?basis)?\)?$")
_SPELLINGS = str.maketrans({"µ": "u", "μ": "u", "²": "2", "³": "3", " ": None, "_": None})
_SEPARATOR = "\x1f"


def _plain(units: str) -> str:
    return _BASIS.sub("", units.strip().casefold()).translate(_SPELLINGS)


def _simple(name: str) -> tuple[str, float] | None:
    return next(((kind, sizes[name]) for kind, sizes in _SIMPLE.items() if name in sizes), None)


@cache
def _readings(units: str) -> dict[str, float]:
    """Each dimension that the units may have, and their size in it. Parts per billion may have two."""
    name = _plain(units)
    if name in _PARTS:
        return {"mass/mass": _PARTS[name], "mass/volume": _PARTS[name] * _GRAMS_IN_A_LITRE_OF_WATER}
    if name in _PERCENT:
        return {"percent": 1.0}
    top, slash, bottom = name.partition("/")
    above, below = _simple(top), _simple(bottom)
    if above and below:
        return {f"{above[0]}/{below[0]}": above[1] / below[1]}
    return {above[0]: above[1]} if above and not slash else {name: 1.0}


def factor(source: str | None, target: str | None) -> float | None:
    """What to multiply by to go from source to target units, or None if they cannot be compared.

    A number with no units is taken to be in those of the number that it stands beside.
    """
    if not source or not target:
        return 1.0
    targets = _readings(target)
    for dimension, size in _readings(source).items():
        if dimension in targets:
            return float(f"{size / targets[dimension]:.12g}")
    return None


def conversion(source: pl.Expr | str, target: pl.Expr | str) -> pl.Expr:
    """`factor` as an expression. A string names a column: use `pl.lit` for fixed units."""
    return pl.map_batches([source, target], _factors, pl.Float64, is_elementwise=True)


def _factors(sides: Sequence[pl.Series]) -> pl.Series:
    """A side of fixed units has one row."""
    source, target = (side.cast(pl.String) for side in sides)
    sources, targets = distinct(source).to_list(), distinct(target).to_list()
    if min(len(sources), len(targets)) <= 1:
        found = {factor(*pair) for pair in product(sources, targets)}
        if len(found) <= 1:
            length = len(target) if len(source) == 1 else len(source)
            return pl.Series([next(iter(found), None)], dtype=pl.Float64).new_from_index(0, length)
    pairs = source.fill_null("") + _SEPARATOR + target.fill_null("")
    factors = {pair: factor(*pair.split(_SEPARATOR, 1)) for pair in distinct(pairs)}
    return pairs.replace_strict(factors, default=None, return_dtype=pl.Float64)
