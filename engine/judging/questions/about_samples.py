"""Questions about samples that look like field QC and are typed as ordinary, and about how the file was read."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import polars as pl

from ...association.samples.field_qc_names import named_as_blank, named_as_duplicate, possible_parents
from ...association.samples.records import samples
from ...association.samples.roles import SITE, declared_role
from ...criteria.project import Named, Wish
from ..trail import Trail
from ..wording import count, some
from .about_findings import MOST_EVIDENCE, evidence_of
from .answers import entry
from .keys import key_of_frozen, question_key, spelled
from .model import BY_PROJECT, Answer, Question
from .topics import ANSWERED, FROZEN

_DOUBTS = ("layout_inferred", "unread_column", "unread_sheet", "date_order")
DOUBTS_OF_READING = (pl.col("check") == "format") & pl.col("figure").is_in(_DOUBTS) & ~pl.col("is_note")
_NO_LINKS = pl.DataFrame(
    schema={"figure_id": pl.UInt32, "result": pl.UInt32, "at_stake": pl.Boolean, "acts": pl.Boolean}
)
_ALIKE = ("sdg", "suite", "analyte")


def about_samples(trail: Trail) -> Iterator[Question]:
    records = samples(trail.context).filter(~pl.col("is_standard"))
    ordinary = records.filter(declared_role().fill_null("field") == "field", pl.col("qc_category").is_null())
    ordinary = ordinary.filter(pl.col("sample_id").is_in(trail.results["sample_id"].unique().implode()))
    field = sorted(set(records.filter(role="field")["sample_id"]))
    for looks_so, ask in ((named_as_blank(), _blanks), (named_as_duplicate(), _duplicates)):
        found = ordinary.filter(looks_so).select("sample_id", retyped=pl.col("role") != "field")
        for (retyped,), own in found.group_by("retyped", maintain_order=True):
            question = ask(trail, sorted(set(own["sample_id"])), field)
            yield replace(question, answered=BY_PROJECT) if retyped else question
    yield from _frozen_by_project(trail, records)
    yield from _reading(trail)


def _frozen_by_project(trail: Trail, records: pl.DataFrame) -> Iterator[Question]:
    criteria = trail.context.criteria
    if all(wish.place == ANSWERED for wish in criteria.project.frozen) or FROZEN in trail.figures["asks"]:
        return
    solids = records.filter(pl.col("role").is_in(SITE), pl.col("matrix").is_in(["soil", "tissue"]))
    about = solids.select("owner", "sample_id", "criteria", "matrix", "matrix_id").rows()
    if kept := {owner: name for owner, name, *rest in about if criteria.is_frozen(name, *rest)}:
        question = _named(
            trail,
            FROZEN,
            [],
            f"Did the laboratory keep {some(list(kept.values()), 'sample')} frozen until preparation?",
            [],
            trail.results.filter(pl.col("owner").is_in(list(kept)))["result"],
            "",
            [Answer(FROZEN, "Frozen")],
        )
        yield replace(question, key=key_of_frozen(trail.context), answered=BY_PROJECT)


def _named(
    trail: Trail,
    topic: str,
    names: list[str],
    text: str,
    evidence: list[str],
    results: pl.Series,
    meanwhile: str,
    answers: Sequence[Answer],
) -> Question:
    more = len(evidence) - MOST_EVIDENCE
    return Question(
        key=question_key(trail.context, topic, names),
        kind="missing",
        topic=topic,
        text=text,
        evidence=tuple(evidence if more <= 1 else [*evidence[:MOST_EVIDENCE], f"And {more:,} more."]),
        figure_ids=(),
        links=_NO_LINKS,
        results=results,
        meanwhile=meanwhile,
        answers=tuple(answers),
    )


def _blanks(trail: Trail, names: list[str], field: list[str]) -> Question:
    is_own = pl.col("sample_id").is_in(names)
    own = trail.results.filter(is_own)
    detects = own.filter("lab_detected")
    governed = trail.results.filter(~is_own, "lab_detected").join(detects, on=_ALIKE, how="semi")
    held = dict(
        detects.group_by("sample_id").agg(pl.col("analyte_name").fill_null("an unnamed analyte")).rows()
    )
    evidence = [
        f"{name} is typed as an ordinary sample, and holds {some(held.get(name, []), 'detect') or 'no detect'}."
        for name in sorted(names, key=lambda name: name not in held)
    ]
    one = len(names) == 1
    yes = Answer(
        "blank",
        f"Yes, and {'it governs' if one else 'they govern'} the samples of the SDG",
        entry=entry("field_blank", sample=names),
        wishes={"field_blanks": tuple(Wish(Named(name, ()), ANSWERED, subject=name) for name in names)},
    )
    return _named(
        trail,
        "field_blank",
        names,
        f"Is {names[0]} a field blank?" if one else f"Are {_these(names)} field blanks?",
        evidence,
        results=pl.concat([own["result"], governed["result"]]).sort(),
        meanwhile="It is reviewed as an ordinary sample, and governs nothing."
        if one
        else "They are reviewed as ordinary samples, and govern nothing.",
        answers=(yes, Answer("ordinary", "No")),
    )


def _duplicates(trail: Trail, names: list[str], field: list[str]) -> Question:
    known = {_plain(name): name for name in field if name not in names}
    parents = {
        name: next((known[key] for key in map(_plain, possible_parents(name)) if key in known), None)
        for name in names
    }
    pairs = {name: parent for name, parent in parents.items() if parent}
    evidence = [
        f"{name} is typed as an ordinary sample, and its name is that of a duplicate"
        + (f" of {parent}." if parent else ", but does not say of what.")
        for name, parent in parents.items()
    ]
    answers = []
    if pairs:
        wishes = tuple(Wish(Named(name, (parent,)), ANSWERED, subject=name) for name, parent in pairs.items())
        written = "\n".join(
            entry("field_duplicate", sample=name, parent=each) for name, each in pairs.items()
        )
        label = "Yes" if len(pairs) == len(names) else "Yes, where the name shows the parent"
        answers.append(Answer("duplicate", label, entry=written, wishes={"field_duplicates": wishes}))
    if blind := [name for name in names if name not in pairs]:
        written = "\n".join(entry("field_duplicate", sample=name, parent="THE PARENT") for name in blind)
        label = "Yes: name each parent in the project file"
        answers.append(Answer("supply", label, entry=written, awaits="each pair is compared"))
    if len(names) > 1:
        text = f"Are {_these(names)} field duplicates?"
    else:
        text = f"Is {names[0]} a field duplicate{f' of {pairs[names[0]]}' if pairs else ', and of what'}?"
    return _named(
        trail,
        "field_duplicate",
        names,
        text,
        evidence,
        results=trail.results.filter(pl.col("sample_id").is_in([*names, *pairs.values()]))["result"].sort(),
        meanwhile="No pair is compared.",
        answers=(*answers, Answer("ordinary", "No")),
    )


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


def _these(names: list[str]) -> str:
    return some(names, "sample") + f", such as {names[0]}," * (len(names) > 3)


def _reading(trail: Trail) -> Iterator[Question]:
    doubts = trail.figures.filter(DOUBTS_OF_READING)
    if doubts.is_empty() or trail.results.is_empty():
        return
    inferred = _DOUBTS[0] in doubts["figure"]
    again = (
        "Review again with --layout, after correcting layout.toml"
        if inferred
        else "Review again with --layout"
    )
    again += " or --date-order" * ("date_order" in doubts["figure"])
    yield Question(
        key=question_key(trail.context, "layout", [spelled(doubts, "figure", "message")]),
        kind="confirm",
        topic="layout",
        text="Were the file's columns read rightly?",
        evidence=evidence_of(doubts.sort(pl.col("figure") != _DOUBTS[0], maintain_order=True)),
        figure_ids=tuple(doubts["figure_id"]),
        links=_NO_LINKS,
        results=trail.results["result"].sort(),
        meanwhile=f"{count(trail.results.height, 'result is', 'results are')} reviewed as read.",
        answers=(Answer("accept", "Yes"), Answer("supply", f"No. {again}", awaits="the file is read anew")),
    )
