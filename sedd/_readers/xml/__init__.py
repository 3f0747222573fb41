"""Reads SEDD XML into a Deliverable."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import polars as pl

from sedd._model.deliverable import Deliverable, SourceFile, Spans, assemble
from sedd._readers.xml.dates import DateOrder
from sedd._readers.xml.document import read_document
from sedd._readers.xml.syntax.decoding import decode_head

_BEFORE_ROOT = re.compile(r"(?:\s+|<\?.*?\?>|<!--.*?-->)*+", re.DOTALL)
_ROOT = re.compile(r"<(?:!DOCTYPE\s+)?(?:[\w.-]+:)?Header(?![\w.:-])")
_LINKS = ("node", "parent", "owner")


def looks_like_sedd(head: bytes) -> bool:
    """Whether a file that starts with these bytes is XML whose root is, or may yet prove to be, Header."""
    start = decode_head(head)
    rest = _BEFORE_ROOT.sub("", start, count=1)
    if _ROOT.match(rest) or rest.startswith("<!--"):
        return True
    return rest.startswith("<!DOCTYPE") and _ROOT.search(rest) is not None


def read_sedd(
    name: str,
    sha256: str,
    files: Sequence[SourceFile],
    *,
    date_order: DateOrder | None = None,
    schema: Path | None = None,
) -> Deliverable:
    """One Deliverable from one or more SEDD documents, with a header row for each."""
    parts: dict[str, list[pl.DataFrame]] = defaultdict(list)
    spans = []
    first = 0
    for file in files:
        document = read_document(file, date_order)
        if schema is not None:
            from sedd._readers.xml.user_schema import validate

            validate(document.text, schema, document.problems, document.element_lines)
        for key, frame in (document.frames | {"problems": document.problems.frame()}).items():
            parts[key].append(_renumbered(frame, first).with_columns(file=pl.lit(file.name)))
        spans.append(
            Spans(document.text.encoding, document.text.checksum, _renumbered(document.spans, first))
        )
        first += document.node_count
    frames = {
        key: each[0] if len(each) == 1 else pl.concat(each, how="diagonal") for key, each in parts.items()
    }
    return replace(assemble(name, sha256, "sedd", frames, tuple(files)), _spans=tuple(spans))


def _renumbered(frame: pl.DataFrame, first: int) -> pl.DataFrame:
    return frame.with_columns(pl.col(name) + first for name in _LINKS if name in frame) if first else frame
