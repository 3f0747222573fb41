"""Runs Python processes, and takes their wall time from start to exit."""

import os
import shutil
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from statistics import median

Command = Sequence[str | Path]  # Python's arguments


class Clock:
    def __init__(self, scratch: Path, runs: int) -> None:
        self.output, self._runs = scratch / "output", runs
        # An installed package has its bytecode, whatever this shell says about writing it.
        self._environment = {**os.environ, "PYTHONPYCACHEPREFIX": str(scratch / "bytecode")}
        self._environment.pop("PYTHONDONTWRITEBYTECODE", None)

    def run(self, command: Command) -> tuple[float, str]:
        """The seconds that it took, and all that it printed. It starts with no folder `output`."""
        shutil.rmtree(self.output, ignore_errors=True)
        start = time.perf_counter()
        done = subprocess.run(
            [sys.executable, *command],
            env=self._environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
        )
        seconds = time.perf_counter() - start
        if done.returncode:
            raise SystemExit(f"python {' '.join(map(str, command))} failed:\n{done.stdout}")
        return seconds, done.stdout

    def side_by_side(self, *commands: Command) -> list[float]:
        """Each command's median. They take turns, so that a busy moment falls on all, and the first turn is dropped."""
        turns = [[self.run(command)[0] for command in commands] for _ in range(1 + self._runs)]
        return [median(seconds) for seconds in zip(*turns[1:], strict=True)]
