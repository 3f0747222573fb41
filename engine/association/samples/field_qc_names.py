"""What a sample's name says of it. Field QC is often sent blind, and so is typed as an ordinary sample."""

import re

import polars as pl

_APART = r"(?:^|[^a-z]){}(?:[^a-z]|$)"
# RB and AB alone are left out: they are as often a right bank, or someone's initials.
_BLANK_CODES = _APART.format("(?:eb|fb|tb|erb|frb|eqb|efb|eq.?blk|blk)")
_BLANK_WORDS = r"(?:field|trip|travel|equip\w*|rins\w*|ambient|filter|bottle).?bl(?:an)?k|rins[ae]te"
_DUPLICATE = "(?:field.?)?(?:duplicate|dupe?|fdup|fd)"


def named_as_blank() -> pl.Expr:
    """Of a frame with `sample_id`."""
    words = _APART.format("(?:blank|rinse)")
    return pl.col("sample_id").str.contains(f"(?i){_BLANK_CODES}|{_BLANK_WORDS}|{words}")


def named_as_duplicate() -> pl.Expr:
    return pl.col("sample_id").str.contains(f"(?i){_APART.format(_DUPLICATE)}") & ~named_as_blank()


def possible_parents(name: str) -> list[str]:
    """A duplicate's name without its mark, and then without the number that follows the mark too."""
    marks = (rf"(?i)(?<![a-z]){_DUPLICATE}(?![a-z]){number}" for number in ("", r"[-_ ]?\d*"))
    return [re.sub(mark, "", name) for mark in marks]
