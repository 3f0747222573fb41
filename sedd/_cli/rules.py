"""`sedd rules`."""

import sys
from typing import Annotated

import typer

from sedd._cli.terminal import show

_FRACTIONS = "The first part of a rule's ID, such as volatiles, pesticides, pfas, general or common."


def rules(
    fraction: Annotated[str | None, typer.Option(metavar="NAME", help=_FRACTIONS)] = None,
    check: Annotated[str | None, typer.Option(metavar="NAME", help="Such as blank or holding_time.")] = None,
    status: Annotated[
        str | None, typer.Option(metavar="NAME", help="automatic, choice, judgment or raw-data.")
    ] = None,
    markdown: Annotated[bool, typer.Option("--markdown", help="As a Markdown page.")] = False,
) -> None:
    """List the rows of the action tables, each with its citation and how far it is automatic."""
    from sedd.exporters.terminal.rules import as_markdown, as_rows, as_text, select

    chosen, whole = select(fraction, check, status), not (fraction or check or status)
    if markdown:
        print("\n".join(as_markdown(chosen, whole)))
    elif sys.stdout.isatty():
        show(as_text(chosen, whole))
    else:
        print("\n".join("\t".join(row) for row in as_rows(chosen, whole)))
