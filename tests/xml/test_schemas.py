import re

import pytest
from lxml import etree

from sedd._errors import SettingsError
from sedd.schemas.vocabulary import STAGES, nodes
from sedd.schemas.xsd import generated, path_of
from tests.xml.documents import EXAMPLE_STAGES, SMALL, changed, example, line_of, problems, read


def is_valid(document, stage):
    schema = etree.XMLSchema(file=str(path_of(f"sedd-5.2-stage-{stage}.xsd")))
    return schema.validate(etree.fromstring(document.encode()))


def dtd_without(*left_out):
    names = {name for node in nodes().values() for name in node.elements}
    lines = [f"<!ELEMENT {name} (#PCDATA)>" for name in sorted(names)]
    for node in nodes().values():
        allowed = [name for name in (*node.elements, *node.children) if name not in left_out]
        lines.append(f"<!ELEMENT {node.name} ({'|'.join(allowed)})*>")
    return "\n".join(lines)


def test_the_shipped_xsds_are_current():
    for name, text in generated().items():
        assert path_of(name).read_text(encoding="utf-8") == text, "run python -m sedd.schemas.xsd"


@pytest.mark.parametrize(("name", "lowest"), EXAMPLE_STAGES.items())
def test_an_example_is_valid_from_its_own_stage_up(name, lowest):
    lowest = min(
        lowest, "2b"
    )  # stages differ in their nodes, and this stage 3 file has none of stage 3's own
    assert [stage for stage in STAGES if is_valid(example(name), stage)] == [s for s in STAGES if s >= lowest]


def test_the_xsd_knows_names_places_and_numbers_but_no_order():
    assert is_valid(
        changed("<EDDID>SEDD</EDDID>", "", "</Header>", "<EDDID>SEDD</EDDID></Header>", "2.50", " 1D3 "), "2a"
    )
    assert is_valid(changed("<Preservative>", "<PercentSolids/><Preservative>"), "2a")
    assert not is_valid(changed("2.50", "ND"), "2a")
    assert not is_valid(changed("<EDDID>", "<Result>1</Result><EDDID>"), "2a")


@pytest.mark.parametrize("blank_lines", [0, 70_000])
def test_the_users_xsd_gives_true_lines(blank_lines):
    document = changed(
        "<LabID>", "\n" * blank_lines + "<LabID>", "<Analysis>", "<InstrumentQC/>\n\n<Analysis>"
    )
    errors = [
        each
        for each in problems(read(document, schema=path_of("sedd-5.2-stage-2a.xsd")))
        if each[1] == "schema"
    ]
    assert errors == [("error", "schema", "InstrumentQC", line_of(document, "<InstrumentQC"))]


def test_the_users_dtd(tmp_path):
    dtd = tmp_path / "ré quester.dtd"
    dtd.write_text(dtd_without(), encoding="utf-8")
    assert (
        problems(
            read(
                SMALL.encode("utf-16").replace("UTF-8".encode("utf-16-le"), "UTF-16".encode("utf-16-le")),
                schema=dtd,
            )
        )
        == []
    )
    dtd.write_text(dtd_without("Preservative"), encoding="utf-8")
    deliverable = read(SMALL, schema=dtd)
    assert problems(deliverable) == [("error", "schema", "Preservative", line_of(SMALL, "HCl"))]
    assert "SamplePlusMethod" in deliverable.problems["message"][0]


def test_the_users_xsd_1_1(tmp_path):
    schema = tmp_path / "own.xsd"
    schema.write_text(
        """<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema"><xs:element name="Header"><xs:complexType>
        <xs:sequence><xs:any processContents="skip" maxOccurs="unbounded"/></xs:sequence>
        <xs:assert test="LabID = 'LAB'"/></xs:complexType></xs:element></xs:schema>""",
        encoding="utf-8",
    )
    assert problems(read(SMALL, schema=schema)) == []
    assert problems(read(changed(">LAB<", ">OTHER<"), schema=schema)) == [("error", "schema", "Header", 3)]


@pytest.mark.parametrize(
    "text",
    [
        *(None, "", "words", "<xs:schema >"),
        '<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="a" type="none"/></schema>',
        "<schema></schema>",
    ],
)
def test_an_unusable_schema_is_a_wrong_setting(text, tmp_path):
    schema = tmp_path / "own.xsd"
    if text is not None:
        schema.write_text(text, encoding="utf-8")
    with pytest.raises(SettingsError, match=re.escape("own.xsd")):
        read(SMALL, schema=schema)
