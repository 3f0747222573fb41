"""A calculated result takes the qualifiers of the results that it was worked out from."""

from dataclasses import replace

import polars as pl

from ..association.samples.measurands import inputs
from ..association.samples.reportable import targets
from ..context import Context
from ..criteria.rules import TO_NONDETECT, find_rule
from ..measuring.measured import bands
from .findings import Evaluation
from .qualify import qualify


def carry_to_calculated(context: Context, evaluation: Evaluation) -> Evaluation:
    """Links each finding that acts on an input to the calculated result too, by the action that the input took."""
    if (pairs := _with_their_inputs(context)).is_empty():
        return evaluation
    own = evaluation.links.filter(pl.col("result").is_in(pairs["input"].implode()))
    _, acted = qualify(context, replace(evaluation, links=own), linked_only=True)
    action, subtracted = pl.col("action"), pl.col("subtracted")
    # What a blank made a non-detect still went into the sum.
    high, low = action.is_in(["J+", *TO_NONDETECT]), action == "J-"
    band = bands(
        (action == "R", "input_rejected"),
        (action.is_in(["J", "UJ", "NJ"]), "input_estimated"),
        ((high & ~subtracted) | (low & subtracted), "input_raises"),
        (high | low, "input_lowers"),
        (action == "judgment", "input_in_doubt"),
        otherwise=None,
    )
    carried = pairs.join(acted.select("figure_id", "action", "rule", input="result"), on="input")
    # An input under its quantitation limit casts no doubt on a sum that was not detected either.
    found = targets(context)[["result", "detected"]].filter("detected")["result"].implode()
    carried = carried.filter(pl.col("result").is_in(found) | ~pl.col("rule").str.ends_with(".below_ql"))
    carried = carried.with_columns(band=band).drop_nulls("band")
    if carried.is_empty():
        return evaluation
    rules = {name: find_rule(None, "consistency", name) for name in carried["band"].unique().sort()}
    # One finding may act on both inputs, and in opposite directions.
    alike = pl.col("band").n_unique().over("figure_id", "result") == 1
    worst = pl.when((pl.col("band") == "input_rejected").any().over("figure_id", "result"))
    settled = (
        worst.then(pl.lit("input_rejected")).when(alike).then("band").otherwise(pl.lit("input_estimated"))
    )
    rules["input_estimated"] = find_rule(None, "consistency", "input_estimated")
    carried = (
        carried.with_columns(band=settled)
        .group_by("figure_id", "result", "band")
        .agg(names=pl.col("analyte_name").unique().sort().str.join(" and "))
        .select(
            *("figure_id", "result"),
            rule=pl.col("band").replace_strict({name: rule.id for name, rule in rules.items()}),
            note=pl.format("This result is calculated from {}.", "names"),
        )
        .join(evaluation.links, on=["figure_id", "result"], how="anti")
    )
    return replace(
        evaluation,
        links=pl.concat([evaluation.links, carried], how="diagonal").sort("result", "figure_id"),
        rules=evaluation.rules | {rule.id: rule for rule in rules.values()},
    )


def _with_their_inputs(context: Context) -> pl.DataFrame:
    """The reported results that are calculated, with each `input` and each input of those."""
    if (direct := inputs(context)).is_empty():
        return direct
    reported = targets(context).select("analyte_name", input="result")
    direct = direct.filter(pl.all_horizontal(pl.col("result", "input").is_in(reported["input"].implode())))
    further = direct.join(direct, left_on="input", right_on="result", suffix="_next").select(
        "result", input="input_next", subtracted=pl.col("subtracted") ^ pl.col("subtracted_next")
    )
    return pl.concat([direct, further]).filter(pl.col("result") != pl.col("input")).join(reported, on="input")
