"""Applies the record, and a file of decisions on top of it, to a review."""

from collections import defaultdict
from dataclasses import replace

from sedd.engine.judging.decisions.matching import Row, match, plain_id
from sedd.engine.judging.decisions.model import NO_QUALIFIER, Decision, Decisions, Ledger
from sedd.engine.judging.record import DECISION, Entry, Record
from sedd.engine.judging.signoff import with_signoff
from sedd.engine.pipeline import with_decisions
from sedd.engine.review import Review

from . import entries
from .results import Results, results_of
from .store import COPY

_Target = int | str  # a result, a finding's or question's key, or the ID of an entry whose result is gone


def decided(automatic: Review, record: Record) -> Review:
    return finished(applied(automatic, record, None)[0], record)


def finished(review: Review, record: Record) -> Review:
    """With the record's other entries, such as a signature, for the exporters."""
    if not record.entries:
        return review
    notes = [each for each in record.standing() if each.kind != DECISION]
    return Review(review.deliverable, with_signoff(review._trail, notes) if notes else review._trail, record)


def applied(automatic: Review, record: Record, file: Decisions | None) -> tuple[Review, list[Entry]]:
    """The review with its decisions, and an entry for each of the file's that the record still lacks."""
    if file is None and not record.standing(DECISION):
        return automatic, []
    found = results_of(automatic)
    history, recalled = _recalled(
        found, record, max((row.line for row in file.rows), default=0) if file else 0
    )
    given = _given(automatic, file) if file else {}
    file = file or Decisions(COPY, record.revision, ())
    barred = {
        row: why
        for row, (target, entry) in given.items()
        if (why := _overruled(entry, history[target], record))
    }
    while True:
        taken = {target for row, (target, _) in given.items() if row not in barred}
        rows = [replace(row, lapsed=barred[row]) if row in barred else row for row in file.rows]
        rows += [row for target, (_, row) in recalled.items() if target not in taken]
        if not rows and file.name == COPY:
            return automatic, []
        review = with_decisions(automatic, replace(file, rows=tuple(rows)))
        ledger = review._trail.decisions or Ledger(file)
        # A row that is refused must not keep the recorded decision from its result.
        failed = {
            row: why for row, why in ledger.refused.items() if row in given and given[row][0] in recalled
        }
        failed |= {
            row: "it is about another input"
            for row in ledger.elsewhere
            if row in given and given[row][0] in recalled
        }
        if not failed:
            break
        barred |= failed
    new = []
    for row in ledger.applied:
        if row in given:
            target, entry = given[row]
            standing, decision = recalled.get(target, (None, None))
            if not (standing and decision and not decision.lapsed and _is_same(entry, standing)):
                new.append(replace(entry, body=entry.body | {"file": file.name}))
    return review, new


def _given(automatic: Review, file: Decisions) -> dict[Decision, tuple[_Target, Entry]]:
    """What each of the file's rows decides, if that can be told, and its entry."""
    found = results_of(automatic)
    keyed = [row for row in file.rows if row.finding_key or row.question_key]
    others = tuple(row for row in file.rows if not (row.finding_key or row.question_key))
    matched = match(automatic._trail, replace(file, rows=others)).on_results
    results = found.rows(list(matched))
    given: dict[Decision, tuple[_Target, Entry]] = {
        row: (result, entries.on_result(found, results[result], row)) for result, row in matched.items()
    }
    for row, entry in zip(keyed, entries.of_decisions(automatic, keyed), strict=True):
        given[row] = row.question_key or row.finding_key, entry
    return given


def _recalled(
    found: Results, record: Record, last_line: int
) -> tuple[dict[_Target, list[Entry]], dict[_Target, tuple[Entry, Decision]]]:
    """All decisions on each thing, with this deliverable's own last; and the last of them that stands."""
    history: dict[_Target, list[Entry]] = defaultdict(list)
    recalled = {}
    numbered = enumerate(record.entries, last_line + 1)
    for line, entry in sorted(numbered, key=lambda pair: pair[1].deliverable == found.sha256):
        if entry.kind != DECISION:
            continue
        body = entry.body
        stated = {name: body[name] for name in (*entries.VERDICT, *entries.KEYS) if name in body}
        decision = Decision(line, entry.why, entry.who, entry=entry.id, **stated)
        target: _Target = decision.question_key or decision.finding_key
        if target:
            decision = replace(decision, sdg=found.any_sdg)
        elif (row := found.find(entry)) is None:
            continue
        elif isinstance(row, str):
            target, decision = entry.id, replace(_naming(decision, body["subject"]), lapsed=row)
        else:
            target, decision = row["result"], _on_result(found, entry, decision, row)
        history[target].append(entry)
        if entry.id not in record.withdrawn:
            recalled[target] = entry, decision
    return history, recalled


def _naming(decision: Decision, row: Row) -> Decision:
    names = {
        name: row[name]
        for name in ("sdg", "sample_id", "lab_sample_id", "method", "analyte_id", "analyte_name")
    }
    return replace(decision, total_or_dissolved=row["phase"], location=row.get("location") or "", **names)


def _on_result(found: Results, entry: Entry, decision: Decision, row: Row) -> Decision:
    decision, body = _naming(decision, row), entry.body
    if (earlier := body.get("reported_from")) and plain_id(earlier) != plain_id(row["analysis_id"]):
        reading = found.reading(row, earlier)
        if reading and not _change(body["reading"], reading, is_own=False):
            decision = replace(decision, analysis_id=earlier)
    reading = found.reading(row, decision.analysis_id)
    why = reading and _change(body["reading"], reading, is_own=entry.deliverable == found.sha256)
    before, now = body["auto_qualifier"], row["auto_qualifier"]
    # A decision must not lift a qualifier that its reviewer never saw.
    is_unseen = _gravity(now, row) > max(_gravity(before, row), _gravity(decision.qualifier, row))
    if not why and is_unseen and decision.qualifier and not decision.analysis_id:
        why = f"the automatic qualifier was {before or NO_QUALIFIER}, and is now {now}"
    return replace(decision, lapsed=why or "")


def _gravity(qualifier: str, row: Row) -> int:
    if qualifier.startswith("R"):
        return 3
    return 2 if qualifier.startswith("U") and row["lab_detected"] else int("J" in qualifier)


def _change(before: list[object], now: list[object], is_own: bool) -> str:
    """In one and the same file, limits and units differ only in how they were read."""
    (value, detected, limit, units), (new_value, is_detected, new_limit, new_units) = before, now
    is_same = _plain(value) == _plain(new_value) and detected in (None, is_detected)
    if not is_own:
        is_same &= _plain(units) == _plain(new_units) and (
            bool(is_detected) or _plain(limit) == _plain(new_limit)
        )
    return "" if is_same else f"the laboratory's result was {_said(*before)}, and is now {_said(*now)}"


def _plain(text: object) -> str:
    try:
        return f"{float(str(text)):.12g}"
    except ValueError:
        return str(text or "").strip().casefold().replace("μ", "u")


def _said(value: object, detected: object, limit: object, units: object) -> str:
    if detected is False or not value:
        return (
            f"not detected at {limit or value} {units or ''}".rstrip() if limit or value else "not detected"
        )
    return f"{value} {units or ''}".rstrip()


def _is_same(one: Entry, other: Entry) -> bool:
    # questions.csv gives a qualifier back as an answer.
    verdicts = [
        [
            body.get("qualifier") or body.get("answer"),
            _plain(body.get("result")),
            _plain(body.get("analysis_id")),
        ]
        for body in (one.body, other.body)
    ]
    # One that was carried over has its value, whether or not the reviewer gave that.
    if any(
        "reported_from" in old.body and "result" not in new.body for old, new in ((one, other), (other, one))
    ):
        verdicts = [verdict[::2] for verdict in verdicts]
    return (one.who, one.why, verdicts[0]) == (other.who, other.why, verdicts[1])


def _overruled(entry: Entry, history: list[Entry], record: Record) -> str:
    """A file that is only given again, as a watcher's is, does not undo what a person has done since."""
    alike = [place for place, each in enumerate(history) if _is_same(each, entry)]
    if not alike:
        return ""
    advice = "To make it again, give another reason"
    for later in history[alike[-1] + 1 :]:
        if later.id not in record.withdrawn and later.time and "file" not in later.body:
            return f"{later.who} has since decided otherwise. {advice}"
    if (withdrawal := record.withdrawn.get(history[alike[-1]].id)) is not None:
        return f"{withdrawal.who} has withdrawn it. {advice}"
    return ""
