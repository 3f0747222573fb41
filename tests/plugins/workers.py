"""Sets up the processes that run the tests, which are thousands of small reviews.

The workers of pytest-xdist already fill the cores, so each keeps to one, with one polars thread. Without -n,
polars has all of its threads. tests/speed requires the same files on one thread and on seven.
"""

import gc
import os
from contextlib import suppress
from pathlib import Path

import pytest


@pytest.hookimpl(tryfirst=True)
def pytest_cmdline_main(config):
    """Runs before the workers start, and they inherit the environment."""
    if getattr(config.option, "numprocesses", None):
        if config.option.dist == "no":
            config.option.dist = "worksteal"  # neighbours stay together, and so share their fixtures
        os.environ.setdefault("POLARS_MAX_THREADS", "1")


def pytest_configure(config):
    """A query passes between Python's thread and polars', which is several times dearer from one core to another."""
    worker = getattr(config, "workerinput", None)
    if worker is None or not hasattr(os, "sched_setaffinity"):
        return
    cores = sorted(os.sched_getaffinity(0))
    if worker["workercount"] == len(cores):
        own = cores[int(worker["workerid"].removeprefix("gw")) % len(cores)]
        with suppress(OSError):
            for thread in Path("/proc/self/task").iterdir():
                os.sched_setaffinity(int(thread.name), {own})
                # A thread that is woken then waits until its waker sleeps, which halves the switches.
                os.sched_setscheduler(int(thread.name), os.SCHED_BATCH, os.sched_param(0))


def pytest_collection():
    gc.set_threshold(100_000)


def pytest_collection_finish():
    gc.freeze()
