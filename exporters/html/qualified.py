"""The qualified results and their reasons, as plain HTML. Those of a sample with the same reasons share a row."""

from typing import Any

import polars as pl
from markupsafe import Markup, escape

from sedd.exporters.html.causes import EFFECTS
from sedd.exporters.html.markup import Child, facts, note, table, tag
from sedd.exporters.html.page import Section
from sedd.exporters.html.report import Report
from sedd.exporters.html.words import QUALIFIERS, count

MOST_ROWS = 600
MOST_RESULTS = 6000
_MOST_IN_A_ROW = 250
_OPEN_ROWS = 40
_MOST_REASONS = 8
# From the gravest. The names are those of the classes that style a qualifier.
GRADES = ("rejected", "changed", "estimated", "plain")


def grade() -> pl.Expr:
    """A result's place in GRADES."""
    rejected, estimated, changed, undecided = (shows for shows, _ in EFFECTS.values())
    noted = undecided | pl.col("reviewer").is_not_null() | ~pl.col("qualifier").is_in(["", "U"])
    return pl.when(rejected).then(0).when(estimated).then(2).when(changed | noted).then(1).otherwise(3)


def qualified(report: Report) -> Section:
    alike = ["grade", "sdg", "sample_id", "suite", "method", "qualifier", "needs_judgment", "reasons"]
    shown = pl.struct("result", "analyte_name", "final_text", "units", "detected", "phase")
    groups = (
        report.trail.results.lazy()
        .with_columns(grade=grade())
        .filter(pl.col("grade") < 3)
        .group_by(*alike, "auto_qualifier", "reviewer", "decision_reason", maintain_order=True)
        .agg(shown.head(_MOST_IN_A_ROW).alias("results"), total=pl.len())
        .sort(pl.col("grade") > 0, maintain_order=True)
        .collect()
    )
    if groups.is_empty():
        return Section("qualified", "Qualified results", tag("p", "No result has a qualifier other than U."))
    listed = groups.head(MOST_ROWS).filter(pl.col("results").list.len().cum_sum() <= MOST_RESULTS).to_dicts()
    rows = [_row(report, group) for group in listed]
    heads = ["Sample", "Qualifier", "Results", "Why"]
    total = int(groups["total"].sum())
    body: list[Child] = [
        note(
            f"{count(total, 'result')} with a qualifier other than a plain U, or open to judgment. "
            "Rejected ones come first. ",
            tag("span.on-screen", "Choose a qualifier or an analyte to see its chain."),
        ),
        table(heads, rows[:_OPEN_ROWS], kind="qualified"),
    ]
    if rest := rows[_OPEN_ROWS:]:
        more = count(sum(len(group["results"]) for group in listed[_OPEN_ROWS:]), "more qualified result")
        body.append(tag("details", tag("summary", more), table(heads, rest, kind="qualified")))
    if unlisted := total - sum(len(group["results"]) for group in listed):
        body.append(
            tag(
                "p",
                tag("b", f"{count(unlisted, 'qualified result')} not listed here."),
                " results.csv has them all.",
            )
        )
    used = "".join(f" {each}" for each in set(groups["qualifier"]))
    body.append(facts((name, text) for name, text in QUALIFIERS.items() if name in used))
    return Section("qualified", "Qualified results", body)


def _row(report: Report, group: dict[str, Any]) -> list[Child]:
    results = group["results"]
    about = [group["method"]] * (len(report.suites) > 1)
    about += [group["sdg"]] * (len(report.sdgs) > 1)
    chip = tag(
        f"button.q.{GRADES[group['grade']]}", group["qualifier"] or "none", data_result=results[0]["result"]
    )
    reasons = [reason for reason in group["reasons"].split(" | ") if reason]
    why: list[Child] = [tag("li", reason) for reason in reasons[:_MOST_REASONS]]
    if len(reasons) > _MOST_REASONS:
        why.append(tag("li.note", f"results.csv has {count(len(reasons) - _MOST_REASONS, 'more reason')}."))
    if group["reviewer"]:
        automatic = f" The automatic qualifier was {group['auto_qualifier'] or 'none'}."
        why.insert(
            0,
            tag(
                "li",
                tag("b", f"Decided by {group['reviewer']}: "),
                group["decision_reason"],
                tag("span.quiet", automatic),
            ),
        )
    others = f"; and {group['total'] - len(results):,} more" * (group["total"] > len(results))
    return [
        [group["sample_id"], tag("small", ", ".join(about)) if about else None],
        [chip, tag("small", "needs judgment") if group["needs_judgment"] else None],
        [Markup("; ".join(map(_result, results))), others],
        tag("ul", why),
    ]


def _result(result: dict[str, Any]) -> str:
    name = result["analyte_name"] + " (dissolved)" * (result["phase"] == "dissolved")
    value = f" {result['final_text'] or ''} {result['units'] or ''}".rstrip() if result["detected"] else ""
    return f'<a href="#results" data-result="{result["result"]}">{escape(name)}</a>{escape(value)}'
