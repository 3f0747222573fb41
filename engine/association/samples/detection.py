"""Whether a reading is a detect, and the limit that a non-detect stands at."""

import polars as pl

from sedd._model.decimals import less, number
from sedd._model.result_words import ABSENT, NONDETECT_AT, NONDETECT_WORDS

from ...criteria.fractions import has
from .flags import flagged


def with_detection(frame: pl.DataFrame) -> pl.DataFrame:
    """Adds `detected`. It is null for what was not analyzed, and for a non-detect whose value cannot be read."""
    kind, text = pl.col("result_type"), pl.col("value_text")
    nondetect = kind.is_in(["Not_Detected", "<", "Negative"]).fill_null(False) | flagged("nondetect")
    detected = pl.when(nondetect).then(False).when(kind.is_in(["=", ">"]) | text.is_not_null()).then(True)
    not_analyzed = flagged("not_analyzed") & (pl.col("value").fill_null(0) <= 0) & ~flagged("nondetect")
    frame = frame.with_columns(detected=pl.when(~not_analyzed).then(detected))
    if frame["value"].count() == frame["value_text"].count():
        return frame
    unread = pl.when(pl.col("value").is_null()).then(text)
    is_placeholder = number(unread).is_not_null()  # a number that the reader refused
    bound = pl.when(nondetect).then(unread.str.extract(NONDETECT_AT))
    says_nondetect = (
        is_placeholder
        | bound.is_not_null()
        | unread.str.contains(NONDETECT_WORDS)
        | (unread.str.contains(ABSENT) & flagged("nondetect"))
    )
    is_unknown = unread.is_not_null() & pl.when(nondetect).then(~says_nondetect).otherwise(
        is_placeholder | kind.is_null()
    )
    return frame.with_columns(
        detected=pl.when(~is_unknown).then("detected"),
        value=pl.coalesce("value", number(bound)),
        value_text=pl.when(~is_placeholder).then(pl.coalesce(bound, text)),
    )


def with_nondetect_limits(frame: pl.DataFrame) -> pl.DataFrame:
    """A non-detect's `ql` is the highest of its QL, its reporting limit and its own value.

    `<10` is this sample's limit, where the limit column holds the method's usual one or nothing.
    """
    nondetect = ~pl.col("detected") & ~has("nondetect_at_dl")
    for name in ("rl", "value"):
        stated = pl.col(name)
        higher = less(pl.coalesce("ql", "dl", 0.0), stated)
        frame = frame.with_columns(
            pl.when(nondetect & higher).then(name + text).otherwise("ql" + text).alias("ql" + text)
            for text in ("", "_text")
        )
    return frame
