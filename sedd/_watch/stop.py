"""Turns Ctrl-C and SIGTERM into a request that is honoured between steps."""

import signal
import time
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from types import FrameType


class Stop:
    """Not a threading.Event, whose lock a signal handler could find already held."""

    def __init__(self) -> None:
        self._asked = False

    def is_set(self) -> bool:
        return self._asked

    def set(self) -> None:
        self._asked = True

    def sleep(self, seconds: float) -> None:
        end = time.monotonic() + seconds
        while not self._asked and (left := end - time.monotonic()) > 0:
            time.sleep(min(left, 0.1))


@contextmanager
def on_signals() -> Iterator[Stop]:
    stop = Stop()

    def ask(number: int, frame: FrameType | None) -> None:
        stop.set()

    numbers = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGBREAK") if hasattr(signal, name)]
    before = {number: signal.signal(number, ask) for number in numbers}
    try:
        # On import, polars puts in a handler of its own, which makes Ctrl-C raise in the middle of a query.
        import_module("polars")
        signal.signal(signal.SIGINT, ask)
        yield stop
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
