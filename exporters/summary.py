"""review.json: what was reviewed, by what, and how it came out. The rows themselves are in the tables."""

import hashlib
import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import polars as pl

from sedd._version import VERSION

from ..engine.association.samples.records import samples
from ..engine.checks.deliverable import unused_overrides
from ..engine.judging.decisions.model import REFUSED, Ledger
from ..engine.judging.questions.about_samples import DOUBTS_OF_READING
from ..engine.review import FINDING_OUTCOMES, Review
from .formats import WriteOptions

FILE = "review.json"
FORMAT_VERSION = 1


def counts(review: Review) -> dict[str, int]:
    results, figures = review._trail.results, review._trail.findings
    qualifier = pl.col("qualifier")
    of_results = results.select(
        samples=pl.struct("sdg", "sample_id").n_unique(),
        results=pl.len(),
        rejected=qualifier.str.starts_with("R").sum(),
        estimated=qualifier.str.contains("J").sum(),
        made_nondetect=(pl.col("lab_detected") & ~pl.col("detected")).sum(),
        needs_judgment=pl.col("needs_judgment").sum(),
    )
    of_figures = figures.select(
        *((pl.col("outcome") == outcome).sum().alias(outcome) for outcome in FINDING_OUTCOMES),
        defects=pl.col("defect").sum(),
        notes=pl.col("is_note").sum(),
        questions=sum(not each.answered for each in review._questions),
    )
    return of_results.row(0, named=True) | of_figures.row(0, named=True)


def open_questions(summary: dict[str, Any]) -> list[dict[str, Any]]:
    return [each for each in summary.get("questions", ()) if each["status"] == "open"]


def describe(review: Review) -> dict[str, Any]:
    deliverable, trail = review.deliverable, review._trail
    used = samples(trail.context).select("method", "criteria", "fraction").unique().sort("method", "criteria")
    criteria, signoff = trail.context.criteria, trail.signoff
    checks = trail.tally.group_by("check", "outcome").agg(pl.col("count").sum()).sort("check", "outcome")
    return {
        "format_version": FORMAT_VERSION,
        "product": {"name": "sedd-review", "version": VERSION},
        "input": {
            "name": deliverable.name,
            "sha256": deliverable.sha256,
            "format": deliverable.format,
            "stage": deliverable.stage,
        },
        "sdgs": samples(trail.context)["sdg"].unique().sort().to_list(),
        "methods": [row | {"criteria": criteria.method(row["criteria"]).name} for row in used.to_dicts()],
        "criteria": criteria.describe(),
        "warnings": trail.figures.filter(pl.col("figure").is_in([unused_overrides.FIGURE, REFUSED]))[
            "message"
        ].to_list()
        + ([signoff.in_words()] if signoff and signoff.changed else []),
        "signature": signoff and signoff.describe(),
        "decisions": trail.decisions and _decisions(trail.decisions),
        "validation_label": review.validation_label,
        "counts": counts(review),
        "questions": [
            {
                "question_key": each.key,
                "kind": each.kind,
                "question": each.text,
                "results_at_stake": each.results_at_stake,
                "status": each.status,
            }
            for each in review._questions
        ],
        "reading": trail.figures.filter(DOUBTS_OF_READING)["message"].to_list(),
        "qualifiers": dict(trail.results.group_by("qualifier").len().sort("qualifier").rows()),
        "checks": checks.to_dicts(),
    } | ({"record": {"revision": review._record.revision}} if review._record.entries else {})


def _decisions(ledger: Ledger) -> dict[str, Any]:
    """The lists are of row numbers, but for the last two, which are of IDs in the lasting record."""
    return {
        "name": ledger.file.name,
        "sha256": ledger.file.sha256,
        "applied": [each.line for each in ledger.applied if not each.entry],
        "not_applied": sorted(each.line for each in ledger.refused if not each.entry),
        "for_other_inputs": sorted(each.line for each in ledger.elsewhere if not each.entry),
        "applied_from_record": [each.entry for each in ledger.applied if each.entry],
        "not_applied_from_record": sorted(each.entry for each in ledger.refused if each.entry),
    }


def checksum(path: Path) -> str:
    """Tells the next review whether the user has edited the file."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:16]


def write(review: Review, folder: Path, options: WriteOptions) -> None:
    """Written last, so that it can list the other files."""
    files = sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())
    with ThreadPoolExecutor(2) as threads:
        checksums = threads.map(checksum, (folder / name for name in files))
        described = describe(review) | {"files": files, "checksums": dict(zip(files, checksums, strict=True))}
    text = json.dumps(described, indent=2, ensure_ascii=False)
    (folder / FILE).write_text(text + "\n", encoding="utf-8", newline="\n")
