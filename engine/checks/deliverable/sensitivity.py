"""Whether quantitation limits are as low as was required, and detection limits lower still."""

from collections.abc import Iterator

import polars as pl

from sedd._model.decimals import half_step, less, number, places, round_half_up, shown
from sedd._model.units import conversion

from ...association.samples.measurands import owes
from ...association.samples.readings import aliases
from ...association.samples.reportable import targets
from ...association.samples.required_limits import project_concentrations
from ...association.samples.runs import runs, with_run
from ...context import Context
from ...criteria.fractions import has
from ...measuring.measured import Measured, bands

# Solids and amounts are reported to fewer figures than the laboratory calculated with.
_ROUNDING_OF_INPUTS = 1.02
_SOLID = ["soil", "waste", "tissue"]
_ONE_SMALL_FIGURE = r"^0?\.00+\d$"  # two limits that differ may both have been rounded to 0.001
_QL = "The quantitation limit of {analyte_name} in {sample_id} is {observed_text} {units}"
_SAYS = {
    "ql_above": _QL + "; {limit_high} is required{allowed}.",
    "ql_raised": _QL + ", raised above the required {limit_high} by dilution, solids or sample size.",
    "advisory": _QL + "; the method estimates {limit_high}, which is only guidance.",
}
_KEYS = ("criteria", "matrix", "level", "analyte")
_OF_METHOD: dict[str, type[pl.DataType]] = {
    **dict.fromkeys(("limit_high", "limit_units", "limit_citation", "nominal_units"), pl.String),
    "nominal": pl.Float64,
    "advisory": pl.Boolean,
}


def check(context: Context) -> Iterator[Measured]:
    frame = targets(context).filter(pl.col("analyte_type") != "TIC")
    frame = frame.select(
        *("result", "analysis", "analyte", "scope", "fraction", "sample_id", "file", "line", "detected"),
        *("dl", "dl_text", "ql", "ql_text", "units", "dilution"),
    )
    # A dioxin's detection limit is estimated from each sample's own noise, and may well be the higher.
    limited = frame.filter(~has("nondetect_at_dl"), owes(context, "detection_limit"))
    yield _detection_limits(with_run(context, limited, "method", "matrix"))
    of_project = project_concentrations(context, "quantitation_limit")
    of_method = _method_limits(context, frame).join(of_project, on="result", how="anti")
    required = pl.concat([of_project.with_columns(limit_source=pl.lit("project")), of_method], how="diagonal")
    if not required.is_empty():
        yield _quantitation_limits(context, frame.join(required, on="result"))


def _detection_limits(frame: pl.DataFrame) -> Measured:
    """One figure for each analyte, since a laboratory's limits are wrong in the same way in every sample."""
    unknown = pl.col("dl").is_null() | ~(pl.col("ql") > 0).fill_null(False)
    not_below, not_above = ~less(pl.col("dl"), pl.col("ql")), ~less(pl.col("ql"), pl.col("dl"))
    harmless = pl.col("matrix").is_in(_SOLID) | pl.col("ql_text").str.contains(_ONE_SMALL_FIGURE)
    band = bands(
        (unknown, "not_evaluated"),
        (not_below & not_above & harmless, "dl_equals_ql"),
        (not_below, "dl_not_below_ql"),
    )
    analyte = pl.when(pl.col("band") == "dl_not_below_ql").then("analyte")
    figures = (
        frame.with_columns(band=band)
        .sort("sample_id", "analyte", maintain_order=True)
        .group_by("scope", "band", analyte)
        .agg(pl.all().exclude("analyte").first(), count=pl.len())
        .with_columns(
            pl.when(pl.col("analyte").is_not_null()).then(column).alias(name)
            for name, column in (("observed", "dl"), ("observed_text", "dl_text"), ("limit_high", "ql_text"))
        )
        .with_columns(
            limit_source=pl.lit("deliverable"),
            lacks=pl.lit("results lack a detection or a quantitation limit"),
            concerns="count",
            results=pl.when(pl.col("count") == 1).then(pl.lit("result")).otherwise(pl.lit("results")),
        )
    )
    says = (
        "The detection limit of {analyte_name} in {sample_id}, {observed_text} {units}, is not below its "
        "quantitation limit, {limit_high}. That holds for {count} {results} of this analyte."
    )
    whole = "Not evaluated for the method {method}: {lacks}."
    equal = "For the method {method}, the detection limit equals the quantitation limit in {count} {results}."
    messages = {"": says, "not_evaluated": whole, "dl_equals_ql": equal}
    return Measured("completeness", "detection_limit", figures, messages, keep_passes=False)


def _method_limits(context: Context, frame: pl.DataFrame) -> pl.DataFrame:
    names = [name for name in runs(context)["criteria"].unique() if context.criteria.method(name).bases]
    if not names:
        return pl.DataFrame(schema={"result": pl.UInt32, **_OF_METHOD})
    frame = with_run(context, frame.select("result", "analysis", "analyte"), *_KEYS, "is_leachate")
    frame = frame.filter(pl.col("criteria").is_in(names), ~pl.col("is_leachate"))
    rows = []
    for question in frame.select(_KEYS).unique().rows():
        name, matrix, level, analyte = question
        method = context.criteria.method(name)
        basis, target = method.basis(matrix, level), method.target(aliases(context)[analyte])
        if basis and target and (limit := basis.required_ql(target)) is not None:
            text = target.ql.get(basis.name) or f"{limit:.10g}"
            citation = (basis.citation if basis.mdl_factor else method.targets_citation) or method.name
            rows.append(
                (
                    *question,
                    text,
                    basis.ql_units,
                    citation,
                    basis.sample_units,
                    basis.sample_amount,
                    basis.advisory,
                )
            )
    answers = pl.DataFrame(rows, schema=dict.fromkeys(_KEYS, pl.String) | _OF_METHOD, orient="row")
    source = pl.when("advisory").then(pl.lit("method default")).otherwise(pl.lit("method"))
    return frame.join(answers, on=_KEYS, nulls_equal=True).select("result", *_OF_METHOD, limit_source=source)


def _quantitation_limits(context: Context, frame: pl.DataFrame) -> Measured:
    frame = with_run(context, frame, "matrix", "solids", "basis", "amount", "amount_units", "is_leachate")
    scale = conversion("units", "limit_units")
    dry = (pl.col("matrix") == "soil") & pl.col("basis").ne_missing("Wet") & ~pl.col("is_leachate")
    taken = pl.col("amount") * conversion("amount_units", "nominal_units")
    small_sample = pl.when(taken > 0).then(pl.col("nominal") / taken)
    moisture = pl.when(dry & (pl.col("solids") > 0)).then(100 / pl.col("solids"))
    raised = pl.col("dilution") * moisture.fill_null(1.0) * small_sample.fill_null(1.0)
    frame = frame.with_columns(
        observed=pl.col("ql") * scale,
        least=(pl.col("ql") - half_step("ql_text")) * scale,
        observed_text=pl.when(scale == 1).then("ql_text").otherwise(shown(pl.col("ql") * scale, 10)),
        ceiling=number("limit_high") * raised,
        is_raised=raised > 1,
    )
    met = ~less(number("limit_high"), round_half_up(pl.col("observed"), places("limit_high")))
    explained = pl.col("is_raised") & ~less(pl.col("ceiling") * _ROUNDING_OF_INPUTS, pl.col("least"))
    band = bands(
        (pl.col("observed").is_null(), "not_evaluated"),
        (met | (explained & (pl.col("detected") | (pl.col("limit_source") != "project"))), "pass"),
        (explained, "ql_raised"),
        (pl.col("advisory"), "advisory"),
        (dry & pl.col("solids").is_null(), "not_evaluated"),
        otherwise="ql_above",
    )
    lacks = (
        pl.when(pl.col("ql").is_null())
        .then(pl.lit("no quantitation limit is given"))
        .when(pl.col("observed").is_null())
        .then(pl.format("its units cannot be compared with the required limit's, {}", "limit_units"))
        .otherwise(
            pl.lit(
                "the limit is above the required one, and the percent solids that may explain it is not given"
            )
        )
    )
    adjusted = pl.format(", or {} for this dilution, solids and sample size", shown("ceiling", 3))
    allowed = pl.when(pl.col("ceiling") != number("limit_high")).then(adjusted)
    figures = frame.with_columns(band=band, lacks=lacks, allowed=allowed.fill_null(""), units="limit_units")
    return Measured("completeness", "quantitation_limit", figures, _SAYS, keep_passes=False)
