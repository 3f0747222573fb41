"""Findings gathered by cause, with what each cause did to the results."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import polars as pl

from ...engine.criteria.rules import ANY_CHECK, COMMON, Rule
from ...engine.review import Trail
from .words import check_name, check_order, figure_name, within_sentence

MOST_MESSAGES = 30
MOST_NAMES = 25
_NOT_EVALUATED_FOR = "Not evaluated for "
_MOST_LACKS = 4  # more than this, and they name analyses rather than reasons
_OUTCOMES = ("fail", "judgment", "noted", "waived", "not_evaluated")
_QUALIFIER, _ACTION = pl.col("qualifier"), pl.col("action")
# Each kind of effect: the results that show it, and the links that bring it about.
EFFECTS = {
    "rejected": (_QUALIFIER.str.starts_with("R"), _ACTION == "R"),
    "estimated": (_QUALIFIER.str.contains("J", literal=True), _ACTION.str.contains("J", literal=True)),
    "made_nondetect": (pl.col("lab_detected") & ~pl.col("detected"), _ACTION.str.starts_with("U at")),
    "needs_judgment": (pl.col("needs_judgment"), pl.col("open")),
}


class Names(NamedTuple):
    first: list[str]
    total: int


@dataclass(frozen=True)
class Cause:
    """Like findings. `actions` and `effects` count results: by the table's action, and by kind of effect."""

    number: int
    check: str
    title: str
    rule: Rule
    lack: str | None  # what its checks lacked, if their messages say no more than that
    findings: int
    concerned: int  # the results that its findings concern, if it is a gap
    messages: Names
    methods: Names
    measured_in: Names
    measured_for: Names
    actions: dict[str, int]
    effects: dict[str, int]
    samples: Names
    analytes: Names

    @property
    def anchor(self) -> str:
        return f"cause-{self.number}"


def kind_of_figure() -> pl.Expr:
    """The `figure`, where its rule does not say what was measured. Otherwise null, so that a rule is one cause."""
    general = (pl.col("check") == "format") | pl.col("rule").str.starts_with(f"{COMMON}.{ANY_CHECK}.")
    return pl.when(general & (pl.col("figure") != "frequency")).then("figure")


def cause_title(check: str, figure: str | None, rule: Rule, lack: str | None, *, by_fraction: bool) -> str:
    which = [figure_name(figure)] if figure and not lack else []
    if by_fraction and rule.fraction != COMMON:
        which.append("other methods" if rule.fraction == "general" else rule.fraction)
    return (
        f"{check_name(check)}: {lack or within_sentence(rule.criterion)}"
        + f" ({', '.join(which)})" * bool(which)
    )


def names(column: str, most: int = MOST_NAMES) -> pl.Expr:
    """An aggregate: a struct with the fields of `Names`."""
    distinct = pl.col(column).drop_nulls().unique(maintain_order=True)
    return pl.struct(first=distinct.head(most).implode(), total=distinct.len()).alias(column)


def causes(trail: Trail, *, by_fraction: bool) -> list[Cause]:
    """By check, and within a check the gravest first. `by_fraction` has the titles name their fraction."""
    kind = ["check", "figure", "rule"]
    found = (
        trail.figures.lazy()
        .filter(pl.col("outcome") != "pass")
        .with_columns(figure=kind_of_figure())
        .select("figure_id", *kind, "message", "method", "sample_id", "analyte_name", "finding_id", "lack")
        .with_columns(lack=pl.when(pl.col("lack").n_unique().over(kind) <= _MOST_LACKS).then("lack"))
        .with_columns(figure=pl.when(pl.col("lack").is_null()).then("figure"))
        .with_columns(number=pl.col("figure_id").min().over(*kind, "lack"))
        .collect(engine="in-memory")
    )
    message = pl.col("message")
    says_more = message.str.contains(r" not evaluated: |: .*\. [A-Z]")
    # A check of a whole method or batch stands on one sample, and names its true subject in its message.
    before, after = (message.str.split_exact(": ", 1).struct[place] for place in (0, 1))
    names_it = after.is_not_null() & before.str.starts_with(_NOT_EVALUATED_FOR)
    found = found.with_columns(subject=pl.when(names_it).then(before.str.strip_prefix(_NOT_EVALUATED_FOR)))
    subject = pl.col("subject")
    is_own = message.str.contains(pl.col("sample_id") + ": ", literal=True) & ~subject.str.contains(", ")
    is_own |= subject == pl.col("analyte_name") + " in " + pl.col("sample_id")
    found = found.with_columns(
        sample_id=pl.when(pl.col("lack").is_null() | is_own).then("sample_id").otherwise(subject)
    )
    described = found.group_by("number", *kind, "lack").agg(
        pl.coalesce("finding_id", "figure_id").n_unique().alias("len"),
        says_more.any().alias("says_more"),
        names("message", MOST_MESSAGES),
        names("method"),
        names("sample_id"),
        names("analyte_name"),
    )
    reached, actions = _reach(trail, found.select("figure_id", "number"))
    concerned = dict(
        trail.findings.filter(outcome="not_evaluated")
        .join(found.select("figure_id", "number"), on="figure_id")
        .group_by("number")
        .agg(pl.sum("results_concerned").clip(upper_bound=trail.results.height))
        .rows()
    )
    nobody = {"first": [], "total": 0}
    gathered = []
    for row in described.iter_rows(named=True):
        own, rule = reached.get(row["number"], {}), trail.rules[row["rule"]]
        gathered.append(
            Cause(
                number=row["number"],
                check=row["check"],
                title=cause_title(row["check"], row["figure"], rule, row["lack"], by_fraction=by_fraction),
                rule=rule,
                lack=None if row["says_more"] else row["lack"],
                findings=row["len"],
                concerned=concerned.get(row["number"], 0),
                messages=Names(**row["message"]),
                methods=Names(**row["method"]),
                measured_in=Names(**row["sample_id"]),
                measured_for=Names(**row["analyte_name"]),
                actions=actions.get(row["number"], {}),
                effects={effect: own.get(effect, 0) for effect in EFFECTS},
                samples=Names(**own.get("sample_id", nobody)),
                analytes=Names(**own.get("analyte_name", nobody)),
            )
        )
    return sorted(gathered, key=_order)


def _order(cause: Cause) -> tuple[tuple[int, str], int, int, int]:
    return (
        check_order(cause.check),
        _OUTCOMES.index(cause.rule.outcome),
        -cause.effects["rejected"],
        cause.number,
    )


def _reach(trail: Trail, found: pl.DataFrame) -> tuple[dict[int, dict[str, Any]], dict[int, dict[str, int]]]:
    results = trail.results.lazy().select(
        "result", "sample_id", "analyte_name", **{effect: shows for effect, (shows, _) in EFFECTS.items()}
    )
    links = (
        trail.links.lazy()
        .select("figure_id", "result", "action", open="needs_judgment")
        .filter((_ACTION != "none") | pl.col("open"))
        .join(found.lazy(), on="figure_id", maintain_order="left")
        .join(results, on="result", maintain_order="right_left")
        .collect(engine="in-memory")
    )
    reached = links.group_by("number").agg(
        names("sample_id"),
        names("analyte_name"),
        **{
            effect: pl.col("result").filter(pl.col(effect) & brings).n_unique()
            for effect, (_, brings) in EFFECTS.items()
        },
    )
    actions: dict[int, dict[str, int]] = {}
    for number, action, total in sorted(
        links.group_by("number", "action").agg(pl.col("result").n_unique()).rows()
    ):
        actions.setdefault(number, {})[action] = total
    return {row["number"]: row for row in reached.iter_rows(named=True)}, actions
