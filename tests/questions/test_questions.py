"""What is asked, what each answer does, and that an answer stays on record."""

import csv

import polars as pl
import pytest
from openpyxl import load_workbook

import sedd
from sedd.engine.association.samples.field_qc_names import named_as_blank, named_as_duplicate
from sedd.engine.judging.questions import asking
from sedd.exporters.summary import describe
from sedd.exporters.terminal.summary import lines
from tests.build import analysis, document, qualifiers, result, review, sample, spike, surrogate
from tests.decisions.cases import refusals
from tests.questions.cases import SOIL, asked, controls, field, reviewed, sediments, waters


@pytest.fixture(scope="module")
def first():
    return review(sediments())


def test_a_clean_deliverable_and_what_could_change_nothing_raise_no_question():
    found = review(waters(field("S1", temperature=None)))
    assert {"preservation", "initial_calibration"} <= set(
        found.findings.filter(outcome="not_evaluated")["check"]
    )
    assert found.questions.is_empty()
    assert found.questions.columns[:5] == ["question_key", "kind", "question", "results_at_stake", "status"]


def test_questions_are_ranked_and_say_what_each_answer_would_do(first):
    assert first.questions.select("topic", "kind", "results_at_stake", "status").rows() == [
        ("frozen", "missing", 2, "open"),
        ("surrogate", "confirm", 1, "open"),
    ]
    frozen, rejection = first.questions.to_dicts()
    assert frozen["question"] == "Did the laboratory keep S1 frozen until preparation?"
    assert "S1 waited 20 days" in frozen["evidence"]
    assert frozen["meanwhile"] == "1 result is rejected (R) and 1 result is estimated."
    assert "frozen = Frozen, so a year is allowed: 1 fewer rejected, 1 fewer estimated" in frozen["answers"]
    assert "(J, UJ): 1 fewer rejected, 1 more estimated" in rejection["answers"]
    assert (
        rejection["finding_keys"]
        == first.findings.filter(check="surrogate", outcome="fail")["finding_key"].item()
    )


def test_a_decision_and_the_project_entry_give_the_same_and_stay_on_record(first, tmp_path):
    frozen, rejection = first.questions.to_dicts()
    rows = (
        f"{frozen['question_key']},Frozen,Custody log,AB",
        f"{rejection['question_key']},estimate,Matrix,AB",
    )
    decided = reviewed(tmp_path, sediments(), *rows)
    estimate = next(each for each in first._questions[1].answers if each.key == "estimate")
    by_project = reviewed(tmp_path, sediments(), project=frozen["project_entry"] + estimate.entry)
    for each in (decided, by_project):
        assert list(qualifiers(each).values()) == ["", "U", "", "U", "J-", "UJ"]
        assert each.questions.select("question_key", "status").rows() == [
            (frozen["question_key"], "answered"),
            (rejection["question_key"], "answered"),
        ]
        assert describe(each)["counts"]["questions"] == 0
    assert asked(decided, "frozen")["answered"] == "Frozen, so a year is allowed. AB: Custody log"
    assert describe(decided)["decisions"]["applied"] == [2, 3]
    assert decided.results.filter(sample_id="S3").select(
        "auto_qualifier", "reviewer", "reason_codes"
    ).rows() == [
        ("J-", None, "SUR"),
        ("R", "AB", "SUR, DEC"),
    ]


def test_an_answer_does_not_carry_to_changed_results_and_never_stops_a_review(first, tmp_path):
    frozen, rejection = first.questions["question_key"]
    rows = f"{frozen},thawed,x,AB", "Q000000000000,accept,x,AB", f"{rejection},none,x,AB"
    again = reviewed(tmp_path, sediments().replace(">5</PercentRecovery>", ">6</PercentRecovery>"), *rows)
    assert [text.split("not applied: ")[1] for text in refusals(again)] == [
        "a decision can answer it only with frozen, accept or estimate.",
        "there is no such question, or it no longer arises.",
        "what that question asks about has changed, so it is asked again.",
    ]
    assert qualifiers(again) == qualifiers(first)
    assert set(again.questions["status"]) == {"open"}


def test_a_qualifier_answers_a_question_and_a_decision_on_a_result_outranks_it(first, tmp_path):
    frozen = asked(first, "frozen")["question_key"]
    rows = f"{frozen},,,J,x,AB", ",S1,A,none,y,CD", ",S3,B,R,z,CD"
    header = "question_key,sample_id,analyte_id,qualifier,reason,reviewer"
    decided = reviewed(tmp_path, sediments(), *rows, header=header)
    assert list(qualifiers(decided).values()) == ["", "UJ", "", "U", "J-", "R"]
    assert asked(decided, "surrogate")["answered"] == "Settled by other decisions."


def test_a_call_that_a_rejection_hid_is_asked_once_the_rejection_is_lifted(tmp_path):
    wet = sample("S1", result("B"), analysis(surrogate(5)), **SOIL | {"solids": 20})
    text = document("semivolatiles", wet, field("S2", **SOIL), *controls(**SOIL))
    (rejection,) = review(text).questions["question_key"]
    lifted = reviewed(tmp_path, text, f"{rejection},estimate,x,AB")
    assert lifted.questions.select("topic", "kind", "status").rows() == [
        ("percent_solids", "judgment", "open"),
        ("surrogate", "confirm", "answered"),
    ]
    solids = asked(lifted, "percent_solids")["question_key"]
    settled = reviewed(tmp_path, text, f"{rejection},estimate,x,AB", f"{solids},accept,y,AB")
    assert (qualifiers(lifted)["S1", "B"], qualifiers(settled)["S1", "B"]) == ("UJ?", "UJ")


def test_field_qc_that_is_typed_as_ordinary_is_asked_about(tmp_path):
    """The blank holds 30 of A, over the QL and over every sample, so each A becomes U (Semivolatiles Table 6)."""
    text = waters(field("S1-EB", a="30.0"), field("S2-DUP", a="10.0"))
    found = review(text)
    blank, duplicate = asked(found, "field_blank"), asked(found, "field_duplicate")
    assert (blank["question"], blank["results_at_stake"]) == ("Is S1-EB a field blank?", 4)
    assert duplicate["question"] == "Is S2-DUP a field duplicate of S2?"
    assert "2 more made non-detect" in blank["answers"]
    decided = reviewed(tmp_path, text, f"{blank['question_key']},blank,x,AB")
    by_project = reviewed(tmp_path, text, project=blank["project_entry"])
    for each in (decided, by_project):
        assert each.results.filter(analyte_id="A").select("qualifier", "reason_codes").rows() == [
            ("", ""),
            ("U", "FB"),
            ("U", "FB"),
        ]
        assert each.questions.filter(status="answered")["question_key"].to_list() == [blank["question_key"]]


def test_one_answer_raises_the_next_question(tmp_path):
    """20 and 10 differ by 67%, and one of them is over 5 times a QL of 1."""
    text = waters(field("S2-DUP", a="10.0")).replace(">5</Quant", ">1</Quant")
    paired = f"{asked(review(text), 'field_duplicate')['question_key']},duplicate,x,AB"
    limit = asked(reviewed(tmp_path, text, paired), "field_duplicate_limit")
    decided = reviewed(tmp_path, text, paired, f"{limit['question_key']},usual,QAPP,AB")
    by_project = reviewed(tmp_path, text, paired, project=limit["project_entry"])
    for each in (decided, by_project):
        assert (
            each.results.filter(analyte_id="A").select("qualifier", "reason_codes").rows()
            == [("J", "FD")] * 2
        )
    assert decided.questions["status"].to_list() == ["answered"] * 2


def test_names_of_field_qc():
    blanks = ["MW-1-EB", "Trip Blank", "TB-01", "FB0412", "RINSE", "Rinsate 2", "EquipBlank"]
    duplicates = ["MW-1-DUP", "MW1DUP", "DUP-01", "SW-3 (Duplicate)", "FD-1"]
    ordinary = ["WEBB-1", "Blanket Creek", "DUPONT-2", "FEB-12", "RB-1", "OUTBACK", "MW-7D"]
    frame = pl.DataFrame({"sample_id": blanks + duplicates + ordinary})
    assert frame.filter(named_as_blank())["sample_id"].to_list() == blanks
    assert frame.filter(named_as_duplicate())["sample_id"].to_list() == duplicates


def test_limits_are_asked_for_only_where_they_could_change_a_result():
    def with_lcs(recovery):
        control = sample("LCS", spike("A", recovery, None, None), kind="Laboratory_Control_Sample")
        return review(document("8270E", sample("S1", result("A", "9")), control)).questions.filter(
            topic="limits"
        )

    assert with_lcs(98).is_empty()
    assert with_lcs(55).select("kind", "results_at_stake").rows() == [("missing", 1)]


def test_beyond_the_most_questions_the_smallest_are_asked_as_one(monkeypatch):
    lcs = sample("LCS", spike("A", 100), spike("B", 50), kind="Laboratory_Control_Sample")
    blank, _, *spikes = controls()
    late = field("S1", analysis(prepared=9, analyzed=10))
    text = document(
        "semivolatiles", late, field("S2"), field("S3", analysis(surrogate(5))), blank, lcs, *spikes
    )
    apart = review(text).questions
    assert sorted(apart["topic"]) == ["holding_time", "lcs", "surrogate"]
    monkeypatch.setattr(asking, "MOST_OPEN", 2)
    folded = review(text).questions
    assert folded.height <= 2
    assert sorted(" ".join(folded["finding_keys"]).split()) == sorted(" ".join(apart["finding_keys"]).split())


def test_questions_lead_every_output_and_can_be_answered_in_the_csv_or_the_sheet(first, tmp_path):
    out = tmp_path / "out"
    sedd.write(first, out, formats=["html", "csv", "json", "xlsx"])
    text = first.questions["question"][0]
    page = (out / "nfg.html").read_text(encoding="utf-8")
    assert page.index("2 open questions") < page.index(text) < page.index('id="answer"')
    assert "Whether S1 stayed frozen" in (out / "compliance.html").read_text(encoding="utf-8")
    assert list(lines(describe(first)))[:2] == ["2 open questions:", f"  1. {text} [2 results]"]
    assert "HT,Holding time" in (out / "reason_codes.csv").read_text(encoding="utf-8")

    with (out / "questions.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    rows[0] |= {"answer": "frozen", "reason": "Log", "reviewer": "AB"}
    with (tmp_path / "filled.csv").open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    book = load_workbook(out / "review.xlsx")
    cells = dict(zip((cell.value for cell in book["Judgment"][1]), book["Judgment"][2], strict=True))
    assert cells["analyte_name"].value == text
    for name in ("answer", "reason", "reviewer"):
        cells[name].value = rows[0][name]
    book.save(tmp_path / "filled.xlsx")
    for name in ("filled.csv", "filled.xlsx"):
        again = sedd.review(first.deliverable, decisions=tmp_path / name)
        assert dict(again.questions.select("topic", "status").rows()) == {
            "surrogate": "open",
            "frozen": "answered",
        }
        assert qualifiers(again)["S1", "B"] == "U"
