"""The parts of nfg.html that its script draws, and the data that it draws them from."""

import json

import polars as pl

from ..markup import note, tag
from ..page import Section
from ..report import Report
from ..words import SOURCES, check_name, figure_name
from .qualified import GRADES, grade

SCRIPTS = ("data.js", "chain.js", "matrix.js", "results.js")
MOST_RESULTS = 150_000
MOST_LINKS = 200_000
MOST_FIGURES = 30_000
_CODED_FROM = 2000  # rows; in fewer, repeated text costs less than coding it does
_RUN = (
    "analysis",
    "sdg",
    "sample_id",
    "lab_sample_id",
    "method",
    "suite",
    "analysis_id",
    "phase",
    "dilution_text",
    "file",
)
_RESULT = (
    *(
        "result",
        "analysis",
        "analyte_name",
        "analyte_id",
        "value_text",
        "lab_qualifiers",
        "final_text",
        "units",
    ),
    *("ql_text", "qualifier", "auto_qualifier", "reviewer", "decision_reason", "line"),
)
_FIGURE = (
    *("figure_id", "check", "figure", "sample_id", "analysis_id", "analyte_name", "observed_text", "units"),
    *("limit_low", "limit_high", "limit_source", "limit_citation", "message", "file", "line"),
)
_NO_SCRIPT = "This part is drawn by the page's script, which is not running. results.csv has every result."


def matrix() -> Section:
    return Section("matrix", "Qualifier grid", tag("div", note(_NO_SCRIPT), id="matrix-body"))


def results() -> Section:
    return Section("results", "All results", tag("div", note(_NO_SCRIPT), id="results-body"))


def data(report: Report) -> str:
    trail = report.trail
    flags = pl.col("needs_judgment", "detected", "lab_detected").cast(pl.Int8)
    rows = trail.results.select(*dict.fromkeys(_RESULT + _RUN), flags, grade=grade())
    links = trail.links.select(
        "result", "figure_id", "rule", "action", "note", pl.col("needs_judgment").cast(pl.Int8)
    )
    if rows.height > MOST_RESULTS:
        rows = rows.filter(pl.col("grade").rank("ordinal") <= MOST_RESULTS)
    if rows.height < trail.results.height or links.height > min(MOST_LINKS, MOST_FIGURES):
        links, rows = _within_bounds(links, rows)
    figures = trail.figures.select(_FIGURE).filter(pl.col("figure_id").is_in(links["figure_id"].implode()))
    words = {
        "total": trail.results.height,
        "grades": GRADES,
        "sources": SOURCES,
        "checks": {check: check_name(check) for check in sorted(report.checks)},
        "figureNames": {name: figure_name(name) for name in sorted(set(figures["figure"].unique()))},
        "rules": {
            name: [rule.citation, rule.criterion, rule.detect, rule.nondetect]
            for name, rule in sorted(trail.rules.items())
            if rule.outcome != "pass"
        },
    }
    tables = {
        "runs": rows.select(_RUN).unique("analysis", keep="first", maintain_order=True),
        "results": rows.drop(_RUN[1:]),
        "links": links,
        "figures": figures,
    }
    parts = [f'"{name}":{_columns(frame)}' for name, frame in tables.items()]
    return f'{{"words":{json.dumps(words, separators=(",", ":"))},{",".join(parts)}}}'


def _within_bounds(links: pl.DataFrame, rows: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The chains of the gravest results, each whole or not at all. A result that loses its chain is `cut`."""
    graded = links.join(rows.select("result", "grade"), on="result", maintain_order="left")
    graded = graded.sort("grade", maintain_order=True).drop("grade")
    beyond = (pl.int_range(pl.len()) >= MOST_LINKS) | (
        pl.col("figure_id").is_first_distinct().cum_sum() > MOST_FIGURES
    )
    cut = pl.col("result").is_in(graded.filter(beyond)["result"].implode())
    return graded.filter(~cut), rows.with_columns(cut=cut.cast(pl.Int8))


def _columns(frame: pl.DataFrame) -> str:
    """Each column as a list. A column in `texts` holds places in that list, and one of a single value holds it once."""
    columns, texts = [], {}
    for column in frame:
        if column.null_count() == frame.height:
            column = column.head(1)
        elif frame.height >= _CODED_FROM and column.dtype == pl.String and column.name != "message":
            distinct = column.unique(maintain_order=True)
            if len(distinct) == 1:
                column = distinct
            else:
                distinct = distinct.drop_nulls()
                texts[column.name] = distinct.to_list()
                column = column.cast(pl.Enum(distinct)).to_physical()
        columns.append(column.reshape((1, -1)) if len(column) else column.implode())
    listed = pl.DataFrame(columns).write_ndjson().strip()
    return (
        f'{{"length":{frame.height},"texts":{json.dumps(texts, separators=(",", ":"))},"columns":{listed}}}'
    )
