"""The reviewer's decisions, each beside the automatic qualifier that it overrode."""

from typing import Any

import polars as pl
from markupsafe import Markup

from ..causes import Names, names
from ..markup import Child, folded_table, note, tag
from ..page import Section
from ..report import Report
from ..words import count, listing
from .answer import line

MOST_ROWS = 500
_HEADS = ("Results", "Automatic", "Decided", "Reason", "Reviewer")


def decisions(report: Report) -> tuple[Markup, Section] | None:
    """A line for the answer, and its section."""
    results = report.trail.results
    ledger = report.trail.decisions
    refused = (
        [ledger.refusal(row) for row in sorted(ledger.refused, key=lambda row: row.line)] if ledger else []
    )
    if results["reviewer"].null_count() == results.height and not refused:
        return None
    revalued = pl.col("final_text").ne_missing(pl.col("auto_result_text"))
    decided = results.drop_nulls("reviewer").with_columns(
        before=pl.when(revalued).then("auto_result_text"), after=pl.when(revalued).then("final_text")
    )
    alike = ("reviewer", "decision_reason", "auto_qualifier", "qualifier", "before", "after")
    groups = decided.group_by(alike, maintain_order=True).agg(
        pl.len(), names("sample_id"), names("analyte_name")
    )
    rows = [_row(group) for group in groups.head(MOST_ROWS).to_dicts()]
    body = [
        folded_table(_HEADS, rows, kind="decisions", shown=30) if rows else None,
        note(f"results.csv has the other {groups.height - len(rows):,}.")
        if groups.height > len(rows)
        else None,
    ]
    by: list[Child] = []
    if rows:
        by.append(tag("a", f"By {listing(sorted(set(decided['reviewer'])))}.", href="#decisions"))
    if refused:
        body.append(folded_table(["Not applied"], [[text] for text in refused[:MOST_ROWS]], shown=30))
        by += [" ", tag("b.bad", f"{count(len(refused), 'decision was', 'decisions were')} not applied.")]
    return line("Decided", decided.height, by), Section("decisions", "Reviewer's decisions", body)


def _row(group: dict[str, Any]) -> list[Child]:
    which = f"{listing(*Names(**group['analyte_name']))} in {listing(*Names(**group['sample_id']))}"
    return [
        [which, tag("small", count(group["len"], "result")) if group["len"] > 1 else None],
        [group["auto_qualifier"] or "None", group["before"] and tag("small", group["before"])],
        [tag("b", group["qualifier"] or "None"), group["after"] and tag("small", group["after"])],
        group["decision_reason"],
        group["reviewer"],
    ]
