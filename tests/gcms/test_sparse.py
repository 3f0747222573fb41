"""Deliverables that say less than they could."""

import re

import pytest

from tests.build import document, findings, review
from tests.gcms.bench import FRACTIONS, SOUND, Sequence, Writer, opening, rules, verdict

STATED = {"MeanRRF": "1.000", "PercentRSD": "31.6"}
ANALYTE, ANALYSIS = r"<Analyte>.*?</Analyte>", r"<Analysis>.*?</Analysis>"


def written(sequence, fraction="volatiles", stage="2b"):
    return document(fraction, Writer("S", sequence, fraction).nodes(), stage=stage)


def in_the_levels(text, pattern, count=0):
    """The deliverable, less this pattern in its calibration's analyses."""
    start = text.rindex("<InstrumentQC>", 0, text.index("<AnalysisGroup>"))
    end = text.index("<AnalysisGroup>")
    return text[:start] + re.sub(pattern, "", text[start:end], count=count, flags=re.DOTALL) + text[end:]


def unevaluated(done):
    return {each["figure"] for each in findings(done, check="initial_calibration", outcome="not_evaluated")}


def test_a_summary_is_judged_though_its_levels_list_no_analyte():
    text = in_the_levels(written(Sequence(curve=STATED, on=("HIT", "MISS", "OTHER"))), ANALYTE)
    for each, levels_known in ((text, True), (in_the_levels(text, ANALYSIS, count=4), False)):
        done = review(each)
        assert verdict(done, "S") == ("J", "UJ?")
        assert rules(done, "S") & {"initial_calibration.rsd", "initial_calibration.too_few_levels"} == {
            "initial_calibration.rsd"
        }
        assert ("levels" not in unevaluated(done)) == levels_known


def test_a_summary_with_no_analyses_is_not_missing():
    done = review(in_the_levels(written(Sequence(curve=STATED)), ANALYSIS))
    assert verdict(done, "S") == SOUND
    assert "presence" in unevaluated(done)


def test_a_calibration_that_says_nothing_is_no_pass():
    text = in_the_levels(written(Sequence()), ANALYTE)
    done = review(re.sub(r"(<AnalysisGroup>).*(</AnalysisGroup>)", r"\1\2", text, flags=re.DOTALL))
    assert (unevaluated(done), done.validation_label) == ({"coverage"}, "S2AVE")


def test_standards_with_no_figures_earn_no_label():
    done = review(re.sub(r"<(Response|RRF)>[^<]*</\1>", "", written(Sequence())))
    assert (verdict(done, "S"), done.validation_label) == (SOUND, "S2AVE")


def test_stage_3_is_not_claimed_for_the_standards_alone():
    done = review(written(Sequence(), stage="3"))
    assert findings(done, figure="concentration", outcome="not_evaluated")
    assert done.validation_label == "S2BVE"


def test_a_stated_difference_is_not_called_a_drift():
    done = review(written(opening(stated={"Response": None, "RRF": None, "PercentDifference": "30"})))
    messages = [each["message"] for each in findings(done, rule="volatiles.ccv.difference")]
    assert [each[:9] for each in messages] == ["The %D of"] * 2


def test_a_base_peak_one_mass_off_in_a_listing_that_names_the_usual_reference():
    done = review(written(Sequence(ions={(95, 95): 7, (96, 95): 100})))
    assert "tune.base_peak" in rules(done, "S")


@pytest.mark.parametrize("fraction", FRACTIONS)
def test_a_non_detect_that_its_analysis_found(fraction):
    def listed(value):
        own = f"<Result>{value}</Result><ResultUnits>ug/L</ResultUnits><ResultType>=</ResultType>"
        found = f"<Analyte><ClientAnalyteID>MISS</ClientAnalyteID><AnalyteType>Target</AnalyteType>{own}</Analyte>"
        return Sequence(standards=Sequence().standards + found)

    nodes = [Writer(name, listed(value), fraction).nodes() for name, value in (("AT", "5"), ("UNDER", "4.9"))]
    done = review(document(fraction, *nodes, stage="2b"))
    assert (verdict(done, "AT"), verdict(done, "UNDER")) == (("", "U?"), SOUND)


def test_an_absurd_figure_is_put_in_words():
    done = review(
        written(
            Sequence(hit={"RetentionTime": "10"}, standards=Sequence().standards.replace("10.000", "1e308"))
        )
    )
    messages = [each["message"] for each in findings(done, rule="volatiles.internal_standard.rt_shift")]
    assert messages
    assert all("is 1e308 or beyond seconds" in each for each in messages)
