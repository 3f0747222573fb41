"""The record as a reviewer reads it: one line for each change."""

from typing import Any

from sedd._record.entries import in_words
from sedd._serve.desk import Case
from sedd.engine.judging import signoff
from sedd.engine.judging.record import DECISION, Entry, Record
from sedd.exporters.html.words import count, listing


def _changes(record: Record) -> dict[str, list[Entry]]:
    changes: dict[str, list[Entry]] = {}
    for entry in record.entries:
        changes.setdefault(entry.change, []).append(entry)
    return changes


def origin(record: Record, entry: Entry) -> tuple[Entry, int]:
    """What a withdrawal comes down to, and through how many withdrawals: an odd number undoes it."""
    depth = 0
    while entry.withdraws and (earlier := [each for each in record.entries if each.id == entry.withdraws]):
        entry, depth = earlier[0], depth + 1
    return entry, depth


def _what(record: Record, change: list[Entry]) -> str:
    first, depth = origin(record, change[0])
    if depth:
        undone = (
            [first] if len(change) == 1 else [each for each in record.entries if each.change == first.change]
        )
        return f"{'Undid' if depth % 2 else 'Redid'}: {_done(undone)}"
    return _done(change)


def _done(change: list[Entry]) -> str:
    kind, body = change[0].kind, change[0].body
    if kind == signoff.SIGNATURE:
        return "Signed the review."
    if kind == signoff.CHECKLIST:
        return f"{'Ticked' if all(body['items'].values()) else 'Cleared'} in the checklist: {body['about']}."
    if kind == signoff.NARRATIVE:
        return f"{'Went back to the draft of' if body['text'] is None else 'Amended'} “{body['about']}”."
    if kind == signoff.PROJECT:
        return f"Answered “{body['answer']}”, for the whole project, to: {body['question']}"
    if "label" in body:
        return f"Answered “{body['label']}” to: {body['about']}"
    if len(change) == 1 or kind != DECISION:
        return f"Decided {in_words(change[0])}."
    if len({each.body.get("qualifier") for each in change}) > 1 or any(
        "subject" not in each.body for each in change
    ):
        return f"Made {count(len(change), 'decision')}."
    analytes, samples = (
        listing(list(dict.fromkeys(each.body["subject"][name] or "" for each in change)), most=3)
        for name in ("analyte_name", "sample_id")
    )
    return f"Decided {body.get('qualifier', '')} on {count(len(change), 'result')}: {analytes} in {samples}."


def last_in_words(case: Case, signed: bool = False) -> str:
    record = case.review._record
    if not record.entries:
        return ""
    last = record.entries[-1]
    what = _what(record, [each for each in record.entries if each.change == last.change])
    return f"The last change was by {last.who}. {what}" if signed else what


def undoable(case: Case) -> str:
    """The last change that still stands and was made on this very deliverable."""
    own = [
        each for each in case.review._record.standing() if each.deliverable == case.review.deliverable.sha256
    ]
    return own[-1].change if own else ""


def listed(case: Case) -> dict[str, Any]:
    record = case.review._record
    rows = []
    for change, own in reversed(_changes(record).items()):
        is_undone, depth = all(each.id in record.withdrawn for each in own), origin(record, own[0])[1]
        rows.append(
            {
                "change": change,
                "time": own[0].time,
                "who": listing(list(dict.fromkeys(each.who for each in own)), most=3),
                "why": listing(
                    list(dict.fromkeys(filter(None, (each.why or each.body.get("text") for each in own)))),
                    most=3,
                ),
                "what": _what(record, own),
                "is_undo": depth > 0,
                "undone": is_undone,
                "can_undo": not is_undone and depth < 2,  # what was redone is undone on its own line
                "earlier": own[0].deliverable != case.review.deliverable.sha256,
            }
        )
    return {"changes": rows}
