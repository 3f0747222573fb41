"""Opens the database that a URL names. No password gets past this module, in a message or otherwise."""

import socket
import sqlite3
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path
from threading import Thread
from typing import Any, TypeVar

import polars as pl
from sqlalchemy import URL, Connection, Engine, NullPool, Select, create_engine
from sqlalchemy.exc import ArgumentError, SQLAlchemyError

from sedd._errors import OutputError, SettingsError

from . import address as addresses

T = TypeVar("T")
_WAIT_SECONDS = 120  # for another loader
_GRACE_SECONDS = 3  # for work that is under way when a stop is asked for
_LOADING_LOCK = int.from_bytes(b"sedd")
_ABOUT_THE_DATA = ("22", "54")  # PostgreSQL's classes of error for a value that it cannot hold
_TYPES: dict[type, pl.DataType] = {
    str: pl.String(),
    int: pl.Int64(),
    float: pl.Float64(),
    bool: pl.Boolean(),
    datetime: pl.Datetime("us"),
}
_DEFAULTS = {
    "connect_timeout": "10",
    "application_name": "sedd-review",
    "keepalives_idle": "30",
    "keepalives_interval": "10",
}


class Unstorable(OutputError):
    """The database will never take these rows."""


class Silent(OutputError):
    """The database gave no answer in time."""


class Database:
    def __init__(self, address: str | Path) -> None:
        url = (
            URL.create("sqlite", database=str(address))
            if isinstance(address, Path)
            else addresses.parse(address)
        )
        self._url = url
        self.file = Path(url.database or "") if url.drivername == "sqlite" else None
        self.shown = str(self.file or addresses.shown(url))
        self.name = self.file.name if self.file else self.shown.rpartition("/")[2] or self.shown
        self._engine = _engine(url)
        self._sockets: set[int] = set()

    @property
    def identity(self) -> str:
        return str(self.file.resolve()) if self.file else addresses.identity(self._url)

    def within(self, work: Callable[[], T], seconds: float | None, stopped: Callable[[], bool]) -> T:
        """Gives up on work that outlasts its time, a stop or Ctrl-C. A driver waits for a silent server for ever."""
        answer: Future[T] = Future()

        def attempt() -> None:
            try:
                answer.set_result(work())
            except BaseException as error:
                answer.set_exception(error)

        began, end = time.monotonic(), time.monotonic() + (seconds or float("inf"))
        Thread(target=attempt, daemon=True).start()
        try:
            while not wait([answer], 0.1).done and time.monotonic() < end:
                end = min(end, time.monotonic() + _GRACE_SECONDS) if stopped() else end
            if answer.done():
                return answer.result()
            raise Silent(f"{self.shown}: the database gave no answer in {time.monotonic() - began:.0f} s")
        finally:
            self._hang_up()

    def _hang_up(self) -> None:
        """Ends the wait of a thread that was given up on, and with it the transaction."""
        for number in list(self._sockets):
            with suppress(OSError):
                line = socket.socket(fileno=number)
                try:
                    line.shutdown(socket.SHUT_RDWR)
                finally:
                    line.detach()

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """One transaction. Writers take turns, so each sees all that the last one did."""
        if self.file:
            with suppress(OSError):  # opening the file will say what is wrong
                self.file.parent.mkdir(parents=True, exist_ok=True)
        with self._connected() as connection:
            if self.file:
                connection.exec_driver_sql("PRAGMA foreign_keys = ON")
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            else:
                connection.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL READ COMMITTED")
                # The second frees the lock of a loader that the network has cut off.
                for limit in ("lock_timeout", "idle_in_transaction_session_timeout"):
                    connection.exec_driver_sql(f"SET LOCAL {limit} = '{_WAIT_SECONDS}s'")
                connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_LOADING_LOCK})")
            yield connection
            connection.commit()

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """Sees one state of the database, whatever is loaded meanwhile."""
        if self.file and not self.file.is_file():
            raise SettingsError(f"{self.shown}: no such database")
        with self._connected() as connection:
            snapshot = "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY"
            connection.exec_driver_sql("BEGIN" if self.file else snapshot)
            yield connection

    @contextmanager
    def _connected(self) -> Iterator[Connection]:
        try:
            with self._engine.connect() as connection:
                numbers = set() if self.file else {connection.connection.fileno()}
                self._sockets |= numbers
                try:
                    yield connection
                finally:
                    self._sockets -= numbers
        except (SQLAlchemyError, self._engine.dialect.loaded_dbapi.Error, UnicodeError) as error:
            cause = getattr(error, "orig", None) or error
            if getattr(cause, "sqlite_errorcode", None) == sqlite3.SQLITE_NOTADB:
                raise SettingsError(f"{self.shown}: is not a SQLite database") from None
            words = addresses.without_secrets(str(cause), self._url).strip().partition("\n")[0]
            if (getattr(cause, "sqlstate", None) or "").startswith(_ABOUT_THE_DATA):
                hint = "A sample's, an analyte's or the SDG's ID is too long. " * ("index row" in words)
                raise Unstorable(f"{self.shown}: the database cannot hold it. {hint}({words})") from None
            raise OutputError(f"{self.shown}: the database cannot be used: {words}") from None


def fetch(connection: Connection, query: Select[*tuple[Any, ...]]) -> pl.DataFrame:
    schema = {name: _TYPES[column.type.python_type] for name, column in query.selected_columns.items()}
    found = connection.execute(query.execution_options(yield_per=20_000))
    parts = [pl.DataFrame(list(zip(*rows, strict=True)), schema, orient="col") for rows in found.partitions()]
    return pl.concat([pl.DataFrame(schema=schema), *parts])


def _engine(url: URL) -> Engine:
    if url.drivername == "sqlite":
        # Left to itself, the driver would begin transactions late and leave CREATE outside them.
        arguments = {"timeout": _WAIT_SECONDS, "isolation_level": None}
        return create_engine(url, poolclass=NullPool, connect_args=arguments)
    url = url.update_query_dict({name: value for name, value in _DEFAULTS.items() if name not in url.query})
    try:
        return create_engine(url, poolclass=NullPool, connect_args={"client_encoding": "utf8"})
    except ImportError:
        raise SettingsError('PostgreSQL needs its driver: pip install "psycopg[binary]"') from None
    except (ArgumentError, ValueError):
        raise SettingsError(f"The database's URL cannot be read. {addresses.FORMS}") from None
