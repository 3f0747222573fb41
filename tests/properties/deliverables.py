"""Small generated deliverables of every fraction, as SEDD and as a flat EDD, and what a review says of each result.

A few seeds run by default, and more with --soak. To run others, set PROPERTY_SEEDS=100-400.
"""

import os
from copy import deepcopy
from csv import DictReader
from dataclasses import replace
from functools import cache
from io import BytesIO
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from typing import NamedTuple
from zipfile import ZipFile

import polars as pl
import pytest

import sedd
from synthetic import FAULTS, Node, NotPlantable, Order, build
from synthetic.bracketed.plan import FAULTS as BRACKETED_FAULTS
from synthetic.dioxins.plan import FAULTS as DIOXIN_FAULTS
from synthetic.equis import COLUMNS, equis_zip

# Those at stage 2a are written as EQuIS.
SETUPS = [
    Order("8260D", "2a", "water", 2, 5),
    Order("Pest", "2b", "soil", 2, 5),
    Order("1613B", "2b", "water", 2),
    Order("SVOA", "2b", "water", 2, 5),
    Order("8270E", "2a", "soil", 2, 5),
    Order("8082A", "3", "soil", 2),
    Order("VOA_Low_Med", "3", "soil", 2, 5),
    Order("8081B", "2b", "water", 2, 5),
    Order("6020B", "2b", "water", 2, 5),
    Order("1633A", "2a", "soil", 2, 5),
    Order("1633A", "2b", "water", 2, 5),
]
_FAULTS = {"1613B": DIOXIN_FAULTS, "6020B": BRACKETED_FAULTS, "1633A": BRACKETED_FAULTS}
_NOT_IN_EQUIS = ("warm_cooler", "ph")
_QUICK, _SOAK = 1, 11


def _seeds():
    if asked := os.environ.get("PROPERTY_SEEDS"):
        first, last = map(int, asked.split("-"))
        return range(first, last + 1)
    return [pytest.param(seed, marks=[pytest.mark.soak] * (seed >= _QUICK)) for seed in range(_SOAK)]


seeded = pytest.mark.parametrize("seed", _seeds())


class Verdict(NamedTuple):
    qualifier: str
    value: float | None
    units: str | None
    lab_detected: bool

    @property
    def harm(self):
        """Sound, estimated, made a non-detect, or rejected."""
        made_nondetect = self.lab_detected and "U" in self.qualifier
        return 3 if "R" in self.qualifier else 2 if made_nondetect else int("J" in self.qualifier)


class Outcome(NamedTuple):
    verdicts: dict[tuple[str, str], Verdict]
    findings: set[str]


class Case:
    """A deliverable to damage, `made`, and its outcome `before`. `turn` sets each property on another fraction."""

    def __init__(self, seed, turn, faulty):
        self.random = Random(f"{seed} {turn}")
        order = SETUPS[(seed + 2 * turn) % len(SETUPS)]
        self.order = _with_a_fault(order, seed // (2 * len(SETUPS))) if faulty else order
        self.is_flat = order.stage == "2a"
        self.made, self.before = deepcopy(_content(self.order)), _before(self.order)

    def at_fault(self):
        """The nodes that the planted fault changed, with those above them."""
        clean = {repr((node.tag, node.fields)) for node in _content(replace(self.order, faults=())).walk()}
        changed = {node for node in self.made.walk() if repr((node.tag, node.fields)) not in clean}
        return [
            node for node in self.made.walk() if node is not self.made and not changed.isdisjoint(node.walk())
        ]

    def after(self):
        """None if the damaged deliverable is refused, which is no silence."""
        try:
            return _outcome(self.made, self.is_flat)
        except sedd.InputError:
            return None


@cache
def _built(order):
    return build(order)


@cache
def _content(order):
    """SEDD's tree. A flat EDD is a tree too, of tables and rows, so that both can be damaged alike."""
    if order.stage != "2a":
        return _built(order)
    with ZipFile(BytesIO(equis_zip(_built(order)))) as archive:
        texts = {name: archive.read(name).decode().splitlines() for name in archive.namelist()}
    return Node(
        "EDD",
        children=[
            Node(
                name, children=[Node("Row", {key: cell for key, cell in row.items() if cell}) for row in rows]
            )
            for name, lines in texts.items()
            for rows in [DictReader([lines[0].lstrip("#"), *lines[1:]], delimiter="\t")]
        ],
    )


def _zipped(edd):
    packed = BytesIO()
    with ZipFile(packed, "w") as archive:
        for table in edd.children:
            names = COLUMNS[table.tag.split(".")[1]].split()
            lines = [names, *([row.get(name) for name in names] for row in table.children)]
            archive.writestr(table.tag, "#" + "".join("\t".join(line) + "\r\n" for line in lines))
    return packed.getvalue()


@cache
def _before(order):
    return _outcome(_content(order), order.stage == "2a")


@cache
def _with_a_fault(order, seed):
    kinds = list(_FAULTS.get(order.method, FAULTS))
    for kind in Random(f"{order.method} {seed}").sample(kinds, len(kinds)):
        faulty = replace(order, seed=seed, faults=(kind,))
        try:
            if _built(faulty).planted[0].governs and not (order.stage == "2a" and kind in _NOT_IN_EQUIS):
                return faulty
        except (NotPlantable, ValueError):
            continue
    raise AssertionError(f"no fault fits {order}")


def _outcome(content, is_flat):
    with TemporaryDirectory() as folder:
        path = Path(folder, "made.zip" if is_flat else "made.xml")
        path.write_bytes(_zipped(content) if is_flat else content.to_bytes())
        review = sedd.review(path)
    keys = (pl.col(name).str.to_lowercase().str.strip_chars() for name in ("sample_id", "analyte_name"))
    found = ~pl.col("lab_qualifiers").str.contains("U").fill_null(False) & pl.col("lab_result").is_not_null()
    rows = review.results.select(*keys, pl.col("qualifier").fill_null(""), "result", "units", found).rows()
    return Outcome({(row[0], row[1]): Verdict(*row[2:]) for row in rows}, set(review.findings["message"]))
