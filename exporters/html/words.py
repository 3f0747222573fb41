"""The names that pages give to checks, figures and qualifiers, and small pieces of sentences."""

import re
from collections.abc import Iterable, Sequence

# In the order of NFG Appendix B, and then what its other rows take in.
CHECKS = {
    "preservation": "Preservation",
    "holding_time": "Holding times",
    "tune": "Tune",
    "instrument_performance": "Instrument performance",
    "initial_calibration": "Initial calibration",
    "icv": "Initial calibration verification",
    "ccv": "Continuing calibration verification",
    "blank": "Blanks",
    "surrogate": "Surrogates",
    "matrix_spike": "Matrix spikes",
    "lcs": "Laboratory control samples",
    "internal_standard": "Internal standards",
    "cleanup": "Cleanup",
    "identification": "Identification",
    "confirmation": "Confirmation",
    "quantitation": "Quantitation",
    "recalculation": "Recalculation",
    "percent_solids": "Percent solids",
    "tic": "Tentatively identified compounds",
    "pe_sample": "Performance evaluation samples",
    "duplicate": "Duplicates",
    "completeness": "Completeness of the deliverable",
    "format": "File format",
}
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
_FIGURES = {
    "ph": "pH",
    "r": "r",
    "r_squared": "r²",
    "detects": "free of targets",
    "lab_flag": "laboratory's flag",
}
_ACRONYMS = {
    "rpd",
    "rsd",
    "rrf",
    "rse",
    "rrt",
    "rt",
    "tic",
    "cas",
    "id",
    "ql",
    "teq",
    "edl",
    "gpc",
    "empc",
    "ipr",
    "opr",
    "pem",
    "ccv",
    "icv",
    "ddt",
}


def check_name(check: str) -> str:
    return CHECKS.get(check) or capital(check.replace("_", " "))


def check_order(check: str) -> tuple[int, str]:
    return (list(CHECKS).index(check) if check in CHECKS else len(CHECKS)), check


def figure_name(figure: str) -> str:
    spelled = (word.upper() if word in _ACRONYMS else word for word in figure.split("_"))
    return _FIGURES.get(figure) or " ".join(spelled)


def whose(source: str | None) -> str:
    return " and ".join(SOURCES.get(part, part) for part in source.split(" and ")) if source else ""


def limits(low: str | None, high: str | None) -> str:
    if low and high:
        return low if low == high else f"{low} to {high}"
    return f"at least {low}" if low else f"at most {high}" if high else ""


def count(number: int, noun: str, plural: str | None = None) -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def listing(names: Sequence[str], total: int | None = None, most: int = 8) -> str:
    """As "A, B and C", or "A, B and 12 others" where there are more than `most`, or than are given."""
    shown = list(names[:most])
    if others := (len(names) if total is None else total) - len(shown):
        shown.append(count(others, "other"))
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def in_reading_order(names: Iterable[str]) -> list[str]:
    """S2 comes before S10."""
    return sorted(names, key=lambda name: re.sub(r"\d+", lambda digits: digits[0].zfill(12), name))


def methods(names: Sequence[str], total: int | None = None) -> str:
    """Their names or, as some laboratories' run to a line each, their number."""
    listed = listing(names, total, most=4)
    return listed if len(listed) < 90 or len(names) == 1 else count(total or len(names), "method")


def capital(text: str) -> str:
    return text if text[1:2].isupper() else text[:1].upper() + text[1:]


def within_sentence(text: str) -> str:
    """Lowers a first capital, unless it starts an abbreviation or a name such as Aroclor."""
    keeps = text[1:2].isupper() or text.startswith(("Aroclor", "Florisil", "%"))
    return text if keeps else text[:1].lower() + text[1:]


def number(value: float) -> str:
    rounded = float(f"{value:.4g}")
    return f"{rounded:,.0f}" if 1000 <= abs(rounded) < 1e12 else f"{rounded:g}"
