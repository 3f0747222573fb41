"""What every check is handed: the deliverable, the criteria, and associations that are worked out once."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from functools import wraps
from threading import Lock
from typing import TypeVar, cast

import polars as pl

from sedd._model.deliverable import Deliverable
from sedd._model.frames import slimmed

from .criteria.lookup import Criteria

T = TypeVar("T")
_LONG = 30_000  # rows
FEW_ROWS = 400  # so many are told apart in Python sooner than a query is planned


@dataclass(frozen=True, eq=False)
class Context:
    deliverable: Deliverable
    criteria: Criteria
    # Takes the place of `candidates` where a reviewer chose among analyses, and marks those rows `by_reviewer`.
    choice: pl.DataFrame | None = None
    # Each check and figure whose passes are linked to their results too, for a decision on what was once a finding.
    linked_passes: frozenset[tuple[str, str]] = frozenset()
    # Missing QC is looked for as the first release did, for a decision on one of its findings.
    as_first_released: bool = False
    worked_out: dict[object, object] = field(default_factory=dict, repr=False)
    locks: dict[object, Lock] = field(default_factory=dict, repr=False)


def once(associate: Callable[[Context], T]) -> Callable[[Context], T]:
    """Keeps a function's answer for as long as its context lives. A second thread that asks waits for the first."""

    @wraps(associate)
    def remembered(context: Context) -> T:
        if remembered not in context.worked_out:
            with context.locks.setdefault(remembered, Lock()):
                if remembered not in context.worked_out:
                    answer = associate(context)
                    context.worked_out[remembered] = (
                        slimmed(answer) if isinstance(answer, pl.DataFrame) else answer
                    )
        return cast(T, context.worked_out[remembered])

    return remembered


def forget(context: Context, *associations: Callable[[Context], object]) -> None:
    """Frees these answers. One that is asked for again is worked out again."""
    for associate in associations:
        context.worked_out.pop(associate, None)


def forget_long_frames(context: Context, *, but: Collection[object]) -> None:
    for associate, answer in list(context.worked_out.items()):
        frames = answer if isinstance(answer, tuple) else (answer,)
        if associate not in but and any(
            isinstance(each, pl.DataFrame) and each.height > _LONG for each in frames
        ):
            del context.worked_out[associate]
