"""What is really in each sample, and what goes wrong."""

from dataclasses import dataclass, field

from synthetic.dioxins.compounds import BY_NAME, HOMOLOGUES, LABELS, NATIVES, Compound
from synthetic.expectation import Action, Planted
from synthetic.noise import Noise
from synthetic.order import Fault, Order

# Each fault: its check, the compound that it takes by default, its words, and HW-25's action.
FAULTS = {
    "labeled_low": ("surrogate", "13C-1,2,3,7,8-PeCDD", "{0} at 15% in {1}", Action("J", "R")),
    "ion_ratio": ("identification", "1,2,3,4,6,7,8-HpCDF", "{0} in {1} fails its ion ratio", Action("J")),
    "ether": ("identification", "OCDF", "a diphenyl ether elutes with {0} in {1}", Action("U")),
    "blank": ("blank", "OCDD", "{0} in the method blank, at half of what {1} holds", Action("U")),
    "opr_low": ("lcs", "1,2,3,4,7,8-HxCDF", "{0} at 55% in the OPR", Action("J", "UJ")),
    "ical_rsd": ("initial_calibration", "1,2,3,4,6,7,8-HpCDD", "{0} calibrates at 40% RSD", Action("J")),
    "ver_low": ("ccv", "2,3,4,7,8-PeCDF", "{0} at 70% in the verification", Action("J", "UJ")),
}
_ALWAYS_FOUND = ("OCDD", "OCDF", "1,2,3,4,6,7,8-HpCDD", "1,2,3,4,6,7,8-HpCDF")


@dataclass
class Sample:
    id: str
    qc_type: str
    batch: int
    amounts: dict[Compound, float] = field(default_factory=dict)  # ng/mL, had all of it been recovered
    recoveries: dict[Compound, float] = field(default_factory=dict)
    bad_ratio: Compound | None = None
    ether: Compound | None = None


@dataclass
class Plan:
    order: Order
    natives: list[Compound]
    samples: list[Sample]
    scattered: Compound | None = None
    verification_biases: dict[Compound | None, float] = field(default_factory=dict)
    planted: list[Planted] = field(default_factory=list)

    @property
    def labels(self) -> list[Compound]:
        return [each for each in LABELS if any(each.name in native.against for native in self.natives)]

    @property
    def totals(self) -> dict[str, str]:
        """Each homologue that has a total, and the total's CAS number."""
        homologues = dict.fromkeys(each.homologue for each in self.natives)
        return {name: HOMOLOGUES[name][5] for name in homologues if HOMOLOGUES[name][5]}


def make_plan(order: Order) -> Plan:
    if order.matrix not in ("water", "soil") or order.dilutions or order.field_qc or order.tics:
        raise ValueError("1613B is simulated for water and soil, with no dilutions, field QC or TICs")
    natives = NATIVES[: order.analytes] if isinstance(order.analytes, int) else NATIVES
    if order.analytes is not None and not isinstance(order.analytes, int):
        natives = [each for each in NATIVES if {each.name, each.cas} & set(order.analytes)]
    samples = []
    for index in range(order.samples):
        batch = index // order.batch_size + 1
        if index % order.batch_size == 0:
            samples.append(
                Sample(f"OPR{batch}", "Laboratory_Control_Sample", batch, {n: n.mid for n in natives})
            )
            samples.append(Sample(f"MB{batch}", "Method_Blank", batch))
        noise = Noise(order.seed, "site", index)
        amounts = {each: each.mid * noise.between(0.15, 2) for each in natives}
        found = [each for each in natives if noise.chance(0.5) or each.name in _ALWAYS_FOUND]
        samples.append(
            Sample(f"S{index + 1}", "Field_Sample", batch, {each: amounts[each] for each in found})
        )
    plan = Plan(order, natives, samples)
    plan.planted = [_plant(plan, Fault(each) if isinstance(each, str) else each) for each in order.faults]
    return plan


def _plant(plan: Plan, fault: Fault) -> Planted:
    if fault.kind not in FAULTS:
        raise ValueError(f"1613B has no fault {fault.kind!r}; it has {', '.join(FAULTS)}")
    check, usual, words, action = FAULTS[fault.kind]
    compound, named = BY_NAME[fault.analyte or usual], {each.id: each for each in plan.samples}
    sample = named[fault.sample or "S1"]
    sites = [each for each in plan.samples if each.qc_type == "Field_Sample"]
    batch, governed = [each for each in sites if each.batch == sample.batch], [sample]
    if fault.kind in ("ion_ratio", "ether", "blank"):
        sample.amounts[compound] = 0.2 * compound.mid
    if fault.kind == "labeled_low":
        sample.recoveries[compound] = 15
    elif fault.kind == "ion_ratio":
        sample.bad_ratio = compound
    elif fault.kind == "ether":
        sample.ether = compound
    elif fault.kind == "blank":
        named[f"MB{sample.batch}"].amounts[compound] = 0.1 * compound.mid
        for other in batch:
            if other is not sample and compound in other.amounts:
                other.amounts[compound] += 2 * compound.mid
    elif fault.kind == "opr_low":
        named[f"OPR{sample.batch}"].amounts[compound] *= 0.55
        governed = batch
    elif fault.kind == "ical_rsd":
        plan.scattered, governed = compound, sites
    else:
        plan.verification_biases[compound], governed = 0.7, sites
    governs = {}
    for native in (each for each in plan.natives if each is compound or compound.name in each.against):
        for each in governed:
            governs[each.id, native.cas] = action
            if total := plan.totals.get(native.homologue):
                governs[each.id, total] = Action("J") if action.detect == "U" else action
    return Planted(fault.kind, (check,), words.format(compound.name, sample.id), governs)
