"""One table of a project file, whose every fault is reported with its place."""

import math
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any

from sedd._errors import SettingsError
from sedd._model.spelling import nearest, suggestion
from sedd._readers.problems import quoted
from sedd.engine.criteria.project import Place

_NUMBER = re.compile(r"-?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_MOST_LISTED = 20


@dataclass(frozen=True)
class Entry:
    """Numbers are held as the text that was written."""

    table: dict[str, Any]
    place: Place
    source: str = ""  # the whole file, in which a line is looked for

    def fault(self, message: str, key: str | None = None) -> SettingsError:
        line = self.place.line
        if key is not None and self.source:
            line = self._line_of(rf"\[*[\w.]*?[\"']?{re.escape(key)}[\"']?\s*[=\]]") or line
        return SettingsError(f"{self.place._replace(line=line).in_words()}: {message}")

    def allow(self, *keys: str) -> None:
        for key in self.table:
            self.one_of(key, keys, "key", key)

    def one_of(self, word: str, known: Collection[str], what: str, key: str | None = None) -> str:
        if word in known:
            return word
        advice = suggestion(nearest(word, tuple(known)))
        if not advice and 0 < len(known) <= _MOST_LISTED:
            advice = f" It may be: {', '.join(known)}."
        raise self.fault(f"unknown {what} {quoted(word)}.{advice}", key)

    def text(self, key: str) -> str | None:
        return None if key not in self.table else self._text(key, self.table[key])

    def need(self, key: str) -> str:
        if key not in self.table:
            raise self.fault(f"{key} is missing.")
        return self._text(key, self.table[key])

    def texts(self, *keys: str, needed: bool = False) -> tuple[str, ...]:
        """One value or a list, under any of these keys."""
        found: list[str] = []
        for key in keys:
            if (value := self.table.get(key)) == []:
                raise self.fault(f"{key} is an empty list. Fill it in or leave it out.", key)
            if value is not None:
                found += [self._text(key, each) for each in (value if isinstance(value, list) else [value])]
        if needed and not found:
            raise self.fault(f"{keys[0]} is missing.")
        return tuple(dict.fromkeys(found))

    def flag(self, key: str) -> bool:
        value = self.table.get(key, False)
        if not isinstance(value, bool):
            raise self.fault(f"{key} is true or false, without quotes.", key)
        return value

    def number(self, key: str) -> str | None:
        return None if key not in self.table else self.as_number(key, self.table[key])

    def as_number(self, key: str, value: object) -> str:
        text = self._text(key, value).removesuffix("%").strip().removeprefix("+").replace("−", "-")
        if not _NUMBER.fullmatch(text) or not math.isfinite(float(text)):
            advice = " Write it with a decimal point and no comma." * bool(re.search(r"\d,\d", text))
            raise self.fault(f"{key} is {quoted(str(value))}, which is not a number.{advice}", key)
        return text

    def mapping(self, key: str) -> dict[str, Any]:
        value = self.table.get(key, {})
        if not isinstance(value, dict):
            raise self.fault(f'{key} is a table, with lines such as "name" = value.', key)
        return value

    def child(self, key: str) -> "Entry":
        place = Place(self.place.file, self._line_of(rf"\[[\w.]*{key}\]") or self.place.line, f"[{key}]")
        return Entry(self.mapping(key), place, self.source)

    def children(self, key: str) -> Iterator["Entry"]:
        value = self.table.get(key, [])
        tables = value if isinstance(value, list) else [value]
        if not all(isinstance(each, dict) for each in tables):
            raise self.fault(f"{key} is a table: write [[{key}]] on a line of its own.", key)
        prefix = "method." * (self.place.section == "[[method]]")
        lines = self._lines_of(rf"\[\[?\s*{prefix}{key}\s*\]")
        for table in tables:
            place = Place(self.place.file, next(lines, self.place.line), f"[[{prefix}{key}]]")
            yield Entry(table, place, self.source)

    def _text(self, key: str, value: object) -> str:
        if isinstance(value, dict):
            raise self.fault(f"{key} holds a table. A name with a dot in it needs quotes.", key)
        if not isinstance(value, str) or not value.strip():
            raise self.fault(f"{key} must be a number, or text in quotes that is not empty.", key)
        return value.strip()

    def _lines_of(self, start: str) -> Iterator[int]:
        skipped, begins = (self.place.line or 1) - 1, re.compile(start)
        lines = enumerate(self.source.split("\n")[skipped:], skipped + 1)
        return (number for number, line in lines if begins.match(line.lstrip()))

    def _line_of(self, start: str) -> int | None:
        return next(self._lines_of(start), None)
