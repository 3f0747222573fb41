"""Cutting a stage 3 node down to what a lower stage carries."""

from synthetic.simulation.plan import FIELD_TYPES
from synthetic.tree import Node

STAGE_3_ELEMENTS = ("IntermediateResult", "IntermediateResultUnits", "Efficiency")
STAGE_2B_ELEMENTS = ("RunBatch", "AnalysisBatchEnd")
STAGE_2A_ELEMENTS = ("QCCategory", "QCLinkage", "AnalysisBatch")


def at_stage(top: Node, stage: str) -> Node | None:
    """This child of the header, cut down in place, or None if the stage has no room for it."""
    if stage == "3":
        return top
    if top.tag == "InstrumentQC" and stage != "2b":
        return None
    if stage == "1" and top.get("QCType") not in FIELD_TYPES:
        return None
    dropped = [*STAGE_3_ELEMENTS]
    dropped += STAGE_2B_ELEMENTS if stage != "2b" else ()
    dropped += STAGE_2A_ELEMENTS if stage == "1" else ()
    for node in top.walk():
        node.children = [child for child in node.children if _kept(child, top, stage)]
        for name in dropped:
            node.fields.pop(name, None)
        if node.tag == "Analyte" and node.get("AnalyteType") != "Internal_Standard":
            for peak in node.children:
                peak.fields.pop("Response", None)
    return top


def _kept(node: Node, top: Node, stage: str) -> bool:
    if stage == "1":
        return node.tag in ("Characteristic", "ReportedResult", "Analysis")
    if node.tag == "Analyte" and top.tag == "SamplePlusMethod":
        if node["AnalyteType"] == "Internal_Standard":
            return stage == "2b"
        return node["ResultType"] != "Not_Detected"
    return node.tag != "Peak" or stage == "2b"
