"""Writes the reports and loads the database after a change has been saved and shown."""

import time
from collections.abc import Iterable
from contextlib import suppress
from threading import Condition, Thread

from sedd._jobs import sources
from sedd._jobs.many import publish
from sedd._serve.desk import Case, Desk
from sedd._serve.errors import NotFound, in_words
from sedd.exporters.html.index import Entry, write_index

_PAUSE = 0.7  # seconds: changes come in runs, and the reports need only follow the last
_RETRY = 10
_COMPARED = ("input", "criteria", "counts", "validation_label", "record", "signature")


class Publisher:
    """A file marks each review whose reports are behind, so that the next start finishes what a crash left."""

    def __init__(self, desk: Desk) -> None:
        self._desk, self._marks = desk, desk.scratch / "behind"
        self._marks.mkdir(exist_ok=True)
        self._due = dict.fromkeys((path.name for path in self._marks.iterdir()), 0.0)
        self._changed, self._closing = Condition(), False
        self.errors: dict[str, str] = {}
        self._thread = Thread(target=self._run, daemon=True)
        self._thread.start()

    def is_behind(self, name: str) -> bool:
        return name in self._due

    def ask(self, names: Iterable[str]) -> None:
        """Call it before the change is made, holding the review's lock."""
        with self._changed:
            for name in names:
                (self._marks / name).touch()
                self._due[name] = time.monotonic() + _PAUSE
            self._changed.notify()

    def follow(self, case: Case) -> None:
        """For a review whose folder may have been written from another input, project or record."""
        name = case.folder.name
        if not self.is_behind(name):
            written = self._desk.written(name)
            if any(written.get(part) != case.summary.get(part) for part in _COMPARED):
                self.ask([name])

    def close(self) -> None:
        with self._changed:
            self._closing = True
            self._changed.notify()
        self._thread.join()

    def _run(self) -> None:
        while next_due := self._wait():
            self._publish(*next_due)
        # Only those that were being worked on are waited for. The others keep their marks.
        for name, due in list(self._due.items()):
            if self._desk.held(name):
                self._publish(name, due)

    def _wait(self) -> tuple[str, float] | None:
        with self._changed:
            while not self._closing:
                now = time.monotonic()
                if ready := [name for name, due in self._due.items() if due <= now]:
                    name = next(filter(self._desk.held, ready), ready[0])
                    return name, self._due[name]
                self._changed.wait(min(self._due.values()) - now if self._due else None)
        return None

    def _publish(self, name: str, due: float) -> None:
        try:
            case = self._desk.case(name, keep=False)
            self._desk.remember(name, case.input, case.settings)
            error = publish(case.automatic, case.input, case.folder, case.settings).error
            self.index()
        except NotFound:
            error = None
        except BaseException as failure:  # a panic in polars is no Exception
            error = in_words(failure)
        with self._changed:
            self.errors.pop(name, None)
            if error:
                self.errors[name] = (
                    f"Your changes are saved, but the reports or the database are behind. {error}"
                )
            if self._due[name] == due and error:
                self._due[name] = time.monotonic() + _RETRY
            elif self._due[name] == due:
                del self._due[name]
                with suppress(OSError):
                    (self._marks / name).unlink()

    def index(self) -> None:
        """Keeps index.html true, where `sedd review` wrote one."""
        desk = self._desk
        if (desk.root / "index.html").exists():
            written = {name: desk.written(name) for name in sorted({*desk.names(), *sources.read(desk.root)})}
            absent = "It has no review in this folder."
            write_index(
                desk.root,
                [
                    Entry(name, desk.root / name, own, None if own else absent)
                    for name, own in written.items()
                ],
            )
