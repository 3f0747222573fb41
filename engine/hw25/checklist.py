"""The checklist of HW-25, answered from a review."""

from collections import Counter

import polars as pl

from ..association.isotope_dilution.compound_names import data
from ..association.samples.records import samples
from ..criteria.fractions import has
from ..judging.trail import Trail

UNDER_HW25 = has("hw25_forms")
_COLUMNS = ("section", "item", "question", "answer", "note")
_NEEDS_PACKAGE = "This needs the data package itself."


def own_tally(trail: Trail) -> pl.DataFrame:
    scopes = samples(trail.context).filter(UNDER_HW25)["scope"].implode()
    return trail.tally.filter(pl.col("scope").is_in(scopes))


def checklist(trail: Trail) -> pl.DataFrame:
    """Each question, with the `answer` yes, no or not evaluated. Yes means that all of it was evaluated, and passed."""
    tally = own_tally(trail).select("check", "figure", "rule", "outcome", "count").rows()
    defects = Counter(trail.figures.filter(UNDER_HW25, "defect").select("check", "figure", "rule").rows())
    rows = []
    for section in data("checklist", __file__)["section"] if tally else ():
        for question in section["questions"]:
            figures, only = question.get("figures", ()), question.get("defects")
            outcomes: Counter[str] = Counter()
            uncounted = defects.copy()
            for check, figure, rule, outcome, count in tally:
                if f"{check}.{figure}" not in figures:
                    continue
                if outcome == "not_evaluated":
                    outcomes[outcome] += count
                    continue
                failed = count * (outcome not in ("pass", "noted"))
                if only:
                    failed = uncounted.pop((check, figure, rule), 0) * (rule.rpartition(".")[2] in only)
                outcomes.update(failed=failed, measured=count)
            answer = _answer(outcomes) if figures else ("not evaluated", question.get("see", _NEEDS_PACKAGE))
            rows.append((section["heading"], question["item"], question["question"], *answer))
    return pl.DataFrame(rows, schema=dict.fromkeys(_COLUMNS, pl.String), orient="row")


def _answer(outcomes: Counter[str]) -> tuple[str, str]:
    failed, measured = outcomes["failed"], outcomes["measured"]
    if failed:
        return "no", f"Not met by {failed} of {measured}."
    if outcomes["not_evaluated"] and measured:
        return "not evaluated", f"Met by {measured}, but the deliverable lacks the data for others."
    if outcomes["not_evaluated"]:
        return "not evaluated", "The deliverable lacks the data."
    if measured:
        return "yes", f"Met by {measured} of {measured}."
    return "not evaluated", "The deliverable holds nothing that this could be checked on."
