"""What both kinds of instrument share: a clock, file names and the nodes of a sequence."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import NamedTuple

from synthetic.figures import stamp
from synthetic.method import Compound
from synthetic.noise import Noise
from synthetic.simulation.plan import CALIBRATED, Batch, Calibration, Plan, Sample
from synthetic.tree import Fields, Node

LAB_ID = "SYNLAB"
RUN_TIME = timedelta(minutes=18)
# Response at each level of a failed calibration. Dropping either end does not cure it.
SCATTER = (0.55, 1.45, 1.0, 0.55, 1.45)


class Reading(NamedTuple):
    """What the data system makes of a compound's peaks."""

    amount: float
    peaks: list[Node]
    peak_amounts: tuple[float, ...] = ()


class Instrument(ABC):
    columns: tuple[str, ...]
    prefix: str

    def __init__(self, plan: Plan, calibration: Calibration) -> None:
        self.plan, self.method, self.calibration = plan, plan.method, calibration
        self.clock = CALIBRATED
        # The names of the runs that open the calibration, open the 12 hours and close them.
        self.links = {"RunBatch": f"ICAL{calibration.number}-1"}

    @abstractmethod
    def calibrate(self) -> Iterator[Node | Sample]:
        """The calibration sequence. A `Sample` among the nodes is a blank to be run at that point."""

    @abstractmethod
    def cleanup_checks(self, batch: Batch) -> Iterator[Node]: ...

    @abstractmethod
    def open(self, batch: Batch) -> Iterator[Node | Sample]: ...

    @abstractmethod
    def close(self, batch: Batch) -> Iterator[Node | Sample]: ...

    @abstractmethod
    def measure(
        self, sample: Sample, amounts: dict[Compound, float], column: int, noise: Noise
    ) -> tuple[dict[Compound, Reading], list[Node]]:
        """The reading of each compound, and the Analyte nodes of the internal standards."""

    def noise(self, *key: str | int) -> Noise:
        return Noise(self.plan.order.seed, self.calibration.number, *key)

    def tick(self) -> datetime:
        moment, self.clock = self.clock, self.clock + RUN_TIME
        return moment

    def file_id(self, name: str, column: int) -> str:
        return name if len(self.columns) == 1 else f"{name}-{'AB'[column]}"

    def analysis(self, name: str, moment: datetime, column: int = 0) -> Node:
        file_id = self.file_id(name, column)
        fields = {
            "LabAnalysisID": file_id,
            "LabFileID": file_id,
            "LabID": LAB_ID,
            "AnalysisType": "Initial",
            "ClientMethodID": self.method.client_id,
            "InstrumentID": f"{self.prefix}{self.calibration.number}",
            "Column": self.columns[column],
            "AnalyzedDate": stamp(moment),
        }
        fields |= {link: self.file_id(run, column) for link, run in self.links.items()}
        if self.method.fraction != "volatiles":
            fields |= {
                "InjectionVolume": f"{self.method.preparation.injected:.1f}",
                "InjectionVolumeUnits": "uL",
            }
        return Node("Analysis", fields)

    def instrument_qc(self, name: str, qc_type: str, linkage: str, children: list[Node]) -> Node:
        fields = {"LabInstrumentQCID": name, "QCType": qc_type, "QCLinkage": linkage}
        return Node(
            "InstrumentQC", fields | {"ClientMethodID": self.method.client_id, "LabID": LAB_ID}, children
        )

    def role(self, compound: Compound) -> str:
        return "Surrogate" if compound in self.method.surrogates else "Target"


def nanograms(name: str, text: str) -> Fields:
    return {name: text, f"{name}Units": "ng"}


def minutes(retention: float) -> Fields:
    return {"RetentionTime": f"{retention:.2f}", "RetentionTimeUnits": "Minutes"}
