"""watch.log, and the same lines on the terminal."""

import sys
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from sedd.exporters.printable import printable

FILE = "watch.log"


def now() -> str:
    return datetime.now().astimezone().isoformat(sep=" ", timespec="seconds")


class Log:
    def __init__(self, output: Path) -> None:
        self._path = output / FILE
        self._last_trouble = ""

    def say(self, text: str) -> None:
        self._last_trouble = ""
        self._write(text, is_trouble=False)

    def trouble(self, text: str) -> None:
        """A trouble that lasts is told once."""
        if text != self._last_trouble:
            self._write(text, is_trouble=True)
        self._last_trouble = text

    def _write(self, text: str, is_trouble: bool) -> None:
        line = now() + " " + printable(text.replace("\n", " "))
        # A full disk or a closed terminal must not stop the watcher. The file is never held open, so it can be moved.
        with suppress(OSError), self._path.open("a", encoding="utf-8", errors="backslashreplace") as file:
            file.write(line + "\n")
        with suppress(OSError):
            print(line, file=sys.stderr if is_trouble else sys.stdout, flush=True)
