"""Decides which containers are SEDD nodes, and which node holds each."""

import polars as pl

from sedd._model.spelling import nearest
from sedd._readers.problems import Problems, did_you_mean
from sedd._readers.xml.outline import Outline
from sedd.schemas.vocabulary import element_names, nodes

_OWNERS = ("SamplePlusMethod", "InstrumentQC")


def place(outline: Outline, problems: Problems) -> pl.DataFrame:
    """Each container's node, parent, owner, line and kind (its place in the vocabulary; null if left out)."""
    containers, names = outline.containers, outline.names
    kinds = {name: number for number, name in enumerate(nodes())}
    kind = pl.Series("kind", [kinds.get(name) for name in names], pl.UInt32)[containers["name"]]
    pairs = pl.DataFrame({"outer": containers["name"][containers["parent"]], "inner": containers["name"]})
    if all(_may_hold(names[outer], names[inner]) for outer, inner in pairs.slice(1).unique().rows()):
        is_owner = pl.Series([name in _OWNERS for name in names])[containers["name"]]
        top_level = pl.when(pl.col("depth") == 1)
        owner = pl.when(top_level.then(is_owner).forward_fill()).then(top_level.then("node").forward_fill())
        return containers.select("node", "parent", "line", owner=owner, kind=kind)
    parents, owners, kept = _place_one_by_one(outline, problems)
    return containers.select(
        "node",
        "line",
        parent=pl.Series(parents, dtype=pl.UInt32),
        owner=pl.Series(owners, dtype=pl.UInt32),
        kind=pl.when(pl.Series(kept)).then(kind),
    )


def _may_hold(outer: str, inner: str) -> bool:
    return outer in nodes() and inner in nodes()[outer].children


def _place_one_by_one(
    outline: Outline, problems: Problems
) -> tuple[list[int | None], list[int | None], list[bool]]:
    """A node in the wrong place moves out to the nearest node that may hold it, or else is left out."""
    names = [outline.names[number] for number in outline.containers["name"]]
    written: list[int | None] = outline.containers["parent"].to_list()
    lines: list[int] = outline.containers["line"].to_list()
    parents, kept = list(written), [True] * len(names)
    owners: list[int | None] = [None] * len(names)
    is_sedd = pl.Series([name in element_names() for name in outline.names])[outline.entries["name"]]
    holds_sedd = set(outline.leaves["parent"].filter(is_sedd[outline.leaves["entry"]]).unique())

    for node, name in enumerate(names):
        outer = written[node]
        if outer is None:
            continue
        home: int | None = outer
        while home is not None and not (kept[home] and _may_hold(names[home], name)):
            # A characteristic says nothing true of any node but its own.
            home = None if name == "Characteristic" else written[home]
        kept[node] = home is not None
        holder = parents[node] = home if home is not None else outer if kept[outer] else parents[outer]
        owners[node] = node if kept[node] and name in _OWNERS else owners[holder or 0]
        if home == outer:
            continue
        if name not in nodes():
            if kept[outer]:
                _report_unknown(name, names[outer], lines[node], outer, node in holds_sedd, problems)
        elif home is not None:
            message = (
                f"{name} is inside {names[outer]}; expected it directly in {names[home]}. It was read there."
            )
            problems.add("misplaced_node", lines[node], name, message, node=node)
        elif kept[outer] or name == "ReportedResult" or names[outer] not in nodes():
            expected = " or ".join(each for each in nodes() if _may_hold(each, name)) or "no other element"
            message = (
                f"{name} is inside {names[outer]}; expected it in a well-placed {expected}. It was left out."
            )
            problems.add("misplaced_node", lines[node], name, message, node=holder, left_out=True)
    return parents, owners, kept


def _report_unknown(
    name: str, outer: str, line: int, node: int, holds_sedd: bool, problems: Problems
) -> None:
    known = nodes()[outer]
    if name in known.elements:
        message = f"{name} holds other elements; expected text only. It was left out."
        problems.add("not_text", line, name, message, node=node, left_out=True)
        return
    message = f"{name} is not a SEDD node of {outer}.{did_you_mean(name, known.children)}"
    if holds_sedd and nearest(name, known.children):
        message += " What it holds was left out."
        problems.add("misplaced_node", line, name, message, node=node, left_out=True)
    else:
        message += " It is kept, but its data elements are not reviewed."
        problems.add("unknown_element", line, name, message, node=node, left_out=holds_sedd)
