"""What method files, project files and action tables may hold."""

import re
import unicodedata
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Literal

StandardKind = Literal["surrogate", "internal_standard"]

_GREEK = str.maketrans({"\u03b1": "alpha", "\u03b2": "beta", "\u03b3": "gamma", "\u03b4": "delta"})
_ROLE = re.compile(r"\((s|ss|surr|surrogate|dmc|is|i\.s|istd)\.?\)\s*$")
_CAS_PADDING = re.compile(r"^0+(?=\d{2,}-\d\d-\d$)")  # spectral libraries write 000071-43-2


@lru_cache(maxsize=16384)
def alias(name: str) -> str:
    """An analyte's ID, CAS number or name, without the case and punctuation that laboratories vary."""
    plain = unicodedata.normalize("NFKC", name).casefold().translate(_GREEK)
    return re.sub(r"[\W_]", "", _ROLE.sub("", _CAS_PADDING.sub("", plain)))


@dataclass(frozen=True, kw_only=True)
class Limit:
    """Limits are text, because their precision says how a figure is rounded. A low of "D" means detected."""

    check: str
    figure: str
    low: str | None = None
    high: str | None = None
    exclusive: bool = False  # a figure equal to the limit fails
    units: str | None = None  # only where the figure is a concentration
    matrix: tuple[str, ...] = ()
    level: str | None = None
    analytes: tuple[str, ...] = ()
    when: tuple[str, ...] = ()  # every one of these must be among the figure's own tags
    sample: str | None = None
    fixed: bool = False  # the method fixes it, so a laboratory may not widen it
    agreed: bool = False  # the project wrote it into a method of its own, so it is more than guidance
    advisory: bool = False
    unverified: bool = False
    citation: str = ""


@dataclass(frozen=True, kw_only=True)
class Association:
    """These standards stand for these targets or, with `all_others`, for those that no other entry lists."""

    kind: StandardKind
    standards: tuple[str, ...]
    targets: tuple[str, ...] = ()
    all_others: bool = False
    unverified: bool = False
    citation: str = ""


@dataclass(frozen=True, kw_only=True)
class Target:
    """A compound that the method lists."""

    name: str
    cas: str | None = None
    ql: dict[str, str] = field(default_factory=dict)  # by the name of a Basis
    mdl: str | None = None
    ion: str | None = None  # the quantitation ion
    secondary_ions: tuple[str, ...] = ()
    accuracy: tuple[float, float] | None = None  # slope and intercept of the recovery, in ug/L
    precision: tuple[float, float] | None = None  # the same for its standard deviation

    @cached_property
    def aliases(self) -> frozenset[str]:
        return frozenset(alias(name) for name in (self.name, self.cas) if name)


@dataclass(frozen=True, kw_only=True)
class Basis:
    """The preparation that one column of quantitation limits assumes. Volumes are in microlitres."""

    name: str
    matrix: tuple[str, ...]
    level: str | None = None
    ql_units: str
    sample_amount: float | None = None
    sample_units: str | None = None
    final_volume: float | None = None
    final_volume_after_gpc: float | None = None
    injection_volume: float | None = None
    mdl_factor: float | None = None  # the limit is then this times the target's MDL
    advisory: bool = False
    citation: str = ""

    def required_ql(self, target: Target) -> float | None:
        if self.name in target.ql:
            return float(target.ql[self.name])
        return float(target.mdl) * self.mdl_factor if target.mdl and self.mdl_factor else None


@dataclass(frozen=True, kw_only=True)
class Method:
    name: str
    title: str
    fraction: str
    based_on: str | None = None  # the method that supplies whatever this one leaves out
    note: str | None = None  # said in every review that uses it
    requires: tuple[str, ...] = ()  # QC whose absence is a defect, and earns the table's action
    expects: tuple[str, ...] = ()  # QC whose absence is only put before the reviewer
    waives: tuple[str, ...] = ()  # QC that cannot apply to any of its results
    options: tuple[str, ...] = ()
    limits: tuple[Limit, ...] = ()
    associations: tuple[Association, ...] = ()
    targets: tuple[Target, ...] = ()
    standards: tuple[Target, ...] = ()  # surrogates and internal standards, for their ions
    targets_citation: str = ""
    bases: tuple[Basis, ...] = ()

    def target(self, aliases: frozenset[str]) -> Target | None:
        return next((each for each in self.targets if not each.aliases.isdisjoint(aliases)), None)

    def basis(self, matrix: str | None, level: str | None) -> Basis | None:
        fitting = [each for each in self.bases if matrix in each.matrix and each.level in (None, level)]
        return min(fitting, key=lambda each: each.level is None, default=None)
