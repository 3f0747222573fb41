"""Puts validation elements into a SEDD document's own text, and takes out those of an earlier review.

Each addition goes just before its node's end tag, on the same line: every line keeps its number.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import polars as pl

from sedd._errors import InputError
from sedd._model.deliverable import SourceFile, Spans
from sedd._readers.xml.annotations import VALIDATION_MARK
from sedd._readers.xml.decoding import readings
from sedd.schemas.vocabulary import nodes

_NAMES = "|".join(sorted({name for node in nodes().values() for name in node.validation}))
_OPAQUE = r"<!--.*?-->|<!\[CDATA\[.*?\]\]>|<\?.*?\?>"
_ATTRIBUTES = r"""(?:\s(?:[^"'/>]|"[^"]*"|'[^']*')*+)?"""
_ELEMENT = re.compile(
    rf"""{_OPAQUE}|(?P<start><(?P<tag>(?:[^\s<>/:]+:)?(?P<name>Comment|{_NAMES})){_ATTRIBUTES})"""
    rf"""(?:/>|>(?P<text>(?:[^<]|{_OPAQUE})*+)(?P<end></(?P=tag)\s*>))""".encode(),
    re.DOTALL,
)
_EARLIER = re.compile(rb" ?" + re.escape(VALIDATION_MARK.encode()) + rb"\{[^\]]*\}\]")
_PREFIX = re.compile(rb"</([^\s>:]+:)?")

_Edit = tuple[int, int, bytes]  # the bytes from one offset to another give way to these


def splice(file: SourceFile, spans: Spans, additions: pl.DataFrame, in_comments: bool, path: Path) -> None:
    """`additions` has `node` and `addition` (escaped; null for none) for the header and for every result."""
    declaration, data = _read_again(file, spans)
    targets = spans.nodes.join(additions, on="node", maintain_order="left").drop_nulls("end")
    view, done = memoryview(data), 0
    with path.open("wb", buffering=1 << 20) as out:
        out.write(re.sub(r"[\r\n]+", " ", declaration).encode())
        for start, end, new in sorted(_edits(data, spans.nodes, targets, in_comments)):
            out.write(view[done:start])
            out.write(new)
            done = end
        out.write(view[done:])


def _read_again(file: SourceFile, spans: Spans) -> tuple[str, bytearray]:
    with suppress(UnicodeError, FileNotFoundError):
        for text in readings(file):
            if text.encoding == spans.encoding:
                data = bytearray()
                for block in text.blocks():
                    data += block.encode()
                if text.checksum == spans.checksum:
                    return text.utf8_declaration, data
    raise InputError(f"{file.name}: changed or moved since it was read, so qualified.xml cannot be written.")


def _edits(data: bytearray, spans: pl.DataFrame, targets: pl.DataFrame, in_comments: bool) -> Iterator[_Edit]:
    was_reviewed = b"Validation" in data or VALIDATION_MARK.encode() in data
    inner: dict[int, list[tuple[int, int]]] = defaultdict(list)
    held = spans.filter(pl.col("parent").is_in(targets["node"].implode()) & pl.col("end").is_not_null())
    for parent, start, end in held.select("parent", "start", "end").iter_rows():
        inner[parent].append((start, end))

    for node, start, end, addition in targets.select(
        "node", "start", "end", pl.col("addition").cast(pl.Binary)
    ).rows():
        if was_reviewed or (in_comments and data.find(b"Comment", start, end) >= 0):
            bounds = [start, *(offset for child in inner.get(node, ()) for offset in child), end]
            for own_start, own_end in zip(bounds[::2], bounds[1::2], strict=True):
                for found in _ELEMENT.finditer(data, own_start, own_end):
                    if not found["name"]:
                        continue
                    new = _without_earlier(found)
                    if new and in_comments and addition:
                        new, addition = _appended(new, found["tag"], addition), None
                    yield found.start(), found.end(), new
        if addition:
            markup = b"<Comment>%b</Comment>" % addition if in_comments else addition
            if (
                not data.startswith(b"</ReportedResult>", end)
                and (tag := _PREFIX.match(data, end))
                and tag[1]
            ):
                markup = re.sub(rb"</?", rb"\g<0>" + tag[1], markup)
            yield end, end, markup


def _without_earlier(found: re.Match[bytes]) -> bytes:
    if found["name"] != b"Comment":
        return b""
    text = found["text"] or b""
    if text.startswith(b"[") and _EARLIER.fullmatch(text):  # a review made this Comment
        return b""
    return _EARLIER.sub(b"", found[0])


def _appended(comment: bytes, tag: bytes, addition: bytes) -> bytes:
    if comment.endswith(b"/>"):
        return b"%b> %b</%b>" % (comment[:-2], addition, tag)
    end = comment.rindex(b"</")
    return b"%b %b%b" % (comment[:end], addition, comment[end:])
