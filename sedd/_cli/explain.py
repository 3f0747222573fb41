"""`sedd explain`."""

import os
from pathlib import Path
from typing import Annotated

import typer

from sedd._cli import options
from sedd._cli.terminal import show
from sedd._errors import SettingsError

_Subject = Annotated[
    str,
    typer.Argument(
        metavar="PATH_OR_RULE",
        help="A deliverable or its output folder; or a rule, such as volatiles.surrogate.low.",
    ),
]


def explain(
    subject: _Subject,
    sample: Annotated[str | None, typer.Argument(help="The sample's ID.")] = None,
    analyte: Annotated[str | None, typer.Argument(help="The analyte's ID, name or CAS number.")] = None,
    method: Annotated[str | None, typer.Option(help="Only the result by this method.")] = None,
    project: options.Project = None,
    decisions: options.Decisions = None,
    layout: options.Layout = None,
    date_order: options.DateOrder = None,
) -> None:
    """Show why a result has its qualifier, or a rule's text and table."""
    if sample is None and not os.path.exists(subject):  # noqa: PTH110 (Path.exists raises on a long name)
        from sedd.exporters.terminal.rules import explain_rule

        return show(explain_rule(subject))
    if sample is None or analyte is None:
        raise SettingsError("Name a sample and an analyte: sedd explain PATH SAMPLE ANALYTE")
    from sedd._cli.opening import open_tables
    from sedd.exporters.terminal.chain import explain_result

    tables = open_tables(Path(subject), project, decisions, layout, date_order)
    show(explain_result(tables, sample, analyte, method))
    show(f"Warning: {message}" for message in tables.findings.filter(figure="decision")["message"])
