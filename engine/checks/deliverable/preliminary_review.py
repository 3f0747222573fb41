"""NFG Part A, I: the preliminary review of what was delivered, and whether each result can be understood."""

from collections.abc import Iterator

import polars as pl

from ...association.reach import same
from ...association.samples.readings import reported
from ...association.samples.reportable import candidates, targets
from ...association.samples.roles import FIELD
from ...association.samples.runs import runs
from ...context import Context
from ...measuring.measured import Measured, bands


def check(context: Context) -> Iterator[Measured]:
    yield from _format_problems(context)
    yield from _samples(context)
    yield _values(context)
    yield _set_aside(context)


def _format_problems(context: Context) -> Iterator[Measured]:
    problems = context.deliverable.problems.select("code", "file", "line", band="severity", problem="message")
    if problems.is_empty():
        yield Measured("format", "format", pl.DataFrame({"band": ["pass"]}), "")
    for (code,), figures in problems.group_by("code", maintain_order=True):
        yield Measured("format", str(code), figures, "{problem}")


def _samples(context: Context) -> Iterator[Measured]:
    field = runs(context).filter(pl.col("role").is_in(FIELD))
    unknown = field.filter(~pl.col("role_known")).with_columns(band=pl.lit("unknown_sample_type"))
    says = "{sample_id} has no known sample type ({qc_type}), so it is reviewed as a field sample."
    yield Measured("completeness", "sample_type", unknown, says, same(context, "analysis"))
    inexact = field.drop_nulls("method_note").sort("sample_id", "analysis_id").unique("scope", keep="first")
    yield Measured(
        "completeness", "method", inexact.with_columns(band=pl.lit("method_fallback")), "{method_note}"
    )
    silent = field.filter(~pl.col("owner").is_in(reported(context)["owner"].unique().implode()))
    silent = silent.sort("analysis_id").unique("owner", keep="first").with_columns(band=pl.lit("no_results"))
    yield Measured(
        "completeness", "results", silent, "{sample_id} was analyzed, but no result is reported for it."
    )


def _values(context: Context) -> Measured:
    detected = pl.col("detected")
    band = bands(
        (detected.is_null() | (detected & pl.col("value").is_null()), "no_value"),
        (~detected & pl.col("result_type").is_in(["=", ">"]), "contradiction"),
        (
            ~detected & pl.coalesce("ql", "dl", pl.when(pl.col("value") > 0).then("value")).is_null(),
            "no_limit",
        ),
    )
    says = {
        "no_value": "{analyte_name} in {sample_id} is not reported as a non-detect, and has no readable result.",
        "contradiction": "{analyte_name} in {sample_id} is typed as a detect but flagged U, which is taken.",
        "no_limit": "{analyte_name} in {sample_id} is a non-detect with no usable limit to report it at.",
    }
    figures = targets(context).with_columns(band=band)
    return Measured("completeness", "result", figures, says, same(context, "result"), keep_passes=False)


def _set_aside(context: Context) -> Measured:
    others = candidates(context).filter(pl.col("chosen") != pl.col("result"))
    kept = targets(context).select(chosen="result", kept_from="analysis_id")
    decided = [] if context.choice is None else context.choice.filter("by_reviewer")["chosen"].to_list()
    figures = others.join(kept, on="chosen").with_columns(
        result="chosen",
        observed="value",
        observed_text=pl.when("detected").then("value_text").otherwise(pl.lit("not detected")),
        band=bands((pl.col("chosen").is_in(decided), "reviewers_choice"), otherwise="several_results"),
    )
    says = (
        "{analyte_name} is reported more than once for {sample_id}. The result of analysis {kept_from} is used, "
        "and that of {analysis_id} ({observed_text}) is set aside."
    )
    chose = (
        "The reviewer chose analysis {kept_from} for {analyte_name} in {sample_id}. "
        "The result of {analysis_id} ({observed_text}) is set aside."
    )
    return Measured(
        "completeness", "reportable", figures, {"": says, "reviewers_choice": chose}, same(context, "result")
    )
