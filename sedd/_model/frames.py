"""The columns of each frame, declared once.

There is one frame for each kind of SEDD node, whatever format was read. Each starts with:

    node    a number that is unique across all frames of the deliverable
    parent  the node that holds this one (null for a header)
    owner   the SamplePlusMethod or InstrumentQC that it is, or sits in (else null)
    file    the source file's name, with its path inside a zip
    line    the line, or the row of a table, where it starts

Then comes a snake_case column for each element. A number or a date also has `<column>_text`, the laboratory's
own spelling; the typed column is null where that could not be read. Text is trimmed, empty text is null, and a
valid value is in its standard spelling. Dates carry no zone: they are the clock times as written.
"""

from functools import cache

import polars as pl

from sedd.schemas.vocabulary import nodes

Schema = dict[str, pl.DataType]

PLACE: Schema = {
    "node": pl.UInt32(),
    "parent": pl.UInt32(),
    "owner": pl.UInt32(),
    "file": pl.String(),
    "line": pl.UInt32(),
}

# Elements or columns that the vocabulary lacks. `parent` is the node that holds them.
EXTRAS: Schema = PLACE | {"element": pl.String(), "text": pl.String()}

# What is wrong with the format. `severity` is "error" or "warning", and `code` is a short stable name.
# `node` is the node concerned, if any; `left_out` says that something could not be taken into the frames.
PROBLEMS: Schema = {
    "severity": pl.String(),
    "code": pl.String(),
    "file": pl.String(),
    "line": pl.UInt32(),
    "element": pl.String(),
    "message": pl.String(),
    "node": pl.UInt32(),
    "left_out": pl.Boolean(),
}

_TYPES: Schema = {"text": pl.String(), "number": pl.Float64(), "date": pl.Datetime("us")}


@cache
def schemas() -> dict[str, Schema]:
    """Each frame's name and its columns."""
    declared: dict[str, Schema] = {}
    for node in nodes().values():
        schema = dict(PLACE)
        for element in node.elements.values():
            schema[element.column] = _TYPES[element.kind]
            if element.kind != "text":
                schema[f"{element.column}_text"] = pl.String()
        declared[node.frame] = schema
    declared["header"]["stage"] = pl.String()  # "1", "2a", "2b" or "3"
    return declared | {"extras": EXTRAS, "problems": PROBLEMS}


@cache
def _null(dtype: pl.DataType) -> pl.Expr:
    return pl.lit(None, dtype)


def with_derived(frame: pl.DataFrame, **columns: pl.Expr | str) -> pl.DataFrame:
    """`with_columns` for long expressions: a part that they repeat is worked out once."""
    return frame.lazy().with_columns(**columns).collect(engine="in-memory")


def conform(frame: pl.DataFrame, schema: Schema) -> pl.DataFrame:
    """Exactly the schema's columns: cast where present, null where not."""
    present = {series.name: series.dtype for series in frame.get_columns() if series.name in schema}
    if not present:
        return pl.DataFrame(schema=schema).clear(frame.height)
    # Most of a node's elements are never filled, and a literal takes no room, even after a filter or a join.
    changed = (
        (pl.col(name).cast(dtype) if name in present else _null(dtype).alias(name))
        for name, dtype in schema.items()
        if name not in present or present[name] != dtype
    )
    return frame.with_columns(changed)[list(schema)]
