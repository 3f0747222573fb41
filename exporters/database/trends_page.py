"""trends.html, and the two tables behind it."""

from pathlib import Path
from typing import Any

import polars as pl

from ..csv_text import write_csv
from ..folder import replacing_file
from ..html.markup import Child, note, table, tag
from ..html.page import Section, page, save
from ..html.plots.svg import Line, Point, Shape, figure, key, xy_chart
from ..html.words import capital, count, number
from .trends import ENOUGH, Trends

_MOST_CHARTS = 200
_FEWEST_DRAWN = 3  # points
_MOST_LISTED = 200
_MOST_NAMED_POINTS = 500
_KINDS = {
    "lcs": "control sample",
    "post_spike": "post-digestion spike",
    "icb": "initial calibration blank",
    "ccb": "continuing calibration blank",
}
_Row = dict[str, Any]


def write_trends(trends: Trends, subject: str, folder: Path, for_excel: bool = False) -> Path:
    for name, frame in (("control_limits.csv", trends.series), ("control_points.csv", trends.points)):
        with replacing_file(folder / name) as draft:
            write_csv(frame, draft, "excel" if for_excel else "plain")
    with replacing_file(folder / "trends.html") as draft:
        save(draft, _page(trends, subject))
    return folder / "trends.html"


def _page(trends: Trends, subject: str) -> str:
    series, beyond = trends.series, trends.points.filter("beyond")
    # Where there are too many, those with something to show come first.
    ranked = series.sort(
        pl.col("beyond") == 0, pl.col("blanks").is_null(), -pl.col("count").cast(pl.Int64), "series"
    )
    is_short = pl.col("count") < _FEWEST_DRAWN
    drawn, short = ranked.filter(~is_short).head(_MOST_CHARTS).sort("series"), ranked.filter(is_short)
    points = trends.points.join(drawn, on="series", how="semi", maintain_order="left").partition_by(
        "series", as_dict=True
    )
    verdict = f"{beyond.height:,} of {count(trends.points.height, 'point')} beyond the mean ± 3s."
    lead = [
        tag("p.verdict", verdict if series.height else "No recovery or blank detection matches."),
        note(
            "Limits are the mean ± 3 standard deviations of the points shown, as in Method 8250A, section 8.9, "
            f"and are provisional below its {ENOUGH} points. They qualify no result. The figures are in ",
            tag("a", "control_limits.csv", href="control_limits.csv"),
            " and ",
            tag("a", "control_points.csv", href="control_points.csv"),
            ".",
        ),
        tag(
            "p",
            key({"dot": "passed", "ring": "a finding in its own review", "cross": "beyond the mean ± 3s"}),
        ),
        note(f"Only {_MOST_CHARTS} series are drawn. Choose others with --laboratory, --method or --analyte.")
        if series.height > drawn.height + short.height
        else None,
    ]
    sections = [Section("beyond", "Beyond the limits", _listed(beyond, series))] if beyond.height else []
    for place, group in enumerate(drawn.partition_by("laboratory", "method", "method_key", "matrix")):
        charts = [_chart(row, points[(row["series"],)]) for row in group.to_dicts()]
        sections.append(Section(f"group-{place}", _group_name(group.row(0, named=True), series), charts))
    if short.height:
        sections.append(Section("short", "Too few points for a chart", _short(short, series)))
    return page("Control charts", subject, lead, sections)


def _group_name(row: _Row, series: pl.DataFrame) -> str:
    is_shared = series.filter(method=row["method"])["method_key"].n_unique() > 1
    return ", ".join(
        filter(None, [row["laboratory"], row["method"], row["method_key"] * is_shared, row["matrix"]])
    )


def _name(row: _Row) -> str:
    return f"{row['analyte_name'] or row['analyte_id']}, {_KINDS.get(row['qc'], row['qc'].replace('_', ' '))}"


def _day(point: _Row) -> str:
    return f"{point['analyzed_date']:%Y-%m-%d}" if point["analyzed_date"] else "no date"


def _listed(beyond: pl.DataFrame, series: pl.DataFrame) -> Child:
    latest = beyond.sort("analyzed_date", descending=True, nulls_last=True, maintain_order=True).head(
        _MOST_LISTED
    )
    rows = (
        (
            [_name(row), tag("small", _group_name(row, series))],
            row["sdg"],
            row["sample_id"],
            _day(row),
            f"{number(row['value'])} {row['units'] or ''}",
            f"{number(row['lower_limit'])} to {number(row['upper_limit'])}",
        )
        for row in latest.join(series, on="series", maintain_order="left").to_dicts()
    )
    return [
        table(["Series", "SDG", "Sample", "Analyzed", "Value", "Limits"], rows, numbers=[4, 5]),
        note(f"These are the latest {_MOST_LISTED}.") if beyond.height > latest.height else None,
    ]


def _short(short: pl.DataFrame, series: pl.DataFrame) -> Child:
    listed = short.head(_MOST_LISTED).sort("series").to_dicts()
    rows = (
        (_group_name(row, series), _name(row), row["count"], f"{number(row['mean'])} {row['units'] or ''}")
        for row in listed
    )
    return [
        table(["Laboratory, method and matrix", "Series", "Points", "Mean"], rows, numbers=[2, 3]),
        note(f"control_limits.csv has {short.height - len(listed):,} more.")
        if short.height > len(listed)
        else None,
    ]


def _chart(row: _Row, frame: pl.DataFrame) -> Child:
    points, is_blank = frame.to_dicts(), row["blanks"] is not None
    marks = []
    for place, point in enumerate(points, 1):
        shape: Shape = "cross" if point["beyond"] else "dot" if point["outcome"] == "pass" else "ring"
        is_named = shape != "dot" or len(points) <= _MOST_NAMED_POINTS
        about = f"{point['sample_id']}, SDG {point['sdg']}, {_day(point)}: {number(point['value'])}"
        marks.append(Point(place, point["value"], shape, about * is_named))

    def level(value: float) -> list[tuple[float, float]]:
        return [(0.5, value), (len(points) + 0.5, value)]

    lines = [
        Line([(mark.x, mark.y) for mark in marks]),
        Line(level(row["mean"]), "guide", f"mean {number(row['mean'])}"),
    ]
    if is_blank:  # so that heights compare as the concentrations do
        lines.append(Line(level(0)))
    said = (
        f"Found {count(row['count'], 'time')} in {count(row['blanks'], 'blank')}"
        if is_blank
        else capital(count(row["count"], "recovery", "recoveries"))
    )
    if row["standard_deviation"]:
        lines.append(Line(level(row["upper_limit"]), "limit", f"UCL {number(row['upper_limit'])}"))
        if row["lower_limit"] > 0 or any(mark.y < 0 for mark in marks):
            lines.append(Line(level(row["lower_limit"]), "limit", f"LCL {number(row['lower_limit'])}"))
        said += f"; s = {number(row['standard_deviation'])}" + "; limits provisional" * row["provisional"]
    step = -(-len(points) // 7)
    ticks = [(place + 1.0, _day(points[place])) for place in range(0, len(points), step)]
    axis = row["units"] or "" if is_blank else "Recovery, %"
    chart = xy_chart(_name(row), marks, lines, "In order of analysis", axis, x_ticks=ticks)
    return figure(_name(row), chart, said + ".")
