"""From a deliverable to its review: evaluate, qualify, label."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import polars as pl

from sedd._errors import InputError
from sedd._model.deliverable import Deliverable
from sedd.engine.association.peaks import peaks, responses
from sedd.engine.association.quantities import quantities
from sedd.engine.association.readings import analytes
from sedd.engine.association.runs import with_run
from sedd.engine.checks import CHECKS, owed_work, unmatched
from sedd.engine.checks.dioxins import with_totals
from sedd.engine.context import Context, forget
from sedd.engine.criteria.lookup import Criteria
from sedd.engine.decisions.model import Decisions
from sedd.engine.findings import Evaluation, Gatherer, evaluate
from sedd.engine.label import labels
from sedd.engine.measured import Measured
from sedd.engine.qualify import qualify
from sedd.engine.review import Review, Trail

_ABOUT_THE_RUN = ("lab_sample_id", "qc_type", "matrix_id", "matrix", "method", "criteria", "dilution_text")
_CHECKS_AT_ONCE = 2  # one runs Python while the other waits for polars


def _evaluate(context: Context) -> Evaluation:
    """The checks run side by side, and are gathered in their listed order."""
    with ThreadPoolExecutor(min(_CHECKS_AT_ONCE, pl.thread_pool_size())) as threads:
        done = list(threads.map(partial(_run, context), CHECKS))
    followed = [measured for _, own in done for measured in own]
    return evaluate(context, _last_checks(context, followed), [gatherer for gatherer, _ in done])


def _run(context: Context, check: Callable[[Context], Iterable[Measured]]) -> tuple[Gatherer, list[Measured]]:
    gatherer, followed = Gatherer(context), []
    for measured in check(context):
        gatherer.add(measured)
        if (measured.check, measured.figure) in owed_work.FOLLOWED:
            followed.append(measured)
    return gatherer, followed


def _last_checks(context: Context, earlier: list[Measured]) -> Iterator[Measured]:
    """The two that depend on what the others found."""
    followed = {
        key: [each.figures for each in earlier if (each.check, each.figure) == key]
        for key in owed_work.FOLLOWED
    }
    yield from owed_work.check(context, followed)
    yield from unmatched.check(context)
    forget(context, peaks, responses, analytes, quantities)  # a third of the memory, which no report needs


def review_deliverable(
    deliverable: Deliverable, criteria: Criteria, decisions: Decisions | None = None
) -> Review:
    if deliverable.samples.is_empty() and deliverable.instrument_qc.is_empty():
        files = ", ".join(deliverable.header["file"])
        raise InputError(f"{files}: holds no SamplePlusMethod, so there is nothing to review")
    trail = _judge(Context(deliverable, criteria))
    if decisions is not None:
        from sedd.engine.decisions.apply import decide

        trail = decide(trail, decisions, _judge)
    return Review(deliverable, trail)


def _judge(context: Context) -> Trail:
    evaluation = _evaluate(context)
    evaluation = with_totals(context, evaluation)
    results, links = qualify(context, evaluation)
    results = (
        with_run(context, results, *_ABOUT_THE_RUN)
        .join(labels(context, evaluation.tally), on="scope", maintain_order="left")
        .with_columns(
            qualifier="auto_qualifier",
            final="auto_result",
            final_text="auto_result_text",
            reviewer=pl.lit(None, pl.String),
            decision_reason=pl.lit(None, pl.String),
        )
        .sort(
            "sdg",
            "sample_id",
            "collected",
            "method",
            "suite",
            "phase",
            "analyte_name",
            "analyte",
            "value",
            "result",
        )
    )
    return Trail(context, results, evaluation.figures, links, evaluation.tally, evaluation.rules)
