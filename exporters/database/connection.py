"""Opens the database that a URL names. No password gets past this module, in a message or otherwise."""

import re
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import quote

from sqlalchemy import URL, Connection, Engine, NullPool, create_engine, make_url
from sqlalchemy.exc import ArgumentError, SQLAlchemyError

from sedd._errors import OutputError, SettingsError

_FORMS = "Write sqlite:///project.sqlite or postgresql://user@host/database."
_SECRET_OPTIONS = ("password", "sslpassword")
_WAIT_SECONDS = 120  # for another loader
_LOADING_LOCK = int.from_bytes(b"sedd")


class Database:
    def __init__(self, address: str | Path) -> None:
        url = URL.create("sqlite", database=str(address)) if isinstance(address, Path) else _parse(address)
        self._url = url
        self.file = Path(url.database or "") if url.drivername == "sqlite" else None
        bare = url.difference_update_query(_SECRET_OPTIONS).set(drivername=url.get_backend_name())
        self.shown = str(self.file or bare._replace(password=None).render_as_string())
        self.name = self.file.name if self.file else url.database or self.shown
        self._engine = _engine(url)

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
                connection.exec_driver_sql(f"SET LOCAL lock_timeout = '{_WAIT_SECONDS}s'")
                connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_LOADING_LOCK})")
            yield connection
            connection.commit()

    @contextmanager
    def drafting(self) -> Iterator[Connection]:
        """For a new SQLite file that is thrown away if anything goes wrong, and so needs no journal."""
        with self._connected() as connection:
            for statement in ("PRAGMA journal_mode = OFF", "PRAGMA synchronous = OFF", "BEGIN"):
                connection.exec_driver_sql(statement).close()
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
                yield connection
        except (SQLAlchemyError, self._engine.dialect.loaded_dbapi.Error) as error:
            cause = getattr(error, "orig", None) or error
            if getattr(cause, "sqlite_errorcode", None) == sqlite3.SQLITE_NOTADB:
                raise SettingsError(f"{self.shown}: is not a SQLite database") from None
            words = self._without_secrets(str(cause)).strip().partition("\n")[0]
            raise OutputError(f"{self.shown}: the database cannot be used: {words}") from None

    def _without_secrets(self, text: str) -> str:
        options = (each for name in _SECRET_OPTIONS for each in self._url.normalized_query.get(name, ()))
        for secret in filter(None, (self._url.password, *options)):
            text = text.replace(secret, "***").replace(quote(secret, safe=""), "***")
        return text


def _parse(address: str) -> URL:
    """An address that is refused is not repeated: there is no telling which part of it is the password."""
    if "://" not in address and address.lower().endswith((".sqlite", ".sqlite3", ".db")):
        return URL.create("sqlite", database=address)
    try:
        url = make_url(address)
    except (ArgumentError, ValueError):
        raise SettingsError(f"The database's URL cannot be read. {_FORMS}") from None
    if url.get_backend_name() == "sqlite":
        if url.database in (None, "", ":memory:") or url.host or url.username or url.password:
            raise SettingsError(f"The database's URL names no file. {_FORMS}")
        return URL.create("sqlite", database=url.database)
    if url.get_backend_name() not in ("postgresql", "postgres"):
        raise SettingsError(f"The database must be SQLite or PostgreSQL. {_FORMS}")
    if re.search(r"://[^:/]*:[^@]*@.*@", address):
        raise SettingsError("The database's URL has more than one @. In a password, write @ as %40.")
    return url.set(drivername="postgresql+psycopg")


def _engine(url: URL) -> Engine:
    if url.drivername == "sqlite":
        # Left to itself, the driver would begin transactions late and leave CREATE outside them.
        arguments = {"timeout": _WAIT_SECONDS, "isolation_level": None}
        return create_engine(url, poolclass=NullPool, connect_args=arguments)
    defaults = {"connect_timeout": "10", "application_name": "sedd-review"}
    url = url.update_query_dict({name: value for name, value in defaults.items() if name not in url.query})
    try:
        return create_engine(url, poolclass=NullPool, connect_args={"client_encoding": "utf8"})
    except ImportError:
        raise SettingsError('PostgreSQL needs its driver: pip install "psycopg[binary]"') from None
    except ArgumentError:
        raise SettingsError(f"The database's URL cannot be read. {_FORMS}") from None
