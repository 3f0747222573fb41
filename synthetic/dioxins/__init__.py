"""Method 1613B: isotope dilution on a DB-5 column, with 2,3,7,8-TCDF confirmed on a DB-225."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import groupby

from synthetic.dioxins.compounds import BY_NAME, CLEANUP, EARLY, LATE, Compound
from synthetic.dioxins.plan import Plan, Sample, make_plan
from synthetic.dioxins.spectrometer import AREA_PER_HEIGHT, LEVELS, METHOD, Spectrometer
from synthetic.figures import exact, fixed, limits, significant, stamp
from synthetic.noise import Noise
from synthetic.order import Order
from synthetic.simulation.instrument import LAB_ID
from synthetic.simulation.package import Package, header
from synthetic.simulation.stages import at_stage
from synthetic.tree import Fields, Node

_EXTRACT = 0.02  # mL
_COLLECTED = datetime(2026, 3, 2, 9)
_TCDF = BY_NAME["2,3,7,8-TCDF"]
# The laboratory's own, which lie within the method's for every compound.
_LABEL_LIMITS, _OPR_LIMITS = limits("PercentRecovery", 45, 120), limits("PercentRecovery", 85, 120)
_CATEGORIES = {"Method_Blank": "Blank", "Laboratory_Control_Sample": "Blank_Spike"}


def simulate_dioxins(order: Order) -> Package:
    plan = make_plan(order)
    staged = (at_stage(node, order.stage) for node in _work(plan))
    return Package(header(order), (node for node in staged if node is not None), plan.planted)


def _work(plan: Plan) -> Iterator[Node]:
    columns = [Spectrometer(plan.order, "DB-5", [*plan.natives, *plan.labels, CLEANUP, EARLY, LATE])]
    if _TCDF in plan.natives:
        columns.append(Spectrometer(plan.order, "DB-225", [_TCDF, BY_NAME[_TCDF.against[0]], EARLY]))
    for column in columns:
        yield column.calibrate(plan.scattered)
    for number, samples in groupby(plan.samples, lambda sample: sample.batch):
        for column in columns:
            day = _COLLECTED + timedelta(days=5 + (number - 1) % 30)
            yield from column.open(
                number, day, column.noise("valley").between(8, 18), plan.verification_biases
            )
        for sample in samples:
            yield _Extract(plan, sample).record(columns)


class _Extract:
    """One sample, from its bottle to its reported results."""

    def __init__(self, plan: Plan, sample: Sample) -> None:
        self.plan, self.sample = plan, sample
        noise = Noise(plan.order.seed, "extract", sample.id)
        self.solid, self.from_site = plan.order.matrix == "soil", sample.qc_type == "Field_Sample"
        self.solids = round(noise.between(65, 90), 1) if self.solid and self.from_site else 100
        self.portion = round(1000 / self.solids, 2) if self.solid else 1000
        self.units = "ng/kg" if self.solid else "pg/L"
        # From ng/mL in the extract: a nanogram is 1,000 pg, which is spread over litres or dry grams.
        self.scale = (
            _EXTRACT * 1000 / (self.portion * self.solids / 100 if self.solid else self.portion / 1000)
        )
        kept = {each: noise.between(0.65, 0.95) for each in (*plan.labels, CLEANUP)}
        kept |= {each: percent / 100 for each, percent in sample.recoveries.items()}
        self.amounts: dict[Compound, float] = {each: each.mid * share for each, share in kept.items()}
        self.amounts |= {EARLY: EARLY.mid, LATE: LATE.mid}
        for native, amount in sample.amounts.items():
            self.amounts[native] = (
                amount * sum(kept[BY_NAME[name]] for name in native.against) / len(native.against)
            )

    def record(self, columns: list[Spectrometer]) -> Node:
        analysis, results = self._inject(columns[0])
        analyses = [analysis]
        if self.from_site and _TCDF in self.sample.amounts:
            second, _ = self._inject(columns[1])
            second["AnalysisType"] = "Confirmation"
            analysis["ConfirmationAnalysisID"] = second["LabAnalysisID"]
            analyses.append(second)
        spiked = self.sample.qc_type == "Laboratory_Control_Sample"
        rows = [*results.values(), *(() if spiked else self._totals(results))]
        node = self._description()
        node.children += [
            Node("ReportedResult", row | {"LabAnalysisID": analysis["LabAnalysisID"]}) for row in rows
        ]
        node.children += analyses
        return node

    def _inject(self, column: Spectrometer) -> tuple[Node, dict[Compound, Fields]]:
        name = self.sample.id
        areas, analysis, results = column.areas(name, self.amounts), column.analysis(name), {}
        analysis.fields |= {"DilutionFactor": "1.0"} | ({"ResultBasis": "Dry"} if self.solid else {})
        analysis.children.append(self._preparation())
        for compound in column.compounds:
            ratio = 1.4 * compound.ratio if compound is self.sample.bad_ratio else None
            fields = compound.identity(compound.role) | {"ResultType": "="}
            if compound.role == "Target":
                fields = results[compound] = self._result(column, compound, areas)
            else:
                fields |= {"ExpectedResult": exact(compound.mid * _EXTRACT), "ExpectedResultUnits": "ng"}
            if compound.role == "Surrogate":
                found = column.relative(compound, areas) / column.means[compound]
                fields |= {"Result": significant(found * _EXTRACT, 3), "ResultUnits": "ng"}
                fields |= {"PercentRecovery": fixed(100 * found / compound.mid, 0)} | _LABEL_LIMITS
            analysis.children.append(
                Node("Analyte", dict(fields), column.peaks(name, compound, areas[compound], ratio))
            )
            if (
                compound in self.sample.amounts
                and compound.name.endswith("F")
                and self.plan.order.stage in ("2b", "3")
            ):
                analysis.children.append(
                    column.ether_channel(compound, 12 if compound is self.sample.ether else 1)
                )
        return analysis, results

    def _result(self, column: Spectrometer, native: Compound, areas: dict[Compound, float]) -> Fields:
        def concentration(area: float) -> float:
            return column.relative(native, areas | {native: area}) / column.means[native] * self.scale

        spiked = self.sample.qc_type == "Laboratory_Control_Sample"
        noise_area = 2 * column.noise_height(self.sample.id, native) * AREA_PER_HEIGHT
        fields = native.identity("Spike" if spiked else "Target") | {
            "ResultUnits": self.units,
            "DetectionLimit": significant(concentration(2.5 * noise_area), 2),
            "DetectionLimitType": "EDL",
            "DetectionLimitUnits": self.units,
            "QuantitationLimit": significant(native.mid * LEVELS[0] * self.scale, 2),
            "QuantitationLimitType": "ML_sa",
            "QuantitationLimitUnits": self.units,
        }
        if not areas[native]:
            return fields | {"ResultType": "Not_Detected", "LabQualifiers": "U"}
        found, added = concentration(areas[native]), native.mid * self.scale
        fields |= {"ResultType": "=", "Result": significant(found, 3)}
        if spiked:
            fields |= {"ExpectedResult": significant(added, 3), "ExpectedResultUnits": self.units}
            fields |= {"PercentRecovery": fixed(100 * found / added, 0)} | _OPR_LIMITS
        return fields

    def _totals(self, results: dict[Compound, Fields]) -> Iterator[Fields]:
        """Other isomers add half as much again as the 2,3,7,8-substituted congeners hold."""
        for homologue, cas in self.plan.totals.items():
            own = [fields for native, fields in results.items() if native.homologue == homologue]
            limits = {name: text for name, text in own[0].items() if "Limit" in name or name == "ResultUnits"}
            fields = Compound(f"Total {homologue}", cas, "Target", 0, 0).identity("Target") | limits
            if found := sum(float(each.get("Result", 0)) for each in own):
                yield fields | {"ResultType": "=", "Result": significant(1.5 * found, 3)}
            else:
                yield fields | {"ResultType": "Not_Detected", "LabQualifiers": "U"}

    def _preparation(self) -> Node:
        fields = {
            "PreparationPlusCleanupType": "Preparation",
            "ClientMethodID": METHOD,
            "LabID": LAB_ID,
            "PreparationBatch": f"PREP{self.sample.batch}",
            "PreparedDate": stamp(_COLLECTED + timedelta(days=3)),
            "AliquotAmount": exact(self.portion),
            "AliquotAmountUnits": "g" if self.solid else "mL",
            "FinalAmount": exact(1000 * _EXTRACT),
            "FinalAmountUnits": "uL",
        }
        return Node("PreparationPlusCleanup", fields)

    def _description(self) -> Node:
        sample = self.sample
        fields = {
            "ClientSampleID": sample.id,
            "LabSampleID": f"L-{sample.id}",
            "LabID": LAB_ID,
            "ClientMethodID": METHOD,
            "MatrixID": self.plan.order.matrix.title(),
            "QCType": sample.qc_type,
            "LabReportingBatch": self.plan.order.sdg,
        }
        if not self.from_site:
            linkage = {"QCCategory": _CATEGORIES[sample.qc_type], "QCLinkage": "PreparationBatch"}
            return Node("SamplePlusMethod", fields | linkage)
        fields |= {
            "CollectedDate": stamp(_COLLECTED),
            "LabReceiptDate": stamp(_COLLECTED + timedelta(days=1)),
        }
        measured = {"Temperature": "3.5"} | ({"Percent_Solids": exact(self.solids)} if self.solid else {})
        conditions = [
            Node("Characteristic", {"CharacteristicType": name, "CharacteristicValue": value})
            for name, value in measured.items()
        ]
        return Node("SamplePlusMethod", fields, conditions)
