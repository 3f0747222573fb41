"""The quick tokenizer: splits the text at "<" in polars.

It takes only what it can prove well-formed (the outline then proves that the tags pair up) and
raises NotPlainError for the rest: attributes, entities, processing instructions and all faults.
"""

import re
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import chain
from typing import NamedTuple
from xml.parsers import expat

import polars as pl

from sedd._readers.xml.syntax.decoding import Text
from sedd._readers.xml.syntax.tokens import (
    CLOSE,
    EMPTY,
    MAX_TEXT,
    OPEN,
    ROOT,
    Names,
    NotPlainError,
    Tokens,
    trimmed,
)

_TAG = re.compile(r"(/?)([A-Za-z_][A-Za-z0-9_.:-]*)[ \t\r\n]*(/?)")
_START_TAG = re.compile(rb"""<[^\s/>]+((?:[^"'/>]|"[^"]*"|'[^']*')*)/?>""")
_OPAQUE = re.compile(r"<!(?:--((?:[^-]++|-[^-])*+)-->|\[CDATA\[(.*?)\]\]>)", re.DOTALL)
# Characters that XML forbids stand in, byte for byte, for comments and for the markup inside CDATA.
_FILLER, _HIDDEN_BREAK = "\x01", "\x02"
_HIDDEN = {"<": "\x03", ">": "\x04", "&": "\x05"}
_SHOWN = {_FILLER: "", _HIDDEN_BREAK: ""} | {stand_in: each for each, stand_in in _HIDDEN.items()}
_FORBIDDEN = "[\x00\x06-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]"
_ESCAPES = {"&lt;": "<", "&gt;": ">", "&amp;": "&", "&quot;": '"', "&apos;": "'"}
_REFERENCE = re.compile(r"&(?:#x([0-9a-fA-F]{1,6});|#([0-9]{1,7});|[a-z]+;)?")
_BLANKS = bytes(byte if byte in b"\r\n" else 32 for byte in range(256))
_RUNS_AT_ONCE = 2


class _Split(NamedTuple):
    """All that can be known of a run without those before it."""

    heads: list[str]  # each distinct tag, without its brackets
    entries: pl.DataFrame  # head (its place among them), text, breaks, size
    sequence: pl.DataFrame  # entry, and the line and offset from the start of the run
    lines: int
    size: int


class _RootFoundError(Exception):
    pass


def split_tokens(text: Text, names: Names) -> Iterator[Tokens]:
    blocks = text.blocks()
    first = _without_prolog(next(blocks))
    start = first.index("<")
    line, offset = 1 + len(re.findall(r"\r\n?|\n", first[:start])), start
    for split in _split_ahead(_runs(chain([first[start:]], blocks))):
        entry, lines, offsets = split.sequence.get_columns()
        yield Tokens(_named(split, names), pl.DataFrame([entry, lines + line, offsets + offset]))
        line, offset = line + split.lines, offset + split.size


def _split_ahead(runs: Iterator[str]) -> Iterator[_Split]:
    """polars splits a run on one core, so several are split at once."""
    begun: deque[Future[_Split]] = deque()
    with ThreadPoolExecutor(_RUNS_AT_ONCE) as threads:
        for run in runs:
            begun.append(threads.submit(_split, run))
            if len(begun) > _RUNS_AT_ONCE:
                yield begun.popleft().result()
        while begun:
            yield begun.popleft().result()


def _without_prolog(block: str) -> str:
    """Blanks out, byte for byte, what comes before the root and the root's namespace declarations."""
    data = block.encode()
    parser = expat.ParserCreate("utf-8")

    def root(name: str, attributes: dict[str, str]) -> None:
        if name.rpartition(":")[2] != ROOT or not all(
            key.startswith(("xmlns", "xsi:")) for key in attributes
        ):
            raise NotPlainError
        raise _RootFoundError(parser.CurrentByteIndex)

    def doctype(name: str, system: str | None, public: str | None, has_subset: bool) -> None:
        if has_subset:
            raise NotPlainError

    parser.StartElementHandler = root
    parser.StartDoctypeDeclHandler = doctype
    try:
        parser.Parse(data)
    except _RootFoundError as found:
        if tag := _START_TAG.match(data, found.args[0]):
            head = data[: tag.start()].translate(_BLANKS) + data[tag.start() : tag.start(1)]
            return (head + tag[1].translate(_BLANKS) + data[tag.end(1) :]).decode()
    except expat.ExpatError:
        pass
    raise NotPlainError


def _runs(blocks: Iterator[str]) -> Iterator[str]:
    """The same text, cut just before start tags, so that no data element is parted from its end tag."""
    held = next(blocks)
    for block in filter(None, blocks):
        cut = len(held) - 1
        while (cut := held.rfind("<", 0, cut)) > 0 and not held[cut + 1].isalpha():
            pass
        if cut > 0:
            yield held[:cut]
            held = held[cut:]
        if len(held) > MAX_TEXT:
            raise NotPlainError
        held += block
    yield held


def _split(run: str) -> _Split:
    if any(stand_in in run for stand_in in _SHOWN):
        raise NotPlainError
    has_opaque = "!" in run and "<!" in run
    if has_opaque:
        run = _OPAQUE.sub(_hidden, run)
    pieces = pl.Series("piece", [run]).str.split("<").explode(empty_as_null=False).slice(1)
    distinct, entry = _interned(pieces)
    heads, entries = _entries(distinct, has_returns="\r" in run, has_opaque=has_opaque)
    breaks, size = entries["breaks"][entry], entries["size"][entry]
    sequence = {
        "entry": entry,
        "line": breaks.cum_sum() - breaks,
        "offset": (size.cum_sum() - size).cast(pl.UInt64),
    }
    return _Split(heads, entries, pl.DataFrame(sequence), int(breaks.sum()), int(size.sum()))


def _hidden(found: re.Match[str]) -> str:
    comment, literal = found.groups()
    if comment is None:
        return _FILLER * len("<![CDATA[") + literal.translate(str.maketrans(_HIDDEN)) + _FILLER * len("]]>")
    if re.search(_FORBIDDEN, comment):
        raise NotPlainError
    breaks = _HIDDEN_BREAK * len(re.findall(r"\r\n?|\n", comment))
    return breaks.ljust(len(found[0].encode()), _FILLER)


def _interned(texts: pl.Series) -> tuple[pl.Series, pl.Series]:
    """The distinct texts, and each text's place among them."""
    coded = texts.cast(pl.Categorical(pl.Categories.random()))
    distinct = coded.unique()
    return distinct[distinct.to_physical().arg_sort()].cast(pl.String), coded.to_physical()


def _entries(distinct: pl.Series, has_returns: bool, has_opaque: bool) -> tuple[list[str], pl.DataFrame]:
    size = distinct.str.len_bytes() + 1
    if distinct.str.contains(_FORBIDDEN + r"|\]\]>").any():
        raise NotPlainError
    if has_returns:
        distinct = distinct.str.replace_all(r"\r\n?", "\n")
    breaks = distinct.str.count_matches("\n", literal=True)
    heads, text = distinct.str.splitn(">", 2).struct.unnest().get_columns()
    if text.has_nulls():
        raise NotPlainError
    if len(escaped := text.str.contains("&", literal=True).arg_true()):
        text = text.scatter(escaped, [_REFERENCE.sub(_character, each) for each in text[escaped]])
    if has_opaque:
        breaks += text.str.count_matches(_HIDDEN_BREAK, literal=True)
        text = text.str.replace_many(_SHOWN)
    tags, tag = _interned(heads)
    entries = pl.DataFrame({"head": tag, "text": text, "breaks": breaks, "size": size})
    return tags.to_list(), entries.with_columns(trimmed(pl.col("text")))


def _named(split: _Split, names: Names) -> pl.DataFrame:
    kinds, numbers = zip(*(_tag(head, names) for head in split.heads), strict=True)
    entries = pl.DataFrame(
        {
            "kind": pl.Series(kinds, dtype=pl.Int8)[split.entries["head"]],
            "name": pl.Series(numbers, dtype=pl.UInt32)[split.entries["head"]],
            "text": split.entries["text"],
        }
    )
    if entries["text"].filter(entries["kind"] == EMPTY).count():
        raise NotPlainError  # what follows <Result/> is not its value
    return entries


def _tag(head: str, names: Names) -> tuple[int, int]:
    tag = _TAG.fullmatch(head)
    if not tag or (tag[1] and tag[3]):
        raise NotPlainError
    return CLOSE if tag[1] else EMPTY if tag[3] else OPEN, names.number(tag[2])


def _character(reference: re.Match[str]) -> str:
    if reference[0] in _ESCAPES:
        return _ESCAPES[reference[0]]
    code = int(reference[1], 16) if reference[1] else int(reference[2] or 0)
    if code in (9, 10, 13) or 0x20 <= code < 0xD800:
        return chr(code)
    raise NotPlainError
