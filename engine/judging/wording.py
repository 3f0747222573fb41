"""The names that sentences give to checks and figures, and small pieces of those sentences."""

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
    "consistency": "Consistency between results",
    "lab_flag": "Laboratory flags",
    "completeness": "Completeness of the deliverable",
    "format": "File format",
}
_FIGURES = {
    "ph": "pH",
    "r": "r",
    "r_squared": "r²",
    "detects": "free of targets",
    "lab_flag": "laboratory's flag",
}
_UNTELLING = ("presence", "days", "hours", "frequency", "result")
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


def figure_title(check: str, figure: str) -> str:
    """The check's name, with the figure's where that adds to it."""
    return check_name(check) + f" ({figure_name(figure)})" * (figure not in _UNTELLING and figure != check)


def count(number: int, noun: str, plural: str | None = None) -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def listing(names: Sequence[str], total: int | None = None, most: int = 8) -> str:
    """As "A, B and C", or "A, B and 12 others" where there are more than `most`, or than are given."""
    shown = list(names[:most])
    if others := (len(names) if total is None else total) - len(shown):
        shown.append(count(others, "other"))
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def some(names: Sequence[str], noun: str, most: int = 3) -> str:
    """A few names, or else their number."""
    distinct = set(names)
    if len(distinct) > most:
        return count(len(distinct), noun)
    ordered = in_reading_order(sorted(distinct))
    # Analytes' names hold commas of their own.
    if len(ordered) > 2 and any("," in name for name in ordered):
        return f"{'; '.join(ordered[:-1])}; and {ordered[-1]}"
    return listing(ordered)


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
