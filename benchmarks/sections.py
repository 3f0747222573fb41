"""Each target, and how it is measured."""

import hashlib
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median
from typing import NamedTuple

from benchmarks.inputs import DIRTY, SHAPES, Inputs
from benchmarks.timing import Clock, Command

_HERE = Path(__file__).parent
_READ_CSV = (
    "import pathlib, sys, polars;"
    "[polars.read_csv(path, infer_schema=False) for path in pathlib.Path(sys.argv[1]).iterdir()]"
)
_READ_EXCEL = "import sys, polars; polars.read_excel(sys.argv[1], sheet_id=0, infer_schema_length=0)"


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
        yield _at_most(f"{_named(path, shape)}, against a bare parse", ours, floor, 3.5)


def flat(inputs: Inputs, clock: Clock) -> Iterator[Figure]:
    for one_sdg in (False, True):
        big, small = inputs.flat(one_sdg), inputs.flat(one_sdg, share=0.1)
        clock.run(_review(small, clock))
        runs = clock.in_turns(_with_peak(big, clock), ["-c", _READ_CSV, big], _with_peak(small, clock))
        ours, floor, tenth = (median(seconds for seconds, _ in each) for each in runs)
        name = f"a flat EDD of {_size(big)} in {'one SDG' if one_sdg else 'many SDGs'}"
        yield _at_most(f"{name}, against `polars.read_csv`", ours, floor, 25)
        yield _peak(name, big, 12, *(printed for _, printed in runs[0]))
        yield _at_most(f"{name}, against {_size(small)}", ours, tenth, 11)
        yield _peak(f"the same at {_size(small)}", small, 12, *(printed for _, printed in runs[2]))


def workbook(inputs: Inputs, clock: Clock) -> Iterator[Figure]:
    """Its memory is held to what is allowed for the same rows as text."""
    clock.run(_review(inputs.flat(True, share=0.001, workbook=True), clock))
    for one_sdg in (False, True):
        book, text = inputs.flat(one_sdg, share=0.1, workbook=True), inputs.flat(one_sdg, share=0.1)
        runs = clock.in_turns(_with_peak(book, clock), ["-c", _READ_EXCEL, book])
        ours, floor = (median(seconds for seconds, _ in each) for each in runs)
        name = (
            f"a workbook of {_size(book)} ({_size(text)} as text) in {'one SDG' if one_sdg else 'many SDGs'}"
        )
        yield _at_most(f"{name}, against `polars.read_excel`", ours, floor, 25)
        yield _peak(name, text, 12, *(printed for _, printed in runs[0]))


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
    "flat": flat,
    "workbook": workbook,
    "large": large,
    "growth": growth,
    "rival": rival,
    "jobs": jobs,
}


def _review(path: Path, clock: Clock) -> Command:
    return ["-m", "sedd", "review", path, "-o", clock.output]


def _with_peak(path: Path, clock: Clock) -> Command:
    return [_HERE / "peak.py", "review", path, "-o", clock.output]


def _memory(path: Path, shape: str, clock: Clock) -> tuple[float, Figure]:
    seconds, printed = clock.run(_with_peak(path, clock))
    return seconds, _peak(_named(path, shape), path, 4, printed)


def _peak(name: str, path: Path, times: int, *printed: str) -> Figure:
    peak, allowed = max(int(each.split()[-1]) for each in printed) / 1e6, 300 + times * _megabytes(path)
    return Figure(f"{name}, peak memory", f"{peak:,.0f} MB", f"at most {allowed:,.0f} MB", peak <= allowed)


def _at_most(what: str, ours: float, other: float, times: float) -> Figure:
    measured = f"{ours:.2f} s against {other:.2f} s: {ours / other:.1f} times"
    return Figure(what, measured, f"at most {times} times", ours <= times * other)


def _faster(what: str, ours: float, other: float, times: float) -> Figure:
    measured = f"{ours:.2f} s against {other:.2f} s: {other / ours:.2f} times as fast"
    return Figure(what, measured, f"at least {times} times", other >= times * ours)


def _named(path: Path, shape: str) -> str:
    return f"{_size(path)}, {shape.replace('_', ' ')}"


def _size(path: Path) -> str:
    return f"{_megabytes(path):.0f} MB"


def _megabytes(path: Path) -> float:
    return sum(each.stat().st_size for each in (path.iterdir() if path.is_dir() else [path])) / 1e6


def _digests(folder: Path) -> set[tuple[Path, bytes]]:
    files = (path for path in folder.rglob("*") if path.is_file())
    return {(path, hashlib.sha256(path.read_bytes()).digest()) for path in files}
