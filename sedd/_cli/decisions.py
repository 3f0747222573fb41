"""`sedd decisions`."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from sedd._cli import options
from sedd._cli.options import Exit
from sedd._cli.terminal import printable, show
from sedd._errors import SeddError, SettingsError

if TYPE_CHECKING:
    from sedd.engine.judging.record import Entry, Record


def decisions(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="An output folder, or one review's folder in it.")
    ],
    withdraw: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="Withdraw this entry. It may be repeated.")
    ] = None,
    reviewer: Annotated[str, typer.Option(metavar="NAME", help="Who withdraws it.")] = "",
    reason: Annotated[str, typer.Option(metavar="TEXT", help="Why it is withdrawn.")] = "",
    database: options.Database = None,
) -> None:
    """List the recorded decisions, or withdraw some and bring the reports up to date."""
    from sedd._record import entries, store
    from sedd._record.keeping import held_in, recorded_in, review_folders

    if not folder.is_dir():
        raise SettingsError(f"{folder}: no such folder")
    if not withdraw:
        record = recorded_in(folder)[1]
        show([_in_words(each, record) for each in record.entries] or ["No decisions are recorded."])
        return
    if not reviewer.strip() or not reason.strip():
        raise SettingsError("--withdraw needs --reviewer and --reason")
    output, _ = recorded_in(folder)
    with store.turn(output):
        record = recorded_in(folder)[1]
        named = list({each.id: each for each in (_named(record, name) for name in withdraw)}.values())
        store.add(output, record.plus(entries.withdrawal(each, reviewer, reason) for each in named).entries)
    show(f"Withdrawn: {each.in_words()}" for each in named)
    ids = {each.id for each in named}
    folders = [each for each in review_folders(output) if ids & {entry.id for entry in held_in(each)}]
    followed = [_review_again(each, database) for each in folders]
    if not all(followed):
        raise typer.Exit(Exit.NOT_REVIEWED)


def _in_words(entry: "Entry", record: "Record") -> str:
    when = f"{entry.time[:16].replace('T', ' ')} UTC" if entry.time else "undated"
    state = " [withdrawn]" * (entry.id in record.withdrawn)
    return f"{entry.id[:8]}  {when}  {entry.who}: {entry.in_words()}{state}" + f". {entry.why}" * bool(
        entry.why
    )


def _named(record: "Record", name: str) -> "Entry":
    found = [each for each in record.entries if name and each.id.startswith(name.lower())]
    if len(found) != 1:
        raise SettingsError(f"--withdraw {name}: {len(found) or 'no'} entries have an ID that starts so")
    if found[0].id in record.withdrawn:
        raise SettingsError(
            f"--withdraw {name}: {record.withdrawn[found[0].id].who} has withdrawn it already"
        )
    return found[0]


def _review_again(folder: Path, database: str | None) -> bool:
    from sedd._jobs.many import publish
    from sedd._jobs.one import review_automatically
    from sedd._jobs.sources import source_of
    from sedd._record.earlier import summary_of

    try:
        source = source_of(folder)
        if source is None or source[0].sha256() != summary_of(folder).get("input", {}).get("sha256"):
            raise SettingsError("its input is not known, or has changed")
        input, settings = source[0], replace(source[1], database=database)
        error = publish(review_automatically(input, settings), input, folder, settings).error
    except SeddError as refusal:
        error = str(refusal)
    told = f"Review {folder} again to bring it up to date: {error}" if error else f"{folder}: is up to date"
    print(printable(told), file=sys.stderr if error else sys.stdout)
    return not error
