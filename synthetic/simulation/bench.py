"""Running a batch's samples, and working their readings up into reported results."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

from synthetic.figures import exact, fixed, limits, rpd, significant
from synthetic.method import Compound, Spike
from synthetic.noise import Noise
from synthetic.simulation.instrument import Instrument, Reading, minutes, nanograms
from synthetic.simulation.plan import SPIKE_TYPES, Batch, Sample
from synthetic.simulation.preparation import per_nanogram, preparation_nodes, units, was_prepared
from synthetic.simulation.sample_record import sample_node
from synthetic.tree import Fields, Node

DILUTION = 5
# Name, CAS number, minutes and library match.
TICS = {
    "volatiles": (("1,2,3-Trimethylbenzene", "526-73-8", 14.5, 94), ("Unknown", "Unknown-01", 15.9, 52)),
    "semivolatiles": (("Benzo(e)pyrene", "192-97-2", 23.4, 96), ("Unknown", "Unknown-01", 18.2, 47)),
}


@dataclass
class Run:
    """One injection on one column."""

    node: Node
    dilution: int
    readings: dict[Compound, Reading]


class Bench:
    def __init__(self, instrument: Instrument, batch: Batch) -> None:
        self.instrument, self.batch = instrument, batch
        self.plan, self.method = instrument.plan, instrument.method
        self.units = units(self.plan)
        self.nominal = per_nanogram(self.plan, self.method.preparation.aliquot, 100)
        noise = Noise(self.plan.order.seed, "detection limits")
        self.detectable = {target: noise.between(0.1, 0.3) for target in self.method.targets}
        self.required = {t: float(significant(t.levels[0] * self.nominal, 2)) for t in self.method.targets}
        self.in_blank = {name for blank in batch.of_type("Method_Blank") for name in blank.amounts}
        # Unrounded results and recoveries that a later spike is compared with.
        self.results: dict[tuple[str, Compound, int], float] = {}
        self.first_spike: dict[tuple[Compound, int], float] = {}

    def run(self, sample: Sample) -> Iterator[Node]:
        """The sample's node, and that of the instrument blank which follows it if it is over range."""
        tics = self._tics(sample)
        initial = self._inject(sample, 1, tics)
        diluted: list[Run] = []
        over_range = sample.over_range(self.method)
        if over_range:
            yield from self.run(
                Sample(f"IB-{sample.id}", "Instrument_Blank", self.method.preparation.aliquot)
            )
            diluted = self._inject(sample, DILUTION, {})
        node = sample_node(self.plan, self.batch, sample)
        for target in self.method.targets:
            node.children.append(self._reported(sample, target, diluted if target in over_range else initial))
        for tic in tics:
            fields = self._result(sample, tic, initial[0], 0) | minutes(tic.retention)
            node.children.append(
                Node("ReportedResult", fields | {"LabAnalysisID": initial[0].node["LabAnalysisID"]})
            )
        node.children += [run.node for run in initial + diluted]
        yield node

    def _spike(self, sample: Sample, compound: Compound) -> Spike | None:
        if sample.qc_type in SPIKE_TYPES:
            return compound.spike
        return compound.lcs if sample.qc_type == "Laboratory_Control_Sample" else None

    def _tics(self, sample: Sample) -> dict[Compound, int]:
        if not self.plan.order.tics or sample.qc_type != "Field_Sample" or self.method.sim:
            return {}
        tics = {}
        for name, cas, retention, match in TICS.get(self.method.fraction, ()):
            nearest = min(self.method.standards, key=lambda standard: abs(standard.retention - retention))
            tics[Compound(name, cas, "1", retention, mid=nearest.mid, standard=nearest.name)] = match
        return tics

    def _amounts(self, sample: Sample, dilution: int, tics: dict[Compound, int]) -> dict[Compound, float]:
        """What really reaches the column."""
        noise = Noise(self.plan.order.seed, "recovery", sample.id)

        def recovered(compound: Compound, spike: Spike) -> float:
            return spike.amount * sample.recoveries.get(compound.name, noise.around(spike.usual, 0.05)) / 100

        # Volatile surrogates are added after a sample is diluted; the others are diluted with the extract.
        thinned = 1 if self.method.fraction == "volatiles" else dilution
        amounts = {s: recovered(s, s.spike) / thinned for s in self.method.surrogates if s.spike}
        for target in self.method.targets:
            amount = sample.native.get(target.name, 0)
            if sample.qc_type == "Field_Duplicate":
                amount = noise.around(amount, 0.06)
            if spike := self._spike(sample, target):
                amount += recovered(target, spike)
            if amount / dilution > 1.2 * self.detectable[target] * target.levels[0] or spike:
                amounts[target] = amount / dilution
        return amounts | {tic: tic.mid * noise.between(0.3, 0.9) for tic in tics}

    def _inject(self, sample: Sample, dilution: int, tics: dict[Compound, int]) -> list[Run]:
        instrument = self.instrument
        name = sample.id + ("DL" if dilution > 1 else "")
        moment = instrument.tick()
        amounts = self._amounts(sample, dilution, tics)
        runs = []
        for column in range(len(instrument.columns)):
            readings, standards = instrument.measure(sample, amounts, column, instrument.noise(name, column))
            run = Run(self._analysis(sample, name, moment, column, dilution), dilution, readings)
            analytes = [
                self._analyte(sample, compound, run, column) for compound in (*self.method.targets, *tics)
            ]
            for analyte, match in zip(analytes[len(self.method.targets) :], tics.values(), strict=True):
                analyte["PercentMatch"] = match
            surrogates = [self._surrogate(sample, s, s.spike, run) for s in self.method.surrogates if s.spike]
            run.node.children += analytes + surrogates + standards
            runs.append(run)
        return runs

    def _analysis(self, sample: Sample, name: str, moment: datetime, column: int, dilution: int) -> Node:
        instrument, preparation = self.instrument, self.method.preparation
        node = instrument.analysis(name, moment, column)
        node["DilutionFactor"] = f"{dilution:.1f}"
        if dilution > 1:
            node.fields |= {"AnalysisType": "Dilution-01", "ClientAnalysisID": name}
            node["OriginalLabAnalysisID"] = instrument.file_id(sample.id, column)
        if len(instrument.columns) > 1:
            node["ConfirmationAnalysisID"] = instrument.file_id(name, 1 - column)
        if self.plan.solid:
            node["ResultBasis"] = "Dry"
        if self.method.fraction == "volatiles":
            node["HeatedPurge"] = "Yes" if self.plan.solid and not preparation.extract else "No"
            if preparation.extract:
                node.fields |= {"AnalyzedAmount": exact(preparation.injected), "AnalyzedAmountUnits": "uL"}
        node.children = preparation_nodes(self.plan, self.batch, sample, moment)
        return node

    def _factor(self, sample: Sample, run: Run) -> float:
        return per_nanogram(self.plan, sample.aliquot, sample.solids) * run.dilution

    def _surrogate(self, sample: Sample, surrogate: Compound, spike: Spike, run: Run) -> Node:
        reading = run.readings[surrogate]
        fields = surrogate.identity("Surrogate") | {"ResultType": "="}
        found, added, unit = reading.amount, spike.amount, "ng"
        if self.method.fraction != "volatiles" and was_prepared(self.plan, sample):
            factor = self._factor(sample, run)
            found, added, unit = found * factor, added * factor / run.dilution, self.units
        fields |= {"Result": significant(found, 3), "ResultUnits": unit}
        fields |= {"ExpectedResult": significant(added, 3), "ExpectedResultUnits": unit}
        fields |= {"PercentRecovery": fixed(100 * found / added, 0)}
        return Node("Analyte", fields | limits("PercentRecovery", spike.low, spike.high), reading.peaks)

    def _analyte(self, sample: Sample, compound: Compound, run: Run, column: int) -> Node:
        fields = self._result(sample, compound, run, column)
        reading = run.readings.get(compound)
        if reading is None:
            return Node("Analyte", fields)
        if compound.peaks > 1:
            for peak, amount in zip(reading.peaks, reading.peak_amounts, strict=True):
                result = amount * self._factor(sample, run) * _slip(sample, compound, reading)
                peak.fields |= {"Result": significant(result, 3), "ResultUnits": self.units}
        fields |= nanograms("IntermediateResult", significant(reading.amount, 4))
        return Node("Analyte", fields, reading.peaks)

    def _result(self, sample: Sample, compound: Compound, run: Run, column: int) -> Fields:
        """What an Analyte and a ReportedResult have in common."""
        spike = self._spike(sample, compound)
        role = "Spike" if spike else "Target" if compound.levels else "TIC"
        fields = compound.identity(role)
        reading = run.readings.get(compound)
        if reading is None:
            return fields | {"ResultType": "Not_Detected", "ResultUnits": self.units, "LabQualifiers": "U"}
        factor = self._factor(sample, run)
        result = reading.amount * factor * _slip(sample, compound, reading)
        if run.dilution == 1:
            self.results[sample.id, compound, column] = result
        digits = 2 if role == "TIC" else self.method.digits
        fields |= {"ResultType": "=", "Result": significant(result, digits), "ResultUnits": self.units}
        if flags := self._flags(sample, compound, reading.amount, run.dilution):
            fields["LabQualifiers"] = flags
        if spike:
            fields |= self._recovery(
                sample, compound, column, result, spike._replace(amount=spike.amount * factor)
            )
        return fields

    def _flags(self, sample: Sample, compound: Compound, amount: float, dilution: int) -> str:
        if not compound.levels:
            return "J" if compound.name == "Unknown" else "NJ"
        raised = {
            "J": amount < compound.levels[0],
            "B": compound.name in self.in_blank and sample.qc_type != "Method_Blank",
            "E": amount > compound.levels[-1],
            "D": dilution > 1,
        }
        return "".join(flag for flag, applies in raised.items() if applies)

    def _recovery(
        self, sample: Sample, compound: Compound, column: int, result: float, spike: Spike
    ) -> Fields:
        background = self.results.get((sample.parent.id, compound, column), 0) if sample.parent else 0
        recovery = 100 * (result - background) / spike.amount
        fields = {"ExpectedResult": significant(spike.amount, 3), "ExpectedResultUnits": self.units}
        fields |= {"PercentRecovery": fixed(recovery, 0)} | limits("PercentRecovery", spike.low, spike.high)
        compared = recovery if self.method.rpd_of_recoveries else result
        if sample.qc_type == "Matrix_Spike":
            self.first_spike[compound, column] = compared
        elif sample.qc_type == "Matrix_Spike_Duplicate":
            fields["RPD"] = fixed(rpd(self.first_spike[compound, column], compared), 0)
            fields |= limits("RPD", None, spike.rpd)
        return fields

    def _reported(self, sample: Sample, target: Compound, runs: list[Run]) -> Node:
        amounts = [run.readings[target].amount for run in runs if target in run.readings]
        # The lower column is reported, with its own recovery: each column's QC stands alone.
        column = amounts.index(min(amounts)) if amounts else 0
        run = runs[column]
        fields = self._result(sample, target, run, column)
        fields["LabAnalysisID"] = run.node["LabAnalysisID"]
        if len(amounts) > 1:
            difference = 100 * (max(amounts) - min(amounts)) / min(amounts)
            fields["PercentDifference"] = fixed(difference, 1)
            if difference > 25:
                fields["LabQualifiers"] = fields.get("LabQualifiers", "") + "P"
        limit = self.required[target] * self._factor(sample, run) / self.nominal
        fields |= {
            "DetectionLimit": significant(limit * self.detectable[target], 2),
            "DetectionLimitType": "MDL_sa",
            "DetectionLimitUnits": self.units,
            "QuantitationLimit": significant(limit, 2),
            "QuantitationLimitType": "CRQL_sa",
            "QuantitationLimitUnits": self.units,
            "ClientQuantitationLimit": significant(self.required[target], 2),
            "ClientQuantitationLimitUnits": self.units,
        }
        return Node("ReportedResult", fields)


def _slip(sample: Sample, compound: Compound, reading: Reading) -> float:
    """A slip is made in the run that is reported, not in the one that went over range."""
    if compound.name in sample.slips and reading.amount <= compound.levels[-1]:
        return sample.slips[compound.name]
    return 1
