"""QC figures and the guideline's rows, in the words of the reports."""

from typing import Any

from sedd.engine.criteria.rules import Rule
from sedd.exporters.html.words import capital, figure_name, limits, whose
from sedd.exporters.terminal.rules import offered


def figure(row: dict[str, Any]) -> dict[str, Any]:
    units = row["units"] or ""
    return {
        "sample": row["sample_id"],
        "analyte": row["analyte_name"],
        "figure": capital(figure_name(row["figure"])),
        "observed": row["observed_text"] and f"{row['observed_text']}{' ' * (units != '%')}{units}".strip(),
        "limits": limits(row["limit_low"], row["limit_high"]),
        "whose": row["limit_source"] and f"set by {whose(row['limit_source'])}",
        "file": row["file"],
        "line": row["line"],
    }


def guideline_row(rule: Rule) -> dict[str, str]:
    actions = {"detect": offered(rule.detect), "nondetect": offered(rule.nondetect)}
    return {"citation": rule.citation, "criterion": rule.criterion, **actions}
