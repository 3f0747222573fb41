"""The deliverables that are timed. Each is generated when first asked for."""

import shutil
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from xlsxwriter import Workbook

from synthetic import Fault, Order, sized, stream
from synthetic.equis import COLUMNS
from synthetic.inorganic_tables import JOBS_A_MEGABYTE, rows, write_text

USUAL = Order("8270E", "3", samples=20)
SHAPES = ("many_analytes", "many_samples")
DIRTY = "dirty_blanks"
_DISTINCT = 10


def write_workbook(path: Path, jobs: int, sdgs: int) -> None:
    """Every cell is text, as in a workbook that a laboratory's data system writes."""
    with Workbook(path) as book:
        sheets = {table: book.add_worksheet(table) for table in COLUMNS}
        filled = dict.fromkeys(COLUMNS, 0)
        for table, cells in rows(jobs, sdgs):
            for place, cell in enumerate(cells):
                if cell:
                    sheets[table].write_string(filled[table], place, cell)
            filled[table] += 1


def large_order(megabytes: float, shape: str) -> Order:
    if shape != DIRTY:
        return sized(megabytes, "many_analytes" if shape == "many_analytes" else "many_samples")
    # Each batch's field blank governs every sample of the file: the worst case for a join.
    order = sized(megabytes, "many_samples")
    third_of_each_batch = range(3, order.samples + 1, order.batch_size)
    faults = [
        Fault(kind, f"S{number}") for number in third_of_each_batch for kind in ("blank", "field_blank")
    ]
    return replace(order, field_qc=True, faults=faults)


@dataclass(frozen=True)
class Inputs:
    folder: Path
    megabytes: float
    count: int
    flat_megabytes: float

    def usual(self, seed: int = 1) -> Path:
        return self._made(f"usual-{seed}", lambda: replace(USUAL, seed=seed))

    def large(self, shape: str, times: int = 1) -> Path:
        megabytes = self.megabytes * times
        return self._made(f"{shape}-{megabytes:g}", lambda: large_order(megabytes, shape))

    def flat(self, one_sdg: bool, share: float = 1, workbook: bool = False) -> Path:
        """The folder of an EDD's three tables, or a workbook of the same rows."""
        jobs = max(1, round(self.flat_megabytes * share * JOBS_A_MEGABYTE))
        sdgs = 1 if one_sdg else jobs
        if not (path := self.folder / f"flat-{jobs}-jobs-{sdgs}-sdgs{'.xlsx' * workbook}").exists():
            self.folder.mkdir(parents=True, exist_ok=True)
            (write_workbook if workbook else write_text)(part := path.with_suffix(".part"), jobs, sdgs)
            part.replace(path)
        return path

    def archive(self) -> Path:
        """A folder of usual deliverables. Nothing is kept from one review to the next, so a few are repeated."""
        folder = self.folder / f"archive-{self.count}"
        folder.mkdir(parents=True, exist_ok=True)
        for number in range(self.count):
            if not (path := folder / f"{number:04}.xml").exists():
                shutil.copyfile(self.usual(1 + number % _DISTINCT), path)
        return folder

    def _made(self, name: str, order: Callable[[], Order]) -> Path:
        if not (path := self.folder / f"{name}.xml").exists():
            self.folder.mkdir(parents=True, exist_ok=True)
            stream(path.with_suffix(".part"), order()).replace(path)
        return path
