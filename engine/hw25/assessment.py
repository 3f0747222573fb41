"""The Data Assessment of HW-25 (Attachment A), as plain text under the SOP's headings."""

from collections.abc import Callable
from typing import NamedTuple

import polars as pl

from ..association.isotope_dilution.compound_names import data
from ..association.isotope_dilution.compounds import NATIVE, with_compound
from ..association.samples.roles import FIELD
from ..association.samples.runs import runs
from ..judging.trail import FINDING_OUTCOMES, Trail
from ..measuring.name_lists import first_and_count
from .checklist import UNDER_HW25, own_tally

_MOST_STATEMENTS, _MOST_NAMES = 40, 8
Written = tuple[str, list[str]]


class Section(NamedTuple):
    heading: str
    summary: str
    statements: list[str]


def data_assessment(trail: Trail) -> list[Section]:
    tally = own_tally(trail)
    if tally.is_empty():
        return []
    sections = data("assessment", __file__)["section"]
    homes = {name: each["heading"] for each in reversed(sections) for name in each.get("takes", ())}
    keys = (pl.concat_str("check", "figure", separator="."), pl.col("check"))
    home = pl.coalesce(*(key.replace_strict(homes, default=None) for key in keys), pl.lit(homes["*"]))
    tally, findings = tally.with_columns(home=home), _findings(trail).with_columns(home=home)
    written = []
    for each in sections:
        heading = each["heading"]
        if "written_by" in each:
            summary, statements = _WRITERS[each["written_by"]](trail)
        else:
            summary = _summary(tally.filter(home=heading))
            statements = findings.filter(home=heading)["statement"].to_list()
        if (more := len(statements) - _MOST_STATEMENTS) > 0:
            statements = [
                *statements[:_MOST_STATEMENTS],
                f"There are {more} more, in findings.csv and results.csv.",
            ]
        written.append(Section(heading, summary, statements))
    return written


def _listed(names: pl.Expr) -> pl.Expr:
    return first_and_count(names.unique().sort(), _MOST_NAMES, "; ")


def _findings(trail: Trail) -> pl.DataFrame:
    """Each finding as a statement of what was found and what was done, those that qualified data first."""
    action = pl.col("action")
    words = (
        pl.when(action.is_in(["none", "judgment"]))
        .then(pl.lit("For judgment"))
        .otherwise("Qualified " + action.str.replace(" at .*", ""))
    )
    links = trail.links.filter((action != "none") | pl.col("needs_judgment")).with_columns(words=words)
    done = (
        links.join(trail.results.select("result", "sample_id", "analyte_name"), on="result")
        .group_by("figure_id", "words")
        .agg(
            analytes=_listed(pl.col("analyte_name")),
            samples=_listed(pl.col("sample_id")),
        )
        .sort("words")
        .group_by("figure_id")
        .agg(done=pl.format("{}: {} in {}.", "words", "analytes", "samples").str.join(" "))
    )
    wanted = pl.col("outcome").is_in(FINDING_OUTCOMES) | (pl.col("figure") == "empc")
    return (
        trail.figures.filter(UNDER_HW25, wanted, pl.col("outcome") != "pass")
        .join(done, on="figure_id", how="left")
        .sort(pl.col("done").is_null(), pl.col("outcome") == "not_evaluated", "figure_id")
        .with_columns(statement=pl.concat_str("message", "done", separator=" ", ignore_nulls=True))
    )


def _summary(tally: pl.DataFrame) -> str:
    counts = dict(tally.group_by("outcome").agg(pl.col("count").sum()).rows())
    lacking = counts.pop("not_evaluated", 0)
    measured, failed = sum(counts.values()), sum(counts.get(name, 0) for name in FINDING_OUTCOMES)
    if not measured:
        return "Not evaluated: the deliverable holds nothing that this could be checked on."
    found = f"{failed} did not meet the criteria" if failed else "all met the criteria"
    return f"Of {measured} figure(s) checked, {found}." + " Others could not be evaluated." * bool(lacking)


def _general(trail: Trail) -> Written:
    results = trail.results.filter(UNDER_HW25)
    groups = results.group_by("sdg", "matrix_id", "validation_label").agg(
        count=pl.col("sample_id").n_unique(), names=_listed(pl.col("sample_id"))
    )
    statements = [
        f"SDG {sdg}: {count} sample(s) of {(matrix or 'an unnamed matrix').lower()} ({names}), validated to {label}."
        for sdg, matrix, label, count, names in groups.sort("sdg", "matrix_id", "validation_label").rows()
    ]
    summary = (
        "These Method 1613B data were reviewed under EPA Region 2's SOP HW-25, revision 3, from the electronic "
        "deliverable alone. J and UJ mean estimated, NJ tentatively identified, U not detected, and R unusable."
    )
    return summary, statements


def _overall(trail: Trail) -> Written:
    results, qualifier = trail.results.filter(UNDER_HW25), pl.col("qualifier")
    rejected, estimated, open_ = results.select(
        rejected=qualifier.str.contains("R").sum(),
        estimated=qualifier.str.contains("J").sum(),
        open=pl.col("needs_judgment").sum(),
    ).row(0)
    summary = (
        f"Of {results.height} result(s), {rejected} are rejected and {estimated} are estimated. "
        f"{open_} need a reviewer's judgment."
    )
    toxic = with_compound(trail.context, results).filter(
        NATIVE, pl.col("homologue").str.contains("^(T|Pe)"), qualifier.str.contains("[JR]")
    )
    each = pl.format("{} ({})", "analyte_name", "qualifier").str.join("; ")
    statements = [
        f"Tell the project officer of these tetra and penta congeners in {sample} (HW-25, 3.3): {names}."
        for sample, names in toxic.group_by("sample_id", maintain_order=True).agg(names=each).rows()
    ]
    return summary, statements


def _non_compliance(trail: Trail) -> Written:
    defects = trail.figures.filter(UNDER_HW25 | (pl.col("check") == "format"), "defect")
    groups = defects.group_by("rule", maintain_order=True).agg(pl.len(), names=_listed(pl.col("sample_id")))
    statements = [
        f"{trail.rules[rule].criterion} ({trail.rules[rule].citation}): {count} time(s){f', in {names}' * bool(names)}."
        for rule, count, names in groups.rows()
    ]
    return f"{defects.height or 'No'} departure(s) from the method or the format were found.", statements


def _reanalyses(trail: Trail) -> Written:
    own = runs(trail.context).filter(
        UNDER_HW25, pl.col("role").is_in(FIELD), pl.col("analysis_id").is_not_null()
    )
    used = trail.results.group_by("analysis").agg(analytes=_listed(pl.col("analyte_name")))
    repeated = own.filter((pl.len().over("scope", "sample_id") > 1) | (pl.col("dilution") > 1))
    rows = repeated.join(used, on="analysis", how="left").sort("sample_id", "analyzed", "analysis_id")
    statements = [
        f"{sample}, analysis {name} ({kind or 'type not given'}, dilution {dilution:g}): "
        + (f"use for {analytes}." if analytes else "do not use; no result is reported from it.")
        for sample, name, kind, dilution, analytes in rows.select(
            "sample_id", "analysis_id", "analysis_type", "dilution", "analytes"
        ).rows()
    ]
    return (
        f"{repeated['sample_id'].n_unique() or 'No'} sample(s) were diluted or analyzed more than once.",
        statements,
    )


def _field_documents(trail: Trail) -> Written:
    return "Not evaluated: traffic reports and custody records are not part of an electronic deliverable.", []


_WRITERS: dict[str, Callable[[Trail], Written]] = {
    "general": _general,
    "overall": _overall,
    "non_compliance": _non_compliance,
    "reanalyses": _reanalyses,
    "field_documents": _field_documents,
}
