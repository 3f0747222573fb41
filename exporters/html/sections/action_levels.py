"""The results that cannot settle a comparison with the project's action levels."""

from typing import Any

from markupsafe import Markup

from ....engine.judging.action_levels import CONCERNS, action_level_concerns, levels
from ..markup import Child, folded_table, note, tag
from ..page import Section
from ..report import Report
from ..words import count, number
from .answer import line

MOST_ROWS = 300  # of one concern
_HEADS = ("Sample", "Analyte", "Result", "Qualifier", "Action level", "Result over level")


def action_levels(report: Report) -> tuple[Markup, Section | None] | None:
    """A line for the answer, and its section. None where the project sets no level for these results."""
    context = report.trail.context
    if not context.criteria.project.files or levels(context).is_empty():
        return None
    concerns = action_level_concerns(report.trail)
    items, body = [], []
    for concern, title in CONCERNS.items():
        if (own := concerns.filter(concern=concern)).is_empty():
            continue
        results = tag("small", count(own["result"].n_unique(), "result"))
        items.append(tag("li", tag("a", title, href=f"#{concern}"), " ", results))
        listed = own.sort("ratio", descending=True, nulls_last=True, maintain_order=True).head(MOST_ROWS)
        cut = f"These are the {MOST_ROWS} of {own.height:,} that stand highest against their levels."
        rows = [_row(row) for row in listed.to_dicts()]
        parts = (
            folded_table(_HEADS, rows, numbers=[2, 5], kind="even"),
            note(cut) if own.height > MOST_ROWS else None,
        )
        body.append(tag("div", tag("h3", title, " ", results), parts, id=concern))
    detail = tag("ul", items) if items else "No limit or qualifier stands in the way of a comparison."
    answer = line("In doubt at action levels", concerns["result"].n_unique(), detail)
    preface = note("Sound results are not listed, whether they are above or below their levels.")
    return answer, Section("action-levels", "Action levels", [preface, body]) if body else None


def _row(row: dict[str, Any]) -> list[Child]:
    return [
        row["sample_id"],
        tag("a", row["analyte_name"], href="#results", data_result=row["result"]),
        f"{row['final_text'] or ''} {row['units'] or ''}",
        row["qualifier"],
        [f"{row['action_level']} {row['level_units'] or ''}", tag("small", row["level_name"])],
        None if row["ratio"] is None else number(row["ratio"]),
    ]
