"""Finds the figures that a stored `finding_key` names, even where they now fall under another row of a table."""

from functools import cache
from typing import cast

import polars as pl

from ...criteria.rules import ANY_CHECK, COMMON, rules_of
from ..trail import Trail
from .keys import around_rule, key_of, with_keys


def find(trail: Trail, wanted: set[str]) -> tuple[dict[str, str], dict[str, list[int]]]:
    """Today's key for each that is found, and for that one the IDs of its figures which reach a result."""
    if not wanted:
        return {}, {}
    reaches = pl.col("figure_id").is_in(trail.links["figure_id"].unique().implode())
    figures = trail.figures.filter(pl.col("outcome") != "pass").with_columns(linked=reaches)
    findings = trail.findings.filter(pl.col("finding_key").is_in(wanted)).select("finding_id", "finding_key")
    named = [figures.join(findings, on="finding_id")]
    today = {key: key for key in findings["finding_key"]}
    if lost := wanted - set(today):
        keyed = with_keys(trail.context, figures)
        today |= {key: key for key in lost.intersection(keyed["finding_key"])}
        today |= _under_other_rules(trail, keyed, wanted - set(today))
        named.append(keyed.filter(pl.col("finding_key").is_in(set(today.values()))))
    every = pl.concat([each.select("finding_key", "figure_id", "linked") for each in named])
    grouped = every.group_by("finding_key").agg(pl.col("figure_id").filter("linked").unique())
    return today, dict(grouped.rows())


def _under_other_rules(trail: Trail, keyed: pl.DataFrame, lost: set[str]) -> dict[str, str]:
    """The rest of a key says what was measured, in what, and what was found. So any row of its check will do."""
    if not lost:
        return {}
    if _under_other_rules not in trail.worked_out:
        trail.worked_out[_under_other_rules] = {
            key_of(before, rule, after): key
            for before, _, after, check, fraction, key in around_rule(trail.context, keyed)
            .hstack(keyed.select("check", "fraction", "finding_key"))
            .rows()
            for rule in _rows_for(check, fraction)
        }
    former = cast(dict[str, str], trail.worked_out[_under_other_rules])
    return {key: former[key] for key in lost if key in former}


@cache
def _rows_for(check: str, fraction: str | None) -> list[str]:
    """A method that has a fraction of its own now was once judged by the general table."""
    rules = rules_of(dict.fromkeys((fraction or COMMON, "general", COMMON)))
    return [each.id for each in rules if each.check in (check, ANY_CHECK) and each.outcome != "pass"]
