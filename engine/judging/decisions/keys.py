"""A name for each finding that outlives changes to the rest of its deliverable."""

import hashlib

import polars as pl

from ...context import Context

# Users' files hold keys made from the SDG, the method, the rule and these, so the list and its order are fixed.
_IDENTITY = ("figure", "when", "sample_id", "analysis_id", "analyte_id", "observed_text")


def stated_sdg(context: Context) -> pl.Expr:
    """Null where the file's name stands in for an SDG, since a resubmission may have another name."""
    deliverable = context.deliverable
    stated = (deliverable.header["lab_data_package_id"], deliverable.samples["lab_reporting_batch"])
    is_also_an_sdg = any(deliverable.name in names for names in stated)
    return pl.when((pl.col("sdg") != deliverable.name) | is_also_an_sdg).then("sdg")


def with_keys(context: Context, figures: pl.DataFrame) -> pl.DataFrame:
    """Adds `finding_key`. It starts with a letter, so that no spreadsheet takes it for a number."""
    keys = [key_of(*pair) for pair in around_rule(context, figures).rows()]
    return figures.with_columns(finding_key=pl.Series(keys, dtype=pl.String))


def around_rule(context: Context, figures: pl.DataFrame) -> pl.DataFrame:
    """What a key is made of: the text `before` the rule's ID, the `rule`, and the text `after`.

    A `rekeyed` figure reaches other results than it did in the first release, so it leaves its old key to those.
    """

    def joined(*parts: pl.Expr) -> pl.Expr:
        return pl.concat_str([part.fill_null("") for part in parts], separator="\x1f")

    return figures.select(
        before=joined(stated_sdg(context), pl.col("method")),
        rule="rule",
        after=joined(*map(pl.col, _IDENTITY))
        + pl.when("rekeyed").then(pl.lit("\x1f2")).otherwise(pl.lit("")),
    )


def without_sdg(before: str) -> str:
    """As it was for a deliverable whose SDG the first release did not find."""
    return before[before.index("\x1f") :]


def key_of(before: str, rule: str, after: str) -> str:
    return "F" + hashlib.sha256(f"{before}\x1f{rule}\x1f{after}".encode()).hexdigest()[:12].upper()
