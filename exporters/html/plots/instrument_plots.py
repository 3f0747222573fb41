"""Plots of instrument QC: calibration curves, the run sequence, and internal standard areas."""

from collections import Counter
from typing import Any

import polars as pl
from markupsafe import Markup

from sedd._model.decimals import number as to_number

from ....engine.association.instruments.calibration import curves, points
from ....engine.association.instruments.ecd_periods import periods
from ....engine.association.instruments.sequence import sequence
from ....engine.association.samples.readings import analyte_names
from ....engine.association.samples.runs import with_run
from ....engine.criteria.fractions import GC_ECD, using
from ..markup import tag
from ..report import Report
from ..words import count, listing, number
from .range_plots import KEY, SHAPES
from .svg import Line, Point, Shape, Strip, figure, key, strip_chart, xy_chart

_USUAL_CURVES, _MOST_CURVES = 6, 12  # more than the usual are drawn only for what did not pass
_MOST_WINDOWS = 24
_MOST_IN_A_WINDOW = 150
_MOST_RUNS = 4
_MOST_INJECTIONS = 100
_WINDOW_HOURS = 12
_LEAD_HOURS = 2
_MOST_HOURS = 36
_MOST_AREA = 400
_FLAWED = pl.col("outcome").is_in(["fail", "judgment"])
_INJECTIONS: dict[Shape, str] = {
    "triangle": "tune",
    "square": "standard",
    "dot": "sample or QC sample",
    "cross": "outside its window",
}


def calibration_curves(report: Report) -> Markup | None:
    context, keys = report.trail.context, ["curve", "peak"]
    flawed = report.trail.figures.lazy().filter(_FLAWED, check="initial_calibration")
    about = [
        "analysis",
        "analyte",
        "kind",
        "internal",
        "mean",
        "rsd",
        "rsd_text",
        "fit0",
        "fit1",
        "fit2",
        "r_squared",
        "level_units",
    ]
    drawable = (
        points(context).lazy().filter(*(pl.col(name).is_finite() for name in ("level_amount", "x", "y")))
    )
    levels = drawable.group_by(keys).agg(points=pl.struct("level_amount", "x", "y", "included").head(20))
    chosen = (
        curves(context)
        .lazy()
        .filter(pl.col("levels") > 1)
        .select(*keys, *about, peaks=pl.len().over("curve"))
        .join(levels, on=keys)
        .join(
            flawed.select("analysis", "analyte", flawed=True).unique(), on=["analysis", "analyte"], how="left"
        )
        .sort("flawed", "rsd", *keys, descending=[True, True, False, False], nulls_last=True)
        .with_columns(total=pl.len())
        .filter(pl.int_range(pl.len()) < pl.when("flawed").then(_MOST_CURVES).otherwise(_USUAL_CURVES))
        .join(analyte_names(context).lazy(), on="analyte", maintain_order="left")
        .collect(engine="in-memory")
    )
    if chosen.is_empty():
        return None
    rows = with_run(context, chosen, "instrument", "column", "analyzed").to_dicts()
    shapes: dict[Shape, str] = {}
    if not all(point["included"] for row in rows for point in row["points"]):
        shapes["ring"] = "left out by the laboratory"
    which = f"Of {rows[0]['total']:,} curves, these {len(rows)}: those with a finding, then those of the highest RSD. "
    return figure(
        "Calibration curves.",
        tag("div.multiples", map(_curve, rows)),
        which * (rows[0]["total"] > len(rows)),
        "The line is the mean factor, or the fit as recomputed. ",
        key(shapes),
    )


def _curve(row: dict[str, Any]) -> Markup:
    top = max(row["points"], key=lambda point: point["level_amount"])
    average = row["kind"] == "average"
    a0, a1, a2 = (0, row["mean"], 0) if average else (row["fit0"] or 0, row["fit1"], row["fit2"] or 0)
    shares = (0, 1) if not a2 else [step / 16 for step in range(17)]
    course = [
        (top["level_amount"] * s, a0 + (a1 + a2 * top["x"] * s) * top["x"] * s)
        for s in shares
        if a1 is not None
    ]
    marks = [
        Point(point["level_amount"], point["y"], "dot" if point["included"] else "ring")
        for point in row["points"]
    ]
    name = row["analyte_name"] + f", peak {row['peak']}" * (row["peaks"] > 1)
    fit = f"RSD {row['rsd_text']}%" if average and row["rsd_text"] else row["kind"]
    if not average and row["r_squared"] is not None:
        fit += f", r² {row['r_squared']:.4f}"
    place = [fit, row["instrument"], row["column"], row["analyzed"] and f"{row['analyzed']:%Y-%m-%d}"]
    chart = xy_chart(
        f"Calibration of {name}",
        marks,
        [Line(course)],
        row["level_units"] or "Amount",
        "Response ratio" if row["internal"] else "Response",
        size=(240, 140),
    )
    finding = tag("span.bad", " has a finding") if row["flawed"] else None
    return tag("div", tag("b", name), finding, tag("div.note", " · ".join(filter(None, place))), chart)


def run_sequence(report: Report) -> Markup | None:
    windows = _windows(report)
    if not windows:
        return None
    strips = [
        Strip(
            " ".join(filter(None, [row["instrument"], row["column"], f"{row['start']:%Y-%m-%d %H:%M}"])),
            [(0, row["allowed"] or _WINDOW_HOURS)],
            [Point(each["hours"], 0, each["shape"], each["name"] or "") for each in row["injections"]],
            f"{count(row['len'], 'injection')} in {row['last']:.1f} h",
        )
        for row in windows
    ]
    longest = max(max(row["last"], row["allowed"] or _WINDOW_HOURS) for row in windows)
    start = min(0, *(point.x for strip in strips for point in strip.points))
    end = min(_MOST_HOURS, longest + 1)
    ticks = [(hour, str(hour)) for hour in range(0, int(end) + 1, 2 if end < 20 else 4)]
    shapes = {point.shape for strip in strips for point in strip.points}
    total = windows[0]["total"]
    return figure(
        "Run sequence.",
        strip_chart("Run sequence", strips, "Hours from the start of the window", (start, end), ticks),
        "Each row starts with the injection that opens a window. Its bar is 12 hours, or the limit that was overrun. ",
        key({shape: text for shape, text in _INJECTIONS.items() if shape in shapes}),
        f"Of {total:,} windows, these are {len(windows)}: those overrun, then the earliest. "
        * (total > len(windows)),
        "A time off the scale is drawn at its edge. " * (longest > _MOST_HOURS),
    )


def _windows(report: Report) -> list[dict[str, Any]]:
    role, hours = pl.col("role"), pl.col("hours")
    timings = (
        report.trail.figures.lazy()
        .filter(pl.col("check").is_in(["tune", "ccv"]), pl.col("observed").is_not_null(), figure="hours")
        .group_by("analysis")
        .agg(late=_FLAWED.any(), allowed=to_number("limit_high").min())
    )
    timed = sequence(report.trail.context).lazy().filter("timed")
    opens = pl.col("analysis").is_in(pl.col("opening").filter(~pl.col("is_standard")).implode())
    by_tune = pl.col("scope").is_in(
        report.trail.tally.filter(check="tune", figure="hours")["scope"].implode()
    )
    # Where the clock does not start at the tune, a tune is drawn just ahead of the window that follows it.
    precedes = (role == "tune") & ~by_tune
    following = pl.when(~precedes).then("window").backward_fill().over("tune_track")
    window = pl.coalesce(
        pl.when(by_tune & (role == "tune")).then("analysis"),
        pl.when(by_tune).then("tune"),
        pl.when(opens).then("analysis"),
        pl.when(role == "ical").then("calibration"),
        "opening",
        "calibration",
    )
    if not set(using(GC_ECD)).isdisjoint(report.fractions):
        # There the clock starts at the instrument blank before the opening standard.
        openers = dict(
            sorted(periods(report.trail.context).select("opening", "opener").drop_nulls().unique().rows())
        )
        is_opener = pl.col("analysis").is_in(list(openers.values()))
        window = pl.when(is_opener).then("analysis").otherwise(window.replace(openers))
    shape = pl.coalesce(
        pl.when(holds).then(pl.lit(name))
        for holds, name in (
            ("late", "cross"),
            (role == "tune", "triangle"),
            ("is_standard", "square"),
            (True, "dot"),
        )
    )
    return (
        timed.join(timings, on="analysis", how="left", maintain_order="left")
        .with_columns(window=window, shape=shape, name=pl.coalesce("analysis_id", "sample_id"))
        .with_columns(window=pl.when(precedes).then(following).otherwise("window"))
        .join(timed.select(window="analysis", start="analyzed"), on="window", maintain_order="left")
        .with_columns(hours=(pl.col("analyzed") - pl.col("start")).dt.total_seconds() / 3600)
        .filter(hours >= -_LEAD_HOURS, ~pl.col("is_standard") | pl.col("late") | (hours <= 2 * _WINDOW_HOURS))
        .group_by("window", maintain_order=True)
        .agg(
            pl.len(),
            pl.col("instrument", "column", "start").last(),
            pl.col("late").any(),
            pl.col("allowed").min(),
            last=hours.max(),
            injections=pl.struct("hours", "shape", "name").tail(_MOST_IN_A_WINDOW),
        )
        .filter(pl.col("len") > 1)
        .with_columns(total=pl.len())
        .sort(~pl.col("late"), maintain_order=True)
        .head(_MOST_WINDOWS)
        .sort("instrument", "column", "start", maintain_order=True)
        .collect(engine="in-memory")
        .to_dicts()
    )


def standard_areas(report: Report) -> list[Markup]:
    about = sequence(report.trail.context).lazy().select("analysis", "track", "instrument", "position")
    order = pl.col("order")
    first_shown = (order.filter(_FLAWED).min().fill_null(0) - _MOST_INJECTIONS // 2).clip(
        0, (order.max() - _MOST_INJECTIONS).clip(0)
    )
    runs = (
        report.trail.figures.lazy()
        .filter(pl.col("observed").is_finite(), check="internal_standard", figure="area")
        .join(about, on="analysis", maintain_order="left")
        .with_columns(order=pl.col("position").rank("dense").over("track").cast(pl.Int64))
        .with_columns(injections=order.max().over("track"), skipped=first_shown.over("track"))
        .filter((order - pl.col("skipped")).is_between(1, _MOST_INJECTIONS))
        .sort("track", "order", maintain_order=True)
        .group_by("track", maintain_order=True)
        .agg(
            pl.col("instrument", "method", "injections").first(),
            flawed=_FLAWED.any(),
            areas=pl.struct(
                *("order", "observed", "outcome", "sample_id", "analyte_name"),
                low=to_number("limit_low"),
                high=to_number("limit_high"),
            ).head(20 * _MOST_INJECTIONS),
        )
        .sort(~pl.col("flawed"), maintain_order=True)
        .collect(engine="in-memory")
    )
    plots = [_areas(run) for run in runs.head(_MOST_RUNS).to_dicts()]
    if others := runs.height - len(plots):
        plots.append(
            tag("p.note", f"Not drawn: {count(others, 'further instrument or method', 'further runs')}.")
        )
    return plots


def _areas(run: dict[str, Any]) -> Markup:
    areas = run["areas"]
    traces: dict[str, list[tuple[float, float]]] = {}
    marks = []
    for area in areas:
        place, shape = (area["order"], min(area["observed"], _MOST_AREA)), SHAPES.get(area["outcome"], "ring")
        traces.setdefault(area["analyte_name"] or "", []).append(place)
        said = (
            f"{area['analyte_name']} in {area['sample_id']} ({number(area['observed'])}%)"
            if shape != "dot"
            else ""
        )
        marks.append(Point(*place, shape, said))
    first, last = areas[0]["order"], areas[-1]["order"]
    stated = ([area[side] for area in areas if area[side] is not None] for side in ("low", "high"))
    lines = [Line(trace) for trace in traces.values()]
    lines += (
        Line([(first - 0.5, at), (last + 0.5, at)], "limit", f"limit {at:g}%")
        for values in stated
        for at, _ in Counter(values).most_common(1)
    )
    title = ", ".join(filter(None, ["Internal standard areas", run["method"], run["instrument"]]))
    ticks = [(at, str(at)) for at in range(first, last + 1, 1 + (last - first) // 20)]
    shapes, unmet = {mark.shape for mark in marks}, [mark.title for mark in marks if mark.title]
    return figure(
        f"{title}.",
        xy_chart(title, marks, lines, "Analyses, in run order", "% of the reference area", x_ticks=ticks),
        f"A line for each of {listing(sorted(traces))}. ",
        key({shape: text for shape, text in KEY.items() if shape in shapes}),
        f"Not met: {listing(unmet, most=6)}. " * bool(unmet),
        f"Analyses {first:,} to {last:,} of {run['injections']:,}. " * (last - first + 1 < run["injections"]),
        f"An area over {_MOST_AREA}% is drawn there." * any(area["observed"] > _MOST_AREA for area in areas),
    )
