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

    def in_turns(self, *commands: Command) -> list[tuple[tuple[float, str], ...]]:
        """Each command's runs. They take turns, so that a busy moment falls on all."""
        turns = [[self.run(command) for command in commands] for _ in range(self._runs)]
        return list(zip(*turns, strict=True))

    def side_by_side(self, *commands: Command) -> list[float]:
        """Each command's median, after a run to warm up."""
        for command in commands:
            self.run(command)
        return [median(seconds for seconds, _ in runs) for runs in self.in_turns(*commands)]
