"""A whole deliverable in memory."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

from synthetic.expectation import Key, Planted, final_qualifier
from synthetic.simulation.plan import FIELD_TYPES
from synthetic.tree import Node, document, write_document


class Deliverable(Node):
    """The Header node. An `analyte` is a name or a CAS number."""

    planted: Sequence[Planted] = ()

    def write(self, path: str | PathLike[str]) -> Path:
        return write_document(path, self, self.children)

    def to_bytes(self) -> bytes:
        return b"".join(document(self, self.children))

    def sample(self, sample_id: str) -> Node:
        return self.find("SamplePlusMethod", ClientSampleID=sample_id)

    def instrument_qc(self, qc_id: str) -> Node:
        """ICAL1, ICV1, TUNE1, CCV1, CCV1-END, PEM1, RESC1, GPC1 and so on. Two columns add -A and -B."""
        return self.find("InstrumentQC", LabInstrumentQCID=qc_id)

    def result(self, sample_id: str, analyte: str) -> Node:
        return _named(self.sample(sample_id), "ReportedResult", analyte)

    def analyte(self, owner_id: str, analyte: str) -> Node:
        """The first Analyte of this name in a sample or in instrument QC."""
        samples = self.find_all("SamplePlusMethod", ClientSampleID=owner_id)
        return _named(samples[0] if samples else self.instrument_qc(owner_id), "Analyte", analyte)

    def expected_qualifiers(self) -> dict[Key, str]:
        """The final qualifier of every field result, given the planted faults. Later edits are not seen."""
        expected = {}
        for sample in self.children:
            if sample.get("QCType") not in FIELD_TYPES:
                continue
            for result in sample.find_all("ReportedResult"):
                key = sample["ClientSampleID"], result["ClientAnalyteID"]
                flags = result.get("LabQualifiers")
                own = "NJ" if "N" in flags else "J" if "J" in flags else ""
                actions = [fault.governs[key] for fault in self.planted if key in fault.governs]
                expected[key] = final_qualifier(result["ResultType"] == "=", own, actions)
        return expected


def _named(owner: Node, tag: str, analyte: str) -> Node:
    by_number = owner.find_all(tag, ClientAnalyteID=analyte)
    return by_number[0] if by_number else owner.find(tag, AnalyteName=analyte)
