"""Python's settings for a process that is ours alone. The API leaves its caller's as they are."""

import atexit
import gc
import os
import sys

_FEW_CORES = 4  # more threads than this might wait for one another in a single pool
_REUSE_MEMORY = "narenas:1,oversize_threshold:0,dirty_decay_ms:5000,muzzy_decay_ms:0"


def tune() -> None:
    # Nearly every object is a module's, and lives to the end: looking for cycles among them is time lost.
    gc.set_threshold(500_000)
    atexit.register(gc.freeze)
    # A thread that comes back from polars or SQLite waits this long for one that runs Python.
    sys.setswitchinterval(0.0002)
    # polars' allocator on Linux and macOS soon hands freed memory back, and then pays for each page again.
    if "polars" not in sys.modules and (os.cpu_count() or 1) <= _FEW_CORES:
        os.environ.setdefault("_RJEM_MALLOC_CONF", _REUSE_MEMORY)
