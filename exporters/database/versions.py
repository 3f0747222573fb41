"""Creates the schema, and tells whether a database has this version of it. Only `upgrade` needs Alembic."""

from pathlib import Path

from sqlalchemy import Connection, inspect
from sqlalchemy.schema import CreateIndex, CreateTable

from sedd._errors import SettingsError
from sedd._version import VERSION

from . import record
from .schema import metadata
from .tables import REVISIONS
from .views import VIEWS, other_statements

REVISION = REVISIONS[-1]


def create_tables(connection: Connection) -> None:
    for table in metadata.tables.values():
        connection.execute(CreateTable(table))
    for statement in other_statements(REVISION):
        connection.exec_driver_sql(statement)


def create_indexes(connection: Connection) -> None:
    indexes = [index for table in metadata.tables.values() for index in table.indexes]
    for index in sorted(indexes, key=lambda each: str(each.name)):
        connection.execute(CreateIndex(index))


def revision(connection: Connection, shown: str) -> str | None:
    """None for a database that has none of our tables yet. Refuses one that this version cannot use."""
    inspector = inspect(connection)
    names = {name.lower() for name in (*inspector.get_table_names(), *inspector.get_view_names())}
    found = None
    if "alembic_version" in names:
        found = connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar()
    if found is None:
        if clashes := sorted(names & {*metadata.tables, *VIEWS}):
            raise SettingsError(
                f"{shown}: has a table named {clashes[0]} that sedd-review did not make. Name an empty database."
            )
        return None
    if not {"deliverables", "reviews"} <= names:
        raise SettingsError(f"{shown}: belongs to another program. Name an empty database.")
    if found not in REVISIONS:
        raise SettingsError(
            f"{shown}: its schema (revision {found}) is newer than sedd-review {VERSION} knows "
            f"(revision {REVISION}). Upgrade sedd-review. The database was not changed."
        )
    return str(found)


def require_current(connection: Connection, shown: str, *, create: bool) -> None:
    found = revision(connection, shown)
    if found is None and create:
        create_tables(connection)
        create_indexes(connection)
    elif found is None:
        raise SettingsError(f"{shown}: holds no reviews. Load some with `sedd review --db`.")
    elif found != REVISION:
        raise SettingsError(f"{shown}: its schema is the older revision {found}. Run `sedd db upgrade`.")


def upgrade(connection: Connection, shown: str) -> str | None:
    """Migrates within the caller's transaction, and gives the revision that was there before."""
    from alembic import command
    from alembic.config import Config

    found = revision(connection, shown)
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(Path(__file__).with_name("migrations")).replace("%", "%%"))
    command.upgrade(config, "head")
    if found == "0001":
        record.carry_over(connection)
    return found
