"""The laboratory: it takes an order and gives a header and the nodes under it, one at a time."""

from collections.abc import Callable, Iterator, Sequence
from datetime import datetime
from itertools import chain
from typing import NamedTuple

from synthetic.bench import Bench
from synthetic.ecd import ElectronCapture
from synthetic.expectation import Planted
from synthetic.faults import plant
from synthetic.figures import DATE_FORMAT, stamp
from synthetic.gcms import MassSpectrometer
from synthetic.instrument import LAB_ID
from synthetic.order import Order
from synthetic.plan import Plan, Sample, make_plan
from synthetic.stages import at_stage
from synthetic.tree import Node

FLAGS = (
    "U:Not detected;J:Estimated;B:Also in the method blank;E:Above the calibration range;"
    "D:From a dilution;P:Columns differ by more than 25%;N:Tentatively identified"
)


class Package(NamedTuple):
    header: Node
    nodes: Iterator[Node]
    planted: Sequence[Planted] = ()


# Methods that work unlike the four organic fractions, each simulated by a module of its own.
OTHER_METHODS: dict[str, Callable[[Order], Package]] = {}


def simulate(order: Order) -> Package:
    if order.method in OTHER_METHODS:
        return OTHER_METHODS[order.method](order)
    plan = make_plan(order)
    planted = plant(plan)
    staged = (at_stage(node, order.stage) for node in _work(plan))
    return Package(header(order, plan.method.package), (node for node in staged if node is not None), planted)


def header(order: Order, package_name: str = "") -> Node:
    fields = {
        "EDDID": "SEDD",
        "EDDVersion": "5.2",
        "EDDImplementationID": f"SEDD_5-2_GENERAL_{order.stage}",
        "EDDImplementationVersion": "2",
        "DateFormat": DATE_FORMAT,
        "LabID": LAB_ID,
        "LabName": "Synthetic Laboratory",
        "LabDataPackageID": order.sdg,
        "LabDataPackageName": package_name,
        "LabDataPackageVersion": "1",
        "ProjectID": "SYNTHETIC",
        "LabReportedDate": stamp(datetime(2026, 3, 31, 16)),
        "LabQualifiersDefinition": FLAGS,
        "LabNarrative": "Simulated data. No laboratory analysed these samples.",
    }
    return Node("Header", {name: value for name, value in fields.items() if value})


def _work(plan: Plan) -> Iterator[Node]:
    kind = MassSpectrometer if plan.method.mass_spectrometer else ElectronCapture
    for calibration in plan.calibrations:
        instrument = kind(plan, calibration)
        for batch in calibration.batches:
            bench = Bench(instrument, batch)
            # Each of these is lazy, so that the instrument's clock runs in this order.
            for step in chain(
                instrument.calibrate() if batch is calibration.batches[0] else (),
                instrument.cleanup_checks(batch),
                instrument.open(batch),
                batch.samples,
                instrument.close(batch),
            ):
                if isinstance(step, Sample):
                    yield from bench.run(step)
                else:
                    yield step
