"""The reviewer's checklist: the rows of the tables that no deliverable can answer."""

from ..markup import note, tag
from ..page import Section
from ..report import Report
from ..words import check_name, check_order, within_sentence


def checklist(report: Report) -> Section | None:
    citations: dict[tuple[str, str, str, str], list[str]] = {}
    for rule in sorted(report.rules, key=lambda rule: check_order(rule.check)):
        if rule.needs_raw_data:
            row = rule.check, rule.criterion, _offered(rule.detect), _offered(rule.nondetect)
            citations.setdefault(row, []).append(rule.citation)
    items = [
        tag(
            "li",
            tag("span.box"),
            tag("b", check_name(check), ": "),
            f"{within_sentence(criterion)}. ",
            tag("span.quiet", f"If so, {_actions(detect, nondetect)} ({'; '.join(cited)})."),
        )
        for (check, criterion, detect, nondetect), cited in citations.items()
    ]
    introduction = note(
        "These were not checked: they need the raw data. Tick each one that you have ruled out."
    )
    return (
        Section("checklist", "Reviewer's checklist", [introduction, tag("ul.checklist", items)])
        if items
        else None
    )


def _actions(detect: str, nondetect: str) -> str:
    return detect if detect == nondetect else f"detects: {detect}; non-detects: {nondetect}"


def _offered(actions: tuple[str, ...]) -> str:
    return " or ".join("no qualifier" if action == "none" else action for action in actions)
