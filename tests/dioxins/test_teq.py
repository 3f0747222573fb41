"""teq.csv, the checklist and the Data Assessment, and whole synthetic deliverables."""

import csv
from dataclasses import replace

import polars as pl
import pytest

from sedd.engine.hw25.assessment import data_assessment
from sedd.engine.hw25.checklist import checklist
from sedd.engine.hw25.teq import headline_teq, teq_table
from sedd.exporters import tables
from sedd.exporters.formats import WriteOptions
from synthetic import deliverable
from synthetic.dioxins.compounds import NATIVES
from synthetic.dioxins.plan import FAULTS
from tests.build import document, findings, result, review, sample
from tests.dioxins.cases import HPCDD, HXCDD, OCDD, PECDD, TCDD, TCDF, batch, blank, congener, reviewed


@pytest.fixture(scope="module")
def found():
    mixed = (
        congener(TCDD, "20"),
        congener(TCDF, "0.03", ResultUnits="ng/L", DetectionLimit="0.001", QuantitationLimit="0.01"),
        congener(PECDD, DetectionLimit="4"),
        congener(HXCDD, "12", LabQualifiers="EMPC"),
        congener(HPCDD, "900"),
        congener(OCDD, "300"),
        congener("Total TCDD", "70"),
        congener("Total TEQ", "23.09"),
    )
    return reviewed(
        batch("mixed", *mixed, recoveries={HPCDD: 5}, mb=blank("mixed", congener(OCDD, "100"))),
        batch("ones", *(congener(each.cas, "1") for each in NATIVES)),
        batch("rejected", congener(TCDD, "20"), recoveries={TCDD: 5}),
    )


def test_each_treatment(found):
    # Detects: 20 + 30 x 0.1. The rest: PeCDD 4 x 1, the EMPC 12 x 0.1, and OCDD, which the blank made U, 300 x 0.0003.
    rows = found.teq.filter(sample_id="mixed", scheme="WHO2005")
    assert rows.select("nondetects", "teq", "teq_with_empcs").rows() == [
        ("zero", 23, 24.2),
        ("half", 25.645, 26.245),
        ("full", 28.29, 28.29),
    ]
    counts = "units", "detected", "not_detected", "empc", "rejected", "missing"
    assert rows.select(counts).unique().rows() == [("pg/L", 2, 2, 1, 1, 11)]


def test_each_scheme_sums_its_factors(found):
    rows = found.teq.filter(sample_id="ones", nondetects="zero").select("scheme", "teq")
    assert dict(rows.rows()) == {"ITEF1989": 2.882, "WHO1998": 3.3802, "WHO2005": 3.1606, "WHO2022": 2.653}


def test_no_usable_congener_is_no_teq(found):
    assert found.teq.filter(sample_id="rejected")["teq"].to_list() == [None] * 12


def test_the_file_and_the_headline(found, tmp_path):
    tables.write(found, tmp_path, WriteOptions())
    with (tmp_path / "teq.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 4 * 4 * 3
    assert [row["teq"] for row in rows if row["sample_id"] == "mixed" and row["scheme"] == "WHO2005"] == [
        "23",
        "25.645",
        "28.29",
    ]
    assert headline_teq(found._trail)["teq"].to_list() == ["20", "23", "3.1606", None]


def test_without_dioxins(tmp_path):
    other = review(document("volatiles", sample("S", result("71-43-2", "20"))))
    tables.write(other, tmp_path, WriteOptions())
    assert other.teq.is_empty()
    assert "teq" in other.teq.columns
    assert not (tmp_path / "teq.csv").exists()
    assert checklist(other._trail).is_empty()
    assert data_assessment(other._trail) == []


def test_method_8290_has_a_teq_too():
    other = review(document("8290A", sample("S", congener(TCDD, "20"), congener(PECDD))))
    assert other.teq.filter(scheme="WHO2005")["teq"].to_list() == [20, 20.5, 21]


def answers(found):
    return dict(checklist(found._trail).select("item", "answer").rows())


def test_a_clean_deliverable():
    found = review(deliverable("1613B", "3", "soil", samples=2).to_bytes().decode())
    assert [each["figure"] for each in findings(found)] == ["target", "ipr"]
    assert set(found.results["qualifier"]) == {"", "U"}
    assert found.validation_label == "S3VE"
    given = answers(found)
    assert "no" not in given.values()
    assert {given[item] for item in ("3.1", "4.1", "5.2.7", "6.1.3", "7.2.6", "7.2.10b", "8.2", "12.1")} == {
        "yes"
    }
    assert {given[item] for item in ("1.2", "15.1", "21.2")} == {"not evaluated"}


def test_every_planted_fault():
    made = deliverable("1613B", "3", samples=3, faults=list(FAULTS))
    found = review(made.to_bytes().decode())
    given = found.results.select("sample_id", "analyte_id", "qualifier").rows()
    assert {
        (sample, analyte): qualifier for sample, analyte, qualifier in given
    } == made.expected_qualifiers()
    assert {item for item, answer in answers(found).items() if answer == "no"} == {
        *("5.2.7", "6.1.3", "7.2.6", "7.2.10a", "9.1", "10.3", "11.2a", "11.3", "15.4")
    }
    text = {each.heading: " ".join(each.statements) for each in data_assessment(found._trail)}
    assert "Qualified U: OCDD in S1." in text["Blank contamination"]
    assert "1,2,3,4,6,7,8-HpCDF in S1 is 1.47" in text["Ion abundance"]
    assert "RSD of 1,2,3,4,6,7,8-HpCDD" in text["Calibrations"]
    assert "OPR1" in text["Other QC out of specification"]
    assert text["Holding time"] == ""


def test_the_final_results_count_and_not_the_automatic_ones():
    own = congener(TCDD, "20"), congener(PECDD, "12", LabQualifiers="EMPC"), congener(HXCDD, "30")
    trail = review(document("1613B", batch("S", *own)))._trail
    analyte = pl.col("analyte_id")
    decided = trail.results.with_columns(
        qualifier=analyte.replace_strict({TCDD: "R", PECDD: "", HXCDD: "U"}),
        final=pl.when(analyte == HXCDD).then(8.0).otherwise("final"),
        detected=analyte != HXCDD,
        reviewer=pl.lit("AB"),
    )
    rows = teq_table(replace(trail, results=decided)).filter(scheme="WHO2005")
    assert rows["teq"].to_list() == ["12", "12.4", "12.8"]
    assert rows.select("detected", "not_detected", "empc", "rejected").row(0) == (1, 1, 0, 1)
