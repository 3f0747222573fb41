"""digest.html: what the watcher did in this run, and what is still open."""

from collections.abc import Sequence
from urllib.parse import quote

from sedd._watch import command
from sedd._watch.inbox import shown
from sedd._watch.plan import Plan
from sedd._watch.state import DUE, Event, Known
from sedd.exporters.folder import replacing_file
from sedd.exporters.html.markup import Child, facts, note, table, tag
from sedd.exporters.html.page import Section, page, save
from sedd.exporters.html.words import capital, count, listing

FILE = "digest.html"
MOST_EVENTS = 1000
_MOST_EARLIER = 100
_MOST_QUESTIONS = 50
_STATUS = {
    "new": "New",
    "superseding": "Resubmission",
    "outdated": "Older version",
    "repeated": "Reviewed again",
    "duplicate": "Duplicate",
    "failed": "Failed",
}


def write(
    plan: Plan, started: str, open_inputs: Sequence[Known], events: Sequence[Event], first_event: int
) -> None:
    """`events` has the latest first. Those from `first_event` on are this run's."""
    run = [event for event in events if event.event_id >= first_event]
    earlier = [event for event in events if event.event_id < first_event][:_MOST_EARLIER]
    reviewed = [event for event in run if "counts" in event.details]
    failed, waiting = (
        [known for known in open_inputs if (known.status == "failed") == wanted] for wanted in (True, False)
    )
    superseded = [event for event in reviewed if event.details["standing"]]
    rejected = [event for event in reviewed if event.details["counts"]["rejected"]]
    arrived = [event for event in run if event.status != "failed"]
    rejections = sum(event.details["counts"]["rejected"] for event in rejected)
    asking = [event for event in reviewed if event.details.get("questions") and event.status != "outdated"]
    questions = sum(event.details["counts"]["questions"] for event in asking)
    warned = [event for event in reviewed if event.details.get("warnings") or event.details.get("doubts")]
    verdict = [
        tag("a", f"{count(questions, 'question')} for a reviewer.", href="#questions") if asking else None,
        " " if asking else None,
        f"{count(len(reviewed), 'deliverable')} reviewed" if reviewed else "Nothing new was reviewed",
        f", with {count(rejections, 'rejected result')}. " if rejections else ". ",
        tag("span.bad", f"{count(len(failed), 'input')} cannot be reviewed. ") if failed else None,
        f"{count(len(waiting), 'input is', 'inputs are')} waiting." if waiting else None,
    ]
    lead = [
        facts([("Run started", started), ("Log", tag("a", "watch.log", href="watch.log"))]),
        tag("p.verdict", verdict),
        note(f"Only the latest {MOST_EVENTS:,} are counted here. The log has all.")
        if len(run) == MOST_EVENTS
        else None,
    ]
    sections = [
        Section("questions", "Open questions", _questions(plan, asking, questions)) if asking else None,
        Section("failed", "Failed", _open(plan, failed, "Each is tried again when it changes."))
        if failed
        else None,
        Section("waiting", "Waiting", _open(plan, waiting, "Each is tried again by itself."))
        if waiting
        else None,
        Section("warnings", "To look into", _warnings(plan, warned)) if warned else None,
        Section("new", "New in this run", _events(plan, arrived)) if arrived else None,
        Section("superseded", "Superseded", _superseded(plan, superseded)) if superseded else None,
        Section("rejected", "Rejected results", [_rejected(plan, each) for each in rejected])
        if rejected
        else None,
        Section("earlier", "Earlier runs", _events(plan, earlier)) if earlier else None,
    ]
    with replacing_file(plan.output / FILE) as draft:
        save(draft, page("Watcher's digest", plan.inbox.resolve().name or str(plan.inbox), lead, sections))


def _open(plan: Plan, inputs: Sequence[Known], remark: str) -> Child:
    def reason(known: Known) -> str:
        return known.reason.removeprefix(f"{plan.inbox.resolve() / shown(known.place)}: ")

    rows = ((shown(known.place), reason(known), known.since[:16]) for known in inputs)
    return [note(remark), table(["Input", "Reason", "Since"], rows, numbers=[2])]


def _events(plan: Plan, events: Sequence[Event]) -> Child:
    def row(event: Event) -> list[Child]:
        details, counts = event.details, event.details.get("counts", {})
        remarks = [details.get("reason"), "of" in details and f"The same as {details['of']}"]
        if event.command not in (None, DUE, command.OK):
            remarks.append(tag("span.bad", f"The command {event.command}"))
        return [
            _link(plan, event),
            [_STATUS.get(event.status, event.status), (tag("small", each) for each in remarks if each)],
            listing(details.get("sdgs", []), most=3),
            listing(details.get("methods", []), most=3),
            counts.get("results"),
            tag("span.bad", counts["rejected"]) if counts.get("rejected") else counts.get("rejected"),
            counts.get("needs_judgment"),
            event.time[:16],
        ]

    heads = ["Input", "Status", "SDG", "Methods", "Results", "Rejected", "For judgment", "Time"]
    return table(heads, map(row, events), numbers=range(4, 8))


def _questions(plan: Plan, events: Sequence[Event], total: int) -> Child:
    asked = [(event, each) for event in events for each in event.details["questions"]]
    asked = sorted(asked, key=lambda pair: -pair[1]["results_at_stake"])[:_MOST_QUESTIONS]
    rows = (
        (_link(plan, event, each["question_key"]), each["question"], each["results_at_stake"])
        for event, each in asked
    )
    return [
        table(["Input", "Question", "Results at stake"], rows, numbers=[2]),
        note(f"The reports have {total - len(asked):,} more.") if total > len(asked) else None,
    ]


def _warnings(plan: Plan, events: Sequence[Event]) -> Child:
    def lines(event: Event) -> Child:
        doubts = (f"{capital(line)}." for line in event.details["doubts"])
        return tag("ul", (tag("li", line) for line in (*event.details["warnings"], *doubts)))

    is_unclear = plan.settings.database and any(event.details["doubts"] for event in events)
    return [
        table(["Input", "Warning"], ((_link(plan, event), lines(event)) for event in events)),
        note("To say which file is current, run: sedd db current FILE --db URL") if is_unclear else None,
    ]


def _superseded(plan: Plan, events: Sequence[Event]) -> Child:
    rows = (
        (_link(plan, event), tag("ul", (tag("li", capital(line)) for line in event.details["standing"])))
        for event in events
    )
    return table(["Input", "Standing"], rows)


def _rejected(plan: Plan, event: Event) -> Child:
    groups = event.details["rejected"]
    rows = (
        (
            listing(group["sample_id"], group["samples"]),
            [listing(group["analyte"], group["analytes"]), tag("small", group["method"])],
            group["why"].removeprefix("R: "),
            group["results"],
        )
        for group in groups
    )
    others = event.details["counts"]["rejected"] - sum(group["results"] for group in groups)
    return [
        tag("h3", _link(plan, event)),
        table(["Samples", "Analytes", "Why", "Results"], rows, numbers=[3]),
        note(f"Its report has {others:,} more.") if others else None,
    ]


def _link(plan: Plan, event: Event, part: str = "") -> Child:
    if event.folder is None:
        return shown(event.place)
    report = "nfg.html" + f"#{part}" * bool(part) if "html" in plan.settings.formats else ""
    return tag("a", shown(event.place), href=f"./{quote(event.folder)}/{report}")
