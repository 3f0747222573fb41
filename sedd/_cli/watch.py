"""`sedd watch`."""

from pathlib import Path
from typing import Annotated

import typer

from sedd._cli import options
from sedd._cli.options import Exit
from sedd._jobs.settings import Settings
from sedd._watch.plan import Plan
from sedd._watch.stop import on_signals
from sedd.exporters.formats import choose


def watch(
    inbox: Annotated[Path, typer.Argument(metavar="INBOX", help="The folder where laboratories drop files.")],
    output: options.Output = Path("sedd-out"),
    database: options.Database = None,
    once: Annotated[bool, typer.Option("--once", help="Review what is there, and stop.")] = False,
    again: Annotated[bool, typer.Option("--again", help="Review the whole inbox afresh.")] = False,
    run: Annotated[
        str | None,
        typer.Option(
            metavar="COMMAND",
            help="Run this after each review, with no shell. {folder}, {input} and {status} are filled in.",
        ),
    ] = None,
    poll: Annotated[bool, typer.Option("--poll", help="Ask the system for no notice of changes.")] = False,
    interval: Annotated[
        float, typer.Option(min=0.1, metavar="SECONDS", help="Look at the inbox at least this often.")
    ] = Plan.interval,
    settle: Annotated[
        float, typer.Option(min=0, metavar="SECONDS", help="How long a file must stay unchanged.")
    ] = Plan.settle,
    wait_for_parts: Annotated[
        float, typer.Option(min=0, metavar="SECONDS", help="How long a multi-file EDD may lack a file.")
    ] = Plan.wait_for_parts,
    timeout: Annotated[
        float,
        typer.Option(min=0.1, metavar="SECONDS", help="The longest that a review or a command may take."),
    ] = Plan.timeout,
    project: options.Project = None,
    decisions: options.Decisions = None,
    formats: options.Formats = None,
    jobs: options.Jobs = 1,
    fail_on: options.FailOn = "never",
    layout: options.Layout = None,
    date_order: options.DateOrder = None,
    xml_comments: options.XmlComments = False,
    no_record: options.NoRecord = False,
) -> None:
    """Review each deliverable that arrives in a folder, once."""
    with on_signals() as stop:
        from sedd._watch import command
        from sedd._watch.watcher import Watcher

        tripping = options.counts_that_fail(fail_on)
        settings = Settings(
            choose(formats), project, decisions, layout, date_order, xml_comments, database, not no_record
        )
        after = () if run is None else command.parse(run)
        plan = Plan(
            inbox, output, settings, jobs, again, poll, interval, settle, wait_for_parts, timeout, after
        )
        watcher = Watcher(plan, stop)
        if not once:
            watcher.run()
        elif not watcher.run_once():
            raise typer.Exit(Exit.NOT_REVIEWED)
        elif any(watcher.totals[name] for name in tripping):
            raise typer.Exit(Exit.FOUND_PROBLEMS)
