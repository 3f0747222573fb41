"""Finds the inputs among the files and folders that a user names."""

import hashlib
import json
import os
import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from sedd._errors import InputError
from sedd._readers.files.archives import on_disk
from sedd._readers.files.names import is_clutter, is_document, safe_name

_LARGEST_SUMMARY = 1 << 26


@dataclass(frozen=True)
class Input:
    """One file, one zip, or the loose files of one multi-file EDD."""

    name: str  # safe as a folder name; two inputs may share one
    paths: tuple[Path, ...]
    lacks: tuple[
        str, ...
    ] = ()  # tables of a multi-file EDD that are not there, and without which it cannot be read
    may_follow: tuple[str, ...] = ()  # tables that are not there, usually are, and can be done without
    strays: tuple[Path, ...] = ()  # other files in an EDD's own folder: not read, and reported

    def sha256(self) -> str:
        """Of the file's content; for several files, of their digests, whatever their names and order."""
        digests = sorted(_digest(path) for path in self.paths)
        return digests[0] if len(digests) == 1 else hashlib.sha256(" ".join(digests).encode()).hexdigest()


def find_inputs(
    paths: Sequence[Path], *, layout: Path | None = None, on_skip: Callable[[Path], None] | None = None
) -> list[Input]:
    """Each input once, in the order named. A path that cannot be read is an input that fails when it is read.

    `layout` is a user's layout file, which may tie loose files together. `on_skip` is told of each file
    in a folder that is passed over as a document (a PDF, a picture). An empty folder gives no input.
    """
    found: dict[tuple[str, ...], Input] = {}
    named: dict[Path, list[Path]] = defaultdict(list)
    for path in paths:
        if not os.path.isdir(path):  # noqa: PTH112 - unlike Path.is_dir, it never raises
            named[path.parent].append(path)
    by_file: dict[Path, Input] = {}
    for folder, files in named.items():
        inputs = _named_inputs(folder, files, layout)
        by_file |= {path: each for each in inputs for path in (*each.paths, *each.strays)}
    for path in paths:
        for each in [by_file[path]] if path in by_file else _walk(path, layout, on_skip):
            found.setdefault(tuple(os.path.realpath(file) for file in each.paths), each)
    return list(found.values())


def _named_inputs(folder: Path, files: list[Path], layout: Path | None) -> list[Input]:
    inputs = [_single(path) for path in files]
    if all(path.suffix.lower() in (".xml", ".zip") for path in files):
        return inputs
    try:
        beside = [path for path in _listing(folder) if not is_document(path.name)]
    except OSError:
        beside = []
    present = sorted({*beside, *filter(os.path.isfile, files)})
    sets = _sets(folder, present, layout, wanted=files)
    if len(sets) == 1:  # `folder/*` names an EDD's summary page too
        documents = [path for path in files if is_document(path.name) and path in present]
        sets = [replace(sets[0], strays=(*sets[0].strays, *documents))]
    return inputs + sets


def _walk(folder: Path, layout: Path | None, on_skip: Callable[[Path], None] | None) -> Iterator[Input]:
    pending, seen = [folder], set()
    while pending:
        current = pending.pop()
        if (real := os.path.realpath(current)) in seen:  # a link that leads back up
            continue
        seen.add(real)
        try:
            entries = _listing(current)
        except OSError:
            yield _single(current)
            continue
        entries = _without_a_review(entries)
        folders = set(filter(os.path.isdir, entries))
        pending += sorted(folders, reverse=True)
        yield from _folder_inputs(current, [path for path in entries if path not in folders], layout, on_skip)


def _without_a_review(entries: list[Path]) -> list[Path]:
    """What a review wrote is no input. Nor, in its own folder, are the reviewer's tables and notes."""
    if (summary := next((path for path in entries if path.name == "review.json"), None)) is None:
        return entries
    try:
        with summary.open("rb") as file:
            described = json.loads(file.read(_LARGEST_SUMMARY))
        written = {name.partition("/")[0] for name in described["files"]}
        if described["product"]["name"] != "sedd-review":
            return entries
    except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
        return entries
    others = [path for path in entries if path != summary and path.name not in written]
    if not written & {path.name for path in entries}:
        return others
    unedited = (path for path in others if not re.search(r"-edited(-\d+)?$", path.stem))
    return [path for path in unedited if os.path.isdir(path) or path.suffix.lower() in (".xml", ".zip")]  # noqa: PTH112


def _folder_inputs(
    folder: Path, files: list[Path], layout: Path | None, on_skip: Callable[[Path], None] | None
) -> list[Input]:
    documents = [path for path in files if is_document(path.name)]
    data = [path for path in files if not is_document(path.name)]
    sets = _sets(folder, data, layout, wanted=data)
    taken = {path for each in sets for path in (*each.paths, *each.strays)}
    inputs = sets + [_single(path) for path in data if path not in taken]
    if len(inputs) == len(sets) == 1:
        return [replace(sets[0], strays=(*sets[0].strays, *documents))]
    if on_skip:
        for path in documents:
            on_skip(path)
    return sorted(inputs, key=lambda each: each.paths[0].name)


def _sets(folder: Path, files: list[Path], layout: Path | None, wanted: list[Path]) -> list[Input]:
    if all(path.suffix.lower() in (".xml", ".zip") for path in wanted):
        return []
    from sedd._readers.sources.file_sets import sets_in

    folder_name = folder.resolve().name
    return [
        Input(safe_name(each.label or folder_name), each.paths, each.lacks, each.may_follow, each.companions)
        for each in sets_in(files, wanted, layout)
    ]


def _single(path: Path) -> Input:
    # "SDG 12.3" has no extension to lose.
    return Input(safe_name(re.sub(r"\.[A-Za-z][A-Za-z0-9]{0,4}$", "", path.name)), (path,))


def _listing(folder: Path) -> list[Path]:
    return sorted(path for path in folder.iterdir() if not is_clutter(path.name))


def _digest(path: Path) -> str:
    try:
        on_disk(path)  # refuses what is missing, too large, or no ordinary file
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}") from None
