"""The `sedd` command."""

import io
import sys
from typing import Annotated

import typer

from sedd._cli import check, db, decisions, diff, explain, init, layout, review, rules, serve, watch
from sedd._cli.options import Exit
from sedd._errors import SeddError, SettingsError
from sedd._jobs import interpreter
from sedd._version import VERSION
from sedd.exporters.printable import printable_lines

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
app.command()(serve.serve)
app.command()(review.review)
app.command()(check.check)
app.command()(watch.watch)
app.command()(explain.explain)
app.command()(diff.diff)
app.command()(decisions.decisions)
app.command()(rules.rules)
app.add_typer(db.app, name="db")
app.command()(layout.layout)
app.command()(init.init)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"sedd-review {VERSION}")
        raise typer.Exit


@app.callback()
def _sedd(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Validate environmental laboratory deliverables under EPA's National Functional Guidelines."""


def main() -> None:
    interpreter.tune()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a Windows pipe may lack a sample name's letters
    try:
        app(prog_name="sedd")
    except SeddError as error:
        print(printable_lines(f"Error: {error}"), file=sys.stderr)
        sys.exit(Exit.USAGE if isinstance(error, SettingsError) else Exit.NOT_REVIEWED)
