"""NFG Part A, I: the preliminary review of what was delivered, and whether each result can be understood."""

from collections.abc import Iterator

import polars as pl

from ...association.instruments.over_range import over_range
from ...association.reach import same
from ...association.samples.readings import reported
from ...association.samples.reportable import candidates, targets
from ...association.samples.roles import FIELD
from ...association.samples.runs import runs
from ...context import Context
from ...measuring.measured import Measured, bands

_NOTES = ["cas_restored", "not_reported", "stray_file"]
_LISTED_TOGETHER = ["unknown_column", "missing_column"]
_UNLISTED = r" (?:\(|The same holds in )([\d,]+) (?:more rows like this are not listed\)|later places\.)$"
_ENDING, _FEW, _MOST_LISTED = 16, 3, 30


def check(context: Context) -> Iterator[Measured]:
    yield from _format_problems(context)
    yield from _samples(context)
    yield _values(context)
    yield _set_aside(context)


def _format_problems(context: Context) -> Iterator[Measured]:
    problems = context.deliverable.problems
    if problems.is_empty():
        yield Measured("format", "format", pl.DataFrame({"band": ["pass"]}), "")
        return
    is_note = pl.col("code").is_in(_NOTES) & ~pl.col("left_out") & (pl.col("severity") == "warning")
    problems = problems.with_columns(band=pl.when(is_note).then(pl.lit("note")).otherwise("severity"))
    for (code,), figures in _alike_as_one(problems).group_by("code", maintain_order=True):
        yield Measured("format", str(code), figures, "{problem}")


def _alike_as_one(problems: pl.DataFrame) -> pl.DataFrame:
    """A problem that runs through a file is one finding. `sedd check` lists each place."""
    message, count = pl.col("message"), pl.col("count")
    unlisted = message.str.extract(_UNLISTED).str.replace_all(",", "").cast(pl.UInt32).fill_null(0)
    bare = message.str.replace(_UNLISTED, "")
    # Messages start with their subject, so it is their ends that tell one kind from another.
    wording = bare.str.replace_all(r"""\d+|"[^"]*"|'[^']*'""", "").str.tail(_ENDING)
    is_listed = pl.col("code").is_in(_LISTED_TOGETHER)
    kind = pl.when(~is_listed).then(pl.concat_str(pl.col("element").fill_null(""), wording))
    keys = ["code", "band", "file", "kind"]
    numbered = problems.with_row_index().with_columns(kind=kind, count=unlisted + 1, bare=bare)
    alone = pl.when(~is_listed & (pl.len().over(keys) <= _FEW)).then("index")
    grouped = (
        numbered.with_columns(alone=alone)
        .group_by(*keys, "alone", maintain_order=True)
        .agg(
            pl.col("line", "message", "bare").first(),
            count.sum(),
            rows=pl.len(),
            lines=pl.col("line").slice(1, _FEW + 2).cast(pl.String).str.join(", "),
            each=message.str.strip_suffix(".").head(_MOST_LISTED).str.join(". "),
        )
    )
    first = pl.col("bare").str.strip_suffix(".")
    where = pl.when(pl.col("lines") != "").then(", the first on lines " + pl.col("lines"))
    rest = pl.when(count > _MOST_LISTED).then(pl.format(" There are {} more.", count - _MOST_LISTED))
    return grouped.select(
        *("code", "file", "line", "band"),
        problem=pl.when(pl.col("rows") == 1)
        .then(message)
        .when(is_listed)
        .then(pl.format("{}.{}", "each", rest.fill_null("")))
        .otherwise(pl.format("{}. There are {} more like this{}.", first, count - 1, where.fill_null(""))),
    )


def _samples(context: Context) -> Iterator[Measured]:
    used = ("analysis", "owner", "scope", "role", "role_known", "qc_type", "method_note", "file", "line")
    field = runs(context)[[*used, "sample_id", "analysis_id"]].filter(pl.col("role").is_in(FIELD))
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
    # A flat file's reader types a result before a project can say that some other flag means a non-detect.
    usual_flag = pl.col("lab_qualifiers").str.contains("(?i)U|ND|<") | (context.deliverable.format == "sedd")
    band = bands(
        (detected.is_null() | (detected & pl.col("value").is_null()), "no_value"),
        (~detected & pl.col("result_type").is_in(["=", ">"]) & usual_flag, "contradiction"),
        (
            ~detected & pl.coalesce("ql", "dl", pl.when(pl.col("value") > 0).then("value")).is_null(),
            "no_limit",
        ),
    )
    says = {
        "no_value": "{analyte_name} in {sample_id} has no usable result, and is not known to be a non-detect.",
        "contradiction": "{analyte_name} in {sample_id} is typed as a detect but flagged U, which is taken.",
        "no_limit": "{analyte_name} in {sample_id} is a non-detect with no usable limit to report it at.",
    }
    figures = targets(context).with_columns(band=band)
    return Measured("completeness", "result", figures, says, same(context, "result"), keep_passes=False)


def _set_aside(context: Context) -> Measured:
    others = candidates(context).filter(pl.col("chosen") != pl.col("result"))
    if others.is_empty():
        return Measured("completeness", "reportable", others, "")
    above = over_range(context).select("analysis", "analyte", over=True)
    others = others.join(above, on=["analysis", "analyte"], how="left")
    kept = targets(context).select(chosen="result", kept_from="analysis_id", kept_dilution="dilution")
    replaced = pl.col("over").is_not_null() & (pl.col("kept_dilution") > pl.col("dilution"))
    # The dilution's other analytes come along with the one that it was made for.
    came_along = replaced.any().over("sdg", "sample_id", "suite") & (
        pl.col("kept_dilution") < pl.col("dilution")
    )
    decided = [] if context.choice is None else context.choice.filter("by_reviewer")["chosen"].to_list()
    figures = others.join(kept, on="chosen").with_columns(
        result="chosen",
        observed="value",
        observed_text=pl.when("detected").then("value_text").otherwise(pl.lit("not detected")),
        band=bands(
            (pl.col("chosen").is_in(decided), "reviewers_choice"),
            (replaced | came_along, "diluted_into_range"),
            otherwise="several_results",
        ),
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
