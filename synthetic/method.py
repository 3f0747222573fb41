"""What the simulated laboratory knows about a method. All amounts are nanograms on the column."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

Fraction = Literal["volatiles", "semivolatiles", "pesticides", "aroclors"]


class Spike(NamedTuple):
    amount: float
    low: float
    high: float
    rpd: float = 30

    @property
    def usual(self) -> float:
        """The recovery of a good day, in percent."""
        return min(96, self.low + 0.62 * (self.high - self.low))


@dataclass(frozen=True, eq=False)
class Compound:
    name: str
    cas: str
    ion: str = "1"
    retention: float = 0
    levels: tuple[float, ...] = ()
    mid: float = 0
    min_rrf: float = 0.01
    standard: str = ""  # name of its internal standard
    surrogates: tuple[str, ...] = ()  # names of those that stand for it
    common: bool = False  # often found at a site
    spike: Spike | None = None  # in a matrix spike or, for a surrogate, in everything
    lcs: Spike | None = None
    peaks: int = 1
    window: float = 0.07  # minutes either side, on an electron capture detector
    max_rsd: float = 20
    mixture: str = ""  # the standard that it is calibrated in, on an electron capture detector

    def identity(self, role: str = "") -> dict[str, str]:
        fields = {"ClientAnalyteID": self.cas, "CASRegistryNumber": self.cas, "AnalyteName": self.name}
        if self.cas.startswith("Unknown"):
            del fields["CASRegistryNumber"]
        return {**fields, "AnalyteType": role} if role else fields


@dataclass(frozen=True)
class Preparation:
    """How a matrix gets to the instrument. Volumes of extract are microlitres."""

    method: str
    kind: str
    aliquot: float  # mL or g; 0 for a wipe
    extract: float = 0  # 0 when the sample itself is purged
    injected: float = 0
    cleanups: tuple[str, ...] = ()
    level: str = ""
    preservative: str = ""


class Ion(NamedTuple):
    mass: str
    reference: str
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True)
class Method:
    client_id: str
    fraction: Fraction
    targets: tuple[Compound, ...]
    surrogates: tuple[Compound, ...]
    preparation: Preparation
    standards: tuple[Compound, ...] = ()
    tune: tuple[Ion, ...] = ()
    inlet_check: bool = False  # tailing and DDT breakdown in the tune
    package: str = ""  # the CLP's name for the fraction
    digits: int = 3
    icv_limit: float = 30
    opening_limit: float = 20
    closing_limit: float = 20
    breakdown_limit: float = 15
    retention_shift: float = 30  # seconds that an internal standard may move
    daily_rrf: bool = False
    rpd_of_recoveries: bool = False
    sim: bool = False
    # Calibrated although not asked for, because a check standard holds them.
    extras: tuple[Compound, ...] = field(default=())

    @property
    def mass_spectrometer(self) -> bool:
        return self.fraction in ("volatiles", "semivolatiles")


def rows(table: str) -> Iterator[list[str]]:
    """The cells of a table written one row a line, with bars between them."""
    for line in table.strip().splitlines():
        yield [cell.strip() for cell in line.split("|")]


def for_matrix(preparations: Mapping[str, Preparation], matrix: str) -> Preparation:
    if matrix not in preparations:
        raise ValueError(f"this method has no matrix {matrix!r}; it has {', '.join(preparations)}")
    return preparations[matrix]
