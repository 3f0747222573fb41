"""Finds what a stored `finding_key` names, even where that now falls under another row of its table, or passes."""

from functools import cache
from typing import cast

import polars as pl

from ...context import Context
from ...criteria.rules import ANY_CHECK, COMMON, find_rule, rules_of
from ..trail import Trail
from .keys import around_rule, key_of, with_keys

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
    for passes in (False, True):
        if lost := wanted - set(today):
            keyed, known = _every_key(trail, passes)
            today |= {key: known[key] for key in lost if key in known}
            named.append(keyed.filter(pl.col("finding_key").is_in(set(today.values()))))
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


def _every_key(trail: Trail, passes: bool) -> tuple[pl.DataFrame, dict[str, str]]:
    """Each figure's key, and the key of today for any that it may have had.

    The rest of a key says what was measured, in what, and what was found. So any row of its check will do.
    """
    if (name := (_every_key, passes)) not in trail.worked_out:
        keyed = with_keys(trail.context, trail.figures.filter(_PASSES if passes else ~_PASSES))
        parts = around_rule(trail.context, keyed).hstack(keyed.select("check", "fraction", "finding_key"))
        former = {
            key_of(before, rule, after): key
            for before, _, after, check, fraction, key in parts.iter_rows()
            for rule in _rows_for(check, fraction)
        }
        own = {key: key for key in keyed["finding_key"]}
        trail.worked_out[name] = keyed.select("figure_id", "finding_key"), former | own
    return cast(tuple[pl.DataFrame, dict[str, str]], trail.worked_out[name])


@cache
def _rows_for(check: str, fraction: str | None) -> list[str]:
    """A method that has a fraction of its own now was once judged by the general table."""
    rules = rules_of(dict.fromkeys((fraction or COMMON, "general", COMMON)))
    return [each.id for each in rules if each.check in (check, ANY_CHECK) and each.outcome != "pass"]
