"""Whole deliverables, whose numbers agree from peak area to result."""

import polars as pl
import pytest

import sedd
from synthetic import Fault, deliverable
from tests.build import findings, qualifiers, shared

# Two periods, so that a fault has samples that it must not reach.
SMALL = {"samples": 4, "batch_size": 2, "dilutions": True}
SHORT = ["gamma-BHC (Lindane)", "4,4'-DDT", "4,4'-DDE", "Endrin", "Endrin ketone", "Toxaphene"]


def reviewed(made, tmp_path):
    review = sedd.review(made.write(tmp_path / "made.xml"))
    rows = review.results.select("sample_id", "analyte_id", "qualifier").rows()
    return review, {(sample, analyte): qualifier for sample, analyte, qualifier in rows}


def faulty_checks(review):
    return set(review.findings.filter(pl.col("outcome") != "not_evaluated")["check"])


@pytest.mark.parametrize(
    ("method", "stage", "matrix"),
    [("8081B", "2b", "soil"), ("Pest", "3", "water"), ("8082A", "3", "soil"), ("Aroclor", "2b", "water")],
)
def test_a_clean_deliverable_has_no_defect(tmp_path, method, stage, matrix):
    made = deliverable(method, stage=stage, matrix=matrix, **SMALL)
    review, found = reviewed(made, tmp_path)
    assert found == made.expected_qualifiers()
    assert not faulty_checks(review)
    assert not review.results["needs_judgment"].any()
    assert review.validation_label == {"2b": "S2BVE", "3": "S3VE"}[stage]


@pytest.mark.parametrize(
    ("method", "stage", "faults"),
    [
        (
            "Pest",
            "3",
            [Fault("breakdown", "S1"), Fault("florisil", "S3"), Fault("ical_rsd", analyte="Toxaphene")],
        ),
        ("8081B", "2b", ["resolution"]),
        ("Aroclor", "3", [Fault("gpc", "S1"), Fault("closing_ccv", "S3")]),
    ],
)
def test_planted_faults_reach_just_their_own_results(tmp_path, method, stage, faults):
    analytes = None if method == "Aroclor" else SHORT
    made = deliverable(method, stage=stage, matrix="soil", analytes=analytes, faults=faults, **SMALL)
    review, found = reviewed(made, tmp_path)
    assert found == made.expected_qualifiers()
    assert faulty_checks(review) == {fault.checks[0] for fault in made.planted}


def test_figures_that_do_not_follow_from_the_areas(tmp_path):
    made = deliverable("8081B", stage="3", samples=1, analytes=SHORT)

    def area(name):
        return int(made.analyte("PEM1-B", name).children[0]["Response"])

    lost = area("4,4'-DDE") + area("4,4'-DDD")
    made.analyte("PEM1-B", "4,4'-DDT")["PercentBreakdown"] = f"{100 * lost / (lost + area(SHORT[1])):.1f}"
    made.analyte("PEM1-A", "4,4'-DDT")["PercentBreakdown"] = "40.0"
    made.analyte("PEM1-A", "Endrin")["PercentDifference"] = "40.0"
    made.analyte("FLORISIL1-A", "Endrin")["PercentRecovery"] = "40"
    review, found = reviewed(made, tmp_path)
    assert found == made.expected_qualifiers()
    assert sorted((each["sample_id"], each["figure"]) for each in findings(review, outcome="fail")) == [
        ("FLORISIL1-A", "recovery"),
        ("PEM1-A", "breakdown"),
        ("PEM1-A", "percent_difference"),
    ]


def test_stage_2a_says_once_what_it_cannot_show(tmp_path):
    made = deliverable("Pest", stage="2a", matrix="soil", analytes=SHORT, **SMALL)
    review, found = reviewed(made, tmp_path)
    assert found == made.expected_qualifiers()
    assert not faulty_checks(review)
    counts = dict(review.findings.group_by("check").len().rows())
    once = ("instrument_performance", "identification", "confirmation", "blank", "ccv")
    assert [counts[check] for check in (*once, "cleanup")] == [1, 1, 1, 1, 1, 2]


def test_the_example_keeps_its_qualifiers():
    found = qualifiers(sedd.review(shared("examples/pesticides-stage2a.xml")))
    names = ("50-29-3", "72-20-8", "60-57-1")
    assert [[found[sample, name].rstrip("?") for name in names] for sample in ("S1", "S2")] == [
        ["J", "R", ""],
        ["J-", "R", ""],
    ]


@pytest.mark.parametrize(
    "lacking", ["Column", "RunBatch AnalysisBatch AnalysisBatchEnd QCLinkage", "time of day"]
)
def test_a_fault_keeps_to_its_period_with_less_to_go_by(tmp_path, lacking):
    made = deliverable("Pest", stage="2b", analytes=SHORT, faults=["breakdown"], **SMALL)
    for each in made.walk():
        each.fields = {name: text for name, text in each.fields.items() if name not in lacking.split()}
        if lacking == "time of day" and "AnalyzedDate" in each.fields:
            each["AnalyzedDate"] = each["AnalyzedDate"].split("T")[0] + "T00:00:00"
    assert reviewed(made, tmp_path)[1] == made.expected_qualifiers()
