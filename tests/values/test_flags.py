"""Each flag is explained by a finding, known to be harmless, or put to the reviewer by name."""

import pytest

import sedd
from sedd._model.flags import known_flags, meaning_of, read_legend, split_flags
from tests import build
from tests.flat.edds import save
from tests.values.tables import cells, messages, review, row, surrogate, verdicts, with_qc


@pytest.mark.parametrize(
    ("cell", "flags"),
    [
        ("UJ", "U J"),
        ("u,j", "U J"),
        ("U H H3 *+ cn", "U H H3 *+ CN"),
        ("SUB", "SUB"),
        ("JBX", "J B X"),
        ("*N", "* N"),
        ("EMPC", "EMPC"),
        ("JEMPC", "J EMPC"),
        ("N/A", "N/A"),
        ("J-;E", "J- E"),
        ("IP", "I P"),
    ],
)
def test_several_flags_in_a_cell(cell, flags):
    assert [each.flag for each in split_flags(cell, known_flags({}))] == flags.split()


@pytest.mark.parametrize(
    ("words", "meaning"),
    [
        ("Analyzed outside the holding time", "holding_time"),
        ("Also found in the method blank", "blank"),
        ("Blank spike recovery is low", "qc_failure"),
        ("Not detected above the MDL", "nondetect"),
        ("Concentration exceeds the calibration range", "over_range"),
        ("Reported from a dilution", "harmless"),
        ("Recovery not calculated due to dilution", "qc_failure"),
        ("Value between the MDL and the PQL", "estimated"),
        ("Subcontracted", "unknown"),
    ],
)
def test_a_legends_words_give_the_meaning(words, meaning):
    assert meaning_of(words) == meaning


def test_a_definition_may_hold_a_semicolon():
    assert read_legend("J:Estimated; see the notes;*+: High") == {
        "J": "Estimated; see the notes",
        "*+": "High",
    }


def test_unexplained_flags_are_one_finding_each(tmp_path):
    rows = [row(f"LATE{at}", "8", "H") for at in range(5)]
    rows += [row("TWO", "8", "DH,Z"), row("R", "8", "R"), row("UJ", "", "UJ"), row("J", "8", "J")]
    rows += [row("GT", "800", ">"), row("E", "800", "E"), row("LT", "<2", "J"), row("CN", "8", "cn")]
    rows += [row("HIGH", "", "U *+"), row("FINE", "8", "D M"), row("B", "8", "B")]
    found = review(tmp_path, with_qc(*rows))
    assert {name: qualifier for name, (_, qualifier) in verdicts(found).items()} == {
        **dict.fromkeys([*(f"LATE{at}" for at in range(5)), "TWO", "R", "B"], "?"),
        **{"UJ": "UJ?", "J": "J?", "GT": "J", "E": "J", "LT": "U?", "CN": "", "HIGH": "U", "FINE": ""},
    }
    (late,) = (each for each in found.findings.to_dicts() if "held too long" in each["message"])
    assert late["results_affected"] == 6
    assert "Z" in found.results.filter(sample_id="TWO")["reasons"][0]


def test_flags_that_our_findings_explain_add_nothing(tmp_path):
    rows = [row("LATE", "8", "H", analysis_date="2025-06-20"), row("LOW", "1.1", "J"), row("AT", "2.0", "J")]
    rows += [row("STAR", "8", "*"), row("UJ", "", "UJ"), surrogate("STAR", 50), surrogate("UJ", 50)]
    rows += [
        row("B", "80", "B", test_batch_id="Q2"),
        row("MB2", "0.5", "J", sample_type_code="LB", test_batch_id="Q2"),
    ]
    found = review(tmp_path, with_qc(*rows))
    assert not messages(found, check="lab_flag")
    assert verdicts(found)["AT"] == (2, "J")


def test_a_flag_on_a_surrogate_and_a_disputed_detect_reach_the_reviewer(tmp_path):
    rows = [
        row("MARKED", "8"),
        surrogate("MARKED", 100, lab_qualifiers="S"),
        row("BOTH", "<4", detect_flag="Y"),
    ]
    assert verdicts(review(tmp_path, with_qc(*rows))) == {"MARKED": (8, "?"), "BOTH": (4, "U?")}


def test_a_layout_defines_flags(tmp_path):
    layout = tmp_path / "lab.toml"
    layout.write_text(
        'layout_version = 1\nbased_on = "ezedd"\nnondetect_qualifiers = "K"\n[flags]\nT = "harmless"'
    )
    path = save(tmp_path / "edd.csv", cells(with_qc(row("K", "8", "K"), row("T", "8", "T"))))
    assert verdicts(sedd.review(path, layout=layout)) == {"K": (8, "U"), "T": (8, "")}


def test_a_project_defines_flags(tmp_path):
    rows = [row("K", "8", "K"), row("H", "8", "H"), row("L", "800", "L"), row("I", "1.1", "I")]
    project = '[lab_flags]\nK = "nondetect"\nH = "harmless"\nL = "over_range"\nI = "estimated"'
    found = verdicts(review(tmp_path, with_qc(*rows), project))
    assert found == {"K": (8, "U"), "H": (8, ""), "L": (800, "J"), "I": (1.1, "J")}


def test_the_files_legend_defines_flags():
    results = [
        build.result(name, "9", LabQualifiers=flag) for name, flag in (("A", "H"), ("B", "D"), ("C", "E"))
    ]
    legend = "H:Manually integrated;D:Bottle arrived cracked;E:Estimated"
    text = build.document("volatiles", build.sample("S", *results), LabQualifiersDefinition=legend)
    found = build.review(text)
    (message,) = messages(found, check="lab_flag")
    assert "Bottle arrived cracked" in message
    assert len(messages(found, rule="common.quantitation.over_range")) == 1
