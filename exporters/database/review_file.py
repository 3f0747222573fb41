"""review.sqlite: a database of one review."""

from pathlib import Path

from sedd.engine.review import Review
from sedd.exporters.database import versions
from sedd.exporters.database.connection import Database
from sedd.exporters.database.load import insert_review
from sedd.exporters.database.rows import rows_of
from sedd.exporters.database.schema import deliverables
from sedd.exporters.formats import WriteOptions


def write(review: Review, folder: Path, options: WriteOptions) -> None:
    rows = rows_of(review)
    with Database(folder / "review.sqlite").drafting() as connection:
        versions.create_tables(connection)
        connection.execute(deliverables.insert().values(deliverable_id=1, **rows.deliverable))
        insert_review(connection, rows, rows.digest(), deliverable_id=1, review_id=1)
        versions.create_indexes(connection)
