"""Florisil and GPC checks: Pesticides IX and X, Aroclors VIII, Semivolatiles X."""

from collections.abc import Iterator

import polars as pl

from sedd._model.decimals import less
from sedd._model.units import conversion

from ...association.batch_qc.batches import reporting_runs
from ...association.batch_qc.blank_levels import blank_readings
from ...association.batch_qc.cleanups import CHECKED, cleaned_up, cleanup_checks, cleanups, gpc_blanks
from ...association.instruments.calibration import with_curve
from ...association.instruments.peaks import peaks, responses
from ...association.instruments.sequence import carries_calibration
from ...association.limits import above, below, no_limits, with_limits
from ...association.reach import through
from ...association.samples.readings import analytes, is_analyte
from ...association.samples.runs import requirement, runs
from ...association.settled import nominal, ratio, within
from ...context import Context
from ...criteria.fractions import has, takes
from ...measuring.measured import Measured, Reach, bands
from ...measuring.recompute import Span, arithmetic, settle, written
from ..missing_data import IN_STANDARD, first_of_each, located, unevaluated

_NAMES = {"gpc": "GPC", "florisil": "Florisil"}
_SUBJECT = f"The recovery of {{analyte_name}} in the {{name}} check {IN_STANDARD}"
_HAS_TABLE = has("florisil_check") | (has("gpc_check") & (pl.col("kind") == "gpc"))


def check(context: Context) -> Iterator[Measured]:
    samples = reporting_runs(context).filter(takes("sample_qc.cleanup"))
    if samples.is_empty():
        return
    samples = samples.select(
        *("analysis", "fraction", "stage", "matrix"),
        **{kind: (requirement(context, kind) == "required").fill_null(False) for kind in CHECKED},
    )
    done = cleanups(context).is_empty() and not runs(context)["role"].is_in(CHECKED).any()
    frame = None if done else cleaned_up(context).join(samples, on="analysis")
    yield from _unrecorded(context, samples, frame)
    if frame is None:
        return
    frame = frame.with_columns(
        required=pl.when(pl.col("kind") == "gpc").then("gpc").otherwise("florisil") & carries_calibration(),
        name=pl.col("kind").replace(_NAMES),
        when="kind",
    )
    why = "the guideline has no criteria for the Florisil cleanup of this fraction"
    yield unevaluated(context, frame.filter(~_HAS_TABLE), "cleanup", "presence", why)
    frame = frame.filter(_HAS_TABLE)
    yield from _presence(context, frame)
    yield from _gpc_blanks(context, frame.filter(pl.col("kind") == "gpc"))
    if runs(context)["role"].is_in(CHECKED).any():
        yield from _recoveries(context)
        yield _gpc_resolution(context)


def _unrecorded(context: Context, samples: pl.DataFrame, frame: pl.DataFrame | None) -> Iterator[Measured]:
    for kind, name in _NAMES.items():
        owed = samples.filter(kind, pl.col("matrix").is_in(["soil", "waste", "tissue"]) | (kind != "gpc"))
        if frame is not None:
            owed = owed.join(frame.filter(pl.col("kind") == kind), on="analysis", how="anti")
        why = f"the method calls for a {name} cleanup, and none is recorded"
        yield unevaluated(context, owed, "cleanup", "presence", why)


def _for_each_group(context: Context, frame: pl.DataFrame, figure: str, says: dict[str, str]) -> Measured:
    if frame.is_empty():
        return Measured("cleanup", figure, frame, says)
    figures, governs = first_of_each(context, frame, ["kind", "group", "band"])
    return Measured("cleanup", figure, figures, says, through(context, governs, "set"))


def _presence(context: Context, frame: pl.DataFrame) -> Iterator[Measured]:
    ages = cleanup_checks(context).group_by("group").agg(observed=pl.col("days").abs().min(), checked=True)
    frame = frame.join(ages, on="group", how="left").with_columns(
        missing=pl.col("kind") + "_missing", units=pl.lit("days")
    )
    absent = frame.filter(pl.col("checked").is_null())
    for kind, name in _NAMES.items():
        excused = absent.filter(~pl.col("required"), pl.col("kind") == kind)
        why = f"no check of their {name} cleanup is reported, which this method or stage does not require"
        yield unevaluated(context, excused, "cleanup", "presence", why)
    says = {"": "No {name} check goes with the cleanup of {names}."}
    yield _for_each_group(context, absent.filter("required").with_columns(band="missing"), "presence", says)
    dated = with_limits(context, frame.filter("checked", ~pl.col("assumed")), "cleanup", "days")
    # Another day stands in where that of the cleanup is not given. It can show a check to be in time, but not late.
    known = cleanups(context).drop_nulls("cleaned").select("analysis", "kind", known=True).unique()
    checks = runs(context).filter(pl.col("role").is_in(CHECKED), pl.col("analyzed").is_null())
    undated = (
        checks.join(known, on="analysis", how="anti").select("scope", kind="role", undated=True).unique()
    )
    dated = dated.join(known, on=["analysis", "kind"], how="left").join(
        undated, on=["scope", "kind"], how="left"
    )
    unsure = pl.col("known").is_null() | pl.col("undated").is_not_null()
    dated = dated.filter(~no_limits()).with_columns(
        band=pl.when(pl.col("observed").is_null() | (above() & unsure))
        .then(pl.lit("not_evaluated"))
        .when(above())
        .then("missing")
        .otherwise(pl.lit("pass")),
        lacks=pl.format("the days of the {} cleanup and of its check are not both given", "name"),
    )
    says = {
        "": "The {name} check lies {observed_text} days from the cleanup of {names}; the limit is {limit_high}."
    }
    yield _for_each_group(context, dated, "days", says)


def _gpc_blanks(context: Context, frame: pl.DataFrame) -> Iterator[Measured]:
    blanks = gpc_blanks(context).select("scope", blank="analysis", blank_batch="batch")
    tied = frame.select("scope", "batch", "group").unique().join(blanks, on="scope")
    tied = tied.filter((pl.col("batch") == pl.col("blank_batch")).fill_null(True)).select("group", "blank")
    absent = frame.join(tied, on="group", how="anti")
    why = "no GPC blank is reported, which this method or stage does not require"
    yield unevaluated(context, absent.filter(~pl.col("required")), "cleanup", "blank", why)
    missing = absent.filter("required").with_columns(band=pl.lit("gpc_blank_missing"))
    yield _for_each_group(context, missing, "blank", {"": "No GPC blank goes with the cleanup of {names}."})
    if tied.is_empty():
        return
    found = blank_readings(context).filter("detected", pl.col("analysis").is_in(tied["blank"].implode()))
    figures = found.filter(pl.col("analyte_type") != "TIC").with_columns(
        observed="value",
        observed_text="value_text",
        limit_high="ql_text",
        limit_source=pl.lit("deliverable"),
        band=bands((less(pl.col("value"), pl.col("ql")), "pass"), otherwise="gpc_blank"),
    )
    governs = tied.join(frame.select("group", governed="analysis"), on="group").rename({"blank": "analysis"})
    says = "The GPC blank {sample_id} holds {analyte_name} at {observed_text} {units}; it must be under {ql_text}."
    yield Measured("cleanup", "blank", figures, says, through(context, governs, "analysis"))


def _onward(context: Context) -> Reach:
    """From a check to the results of the extracts that it governs."""
    cleaned = cleaned_up(context).select("group", governed="analysis")
    governs = cleanup_checks(context).join(cleaned, on="group").rename({"standard": "analysis"})
    return through(context, governs, "analysis")


def _gpc_resolution(context: Context) -> Measured:
    """A check may state what its UV trace showed. A peak that is poorly resolved concerns every target."""
    stated = context.deliverable.peaks.drop_nulls("resolution").select(
        peak_node="node",
        observed="resolution",
        observed_text="resolution_text",
        lab_low="resolution_limit_low_text",
    )
    frame = peaks(context).filter(pl.col("role") == "gpc").select("analysis", "analyte", "line", "peak_node")
    frame = frame.join(stated, on="peak_node").with_columns(when=pl.lit("gpc"), units=pl.lit("%"))
    figures = with_limits(context, frame, "cleanup", "resolution").with_columns(
        band=bands((no_limits(), "no_limits"), (below(), "gpc_resolution"))
    )
    says = "The resolution of {analyte_name} in the GPC check {sample_id} is {observed_text}%; {the_limits}."
    return Measured(
        "cleanup", "resolution", figures, says, lambda found: _onward(context)(found.drop("analyte"))
    )


def _recoveries(context: Context) -> Iterator[Measured]:
    frame = located(context, _settled(context)).filter(_HAS_TABLE)
    frame = frame.with_columns(name=pl.col("kind").replace(_NAMES), units=pl.lit("%"))
    yield arithmetic(frame, "recovery", _SUBJECT, "100 x {found_words} found / {amount_text} added")
    phenol = is_analyte(context, "95-95-4", "2,4,5-Trichlorophenol") & (pl.col("kind") == "florisil")
    held_back = phenol & ~pl.col("detected")
    frame = frame.with_columns(
        when=pl.when(phenol).then(pl.lit("trichlorophenol")).otherwise("kind"),
        observed=pl.coalesce("observed", pl.when(held_back).then(0.0)),
        lab_low=pl.when(~phenol).then("recovery_low"),
        lab_high="recovery_high",
    )
    frame = with_limits(context, frame, "cleanup", "recovery")
    frame = with_limits(context, frame, "cleanup", "expanded_recovery", name="expanded")
    judged = pl.col("observed").is_not_null() & ~no_limits()
    # The semivolatiles' table asks only that the verification be there.
    checks = runs(context).filter(pl.col("role").is_in(CHECKED)).with_columns(kind="role").filter(_HAS_TABLE)
    sound = frame.group_by("analysis").agg(sound=judged.all()).filter("sound")
    silent = checks.filter(~has("gpc_presence_only")).join(sound, on="analysis", how="anti")
    yield unevaluated(
        context, silent, "cleanup", "recovery", "an analyte has no recovery, nor the amounts for one"
    )
    outside = below() | above()
    graded = bands(
        (below(name="expanded"), "_very_low"), (below(), "_low"), (above(), "_high"), otherwise="_pass"
    )
    is_surrogate = pl.col("analyte_type") == "Surrogate"
    band = bands(
        (phenol & above(), "trichlorophenol"),
        (is_surrogate & outside & (pl.col("kind") == "florisil"), "surrogate"),
        (has("gpc_presence_only") & outside, "gpc_outside"),
        (phenol | has("gpc_presence_only"), "pass"),
        otherwise=None,
    )
    figures = frame.filter(judged).with_columns(band=band.fill_null(pl.col("kind") + graded), phenol=phenol)
    says = {
        "": _SUBJECT + " is {observed_text}%; the limits are {limits}.",
        **dict.fromkeys(
            ("gpc_very_low", "florisil_very_low"), _SUBJECT + " is {observed_text}%, under {expanded_low}%."
        ),
        "trichlorophenol": _SUBJECT + " is {observed_text}%; it must be under {limit_high}%.",
    }

    def reach(failed: pl.DataFrame) -> pl.DataFrame:
        return _onward(context)(failed.with_columns(analyte=pl.when(~pl.col("phenol")).then("analyte")))

    yield Measured("cleanup", "recovery", figures, says, reach)


def _settled(context: Context) -> pl.DataFrame:
    """Each analyte of each check, with its recovery worked out from its peaks and curve, or else from its result."""
    is_check = pl.col("role").is_in(CHECKED)
    own = with_curve(
        context,
        responses(context).filter(is_check),
        "mean",
        "mean_error",
        "amount_scale",
        "kind",
        "internal",
        "level_units",
    )
    scale = conversion("level_units", "amount_units") / pl.col("amount_scale")
    each = ratio(written("response_text", scale), within("mean"))
    usable = (pl.col("kind") == "average") & ~pl.col("internal") & pl.col("included")
    by_peaks = (
        own.filter(usable)
        .group_by("node")
        .agg(by_peaks=each.value.mean(), by_peaks_least=each.least.mean(), by_peaks_most=each.most.mean())
    )
    # An Aroclor's recovery is that of the whole, unless only its peaks have one.
    first = peaks(context).filter(is_check).sort("peak_id").unique("node", keep="first")
    frame = (
        analytes(context)
        .filter(is_check, pl.col("analyte_type") != "Internal_Standard")
        .join(
            first.select("node", "amount", "amount_text", "amount_units", "^recovery_(text|low|high)$"),
            on="node",
            suffix="_peak",
        )
        .join(by_peaks, on="node", how="left")
        .with_columns(
            pl.coalesce(name, f"{name}_peak") for name in ("recovery_text", "recovery_low", "recovery_high")
        )
    )
    given = written("value_text", conversion("units", "amount_units"))
    nothing = pl.when(~pl.col("detected") & pl.col("recovery_text").is_null()).then(0.0)
    found = Span(
        *(
            100 * pl.coalesce(f"by_peaks{part}", stated, nothing)
            for part, stated in (("", given.value), ("_least", given.least), ("_most", given.most))
        )
    )
    frame = frame.with_columns(kind="role", found_words=(found.value / 100).round_sig_figs(4))
    return settle(frame, "recovery_text", ratio(found, nominal("amount")))
