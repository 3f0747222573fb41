"""What only some methods lay down: the ions and internal standards to use, blanks, TICs and linearity."""

from collections.abc import Iterator

import polars as pl

from ...association.batch_qc.batches import governed_by, reporting_runs
from ...association.batch_qc.stands_for import delivered_links
from ...association.instruments.calibration import curves
from ...association.limits import above, no_limits, with_limits
from ...association.samples.readings import aliases, analyte_names, analytes
from ...association.samples.reportable import targets
from ...association.samples.runs import has_option, runs, with_run
from ...context import Context
from ...criteria.schema import alias
from ...measuring.measured import Measured, bands

# Below the scanned range, a peak's ID is a serial number and not a mass.
_LOWEST_MASS = 35


def check(context: Context) -> Iterator[Measured]:
    def used(option: str) -> bool:
        return bool(runs(context).select(has_option(context, option).any()).item())

    if used("fixed_quantitation"):
        yield _ions(context)
        yield _internal_standards(context)
    if used("blank_on_each_instrument"):
        yield _blank_instruments(context)
    if used("linearity") and (runs(context)["role"] == "ical").any():
        yield _linearity(context)
    if (targets(context)["analyte_type"] == "TIC").any():
        yield _tic_counts(context)


def _first_of_each(context: Context, frame: pl.DataFrame, *keys: str) -> pl.DataFrame:
    """A laboratory sets up its method once, so one figure stands for all of the analyses."""
    frame = with_run(context, frame, "criteria", "is_standard", "sample_id", "analysis_id")
    frame = frame.filter(has_option(context, "fixed_quantitation")).sort(
        "is_standard", "sample_id", "analysis_id"
    )
    return frame.group_by("criteria", *keys).agg(
        pl.col("analysis").first(), count=pl.col("analysis").n_unique()
    )


def _ions(context: Context) -> Measured:
    deliverable = context.deliverable
    only = deliverable.peaks.filter(pl.col("parent").is_unique()).select(node="parent", only="peak_id")
    named = deliverable.analytes.select("node", "peak_id").join(only, on="node", how="left")
    mass = (
        pl.coalesce("peak_id", "only")
        .str.extract(r"^(?i:m/?z)?[ =]*(\d+)(?:\.\d+)?$")
        .cast(pl.Int64, strict=False)
    )
    frame = analytes(context).filter(~pl.col("analyte_type").is_in(["TIC", "Instrument_Performance"]))
    frame = frame.select("node", "analysis", "analyte").join(named.select("node", mass=mass), on="node")
    frame = _first_of_each(context, frame.filter(pl.col("mass") >= _LOWEST_MASS), "analyte", "mass")
    wanted, citations = [], []
    for name, analyte in frame.select("criteria", "analyte").rows():
        method, names = context.criteria.method(name), aliases(context)[analyte]
        wanted.append(
            next((each.ion for each in (*method.targets, *method.standards) if each.aliases & names), None)
        )
        citations.append(method.targets_citation)
    figures = frame.with_columns(
        wanted=pl.Series(wanted, dtype=pl.String),
        limit_source=pl.lit("method"),
        limit_citation=pl.Series(citations, dtype=pl.String),
    ).drop_nulls("wanted")
    figures = figures.with_columns(
        band=bands((pl.col("mass").cast(pl.String) != pl.col("wanted"), "wrong_ion"))
    )
    says = "{analyte_name} is quantitated on m/z {mass} in {count} analysis(es); the method's ion is m/z {wanted}."
    return Measured("quantitation", "ion", figures, says, keep_passes=False)


def _internal_standards(context: Context) -> Measured:
    links = delivered_links(context).filter(pl.col("kind") == "Internal_Standard")
    frame = _first_of_each(context, links, "analyte", "standard")
    spellings, criteria, answers = aliases(context), context.criteria, []
    for method, analyte, standard in frame.select("criteria", "analyte", "standard").rows():
        tables = criteria.project_associations(method, "internal_standard")
        tables += criteria.method_associations(method, "internal_standard")
        own = next((each for each in tables if spellings[analyte] & set(map(alias, each.targets))), None)
        right = own is not None and bool(spellings[standard] & set(map(alias, own.standards)))
        answers.append(
            (own and own.standards[0], own and own.citation, "pass" if right else "wrong_standard")
        )
    schema = dict.fromkeys(("wanted", "limit_citation", "band"), pl.String)
    figures = frame.hstack(pl.DataFrame(answers, schema=schema, orient="row")).drop_nulls("wanted")
    figures = figures.join(
        analyte_names(context).select(standard="analyte", used="analyte_name"), on="standard"
    )
    says = "{analyte_name} is quantitated against {used} in {count} analysis(es); it is assigned to {wanted}."
    return Measured("internal_standard", "assignment", figures, says, keep_passes=False)


def _blank_instruments(context: Context) -> Measured:
    blanks = runs(context).filter(
        pl.col("role") == "method_blank", has_option(context, "blank_on_each_instrument")
    )
    tied = governed_by(context, blanks).join(blanks.select("analysis", "owner"), on="analysis")
    # A blank that is analyzed again on a second instrument may name its batch only the first time.
    instruments = tied.join(blanks.select("owner", blank_on="instrument"), on="owner")
    frame = reporting_runs(context).join(instruments, left_on="analysis", right_on="governed")
    frame = frame.group_by("analysis", "scope", "preparation_batch", "instrument", "sample_id").agg(
        met=(pl.col("blank_on") == pl.col("instrument")).any(), told=pl.col("blank_on").is_not_null().all()
    )
    untold = pl.col("instrument").is_null() | ~pl.col("told")
    figures = (
        frame.with_columns(
            band=bands((pl.col("met"), "pass"), (untold, "not_evaluated"), otherwise="other_instrument")
        )
        .sort("sample_id", "analysis")
        .unique(["scope", "preparation_batch", "instrument", "band"], keep="first")
        .with_columns(
            lacks=pl.lit("the instruments that analyzed the sample and its method blank are not both named")
        )
    )
    says = "{sample_id} was analyzed on the instrument {instrument}, and its method blank was not."
    return Measured("blank", "instrument", figures, says)


def _linearity(context: Context) -> Measured:
    """A compound may meet its own, wider RSD limit and still vary too much for a mean response factor."""
    frame = curves(context).filter(pl.col("kind") == "average", pl.col("rsd").is_not_null())
    frame = with_run(
        context, frame.select("analysis", "analyte", observed="rsd", observed_text="rsd_text"), "criteria"
    )
    frame = with_limits(
        context, frame.filter(has_option(context, "linearity")), "initial_calibration", "linearity"
    )
    frame = with_limits(context, frame, "initial_calibration", "rsd", name="own")
    wider = (pl.col("own_high_value") > pl.col("limit_high_value")) & (pl.col("own_source") == "method")
    figures = frame.filter(wider).with_columns(band=bands((above(), "mean_not_allowed")), units=pl.lit("%"))
    says = (
        "{analyte_name} is quantitated on its mean response factor, with an RSD of {observed_text}%. "
        "Above {limit_high}% the method asks for a fitted curve."
    )
    return Measured("initial_calibration", "linearity", figures, says)


def _tic_counts(context: Context) -> Measured:
    counts = targets(context).filter(pl.col("analyte_type") == "TIC").group_by("analysis").len("observed")
    frame = with_limits(context, counts.cast({"observed": pl.Float64}), "tic", "count").filter(~no_limits())
    says = "{sample_id} has {observed_text} TICs. The validation memorandum need list only {limit_high}."
    return Measured("tic", "count", frame.with_columns(band=bands((above(), "over_count"))), says)
