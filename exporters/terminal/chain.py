"""One result's chain: each QC figure that reached it, and how their actions came to one qualifier."""

from collections.abc import Iterator
from typing import Any

import polars as pl

from sedd._errors import SettingsError

from ...engine.association.samples.readings import analyte_names
from ...engine.criteria.rules import TO_NONDETECT
from ...engine.judging.decisions.matching import plain_method
from ...engine.review import Trail
from ..html.words import QUALIFIERS, check_name, figure_name, limits, whose
from .names import unknown
from .rules import offered
from .tables import Tables

_ACTIONS = {"none": "no qualifier", "judgment": "left to judgment"}


def explain_result(tables: Tables, sample: str, analyte: str, method: str | None) -> Iterator[str]:
    """Every result that fits, such as a total and a dissolved one."""
    for turn, row in enumerate(_find(tables, sample, analyte, method).to_dicts()):
        if turn:
            yield ""
        yield from _head(row)
        if tables.trail is not None:
            yield from chain(tables.trail, row["index"])
        else:
            yield from ("", *(f"  {reason}" for reason in row["reasons"].split(" | ") if reason))
            yield "Name the deliverable itself to see each limit's source, table row and line."


def _find(tables: Tables, sample: str, analyte: str, method: str | None) -> pl.DataFrame:
    def narrowed(rows: pl.DataFrame, asked: str, start: str, *columns: str) -> pl.DataFrame:
        for fits in (
            *(pl.col(name) == asked for name in columns),
            *(pl.col(name).str.to_lowercase() == asked.strip().lower() for name in columns),
        ):
            if not (found := rows.filter(fits)).is_empty():
                return found
        raise SettingsError(unknown(start, asked, {text for name in columns for text in rows[name].unique()}))

    rows = tables.results.with_row_index().with_columns(cas="analyte_id")
    if trail := tables.trail:
        names = analyte_names(trail.context)
        rows = rows.with_columns(
            cas=trail.results["analyte"].replace_strict(names["analyte"], names["cas"].fill_null(""))
        )
    rows = narrowed(rows, sample, f"{tables.name} has no result of a field sample", "sample_id")
    if method is not None:
        spelled = next(
            (name for name in rows["method"] if plain_method(name) == plain_method(method)), method
        )
        rows = narrowed(rows, spelled, f"{sample!r} has no result by the method", "method")
    return narrowed(rows, analyte, f"{sample!r} has no result for", "analyte_id", "analyte_name", "cas")


def _spaced(*parts: str | None) -> str:
    return " ".join(filter(None, parts))


def _facts(*facts: tuple[str, str | None]) -> Iterator[str]:
    yield from (f"  {name:<12} {text}" for name, text in facts if text)


def _head(row: dict[str, Any]) -> Iterator[str]:
    named = _spaced(
        row["analyte_name"], f"({row['analyte_id']})" * (row["analyte_id"] != row["analyte_name"])
    )
    phase = f", {row['total_or_dissolved']}" * (row["total_or_dissolved"] != "total")
    yield f"{named} in {row['sample_id']}{phase}, by {row['method']}, SDG {row['sdg']}"
    qualifier, units = row["qualifier"], row["units"]
    reported = _spaced(row["lab_result"], units) if row["lab_result"] else "no value"
    bounds = (("detection", row["detection_limit"]), ("quantitation", row["quantitation_limit"]))
    yield from _facts(
        ("Validated", _spaced(row["result"], units, qualifier or "(no qualifier)")),
        ("Meaning", QUALIFIERS.get(qualifier.rstrip("CX") or qualifier)),
        ("Judgment", "needed" * (row["needs_judgment"] == "true")),
        ("Laboratory", _spaced(reported, row["lab_qualifiers"] and f"(flagged {row['lab_qualifiers']})")),
        ("Limits", ", ".join(f"{kind} {limit}" for kind, limit in bounds if limit)),
        (
            "Analysis",
            _spaced(row["analysis_id"], row["dilution_factor"] and f"(dilution {row['dilution_factor']})"),
        ),
        ("In the file", row["location"]),
        ("Automatic", row["reviewer"] and (row["auto_qualifier"] or "no qualifier")),
        ("Decided by", row["reviewer"] and f"{row['reviewer']}: {row['decision_reason']}"),
    )


def chain(trail: Trail, index: int) -> Iterator[str]:
    result = trail.results.row(index, named=True)
    links = trail.links.filter(result=result["result"]).rename({"rule": "applied"})
    steps = (
        trail.figures.join(links, on="figure_id")
        .join(trail.findings.select("finding_id", "finding_key"), on="finding_id", how="left")
        .sort(pl.col("action") != "R", pl.col("action") == "none", "figure_id")
    )
    for step in steps.to_dicts():
        yield from ("", *_step(trail, step))
    yield ""
    yield combined(result, steps["action"].to_list())


def _step(trail: Trail, step: dict[str, Any]) -> Iterator[str]:
    rule, action = trail.rules[step["applied"]], step["action"]
    is_open = ", open to judgment" * (step["needs_judgment"] and action != "judgment")
    outcome = "not evaluated" if step["outcome"] == "not_evaluated" else _ACTIONS.get(action, action)
    yield f"{check_name(step['check'])}: {outcome}{is_open}"
    yield f"  {_spaced(step['message'], step['note'])}"
    measured = _spaced(figure_name(step["figure"]), step["analyte_name"] and f"of {step['analyte_name']}")
    limit = limits(step["limit_low"], step["limit_high"])
    source = step["limit_source"] and f"set by {whose(step['limit_source'])}"
    actions = f"Detects: {offered(rule.detect)}. Non-detects: {offered(rule.nondetect)}."
    chosen = [each for each in trail.context.criteria.choice(rule.id) if each]
    yield from _facts(
        (
            "Measured in",
            _spaced(step["sample_id"], step["analysis_id"] and f"(analysis {step['analysis_id']})"),
        ),
        ("Figure", step["observed_text"] and f"{measured}: {_spaced(step['observed_text'], step['units'])}"),
        (
            "Limit",
            limit
            and _spaced(
                limit + "," * bool(source), source, step["limit_citation"] and f"({step['limit_citation']})"
            ),
        ),
        ("Table row", f"{rule.citation}: {rule.criterion}. {actions}"),
        ("Project", f"chose {' and '.join(chosen)}" if chosen else None),
        ("Rule", rule.id),
        ("In the file", ":".join(str(part) for part in (step["file"], step["line"]) if part)),
        ("Finding key", step["finding_key"]),
    )


def combined(result: dict[str, Any], actions: list[str]) -> str:
    taken = list(dict.fromkeys(action for action in actions if action not in _ACTIONS))
    automatic = result["auto_qualifier"] or "no qualifier"
    kind = "a non-detect" if result["lab_detected"] is False else "a detect"
    if not taken:
        return f"No finding qualifies this result, which is {kind}: {automatic}."
    removed = bool(set(taken) & set(TO_NONDETECT))
    estimates = {"J", "J+", "J-"} & set(taken)
    why = [
        "A detect that was made a non-detect takes the non-detect action of every other finding."
        * (removed and len(actions) > 1),
        "R outweighs every other action." * ("R" in taken and len(taken) > 1),
        "NJ outweighs an estimate." * ("NJ" in taken and "R" not in taken and bool(estimates)),
        "A bias is shown only if every estimate points that way."
        * (automatic.rstrip("CX") == "J" and len(estimates) > 1),
    ]
    return _spaced(
        f"Combined, on {kind}: {' and '.join(taken)} {'give' if len(taken) > 1 else 'gives'} {automatic}.",
        *why,
    )
