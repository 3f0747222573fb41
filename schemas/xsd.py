"""Makes the shipped XSDs from the vocabulary. `python -m sedd.schemas.xsd` writes them again."""

from pathlib import Path

from .values import valid_values
from .vocabulary import NUMBER_PATTERN, STAGES, Node, nodes

QUALIFIED = "sedd-5.2-qualified.xsd"
_TYPES = {"text": "xs:string", "number": "Number", "date": "Date"}
_VALIDATION_TYPES = {
    "ValidationResult": "Number",
    "ValidationDetected": "YesNo",
    "ValidationNeedsJudgment": "YesNo",
}
_START = f"""<?xml version="1.0" encoding="UTF-8"?>
<!-- Generated from vocabulary.toml: do not edit. -->
<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">
  <xs:annotation>
    <xs:documentation>TITLE. A reconstruction, not EPA's own DTD. Children come in any order, so required and
      repeated elements, valid values and dates are left to `sedd check`.</xs:documentation>
  </xs:annotation>
  <xs:element name="Header" type="Header"/>
  <xs:simpleType name="Number">
    <xs:restriction base="xs:token"><xs:pattern value="({NUMBER_PATTERN})?"/></xs:restriction>
  </xs:simpleType>
  <xs:simpleType name="Date">
    <xs:annotation><xs:documentation>In DateFormat, else ISO 8601.</xs:documentation></xs:annotation>
    <xs:restriction base="xs:token"/>
  </xs:simpleType>
"""
_YES_NO = """  <xs:simpleType name="YesNo">
    <xs:restriction base="xs:token"><xs:pattern value="(Yes|No)?"/></xs:restriction>
  </xs:simpleType>
"""


def path_of(name: str) -> Path:
    return Path(__file__).with_name(name)


def generated() -> dict[str, str]:
    """Each XSD's file name and text."""
    by_stage = {f"sedd-5.2-stage-{stage}.xsd": _schema(stage, qualified=False) for stage in STAGES}
    return by_stage | {QUALIFIED: _schema(STAGES[-1], qualified=True)}


def _schema(stage: str, qualified: bool) -> str:
    title = "SEDD 5.2 of any stage, with validation elements" if qualified else f"SEDD 5.2, stage {stage}"
    types = "".join(_node_type(node, stage, qualified) for node in nodes().values() if node.stage <= stage)
    return _START.replace("TITLE", title) + (_YES_NO if qualified else "") + types + "</xs:schema>\n"


def _node_type(node: Node, stage: str, qualified: bool) -> str:
    types = {each.name: _TYPES[each.kind] for each in node.elements.values() if not each.extension}
    types |= dict.fromkeys(node.legacy, "Number")
    if "CharacteristicValue" in types:
        types["CharacteristicValue"] = "xs:string"  # a pH is often given as a bound
    if qualified:
        types |= {name: _VALIDATION_TYPES.get(name, "xs:string") for name in node.validation}
    types |= {child: child for child in node.children if nodes()[child].stage <= stage}
    elements = "".join(_element(node, name, kind) for name, kind in types.items())
    return (
        f'  <xs:complexType name="{node.name}">\n    <xs:choice minOccurs="0" maxOccurs="unbounded">\n'
        f"{elements}    </xs:choice>\n  </xs:complexType>\n"
    )


def _element(node: Node, name: str, kind: str) -> str:
    start = f'      <xs:element name="{name}" type="{kind}"'
    values = ", ".join(valid_values(node.name, name)).replace("<", "&lt;").replace(">", "&gt;")
    note = "SEDD 5.1 only" if name in node.legacy else values and f"Known values: {values}"
    if not note:
        return f"{start}/>\n"
    annotation = f"<xs:annotation><xs:documentation>{note}</xs:documentation></xs:annotation>"
    return f"{start}>\n        {annotation}\n      </xs:element>\n"


if __name__ == "__main__":
    for file_name, text in generated().items():
        path_of(file_name).write_text(text, encoding="utf-8", newline="\n")
