"""Finds what a stored `finding_key` names, even where that now falls under another row of its table, or passes."""

from functools import cache
from typing import cast

import polars as pl

from ...context import Context
from ...criteria.rules import ANY_CHECK, COMMON, find_rule, rules_of
from ..trail import Trail
from .keys import around_rule, key_of, with_keys, without_sdg

_PASSES = pl.col("outcome") == "pass"


def find(trail: Trail, wanted: set[str]) -> tuple[dict[str, str], dict[str, list[int]]]:
    """Today's key for each that is found, and for that one the IDs of its figures which reach a result."""
    if not wanted:
        return {}, {}
    findings = trail.findings.filter(pl.col("finding_key").is_in(wanted)).select("finding_id", "finding_key")
    named = [
        trail.figures.select("figure_id", "finding_id").join(findings, on="finding_id").drop("finding_id")
    ]
    today = {key: key for key in findings["finding_key"]}
    if lost := wanted - set(today):
        still = measured_still(trail, lost)
        today |= dict(still.select("stored_key", "finding_key").rows())
        named.append(still.select("figure_id", "finding_key"))
    every = pl.concat(named)
    linked = pl.col("figure_id").is_in(links_of(trail, every["figure_id"].to_list())["figure_id"].implode())
    return today, dict(every.group_by("finding_key").agg(pl.col("figure_id").filter(linked).unique()).rows())


def links_of(trail: Trail, figure_ids: list[int]) -> pl.DataFrame:
    """The links of these figures. A pass has none in the trail, so the checks are run again to find its own."""
    named = pl.col("figure_id").is_in(figure_ids)
    passes = trail.figures.filter(named, _PASSES)
    if passes.is_empty():
        return trail.links.filter(named)
    kinds, context = frozenset(passes.select("check", "figure").rows()), trail.context
    if kinds not in trail.worked_out:
        again = trail.judge(Context(context.deliverable, context.criteria, context.choice, kinds))
        own = with_keys(context, again.figures.filter(_PASSES).join(again.links, on="figure_id", how="semi"))
        trail.worked_out[kinds] = again.links.join(own.select("figure_id", "finding_key"), on="figure_id")
    theirs = cast(pl.DataFrame, trail.worked_out[kinds]).drop("figure_id")
    found = with_keys(context, passes).select("figure_id", "finding_key").join(theirs, on="finding_key")
    found = found.unique(["figure_id", "result"]).with_columns(
        rule=pl.lit(find_rule(None, ANY_CHECK, "pass").id), action=pl.lit("none"), needs_judgment=False
    )
    return pl.concat([trail.links.filter(named), found.select(trail.links.columns)])


def covered(links: pl.DataFrame) -> pl.DataFrame:
    """The links that a decision on their finding changes: those that act, or all of them if none does.

    Absent QC leaves only detects open, but is absent for every result.
    """
    acts = (pl.col("action") != "none") | pl.col("needs_judgment")
    absent = (pl.col("rule") == find_rule(None, ANY_CHECK, "absent").id).any().over("figure_id")
    return links.filter(acts | absent | ~acts.any().over("figure_id"))


def once_named(context: Context, figures: pl.DataFrame, wanted: set[str]) -> pl.DataFrame:
    """The figures that had one of these keys, with that `stored_key` and the `stored_rule` that is in it.

    The rest of a key says what was measured, in what, and what was found. So any row of its check will do.
    """
    parts = around_rule(context, figures.with_columns(rule=pl.lit(""), rekeyed=False))
    rows = parts.hstack(figures.select("check", "fraction")).iter_rows()
    hits = [
        (row, key, rule)
        for row, (before, _, after, check, fraction) in enumerate(rows)
        for start in {before, without_sdg(before)}
        for rule in _rows_for(check, fraction)
        if (key := key_of(start, rule, after)) in wanted
    ]
    schema = {"row": pl.UInt32, "stored_key": pl.String, "stored_rule": pl.String}
    return figures.with_row_index("row").join(pl.DataFrame(hits, schema, orient="row"), on="row").drop("row")


def measured_still(trail: Trail, wanted: set[str]) -> pl.DataFrame:
    """The figures of today that these keys name, as `once_named` gives them, with today's `finding_key`."""
    if (name := (measured_still, frozenset(wanted))) not in trail.worked_out:
        found = once_named(trail.context, trail.figures.filter(~_PASSES), wanted)
        if lost := wanted.difference(found["stored_key"]):
            found = pl.concat([found, once_named(trail.context, trail.figures.filter(_PASSES), lost)])
        trail.worked_out[name] = with_keys(trail.context, found)
    return cast(pl.DataFrame, trail.worked_out[name])


@cache
def _rows_for(check: str, fraction: str | None) -> list[str]:
    """A method that has a fraction of its own now was once judged by the general table."""
    rules = rules_of(dict.fromkeys((fraction or COMMON, "general", COMMON)))
    return [each.id for each in rules if each.check in (check, ANY_CHECK) and each.outcome != "pass"]
