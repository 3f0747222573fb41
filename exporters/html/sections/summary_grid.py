"""The Organic Data Review Summary of NFG Appendix B: review criteria down, methods across."""

from collections import Counter

import polars as pl
from markupsafe import Markup

from ..causes import EFFECTS
from ..markup import Child, note, separated, table, tag
from ..page import Section
from ..report import Report, Suite
from ..words import check_name, count

# Each row of the form, and its checks. The two cleanup rows are told apart by the figure's tag.
_CRITERIA = {
    "Preservation and holding times": ("preservation", "holding_time"),
    "Instrument performance check": ("tune", "instrument_performance"),
    "Initial calibration": ("initial_calibration",),
    "Initial calibration verification": ("icv",),
    "Continuing calibration verification": ("ccv",),
    "Blanks": ("blank",),
    "Surrogates or labeled compounds": ("surrogate",),
    "Matrix spike and duplicate": ("matrix_spike",),
    "Laboratory control sample": ("lcs",),
    "Internal standards": ("internal_standard",),
    "GPC performance check": ("gpc",),
    "Florisil cartridge performance check": ("florisil",),
    "Target analyte identification": ("identification",),
    "GC/MS confirmation": ("confirmation",),
    "Target analyte quantitation": ("quantitation", "recalculation", "percent_solids"),
    "Tentatively identified compounds": ("tic",),
    "Performance evaluation sample": ("pe_sample",),
    "Other QA and QC": ("duplicate", "completeness", "cleanup", "consistency", "lab_flag"),
}
_OUTCOMES = {
    "fail": "failed",
    "judgment": "to judge",
    "not_evaluated": "not checked",
    "waived": "waived",
    "note": "noted",
}
_ACROSS = 5
_MOST_SUITES = 60


def summary_grid(report: Report) -> Section:
    suites = report.suites[:_MOST_SUITES]
    tally, assessed = report.tally | _cleanups(report), _assessments(report)
    tables = []
    for start in range(0, len(suites), _ACROSS):
        some = suites[start : start + _ACROSS]
        rows: list[list[Child]] = []
        unmeasured = []
        for place, (name, checks) in enumerate(_CRITERIA.items(), 1):
            measured = [
                sum(
                    (tally.get((scope, check), Counter()) for check in checks for scope in suite.scopes),
                    Counter(),
                )
                for suite in some
            ]
            if any(measured) or len(suites) <= _ACROSS:
                rows.append([f"{place}. {name}", *(_cell(report, checks, outcomes) for outcomes in measured)])
            else:
                unmeasured.append(str(place))
        rows.append(
            [tag("b", "19. Overall assessment of data"), *(_overall(assessed, suite) for suite in some)]
        )
        tables.append(table(["Review criteria", *(suite.name for suite in some)], rows, kind="summary"))
        if unmeasured:
            tables.append(note(f"Nothing was measured for these methods under {', '.join(unmeasured)}."))
    key = note(
        "After NFG Appendix B. Counts are of figures measured. A dash is not a pass: nothing was measured, "
        "because the method has no such QC or the deliverable holds none. Row 18 takes in duplicates, other "
        "cleanups and the completeness of what was delivered."
    )
    whole = [
        tag(
            "p",
            f"{check_name(check)}, for the deliverable as a whole: ",
            _cell(report, (check,), outcomes),
            ".",
        )
        for (scope, check), outcomes in report.tally.items()
        if scope is None
    ]
    others = len(report.suites) - len(suites)
    left_out = note(f"{count(others, 'further method')} left out: see findings.csv.") if others else None
    return Section("summary", "Review summary", [tables, whole, key, left_out])


def standing(outcomes: Counter[str]) -> Markup:
    """How a set of figures came out, in a few words."""
    parts = [
        tag("b.tally.bad" if outcome == "fail" else "b.tally", outcomes[outcome], f" {words}")
        for outcome, words in _OUTCOMES.items()
        if outcomes[outcome]
    ]
    if outcomes["pass"]:
        parts.append(
            tag("span.tally", "All " * (not parts and outcomes["pass"] > 1), outcomes["pass"], " met")
        )
    return separated(parts) if parts else tag("span.quiet", "–")


def _cell(report: Report, checks: tuple[str, ...], outcomes: Counter[str]) -> Markup:
    if not outcomes:
        return standing(outcomes)
    present = [check for check in checks if check in report.checks] or ["cleanup"]
    worst = max(present, key=lambda check: report.checks[check].total() - report.checks[check]["pass"])
    return tag("a", standing(outcomes), href=f"#qc-{worst}")


def _cleanups(report: Report) -> dict[tuple[int | None, str], Counter[str]]:
    """The cleanup check, parted into gpc, florisil and, as cleanup, whatever is neither."""
    tally = {key: outcomes.copy() for key, outcomes in report.tally.items() if key[1] == "cleanup"}
    if tally:
        described = pl.concat_str("when", "figure", "rule", "role", separator=" ", ignore_nulls=True)
        figures = report.trail.figures.filter(check="cleanup").with_columns(
            kind=described.str.extract("(gpc|florisil)")
        )
        for scope, kind, outcome, total in (
            figures.drop_nulls("kind").group_by("scope", "kind", "outcome").len().rows()
        ):
            own = Counter({"pass" if outcome == "noted" else outcome: total})
            tally[scope, kind] = tally.get((scope, kind), Counter()) + own
            tally[scope, "cleanup"] -= own
    return tally


def _assessments(report: Report) -> dict[int, Counter[str]]:
    totals = report.trail.results.group_by("scope").agg(
        results=pl.len(), **{effect: shows.sum() for effect, (shows, _) in EFFECTS.items()}
    )
    return {row.pop("scope"): Counter(row) for row in totals.to_dicts()}


def _overall(assessed: dict[int, Counter[str]], suite: Suite) -> Markup:
    totals = sum((assessed.get(scope, Counter()) for scope in suite.scopes), Counter())
    kinds = {
        "rejected": "rejected",
        "estimated": "estimated",
        "made_nondetect": "made U",
        "needs_judgment": "to judge",
    }
    parts = [f"{totals[kind]:,} {words}" for kind, words in kinds.items() if totals[kind]]
    return separated(
        [tag("b", count(totals["results"], "result")), *(tag("span.tally", part) for part in parts)]
    )
