"""A crosstab's cells, what its labels may name, and what has been found in it."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field

# The names that a layout gives to what has no heading of its own.
SAMPLE, ANALYTE, RESULT, UNITS, SECTION, KIND = (
    "Sample",
    "Analyte",
    "Result",
    "Units",
    "Section",
    "Analyte Type",
)
NAMES = {"sample_id", "lab_sample_id", "location"}
_LIMITS = {"detection_limit", "quantitation_limit", "reporting_limit"}
MARKS = {"lab_qualifiers", "result_prefix", "detected"}
OF_A_COLUMN = {"analyte_name", "analyte_id", "result", "units", *_LIMITS}
SHARED = {"units", "method", "prep_batch", *_LIMITS}  # may stand once, to the right of several samples
OF_THE_REPORT = {"received_date", "sdg", "project", "lab", "method", "units", "matrix"}
OF_A_SAMPLE = {
    *(*NAMES, *OF_THE_REPORT, "collected_date", "collected_time", "analyzed_date", "analyzed_time"),
    *("prep_date", "dilution_factor", "prep_batch", "analysis_batch", "sample_type", "basis", "prep_method"),
}

Row = tuple[str, ...]
Fields = Callable[[str], Collection[str]]
Place = tuple[int | None, int | None]  # a row and a column; None is the result's own


class NoCrosstab(Exception):
    """The sheet is no crosstab, or one whose cells cannot be placed for certain."""


@dataclass
class Part:
    """Rows of results that share their samples, facts and headings."""

    blocks: list[dict[str, Place]]
    rows: list[tuple[int, str, str, str]] = field(default_factory=list)  # row, section, kind, units


@dataclass
class Sheet:
    rows: list[Row]
    fields: Fields  # what a label may name
    trusted: bool  # a layout says that it is a crosstab
    parts: list[Part] = field(default_factory=list)
    unread: list[int] = field(default_factory=list)  # rows
    passed_over: dict[int, tuple[int, str]] = field(
        default_factory=dict
    )  # a column, to its name's row and text

    def names(self, text: str, wanted: Collection[str]) -> bool:
        return any(each in wanted for each in self.fields(text))
