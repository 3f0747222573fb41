"""`python -m benchmarks [SECTION...]` prints each figure beside its target."""

import os
import platform
from argparse import ArgumentParser
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.inputs import Inputs
from benchmarks.sections import SECTIONS
from benchmarks.timing import Clock

parser = ArgumentParser(
    prog="python -m benchmarks",
    description="Time sedd-review against its targets. Needs the extra `benchmark`, and 3 GB of disk.",
)
parser.add_argument("sections", nargs="*", metavar="SECTION", help=f"{', '.join(SECTIONS)} (default: all)")
parser.add_argument(
    "--runs", type=int, default=5, help="runs behind each median; the slowest commands run once"
)
parser.add_argument("--megabytes", type=float, default=50, help="the size of a large SEDD file")
parser.add_argument("--flat-megabytes", type=float, default=100, help="the size of a large flat EDD")
parser.add_argument("--count", type=int, default=200, help="how many deliverables `jobs` reviews")
parser.add_argument("--keep", type=Path, metavar="DIR", help="keep the generated files here for the next run")
asked = parser.parse_args()
if unknown := [name for name in asked.sections if name not in SECTIONS]:
    parser.error(f"no section {unknown[0]!r}; the sections are {', '.join(SECTIONS)}")

libraries = ", ".join(f"{name} {version(name)}" for name in ("polars", "lxml"))
print(f"{platform.system()}, {os.cpu_count()} cores, Python {platform.python_version()}, {libraries}\n")
print("| what | measured | target | met |\n|---|---|---|---|")
with TemporaryDirectory(prefix="sedd-benchmark-") as scratch:
    inputs = Inputs(asked.keep or Path(scratch, "inputs"), asked.megabytes, asked.count, asked.flat_megabytes)
    clock = Clock(Path(scratch), asked.runs)
    for name in asked.sections or SECTIONS:
        for what, measured, target, met in SECTIONS[name](inputs, clock):
            print(f"| {what} | {measured} | {target} | {'yes' if met else 'no'} |", flush=True)
