"""From a deliverable to its review: evaluate, qualify, label."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from itertools import chain

import polars as pl

from sedd import _progress
from sedd._errors import InputError
from sedd._model.deliverable import Deliverable
from sedd._model.frames import slimmed

from .association.instruments.peaks import peaks, responses
from .association.instruments.quantities import quantities
from .association.samples.measurands import inputs, measurands
from .association.samples.readings import analytes
from .association.samples.records import samples
from .association.samples.reportable import candidates, targets
from .association.samples.runs import runs, with_run
from .checks import measure, wanted
from .checks.deliverable import corrective_action, lab_flags, unused_overrides
from .context import Context, forget, forget_long_frames
from .criteria.lookup import Criteria
from .hw25.totals import carry_to_totals
from .judging.calculated import carry_to_calculated
from .judging.decisions.apply import decide
from .judging.decisions.first_release import with_rekeyed
from .judging.decisions.model import Decisions
from .judging.findings import Evaluation, Gatherer, evaluate
from .judging.label import labels
from .judging.qualify import qualify
from .judging.reason_codes import reason_codes
from .judging.repeats import with_best_analyses
from .judging.trail import Trail
from .measuring.measured import Measured
from .review import Review

_ABOUT_THE_RUN = ("lab_sample_id", "qc_type", "matrix_id", "matrix", "method", "criteria", "dilution_text")
_CHECKS_AT_ONCE = 2  # one runs Python while the other waits for polars


def _evaluate(context: Context) -> Evaluation:
    """The checks run side by side, and are gathered in their listed order."""
    _progress.at("checking")
    checks, done = wanted(context), []
    with ThreadPoolExecutor(min(_CHECKS_AT_ONCE, pl.thread_pool_size())) as threads:
        for found in threads.map(partial(_run, context), checks):
            done.append(found)
            _progress.at(f"checking, {len(done)} of {len(checks)} done")
    _progress.at("qualifying")
    followed = [measured for _, own in done for measured in own]
    gatherers = [gatherer for gatherer, _ in done]
    last = chain(lab_flags.check(context, gatherers), _last_checks(context, followed))
    return evaluate(context, last, gatherers)


def _run(context: Context, check: str) -> tuple[Gatherer, list[Measured]]:
    gatherer, followed = Gatherer(context), []
    for measured in measure(context, check):
        gatherer.add(measured)
        if (measured.check, measured.figure) in corrective_action.FOLLOWED:
            followed.append(measured)
    return gatherer, followed


def _last_checks(context: Context, earlier: list[Measured]) -> Iterator[Measured]:
    """The two that depend on what the others found."""
    followed = {
        key: [each.figures for each in earlier if (each.check, each.figure) == key]
        for key in corrective_action.FOLLOWED
    }
    yield from corrective_action.check(context, followed)
    yield from unused_overrides.check(context)
    forget(context, peaks, responses, analytes, quantities)  # a third of the memory, which no report needs
    forget_long_frames(context, but=(samples, runs, candidates, targets, measurands, inputs))


def review_deliverable(
    deliverable: Deliverable, criteria: Criteria, decisions: Decisions | None = None
) -> Review:
    if deliverable.samples.is_empty() and deliverable.instrument_qc.is_empty():
        files = ", ".join(deliverable.header["file"])
        raise InputError(f"{files}: holds no SamplePlusMethod, so there is nothing to review")
    automatic = Review(deliverable, _judge(Context(deliverable, criteria)))
    return automatic if decisions is None else with_decisions(automatic, decisions)


def with_decisions(automatic: Review, decisions: Decisions) -> Review:
    return Review(automatic.deliverable, decide(automatic._trail, decisions))


def _judge(context: Context) -> Trail:
    trail = _judge_as_chosen(context)
    return with_best_analyses(trail, _judge_as_chosen) if context.choice is None else trail


def _judge_as_chosen(context: Context) -> Trail:
    evaluation = carry_to_calculated(context, carry_to_totals(context, _evaluate(context)))
    evaluation = replace(evaluation, figures=with_rekeyed(context, evaluation.figures, evaluation.links))
    labelled = labels(context, evaluation.tally)
    forget_long_frames(context, but=(samples, runs, candidates, targets))
    results, links = qualify(context, evaluation)
    results = (
        with_run(context, results, *_ABOUT_THE_RUN)
        .join(labelled, on="scope", how="left", maintain_order="left")
        .join(reason_codes(evaluation.figures, links), on="result", how="left", maintain_order="left")
        .with_columns(
            pl.col("reason_codes").fill_null(""),
            qualifier="auto_qualifier",
            final="auto_result",
            final_text="auto_result_text",
            reviewer=pl.lit(None, pl.String),
            decision_reason=pl.lit(None, pl.String),
        )
        .pipe(slimmed)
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
    return Trail(context, results, evaluation.figures, links, evaluation.tally, evaluation.rules, _judge)
