"""Keeps a stored `finding_key` to the results that it had, where today's finding has others or is not raised."""

import polars as pl

from ...criteria.rules import Rule, rules_of
from ..trail import Trail
from ..wording import figure_title, within_sentence
from .finding_keys import covered, links_of, measured_still, once_named
from .first_release import added_since, raised_then
from .model import Former

_ABOUT = ("sdg", "sample_id", "method", "analyte_id", "file", "line")


def former_findings(trail: Trail, wanted: set[str]) -> dict[str, Former]:
    """Leaves out each key for which `find` gives the right results."""
    if not wanted or not (lost := wanted.difference(trail.findings["finding_key"])):
        return {}
    still = measured_still(trail, lost)
    links = links_of(trail, still["figure_id"].to_list())
    now = still.select("stored_key", "figure_id").join(covered(links), on="figure_id")
    today = {key: set(own) for key, own in now.group_by("stored_key").agg("result").rows()}
    # A figure that is told apart by its analyte was measured then as it is now.
    lost -= set(still.drop_nulls("analyte_id")["stored_key"])
    rebuilt = [once_named(trail.context, each, lost) for each in raised_then(trail)] if lost else []
    found = pl.concat([*rebuilt, _as_linked_then(trail, still, links)], how="diagonal_relaxed")
    rules = {rule.id: rule for rule in rules_of()} if found.height else {}
    former = {}
    # What was rebuilt comes first, and has no `figure_id`.
    for (key,), own in found.partition_by("stored_key", as_dict=True).items():
        if own["figure_id"][0] is None:
            own = own.filter(pl.col("figure_id").is_null())
        rule = rules[own["stored_rule"][0]]
        results = _covered_by(trail, rule, own["results"].explode().drop_nulls().unique().sort())
        if set(results) != today.get(key):
            former[key] = Former(_about(own.head(1), rule), results, _in_its_place(trail, own, results))
    return former


def _as_linked_then(trail: Trail, still: pl.DataFrame, links: pl.DataFrame) -> pl.DataFrame:
    """The figures with their `results`. Each result of a blank has a row of its own, so today's actions tell."""
    by_result = still.filter(pl.col("stored_rule").str.ends_with("_in_blank"), check="blank")["figure_id"]
    of_blank = pl.col("figure_id").is_in(by_result.implode())
    added = added_since(trail.context, still, links)
    kept = pl.concat([links.filter(~of_blank), covered(links.filter(of_blank))])
    kept = kept.join(added, on=["figure_id", "result"], how="anti")
    return still.join(kept.group_by("figure_id").agg(results="result"), on="figure_id", how="left")


def _covered_by(trail: Trail, rule: Rule, results: pl.Series) -> pl.Series:
    """Those that the row acts on, or all of them if it acts on none."""
    sides = zip((rule.detect, rule.nondetect), trail.context.criteria.choice(rule.id), strict=True)
    detect, nondetect = (((chosen,) if chosen else offered) != ("none",) for offered, chosen in sides)
    if detect == nondetect:
        return results
    own = trail.results.filter(pl.col("result").is_in(results.implode()))
    acted_on = own.filter(pl.col("lab_detected").fill_null(True) == detect)["result"].sort()
    return acted_on if len(acted_on) else results


def _in_its_place(trail: Trail, own: pl.DataFrame, results: pl.Series) -> pl.DataFrame:
    """Today's links to these results from its own figures or, where those are gone, from any that measure the same."""
    ids = own["figure_id"].drop_nulls()
    if ids.is_empty():
        step = pl.col("when").fill_null("").str.extract(r"^(\S*)")
        alike = trail.figures.filter(
            step == own.select(step).item(0, 0), check=own["check"][0], figure=own["figure"][0]
        )
        # A failure that was not known then is not what the reviewer decided.
        ids = alike.filter((pl.col("figure") == "frequency") | (pl.col("outcome") != "fail"))["figure_id"]
    return trail.links.filter(
        pl.col("figure_id").is_in(ids.implode()), pl.col("result").is_in(results.implode())
    ).select("figure_id", "result")


def _about(figure: pl.DataFrame, rule: Rule) -> pl.DataFrame:
    title = figure_title(figure["check"][0], figure["figure"][0])
    message = f"{title}, as an earlier version found it: {within_sentence(rule.criterion)}."
    return figure.select(*_ABOUT, message=pl.lit(message), citation=pl.lit(rule.citation))
