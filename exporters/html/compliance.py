"""compliance.html: each defect once, with the requirement, the place and the remedy."""

from typing import Any

import polars as pl
from markupsafe import Markup

from sedd.engine.rules import Rule
from sedd.exporters.html.answer import instrument_qc_unreviewed
from sedd.exporters.html.causes import cause_title
from sedd.exporters.html.markup import Child, note, table, tag
from sedd.exporters.html.page import Section, page
from sedd.exporters.html.record import provenance, signature
from sedd.exporters.html.report import Report
from sedd.exporters.html.summary_grid import standing
from sedd.exporters.html.words import capital, check_name, check_order, count, limits, listing, whose

FILE = "compliance.html"
MOST_ROWS = 200  # of one kind of defect
_OPEN_ROWS = 10
_MOST_PLACES = 5
_KIND = ("check", "figure", "rule", "defect")
_NO_REMEDY = "Explain this in the case narrative, and correct the deliverable if it is in error."


def compliance_page(report: Report, particulars: Markup) -> str:
    kinds = _kinds(report)
    defects, warnings = ([kind for kind in kinds if kind["defect"] is wanted] for wanted in (True, False))
    statement = "Please answer each defect, with a corrected deliverable or an explanation." * bool(defects)
    signers = ["Reviewer", *["For the laboratory"] * bool(defects)]
    sections = [
        _section(report, "defects", "Defects", defects),
        _section(report, "warnings", "Warnings about the file", warnings),
        _unchecked(report),
        _checked(report),
        provenance(report),
        Section("signature", "Signatures", signature(statement, *signers)),
    ]
    lead = [particulars, tag("p.verdict", _verdict(report, defects, warnings)), _overview(report, defects)]
    return page("Compliance report", report.review.deliverable.name, lead, sections)


def _kinds(report: Report) -> list[dict[str, Any]]:
    """Defects and format warnings, by kind. Those that say the same thing share a row, which lists their places."""
    about = (
        "sdg",
        "method",
        "sample_id",
        "analyte_name",
        "message",
        "limit_low",
        "limit_high",
        "limit_source",
        "limit_citation",
    )
    place = pl.struct("analysis_id", "file", "line")
    kinds = (
        report.trail.figures.lazy()
        .filter(pl.col("defect") | ((pl.col("check") == "format") & (pl.col("outcome") != "pass")))
        .group_by(*_KIND, *about, maintain_order=True)
        .agg(places=place.head(_MOST_PLACES), total=pl.len())
        .group_by(_KIND, maintain_order=True)
        .agg(
            pl.col("total").sum(),
            samples=pl.col("sample_id").drop_nulls().unique(maintain_order=True),
            rows=pl.struct(*about, "places", "total").head(MOST_ROWS),
        )
        .collect()
        .to_dicts()
    )
    return sorted(kinds, key=lambda kind: (check_order(kind["check"]), kind["rule"], kind["figure"]))


def _verdict(report: Report, defects: list[dict[str, Any]], warnings: list[dict[str, Any]]) -> str:
    total, unchecked = report.counts["defects"], report.counts["not_evaluated"]
    kinds = f", of {count(len(defects), 'kind')}" * (total > len(defects))
    sentences = [f"{count(total, 'defect')}{kinds}." if total else "No defect was found."]
    if warnings:
        sentences.append(f"{count(sum(kind['total'] for kind in warnings), 'warning')} about the file.")
    if unchecked:
        sentences.append(f"{count(unchecked, 'check')} could not be made.")
    return " ".join(sentences)


def _title(report: Report, kind: dict[str, Any]) -> str:
    return cause_title(kind["check"], kind["figure"], report.trail.rules[kind["rule"]])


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
    body = []
    for place, kind in enumerate(kinds, 1):
        rule = report.trail.rules[kind["rule"]]
        rows = [_row(report, rule, row) for row in kind["rows"]]
        heads = ["What was found", "Requirement", "Where"]
        listed = sum(row["total"] for row in kind["rows"])
        more = sum(row["total"] for row in kind["rows"][_OPEN_ROWS:])
        parts = [
            tag("h3", f"{place}. {_title(report, kind)} ", tag("small", f"{rule.citation} · {rule.id}")),
            table(heads, rows[:_OPEN_ROWS], kind="places"),
            tag(
                "details",
                tag("summary", more, " more like these"),
                table(heads, rows[_OPEN_ROWS:], kind="places"),
            )
            if more
            else None,
            note(f"findings.csv has the other {kind['total'] - listed:,}.")
            if listed < kind["total"]
            else None,
            tag("p", tag("b", "To put it right: "), rule.remedy or _NO_REMEDY),
        ]
        body.append(tag("div.cause", parts, id=f"{name}-{place}"))
    return Section(name, title, body) if body else None


def _row(report: Report, rule: Rule, row: dict[str, Any]) -> list[Child]:
    requirement: Child = rule.citation
    if stated := limits(row["limit_low"], row["limit_high"]):
        source = [
            f"Set by {whose(row['limit_source'])}" if row["limit_source"] else None,
            row["limit_citation"],
        ]
        requirement = [capital(stated), tag("small", ": ".join(filter(None, source)))]
    analyses = dict.fromkeys(place["analysis_id"] for place in row["places"] if place["analysis_id"])
    context = [
        row["sdg"] * (len(report.sdgs) > 1),
        row["method"] if len(report.suites) > 1 else None,
        row["sample_id"],
    ]
    context += [f"analysis {name}" for name in analyses if name != row["sample_id"]]
    lines: dict[str, dict[str, None]] = {}
    for place in row["places"]:
        lines.setdefault(place["file"] or "", {}).update({str(place["line"]): None} if place["line"] else {})
    files = [
        ", ".join(filter(None, [file, f"line{'s' * (len(own) > 1)} {', '.join(own)}" * bool(own)]))
        for file, own in lines.items()
    ]
    others = row["total"] - len(row["places"])
    where = "; ".join(files) + f", and {count(others, 'more place')}" * bool(others)
    return [row["message"], requirement, [", ".join(filter(None, context)), tag("small", where)]]


def _unchecked(report: Report) -> Section | None:
    rows: list[list[Child]] = [
        [
            [cause.title, None if cause.lack else tag("small", cause.messages.first[:1])],
            cause.findings,
            listing(*cause.measured_in, most=3),
        ]
        for cause in report.causes
        if cause.rule.outcome == "not_evaluated"
    ]
    body = [table(["What was lacking", "Checks", "For"], rows, numbers=[1])] if rows else []
    if sentence := instrument_qc_unreviewed(report):
        body.append(tag("p", sentence))
    return Section("unchecked", "What could not be checked", body) if body else None


def _checked(report: Report) -> Section:
    rows = [
        (check_name(check), standing(report.checks[check]))
        for check in sorted(report.checks, key=check_order)
    ]
    remark = note("Not every failure is a defect: some come from the sample's matrix or from the field.")
    body = [
        table(["Check", "Figures measured"], rows, kind="summary"),
        remark if report.counts["fail"] else None,
    ]
    return Section("checked", "What was checked", body)
