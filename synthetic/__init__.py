"""Seeded synthetic SEDD deliverables, for the samples, the tests and the benchmarks.

    made = deliverable("8270E", stage="2b", matrix="soil", samples=3, analytes=8, faults=["lcs_low"])
    made.result("S1", "Pyrene")["LabQualifiers"] = "X"
    made.write(path)
    stream(path, sized(500, "many_samples"))

`Order` lists the options, `METHODS` the methods and `FAULTS` the faults. Nothing here imports `sedd`:
this package's arithmetic is the independent check on that one's.
"""

from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import ParamSpec

from synthetic.document import Deliverable
from synthetic.faults import FAULTS, NotPlantable
from synthetic.laboratory import simulate
from synthetic.methods import METHODS
from synthetic.order import Fault, Order
from synthetic.sizing import sized
from synthetic.tree import Node, write_document

__all__ = [
    "FAULTS",
    "METHODS",
    "Deliverable",
    "Fault",
    "Node",
    "NotPlantable",
    "Order",
    "build",
    "deliverable",
    "sized",
    "stream",
]

Options = ParamSpec("Options")


def build(order: Order) -> Deliverable:
    package = simulate(order)
    made = Deliverable("Header", package.header.fields, list(package.nodes))
    made.planted = package.planted
    return made


def stream(path: str | PathLike[str], order: Order) -> Path:
    """Write the bytes of `build(order)` while holding one sample or standard at a time."""
    package = simulate(order)
    return write_document(path, package.header, package.nodes)


def _building(make_order: Callable[Options, Order]) -> Callable[Options, Deliverable]:
    return lambda *args, **kwargs: build(make_order(*args, **kwargs))


deliverable = _building(Order)
