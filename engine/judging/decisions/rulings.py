"""What decisions do to qualifiers. One on a result outranks one on its finding, and that one an answer."""

from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from ...criteria.fractions import has
from ...criteria.rules import ANY_CHECK, find_rule
from ..findings import Evaluation
from ..qualify import qualify
from ..questions.answers import actions
from ..questions.model import KEEP, Answer, Question
from ..reason_codes import DECIDED
from ..trail import Trail
from .finding_keys import covered, links_of
from .model import NO_QUALIFIER, Decision, Ledger

__all__ = ["RULED_ON", "covered", "of_qualifier", "ruled"]

# The columns of the results that `ruled` reads or changes.
RULED_ON = (
    *("result", "fraction", "lab_detected", "value", "value_text", "dl", "dl_text", "ql", "ql_text"),
    *(
        "detected",
        "qualifier",
        "final",
        "final_text",
        "needs_judgment",
        "reason_codes",
        "reviewer",
        "decision_reason",
    ),
)
_TEXT = pl.String()
_DECIDED = (
    pl.col("reason_codes").str.strip_suffix(DECIDED).str.strip_suffix(", ") + f", {DECIDED}"
).str.strip_prefix(", ")
# What one qualifier means for a finding's detects, and for its non-detects.
_ACTIONS = {
    NO_QUALIFIER: ("none", "none"),
    "U": ("U", "none"),
    "UJ": ("J", "UJ"),
    "J": ("J", "UJ"),
    "J-": ("J-", "UJ"),
    "J+": ("J+", "none"),
    "NJ": ("NJ", "none"),
    "R": ("R", "R"),
}


def ruled(trail: Trail, ledger: Ledger, questions: Sequence[Question]) -> pl.DataFrame:
    """The trail's results, once the ledger's decisions and the questions' answers have acted."""
    return _on_results(_on_findings(trail, ledger, questions), ledger)


def of_qualifier(qualifier: str) -> Answer:
    on_detect, _, on_nondetect = qualifier.partition("/")
    detect, nondetect = _ACTIONS[on_detect]
    return Answer(
        qualifier, f"Qualifier {qualifier}", detect, _ACTIONS[on_nondetect][1] if on_nondetect else nondetect
    )


def _on_findings(trail: Trail, ledger: Ledger, questions: Sequence[Question]) -> pl.DataFrame:
    """A ruling takes the place of its finding's action, and is combined with the result's other findings."""
    rulings: list[tuple[Decision, Answer, bool]] = []
    reached, every_link, rules = [], trail.links, dict(trail.rules)
    passing, figures = find_rule(None, ANY_CHECK, "pass"), trail.figures
    rules[passing.id] = passing
    if ledger.on_figures:
        turns = {decision: turn for turn, decision in enumerate(dict.fromkeys(ledger.on_figures.values()))}
        rulings += [(decision, of_qualifier(decision.qualifier), True) for decision in turns]
        named = pl.DataFrame(
            [(figure, turns[decision]) for figure, decision in ledger.on_figures.items()],
            schema={"figure_id": pl.UInt32, "turn": pl.Int32},
            orient="row",
        )
        own = links_of(trail, list(ledger.on_figures))
        reached.append(covered(own).join(named, on="figure_id").select("figure_id", "result", "turn"))
        every_link = pl.concat([every_link, own.join(every_link, on="figure_id", how="anti")])
    if ledger.former:
        # Each stands as a figure of its own, numbered after the others.
        first, turn = figures.height + 1, len(rulings)
        rulings += [
            (on := ledger.on_findings[key], of_qualifier(on.qualifier), True) for key in ledger.former
        ]
        own = pl.concat(
            pl.DataFrame({"result": former.results}).with_columns(
                figure_id=pl.lit(first + place, pl.UInt32), turn=pl.lit(turn + place, pl.Int32)
            )
            for place, former in enumerate(ledger.former.values())
        )
        kept = every_link.join(ledger.replaced, on=["figure_id", "result"], how="anti")
        every_link = pl.concat([kept, own.drop("turn").with_columns(rule=pl.lit(passing.id))], how="diagonal")
        figures = pl.concat([figures, own.select("figure_id").unique()], how="diagonal")
        reached.append(own.select("figure_id", "result", "turn"))
    for each in questions:
        if each.given and each.decision and not each.given.wishes:
            keeps = each.given.detect == each.given.nondetect == KEEP
            own = each.links.filter(pl.col("acts") | (not keeps))
            reached.append(own.select("figure_id", "result", turn=pl.lit(len(rulings), pl.Int32)))
            rulings.append((each.decision, each.given, each.whole_action))
    if (
        not reached
        or (changed := pl.concat(reached).unique(["figure_id", "result"], keep="first")).is_empty()
    ):
        return trail.results
    signers = pl.DataFrame(
        [(turn, each.reviewer, each.reason) for turn, (each, _, _) in enumerate(rulings)],
        schema={"turn": pl.Int32, "reviewer": _TEXT, "decision_reason": _TEXT},
        orient="row",
    )
    by = changed.join(signers, on="turn").sort("figure_id").group_by("result")
    signed = by.agg(pl.col("reviewer", "decision_reason").unique(maintain_order=True).str.join("; "))
    links = (
        every_link.join(signed, on="result", how="semi", maintain_order="left")
        .join(trail.results.select("result", at_dl=has("nondetect_at_dl")), on="result")
        .join(changed, on=["figure_id", "result"], how="left")
    )
    for name, turn, at_dl in links.select("rule", "turn", "at_dl").drop_nulls().unique().rows():
        _, answer, whole = rulings[turn]
        detect, nondetect = actions(rules[name], trail.context.criteria, answer, whole)
        detect = ("U at DL" if at_dl else "U at QL") if detect == "U" else detect
        own_id = f"{name} {turn} {int(at_dl)}"
        rules[own_id] = replace(rules[name], id=own_id, detect=(detect,), nondetect=(nondetect,))
    own_rule = pl.format("{} {} {}", "rule", "turn", pl.col("at_dl").cast(pl.Int8))
    links = links.select("figure_id", "result", "note", rule=pl.coalesce(own_rule, "rule"))
    again, _ = qualify(trail.context, Evaluation(figures, links, trail.tally, rules), linked_only=True)
    again = again.select(
        *("result", "detected", "needs_judgment"),
        qualifier="auto_qualifier",
        final="auto_result",
        final_text="auto_result_text",
    )
    codes = trail.results.select("result", reason_codes=_DECIDED)
    return _updated(trail.results, again.join(signed, on="result").join(codes, on="result"))


def _on_results(results: pl.DataFrame, ledger: Ledger) -> pl.DataFrame:
    if not ledger.on_results:
        return results
    decided = pl.DataFrame(
        [
            (result, each.qualifier or None, each.result or None, each.reviewer, each.reason)
            for result, each in ledger.on_results.items()
        ],
        schema={"result": pl.UInt32(), **dict.fromkeys(("asked", "given", "by", "why"), _TEXT)},
        orient="row",
    )
    asked, given = pl.col("asked").replace(NO_QUALIFIER, ""), pl.col("given")
    letters, suffix = asked.str.strip_chars_end("CX"), asked.str.extract("([CX]*)$")
    detected = (
        pl.when(asked.is_null() | (letters == "R"))
        .then("detected")
        .when(letters.str.starts_with("U"))
        .then(False)
        .otherwise(given.is_not_null() | pl.col("lab_detected"))
    )
    absent = detected.not_().fill_null(False) & (letters != "R")
    as_nondetect = pl.when(letters.str.contains("J")).then(pl.lit("UJ")).otherwise(pl.lit("U")) + suffix

    def value(suffix: str, stated: pl.Expr) -> pl.Expr:
        own, ql, dl = (pl.col(name + suffix) for name in ("value", "ql", "dl"))
        limit = (
            pl.when(has("nondetect_at_dl")).then(pl.coalesce(dl, ql, own)).otherwise(pl.coalesce(ql, own, dl))
        )
        usual = pl.when(detected.eq_missing(pl.col("detected"))).then("final" + suffix)
        return pl.coalesce(stated, usual.when(detected).then(own).otherwise(limit))

    changed = results.join(decided, on="result").select(
        "result",
        qualifier=pl.when(absent).then(as_nondetect).otherwise(pl.coalesce(asked, "qualifier")),
        detected=detected,
        final=value("", given.cast(pl.Float64)),
        final_text=value("_text", given),
        needs_judgment=pl.col("needs_judgment") & asked.is_null() & given.is_null(),
        reason_codes=_DECIDED,
        reviewer="by",
        decision_reason="why",
    )
    return _updated(results, changed)


def _updated(results: pl.DataFrame, changed: pl.DataFrame) -> pl.DataFrame:
    return results.update(changed, on="result", include_nulls=True, maintain_order="left")
