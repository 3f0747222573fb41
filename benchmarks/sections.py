"""Each target, and how it is measured."""

import hashlib
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from benchmarks.inputs import DIRTY, SHAPES, Inputs
from benchmarks.timing import Clock, Command

_HERE = Path(__file__).parent


class Figure(NamedTuple):
    what: str
    measured: str
    target: str
    met: bool


def usual(inputs: Inputs, clock: Clock) -> Iterator[Figure]:
    path = inputs.usual()
    ours, floor = clock.side_by_side(_review(path, clock), ["-c", "import polars, lxml.etree"])
    yield _at_most(f"a usual deliverable ({_size(path)}), against importing polars and lxml", ours, floor, 4)


def help_imports(inputs: Inputs, clock: Clock) -> Iterator[Figure]:
    [seconds] = clock.side_by_side(["-m", "sedd", "--help"])
    _, printed = clock.run(["-X", "importtime", "-m", "sedd", "--help"])
    heavy = sorted(set(re.findall(r"\| +(polars|sqlalchemy)\b", printed)))
    measured = f"{seconds:.2f} s; imports {' and '.join(heavy) or 'neither'}"
    yield Figure("`sedd --help`", measured, "neither polars nor SQLAlchemy", not heavy)


def large(inputs: Inputs, clock: Clock) -> Iterator[Figure]:
    for shape in SHAPES:
        path = inputs.large(shape)
        parse: Command = ["-c", "import sys, lxml.etree; lxml.etree.parse(sys.argv[1])", path]
        ours, floor = clock.side_by_side(_review(path, clock), parse)
        yield _at_most(f"{_named(path, shape)}, against a bare parse", ours, floor, 6)


def rival(inputs: Inputs, clock: Clock) -> Iterator[Figure]:
    clock.run(["-c", "import pandas, xmlschema"])
    for shape in SHAPES:
        path = inputs.large(shape)
        [ours] = clock.side_by_side(_review(path, clock))
        theirs, _ = clock.run([_HERE / "rival.py", path])
        yield _faster(f"{_named(path, shape)}, against xmlschema with pandas", ours, theirs, 15)


def growth(inputs: Inputs, clock: Clock) -> Iterator[Figure]:
    for shape in (*SHAPES, DIRTY):
        small, big = inputs.large(shape), inputs.large(shape, times=10)
        [before] = clock.side_by_side(_review(small, clock))
        yield _memory(small, shape, clock)[1]
        after, memory = _memory(big, shape, clock)
        yield memory
        yield _at_most(f"{_named(big, shape)}, against {_size(small)}", after, before, 11)


def jobs(inputs: Inputs, clock: Clock) -> Iterator[Figure]:
    review = _review(inputs.archive(), clock)
    clock.run(_review(inputs.usual(), clock))
    one, _ = clock.run(review)
    written = _digests(clock.output)
    two, _ = clock.run([*review, "--jobs", "2"])
    yield _faster(f"{inputs.count} usual deliverables with `--jobs 2`, against one job", two, one, 1.6)
    differing = {name for name, _ in written ^ _digests(clock.output)}
    yield Figure("their outputs", f"{len(differing)} of {len(written)} files differ", "none", not differing)


SECTIONS: dict[str, Callable[[Inputs, Clock], Iterator[Figure]]] = {
    "usual": usual,
    "help": help_imports,
    "large": large,
    "growth": growth,
    "rival": rival,
    "jobs": jobs,
}


def _review(path: Path, clock: Clock) -> Command:
    return ["-m", "sedd", "review", path, "-o", clock.output]


def _memory(path: Path, shape: str, clock: Clock) -> tuple[float, Figure]:
    seconds, printed = clock.run([_HERE / "peak.py", "review", path, "-o", clock.output])
    peak, allowed = int(printed.split()[-1]) / 1e6, 300 + 4 * path.stat().st_size / 1e6
    what = f"{_named(path, shape)}, peak memory"
    return seconds, Figure(what, f"{peak:,.0f} MB", f"at most {allowed:,.0f} MB", peak <= allowed)


def _at_most(what: str, ours: float, other: float, times: float) -> Figure:
    measured = f"{ours:.2f} s against {other:.2f} s: {ours / other:.1f} times"
    return Figure(what, measured, f"at most {times} times", ours <= times * other)


def _faster(what: str, ours: float, other: float, times: float) -> Figure:
    measured = f"{ours:.2f} s against {other:.2f} s: {other / ours:.2f} times as fast"
    return Figure(what, measured, f"at least {times} times", other >= times * ours)


def _named(path: Path, shape: str) -> str:
    return f"{_size(path)}, {shape.replace('_', ' ')}"


def _size(path: Path) -> str:
    return f"{path.stat().st_size / 1e6:.0f} MB"


def _digests(folder: Path) -> set[tuple[Path, bytes]]:
    files = (path for path in folder.rglob("*") if path.is_file())
    return {(path, hashlib.sha256(path.read_bytes()).digest()) for path in files}
