"""An LC/MS/MS or an ICP-MS through one run: its calibration, and a check after every ten samples."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from synthetic.bracketed.methods import Compound
from synthetic.bracketed.plan import MID_LEVEL, Plan
from synthetic.figures import exact, fixed, limits, mean, percent_rsd, significant, stamp
from synthetic.noise import Noise
from synthetic.simulation.instrument import LAB_ID, minutes
from synthetic.tree import Fields, Node

_LEVELS = (1, 2, 5, MID_LEVEL, 50, 100)  # times the quantitation limit
_RUN_TIME = timedelta(minutes=12)
_STANDARD_AREA, _STANDARD_AMOUNT = 400_000, 50


class Instrument:
    def __init__(self, plan: Plan) -> None:
        self.plan, self.method, self.units = plan, plan.method, plan.method.units[0]
        self.clock, self.checks = datetime(2026, 3, 5, 7), 0
        self.links = {"RunBatch": "ICAL1-1"}

    def noise(self, *key: str) -> Noise:
        return Noise(self.plan.order.seed, "instrument", *key)

    def analysis(self, name: str) -> Node:
        moment, self.clock = self.clock, self.clock + _RUN_TIME
        fields = {
            "LabAnalysisID": name,
            "LabFileID": name,
            "LabID": LAB_ID,
            "AnalysisType": "Initial",
            "ClientMethodID": self.method.name,
            "InstrumentID": "LCMS1" if self.method.labeled else "ICPMS1",
            "AnalyzedDate": stamp(moment),
        }
        return Node("Analysis", fields | self.links)

    def _area(self, name: str, compound: Compound, amount: float) -> float:
        """A standard's amount is in shares of the usual one."""
        if compound.role != "Target":
            return _STANDARD_AREA * amount
        factor = self.noise("factor", compound.name).between(0.6, 1.4)
        return self.noise(name, compound.name).around(
            factor * amount * _STANDARD_AREA / _STANDARD_AMOUNT, 0.02
        )

    def peaks(self, name: str, compound: Compound, amount: float, skew: float = 1) -> list[Node]:
        area = self._area(name, compound, amount)
        usual = self.noise("ratio", compound.name).between(1.8, 6)
        ratio = self.noise("ratio", name, compound.name).around(usual * skew, 0.08)
        peaks = []
        for ion, share in zip(compound.ions, (1, 1 / ratio), strict=False):
            peak = Node("Peak", {"PeakID": ion, "Response": fixed(area * share, 0)})
            if self.method.labeled:
                peak.fields |= minutes(compound.retention) | {
                    "SignalToNoiseRatio": significant(area * share / 90, 3)
                }
            peaks.append(peak)
        if len(peaks) == 2:
            peaks[0]["PeakRatio"] = fixed(ratio, 2)
        peaks[0].children += [
            Node("PeakComparison", self.plan.by_name[each].identity()) for each in compound.against
        ]
        return peaks

    def calibrate(self) -> Iterator[Node]:
        if not self.method.labeled:
            yield self._tune()
        group, analyses = {"AnalysisGroupID": "CURVE1"}, []
        for number, level in enumerate(_LEVELS, 1):
            analyses.append(self._standard(f"ICAL1-{number}", level, {}))
            analyses[-1].fields |= group
        summary = Node("AnalysisGroup", group | {"AnalysisType": "Initial_Calibration"})
        for target in self.plan.targets:
            factors = [
                self._factor(f"ICAL1-{number}", target, level) for number, level in enumerate(_LEVELS, 1)
            ]
            fields = {
                "PeakID": target.ions[0],
                "CalibrationType": "Average_Relative_Response_Factor",
                "MeanRRF": fixed(mean(factors), 4),
                "PercentRSD": fixed(percent_rsd(factors), 1),
            } | limits("PercentRSD", None, 20)
            summary.children.append(_analyte(target, {}, [Node("Peak", fields)]))
        yield self._qc("ICAL1", "Initial_Calibration", [*analyses, summary], "RunBatch")
        if not self.method.labeled:
            yield self._check("ICV1", "Initial_Calibration_Verification", MID_LEVEL, {})
            yield self._blank("ICB1", "Initial_Calibration_Blank")
        yield self._check("LOW1", "Quantitation_Limit_Check_Standard", 1, {})

    def verify(self) -> Iterator[Node]:
        self.checks += 1
        name = self.links["AnalysisBatch"] = f"CCV{self.checks}"
        planted = {
            each: own for (number, each), own in self.plan.check_recoveries.items() if number == self.checks
        }
        yield self._check(name, "Continuing_Calibration_Verification", MID_LEVEL, planted)
        if not self.method.labeled:
            yield self._blank(f"CCB{self.checks}", "Continuing_Calibration_Blank")

    def _factor(self, name: str, target: Compound, level: float, percent: float = 100) -> float:
        amount = level * target.ql
        return self._area(name, target, amount * percent / 100) * _STANDARD_AMOUNT / (_STANDARD_AREA * amount)

    def _standard(self, name: str, level: float, percents: dict[Compound, float]) -> Node:
        analysis = self.analysis(name)
        for target in self.plan.targets:
            amount, percent = level * target.ql, percents.get(target, 100)
            peaks = self.peaks(name, target, amount * percent / 100)
            peaks[0]["RRF"] = fixed(self._factor(name, target, level, percent), 4)
            analysis.children.append(_analyte(target, self._added(amount), peaks))
        for standard in self.plan.standards:
            peaks = self.peaks(name, standard, 1)
            peaks[0].fields |= {"RRF": "1.0000"} if standard.against else {}
            analysis.children.append(_analyte(standard, self._added(_STANDARD_AMOUNT), peaks))
        return analysis

    def _added(self, amount: float) -> Fields:
        return {"ExpectedResult": exact(amount), "ExpectedResultUnits": self.units}

    def _check(self, name: str, qc_type: str, level: float, percents: dict[Compound, float]) -> Node:
        analysis = self._standard(name, level, percents)
        for analyte, target in zip(analysis.children, self.plan.targets, strict=False):
            calibrated = mean([self._factor(f"ICAL1-{n}", target, each) for n, each in enumerate(_LEVELS, 1)])
            share = self._factor(name, target, level, percents.get(target, 100)) / calibrated
            analyte.fields |= {"Result": significant(share * level * target.ql, 4), "ResultUnits": self.units}
            analyte.fields |= {"PercentRecovery": fixed(100 * share, 0)}
            analyte.fields |= limits("PercentRecovery", *self.method.check_limits)
        for analyte in analysis.find_all("Analyte", AnalyteType="Surrogate"):
            analyte.fields |= {"PercentRecovery": "100"} | limits(
                "PercentRecovery", *self.method.check_limits
            )
        return self._qc(name, qc_type, [analysis])

    def _blank(self, name: str, qc_type: str) -> Node:
        analysis = self.analysis(name)
        for target in self.plan.targets:
            fields = {
                "ResultType": "Not_Detected",
                "ResultUnits": self.units,
                "QuantitationLimit": exact(target.ql),
            }
            analysis.children.append(_analyte(target, fields | {"QuantitationLimitUnits": self.units}, []))
        return self._qc(name, qc_type, [analysis])

    def _tune(self) -> Node:
        analysis = self.analysis("TUNE1")
        for element, mass in (("Cobalt", 59), ("Indium", 115), ("Thallium", 205)):
            found = self.noise("tune", element).around(mass, 0.02 / mass)
            peak = Node("Peak", {"PeakID": str(mass), "Mass": fixed(found, 2), "Resolution": "0.72"})
            tuned = Compound(f"{element}-{mass}", role="Instrument_Performance")
            analysis.children.append(_analyte(tuned, {}, [peak]))
        return self._qc("TUNE1", "Instrument_Performance_Check_Tune", [analysis], "RunBatch")

    def _qc(self, name: str, qc_type: str, children: list[Node], linkage: str = "") -> Node:
        linkage = linkage or ("AnalysisBatch" if "AnalysisBatch" in self.links else "RunBatch")
        fields = {"LabInstrumentQCID": name, "QCType": qc_type, "QCLinkage": linkage}
        return Node("InstrumentQC", fields | {"ClientMethodID": self.method.name, "LabID": LAB_ID}, children)


def _analyte(compound: Compound, fields: Fields, peaks: list[Node]) -> Node:
    return Node("Analyte", compound.identity(compound.role) | {"ResultType": "="} | fields, peaks)
