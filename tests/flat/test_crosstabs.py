"""Crosstabs of several shapes, each of the same four results."""

from datetime import datetime

import pytest

import sedd
from sedd._errors import InputError
from sedd._readers.flat.edd import inferred_layout
from tests.flat.edds import content, messages, read, save_workbook
from tests.flat.test_inference import codes, results, rows_of, table, written

FOUR = [
    ("W-1", "Lead", 2.5, "ug/L"),
    ("W-1", "Zinc", None, "ug/L"),
    ("W-2", "Lead", None, "ug/L"),
    ("W-2", "Zinc", 40, "ug/L"),
]
BLOCKS = """
    Acme Laboratories
    Sample ID,,W-1,,,W-2,,,W-2,,
    Lab Sample Number,,7-1,,,7-2,,,7-2-DL,,
    Sampling Date,,3/14/2024,,,3/15/2024,,,3/15/2024,,
    Dilution Factor,,1,,,1,,,10,,
    Units,,ug/L,,,ug/L,,,ug/L,,
    ICP-MS - 6020B,CAS#,Result,Q,RL,Result,Q,RL,Result,Q,RL
    Lead,7439-92-1,2.5,H3,1,1,U,1,NR,,
    Zinc,7440-66-6,5,U,5,NR,,,40,D,20

    H3 : Sample was received past its holding time.
    Bold shows a detect."""
SHAPES = {
    "blocks": BLOCKS,
    "one column a sample": """
        Matrix:,WATER,,Sample Type:,REG,REG
        Workgroup:,E7,,Lab Sample Number:,E7001,E7002
        ,,,Sample Date:,14/03/2024,15/03/2024
        ,,,Client sample ID (1st):,W-1,W-2
        Analyte grouping/Analyte,CAS Number,Unit,Limit of reporting,,
        EG020T: Total Metals by ICP-MS
        Lead,7439-92-1,ug/L,1,2.5,<1
        Zinc,7440-66-6,ug/L,5,<5,40
        TEQ (half LOR),,ug/L,50,----,----""",
    "a shared limit": """
        Lab ID,,A1,A2,,
        Sampling Date,,2024/03/14,2024/03/15,,
        ,UNITS,W-1,W-2,RDL,QC Batch
        Metals
        Lead,ug/L,2.5,ND,1,77
        Zinc,ug/L,ND,40,5,77""",
    "criteria beside the names": """
        LOCATION,,,W-1,,W-2,
        SAMPLING DATE,,,3/14/2024,,3/15/2024,
        ,State Standard,Units,Results,Qual,Results,Qual
        Lead,15,ug/L,2.5,,1,U
        Zinc,2000,ug/L,5,U,40,""",
    "names over every column": """
        Sample ID,W-1,W-1,W-2,W-2
        Analyte,Flag,Result (ug/L),Flag,Result (ug/L)
        Lead,,2.5,<,1
        Zinc,<,5,,40""",
    "names as headings": """
        Parameter,Units,MCL,W-1,W-2
        Lead,ug/L,15,2.5,1 U
        Zinc,ug/L,5000,5 U,40""",
    "units in a note": """
        All results are in ug/L
        Client ID,W-1,W-2
        Date Collected,3/14/2024,3/15/2024
        Lead,2.5,<1
        Zinc,<5,40""",
    "units in the titles": """
        Sample ID,W-1,W-2,Part 375
        Date,3/14/2024,3/15/2024,
        Nutrients,mg/L,mg/L,
        Nitrate,NA,NA,10
        Metals,ug/L,ug/L,
        Lead,2.5,<1,15
        Zinc,<5,40,2000
        U,Not detected above the limit""",
    "pages": """
        Sample ID:,W-1
        Analyte,Result,Flag,Units
        Lead,2.5,,ug/L
        Zinc,5,U,ug/L
        Sample ID:,W-2
        Analyte,Result,Flag,Units
        Lead,1,U,ug/L
        Zinc,40,,ug/L""",
    "samples in rows": """
        Sample ID,Date,Lead,Zinc
        ,,ug/L,ug/L
        W-1,3/14/2024,2.5,<5
        W-2,3/15/2024,<1,40""",
}


@pytest.mark.parametrize("shape", SHAPES)
def test_a_crosstab_is_read_and_its_saved_layout_reads_it_alike(tmp_path, shape):
    path = table(tmp_path, SHAPES[shape])
    found = read(path)
    assert sorted(results(found), key=lambda each: each[:2]) == FOUR
    again = read(path, layout=written(tmp_path / "saved.toml", inferred_layout(found)))
    assert content(again) == content(found) and "layout_inferred" not in codes(again)


def test_a_block_gives_its_facts_limits_flags_and_line(tmp_path):
    path = save_workbook(tmp_path / "a.xlsx", {"Data": rows_of(BLOCKS)})
    found = read(path)
    assert found.results.select("line", "quantitation_limit", "lab_qualifiers").rows() == [
        (8, 1, "H3"),
        (9, 5, "U"),
        (8, 1, "U"),
        (9, 20, "D"),
    ]
    assert found.samples.select("client_method_id", "collected_date").rows() == [
        ("ICP-MS - 6020B", datetime(2024, 3, day)) for day in (14, 15)
    ]
    assert found.analyses["dilution_factor"].to_list() == [1, 1, 10]
    assert found.header["lab_qualifiers_definition"][0] == "H3:Sample was received past its holding time."
    assert messages(found, "not_reported")[0].endswith(": 2")
    sedd.write(sedd.review(found), tmp_path / "out", formats=["annotated", "equis"])
    assert len(list((tmp_path / "out" / "equis").iterdir())) == 3


def test_a_limit_to_the_right_serves_the_samples_before_it(tmp_path):
    assert read(table(tmp_path, SHAPES["a shared limit"])).results["quantitation_limit"].to_list() == [
        1,
        5,
        1,
        5,
    ]


def test_a_sample_named_like_a_heading_or_a_standard_is_still_read(tmp_path):
    text = SHAPES["units in a note"].replace("W-1", "Industrial Outfall").replace("W-2", "Site")
    assert [each[1:] for each in results(read(table(tmp_path, text)))] == [each[1:] for each in FOUR]


def test_a_layout_describes_a_crosstab_in_its_own_words(tmp_path):
    path = table(tmp_path, "Probe,W-1,,W-2,\nStoff,Wert,Z,Wert,Z\nLead,2.5,,1,U\nZinc,5,U,40,")
    layout = """layout_version = 1
        crosstab = "samples in columns"
        columns = {sample_id = "Probe", analyte_name = "Stoff", result = "Wert", lab_qualifiers = "Z"}
        constants = {method = "6020B", units = "ug/L"}"""
    assert results(read(path, layout=written(tmp_path / "own.toml", layout))) == FOUR


@pytest.mark.parametrize(
    "text",
    [
        # The names stand over the second column of their blocks.
        "Sample ID,,,W-1,,W-2\nAnalyte,Units,Q,Result,Q,Result\nLead,ug/L,,2.5,U,1",
        "Sample ID,,,W-1,,W-2\nAnalyte,Units,,Result,,Result\nLead,ug/L,,2.5,<,1",
        "Sample ID,,,W-1,,W-2\nAnalyte,Units,Result,Q,Result,Q\nLead,ug/L,2.5,,1,U",
        # The flags are in rows of their own.
        "Sample ID,,W-1,W-2\nAnalyte,Units,,\nLead,ug/L,2.5,1\nLead flag,,,U",
        "Sample ID,Lead (ug/L),Q,Zinc (ug/L),Q\nW-1,2.5,,5,U",
        # A column of results has no name.
        "Sample ID,,W-1,,W-3\nAnalyte,Units,,,\nLead,ug/L,2.5,7,<1",
        # Only bold type shows a detect.
        "Sample ID,,,W-1,W-2\nAnalyte,Units,RL,,\nLead,ug/L,1,2.5,1\nZinc,ug/L,5,5,40",
    ],
    ids=range(7),
)
def test_a_crosstab_that_could_be_misread_is_refused(tmp_path, text):
    with pytest.raises(InputError, match=r"^a\.csv"):
        read(table(tmp_path, text))
