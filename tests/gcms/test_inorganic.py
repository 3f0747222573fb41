"""Calibration blanks, interference and low-level checks, and serial dilutions. Every QL is 5."""

from functools import cache

import pytest

import sedd
from tests.build import analysis, day, document, findings, limits, node, qualifiers, result, review, sample

WAIVED = '[[required_qc]]\nwaive = ["method_blank", "lcs", "matrix_spike"]\n'
VALUES = {"LOW": "8", "HIGH": "900", "NONE": None}
SOUND = ("", "", "U")
CCB, ICS = "Continuing_Calibration_Blank", "Interference_Check_Standard_A"


def standard(name, title, kind, hours, value=None, **elements):
    held = (result(analyte, value, tag="Analyte", **elements) for analyte in VALUES)
    place = {
        "LabAnalysisID": name + title,
        "AnalyzedDate": day(3, hours),
        "InstrumentID": name,
        "AnalysisBatch": name,
    }
    return node(
        "InstrumentQC",
        node("Analysis", *held, **place),
        LabInstrumentQCID=name + title,
        QCType=kind,
        ClientMethodID="METHOD",
    )


def recovered(percent, low=80, high=120):
    return {"value": f"{percent:.1f}", "ExpectedResult": "100.0", "PercentRecovery": percent} | limits(
        low, high
    )


def run(name, **changes):
    """ICB, interference check, low check; then CCB1, sample 1, CCB2, sample 2, CCB3, sample 3, CCB4."""
    steps = {
        "ICB": ("Initial_Calibration_Blank", 0.1, {}),
        "ICS": (ICS, 0.2, {}),
        "LOW": ("Quantitation_Limit_Check_Standard", 0.3, recovered(100)),
    } | {f"CCB{n}": (CCB, n, {}) for n in (1, 2, 3, 4)}
    nodes = [
        standard(name, title, kind, hours, **changes.get(title, usual))
        for title, (kind, hours, usual) in steps.items()
        if changes.get(title, usual) is not None
    ]
    for n in (1, 2, 3):
        own = analysis(surrogates=False, InstrumentID=name, AnalysisBatch=name, AnalyzedDate=day(3, n + 0.5))
        nodes.append(sample(f"{name}{n}", *(result(*each) for each in VALUES.items()), own))
    return "".join(nodes)


BIASED_LOW = ("J-", "", "UJ")
CASES = {
    "sound": ({}, [SOUND] * 3),
    "ccb": ({"CCB2": {"value": "6"}}, [("J+", "", "U"), ("J+", "", "U"), SOUND]),
    "last": ({"CCB4": {"value": "6"}}, [SOUND, SOUND, ("J+", "", "U")]),
    "icb": ({"ICB": {"value": "6"}}, [("J+", "", "U")] * 3),
    "negative": ({"CCB1": {"value": "-5"}}, [BIASED_LOW, SOUND, SOUND]),
    "slightly": ({"CCB1": {"value": "-4.9"}}, [SOUND] * 3),
    "unclosed": ({"CCB4": None}, [SOUND] * 3),
    "shows": ({"ICS": {"value": "10"}}, [("J+", "", "U")] * 3),
    "faint": ({"ICS": {"value": "9.9"}}, [SOUND] * 3),
    "dips": ({"ICS": {"value": "-11"}}, [BIASED_LOW] * 3),
    "spike_low": ({"ICS": recovered(79)}, [("J-", "J-", "UJ")] * 3),
    "spike_in": ({"ICS": recovered(120)}, [SOUND] * 3),
    "spike_high": ({"ICS": recovered(121)}, [("J+", "J+", "U")] * 3),
    "low_check": ({"LOW": recovered(60)}, [BIASED_LOW] * 3),
}


@cache
def outcome():
    standards = '"tune", "initial_calibration", "icv", "ccv", "closing_ccv", "internal_standard", "lcs"'
    waive = WAIVED.replace('"lcs"', standards)
    return review(
        document("6020B", *(run(name, **case[0]) for name, case in CASES.items()), stage="2b"), waive
    )


@pytest.mark.parametrize("name", CASES)
def test_a_run(name):
    found = qualifiers(outcome())
    assert [tuple(found[f"{name}{n}", each].rstrip("?") for each in VALUES) for n in (1, 2, 3)] == CASES[
        name
    ][1]


def test_a_run_that_no_blank_closes_is_no_pass():
    (found,) = findings(outcome(), check="blank", figure="bracketing")
    assert found["outcome"] == "not_evaluated"
    assert "unclosed3" in found["message"]


def test_a_calibration_blank_is_scaled_to_a_soil_by_their_limits():
    def soil(name, value):
        own = analysis(InstrumentID="S", AnalyzedDate=day(3, 2))
        return sample(
            name,
            result("LOW", value, ResultUnits="mg/kg", QuantitationLimit="0.5"),
            own,
            MatrixID="Soil",
            solids=80,
        )

    # 6 ug/L is 1.2 times the blank's limit, and so 0.6 mg/kg; five times that is 3.
    nodes = standard("S", "CCB", CCB, 1, "6"), soil("near", "2.9"), soil("far", "3.0")
    found = qualifiers(review(document("6020B", *nodes), WAIVED))
    assert (found["near", "LOW"].rstrip("?"), found["far", "LOW"]) == ("J+", "")


def test_serial_dilutions():
    cases = {
        "in": ("200", "240", ""),
        "out": ("200", "158", "J"),
        "small": ("120", "60", ""),
        "gone": ("200", None, "J"),
    }
    nodes = [
        sample(name, result("X", parent))
        + sample(
            f"{name}-L",
            result("X", again, QuantitationLimit=25),
            kind="Serial_Dilution",
            OriginalClientSampleID=name,
        )
        for name, (parent, again, _) in cases.items()
    ]
    done = review(document("6020B", *nodes), WAIVED)
    assert {name: qualifiers(done)[name, "X"] for name in cases} == {
        name: case[2] for name, case in cases.items()
    }
    assert findings(done, check="duplicate", defect=True) == []


def test_an_intensity_is_compared_with_the_calibrations():
    def indium(response):
        return node(
            "Analyte",
            node("Peak", PeakID=115, Response=response),
            ClientAnalyteID="In",
            AnalyteType="Internal_Standard",
        )

    def qc(kind, hours, response):
        own = node("Analysis", indium(response), LabAnalysisID=kind, AnalyzedDate=day(3, hours))
        return node("InstrumentQC", own, LabInstrumentQCID=kind, QCType=kind, ClientMethodID="METHOD")

    runs = [
        sample(name, result("X", "8"), analysis(indium(response), surrogates=False, AnalyzedDate=day(3, 2)))
        for name, response in (("in", 600), ("out", 590))
    ]
    standards = qc("Initial_Calibration", 0, 1000), qc("Continuing_Calibration_Verification", 1, 700)
    done = review(document("200.8", *standards, *runs, stage="2b"), WAIVED)
    assert [
        (each["sample_id"], each["observed"])
        for each in findings(done, rule="general.internal_standard.outside")
    ] == [("out", 59)]


def test_a_flat_file(tmp_path):
    header = "SAMPLE_ID,SAMPLE_TYPE,RUN_DATE_TIME,RESULT,RESULTFLAG,AMOUNT_SPIKED,PERCENT_RECOVERED"
    header += ",REC_LIMIT_LOW,REC_LIMIT_HIGH"
    rows = [
        ("ICSA", "ICSA", "08:50", "-11,=,,,,"),
        ("CCV1", "CCV", "09:00", "100,=,100,100,90,110"),
        ("CCB1", "CB", "09:05", "0,U,,,,"),
        ("A", "PS", "09:10", "0,U,,,,"),
        ("B", "PS", "09:20", "900,=,,,,"),
        ("CCV2", "CCV", "09:30", "115,=,100,115,90,110"),
        ("CCB2", "CB", "09:35", "0,U,,,,"),
        ("CCV3", "CCV", "09:40", "100,=,100,100,90,110"),
        ("C", "PS", "09:50", "900,=,,,,"),
    ]
    lines = [f"{header},ANALYTICAL_METHOD,CAS_NUMBER,ANALYTE,LOQ,UNITS,MATRIX,ANL_BATCH"]
    lines += [
        f"{name},{kind},03/05/2026 {time},{rest},6020B,7439-92-1,Lead,5,ug/L,1,B1"
        for name, kind, time, rest in rows
    ]
    (tmp_path / "metals.csv").write_text("\n".join(lines), encoding="utf-8")
    (tmp_path / "project.toml").write_text(WAIVED, encoding="utf-8")
    done = sedd.review(tmp_path / "metals.csv", project=tmp_path / "project.toml")
    assert dict(done.results.select("sample_id", "qualifier").rows()) == {"A": "UJ", "B": "J+", "C": ""}
    assert {each["check"] for each in findings(done, figure="bracketing")} == {"ccv", "blank"}
