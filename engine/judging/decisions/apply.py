"""Applies decisions to a review. The automatic qualifier, its reasons and the laboratory's values stay."""

from collections.abc import Callable
from dataclasses import replace

import polars as pl

from ...context import Context
from ...criteria.fractions import has
from ...measuring.measured import Measured
from ..findings import Evaluation, evaluate
from ..qualify import qualify
from ..trail import FINDING_OUTCOMES, Trail
from .analyses import alternatives, reporting
from .keys import with_keys
from .matching import Row, change, match, plain_id
from .model import NO_QUALIFIER, REFUSED, Decisions, Ledger

_TEXT = pl.String()
# What one qualifier means for a finding's detects, and for its non-detects.
_ACTIONS = {
    NO_QUALIFIER: ("none", "none"),
    "U": ("U at QL", "none"),
    "UJ": ("J", "UJ"),
    "J": ("J", "UJ"),
    "J-": ("J-", "UJ"),
    "J+": ("J+", "none"),
    "NJ": ("NJ", "none"),
    "R": ("R", "R"),
}


def decide(automatic: Trail, file: Decisions, judge: Callable[[Context], Trail]) -> Trail:
    """`judge` reviews again, which is needed only where another analysis is chosen."""
    ledger = match(automatic, file)
    trail = _with_chosen_analyses(automatic, ledger, judge)
    if trail is not automatic:
        # The findings are now those of the analyses that are reported.
        again = match(trail, replace(file, rows=tuple(row for row in file.rows if row.finding_key)))
        ledger.on_findings = again.on_findings
        ledger.refused = {
            row: why for row, why in ledger.refused.items() if not row.finding_key
        } | again.refused
        ledger.elsewhere = [row for row in ledger.elsewhere if not row.finding_key] + again.elsewhere
    trail = replace(trail, results=_on_results(_on_findings(trail, ledger), ledger), decisions=ledger)
    return _with_refusals(trail, ledger)


def _rows(trail: Trail, results: list[int]) -> dict[int, Row]:
    named = trail.results.filter(pl.col("result").is_in(results))
    columns = ("result", "analysis_id", "value_text", "auto_qualifier", "lab_detected")
    return {row["result"]: row for row in named.select(columns).to_dicts()}


def _with_chosen_analyses(automatic: Trail, ledger: Ledger, judge: Callable[[Context], Trail]) -> Trail:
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
        trail = judge(reporting(automatic.context, picked))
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


def covered(links: pl.DataFrame) -> pl.DataFrame:
    """The links that a decision on their finding changes: those that act, or all of them if none does."""
    acts = (pl.col("action") != "none") | pl.col("needs_judgment")
    return links.filter(acts | ~acts.any().over("figure_id"))


def _on_findings(trail: Trail, ledger: Ledger) -> pl.DataFrame:
    """A decision takes the place of its finding's action, and is combined with the result's other findings."""
    if not ledger.on_findings:
        return trail.results
    rules, template = dict(trail.rules), next(iter(trail.rules.values()))
    for key, decision in ledger.on_findings.items():
        on_detect, _, on_nondetect = decision.qualifier.partition("/")
        detect, nondetect = _ACTIONS[on_detect]
        nondetect = _ACTIONS[on_nondetect][1] if on_nondetect else nondetect
        rules[key] = replace(template, id=key, detect=(detect,), nondetect=(nondetect,))
        at_dl = "U at DL" if on_detect == "U" else detect
        rules[f"{key} at DL"] = replace(rules[key], id=f"{key} at DL", detect=(at_dl,))
    decided = pl.DataFrame(
        [(key, each.reviewer, each.reason) for key, each in ledger.on_findings.items()],
        schema=dict.fromkeys(("finding_key", "reviewer", "decision_reason"), _TEXT),
        orient="row",
    )
    findings = with_keys(trail.context, trail.figures.filter(pl.col("outcome").is_in(FINDING_OUTCOMES)))
    named = findings.select("figure_id", "finding_key").join(decided, on="finding_key")
    changed = covered(trail.links).select("figure_id", "result").join(named, on="figure_id")
    by = changed.sort("figure_id").group_by("result")
    signed = by.agg(pl.col("reviewer", "decision_reason").unique(maintain_order=True).str.join("; "))
    own_rule = pl.col("finding_key") + pl.when(has("nondetect_at_dl")).then(pl.lit(" at DL")).otherwise(
        pl.lit("")
    )
    links = (
        trail.links.join(trail.results.select("result", "fraction"), on="result")
        .join(signed, on="result", how="semi")
        .join(changed, on=["figure_id", "result"], how="left")
        .select("figure_id", "result", "note", rule=pl.coalesce(own_rule, "rule"))
    )
    again, _ = qualify(trail.context, Evaluation(trail.figures, links, trail.tally, rules))
    again = again.select(
        *("result", "detected", "needs_judgment"),
        qualifier="auto_qualifier",
        final="auto_result",
        final_text="auto_result_text",
    )
    return _updated(trail.results, again.join(signed, on="result"))


def _on_results(results: pl.DataFrame, ledger: Ledger) -> pl.DataFrame:
    if not ledger.on_results:
        return results
    decided = pl.DataFrame(
        [
            (result, each.qualifier or None, each.result or None, each.reviewer, each.reason)
            for result, each in ledger.on_results.items()
        ],
        schema={"result": pl.UInt32(), **dict.fromkeys(("asked", "given", "by", "why"), _TEXT)},
        orient="row",
    )
    asked, given = pl.col("asked").replace(NO_QUALIFIER, ""), pl.col("given")
    letters, suffix = asked.str.strip_chars_end("CX"), asked.str.extract("([CX]*)$")
    detected = (
        pl.when(asked.is_null() | (letters == "R"))
        .then("detected")
        .when(letters.str.starts_with("U"))
        .then(False)
        .otherwise(given.is_not_null() | pl.col("lab_detected"))
    )
    absent = detected.not_().fill_null(False) & (letters != "R")
    as_nondetect = pl.when(letters.str.contains("J")).then(pl.lit("UJ")).otherwise(pl.lit("U")) + suffix

    def value(suffix: str, stated: pl.Expr) -> pl.Expr:
        own, ql, dl = (pl.col(name + suffix) for name in ("value", "ql", "dl"))
        limit = (
            pl.when(has("nondetect_at_dl")).then(pl.coalesce(dl, ql, own)).otherwise(pl.coalesce(ql, own, dl))
        )
        usual = pl.when(detected.eq_missing(pl.col("detected"))).then("final" + suffix)
        return pl.coalesce(stated, usual.when(detected).then(own).otherwise(limit))

    changed = results.join(decided, on="result").select(
        "result",
        qualifier=pl.when(absent).then(as_nondetect).otherwise(pl.coalesce(asked, "qualifier")),
        detected=detected,
        final=value("", given.cast(pl.Float64)),
        final_text=value("_text", given),
        needs_judgment=pl.col("needs_judgment") & asked.is_null() & given.is_null(),
        reviewer="by",
        decision_reason="why",
    )
    return _updated(results, changed)


def _updated(results: pl.DataFrame, changed: pl.DataFrame) -> pl.DataFrame:
    return results.update(changed, on="result", include_nulls=True, maintain_order="left")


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
    return replace(
        trail,
        figures=pl.concat([trail.figures, figures.with_row_index("figure_id", trail.figures.height + 1)]),
        tally=pl.concat([trail.tally, added.tally]),
        rules=trail.rules | added.rules,
    )
