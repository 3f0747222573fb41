"""HW-25, 12.0: the areas and retention times of the internal standards, against the calibration's CS3."""

from collections.abc import Iterator

import polars as pl

from sedd._model.decimals import number

from ...association.batch_qc.stands_for import BY_PROJECT, stands_for
from ...association.isotope_dilution.calibrations import labeled_sequence
from ...association.isotope_dilution.compounds import resting_on, results, with_empc_band
from ...association.isotope_dilution.signals import signals
from ...association.limits import above, below, with_limits
from ...association.samples.roles import BLANKS
from ...context import Context
from ...criteria.fractions import compound_lists
from ...measuring.measured import Measured, bands
from .missing_data import UNKNOWN, said_once
from .standard_peaks import judged, with_cs3

_CHECK = "internal_standard"


def check(context: Context) -> Iterator[Measured]:
    order = labeled_sequence(context)
    unseen = order.filter("reporting").select("analysis", "fraction", band=pl.lit("not_evaluated"))
    if not context.deliverable.peaks.is_empty():
        wanted = order.filter(pl.col("reporting") | pl.col("role").is_in(BLANKS))
        frame = signals(context).filter(pl.col("kind") == "internal").join(wanted, on="analysis", how="semi")
        unseen = unseen.join(frame, on="analysis", how="anti")
        yield from _against_cs3(context, with_cs3(context, frame))
    for fraction, table in compound_lists().items():
        if standards := " or ".join(table.get("internal", ())):
            own = said_once(context, unseen.filter(fraction=fraction), f"no area is given for {standards}")
            yield Measured(_CHECK, "area", own, "")


def _own_results(context: Context, figures: pl.DataFrame) -> pl.DataFrame:
    """The congeners that the project's table gives a standard, else those of its labeled compounds."""
    keys = ["figure_id", "result"]
    pairs = figures.select("figure_id", "analysis", standard="analyte").join(
        results(context).select("analysis", "analyte", "result"), on="analysis"
    )
    placed = stands_for(context, "internal_standard", pairs).filter(basis=BY_PROJECT)
    usual = resting_on(context, figures).join(placed, on=keys, how="anti")
    return pl.concat([usual, placed.filter("acts").select(keys)])


def _against_cs3(context: Context, frame: pl.DataFrame) -> Iterator[Measured]:
    def reach(found: pl.DataFrame) -> pl.DataFrame:
        return with_empc_band(context, _own_results(context, found), found, "very_low")

    # Without CS3, the laboratory's own limits tell it: the lower is half of its area.
    from_limit = pl.coalesce(number("first_text"), "area") / (2 * number("response_low"))
    middle = (number("rt_low") + number("rt_high")) / 2 * pl.col("rt_scale")
    areas = frame.with_columns(
        observed=100 * pl.coalesce(pl.col("area") / pl.col("cs3_area"), from_limit), units=pl.lit("%")
    )
    areas = with_limits(context, areas, _CHECK, "expanded_area", name="expanded")
    areas = with_limits(context, areas, _CHECK, "area").with_columns(
        band=bands(
            (UNKNOWN, "not_evaluated"),
            (below() & below(name="expanded"), "very_low"),
            (below() | above(), "outside"),
        )
    )
    says = "The area of {analyte_name} in {sample_id} is {observed_text}% of that in CS3; the limits are {limits}."
    yield Measured(
        _CHECK, "area", said_once(context, areas, "its area, here or in CS3, is not given"), says, reach
    )
    shifts = frame.with_columns(observed=(pl.col("rt") - pl.coalesce("cs3_rt", middle)).abs())
    yield judged(context, shifts, _CHECK, "rt_shift", reach, (above(), "rt_shift"))
