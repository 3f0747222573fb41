"""Applies decisions to a review. The automatic qualifier, its reasons and the laboratory's values stay."""

from dataclasses import replace

import polars as pl

from ...context import Context
from ...measuring.measured import Measured
from ..findings import evaluate
from ..questions.asking import after_decisions, ranked
from ..trail import Trail
from .analyses import alternatives, reporting
from .answering import answered, with_facts
from .keys import with_keys
from .matching import Row, change, match, plain_id
from .model import REFUSED, Decisions, Ledger
from .rulings import ruled

_TEXT = pl.String()


def decide(automatic: Trail, file: Decisions) -> Trail:
    """The checks run again only where an answer supplies a fact, or another analysis is chosen."""
    stages = with_facts(automatic, file)
    ledger = match(stages[-1], file)
    trail = _with_chosen_analyses(stages[-1], ledger)
    if trail is not stages[-1]:
        stages.append(trail)
        # The findings are now those of the analyses that are reported.
        again = match(trail, replace(file, rows=tuple(row for row in file.rows if row.finding_key)))
        ledger.on_findings, ledger.on_figures = again.on_findings, again.on_figures
        ledger.former = again.former
        ledger.refused = {
            row: why for row, why in ledger.refused.items() if not row.finding_key
        } | again.refused
        ledger.elsewhere = [row for row in ledger.elsewhere if not row.finding_key] + again.elsewhere
    asked = answered(stages, ledger)
    results = ruled(trail, ledger, asked)
    standing = (after_decisions(each, results, ledger) for each in asked)
    questions = ranked(each for each in standing if each.results_at_stake or each.decision)
    trail = replace(
        trail, results=results, decisions=ledger, automatic=automatic, unqualified=trail, questions=questions
    )
    return _with_refusals(trail, ledger)


def _rows(trail: Trail, results: list[int]) -> dict[int, Row]:
    named = trail.results.filter(pl.col("result").is_in(results))
    columns = ("result", "analysis_id", "value_text", "auto_qualifier", "lab_detected")
    return {row["result"]: row for row in named.select(columns).to_dicts()}


def _with_chosen_analyses(automatic: Trail, ledger: Ledger) -> Trail:
    """Also refuses each decision whose result has changed, and files the others under the result reported."""
    before = _rows(automatic, list(ledger.on_results))
    moving = []
    for result, decision in list(ledger.on_results.items()):
        if decision.analysis_id and plain_id(decision.analysis_id) != plain_id(before[result]["analysis_id"]):
            moving.append(result)
        elif why := change(decision, before[result]):
            ledger.refused[ledger.on_results.pop(result)] = why
    picks = _picks(automatic.context, ledger, moving) if moving else {}
    while picks:
        picked = alternatives(automatic.context)[list(picks.values())]
        trail = automatic.judge(reporting(automatic.context, picked))
        now = dict(picked.select("chosen", "result").rows())
        after = _rows(trail, list(now.values()))
        # The reviewer saw either the usual result or, in a later workbook, the chosen one.
        stale = {
            result: why
            for result in picks
            if change(ledger.on_results[result], before[result])
            and (why := change(ledger.on_results[result], after[now[result]]))
        }
        if not stale:
            ledger.on_results = {now.get(result, result): row for result, row in ledger.on_results.items()}
            return _without_new_defects(trail, automatic)
        for result, why in stale.items():
            ledger.refused[ledger.on_results.pop(result)] = why
            del picks[result]
    return automatic


def _without_new_defects(trail: Trail, automatic: Trail) -> Trail:
    """What follows from the reviewer's choice, such as reporting the higher column, is not the laboratory's fault."""
    before, after = (with_keys(each.context, each.figures.filter("defect")) for each in (automatic, trail))
    new = after.join(before, on="finding_key", how="anti")["figure_id"]
    stands = pl.col("defect") & ~pl.col("figure_id").is_in(new.implode())
    return replace(trail, figures=trail.figures.with_columns(defect=stands))


def _picks(context: Context, ledger: Ledger, moving: list[int]) -> dict[int, int]:
    """For each result, the row of `alternatives` that its decision asks for."""
    offered: dict[int, list[tuple[int, str]]] = {}
    frame = alternatives(context).with_row_index().filter(pl.col("chosen").is_in(moving))
    for index, result, name in frame.select("index", "chosen", "analysis_id").drop_nulls().rows():
        offered.setdefault(result, []).append((index, name))
    picks = {}
    for result in moving:
        asked, options = ledger.on_results[result].analysis_id, offered.get(result, [])
        found = [index for index, name in options if plain_id(name) == plain_id(asked)]
        if len(found) == 1:
            picks[result] = found[0]
        else:
            names = ", ".join(sorted(name for _, name in options)) or "none is named"
            how_many = "more than one analysis" if found else "no analysis"
            ledger.refused[ledger.on_results.pop(result)] = (
                f"{how_many} {asked} has a result for it ({names})"
            )
    return picks


def _with_refusals(trail: Trail, ledger: Ledger) -> Trail:
    """Each becomes a finding, numbered after the deliverable's own."""
    if not (refused := sorted(ledger.refused, key=lambda decision: decision.line)):
        return trail
    frame = pl.DataFrame(
        {"line": [row.line for row in refused], "problem": list(map(ledger.refusal, refused))}
    )
    frame = frame.with_columns(band=pl.lit("refused_decision"), file=pl.lit(ledger.file.name))
    added = evaluate(trail.context, [Measured("completeness", REFUSED, frame, "{problem}")])
    named = {
        name: pl.Series([getattr(row, name) or None for row in refused], dtype=_TEXT)
        for name in ("sample_id", "analyte_id")
    }
    figures = added.figures.sort("line").drop("figure_id").with_columns(**named)
    figures = figures.with_row_index("figure_id", trail.figures.height + 1)
    return replace(
        trail,
        figures=pl.concat([trail.figures, figures.with_columns(finding_id="figure_id")]),
        tally=pl.concat([trail.tally, added.tally]),
        rules=trail.rules | added.rules,
    )
