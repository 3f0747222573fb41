"""The words of the pages: the engine's own, and those for qualifiers, labels and limits."""

from ...engine.judging.wording import (
    capital,
    check_name,
    check_order,
    count,
    figure_name,
    in_reading_order,
    listing,
    methods,
    within_sentence,
)

__all__ = [
    "LABELS",
    "QUALIFIERS",
    "SOURCES",
    "capital",
    "check_name",
    "check_order",
    "count",
    "decisions_mark",
    "figure_name",
    "in_reading_order",
    "limits",
    "listing",
    "methods",
    "number",
    "whose",
    "within_sentence",
]

QUALIFIERS = {
    "U": "Not detected above the limit shown.",
    "J": "Detected; the value is an estimate.",
    "J+": "An estimate that may be biased high.",
    "J-": "An estimate that may be biased low.",
    "NJ": "Tentatively identified; the value is an estimate.",
    "UJ": "Not detected; the limit shown is an estimate.",
    "R": "Rejected. The analyte may or may not be present.",
    "C": "The identification was confirmed by GC/MS.",
    "X": "GC/MS did not confirm the identification.",
}
LABELS = {
    "S1VE": "Stage 1: completeness and the samples' condition only",
    "S2AVE": "Stage 2A: sample-level QC",
    "S2BVE": "Stage 2B: sample-level and instrument QC",
    "S3VE": "Stage 3: sample-level and instrument QC, and results recalculated",
}
LABELS |= {f"{label}M": f"{words}; reviewed and signed by a person" for label, words in LABELS.items()}
SOURCES = {
    "project": "the project",
    "method": "the method",
    "deliverable": "the laboratory",
    "method default": "the method, as a default",
    "guideline": "the guideline",
}


def decisions_mark(name: str, mark: str) -> str:
    """What to call the mark of the decisions. Those from the lasting record alone have its revision, and no hash."""
    return f"SHA-256 of the decisions, {name}" if len(mark) == 64 else "Revision of the record of decisions"


def whose(source: str | None) -> str:
    return " and ".join(SOURCES.get(part, part) for part in source.split(" and ")) if source else ""


def limits(low: str | None, high: str | None) -> str:
    if low and high:
        return low if low == high else f"{low} to {high}"
    return f"at least {low}" if low else f"at most {high}" if high else ""


def number(value: float) -> str:
    rounded = float(f"{value:.4g}")
    return f"{rounded:,.0f}" if 1000 <= abs(rounded) < 1e12 else f"{rounded:g}"
