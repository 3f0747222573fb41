"""Where a fault goes: the choice of sample and compound, and the results that it then governs."""

from collections.abc import Iterable, Sequence

from synthetic.expectation import Action, Key
from synthetic.method import Compound
from synthetic.noise import Noise
from synthetic.order import Fault
from synthetic.simulation.plan import FIELD_TYPES, Batch, Plan, Sample


class NotPlantable(ValueError):
    """The method, matrix, stage or samples leave no place for this fault."""


class Site:
    def __init__(self, plan: Plan, fault: Fault) -> None:
        self.plan, self.method, self.fault = plan, plan.method, fault
        self.noise = Noise(plan.order.seed, "fault", fault.kind)
        places = [
            (calibration, batch)
            for calibration in plan.calibrations
            for batch in calibration.batches
            if fault.sample is None or any(sample.id == fault.sample for sample in batch.samples)
        ]
        self.require(bool(places), f"a sample {fault.sample}")
        self.calibration, self.batch = self.noise.pick(places)

    def require(self, condition: bool, what: str) -> None:
        if not condition:
            raise NotPlantable(f"{self.fault.kind} needs {what}")

    def require_stage(self, *stages: str) -> None:
        self.require(self.plan.order.stage in stages, f"stage {' or '.join(stages)}")

    def sample(
        self, options: Sequence[Sample] | None = None, what: str = "an undiluted field sample"
    ) -> Sample:
        if options is None:
            options = [s for s in self.batch.of_type("Field_Sample") if not s.over_range(self.method)]
        allowed = [sample for sample in options if self.fault.sample in (None, sample.id)]
        self.require(bool(allowed), what)
        return self.noise.pick(allowed)

    def unspiked_sample(self) -> Sample:
        """One whose results no other sample is compared with."""
        options = [s for s in self.batch.of_type("Field_Sample")[1:] if not s.over_range(self.method)]
        return self.sample(options, "an undiluted field sample that is not the first of its batch")

    def control(self, qc_type: str) -> Sample:
        found = self.batch.of_type(qc_type)
        self.require(bool(found), f"a {qc_type}")
        return found[0]

    def compound(self, options: Iterable[Compound]) -> Compound:
        allowed = [c for c in options if self.fault.analyte in (None, c.name, c.cas)]
        self.require(
            bool(allowed), f"a compound that can show it, which {self.fault.analyte or 'none'} is not"
        )
        return self.noise.pick([c for c in allowed if c.common] or allowed)

    def results(
        self, samples: Iterable[Sample], targets: Sequence[Compound], action: Action
    ) -> dict[Key, Action]:
        return {(s.id, t.cas): action for s in samples if s.qc_type in FIELD_TYPES for t in targets}

    def with_those_it_stands_for(
        self, target: Compound, have_their_own: Sequence[Compound]
    ) -> list[Compound]:
        """Aroclors 1016 and 1260 stand for each of the others that has no such QC of its own."""
        stands_in = self.method.fraction == "aroclors" and target.lcs
        return [target, *(each for each in self.method.targets if stands_in and each not in have_their_own)]

    def calibrated_samples(self) -> list[Sample]:
        batches: list[Batch] = self.calibration.batches
        return [sample for batch in batches for sample in batch.samples]
