"""The options and exit statuses that several commands share."""

from enum import IntEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from sedd._cli import progress
from sedd._errors import SettingsError
from sedd.exporters.printable import printable

if TYPE_CHECKING:
    from sedd._readers import Input


class Exit(IntEnum):
    OK = 0
    FOUND_PROBLEMS = 1
    USAGE = 2
    NOT_REVIEWED = 3


Paths = Annotated[list[Path], typer.Argument(metavar="PATH...", help="Files, zips, or folders of them.")]
Output = Annotated[
    Path, typer.Option("--output", "-o", metavar="DIR", help="Each input gets a folder in here.")
]
Project = Annotated[
    Path | None, typer.Option(metavar="FILE", help="The project's own criteria: see `sedd init`.")
]
Decisions = Annotated[
    Path | None, typer.Option(metavar="FILE", help="The reviewer's decisions, as CSV or a workbook.")
]
NoRecord = Annotated[
    bool, typer.Option("--no-record", help="Neither apply the recorded decisions nor add to them.")
]
Layout = Annotated[
    Path | None,
    typer.Option(
        metavar="PATH", help="The layout of a flat file that is not recognised, or a folder of layouts."
    ),
]
DateOrder = Annotated[
    Literal["mdy", "dmy"] | None, typer.Option(help="Settles dates that could be read either way.")
]
Database = Annotated[str | None, typer.Option("--db", metavar="URL", help="Also load into this database.")]
Jobs = Annotated[int, typer.Option(min=1, metavar="N", help="How many inputs to review at once.")]
XmlComments = Annotated[
    bool,
    typer.Option(
        "--xml-comments", help="Put the validation in Comment, so that the XML fits the official DTD."
    ),
]
Formats = Annotated[
    str | None,
    typer.Option(
        "--format",
        metavar="LIST",
        help="Any of xlsx, docx, equis, scribe, annotated, csv-excel and parquet, "
        "added to the usual html, csv, json, xml and sqlite. Naming one of the usual ones writes only what is named.",
    ),
]
# Each level, and the counts that trip it.
_FAIL_ON = {
    "never": (),
    "rejected": ("rejected",),
    "defect": ("rejected", "defects"),
    "fail": ("rejected", "defects", "fail"),
    "judgment": ("rejected", "defects", "fail", "judgment", "needs_judgment"),
    "not_evaluated": ("rejected", "defects", "fail", "judgment", "needs_judgment", "not_evaluated"),
}
FailOn = Annotated[
    str,
    typer.Option(metavar="LEVEL", help=f"Exit 1 at this level or a graver one: {', '.join(_FAIL_ON)}."),
]


def counts_that_fail(level: str) -> tuple[str, ...]:
    if level not in _FAIL_ON:
        raise SettingsError(f"--fail-on is one of {', '.join(_FAIL_ON)}, not {level!r}")
    return _FAIL_ON[level]


def inputs_in(paths: list[Path], layout: Path | None) -> list["Input"]:
    """Telling what a workbook holds means reading it, which may take long."""
    from sedd._readers import find_inputs

    skipped: list[Path] = []
    try:
        with progress.shown(", ".join(path.name for path in paths), "looking for deliverables"):
            return find_inputs(paths, layout=layout, on_skip=skipped.append)
    finally:
        for path in skipped:
            typer.echo(printable(f"Warning: {path} is not a deliverable, and was passed over."), err=True)
