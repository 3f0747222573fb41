"""Writes SEDD from the frames, for a deliverable that came as a flat EDD."""

from collections.abc import Iterator

import polars as pl

from sedd._model.deliverable import Deliverable
from sedd._readers.xml.annotations import SOURCE_MARK
from sedd._readers.xml.values import as_number

from ...schemas.vocabulary import Element, Node, nodes
from .markup import as_annotation, as_elements, escaped

_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'


def build(deliverable: Deliverable, additions: pl.DataFrame, in_comments: bool) -> Iterator[str]:
    """A document for each header. `additions` are placed just as `splice` places them."""
    held = pl.DataFrame(schema={"parent": pl.UInt32, "xml": pl.String})
    for node in sorted(nodes().values(), key=lambda each: -_depth(each.name)):
        frame = _header(deliverable) if node.name == "Header" else getattr(deliverable, node.frame)
        if frame.height:
            children = held.group_by(node="parent").agg(children=pl.col("xml").str.join(""))
            held = held.join(frame.select(parent="node"), on="parent", how="anti", maintain_order="left")
            held = pl.concat([held, _nodes(node, frame, children, additions, in_comments)])
    for document in held.filter(pl.col("parent").is_null())["xml"]:
        yield _DECLARATION + document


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


def _nodes(
    node: Node, frame: pl.DataFrame, children: pl.DataFrame, additions: pl.DataFrame, in_comments: bool
) -> pl.DataFrame:
    indent = " " * _depth(node.name)
    elements, source = _fields(node, frame)
    comment = frame["comment"]
    if source:
        noted = [comment, as_annotation(pl.DataFrame(source), SOURCE_MARK).alias("source")]
        comment = (
            pl.DataFrame(noted).select(pl.concat_str(pl.all(), separator=" ", ignore_nulls=True)).to_series()
        )
    own = as_elements(pl.DataFrame(elements or [frame["comment"].clear(frame.height)]), indent + " ", "\n")
    parts = (
        frame.select("node", "parent", own=own, comment=escaped(comment.replace("", None)))
        .join(additions, on="node", how="left", maintain_order="left")
        .join(children, on="node", how="left", maintain_order="left")
    )
    text, addition = pl.col("comment"), pl.col("addition")
    if in_comments:
        appended = pl.when(text.is_not_null()).then(
            pl.concat_str(text, addition, separator=" ", ignore_nulls=True)
        )
        text, addition = appended, pl.when(text.is_null()).then("<Comment>" + addition + "</Comment>")
    pieces = [
        *(pl.lit(f"{indent}<{node.name}>\n"), pl.col("own"), f"{indent} <Comment>" + text + "</Comment>\n"),
        *(pl.col("children"), pl.lit(indent), addition, pl.lit(f"</{node.name}>\n")),
    ]
    return parts.select("parent", xml=pl.concat_str(pieces, ignore_nulls=True))


def _fields(node: Node, frame: pl.DataFrame) -> tuple[list[pl.Series], list[pl.Series]]:
    """What SEDD can hold, and what goes in Comment: extensions, and spellings that are not SEDD's."""
    elements: list[pl.Series] = []
    source: list[pl.Series] = []
    for element in node.elements.values():
        value = frame[element.column]
        spelling = value if element.kind == "text" else frame[f"{element.column}_text"]
        if element.name == "Comment" or not (value.count() or spelling.count()):
            continue
        text = _as_sedd(element, value, spelling).alias(element.name)
        (source if element.extension else elements).append(text)
        lost = text.is_null() if element.kind == "date" else text.ne_missing(spelling)
        if not element.extension and (lost & spelling.is_not_null()).any():
            source.append(pl.select(pl.when(lost).then(spelling).alias(element.name)).to_series())
    return elements, source


def number_as_sedd(value: pl.Series, spelling: pl.Series) -> pl.Series:
    """The laboratory's spelling wherever SEDD reads it as the same number."""
    respelled = spelling.str.replace(",", ".", literal=True)
    is_same = as_number(respelled).eq_missing(value) & value.is_not_null()
    return respelled.zip_with(is_same, value.cast(pl.String).str.strip_suffix(".0"))


def _as_sedd(element: Element, value: pl.Series, spelling: pl.Series) -> pl.Series:
    if element.kind == "text":
        return value
    if element.kind == "number":
        return number_as_sedd(value, spelling)
    stamp = value.dt.to_string("%Y-%m-%dT%H:%M:%S%.f")
    has_time = spelling.str.contains(":", literal=True).fill_null(False)
    return stamp.zip_with(has_time, stamp.str.strip_suffix("T00:00:00"))
