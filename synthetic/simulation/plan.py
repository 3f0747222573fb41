"""The truth behind a deliverable: what each sample holds and how each instrument behaves.

Faults change the plan, and the numbers are simulated afterwards. That keeps a fault consistent with the file.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta

from synthetic.figures import cas_number
from synthetic.method import Compound, Method
from synthetic.methods import METHODS
from synthetic.noise import Noise
from synthetic.order import Order

CALIBRATED = datetime(2026, 3, 2, 8)
BATCHES_PER_INSTRUMENT = 20
FIELD_TYPES = ("Field_Sample", "Field_Duplicate", "Field_Blank")
SPIKE_TYPES = ("Matrix_Spike", "Matrix_Spike_Duplicate")


@dataclass(eq=False)
class Sample:
    """Dictionaries are keyed by compound name."""

    id: str
    qc_type: str
    aliquot: float
    solids: float = 100
    parent: Sample | None = None
    collected: datetime | None = None
    temperature: float = 4
    ph: float = 7
    cleanups: tuple[str, ...] = ()
    amounts: dict[str, float] = field(default_factory=dict)  # on the column, undiluted
    recoveries: dict[str, float] = field(default_factory=dict)  # of surrogates and spikes, where not usual
    standard_areas: dict[str, float] = field(default_factory=dict)  # as a share of the usual
    standard_shifts: dict[str, float] = field(default_factory=dict)  # minutes
    second_column: dict[str, float] = field(default_factory=dict)  # as a multiple of the first
    slips: dict[str, float] = field(default_factory=dict)  # what the true result is wrongly multiplied by

    @property
    def native(self) -> dict[str, float]:
        return self.parent.amounts if self.parent else self.amounts

    def over_range(self, method: Method) -> list[Compound]:
        return [t for t in method.targets if self.native.get(t.name, 0) > t.levels[-1]]


@dataclass(eq=False)
class Batch:
    """Samples that are shipped, prepared and run together, in one 12-hour sequence."""

    number: int
    collected: datetime
    samples: list[Sample] = field(default_factory=list)
    # What a standard reads, as a multiple of the truth, by the standard's role and the compound.
    biases: dict[str, dict[str, float]] = field(default_factory=lambda: defaultdict(dict))
    breakdown: dict[str, float] = field(default_factory=dict)
    bad_tune: bool = False

    def day(self, after: int, hour: int) -> datetime:
        return self.collected.replace(hour=hour) + timedelta(days=after)

    def of_type(self, *qc_types: str) -> list[Sample]:
        return [sample for sample in self.samples if sample.qc_type in qc_types]


@dataclass(eq=False)
class Calibration:
    """One instrument, its initial calibration and the batches run under it."""

    number: int
    batches: list[Batch]
    scattered: set[str] = field(default_factory=set)
    response_factors: dict[str, float] = field(default_factory=dict)
    icv_biases: dict[str, float] = field(default_factory=dict)
    unresolved: set[str] = field(default_factory=set)


@dataclass(eq=False)
class Plan:
    order: Order
    method: Method
    calibrations: list[Calibration]

    @property
    def solid(self) -> bool:
        return "soil" in self.order.matrix


def make_plan(order: Order) -> Plan:
    if order.method not in METHODS:
        raise ValueError(f"no method {order.method!r}; the methods are {', '.join(METHODS)}")
    method = METHODS[order.method](order.matrix)
    method = replace(method, targets=_chosen_targets(method, order.analytes))
    plan = Plan(order, method, [])
    # Methods 8081B and 8082A allow 20 injections between verifications, QC included.
    room = 20 if method.mass_spectrometer else 10
    size = min(order.batch_size, room - 2 * order.field_qc)
    numbers = range(1, order.samples + 1)
    batches = [
        _batch(plan, n + 1, numbers[at : at + size]) for n, at in enumerate(range(0, len(numbers), size))
    ]
    for number, at in enumerate(range(0, len(batches), BATCHES_PER_INSTRUMENT), 1):
        plan.calibrations.append(Calibration(number, batches[at : at + BATCHES_PER_INSTRUMENT]))
    return plan


def _chosen_targets(method: Method, wanted: int | Sequence[str] | None) -> tuple[Compound, ...]:
    targets = method.targets
    if wanted is None:
        return targets
    if not isinstance(wanted, int):
        known = {key.lower(): target for target in targets for key in (target.name, target.cas)}
        if unknown := [name for name in wanted if name.lower() not in known]:
            raise ValueError(f"{method.client_id} has no target {', '.join(unknown)}")
        chosen = {known[name.lower()] for name in wanted}
        return tuple(target for target in targets if target in chosen)
    if wanted <= len(targets):
        ranked = sorted(targets, key=lambda t: (not (t.spike or t.lcs), not t.common))[:wanted]
        return tuple(target for target in targets if target in ranked)
    if not method.mass_spectrometer:
        raise ValueError(f"{method.client_id} has only {len(targets)} targets")
    made_up = (
        replace(targets[n % len(targets)], name=f"Compound {n + 1}", cas=cas_number(900000000 + n))
        for n in range(wanted - len(targets))
    )
    return (*targets, *made_up)


def _batch(plan: Plan, number: int, sample_numbers: range) -> Batch:
    order, method = plan.order, plan.method
    preparation = method.preparation
    batch = Batch(number, CALIBRATED + timedelta(days=1 + (number - 1) % BATCHES_PER_INSTRUMENT))

    def control(name: str, qc_type: str, cleanups: tuple[str, ...] = preparation.cleanups) -> Sample:
        return Sample(f"{name}{number}", qc_type, preparation.aliquot, cleanups=cleanups)

    field_samples = [_field_sample(plan, batch, n, place) for place, n in enumerate(sample_numbers)]
    first = field_samples[0]

    def split(name: str, qc_type: str) -> Sample:
        return Sample(
            name, qc_type, first.aliquot, first.solids, first, first.collected, cleanups=first.cleanups
        )

    samples = batch.samples
    samples.append(control("MB", "Method_Blank"))
    if any(target.lcs for target in method.targets):
        samples.append(control("LCS", "Laboratory_Control_Sample"))
    if order.matrix == "leachate":
        samples.append(control("LEB", "Leachate_Extraction_Blank"))
    for name, cleanup in (("GPCBLK", "GPC"), ("SULFBLK", "Sulfur")):
        if any(cleanup in sample.cleanups for sample in field_samples):
            samples.append(control(name, "Cleanup_Blank", (cleanup,)))
    if order.field_qc:
        samples.append(replace(control("FB", "Field_Blank"), collected=batch.collected, ph=first.ph))
    samples.append(first)
    if any(target.spike for target in method.targets):
        samples += [split(f"{first.id}MS", SPIKE_TYPES[0]), split(f"{first.id}MSD", SPIKE_TYPES[1])]
    if order.field_qc:
        samples.append(replace(split(f"FD{number}", "Field_Duplicate"), ph=first.ph))
    samples += field_samples[1:]
    if method.fraction == "volatiles":
        samples.append(control("HB", "Storage_Blank"))
    return batch


def _field_sample(plan: Plan, batch: Batch, number: int, place: int) -> Sample:
    order, method = plan.order, plan.method
    preparation = method.preparation
    noise = Noise(order.seed, "truth", number)
    sample = Sample(f"S{number}", "Field_Sample", preparation.aliquot, cleanups=preparation.cleanups)
    sample.collected = batch.collected + timedelta(minutes=25 * place)
    sample.temperature = round(noise.between(2, 5), 1)
    sample.ph = round(noise.between(1.4, 1.9) if preparation.preservative else noise.between(6.2, 7.8), 1)
    if plan.solid:
        sample.solids = round(noise.between(68, 84), 1)
        sample.aliquot = round(preparation.aliquot * noise.between(1, 1.04), 2)
        if not method.mass_spectrometer and place % 2:
            sample.cleanups += ("Sulfur",)
    elif preparation.extract and preparation.aliquot:
        sample.aliquot = round(preparation.aliquot * noise.between(1, 1.05), -1)

    rarely = 0.02 if method.mass_spectrometer else 0
    for target in method.targets:
        lowest, highest = target.levels[0], target.levels[-1]
        found, trace = noise.chance(0.55 if target.common else rarely), noise.chance(0.25)
        share = noise.between(0, 1)
        amount = lowest * (0.45 + 0.3 * share) if trace else 1.5 * lowest + share * share * 0.35 * highest
        # The first sample is the one spiked: keep it below the spike, and their sum on the curve.
        if place == 0 and target.spike:
            amount = min(amount, 0.7 * target.spike.amount)
            found = found and amount + 1.1 * target.spike.amount < highest
        if found:
            sample.amounts[target.name] = amount
    # Soil that is purged directly cannot be diluted.
    if order.dilutions and place % 7 == 1 and (preparation.extract or not plan.solid):
        target = noise.pick([t for t in method.targets if t.common] or method.targets)
        sample.amounts[target.name] = target.levels[-1] * noise.between(1.8, 2.8)
    return sample
