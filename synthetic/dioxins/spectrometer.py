"""A high-resolution instrument with one column: it turns amounts into peaks, and peaks back into amounts."""

from collections.abc import Iterator, Mapping
from datetime import datetime, timedelta

from synthetic.dioxins.compounds import BY_NAME, HOMOLOGUES, WINDOW_MIXTURE, Compound
from synthetic.figures import exact, fixed, limits, mean, percent_rsd, significant, stamp
from synthetic.noise import Noise
from synthetic.order import Order
from synthetic.simulation.instrument import LAB_ID, minutes
from synthetic.tree import Fields, Node

METHOD = "1613B"
LEVELS = (0.05, 0.2, 1, 4, 20)  # of the middle standard
AREA_PER_HEIGHT = 5
_RUN_TIME = timedelta(minutes=28)
_SCATTER = (0.6, 1.4, 1.0, 0.6, 1.4)
Amounts = Mapping[Compound, float]


class Spectrometer:
    def __init__(self, order: Order, column: str, compounds: list[Compound]) -> None:
        self.order, self.column, self.compounds = order, column, compounds
        self.suffix = "" if column == "DB-5" else "-C"
        self.clock = datetime(2026, 3, 1, 8)
        self.links = {"RunBatch": f"ICAL1-1{self.suffix}"}
        noise = self.noise("sensitivity")
        self.sensitivity = {each: noise.between(18_000, 22_000) for each in compounds}
        self.means: dict[Compound, float] = {}

    def noise(self, *key: str) -> Noise:
        return Noise(self.order.seed, self.column, *key)

    def analysis(self, name: str) -> Node:
        moment, self.clock = self.clock, self.clock + _RUN_TIME
        fields = {
            "LabAnalysisID": name + self.suffix,
            "LabFileID": name + self.suffix,
            "LabID": LAB_ID,
            "AnalysisType": "Initial",
            "ClientMethodID": METHOD,
            "InstrumentID": "HRMS2" if self.suffix else "HRMS1",
            "Column": self.column,
            "AnalyzedDate": stamp(moment),
        }
        return Node("Analysis", fields | self.links)

    def areas(self, name: str, amounts: Amounts) -> dict[Compound, float]:
        noise = self.noise("areas", name)
        injected = noise.around(1, 0.1)
        scatter = {each: noise.around(1, 0.02) for each in self.compounds}
        return {
            each: injected * self.sensitivity[each] * amounts.get(each, 0) * scatter[each] for each in scatter
        }

    def relative(self, compound: Compound, areas: Amounts) -> float:
        """Its area over that of its standards, times their level in the calibration."""
        standards = [BY_NAME[name] for name in compound.against]
        return areas[compound] * standards[0].mid / mean([areas[each] for each in standards])

    def noise_height(self, name: str, compound: Compound) -> float:
        return round(self.noise("baseline", name, compound.name).between(40, 80))

    def peaks(self, name: str, compound: Compound, area: float, ratio: float | None = None) -> list[Node]:
        baseline = self.noise_height(name, compound)
        ratio = ratio or self.noise("ratio", name, compound.name).around(compound.ratio, 0.04)
        shares = [ratio / (1 + ratio), 1 / (1 + ratio)] if len(compound.masses) == 2 else [1]
        peaks = []
        for mass, share in zip(compound.masses, shares, strict=True):
            height = area * share / AREA_PER_HEIGHT if area else baseline
            peak = Node("Peak", {"PeakID": mass})
            if area:
                peak.fields |= minutes(compound.retention * (0.8 if self.suffix else 1))
                peak.fields |= {"Response": fixed(area * share, 0), "ResponseType": "Peak_Area"}
                peak["SignalToNoiseRatio"] = significant(height / baseline, 3)
            if (
                self.order.stage == "3"
                and not name.startswith(("ICAL", "CCV"))
                and compound.role != "Internal_Standard"
            ):
                fields = {"PeakReplicateID": "1", "Response": fixed(height, 0), "ResponseType": "Peak_Height"}
                peak.children.append(Node("PeakReplicate", fields))
            peaks.append(peak)
        if area and len(peaks) == 2:
            peaks[0]["PeakRatio"] = fixed(ratio, 2)
        peaks[0].children[:0] = [
            Node("PeakComparison", BY_NAME[each].identity()) for each in compound.against
        ]
        return peaks

    def ether_channel(self, furan: Compound, signal_to_noise: float) -> Node:
        name = {"T": "Hx", "Pe": "Hp", "Hx": "O", "Hp": "N", "O": "D"}[furan.homologue[:-3]] + "CDPE"
        peak = {
            "PeakID": HOMOLOGUES[furan.homologue][4],
            **minutes(furan.retention * (0.8 if self.suffix else 1)),
        }
        fields = {
            "ClientAnalyteID": f"{name} at {furan.retention}",
            "AnalyteName": name,
            "AnalyteType": "Monitor",
        }
        channel = Node("Peak", peak | {"SignalToNoiseRatio": fixed(signal_to_noise, 1)})
        return Node("Analyte", fields | {"ResultType": "="}, [channel])

    def calibrate(self, scattered: Compound | None) -> Node:
        group = {"AnalysisGroupID": f"CURVE1{self.suffix}"}
        analyses, points = [], []
        for number, (level, bias) in enumerate(zip(LEVELS, _SCATTER, strict=True), 1):
            amounts = {each: each.mid * (level if each.role == "Target" else 1) for each in self.compounds}
            analysis, factors = self._standard(f"ICAL1-{number}", amounts, {scattered: bias})
            analysis.fields |= group
            analyses.append(analysis)
            points.append(factors)
        summary = Node("AnalysisGroup", group | {"AnalysisType": "Initial_Calibration"})
        for compound in points[0]:
            own = [point[compound] for point in points]
            self.means[compound] = mean(own)
            fields = {
                "PeakID": compound.masses[0],
                "CalibrationType": "Average_Relative_Response_Factor",
                "MeanRRF": fixed(mean(own), 4),
                "PercentRSD": fixed(percent_rsd(own), 1),
            } | limits("PercentRSD", None, 20 if compound.role == "Target" else 35)
            summary.children.append(_analyte(compound, {}, [Node("Peak", fields)]))
        return self._qc("ICAL1", "Initial_Calibration", [*analyses, summary], "RunBatch")

    def open(
        self, number: int, day: datetime, valley: float, biases: Mapping[Compound | None, float]
    ) -> Iterator[Node]:
        """The start of 12 hours: resolving power, the isomer and window mixture, and the verification."""
        self.clock = day
        self.links["AnalysisBatch"] = f"TUNE{number}{self.suffix}"
        power = {"PeakID": "380.9760", "Resolution": fixed(self.noise("power").between(10_500, 12_000), 0)}
        tune = self.analysis(f"TUNE{number}")
        pfk = {"ClientAnalyteID": "PFK", "AnalyteType": "Instrument_Performance", "ResultType": "="}
        tune.children.append(Node("Analyte", pfk, [Node("Peak", power)]))
        yield self._qc(f"TUNE{number}", "Instrument_Performance_Check_Tune", [tune])

        test = self.analysis(f"RESC{number}")
        resolved = BY_NAME["2,3,7,8-TCDF" if self.suffix else "2,3,7,8-TCDD"]
        peak = {
            "PeakID": resolved.masses[0],
            "PercentValley": fixed(valley, 0),
            "PercentValleyLimitHigh": "25",
        }
        test.children.append(_analyte(resolved, {}, [Node("Peak", peak)]))
        for name, retention in () if self.suffix else WINDOW_MIXTURE.items():
            isomer = Compound(name, "", "Monitor", retention, 10)
            test.children.append(_analyte(isomer, {}, [Node("Peak", {"PeakID": "1", **minutes(retention)})]))
        yield self._qc(f"RESC{number}", "Instrument_Performance_Check_Resolution", [test])

        analysis, factors = self._standard(
            f"CCV{number}", {each: each.mid for each in self.compounds}, biases
        )
        for analyte, compound in zip(analysis.children, self.compounds, strict=True):
            if compound in factors:
                found = compound.mid * factors[compound] / self.means[compound]
                analyte.fields |= {"Result": significant(found, 3), "ResultUnits": "ng/mL"}
        yield self._qc(f"CCV{number}", "Continuing_Calibration_Verification", [analysis])

    def _standard(
        self, name: str, amounts: Amounts, biases: Mapping[Compound | None, float]
    ) -> tuple[Node, dict[Compound, float]]:
        areas = self.areas(name, {each: amount * biases.get(each, 1) for each, amount in amounts.items()})
        analysis, factors = self.analysis(name), {}
        for compound, amount in amounts.items():
            peaks = self.peaks(name, compound, areas[compound])
            if compound.against:
                factors[compound] = self.relative(compound, areas) / amount
                peaks[0]["RRF"] = fixed(factors[compound], 4)
            fields = {"ExpectedResult": exact(amount), "ExpectedResultUnits": "ng/mL"}
            analysis.children.append(_analyte(compound, fields, peaks))
        return analysis, factors

    def _qc(self, name: str, qc_type: str, children: list[Node], linkage: str = "AnalysisBatch") -> Node:
        fields = {"LabInstrumentQCID": name + self.suffix, "QCType": qc_type, "QCLinkage": linkage}
        return Node("InstrumentQC", fields | {"ClientMethodID": METHOD, "LabID": LAB_ID}, children)


def _analyte(compound: Compound, fields: Fields, peaks: list[Node]) -> Node:
    return Node("Analyte", compound.identity(compound.role) | {"ResultType": "="} | fields, peaks)
