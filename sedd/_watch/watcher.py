"""The watcher's rounds: look, decide what is ready, take it in, write the digest."""

import hashlib
import os
import sqlite3
import time
from collections import Counter
from contextlib import closing
from datetime import datetime

from sedd._errors import InputError, OutputError, SeddError, SettingsError
from sedd._jobs.many import Run
from sedd._jobs.one import verify
from sedd._record import store
from sedd._watch import digest, state
from sedd._watch.changes import ticks
from sedd._watch.inbox import CUT_SHORT_WAIT, Arrival, Inbox
from sedd._watch.intake import Intake
from sedd._watch.log import Log, now
from sedd._watch.plan import Plan
from sedd._watch.state import State, Status
from sedd._watch.stop import Stop
from sedd.exporters.folder import is_untouched, tidy
from sedd.exporters.locks import locked

_FIRST_RETRY, _LONGEST_RETRY = 2.0, 120.0
_CHANGING = "is still being written"


class Watcher:
    def __init__(self, plan: Plan, stop: Stop) -> None:
        """Raises for a wrong setting. A database that is only away is waited for."""
        self.plan, self.stop, self.log = plan, stop, Log(plan.output)
        if not os.path.isdir(plan.inbox):  # noqa: PTH112 - unlike Path.is_dir, it never raises
            raise InputError(f"{plan.inbox}: there is no such folder")
        verify(plan.settings)
        self._database, database_file = None, None
        if plan.settings.database is not None:
            from sedd.exporters.database.connection import Database

            database = Database(plan.settings.database)
            database_file = database.file
            self._database = database.identity
        try:
            plan.output.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise OutputError(f"{plan.output}: cannot be written: {error.strerror or error}") from None
        try:
            Run(plan.settings, plan.timeout, stop.is_set)
        except OutputError as error:
            self.log.trouble(str(error))
        self.totals: Counter[str] = Counter()  # of the counts of this run's reviews
        self._inbox = Inbox(plan, database_file)
        self._started = now()
        self._first_event: int | None = None
        self._shown: object = None
        self._results: dict[str, Status] = {}
        self._retries: dict[tuple[str, str], tuple[float, float]] = {}  # when, and after how long a pause
        # Two watchers with different settings must not undo each other's work for ever.
        self._finished: dict[str, tuple[str, str]] = {}
        self._fingerprint = ""
        self._once = False

    def run_once(self) -> bool:
        """Whether everything that was ready could be reviewed."""
        self._once = True
        self.log.say(f"Looking once at {self.plan.inbox}")
        patience, waited = (CUT_SHORT_WAIT + 1) * self.plan.settle, 0.0
        try:
            while not self.stop.is_set():
                unsettled = self._round(is_last=waited >= patience)
                if unsettled is None:
                    self.log.trouble(f"Another watcher is writing to {self.plan.output}. Waiting for it.")
                elif not unsettled or waited >= patience:
                    break
                pause = min(1.0, max(0.05, self.plan.settle / 3))
                self.stop.sleep(pause)
                waited += pause * (unsettled is not None)
        except (SeddError, OSError, sqlite3.Error) as error:
            self.log.trouble(self._in_words(error))
            if isinstance(error, SettingsError):
                raise
            return False
        self._say_goodbye()
        return not {"failed", "delayed"} & set(self._results.values())

    def run(self) -> None:
        self.log.say(f"Watching {self.plan.inbox}")
        due = looked = 0.0
        with closing(ticks(self.plan, self._inbox.is_own, self.stop, self.log)) as changes:
            for changed in changes:
                if changed:
                    due = min(due, looked + 1)
                if time.monotonic() < due:
                    continue
                try:
                    soon = self._round() != 0
                except (SeddError, OSError, sqlite3.Error) as error:
                    if isinstance(error, SettingsError) and self._first_event is None:
                        raise
                    self.log.trouble(self._in_words(error))
                    soon = False
                looked = time.monotonic()
                due = looked + min(self.plan.interval, 1 if soon else self.plan.interval)
                due = min([due, *(when for when, _ in self._retries.values() if when > looked)])
        self._say_goodbye()

    def _round(self, is_last: bool = False) -> int | None:
        """How many inputs have yet to settle, or None if it is another watcher's turn."""
        with locked(self.plan.output / ".sedd-watch.lock") as is_ours:
            if not is_ours:
                return None
            with state.opened(self.plan.output) as memory:
                if self._first_event is None:
                    self._begin(memory)
                try:
                    return self._work(memory, is_last)
                finally:
                    self._tidy()

    def _tidy(self) -> None:
        with store.turn(self.plan.output):
            tidy(self.plan.output)

    def _begin(self, memory: State) -> None:
        if self.plan.again:
            memory.ask_for_fresh_reviews()
            memory.save()
        self._first_event = 1 + max((event.event_id for event in memory.latest_events(1)), default=0)

    def _work(self, memory: State, is_last: bool) -> int:
        self._tidy()
        self._fingerprint = self.plan.fingerprint(self._database, self._decisions(memory))
        looked, arrivals, known = time.monotonic(), self._inbox.look(), memory.inputs()
        memory.forget(known.keys() - {each.place for each in arrivals})
        intake = Intake(
            self.plan, memory, known, self._fingerprint, self.log, self.stop, self._count, self.totals
        )
        ready, unsettled = [], 0
        for arrival in arrivals:
            if not self._is_open(arrival, intake):
                continue
            if not self._inbox.has_settled(arrival, looked):
                unsettled += 1
                if is_last:
                    intake.note(arrival, "waiting", reason=_CHANGING)
            elif self._has_its_parts(arrival, intake):
                ready.append(arrival)
        intake.run_commands()
        intake.take(ready)
        memory.save()
        self._write_digest(memory)
        return unsettled + sum(arrival.has_changed() for arrival in ready)

    def _decisions(self, memory: State) -> str | None:
        """The SHA-256 of the decisions file as a person last left it. A review that rewrites it changes nothing."""
        if (path := self.plan.settings.decisions) is None:
            return None
        if not is_untouched(path) or memory.recall("decisions") is None:
            memory.remember("decisions", hashlib.sha256(path.read_bytes()).hexdigest())
            memory.save()
        return memory.recall("decisions")

    def _is_open(self, arrival: Arrival, intake: Intake) -> bool:
        known, current = intake.known.get(arrival.place), (arrival.signature, self._fingerprint)
        if known is None or known.signature != arrival.signature:
            return True
        if known.status in ("done", "failed"):
            if known.fingerprint == self._fingerprint:
                self._finished[arrival.place] = current
            return not known.fingerprint or self._finished.get(arrival.place) != current
        when, _ = self._retries.get((arrival.place, arrival.signature), (0.0, 0.0))
        return time.monotonic() >= when or known.fingerprint != self._fingerprint

    def _has_its_parts(self, arrival: Arrival, intake: Intake) -> bool:
        """An EDD that stays short of a file is at last reviewed as it is, or refused with the reason."""
        if not arrival.missing:
            return True
        known = intake.known.get(arrival.place)
        if known and known.signature == arrival.signature and known.status != "waiting":
            return True
        if not known or known.signature != arrival.signature or known.reason == _CHANGING:
            intake.note(arrival, "waiting", reason=f"lacks the EDD's {' and '.join(arrival.missing)}")
        since = datetime.fromisoformat(intake.known[arrival.place].since)
        return time.time() - since.timestamp() >= self.plan.wait_for_parts

    def _count(self, arrival: Arrival, status: Status) -> None:
        self._results[arrival.place] = status
        _, pause = self._retries.pop((arrival.place, arrival.signature), (0.0, _FIRST_RETRY / 2))
        if status == "delayed":
            pause = float("inf") if self._once else min(2 * pause, _LONGEST_RETRY)
            self._retries[arrival.place, arrival.signature] = (time.monotonic() + pause, pause)
        elif status != "waiting":
            self._finished[arrival.place] = (arrival.signature, self._fingerprint)

    def _write_digest(self, memory: State) -> None:
        open_inputs = [known for known in memory.inputs().values() if known.status != "done"]
        if (shown := (open_inputs, memory.latest_events(1))) != self._shown:
            events = memory.latest_events(digest.MOST_EVENTS)
            digest.write(self.plan, self._started, open_inputs, events, self._first_event or 0)
            self._shown = shown

    def _say_goodbye(self) -> None:
        counts = Counter(self._results.values())
        told = ", ".join(
            f"{counts[status]} {status}"
            for status in ("done", "failed", "delayed", "waiting")
            if counts[status]
        )
        self.log.say(f"{'Stopped' if self.stop.is_set() else 'Finished'}: {told or 'nothing new'}")

    def _in_words(self, error: Exception) -> str:
        if isinstance(error, OSError):
            return f"{error.filename or self.plan.output}: {error.strerror or error}"
        return f"{self.plan.output / state.FILE}: {error}" if isinstance(error, sqlite3.Error) else str(error)
