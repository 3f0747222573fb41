"""From the bottle to the instrument: the nodes that record it, and the arithmetic that undoes it."""

from datetime import datetime, timedelta

from synthetic.figures import exact, stamp
from synthetic.simulation.instrument import LAB_ID
from synthetic.simulation.plan import Batch, Plan, Sample
from synthetic.tree import Fields, Node

CLEANUP_METHODS = {"GPC": "3640A", "Florisil": "3620C", "Sulfur": "3660B", "Sulfuric_Acid": "3665A"}


def units(plan: Plan) -> str:
    return "ug" if plan.order.matrix == "wipe" else "ug/kg" if plan.solid else "ug/L"


def per_nanogram(plan: Plan, aliquot: float, solids: float) -> float:
    """The result that one nanogram on the column stands for, in an undiluted run.

    No cleanup adds a factor: each one's efficiency is its final volume over its initial volume.
    """
    preparation = plan.method.preparation
    if plan.order.matrix == "wipe":
        return preparation.extract / preparation.injected / 1000
    dry = aliquot * solids / 100
    if not preparation.extract:
        return 1 / dry
    extract = preparation.extract
    if plan.method.fraction == "volatiles":
        extract += (aliquot - dry) * 1000  # the soil's water joins the methanol
    return extract / preparation.injected / dry


def was_prepared(plan: Plan, sample: Sample) -> bool:
    return plan.method.fraction == "volatiles" or sample.qc_type not in ("Instrument_Blank", "Cleanup_Blank")


def preparation_nodes(plan: Plan, batch: Batch, sample: Sample, analyzed: datetime) -> list[Node]:
    cleanups = [cleanup_node(plan, batch, kind) for kind in sample.cleanups]
    if not was_prepared(plan, sample):
        return cleanups
    preparation = plan.method.preparation
    fields = {
        "PreparationPlusCleanupType": "Preparation",
        "PreparationType": preparation.kind,
        "LabID": LAB_ID,
        "ClientMethodID": preparation.method,
        "PreparedDate": stamp(batch.day(3, 9) if preparation.extract else analyzed - timedelta(minutes=15)),
    }
    if sample.qc_type != "Instrument_Blank":
        fields["PreparationBatch"] = f"P{batch.number}"
    if sample.aliquot:
        fields["AliquotAmount"] = f"{sample.aliquot:.2f}" if plan.solid else exact(sample.aliquot)
        fields["AliquotAmountUnits"] = "g" if plan.solid else "mL"
    if preparation.extract:
        fields |= _microlitres("FinalAmount", preparation.extract)
    return [Node("PreparationPlusCleanup", fields), *cleanups]


def cleanup_node(plan: Plan, batch: Batch, kind: str, hour: int = 9) -> Node:
    # Half of an extract is lost in the GPC's loop, so what comes out is taken to half the volume.
    initial, efficiency = (plan.method.preparation.extract, 0.5) if kind == "GPC" else (1000, 1.0)
    fields = {
        "PreparationPlusCleanupType": "Cleanup",
        "CleanupType": kind,
        "LabID": LAB_ID,
        "ClientMethodID": CLEANUP_METHODS[kind],
        "CleanupBatch": f"{kind.upper()}{batch.number}",
        "CleanedUpDate": stamp(
            batch.day(4, hour) + timedelta(minutes=list(CLEANUP_METHODS).index(kind) * 15)
        ),
        **_microlitres("InitialAmount", initial),
        **_microlitres("FinalAmount", initial * efficiency),
        "Efficiency": f"{efficiency:.2f}",
    }
    if kind == "Florisil":
        fields["LotNumber"] = f"FL26-{batch.number:03}"
    return Node("PreparationPlusCleanup", fields)


def _microlitres(name: str, volume: float) -> Fields:
    return {name: exact(volume), f"{name}Units": "uL"}
