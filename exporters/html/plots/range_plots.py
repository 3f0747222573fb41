"""Plots of figures against their limits: recoveries, and holding times."""

from collections import Counter
from itertools import groupby
from typing import Any

import polars as pl
from markupsafe import Markup

from sedd._model.decimals import number as to_number

from ..report import Report
from ..words import check_name, limits, number
from .svg import Point, Shape, Strip, figure, key, strip_chart

MOST_STRIPS = 40
_USUAL_STRIPS = 18  # more are drawn only for what did not pass
_MOST_MARKS = 40  # of each kind, on one strip
_MOST_RECOVERY = 250
_MOST_HELD = 3  # times the limit
SHAPES: dict[str, Shape] = {"pass": "dot", "noted": "dot", "fail": "cross"}
KEY: dict[Shape, str] = {"dot": "met", "cross": "failed", "ring": "waived, to judge or not checked"}
_STEPS = {
    "to_leaching": "to leaching",
    "to_preparation": "to preparation",
    "preparation_to_analysis": "preparation to analysis",
    "to_analysis": "to analysis",
}


def range_plots(report: Report) -> dict[str, list[Markup]]:
    """By check."""
    plots: dict[str, list[Markup]] = {}
    several = len(report.suites) > 1
    for (check, fraction), group in groupby(_strips(report), key=lambda row: (row["check"], row["plot"])):
        rows = list(group)
        title = check_name(check) + f", {fraction}" * (several and fraction not in ("", "general"))
        plot = _holding_times(title, rows) if check == "holding_time" else _recoveries(title, rows)
        plots.setdefault(check, []).append(plot)
    return plots


def _strips(report: Report) -> list[dict[str, Any]]:
    """A row for each analyte, or step of the holding time, and its limits. Those nearest to failing are kept."""
    observed, low, high = pl.col("observed"), to_number("limit_low"), to_number("limit_high")
    held, met = pl.col("check") == "holding_time", pl.col("outcome").is_in(["pass", "noted"])
    mark = pl.struct("observed", "observed_text", "outcome", "sample_id")
    met_values = observed.filter(met).round(0).unique().sort()
    return (
        report.trail.figures.lazy()
        .filter(observed.is_finite(), (held & (high > 0)) | ((pl.col("figure") == "recovery") & ~held))
        .with_columns(
            plot=pl.when(held).then(pl.lit("")).otherwise("fraction").fill_null(""),
            step=pl.when(held).then(pl.col("when").str.extract(r"^(\S+)")),
        )
        .group_by(
            "check",
            "plot",
            "method",
            "step",
            "analyte_name",
            "limit_low",
            "limit_high",
            "units",
            maintain_order=True,
        )
        .agg(
            pl.len(),
            least=observed.min(),
            most=observed.max(),
            low=low.first(),
            high=high.first(),
            all_met=met.all(),
            met=met_values.head(4 * _MOST_MARKS),
            others=mark.filter(~met).head(_MOST_MARKS),
        )
        .with_columns(
            room=pl.min_horizontal(pl.col("least") - pl.col("low"), pl.col("high") - pl.col("most"))
            / (pl.col("high") - pl.col("low").fill_null(0)),
            strips=pl.len().over("check", "plot"),
        )
        .sort("check", "plot", "all_met", "room", nulls_last=True, maintain_order=True)
        .filter(
            pl.int_range(pl.len()).over("check", "plot")
            < pl.when("all_met").then(_USUAL_STRIPS).otherwise(MOST_STRIPS)
        )
        .sort("check", "plot", "method", "step", "analyte_name", maintain_order=True)
        .collect(engine="in-memory")
        .to_dicts()
    )


def _points(row: dict[str, Any], per: float = 1) -> list[Point]:
    # Passes are drawn to the nearest whole number, which must not carry one past the extremes.
    met = [Point(min(max(value, row["least"]), row["most"]) / per) for value in row["met"]]
    others = [
        Point(
            each["observed"] / per,
            0,
            SHAPES.get(each["outcome"], "ring"),
            f"{each['sample_id']}: {each['observed_text']}",
        )
        for each in row["others"]
    ]
    return met + others


def _observed(row: dict[str, Any]) -> str:
    return " to ".join(dict.fromkeys([number(row["least"]), number(row["most"])]))


def _remarks(rows: list[dict[str, Any]], points: list[Point], beyond: bool) -> list[str | Markup]:
    shapes = {point.shape for point in points}
    return [
        key({shape: text for shape, text in KEY.items() if shape in shapes}),
        f"Of {rows[0]['strips']:,} rows, these are the {len(rows)} nearest to their limits or beyond them. "
        * (rows[0]["strips"] > len(rows)),
        "A value off the scale is drawn at its edge. " * beyond,
        f"A row shows its first {_MOST_MARKS} failures. "
        * any(len(row["others"]) == _MOST_MARKS for row in rows),
    ]


def _recoveries(title: str, rows: list[dict[str, Any]]) -> Markup:
    repeated = Counter(row["analyte_name"] for row in rows)
    least = min(0, max(-50, min(row["least"] for row in rows)))
    most = min(_MOST_RECOVERY, max(150, *(max(row["most"], row["high"] or 0) for row in rows)))
    strips = [
        Strip(
            (row["analyte_name"] or "") + f" ({row['method']})" * (repeated[row["analyte_name"]] > 1),
            [(row["low"] or 0, row["high"] or 2 * most)] if row["limit_low"] or row["limit_high"] else [],
            _points(row),
            f"{_observed(row)} ({limits(row['limit_low'], row['limit_high']) or 'no limits'})",
        )
        for row in rows
    ]
    beyond = any(row["least"] < least or row["most"] > most for row in rows)
    remarks = _remarks(rows, [point for strip in strips for point in strip.points], beyond)
    chart = strip_chart(f"{title}: recoveries", strips, "Recovery, %", (least, most))
    return figure(f"{title}: recoveries.", chart, "Each bar spans the limits. ", remarks)


def _holding_times(title: str, rows: list[dict[str, Any]]) -> Markup:
    longest = max(row["most"] / row["high"] for row in rows)
    strips = [
        Strip(
            ", ".join(
                filter(None, [row["method"], row["analyte_name"], _STEPS.get(row["step"], row["step"])])
            ),
            [(0, 100)],
            _points(row, row["high"] / 100),
            f"{_observed(row)} of {row['limit_high']} {row['units']}",
        )
        for row in rows
    ]
    remarks = _remarks(rows, [point for strip in strips for point in strip.points], longest > _MOST_HELD)
    extent = 0, 100 * min(_MOST_HELD, max(1.1, longest))
    chart = strip_chart(title, strips, "Time used, % of the limit", extent)
    return figure(f"{title}.", chart, "Each bar is the time allowed. ", remarks)
