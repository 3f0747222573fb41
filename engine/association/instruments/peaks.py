"""Peaks in one narrow shape, each figure taken from the Peak or else from its Analyte."""

from collections.abc import Mapping

import polars as pl

from sedd._model.decimals import shown
from sedd._model.frames import schemas
from sedd._model.units import conversion

from ...context import Context, once
from ...criteria.fractions import GC_ECD, GC_MS, ISOTOPE_DILUTION, has, uses
from ..declared import Column, Columns, Count, Flag, Id, Number, Text, columns, declares, pick, without
from ..samples.readings import ANALYTES, analyte_key
from ..samples.runs import with_run
from .standard_responses import OF_THE_STANDARD, with_standards


def _texts(**elements: str) -> dict[str, str]:
    return {name: f"{element}_text" for name, element in elements.items()}


# What a calibration's summary states. It may stand in the AnalysisGroup or on any of the levels.
CURVE_FIGURES = _texts(
    mean_rrf_text="mean_rrf",
    mean_rrf_low="mean_rrf_limit_low",
    mean_cf_text="mean_calibration_factor",
    rsd_text="percent_rsd",
    rsd_high="percent_rsd_limit_high",
    r_text="correlation_coeff",
    r_low="correlation_coeff_limit_low",
    r_squared_text="coeff_of_determination",
    r_squared_low="coeff_of_determination_limit_low",
    a0_text="coeffa0",
    a1_text="coeffa1",
    a2_text="coeffa2",
    a3_text="coeffa3",
    mean_rt_text="mean_retention_time",
    mean_rt_low="mean_retention_time_limit_low",
    mean_rt_high="mean_retention_time_limit_high",
) | {
    "mean_rt_units": "mean_retention_time_units",
    "calibration_type": "calibration_type",
    "weighting": "weighting_factor",
}
_FIGURES = _texts(
    response_text="response",
    response_low="response_limit_low",
    response_high="response_limit_high",
    rt_text="retention_time",
    rt_low="retention_time_limit_low",
    rt_high="retention_time_limit_high",
    rrt_text="relative_retention_time",
    rrf_text="rrf",
    rrf_low="rrf_limit_low",
    cf_text="calibration_factor",
    difference_text="percent_difference",
    difference_low="percent_difference_limit_low",
    difference_high="percent_difference_limit_high",
    recovery_text="percent_recovery",
    recovery_low="percent_recovery_limit_low",
    recovery_high="percent_recovery_limit_high",
    value_text="result",
    intermediate_text="intermediate_result",
    amount_text="expected_result",
) | {
    "response": "response",
    "rt": "retention_time",
    "rt_units": "retention_time_units",
    "value": "result",
    "units": "result_units",
    "intermediate": "intermediate_result",
    "intermediate_units": "intermediate_result_units",
    "amount": "expected_result",
    "amount_units": "expected_result_units",
    "lot": "lot_number",
    "source": "standard_source",
    "recovery_mark": "percent_recovery_mark",
}


def _delivered(figures: Mapping[str, str]) -> Columns:
    types = {**schemas()["analytes"], **schemas()["peaks"]}
    return {name: Column(types[element], f"the delivered {element}") for name, element in figures.items()}


_PEAK = columns(
    pick(ANALYTES, "node", "owner", "analyte", "analyte_type"),
    peak_node=Id("the Peak, if there is one"),
    peak_id=Text("its PeakID"),
    line=Count("the Peak's line, else the Analyte's"),
    detected=Flag("false only of an Analyte marked Not_Detected"),
    included=Flag("false where the laboratory left it out"),
    is_named=Flag("whether its Analyte names it as the one to quantitate on"),
    has_factor=Flag("whether an RRF or calibration factor stands on the Peak itself"),
)
PEAKS = columns(
    _PEAK,
    pick(ANALYTES, "analysis", "scope", "role", "fraction"),
    without(_delivered(_FIGURES), "rt_units"),
    rt=Number("the retention time, in seconds"),
    rt_scale=Number("converts `rt_text`, `rt_low` and `rt_high` to seconds"),
    amount=Number("what was put in: ExpectedResult, or else the amount and strength of the solution added"),
)
STATED_CURVES = columns(_PEAK, _delivered(CURVE_FIGURES), parent=Id("its AnalysisGroup or its analysis"))
RESPONSES = columns(
    PEAKS, OF_THE_STANDARD, peak=Text("the PeakID of an analyte that is calibrated peak by peak, else empty")
)


def seconds(units: str) -> pl.Expr:
    """The seconds in one of these units of retention time. With none given, they are minutes."""
    return conversion(pl.col(units).fill_null("min"), pl.lit("s"))


@once
@declares(PEAKS)
def peaks(context: Context) -> pl.DataFrame:
    """Each Peak of each analysis, and each Analyte that has none unless it is a sample's non-detect."""
    own = context.deliverable.analytes
    frame = _flattened(context, _FIGURES, _worth_a_row(context))
    frame = frame.rename({"parent": "analysis"}).with_columns(rt_scale=seconds("rt_units"))
    frame = frame.with_columns(rt=pl.col("rt") * pl.col("rt_scale")).drop("rt_units")
    if own["amount_added"].is_not_null().any() or own["standard_concentration"].is_not_null().any():
        frame = _with_amounts_added(context, frame)
    return with_run(context, frame, "scope", "role", "fraction")


def _worth_a_row(context: Context) -> pl.Expr:
    deliverable = context.deliverable
    return pl.col("parent").is_in(deliverable.analyses["node"].implode()) & (
        pl.col("result_type").ne_missing("Not_Detected")
        | (pl.col("analyte_type") == "Internal_Standard")
        | pl.col("node").is_in(deliverable.peaks["parent"].implode())
        | pl.col("owner").is_in(deliverable.instrument_qc["node"].implode())
    )


@once
@declares(STATED_CURVES)
def stated_curves(context: Context) -> pl.DataFrame:
    """What is stated of the calibration on each peak of a standard."""
    qc = context.deliverable.instrument_qc
    calibrations = qc.filter(pl.col("qc_type") == "Initial_Calibration")["node"].implode()
    return _flattened(context, CURVE_FIGURES, pl.col("owner").is_in(calibrations))


def _flattened(context: Context, figures: Mapping[str, str], wanted: pl.Expr) -> pl.DataFrame:
    analytes, own = context.deliverable.analytes, context.deliverable.peaks

    def filled(frame: pl.DataFrame, prefix: str) -> dict[str, str]:
        # Most elements are never used, and an empty column costs as much to join as a full one.
        return {
            prefix + name: element
            for name, element in figures.items()
            if (column := frame.get_column(element, default=None)) is not None
            and column.null_count() < frame.height
        }

    of_analyte, of_peak = filled(analytes, "analyte_"), filled(own, "peak_")
    left = analytes.lazy().filter(wanted)
    left = left.select(
        *("node", "parent", "owner", "line", "inclusion"),
        analyte=analyte_key(context),
        analyte_type=pl.col("analyte_type").fill_null("Target"),
        detected=pl.col("result_type").ne_missing("Not_Detected"),
        named_peak="peak_id",
        **of_analyte,
    )
    right = own.lazy().select(
        "peak_id", node="parent", peak_node="node", peak_line="line", peak_inclusion="inclusion", **of_peak
    )

    def figure(name: str, element: str) -> pl.Expr:
        places = [place for place in (f"peak_{name}", f"analyte_{name}") if place in of_peak | of_analyte]
        dtype = schemas()["peaks"].get(element) or schemas()["analytes"][element]
        return pl.coalesce(places) if places else pl.lit(None, dtype)

    stated_on_peak = [name for name in of_peak if name.endswith(("rrf_text", "cf_text"))]
    return (
        left.join(right, on="node", how="left", maintain_order="left_right")
        .select(
            *("node", "parent", "owner", "analyte", "analyte_type", "detected", "peak_node", "peak_id"),
            line=pl.coalesce("peak_line", "line"),
            included=pl.col("inclusion").ne_missing("No") & pl.col("peak_inclusion").ne_missing("No"),
            is_named=(pl.col("peak_id") == pl.col("named_peak")).fill_null(False),
            has_factor=pl.any_horizontal(False, *(pl.col(name).is_not_null() for name in stated_on_peak)),
            **{name: figure(name, element) for name, element in figures.items()},
        )
        .collect(engine="in-memory")
    )


def _with_amounts_added(context: Context, frame: pl.DataFrame) -> pl.DataFrame:
    added, strength = pl.col("amount_added"), pl.col("standard_concentration")
    added_units, strength_units = pl.col("amount_added_units"), pl.col("standard_concentration_units")
    known = added_units.is_not_null()
    nanograms = pl.coalesce(
        pl.when(known).then(added * conversion(added_units, pl.lit("ng"))),
        pl.when(known & strength_units.is_not_null()).then(
            added
            * conversion(added_units, pl.lit("uL"))
            * strength
            * conversion(strength_units, pl.lit("ng/uL"))
        ),
    )
    amounts = context.deliverable.analytes.select(
        "node",
        added=pl.when(added.is_null()).then(strength).otherwise(nanograms),
        added_units=pl.when(added.is_null()).then(strength_units).otherwise(pl.lit("ng")),
    ).drop_nulls("added")
    lacks = pl.col("amount").is_null()
    return (
        frame.join(amounts, on="node", how="left", maintain_order="left")
        .with_columns(
            amount=pl.coalesce("amount", "added"),
            amount_text=pl.when(lacks).then(shown("added", 8)).otherwise("amount_text"),
            amount_units=pl.when(lacks).then("added_units").otherwise("amount_units"),
        )
        .drop("added", "added_units")
    )


@once
@declares(pick(PEAKS, "scope", "analyte"))
def by_peak(context: Context) -> pl.DataFrame:
    """Each `scope` and `analyte` that is calibrated peak by peak, as an Aroclor is."""
    frame = peaks(context).filter(uses(GC_ECD))
    return (
        frame.group_by("scope", "analyte")
        .agg(
            several=pl.col("node").is_duplicated().any(),
            as_a_whole=pl.col("cf_text").is_not_null().any() & ~pl.col("has_factor").any(),
        )
        .filter("several", ~pl.col("as_a_whole"))
        .select("scope", "analyte")
    )


def with_peak_key(context: Context, frame: pl.DataFrame) -> pl.DataFrame:
    """Adds `peak`: the PeakID of an analyte that is calibrated peak by peak, and "" for any other."""
    marked = by_peak(context).with_columns(peak=True)
    if marked.is_empty():
        return frame.with_columns(peak=pl.lit(""))
    frame = frame.join(marked, on=["scope", "analyte"], how="left", maintain_order="left")
    return frame.with_columns(peak=pl.when("peak").then("peak_id").fill_null(""))


@once
@declares(RESPONSES)
def responses(context: Context) -> pl.DataFrame:
    """What is quantitated: one row for each `analysis`, `analyte` and `peak`.

    Of a GC/MS analyte's ions that is the quantitation ion; a dioxin's are summed.
    """
    frame = with_peak_key(context, peaks(context))
    keys = ["analysis", "analyte", "peak"]
    several = frame.select(keys).is_duplicated()
    if several.any():
        frame = pl.concat([frame.filter(~several), _one_of(frame.filter(several), frame, keys)])
    return with_standards(context, frame)


def _one_of(several: pl.DataFrame, everything: pl.DataFrame, keys: list[str]) -> pl.DataFrame:
    calibrated = (
        everything.filter("has_factor").select("scope", "analyte", "peak_id", calibrated=True).unique()
    )
    summed = ~uses(GC_MS) & ~pl.col("is_named").any().over("node")
    summed = (summed | uses(ISOTOPE_DILUTION)) & ~has("quantitation_ion")
    total = pl.when(pl.col("response").is_not_null()).then(pl.col("response").sum().over("node"))
    preference = ["is_named", "has_factor", "calibrated", "response", "peak_id"]
    return (
        several.join(calibrated, on=["scope", "analyte", "peak_id"], how="left")
        .sort(preference, descending=True, nulls_last=True)
        .with_columns(
            response=pl.when(summed).then(total).otherwise("response"),
            response_text=pl.when(summed).then(shown(total, 12)).otherwise("response_text"),
        )
        .unique(keys, keep="first", maintain_order=True)
        .drop("calibrated")
    )
