"""Files that are dropped on the page, from their first byte to their review."""

import shutil
from collections.abc import AsyncIterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from secrets import token_hex
from typing import Any

from sedd._errors import InputError, SeddError
from sedd._jobs.folders import assign_folders
from sedd._jobs.many import publish
from sedd._jobs.one import review_automatically
from sedd._jobs.settings import Settings
from sedd._readers import Input, LayoutInDoubt, find_inputs
from sedd._readers.files.archives import MAX_BYTES, MAX_MEMBERS, MB
from sedd._readers.files.names import safe_name
from sedd._serve.desk import Desk, basis
from sedd._serve.errors import NotFound, Refused, in_words
from sedd._serve.publisher import Publisher
from sedd.exporters.html.words import count

_WAITING, _CHECKING, _WRITING = "Waiting its turn", "Reading it and checking its QC", "Writing the reports"
_DONE_BEFORE = {
    _WAITING: 0.25,
    _CHECKING: 0.4,
    _WRITING: 0.75,
}  # for the bar; the first quarter is the sending


@dataclass
class Arrival:
    input: Input
    settings: Settings
    upload: str = ""
    replaces: str = ""  # the review that it is read again for
    step: str = _WAITING
    says: str = ""
    folder: str = ""
    in_doubt: bool = False


class Arrivals:
    def __init__(self, desk: Desk, publisher: Publisher) -> None:
        self._desk, self._publisher = desk, publisher
        self._uploads: dict[str, list[tuple[Path, int]]] = {}
        self._all: dict[str, Arrival] = {}
        self._worker = ThreadPoolExecutor(1)

    def _place(self, upload: str) -> Path:
        return self._desk.scratch / "uploads" / upload

    def listed(self) -> list[dict[str, Any]]:
        return [
            {"id": id, "name": ", ".join(path.name for path in each.input.paths)}
            | {"share": _DONE_BEFORE.get(each.step)}
            | {name: getattr(each, name) for name in ("step", "says", "folder", "in_doubt")}
            for id, each in list(self._all.items())
        ]

    def announce(self, files: list[tuple[str, int]]) -> str:
        """Takes the names and sizes, so that what is too large is refused before it is sent."""
        if not 0 < len(files) <= MAX_MEMBERS:
            raise Refused(f"Drop between 1 and {MAX_MEMBERS:,} files at a time.")
        upload, names = token_hex(5), [_file_name(name) for name, _ in files]
        if len({name.casefold() for name in names}) < len(names):
            raise Refused("Two of these files have the same name. Drop them one at a time.")
        for name, size in files:
            if size > MAX_BYTES:
                raise Refused(f"{name}: is {size // MB:,} MB, over the limit of {MAX_BYTES // MB:,} MB")
        # Where the files' names have nothing in common, an EDD is named for its folder.
        folder = self._place(upload) / safe_name(Path(names[0]).stem[:40])
        self._uploads[upload] = [(folder / name, size) for name, (_, size) in zip(names, files, strict=True)]
        return upload

    def _files(self, upload: str) -> list[tuple[Path, int]]:
        if upload not in self._uploads:
            raise NotFound("That upload is not known. Drop the file again.")
        return self._uploads[upload]

    async def receive(self, upload: str, place: int, chunks: AsyncIterator[bytes]) -> None:
        if place >= len(files := self._files(upload)):
            raise NotFound("That upload has no such file.")
        path, left = files[place]
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("wb") as file:
            async for chunk in chunks:
                if (left := left - len(chunk)) < 0:
                    raise Refused(f"{path.name}: grew while it was sent. Drop it again once it is whole.")
                file.write(chunk)

    def abandon(self, upload: str) -> None:
        if self._uploads.pop(upload, None):
            shutil.rmtree(self._place(upload), ignore_errors=True)

    def start(self, upload: str) -> None:
        files = self._files(upload)
        if short := [path.name for path, size in files if not path.is_file() or path.stat().st_size != size]:
            raise Refused(f"{short[0]}: did not arrive whole. Drop it again.")
        if not (inputs := find_inputs([files[0][0].parent])):
            names = ", ".join(path.name for path, _ in files)
            raise Refused(
                f"{names}: is not a deliverable. Drop SEDD XML, a spreadsheet, a CSV file or a zip."
            )
        del self._uploads[upload]
        for input in inputs:
            self._begin(token_hex(5), Arrival(input, self._desk.settings(), upload))

    def _begin(self, id: str, arrival: Arrival) -> None:
        self._all[id] = arrival
        self._worker.submit(self._take_in, arrival)

    def find(self, id: str) -> Arrival:
        """An arrival, or "of NAME" for the input of a review."""
        if id.startswith("of "):
            case = self._desk.case(id.removeprefix("of "))
            return Arrival(case.input, case.settings, replaces=case.folder.name)
        if id not in self._all:
            raise NotFound("That file is no longer waiting. Drop it again.")
        return self._all[id]

    def read_with(self, id: str, layout: str) -> None:
        """Raises, and leaves all as it was, if the file cannot be read by this layout."""
        arrival = self.find(id)
        path = self._desk.root / "layouts" / f"{arrival.input.name[:60]}-{token_hex(3)}.toml"
        path.parent.mkdir(exist_ok=True)
        path.write_text(layout, encoding="utf-8")
        settings = replace(arrival.settings, layout=path)
        try:
            review_automatically(arrival.input, settings)
        except SeddError as error:
            path.unlink()
            raise Refused(self._plainly(arrival, error)) from None
        self._begin(
            token_hex(5) if arrival.replaces else id,
            Arrival(arrival.input, settings, arrival.upload, arrival.replaces),
        )

    def dismiss(self, id: str) -> None:
        arrival = self._all.get(id)
        if arrival and not arrival.step:
            del self._all[id]
            if arrival.in_doubt:
                _discard(arrival)

    def close(self) -> None:
        self._worker.shutdown()

    def _take_in(self, arrival: Arrival) -> None:
        try:
            self._review(arrival)
        except BaseException as error:  # a panic in polars is no Exception
            arrival.says = self._plainly(arrival, error)
            arrival.in_doubt = isinstance(error, LayoutInDoubt)
            if not arrival.in_doubt and not arrival.replaces:
                _discard(arrival)
        arrival.step = ""

    def _review(self, arrival: Arrival) -> None:
        desk, input, settings = self._desk, arrival.input, arrival.settings
        arrival.step = _CHECKING
        if not arrival.replaces and (same := self._with_content(input.sha256())):
            if self._has_its_input(same):
                _discard(arrival)
                arrival.folder, arrival.says = same, f"This very file is already here, as {same}."
                return
            arrival.replaces, settings = same, desk.former_settings(same)
        rests_on, automatic = basis(input, settings), review_automatically(input, settings)
        arrival.step = _WRITING
        if arrival.replaces:
            desk.remember(arrival.replaces, input, settings)
        else:
            arrival.replaces = assign_folders([input], desk.root, settings)[0].name
        folder = desk.root / arrival.replaces
        with desk.lock(folder.name):
            case = desk.hold(desk.opened(folder, input, settings, rests_on, automatic))
        try:
            is_behind = publish(automatic, input, folder, settings).error is not None
            self._publisher.index()
        except SeddError:
            is_behind = True
        if is_behind:
            self._publisher.ask([folder.name])  # it tries again, and says why it cannot
        counts = case.summary["counts"]
        questions = count(counts["questions"], "question") if counts["questions"] else "no questions"
        arrival.folder, arrival.says = (
            folder.name,
            f"Reviewed: {count(counts['results'], 'result')}, {questions}.",
        )

    def _with_content(self, sha256: str) -> str | None:
        written = {name: self._desk.written(name) for name in self._desk.names()}
        return next((name for name, own in written.items() if own and own["input"]["sha256"] == sha256), None)

    def _has_its_input(self, name: str) -> bool:
        with suppress(InputError):
            return bool(self._desk.source(name)[0].sha256() == self._desk.written(name)["input"]["sha256"])
        return False

    def _plainly(self, arrival: Arrival, error: BaseException) -> str:
        path = arrival.input.paths[0]
        return in_words(error).replace(str(path).removesuffix(path.name), "")


def _discard(arrival: Arrival) -> None:
    """Only the workbench's own copy."""
    for path in arrival.input.paths if arrival.upload else ():
        with suppress(OSError):
            path.unlink()
            path.parent.rmdir()
            path.parent.parent.rmdir()


def _file_name(name: str) -> str:
    """Short enough for Windows, with its ending kept."""
    stem, dot, ending = name.replace("\\", "/").rpartition("/")[2].rpartition(".")
    return safe_name(f"{stem[:80]}{dot}{ending[:80]}")
