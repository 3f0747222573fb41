"""The sample deliverables, which of them are kept in samples/, and the page that describes them."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from synthetic import Deliverable, build
from synthetic.equis import equis_zip
from synthetic.expectation import Planted
from synthetic.order import Fault, Order

SAMPLES = {
    "volatiles-2a-water-short-blank.xml": Order(
        "8260D", "2a", "water", 1, analytes=["Acetone", "Benzene"], faults=[Fault("blank", "S1", "Acetone")]
    ),
    "volatiles-2a-water-blank-surrogate.xml": Order(
        *("8260D", "2a", "water", 4),
        faults=[Fault("blank", "S1", "Acetone"), Fault("surrogate_high", "S3", "Toluene-d8")],
        dilutions=True,
        field_qc=True,
    ),
    "volatiles-2b-soil-ccv-internal-standard.xml": Order(
        *("VOA_Low_Med", "2b", "soil", 3),
        faults=[
            Fault("opening_ccv", analyte="Benzene"),
            Fault("standard_area_low", "S2", "1,4-Dichlorobenzene-d4"),
        ],
        tics=True,
    ),
    "volatiles-2b-water-clean.xml": Order("VOA_Trace", "2b", "water", 3, field_qc=True),
    "volatiles-3-water-clean.xml": Order("8260D", "3", "water", 3, dilutions=True, field_qc=True),
    "volatiles-3-medium-soil-wet-weight.xml": Order(
        "VOA_Low_Med", "3", "medium_soil", 2, faults=[Fault("wet_weight", "S2", "Toluene")]
    ),
    "semivolatiles-2a-soil-holding-time-matrix-spike.xml": Order(
        *("8270E", "2a", "soil", 3),
        faults=[Fault("holding_time", "S3"), Fault("matrix_spike_low", analyte="Pyrene")],
        dilutions=True,
    ),
    "semivolatiles-2b-water-rsd-surrogate.xml": Order(
        *("SVOA", "2b", "water", 2),
        faults=[
            Fault("ical_rsd", analyte="Pentachlorophenol"),
            Fault("surrogate_low", "S2", "Anthracene-d10"),
        ],
        tics=True,
    ),
    "semivolatiles-2b-sim-water-clean.xml": Order("8270E-SIM", "2b", "water", 3),
    "semivolatiles-3-soil-clean.xml": Order("8270E", "3", "soil", 2, dilutions=True),
    "pesticides-2a-water-lcs-columns.xml": Order(
        *("8081B", "2a", "water", 3),
        faults=[Fault("lcs_low", analyte="Endrin"), Fault("column_difference", "S2", "4,4'-DDT")],
    ),
    "pesticides-2b-soil-breakdown-florisil.xml": Order(
        *("Pest", "2b", "soil", 3),
        faults=[Fault("breakdown", analyte="4,4'-DDT"), Fault("florisil", analyte="Heptachlor")],
    ),
    "pesticides-2b-leachate-clean.xml": Order("8081B", "2b", "leachate", 2),
    "pesticides-3-soil-clean.xml": Order("Pest", "3", "soil", 3, dilutions=True),
    "aroclors-2a-wipe-clean.xml": Order("8082A", "2a", "wipe", 3),
    "aroclors-2b-water-clean.xml": Order("Aroclor", "2b", "water", 3),
    "aroclors-3-soil-clean.xml": Order("8082A", "3", "soil", 3, dilutions=True),
    "aroclors-3-water-dilution-forgotten-warm-cooler.xml": Order(
        *("Aroclor", "3", "water", 3),
        faults=[Fault("dilution_forgotten", "S2", "Aroclor-1254"), Fault("warm_cooler", "S3")],
    ),
    "olm03.2-3-soil-clean.xml": Order("OLM03.2", "3", "soil", 2),
    "olc02.1-3-water-lcs.xml": Order("OLC02.1", "3", "water", 2, faults=[Fault("lcs_low", analyte="Phenol")]),
    "8250a-3-water-clean.xml": Order("8250A", "3", "water", 2),
    "1613b-3-soil-clean.xml": Order("1613B", "3", "soil", 2),
    "1613b-2b-water-labeled-blank-ion-ratio-verification.xml": Order(
        *("1613B", "2b", "water", 3),
        faults=[Fault("labeled_low", "S2"), Fault("blank", "S1"), Fault("ion_ratio", "S3"), Fault("ver_low")],
    ),
    "pfas-2b-water-label-ion-ratio.xml": Order(
        "1633A", "2b", "water", 3, analytes=5, faults=[Fault("labeled_low", "S2"), Fault("ion_ratio", "S3")]
    ),
    "metals-2b-water-ccv-matrix-spike.xml": Order(
        *("6020B", "2b", "water", 3),
        analytes=["Arsenic", "Lead", "Copper", "Antimony"],
        faults=[Fault("ccv_low"), Fault("matrix_spike_low")],
    ),
    "equis-pfas-soil-label-low-level-opr.zip": Order(
        "1633A", "2a", "soil", 3, faults=[Fault("labeled_lost", "S2"), Fault("low_opr_low")]
    ),
    "equis-metals-water-blank-holding-time.zip": Order(
        "6020B", "2a", "water", 3, faults=[Fault("blank", "S2"), Fault("holding_time", "S3")]
    ),
    "equis-semivolatiles-water-lcs.zip": Order(
        "8270E", "2a", "water", 3, faults=[Fault("lcs_high", analyte="Naphthalene")], field_qc=True
    ),
}
# The rest are made when a test needs them.
KEPT = (
    "volatiles-2a-water-short-blank.xml",
    "semivolatiles-2a-soil-holding-time-matrix-spike.xml",
    "pesticides-2a-water-lcs-columns.xml",
    "aroclors-2a-wipe-clean.xml",
    "aroclors-3-water-dilution-forgotten-warm-cooler.xml",
    "1613b-2b-water-labeled-blank-ion-ratio-verification.xml",
    "pfas-2b-water-label-ion-ratio.xml",
    "equis-semivolatiles-water-lcs.zip",
    "equis-metals-water-blank-holding-time.zip",
)

INTRODUCTION = """# Sample deliverables

These files are synthetic: no laboratory produced them. `python -m synthetic samples` writes them, and this
page, from a seeded simulation that shares no code with the reviewer. It picks true amounts, derives peak
areas from response factors, and reports what a laboratory would from those areas.

`sedd review samples` reviews them all. A name gives the fraction or method, the stage, the matrix and the
planted faults. A `clean` file earns no defect, and no qualifier but U and J for a detect below its
quantitation limit. Field samples are S1, S2 and so on, and S1 is the parent of the matrix spikes.
Limits that a method leaves to the laboratory or to the CLP's contract are plausible, not official.

To see what SEDD looks like, read `volatiles-2a-water-short-blank.xml`: one field sample, two analytes, and
their QC. For more methods, stages and matrices, run `python -m synthetic --all out/samples`.

| file | method | results | also holds |
|---|---|---|---|
"""
FAULTS_HEADING = """
## Planted faults

The qualifiers are model-labelled from the action tables of the 2020 organic NFG, of HW-25 for Method 1613B,
and of this project's convention for metals and PFAS. A dash is none.

| file | fault | check | results governed | detect | non-detect |
|---|---|---|---|---|---|
"""


def sample(name: str) -> Deliverable:
    """Each has a seed and an SDG of its own, which come from its name."""
    seed = sum(place * letter for place, letter in enumerate(name.encode(), 1))
    return build(replace(SAMPLES[name], seed=seed, sdg=f"SY{seed:06}"))


def content(name: str, made: Deliverable) -> bytes:
    return equis_zip(made) if name.endswith(".zip") else made.to_bytes()


def files(names: Iterable[str] = KEPT) -> Iterator[tuple[str, bytes]]:
    listing, faults = INTRODUCTION, FAULTS_HEADING
    for name in names:
        order, made = SAMPLES[name], sample(name)
        yield name, content(name, made)
        method = (
            f"SFAM01.1 {order.method}" if made.get("LabDataPackageName") == order.method else order.method
        )
        listing += f"| `{name}` | {method} | {len(made.expected_qualifiers())} | {_extras(order)} |\n"
        faults += "".join(_fault_row(name, planted) for planted in made.planted)
    yield "README.md", (listing + faults).encode()


def _extras(order: Order) -> str:
    extras = {
        "a dilution of S2": order.dilutions,
        "a field duplicate and a field blank": order.field_qc,
        "TICs (NJ, or J if unknown)": order.tics,
    }
    return "; ".join(extra for extra, present in extras.items() if present)


def _fault_row(name: str, planted: Planted) -> str:
    actions = planted.governs.values()
    detect, nondetect = (
        " or ".join(sorted({action[side] for action in actions} - {""})) or "–" for side in (0, 1)
    )
    cells = (f"`{name}`", planted.description, planted.checks[0], str(len(actions)), detect, nondetect)
    return f"| {' | '.join(cells)} |\n"
