"""What the watcher remembers between runs, in one SQLite file in the output folder."""

import json
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any, Literal, NamedTuple

from sedd._errors import SettingsError
from sedd._watch import log
from sedd.exporters.database.superseding.submission import Sample, Submission

FILE = ".sedd-watch.state"
# One script for each version of the file. Users keep theirs, so add to the end and change none.
_STEPS = (
    """
    CREATE TABLE inputs (
        place TEXT PRIMARY KEY, signature TEXT NOT NULL, fingerprint TEXT NOT NULL, status TEXT NOT NULL,
        sha256 TEXT, reason TEXT NOT NULL, since TEXT NOT NULL
    );
    CREATE TABLE contents (
        arrival INTEGER PRIMARY KEY, sha256 TEXT NOT NULL UNIQUE, fingerprint TEXT NOT NULL,
        name TEXT NOT NULL, folder TEXT NOT NULL
    );
    CREATE INDEX contents_folder ON contents (folder);
    CREATE TABLE submissions (
        sdg TEXT NOT NULL, laboratory_key TEXT NOT NULL, method_key TEXT NOT NULL, method TEXT NOT NULL,
        version TEXT, reported_date TEXT, result_count INTEGER NOT NULL,
        arrival INTEGER NOT NULL REFERENCES contents, PRIMARY KEY (sdg, laboratory_key, method_key, arrival)
    );
    CREATE INDEX submissions_arrival ON submissions (arrival);
    CREATE TABLE events (
        event_id INTEGER PRIMARY KEY, time TEXT NOT NULL, status TEXT NOT NULL, place TEXT NOT NULL,
        sha256 TEXT, details TEXT NOT NULL, command TEXT
    );
    CREATE INDEX events_command ON events (command);
    """,
    """
    ALTER TABLE submissions ADD COLUMN modified TEXT;
    ALTER TABLE submissions ADD COLUMN sdg_stated INTEGER;
    ALTER TABLE submissions ADD COLUMN first_day TEXT;
    ALTER TABLE submissions ADD COLUMN last_day TEXT;
    ALTER TABLE submissions ADD COLUMN samples TEXT;
    CREATE TABLE memory (name TEXT PRIMARY KEY, value TEXT NOT NULL);
    """,
)
_RIVALS = """
SELECT sdg, laboratory_key, method_key, method, version, reported_date, result_count, arrival, name, sha256,
  modified, sdg_stated, samples
FROM submissions JOIN contents USING (arrival)
WHERE (sdg = :sdg OR ((sdg_stated = 0 OR :stated = 0) AND last_day >= :first AND first_day <= :last))
  AND laboratory_key = :laboratory AND method_key = :method
"""
DUE = "due"  # an event's `command`, until it becomes what came of running it

Status = Literal["done", "failed", "delayed", "waiting"]


class Known(NamedTuple):
    """What last became of the files at one place in the inbox."""

    place: str
    signature: str
    fingerprint: str
    status: Status
    sha256: str | None
    reason: str
    since: str


class Content(NamedTuple):
    arrival: int
    sha256: str
    fingerprint: str
    name: str
    folder: str  # within the output folder


class Event(NamedTuple):
    event_id: int
    time: str
    status: str
    place: str
    details: dict[str, Any]
    command: str | None
    folder: str | None


@contextmanager
def opened(output: Path) -> Iterator["State"]:
    path = output / FILE
    with closing(sqlite3.connect(path, timeout=30)) as connection:
        try:
            (version,) = connection.execute("PRAGMA user_version").fetchone()
            if version > len(_STEPS):
                raise SettingsError(f"{path}: was written by a newer sedd-review. Upgrade this one.")
            for number, script in enumerate(_STEPS[version:], version + 1):
                connection.executescript(f"BEGIN; {script} PRAGMA user_version = {number}; COMMIT;")
            yield State(connection)
        except sqlite3.DatabaseError as error:
            if getattr(error, "sqlite_errorcode", None) not in (
                sqlite3.SQLITE_NOTADB,
                sqlite3.SQLITE_CORRUPT,
            ):
                raise
            raise SettingsError(
                f"{path}: is damaged. Delete it, and the inbox will be reviewed afresh."
            ) from None


class State:
    """Nothing is kept until `save`."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._run = connection.execute
        self.save = connection.commit

    def inputs(self) -> dict[str, Known]:
        return {row[0]: Known(*row) for row in self._run("SELECT * FROM inputs ORDER BY place")}

    def note(self, known: Known) -> None:
        self._run("INSERT OR REPLACE INTO inputs VALUES (?, ?, ?, ?, ?, ?, ?)", known)

    def forget(self, places: Iterable[str]) -> None:
        for place in places:
            self._run("DELETE FROM inputs WHERE place = ?", [place])

    def ask_for_fresh_reviews(self) -> None:
        self._run("UPDATE inputs SET fingerprint = ''")
        self._run("UPDATE contents SET fingerprint = ''")

    def content(self, sha256: str) -> Content | None:
        row = self._run("SELECT * FROM contents WHERE sha256 = ?", [sha256]).fetchone()
        return Content(*row) if row else None

    def content_in(self, folder: str) -> Content | None:
        row = self._run("SELECT * FROM contents WHERE folder = ?", [folder]).fetchone()
        return Content(*row) if row else None

    def keep_content(self, sha256: str, fingerprint: str, name: str, folder: str) -> int:
        """Its place in the order of arrival, which a fresh review does not change."""
        self._run(
            "INSERT INTO contents (sha256, fingerprint, name, folder) VALUES (?, ?, ?, ?) "
            "ON CONFLICT (sha256) DO UPDATE SET fingerprint = excluded.fingerprint, folder = excluded.folder",
            [sha256, fingerprint, name, folder],
        )
        return int(self._run("SELECT arrival FROM contents WHERE sha256 = ?", [sha256]).fetchone()[0])

    def keep_submissions(self, arrival: int, own: Sequence[Submission]) -> list[Submission]:
        """Gives them, and those of other deliverables that may be their rivals."""
        (first_seen,) = self._run(
            "SELECT min(modified) FROM submissions WHERE arrival = ?", [arrival]
        ).fetchone()
        own = [
            replace(each, modified=min(filter(None, (first_seen, each.modified)), default=None))
            for each in own
        ]
        self._run("DELETE FROM submissions WHERE arrival = ?", [arrival])
        found, rows, names = set(), [], ("sdg", "laboratory", "method", "stated", "first", "last")
        for each in own:
            days = [sample.collected[:10] for sample in each.samples or ()]
            # An undated sample may be of any day.
            span = (min(days), max(days)) if days and all(days) else ("", "~")
            subject = each.sdg, each.laboratory_key, each.method_key
            found |= set(
                self._run(_RIVALS, dict(zip(names, (*subject, each.sdg_stated, *span), strict=True)))
            )
            date = each.reported_date and each.reported_date.isoformat()
            facts = each.modified, each.sdg_stated, *span, json.dumps(each.samples)
            rows.append((*subject, each.method, each.version, date, each.result_count, arrival, *facts))
        for row in rows:
            self._run(f"INSERT INTO submissions VALUES ({', '.join('?' * len(row))})", row)
        return [*own, *map(_submission, found)]

    def recall(self, name: str) -> str | None:
        row = self._run("SELECT value FROM memory WHERE name = ?", [name]).fetchone()
        return row[0] if row else None

    def remember(self, name: str, value: str) -> None:
        if self.recall(name) != value:
            self._run("INSERT OR REPLACE INTO memory VALUES (?, ?)", [name, value])

    def add_event(
        self, status: str, place: str, sha256: str | None, details: dict[str, Any], command_due: bool = False
    ) -> None:
        self._run(
            "INSERT INTO events (time, status, place, sha256, details, command) VALUES (?, ?, ?, ?, ?, ?)",
            [log.now(), status, place, sha256, json.dumps(details), DUE if command_due else None],
        )

    def latest_events(self, most: int) -> list[Event]:
        return self._events("ORDER BY event_id DESC LIMIT ?", most)

    def commands_due(self) -> list[Event]:
        return self._events("WHERE command = ? ORDER BY event_id", DUE)

    def end_command(self, event: Event, result: str) -> None:
        self._run("UPDATE events SET command = ? WHERE event_id = ?", [result, event.event_id])

    def _events(self, clause: str, value: int | str) -> list[Event]:
        rows = self._run(
            "SELECT event_id, time, status, place, details, command, folder "
            f"FROM events LEFT JOIN contents USING (sha256) {clause}",
            [value],
        )
        return [Event(*row)._replace(details=json.loads(row[4])) for row in rows]


def _submission(row: tuple[Any, ...]) -> Submission:
    *_, stated, text = row
    samples = text and tuple(Sample(*each[:5], *map(tuple, each[5:])) for each in json.loads(text))
    date = row[5] and datetime.fromisoformat(row[5])
    return replace(
        Submission(*row),
        reported_date=date,
        sdg_stated=None if stated is None else bool(stated),
        samples=samples,
    )
