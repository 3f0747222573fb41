"""The laboratory's flags that no finding of ours accounts for: one finding for each flag and method."""

from collections.abc import Iterator, Sequence

import polars as pl

from sedd._model.flags import meanings
from sedd._model.frames import Schema

from ...association.reach import same
from ...association.samples.flags import flagged, lab_flags
from ...association.samples.reportable import targets
from ...association.samples.runs import with_run
from ...context import Context
from ...criteria.rules import Rule
from ...judging.findings import Gatherer
from ...measuring.measured import Measured, bands

_NO_QC = ("completeness", "format", "quantitation", "recalculation", "sensitivity", "tic")
_NEEDS_NO_FINDING = ["nondetect", "harmless"]
# These say something of a detect alone.
_OF_DETECTS = ["blank", "column_difference", "confirmation", "empc", "high_bias", "over_range", "tentative"]
_KEPT = ["estimated", "over_range", "interference", "empc"]
_MOST_NAMED = 3
_REACHED: Schema = {
    "result": pl.UInt32(),
    "rule": pl.String(),
    "check": pl.String(),
    "detected": pl.Boolean(),
}


def check(context: Context, earlier: Sequence[Gatherer]) -> Iterator[Measured]:
    flags = lab_flags(context).filter(~pl.col("meaning").is_in(_NEEDS_NO_FINDING))
    if flags.is_empty():
        return
    meaning, nondetect = pl.col("meaning"), ~pl.col("detected")
    disagrees = (meaning == "estimated") & nondetect & ~pl.col("says_nondetect")
    frame = (
        targets(context)
        .drop_nulls("detected")  # one that has no result is a finding already
        .select(
            *("result", "analysis", "scope", "lab_qualifiers", "detected", "sample_id", "analyte_name"),
            *("analyte", "value", "value_text", "file", "line"),
            says_nondetect=flagged("nondetect"),
        )
        .join(flags, on=["scope", "lab_qualifiers"])
        .filter(~(nondetect & meaning.is_in(_OF_DETECTS)))
    )
    frame = frame.join(_explained(frame, earlier), on=["result", "meaning"], how="left")
    unexplained = frame.filter(pl.col("explained").is_null() | disagrees).with_columns(
        band=bands(
            (disagrees, "disagrees"),
            (meaning.is_in(_KEPT), "estimated"),
            (meaning == "narrative", "narrative"),
            ((meaning == "unknown") & pl.col("definition").is_null(), "unknown"),
            otherwise="unexplained",
        )
    )
    if unexplained.is_empty():
        return
    figures = _worded(with_run(context, unexplained, "method"))
    # Stored decisions name the findings of a B, and of a J on a detect, by these very figures.
    of_a_value = (pl.col("flag") == "J") & pl.col("detected")
    figures = figures.with_columns(when=pl.when(~of_a_value, pl.col("flag") != "B").then("flag"))
    says, reach = (
        "The laboratory gives {analyte_name} in {sample_id} the flag {flag}{within}{because}",
        same(context, "result"),
    )
    yield Measured("lab_flag", "lab_flag", figures.filter(~of_a_value), says, reach)
    valued = figures.filter(of_a_value).with_columns(observed="value", observed_text="value_text")
    yield Measured("lab_flag", "concentration", valued, says, reach)


def _explained(frame: pl.DataFrame, earlier: Sequence[Gatherer]) -> pl.DataFrame:
    """Each `result` and `meaning` that one of our findings accounts for."""
    rules = {name: rule for each in earlier for name, rule in each.rules.items()}
    flagged_results = frame.select("result", "detected").unique()
    reached = [
        pl.concat(links["figure_id", "result", "rule"] for links in each.links)
        .join(flagged_results, on="result")
        .join(pl.concat(figures.select("figure_id", "check") for figures in each.figures), on="figure_id")
        for each in earlier
        if each.links
    ]
    links = pl.concat([pl.DataFrame(schema=_REACHED), *(each[list(_REACHED)] for each in reached)])
    accounts = pl.DataFrame(
        [
            (name, check, detected, meaning)
            for name, check, detected in links.drop("result").unique().rows()
            for meaning in meanings()
            if _accounts_for(rules[name], check, meaning, detected)
        ],
        {"rule": pl.String, "check": pl.String, "detected": pl.Boolean, "meaning": pl.String},
        orient="row",
    )
    explained = links.join(accounts, on=["rule", "check", "detected"])
    return explained.select("result", "meaning", explained=True).unique()


def _accounts_for(rule: Rule, check: str, meaning: str, detected: bool) -> bool:
    if meaning == "estimated":  # by whatever estimates or rejects it
        return (rule.detect if detected else rule.nondetect)[0] not in ("none", "judgment", "C", "X")
    if rule.outcome == "not_evaluated" or (rule.outcome == "pass" and check != "blank"):
        return False
    checks = meanings()[meaning].explained_by
    is_failed_qc = check not in _NO_QC and not any(word in rule.band for word in ("missing", "absent"))
    return check in checks or f"{check}.{rule.band}" in checks or ("any" in checks and is_failed_qc)


def _worded(frame: pl.DataFrame) -> pl.DataFrame:
    """Adds `within`, `because`, and `together`: what is said of all the results that share a flag and a method."""
    usual = {name: f", which usually means that {each.says}" for name, each in meanings().items()}
    means = pl.coalesce(
        pl.format(', which is defined as "{}"', "definition"),
        pl.col("meaning").replace_strict(usual, default=None),
    )
    band = pl.col("band")
    because = (
        pl.when(band == "disagrees")
        .then(pl.lit(", as it would a detect, and yet reports no detect. Value and flag disagree."))
        .when(band == "unknown")
        .then(pl.lit(". What that means is not known."))
        .when(band == "narrative")
        .then(means + ".")
        .otherwise(means + ". No finding here accounts for that.")
    )
    cell = pl.col("lab_qualifiers")
    within = pl.when(cell != pl.col("flag")).then(pl.format(" (in {})", cell)).otherwise(pl.lit(""))
    keys = ["scope", "flag", "band", (pl.col("flag") == "J") & pl.col("detected")]
    frame = frame.sort("sample_id", "analyte_name", "result").with_columns(
        because=because, within=within, group=pl.col("result").first().over(keys)
    )
    named = pl.format("{} in {}", "analyte_name", "sample_id").head(_MOST_NAMED).str.join(", ")
    together = pl.format(
        "The laboratory gives {} results by {} (such as {}) the flag {}{}",
        pl.len(),
        pl.col("method").first(),
        named,
        pl.col("flag").first(),
        pl.col("because").first(),
    )
    shared = frame.group_by("group", "flag").agg(together=together)
    return frame.join(shared, on=["group", "flag"], maintain_order="left")
