"""Adds an entry to the user's project file, and takes it out again, leaving their comments and layout as they are."""

import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from secrets import token_hex
from typing import Any, NamedTuple

import tomlkit

from sedd._errors import SettingsError
from sedd._project.load import load_project
from sedd._readers.flat.cells.text import decode
from sedd._serve.errors import Refused
from sedd.engine.criteria.project import Project
from sedd.exporters.folder import replacing_file

_NEW = "# This project's own criteria. `sedd init` writes an example of each kind of entry.\n"


class Edit(NamedTuple):
    """The whole lines that an edit took out, and those that it put in their place."""

    before: str
    after: str


class ProjectFile:
    def __init__(self, path: Path) -> None:
        self.path = path
        text, self._encoding = decode(path.read_bytes()) if path.exists() else (_NEW, "utf-8")
        self._newline = "\r\n" if "\r\n" in text else "\n"
        self.text = text.replace("\r\n", "\n").removesuffix("\n") + "\n"

    def with_entry(self, entry: str, remark: str) -> str:
        remark = "".join(letter if letter.isprintable() else " " for letter in remark)
        appended = f"{self.text}\n# {remark}\n{entry.strip()}\n"
        # At the end of the file, a plain key would fall into the last table, and a table may be there already.
        with suppress(tomllib.TOMLDecodeError):
            if all(isinstance(value, list | dict) for value in tomllib.loads(entry).values()):
                tomllib.loads(appended)
                return appended
        document = tomlkit.parse(self.text)
        _merge(document, tomlkit.parse(entry))
        return document.as_string()

    def edit_to(self, text: str) -> Edit:
        old, new = self.text.splitlines(keepends=True), text.splitlines(keepends=True)
        start = _alike(old, new)
        end = _alike(old[start:][::-1], new[start:][::-1])
        # A line put between others keeps the one above it, by which its place is found again.
        start -= bool(start and end and start + end == len(old))
        return Edit("".join(old[start : len(old) - end]), "".join(new[start : len(new) - end]))

    def with_edit(self, edit: Edit) -> str:
        if not edit.before:
            return self.text + edit.after
        if self.text.count(edit.before) != 1:
            raise Refused(
                f"{self.path}: those lines have been edited since, so change them in the file itself."
            )
        return self.text.replace(edit.before, edit.after)

    def tried(self, text: str, beside: Mapping[str, str] | None = None) -> Project:
        """The project that this text would be, with new files `beside` it. Raises SettingsError for a fault."""
        names = {name: f".sedd-trial-{token_hex(6)}-{name}" for name in (self.path.name, *(beside or ()))}
        contents = {names[name]: content for name, content in (beside or {}).items()}
        for name in beside or ():
            text = text.replace(name, names[name])
        with self._for_a_moment(contents | {names[self.path.name]: text}):
            try:
                return load_project(self.path.with_name(names[self.path.name]))
            except SettingsError as error:
                message = str(error)
        for name, trial in names.items():
            message = message.replace(trial, name if name == self.path.name else "The pasted table")
        raise SettingsError(message)

    @contextmanager
    def _for_a_moment(self, contents: dict[str, str]) -> Iterator[None]:
        try:
            for name, content in contents.items():
                self.path.with_name(name).write_text(content, encoding="utf-8")
            yield
        except OSError as error:
            raise Refused(f"{self.path.parent}: cannot be written: {error.strerror or error}") from None
        finally:
            for name in contents:
                with suppress(OSError):
                    self.path.with_name(name).unlink()

    def save(self, text: str, beside: Mapping[str, str] | None = None) -> None:
        for name, content in (beside or {}).items():
            with replacing_file(self.path.with_name(name)) as draft:
                draft.write_text(content, encoding="utf-8-sig")
        text = text.replace("\n", self._newline)
        try:
            data = text.encode(self._encoding)
        except UnicodeEncodeError:
            data = text.encode()
        with replacing_file(self.path) as draft:
            draft.write_bytes(data)


def _alike(old: list[str], new: list[str]) -> int:
    """How many lines they start with in common."""
    pairs = enumerate(zip(old, new, strict=False))
    return next((at for at, (one, other) in pairs if one != other), min(len(old), len(new)))


def _merge(table: Any, addition: Any) -> None:
    for key, value in addition.items():
        if key in table and isinstance(value, dict):
            _merge(table[key], value)
        elif key in table and isinstance(value, list):
            for each in value:
                table[key].append(each)
        else:
            table[key] = value
