"""Reads and adds to one deliverable's record, and writes its folder in step with it."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from pathlib import Path

from sedd.engine.judging.decisions.model import Decisions
from sedd.engine.judging.record import Entry, Record
from sedd.engine.review import Review
from sedd.exporters import summary
from sedd.exporters.folder import UNFINISHED, replacing

from . import earlier, store
from .applying import applied, finished
from .results import results_of

_TRIES = 5


@dataclass(frozen=True)
class Keeper:
    """`stored` are a database's entries. A folder that is `alone` has no output folder around it, only its copy."""

    automatic: Review
    folder: Path
    stored: Sequence[Entry] = ()
    alone: bool = False

    def read(self) -> Record:
        shared = [] if self.alone else store.read(self.folder.parent)
        if not (known := [*shared, *held_in(self.folder), *self.stored]):
            return Record()
        return Record.of(known, self.automatic.deliverable.sha256, results_of(self.automatic).scope)

    def append(self, entries: Iterable[Entry], expected: str) -> Record:
        """Raises Conflict unless the record is still at the revision that was `expected`."""
        with self._still_at(expected) as record:
            record = record.plus(entries)
            store.add(self.folder.parent, record.entries)
        return record

    def write(
        self,
        file: Decisions | None,
        fill: Callable[[Review, Path], None],
        *,
        use: bool = True,
        watched: bool = False,
    ) -> Review:
        """Applies the record and the file, adds the file's decisions to the record, and has the folder filled.

        It starts again if a decision is made meanwhile, so that no folder is ever replaced by one that knows less.
        """
        for _ in range(_TRIES - 1):
            try:
                return self._write(file, fill, use, watched)
            except store.Conflict:
                continue
        return self._write(file, fill, use, watched)

    def _write(
        self, file: Decisions | None, fill: Callable[[Review, Path], None], use: bool, watched: bool
    ) -> Review:
        before = self.read()
        review, new = applied(self.automatic, before if use else Record(), file)
        record = before.plus(new) if use else before
        review = finished(review, record) if use else review
        # What the folder holds may be about another deliverable, whose file was overwritten.
        kept = record.merged(held_in(self.folder))

        @contextmanager
        def recording() -> Iterator[None]:
            with self._still_at(before.revision):
                if not self.alone:
                    store.add(self.folder.parent, kept.entries)
                yield

        with replacing(self.folder, recording, watched) as draft:
            store.write_copy(draft, (kept if self.alone else record).entries)
            fill(review, draft)
        return review

    @contextmanager
    def _still_at(self, revision: str) -> Iterator[Record]:
        with nullcontext() if self.alone else store.turn(self.folder.parent):
            if (record := self.read()).revision != revision:
                raise store.Conflict(f"{self.folder}: its record of decisions has been added to meanwhile")
            yield record


def held_in(folder: Path) -> list[Entry]:
    return store.read_copy(folder) or earlier.decisions_in(folder)


def review_folders(output: Path) -> list[Path]:
    found = (each for each in output.iterdir() if not each.name.startswith(UNFINISHED))
    return sorted(each for each in found if os.path.isfile(each / summary.FILE))  # noqa: PTH113 - it never raises


def recorded_in(folder: Path) -> tuple[Path, Record]:
    """The output folder, and the entries of all of it or of the one review that this folder is."""
    if not (described := earlier.summary_of(folder)):
        held = [each for review in review_folders(folder) for each in held_in(review)]
        return folder, Record().merged([*store.read(folder), *held])
    output, held = folder.resolve().parent, held_in(folder)
    ours = {described.get("input", {}).get("sha256"), *(each.deliverable for each in held)}
    return output, Record().merged(
        [*held, *(each for each in store.read(output) if each.deliverable in ours)]
    )
