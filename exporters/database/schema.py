"""The tables of tables.py, for SQLAlchemy."""

from typing import Any

import sqlalchemy as sa
from sqlalchemy.schema import SchemaItem
from sqlalchemy.types import TypeEngine

from . import tables

metadata = sa.MetaData(
    naming_convention={"pk": "pk_%(table_name)s", "fk": "fk_%(table_name)s_%(referred_table_name)s"}
)
_TYPES: dict[str, TypeEngine[Any]] = {
    tables.TEXT: sa.Text(),
    tables.INTEGER: sa.Integer(),
    tables.DOUBLE: sa.Double(),
    tables.BOOLEAN: sa.Boolean(),
    tables.DATETIME: sa.DateTime(),
}


def _item(item: tables.Item) -> SchemaItem:
    if isinstance(item, tables.Column):
        return sa.Column(
            item.name,
            _TYPES[item.kind],
            nullable=not item.required,
            primary_key=item.is_key,
            autoincrement=False,
        )
    if isinstance(item, tables.Reference):
        return sa.ForeignKeyConstraint(item.columns, [f"{item.table}.{name}" for name in item.columns])
    return (
        sa.UniqueConstraint(*item.columns, name=item.name)
        if item.is_constraint
        else sa.Index(item.name, *item.columns)
    )


_made = {
    name: sa.Table(name, metadata, *map(_item, items), sqlite_with_rowid=False)
    for name, items in tables.TABLES.items()
}
deliverables, reviews, packages = _made["deliverables"], _made["reviews"], _made["packages"]
samples, analyses, results = _made["samples"], _made["analyses"], _made["results"]
qc_figures, decisions = _made["qc_figures"], _made["decisions"]
record, choices = _made["record"], _made["choices"]
