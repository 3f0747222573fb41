"""The retention time window of each GC/ECD peak."""

import polars as pl

from sedd._model.decimals import half_step, less, number, shown

from ...context import Context, once
from ...criteria.fractions import GC_ECD, uses
from ..declared import Flag, Number, Text, columns, declares, pick
from ..limits import with_limits
from .calibration import CURVES, curves, points, with_curve
from .peaks import RESPONSES, peaks, seconds, with_peak_key

_OF_THE_CURVE = ("curve", "peak", "analysis", "analyte", "analyte_type", "calibration", "line")
_OF_THE_PEAK = (
    *("analysis", "node", "scope", "role", "fraction", "analyte", "analyte_type", "detected", "line"),
    *("peak_id", "response"),
)
CURVE_WINDOWS = columns(
    pick(CURVES, *_OF_THE_CURVE),
    curve_mean=Number("the mean retention time stated"),
    curve_mean_step=Number("what rounding may have done to it"),
    curve_low=Number("where the stated window starts"),
    curve_high=Number("where it ends"),
    curve_step=Number("what rounding may have done to those"),
    mean_of_levels=Number("the mean of the levels' own times"),
    all_timed=Flag("whether there are several levels, and each has a time"),
    level_step=Number("what rounding may have done to that"),
)


@once
@declares(CURVE_WINDOWS)
def curve_windows(context: Context) -> pl.DataFrame:
    """Each GC/ECD curve and peak. All times are in minutes."""
    levels = points(context).filter("included")
    own = levels.group_by("curve", "peak").agg(
        mean_of_levels=pl.col("rt").mean() / 60,
        all_timed=pl.col("rt").is_not_null().all() & (pl.len() > 1),
        level_step=(half_step("rt_text") * pl.col("rt_scale")).max() / 60,
    )
    scale = seconds("mean_rt_units") / 60
    return (
        curves(context)
        .filter(uses(GC_ECD))
        .select(
            *_OF_THE_CURVE,
            curve_mean=number("mean_rt_text") * scale,
            curve_mean_step=half_step("mean_rt_text") * scale,
            curve_low=number("mean_rt_low") * scale,
            curve_high=number("mean_rt_high") * scale,
            curve_step=half_step("mean_rt_low") * scale,
        )
        .join(own, on=["curve", "peak"], how="left", maintain_order="left")
    )


TIMED_PEAKS = columns(
    pick(RESPONSES, *_OF_THE_PEAK, "peak"),
    observed=Number("the retention time"),
    units=Text("min"),
    limit_low=Text("where its window starts"),
    limit_high=Text("where it ends"),
    limit_source=Text("whose window it is"),
    limit_citation=Text("where its width is written"),
    outside=Flag("null where there is no window"),
)


@once
@declares(TIMED_PEAKS)
def timed_peaks(context: Context) -> pl.DataFrame:
    """Each peak that has a retention time.

    The window is the peak's own, else its calibration's. A width that the criteria set replaces the stated one.
    """
    frame = peaks(context).filter(
        uses(GC_ECD), pl.col("role") != "ical", pl.col("rt") > 0, pl.col("included")
    )
    scale = pl.col("rt_scale") / 60
    frame = frame.select(
        *_OF_THE_PEAK,
        observed=pl.col("rt") / 60,
        own_low=number("rt_low") * scale,
        own_high=number("rt_high") * scale,
    )
    frame = with_curve(context, with_peak_key(context, frame))
    windows = curve_windows(context).select("curve", "peak", "^curve_.*$", "mean_of_levels", "level_step")
    frame = frame.join(windows, on=["curve", "peak"], how="left", maintain_order="left")
    frame = with_limits(context, frame, "initial_calibration", "rt_window", name="width")
    # A mixture that is calibrated as a whole has one stated time, which cannot be that of each peak.
    single = (pl.col("peak") != "") | pl.col("node").is_unique()
    low, high = (pl.coalesce(f"own_{end}", pl.when(single).then(f"curve_{end}")) for end in ("low", "high"))
    centre = pl.coalesce((low + high) / 2, pl.when(single).then(pl.coalesce("curve_mean", "mean_of_levels")))
    width = pl.col("width_high_value")
    frame = frame.with_columns(low=pl.coalesce(centre - width, low), high=pl.coalesce(centre + width, high))
    time = pl.col("observed")
    return frame.select(
        *_OF_THE_PEAK,
        "peak",
        "observed",
        units=pl.lit("min"),
        limit_low=shown("low", 5),
        limit_high=shown("high", 5),
        limit_source=pl.when(pl.col("low").is_not_null()).then(
            pl.col("width_source").fill_null("deliverable")
        ),
        limit_citation="width_citation",
        outside=less(time, pl.col("low")) | less(pl.col("high"), time),
    )
