"""What a sample's name says of it. Field QC is often sent blind, and so is typed as an ordinary sample."""

import polars as pl

_APART = r"(?:^|[^a-z]){}(?:[^a-z]|$)"
# RB and AB alone are left out: they are as often a right bank, or someone's initials.
_BLANK_CODES = _APART.format("(?:eb|fb|tb|erb|frb|eqb|efb|eq.?blk|blk)")
_BLANK_WORDS = r"(?:field|trip|travel|equip\w*|rins\w*|ambient|filter|bottle).?bl(?:an)?k|rins[ae]te"
# Something stands before the mark, and at most a number or a matrix's letter after it.
DUPLICATE_MARK = r"(?i)(?:[-_ (]+|(\d))(?:field[-_ ]?)?(?:duplicate|dup|fdup|fd)[-_ ]?\d{0,2}\)?([-_ ]\w+)?$"


def named_as_blank() -> pl.Expr:
    """Of a frame with `sample_id`."""
    words = _APART.format("(?:blank|rinse)")
    return pl.col("sample_id").str.contains(f"(?i){_BLANK_CODES}|{_BLANK_WORDS}|{words}")


def named_as_duplicate() -> pl.Expr:
    marked = pl.col("sample_id").str.contains(
        "(?i)" + _APART.format("(?:field.?)?(?:duplicate|dupe?|fdup|fd)")
    )
    return marked & ~named_as_blank()
