"""The draft Data Review Narrative: a paragraph for each cause."""

from typing import NamedTuple

import polars as pl
from markupsafe import Markup

from ....engine.judging.record import Entry
from ..causes import Cause, Names
from ..markup import Child, folded_list, join, note, separated, tag
from ..page import Section
from ..report import Report
from ..words import check_name, check_order, count, in_reading_order, listing, methods, within_sentence
from .answer import instrument_qc_unreviewed

OPENING, ASSESSMENT = "opening", "assessment"  # the keys of the paragraphs that are no cause's
_MOST_ANALYTES = 12
_MOST_IN_TEXT = 5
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


class Paragraph(NamedTuple):
    """As plain text, for the reviewer to amend and for the memo."""

    key: str
    check: str
    title: str
    citation: str
    draft: str
    text: str
    amended_by: str
    is_outdated: bool  # the draft has changed since it was amended


def paragraphs(report: Report) -> list[Paragraph]:
    amended = report.trail.signoff.amended if report.trail.signoff else {}

    def paragraph(key: str, check: str, title: str, citation: str, draft: str) -> Paragraph:
        own = amended.get(key)
        if own is None:
            return Paragraph(key, check, title, citation, draft, draft, "", False)
        is_outdated = own.body["draft"] != draft
        return Paragraph(key, check, title, citation, draft, own.body["text"], own.who, is_outdated)

    decided = _decided(report)
    return [
        paragraph(OPENING, "", "Scope", "", _opening(report)),
        *(
            paragraph(_key(cause), cause.check, cause.title, cause.rule.citation, _text(cause, decided))
            for cause in report.causes
        ),
        paragraph(ASSESSMENT, "", "Overall assessment", "", ""),
    ]


def narrative(report: Report) -> Section:
    signoff = report.trail.signoff
    amended = {key: _amended(each) for key, each in signoff.amended.items()} if signoff else {}
    body: list[Child] = [
        note(
            "A draft for the reviewer to amend, with sedd serve. " * (not (signoff and signoff.holds)),
            "Each paragraph gives one cause's own action. A result with several causes takes the gravest, and a "
            "reviewer's decision overrides them.",
        ),
        amended.get(OPENING) or tag("p", _opening(report)),
    ]
    decided = _decided(report)
    for part, title in _PARTS.items():
        shown = [
            _paragraph(report, cause, amended.get(_key(cause)), decided.get(cause.number))
            for cause in report.causes
            if _part(cause) == part
        ]
        if part == "unchecked" and (sentence := instrument_qc_unreviewed(report)):
            shown.append(tag("p", sentence))
        if shown:
            body += tag("h3", title), shown
    if ASSESSMENT in amended:
        body += tag("h3", "Overall assessment"), amended[ASSESSMENT]
    return Section("narrative", "Data review narrative", body)


def _key(cause: Cause) -> str:
    return f"{cause.rule.id} {cause.title}"


def _amended(amendment: Entry) -> Markup:
    lines = (tag("p", line) for line in amendment.body["text"].splitlines())
    return join([lines, note(f"As amended by {amendment.who}.")])


def _opening(report: Report) -> str:
    counts = report.counts
    met = [check for check, outcomes in report.checks.items() if set(outcomes) == {"pass"}]
    names = [within_sentence(check_name(check)) for check in sorted(met, key=check_order)]
    by = f", analyzed by {methods([suite.name for suite in report.suites])}" if report.suites else ""
    return (
        f"This review covers {count(counts['results'], 'result')} of {count(counts['samples'], 'field sample')}{by}."
        + f" Every figure measured met its criteria for {listing(names, most=len(names))}." * bool(names)
    )


def _decided(report: Report) -> dict[int, str]:
    """For each cause whose results the reviewer has decided, how those stand now."""
    trail = report.trail
    decided = trail.results.drop_nulls("reviewer").select(
        "result", "qualifier", stays=pl.col("qualifier") == pl.col("auto_qualifier")
    )
    if decided.is_empty():
        return {}
    reached = (
        trail.links.filter((pl.col("action") != "none") | pl.col("needs_judgment"))
        .select("figure_id", "result")
        .join(decided, on="result")
        .join(trail.figures.select("figure_id", "check", "rule"), on="figure_id")
        .group_by("check", "rule", "stays", "qualifier")
        .agg(pl.col("result").n_unique())
    )
    now: dict[tuple[str, str], list[str]] = {}
    for check, rule, stays, qualifier, total in sorted(reached.rows()):
        verbs = ("result stays", "results stay") if stays else ("result is now", "results are now")
        now.setdefault((check, rule), []).append(f"{count(total, *verbs)} {qualifier or 'unqualified'}")
    return {
        cause.number: f"By the reviewer's decision, {listing(stands)}."
        for cause in report.causes
        if cause.actions and (stands := now.get((cause.check, cause.rule.id)))
    }


def _part(cause: Cause) -> str:
    if cause.rule.outcome == "not_evaluated":
        return "unchecked"
    if set(cause.actions) - {"judgment", "none"}:
        return "qualified"
    return "judgment" if cause.actions or cause.rule.outcome == "judgment" else "harmless"


def _paragraph(report: Report, cause: Cause, amended: Markup | None, decided: str | None) -> Markup:
    about = [cause.rule.citation, count(cause.findings, "finding")]
    if len(report.suites) > 1 and cause.methods.total:
        about.append(methods(*cause.methods))
    heading = tag("h4", cause.title, " ", tag("small", separated(about, " · ")))
    body = amended or [_messages(_said(cause)), tag("p", _effect(cause), decided and f" {decided}")]
    return tag("div.cause", heading, body, id=cause.anchor)


def _text(cause: Cause, decided: dict[int, str]) -> str:
    said = _said(cause)
    lines = said.first[: _MOST_IN_TEXT if cause.actions else 1]
    if unlisted := said.total - len(lines):
        lines[-1] += f" There {'is' if unlisted == 1 else 'are'} {unlisted:,} more of this kind."
    lines.append(f"{join(_effect(cause)).striptags()} {decided.get(cause.number, '')}")
    return "\n".join(filter(None, map(str.strip, lines)))


def _said(cause: Cause) -> Names:
    if cause.lack:
        analytes = f"{_listed(cause.measured_for, 'analyte')} in " if cause.measured_for.total else ""
        return Names(
            [f"Not checked for {analytes}{_listed(cause.measured_in, 'sample') or 'the deliverable'}."], 1
        )
    if cause.rule.outcome == "noted" and cause.actions:
        return Names([], 0)  # these are about single results, and stand beside them
    return cause.messages


def _messages(messages: Names) -> Markup:
    unlisted = messages.total - len(messages.first)
    said = tag("p", messages.first) if messages.total == 1 else folded_list(messages.first)
    return join([said, note(f"findings.csv has the other {unlisted:,}.") if unlisted else None])


def _effect(cause: Cause) -> Child:
    if not cause.actions and cause.rule.is_note:
        return "This is only a note."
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
