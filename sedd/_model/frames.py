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

from collections.abc import Callable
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
_LONG = 5_000  # rows. In a shorter column, finding the distinct values costs more than it saves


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


def with_derived(frame: pl.DataFrame, **columns: pl.Expr | str) -> pl.DataFrame:
    """`with_columns` for long expressions: a part that they repeat is worked out once."""
    return frame.lazy().with_columns(**columns).collect(engine="in-memory")


def distinct(series: pl.Series) -> pl.Series:
    """As `unique`, in no order, at a sixth of its fixed cost."""
    return series.alias("value").value_counts().to_series()


def turn(row: str, *keys: str | pl.Expr) -> pl.Expr:
    """How many earlier rows have the same keys. `row` is any column of numbers that no two rows share."""
    group = pl.col(row).min().over(keys)  # counting with `over` would work through the groups one by one
    return group.rank("ordinal") - group.rank("min")


def each_distinct(series: pl.Series, work_out: Callable[[pl.Series], pl.Series]) -> pl.Series:
    """`work_out(series)`, for a function of one cell at a time. A long column has few values, each done once."""
    if len(series) < _LONG or len(values := series.unique()) > len(series) / 2:
        return work_out(series)
    answers = pl.DataFrame({"value": values, "answer": work_out(values)})
    if answers["answer"].equals(values, check_dtypes=True):
        return series
    found = series.to_frame("value").join(
        answers, on="value", how="left", nulls_equal=True, maintain_order="left"
    )
    return found["answer"].alias(series.name)


def with_each_distinct(frame: pl.DataFrame, /, **columns: pl.Expr) -> pl.DataFrame:
    """`with_columns` for costly expressions of a row's own text. Rows that are alike in it are done once."""
    if frame.height < _LONG:
        return frame.with_columns(**columns)
    keys = sorted({name for each in columns.values() for name in each.meta.root_names()})
    answers = (
        frame.select(keys)
        .unique()
        .with_columns(answer=pl.struct(each.alias(name) for name, each in columns.items()))
    )
    found = frame.select(keys).join(answers, on=keys, how="left", nulls_equal=True, maintain_order="left")
    return frame.with_columns(found["answer"].struct.unnest())


def slimmed(frame: pl.DataFrame) -> pl.DataFrame:
    """In a long frame, a column of one value becomes a literal, which no filter, sort or join has to copy."""
    if frame.height <= _LONG:
        return frame
    nulls, text = frame.null_count().row(0, named=True), pl.col(pl.String)
    alike = frame.select(text.eq_missing(text.first()).all())
    return frame.with_columns(
        pl.lit(None if nulls[name] else frame[name][0], dtype).alias(name)
        for name, dtype in frame.schema.items()
        if nulls[name] == frame.height or (name in alike and alike[name][0])
    )


def conform(frame: pl.DataFrame | None, name: str) -> pl.DataFrame:
    """Exactly the columns of the frame of this name: cast where present, null where not."""
    if frame is None or frame.is_empty():
        return _empty(name).clone()
    present, schema = frame.schema, schemas()[name]
    return frame.select(
        null if column not in present else column if present[column] == dtype else pl.col(column).cast(dtype)
        for (column, dtype), null in zip(schema.items(), _nulls(name), strict=True)
    )


@cache
def _empty(name: str) -> pl.DataFrame:
    return pl.select(_nulls(name)).clear()


@cache
def _nulls(name: str) -> list[pl.Expr]:
    # Most of a node's elements are never filled, and a literal takes no room, even after a filter or a join.
    literals = {dtype: pl.lit(None, dtype) for dtype in set(schemas()[name].values())}
    return [literals[dtype].alias(column) for column, dtype in schemas()[name].items()]
