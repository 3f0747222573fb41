"""`sedd review`."""

import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from sedd._cli import options, progress
from sedd._cli.options import Exit
from sedd._jobs.settings import Settings
from sedd.exporters.formats import choose
from sedd.exporters.printable import printable, printable_lines

if TYPE_CHECKING:
    from sedd._jobs.one import Outcome
    from sedd.engine.judging.decisions.model import Decisions


def review(
    paths: options.Paths,
    output: options.Output = Path("sedd-out"),
    project: options.Project = None,
    decisions: options.Decisions = None,
    formats: options.Formats = None,
    database: options.Database = None,
    jobs: options.Jobs = 1,
    fail_on: options.FailOn = "never",
    layout: options.Layout = None,
    date_order: options.DateOrder = None,
    xml_comments: options.XmlComments = False,
    no_record: options.NoRecord = False,
) -> None:
    """Check and qualify deliverables, and write the reports and the qualified data."""
    from sedd._api import load_decisions
    from sedd._jobs.folders import assign_folders
    from sedd._jobs.many import process_all
    from sedd._jobs.one import verify

    tripping = options.counts_that_fail(fail_on)
    settings = Settings(
        choose(formats), project, decisions, layout, date_order, xml_comments, database, not no_record
    )
    verify(settings)
    inputs = options.inputs_in(paths, layout)
    if not inputs:
        print(printable(f"{', '.join(map(str, paths))}: holds no deliverable"), file=sys.stderr)
        raise typer.Exit(Exit.NOT_REVIEWED)
    settings = replace(settings, decided=load_decisions(decisions, shared=len(inputs) > 1))
    outcomes = []
    coming = process_all(inputs, assign_folders(inputs, output, settings), settings, jobs)
    for place, input in enumerate(inputs, 1):
        number = f"[{place}/{len(inputs)}] " * (len(inputs) > 1)
        with progress.shown(number + input.name):
            outcome = next(coming)
        print(number + _in_words(outcome), file=sys.stderr if outcome.error else sys.stdout, flush=True)
        outcomes.append(outcome)
    next(coming, None)  # lets the workers end
    if settings.decided:
        _warn_of_unclaimed(settings.decided, outcomes)
    if len(inputs) > 1 and "html" in settings.formats:
        from sedd.exporters.html.index import Entry, write_index

        entries = [Entry(each.input.name, each.folder, each.summary, each.error) for each in outcomes]
        print(printable(f"Index: {write_index(output, entries)}"))
    if any(outcome.error for outcome in outcomes):
        raise typer.Exit(Exit.NOT_REVIEWED)
    if any(outcome.summary["counts"][name] for outcome in outcomes for name in tripping):
        raise typer.Exit(Exit.FOUND_PROBLEMS)


def _warn_of_unclaimed(decisions: "Decisions", outcomes: list["Outcome"]) -> None:
    passed_on = [set(each.summary["decisions"]["for_other_inputs"]) for each in outcomes if not each.error]
    for row in decisions.rows:
        if passed_on and all(row.line in lines for lines in passed_on):
            why = f"the decision on {row.subject} was not applied: it fits no input that was reviewed."
            print(printable(f"Warning: {decisions.name}, row {row.line}: {why}"))


def _in_words(outcome: "Outcome") -> str:
    from sedd.exporters.terminal.summary import headline, lines

    if outcome.error:
        return printable_lines(f"Not reviewed: {outcome.error}")
    summary, standing = outcome.summary, outcome.standing
    told = [*lines(summary), *_decided(summary["decisions"]), f"written to {outcome.folder}"]
    if outcome.layout:
        told.append(
            f"its layout was worked out, and is in {outcome.layout}: check it, and give it to --layout"
        )
    if standing:
        told += standing.lines
        told += (
            f"Warning: {doubt}. To choose, run: sedd db current FILE --db URL" for doubt in standing.doubts
        )
    told += (f"Warning: {line}" for line in summary["warnings"])
    return "\n  ".join(map(printable, [f"{outcome.input.name}: {headline(summary)}", *told]))


def _decided(decisions: dict[str, Any] | None) -> Iterator[str]:
    if decisions:
        recorded = len(decisions["applied_from_record"])
        refused = len(decisions["not_applied"]) + len(decisions["not_applied_from_record"])
        applied = f"{len(decisions['applied']) + recorded} applied" + f" ({recorded} from the record)" * bool(
            recorded
        )
        yield f"decisions: {applied}, {refused} not applied"
