"""Finds the result or the finding that each decision names."""

import re
from collections import defaultdict
from collections.abc import Callable
from typing import Any, TypeVar

import polars as pl

from ...association.samples.readings import analyte_names
from ..trail import Trail, location
from .finding_keys import find
from .former_findings import former_findings
from .model import NO_QUALIFIER, Decision, Decisions, Ledger

Row = dict[str, Any]
_Key = TypeVar("_Key")
_NO_RESULT = "that finding bears on no result"
_COLUMNS = (
    *("result", "sdg", "sample_id", "lab_sample_id", "method", "suite", "analyte", "analyte_name", "phase"),
    *("value_text", "auto_qualifier", "lab_detected"),
)


def match(trail: Trail, file: Decisions) -> Ledger:
    """Whether a result has changed is not asked here."""
    ledger, index = Ledger(file), _Index(trail, file)
    on_results: dict[int, list[Decision]] = defaultdict(list)
    on_findings: dict[str, list[Decision]] = defaultdict(list)
    for decision in file.rows:
        if decision.lapsed:
            ledger.refused[decision] = decision.lapsed
        elif decision.question_key:
            continue  # answering.py takes these
        elif decision.finding_key in index.former:
            if len(index.former[decision.finding_key].results):
                on_findings[decision.finding_key].append(decision)
            else:
                ledger.refused[decision] = _NO_RESULT
        elif key := index.findings.get(decision.finding_key):
            if index.figures[key]:
                on_findings[key].append(decision)
            else:
                ledger.refused[decision] = _NO_RESULT
        elif absent := index.lacks(decision):
            if file.shared or decision.entry:
                ledger.elsewhere.append(decision)
            else:
                ledger.refused[decision] = f"this deliverable has no {absent}"
        elif decision.finding_key:
            ledger.refused[decision] = (
                "there is no such finding: its figure has changed, or it no longer arises"
            )
        elif len(rows := index.results(decision)) != 1:
            ledger.refused[decision] = _not_one(rows)
        elif decision.qualifier.startswith("NJ") and rows[0]["lab_detected"] is False and not decision.result:
            ledger.refused[decision] = "NJ on a non-detect needs a result"
        else:
            on_results[rows[0]["result"]].append(decision)
    for key, decisions in on_findings.items():
        if current := [each for each in decisions if each.finding_key == key]:
            overruled = (
                each for each in decisions if each not in current and each.verdict != current[0].verdict
            )
            ledger.refused.update(dict.fromkeys(overruled, f"a later decision names that finding as {key}"))
            on_findings[key] = current
    ledger.on_results, ledger.on_findings = agreed(ledger, on_results), agreed(ledger, on_findings)
    # A decision on one figure of a shared gap outranks one on the whole.
    ledger.former = {key: index.former[key] for key in ledger.on_findings if key in index.former}
    of_today = (key for key in ledger.on_findings if key not in ledger.former)
    for key in sorted(of_today, key=lambda key: -len(index.figures[key])):
        ledger.on_figures |= dict.fromkeys(index.figures[key], ledger.on_findings[key])
    return ledger


def change(decision: Decision, row: Row) -> str | None:
    """How the result differs from the one that the reviewer saw, as far as the decision records that."""
    now = row["value_text"] or ""
    if decision.lab_result and not _is_lab_result(decision.lab_result, row):
        return f"the laboratory's result was {decision.lab_result}, and is now {now or 'not detected'}"
    if decision.auto_qualifier is not None and decision.auto_qualifier != row["auto_qualifier"]:
        before, after = decision.auto_qualifier or NO_QUALIFIER, row["auto_qualifier"] or NO_QUALIFIER
        return f"the automatic qualifier was {before}, and is now {after}"
    return None


def _is_lab_result(text: str, row: Row) -> bool:
    if text.upper() == "ND":
        return row["lab_detected"] is False
    now = row["value_text"] or ""
    try:
        return f"{float(text):.12g}" == f"{float(now):.12g}"  # a spreadsheet saves 0.50 as 0.5
    except ValueError:
        return text == now.strip()


def agreed(ledger: Ledger, named: dict[_Key, list[Decision]]) -> dict[_Key, Decision]:
    agreed = {}
    for key, decisions in named.items():
        if len({decision.verdict for decision in decisions}) == 1:
            agreed[key] = decisions[0]
        else:
            rows = ", ".join(str(decision.line) for decision in decisions[:10])
            ledger.refused.update(dict.fromkeys(decisions, f"rows {rows} decide it differently"))
    return agreed


def _not_one(rows: list[Row]) -> str:
    if not rows:
        return "that sample has no such result"
    telling = {
        "method": "method",
        "sdg": "sdg",
        "phase": "total_or_dissolved",
        "lab_sample_id": "lab_sample_id",
        "value_text": "lab_result",
    }
    column = next((name for own, name in telling.items() if len({row[own] for row in rows}) > 1), "location")
    return f"it fits {len(rows)} results, which a {column} column would tell apart"


def plain_id(text: str | None) -> str:
    """A spreadsheet drops the zeros from 007."""
    text = (text or "").strip().casefold()
    return text.lstrip("0") or text if text.isdecimal() else text


def plain_method(text: str | None) -> str:
    """SW8260D and EPA 8260D are one method, as are 300.0 and the 300 that a spreadsheet makes of it."""
    plain = re.sub(r"[^\w.]|_", "", (text or "").casefold()).removesuffix(".0")
    return re.sub(r"^(?:usepa|epa|e)?(?:sw846|sw)?(?:method)?(?=\d)", "", plain)


class _Index:
    def __init__(self, trail: Trail, file: Decisions) -> None:
        results, figures = trail.results, trail.figures
        self.sdgs = {plain_id(sdg) for sdg in {*results["sdg"].unique(), *figures["sdg"].unique()}}
        self.methods = {
            plain_method(name) for name in {*results["method"].unique(), *results["suite"].unique()}
        }
        wanted = {plain_id(decision.sample_id) for decision in file.rows}
        samples = [name for name in results["sample_id"].unique() if plain_id(name) in wanted]
        self.samples = set(map(plain_id, samples))
        cas = analyte_names(trail.context).select("analyte", "cas")
        named = results.filter(pl.col("sample_id").is_in(samples)).select(*_COLUMNS, location())
        self.by_id: dict[tuple[str, str], list[Row]] = defaultdict(list)
        self.by_name: dict[tuple[str, str], list[Row]] = defaultdict(list)
        for row in named.join(cas, on="analyte", how="left", maintain_order="left").to_dicts():
            sample = plain_id(row["sample_id"])
            self.by_id[sample, plain_id(row["analyte"])].append(row)
            for name in {plain_id(row["analyte_name"]), plain_id(row["cas"])}:
                self.by_name[sample, name].append(row)
        keys = {each.finding_key for each in file.rows} - {""}
        self.findings, self.figures = find(trail, keys)
        self.former = former_findings(trail, keys)

    def lacks(self, decision: Decision) -> str | None:
        """What shows that the decision may be about another deliverable."""
        if decision.sdg and plain_id(decision.sdg) not in self.sdgs:
            return f"SDG {decision.sdg}"
        if decision.method and plain_method(decision.method) not in self.methods:
            return f"method {decision.method}"
        if decision.finding_key:
            return None if decision.sdg else "such finding"
        return None if plain_id(decision.sample_id) in self.samples else f"sample {decision.sample_id}"

    def results(self, decision: Decision) -> list[Row]:
        sample, method = plain_id(decision.sample_id), plain_method(decision.method)

        def fits(row: Row) -> bool:
            stated = (decision.sdg, row["sdg"]), (decision.total_or_dissolved, row["phase"])
            return all(not own or plain_id(own) == plain_id(theirs) for own, theirs in stated) and (
                not method or method in (plain_method(row["method"]), plain_method(row["suite"]))
            )

        found = (
            [row for row in index.get((sample, plain_id(name)), ()) if fits(row)]
            for name in (decision.analyte_id or decision.analyte_name, *decision.cas_numbers)
            for index in (self.by_id, self.by_name)
        )
        rows = next(filter(None, found), [])
        tie_breaks: list[Callable[[Row], bool]] = [
            lambda row: row["sample_id"] == decision.sample_id,
            lambda row: row["method"] == decision.method,
            lambda row: plain_id(row["lab_sample_id"]) == plain_id(decision.lab_sample_id) != "",
            lambda row: row["analyte_name"] == decision.analyte_name,
            lambda row: bool(decision.lab_result) and _is_lab_result(decision.lab_result, row),
            lambda row: row["location"] == decision.location,
        ]
        for prefers in tie_breaks:
            if len(rows) > 1:
                rows = list(filter(prefers, rows)) or rows
        return rows
