"""An analyte, a sample and a spike's parent are recognised whatever the QC calls them."""

import re
from pathlib import Path

import pytest

from tests import build
from tests.values.tables import messages, review, row, spiked, surrogate, verdicts, with_qc

DIELDRIN = {"CASRegistryNumber": "60-57-1", "AnalyteName": "Dieldrin"}


@pytest.mark.parametrize(
    ("name", "elements", "reached"),
    [
        ("DLD", DIELDRIN, True),
        ("P17", {"CASRegistryNumber": "60-57-1"}, True),
        ("P17", {"AnalyteName": "DIELDRIN"}, True),
        ("dieldrin", {}, True),
        ("P17", {"CASRegistryNumber": "72-20-8", "AnalyteName": "Dieldrin"}, False),
        ("60-57-1", {"AnalyteName": "Endrin"}, False),
    ],
)
def test_a_failed_lcs_reaches_its_analyte_by_any_name(name, elements, reached):
    control = build.sample("LCS", build.spike(name, 5, **elements), kind="Laboratory_Control_Sample")
    field = build.sample("S", build.result("60-57-1", **DIELDRIN))
    found = build.review(build.document("pesticides", field, control))
    assert ("is 5%" in found.results["reasons"][0]) == reached
    assert build.findings(found, check="lcs", observed=5)[0]["analyte_id"] == name


def test_two_analytes_under_one_cas_number_are_both_reported(tmp_path):
    rows = [
        row("S", "4", cas_rn="7723-14-0", chemical_name=name)
        for name in ("Phosphorus", "Orthophosphate as P")
    ]
    assert review(tmp_path, rows).results.height == 2


def test_a_finding_has_its_own_analysiss_name_for_the_analyte(tmp_path):
    iron = {"cas_rn": "7439-89-6", "lab_anl_method_name": "E200.7"}
    rows = [
        row("S", "40", chemical_name=f"Iron, {name}", fraction=name, **iron)
        for name in ("dissolved", "total")
    ]
    rows.append(spiked("S MS", "MS", 40, chemical_name="Iron, total", fraction="total", **iron))
    (finding,) = build.findings(review(tmp_path, rows), check="matrix_spike", observed=40)
    assert finding["analyte_name"] == "Iron, total"


def test_a_sample_is_one_in_any_case_unless_the_laboratory_had_two(tmp_path):
    rows = [row("Well-7", "", "U"), surrogate("WELL \u2013 7", 3)]
    rows += [row("Pit-a", "8", lab_sample_id="L1"), row("Pit-A", "9", lab_sample_id="L2")]
    found = review(tmp_path, rows)
    assert verdicts(found)["Well-7"] == (2, "R")
    assert found.results["sample_id"].to_list() == ["Pit-A", "Pit-a", "Well-7"]
    assert len(messages(found, figure="respelled_id")) == 1


def test_a_spike_finds_its_parent(tmp_path):
    spikes = [
        ("A MS", "A MS"),
        ("B", ""),
        ("QC1", "c"),
        ("D (MS)", ""),
        ("MS E", ""),
        ("QC2", "LAB-F"),
        ("QC3", "GD"),
    ]
    rows = [row(name, "8", lab_sample_id=f"LAB-{name}") for name in "ABCDEFG"]
    rows += [
        spiked(name, "MS", 40, parent_sample_code=parent, lab_sample_id=f"SPIKE-{at}")
        for at, (name, parent) in enumerate(spikes)
    ]
    found = review(tmp_path, with_qc(*rows))
    assert found.results["qualifier"].fill_null("").to_list() == [*"JJJJJJ", ""]
    assert len(messages(found, figure="broken_link")) == 1


def test_sedd_names_and_batches_in_another_case():
    run = build.analysis(batch="p1")
    spike = build.sample(
        "QC", build.spike("X", 40, parent=50), run, kind="Matrix_Spike", OriginalClientSampleID="mw-3"
    )
    blank = build.sample("MB", build.result("Y", "8"), run, kind="Method_Blank")
    first = build.sample("MW-3", build.result("X", "50", LabAnalysisID="a1"), build.result("Y", "6"))
    second = build.sample("Mw-3", build.result("Z", "50"), LabSampleID="L-MW-3")
    found = build.review(build.document("volatiles", first, second, spike, blank))
    assert set(found.results["sample_id"]) == {"MW-3"}
    reasons = dict(found.results["analyte_id", "reasons"].rows())
    assert "is 40%" in reasons["X"]
    assert found.results.filter(analyte_id="Y")["qualifier"][0].startswith("U")


@pytest.mark.parametrize(
    "name",
    [
        "aroclors-3-water-dilution-forgotten-warm-cooler.xml",
        "pfas-2b-water-label-ion-ratio.xml",
    ],
)
def test_the_qc_may_have_ids_of_its_own(name):
    def recoded(node):
        if "<QCType>Field_" in node[0]:
            return node[0]
        return re.sub(r"<ClientAnalyteID>([^<]+)", r"<ClientAnalyteID>QC \1", node[0])

    text = (Path(__file__).parents[2] / "samples" / name).read_text(encoding="utf-8")
    changed = re.sub(r"(?s)<(InstrumentQC|SamplePlusMethod)>.*?</\1>", recoded, text)
    assert changed != text
    before, after = build.review(text), build.review(changed)
    said = ("sample_id", "analyte_id", "result", "qualifier", "needs_judgment")
    assert after.results[said].rows() == before.results[said].rows()
    assert sorted(after.findings["rule"]) == sorted(before.findings["rule"])
