"""Questions about findings: a rejection to confirm, a call left to judgment, or something missing."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import polars as pl

from ...criteria.rules import TO_NONDETECT
from ...measuring.measured import bands
from ..trail import Trail
from ..wording import (
    check_name,
    check_order,
    count,
    in_reading_order,
    listing,
    methods,
    some,
    within_sentence,
)
from .answers import harmless, is_asked, on_offer
from .keys import key_of_frozen, question_key, spelled
from .model import BY_PROJECT, Kind, Question
from .topics import FROZEN, TOPICS

MOST_EVIDENCE = 4
_MOST_REQUESTED = 20  # names in a request to the laboratory
_TOPICS = {topic.name: topic for topic in TOPICS}
_ACTION, _OPEN, _REJECTS = pl.col("action"), pl.col("needs_judgment"), pl.col("action") == "R"
_ABSENT_QC, _MARKED, _OTHERS = "absent_qc", "lab_marked", "others"
_FLAG = "lab_flag"
# The figures of these two flags have no `when`, which stored keys would not allow.
_FLAG_NAME = pl.coalesce("when", bands((pl.col("figure") == "concentration", "J"), otherwise="B"))
_GROUP = ("kind", "topic", "settled")
_DONE = {
    "R": "rejected (R)",
    "U": "made non-detect (U)",
    "J": "estimated",
    "X": "marked as not confirmed (X)",
    "": "not qualified for this",
}


def about_findings(trail: Trail, room: int) -> list[Question]:
    """No more than `room` are open: beyond that, the smallest of a kind are asked as one."""
    if (links := _in_question(trail)).is_empty():
        return []
    links = _within(links, room)
    groups = links.partition_by(_GROUP, as_dict=True)
    return [_question(trail, own, links, *group) for group, own in groups.items()]


def _in_question(trail: Trail) -> pl.DataFrame:
    """The links that a person should look at, each with the `kind` and `topic` of its question."""
    criteria = trail.context.criteria
    sides = pl.DataFrame(
        [
            (rule.id, not place, is_asked(offered, chosen), chosen not in (None, "judgment"))
            for rule in trail.rules.values()
            for place, (offered, chosen) in enumerate(
                zip((rule.detect, rule.nondetect), criteria.choice(rule.id), strict=True)
            )
        ],
        schema={"rule": pl.String, **dict.fromkeys(("as_detect", "asked", "settled"), pl.Boolean)},
        orient="row",
    )
    asked = pl.col("rule").is_in(sides.filter("asked")["rule"].implode())
    asks = pl.when(pl.col("asks").is_in(list(_TOPICS))).then("asks")
    figures = (
        trail.figures.filter(pl.col("outcome") != "pass")
        .with_columns(band=pl.col("rule").str.extract(r"([^.]+)$"), asked=asked)
        .select(
            *("figure_id", "check", "band", "outcome"),
            flag=pl.when(check=_FLAG).then(_FLAG_NAME),
            wants=pl.coalesce(asks, *(pl.when(topic.takes).then(pl.lit(topic.name)) for topic in TOPICS)),
        )
    )
    wanted = figures.drop_nulls("wants")["figure_id"].implode()
    links = trail.links.filter(asked | pl.col("figure_id").is_in(wanted))
    if links.is_empty():
        return links
    results = trail.results.select("result", "lab_detected", "detected", unsettled="needs_judgment")
    stays_detect = pl.col("lab_detected").fill_null(True) & pl.col("detected").fill_null(True)
    wants, acts = pl.col("wants").is_not_null(), (_ACTION != "none") | _OPEN
    # Where a figure was judged without what is missing, that can change only what it qualified.
    exposed = acts | pl.col("settled") | pl.col("outcome").is_in(["not_evaluated", "waived"])
    by_choice = pl.col("wants").is_in([topic.name for topic in TOPICS if topic.by_choice])
    confirms = (pl.col("asked") & _REJECTS).any().over("figure_id")
    absent = pl.col("band").str.contains("(^|_)missing|^absent$") & ~confirms
    return (
        links.join(figures, on="figure_id")
        .join(results, on="result")
        .with_columns(as_detect=stays_detect | _ACTION.is_in(TO_NONDETECT))
        .join(sides, on=["rule", "as_detect"])
        .filter(pl.when(wants).then(exposed).otherwise("asked"))
        .with_columns(
            kind=pl.when(wants | absent)
            .then(pl.lit("missing"))
            .when(confirms)
            .then(pl.lit("confirm"))
            .otherwise(pl.lit("judgment")),
            topic=pl.coalesce(
                "wants",
                f"{_FLAG} " + pl.col("flag"),
                pl.when(absent).then(pl.lit(_ABSENT_QC)),
                pl.when(pl.col("band") == _MARKED, ~confirms).then("band"),
                "check",
            ),
            settled=pl.col("settled") & (~wants | (by_choice & pl.col("settled").all().over("wants"))),
            at_stake=wants | _REJECTS,
        )
        .sort("figure_id", "result")
    )


def _within(links: pl.DataFrame, room: int) -> pl.DataFrame:
    sizes = links.filter(~pl.col("settled")).group_by("kind", "topic").agg(size=pl.col("result").n_unique())
    if sizes.height <= room:
        return links
    general = sizes.filter(pl.col("kind") != "missing").sort("size", "topic", "kind")
    # Each of the two kinds may gain a question by this.
    smallest = general.head(sizes.height - room + 2).select(pl.struct("kind", "topic")).to_series()
    folded = pl.struct("kind", "topic").is_in(smallest.implode()) & ~pl.col("settled")
    return links.with_columns(topic=pl.when(folded).then(pl.lit(_OTHERS)).otherwise("topic"))


def _question(
    trail: Trail, links: pl.DataFrame, everything: pl.DataFrame, kind: Kind, topic: str, settled: bool
) -> Question:
    reach = links.group_by("figure_id", "band").agg(reach=pl.len(), rejects=_REJECTS.any())
    figures = trail.figures.join(reach, on="figure_id", maintain_order="left")
    seen = links.select("result").unique().join(trail.results, on="result")
    evidence = [
        spelled(figures, "method", "figure", "sample_id", "analysis_id", "analyte_id", "observed_text"),
        spelled(seen, "sample_id", "method", "analyte_id", "value_text", "lab_detected"),
    ]
    at_stake = links.filter(pl.col("at_stake") | pl.col("unsettled") | settled)["result"].unique().sort()
    words = _words(trail, figures, links, kind, len(at_stake) or seen.height)
    words["flag"] = flag = topic.removeprefix(f"{_FLAG} ")
    if own := _TOPICS.get(topic):
        text, request, answers = own.text, own.request, own.answers(figures)
    else:
        text, request, accept = _general(kind, topic)
        sides = links.select("rule", "as_detect").unique().sort("rule", "as_detect")
        # A project's choice holds wherever its row is used, so it is offered only if that is just here.
        alone = everything.join(sides, on=sides.columns, how="semi").height == links.height
        rows = [(trail.rules[rule], detect) for rule, detect in sides.rows()]
        answers = on_offer(rows, trail.context.criteria, accept, with_entries=alone)
        if flag != topic and set(links["band"]) == {"unknown"}:
            answers = (replace(answers[0], entry=harmless(flag)), *answers[1:])
    name = f"{topic} {kind}" if topic == _OTHERS else topic
    return Question(
        key=key_of_frozen(trail.context) if topic == FROZEN else question_key(trail.context, name, evidence),
        kind=kind,
        topic=topic,
        text=text.format_map(words),
        evidence=evidence_of(figures.sort("rejects", "reach", descending=True, maintain_order=True)),
        figure_ids=tuple(figures["figure_id"]),
        links=links.select("figure_id", "result", "at_stake", acts=(_ACTION != "none") | _OPEN),
        results=at_stake,
        meanwhile=_meanwhile(
            links.filter(pl.col("result").is_in(at_stake.implode())) if len(at_stake) else links
        ),
        answers=answers,
        request=request.format_map(words),
        whole_action=own is not None,
        answered=BY_PROJECT if settled else "",
    )


def _general(kind: Kind, topic: str) -> tuple[str, str, str]:
    """The question, the request to the laboratory, and the label of the answer that changes nothing."""
    if kind == "confirm":
        return "Should {rejected} stay rejected for {causes}?", "", "Yes, the rejection stands"
    if topic == _ABSENT_QC:
        return (
            "How should {results} be qualified, unless the laboratory can send the QC that is missing ({checks})?",
            "The QC that is missing ({checks}) for {methods}, if it was run.",
            "Leave them as they are",
        )
    if topic.startswith(_FLAG):
        text = "How should {results} be qualified for the laboratory's flag {flag}, which no finding accounts for?"
        return text, "What the flag {flag} rests on, for {methods}.", "Leave them as they are"
    if topic == _MARKED:
        return (
            "How should {results} be qualified for what the laboratory marks as failing ({checks})?",
            "The limits behind the failures that are marked ({checks}) by {methods}.",
            "Leave them as they are",
        )
    return "How should {results} be qualified for {causes}?", "", "Leave them as they are"


def _words(
    trail: Trail, figures: pl.DataFrame, links: pl.DataFrame, kind: Kind, total: int
) -> dict[str, Any]:
    def distinct(column: str) -> list[str]:
        return [name for name in figures[column].unique(maintain_order=True) if name]

    by_reach = (
        figures.group_by("method").agg(pl.sum("reach")).sort("reach", "method", descending=[True, False])
    )
    checks = [within_sentence(check_name(name)) for name in sorted(distinct("check"), key=check_order)]
    causes = listing(checks, most=len(checks)).replace(
        "completeness of the deliverable", "what was delivered"
    )
    if len(checks) == 1:
        named = links.filter(_REJECTS) if kind == "confirm" else links
        criteria = list({within_sentence(trail.rules[rule].criterion) for rule in named["rule"].unique()})
        # The evidence tells several causes, or one with conditions, better than an aside could.
        if len(criteria) == 1 and not set(criteria[0]) & set(",;:("):
            causes += f" ({criteria[0]})"
    return {
        "results": count(total, "result"),
        "rejected": count(links.filter(_REJECTS)["result"].n_unique(), "result"),
        "samples": some(distinct("sample_id"), "sample"),
        "sample_names": listing(in_reading_order(distinct("sample_id")), most=_MOST_REQUESTED),
        "analyte_names": some(distinct("analyte_name"), "analyte", _MOST_REQUESTED),
        "analytes": some(distinct("analyte_name"), "analyte"),
        "methods": methods([name for name in by_reach["method"] if name]) or "this method",
        "checks": listing(checks, most=len(checks)),
        "causes": causes,
    }


def evidence_of(figures: pl.DataFrame) -> tuple[str, ...]:
    """The first few messages, with one of each rule before a second of any."""
    shared = pl.when(pl.len().over("finding_id") > 1).then("together")
    distinct = figures.with_columns(message=pl.coalesce(shared, "message")).unique(
        "message", keep="first", maintain_order=True
    )
    turns = distinct.sort(pl.int_range(pl.len()).over("rule"), maintain_order=True)["message"]
    if len(turns) <= MOST_EVIDENCE + 1:
        return tuple(turns)
    return (*turns.head(MOST_EVIDENCE), f"And {len(turns) - MOST_EVIDENCE:,} more.")


def _meanwhile(links: pl.DataFrame) -> str:
    def parts() -> Iterator[str]:
        counted = pl.Series(dtype=pl.UInt32)
        for letter, words in _DONE.items():
            takes = _ACTION.str.contains("^U " if letter == "U" else letter)
            own = links.filter(takes, ~pl.col("result").is_in(counted.implode()))["result"].unique()
            if len(own):
                yield f"{count(len(own), 'result is', 'results are')} {words}"
                counted = pl.concat([counted, own])

    return listing(list(parts())) + "."
