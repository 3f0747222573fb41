"""A non-detect is never reported below the value that the laboratory gave."""

import pytest

from tests import build
from tests.values.tables import review, row, verdicts, with_qc


def test_every_spelling_of_a_nondetect_keeps_its_value(tmp_path):
    spellings = ["< 25", "≤25", "25 U", "25 u", "ND (25)", "ND<25", "BDL(25)", "<LOD (25)"]
    spellings += ["less than 25", "<25 ug/L", "<25 µg/l", "25 ND", "<2.5E1"]
    rows = [row(f"S{at}", text) for at, text in enumerate(spellings)]
    rows += [row("FLAG", "25", "U"), row("SIGN", "25", "<"), row("DILUTED", "25", "DU")]
    rows += [row("NO", "25", detect_flag="N"), row("RL", "", "U", reporting_detection_limit="25")]
    rows += [
        row(
            "MG",
            "<25",
            method_detection_limit="0.0003",
            quantitation_limit="0.002",
            detection_limit_unit="mg/L",
        )
    ]
    found = review(tmp_path, with_qc(*rows))
    assert verdicts(found) == {each["sys_sample_code"]: (25, "U") for each in rows}
    assert set(found.results["detection_limit"]) == {0.3}


def test_what_was_not_analyzed_is_no_nondetect(tmp_path):
    absent = [
        row(f"S{at}", text, detect_flag="N") for at, text in enumerate(["N/A", "Not Analysed", "NT", "lost"])
    ]
    absent += [row("FLAG", "", "NS", detect_flag="N"), row("UNITS", "<1 mg/L", "U")]
    found = verdicts(review(tmp_path, with_qc(*absent, row("EMPTY", "NA", "U"))))
    assert found == {each["sys_sample_code"]: (None, "?") for each in absent} | {"EMPTY": (2, "U")}


def test_sedd_keeps_a_nondetects_value_too():
    said = {
        "A": {"ResultType": "<", "Result": "40"},
        "B": {"Result": "40"},
        "C": {"Result": "<40"},
        "D": {"ReportingLimit": "0.04", "ReportingLimitUnits": "mg/L"},
        "E": {"Result": "-999"},
        "F": {"Result": "ND"},
        "G": {"Result": "NR"},
        "H": {"DetectionLimit": "8"},
    }
    results = (build.result(name, **elements) for name, elements in said.items())
    found = build.review(build.document("volatiles", build.sample("S", *results)))
    values = dict(found.results["analyte_id", "result"].rows())
    assert values == {"A": 40, "B": 40, "C": 40, "D": 40, "E": 5, "F": 5, "G": None, "H": 8}


@pytest.mark.parametrize(
    ("at", "expected"),
    [
        ("quantitation_limit", [2, 2, 2, 9]),
        ("laboratory_value", [0.3, 1, 2, 9]),
        ("lod", [1, 1, 2, 9]),
        ("detection_limit", [0.3, 0.3, 0.3, 9]),
    ],
)
def test_a_project_says_where_nondetects_stand(tmp_path, at, expected):
    lod = {"reporting_detection_limit": "1"}
    rows = [
        row("A", "0.3", "U", **lod),
        row("B", "", "U", **lod),
        row("C", "", "U"),
        row("D", "9", "U", **lod),
    ]
    assert review(tmp_path, rows, f'nondetects_at = "{at}"').results["result"].to_list() == expected
