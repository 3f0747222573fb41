"""What the pages say with scripts off."""

import hashlib
import re
from dataclasses import replace

import polars as pl
import pytest

import sedd
from sedd.exporters.html import compliance
from sedd.exporters.html.sections import qualified
from sedd.exporters.html.sections.answer import completeness
from synthetic import deliverable
from tests.build import analysis, document, result, review, sample, shared, surrogate
from tests.reports.pages import HOSTILE, answer, faulty, parsed, part, qc, rows, text, written

NAMES = ("nfg.html", "compliance.html")


@pytest.fixture(scope="module")
def nfg(faulty_pages):
    return parsed(faulty_pages / "nfg.html")


def test_the_answer_comes_first(nfg):
    lines = answer(nfg)
    assert text(nfg.find_class("verdict")[0]).startswith("6 results: 1 rejected, 2 estimated.")
    assert lines["Rejected"][0] == "1"
    assert lines["Rejected"][1].startswith("Surrogates: recovery under 10%")
    assert lines["Estimated"][0] == "2"
    assert lines["Completeness"] == ("83.3%", "5 of 6 reported results not rejected.")
    assert lines["Validation label"][0] == "S2AVE"


def test_what_could_not_be_checked_is_never_hidden(nfg, faulty_pages):
    figure, detail = answer(nfg)["Could not be checked"]
    findings = sedd.review(faulty_pages.parent / "in.xml").findings
    assert figure == str(findings.filter(outcome="not_evaluated").height)
    assert "no temperature" in detail
    assert "instrument QC was not reviewed" in detail
    assert "Not checked for SOUND." in part(nfg, "narrative")
    assert "no temperature" in part(parsed(faulty_pages / "compliance.html"), "unchecked")
    assert "Semivolatiles Table 7" in part(nfg, "checklist")


@pytest.mark.parametrize(
    ("usable", "results", "shown"), [(9999, 10000, "99.9%"), (7, 7, "100%"), (0, 0, "–")]
)
def test_completeness_is_100_only_when_nothing_is_rejected(usable, results, shown):
    assert completeness(usable, results) == shown


def test_the_summary_has_the_19_rows_of_appendix_b(nfg):
    grid = [cell for _, cell in rows(nfg.get_element_by_id("summary"))]
    assert len(grid) == 19
    assert grid[4] == "–"
    assert grid[6] == "2 failed , 3 met"
    assert grid[8].startswith("All ")


def test_qualified_results_and_their_reasons_need_no_script(nfg):
    listed = rows(nfg.get_element_by_id("qualified"))
    assert listed[0][0] == "R SUR"
    assert re.match(r"LOW : Phenol R: .*SUR.* 5%.*Semivolatiles Table 7", listed[0][1])
    assert sorted(row[0].split()[0] for row in listed) == ["J+", "J-", "R"]


def test_each_defect_has_its_requirement_place_and_remedy(faulty_pages):
    page = parsed(faulty_pages / "compliance.html")
    [(found, where)] = [row for row in rows(page.get_element_by_id("defects")) if " 5%" in row[0]]
    assert "LOW" in found
    assert "Requirement: 70 to 130%, set by the laboratory" in part(page, "defects")
    assert where == f"LOW analysis A1; in.xml, line {faulty().splitlines().index('<Analyte>') + 1}"
    assert "To put it right: Check the calculation" in part(page, "defects")


@pytest.mark.parametrize("name", NAMES)
def test_a_page_records_its_origin_and_stands_alone(faulty_pages, name):
    page = parsed(faulty_pages / name)
    record = part(page, "record")
    assert hashlib.sha256(faulty().encode()).hexdigest() in record
    assert sedd.__version__ in record
    assert "NFG 2020" in record
    assert "Signature" in part(page, "signature")
    assert page.xpath("//meta[@http-equiv]/@content")[0].startswith("default-src 'none';")
    assert not page.xpath("//*[@src or @style] | //link")
    targets = {f"#{each}" for each in page.xpath("//@id")} | set(NAMES)
    assert set(page.xpath("//@href")) <= targets


def test_the_same_input_gives_the_same_pages(tmp_path):
    made = deliverable("8270E", "3", "soil", samples=3, analytes=8, faults=["holding_time", "ical_rsd"])
    first, second = (written(tmp_path / each, made.to_bytes()) for each in "ab")
    assert [(first / name).read_bytes() for name in NAMES] == [(second / name).read_bytes() for name in NAMES]


def test_a_clean_deliverable_reads_as_clean(tmp_path):
    pages = written(tmp_path, deliverable("OLM03.2", "2a", "water", samples=1).to_bytes())
    verdicts = [text(parsed(pages / name).find_class("verdict")[0]) for name in NAMES]
    assert "none rejected" in verdicts[0]
    assert "All QC that was checked met its criteria." in verdicts[0]
    assert verdicts[1].startswith("No defect was found.")


def test_markup_in_a_deliverable_is_escaped(tmp_path):
    pages = written(tmp_path, faulty(low=HOSTILE, analyte=HOSTILE).replace("SDG1", "&lt;img&gt;"))
    for name in NAMES:
        page = parsed(pages / name)
        assert HOSTILE in text(page)
        assert not page.xpath("//img | //comment()")


def test_like_findings_are_one_cause_and_every_cut_is_stated(tmp_path, monkeypatch):
    monkeypatch.setattr(qualified, "MOST_ROWS", 15)
    monkeypatch.setattr(compliance, "MOST_ROWS", 12)
    samples = [sample(f"S{n}", analysis(surrogate(5)), result("Phenol")) for n in range(40)]
    pages = written(tmp_path, document("semivolatiles", *samples, *qc("Phenol")))
    nfg, defects = parsed(pages / "nfg.html"), parsed(pages / "compliance.html")
    [paragraph] = [text(each) for each in nfg.find_class("cause") if text(each).startswith("Surrogates")]
    assert "40 findings" in paragraph
    assert "40 results are rejected (R)" in paragraph
    assert "findings.csv has the other 10." in paragraph
    assert "Not listed here: 25 qualified results." in part(nfg, "qualified")
    assert "findings.csv has the other 28." in part(defects, "defects")


def test_a_real_deliverable(tmp_path):
    sedd.write(sedd.review(shared("real/nysdec_R2003501.zip")), tmp_path / "out", formats=["html"])
    page = parsed(tmp_path / "out" / "nfg.html")
    assert text(page.find_class("verdict")[0]).startswith("186 results: none rejected")
    [waived] = [text(each) for each in page.find_class("cause") if "The rules excuse this" in text(each)]
    assert waived.count("recovery of Calcium") == 2


def test_missing_qc_of_an_unknown_method_is_put_to_the_laboratory(tmp_path):
    pages = written(tmp_path, document("In-house 12", sample("S1", result("Caffeine", 40))))
    assert "method blank is missing" in part(parsed(pages / "compliance.html"), "questions")


def test_the_projects_criteria_goal_and_action_levels(tmp_path):
    project = tmp_path / "qapp.toml"
    project.write_text(
        'completeness_goal = 90\n[[action_level]]\nname = "MCL"\nunits = "ug/L"\nby_analyte = { Phenol = 2 }\n',
        encoding="utf-8",
    )
    pages = written(tmp_path, faulty(), project=project)
    page = parsed(pages / "nfg.html")
    assert "short of the project's goal of 90%" in answer(page)["Completeness"][1]
    assert answer(page)["In doubt at action levels"][0] == "3"
    above = rows(page.get_element_by_id("limit_above"))
    assert above == [[name, "Phenol", "5 ug/L", "U", "2 ug/L MCL", "2.5"] for name in ("HIGH", "SOUND")]
    for name in NAMES:
        assert hashlib.sha256(project.read_bytes()).hexdigest() in part(parsed(pages / name), "record")


def test_dioxins_have_their_teq_and_the_forms_of_hw25(tmp_path):
    """10 of TCDD at a factor of 1, and 1000 of OCDD at 0.0003."""
    congeners = result("1746-01-6", 10, ResultUnits="pg/L"), result("3268-87-9", 1000, ResultUnits="pg/L")
    page = parsed(written(tmp_path, document("1613B", sample("S1", *congeners))) / "nfg.html")
    assert "10.3 pg/L in S1" in answer(page)["Toxicity equivalents"][1]
    assert rows(page.get_element_by_id("teq"))[0][:2] == ["S1", "10.3 pg/L"]
    assert "Blank contamination" in part(page, "assessment")
    assert {row[2] for row in rows(page.get_element_by_id("hw25"))} == {"Yes", "No", "Not evaluated"}
    assert rows(page.get_element_by_id("summary"))[11][1] == "–"


def test_a_decision_stands_beside_the_automatic_qualifier(tmp_path):
    reviewed = review(faulty())
    chosen = (pl.col("sample_id") == "SOUND") & (pl.col("analyte_id") == "Pyrene")
    decided = {"qualifier": "R", "reviewer": "QA1", "decision_reason": "The vial was <cracked>"}
    results = reviewed._trail.results.with_columns(
        pl.when(chosen).then(pl.lit(value)).otherwise(name).alias(name) for name, value in decided.items()
    )
    sedd.write(
        replace(reviewed, _trail=replace(reviewed._trail, results=results)), tmp_path, formats=["html"]
    )
    page = parsed(tmp_path / "nfg.html")
    assert answer(page)["Rejected"][0] == "2"
    assert "The reviewer's decision 1 result" in answer(page)["Rejected"][1]
    assert rows(page.get_element_by_id("decisions")) == [
        ["Pyrene in SOUND", "None", "R", "The vial was <cracked>", "QA1"]
    ]
