"""Whole deliverables: the examples, and the generator's, clean and with one fault."""

import pytest

import sedd
from synthetic import deliverable
from tests.build import findings, shared


def plain(done):
    return {
        (sample, name): found
        for sample, name, found in done.results.select("sample_id", "analyte_name", "qualifier").rows()
    }


@pytest.mark.parametrize(
    ("name", "label", "analytes", "first", "second", "checks"),
    [
        ("volatiles-stage3", "S3VE", "Benzene Toluene Acetone", ["J", "UJ", "U"], ["J", "UJ", ""], {"ccv"}),
        (
            "semivolatiles-stage2b",
            "S2BVE",
            "Pyrene Chrysene Phenol",
            ["J", "UJ", ""],
            ["", "U", ""],
            {"internal_standard"},
        ),
    ],
)
def test_the_examples(name, label, analytes, first, second, checks):
    done = sedd.review(shared(f"examples/{name}.xml"))
    assert [[plain(done)[sample, analyte] for analyte in analytes.split()] for sample in ("S1", "S2")] == [
        first,
        second,
    ]
    assert done.validation_label == label
    of_the_samples = {"blank", "surrogate", "matrix_spike"}
    assert {each["check"] for each in findings(done, defect=True)} - of_the_samples == checks


@pytest.mark.parametrize(
    ("method", "stage", "matrix"),
    [
        ("VOA_Trace", "3", "water"),
        ("8270E-SIM", "2b", "soil"),
        ("OLM03.2", "3", "soil"),
        ("OLC02.1", "2b", "water"),
    ],
)
def test_a_clean_deliverable(tmp_path, method, stage, matrix):
    done = sedd.review(
        deliverable(method, stage, matrix, samples=3, dilutions=True).write(tmp_path / "clean.xml")
    )
    assert findings(done, defect=True) == []
    assert set(done.results["qualifier"]) <= {"", "U", "J"}
    assert done.validation_label == {"3": "S3VE", "2b": "S2BVE"}[stage]


def test_the_order_of_nodes_changes_nothing(tmp_path):
    made = deliverable(
        "SVOA", "3", "water", samples=3, analytes=8, faults=["ical_rsd", "closing_ccv", "tune"]
    )
    before = sedd.review(made.write(tmp_path / "a.xml"))
    made.shuffle()
    after = sedd.review(made.write(tmp_path / "a.xml"))
    assert before.findings.drop("location").equals(after.findings.drop("location"))
    assert {"initial_calibration", "ccv", "tune"} == {each["check"] for each in findings(before, defect=True)}
