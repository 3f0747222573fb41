"""Lets watchers of one output folder take turns."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path


@contextmanager
def turn(output: Path) -> Iterator[bool]:
    """Whether it is this process's turn. SQLite's file lock ends with its process, on every system."""
    with closing(sqlite3.connect(output / ".sedd-watch.lock", timeout=0, isolation_level=None)) as lock:
        try:
            lock.execute("PRAGMA journal_mode = OFF")
            lock.execute("BEGIN EXCLUSIVE")
            held = True
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise
            held = False
        yield held
