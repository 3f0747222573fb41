"""Writes SEDD from the frames, for a deliverable that came as a flat EDD."""

from collections.abc import Callable, Iterator
from functools import cache

import polars as pl

from sedd._model.deliverable import Deliverable
from sedd._model.frames import each_distinct
from sedd._readers.xml.annotations import SOURCE_MARK
from sedd._readers.xml.values import as_number

from ...schemas.vocabulary import Element, Node, nodes
from .markup import as_annotation, escaped, tagged

Added = Callable[[pl.Series], pl.Series]  # for some nodes, the escaped text that the review adds to each

_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
_NODES_AT_ONCE = 4_000


def build(deliverable: Deliverable, added: Added, in_comments: bool) -> Iterator[Iterator[bytes]]:
    """A document for each header, in pieces. What is `added` is placed just as `splice` places it."""
    *inner, header = sorted(nodes().values(), key=lambda each: -_depth(each.name))
    frames = [(node, frame) for node in inner if (frame := getattr(deliverable, node.frame)).height]
    parts = [(node, _parts(node, frame)) for node, frame in frames]
    headers = _parts(header, _header(deliverable))
    for document, shell in zip(
        headers["node"], _as_xml(header, headers, added, in_comments).rows(), strict=True
    ):
        yield _document(document, shell, parts, added, in_comments)


def _document(
    header: int,
    shell: tuple[str, ...],
    parts: list[tuple[Node, pl.DataFrame]],
    added: Added,
    in_comments: bool,
) -> Iterator[bytes]:
    """The header's children are written some at a time, since all their text is several times the EDD's size."""
    start, end = shell
    yield (_DECLARATION + start).encode()
    for _, outermost in parts:
        for block in outermost.select("node", "parent").filter(parent=header).iter_slices(_NODES_AT_ONCE):
            yield _block(block["node"], parts, added, in_comments)
    yield end.encode()


def _block(
    outermost: pl.Series, parts: list[tuple[Node, pl.DataFrame]], added: Added, in_comments: bool
) -> bytes:
    """The text of these children of a header. The numbers of its pieces are put in order, so it is joined only once."""
    held, texts = pl.DataFrame(schema={"parent": pl.UInt32, "piece": pl.UInt32}), pl.Series(dtype=pl.String)
    for node, whole in parts:
        near = whole["owner"].is_between(outermost.min(), outermost.max()).arg_true()
        if len(rows := near.filter(whole["owner"][near].is_in(outermost.implode()))):
            own = whole[rows]
            places = own[["node", "parent"]].with_row_index("place")
            starts, ends = (places.with_row_index("piece", len(texts) + n * own.height) for n in (0, 1))
            texts = pl.concat([texts, *_as_xml(node, own, added, in_comments)])
            children = held.rename({"parent": "node"}).join(places, on="node", maintain_order="left")
            pieces = pl.concat([starts, children, ends], how="diagonal").sort("place", maintain_order=True)
            held = pl.concat(
                [held.filter(~held["parent"].is_in(own["node"].implode())), pieces[held.columns]]
            )
    return bytes(texts[held["piece"]].str.join("").cast(pl.Binary).item())


@cache
def _depth(name: str) -> int:
    """The longest way down from Header, so that a node is always deeper than any that may hold it."""
    return max((1 + _depth(each.name) for each in nodes().values() if name in each.children), default=0)


def _header(deliverable: Deliverable) -> pl.DataFrame:
    stage = max("2b" if deliverable.instrument_qc.height else "2a", deliverable.stage)
    return deliverable.header.with_columns(
        edd_id=pl.lit("SEDD"),
        edd_version=pl.lit("5.2"),
        edd_implementation_id=pl.lit(f"SEDD_5-2_GENERAL_{stage}"),
        edd_implementation_version=pl.lit("2"),
        date_format=pl.lit("YYYY-MM-DDThh:mm:ss"),
        source_format=pl.lit(deliverable.format),
        source_stage=pl.col("stage"),
    )


def _parts(node: Node, frame: pl.DataFrame) -> pl.DataFrame:
    """Each node's place and `comment`, and the escaped text of each element under the element's name."""
    elements, source = _fields(node, frame)
    comment = frame["comment"]
    if source:
        noted = [comment, as_annotation(pl.DataFrame(source), SOURCE_MARK).alias("source")]
        comment = (
            pl.DataFrame(noted).select(pl.concat_str(pl.all(), separator=" ", ignore_nulls=True)).to_series()
        )
    place = frame.select(
        "node", "parent", owner=pl.coalesce("owner", "node"), comment=escaped(comment.replace("", None))
    )
    return place.hstack(elements)


def _as_xml(node: Node, parts: pl.DataFrame, added: Added, in_comments: bool) -> pl.DataFrame:
    """Each node's text before its children, and after them."""
    indent = " " * _depth(node.name)
    own = tagged(parts[[name for name in parts.columns if name in node.elements]], indent + " ", "\n")
    text, addition = pl.col("comment"), pl.lit(added(parts["node"]))
    if in_comments:
        appended = pl.when(text.is_not_null()).then(
            pl.concat_str(text, addition, separator=" ", ignore_nulls=True)
        )
        text, addition = appended, pl.when(text.is_null()).then("<Comment>" + addition + "</Comment>")
    start = [pl.lit(f"{indent}<{node.name}>\n"), *own, f"{indent} <Comment>" + text + "</Comment>\n"]
    end = [pl.lit(indent), addition, pl.lit(f"</{node.name}>\n")]
    return parts.select(
        start=pl.concat_str(start, ignore_nulls=True), end=pl.concat_str(end, ignore_nulls=True)
    )


def _fields(node: Node, frame: pl.DataFrame) -> tuple[list[pl.Series], list[pl.Series]]:
    """What SEDD can hold, and what goes in Comment: extensions, and spellings that are not SEDD's."""
    elements: list[pl.Series] = []
    source: list[pl.Series] = []
    # An empty column takes no room until it is taken out of its frame.
    filled = {name for name, nulls in frame.null_count().row(0, named=True).items() if nulls < frame.height}
    for element in node.elements.values():
        if element.name == "Comment" or filled.isdisjoint((element.column, f"{element.column}_text")):
            continue
        value = frame[element.column]
        spelling = value if element.kind == "text" else frame[f"{element.column}_text"]
        text = _as_sedd(element, value, spelling).alias(element.name)
        if element.extension:
            source.append(text)
        else:
            elements.append(escaped(text) if element.kind == "text" else text)
        lost = text.is_null() if element.kind == "date" else text.ne_missing(spelling)
        if not element.extension and (lost & spelling.is_not_null()).any():
            source.append(pl.select(pl.when(lost).then(spelling).alias(element.name)).to_series())
    return elements, source


def number_as_sedd(value: pl.Series, spelling: pl.Series) -> pl.Series:
    """The laboratory's spelling wherever SEDD reads it as the same number."""
    is_finite = value.is_finite().all()
    if is_finite and spelling.null_count() == value.null_count() and _reads_as(spelling, value):
        return spelling
    respelled = spelling.str.replace(",", ".", literal=True)
    is_same = as_number(respelled).eq_missing(value) & value.is_not_null()
    return respelled.zip_with(is_same, value.cast(pl.String).str.strip_suffix(".0"))


def _reads_as(spelling: pl.Series, value: pl.Series) -> bool:
    return spelling.cast(pl.Float64, strict=False).eq_missing(value).all()


def _as_sedd(element: Element, value: pl.Series, spelling: pl.Series) -> pl.Series:
    if element.kind == "text":
        return value
    if element.kind == "number":
        return number_as_sedd(value, spelling)
    stamp = each_distinct(value, lambda moments: moments.dt.to_string("%Y-%m-%dT%H:%M:%S%.f"))
    has_time = spelling.str.contains(":", literal=True).fill_null(False)
    return stamp.zip_with(has_time, stamp.str.strip_suffix("T00:00:00"))
