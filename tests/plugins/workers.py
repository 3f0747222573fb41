"""Sets up the processes that run the tests, which are thousands of small reviews.

The workers of pytest-xdist already fill the cores, so each gets one polars thread. With --soak polars keeps all
of its threads, so that an answer which depends on their order shows.
"""

import gc
import os

import pytest


@pytest.hookimpl(tryfirst=True)
def pytest_cmdline_main(config):
    """Runs before the workers start, and they inherit the environment."""
    if getattr(config.option, "numprocesses", None):
        if config.option.dist == "no":
            config.option.dist = "worksteal"  # neighbours stay together, and so share their fixtures
        if not config.getoption("soak"):
            os.environ.setdefault("POLARS_MAX_THREADS", "1")


def pytest_collection():
    gc.set_threshold(100_000)


def pytest_collection_finish():
    gc.freeze()
