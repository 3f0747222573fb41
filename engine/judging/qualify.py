"""The one place where actions are combined into a result's qualifier."""

from functools import cache

import polars as pl

from sedd._model.decimals import less

from ..association.isotope_dilution.compounds import marked_empc
from ..association.samples.readings import in_the_results_units
from ..association.samples.reportable import targets
from ..context import Context
from ..criteria.fractions import has
from ..criteria.rules import TO_NONDETECT, Rule
from .findings import Evaluation

_MOST_ALIKE = 20
_USED = (
    *("result", "fraction", "detected", "result_type", "flag_meanings", "units"),
    *("value", "value_text", "dl", "dl_text", "ql", "ql_text"),
)
_KINDS = {
    "rejected": ["R"],
    "tentative": ["NJ"],
    "high": ["J+"],
    "low": ["J-"],
    "estimated": ["J", "UJ"],
    "confirmed": ["C"],
    "unconfirmed": ["X"],
    "at_ql": ["U at QL"],
    "at_dl": ["U at DL"],
    "at_result": ["U at result"],
}


def qualify(
    context: Context, evaluation: Evaluation, *, linked_only: bool = False
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The qualified results, and the links with the `action` that each took and whether it `needs_judgment`.

    With `linked_only`, the results are those that have a link, and their columns just what qualifying uses.
    """
    results = targets(context)
    if linked_only:
        results = results.select(_USED).filter(pl.col("result").is_in(evaluation.links["result"].implode()))
    links = _with_actions(context, evaluation, results)
    combined = _combined(links)
    flags = [name for name in combined.columns if name not in ("result", "reasons")]
    nondetects_at = context.criteria.project.nondetects_at
    qualified = (
        _with_delivered(context, results)
        .join(combined, on="result", how="left", maintain_order="left")
        .with_columns(
            pl.col(flags).fill_null(False), pl.col("reasons").fill_null(""), lab_detected="detected"
        )
        .with_columns(at_result=pl.col("at_result") | _held_at_empc(context, results))
        .with_columns(detected=pl.col("detected") & ~pl.any_horizontal("at_ql", "at_dl", "at_result"))
        .with_columns(
            auto_qualifier=_qualifier(),
            auto_result=_reported_value("", nondetects_at),
            auto_result_text=_reported_value("_text", nondetects_at),
        )
        .with_columns(value_text="delivered_text")
        .drop("delivered_text", "lod", "lod_text", *(name for name in flags if name != "needs_judgment"))
    )
    return qualified, links.select(
        "figure_id", "result", "rule", "note", "action", "needs_judgment", "reason"
    )


def _combined(links: pl.DataFrame) -> pl.DataFrame:
    """For each result: which kinds of action it took, whether it `needs_judgment`, and its `reasons`."""
    action, is_open = pl.col("action"), pl.col("needs_judgment")
    took = {name: action.is_in(actions) for name, actions in _KINDS.items()}
    return (
        links.select(
            "result",
            is_open,
            **took,
            certain=(action == "R") & ~is_open,
            reasons=pl.when((action != "none") | is_open).then(_worded(links)),
        )
        .group_by("result")
        .agg(pl.col(pl.Boolean).any(), "reasons")
        # No answer about anything else could change a result that is rejected for certain.
        .with_columns(is_open & ~pl.col("certain"), pl.col("reasons").list.join(" | "))
        .drop("certain")
    )


def _held_at_empc(context: Context, results: pl.DataFrame) -> pl.Expr:
    """A non-detect whose limit is its EMPC, which is above its detection limit."""
    above_limit = has("nondetect_at_empc") & ~pl.col("detected") & (pl.col("value") > pl.col("dl"))
    if not results.select(above_limit.any()).item():
        return pl.lit(False)
    return (above_limit & marked_empc(context)).fill_null(False)


def _worded(links: pl.DataFrame) -> pl.Expr:
    """Each reason, except that a long run of findings under one rule is counted. The links keep them all."""
    turn, alike = pl.int_range(pl.len()).over("result", "rule"), pl.len().over("result", "rule")
    if not links.select((alike > _MOST_ALIKE).any()).item():
        return pl.col("reason")
    counted = pl.format("{} more findings under the rule {}", alike - _MOST_ALIKE, "rule")
    return pl.when(turn < _MOST_ALIKE).then("reason").when(turn == _MOST_ALIKE).then(counted)


@cache
def _qualifier() -> pl.Expr:
    rejected, estimated, high, low = (pl.col(name) for name in ("rejected", "estimated", "high", "low"))
    nondetect = pl.col("detected").not_().fill_null(False)
    precedence = [
        (rejected, "R"),
        (nondetect & estimated, "UJ"),
        (nondetect, "U"),
        (pl.col("tentative"), "NJ"),
        (estimated | (high & low), "J"),
        (high, "J+"),
        (low, "J-"),
    ]
    letters = pl.coalesce(pl.when(holds).then(pl.lit(name)) for holds, name in precedence)
    suffixes = [
        pl.when(flag).then(pl.lit(letter)) for flag, letter in (("confirmed", "C"), ("unconfirmed", "X"))
    ]
    return pl.concat_str(letters, *suffixes, ignore_nulls=True)


@cache
def _reported_value(suffix: str, nondetects_at: str) -> pl.Expr:
    """A non-detect stands at the limit that is asked for, and never below the laboratory's own value."""
    value, ql, dl, lod = (pl.col(name + suffix) for name in ("value", "ql", "dl", "lod"))
    value = pl.when(pl.col("value").is_not_null()).then(value)
    stated = pl.when(pl.col("value") > 0).then(value)

    def at_least(name: str, *floors: str) -> pl.Expr:
        """The limit of this name, or the highest of the floors above it."""
        highest = pl.max_horizontal(name, *floors)
        choices = (pl.when(~less(pl.col(each), highest)).then(each + suffix) for each in (name, *floors))
        return pl.when(pl.col(name).is_not_null()).then(pl.coalesce(choices))

    usual = pl.coalesce(at_least("ql", "value", "dl"), at_least("dl", "value"), stated)
    at_dl = pl.coalesce(at_least("dl", "value"), stated, ql)
    asked = {
        "quantitation_limit": pl.when(has("nondetect_at_dl")).then(at_dl).otherwise(usual),
        "laboratory_value": pl.coalesce(stated, lod, pl.when(has("nondetect_at_dl")).then(dl), usual),
        "lod": pl.coalesce(at_least("lod", "value"), stated, pl.when(has("nondetect_at_dl")).then(dl), usual),
        "detection_limit": at_dl,
    }
    return (
        pl.when(pl.col("detected").fill_null(True) | pl.col("at_result"))
        .then(value)
        .when(pl.col("at_ql"))
        .then(pl.coalesce(ql, value))
        .when(pl.col("at_dl"))
        .then(pl.coalesce(dl, stated, ql))
        .otherwise(asked[nondetects_at])
    )


def _with_delivered(context: Context, results: pl.DataFrame) -> pl.DataFrame:
    """Adds the result's `delivered_text`, and its limit of detection: the limit typed so, else its reporting limit."""
    kinds = ("detection_limit", "quantitation_limit")

    def lod(suffix: str) -> pl.Expr:
        typed = (pl.when(pl.col(f"{kind}_type").str.starts_with("LOD")).then(kind + suffix) for kind in kinds)
        return pl.coalesce(*typed, "reporting_limit" + suffix)

    delivered = context.deliverable.results.select(
        result="node",
        delivered_text="result_text",
        lod=lod(""),
        lod_text=lod("_text"),
        lod_units=lod("_units"),
    )
    own = results[["result"]].join(delivered, on="result", how="left", maintain_order="left")
    return in_the_results_units(results.hstack(own.drop("result")), "lod")


def _with_actions(context: Context, evaluation: Evaluation, results: pl.DataFrame) -> pl.DataFrame:
    actions = pl.DataFrame(
        [(rule.id, rule.citation, *_actions(context, rule)) for rule in evaluation.rules.values()],
        schema={
            "rule": pl.String,
            "citation": pl.String,
            "on_detect": pl.String,
            "detect_is_open": pl.Boolean,
            "on_nondetect": pl.String,
            "nondetect_is_open": pl.Boolean,
        },
        orient="row",
    )
    makes_nondetect = pl.col("on_detect").is_in(TO_NONDETECT)
    # A detect that was turned into a non-detect takes the non-detect action of every other finding.
    as_detect = pl.col("detected").fill_null(True) & (makes_nondetect | ~makes_nondetect.any().over("result"))
    return (
        evaluation.links.join(actions, on="rule", maintain_order="left")
        .join(results.select("result", "detected"), on="result", maintain_order="left")
        .join(evaluation.figures.select("figure_id", "message"), on="figure_id", maintain_order="left")
        .with_columns(as_detect=as_detect)
        .with_columns(
            action=pl.when("as_detect").then("on_detect").otherwise("on_nondetect"),
            needs_judgment=pl.when("as_detect").then("detect_is_open").otherwise("nondetect_is_open"),
        )
        .with_columns(
            reason=pl.format(
                "{}: {} ({})",
                pl.col("action").replace({"judgment": "Judgment", "none": "No qualifier"}),
                pl.concat_str("message", "note", separator=" ", ignore_nulls=True).str.strip_suffix("."),
                "citation",
            )
        )
    )


def _actions(context: Context, rule: Rule) -> tuple[str, bool, str, bool]:
    """For a detect and for a non-detect: the action, and whether it is still open to judgment."""

    def settle(offered: tuple[str, ...], chosen: str | None) -> tuple[str, bool]:
        if chosen is not None:
            return chosen, chosen == "judgment"
        return offered[0], len(offered) > 1 or offered[0] == "judgment"

    detect, nondetect = context.criteria.choice(rule.id)
    return *settle(rule.detect, detect), *settle(rule.nondetect, nondetect)
