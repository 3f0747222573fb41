"""The retention time window of each GC/ECD peak."""

import polars as pl

from sedd._model.decimals import half_step, less, number, shown

from ...context import Context, once
from ...criteria.fractions import GC_ECD, uses
from ...measuring.limits import with_limits
from .calibration import curves, points, with_curve
from .peaks import peaks, seconds, with_peak_key


@once
def curve_windows(context: Context) -> pl.DataFrame:
    """Each `curve` and `peak`, with the window that it states and the `mean_of_levels`. All are in minutes."""
    levels = points(context).filter("included")
    own = levels.group_by("curve", "peak").agg(
        mean_of_levels=pl.col("rt").mean() / 60,
        level_step=(half_step("rt_text") * pl.col("rt_scale")).max() / 60,
    )
    scale = seconds("mean_rt_units") / 60
    return (
        curves(context)
        .filter(uses(GC_ECD))
        .select(
            *("curve", "peak", "analysis", "analyte", "analyte_type", "calibration", "line"),
            curve_mean=number("mean_rt_text") * scale,
            curve_low=number("mean_rt_low") * scale,
            curve_high=number("mean_rt_high") * scale,
            curve_step=half_step("mean_rt_low") * scale,
        )
        .join(own, on=["curve", "peak"], how="left", maintain_order="left")
    )


@once
def timed_peaks(context: Context) -> pl.DataFrame:
    """Each peak that has a retention time (`observed`, in minutes), with its window and whether it is `outside`.

    The window is the peak's own, else its calibration's. A width that the criteria set replaces the stated one.
    `outside` is null where there is no window.
    """
    frame = peaks(context).filter(
        uses(GC_ECD), pl.col("role") != "ical", pl.col("rt") > 0, pl.col("included")
    )
    scale = pl.col("rt_scale") / 60
    frame = frame.select(
        *("analysis", "node", "scope", "role", "fraction", "analyte", "analyte_type", "detected", "line"),
        *("peak_id", "response"),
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
        *("analysis", "node", "scope", "role", "fraction", "analyte", "analyte_type", "detected", "line"),
        *("peak_id", "peak", "response", "observed"),
        units=pl.lit("min"),
        limit_low=shown("low", 5),
        limit_high=shown("high", 5),
        limit_source=pl.when(pl.col("low").is_not_null()).then(
            pl.col("width_source").fill_null("deliverable")
        ),
        limit_citation="width_citation",
        outside=less(time, pl.col("low")) | less(pl.col("high"), time),
    )
