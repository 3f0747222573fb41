"""index.html: a line for each of many reviews, those that need attention first."""

import itertools
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote

from markupsafe import Markup

from ..folder import replacing_file
from ..summary import open_questions
from .markup import Child, note, separated, table, tag
from .page import Section, page, save
from .words import count, listing

FILE = "index.html"
_KIND = "Index of reviews"
_MOST_QUESTIONS = 3
_COUNTS = {
    "questions": "Open questions",
    "results": "Results",
    "rejected": "Rejected",
    "estimated": "Estimated",
    "needs_judgment": "Need judgment",
    "not_evaluated": "Not checked",
    "defects": "Defects",
}
_PAGES = {"nfg.html": "review", "compliance.html": "compliance"}


class Entry(NamedTuple):
    """`summary` is as in review.json. An input that was not reviewed has an `error` instead."""

    name: str
    folder: Path
    summary: dict[str, Any]
    error: str | None = None


def write_index(output: Path, entries: Sequence[Entry]) -> Path:
    """Writes index.html in place of an earlier index, or beside a page of the user's that has that name."""
    names = (f"index{f'-{number}' * (number > 1)}.html" for number in itertools.count(1))
    path = next(output / name for name in names if _is_ours(output / name))
    with replacing_file(path) as draft:
        save(draft, _page(output, entries))
    return path


def reviews_table(output: Path, entries: Sequence[Entry]) -> Markup:
    """Of reviewed inputs, with links that lead from a page in `output`."""
    gravity = ("questions", "rejected", "needs_judgment", "defects", "not_evaluated")
    ordered = sorted(entries, key=lambda entry: [not entry.summary["counts"].get(name) for name in gravity])
    heads = ["Deliverable", "Label", *_COUNTS.values(), "Reports"]
    rows = (_row(output, entry) for entry in ordered)
    return table(heads, rows, numbers=range(2, 2 + len(_COUNTS)), kind="index")


def _is_ours(path: Path) -> bool:
    try:
        return f": {_KIND}</title>".encode() in path.read_bytes()
    except OSError:
        return not os.path.lexists(path)


def _page(output: Path, entries: Sequence[Entry]) -> str:
    reviewed, failed = [each for each in entries if not each.error], [each for each in entries if each.error]
    states = {
        "questions": "with open questions",
        "rejected": "with rejected results",
        "needs_judgment": "with results to judge",
        "defects": "with laboratory defects",
        "not_evaluated": "with checks that could not be made",
    }
    totals = {
        words: sum(bool(each.summary["counts"].get(name)) for each in reviewed)
        for name, words in states.items()
    }
    found = ", ".join(f"{total:,} {words}" for words, total in totals.items() if total)
    verdict = f"{len(failed):,} could not be reviewed. " * bool(failed) + f"{len(reviewed):,} reviewed"
    verdict += f": {found}." if found else ", with nothing rejected and no defect." if reviewed else "."
    errors = table(["Input", "Why"], [(each.name, each.error) for each in failed])
    order = note(
        "Those with open questions come first, then those with rejected results, then those with defects."
    )
    sections = [
        Section("failed", "Not reviewed", errors) if failed else None,
        Section("reviewed", "Reviewed", [order, reviews_table(output, reviewed)]) if reviewed else None,
    ]
    return page(_KIND, count(len(entries), "deliverable"), tag("p.verdict", verdict), sections)


def _row(output: Path, entry: Entry) -> list[Child]:
    summary = entry.summary
    folder = quote(os.fsencode(Path(os.path.relpath(entry.folder, output)).as_posix()))
    pages = {name: words for name, words in _PAGES.items() if (entry.folder / name).is_file()}
    links = [
        tag("a", words, href=f"{folder}/{name}")
        for name, words in (pages or {"review.json": "summary"}).items()
    ]
    methods = listing(list(dict.fromkeys(each["method"] for each in summary["methods"])), most=3)
    about = separated(
        [listing(summary["sdgs"], most=2), methods, tag("code", summary["input"]["sha256"][:12])], " · "
    )
    styles = {name: "span.bad" if name == "rejected" else "span" for name in _COUNTS}
    counts = summary["counts"]
    asked = open_questions(summary)
    listed: list[Child] = [
        tag("li", each["question"], " ", tag("small", count(each["results_at_stake"], "result")))
        for each in asked[:_MOST_QUESTIONS]
    ]
    if len(asked) > _MOST_QUESTIONS:
        listed.append(tag("li.quiet", f"And {len(asked) - _MOST_QUESTIONS} more."))
    return [
        [entry.folder.name, tag("small", about), tag("ul.asked", listed) if listed else None],
        summary["validation_label"],
        *(
            tag(style if counts.get(name) else "span.quiet", counts.get(name, "–"))
            for name, style in styles.items()
        ),
        separated(links, " · "),
    ]
