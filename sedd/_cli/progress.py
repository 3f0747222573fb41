"""One line in a terminal, which says what slow work is at, and is gone when the work is done."""

import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Event, Thread

from sedd import _progress
from sedd.exporters.printable import printable

QUIET_FOR, EVERY = 2.0, 0.5  # seconds


@contextmanager
def shown(subject: str, step: str = "") -> Iterator[None]:
    """Nothing may be printed inside the block. A pipe or a log gets no such line."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield
        return
    _progress.at(step)
    done = Event()
    thread = Thread(target=_show, args=(printable(subject), done), daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


def _show(subject: str, done: Event) -> None:
    start, pause, width = time.monotonic(), QUIET_FOR, 0
    while not done.wait(pause):
        step = f": {printable(_progress.now()) or 'reviewing'}, {time.monotonic() - start:.0f} s"
        # A line that wrapped could not be written over, and a letter that is not ASCII may be two columns wide.
        room = (shutil.get_terminal_size().columns - 1) // (1 if (subject + step).isascii() else 2)
        line = (subject[: max(room - len(step), 0)] + step)[:room]
        print("\r" + " " * width + "\r" + line, end="", file=sys.stderr, flush=True)
        pause, width = EVERY, len(line) * (1 if line.isascii() else 2)
    if width:
        print("\r" + " " * width + "\r", end="", file=sys.stderr, flush=True)
