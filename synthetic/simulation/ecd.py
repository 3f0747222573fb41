"""A gas chromatograph with two columns and electron capture detectors, calibrated by external standard."""

from collections.abc import Iterator
from datetime import datetime

from synthetic.figures import exact, fixed, limits, mean, percent_rsd, significant
from synthetic.method import Compound
from synthetic.methods.chlorinated import PEM, PRODUCTS
from synthetic.noise import Noise
from synthetic.simulation.instrument import SCATTER, Instrument, Reading, minutes, nanograms
from synthetic.simulation.plan import Batch, Calibration, Plan, Sample
from synthetic.simulation.preparation import cleanup_node
from synthetic.tree import Node

TRICHLOROPHENOL = Compound("2,4,5-Trichlorophenol", "95-95-4")
RESOLUTION_LIMITS = (80, 50)  # on the primary and the confirmation column
CCV = "Continuing_Calibration_Verification"


class ElectronCapture(Instrument):
    columns = ("RTX-CLP1", "RTX-CLP2")
    prefix = "ECD"

    def __init__(self, plan: Plan, calibration: Calibration) -> None:
        super().__init__(plan, calibration)
        method = plan.method
        self.pesticides = method.fraction == "pesticides"
        compounds = dict.fromkeys((*method.surrogates, *method.targets, *method.extras))
        self.mixtures: dict[str, list[Compound]] = {}
        for compound in compounds:
            self.mixtures.setdefault(compound.mixture, []).append(compound)
        self.main = method.surrogates[0].mixture
        found = {name for batch in calibration.batches for sample in batch.samples for name in sample.amounts}
        # An Aroclor that no sample holds gets one standard, for its pattern, and no verification.
        self.five_point = [
            mixture
            for mixture, members in self.mixtures.items()
            if self.pesticides or mixture == self.main or members[0].name in found
        ]
        noise = self.noise("sensitivity")
        self.true_cf = {
            (c, column): [noise.between(2e5, 8e5) / c.mid for _ in range(c.peaks)]
            for c in compounds
            for column in (0, 1)
        }
        self.mean_cf: dict[tuple[Compound, int], list[float]] = {}

    def calibrate(self) -> Iterator[Node | Sample]:
        number = self.calibration.number
        first = f"RESC{number}" if self.pesticides else f"ICAL{number}-1"
        self.links["AnalysisBatch"] = first
        # These two come first, but cannot be worked up until the curve is there.
        early = [self.tick(), self.tick()] if self.pesticides else []
        for mixture in self.mixtures:
            yield from self._curves(mixture)
        if self.pesticides:
            yield from self._resolution_check(first, early[0])
            yield from self._pem(f"ICALPEM{number}", early[1], "RunBatch", {})
        yield self._blank(f"ICALIB{number}")
        if self.pesticides:
            yield from self._pem(f"ICALPEM{number}-END", self.tick(), "RunBatch", {})
        if not self.method.package:
            icv = "Initial_Calibration_Verification"
            yield from self._verify(f"ICV{number}", icv, self.calibration.icv_biases, 20)

    def cleanup_checks(self, batch: Batch) -> Iterator[Node]:
        checks = {"GPC": "GPC_Calibration_Check", "Florisil": "Florisil_Cartridge_Check"}
        for hour, (kind, qc_type) in enumerate(checks.items(), 5):
            if kind not in self.method.preparation.cleanups:
                continue
            name = f"{kind.upper()}{batch.number}"
            for column in (0, 1):
                noise = self.noise(name, column)
                analysis = self.analysis(name, batch.day(4, hour), column)
                for link in self.links.keys() - {"RunBatch"}:
                    del analysis[link]
                analysis.children.append(cleanup_node(self.plan, batch, kind, hour=4))
                for compound in self.mixtures[self.main]:
                    if kind == "GPC" and compound in self.method.surrogates:
                        continue
                    share = noise.around(0.96, 0.07) * batch.biases[kind].get(compound.name, 1)
                    analyte, found = self._found(compound, compound.mid, share, column, noise)
                    analyte["PercentRecovery"] = fixed(100 * found / compound.mid, 0)
                    analyte.fields |= limits("PercentRecovery", 80, 120)
                    analysis.children.append(analyte)
                if kind == "Florisil":
                    fields = TRICHLOROPHENOL.identity("Monitor") | nanograms("ExpectedResult", "0.05")
                    fields |= {"ResultType": "Not_Detected", "PercentRecovery": "0"}
                    analysis.children.append(Node("Analyte", fields | limits("PercentRecovery", None, 5)))
                yield self.instrument_qc(self.file_id(name, column), qc_type, "CleanupBatch", [analysis])

    def open(self, batch: Batch) -> Iterator[Node | Sample]:
        number = batch.number
        self.clock = batch.day(5, 8)
        self.links |= {"AnalysisBatch": f"IB{number}", "AnalysisBatchEnd": f"CCV{number}-END"}
        yield self._blank(f"IB{number}")
        if self.pesticides:
            yield from self._pem(f"PEM{number}", self.tick(), "AnalysisBatch", batch.breakdown)
        yield from self._verify(f"CCV{number}", CCV, batch.biases["opening"], self.method.opening_limit)

    def close(self, batch: Batch) -> Iterator[Node | Sample]:
        yield self._blank(f"IB{batch.number}-END")
        name = f"CCV{batch.number}-END"
        yield from self._verify(name, CCV, batch.biases["closing"], self.method.closing_limit)

    def measure(
        self, sample: Sample, amounts: dict[Compound, float], column: int, noise: Noise
    ) -> tuple[dict[Compound, Reading], list[Node]]:
        readings = {}
        for compound, amount in amounts.items():
            seen = noise.around(amount, 0.025) * (sample.second_column.get(compound.name, 1) if column else 1)
            readings[compound] = self._read(compound, seen, column, noise)
        return readings, []

    def _blank(self, name: str) -> Sample:
        return Sample(name, "Instrument_Blank", self.method.preparation.aliquot)

    def _retention(self, compound: Compound, column: int, peak: int) -> float:
        # Toxaphene's peaks fall midway between the single pesticides.
        spacing = 0.6 if self.pesticides else 0.21
        return round((compound.retention + spacing * peak) * (1.08 if column else 1), 2)

    def _peaks(self, compound: Compound, column: int, areas: list[int], noise: Noise) -> list[Node]:
        peaks = []
        for index, area in enumerate(areas):
            centre = self._retention(compound, column, index)
            fields = {"PeakID": str(index + 1), "Response": str(area)}
            fields |= minutes(centre + noise.between(-0.004, 0.004))
            peaks.append(Node("Peak", fields | _window("RetentionTime", centre, compound.window)))
        return peaks

    def _read(self, compound: Compound, amount: float, column: int, noise: Noise) -> Reading:
        factors = self.mean_cf[compound, column]
        pattern = 0.04 if compound.peaks > 1 else 0
        areas = [round(noise.around(amount, pattern) * factor) for factor in factors]
        found = tuple(area / factor for area, factor in zip(areas, factors, strict=True))
        return Reading(mean(found), self._peaks(compound, column, areas, noise), found)

    def _found(
        self, compound: Compound, added: float, share: float, column: int, noise: Noise
    ) -> tuple[Node, float]:
        """A compound of a check standard, reported as the amount found."""
        reading = self._read(compound, added * share, column, noise)
        fields = compound.identity(self.role(compound)) | {"ResultType": "="}
        fields |= nanograms("Result", significant(reading.amount, 3))
        fields |= nanograms("ExpectedResult", exact(added))
        return Node("Analyte", fields, reading.peaks), reading.amount

    def _standard(
        self,
        compound: Compound,
        amount: float,
        bias: float,
        column: int,
        noise: Noise,
        source: str = "PRIMARY",
    ) -> tuple[Node, list[float]]:
        """A compound of a calibration standard, and the calibration factor of each of its peaks."""
        areas = [round(noise.around(cf, 0.06) * bias * amount) for cf in self.true_cf[compound, column]]
        peaks = self._peaks(compound, column, areas, noise)
        factors = [area / amount for area in areas]
        for peak, factor in zip(peaks, factors, strict=True):
            peak["CalibrationFactor"] = fixed(factor, 0)
            if self.pesticides and compound.peaks == 1 and amount == compound.mid:
                _resolve(peak, noise.between(92, 100), RESOLUTION_LIMITS[column])
        fields = compound.identity(self.role(compound)) | {"ResultType": "=", "LotNumber": f"{source}-26"}
        return Node("Analyte", fields | nanograms("ExpectedResult", exact(amount)), peaks), factors

    def _curves(self, mixture: str) -> Iterator[Node]:
        name = f"ICAL{self.calibration.number}" + ("" if mixture == self.main else f"-{mixture}")
        moments = [self.tick() for _ in range(5 if mixture in self.five_point else 1)]
        for column in (0, 1):
            noise = self.noise(name, column)
            group = {"AnalysisGroupID": self.file_id(f"CURVE{self.calibration.number}-{mixture}", column)}
            analyses = [self.analysis(f"{name}-{n}", moment, column) for n, moment in enumerate(moments, 1)]
            summary = Node("AnalysisGroup", group | {"AnalysisType": "Initial_Calibration"})
            for compound in self.mixtures[mixture]:
                points = []
                for level, analysis in enumerate(analyses):
                    bias = SCATTER[level] if compound.name in self.calibration.scattered else 1
                    analyte, factors = self._standard(compound, compound.levels[level], bias, column, noise)
                    analysis.fields |= group
                    analysis.children.append(analyte)
                    points.append(factors)
                summary.children.append(self._curve(compound, column, list(zip(*points, strict=True))))
            nodes = [*analyses, summary]
            yield self.instrument_qc(self.file_id(name, column), "Initial_Calibration", "RunBatch", nodes)

    def _curve(self, compound: Compound, column: int, by_peak: list[tuple[float, ...]]) -> Node:
        self.mean_cf[compound, column] = [mean(factors) for factors in by_peak]
        analyte = Node("Analyte", compound.identity(self.role(compound)) | {"ResultType": "="})
        for index, factors in enumerate(by_peak):
            centre = self._retention(compound, column, index)
            fields = {"PeakID": str(index + 1), "CalibrationType": "Average_Calibration_Factor"}
            fields["MeanCalibrationFactor"] = fixed(mean(factors), 0)
            if len(factors) > 1:
                fields["PercentRSD"] = fixed(percent_rsd(factors), 1)
                fields |= limits("PercentRSD", None, compound.max_rsd)
            fields |= {"MeanRetentionTime": fixed(centre, 2), "MeanRetentionTimeUnits": "Minutes"}
            analyte.children.append(
                Node("Peak", fields | _window("MeanRetentionTime", centre, compound.window))
            )
        return analyte

    def _verify(self, stem: str, qc_type: str, biases: dict[str, float], limit: float) -> Iterator[Node]:
        linkage, source = ("AnalysisBatch", "PRIMARY") if qc_type == CCV else ("RunBatch", "SECOND")
        for mixture in self.five_point:
            name = stem if mixture == self.main else f"{stem}-{mixture}"
            moment = self.tick()
            for column in (0, 1):
                noise = self.noise(name, column)
                analysis = self.analysis(name, moment, column)
                for compound in self.mixtures[mixture]:
                    bias = biases.get(compound.name, 1)
                    analyte, factors = self._standard(compound, compound.mid, bias, column, noise, source)
                    means = self.mean_cf[compound, column]
                    for peak, factor, centre in zip(analyte.children, factors, means, strict=True):
                        peak["PercentDifference"] = fixed(100 * (factor - centre) / centre, 1)
                        peak.fields |= limits("PercentDifference", -limit, limit)
                    analysis.children.append(analyte)
                yield self.instrument_qc(self.file_id(name, column), qc_type, linkage, [analysis])

    def _resolution_check(self, name: str, moment: datetime) -> Iterator[Node]:
        for column in (0, 1):
            noise = self.noise(name, column)
            analysis = self.analysis(name, moment, column)
            for compound in self.mixtures[self.main]:
                analyte, _ = self._found(compound, compound.levels[1], noise.around(1, 0.05), column, noise)
                merged = 0.4 if compound.name in self.calibration.unresolved else 1
                _resolve(analyte.children[0], merged * noise.between(92, 100), RESOLUTION_LIMITS[column])
                analysis.children.append(analyte)
            qc_type = "Instrument_Performance_Check_Resolution"
            yield self.instrument_qc(self.file_id(name, column), qc_type, "RunBatch", [analysis])

    def _pem(self, name: str, moment: datetime, linkage: str, breakdown: dict[str, float]) -> Iterator[Node]:
        members = {compound.name: compound for compound in self.mixtures[self.main]}
        for column in (0, 1):
            noise = self.noise(name, column)
            analysis = self.analysis(name, moment, column)
            for member, added in (
                PEM | {surrogate.name: 0.02 for surrogate in self.method.surrogates}
            ).items():
                lost = breakdown.get(member, noise.between(2, 5)) / 100 if member in PRODUCTS else 0
                share = noise.between(1.04, 1.08) - lost
                analyte, found = self._found(members[member], added, share, column, noise)
                analyte["PercentDifference"] = fixed(100 * (found - added) / added, 1)
                analyte.fields |= limits("PercentDifference", -25, 25)
                _resolve(analyte.children[0], noise.between(95, 100), 90)
                analysis.children.append(analyte)
                if member in PRODUCTS:
                    products = [
                        self._found(members[p], added, lost / 2, column, noise) for p in PRODUCTS[member]
                    ]
                    for product, _ in products:
                        del product["ExpectedResult"], product["ExpectedResultUnits"]
                        analysis.children.append(product)
                    analyte["PercentBreakdown"] = fixed(100 * (products[0][1] + products[1][1]) / added, 1)
                    analyte.fields |= limits("PercentBreakdown", None, self.method.breakdown_limit)
            yield self.instrument_qc(
                self.file_id(name, column), "Instrument_Performance_Check_PEM", linkage, [analysis]
            )


def _window(figure: str, centre: float, width: float) -> dict[str, str]:
    return {f"{figure}LimitLow": fixed(centre - width, 2), f"{figure}LimitHigh": fixed(centre + width, 2)}


def _resolve(peak: Node, resolution: float, limit: float) -> None:
    peak.fields |= {"Resolution": fixed(resolution, 1)} | limits("Resolution", limit, None)
