"""What both tokenizers yield: a document's tags in order, each with the text that follows it."""

from dataclasses import dataclass

import polars as pl

OPEN, EMPTY, CLOSE = 1, 0, -1
ROOT = "Header"
MAX_DEPTH = 64
MAX_TEXT = 32 << 20


class NotPlainError(Exception):
    """The document needs the full parser, either to be read or to say what is wrong with it."""


@dataclass(frozen=True)
class Tokens:
    """A run of tags that ends before a start tag, or with the document.

    Most tags repeat with their text, so each distinct one is stored and converted once, as an entry.
    """

    entries: pl.DataFrame  # kind (OPEN, EMPTY or CLOSE), name (its number in Names), text (trimmed, or null)
    sequence: pl.DataFrame  # entry, line, offset


class Names:
    """Numbers a document's element names. A namespace prefix is no part of a name."""

    def __init__(self) -> None:
        self.local: list[str] = []
        self._numbers: dict[str, int] = {}

    def number(self, name: str) -> int:
        if name not in self._numbers:
            self._numbers[name] = len(self.local)
            self.local.append(name.rpartition(":")[2])
        return self._numbers[name]


def trimmed(text: pl.Expr) -> pl.Expr:
    text = text.str.strip_chars()
    return pl.when(text.str.len_bytes() > 0).then(text)
