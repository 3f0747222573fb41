"""The sheet that a reviewer fills in, and that `--decisions` reads back."""

import re
from typing import Any

import polars as pl

from ...engine.judging.decisions.analyses import alternatives
from ...engine.judging.decisions.finding_keys import links_of
from ...engine.judging.decisions.keys import stated_sdg, with_keys
from ...engine.judging.decisions.model import NO_QUALIFIER, QUALIFIERS, Decision
from ...engine.judging.decisions.rulings import covered
from ...engine.judging.questions.asking import questions
from ...engine.judging.questions.keys import stated_sdgs
from ...engine.judging.questions.table import with_effects
from ...engine.judging.wording import count
from ...engine.review import Trail, location
from .book import MOST_ROWS, Book

_ENTRIES = ("qualifier", "result", "analysis_id", "answer", "reason", "reviewer")
_COLUMNS = (
    *("sample_id", "analyte_name", "covers", "needs_judgment", "lab_result", "units", "auto_qualifier"),
    *(*_ENTRIES, "why", "analyses", "method", "analyte_id"),
    *("sdg", "total_or_dissolved", "lab_sample_id", "location", "finding_key", "question_key"),
)
_PAIRS = ("J/R", "J-/R", "J+/UJ", "J/none", "R/none")
_LISTABLE = re.compile(r"\w[\w .:/#+()-]*")
_MOST_LISTS = 5000  # Excel is slow to open a sheet with many more
_LONGEST_LIST = 255


def add_judgment(book: Book, trail: Trail, findings: pl.DataFrame) -> None:
    """The questions, the results that are open or decided, then the findings, then every other result."""
    results = _results(trail)
    first = pl.col("needs_judgment") | pl.col("reviewer").is_not_null()
    parts = [_questions(trail), results.filter(first), _findings(trail, findings), results.filter(~first)]
    rows = pl.concat(parts, how="diagonal").head(MOST_ROWS)
    rows = rows.with_columns(
        stated_sdg(trail.context), needs_judgment=pl.when("needs_judgment").then(pl.lit("yes"))
    )
    numbers = ("lab_result", "result")
    sheet = book.sheet("Judgment", rows.select(_COLUMNS), numbers, entries=_ENTRIES, folded=parts[0].height)
    sheet.freeze_panes(1, 2)
    for row, question in enumerate(questions(trail), 1):
        _drop_down(sheet, row, row, "answer", [each.key for each in question.answers if not each.awaits])
    start = 1 + parts[0].height
    for part, offered in zip(parts[1:], (QUALIFIERS, QUALIFIERS + _PAIRS, QUALIFIERS), strict=True):
        if (end := min(start + part.height - 1, MOST_ROWS)) >= start:
            _drop_down(sheet, start, end, "qualifier", list(offered))
        start += part.height
    choices = rows.with_row_index(offset=1).select("index", "choices").drop_nulls().head(_MOST_LISTS)
    for row, names in choices.rows():
        if all(map(_LISTABLE.fullmatch, names)) and len(",".join(names)) <= _LONGEST_LIST:
            _drop_down(sheet, row, row, "analysis_id", names)


def _drop_down(sheet: Any, first: int, last: int, name: str, choices: list[str]) -> None:
    # Only a warning, since a qualifier may also be typed with C or X after it.
    rule = {"validate": "list", "source": choices, "error_type": "warning"}
    sheet.data_validation(first, _COLUMNS.index(name), last, _COLUMNS.index(name), rule)


def _entered(key: pl.Series, decisions: list[Decision]) -> pl.DataFrame:
    columns = {name: [getattr(each, name) for each in decisions] for name in _ENTRIES}
    return pl.DataFrame(columns, schema=dict.fromkeys(_ENTRIES, pl.String)).hstack([key])


def _questions(trail: Trail) -> pl.DataFrame:
    sdgs, rows = stated_sdgs(trail.context), []
    for each in questions(trail):
        answers = (f"{answer.key} = {answer.label}: {does}." for answer, does in with_effects(trail, each))
        said = [each.answered] if each.answered else [f"Meanwhile: {each.meanwhile}", *answers]
        rows.append(
            {name: each.decision and getattr(each.decision, name) for name in _ENTRIES}
            | {
                "analyte_name": each.text,
                "covers": f"question, {count(each.results_at_stake, 'result')}",
                "needs_judgment": not each.answered,
                "why": " ".join([*said, *each.evidence]),
                "sdg": sdgs[0] if len(sdgs) == 1 else None,
                "question_key": each.key,
            }
        )
    texts = (*_ENTRIES, "analyte_name", "covers", "why", "sdg", "question_key")
    return pl.DataFrame(rows, schema={**dict.fromkeys(texts, pl.String), "needs_judgment": pl.Boolean})


def _results(trail: Trail) -> pl.DataFrame:
    decided = trail.decisions.on_results if trail.decisions else {}
    entered = _entered(pl.Series("chosen", list(decided), pl.UInt32), list(decided.values()))
    value = pl.when(~pl.col("detected")).then(pl.lit("ND")).otherwise("value_text")
    analyses = (
        alternatives(trail.context)
        .drop_nulls("analysis_id")
        .filter(pl.len().over("chosen") > 1)
        .sort("analysis_id")
        .group_by("chosen")
        .agg(choices="analysis_id", analyses=pl.format("{}: {}", "analysis_id", value).str.join("; "))
    )
    return (
        trail.results.select(
            *("sdg", "sample_id", "lab_sample_id", "method", "analyte_id", "analyte_name", "units"),
            "needs_judgment",
            location(),
            pl.col("auto_qualifier").replace("", NO_QUALIFIER),
            chosen="result",
            covers=pl.lit("result"),
            lab_result=pl.when(~pl.col("lab_detected")).then(pl.lit("ND")).otherwise("value_text"),
            why="reasons",
            total_or_dissolved="phase",
        )
        .join(analyses, on="chosen", how="left", maintain_order="left")
        .join(entered, on="chosen", how="left", maintain_order="left")
    )


def _findings(trail: Trail, findings: pl.DataFrame) -> pl.DataFrame:
    decided = trail.decisions.on_findings if trail.decisions else {}
    entered = _entered(pl.Series("finding_key", list(decided), pl.String), list(decided.values()))
    ruled = list(trail.decisions.on_figures) if trail.decisions else []
    named = trail.figures.join(findings.select("finding_id", "finding_key"), on="finding_id")
    # A decision may name one figure of a shared gap, or one that is no finding now. It keeps a row of its own.
    if apart := set(decided).difference(findings["finding_key"]):
        own = with_keys(trail.context, trail.figures.filter(pl.col("figure_id").is_in(ruled)))
        own = own.filter(pl.col("finding_key").is_in(apart)).with_columns(location())
        named, findings = (pl.concat([each, own], how="diagonal_relaxed") for each in (named, findings))
    still_open = trail.results.select("result", is_open="needs_judgment")
    reach = (
        covered(pl.concat([trail.links, links_of(trail.unqualified or trail, ruled)]))
        .join(still_open, on="result")
        .join(named.select("finding_key", "figure_id"), on="figure_id")
        .group_by("finding_key")
        .agg(
            total=pl.col("result").n_unique(),
            needs_judgment=(pl.col("needs_judgment") & pl.col("is_open")).any(),
        )
    )
    for key, former in trail.decisions.former.items() if trail.decisions else ():
        own = former.about.with_columns(location(), finding_key=pl.lit(key))
        total = own.select("finding_key", total=len(former.results), needs_judgment=False)
        findings = pl.concat([findings, own], how="diagonal_relaxed")
        reach = pl.concat([reach.filter(pl.col("finding_key") != key), total], how="vertical_relaxed")
    noun = pl.when(total=1).then(pl.lit("result")).otherwise(pl.lit("results"))
    return (
        findings.unique("finding_key", keep="first", maintain_order=True)
        .join(reach, on="finding_key", maintain_order="left")
        .select(
            *("sdg", "sample_id", "method", "analyte_id", "analyte_name", "location", "finding_key"),
            "needs_judgment",
            covers=pl.format("finding, {} {}", "total", noun),
            why=pl.format("{} ({})", pl.col("message").str.strip_suffix("."), "citation"),
        )
        .join(entered, on="finding_key", how="left", maintain_order="left")
        .with_columns(pl.col("needs_judgment") & pl.col("reviewer").is_null())
        .sort(pl.col("reviewer").is_null(), ~pl.col("needs_judgment"), maintain_order=True)
    )
