"""review.sqlite: a database of one review."""

from pathlib import Path

from ...engine.review import Review
from ..formats import WriteOptions
from . import versions
from .connection import Database
from .load import insert_review
from .rows import rows_of
from .schema import deliverables


def write(review: Review, folder: Path, options: WriteOptions) -> None:
    rows = rows_of(review)
    with Database(folder / "review.sqlite").drafting() as connection:
        versions.create_tables(connection)
        connection.execute(deliverables.insert().values(deliverable_id=1, **rows.deliverable))
        insert_review(connection, rows, rows.digest(), deliverable_id=1, review_id=1)
        versions.create_indexes(connection)
