"""Arithmetic that respects how a number was written. In each function a string names a column of such text."""

import re
from collections.abc import Callable
from functools import cache, wraps

import polars as pl

# Far above binary noise and far below any digit that a laboratory reports, so 69.5 rounds as it reads.
NOISE = 1e-9
_AFTER_POINT = r"\.(\d+)"
_EXPONENT = r"\d\.?\s*[eEdD]\s*\+?(-?\d+)"


def _kept_for_names(build: Callable[[pl.Expr | str], pl.Expr]) -> Callable[[pl.Expr | str], pl.Expr]:
    """A review asks for the same few columns many times, and building an expression costs as much as running it."""
    of_name = cache(build)
    return wraps(build)(lambda text: of_name(text) if isinstance(text, str) else build(text))


def _column(value: pl.Expr | str) -> pl.Expr:
    return pl.col(value) if isinstance(value, str) else value


@_kept_for_names
def number(text: pl.Expr | str) -> pl.Expr:
    return _column(text).str.replace_all(r"\s", "").str.replace("[dD]", "e").cast(pl.Float64, strict=False)


@_kept_for_names
def places(text: pl.Expr | str) -> pl.Expr:
    """The decimal place of the last digit written: 1 for `25.0`, 0 for `70`, 3 for `5.0E-2`."""
    written = _column(text)
    after_point = written.str.extract(_AFTER_POINT).str.len_bytes().cast(pl.Int32).fill_null(0)
    exponent = written.str.extract(_EXPONENT).cast(pl.Int32, strict=False).fill_null(0)
    return after_point - exponent


def places_of(text: str) -> int:
    """`places` for one text."""
    after_point, exponent = re.search(_AFTER_POINT, text), re.search(_EXPONENT, text)
    return (len(after_point[1]) if after_point else 0) - (int(exponent[1][:9]) if exponent else 0)


def round_half_up(value: pl.Expr, decimals: pl.Expr | int) -> pl.Expr:
    scale = pl.lit(10.0).pow(decimals)
    return value.sign() * (value.abs() * scale + 0.5 + NOISE).floor() / scale


@_kept_for_names
def half_step(text: pl.Expr | str) -> pl.Expr:
    """How far the true value may be from the written one: 0.005 for `0.50`.

    A whole number's trailing zeros may be padding, down to two significant figures: 50 for `34600` and `2000`.
    """
    written = _column(text)
    padding = written.str.extract(r"^[+-]?[1-9]\d+?(0*)$").str.len_bytes().cast(pl.Int32).fill_null(0)
    return 0.5 * pl.lit(10.0).pow(padding - places(written))


def less(left: pl.Expr, right: pl.Expr) -> pl.Expr:
    """`left < right`, where a difference that is only binary noise counts as none."""
    return left < right - right.abs() * NOISE


def shown(value: pl.Expr | str, figures: int = 4) -> pl.Expr:
    """A computed number as text, to so many significant figures."""
    text = _column(value).round_sig_figs(figures).cast(pl.String).str.strip_suffix(".0")
    return text.str.replace("inf", "1e308 or beyond", literal=True)
