"""Where the record lies: one file for a whole output folder, and in each review's folder a copy of its part."""

import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from sedd._errors import OutputError
from sedd.engine.judging.record import UNREADABLE, Entry
from sedd.exporters.locks import locked

FILE, COPY = "review-record.sqlite", "record.jsonl"
_VERSION = 1
_SCHEMA = f"""
BEGIN;
CREATE TABLE IF NOT EXISTS entries (id TEXT PRIMARY KEY, entry TEXT NOT NULL);
CREATE TRIGGER IF NOT EXISTS no_update BEFORE UPDATE ON entries BEGIN SELECT RAISE(ABORT, 'only added to'); END;
CREATE TRIGGER IF NOT EXISTS no_delete BEFORE DELETE ON entries BEGIN SELECT RAISE(ABORT, 'only added to'); END;
PRAGMA user_version = {_VERSION};
COMMIT;
"""
_WAIT_SECONDS = 60
_RESTORE = "Restore it from a backup, or move it away to go on without it"


class Conflict(OutputError):
    """The record has been added to since it was read."""


@contextmanager
def turn(output: Path) -> Iterator[None]:
    """Held while the record is added to, and while a folder that shows it is put in place."""
    path = output / ".sedd-record.lock"
    try:
        with locked(path, _WAIT_SECONDS) as held:
            if not held:
                raise OutputError(f"{output}: another program has been writing to it for over a minute")
            yield
    except sqlite3.Error as error:
        raise OutputError(f"{path}: cannot be written: {error}") from None


def read(output: Path) -> list[Entry]:
    if not (output / FILE).exists():
        return []
    with _opened(output / FILE) as connection:
        return [Entry.parse(text) for (text,) in connection.execute("SELECT entry FROM entries")]


def add(output: Path, entries: Iterable[Entry]) -> None:
    """All of them or none, and on the disk by the time that it returns."""
    if rows := [(each.id, each.text()) for each in entries]:
        with _opened(output / FILE) as connection, connection:
            connection.executemany("INSERT OR IGNORE INTO entries VALUES (?, ?)", rows)


@contextmanager
def _opened(path: Path) -> Iterator[sqlite3.Connection]:
    try:
        with closing(sqlite3.connect(path, timeout=_WAIT_SECONDS)) as connection:
            (version,) = connection.execute("PRAGMA user_version").fetchone()
            if version > _VERSION:
                raise OutputError(f"{path}: was written by a newer sedd-review. Upgrade this one.")
            if not version:
                connection.executescript(_SCHEMA)
            yield connection
    except sqlite3.OperationalError as error:
        raise OutputError(f"{path}: the record of decisions cannot be used: {error}") from None
    except (sqlite3.Error, *UNREADABLE):
        raise OutputError(f"{path}: the record of decisions is damaged. {_RESTORE}.") from None


def read_copy(folder: Path) -> list[Entry]:
    path = folder / COPY
    try:
        return [Entry.parse(line) for line in path.read_text(encoding="utf-8-sig").splitlines() if line]
    except (FileNotFoundError, NotADirectoryError):
        return []
    except OSError as error:
        raise OutputError(f"{path}: cannot be read: {error.strerror or error}") from None
    except UNREADABLE:
        raise OutputError(f"{path}: the record of decisions is damaged. {_RESTORE}.") from None


def write_copy(folder: Path, entries: Iterable[Entry]) -> None:
    if text := "".join(each.text() + "\n" for each in entries):
        (folder / COPY).write_text(text, encoding="utf-8", newline="\n")
