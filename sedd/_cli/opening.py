"""A deliverable or an output folder, as the tables that `explain` and `diff` work from."""

from pathlib import Path
from typing import Literal

from sedd import _api
from sedd._cli import progress
from sedd._errors import SettingsError
from sedd.exporters.terminal.tables import Tables, is_output, of_folder, of_review


def open_tables(
    path: Path,
    project: Path | None,
    decisions: Path | None,
    layout: Path | None,
    date_order: Literal["mdy", "dmy"] | None,
) -> Tables:
    if not is_output(path):
        with progress.shown(path.name):
            return of_review(
                _api.review(path, project=project, decisions=decisions, layout=layout, date_order=date_order)
            )
    if project or decisions:
        raise SettingsError(
            f"{path}: is a finished review, to which --project and --decisions cannot be applied"
        )
    return of_folder(path)
