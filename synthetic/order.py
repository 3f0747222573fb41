"""What is asked of the simulated laboratory."""

from collections.abc import Sequence
from dataclasses import dataclass

STAGES = ("1", "2a", "2b", "3")


@dataclass(frozen=True)
class Fault:
    """A fault from the catalogue. Whatever is left out is chosen by the seed.

    `analyte` is a name or a CAS number: of the surrogate or internal standard, for their faults.
    A fault of a batch or a calibration goes in the one that holds `sample`.
    """

    kind: str
    sample: str | None = None
    analyte: str | None = None


@dataclass(frozen=True)
class Order:
    """Field samples are named S1, S2 and so on. Batch 1 adds MB1, LCS1, S1MS and S1MSD."""

    method: str = "8260D"
    stage: str = "3"
    matrix: str = "water"  # or soil, medium_soil, leachate, wipe
    samples: int = 5
    # None for the method's list, else names or CAS numbers, or a count. Made-up compounds fill a large count.
    analytes: int | Sequence[str] | None = None
    seed: int = 1
    faults: Sequence[str | Fault] = ()
    sdg: str = "SDG001"
    batch_size: int = 20
    dilutions: bool = False  # the second sample of a batch, and every seventh after it, is over range
    field_qc: bool = False  # each batch gains FD1, a duplicate of its first sample, and a blank FB1
    tics: bool = False

    def __post_init__(self) -> None:
        if self.stage not in STAGES:
            raise ValueError(f"no stage {self.stage!r}; the stages are {', '.join(STAGES)}")
        if self.samples < 1 or not 1 <= self.batch_size <= 20:
            raise ValueError("a deliverable needs a sample, and a batch holds 1 to 20")
