"""A gas chromatograph with a mass spectrometer, calibrated against internal standards."""

from collections.abc import Iterator

from synthetic.figures import exact, fixed, limits, mean, percent_rsd, significant
from synthetic.method import Compound
from synthetic.noise import Noise
from synthetic.simulation.instrument import SCATTER, Instrument, Reading, minutes, nanograms
from synthetic.simulation.plan import Batch, Calibration, Plan, Sample
from synthetic.simulation.preparation import cleanup_node
from synthetic.simulation.tune import tune_analytes
from synthetic.tree import Fields, Node

GPC_STANDARD = (
    Compound("Corn oil", "8001-30-7", retention=24.1),
    Compound("Bis(2-ethylhexyl)phthalate", "117-81-7", retention=29.6),
    Compound("Methoxychlor", "72-43-5", retention=34.8),
    Compound("Perylene", "198-55-0", retention=47.3),
    Compound("Sulfur", "7704-34-9", retention=54.9),
)

# The area and retention time of each internal standard in one run, by name.
Standards = dict[str, tuple[int, float]]


class MassSpectrometer(Instrument):
    prefix = "MS"

    def __init__(self, plan: Plan, calibration: Calibration) -> None:
        super().__init__(plan, calibration)
        self.columns = ("DB-624",) if plan.method.fraction == "volatiles" else ("DB-5MS",)
        self.compounds = (*plan.method.targets, *plan.method.surrogates)
        self.standards = {standard.name: standard for standard in plan.method.standards}
        noise = self.noise("sensitivity")
        self.usual_areas = {name: noise.between(300_000, 900_000) for name in self.standards}
        usual = {c: 1.3 * c.min_rrf + noise.between(0.1, 0.5) for c in self.compounds}
        self.true_rrf = {c: calibration.response_factors.get(c.name, rrf) for c, rrf in usual.items()}
        self.mean_rrf: dict[Compound, float] = {}
        self.daily_rrf: dict[Compound, float] = {}
        self.opening: Standards = {}

    def calibrate(self) -> Iterator[Node]:
        number = self.calibration.number
        self.links["AnalysisBatch"] = f"ICALTUNE{number}"
        yield self._tune(f"ICALTUNE{number}", failing=False)
        group = {"AnalysisGroupID": f"CURVE{number}"}
        points: dict[Compound, list[float]] = {compound: [] for compound in self.compounds}
        analyses = []
        for level in range(5):
            # A compound with four points is left out of the lowest standard.
            amounts = {c: c.levels[level - 5] for c in self.compounds if len(c.levels) >= 5 - level}
            biases = dict.fromkeys(self.calibration.scattered, SCATTER[level])
            analysis, rrfs, _ = self._standard(f"ICAL{number}-{level + 1}", amounts, biases)
            analysis.fields |= group
            analyses.append(analysis)
            for compound, rrf in rrfs.items():
                points[compound].append(rrf)
        self.mean_rrf = {compound: mean(rrfs) for compound, rrfs in points.items()}
        curves = [self._curve(compound, rrfs) for compound, rrfs in points.items()]
        summary = Node("AnalysisGroup", group | {"AnalysisType": "Initial_Calibration"}, curves)
        yield self.instrument_qc(f"ICAL{number}", "Initial_Calibration", "RunBatch", [*analyses, summary])
        name = f"ICV{number}"
        icv, _, _ = self._verification(name, self.calibration.icv_biases, self.method.icv_limit, "SECOND")
        yield self.instrument_qc(name, "Initial_Calibration_Verification", "RunBatch", [icv])

    def cleanup_checks(self, batch: Batch) -> Iterator[Node]:
        if "GPC" not in self.method.preparation.cleanups:
            return
        name = f"GPC{batch.number}"
        noise = self.noise(name)
        analysis = self.analysis(name, batch.day(4, 6))
        for element in (*self.links, "InjectionVolume", "InjectionVolumeUnits"):
            del analysis[element]
        analysis.fields |= {"InstrumentID": "GPC1", "Column": "Bio-Beads S-X3", "DetectorType": "UV"}
        analysis.children.append(cleanup_node(self.plan, batch, "GPC", hour=5))
        for compound in GPC_STANDARD:
            fields = {"PeakID": "1", **minutes(noise.around(compound.retention, 0.005))}
            fields |= {"Resolution": fixed(noise.between(93, 99), 1)}
            peak = Node("Peak", fields | limits("Resolution", 90 if compound.name == "Sulfur" else 85, None))
            analysis.children.append(
                Node("Analyte", compound.identity("Monitor") | {"ResultType": "="}, [peak])
            )
        yield self.instrument_qc(name, "GPC_Calibration_Check", "CleanupBatch", [analysis])

    def open(self, batch: Batch) -> Iterator[Node]:
        self.clock = batch.day(5, 8)
        self.links["AnalysisBatch"] = f"TUNE{batch.number}"
        self.links.pop("AnalysisBatchEnd", None)
        yield self._tune(f"TUNE{batch.number}", batch.bad_tune)
        self.links["AnalysisBatchEnd"] = f"CCV{batch.number}-END"
        node, self.daily_rrf, self.opening = self._ccv(batch, "opening")
        yield node

    def close(self, batch: Batch) -> Iterator[Node]:
        yield self._ccv(batch, "closing")[0]

    def measure(
        self, sample: Sample, amounts: dict[Compound, float], column: int, noise: Noise
    ) -> tuple[dict[Compound, Reading], list[Node]]:
        standards = {
            name: (
                round(noise.around(area, 0.1) * sample.standard_areas.get(name, 1)),
                round(retention + noise.between(-0.02, 0.02) + sample.standard_shifts.get(name, 0), 2),
            )
            for name, (area, retention) in self.opening.items()
        }
        rrfs = self.daily_rrf if self.method.daily_rrf else self.mean_rrf
        readings = {}
        for compound, amount in amounts.items():
            rrf = rrfs.get(compound, 1.0)  # a TIC is taken to respond as its internal standard does
            peak, response = self._peak(compound, amount * rrf, standards)
            readings[compound] = Reading(response / rrf, [peak])
        nodes = self._standard_nodes(standards)
        allowed = self.method.retention_shift / 60
        for node, (area, retention) in zip(nodes, self.opening.values(), strict=True):
            node.children[0].fields |= limits("Response", area / 2, area * 2) | {
                "RetentionTimeLimitLow": fixed(retention - allowed, 2),
                "RetentionTimeLimitHigh": fixed(retention + allowed, 2),
            }
        return readings, nodes

    def _tune(self, name: str, failing: bool) -> Node:
        analysis = self.analysis(name, self.tick())
        analysis.children = tune_analytes(self.method, self.noise(name), failing)
        return self.instrument_qc(name, "Instrument_Performance_Check_Tune", "AnalysisBatch", [analysis])

    def _ccv(self, batch: Batch, role: str) -> tuple[Node, dict[Compound, float], Standards]:
        name = f"CCV{batch.number}" if role == "opening" else f"CCV{batch.number}-END"
        limit = self.method.opening_limit if role == "opening" else self.method.closing_limit
        analysis, rrfs, standards = self._verification(name, batch.biases[role], limit)
        node = self.instrument_qc(name, "Continuing_Calibration_Verification", "AnalysisBatch", [analysis])
        return node, rrfs, standards

    def _verification(
        self, name: str, biases: dict[str, float], limit: float, source: str = "PRIMARY"
    ) -> tuple[Node, dict[Compound, float], Standards]:
        analysis, rrfs, standards = self._standard(name, {c: c.mid for c in self.compounds}, biases, source)
        for analyte, (compound, rrf) in zip(analysis.children, rrfs.items(), strict=False):
            difference = 100 * (rrf - self.mean_rrf[compound]) / self.mean_rrf[compound]
            analyte.children[0].fields |= {"PercentDifference": fixed(difference, 1)}
            analyte.children[0].fields |= limits("PercentDifference", -limit, limit)
        return analysis, rrfs, standards

    def _standard(
        self, name: str, amounts: dict[Compound, float], biases: dict[str, float], source: str = "PRIMARY"
    ) -> tuple[Node, dict[Compound, float], Standards]:
        noise = self.noise(name)
        standards = {
            standard: (
                round(noise.around(area, 0.08)),
                round(self.standards[standard].retention + noise.between(-0.02, 0.02), 2),
            )
            for standard, area in self.usual_areas.items()
        }
        analysis = self.analysis(name, self.tick())
        rrfs = {}
        for compound, amount in amounts.items():
            sensitivity = noise.around(self.true_rrf[compound], 0.07) * biases.get(compound.name, 1)
            peak, response = self._peak(compound, amount * sensitivity, standards)
            rrfs[compound] = response / amount
            peak.fields |= {"RRF": significant(rrfs[compound], 4), "RRFLimitLow": fixed(compound.min_rrf, 3)}
            fields = compound.identity(self.role(compound)) | _added(amount) | {"LotNumber": f"{source}-26"}
            analysis.children.append(Node("Analyte", fields, [peak]))
        analysis.children += self._standard_nodes(standards)
        return analysis, rrfs, standards

    def _peak(self, compound: Compound, response: float, standards: Standards) -> tuple[Node, float]:
        """The peak for an amount times its RRF, and that product again as worked back from the whole area."""
        standard = self.standards[compound.standard]
        standard_area, standard_retention = standards[standard.name]
        area = round(response * standard_area / standard.mid)
        retention = compound.retention * standard_retention / standard.retention
        comparison = Node("PeakComparison", standard.identity() | {"PeakID": standard.ion})
        peak = Node(
            "Peak", {"PeakID": compound.ion, "Response": str(area), **minutes(retention)}, [comparison]
        )
        return peak, area * standard.mid / standard_area

    def _standard_nodes(self, standards: Standards) -> list[Node]:
        nodes = []
        for name, (area, retention) in standards.items():
            standard = self.standards[name]
            peak = Node("Peak", {"PeakID": standard.ion, "Response": str(area), **minutes(retention)})
            nodes.append(
                Node("Analyte", standard.identity("Internal_Standard") | _added(standard.mid), [peak])
            )
        return nodes

    def _curve(self, compound: Compound, rrfs: list[float]) -> Node:
        fields = {
            "PeakID": compound.ion,
            "CalibrationType": "Average_Relative_Response_Factor",
            "MeanRRF": significant(mean(rrfs), 4),
            "MeanRRFLimitLow": fixed(compound.min_rrf, 3),
            "PercentRSD": fixed(percent_rsd(rrfs), 1),
            "PercentRSDLimitHigh": exact(compound.max_rsd),
        }
        identity = compound.identity(self.role(compound)) | {"ResultType": "="}
        return Node("Analyte", identity, [Node("Peak", fields)])


def _added(amount: float) -> Fields:
    return {"ResultType": "=", **nanograms("ExpectedResult", exact(amount))}
