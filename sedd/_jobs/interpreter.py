"""Python's settings for a process that is ours alone. The API leaves its caller's as they are."""

import atexit
import gc
import sys


def tune() -> None:
    # Nearly every object is a module's, and lives to the end: looking for cycles among them is time lost.
    gc.set_threshold(500_000)
    atexit.register(gc.freeze)
    # A thread that comes back from polars or SQLite waits this long for one that runs Python.
    sys.setswitchinterval(0.0002)
