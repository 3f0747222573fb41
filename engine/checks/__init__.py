"""The checks, a file for each section of the guidelines. A check measures; the action tables act."""

from collections.abc import Iterator
from dataclasses import replace
from importlib import import_module

from ..association.samples.records import fractions_present
from ..association.samples.runs import with_run
from ..context import Context
from ..criteria.fractions import takes, taking, vocabulary
from ..measuring.measured import Measured


def wanted(context: Context) -> list[str]:
    """The checks that some fraction of the deliverable takes. No other is imported."""
    return [
        name for name in vocabulary()["checks"] if not fractions_present(context).isdisjoint(taking(name))
    ]


def measure(context: Context, name: str) -> Iterator[Measured]:
    """What the check of this name finds, in the fractions that take it."""
    for_all = fractions_present(context) <= set(taking(name))
    for measured in import_module(f"{__name__}.{name}").check(context):
        figures = measured.figures
        if for_all or figures.is_empty() or "analysis" not in figures.columns:
            yield measured
        else:
            own = with_run(context, figures[["analysis"]], "fraction").select(takes(name).fill_null(True))
            yield replace(measured, figures=figures.filter(own.to_series()))
