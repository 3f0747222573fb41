"""The top of nfg.html: what became of the results, and what could not be checked."""

from collections.abc import Iterable

import polars as pl
from markupsafe import Markup

from ..causes import EFFECTS, Cause
from ..markup import Child, tag
from ..report import Report
from ..words import LABELS, check_name, check_order, count, listing, within_sentence

_MOST_CAUSES = 4


def answer(report: Report, more: Iterable[Markup] = ()) -> Markup:
    counts, label = report.counts, report.review.validation_label
    usable = counts["results"] - counts["rejected"]
    defects = tag("a", "See the compliance report.", href="compliance.html") if counts["defects"] else None
    rows = [
        line("Rejected", counts["rejected"], _by_cause(report, "rejected"), grave=True),
        line("Estimated", counts["estimated"], _by_cause(report, "estimated")),
        line("Made non-detect", counts["made_nondetect"], _by_cause(report, "made_nondetect")),
        _judgment(report),
        _unchecked(report),
        *more,
        line("Laboratory defects", counts["defects"], defects),
        line(
            "Completeness",
            completeness(usable, counts["results"]),
            [
                f"{usable:,} of {count(counts['results'], 'reported result')} not rejected.",
                _goal(report, usable),
            ],
        ),
        line("Validation label", label, f"{LABELS[label]}."),
    ]
    return tag("table.answer", tag("tbody", rows), id="answer")


def line(name: str, figure: int | str, detail: Child, *, grave: bool = False) -> Markup:
    cells = (
        tag("th", name, scope="row"),
        tag("td.number.bad" if grave and figure else "td.number", "None" if figure == 0 else figure),
        tag("td", detail),
    )
    return tag("tr.nothing" if figure == 0 else "tr", cells)


def completeness(usable: int, results: int) -> str:
    """Rounded down, so that 100% means all."""
    return f"{usable * 1000 // results / 10:g}%" if results else "–"


def _goal(report: Report, usable: int) -> Child:
    goal, results = report.trail.context.criteria.project.completeness_goal, report.counts["results"]
    if goal is None or not results:
        return None
    if 100 * usable >= round(goal * results, 6):
        return f" That meets the project's goal of {goal:g}%."
    return tag("b.bad", f" That is short of the project's goal of {goal:g}%.")


def verdict(report: Report) -> str:
    counts = report.counts
    kinds = {"rejected": "rejected", "estimated": "estimated", "made_nondetect": "made non-detect"}
    changed = [f"{counts[kind]:,} {words}" for kind, words in kinds.items() if counts[kind]]
    results = count(counts["results"], "result")
    if not counts["results"]:
        sentences = ["The deliverable holds no field results."]
    elif changed:
        sentences = [f"{results}: {', '.join(['none rejected'] * (not counts['rejected']) + changed)}."]
    else:
        sentences = [f"{results}: none rejected or estimated."]
    if counts["needs_judgment"]:
        sentences.append(f"{count(counts['needs_judgment'], 'result needs', 'results need')} judgment.")
    elif counts["judgment"]:
        sentences.append(f"{count(counts['judgment'], 'finding needs', 'findings need')} judgment.")
    faulted = (
        any(counts[name] for name in ("fail", "judgment", "needs_judgment"))
        or counts["waived"] > counts["notes"]
    )
    if not faulted and not report.review.validation_label.startswith("S1"):
        sentences.append("All QC that was checked met its criteria.")
    if counts["not_evaluated"]:
        sentences.append(f"{count(counts['not_evaluated'], 'check')} could not be made.")
    return " ".join(sentences)


def instrument_qc_unreviewed(report: Report) -> str | None:
    if not (lacking := report.lacks_instrument_qc):
        return None
    which = f" of {listing(lacking, most=4)}" * (len(lacking) < len(report.suites))
    why = ": the deliverable holds none" * report.review.deliverable.instrument_qc.is_empty()
    return f"Calibration and other instrument QC{which} was not reviewed{why}."


def _by_cause(report: Report, effect: str) -> Markup:
    items = _items([(cause, cause.effects[effect]) for cause in report.causes], "result")
    results = report.trail.results
    if results["reviewer"].null_count() < results.height:
        overridden = pl.col("qualifier") != pl.col("auto_qualifier")
        if decided := results.select((overridden & EFFECTS[effect][0]).sum()).item():
            link = tag("a", "The reviewer's decision", href="#decisions")
            items.append(tag("li", link, " ", tag("small", count(decided, "result"))))
    return tag("ul", items)


def _judgment(report: Report) -> Markup:
    on_results = [(cause, cause.effects["needs_judgment"]) for cause in report.causes]
    others = [
        (cause, cause.findings)
        for cause in report.causes
        if cause.rule.outcome == "judgment" and not cause.actions
    ]
    findings = sum(total for _, total in others)
    figure = report.counts["needs_judgment"] or (count(findings, "finding") if findings else 0)
    return line("Need judgment", figure, tag("ul", _items(on_results, "result"), _items(others, "finding")))


def _unchecked(report: Report) -> Markup:
    lacking = [cause for cause in report.causes if cause.rule.outcome == "not_evaluated"]
    items = _items([(cause, cause.concerned) for cause in lacking if cause.concerned], "result")
    items += _items([(cause, cause.findings) for cause in lacking if not cause.concerned], "check")
    if sentence := instrument_qc_unreviewed(report):
        items.append(tag("li", sentence))
    figure: int | str = report.counts["not_evaluated"] or ("Some QC" if items else 0)
    if any(rule.needs_raw_data for rule in report.rules):
        checklist = tag("a", "reviewer's checklist", href="#checklist")
        items.append(tag("li", "What only the raw data can show is on the ", checklist, "."))
    return line("Could not be checked", figure, tag("ul", items))


def _items(counted: list[tuple[Cause, int]], noun: str) -> list[Markup]:
    """The largest causes, and then the checks that the others belong to."""
    ranked = sorted((each for each in counted if each[1]), key=lambda each: -each[1])
    shown = ranked if len(ranked) <= _MOST_CAUSES + 1 else ranked[:_MOST_CAUSES]
    items = [
        tag("li", tag("a", cause.title, href=f"#{cause.anchor}"), " ", tag("small", count(total, noun)))
        for cause, total in shown
    ]
    if others := ranked[len(shown) :]:
        checks = sorted({cause.check for cause, _ in others}, key=check_order)
        which = listing([within_sentence(check_name(check)) for check in checks], most=len(checks))
        items.append(tag("li", tag("a", f"{len(others)} more causes", href="#narrative"), f", under {which}"))
    return items
