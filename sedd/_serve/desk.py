"""The folder that is served: its reviews, where each came from, and the few that are held open in memory."""

import json
import os
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from pathlib import Path
from threading import Lock, RLock
from typing import Any

import polars as pl

from sedd._errors import InputError, SettingsError
from sedd._jobs import sources
from sedd._jobs.many import Run
from sedd._jobs.one import decided, record_of, review_automatically, verify
from sedd._jobs.settings import Settings
from sedd._project.load import load_project
from sedd._readers import Input
from sedd._record import store
from sedd._serve.errors import NotFound
from sedd.engine.judging.record import digest
from sedd.engine.review import Review
from sedd.exporters import summary
from sedd.exporters.formats import choose

_MOST_OPEN = 3
_SAME_RESULT = ("sdg", "sample_id", "collected", "suite", "analyte", "phase")
_DROP_AGAIN = "Drop the file on the first page, and its review will be taken up where it was."
Stamp = tuple[int, int] | None


def stamp(path: Path | None) -> Stamp:
    try:
        found = path.stat() if path else None
    except OSError:
        return None
    return found and (found.st_mtime_ns, found.st_size)


@dataclass(frozen=True, eq=False)
class Case:
    """One deliverable at one moment. A change makes a new Case, so a screen never reads half of one."""

    folder: Path
    input: Input
    settings: Settings
    basis: tuple[object, ...]  # all that the automatic review rests on
    automatic: Review
    review: Review
    record_stamp: Stamp

    @cached_property
    def version(self) -> str:
        return digest(repr(self.basis), self.review._record.revision)

    @cached_property
    def summary(self) -> dict[str, Any]:
        return summary.describe(self.review)

    def as_automatic(self, results: list[int]) -> list[int]:
        """These results' IDs in the automatic review. One that is reported from another analysis has another."""
        shown = self.review._trail.results.filter(
            pl.col("result").is_in([each for each in results if 0 <= each < 2**32])
        )
        own = self.automatic._trail.results
        moved = shown.join(own, on="result", how="anti")
        if moved.is_empty():
            return shown["result"].to_list()
        former = own.join(moved, on=_SAME_RESULT, how="semi", nulls_equal=True)
        return [*shown.join(own, on="result", how="semi")["result"], *former["result"]]


class Desk:
    def __init__(self, root: Path, project: Path | None = None, database: str | None = None) -> None:
        self.root = Path(os.path.realpath(root))
        if (self.root / summary.FILE).is_file():
            raise SettingsError(
                f"{root}: is one review's folder. Name the folder that holds it: {self.root.parent}"
            )
        verify(Settings((), project))
        self.scratch = self.root / ".sedd-serve"
        try:
            self.scratch.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise SettingsError(f"{root}: cannot be used as a folder: {error.strerror or error}") from None
        self._project = project and Path(os.path.realpath(project))
        self._defaults = Settings(choose(None), database=database)
        Run(self._defaults)  # a database that cannot be used is said at once
        self._open: dict[str, Case] = {}
        self._locks: dict[str, RLock] = defaultdict(RLock)
        self._shelf = Lock()

    def names(self) -> list[str]:
        return [path.name for path in self.root.iterdir() if self._is_review(path)]

    def _is_review(self, path: Path) -> bool:
        is_inside = Path(os.path.realpath(path / summary.FILE)).parent.parent == self.root
        return is_inside and not path.name.startswith(".") and stamp(path / summary.FILE) is not None

    def written(self, name: str) -> dict[str, Any]:
        """Its review.json, or nothing if that cannot be read."""
        path = self.root / name / summary.FILE
        return _summary(path, stamp(path))

    def project_file(self, own: Path | None) -> Path:
        """The one that is in force for a review made with `own`, or that will be once it exists."""
        return self._project or own or self.root / "project.toml"

    def settings(self, own: Settings | None = None) -> Settings:
        """A review keeps the settings that it was made with, and gains the memo."""
        own = own or self._defaults
        project = self.project_file(own.project)
        return replace(
            own,
            formats=choose([*own.formats, "docx"]),
            project=project if self._project or own.project or project.exists() else None,
            database=self._defaults.database,
        )

    def source(self, name: str) -> tuple[Input, Settings]:
        found = sources.source_of(self.root / name)
        if found is None:
            raise InputError(f"{name}: the folder does not say where its laboratory file is. {_DROP_AGAIN}")
        if missing := [path for path in found[0].paths if stamp(path) is None]:
            raise InputError(f"{missing[0]}: is no longer there. {_DROP_AGAIN}")
        return found[0], self.settings(found[1])

    def former_settings(self, name: str) -> Settings:
        found = sources.source_of(self.root / name)
        return self.settings(found[1] if found else None)

    def remember(self, name: str, input: Input, settings: Settings) -> None:
        with store.turn(self.root):
            sources.remember(self.root, [(input, self.root / name)], settings)

    def lock(self, name: str) -> RLock:
        """Held while a review is opened or changed."""
        with self._shelf:
            return self._locks[name]

    def held(self, name: str) -> Case | None:
        return self._open.get(name)

    def held_names(self) -> list[str]:
        return list(self._open)

    def case(self, name: str, keep: bool = True) -> Case:
        """As it is now. The checks run again only if the input or the criteria have changed."""
        folder = self.root / name
        with self.lock(name):
            case = self._open.get(name)
            # A folder is gone for the moment that it is replaced, so one that is open is not looked for.
            if case is None and not (folder.name == name and "\0" not in name and self._is_listed(folder)):
                raise NotFound(f"There is no review named {name} in {self.root}.")
            input, settings = self.source(name)
            if case is None or case.basis != basis(input, settings):
                case = self.opened(
                    folder, input, settings, basis(input, settings), review_automatically(input, settings)
                )
            elif case.record_stamp != self.record_stamp():
                case = self.opened(folder, input, settings, case.basis, case.automatic, case.review)
            return self.hold(case) if keep or name in self._open else case

    def _is_listed(self, folder: Path) -> bool:
        with store.turn(self.root):
            return self._is_review(folder)

    def opened(
        self,
        folder: Path,
        input: Input,
        settings: Settings,
        rests_on: tuple[object, ...],
        automatic: Review,
        earlier: Review | None = None,
    ) -> Case:
        before = self.record_stamp()
        # The database is asked once. What it knows is in the folder's record from then on.
        asking = replace(settings, database=None) if folder.name in self._open else settings
        record = record_of(automatic, folder, asking)
        review = (
            earlier if earlier and earlier._record.revision == record.revision else decided(automatic, record)
        )
        return Case(folder, input, settings, rests_on, automatic, review, before)

    def record_stamp(self) -> Stamp:
        return stamp(self.root / store.FILE)

    def hold(self, case: Case) -> Case:
        with self._shelf:
            self._open.pop(case.folder.name, None)
            self._open[case.folder.name] = case
            while len(self._open) > _MOST_OPEN:
                del self._open[next(iter(self._open))]
        return case


def project_hashes(settings: Settings) -> list[str]:
    return [file.sha256 for file in load_project(settings.project).files] if settings.project else []


def basis(input: Input, settings: Settings) -> tuple[object, ...]:
    files = [(str(path), stamp(path)) for path in (*input.paths, settings.layout)]
    return *files, *project_hashes(settings), settings.date_order


@lru_cache(maxsize=4096)
def _summary(path: Path, _: Stamp) -> dict[str, Any]:
    try:
        found = json.loads(path.read_text(encoding="utf-8"))
        kept = {
            name: found[name]
            for name in ("input", "sdgs", "methods", "criteria", "validation_label", "counts")
        }
    except (OSError, ValueError, KeyError, TypeError):
        return {}
    return dict(found) | kept | {"checks": []}  # they are most of it, and are not needed
