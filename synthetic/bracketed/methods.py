"""The compounds of each method. The limits and retention times are plausible, not official."""

from dataclasses import dataclass

from synthetic.tree import Fields


@dataclass(frozen=True)
class Compound:
    name: str
    cas: str = ""
    role: str = "Target"
    ql: float = 1  # in water
    against: tuple[str, ...] = ()  # the standards that it is measured against
    ions: tuple[str, ...] = ("1",)  # the quantitation ion first
    retention: float = 0

    def identity(self, analyte_type: str = "") -> Fields:
        fields = {"ClientAnalyteID": self.cas or self.name, "AnalyteName": self.name}
        fields |= {"CASRegistryNumber": self.cas} if self.cas else {}
        return fields | ({"AnalyteType": analyte_type} if analyte_type else {})


@dataclass(frozen=True)
class Method:
    """A pair holds what is so for water, and then for soil."""

    name: str
    compounds: tuple[Compound, ...]
    units: tuple[str, str]
    soil_scale: float  # from a figure in water's units to one in soil's
    portions: tuple[str, str]
    preparations: tuple[str, str]
    holding_days: tuple[int, int]
    check_limits: tuple[int, int]  # of a calibration check's recovery
    standard_limits: tuple[int, int]  # of an internal standard's response
    labeled: bool = (
        False  # by isotope dilution: a low-level OPR and no matrix spike; two ions; response factors
    )
    acid: str = ""


def _label(name: str, against: str, retention: float) -> Compound:
    return Compound(name, "", "Surrogate", against=(against,), retention=retention)


def _pfas(name: str, cas: str, ql: float, labels: str, ions: str, retention: float) -> Compound:
    return Compound(name, cas, "Target", ql, tuple(labels.split(", ")), tuple(ions.split()), retention)


def _metal(name: str, cas: str, ql: float, mass: int, standard: str) -> Compound:
    return Compound(name, cas, "Target", ql, (standard,), (str(mass),))


# Method 1633A, Tables 1 and 10. The labels are spelled in the several ways that laboratories have.
_PFAS = (
    _pfas("PFOA", "335-67-1", 2, "13C8-PFOA", "413>369 413>169", 6.16),
    _pfas("PFOS", "1763-23-1", 2, "13C8 PFOS", "499>80 499>99", 7.59),
    _pfas("PFNS", "68259-12-1", 2, "13C8 PFOS", "549>80 549>99", 7.92),
    _pfas("PFHxS", "355-46-4", 2, "M3PFHxS", "399>80 399>99", 6.31),
    _pfas("PFBA", "375-22-4", 8, "13C4-PFBA", "213>169", 1.96),
    _pfas("PFDoA", "307-55-1", 2, "13C2-PFDoA", "613>569 613>319", 8.13),
    _pfas("PFTrDA", "72629-94-8", 2, "13C2-PFDoA, 13C2-PFTeDA", "663>619 663>169", 8.53),
    _pfas("PFTeDA", "376-06-7", 2, "13C2-PFTeDA", "713>669 713>169", 8.96),
    _pfas("6:2 FTS", "27619-97-2", 8, "M2-6:2FTS", "427>407 427>81", 5.81),
    _pfas("NMeFOSAA", "2355-31-9", 2, "d3-NMeFOSAA", "570>419 570>483", 7.51),
    _label("13C8-PFOA", "13C4-PFOA", 6.16),
    _label("13C8 PFOS", "13C4-PFOS", 7.59),
    _label("M3PFHxS", "18O2-PFHxS", 6.30),
    _label("13C4-PFBA", "13C3-PFBA", 1.95),
    _label("13C2-PFDoA", "13C2-PFDA", 8.13),
    _label("13C2-PFTeDA", "13C2-PFDA", 8.96),
    _label("M2-6:2FTS", "18O2-PFHxS", 5.82),
    _label("d3-NMeFOSAA", "13C4-PFOS", 7.51),
    *(
        Compound(name, role="Internal_Standard", retention=retention)
        for name, retention in (
            ("13C4-PFOA", 6.16),
            ("13C4-PFOS", 7.59),
            ("18O2-PFHxS", 6.30),
            ("13C3-PFBA", 1.95),
            ("13C2-PFDA", 7.47),
        )
    ),
)
_METALS = (
    _metal("Arsenic", "7440-38-2", 1, 75, "Germanium"),
    _metal("Lead", "7439-92-1", 0.5, 208, "Bismuth"),
    _metal("Copper", "7440-50-8", 2, 63, "Germanium"),
    _metal("Cadmium", "7440-43-9", 0.5, 111, "Indium"),
    _metal("Zinc", "7440-66-6", 5, 66, "Germanium"),
    _metal("Thallium", "7440-28-0", 0.5, 205, "Bismuth"),
    _metal("Antimony", "7440-36-0", 1, 121, "Indium"),
    _metal("Nickel", "7440-02-0", 1, 60, "Germanium"),
    Compound("Germanium", "7440-56-4", "Internal_Standard", ions=("72",)),
    Compound("Indium", "7440-74-6", "Internal_Standard", ions=("115",)),
    Compound("Bismuth", "7440-69-9", "Internal_Standard", ions=("209",)),
)
BRACKETED_METHODS = {
    "1633A": Method(
        *("1633A", _PFAS, ("ng/L", "ng/g"), 0.1, ("500 mL", "5 g"), ("1633A", "1633A")),
        holding_days=(28, 90),
        check_limits=(70, 130),
        standard_limits=(50, 200),
        labeled=True,
    ),
    "6020B": Method(
        *("6020B", _METALS, ("ug/L", "mg/kg"), 0.2, ("50 mL", "1 g"), ("3010A", "3050B")),
        holding_days=(180, 180),
        check_limits=(90, 110),
        standard_limits=(60, 125),
        acid="HNO3",
    ),
}
