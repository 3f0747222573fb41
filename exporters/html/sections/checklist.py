"""The reviewer's checklist: the rows of the tables that no deliverable can answer."""

from typing import NamedTuple

from ..markup import note, tag
from ..page import Section
from ..report import Report
from ..words import check_name, check_order, within_sentence


class Item(NamedTuple):
    key: str
    check: str
    fault: str
    if_so: str
    ticked: bool


def items(report: Report) -> list[Item]:
    """Like rows of several fractions are one item, whose key is their rules' IDs."""
    alike: dict[tuple[str, str, str], dict[str, str]] = {}
    for rule in sorted(report.rules, key=lambda rule: check_order(rule.check)):
        if rule.needs_raw_data:
            row = rule.check, rule.criterion, _actions(_offered(rule.detect), _offered(rule.nondetect))
            alike.setdefault(row, {})[rule.id] = rule.citation
    ticked = report.trail.signoff.ticked if report.trail.signoff else frozenset()
    return [
        Item(
            key := " ".join(sorted(cited)),
            check_name(check),
            within_sentence(criterion),
            f"If so, {actions} ({'; '.join(cited.values())}).",
            key in ticked,
        )
        for (check, criterion, actions), cited in alike.items()
    ]


def checklist(report: Report) -> Section | None:
    if not (listed := items(report)):
        return None
    rows = (
        tag(
            "li",
            tag("b", "✓ ", aria_label="Ruled out") if item.ticked else tag("span.box"),
            tag("b", item.check, ": "),
            f"{item.fault}. ",
            tag("span.quiet", item.if_so),
        )
        for item in listed
    )
    introduction = note(
        "These need the raw data. The reviewer has ruled out those that are ticked."
        if any(item.ticked for item in listed)
        else "These were not checked: they need the raw data. Tick each one that you have ruled out."
    )
    return Section("checklist", "Reviewer's checklist", [introduction, tag("ul.checklist", rows)])


def _actions(detect: str, nondetect: str) -> str:
    return detect if detect == nondetect else f"detects: {detect}; non-detects: {nondetect}"


def _offered(actions: tuple[str, ...]) -> str:
    return " or ".join("no qualifier" if action == "none" else action for action in actions)
