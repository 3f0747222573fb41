"""GC/ECD periods: the instrument blanks, performance mixtures and resolution checks around each sample."""

from datetime import timedelta

import polars as pl

from ...context import Context, once
from ...criteria.fractions import GC_ECD, uses
from ..declared import Flag, Id, Text, columns, declares, pick
from ..samples.runs import GOVERNS, RUNS
from .columns import by_mass_spectrometer
from .run_order import IDS, INSTRUMENT_BLANKS
from .sequence import SEQUENCE, Side, nearest, of, sequence

_BESIDE = timedelta(hours=4)  # the furthest that a blank may be from the standard that it is paired with
_LONGEST_PERIOD = timedelta(hours=14)


ECD_SEQUENCE = columns(
    SEQUENCE,
    pick(RUNS, "qc_linkage"),
    blank_backward=Id("the last instrument blank before it"),
    blank_forward=Id("the first one after it"),
    paired=Id("the instrument blank that was run beside it"),
    level_beside=Id("the calibration standard that was run beside it"),
    of_calibration=Flag("marks a blank, PEM or resolution check that is part of its `calibration`"),
)


@once
@declares(ECD_SEQUENCE)
def ecd_sequence(context: Context) -> pl.DataFrame:
    """The GC/ECD rows of `sequence`."""
    frame = sequence(context).filter(
        uses(GC_ECD), ~pl.col("analysis").is_in(by_mass_spectrometer(context).implode())
    )
    linkage = context.deliverable.instrument_qc.select("qc_linkage", owner="node")
    frame = frame.join(linkage, on="owner", how="left", maintain_order="left")
    sides: tuple[Side, Side] = ("backward", "forward")
    frame = frame.with_columns(
        **{f"blank_{side}": nearest(frame, INSTRUMENT_BLANKS, side) for side in sides},
        **{f"level_{side}": nearest(frame, ["ical"], side) for side in sides},
    )

    def beside(name: str, within: timedelta) -> pl.Expr:
        """The analysis in this column, if it is that near and no sample was run in between."""
        near = (of(frame, name, "moment") - pl.col("moment")).abs() <= within
        return pl.when(near & (of(frame, name, "samples_before") == pl.col("samples_before"))).then(name)

    role, linked = pl.col("role"), pl.col("qc_linkage")
    frame = frame.with_columns(
        paired=pl.coalesce(beside(f"blank_{side}", _BESIDE) for side in sides),
        level_beside=pl.when(role.is_in(["resolution", "pem"]))
        .then(pl.coalesce(beside("level_forward", _LONGEST_PERIOD), beside("level_backward", _BESIDE)))
        .otherwise(beside("level_backward", _BESIDE)),
    )
    in_the_run = pl.col("level_beside").is_not_null()
    opens_a_period = pl.col("analysis").is_in(frame.filter(role == "ccv")["paired"].drop_nulls().implode())
    anchors = frame.filter(~pl.col("is_standard")).select("opening", "closing").unpivot()["value"].implode()
    brackets = pl.col("event").is_in(frame.filter(pl.col("analysis").is_in(anchors))["event"].implode())
    return frame.with_columns(
        calibration=pl.when(role.is_in(["resolution", "pem"]) & in_the_run & ~pl.col("calibration_linked"))
        .then(of(frame, "level_beside", "calibration"))
        .otherwise("calibration"),
        of_calibration=pl.when(role == "pem")
        .then(linked.eq_missing("RunBatch") | (in_the_run & (linked.is_null() | ~brackets)))
        .when(role.is_in(INSTRUMENT_BLANKS))
        .then(in_the_run & ~opens_a_period)
        .otherwise(role == "resolution"),
    ).drop("level_backward", "level_forward")


PERIODS = columns(
    ECD_SEQUENCE,
    linked_pem=Id("the PEM that its analysis batch names"),
    earlier_pem=Id("the last PEM before it"),
    opening_blank=Id("the instrument blank that opens its period"),
    closing_blank=Id("the one that closes it"),
    opener=Id("what starts the period's clock: its instrument blank, or else its standard"),
)


@once
@declares(PERIODS)
def periods(context: Context) -> pl.DataFrame:
    """The samples' rows of `ecd_sequence`."""
    order = ecd_sequence(context)
    frame = order.with_columns(
        linked_pem=nearest(order, ["pem"], "backward", "analysis_batch", ("analysis_batch", *IDS)),
        earlier_pem=nearest(order, ["pem"], "backward"),
    ).filter(~pl.col("is_standard"), ~pl.col("role").is_in(INSTRUMENT_BLANKS))

    def blank(standard: str, name: str) -> pl.Expr:
        near = (of(order, name, "moment") - pl.col("moment")).abs() <= _LONGEST_PERIOD
        # Without standards only time can tie them, and a blank that names its batch needs no such help.
        loose = near & pl.col("timed") & of(order, name, "analysis_batch").is_null()
        batch = of(order, name, "analysis_batch") == pl.col("analysis_batch")
        return (
            pl.when(pl.col(standard).is_not_null())
            .then(pl.coalesce(of(order, standard, "paired"), pl.when(batch & ~pl.col("timed")).then(name)))
            .otherwise(pl.when(loose | batch).then(name))
        )

    frame = frame.with_columns(
        opening_blank=blank("opening", "blank_backward"), closing_blank=blank("closing", "blank_forward")
    )
    blank_first = of(order, "opening_blank", "position") < of(order, "opening", "position")
    return frame.with_columns(opener=pl.when(blank_first).then("opening_blank").otherwise("opening"))


@declares(GOVERNS)
def of_the_calibration(context: Context, roles: list[str]) -> pl.DataFrame:
    """Each such `analysis` that is part of a calibration, and each analysis that was `governed` by that calibration."""
    own = ecd_sequence(context).filter(pl.col("role").is_in(roles))
    own = own.filter(pl.col("of_calibration") | (pl.col("role") == "ical")).select("analysis", "calibration")
    return own.join(periods(context).select("calibration", governed="analysis"), on="calibration").drop(
        "calibration"
    )


IN_THE_BRACKETS = columns(
    GOVERNS,
    role=Text("ccv or pem"),
    side=Text("opening or closing"),
    anchor=Id("the standard of the same event that `sequence` names"),
)


@once
@declares(IN_THE_BRACKETS)
def in_the_brackets(context: Context) -> pl.DataFrame:
    """Each standard, once for each analysis that it opens or closes the period of."""
    order = ecd_sequence(context)
    sides = periods(context).select("opening", "closing", governed="analysis")
    sides = sides.unpivot(index="governed", variable_name="side", value_name="anchor").drop_nulls()
    members = order.filter(pl.col("role").is_in(["ccv", "pem"])).select("event", "analysis", "role")
    return sides.with_columns(event=of(order, "anchor", "event")).join(members, on="event").drop("event")


@declares(GOVERNS)
def instrument_blanks(context: Context) -> pl.DataFrame:
    """Each instrument blank's `analysis`, and each analysis that it `governed`: those of the periods that it opens
    and closes or, if it is the calibration's, all that were run under that calibration."""
    ends = periods(context).select("opening_blank", "closing_blank", governed="analysis")
    ends = ends.unpivot(index="governed", value_name="analysis").drop_nulls().select("analysis", "governed")
    return pl.concat([ends, of_the_calibration(context, INSTRUMENT_BLANKS)]).unique()
