"""Loads a review into a project's database, in one transaction."""

import polars as pl
from sqlalchemy import Column, Connection, func, select

from sedd._version import VERSION

from . import bulk, versions
from .connection import Database
from .rows import Rows
from .schema import deliverables, packages, reviews
from .superseding import Standing, Submission, current, standing


def prepare(database: Database) -> None:
    """Creates the tables if there are none, and raises what a load would."""
    with database.writing() as connection:
        versions.require_current(connection, database.shown, create=True)


def load(database: Database, rows: Rows) -> Standing:
    """Changes nothing if the deliverable's latest review found the same."""
    digest = rows.digest()
    with database.writing() as connection:
        versions.require_current(connection, database.shown, create=True)
        deliverable_id = _deliverable_id(connection, rows)
        is_its_latest = (reviews.c.deliverable_id == deliverable_id) & reviews.c.is_latest
        latest = connection.execute(
            select(reviews.c.review_id, reviews.c.digest).where(is_its_latest)
        ).first()
        sdgs = set(rows.tables["packages"]["sdg"].str.replace_all("\0", "\ufffd", literal=True))
        if latest is None or latest.digest != digest:
            if latest is not None:
                # Under other criteria a deliverable may fall into other packages, and leave these to a rival.
                sdgs |= set(connection.scalars(select(packages.c.sdg).filter_by(review_id=latest.review_id)))
                connection.execute(reviews.update().where(is_its_latest).values(is_latest=False))
                connection.execute(
                    packages.update().filter_by(review_id=latest.review_id).values(is_current=False)
                )
            insert_review(connection, rows, digest, deliverable_id, _next(connection, reviews.c.review_id))
        rivals = [each for sdg in sorted(sdgs) for each in _settle(connection, sdg)]
    others = [each for each in rivals if each.arrival != deliverable_id]
    return standing(rows.submissions(deliverable_id), others)


def insert_review(
    connection: Connection, rows: Rows, digest: str, deliverable_id: int, review_id: int
) -> None:
    own = {"deliverable_id": deliverable_id, "digest": digest, "product_version": VERSION}
    latest = {"validation_label": rows.validation_label, "is_latest": True}
    bulk.insert(connection, "reviews", pl.DataFrame([own | latest]), review_id)
    for table, frame in rows.tables.items():
        bulk.insert(
            connection,
            table,
            frame.with_columns(is_current=True) if table == "packages" else frame,
            review_id,
        )


def _deliverable_id(connection: Connection, rows: Rows) -> int:
    found = connection.scalar(
        select(deliverables.c.deliverable_id).filter_by(sha256=rows.deliverable["sha256"])
    )
    if found is None:
        found = _next(connection, deliverables.c.deliverable_id)
        connection.execute(deliverables.insert().values(deliverable_id=found, **rows.deliverable))
    return int(found)


def _next(connection: Connection, key: Column[int]) -> int:
    """Unlike a sequence, this leaves no gap after a load that was rolled back."""
    return (connection.scalar(select(func.max(key))) or 0) + 1


def _settle(connection: Connection, sdg: str) -> list[Submission]:
    """Marks the current package of each laboratory and method of this SDG, and gives all that competed."""
    described = (packages.c[name] for name in Submission._fields if name in packages.c)
    query = (
        select(
            *packages.c["review_id", "package_no", "is_current"],
            *described,
            *deliverables.c["deliverable_id", "name"],
        )
        .select_from(packages.join(reviews).join(deliverables))
        .where(packages.c.sdg == sdg, reviews.c.is_latest)
    )
    found = {Submission(*row[3:]): row for row in connection.execute(query)}
    winners = set(current(found).values())
    for submission, row in found.items():
        if row.is_current != (submission in winners):
            marked = packages.update().filter_by(review_id=row.review_id, package_no=row.package_no)
            connection.execute(marked.values(is_current=submission in winners))
    return list(found)
