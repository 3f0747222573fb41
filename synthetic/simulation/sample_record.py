"""The data elements and characteristics that say what a sample is and where it came from."""

from datetime import timedelta

from synthetic.figures import fixed, stamp
from synthetic.simulation.instrument import LAB_ID
from synthetic.simulation.plan import SPIKE_TYPES, Batch, Plan, Sample
from synthetic.tree import Node

CATEGORY_AND_LINKAGE = {
    "Method_Blank": ("Blank", "PreparationBatch"),
    "Instrument_Blank": ("Blank", "AnalysisBatch"),
    "Storage_Blank": ("Blank", "StorageBatch"),
    "Cleanup_Blank": ("Blank", "CleanupBatch"),
    "Leachate_Extraction_Blank": ("Blank", "HandlingBatch"),
    "Field_Blank": ("Blank", "ShippingBatch"),
    "Laboratory_Control_Sample": ("Blank_Spike", "PreparationBatch"),
    "Matrix_Spike": ("Spike", "MethodBatch"),
    "Matrix_Spike_Duplicate": ("Spike_Duplicate", "MethodBatch"),
}


def sample_node(plan: Plan, batch: Batch, sample: Sample) -> Node:
    order, method = plan.order, plan.method
    wipe = order.matrix == "wipe"
    node = Node("SamplePlusMethod")
    node.fields = {
        "ClientSampleID": sample.id,
        "LabSampleID": f"L-{sample.id}",
        "LabID": LAB_ID,
        "ClientMethodID": method.client_id,
        "MatrixID": "Wipe" if wipe else "Soil" if plan.solid else "Water",
        "QCType": sample.qc_type,
        "LabReportingBatch": order.sdg,
    }
    if method.package:
        node["ClientMethodSource"] = "EPA_CLP"
        node["ClientMethodType"] = (
            "GCMS_Internal_Standard" if method.mass_spectrometer else "GCECD_External_Standard"
        )
    if method.preparation.level:
        node["MethodLevel"] = method.preparation.level
    if sample.qc_type in CATEGORY_AND_LINKAGE:
        node["QCCategory"], node["QCLinkage"] = CATEGORY_AND_LINKAGE[sample.qc_type]
    if method.package and sample.qc_type in SPIKE_TYPES:
        node["QCLinkage"] = "LabReportingBatch"
    if method.package and method.fraction == "volatiles" and sample.qc_type == "Method_Blank":
        node["QCLinkage"] = "AnalysisBatch"
    if sample.parent:
        node["OriginalClientSampleID"] = sample.parent.id
    if method.fraction == "volatiles" and (sample.collected or sample.qc_type == "Storage_Blank"):
        node["StorageBatch"] = f"FRIDGE{batch.number}"

    # A spike comes out of its parent's bottle.
    bottle = sample.parent if sample.parent and sample.qc_type in SPIKE_TYPES else sample
    if bottle.collected:
        node["CollectedDate"] = stamp(bottle.collected)
        node["LabReceiptDate"] = stamp(bottle.collected.replace(hour=10, minute=0) + timedelta(days=1))
        node["ShippingBatch"], node["MethodBatch"] = f"SHIP{batch.number}", f"M{batch.number}"
        if method.preparation.preservative:
            node["Preservative"] = method.preparation.preservative
        node.children.append(_characteristic("Temperature", bottle.temperature, "C"))
        if not plan.solid and not wipe:
            node.children.append(_characteristic("pH", bottle.ph))
    if plan.solid:
        node.children.append(_characteristic("Percent_Solids", sample.solids))
    leached = sample.qc_type == "Leachate_Extraction_Blank" or sample.collected
    if order.matrix == "leachate" and leached and sample.qc_type != "Field_Blank":
        fields = {"HandlingType": "TCLP", "ClientMethodID": "1311", "LabID": LAB_ID}
        fields |= {"HandlingBatch": f"TCLP{batch.number}", "HandledDate": stamp(batch.day(2, 14))}
        node.children.append(Node("Handling", fields))
    return node


def _characteristic(kind: str, value: float, unit: str = "") -> Node:
    fields = {"CharacteristicType": kind, "CharacteristicValue": fixed(value, 1)}
    return Node("Characteristic", fields | ({"CharacteristicUnits": unit} if unit else {}))
