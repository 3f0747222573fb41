"""What is really in each sample, and what goes wrong."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from synthetic.bracketed.methods import BRACKETED_METHODS, Compound, Method
from synthetic.expectation import Action, Planted
from synthetic.noise import Noise
from synthetic.order import Fault, Order

MID_LEVEL, LOW_LEVEL = 20, 2  # times the quantitation limit
_TO_A_BRACKET = 10


class Kind(NamedTuple):
    """A fault: its check, its words, this project's action, and the compound that each method takes by default."""

    check: str
    words: str
    action: Action
    usual: dict[str, str]


_BOTH = {"1633A": "PFOA", "6020B": "Lead"}
_LABEL = {"1633A": "13C8 PFOS"}
FAULTS = {
    "labeled_low": Kind("surrogate", "{0} at 25% in {1}", Action("J", "UJ"), _LABEL),
    "labeled_lost": Kind("surrogate", "{0} at 4% in {1}", Action("J", "R"), {"1633A": "13C2-PFDoA"}),
    "labeled_high": Kind("surrogate", "{0} at 320% in {1}", Action("J"), {"1633A": "M2-6:2FTS"}),
    "ion_ratio": Kind(
        "identification", "{0} in {1} has twice its ion ratio", Action("NJ"), {"1633A": "PFHxS"}
    ),
    "low_opr_low": Kind("lcs", "{0} at 45% in the low-level OPR", Action("J-", "UJ"), {"1633A": "PFBA"}),
    "standard_area_low": Kind(
        *("internal_standard", "{0} has 25% of its usual response in {1}", Action("J", "UJ")),
        usual={"1633A": "13C4-PFOS", "6020B": "Indium"},
    ),
    "blank": Kind("blank", "{0} in the method blank, at more than {1} holds", Action("U"), _BOTH),
    "lcs_low": Kind("lcs", "{0} at 45% in the control sample", Action("J-", "UJ"), _BOTH),
    "lcs_high": Kind("lcs", "{0} at 210% in the control sample", Action("J+"), _BOTH),
    "matrix_spike_low": Kind(
        "matrix_spike", "{0} at 45% in the spikes of {1}", Action("J-", "UJ"), {"6020B": "Antimony"}
    ),
    "ccv_low": Kind("ccv", "{0} at 60% in the calibration check after {1}", Action("J-", "UJ"), _BOTH),
    "holding_time": Kind("holding_time", "{1} was held for 10 days too long", Action("J-", "UJ"), _BOTH),
}
_PERCENT = {
    **{"labeled_low": 25, "labeled_lost": 4, "labeled_high": 320, "standard_area_low": 25},
    **{"low_opr_low": 45, "lcs_low": 45, "lcs_high": 210, "matrix_spike_low": 45, "ccv_low": 60},
}


@dataclass(eq=False)
class Sample:
    id: str
    qc_type: str
    batch: int
    amounts: dict[Compound, float] = field(default_factory=dict)  # as if it were water
    spike: float = 0  # times the quantitation limit
    parent: Sample | None = None
    partner: Sample | None = None  # the first spike of its pair
    bracket: int = 0  # it runs between this calibration check and the next
    waited: int = 2  # days from collection to preparation
    recoveries: dict[Compound, float] = field(default_factory=dict)
    ratios: dict[Compound, float] = field(default_factory=dict)  # of its ion ratio to the usual one


@dataclass
class Plan:
    order: Order
    method: Method
    targets: list[Compound]
    samples: list[Sample] = field(default_factory=list)
    check_recoveries: dict[tuple[int, Compound], float] = field(default_factory=dict)
    planted: list[Planted] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.solid = self.order.matrix == "soil"
        self.units, self.scale = self.method.units[self.solid], self.method.soil_scale if self.solid else 1
        self.basis = "Dry" if self.solid else "Total"
        self.by_name = {each.name: each for each in self.method.compounds}
        needed = {name for target in self.targets for name in self.behind(target)}
        self.standards = [each for each in self.method.compounds if each.name in needed]

    def behind(self, compound: Compound) -> set[str]:
        """The standards that it is measured against, and theirs."""
        return {*compound.against}.union(*(self.behind(self.by_name[name]) for name in compound.against))


def make_plan(order: Order) -> Plan:
    if order.matrix not in ("water", "soil") or order.dilutions or order.field_qc or order.tics:
        raise ValueError(
            f"{order.method} is simulated for water and soil, with no dilutions, field QC or TICs"
        )
    method = BRACKETED_METHODS[order.method]
    targets = [each for each in method.compounds if each.role == "Target"]
    if isinstance(order.analytes, int):
        targets = targets[: order.analytes]
    elif order.analytes is not None:
        targets = [each for each in targets if {each.name, each.cas} & set(order.analytes)]
    plan = Plan(order, method, targets)
    for first in range(0, order.samples, order.batch_size):
        batch = _batch(
            plan, first // order.batch_size + 1, range(first, min(first + order.batch_size, order.samples))
        )
        opening = plan.samples[-1].bracket + 1 if plan.samples else 1
        for place, sample in enumerate(batch):
            sample.bracket = opening + place // _TO_A_BRACKET
        plan.samples += batch
    plan.planted = [_plant(plan, Fault(each) if isinstance(each, str) else each) for each in order.faults]
    for sample in plan.samples:
        _spike(plan, sample)
    return plan


def _batch(plan: Plan, number: int, indices: range) -> list[Sample]:
    control, sites = "Laboratory_Control_Sample", []
    for index in indices:
        noise = Noise(plan.order.seed, "site", index)
        amounts = {each: each.ql * noise.between(1.5, 12) for each in plan.targets}
        sites.append(
            Sample(
                f"S{index + 1}",
                "Field_Sample",
                number,
                {k: v for k, v in amounts.items() if noise.chance(0.6)},
            )
        )
    blank = Sample(f"MB{number}", "Method_Blank", number)
    if plan.method.labeled:
        low = Sample(f"LLOPR{number}", control, number, spike=LOW_LEVEL)
        return [blank, low, Sample(f"OPR{number}", control, number, spike=MID_LEVEL), *sites]
    parent = sites[0]
    first = Sample(f"{parent.id}MS", "Matrix_Spike", number, spike=MID_LEVEL, parent=parent)
    second = Sample(f"{parent.id}MSD", "Matrix_Spike_Duplicate", number, {}, MID_LEVEL, parent, first)
    return [blank, Sample(f"LCS{number}", control, number, spike=MID_LEVEL), *sites, first, second]


def _spike(plan: Plan, sample: Sample) -> None:
    for target in plan.targets if sample.spike else ():
        usual = Noise(plan.order.seed, "spike", sample.id, target.name).between(94, 106)
        native = sample.parent.amounts.get(target, 0) if sample.parent else 0
        sample.amounts[target] = (
            native + sample.spike * target.ql * sample.recoveries.get(target, usual) / 100
        )


def _plant(plan: Plan, fault: Fault) -> Planted:
    offered = {name: kind for name, kind in FAULTS.items() if plan.method.name in kind.usual}
    if fault.kind not in offered:
        raise ValueError(f"{plan.method.name} has no fault {fault.kind!r}; it has {', '.join(offered)}")
    kind, percent = offered[fault.kind], _PERCENT.get(fault.kind, 0)
    compound = plan.by_name[fault.analyte or kind.usual[plan.method.name]]
    sample = next(each for each in plan.samples if each.id == (fault.sample or "S1"))
    batch = [each for each in plan.samples if each.batch == sample.batch]
    sites = [each for each in batch if each.qc_type == "Field_Sample"]
    targets = [each for each in plan.targets if each is compound or compound.name in plan.behind(each)]
    governed = [sample]
    if kind.check in ("surrogate", "internal_standard"):
        sample.recoveries[compound] = percent
    elif fault.kind == "ion_ratio":
        sample.amounts[compound], sample.ratios[compound] = 6 * compound.ql, 2
    elif fault.kind == "blank":
        batch[0].amounts[compound] = 2 * compound.ql
        for other in (each for each in sites if compound in each.amounts):
            other.amounts[compound] += 12 * compound.ql
        sample.amounts[compound] = 1.5 * compound.ql
    elif kind.check == "lcs":
        level = LOW_LEVEL if fault.kind == "low_opr_low" else MID_LEVEL
        next(each for each in batch if each.spike == level).recoveries[compound] = percent
        governed = sites
    elif kind.check == "matrix_spike":
        for spike in (each for each in batch if each.parent):
            spike.recoveries[compound] = percent
        governed = [sample := sites[0]]
    elif kind.check == "ccv":
        plan.check_recoveries[sample.bracket + 1, compound] = percent
        beside = (each for each in plan.samples if each.bracket - sample.bracket in (0, 1))
        governed = [each for each in beside if each.qc_type == "Field_Sample"]
    else:
        sample.waited, targets = plan.method.holding_days[plan.solid] + 10, plan.targets
    governs = {(each.id, target.cas): kind.action for each in governed for target in targets}
    return Planted(fault.kind, (kind.check,), kind.words.format(compound.name, sample.id), governs)
