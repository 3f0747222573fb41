"""A project's overrides in a 1613B review, and the blanks and OPRs of each shift."""

from tests.build import day, document, findings, review, sample
from tests.dioxins.cases import (
    OCDD,
    PECDD,
    SOUND,
    TCDD,
    USUAL,
    batch,
    blank,
    congener,
    field,
    opr,
    reviewed,
    rules,
    run,
    spiked,
    verdict,
)


def test_holding_times_by_the_hour_and_by_congener():
    # A usual sample is extracted after 48 hours, and analyzed a day later.
    project = f"""
        [[holding_time]]
        step = "to_preparation"
        hours = 60
        [[holding_time]]
        step = "preparation_to_analysis"
        analytes = "{PECDD}"
        days = 5
    """
    found = reviewed(
        batch("72 hours", dates={"prepared": 3, "analyzed": 3}),
        batch("144 hours", dates={"prepared": 6, "analyzed": 6}),
        batch("6 days", dates={"analyzed": 8}),
        batch("no time", dates={"prepared": 3, "analyzed": 3}, CollectedDate=day(0)[:10]),
        project=project,
    )
    names = "72 hours", "144 hours", "6 days", "no time"
    assert [verdict(found, name) for name in names] == [("J", "UJ"), ("J", "R"), ("", "UJ"), SOUND]
    untimed = findings(found, sample_id="no time", figure="hours", check="holding_time")
    assert {each["outcome"] for each in untimed} == {"not_evaluated"}
    assert not findings(found, figure="project_override")


def test_an_opr_limit_in_percent_leaves_the_labels_and_the_other_side_to_table_6():
    # Table 6 allows OCDD up to 144%, and labeled TCDD and OCDD down to 20 and 13%.
    project = f"""
        [[limit]]
        check = "lcs"
        figure = "recovery"
        low = 70
        by_analyte = {{ "13C-{PECDD}" = [60, 150] }}
    """
    cases = {
        "labels": opr("labels", recoveries={TCDD: 50, PECDD: 50}),
        "144": opr("144", spiked(TCDD, 69), spiked(PECDD, 100), spiked(OCDD, 144)),
        "145": opr("145", spiked(TCDD, 70), spiked(PECDD, 100), spiked(OCDD, 145)),
    }
    own = congener(TCDD, "20"), congener(PECDD), congener(OCDD, "200")
    found = reviewed(
        *(batch(name, *own, control=control) for name, control in cases.items()), project=project
    )
    assert [verdict(found, name, USUAL) for name in cases] == [
        ("", "UJ?", ""),
        ("J?", "U", ""),
        ("", "U", "J?"),
    ]
    assert findings(found, sample_id="145-OPR", check="lcs")[0]["limit_source"] == "project and method"


def test_waived_qc_is_not_missing():
    text = document("1613B", batch("S", recoveries={TCDD: None}), stage="2b")
    missing = {
        "surrogate.missing",
        "ccv.missing",
        "initial_calibration.missing",
        "instrument_performance.missing",
    }
    assert missing <= rules(review(text), "S")
    project = '[[required_qc]]\nwaive = ["surrogate", "ccv", "initial_calibration", "resolution_check"]'
    assert verdict(review(text, project), "S") == SOUND


def test_a_pe_samples_warning_limits():
    project = f'[[pe_sample]]\nsample = "PE"\naction = {{ "{TCDD}" = [10, 40] }}\nwarning = {{ "{TCDD}" = [25, 30] }}'
    found = reviewed(batch("S"), field("PE", batch="S"), project=project)
    assert verdict(found, "S") == ("?", "U")
    assert not findings(found, figure="project_override")


def test_a_blank_and_an_opr_in_each_shift():
    def rerun(name, **elements):
        controls = blank(name), opr(name)
        return field(name, dates=elements) + "".join(controls)

    shared = {"analyzed": 9, "AnalysisBatch": "B9"}
    late_blank = sample("MB9", *map(congener, USUAL), run("linked", **shared), kind="Method_Blank")
    found = reviewed(
        rerun("11 hours", AnalyzedDate=day(3, 11)),
        rerun("13 hours", AnalyzedDate=day(3, 13)),
        rerun("elsewhere", InstrumentID="MS2"),
        rerun("confirming", analyzed=5, Column="DB-225"),
        field("linked", dates=shared | {"analyzed": 10}) + late_blank + opr("linked"),
    )
    assert {(each["sample_id"], each["check"]) for each in findings(found, figure="shift")} == {
        *((name, check) for name in ("13 hours", "elsewhere") for check in ("blank", "lcs")),
        ("linked", "lcs"),
    }
    assert verdict(found, "13 hours") == SOUND


def test_a_nondetect_with_an_empc_stands_at_that_value():
    own = congener(TCDD, "6", ResultType="Not_Detected", LabQualifiers="U EMPC")
    plain = congener(PECDD, "10", ResultType="Not_Detected", LabQualifiers="U")
    found = reviewed(batch("S", own, plain))
    rows = found.results.filter(sample_id="S").select("analyte_id", "result", "qualifier").rows()
    assert set(rows) == {(TCDD, 6, "U"), (PECDD, 10, "U")}
    assert found.teq.filter(sample_id="S", scheme="WHO2005")["teq"].to_list() == [0, 8, 16]


def test_a_soil_just_under_half_water():
    soils = (batch(str(solids), solids=solids, MatrixID="Soil") for solids in (50.4, 50))
    found = reviewed(*soils)
    assert (verdict(found, "50.4"), verdict(found, "50")) == (SOUND, ("J", "UJ"))


def test_between_table_7_and_the_sop_only_a_low_recovery_bears_on_a_nondetect():
    # Table 7 allows labeled OCDD from 17 to 157%.
    found = reviewed(
        *(batch(str(each), congener(OCDD), congener(PECDD), recoveries={OCDD: each}) for each in (17, 157))
    )
    assert [verdict(found, name, [OCDD]) for name in ("17", "157")] == [("U?",), ("U",)]
