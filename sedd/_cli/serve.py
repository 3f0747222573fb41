"""`sedd serve`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from sedd._cli import options
from sedd.exporters.printable import printable


def serve(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="The output folder of `review` or `watch`, or a new one.")
    ],
    project: options.Project = None,
    database: options.Database = None,
    port: Annotated[
        int,
        typer.Option(min=0, max=65535, metavar="N", show_default=False, help="Any free one, if left out."),
    ] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the link.")] = False,
) -> None:
    """Open the workbench: review, decide and sign in your browser."""
    from sedd._serve import server
    from sedd._serve.desk import Desk

    unwritten = server.serve(Desk(folder, project, database), port, open_browser=not no_browser)
    for why in unwritten:
        print(printable(f"Warning: {why} The next sedd serve tries again."), file=sys.stderr)
