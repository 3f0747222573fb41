"""What a simulated method hands over: a header, and the nodes under it one at a time."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import NamedTuple

from synthetic.expectation import Planted
from synthetic.figures import DATE_FORMAT, stamp
from synthetic.order import Order
from synthetic.simulation.instrument import LAB_ID
from synthetic.tree import Node

FLAGS = (
    "U:Not detected;J:Estimated;B:Also in the method blank;E:Above the calibration range;"
    "D:From a dilution;P:Columns differ by more than 25%;N:Tentatively identified"
)


class Package(NamedTuple):
    header: Node
    nodes: Iterator[Node]
    planted: Sequence[Planted] = ()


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
