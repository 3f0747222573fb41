"""How each deliverable stands: a row of the queue, and the bar above its screens."""

from functools import lru_cache
from typing import Any

from sedd._errors import SeddError
from sedd._readers import Input
from sedd._serve.desk import Case, Desk, project_hashes, stamp
from sedd._serve.views import history
from sedd._serve.workbench import Workbench
from sedd.exporters.html.words import LABELS, in_reading_order, listing, methods

NEW, IN_REVIEW, CHANGED, SIGNED = "new", "in review", "changed since signed", "signed"


def _state(summary: dict[str, Any], is_outdated: bool = False) -> str:
    if signature := summary.get("signature"):
        return SIGNED if signature["holds"] and not is_outdated else CHANGED
    return IN_REVIEW if summary.get("record") or summary.get("decisions") else NEW


def queue(bench: Workbench) -> dict[str, Any]:
    rows = [_row(bench, name) for name in in_reading_order({*bench.desk.names(), *bench.desk.held_names()})]
    return {
        "folder": str(bench.desk.root),
        "rows": sorted(rows, key=lambda row: row["state"] == SIGNED),
        "arrivals": bench.arrivals.listed(),
    }


def _row(bench: Workbench, name: str) -> dict[str, Any]:
    held, summary = bench.desk.held(name), bench.desk.written(name)
    if held and (bench.publisher.is_behind(name) or not summary):
        summary = held.summary
    if not summary:
        return {
            "name": name,
            "state": NEW,
            "remark": "Its review.json cannot be read",
            "sdgs": "",
            "methods": "",
        }
    changed = _changed(bench.desk, name, summary)
    # A lapsed signature must not stay in the reports until someone happens to open the review.
    if changed and (summary.get("signature") or {}).get("holds") and not bench.publisher.is_behind(name):
        bench.publisher.ask([name])
    state, counts = _state(summary, bool(changed)), summary["counts"]
    signer = f"By {summary['signature']['name']}" if state == SIGNED else ""
    return {
        "name": name,
        "state": state,
        "remark": "Its reports are behind" if name in bench.publisher.errors else changed or signer,
        "sdgs": listing(summary["sdgs"], most=3),
        "methods": methods(sorted({each["method"] or "" for each in summary["methods"]})),
        "label": summary["validation_label"].removesuffix("M" * bool(changed)),
        **{each: counts.get(each) for each in ("questions", "results", "rejected")},
    }


def _changed(desk: Desk, name: str, summary: dict[str, Any]) -> str:
    """What is no longer as it was when the folder was written. Only a signed review's input is read for this."""
    try:
        input, settings = desk.source(name)
        if (
            summary.get("signature")
            and _sha256(input, tuple(map(stamp, input.paths))) != summary["input"]["sha256"]
        ):
            return "Its file has changed"
        used = [file["sha256"] for file in (summary["criteria"]["project"] or {"files": []})["files"]]
        return "Its criteria have changed" * (used != project_hashes(settings))
    except SeddError:
        return ""  # opening it says what is wrong


@lru_cache(maxsize=4096)
def _sha256(input: Input, stamps: object) -> str:
    return input.sha256()


def overview(bench: Workbench, case: Case) -> dict[str, Any]:
    name, summary, trail = case.folder.name, case.summary, case.review._trail
    ledger, entries = trail.decisions, case.review._record.entries
    return {
        "version": case.version,
        "state": _state(summary),
        "label": summary["validation_label"],
        "label_means": LABELS[summary["validation_label"]],
        "counts": summary["counts"],
        "open_questions": summary["counts"]["questions"],
        "lapsed": trail.signoff.in_words() if trail.signoff and trail.signoff.changed else "",
        "refused": [ledger.refusal(each) for each in ledger.refused] if ledger else [],
        "last": history.last_in_words(case),
        "undoable": history.undoable(case),
        "last_reviewer": bench.last_reviewer or (entries[-1].who if entries else ""),
        "reports_behind": bench.publisher.is_behind(name),
        "reports_error": bench.publisher.errors.get(name),
    }
