"""From a project file to a Project. A file is read once in a process, and again when it or a file it names changes."""

import hashlib
import tomllib
from collections.abc import Iterator
from pathlib import Path

from sedd._errors import SettingsError
from sedd._model import flags
from sedd._project import limits, names, own_methods
from sedd._project.choices import choices
from sedd._project.entry import Entry
from sedd._readers.flat.cells.text import decode
from sedd.engine.criteria.method_files import parse
from sedd.engine.criteria.project import (
    NONDETECTS_AT,
    Expected,
    Frozen,
    Named,
    Place,
    Project,
    Source,
    TargetList,
    Wish,
)
from sedd.engine.criteria.schema import Limit, Method, alias

FORMAT_VERSION = 1
_MAX_BYTES = 50_000_000
_KEYS = (
    *("format_version", "name", "completeness_goal", "near_action_level", "method_files"),
    *("limit", "limit_table", "holding_time", "quantitation_limit", "action_level", "pe_sample"),
    *("choice", "judgment", "required_qc", "association", "target_list", "expected_samples"),
    *("field_duplicate", "field_blank", "method_aliases", "analyte_aliases", "method"),
    *("nondetects_at", "lab_flags", "frozen"),
)
_loaded: dict[Path, tuple[dict[Path, bytes], Project]] = {}


def load_project(path: Path) -> Project:
    key = path.absolute()
    if key in _loaded:
        contents, project = _loaded[key]
        if all(_bytes(file) == data for file, data in contents.items()):
            return project
    reader = _Reader(path)
    project = reader.project()
    _loaded[key] = ({file.absolute(): data for file, data in reader.contents.items()}, project)
    return project


def _bytes(path: Path) -> bytes | None:
    try:
        return path.read_bytes()
    except OSError:
        return None


class _Reader:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.contents: dict[Path, bytes] = {}

    def project(self) -> Project:
        top = self._toml(self.path)
        if (version := top.text("format_version")) not in (None, str(FORMAT_VERSION)):
            raise top.fault(
                f"format_version is {version}, and this release of sedd-review reads version {FORMAT_VERSION}.",
                "format_version",
            )
        top.allow(*_KEYS)
        own, all_limits = self._methods(top), tuple(self._limits(top))
        limits.refuse_conflicts(all_limits)
        goal, near = top.number("completeness_goal"), float(top.number("near_action_level") or 2)
        if goal is not None and not 0 <= float(goal) <= 100:
            raise top.fault("completeness_goal is a percentage, from 0 to 100.", "completeness_goal")
        if near < 1:
            raise top.fault("near_action_level is a factor of 1 or more.", "near_action_level")
        return Project(
            name=top.text("name"),
            files=tuple(
                Source(file.name, hashlib.sha256(data).hexdigest()) for file, data in self.contents.items()
            ),
            completeness_goal=None if goal is None else float(goal),
            near_factor=near,
            nondetects_at=_nondetects_at(top),
            lab_flags=_lab_flags(top.child("lab_flags")),
            methods=own,
            method_aliases=tuple(_method_aliases(top.child("method_aliases"), own)),
            analyte_aliases=tuple(_aliases(top.child("analyte_aliases"))),
            limits=all_limits,
            associations=tuple(
                Wish(own_methods.association(each, "method"), each.place, each.texts("method"))
                for each in top.children("association")
            ),
            required_qc=tuple(wish for each in top.children("required_qc") for wish in _required_qc(each)),
            target_lists=tuple(map(_target_list, top.children("target_list"))),
            expected_samples=tuple(map(_expected_samples, top.children("expected_samples"))),
            field_duplicates=tuple(map(_field_duplicate, top.children("field_duplicate"))),
            field_blanks=tuple(wish for each in top.children("field_blank") for wish in _field_blanks(each)),
            pe_samples=tuple(_named(each, each.need("sample"), ()) for each in top.children("pe_sample")),
            frozen=tuple(map(_frozen, top.children("frozen"))),
            choices=choices(top),
        )

    def _read(self, path: Path, named_by: Entry | None = None) -> bytes:
        try:
            with path.open("rb") as file:
                data = file.read(_MAX_BYTES + 1)
            if len(data) <= _MAX_BYTES:
                self.contents[path] = data
                return data
            message = f"{path}: is over {_MAX_BYTES // 10**6} MB"
        except (OSError, ValueError) as error:
            why = (
                "no such file" if isinstance(error, FileNotFoundError) else getattr(error, "strerror", error)
            )
            message = f"{path}: {why}"
        raise named_by.fault(message) if named_by else SettingsError(message)

    def _beside(self, name: str) -> Path:
        return self.path.parent / name.replace("\\", "/")

    def _toml(self, path: Path, named_by: Entry | None = None) -> Entry:
        text, _ = decode(self._read(path, named_by))
        text = text.removeprefix("\ufeff")
        try:
            return Entry(parse(text), Place(path.name, None, ""), text)
        except (tomllib.TOMLDecodeError, ValueError, RecursionError) as error:
            raise SettingsError(
                f"{path.name}: is not valid TOML: {error}. Text needs straight quotes, and a Windows path single ones."
            ) from None

    def _methods(self, top: Entry) -> tuple[Method, ...]:
        entries = [
            *top.children("method"),
            *(self._toml(self._beside(name), top) for name in top.texts("method_files")),
        ]
        found: dict[str, Method] = {}
        for entry in entries:
            method = own_methods.method(entry)
            if found.setdefault(alias(method.name), method) is not method:
                raise entry.fault(f"the method {method.name} is defined twice.")
        return tuple(found.values())

    def _limits(self, top: Entry) -> Iterator[Wish[Limit]]:
        readers = {"limit": limits.limit, "holding_time": limits.holding_time, "pe_sample": limits.pe_limits}
        for key, read in readers.items():
            for entry in top.children(key):
                yield from read(entry)
        for figure in ("quantitation_limit", "action_level"):
            for entry in top.children(figure):
                yield from limits.concentration(entry, figure)
        for entry in top.children("limit_table"):
            from sedd._project.tables import limit_table

            entry.allow(
                "file", "sheet", "ignore_columns", "method", "matrix", "level", "units", "name", "citation"
            )
            path = self._beside(entry.need("file"))
            yield from limit_table(entry, path.name, self._read(path, entry))


def _named(entry: Entry, name: str, others: tuple[str, ...]) -> Wish[Named]:
    if name.count("*") > 4:
        raise entry.fault(f"the pattern {name} has more than four stars.")
    return Wish(Named(name, others), entry.place, subject=name)


def _nondetects_at(top: Entry) -> str:
    word = top.text("nondetects_at") or NONDETECTS_AT[0]
    return top.one_of(word.lower(), NONDETECTS_AT, "value of nondetects_at", "nondetects_at")


def _lab_flags(entry: Entry) -> dict[str, str]:
    return {flag: entry.one_of(entry.need(flag), flags.meanings(), "meaning", flag) for flag in entry.table}


def _aliases(entry: Entry) -> Iterator[Wish[Named]]:
    return (_named(entry, name, (entry.need(name),)) for name in entry.table)


def _method_aliases(entry: Entry, own: tuple[Method, ...]) -> Iterator[Wish[Named]]:
    for wish in _aliases(entry):
        name, (meant,) = wish.value
        if alias(meant) not in {alias(method.name) for method in own}:
            own_methods.known_method(entry, name, meant)
        yield wish


def _required_qc(entry: Entry) -> Iterator[Wish[dict[str, bool]]]:
    entry.allow("method", "require", "waive")
    required, waived = names.listed(entry, "require", "qc"), names.listed(entry, "waive", "qc")
    if both := set(required) & set(waived):
        raise entry.fault(f"{min(both)} is both required and waived.")
    if not required and not waived:
        raise entry.fault("give require or waive.")
    methods = entry.texts("method")
    yield from (
        Wish({qc: True}, entry.place, methods, f"{qc}, which no check here asks for") for qc in required
    )
    yield from (Wish({qc: False}, entry.place, methods) for qc in waived)


def _target_list(entry: Entry) -> Wish[TargetList]:
    entry.allow("method", "matrix", "analytes")
    listed = TargetList(names.matrices(entry)[0], entry.texts("analytes", needed=True))
    return Wish(listed, entry.place, entry.texts("method", needed=True), "the target list")


def _expected_samples(entry: Entry) -> Wish[Expected]:
    entry.allow("sdg", "method", "samples")
    expected = Expected(entry.text("sdg"), entry.texts("samples", needed=True))
    return Wish(expected, entry.place, entry.texts("method"), f"the SDG {expected.sdg}")


def _frozen(entry: Entry) -> Wish[Frozen]:
    entry.allow("samples", "sample", "method", "matrix")
    samples = tuple(_named(entry, name, ()).value.name for name in entry.texts("samples", "sample"))
    matrix, kinds = names.matrices(entry)
    frozen = Frozen(samples, matrix or (() if samples else ("soil", "tissue")))
    return Wish(frozen, entry.place, entry.texts("method"), "the frozen samples", kinds)


def _field_duplicate(entry: Entry) -> Wish[Named]:
    entry.allow("sample", "parent")
    name, parent = entry.need("sample"), entry.need("parent")
    if parent.count("*") > name.count("*") or "?" in parent or parent.casefold() == name.casefold():
        raise entry.fault("parent must be another sample. Each * in it repeats what a * in sample stood for.")
    return _named(entry, name, (parent,))


def _field_blanks(entry: Entry) -> Iterator[Wish[Named]]:
    entry.allow("sample", "governs")
    return (_named(entry, name, entry.texts("governs")) for name in entry.texts("sample", needed=True))
