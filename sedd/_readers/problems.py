"""The codes of format problems, and a list to gather them in."""

from collections import Counter

import polars as pl

from sedd._model.frames import PROBLEMS
from sedd._model.spelling import nearest, suggestion

SEVERITIES = {
    "bad_cas": "error",
    "bad_date": "error",
    "bad_number": "error",
    "broken_link": "error",
    "date_order": "error",
    "duplicate_id": "error",
    "entity": "error",
    "loose_text": "error",
    "misplaced_node": "error",
    "missing_element": "error",
    "not_text": "error",
    "repeated_element": "error",
    "schema": "error",
    "above_stage": "warning",
    "attribute": "warning",
    "date_format": "warning",
    "declaration": "warning",
    "impossible_number": "warning",
    "respelled_id": "warning",
    "unknown_element": "warning",
    "unknown_value": "warning",
}
# The same warning for every result of a large file would bury the rest.
MAX_REPEATS = 20

_Row = tuple[str, str, str, int | None, str | None, str, int | None, bool]


class Problems:
    def __init__(self, file: str) -> None:
        self.file = file
        self._rows: list[_Row] = []
        self._forgotten: set[str] = set()
        self._repeats: Counter[str] = Counter()
        self._last_listed: dict[str, int] = {}

    def add(
        self,
        code: str,
        line: int | None,
        element: str | None,
        message: str,
        *,
        node: int | None = None,
        left_out: bool = False,
        mild: bool = False,
    ) -> None:
        severity = "warning" if mild else SEVERITIES[code]
        if severity == "warning" and not left_out:
            self._repeats[message] += 1
            if self._repeats[message] > MAX_REPEATS:
                return
            self._last_listed[message] = len(self._rows)
        self._rows.append((severity, code, self.file, line, element, message, node, left_out))

    def forget(self, code: str) -> None:
        self._forgotten.add(code)

    def frame(self) -> pl.DataFrame:
        rows = list(self._rows)
        for message, count in self._repeats.items():
            if count > MAX_REPEATS:
                row = rows[index := self._last_listed[message]]
                more = f"{message} The same holds in {count - MAX_REPEATS:,} later places."
                rows[index] = (*row[:5], more, *row[6:])
        rows = [row for row in rows if row[1] not in self._forgotten]
        rows.sort(key=lambda row: (row[3] or 0, row[6] or 0, row[5]))
        return pl.DataFrame(rows, PROBLEMS, orient="row")


def quoted(text: str) -> str:
    return repr(text if len(text) <= 60 else text[:57] + "...")


def did_you_mean(word: str, known: tuple[str, ...]) -> str:
    match = nearest(word, known)
    if match and match.startswith(("Not_", "Non_")) and not word.casefold().startswith(("n", "un")):
        return ""  # "Detected" is nearly "Not_Detected"
    return suggestion(match and match.replace("#", "01"))
