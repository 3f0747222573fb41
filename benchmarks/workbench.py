"""Times the workbench's answers beside a review: `python -m benchmarks.workbench`."""

import itertools
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from statistics import median

import sedd
from benchmarks.inputs import USUAL
from benchmarks.timing import Clock
from synthetic import Fault, Order, stream
from tests.workbench.client import Tab, serving, until

_RUNS = 7
_GRID = 25_000
_MOST_SHARE = 1 / 3
_MOST_TO_FILTER = 0.1  # seconds: about the longest wait that is not felt


def _seconds(
    act: Callable[[], object], before: Callable[[], object] = lambda: None, runs: int = _RUNS
) -> float:
    taken = []
    for _ in range(runs):
        before()
        start = time.perf_counter()
        act()
        taken.append(time.perf_counter() - start)
    return median(taken)


def _decision(tab: Tab) -> float:
    """From sending it to holding the new totals and the grid's rows, with the decisions before it in force."""
    results = iter(tab.rows())

    def decide() -> None:
        tab.save("results", results=[next(results)["id"]], qualifier="J", why="Timed")
        tab.rows()

    return _seconds(decide, before=lambda: until(lambda: not tab.ask("")["reports_behind"]))


def _filtering(tab: Tab) -> float:
    queries = [
        {"text": "chloro"},
        {"text": "S12 phenol"},
        {"show": "detects", "sort": "result"},
        {"sort": "analyte"},
    ]
    return max(_seconds(lambda query=query: tab.rows(**query)) for query in queries)


def main() -> bool:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        usual = stream(
            folder / "usual.xml", replace(USUAL, faults=[Fault("lcs_low"), Fault("holding_time", "S3")])
        )
        clock, outputs = Clock(folder, runs=3), (folder / f"out-{n}" for n in itertools.count())
        (command,) = clock.side_by_side(["-m", "sedd", "review", usual, "-o", clock.output])
        warm = _seconds(lambda: sedd.write(sedd.review(usual), next(outputs)), runs=3)
        large = stream(folder / "large.xml", Order("8270E", "2a", samples=_GRID // 68 + 1))
        with serving(folder / "served") as client:
            decision = _decision(client.open(client.drop({usual.name: usual.read_bytes()})["folder"]))
            grid = client.open(client.drop({large.name: large.read_bytes()})["folder"])
            filtering = _filtering(grid)
    print(
        f"A review of the usual deliverable: {command:.2f} s as a command, {warm:.2f} s in a running process"
    )
    print(
        f"A decision on it: {decision:.3f} s, or {decision / command:.0%} and {decision / warm:.0%} of those"
    )
    print(f"The slowest filter or sort of {grid.now['counts']['results']:,} results: {filtering:.3f} s")
    return decision < warm * _MOST_SHARE and filtering < _MOST_TO_FILTER


if __name__ == "__main__":
    sys.exit(0 if main() else "A target was missed.")
