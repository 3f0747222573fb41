"""Puts a frame into a table by the driver's quickest way, inside the caller's transaction."""

import io
import sqlite3
from math import nan
from typing import Any

import polars as pl

from sedd._version import VERSION

from .rows import Rows

_ROWS_AT_ONCE = 2_000  # their cells fit in the processor's cache
_LONG = 20_000  # rows
_SQLITE_PARAMETERS = 999  # the least that any build of SQLite allows in a statement


def insert_review(cursor: Any, rows: Rows, digest: str, deliverable_id: int, review_id: int) -> None:
    own = {"deliverable_id": deliverable_id, "digest": digest, "product_version": VERSION}
    latest = {"validation_label": rows.validation_label, "is_latest": True}
    insert(cursor, "reviews", pl.DataFrame([own | latest]), review_id)
    for table, frame in rows.tables.items():
        is_ranked = table in ("packages", "samples")
        insert(cursor, table, frame.with_columns(is_current=True) if is_ranked else frame, review_id)


def insert(cursor: Any, table: str, frame: pl.DataFrame, review_id: int | None = None) -> None:
    if not frame.is_empty():
        (_insert_sqlite if isinstance(cursor, sqlite3.Cursor) else _copy)(cursor, table, frame, review_id)


def _insert_sqlite(cursor: Any, table: str, frame: pl.DataFrame, review_id: int | None) -> None:
    # Python's driver binds None and booleans several times more slowly than numbers and text. NaN is stored as NULL.
    frame = frame.select(column.name for column in frame if column.null_count() < frame.height).with_columns(
        pl.col(pl.Boolean).cast(pl.Int8), pl.selectors.datetime().dt.to_string("%Y-%m-%d %H:%M:%S")
    )
    own = f"{review_id}, " * bool(review_id)
    start = f"INSERT INTO {table} ({'review_id, ' * bool(review_id)}"
    if not (shared := _repeating(frame)):
        _bind(cursor, f"{start}{', '.join(frame.columns)}) VALUES {{}}", frame, own)
        return
    # Binding a value costs more than SQLite's looking it up, so what many rows share is bound once.
    kinds = frame[shared].unique(maintain_order=True).with_row_index("kind")
    found = frame[shared].join(kinds, on=shared, how="left", nulls_equal=True, maintain_order="left")
    rest = frame.drop(shared)
    cursor.execute(f"CREATE TEMP TABLE kinds (kind INTEGER PRIMARY KEY, {', '.join(shared)})")
    _bind(cursor, "INSERT INTO temp.kinds VALUES {}", kinds)
    values = ", ".join([*shared, *(f"column{place + 2}" for place in range(rest.width))])
    rows = f"SELECT {own}{values} FROM (VALUES {{}}) CROSS JOIN temp.kinds ON kind = column1"
    _bind(cursor, f"{start}{', '.join([*shared, *rest.columns])}) {rows}", found[["kind"]].hstack(rest))
    cursor.execute("DROP TABLE temp.kinds")


def _repeating(frame: pl.DataFrame) -> list[str]:
    """The columns of a long table that have few combinations between them, judged from some of its rows."""
    if frame.height < _LONG:
        return []
    some = frame.sample(_LONG // 10, seed=0)
    shared: list[str] = []
    for name in sorted(some.columns, key=lambda name: some[name].n_unique()):
        if some[[*shared, name]].n_unique() < some.height / 4:
            shared.append(name)
    return shared if len(shared) > 2 else []


def _bind(cursor: Any, statement: str, frame: pl.DataFrame, fixed: str = "") -> None:
    """Runs the statement with many rows at a time in the place of its {}. Each row starts with `fixed`."""
    row = f"({fixed}{', '.join('?' * frame.width)})"
    together = _SQLITE_PARAMETERS // frame.width
    step = together * frame.width
    for part in frame.iter_slices(_ROWS_AT_ONCE - _ROWS_AT_ONCE % together):
        cells: list[object] = [None] * (part.height * part.width)
        for place, column in enumerate(part):
            values = column.to_list()
            cells[place :: part.width] = (
                [nan if each is None else each for each in values] if column.has_nulls() else values
            )
        whole = len(cells) - len(cells) % step
        if whole:
            many = statement.format(",".join([row] * together))
            cursor.executemany(many, (cells[at : at + step] for at in range(0, whole, step)))
        if whole < len(cells):
            cursor.executemany(statement.format(row), part.slice(whole // frame.width).rows())


def _copy(cursor: Any, table: str, frame: pl.DataFrame, review_id: int | None) -> None:
    # PostgreSQL's text cannot hold a NUL.
    frame = frame.with_columns(pl.col(pl.String).str.replace_all("\0", "\ufffd", literal=True))
    frame = frame.with_columns(review_id=review_id) if review_id else frame
    with cursor.copy(f"COPY {table} ({', '.join(frame.columns)}) FROM STDIN (FORMAT csv)") as copy:
        for part in frame.iter_slices(_ROWS_AT_ONCE):
            text = io.BytesIO()
            part.write_csv(text, include_header=False, datetime_format="%Y-%m-%d %H:%M:%S")
            copy.write(text.getvalue())
