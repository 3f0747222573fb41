"""Metals and PFAS: methods whose samples run between two calibration checks, and whose standards are recoveries."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import groupby

from synthetic.bracketed.instrument import Instrument
from synthetic.bracketed.methods import BRACKETED_METHODS, Compound
from synthetic.bracketed.plan import Plan, Sample, make_plan
from synthetic.figures import exact, fixed, limits, rpd, significant, stamp
from synthetic.noise import Noise
from synthetic.order import Order
from synthetic.simulation.instrument import LAB_ID
from synthetic.simulation.package import Package, header
from synthetic.simulation.stages import at_stage
from synthetic.tree import Fields, Node

__all__ = ["BRACKETED_METHODS", "simulate_bracketed"]

_PREPARED = datetime(2026, 3, 4, 9)
_CATEGORIES = {
    "Method_Blank": "Blank",
    "Laboratory_Control_Sample": "Blank_Spike",
    "Matrix_Spike": "Spike",
    "Matrix_Spike_Duplicate": "Spike_Duplicate",
}
_DETECTION_SHARE = 0.25  # of the quantitation limit


def simulate_bracketed(order: Order) -> Package:
    plan = make_plan(order)
    staged = (at_stage(node, order.stage) for node in _work(plan))
    return Package(header(order), (node for node in staged if node is not None), plan.planted)


def _work(plan: Plan) -> Iterator[Node]:
    instrument = Instrument(plan)
    yield from instrument.calibrate()
    yield from instrument.verify()
    for _, samples in groupby(plan.samples, lambda sample: sample.bracket):
        for sample in samples:
            yield _record(plan, sample, instrument)
        yield from instrument.verify()


def _record(plan: Plan, sample: Sample, instrument: Instrument) -> Node:
    method, from_site = plan.method, sample.qc_type == "Field_Sample"
    analysis = instrument.analysis(sample.id)
    analysis.fields |= {"DilutionFactor": "1.0", "ResultBasis": plan.basis}
    analysis.children.append(_preparation(plan, sample))
    results = []
    for target in plan.targets:
        fields = _result(plan, sample, target)
        results.append(Node("ReportedResult", fields | {"LabAnalysisID": analysis["LabAnalysisID"]}))
        if "Result" in fields and method.labeled:
            peaks = instrument.peaks(sample.id, target, sample.amounts[target], sample.ratios.get(target, 1))
            analysis.children.append(Node("Analyte", target.identity("Target") | {"ResultType": "="}, peaks))
    analysis.children += [_standard(plan, sample, each, instrument) for each in plan.standards]
    fields = {
        "ClientSampleID": sample.id,
        "LabSampleID": f"L-{sample.id}",
        "LabID": LAB_ID,
        "ClientMethodID": method.name,
        "MatrixID": plan.order.matrix.title(),
        "QCType": sample.qc_type,
        "LabReportingBatch": plan.order.sdg,
    }
    if not from_site:
        fields |= {"QCCategory": _CATEGORIES[sample.qc_type], "QCLinkage": "PreparationBatch"}
        fields |= {"OriginalClientSampleID": sample.parent.id} if sample.parent else {}
        return Node("SamplePlusMethod", fields, [*results, analysis])
    collected = _PREPARED - timedelta(days=sample.waited)
    fields |= {"CollectedDate": stamp(collected), "LabReceiptDate": stamp(collected + timedelta(days=1))}
    measured = {"Temperature": "3.5"} | ({"Percent_Solids": "82.0"} if plan.solid else {})
    if method.acid and not plan.solid:
        fields["Preservative"], measured["pH"] = method.acid, "1.5"
    conditions = [
        Node("Characteristic", {"CharacteristicType": name, "CharacteristicValue": value})
        for name, value in measured.items()
    ]
    return Node("SamplePlusMethod", fields, [*conditions, *results, analysis])


def _result(plan: Plan, sample: Sample, target: Compound) -> Fields:
    scale, units = plan.scale, plan.units
    ql, found, added = (
        target.ql * scale,
        sample.amounts.get(target, 0) * scale,
        sample.spike * target.ql * scale,
    )
    fields = target.identity("Spike" if added else "Target") | {
        "ResultUnits": units,
        "DetectionLimit": significant(_DETECTION_SHARE * ql, 2),
        "DetectionLimitUnits": units,
        "QuantitationLimit": significant(ql, 2),
        "QuantitationLimitUnits": units,
    }
    if not found:
        return fields | {"ResultType": "Not_Detected", "LabQualifiers": "U"}
    fields |= {"ResultType": "=", "Result": significant(found, 3)}
    if added:
        native = sample.parent.amounts.get(target, 0) * scale if sample.parent else 0
        fields |= {"ExpectedResult": significant(added, 3), "ExpectedResultUnits": units}
        fields |= {"PercentRecovery": fixed(100 * (found - native) / added, 0)}
        fields |= limits("PercentRecovery", *((75, 125) if sample.parent else (80, 120)))
    if sample.partner:
        difference = rpd(sample.amounts[target], sample.partner.amounts[target])
        fields |= {"RPD": fixed(difference, 1), "RPDLimitHigh": "20"}
    return fields


def _standard(plan: Plan, sample: Sample, standard: Compound, instrument: Instrument) -> Node:
    """A label's recovery, or an internal standard's response in percent of the calibration's."""
    usual = Noise(plan.order.seed, "standard", sample.id, standard.name).between(78, 108)
    percent = sample.recoveries.get(standard, usual)
    fields = standard.identity(standard.role) | {"ResultType": "=", "PercentRecovery": fixed(percent, 0)}
    if standard.role == "Surrogate":
        fields |= {"ExpectedResult": "10.0", "ExpectedResultUnits": "ng", "ResultUnits": "ng"}
        fields |= {"Result": significant(percent / 10, 3)} | limits("PercentRecovery", 50, 130)
    else:
        fields |= limits("PercentRecovery", *plan.method.standard_limits)
    return Node("Analyte", fields, instrument.peaks(sample.id, standard, percent / 100))


def _preparation(plan: Plan, sample: Sample) -> Node:
    amount, units = plan.method.portions[plan.solid].split()
    fields = {
        "PreparationPlusCleanupType": "Preparation",
        "ClientMethodID": plan.method.preparations[plan.solid],
        "LabID": LAB_ID,
        "PreparationBatch": f"PREP{sample.batch}",
        "PreparedDate": stamp(_PREPARED),
        "AliquotAmount": exact(float(amount)),
        "AliquotAmountUnits": units,
    }
    return Node("PreparationPlusCleanup", fields)
