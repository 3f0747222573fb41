"""A gap that many figures share is one finding, which says how many results it concerns. It is never a pass."""

import re
from typing import Any

import polars as pl

from ..association.samples.roles import FIELD
from ..criteria.rules import Rule
from .wording import count, figure_title, methods, some, within_sentence

_GAP = pl.col("outcome") == "not_evaluated"
_OF_THE_FIELD = pl.col("role").is_in(FIELD)
_STANDARDS = ("tune", "ical", "icv", "ccv", "low_check", "interference_check")
_ALIKE = ("sdg", "check", "figure", "rule", "defect", "alike")
_KEPT_IF_SHARED = (
    *("scope", "method", "fraction", "sample_id", "role", "analysis", "analysis_id", "analyte", "analyte_id"),
    *("analyte_name", "units", "limit_low", "limit_high", "limit_source", "limit_citation"),
)
_BEFORE_THE_LACK = r"(?s)^Not evaluated(?: for .*?)?: |^.*? not (?:evaluated|recalculated): "
_MOST_REASONS = 4  # more than this, and they name analyses rather than reasons


def _lacks(figures: pl.DataFrame) -> pl.Series:
    """What each figure's check lacked, where its message says so, with "it" for the figure's own sample."""
    says = figures["message"].str.contains(_BEFORE_THE_LACK).fill_null(False)
    if not says.any():
        return pl.Series("lack", dtype=pl.String).clear(figures.height)
    # A method's name may hold a colon of its own.
    message = (
        pl.col("message").str.split("the method " + pl.col("method").fill_null("") + ": ").list.join("it: ")
    )
    reason = message.str.replace(_BEFORE_THE_LACK, "").str.replace(r"(?s)\. [A-Z].*|\.$", "")
    own = pl.col("sample_id").fill_null("\n")
    reason = (reason + " ").str.split(" blank " + own + " ").list.join(" blank ")
    reason = reason.str.split(" " + own + " ").list.join(" it ").str.strip_chars_end()
    lacks = figures[["message", "method", "sample_id"]].filter(says).select(lack=reason).to_series()
    # Not `scatter`, after which polars 2.2 counts equal texts in a group as distinct.
    return lacks[pl.select(pl.when(says).then(says.cum_sum() - 1)).to_series()]


def with_finding_ids(figures: pl.DataFrame, outcomes: tuple[str, ...]) -> pl.DataFrame:
    """Adds `lack` and `finding_id`: null for no finding, the first figure's ID for a shared gap, else its own."""
    figures, alike = figures.with_columns(_lacks(figures)), pl.col("alike")
    gaps = (
        figures[["figure_id", "outcome", "lack", *_ALIKE[:-1]]]
        .filter(_GAP)
        .with_columns(alike=pl.col("lack").str.replace_all(r"\d+", "#"))
        .with_columns(alike=pl.when(alike.n_unique().over(_ALIKE[:-1]) <= _MOST_REASONS).then(alike))
        .select("figure_id", first=pl.col("figure_id").min().over(_ALIKE))
    )
    alongside = figures.filter(pl.col("together").is_not_null(), ~_GAP)
    shared = pl.concat(
        [gaps, alongside.select("figure_id", first=pl.min("figure_id").over("scope", "together"))]
    )
    own = pl.when(pl.col("outcome").is_in(outcomes)).then("figure_id")
    return figures.with_columns(finding_id=own.replace(shared["figure_id"], shared["first"]))


def findings(
    figures: pl.DataFrame, links: pl.DataFrame, results: pl.DataFrame, rules: dict[str, Rule]
) -> pl.DataFrame:
    """A row like a figure's for each finding, with its number of `figures` and its `results_concerned`."""
    found = figures.filter(pl.col("finding_id").is_not_null())
    found = found.with_columns(figures=pl.len().over("finding_id"))
    concerned = _concerned(found, links, results)
    counts = concerned.with_columns(pl.col("reached").list.len())  # the names would be copied to each figure
    found = found.join(counts, on="finding_id", how="left", maintain_order="left")
    found = found.with_columns(pl.col("results_concerned").fill_null(0))
    totals = {total: count(total, "result") for total in found["results_concerned"].unique()}
    total = pl.col("results_concerned")
    said = pl.format("{} This concerns {}.", "message", total.replace_strict(totals, return_dtype=pl.String))
    # A check of a whole batch or method stands on one sample, and its message may name no other.
    misnamed = pl.col("message").str.starts_with("Not evaluated for " + pl.col("sample_id") + ": ")
    shared = (pl.col("figures") > 1) | (_GAP & misnamed & (pl.col("reached") > 1)).fill_null(False)
    alone = found.filter(~shared).with_columns(
        message=pl.when(_GAP, total > 1).then(said).otherwise("message")
    )
    alone = alone.drop("reached")
    if alone.height == found.height:
        return alone
    merged = _merged(found.filter(shared).drop("reached"), concerned.select("finding_id", "reached"), rules)
    return pl.concat([alone, merged.select(alone.columns)]).sort("figure_id")


def _concerned(found: pl.DataFrame, links: pl.DataFrame, results: pl.DataFrame) -> pl.DataFrame:
    """With the field samples that a gap `reached`. One whose check names no results concerns its whole method."""
    linked = links.select("figure_id", "result").join(found.select("figure_id", "finding_id"), on="figure_id")
    reached = (
        linked.join(found.filter(_GAP, _OF_THE_FIELD), on="figure_id", how="semi")
        .join(results.select("result", "sample_id"), on="result")
        .group_by("finding_id")
        .agg(reached=pl.col("sample_id").unique())
    )
    unplaced = pl.col("role").is_in(_STANDARDS) & ~pl.col("figure_id").is_in(links["figure_id"].implode())
    loose = found.filter(_GAP, ~pl.col("reaches") | unplaced).select(
        "finding_id", "scope", "analyte", "concerns"
    )
    stated = loose.drop_nulls("concerns").group_by("finding_id").agg(results_concerned=pl.sum("concerns"))
    loose = loose.filter(pl.col("concerns").is_null()).unique()
    sizes = results.group_by("scope", "analyte").len()
    whole = pl.col("analyte_right") == pl.col("analyte").fill_null(pl.col("analyte_right"))
    inferred = loose.join(sizes, on="scope").filter(whole).unique(["finding_id", "scope", "analyte_right"])
    parts = [
        linked.group_by("finding_id").agg(results_concerned=pl.col("result").n_unique()),
        inferred.group_by("finding_id").agg(results_concerned=pl.sum("len")),
        stated,
    ]
    return pl.concat(parts).group_by("finding_id").sum().join(reached, on="finding_id", how="left")


def _merged(members: pl.DataFrame, reached: pl.DataFrame, rules: dict[str, Rule]) -> pl.DataFrame:
    def if_shared(name: str) -> pl.Expr:
        return pl.when(pl.col(name).n_unique() == 1).then(pl.col(name).first()).alias(name)

    named = {
        "methods": pl.col("method"),
        "samples": pl.col("sample_id").filter(~_OF_THE_FIELD),
        "analytes": pl.col("analyte_name"),
        "lacks": pl.col("lack"),
    }
    merged = members.group_by("finding_id", maintain_order=True).agg(
        pl.exclude(_KEPT_IF_SHARED).first(),
        *map(if_shared, _KEPT_IF_SHARED),
        **{name: each.drop_nulls().unique(maintain_order=True) for name, each in named.items()},
    )
    merged = merged.join(reached, on="finding_id", how="left", maintain_order="left")
    rows = merged.select("check", "figure", "rule", "results_concerned", "reached", *named).to_dicts()
    return merged.with_columns(
        message=pl.coalesce("together", pl.Series([_message(row, rules[row["rule"]]) for row in rows])),
        when=pl.when(_GAP, pl.col("figures") > 1)
        .then(pl.col("lacks").list.first().str.replace_all(r"\d+", "#"))
        .otherwise("when"),  # tells their keys apart
        **{name: pl.when(figures=1).then(name) for name in ("observed", "observed_text")},
    )


def _message(row: dict[str, Any], rule: Rule) -> str:
    whom = " in ".join(
        filter(
            None, [some(row["analytes"], "analyte"), some(row["samples"] + (row["reached"] or []), "sample")]
        )
    )
    by = methods([name for name in row["methods"] if name])
    whom = ", by ".join(filter(None, [whom, by])) or "the deliverable"
    reasons = row["lacks"] or (["no limits are given"] if rule.band.endswith("no_limits") else [])
    if len({re.sub(r"\d+", "", each) for each in reasons}) > 1:
        said = f"not evaluated for {whom}. In the first case, {reasons[0]}"
    elif reasons:
        # Counts that differ from figure to figure give way to the count of the whole.
        reason = re.sub(r"^\d+ results?(\(s\))? lacks?", "results lack", reasons[0])
        said = f"not evaluated for {whom}, because {reason}"
    else:
        said = f"{within_sentence(rule.criterion)}, for {whom}"
    total = row["results_concerned"]
    concerns = f"This concerns {count(total, 'result')}." if total else "No reported result depends on it."
    return f"{figure_title(row['check'], row['figure'])}: {said}. {concerns}"
