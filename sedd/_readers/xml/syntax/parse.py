"""The full tokenizer: expat reads any XML, and says what is wrong with a file that is not well-formed.

Nothing outside the file is ever read: neither a DOCTYPE's DTD nor an external entity.
"""

import re
from collections.abc import Iterator
from xml.parsers import expat

import polars as pl

from sedd._errors import InputError
from sedd._readers.problems import Problems
from sedd._readers.xml.syntax.decoding import Text
from sedd._readers.xml.syntax.tokens import CLOSE, MAX_DEPTH, MAX_TEXT, OPEN, ROOT, Names, Tokens, trimmed

MAX_ENTITY = 10_000
MAX_EXPANSION = 10_000_000
_RUN_TAGS = 200_000
_REFERENCE = re.compile(r"&([^#&;][^&;]*);")
_CUT_SHORT = {
    expat.errors.codes[message]
    for message in (
        expat.errors.XML_ERROR_NO_ELEMENTS,
        expat.errors.XML_ERROR_UNCLOSED_TOKEN,
        expat.errors.XML_ERROR_UNCLOSED_CDATA_SECTION,
    )
}


def parse_tokens(text: Text, names: Names, problems: Problems) -> Iterator[Tokens]:
    tokenizer = _Tokenizer(text.file.name, names, problems)
    for block in text.blocks():
        yield from tokenizer.feed(block.encode(), is_last=False)
    yield from tokenizer.feed(b"", is_last=True)


class _Tokenizer:
    def __init__(self, file: str, names: Names, problems: Problems) -> None:
        self._file, self._names, self._problems = file, names, problems
        self._open: list[str] = []
        self._tag: tuple[int, str] | None = None
        self._text: list[str] = []
        self._entries: dict[tuple[int, str, str], int] = {}
        self._sequence: list[int] = []
        self._lines: list[int] = []
        self._offsets: list[int] = []
        self._runs: list[Tokens] = []
        self._entity_sizes = dict.fromkeys(("lt", "gt", "amp", "quot", "apos"), 1)
        self._bytes = self._characters = 0
        parser = self._parser = expat.ParserCreate("utf-8")
        parser.buffer_text = True
        parser.specified_attributes = True
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._text.append
        parser.EntityDeclHandler = self._declare_entity
        parser.SkippedEntityHandler = self._skip_entity
        parser.ExternalEntityRefHandler = self._skip_external_entity

    def feed(self, data: bytes, is_last: bool) -> list[Tokens]:
        if self._bytes - (self._offsets[-1] if self._offsets else 0) > MAX_TEXT:
            raise self._refusal(f"more than {MAX_TEXT >> 20} MB without a tag, which is past the limit")
        self._bytes += len(data)
        try:
            self._parser.Parse(data, is_last)
        except expat.ExpatError as error:
            raise self._malformed(error) from None
        if is_last:
            self._finish_tag()
            self._finish_run()
        runs, self._runs = self._runs, []
        return runs

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        if self._tag is None and name.rpartition(":")[2] != ROOT:
            raise self._refusal(f"not a SEDD file: its root element is {name[:80]}, where SEDD has {ROOT}")
        self._finish_tag()
        if len(self._sequence) >= _RUN_TAGS:
            self._finish_run()
        self._open.append(name)
        if len(self._open) > MAX_DEPTH:
            raise self._refusal(f"elements are nested more than {MAX_DEPTH} deep, which is past the limit")
        for key in attributes:
            if not key.startswith(("xmlns", "xsi:")):
                message = f"{name} has the attribute {key}, which was not read: SEDD has no attributes."
                self._problems.add("attribute", self._parser.CurrentLineNumber, name, message)
        self._begin_tag(OPEN, name)

    def _end(self, name: str) -> None:
        self._finish_tag()
        self._open.pop()
        self._begin_tag(CLOSE, name)

    def _begin_tag(self, kind: int, name: str) -> None:
        self._tag = kind, name
        self._lines.append(self._parser.CurrentLineNumber)
        self._offsets.append(self._parser.CurrentByteIndex)

    def _finish_tag(self) -> None:
        if self._tag is not None:
            entry = (*self._tag, "".join(self._text))
            self._sequence.append(self._entries.setdefault(entry, len(self._entries)))
            self._text.clear()

    def _finish_run(self) -> None:
        kinds, names, texts = zip(*self._entries, strict=True)
        entries = {"kind": kinds, "name": [self._names.number(name) for name in names], "text": texts}
        sequence = {"entry": self._sequence, "line": self._lines, "offset": self._offsets}
        self._runs.append(
            Tokens(
                pl.DataFrame(entries, {"kind": pl.Int8, "name": pl.UInt32, "text": pl.String}).with_columns(
                    trimmed(pl.col("text"))
                ),
                pl.DataFrame(sequence, {"entry": pl.UInt32, "line": pl.UInt32, "offset": pl.UInt64}),
            )
        )
        self._entries, self._sequence, self._lines, self._offsets = {}, [], [], []

    def _declare_entity(
        self,
        name: str,
        is_parameter: bool,
        value: str | None,
        base: str | None,
        system: str | None,
        public: str | None,
        notation: str | None,
    ) -> None:
        if is_parameter:
            return
        value = value or ""
        # An entity that names a later one has no size yet, and so no bound.
        size = len(value) + sum(
            self._entity_sizes.get(each, MAX_ENTITY) for each in _REFERENCE.findall(value)
        )
        if size > MAX_ENTITY or "<" in value:
            limit = f"an entity may stand for at most {MAX_ENTITY:,} characters of plain text"
            raise self._refusal(f"the entity {name} is past the limit: {limit}")
        self._entity_sizes.setdefault(name, size)
        self._parser.CharacterDataHandler = self._count_text

    def _count_text(self, text: str) -> None:
        self._characters += len(text)
        if self._characters > self._bytes + MAX_EXPANSION:
            raise self._refusal(f"entities expand to more than {MAX_EXPANSION:,} characters, past the limit")
        self._text.append(text)

    def _skip_entity(self, name: str, is_parameter: bool) -> None:
        if not is_parameter and self._open:
            # The reference stays in the value, so that half a number is never taken for the whole.
            self._count_text(f"&{name};")
            message = (
                f"{self._open[-1]} uses the entity &{name}; whose text is not in the file and was not read."
            )
            self._problems.add(
                "entity", self._parser.CurrentLineNumber, self._open[-1], message, left_out=True
            )

    def _skip_external_entity(
        self, context: str | None, base: str | None, system: str | None, public: str | None
    ) -> int:
        self._skip_entity((context or "").rpartition("\f")[2], False)
        return 1

    def _refusal(self, cause: str) -> InputError:
        return InputError(f"{self._file}, line {self._parser.CurrentLineNumber}: {cause}.")

    def _malformed(self, error: expat.ExpatError) -> InputError:
        inside = f" inside {self._open[-1]}" if self._open else ""
        if error.code in _CUT_SHORT:
            return self._refusal(f"the file is cut short: it ends{inside or ' too early'}")
        cause = expat.ErrorString(error.code).removeprefix("not well-formed (").removesuffix(")")
        if error.code == expat.errors.codes[expat.errors.XML_ERROR_INVALID_TOKEN] and self._open:
            cause = "a character that is not allowed here (in text, write < as &lt; and & as &amp;)"
        return self._refusal(f"not well-formed XML{inside}, at column {error.offset + 1}: {cause}")
