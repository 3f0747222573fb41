"""A shared gap is one finding. The keys here are as the first release wrote them for these deliverables."""

import pytest

import sedd
from sedd.engine.criteria.rules import rules_of
from sedd.engine.judging.reason_codes import BY_CHECK, LEGEND
from tests.build import analysis, document, findings, qualifiers, result, review, sample, spike, surrogate
from tests.decisions.cases import refusals
from tests.questions.cases import field, reviewed, waters

HEADER = "finding_key,qualifier,reason,reviewer"
GAP = waters(field("S1", temperature=None), field("S3", temperature=None))
MOVED = document("8260D", sample("S1", result("71-43-2", "9"), analysis(surrogate(50, None, None))))
METAL = document(
    "6010D",
    sample("S1", result("7439-92-1", "9"), analysis(surrogates=False)),
    sample("LCS", spike("7439-92-1", 60), analysis(surrogates=False), kind="Laboratory_Control_Sample"),
)


def test_a_shared_gap_is_one_finding_that_counts_its_results_and_can_be_decided(tmp_path):
    (gap,) = findings(review(GAP), figure="temperature")
    assert (gap["outcome"], gap["sample_id"], gap["results_concerned"]) == ("not_evaluated", None, 4)
    assert "S1 and S3" in gap["message"]
    assert gap["message"].endswith("This concerns 4 results.")
    decided = reviewed(
        tmp_path, GAP, f"{gap['finding_key']},J,Warm,AB", "F9F23F23FFF16,R,Hot,AB", header=HEADER
    )
    assert list(qualifiers(decided).values()) == ["J", "UJ", "", "U", "R", "R"]
    sedd.write(decided, tmp_path / "out", formats=["csv", "xlsx"])
    carried = sedd.review(decided.deliverable, decisions=tmp_path / "out" / "review.xlsx")
    assert qualifiers(carried) == qualifiers(decided)


@pytest.mark.parametrize(
    ("text", "project", "key", "rejected"),
    [
        (GAP, None, "F8E80EF05EBF8", [("S1", "A"), ("S1", "B")]),
        (MOVED, None, "FAD7A0D8207CB", [("S1", "71-43-2")]),
        (METAL, None, "F97320175F541", [("S1", "7439-92-1")]),
        (
            METAL,
            '[[limit]]\ncheck = "lcs"\nfigure = "recovery"\nlow = 20',
            "F97320175F541",
            [("S1", "7439-92-1")],
        ),
    ],
    ids=["now merged", "now under guidance", "now of another fraction", "now a pass"],
)
def test_a_stored_key_finds_its_results(tmp_path, text, project, key, rejected):
    decided = reviewed(tmp_path, text, f"{key},R,x,AB", header=HEADER, project=project)
    assert (
        decided.results.filter(reviewer="AB", qualifier="R").select("sample_id", "analyte_id").rows()
        == rejected
    )
    assert not refusals(decided)


def test_a_key_whose_finding_is_gone_is_listed_and_stops_nothing(tmp_path):
    decided = reviewed(tmp_path, waters(field("S1")), "F8E80EF05EBF8,R,x,AB", header=HEADER)
    assert len(refusals(decided)) == 1
    assert list(qualifiers(decided).values()) == ["", "U", "", "U"]


def test_every_check_that_qualifies_has_a_reason_code():
    qualifying = {rule.check for rule in rules_of() if {*rule.detect, *rule.nondetect} != {"none"}} - {"any"}
    assert qualifying <= set(BY_CHECK)
    assert set(BY_CHECK.values()) <= set(LEGEND)
