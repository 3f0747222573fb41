"""HW-25, 7.0 and 16.0: what qualifies a congener also qualifies the total of its homologue."""

from dataclasses import replace

import polars as pl

from ..association.isotope_dilution.compounds import NATIVE, results
from ..association.samples.records import has_trait
from ..context import Context
from ..criteria.fractions import has
from ..criteria.rules import TO_NONDETECT, find_rule
from ..judging.findings import Evaluation


def carry_to_totals(context: Context, evaluation: Evaluation) -> Evaluation:
    """Links each congener's findings to its total, which takes their action as a detect or a non-detect itself."""
    if not has_trait(context, "totals_take_flags"):
        return evaluation
    frame = results(context).filter(has("totals_take_flags"))
    keys = ["sdg", "sample_id", "collected", "suite", "phase", "homologue"]
    totals = frame.filter(pl.col("kind") == "total").select(*keys, total="result")
    if totals.is_empty():
        return evaluation
    pairs = (
        frame.filter(NATIVE)
        .select(*keys, "result", "analyte_name", "fraction")
        .join(totals, on=keys, nulls_equal=True)
    )
    carried = evaluation.links.join(pairs, on="result")
    # A total holds other isomers too, so it does not vanish with its congener.
    removing = [
        name
        for name, rule in evaluation.rules.items()
        if (context.criteria.choice(name)[0] or rule.detect[0]) in TO_NONDETECT
    ]
    rules, rule = dict(evaluation.rules), pl.col("rule")
    for fraction in carried.filter(rule.is_in(removing))["fraction"].unique().sort():
        lessened = find_rule(fraction, "quantitation", "total")
        rules[lessened.id] = lessened
        own = pl.col("rule").is_in(removing) & (pl.col("fraction") == fraction)
        rule = pl.when(own).then(pl.lit(lessened.id)).otherwise(rule)
    note = pl.format("This total holds {}, and takes its flag by HW-25, 7.0.", "analyte_name")
    carried = carried.select("figure_id", result="total", rule=rule, note=note).sort("rule", "note")
    links = pl.concat([evaluation.links, carried]).unique(["figure_id", "result"], keep="first")
    return replace(evaluation, links=links.sort("result", "figure_id"), rules=rules)
