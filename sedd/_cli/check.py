"""`sedd check`: the format alone, which is what a laboratory runs before it submits."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from sedd._cli import progress
from sedd._cli.options import DateOrder, Exit, Layout, Paths, inputs_in
from sedd._cli.terminal import printable
from sedd._errors import InputError, SettingsError

if TYPE_CHECKING:
    from sedd._model.deliverable import Deliverable

_Schema = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Also validate against this DTD or XSD (1.0 or 1.1).")
]


def check(paths: Paths, schema: _Schema = None, date_order: DateOrder = None, layout: Layout = None) -> None:
    """List every problem in the format, without reviewing the results."""
    from sedd._readers import ReadOptions, read_input

    options = ReadOptions(layout=layout, date_order=date_order, schema=schema)
    status = Exit.OK
    try:
        if schema is not None:
            from sedd._readers.xml.user_schema import load

            load(schema)
        inputs = inputs_in(paths, layout)
        if not inputs:
            _say(f"{', '.join(map(str, paths))}: holds no deliverable to check.", is_error=True)
            status = Exit.NOT_REVIEWED
        for each in inputs:
            try:
                with progress.shown(each.name):
                    deliverable = read_input(each, options)
                status = max(status, _report(each.paths[0], deliverable, schema))
            except InputError as error:
                _say(str(error), is_error=True)
                status = Exit.NOT_REVIEWED
    except SettingsError as error:
        _say(str(error), is_error=True)
        status = Exit.USAGE
    raise typer.Exit(status)


def _report(path: Path, deliverable: "Deliverable", schema: Path | None) -> Exit:
    problems = deliverable.problems.select("file", "line", "severity", "code", "message")
    for file, line, severity, code, message in problems.iter_rows():
        place = ":".join(str(part) for part in (file or path.name, line) if part is not None)
        _say(f"{place}: {severity}: {message} [{code}]")
    errors = int((problems["severity"] == "error").sum())
    counts = f"{_count(errors, 'error')}, {_count(problems.height - errors, 'warning')}"
    kind = f"SEDD stage {deliverable.stage}" if deliverable.format == "sedd" else deliverable.format
    unused = f"; {schema.name} applies only to XML" if schema and deliverable.format != "sedd" else ""
    _say(f"{path}: {counts} ({kind}, {_count(deliverable.results.height, 'reported result')}{unused})")
    return Exit.FOUND_PROBLEMS if errors else Exit.OK


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _say(text: str, is_error: bool = False) -> None:
    """One line, with no control character of the file's own to act on the terminal."""
    typer.echo(printable(text), err=is_error)
