"""The draft Data Review Narrative: a paragraph for each cause."""

from markupsafe import Markup

from ..causes import Cause, Names
from ..markup import Child, folded_list, join, note, separated, tag
from ..page import Section
from ..report import Report
from ..words import check_name, check_order, count, in_reading_order, listing, methods, within_sentence
from .answer import instrument_qc_unreviewed

_MOST_ANALYTES = 12
_PARTS = {
    "qualified": "What qualified the data",
    "judgment": "What needs judgment",
    "harmless": "What was found and qualified nothing",
    "unchecked": "What could not be checked",
}
# What each action applies to, and what it does.
_ACTIONS = {
    "R": ("result", "rejected (R)"),
    "NJ": ("detect", "tentatively identified (NJ)"),
    "J": ("detect", "estimated (J)"),
    "J-": ("detect", "estimated, perhaps low (J-)"),
    "J+": ("detect", "estimated, perhaps high (J+)"),
    "UJ": ("non-detect", "estimated (UJ)"),
    "U at QL": ("detect", "made non-detect (U) at the quantitation limit"),
    "U at DL": ("detect", "made non-detect (U) at the detection limit"),
    "U at result": ("detect", "made non-detect (U) at the value reported"),
    "C": ("detect", "confirmed (C)"),
    "X": ("detect", "not confirmed (X)"),
    "judgment": ("result", "left to professional judgment"),
    "none": ("result", "left unqualified"),
}


def narrative(report: Report) -> Section:
    body: list[Child] = [
        note(
            "A draft for the reviewer to amend. Each paragraph gives one cause's own action. A result with several "
            "causes takes the gravest, and a reviewer's decision overrides them."
        ),
        _opening(report),
    ]
    for part, title in _PARTS.items():
        paragraphs = [_paragraph(report, cause) for cause in report.causes if _part(cause) == part]
        if part == "unchecked" and (sentence := instrument_qc_unreviewed(report)):
            paragraphs.append(tag("p", sentence))
        if paragraphs:
            body += tag("h3", title), paragraphs
    return Section("narrative", "Data review narrative", body)


def _opening(report: Report) -> Markup:
    counts = report.counts
    met = [check for check, outcomes in report.checks.items() if set(outcomes) == {"pass"}]
    names = [within_sentence(check_name(check)) for check in sorted(met, key=check_order)]
    return tag(
        "p",
        f"This review covers {count(counts['results'], 'result')} of {count(counts['samples'], 'field sample')}",
        f", analyzed by {methods([suite.name for suite in report.suites])}" if report.suites else None,
        ". ",
        f"Every figure measured met its criteria for {listing(names, most=len(names))}." if names else None,
    )


def _part(cause: Cause) -> str:
    if cause.rule.outcome == "not_evaluated":
        return "unchecked"
    if set(cause.actions) - {"judgment", "none"}:
        return "qualified"
    return "judgment" if cause.actions or cause.rule.outcome == "judgment" else "harmless"


def _paragraph(report: Report, cause: Cause) -> Markup:
    about = [cause.rule.citation, count(cause.findings, "finding")]
    if len(report.suites) > 1 and cause.methods.total:
        about.append(methods(*cause.methods))
    if cause.lack:
        analytes = f"{_listed(cause.measured_for, 'analyte')} in " if cause.measured_for.total else ""
        said = tag(
            "p", f"Not checked for {analytes}{_listed(cause.measured_in, 'sample') or 'the deliverable'}."
        )
    elif cause.rule.outcome == "noted" and cause.actions:
        said = Markup()  # these are about single results, and stand beside them
    else:
        said = _messages(cause.messages)
    heading = tag("h4", cause.title, " ", tag("small", separated(about, " · ")))
    return tag("div.cause", heading, said, tag("p", _effect(cause)), id=cause.anchor)


def _messages(messages: Names) -> Markup:
    unlisted = messages.total - len(messages.first)
    said = tag("p", messages.first) if messages.total == 1 else folded_list(messages.first)
    return join([said, note(f"findings.csv has the other {unlisted:,}.") if unlisted else None])


def _effect(cause: Cause) -> Child:
    if not cause.actions:
        waived = "The rules excuse this, and no result is qualified for it."
        return {"waived": waived, "not_evaluated": ""}.get(
            cause.rule.outcome, "No result is qualified for this."
        )
    done = [
        f"{count(cause.actions[action], f'{noun} is', f'{noun}s are')} {words}"
        for action, (noun, words) in _ACTIONS.items()
        if action in cause.actions
    ]
    analytes, samples = _listed(cause.analytes, "analyte"), _listed(cause.samples, "sample")
    each_in_each = sum(cause.actions.values()) >= cause.analytes.total * cause.samples.total
    where = (
        f": {analytes} in {samples}." if each_in_each else f", among {analytes} in one or more of {samples}."
    )
    undecided = cause.effects["needs_judgment"] if set(cause.actions) != {"judgment"} else 0
    choice = f" The table leaves {count(undecided, 'result')} open to the reviewer's judgment." * bool(
        undecided
    )
    return [tag("b", listing(done, most=len(done))), where, choice]


def _listed(names: Names, noun: str) -> str:
    # Analytes' names hold commas of their own.
    if names.total > (_MOST_ANALYTES if noun == "analyte" else len(names.first)):
        return count(names.total, noun) if noun == "analyte" else listing(*names)
    ordered = in_reading_order(names.first)
    if len(ordered) > 2 and any("," in name for name in ordered):
        return f"{'; '.join(ordered[:-1])}; and {ordered[-1]}"
    return listing(ordered, most=names.total)
