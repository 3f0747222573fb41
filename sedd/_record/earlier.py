"""The decisions in a folder that was written before there was a record."""

import csv
import json
import re
import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Any

from sedd._errors import OutputError
from sedd.engine.judging.recognition import carried_over
from sedd.engine.judging.record import Entry
from sedd.exporters import summary
from sedd.exporters.database.views import DECIDED_RESULTS


def decisions_in(folder: Path) -> list[Entry]:
    described = summary_of(folder)
    decisions = described.get("decisions") or {}
    if "applied_from_record" in decisions or not decisions.get("applied"):
        return []
    try:
        return [
            carried_over(described["input"]["sha256"], described["input"]["name"], row)
            for row in _rows(folder)
        ]
    except (OSError, ValueError, KeyError, csv.Error, sqlite3.Error) as error:
        raise OutputError(
            f"{folder}: holds decisions that cannot be read ({error}). Move it away to go on without them."
        ) from None


def summary_of(folder: Path) -> dict[str, Any]:
    """Empty if the folder has none that can be understood."""
    try:
        return dict(json.loads((folder / summary.FILE).read_text(encoding="utf-8")))
    except (FileNotFoundError, NotADirectoryError, ValueError, TypeError):
        return {}
    except OSError as error:
        raise OutputError(f"{folder / summary.FILE}: cannot be read: {error.strerror or error}") from None


def _rows(folder: Path) -> list[dict[str, Any]]:
    if (folder / "review.sqlite").is_file():
        with closing(sqlite3.connect(folder / "review.sqlite")) as connection:
            connection.row_factory = sqlite3.Row
            return [dict(row) for row in connection.execute(DECIDED_RESULTS)]
    if not (folder / "results.csv").is_file():
        return []
    with (folder / "results.csv").open(encoding="utf-8-sig", newline="") as file:
        decided = [row for row in csv.DictReader(file) if row["reviewer"]]
    return [
        {name: re.sub(r"^'(?=\s*[=+\-@])", "", text or "") for name, text in row.items()} for row in decided
    ]
