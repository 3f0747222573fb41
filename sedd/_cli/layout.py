"""`sedd layout`: drafts a layout for a flat EDD that is not recognised."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from sedd._errors import OutputError, SettingsError


def layout(
    file: Annotated[Path, typer.Argument(help="A CSV, text or Excel table.")],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="Write the draft to this new file instead of printing it."),
    ] = None,
) -> None:
    """Draft a layout from a table's header, to edit and give to --layout."""
    from sedd._readers.flat.layouts.draft import draft_layout

    draft = draft_layout(file)
    if output is None:
        sys.stdout.buffer.write(draft.encode())
        return
    try:
        with output.open("x", encoding="utf-8") as target:
            target.write(draft)
    except FileExistsError:
        raise SettingsError(f"{output}: already exists, and was left as it is") from None
    except OSError as error:
        raise OutputError(f"{output}: cannot be written: {error.strerror or error}") from None
    typer.echo(f"Wrote {output}. Check it, then review with --layout {output}")
