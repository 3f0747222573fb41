"""The qualified results and their reasons, as plain HTML. Results with the same reasons share a row."""

from html import escape
from itertools import groupby
from typing import Any

import polars as pl
from markupsafe import Markup

from ....engine.judging.reason_codes import LEGEND
from ..causes import EFFECTS
from ..markup import Child, facts, folded_table, note, tag
from ..page import Section
from ..report import Report
from ..words import QUALIFIERS, count

MOST_ROWS = 1000
MOST_RESULTS = 8000
_MOST_IN_A_ROW = 400
_OPEN_ROWS = 30
_MOST_REASONS = 8
_HEADS = ("Qualifier", "Results, and why")
# From the gravest. The names are those of the classes that style a qualifier.
GRADES = ("rejected", "changed", "estimated", "plain")


def grade() -> pl.Expr:
    """A result's place in GRADES."""
    rejected, estimated, changed, undecided = (shows for shows, _ in EFFECTS.values())
    noted = undecided | pl.col("reviewer").is_not_null() | ~pl.col("qualifier").is_in(["", "U"])
    return pl.when(rejected).then(0).when(estimated).then(2).when(changed | noted).then(1).otherwise(3)


def qualified(report: Report) -> Section:
    groups, total = _groups(report)
    if not groups:
        return Section("qualified", "Qualified results", tag("p", "No result has a qualifier other than U."))
    rows = [_row(report, group) for group in groups]
    body: list[Child] = [
        note(
            f"{count(total, 'result')} with a qualifier other than a plain U, or open to judgment, the gravest first. ",
            tag("span.on-screen", "Choose a qualifier or an analyte to see its chain."),
        ),
        folded_table(_HEADS, rows, kind="qualified", shown=_OPEN_ROWS),
    ]
    if unlisted := total - sum(len(group["results"]) for group in groups):
        left_out = tag("b", f"Not listed here: {count(unlisted, 'qualified result')}.")
        body.append(tag("p", left_out, " results.csv has them all."))
    used = {part for group in groups for part in _parts(group["qualifier"])}
    body.append(facts((name, text) for name, text in QUALIFIERS.items() if name in used))
    codes = {code for group in groups for code in group["reason_codes"].split(", ")}
    body.append(facts((code, f"{meaning}.") for code, meaning in LEGEND.items() if code in codes))
    return Section("qualified", "Qualified results", body)


def _parts(qualifier: str) -> tuple[str, str]:
    letters = qualifier.rstrip("CX")
    return letters, qualifier.removeprefix(letters)


def _groups(report: Report) -> tuple[list[dict[str, Any]], int]:
    """Those that are listed, and the number of qualified results."""
    trail = report.trail
    routine = [name for name, rule in trail.rules.items() if rule.outcome == "noted"]
    faulted = trail.links.filter(~pl.col("rule").is_in(routine), pl.col("action") != "none")["result"]
    alike = [
        "grade",
        "qualifier",
        "needs_judgment",
        "reasons",
        "reason_codes",
        "auto_qualifier",
        "reviewer",
        "decision_reason",
    ]
    shown = [
        "result",
        "sdg",
        "sample_id",
        "method",
        "analyte_name",
        "final_text",
        "units",
        "lab_detected",
        "phase",
    ]
    marked = (
        trail.results.lazy()
        .with_columns(grade=grade())
        .filter(pl.col("grade") < GRADES.index("plain"))
        .select(*alike, *shown, routine=~pl.col("result").is_in(faulted.implode()))
        .sort(pl.col("grade") > 0, ~pl.col("needs_judgment"), "routine", maintain_order=True)
        .collect(engine="in-memory")
    )
    groups = (
        marked.lazy()
        .group_by(alike, maintain_order=True)
        .agg(results=pl.struct(shown).head(_MOST_IN_A_ROW), total=pl.len())
        .head(MOST_ROWS)
        .filter(pl.col("results").list.len().cum_sum() <= MOST_RESULTS)
        .collect(engine="in-memory")
    )
    return groups.to_dicts(), marked.height


def _row(report: Report, group: dict[str, Any]) -> list[Child]:
    results = group["results"]
    chip = tag(
        f"button.q.{GRADES[group['grade']]}", group["qualifier"] or "none", data_result=results[0]["result"]
    )
    lines: list[Child] = []
    for (sdg, sample, method), own in groupby(
        results, lambda each: (each["sdg"], each["sample_id"], each["method"])
    ):
        about = ", ".join([sdg] * (len(report.sdgs) > 1) + [method] * (len(report.suites) > 1))
        named = Markup("; ".join(map(_result, own)))
        lines.append(tag("li", tag("b", sample), f" ({about}): " if about else ": ", named))
    if others := group["total"] - len(results):
        lines.append(tag("li", "and ", others, " more"))
    if group["reviewer"]:
        automatic = f" (The automatic qualifier was {group['auto_qualifier'] or 'none'}.)"
        lines.append(
            tag("li", tag("b", f"Decided by {group['reviewer']}: "), group["decision_reason"], automatic)
        )
    reasons = [reason for reason in group["reasons"].split(" | ") if reason]
    lines += (tag("li.note", reason) for reason in reasons[:_MOST_REASONS])
    if len(reasons) > _MOST_REASONS:
        lines.append(tag("li.note", f"results.csv has {count(len(reasons) - _MOST_REASONS, 'more reason')}."))
    marks = [group["reason_codes"], "to judge" * group["needs_judgment"]]
    return [[chip, [tag("small", mark) for mark in marks if mark]], tag("ul", lines)]


def _result(result: dict[str, Any]) -> str:
    name = result["analyte_name"] + " (dissolved)" * (result["phase"] == "dissolved")
    value = (
        f" {result['final_text'] or ''} {result['units'] or ''}".rstrip() if result["lab_detected"] else ""
    )
    return (
        f'<a href="#results" data-result="{result["result"]}">{escape(name, False)}</a>{escape(value, False)}'
    )
