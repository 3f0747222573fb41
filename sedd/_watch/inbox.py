"""Looks into the inbox, and tells which inputs have stopped changing."""

import json
import os
import re
import time
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from sedd._errors import InputError
from sedd._readers import Input, find_inputs
from sedd._watch.plan import Plan

CUT_SHORT_WAIT = 4  # times the settling time, for a file that seems to lack its end


@dataclass(frozen=True)
class Arrival:
    input: Input
    place: str  # its paths within the inbox, as JSON
    signature: str  # the sizes and times of its files
    modified: float

    @property
    def shown(self) -> str:
        return shown(self.place)

    @property
    def missing(self) -> tuple[str, ...]:
        return (*self.input.lacks, *self.input.may_follow)

    def has_changed(self) -> bool:
        return _look_at(self.input.paths)[0] != self.signature


def shown(place: str) -> str:
    return ", ".join(json.loads(place)).encode(errors="replace").decode()


class Inbox:
    def __init__(self, plan: Plan, database_file: Path | None) -> None:
        self._plan = plan
        self._root = Path(os.path.realpath(plan.inbox))
        self._output = Path(os.path.realpath(plan.output))
        own = [plan.settings.project, plan.settings.decisions, plan.settings.layout]
        if database_file:
            own += [Path(f"{database_file}{ending}") for ending in ("", "-journal", "-wal", "-shm")]
        self._own = {Path(os.path.realpath(path)) for path in own if path}
        self._first_seen: dict[tuple[str, str], float] = {}

    def look(self) -> list[Arrival]:
        """Every input, the oldest first."""
        if not os.path.isdir(self._root):  # noqa: PTH112 - unlike Path.is_dir, it never raises
            raise InputError(f"{self._plan.inbox}: the inbox cannot be reached")
        found = [
            Arrival(input, self._place(input), *_look_at(input.paths))
            for input in find_inputs([self._root], layout=self._plan.settings.layout)
            if not self.is_own(input.paths[0])
        ]
        now = time.monotonic()
        keys = ((each.place, each.signature) for each in found)
        self._first_seen = {key: self._first_seen.get(key, now) for key in keys}
        return sorted(found, key=lambda each: (each.modified, each.place))

    def has_settled(self, arrival: Arrival, looked: float) -> bool:
        """`looked` is when the last look began. A file's own time is not trusted: a copy may set it first."""
        settle = self._plan.settle
        still = max(0.0, looked - self._first_seen[arrival.place, arrival.signature])
        if still < settle:
            return False
        long_still = max(still, time.time() - arrival.modified) >= CUT_SHORT_WAIT * settle
        return long_still or not any(map(_seems_cut_short, arrival.input.paths))

    def is_own(self, path: Path) -> bool:
        """Whether the watcher writes it, or reads it as a setting."""
        real = Path(os.path.realpath(path))
        is_output = real.is_relative_to(self._output) and not self._root.is_relative_to(self._output)
        return is_output or real in self._own or (real.suffix == ".toml" and real.parent in self._own)

    def _place(self, input: Input) -> str:
        return json.dumps([path.relative_to(self._root).as_posix() for path in input.paths])


def _look_at(paths: Sequence[Path]) -> tuple[str, float]:
    try:
        states = [path.stat() for path in paths]
    except OSError:
        return "", 0.0
    # The time of change, where the system keeps one, shows a rewrite that put size and time back.
    signature = " ".join(f"{each.st_size}:{each.st_mtime_ns}:{each.st_ctime_ns}" for each in states)
    return signature, max(each.st_mtime for each in states)


def _seems_cut_short(path: Path) -> bool:
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            start = file.read(4)
            file.seek(max(0, file.seek(0, os.SEEK_END) - 4096))
            end = file.read().replace(b"\0", b"")  # UTF-16, or room that a copy has reserved
        if start.startswith(b"PK"):
            return not zipfile.is_zipfile(path)
    except OSError:
        return True
    if path.suffix.lower() == ".xml":
        return re.search(rb"</(\w+:)?Header\s*>", end) is None
    return not end.endswith((b"\n", b"\r"))
