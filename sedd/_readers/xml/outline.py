"""A document's tokens as a tree: its containers, and the data elements in each."""

from collections.abc import Iterator
from dataclasses import dataclass

import polars as pl

from sedd._readers.xml.syntax.tokens import CLOSE, EMPTY, MAX_DEPTH, OPEN, Names, NotPlainError, Tokens
from sedd.schemas.vocabulary import nodes


@dataclass(frozen=True)
class Outline:
    """A container is a SEDD node or any element that holds others. They are numbered from 0, in order."""

    names: list[str]
    containers: pl.DataFrame  # node, parent, name, line, depth, start, end (the offsets of its two tags)
    leaves: pl.DataFrame  # parent, entry, line
    entries: pl.DataFrame  # name, text
    stray_text: pl.DataFrame  # parent, entry, line


def outline(runs: Iterator[Tokens], names: Names) -> Outline:
    tags, leaves, strays, entries = [], [], [], []
    tag_count = entry_count = 0
    for run in runs:
        tokens = _classified(run, names).with_columns(
            pl.col("entry") + entry_count, after=pl.col("is_tag").cum_sum() + tag_count
        )
        tags.append(tokens.select("step", "name", "line", "offset").filter(tokens["is_tag"]))
        places = tokens.select("after", "entry", "line")
        leaves.append(places.filter(tokens["is_leaf"]))
        strays.append(places.filter(tokens["is_stray"]))
        entries.append(run.entries.select("name", "text"))
        tag_count += tags[-1].height
        entry_count += run.entries.height
    if not tag_count:
        raise NotPlainError
    containers, inside = _nested(pl.concat(tags, rechunk=True))

    def placed(parts: list[pl.DataFrame]) -> pl.DataFrame:
        after, entry, line = pl.concat(parts, rechunk=True).get_columns()
        parts.clear()
        parent = inside[after - 1]
        if parent.has_nulls():
            raise NotPlainError
        return pl.DataFrame({"parent": parent, "entry": entry, "line": line})

    return Outline(names.local, containers, placed(leaves), pl.concat(entries, rechunk=True), placed(strays))


def _classified(run: Tokens, names: Names) -> pl.DataFrame:
    """Tells data elements (leaves) from the tags of containers. `step` is a tag's change of depth."""
    entry = run.sequence["entry"]
    kind, name = run.entries["kind"][entry], run.entries["name"][entry]
    is_node = pl.Series([each in nodes() for each in names.local])[run.entries["name"]][entry]
    opens = kind == OPEN
    paired = opens & (kind == CLOSE).shift(-1, fill_value=False)
    if (paired & (name != name.shift(-1))).any():
        raise NotPlainError
    is_leaf = (paired | (kind == EMPTY)) & ~is_node
    return run.sequence.with_columns(
        name=name,
        step=kind - paired.cast(pl.Int8),
        is_leaf=is_leaf,
        is_tag=~(is_leaf | paired.shift(1, fill_value=False)),
        is_stray=run.entries["text"].is_not_null()[entry] & ~(is_leaf & opens),
    )


def _nested(tags: pl.DataFrame) -> tuple[pl.DataFrame, pl.Series]:
    """The containers, and for each tag the container that is open after it."""
    step = pl.col("step")
    tags = tags.with_columns(depth=step.cast(pl.Int32).cum_sum(), node=(step != CLOSE).cum_sum() - 1)
    depth = tags["depth"]
    if depth[-1] != 0 or not depth.head(-1).is_between(1, MAX_DEPTH - 1).all():
        raise NotPlainError
    inside = tags.select(pl.when(step == OPEN).then("node").forward_fill().over("depth")).to_series()
    tags = tags.with_columns(parent=inside.shift(1))
    starts, ends = tags.filter(step != CLOSE), tags.filter(step == CLOSE)
    if (starts["name"][ends["parent"]] != ends["name"]).any():
        raise NotPlainError
    end = starts["offset"].clear(starts.height).scatter(ends["parent"], ends["offset"])
    containers = starts.select(
        "node", "parent", "name", "line", depth=pl.col("depth") - step, start="offset", end=end
    )
    return containers, inside
