"""The database's copy of the record of decisions."""

from collections.abc import Iterable
from contextlib import closing

from sqlalchemy import Connection, select

from sedd._errors import OutputError

from ...engine.judging.recognition import carried_over
from ...engine.judging.record import UNREADABLE, Entry
from . import bulk
from .rows import record_rows
from .schema import record
from .views import DECIDED_RESULTS


def read(connection: Connection, known: Iterable[Entry] = ()) -> list[Entry]:
    """Those that are not `known` already."""
    ids = {each.id for each in known}
    if ids.issuperset(connection.scalars(select(record.c.entry_id))):
        return []
    try:
        found = connection.execute(select(*record.c["entry_id", "entry"])).all()
        return [Entry.parse(text) for name, text in found if name not in ids]
    except UNREADABLE:
        raise OutputError(
            "The database's table `record` has been altered. Restore it from a backup."
        ) from None


def add(connection: Connection, entries: Iterable[Entry]) -> None:
    if by_id := {each.id: each for each in entries}:
        held = set(connection.scalars(select(record.c.entry_id)))
        with closing(connection.connection.cursor()) as cursor:
            bulk.insert(cursor, "record", record_rows(each for each in by_id.values() if each.id not in held))


def carry_over(connection: Connection) -> None:
    """Takes in the decisions from before there was a record: for each deliverable, its last review that had any."""
    last = """
    SELECT f.sha256, f.name, MAX(v.review_id) FROM deliverables f JOIN reviews v ON v.deliverable_id = f.deliverable_id
    WHERE v.review_id IN (SELECT review_id FROM decisions) GROUP BY f.sha256, f.name
    """
    entries = [
        carried_over(sha256, name, dict(row))
        for sha256, name, review_id in connection.exec_driver_sql(last).all()
        for row in connection.exec_driver_sql(f"{DECIDED_RESULTS} AND review_id = {review_id:d}").mappings()
    ]
    add(connection, entries)
