"""Pesticides IV and Aroclors III: whether standards bracket each sample, and soon enough."""

from collections.abc import Iterator
from datetime import timedelta

import polars as pl

from ...association.instruments.calibration import points
from ...association.instruments.columns import by_column, is_1016_or_1260, is_other_aroclor, on_demand
from ...association.instruments.ecd_periods import ecd_sequence, in_the_brackets, periods
from ...association.instruments.run_order import INSTRUMENT_BLANKS, VERIFYING, in_doubt
from ...association.instruments.sequence import carries_calibration, of
from ...association.instruments.verifications import brackets
from ...association.limits import above, with_limits
from ...association.samples.readings import analytes
from ...association.samples.roles import FIELD
from ...association.samples.runs import has_option, requirement
from ...context import Context
from ...criteria.fractions import has
from ...measuring.measured import Measured, bands
from ..calibration.reach import unless_unplaced
from ..missing_data import IN_STANDARD, in_use, located, once_for_each, unevaluated
from .calibration import on_curves
from .verification import spoken_for

_FRESH = timedelta(hours=12)  # for so long a calibration needs no verification


def check(context: Context) -> Iterator[Measured]:
    frame = periods(context).join(in_use(context), on="analysis", how="semi").filter(carries_calibration())
    for side, need in (("opening", "ccv"), ("closing", "closing_ccv")):
        required = (requirement(context, need) == "required").fill_null(False)
        absent = frame.filter(pl.col(side).is_null(), ~_needs_no_closing(context) | (side == "opening"))
        why = f"no {side} verification is reported, and the method is not known to require one"
        yield unevaluated(context, absent.filter(~required), "ccv", "presence", why)
        missing = absent.filter(required).select(
            "analysis", "track", "opening", "closing", when=pl.lit(side), band=pl.lit("missing")
        )
        missing = unless_unplaced(missing, _doubt(context), "missing")
        says = f"No {side} verification{{on_column}} goes with {{names}}."
        yield once_for_each(context, missing, ["track", "opening", "closing"], "ccv", "presence", says)
    yield from _analytes(context, frame.filter(requirement(context, "ccv") == "required"))
    yield from _hours(context)
    yield _load(context)


def _doubt(context: Context) -> pl.Expr:
    return in_doubt(context, [*VERIFYING, "icv"], also=["ical"])


def _needs_no_closing(context: Context) -> pl.Expr:
    internal = analytes(context).filter(pl.col("analyte_type") == "Internal_Standard")["analysis"].implode()
    return has_option(context, "internal_standard_closes") & pl.col("analysis").is_in(internal)


def _unverified(context: Context, samples: pl.DataFrame) -> pl.DataFrame:
    """Each analysis and analyte that its period's standards leave out.

    A mixture that was detected need be in only one end, and so need any analyte where a PEM stands for the other.
    """
    order, keys = ecd_sequence(context), ["analysis", "analyte"]
    samples = samples.filter(pl.col("opening").is_not_null() | pl.col("closing").is_not_null())
    ends = brackets(context).filter(pl.col("side").is_in(["opening", "closing"]))
    held = ends.join(spoken_for(context).select("side", "anchor", "analyte").unique(), on=["side", "anchor"])
    held = held.select("side", "analyte", analysis="governed")
    calibrated = points(context).group_by("curve").agg(calibrated=of(order, "analysis", "moment").max())
    # An Aroclor with no standard of its own is verified by 1016 and 1260, though the CLP wants more of a detect.
    standing = held.join(samples.select("analysis", "fraction"), on="analysis").filter(
        is_1016_or_1260(context)
    )
    stood_for = is_other_aroclor(context) & pl.col("analysis").is_in(standing["analysis"].implode())
    with_the_two = on_curves(context).filter(is_1016_or_1260(context))["analysis"].implode()
    owed = (
        pl.when(is_other_aroclor(context))
        .then(
            (~stood_for & (pl.col("detected") | pl.col("analysis").is_in(with_the_two)))
            | (pl.col("detected") & ~has_option(context, "verified_by_1016_1260"))
        )
        .otherwise(pl.col("detected") | ~on_demand(context))
    )
    frame = (
        on_curves(context)
        .filter(owed)
        .join(samples.select("analysis", "opening", "closing", "moment"), on="analysis")
        .join(calibrated, on="curve")
    )
    in_neither = frame.join(held, on=keys, how="anti").filter(
        (pl.col("moment") - pl.col("calibrated")).abs() > _FRESH
    )
    plain_ends = in_the_brackets(context).filter((pl.col("role") == "ccv").all().over("governed", "side"))
    not_in_one = (
        frame.filter(~on_demand(context))
        .join(plain_ends.select("side", analysis="governed").unique(), on="analysis")
        .filter(
            (pl.col("side") == "opening")
            | ((requirement(context, "closing_ccv") == "required") & ~_needs_no_closing(context))
        )
        .join(held, on=[*keys, "side"], how="anti")
    )
    return pl.concat([in_neither, not_in_one.drop("side")]).unique(keys)


def _analytes(context: Context, samples: pl.DataFrame) -> Iterator[Measured]:
    order, frame = ecd_sequence(context), _unverified(context, samples)
    # Between two PEMs no mid-point standard was run at all, for which the pesticides have a row of their own.
    standards = in_the_brackets(context).filter(pl.col("role") == "ccv")["governed"].implode()
    only_pems = (of(order, "opening", "role") == "pem") & (of(order, "closing", "role") == "pem")
    only_pems &= ~pl.col("analysis").is_in(standards) & has("performance_mixtures")
    only_pems = (only_pems & ~has_option(context, "breakdown_only")).fill_null(False)
    keys = ["opening", "closing", "target"]
    for part, check, band, says in (
        (
            frame.filter(only_pems),
            "instrument_performance",
            "midpoint_missing",
            "Only PEMs bracket {names}{on_column}, and they",
        ),
        (
            frame.filter(~only_pems),
            "ccv",
            "missing",
            "At one end or both, the standards that bracket {names}{on_column}",
        ),
    ):
        figures = part.select(
            "analysis", "analyte", "opening", "closing", target="analyte", band=pl.lit(band)
        )
        figures = unless_unplaced(figures, _doubt(context), band)
        words = says + " do not hold {analyte_name}."
        yield once_for_each(context, figures, keys, check, "presence", words)


def _hours(context: Context) -> Iterator[Measured]:
    order = ecd_sequence(context)
    frame = periods(context).drop_nulls("opener").with_columns(opener_id=of(order, "opener", "analysis_id"))
    timed = pl.col("timed") & of(order, "opener", "timed")
    yield unevaluated(context, frame.filter(~timed), "ccv", "hours", "the analyses have no time of day")
    frame = frame.filter(timed).with_columns(started=of(order, "opener", "moment"), units=pl.lit("hours"))

    def since(moment: pl.Expr) -> pl.Expr:
        return (moment - pl.col("started")).dt.total_seconds() / 3600

    samples = with_limits(context, frame.with_columns(observed=since(pl.col("moment"))), "ccv", "hours")
    last = pl.col("position") == pl.col("position").max().over("opener")
    figures = located(context, samples.filter(above() | last)).with_columns(
        band=bands((above(), "late_sample"))
    )
    says = IN_STANDARD + " was run {observed_text} hours after {opener_id} opened its period"
    says += "; the limit is {limit_high}."
    doubt = in_doubt(context, VERIFYING, also=INSTRUMENT_BLANKS)
    figures = unless_unplaced(figures, doubt, "late_sample")
    itself = frame.select("analysis", governed="analysis")
    yield Measured("ccv", "hours", figures, says, by_column(context, itself, "analysis"))

    closed = frame.filter(of(order, "closing", "timed")).select(
        *("opener", "opener_id", "units"),
        governed="analysis",
        analysis="closing",
        observed=since(of(order, "closing", "moment")),
    )
    figures = located(context, closed.drop("governed").unique())
    figures = with_limits(context, figures, "ccv", "closing_hours").with_columns(
        band=bands((above(), "late_closing"))
    )
    yield Measured(
        "ccv",
        "closing_hours",
        unless_unplaced(figures, doubt, "late_closing"),
        "The closing standard " + says,
        by_column(context, closed, "opener", "analysis"),
    )


def _load(context: Context) -> Measured:
    frame = (
        periods(context)
        .filter(pl.col("role").is_in(FIELD), pl.col("analyzed").is_not_null())
        .drop_nulls(["opening", "closing"])
    )
    frame = frame.select(
        "analysis", "opening", "closing", observed=pl.len().over("opening", "closing").cast(pl.Float64)
    )
    frame = with_limits(context, frame, "ccv", "frequency").drop_nulls("limit_high")
    says = "{observed_text} samples were run{on_column} between two verifications; the limit is {limit_high}: {names}."
    figures = unless_unplaced(
        frame.with_columns(band=bands((above(), "too_few"))), _doubt(context), "too_few"
    )
    return once_for_each(context, figures, ["opening", "closing"], "ccv", "frequency", says)
