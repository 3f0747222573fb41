"""Tests marked `soak` are long, and run only with --soak."""

import pytest


def sweep(cases, every):
    """Parameters for a long sweep, of which one case in `every` runs without --soak."""
    return [
        pytest.param(
            *(case if isinstance(case, tuple) else (case,)), marks=[pytest.mark.soak] * bool(place % every)
        )
        for place, case in enumerate(cases)
    ]


def pytest_addoption(parser):
    parser.addoption("--soak", action="store_true", help="also run the long soak tests")


def pytest_configure(config):
    config.addinivalue_line("markers", "soak: a long test, which runs only with --soak")


def pytest_runtest_setup(item):
    if item.get_closest_marker("soak") and not item.config.getoption("soak"):
        pytest.skip("a soak test: add --soak")
