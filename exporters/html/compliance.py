"""compliance.html: each defect once, with the requirement, the place and the remedy."""

import re
from typing import Any

import polars as pl
from markupsafe import Markup

from ...engine.judging.decisions.model import REFUSED
from .causes import cause_title, kind_of_figure
from .markup import Child, folded_table, note, table, tag
from .page import Section, page
from .report import Report
from .sections.answer import instrument_qc_unreviewed
from .sections.record import provenance, signature
from .sections.summary_grid import standing
from .words import check_name, check_order, count, limits, listing, methods, whose, within_sentence

FILE = "compliance.html"
MOST_ROWS = 200  # of one kind of defect
_MOST_PLACES = 5
_KIND = ("check", "figure", "rule", "defect")
_REQUESTS = ("Request", "Results concerned")
_SUPPLIABLE = re.compile(
    r"deliverable (gives|does not say)|(is|are) not (both )?given|no limits? (is|are) given|results lack"
)
_NO_REMEDY = "Explain this in the case narrative, and correct the deliverable if it is in error."


def compliance_page(report: Report, particulars: Markup) -> str:
    kinds = _kinds(report)
    requests = _requests(report)
    defects, unclear = ([kind for kind in kinds if kind["defect"] is wanted] for wanted in (True, False))
    statement = "Please answer each defect, with a corrected deliverable or an explanation." * bool(defects)
    signers = ["Reviewer", *["For the laboratory"] * bool(defects)]
    sections = [
        Section("requests", "Please supply", table(_REQUESTS, requests, numbers=[1])) if requests else None,
        _section(report, "defects", "Defects", defects),
        _section(report, "questions", "Please explain", unclear),
        _unchecked(report),
        _checked(report, defects),
        provenance(report),
        Section("signature", "Signatures", signature(statement, *signers)),
    ]
    lead = [
        particulars,
        tag("p.verdict", _verdict(report, defects, unclear, len(requests))),
        _overview(report, defects),
    ]
    return page("Compliance report", report.review.deliverable.name, lead, sections)


def _kinds(report: Report) -> list[dict[str, Any]]:
    """Defects and points to explain, by kind. Those that say the same thing share a row, which lists their places."""
    about = (
        "sdg",
        "method",
        "sample_id",
        "analyte_name",
        "message",
        "units",
        "limit_low",
        "limit_high",
        "limit_source",
        "limit_citation",
    )
    place = pl.struct("analysis_id", "file", "line")
    kinds = (
        report.trail.figures.lazy()
        .filter(pl.col("defect") | (pl.col("outcome") == "judgment"), pl.col("figure") != REFUSED)
        .with_columns(figure=kind_of_figure())
        .group_by(*_KIND, *about, maintain_order=True)
        .agg(places=place.head(_MOST_PLACES), total=pl.len())
        .group_by(_KIND, maintain_order=True)
        .agg(
            pl.col("total").sum(),
            samples=pl.col("sample_id").drop_nulls().unique(maintain_order=True),
            rows=pl.struct(*about, "places", "total").head(MOST_ROWS),
        )
        .collect(engine="in-memory")
        .to_dicts()
    )
    return sorted(kinds, key=lambda kind: (check_order(kind["check"]), kind["rule"], kind["figure"] or ""))


def _requests(report: Report) -> list[list[Child]]:
    """What would settle an open question, and then what would let a check be made."""
    asked = [each for each in report.review._questions if each.request and not each.answered]
    rows: list[list[Child]] = [[each.request, each.results_at_stake] for each in asked]
    has_limits = any(each.topic == "limits" for each in asked)
    for cause in report.causes:
        lack = cause.lack or ("no limits are given" if cause.rule.band.endswith("no_limits") else "")
        wanted = cause.rule.outcome == "not_evaluated" and cause.concerned and _SUPPLIABLE.search(lack)
        if wanted and not (has_limits and re.search("no limit", lack)):
            which = tag("small", methods(*cause.methods))
            rows.append(
                [
                    [f"Data for {within_sentence(check_name(cause.check))}, since {lack}.", which],
                    cause.concerned,
                ]
            )
    return rows


def _verdict(
    report: Report, defects: list[dict[str, Any]], unclear: list[dict[str, Any]], requests: int
) -> str:
    total, unchecked = report.counts["defects"], report.counts["not_evaluated"]
    kinds = f", of {count(len(defects), 'kind')}" * (total > len(defects))
    sentences = [f"{count(total, 'defect')}{kinds}." if total else "No defect was found."]
    if requests:
        sentences.append(f"{count(requests, 'request')} for data.")
    if unclear:
        sentences.append(f"{count(len(unclear), 'point needs', 'points need')} explaining.")
    if unchecked:
        sentences.append(f"{count(unchecked, 'check')} could not be made.")
    return " ".join(sentences)


def _title(report: Report, kind: dict[str, Any]) -> str:
    return cause_title(
        kind["check"],
        kind["figure"],
        report.trail.rules[kind["rule"]],
        None,
        by_fraction=len(report.fractions) > 1,
    )


def _overview(report: Report, defects: list[dict[str, Any]]) -> Child:
    rows: list[list[Child]] = [
        [
            tag("a", f"{place}. {_title(report, kind)}", href=f"#defects-{place}"),
            kind["total"],
            listing(kind["samples"], most=3),
        ]
        for place, kind in enumerate(defects, 1)
    ]
    return [
        table(["Defect", "Count", "Found in"], rows, numbers=[1]) if rows else None,
        note(
            "A defect is where the laboratory's work or its deliverable does not meet the method, the project or "
            "the format. What that does to the data is in the ",
            tag("a", "data review report", href="nfg.html"),
            ".",
        ),
    ]


def _section(report: Report, name: str, title: str, kinds: list[dict[str, Any]]) -> Section | None:
    body = [
        tag("div.cause", _kind(report, place, kind), id=f"{name}-{place}")
        for place, kind in enumerate(kinds, 1)
    ]
    if body and name != "defects":
        body.insert(0, note("These are not defects, but the deliverable alone cannot settle them."))
    return Section(name, title, body) if body else None


def _kind(report: Report, place: int, kind: dict[str, Any]) -> list[Child]:
    rule, found = report.trail.rules[kind["rule"]], kind["rows"]
    requirements = [_requirement(row) for row in found]
    parts: list[Child] = [
        tag("h3", f"{place}. {_title(report, kind)} ", tag("small", f"{rule.citation} · {rule.id}"))
    ]
    heads = ["What was found", "Where"]
    rows: list[list[Child]] = [[row["message"], _where(report, row)] for row in found]
    if len(set(requirements)) > 1:
        heads.insert(1, "Requirement")
        for row, requirement in zip(rows, requirements, strict=True):
            row.insert(1, requirement)
    elif requirements[0]:
        parts.append(tag("p", tag("b", "Requirement: "), requirements[0], "."))
    if kind["defect"]:
        parts.append(tag("p", tag("b", "To put it right: "), rule.remedy or _NO_REMEDY))
    parts.append(folded_table(heads, rows, kind="places"))
    if unlisted := kind["total"] - sum(row["total"] for row in found):
        parts.append(note(f"findings.csv has the other {unlisted:,}."))
    return parts


def _requirement(row: dict[str, Any]) -> str:
    if not (stated := limits(row["limit_low"], row["limit_high"])):
        return ""
    units = row["units"] or ""
    stated += " " * (units not in ("", "%")) + units
    stated += f", set by {whose(row['limit_source'])}" * bool(row["limit_source"])
    return stated + f" ({row['limit_citation']})" * bool(row["limit_citation"])


def _where(report: Report, row: dict[str, Any]) -> list[Child]:
    places = row["places"]
    context = [row["sample_id"], row["method"] if len(report.suites) > 1 else None]
    context += [row["sdg"]] * (len(report.sdgs) > 1)
    analyses = sorted({place["analysis_id"] for place in places} - {None, row["sample_id"]})
    details = [f"analysis {', '.join(analyses)}"] * bool(analyses)
    for file in dict.fromkeys(place["file"] for place in places):
        lines = sorted({place["line"] for place in places if place["file"] == file} - {None})
        numbered = f"line{'s' * (len(lines) > 1)} {', '.join(map(str, lines))}" * bool(lines)
        details.append(", ".join(filter(None, [file, numbered])))
    if others := row["total"] - len(places):
        details.append(count(others, "more place"))
    return [", ".join(filter(None, context)), tag("small", "; ".join(filter(None, details)))]


def _unchecked(report: Report) -> Section | None:
    rows: list[list[Child]] = [
        [
            cause.title,
            cause.concerned or "None",
            listing(*cause.measured_in, most=3) if cause.lack else listing(*cause.messages, most=1),
        ]
        for cause in report.causes
        if cause.rule.outcome == "not_evaluated"
    ]
    body = [table(["What was lacking", "Results", "Where"], rows, numbers=[1])] if rows else []
    if sentence := instrument_qc_unreviewed(report):
        body.append(tag("p", sentence))
    return Section("unchecked", "What could not be checked", body) if body else None


def _checked(report: Report, defects: list[dict[str, Any]]) -> Section:
    rows: list[list[Child]] = [
        [
            check_name(check),
            standing(report.checks[check]),
            sum(kind["total"] for kind in defects if kind["check"] == check) or "None",
        ]
        for check in sorted(report.checks, key=check_order)
    ]
    remark = note(
        "Not every failure is a defect. A trace in a blank may be allowed, and field QC is not the laboratory's work."
    )
    body = [
        table(["Check", "Figures measured", "Defects"], rows, kind="summary"),
        remark if report.counts["fail"] else None,
    ]
    return Section("checked", "What was checked", body)
