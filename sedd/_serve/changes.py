"""Each kind of change that a reviewer can make: what it would do, and saving it in the lasting record."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import tomlkit

from sedd._errors import SeddError
from sedd._jobs.one import append, decided
from sedd._record import entries
from sedd._record.store import Conflict
from sedd._serve.asked import Asked
from sedd._serve.desk import Case, Desk
from sedd._serve.errors import Outdated, Refused
from sedd._serve.project_file import Edit, ProjectFile
from sedd._serve.views import history
from sedd._serve.views.questions import question_of
from sedd._serve.workbench import Workbench
from sedd.engine.criteria.lookup import Criteria
from sedd.engine.judging import signoff
from sedd.engine.judging.decisions.model import QUALIFIERS, Decision
from sedd.engine.judging.questions.effects import difference, effect
from sedd.engine.judging.record import Entry, digest
from sedd.engine.pipeline import review_deliverable
from sedd.engine.review import Review
from sedd.exporters.html.report import Report
from sedd.exporters.html.sections import checklist, narrative

_NUMBER = re.compile(r"(\d{1,20}\.?\d{0,20}|\.\d{1,20})([eE][+-]?\d{1,2})?", re.ASCII)


@dataclass(frozen=True)
class Change:
    entries: list[Entry]
    project: tuple[ProjectFile, str] | None = None  # and its new text
    beside: dict[str, str] = field(default_factory=dict)  # files that the new text names


def effect_of(desk: Desk, name: str, asked: Asked) -> str:
    """Worked out on a copy. Nothing is saved."""
    case = desk.case(name)
    _refuse_outdated(case, asked)
    if asked.text("kind") == "answer" and not asked.get("for_project", False):
        question = question_of(case, asked.text("question"))
        answer = next((each for each in question.answers if each.key == asked.text("answer")), None)
        if answer:
            return effect(case.review._trail, question, answer)
    change = _change(desk, case, asked, "-", "-")
    automatic = case.automatic
    if change.project:
        file, text = change.project
        automatic = review_deliverable(automatic.deliverable, Criteria(file.tried(text, change.beside)))
    return difference(case.review._trail, _after(automatic, case, change)._trail)


def save(bench: Workbench, name: str, asked: Asked) -> Case:
    """On the disk by the time that it returns. The reports follow."""
    desk, who = bench.desk, asked.text("who")
    if not who:
        raise Refused("A change needs the reviewer's name.")
    with desk.lock(name):
        case = desk.case(name)
        _refuse_outdated(case, asked)
        change = _change(desk, case, asked, who, asked.text("why"))
        bench.last_reviewer = who
        if change.project:
            return _save_in_project(bench, case, change, *change.project)
        if asked.text("analysis") or asked.text("qualifier") == "NJ":  # what a result may not admit of
            _after(case.automatic, case, change)
        bench.publisher.ask([name])
        return _append(desk, case, change)


def _append(desk: Desk, case: Case, change: Change) -> Case:
    try:
        record = append(case.automatic, case.folder, change.entries, case.review._record.revision)
    except Conflict:
        desk.hold(replace(case, record_stamp=(-1, -1)))
        raise _outdated(desk.case(case.folder.name)) from None
    return desk.hold(replace(case, review=decided(case.automatic, record), record_stamp=desk.record_stamp()))


def _save_in_project(bench: Workbench, case: Case, change: Change, file: ProjectFile, text: str) -> Case:
    name, is_new = case.folder.name, not file.path.exists()
    file.tried(text, change.beside)
    sharing = bench.sharing_project(name)
    bench.publisher.ask(sharing)
    file.save(text, change.beside)
    try:
        _append(bench.desk, case, change)
    except SeddError:
        file.path.unlink() if is_new else file.save(file.text)
        raise
    finally:
        bench.publisher.ask(sharing)  # one of them may have been written meanwhile, by the old text
    return bench.desk.case(name)


def _after(automatic: Review, case: Case, change: Change) -> Review:
    """A decision that would not be applied is refused now, and not recorded."""
    record = case.review._record.plus(change.entries)
    after, new = decided(automatic, record), {each.id for each in record.entries[-len(change.entries) :]}
    refused = after._trail.decisions.refused if after._trail.decisions else {}
    for decision, why in refused.items():
        if decision.entry in new:
            raise Refused(f"The decision on {decision.subject} cannot be applied: {why}.")
    return after


def _refuse_outdated(case: Case, asked: Asked) -> None:
    if asked.text("version") != case.version:
        raise _outdated(case)


def _outdated(case: Case) -> Outdated:
    return Outdated(
        "Not saved: this review was changed outside this tab, and is now shown as it stands. Look at it, and save "
        f"again if you still mean to. {history.last_in_words(case, signed=True)}".strip()
    )


def _change(desk: Desk, case: Case, asked: Asked, who: str, why: str) -> Change:
    if (make := _KINDS.get(asked.text("kind"))) is None:
        raise Refused("There is no such kind of change.")
    return make(desk, case, asked, who, why)


def _results(desk: Desk, case: Case, asked: Asked, who: str, why: str) -> Change:
    qualifier, value, analysis = (asked.text(name) for name in ("qualifier", "result", "analysis"))
    if not why:
        raise Refused("A decision needs a reason.")
    if qualifier not in ("", *QUALIFIERS) or not (qualifier or value or analysis):
        raise Refused("Choose a qualifier, or give a value or an analysis to report.")
    if value and not _NUMBER.fullmatch(value):
        raise Refused(f"{value} is not a plain number, such as 1250 or 0.5.")
    # A decision replaces the one before it, so an analysis that was chosen then is chosen again.
    earlier = ledger.on_results if (ledger := case.review._trail.decisions) else {}
    by_analysis: dict[str, list[int]] = {}
    for result in asked.list_of("results", int):
        by_analysis.setdefault(
            analysis or (earlier[result].analysis_id if result in earlier else ""), []
        ).append(result)
    made = [
        entry
        for name, own in by_analysis.items()
        for entry in entries.on_results(
            case.automatic, case.as_automatic(own), who, why, qualifier, value, name
        )
    ]
    if not made:
        raise Refused("Select the results to decide.")
    return Change(made)


def _answer(desk: Desk, case: Case, asked: Asked, who: str, why: str) -> Change:
    question = question_of(case, asked.text("question"))
    answer = next((each for each in question.answers if each.key == asked.text("answer")), None)
    if answer is None or answer.awaits:
        raise Refused("That question has no such answer.")
    why, about = why or answer.label, {"question": question.text, "answer": answer.label}
    if asked.get("for_project", False):
        if not answer.entry:
            raise Refused("That answer is about this deliverable alone.")
        return _in_project(desk, case, answer.entry, who, why, about)
    decision = Decision(0, why, who, question_key=question.key, answer=answer.key)
    made = entries.of_decisions(case.automatic, [decision])
    return Change(
        [replace(each, body=each.body | {"about": question.text, "label": answer.label}) for each in made]
    )


def _limits(desk: Desk, case: Case, asked: Asked, who: str, why: str) -> Change:
    if not asked.text("text"):
        raise Refused("Paste the limits, with their headings.")
    table, method = asked.get("text", "").encode(errors="replace").decode(), asked.text("method")
    name = f"limits-{digest(table)[:8]}.txt"
    keys = {"file": name, "method": method, "citation": asked.text("why")}
    entry = tomlkit.dumps({"limit_table": [{key: value for key, value in keys.items() if value}]})
    about = {
        "question": f"What are the laboratory's limits{f' for {method}' * bool(method)}?",
        "answer": f"Those in {name}",
    }
    change = _in_project(desk, case, entry, who, why or "Pasted from a spreadsheet", about)
    return replace(change, beside={name: table})


def _in_project(desk: Desk, case: Case, entry: str, who: str, why: str, about: dict[str, str]) -> Change:
    file = ProjectFile(desk.project_file(case.settings.project))
    text = file.with_entry(entry, f"{who}, reviewing {case.folder.name}: {why}")
    body = about | file.edit_to(text)._asdict()
    return Change([entries.note(case.automatic, signoff.PROJECT, who, why, body)], (file, text))


def _checklist(desk: Desk, case: Case, asked: Asked, who: str, why: str) -> Change:
    items = {each.key: each for each in checklist.items(Report(case.review))}
    ticks = {key: bool(tick) for key, tick in asked.get("items", dict[str, object]()).items() if key in items}
    if not ticks:
        raise Refused("The checklist has no such item.")
    first = next(iter(ticks))
    which = f"{items[first].check}: {items[first].fault}" if len(ticks) == 1 else f"{len(ticks)} items"
    body = {"items": ticks, "about": which}
    return Change([entries.note(case.automatic, signoff.CHECKLIST, who, why, body)])


def _narrative(desk: Desk, case: Case, asked: Asked, who: str, why: str) -> Change:
    found = [each for each in narrative.paragraphs(Report(case.review)) if each.key == asked.get("key", "")]
    if not found:
        raise Refused("That paragraph is no longer in the narrative.")
    text = asked.text("text") if asked.has("text") else found[0].draft
    body = {"key": found[0].key, "about": found[0].title, "draft": found[0].draft}
    amended = body | {"text": None if text == found[0].draft else text}
    return Change([entries.note(case.automatic, signoff.NARRATIVE, who, why, amended)])


def _signature(desk: Desk, case: Case, asked: Asked, who: str, why: str) -> Change:
    return Change(
        [entries.note(case.automatic, signoff.SIGNATURE, who, why, signoff.hashes(case.review._trail))]
    )


def _undo(desk: Desk, case: Case, asked: Asked, who: str, why: str) -> Change:
    record = case.review._record
    undone = [
        each
        for each in record.entries
        if each.change == asked.text("change") and each.id not in record.withdrawn
    ]
    if not undone:
        raise Refused("That change has been undone already.")
    change = Change([entries.withdrawal(each, who, why) for each in undone])
    original, depth = history.origin(record, undone[0])
    if original.kind != signoff.PROJECT:
        return change
    before, after = original.body["before"], original.body["after"]
    file = ProjectFile(desk.project_file(case.settings.project))
    return replace(
        change, project=(file, file.with_edit(Edit(before, after) if depth % 2 else Edit(after, before)))
    )


_KINDS: dict[str, Callable[[Desk, Case, Asked, str, str], Change]] = {
    "results": _results,
    "answer": _answer,
    "limits": _limits,
    "checklist": _checklist,
    "narrative": _narrative,
    "signature": _signature,
    "undo": _undo,
}
