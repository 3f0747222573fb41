"""Finds the line of a data element. Frames keep only its node's, so the text is read again."""

import re
from collections import defaultdict
from collections.abc import Collection
from contextlib import suppress

import polars as pl

from sedd._model.deliverable import SourceFile, Spans
from sedd._readers.xml.syntax.decoding import readings

_START_TAG = re.compile(
    rb"<!--.*?-->|<!\[CDATA\[.*?\]\]>|<\?.*?\?>|<(?:[^\s<>/:]+:)?(?P<name>[^\s<>/:]+)", re.DOTALL
)


def lines_below_node(
    file: SourceFile, spans: Spans, wanted: Collection[tuple[int, str]]
) -> dict[tuple[int, str], int]:
    """For each node and element name, how far below the node's line the element is, if it is there."""
    nodes = list({node for node, _ in wanted})
    closed = spans.nodes.drop_nulls("end")
    inner: dict[int, list[int]] = defaultdict(list)
    for parent, *tags in closed.filter(pl.col("parent").is_in(nodes)).select("parent", "start", "end").rows():
        inner[parent] += tags
    data, found = _text(file, spans), {}
    for node, start, end in closed.filter(pl.col("node").is_in(nodes)).select("node", "start", "end").rows():
        bounds = [start, *inner[node], end]
        for own_start, own_end in zip(bounds[::2], bounds[1::2], strict=True):
            for tag in _START_TAG.finditer(data, own_start, own_end):
                key = (node, (tag["name"] or b"").decode())
                if key in wanted and key not in found:
                    feeds, returns, both = (
                        data.count(ending, start, tag.start()) for ending in (b"\n", b"\r", b"\r\n")
                    )
                    found[key] = feeds + returns - both
    return found


def _text(file: SourceFile, spans: Spans) -> bytearray:
    """Empty if the file has changed."""
    with suppress(UnicodeError):
        for text in (each for each in readings(file) if each.encoding == spans.encoding):
            data = bytearray()
            for block in text.blocks():
                data += block.encode()
            if text.checksum == spans.checksum:
                return data
    return bytearray()
