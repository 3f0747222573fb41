"""The results as a grid to filter and sort, and the chain behind each."""

from functools import lru_cache
from typing import Any

import polars as pl

from sedd._serve.asked import Asked
from sedd._serve.desk import Case
from sedd._serve.errors import NotFound, Refused
from sedd._serve.views.figures import figure, guideline_row
from sedd._serve.views.questions import question_of
from sedd.engine.judging.decisions.analyses import alternatives
from sedd.engine.judging.reason_codes import LEGEND
from sedd.exporters.html.causes import EFFECTS
from sedd.exporters.html.sections.qualified import GRADES, grade
from sedd.exporters.html.words import QUALIFIERS, check_name, in_reading_order
from sedd.exporters.terminal.chain import combined

_PAGE = 100
_MOST_STEPS = 30
_SHOWN = {
    "all": pl.lit(True),
    "qualified": grade() < GRADES.index("plain"),
    **{effect: shows for effect, (shows, _) in EFFECTS.items()},
    "decided": pl.col("reviewer").is_not_null(),
    "detects": pl.col("detected"),
}
_DELIVERED = pl.concat_str(
    pl.when(~pl.col("lab_detected")).then(pl.lit("ND")).otherwise("value_text"),
    "lab_qualifiers",
    separator=" ",
    ignore_nulls=True,
)
_COLUMNS = {
    "id": pl.col("result"),
    "sample": pl.col("sample_id"),
    "analyte": pl.concat_str(
        "analyte_name", pl.when(phase="dissolved").then(pl.lit(" (dissolved)")), ignore_nulls=True
    ),
    "method": pl.col("method"),
    "laboratory": _DELIVERED,
    "result": pl.col("final_text"),
    "units": pl.col("units"),
    "qualifier": pl.col("qualifier"),
    "reasons": pl.col("reason_codes"),
    "grade": grade().replace_strict(dict(enumerate(GRADES))),
    "open": pl.col("needs_judgment"),
    "decided": _SHOWN["decided"],
}
_ORDERS = {
    "sample": [pl.col("sample_place")],
    "analyte": [pl.col("analyte_name").str.to_lowercase()],
    "laboratory": [pl.col("lab_detected"), pl.col("value")],
    "result": [pl.col("final")],
    "qualifier": [grade(), pl.col("qualifier")],
    **{name: [_COLUMNS[name]] for name in ("method", "units", "reasons")},
}
_SEARCHED = (
    "sample_id",
    "lab_sample_id",
    "analyte_name",
    "analyte_id",
    "method",
    "reason_codes",
    "decision_reason",
)


@lru_cache(maxsize=1)
def _results(case: Case) -> pl.DataFrame:
    results = case.review._trail.results
    samples = in_reading_order(results["sample_id"].drop_nulls().unique())
    return results.with_columns(sample_place=pl.col("sample_id").cast(pl.Enum(samples)).to_physical()).sort(
        "sample_place", maintain_order=True
    )


def choices(case: Case) -> dict[str, Any]:
    results = _results(case)
    return {
        "total": results.height,
        "legend": LEGEND,
        "samples": results["sample_id"].drop_nulls().unique(maintain_order=True).to_list(),
        "methods": results["method"].drop_nulls().unique().sort().to_list(),
    }


def rows(case: Case, asked: Asked) -> dict[str, Any]:
    show, order = asked.text("show") or "all", asked.text("sort")
    if show not in _SHOWN or (order and order not in _ORDERS):
        raise Refused("The grid has no such filter or column.")
    fits = [
        _SHOWN[show],
        *(_COLUMNS[name] == asked.get(name, "") for name in ("sample", "method") if asked.text(name)),
    ]
    if key := asked.text("question"):
        fits.append(pl.col("result").is_in(question_of(case, key).results.implode()))
    for word in asked.text("text").split():
        holds = (pl.col(name).str.contains_any([word], ascii_case_insensitive=True) for name in _SEARCHED)
        fits.append(pl.any_horizontal(holds))
    found = _results(case).lazy().filter(fits)
    if asked.get("only_ids", False):
        return {"ids": found.select("result").collect()["result"].to_list()}
    if order:
        found = found.sort(
            _ORDERS[order], descending=asked.get("descending", False), nulls_last=True, maintain_order=True
        )
    listed = found.select(**_COLUMNS).collect(engine="in-memory")
    page = listed.slice(max(asked.get("offset", 0), 0), max(asked.get("limit", 0), _PAGE))
    return {"total": listed.height, "rows": page.to_dicts()}


def chain_of(case: Case, result: int) -> dict[str, Any]:
    trail = case.review._trail
    found = trail.results.filter(pl.col("result") == result) if result < 2**32 else trail.results.clear()
    if found.is_empty():
        raise NotFound("There is no such result.")
    row = found.with_columns(delivered=_DELIVERED).row(0, named=True)
    links = trail.links.filter(result=result).rename({"rule": "applied"})
    steps = trail.figures.join(links, on="figure_id").sort(
        pl.col("action") != "R", pl.col("action") == "none", "figure_id"
    )

    def step(each: dict[str, Any]) -> dict[str, Any]:
        action = {"none": "no qualifier", "judgment": "left to judgment"}.get(each["action"], each["action"])
        return figure(each) | {
            "title": f"{check_name(each['check'])}: {'not checked' if each['outcome'] == 'not_evaluated' else action}",
            "message": _spaced(each["message"], each["note"]),
            "rule": guideline_row(trail.rules[each["applied"]]),
        }

    qualifier = row["qualifier"]
    return {
        "title": f"{row['analyte_name']} in {row['sample_id']}",
        "facts": [
            ("Validated", _spaced(row["final_text"], row["units"], qualifier or "(no qualifier)")),
            ("Meaning", QUALIFIERS.get(qualifier.rstrip("CX") or qualifier)),
            ("Decided by", row["reviewer"] and f"{row['reviewer']}: {row['decision_reason']}"),
            ("Automatic", row["reviewer"] and (row["auto_qualifier"] or "No qualifier")),
            ("Laboratory", row["delivered"]),
            (
                "Limits",
                ", ".join(
                    f"{kind.upper()} {row[f'{kind}_text']}" for kind in ("dl", "ql") if row[f"{kind}_text"]
                ),
            ),
            (
                "Analysis",
                _spaced(row["analysis_id"], row["dilution_text"] and f"(dilution {row['dilution_text']})"),
            ),
        ],
        "file": row["file"],
        "line": row["line"],
        "steps": list(map(step, steps.head(_MOST_STEPS).to_dicts())),
        "unlisted": max(steps.height - _MOST_STEPS, 0),
        "combined": combined(row, steps["action"].to_list()),
        "analyses": _analyses(case, result),
    }


def _analyses(case: Case, result: int) -> list[tuple[str, str]]:
    offered = alternatives(case.automatic._trail.context).filter(
        pl.col("chosen").is_in(case.as_automatic([result]))
    )
    return [
        (name, f"{name}: {value if detected else 'not detected'}")
        for name, value, detected in offered.drop_nulls("analysis_id")
        .select("analysis_id", "value_text", "detected")
        .rows()
    ]


def _spaced(*parts: str | None) -> str:
    return " ".join(filter(None, parts))
