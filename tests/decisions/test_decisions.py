import hashlib
import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import sedd
from sedd._api import load_decisions
from tests.build import analysis, document, result, sample, surrogate
from tests.decisions.cases import (
    BENZENE,
    HEADER,
    TOLUENE,
    VINYL,
    decided,
    deliverable,
    key,
    refusals,
    row,
    run,
    verdict,
    write,
)

ON_FINDING = "finding_key,qualifier,reason,reviewer"
CHOOSING = "sample_id,analyte_id,analysis_id,qualifier,reason,reviewer,lab_result"


@pytest.fixture(scope="module")
def automatic(tmp_path_factory):
    return sedd.review(write(tmp_path_factory.mktemp("automatic") / "sdg.xml", deliverable()))


def test_detected_and_result_follow_the_qualifier(tmp_path, automatic):
    review = decided(
        tmp_path,
        f"S1,SFAM01.1,{BENZENE},U,,carryover,AB",
        f"S1,,{TOLUENE},J,,real,AB",
        f"S1,,{VINYL},none,,fine,AB",
        "s2,,benzene,U,8.0,carryover,AB",
        f"S2,,{TOLUENE},,,the blank was tainted,AB",
        f"S2,,{VINYL},J,,headspace,AB",
    )
    assert review.results.sort("sample_id", "analyte_id").select(
        "qualifier", "result", "detected"
    ).rows() == [
        ("J", 2, True),
        ("U", 5, False),
        ("U", 5, False),
        ("", 3, True),
        ("U", 8, False),
        ("UJ", 5, False),
    ]
    kept = ["lab_result", "auto_qualifier", "reasons"]
    assert review.results.select(kept).equals(automatic.results.select(kept))
    assert not review.results["needs_judgment"].any()
    assert not refusals(review)


def test_a_value_alone_keeps_the_qualifier_and_r_keeps_the_value(tmp_path):
    review = decided(
        tmp_path, f"S1,,{BENZENE},,21,x,AB", f"S2,,{BENZENE},RX,,x,AB", f"S2,,{VINYL},NJ,0.7,seen,AB"
    )
    assert verdict(review, "S1", BENZENE) == ("J-", 21, True)
    assert verdict(review, "S2", BENZENE) == ("RX", 8, True)
    assert verdict(review, "S2", VINYL) == ("NJ", 0.7, True)


def test_what_fits_nothing_has_changed_or_conflicts_is_reported_and_not_applied(tmp_path, automatic):
    review = decided(
        tmp_path,
        f"S9,,{BENZENE},R,,x,AB,,",
        "S1,,Lead,R,,x,AB,,",
        f"S1,8270E,{BENZENE},R,,x,AB,,",
        f"S1,,{BENZENE},R,,x,AB,19,J-",
        f"S1,,{VINYL},R,,x,AB,ND,U",
        f"S2,,{BENZENE},R,,x,AB,,",
        "S2,,Benzene,J,,x,CD,,",
        f"S2,,{VINYL},NJ,,x,AB,,",
        header=HEADER + ",lab_result,auto_qualifier",
    )
    assert review.results.equals(automatic.results)
    assert [message.split("not applied: ")[1] for message in refusals(review)] == [
        "this deliverable has no sample S9.",
        "that sample has no such result.",
        "this deliverable has no method 8270E.",
        "the laboratory's result was 19, and is now 20.0.",
        "the automatic qualifier was U, and is now UJ.",
        "rows 7, 8 decide it differently.",
        "rows 7, 8 decide it differently.",
        "NJ on a non-detect needs a result.",
    ]
    assert review.findings.filter(figure="decision")["location"][0] == "decisions.csv:2"
    assert review.findings["finding_id"].is_unique().all()


def test_total_and_dissolved_must_be_told_apart(tmp_path):
    text = document(
        "general", sample("S1", result("Lead", "9")), sample("S1", result("Lead", "7"), Filtered="Yes")
    )
    rows = "S1,LAB-GEN,Lead,R,,x,AB,", "S1,LAB-GEN,Lead,J,,x,AB,Dissolved"
    review = decided(tmp_path, *rows, header=HEADER + ",total_or_dissolved", text=text)
    assert dict(review.results.select("lab_result", "qualifier").rows()) == {"9": "", "7": "J"}
    assert "fits 2 results, which a total_or_dissolved column" in refusals(review)[0]


@pytest.mark.parametrize(
    ("qualifier", "expected"), [("R", "R R R"), ("none", " U U"), ("J/R", "J R R"), ("J", "J UJ UJ")]
)
def test_a_decision_on_a_finding_replaces_only_that_findings_action(tmp_path, automatic, qualifier, expected):
    low = key(automatic, check="surrogate", outcome="fail")
    review = decided(tmp_path, f"{low},{qualifier},x,AB", header=ON_FINDING)
    assert " ".join(row(review, "S1", name)["qualifier"] for name in (BENZENE, TOLUENE, VINYL)) == expected
    assert verdict(review, "S1", TOLUENE)[1:] == (5, False)  # the blank still makes it a non-detect
    assert review.results.filter(sample_id="S1")["reviewer"].to_list() == ["AB"] * 3
    assert review.results.filter(sample_id="S2").equals(automatic.results.filter(sample_id="S2"))


def test_a_findings_key_outlives_other_changes_but_not_its_own(tmp_path, automatic):
    decision = key(automatic, check="surrogate", outcome="fail") + ",R,x,AB"
    other = sample("A0", result(BENZENE), analysis(surrogate(20)))
    review = decided(tmp_path, decision, header=ON_FINDING, text=deliverable(more=[other]))
    assert [row(review, name, BENZENE)["reviewer"] for name in ("A0", "S1")] == [None, "AB"]
    review = decided(tmp_path, decision, header=ON_FINDING, text=deliverable(recovery=60))
    assert (row(review, "S1", BENZENE)["qualifier"], len(refusals(review))) == ("J-", 1)


@pytest.mark.parametrize("sdg", ["SDG1", None])
def test_a_findings_key_outlives_the_files_name(tmp_path, sdg):
    paths = (write(tmp_path / name, deliverable(LabDataPackageID=sdg)) for name in ("SDG1.xml", "again.xml"))
    first, second = (key(sedd.review(path), check="surrogate", outcome="fail") for path in paths)
    assert first == second


def test_a_chosen_analysis_is_judged_by_its_own_qc(tmp_path):
    review = decided(tmp_path, f"S1,{BENZENE},A2,,sound,AB,20", f"S1,{VINYL},A2,,sound,AB,", header=CHOOSING)
    benzene = row(review, "S1", BENZENE)
    assert [benzene[name] for name in ("analysis_id", "result", "qualifier", "reviewer")] == [
        "A2",
        26,
        "",
        "AB",
    ]
    assert verdict(review, "S1", VINYL) == ("UJ", 5, False)
    assert refusals(review)[0].endswith("no analysis A2 has a result for it (A1).")
    assert review.results.height == 6
    stale = decided(tmp_path, f"S1,{BENZENE},A2,,sound,AB,19", header=CHOOSING)
    assert (verdict(stale, "S1", BENZENE), len(refusals(stale))) == (("J-", 20, True), 1)


def test_equis_files_report_the_chosen_analysis(tmp_path):
    def reportable(review, folder):
        sedd.write(review, tmp_path / folder, formats=["json", "equis"])
        again = sedd.review(tmp_path / folder / "equis")
        return row(again, "S1", BENZENE)["lab_result"], again.findings.filter(figure="reportable").height

    assert reportable(decided(tmp_path, f"S1,{BENZENE},A2,,x,AB,", header=CHOOSING), "chosen") == ("26.0", 0)
    usual = sedd.review(tmp_path / "sdg.xml")
    assert reportable(usual, "usual") == ("20.0", 0)
    edd = tmp_path / "usual" / "equis"
    names = sedd.read(edd).analyses["lab_analysis_id"]
    (again,) = (
        name
        for name in names
        if name.startswith("L-S1") and name != row(sedd.review(edd), "S1", BENZENE)["analysis_id"]
    )
    decisions = write(tmp_path / "d.csv", f"{CHOOSING}\nS1,{BENZENE},{again},,x,AB,")
    assert reportable(sedd.review(edd, decisions=decisions), "rewritten") == ("26.0", 0)


def test_one_of_two_reported_results_can_be_chosen(tmp_path):
    runs = analysis(), analysis(surrogate(50), name="A2", analyzed=4)
    twice = sample("S1", result("X", "9"), result("X", "7", LabAnalysisID="A2"), *runs)
    text = document("volatiles", twice, sample("MB", result("X"), kind="Method_Blank"))
    review = decided(tmp_path, "S1,X,A2,,x,AB,", header=CHOOSING, text=text)
    assert review.results.select("result", "qualifier", "reviewer").rows() == [(7, "J-", "AB")]
    assert review.findings.filter(figure="reportable").is_empty()


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("S1,,X,Q,,x,AB", "'Q' is not a qualifier"),
        ("S1,,X,J/R,,x,AB", "'J/R' is not a qualifier"),
        ("S1,,X,J,,,AB", "a decision needs a reason"),
        ("S1,,X,J,,x, ", "a decision needs a reviewer"),
        ("S1,,X,J,<5,x,AB", "the result '<5' is not a plain number"),
        ('S1,,X,J,"1,250",x,AB', "the result '1,250' is not a plain number"),
        ("S1,,,J,,x,AB", "a decision needs a sample_id and an analyte_id"),
        ("S1,,X,J,,late, warm,AB", "it has more cells than the header"),
    ],
)
def test_a_bad_row_is_named(tmp_path, line, cause):
    with pytest.raises(sedd.SettingsError, match=f"d.csv, row 3: {cause}"):
        load_decisions(write(tmp_path / "d.csv", f"{HEADER}\n,,,,,,\n{line}\n"))


@pytest.mark.parametrize("content", [b"", b"a,b\n1,2\n", b"PK\x03\x04 cut short", b"%PDF-1.4"])
def test_a_file_without_decisions_is_refused(tmp_path, content):
    with pytest.raises(sedd.SettingsError, match=r"d\.csv: "):
        load_decisions(write(tmp_path / "d.csv", content))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_csv_that_went_through_excel(tmp_path, encoding):
    text = (
        "Sample ID;Analyte ID;Qualifier;Result;Reason;Reviewer\r\n7;1/4/1975;uj;0,5;'-5 °C;Zoë\r\n;;;;;\r\n"
    )
    path = write(tmp_path / "sdg.xml", deliverable(names=("S1", "007")))
    found = row(sedd.review(path, decisions=write(tmp_path / "d.csv", text.encode(encoding))), "007", VINYL)
    names = ("qualifier", "result", "decision_reason", "reviewer")
    assert [found[name] for name in names] == ["UJ", 0.5, "-5 °C", "Zoë"]


def test_a_point_among_semicolons_may_mark_thousands(tmp_path):
    path = write(tmp_path / "d.csv", f"{HEADER}\nS1,,X,J,1.250,x,AB".replace(",", ";"))
    with pytest.raises(sedd.SettingsError, match=r"row 2: .* Write 1250 or 1,250"):
        load_decisions(path)


def test_the_first_versions_file_is_still_read(tmp_path):
    stored = Path(__file__).parents[1] / "fixtures/decisions/version-1.csv"
    review = sedd.review(write(tmp_path / "sdg.xml", deliverable()), decisions=stored)
    assert not refusals(review)
    assert verdict(review, "S1", BENZENE) == ("", 26, True)
    assert verdict(review, "S1", VINYL) == ("R", 5, False)
    assert verdict(review, "S2", BENZENE) == ("U", 8, False)


def test_every_output_shows_what_was_applied_and_what_was_not(tmp_path, capsys):
    decisions = write(tmp_path / "d.csv", f"{HEADER}\nS2,,{BENZENE},R,,Vial broke,AB\nS\x1b9,,X,R,,x,AB\n")
    path = write(tmp_path / "sdg.xml", deliverable())
    status, said = run(capsys, "review", path, "--decisions", decisions, "-o", tmp_path, "--format", "all")
    assert status == 0
    assert "1 applied, 1 not applied" in said
    assert "d.csv, row 3: the decision on X in S\\x1b9 was not applied" in said
    folder = tmp_path / "sdg"
    for name in ("results.csv", "qualified.xml", "nfg.html"):
        assert "Vial broke" in (folder / name).read_text(encoding="utf-8")
    for name in ("findings.csv", "nfg.html"):
        assert "d.csv, row 3" in (folder / name).read_text(encoding="utf-8")
    assert "d.csv, row 3" not in (folder / "compliance.html").read_text(encoding="utf-8")
    with closing(sqlite3.connect(folder / "review.sqlite")) as database:
        query = "SELECT qualifier, auto_qualifier FROM current_results WHERE reviewer = 'AB'"
        assert database.execute(query).fetchall() == [("R", "")]
    assert json.loads((folder / "review.json").read_text(encoding="utf-8"))["decisions"] == {
        "name": "d.csv",
        "sha256": hashlib.sha256(decisions.read_bytes()).hexdigest(),
        "applied": [2],
        "not_applied": [3],
        "for_other_inputs": [],
        "applied_from_record": [],
        "not_applied_from_record": [],
    }


def test_another_inputs_decision_is_no_noise(tmp_path, capsys):
    paths = [
        write(tmp_path / f"{name}.xml", deliverable(names=(f"{name}1", f"{name}2"), LabDataPackageID=name))
        for name in "AB"
    ]
    decisions = write(tmp_path / "d.csv", HEADER + "".join(f"\n{name}1,,{BENZENE},R,,x,AB" for name in "ABC"))
    _, said = run(capsys, "review", *paths, "--decisions", decisions, "-o", tmp_path, "--format", "json")
    assert said.count("1 applied, 0 not applied") == 2
    assert said.count("Warning") == 1
    assert "row 4: the decision on 71-43-2 in C1 was not applied" in said


def test_a_decision_counts_in_the_toxicity_equivalent(tmp_path):
    tcdd = result("1746-01-6", "20", ResultUnits="pg/L")
    text = document("1613B", sample("S1", tcdd, analysis(surrogates=False)))
    review = decided(tmp_path, "S1,,1746-01-6,U,,x,AB", text=text)
    equivalents = review.teq.filter(scheme="WHO2005")
    assert dict(equivalents.select("nondetects", "teq").rows()) == {"zero": 0, "half": 0.25, "full": 0.5}
