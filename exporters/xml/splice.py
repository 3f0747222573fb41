"""Puts validation elements into a SEDD document's own text, and takes out those of an earlier review.

Each addition goes just before its node's end tag, on the same line: every line keeps its number.
"""

import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import polars as pl

from sedd._errors import InputError
from sedd._model.deliverable import SourceFile, Spans
from sedd._readers.xml.annotations import VALIDATION_MARK
from sedd._readers.xml.syntax.decoding import Text, readings

from ...schemas.vocabulary import nodes

_NAMES = "|".join(sorted({name for node in nodes().values() for name in node.validation}))
_OPAQUE = r"<!--.*?-->|<!\[CDATA\[.*?\]\]>|<\?.*?\?>"
_ATTRIBUTES = r"""(?:\s(?:[^"'/>]|"[^"]*"|'[^']*')*+)?"""
_ELEMENT = re.compile(
    rf"""{_OPAQUE}|(?P<start><(?P<tag>(?:[^\s<>/:]+:)?(?P<name>Comment|{_NAMES})){_ATTRIBUTES})"""
    rf"""(?:/>|>(?P<text>(?:[^<]|{_OPAQUE})*+)(?P<end></(?P=tag)\s*>))""".encode(),
    re.DOTALL,
)
_MARK = VALIDATION_MARK.encode()
_EARLIER = re.compile(rb" ?" + re.escape(_MARK) + rb"\{[^\]]*\}\]")
_PREFIX = re.compile(rb"<([^\s>:]+:)?")


def splice(file: SourceFile, spans: Spans, additions: pl.DataFrame, in_comments: bool, path: Path) -> None:
    """`additions` has `node` and `addition` (escaped; null for none) for the header and for every result."""
    with suppress(UnicodeError, FileNotFoundError):
        for text in readings(file):
            if text.encoding == spans.encoding:
                with path.open("wb", buffering=1 << 20) as out:
                    out.write(re.sub(r"[\r\n]+", " ", text.utf8_declaration).encode())
                    out.writelines(_spliced(_Stream(text), _own_parts(spans.nodes, additions), in_comments))
                if text.checksum == spans.checksum:
                    return
                path.unlink()
    raise InputError(f"{file.name}: changed or moved since it was read, so qualified.xml cannot be written.")


class _Stream:
    """A document's UTF-8 bytes, of which only a block is held."""

    def __init__(self, text: Text) -> None:
        self._blocks = (block.encode() for block in text.blocks())
        self._block, self._start, self._done, self._end = b"", 0, 0, 0

    def until(self, offset: int) -> bytes:
        """The bytes from the last offset to this one."""
        earlier = []
        while offset > self._end and (block := next(self._blocks, None)) is not None:
            earlier.append(self._block[self._done - self._start :])
            self._block, self._start, self._done, self._end = (
                block,
                self._end,
                self._end,
                self._end + len(block),
            )
        taken = self._block[self._done - self._start : offset - self._start]
        self._done = offset
        return b"".join([*earlier, taken]) if earlier else taken


def _own_parts(spans: pl.DataFrame, additions: pl.DataFrame) -> pl.DataFrame:
    """The stretches of these nodes that lie outside their children, in the document's order."""
    spans = spans.drop_nulls("end")
    nodes = spans.join(additions, on="node")
    children = spans.filter(pl.col("parent").is_in(nodes["node"].implode()))
    starts = [
        nodes.select("node", "start", is_first=True, addition=pl.col("addition").cast(pl.Binary)),
        children.select(node="parent", start="end", is_first=False),
    ]
    ends = [nodes.select("end", is_last=True), children.select(end="start", is_last=False)]
    return pl.concat(starts, how="diagonal").sort("start").hstack(pl.concat(ends).sort("end"))


def _spliced(stream: _Stream, parts: pl.DataFrame, in_comments: bool) -> Iterator[bytes]:
    unfinished: dict[int, tuple[bytes | None, bytes | None]] = {}
    for node, start, is_first, addition, end, is_last in parts.iter_rows():
        yield stream.until(start)
        own = stream.until(end)
        if is_first:
            prefix = tag[1] if (tag := _PREFIX.match(own)) else None
        else:
            prefix, addition = unfinished.pop(node)
        if b"Validation" in own or _MARK in own or (in_comments and b"Comment" in own):
            own, addition = _revised(own, addition, in_comments)
        yield own
        if not is_last:
            unfinished[node] = prefix, addition
        elif addition:
            markup = b"<Comment>%b</Comment>" % addition if in_comments else addition
            yield re.sub(rb"</?", rb"\g<0>" + prefix, markup) if prefix else markup
    yield stream.until(sys.maxsize)


def _revised(own: bytes, addition: bytes | None, in_comments: bool) -> tuple[bytes, bytes | None]:
    """The text without an earlier review's elements, and the addition unless a Comment took it in."""

    def revise(found: re.Match[bytes]) -> bytes:
        nonlocal addition
        if not found["name"]:
            return found[0]
        new = _without_earlier(found)
        if new and in_comments and addition:
            new, addition = _appended(new, found["tag"], addition), None
        return new

    return _ELEMENT.sub(revise, own), addition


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
