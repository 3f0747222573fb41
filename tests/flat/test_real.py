"""The public deliverables of real laboratories. Expected figures were counted in the files themselves."""

from functools import cache

import polars as pl
import pytest

import sedd
from tests.flat.edds import REAL, needs_real

pytestmark = needs_real
NYSDEC, HEADERLESS = "nysdec_R2003501.zip", "nysdec_R2006316-K.zip"
EGAD, SGS, ESDAT = "egad_L1740406_m60.xls", "sgs_1214655_DV.csv", "esdat_ES2617126.Chemistry2e.CSV"


@cache
def reviewed(name):
    return sedd.review(REAL / name)


@pytest.mark.parametrize(
    ("name", "first", "rows"),
    [(NYSDEC, 2, 312), (HEADERLESS, 1, 39), (EGAD, 2, 1556), (SGS, 2, 1120), (ESDAT, 2, 160)],
)
def test_every_row_is_accounted_for(name, first, rows):
    found = reviewed(name).deliverable
    assert sorted([*found.results["line"], *found.analytes["line"]]) == list(range(first, first + rows))
    negative_silt = {"impossible_number"} if name == HEADERLESS else set()
    assert set(found.problems["code"]) <= {"stray_file", "cas_restored", *negative_silt}


def test_nysdec_finds_what_the_laboratory_marked_and_no_other_recovery():
    review = reviewed(NYSDEC)
    assert review.results.height == 186
    found = review.findings.filter(
        pl.col("figure").is_in(["recovery", "rpd"]), pl.col("outcome") != "not_evaluated"
    )
    assert sorted(found.select("observed", "figure", "outcome").rows()) == [
        (23, "rpd", "fail"),
        (60, "recovery", "waived"),
        (65, "recovery", "waived"),
        (73, "recovery", "fail"),
        (74, "recovery", "fail"),
    ]


def test_the_headerless_file_owes_no_blank_or_spike_and_is_labelled_so():
    review = reviewed(HEADERLESS)  # grain size and total solids
    assert not {"blank", "lcs", "matrix_spike"} & set(review.findings["check"])
    assert review.validation_label == "S1VE"


def late_sediments(review):
    late = review.findings.filter(check="holding_time", outcome="fail")
    return set(late.filter(pl.col("method").str.contains("8270|8081")).select("sample_id", "method").rows())


def test_egad_sediments_were_extracted_late():
    sediments = [f"CSP-{number}" for number in ("4", "5", "6", "7", "7D", "8", "12", "14")]
    methods = ("8270D-SIM/680(M)", "SW8081B")
    assert late_sediments(reviewed(EGAD)) == {(sample, method) for sample in sediments for method in methods}


def test_egad_marked_rows_are_all_surfaced():
    review = reviewed(EGAD)
    frames = (review.deliverable.results, review.deliverable.analytes)
    marked = {f"{EGAD}:{line}" for frame in frames for line in frame.filter(lab_qualifiers="*")["line"]}
    assert len(marked) == 32
    assert marked - set(review.findings.filter(pl.col("outcome") != "not_evaluated")["location"]) == set()


def test_sgs_has_no_recovery_failure_and_thirteen_calibration_blank_detects():
    findings = reviewed(SGS).findings
    assert findings.filter(figure="recovery", outcome="fail").is_empty()
    assert findings.filter(pl.col("message").str.contains("calibration blank"), check="blank").height == 13


def test_egad_sediments_are_in_time_if_the_project_allows_frozen_sediment_a_year(tmp_path):
    project = tmp_path / "project.toml"
    rule = 'matrix = "sediment"\nstep = "to_preparation"\ndays = 365'
    project.write_text(f"format_version = 1\n[[holding_time]]\n{rule}", encoding="utf-8")
    assert late_sediments(sedd.review(REAL / EGAD, project=project)) == set()
