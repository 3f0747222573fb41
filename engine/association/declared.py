"""How a frame declares its columns. The tests compare every frame that is handed on with its declaration.

LEVELS = columns(pick(RUNS, "analysis", "scope"), series=Id("the first level of the same mixture"))

@once
@declares(LEVELS)
def levels(context: Context) -> pl.DataFrame: ...
"""

from collections.abc import Callable, Mapping
from functools import partial, wraps
from typing import NamedTuple, ParamSpec, TypeVar, cast

import polars as pl

P = ParamSpec("P")
Frames = TypeVar("Frames", bound=pl.DataFrame | tuple[pl.DataFrame, ...])


class Column(NamedTuple):
    dtype: pl.DataType
    meaning: str


Columns = Mapping[str, Column]

Id = partial(Column, pl.UInt32())  # a node of the deliverable, or the number of a group
Count = partial(Column, pl.UInt32())
Integer = partial(Column, pl.Int64())
Number = partial(Column, pl.Float64())
Text = partial(Column, pl.String())
Flag = partial(Column, pl.Boolean())
Moment = partial(Column, pl.Datetime("us"))
Day = partial(Column, pl.Date())

# The tests put their comparison here. A user's review has none.
inspectors: list[Callable[[str, Columns, pl.DataFrame], None]] = []


def columns(*inherited: Columns, **own: Column) -> Columns:
    """Other declarations' columns, and these. A name that comes again takes its later meaning."""
    return {name: column for each in (*inherited, own) for name, column in each.items()}


def pick(declared: Columns, *names: str) -> Columns:
    return {name: declared[name] for name in names}


def without(declared: Columns, *names: str) -> Columns:
    return {name: column for name, column in declared.items() if name not in names}


def empty(declared: Columns) -> pl.DataFrame:
    """For an early return: every column, and no rows."""
    return pl.DataFrame(schema={name: column.dtype for name, column in declared.items()})


def declares(*declared: Columns) -> Callable[[Callable[P, Frames]], Callable[P, Frames]]:
    """Says that a function's frame, or each of its frames, has exactly these columns. It goes below `@once`."""

    def decorate(associate: Callable[P, Frames]) -> Callable[P, Frames]:
        @wraps(associate)
        def inspected(*args: P.args, **kwargs: P.kwargs) -> Frames:
            answer = associate(*args, **kwargs)
            for inspect in inspectors:
                frames = cast(tuple[pl.DataFrame, ...], answer if isinstance(answer, tuple) else (answer,))
                for own, frame in zip(declared, frames, strict=True):
                    inspect(f"{associate.__module__}.{associate.__name__}", own, frame)
            return answer

        vars(inspected)["declared"] = declared
        return inspected

    return decorate
