"""review.sqlite: a database of one review. It is written without SQLAlchemy, which is slow to import."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from sedd._errors import OutputError

from ...engine.review import Review
from ..formats import WriteOptions
from . import bulk
from .rows import record_rows, rows_of
from .tables import REVISIONS, TABLES, Column, Index, Item, Reference
from .views import other_statements

FILE = "review.sqlite"


def write(review: Review, folder: Path, options: WriteOptions) -> None:
    rows = rows_of(review)
    try:
        with closing(sqlite3.connect(folder / FILE, isolation_level=None)) as connection:
            cursor = connection.cursor()
            # The file is thrown away if anything goes wrong, and so needs no journal.
            start = (
                "PRAGMA page_size = 8192",
                "PRAGMA journal_mode = OFF",
                "PRAGMA synchronous = OFF",
                "BEGIN",
            )
            for statement in (*start, *map(_create_table, TABLES), *other_statements(REVISIONS[-1])):
                cursor.execute(statement)
            cursor.execute(
                "INSERT INTO deliverables VALUES (1, :sha256, :name, :format, :stage, NULL)", rows.deliverable
            )
            bulk.insert_review(cursor, rows, rows.digest(), deliverable_id=1, review_id=1)
            bulk.insert(cursor, "record", record_rows(rows.entries))
            for statement in (*_create_indexes(), "COMMIT"):
                cursor.execute(statement)
    except sqlite3.OperationalError as error:
        raise OutputError(f"{folder.parent}: {FILE} cannot be written: {error}") from None


def _create_table(name: str) -> str:
    items = TABLES[name]
    columns = [each for each in items if isinstance(each, Column)]
    parts = [f"{each.name} {each.kind}{' NOT NULL' * each.required}" for each in columns]
    parts.append(
        f"CONSTRAINT pk_{name} PRIMARY KEY ({', '.join(each.name for each in columns if each.is_key)})"
    )
    parts += [text for each in items if (text := _constraint(name, each))]
    return f"CREATE TABLE {name} (\n  " + ",\n  ".join(parts) + "\n) WITHOUT ROWID"


def _constraint(table: str, item: Item) -> str | None:
    if isinstance(item, Column):
        return None
    columns = ", ".join(item.columns)
    if isinstance(item, Reference):
        return (
            f"CONSTRAINT fk_{table}_{item.table} FOREIGN KEY({columns}) REFERENCES {item.table} ({columns})"
        )
    return f"CONSTRAINT {item.name} UNIQUE ({columns})" if item.is_constraint else None


def _create_indexes() -> Iterator[str]:
    for table, items in TABLES.items():
        for each in items:
            if isinstance(each, Index) and not each.is_constraint:
                yield f"CREATE INDEX {each.name} ON {table} ({', '.join(each.columns)})"
