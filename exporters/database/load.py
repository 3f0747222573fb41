"""Loads a review into a project's database, in one transaction."""

from contextlib import closing

from sqlalchemy import Column, Connection, func, select

from sedd._errors import OutputError

from ...engine.judging.record import Entry, Record
from . import bulk, record, versions
from .connection import Database
from .rows import Rows
from .schema import deliverables, packages, reviews, samples
from .superseding.contest import Standing
from .superseding.stored import settle


class Behind(OutputError):
    """The database holds decisions that the review lacks."""


def prepare(database: Database) -> tuple[Entry, ...]:
    """Creates the tables if there are none, raises what a load would, and gives the record of decisions."""
    with database.writing() as connection:
        versions.require_current(connection, database.shown, create=True)
        return tuple(record.read(connection))


def load(database: Database, rows: Rows) -> Standing:
    """Changes nothing if the deliverable's latest review found the same."""
    digest = rows.digest()
    with database.writing() as connection:
        versions.require_current(connection, database.shown, create=True)
        sha256 = rows.deliverable["sha256"]
        if rows.scope and Record.of(record.read(connection, rows.entries), sha256, rows.scope).entries:
            raise Behind(f"{database.shown}: has been given decisions on it meanwhile")
        record.add(connection, rows.entries)
        deliverable_id = _deliverable_id(connection, rows)
        is_its_latest = (reviews.c.deliverable_id == deliverable_id) & reviews.c.is_latest
        latest = connection.execute(
            select(reviews.c.review_id, reviews.c.digest).where(is_its_latest)
        ).first()
        # Under other criteria a deliverable may fall into other packages, and leave its last ones to a rival.
        touched = [latest.review_id] if latest else []
        if latest is None or latest.digest != digest:
            connection.execute(reviews.update().where(is_its_latest).values(is_latest=False))
            for table in (packages, samples):
                connection.execute(
                    table.update().where(table.c.review_id.in_(touched)).values(is_current=False)
                )
            touched.append(_next(connection, reviews.c.review_id))
            with closing(connection.connection.cursor()) as cursor:
                bulk.insert_review(cursor, rows, digest, deliverable_id, touched[-1])
        return settle(connection, touched).standing(deliverable_id)


def _deliverable_id(connection: Connection, rows: Rows) -> int:
    is_it = deliverables.c.sha256 == rows.deliverable["sha256"]
    found = connection.scalar(select(deliverables.c.deliverable_id).where(is_it))
    if found is None:
        found = _next(connection, deliverables.c.deliverable_id)
        connection.execute(deliverables.insert().values(deliverable_id=found, **rows.deliverable))
    if rows.modified:
        # A later copy of an old file is no newer for that.
        is_earlier = deliverables.c.modified.is_(None) | (deliverables.c.modified > rows.modified)
        connection.execute(deliverables.update().where(is_it, is_earlier).values(modified=rows.modified))
    return int(found)


def _next(connection: Connection, key: Column[int]) -> int:
    """Unlike a sequence, this leaves no gap after a load that was rolled back."""
    return (connection.scalar(select(func.max(key))) or 0) + 1
