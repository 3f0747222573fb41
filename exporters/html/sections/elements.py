"""A summary of each QC element, passes included, with its plots."""

from collections import Counter
from typing import Any

import polars as pl

from ..causes import Names, names
from ..markup import Child, table, tag
from ..page import Section
from ..plots.instrument_plots import calibration_curves, run_sequence, standard_areas
from ..plots.range_plots import range_plots
from ..report import Report
from ..words import capital, check_name, check_order, figure_name, limits, listing, number, whose
from .summary_grid import standing

_HEADS = ["Figure", "Outcome", "Observed", "Limits, and whose"]
_MOST_LIMITS = 3


def elements(report: Report) -> Section:
    tally: dict[str, dict[str, Counter[str]]] = {}
    for check, figure, outcome, total in report.outcomes.select("check", "figure", "outcome", "count").rows():
        tally.setdefault(check, {}).setdefault(figure, Counter())[outcome] += total
    described, drawn = _described(report), plots(report)
    body: list[Child] = []
    for check in sorted(tally, key=check_order):
        rows = [
            _row(figure, outcomes, described.get((check, figure)))
            for figure, outcomes in sorted(tally[check].items())
        ]
        width = len(_HEADS) if any(row[2] or row[3] for row in rows) else 2
        measures = table([*_HEADS[:width], *[""] * (len(_HEADS) - width)], rows, kind="measures")
        heading = tag("h3", check_name(check))
        body.append(tag("div", heading, measures, drawn.get(check), id=f"qc-{check}"))
    return Section("qc", "QC elements", body)


def plots(report: Report) -> dict[str, list[Child]]:
    drawn: dict[str, list[Child]] = {check: [*own] for check, own in range_plots(report).items()}
    measured = {check for check, outcomes in report.checks.items() if set(outcomes) != {"not_evaluated"}}
    for checks, draw in (
        (["initial_calibration"], calibration_curves),
        (["ccv", "tune"], run_sequence),
        (["internal_standard"], standard_areas),
    ):
        if check := next((each for each in checks if each in measured), None):
            drawn.setdefault(check, []).append(draw(report))
    return drawn


def _described(report: Report) -> dict[tuple[str, str], dict[str, Any]]:
    observed = pl.col("observed").filter(pl.col("observed").is_finite())
    rows = (
        report.trail.figures.lazy()
        .with_columns(limits=pl.col("limit_low").fill_null("") + "|" + pl.col("limit_high").fill_null(""))
        .group_by("check", "figure")
        .agg(
            pl.len(),
            *(names(column, _MOST_LIMITS + 1) for column in ("units", "limits", "limit_source")),
            least=observed.min(),
            most=observed.max(),
        )
        .collect(engine="in-memory")
    )
    return {(row["check"], row["figure"]): row for row in rows.iter_rows(named=True)}


def _row(figure: str, outcomes: Counter[str], about: dict[str, Any] | None) -> list[Child]:
    name = figure_name(figure)
    row: list[Child] = [name if figure in ("r", "r_squared") else capital(name), standing(outcomes)]
    # Where passes were only counted, the figures that were kept would give a false range.
    if about is None or about["len"] < outcomes.total():
        return [*row, None, None]
    units, sources = Names(**about["units"]), Names(**about["limit_source"])
    observed = ""
    if about["least"] is not None and units.total <= 1:
        observed = " to ".join(dict.fromkeys([number(about["least"]), number(about["most"])]))
        observed += "".join(" " * (unit != "%") + unit for unit in units.first)
    pairs = [limits(*pair.split("|", 1)) for pair in about["limits"]["first"] if pair != "|"]
    few = about["limits"]["total"] <= _MOST_LIMITS
    setters = sorted({whose(part) for source in sources.first for part in source.split(" and ")})
    stated = "; ".join(pairs) if few else "Various"
    return [
        *row,
        observed,
        stated and [stated, tag("span.quiet", f" ({listing(setters)})") if setters else None],
    ]
