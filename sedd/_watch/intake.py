"""Takes inputs that have settled through review and loading, and records what came of each.

The order is folder, database, state, command. Each can be done twice without harm, so a watcher that is
killed between any two only repeats some work.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any

import polars as pl

from sedd._api import load_decisions
from sedd._errors import InputError, SeddError
from sedd._jobs.faults import may_pass
from sedd._jobs.folders import assign_folders
from sedd._jobs.many import Run, Work
from sedd._jobs.one import Outcome, verify
from sedd._watch import command, history
from sedd._watch.inbox import Arrival, shown
from sedd._watch.log import Log, now
from sedd._watch.plan import Plan
from sedd._watch.state import Known, State, Status
from sedd._watch.stop import Stop
from sedd.exporters.database.rows import Rows
from sedd.exporters.database.superseding.contest import Contest
from sedd.exporters.html.words import count
from sedd.exporters.terminal.summary import MOST_QUESTIONS, open_questions

_MOST_REJECTED = 25  # listed for one deliverable; its report has them all


@dataclass(frozen=True)
class Intake:
    plan: Plan
    state: State
    known: dict[str, Known]
    fingerprint: str
    log: Log
    stop: Stop
    on_result: Callable[[Arrival, Status], None]
    totals: Counter[str]

    def take(self, arrivals: Sequence[Arrival]) -> None:
        hashed = [
            (each, sha256) for each in arrivals if not self.stop.is_set() and (sha256 := self._hash(each))
        ]
        while hashed and not self.stop.is_set():
            # Of several copies, the rest wait to see what comes of the first.
            first: dict[str, Arrival] = {}
            hashed = [(each, sha256) for each, sha256 in hashed if not self._is_known(each, sha256)]
            hashed = [(each, sha256) for each, sha256 in hashed if first.setdefault(sha256, each) is not each]
            self.state.save()
            if first:
                self._review(first)

    def run_commands(self) -> None:
        for event in self.state.commands_due() if self.plan.command else ():
            values = {
                "folder": str((self.plan.output / (event.folder or "")).absolute()),
                "input": event.details["input"],
                "status": event.status,
            }
            if self.stop.is_set() or not (
                result := command.run(self.plan.command, values, self.plan.timeout, self.stop)
            ):
                return
            self.state.end_command(event, result)
            self.state.save()
            if result != command.OK:
                self.log.trouble(f"The command for {shown(event.place)} {result}")

    def note(self, arrival: Arrival, status: Status, sha256: str | None = None, reason: str = "") -> None:
        before = self.known.get(arrival.place)
        known = Known(
            arrival.place,
            arrival.signature,
            self.fingerprint,
            status,
            sha256,
            reason.encode(errors="replace").decode(),
            now(),
        )
        self.on_result(arrival, status)
        if before and before._replace(since="") == known._replace(since=""):
            return
        self.known[arrival.place] = known
        self.state.note(known)
        named = reason if arrival.shown in reason else f"{arrival.shown}: {reason}"
        if status == "failed":
            self.state.add_event(status, arrival.place, None, {"reason": known.reason})
            self.log.trouble(f"failed: {named}")
        elif status == "delayed":
            self.log.trouble(f"to be tried again: {named}")
        elif status == "waiting":
            self.log.say(f"waiting: {named}")

    def _hash(self, arrival: Arrival) -> str | None:
        before = self.known.get(arrival.place)
        if before and before.sha256 and before.signature == arrival.signature:
            return before.sha256
        try:
            sha256 = arrival.input.sha256()
        except InputError as error:
            passing = may_pass(error, arrival.input) or not all(
                path.is_file() for path in arrival.input.paths
            )
            self.note(arrival, "delayed" if passing else "failed", reason=str(error))
            return None
        return None if arrival.has_changed() else sha256

    def _is_known(self, arrival: Arrival, sha256: str) -> bool:
        before, content = self.known.get(arrival.place), self.state.content(sha256)
        if before and (before.status, before.sha256, before.fingerprint) == (
            "failed",
            sha256,
            self.fingerprint,
        ):
            self.state.note(before._replace(signature=arrival.signature))
            return True
        if content is None or content.fingerprint != self.fingerprint:
            return False
        if before is None or before.sha256 != sha256:
            self.state.add_event("duplicate", arrival.place, sha256, {"of": content.name})
            told = f"duplicate: {arrival.shown}: has been reviewed already, as {content.name}"
            if content.folder.startswith(history.FOLDER):
                told += f", and was since overwritten. It is not made current again; see {content.folder}"
            self.log.say(told)
        self.note(arrival, "done", sha256)
        return True

    def _review(self, arrivals: dict[str, Arrival]) -> None:
        try:
            verify(self.plan.settings)
            # Read once, since a review may replace the very workbook that they are in.
            settings = replace(
                self.plan.settings, decided=load_decisions(self.plan.settings.decisions, shared=True)
            )
            run = Run(settings, self.plan.timeout, self.stop.is_set)
            folders = assign_folders(
                [each.input for each in arrivals.values()], self.plan.output, self.plan.settings
            )
        except SeddError as error:
            for sha256, arrival in arrivals.items():
                self.note(arrival, "delayed", sha256, str(error))
            return
        work = []
        for (sha256, arrival), folder in zip(arrivals.items(), folders, strict=True):
            try:
                history.keep(folder, sha256)
                work.append((arrival.input, folder, sha256))
            except OSError as error:
                self.note(arrival, "delayed", sha256, f"{folder}: cannot be copied to the history: {error}")
        outcomes = run.in_workers(work, self.plan.jobs)
        with closing(outcomes):
            for done, (outcome, (_, _, sha256)) in enumerate(zip(outcomes, work, strict=False), 1):
                self._record(arrivals[sha256], sha256, outcome)
                self.state.save()
                self.run_commands()
                if outcome.is_database_away:
                    self._put_off(arrivals, work[done:])
                    break

    def _put_off(self, arrivals: dict[str, Arrival], work: Sequence[Work]) -> None:
        """Each would wait as long for the database as the last one did."""
        for _, _, sha256 in () if self.stop.is_set() else work:
            self.note(arrivals[sha256 or ""], "delayed", sha256, "the database gives no answer")

    def _record(self, arrival: Arrival, sha256: str, outcome: Outcome) -> None:
        if outcome.rows is not None:
            history.flush(outcome.folder)
            self._record_review(arrival, sha256, outcome, outcome.rows)
        elif arrival.has_changed():
            self.note(arrival, "waiting", reason="changed while it was reviewed")
        elif not self.stop.is_set():
            self.note(arrival, "delayed" if outcome.may_pass else "failed", sha256, outcome.error or "")

    def _record_review(self, arrival: Arrival, sha256: str, outcome: Outcome, rows: Rows) -> None:
        state, folder = self.state, outcome.folder.name
        was_reviewed = state.content(sha256) is not None
        if (last := state.content_in(folder)) and last.sha256 != sha256:
            state.keep_content(
                last.sha256, last.fingerprint, last.name, history.place_for(folder, last.sha256)
            )
        number = state.keep_content(sha256, self.fingerprint, arrival.input.name, folder)
        own = rows.submissions(number)
        rivals = state.keep_submissions(number, own)
        rank = outcome.standing or Contest(rivals).standing(number)
        if rank.is_outdated:
            status = "outdated"
        else:
            status = "repeated" if was_reviewed else "superseding" if rank.supersedes else "new"
        counts = outcome.summary["counts"]
        self.totals.update(counts)
        details: dict[str, Any] = {
            "input": str(arrival.input.paths[0]),
            "sdgs": outcome.summary["sdgs"],
            "methods": sorted({each.method for each in own}),
            "counts": counts,
            "standing": rank.lines,
            "doubts": rank.doubts,
            "questions": open_questions(outcome.summary)[:MOST_QUESTIONS],
            "warnings": outcome.summary["warnings"][:_MOST_REJECTED],
            "rejected": _rejected(rows) if counts["rejected"] else [],
        }
        state.add_event(status, arrival.place, sha256, details, command_due=bool(self.plan.command))
        self.note(arrival, "done", sha256)
        asked = f"{count(counts['questions'], 'open question')}, " if counts.get("questions") else ""
        applied = len((outcome.summary["decisions"] or {}).get("applied_from_record", ()))
        decided = f"{count(applied, 'recorded decision')} applied, " * bool(applied)
        told = (
            f"{counts['results']} results, {counts['rejected']} rejected, {asked}{decided}written to {folder}"
        )
        self.log.say(f"{status}: {arrival.shown}: {'; '.join([told, *rank.lines])}")
        if outcome.layout:
            self.log.say(f"note: {arrival.shown}: its layout was worked out, and is in {outcome.layout}")
        for warning in (*outcome.summary["warnings"], *rank.doubts):
            self.log.say(f"warning: {arrival.shown}: {warning}")


def _rejected(rows: Rows) -> list[dict[str, Any]]:
    """The first few reasons for rejection, each with some of its samples and analytes."""
    tables = rows.tables
    reasons = pl.col("reasons").str.split(" | ")
    rejecting = reasons.list.filter(pl.element().str.starts_with("R: ")).list.join(" | ").replace("", None)
    return (
        tables["results"]
        .filter(pl.col("qualifier").str.starts_with("R"))
        .join(tables["analyses"].select("analysis_no", "sample_no"), on="analysis_no", maintain_order="left")
        .join(
            tables["samples"].select("sample_no", "sample_id", "method"),
            on="sample_no",
            maintain_order="left",
        )
        .join(
            tables["decisions"].select("result_no", "reason"),
            on="result_no",
            how="left",
            maintain_order="left",
        )
        .with_columns(analyte=pl.coalesce("analyte_name", "analyte_id", pl.lit("?")))
        .group_by("method", why=pl.coalesce("reason", rejecting, "reasons"), maintain_order=True)
        .agg(
            pl.col("sample_id", "analyte").unique(maintain_order=True).head(4),
            samples=pl.col("sample_id").n_unique(),
            analytes=pl.col("analyte").n_unique(),
            results=pl.len(),
        )
        .head(_MOST_REJECTED)
        .to_dicts()
    )
