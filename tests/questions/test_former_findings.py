"""Each key here, and the results that a decision on it changed, are the first release's for that deliverable."""

import polars as pl
import pytest

import sedd
from sedd.engine.judging.decisions.finding_keys import once_named
from sedd.engine.judging.decisions.keys import with_keys
from tests.build import analysis, document, findings, qualifiers, result, review, sample
from tests.decisions.cases import refusals
from tests.questions.cases import reviewed

HEADER = "finding_key,qualifier,reason,reviewer"


def plain(name, analyte, batch="P1", **elements):
    return sample(name, result(analyte, "7.0"), analysis(batch=batch, surrogates=False), **elements)


TWO_BATCHES = document("House method", plain("S1", "A"), plain("S2", "A", "P2"))
PH = document("9040C", plain("S1", "pH"), plain("S2", "pH"))
LEAD = document("6010D", *(plain(name, "7439-92-1", temperature=None) for name in ("RINSE", "S1")))


def rejected(decided):
    return decided.results.filter(reviewer="AB", qualifier="R")["sample_id"].to_list()


@pytest.mark.parametrize(
    ("text", "key", "samples"),
    [
        pytest.param(TWO_BATCHES, "F68CFA2295A6D", ["S1"], id="the first batch of what is now one finding"),
        pytest.param(TWO_BATCHES, "F9C20B25C7E68", ["S2"], id="its second batch"),
        pytest.param(PH, "F7981AB19E3DB", ["S1", "S2"], id="a blank that cannot apply"),
        pytest.param(PH, "F6B0070DE14FC", ["S2"], id="a holding time that was not known"),
        pytest.param(LEAD, "F18AD54D42F14", ["RINSE", "S1"], id="a spike that a rinse blank does not need"),
        pytest.param(LEAD, "FC90731E78736", ["S1"], id="a temperature that does not matter"),
    ],
)
def test_a_stored_key_keeps_just_the_results_that_it_had(tmp_path, text, key, samples):
    decided = reviewed(tmp_path, text, f"{key},R,x,AB", header=HEADER)
    assert rejected(decided) == samples
    assert not refusals(decided)


def test_it_takes_the_place_of_todays_finding_and_is_carried_by_the_workbook(tmp_path):
    rows = ("F4DFDBDD38187,none,x,AB", "F68CFA2295A6D,none,x,AB", "F84941DE94353,R,x,AB")
    assert review(TWO_BATCHES).results["needs_judgment"].to_list() == [True, True]
    decided = reviewed(tmp_path, TWO_BATCHES, *rows, header=HEADER)
    assert decided.results.select("qualifier", "needs_judgment").rows() == [("", False), ("R", False)]
    sedd.write(decided, tmp_path / "out", formats=["csv", "xlsx", "html"])
    carried = sedd.review(decided.deliverable, decisions=tmp_path / "out" / "review.xlsx")
    assert qualifiers(carried) == qualifiers(decided)


def test_the_wider_finding_has_a_key_of_its_own(tmp_path):
    (whole,) = findings(review(TWO_BATCHES), check="lcs", figure="frequency")
    assert rejected(reviewed(tmp_path, TWO_BATCHES, f"{whole['finding_key']},R,x,AB", header=HEADER)) == [
        "S1",
        "S2",
    ]


def test_a_key_from_before_the_sdg_was_found_still_holds():
    figure = review(PH)._trail.figures.head(1)
    context = review(PH)._trail.context
    (key,) = with_keys(context, figure.with_columns(sdg=pl.lit(None, pl.String)))["finding_key"]
    assert once_named(context, figure, {key})["figure_id"].to_list() == [1]
