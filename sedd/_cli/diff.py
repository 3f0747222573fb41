"""`sedd diff`."""

from pathlib import Path
from typing import Annotated

import typer

from sedd._cli import options
from sedd._cli.terminal import show


def diff(
    old: Annotated[Path, typer.Argument(help="The first deliverable, or its output folder.")],
    new: Annotated[Path, typer.Argument(help="The resubmission, or its output folder.")],
    project: options.Project = None,
    layout: options.Layout = None,
    date_order: options.DateOrder = None,
) -> None:
    """Show what a resubmission cured, left and changed."""
    from sedd._cli.opening import open_tables
    from sedd.exporters.terminal.difference import difference

    before, after = (open_tables(path, project, None, layout, date_order) for path in (old, new))
    show(difference(before, after))
