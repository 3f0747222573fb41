"""The sections of HW-25 that need peaks and standards. Each test edits a sound synthetic deliverable.

In it S1 holds every congener and S2 none, so a verdict is the qualifiers of a detect and of a non-detect.
"""

from dataclasses import replace

import pytest

from synthetic import Deliverable, Order, build, deliverable
from synthetic.dioxins import plan
from synthetic.dioxins.compounds import NATIVES
from tests.build import findings, qualifiers, review
from tests.dioxins.cases import HPCDD, HXCDD, OCDD, OCDF, PECDD, SOUND, TCDD, TCDF, rules

CAS = {each.name: each.cas for each in NATIVES}
PECDF, HXCDF, HPCDF = "1,2,3,7,8-PeCDF", "1,2,3,4,7,8-HxCDF", "1,2,3,4,6,7,8-HpCDF"
EARLY, LATE = "13C-1,2,3,4-TCDD", "13C-1,2,3,7,8,9-HxCDD"
OPEN = ("?", "U?")


@pytest.fixture(autouse=True)
def all_or_nothing(monkeypatch):
    def make_plan(order):
        made = plan.make_plan(order)
        for each in made.samples:
            if each.qc_type == "Field_Sample":
                each.amounts = {n: n.mid for n in made.natives if int(each.id[1:]) % 2}
        return made

    monkeypatch.setattr("synthetic.dioxins.make_plan", make_plan)


def sound(*analytes, stage="2b", samples=2, **order) -> Deliverable:
    return build(replace(Order("1613B", stage, samples=samples, analytes=analytes), **order))


def judge(made):
    found = review(made.to_bytes().decode())
    known = qualifiers(found)
    return found, lambda name, first=1: (known[f"S{first}", CAS[name]], known[f"S{first + 1}", CAS[name]])


def peaks(made, owner, analyte):
    return made.analyte(owner, analyte).children


def set_ratio(made, owner, analyte, ratio):
    first, second = peaks(made, owner, analyte)
    first["PeakRatio"] = ratio
    if "Response" in first:
        total = float(first["Response"]) + float(second["Response"])
        first["Response"], second["Response"] = round(total * ratio / (1 + ratio)), round(total / (1 + ratio))


def shift(made, owner, analyte, seconds, ions=slice(None)):
    for peak in peaks(made, owner, analyte)[ions]:
        peak["RetentionTime"] = f"{float(peak['RetentionTime']) + seconds / 60:.4f}"


def set_rsd(made, analyte, rsd):
    calibration = made.instrument_qc("ICAL1")
    for each in calibration.find_all("Analyte", AnalyteName=analyte):
        each.children[0].fields.pop("RRF", None)
    calibration.find("AnalysisGroup").find("Analyte", AnalyteName=analyte).children[0]["PercentRSD"] = rsd


def test_calibration_ratios_and_rsd():
    made = sound(TCDD, PECDD, PECDF, HXCDD, HXCDF, HPCDD, HPCDF, OCDD, OCDF)
    set_ratio(made, "ICAL1", TCDD, 0.89)
    set_ratio(made, "ICAL1", PECDD, 1.79)
    set_ratio(made, "ICAL1", f"13C-{HXCDF}", 0.60)
    set_ratio(made, "ICAL1", f"13C-{HPCDF}", 0.37)
    for name, rsd in {TCDD: 20.4, HXCDD: 20.5, f"13C-{HPCDF}": 35, f"13C-{OCDD}": 36}.items():
        set_rsd(made, name, rsd)
    peaks(made, "ICAL1", TCDD)[0]["SignalToNoiseRatio"] = 10
    peaks(made, "ICAL1", PECDF)[0]["SignalToNoiseRatio"] = 9
    peaks(made, "ICAL1", HPCDD)[0]["PeakID"] = "421.7795"
    _, verdict = judge(made)
    assert [verdict(name) for name in (TCDD, HPCDF, PECDD, HPCDD, PECDF)] == [
        SOUND,
        SOUND,
        ("R", "R"),
        ("R", "R"),
        OPEN,
    ]
    assert [verdict(name) for name in (HXCDF, HXCDD, OCDD, OCDF)] == [("J", "U")] * 4


def test_calibration_levels_retention_and_references():
    made = sound(TCDD, PECDD, HPCDD, OCDD, OCDF)
    made.remove(made.analyte("ICAL1", TCDD))
    shift(made, "ICAL1", PECDD, 3, slice(1, 2))
    shift(made, "ICAL1", OCDD, 2, slice(1, 2))
    made.remove(*made.instrument_qc("ICAL1").find_all("Analyte", AnalyteName=HPCDD))
    made.analyte("S1", OCDF).find("PeakComparison").fields = {"AnalyteName": f"13C-{HPCDD}"}
    _, verdict = judge(made)
    assert [verdict(name) for name in (TCDD, PECDD, HPCDD, OCDD, OCDF)] == [
        OPEN,
        OPEN,
        OPEN,
        SOUND,
        ("?", "U"),
    ]


def test_verification_concentrations():
    expected = {
        TCDD: (7.8, SOUND),
        PECDD: (38, ("J", "UJ")),
        PECDF: (60, SOUND),
        HXCDD: (65, ("J", "U")),
        HXCDF: (4.5, ("J?", "UJ?")),
        HPCDF: (4.6, ("J", "UJ")),
    }
    made = sound(*expected, OCDD, OCDF)
    for name, (found, _) in (expected | {f"13C-{OCDD}": (95, None)}).items():
        made.analyte("CCV1", name)["Result"] = found
    _, verdict = judge(made)
    assert {name: verdict(name) for name in expected} == {name: pair for name, (_, pair) in expected.items()}
    assert verdict(OCDD) == verdict(OCDF) == ("J", "UJ")


def test_verification_peaks():
    made = sound(TCDD, PECDD, PECDF, HXCDD, HXCDF, HPCDD, OCDD)
    set_ratio(made, "CCV1", TCDD, 0.64)
    set_ratio(made, "CCV1", OCDD, 0.76)
    set_ratio(made, "CCV1", f"13C-{PECDD}", 1.31)
    peaks(made, "CCV1", PECDF)[1]["SignalToNoiseRatio"] = 9
    peaks(made, "CCV1", HXCDD)[1]["PeakID"] = "394"
    shift(made, "CCV1", HXCDF, 4)
    made.remove(made.analyte("CCV1", HPCDD))
    _, verdict = judge(made)
    assert [verdict(name) for name in (TCDD, OCDD, PECDD, PECDF, HXCDD, HXCDF, HPCDD)] == [
        *(("R", "R"), SOUND, ("J?", "U"), OPEN, ("R", "R"), OPEN, OPEN)
    ]


def test_each_twelve_hours():
    made = sound(TCDD, PECDD, HXCDD, samples=8, batch_size=2)
    made.analyte("RESC1", TCDD).children[0]["PercentValley"] = 25
    made.analyte("RESC2", TCDD).children[0]["PercentValley"] = 26
    made.analyte("TUNE1", "PFK").children[0]["Resolution"] = 10000
    made.analyte("TUNE2", "PFK").children[0]["Resolution"] = 9999
    made.remove(
        made.analyte("RESC2", "1,2,8,9-TCDD"), made.instrument_qc("RESC4"), made.instrument_qc("CCV4")
    )
    # The isomer test of the third day is at 9:28, and its verification at 9:56.
    made.sample("S5").find("Analysis")["AnalyzedDate"] = "03092026T21:28:00"
    made.sample("S6").find("Analysis")["AnalyzedDate"] = "03092026T21:57:00"
    found, verdict = judge(made)
    assert [verdict(TCDD), verdict(TCDD, 3), verdict(PECDD, 3), verdict(HXCDD, 3)] == [
        SOUND,
        ("J", "U"),
        ("J", "U"),
        SOUND,
    ]
    assert (rules(found, "TUNE1"), rules(found, "TUNE2")) == (set(), {"tune.resolving_power"})
    assert rules(found, "RESC2") == {"instrument_performance.valley", "instrument_performance.window"}
    assert rules(found, "S5") == set()
    assert rules(found, "S6") == {"instrument_performance.missing", "ccv.late"}
    assert rules(found, "S7") == {"instrument_performance.missing", "ccv.missing"}
    assert verdict(TCDD, 7) == OPEN


@pytest.mark.parametrize(("minutes", "expected"), [(25.1, SOUND), (25.0, OPEN)])
def test_the_first_internal_standard_elutes_after_25_minutes(minutes, expected):
    made = sound(TCDD, OCDD)
    for peak in made.find_all("Peak"):
        if "RetentionTime" in peak:
            peak["RetentionTime"] = f"{float(peak['RetentionTime']) * minutes / 26.1:.3f}"
    assert judge(made)[1](TCDD) == expected


def test_a_stage_2b_file_with_no_standards():
    made = sound(TCDD, OCDD)
    made.remove(*made.find_all("InstrumentQC"))
    found, verdict = judge(made)
    assert rules(found, "S1") == {
        "initial_calibration.missing",
        "ccv.missing",
        "instrument_performance.missing",
    }
    assert verdict(TCDD) == OPEN


def test_ion_ratios_and_signals_in_a_sample():
    made = sound(TCDD, PECDD, PECDF, HXCDD, HXCDF, HPCDD, HPCDF, OCDD, OCDF)
    for name, in_verification, in_sample in ((TCDD, 0.77, 0.89), (PECDD, 1.70, 1.87), (PECDF, 1.70, 1.88)):
        set_ratio(made, "CCV1", name, in_verification)
        set_ratio(made, "S1", name, in_sample)
    for owner in ("S1", "S2"):
        set_ratio(made, owner, f"13C-{HXCDD}", 1.60)
        peaks(made, owner, f"13C-{HXCDF}")[0]["SignalToNoiseRatio"] = 9
    peaks(made, "S1", TCDD)[0]["SignalToNoiseRatio"] = 2.5
    peaks(made, "S1", HPCDD)[0]["SignalToNoiseRatio"] = 2.4
    peaks(made, "S1", OCDD)[0]["PeakID"] = "455.7407"
    made.analyte("S1", "NCDPE").children[0]["SignalToNoiseRatio"] = 2.4
    made.analyte("S1", "DCDPE").children[0]["SignalToNoiseRatio"] = 2.5
    found, verdict = judge(made)
    assert [verdict(name) for name in (TCDD, PECDD, HPCDF)] == [SOUND] * 3
    assert [verdict(name) for name in (PECDF, HXCDD, HXCDF, HPCDD, OCDD, OCDF)] == [
        *(("J?", "U"), ("J", "UJ"), ("J", "U"), ("J", "U"), ("R", "U"), ("U?", "U"))
    ]
    assert found.teq.filter(sample_id="S1")["empc"].unique().to_list() == [2]


def test_retention_in_a_sample():
    made = sound(TCDD, PECDD, HXCDD, HXCDF, HPCDF, OCDD, OCDF)
    # Each congener elutes 0.6 seconds after its analog. TCDD's lower limit of 0.999 is 1.6 seconds before it.
    shift(made, "S1", TCDD, -2.2)
    shift(made, "S1", PECDD, 6)
    shift(made, "S1", HXCDD, 3, slice(1, 2))
    for name in (HXCDF, f"13C-{HXCDF}"):
        shift(made, "S1", name, 30)
    # OCDF has no analog. Its reference moves 12 seconds early, and it stays where it is in the verification.
    for name in (OCDD, f"13C-{OCDD}"):
        shift(made, "S1", name, -12)
    shift(made, "S1", "NCDPE", 3)
    made.analyte("S1", "NCDPE").children[0]["SignalToNoiseRatio"] = 50
    found, verdict = judge(made)
    assert [verdict(name)[0] for name in (TCDD, PECDD, HXCDD, HXCDF, HPCDF, OCDF)] == [
        "",
        "J?",
        "?",
        "?",
        "",
        "",
    ]
    assert [each["analyte_name"] for each in findings(found, outcome="waived")] == [OCDF]


def test_a_project_places_the_internal_standards():
    made = sound(TCDD, PECDD, OCDD)
    for peak in peaks(made, "S1", LATE):
        peak["Response"] = round(float(peak["Response"]) * 0.3)
        peak.fields.pop("PeakRatio", None)
    project = f'[[association]]\nkind = "internal_standard"\nstandards = ["{LATE}"]\ntargets = ["{TCDD}"]'
    found = qualifiers(review(made.to_bytes().decode(), project))
    assert [found["S1", CAS[name]].rstrip("?") for name in (TCDD, PECDD, OCDD)] == ["J", "", "J"]


def test_internal_standards():
    expected = {24: ("J", "R"), 25: ("J", "UJ"), 49: ("J", "UJ"), 50: SOUND, 200: SOUND, 201: ("J", "UJ")}
    made = sound(TCDD, OCDD, OCDF, samples=16)
    cs3 = (
        made.instrument_qc("ICAL1")
        .find("Analysis", LabAnalysisID="ICAL1-3")
        .find("Analyte", AnalyteName=LATE)
    )
    for number, percent in enumerate(expected):
        for name in (f"S{2 * number + 1}", f"S{2 * number + 2}"):
            for own, theirs in zip(peaks(made, name, LATE), cs3.children, strict=True):
                own["Response"] = round(float(theirs["Response"]) * percent / 100)
                own.fields.pop("PeakRatio", None)
    for number, seconds in {13: 15, 14: 15, 15: 16, 16: 16}.items():
        shift(made, f"S{number}", EARLY, seconds)
    made.result("S1", OCDD)["LabQualifiers"] = "EMPC"
    _, verdict = judge(made)
    assert verdict(OCDD) == ("R", "R")
    assert {percent: verdict(OCDF, 2 * number + 1) for number, percent in enumerate(expected)} == expected
    assert [verdict(TCDD), verdict(TCDD, 13), verdict(TCDD, 15), verdict(OCDD, 15)] == [
        SOUND,
        SOUND,
        OPEN,
        SOUND,
    ]


@pytest.mark.parametrize("matrix", ["water", "soil"])
def test_recalculation(matrix):
    made = sound(TCDD, TCDF, PECDD, HXCDD, HPCDD, OCDD, stage="3", matrix=matrix)

    def scale(node, element, times):
        node[element] = f"{float(node[element]) * times:.4g}"

    scale(made.result("S1", TCDD), "Result", 1.14)
    scale(made.result("S1", PECDD), "Result", 1.17)
    scale(made.result("S2", HXCDD), "DetectionLimit", 2)
    scale(made.result("S1", OCDD), "Result", 0.5)
    made.result("S1", OCDD)["LabQualifiers"] = "EMPC"
    for element in ("Result", "PercentRecovery"):
        scale(made.analyte("S2", f"13C-{TCDD}"), element, 1.3)
    scale(peaks(made, "CCV1", OCDD)[0], "RRF", 1.1)
    # 25 times the middle standard is past the top one, at 20 times.
    for peak in peaks(made, "S1", HPCDD):
        peak["Response"] = 25 * int(peak["Response"])
    scale(made.result("S1", HPCDD), "Result", 25)
    for name in (TCDD, PECDD, OCDD, HPCDD):
        made.analyte("S1", name)["Result"] = made.result("S1", name)["Result"]
    found, verdict = judge(made)
    assert {
        (each["figure"], each["rule"].rpartition(".")[2], each["analyte_name"])
        for each in findings(found, check="recalculation")
    } == {
        ("concentration", "small_difference", TCDD),
        ("concentration", "large_difference", PECDD),
        ("edl", "large_difference", HXCDD),
        ("empc", "large_difference", OCDD),
        ("labeled_recovery", "large_difference", f"13C-{TCDD}"),
        ("rrf", "response_factor", OCDD),
    }
    assert [verdict(name) for name in (TCDF, PECDD, HXCDD, HPCDD)] == [
        SOUND,
        ("?", "U"),
        ("", "U?"),
        ("J", "U"),
    ]


def test_the_order_of_nodes_changes_nothing():
    made = deliverable("1613B", "3", samples=2, analytes=[TCDD, TCDF, OCDD])
    set_ratio(made, "S1", TCDD, 1.2)
    before = judge(made)[0]
    made.shuffle()
    after = judge(made)[0]
    assert after.results.drop("location").equals(before.results.drop("location"))
    assert after.findings.drop("location").equals(before.findings.drop("location"))
    assert after.teq.equals(before.teq)


def second_column(made, sample="S1"):
    return made.sample(sample).find("Analysis", AnalysisType="Confirmation")


def widen_the_valley(made):
    made.analyte("RESC1-C", TCDF).children[0]["PercentValley"] = 45


def never_calibrate(made):
    made.remove(made.instrument_qc("ICAL1-C"))


def verify_low(made):
    made.analyte("CCV1-C", TCDF)["Result"] = 8.3


def spoil_the_ratio(made):
    second_column(made).find("Analyte", AnalyteName=TCDF).children[0]["PeakRatio"] = 1.2


def lose_the_label(made):
    label = second_column(made).find("Analyte", AnalyteName=f"13C-{TCDF}")
    label["PercentRecovery"], label["Result"] = 9, 0.18


@pytest.mark.parametrize(
    ("edit", "expected"),
    [
        (widen_the_valley, "J"),
        (never_calibrate, "?"),
        (verify_low, "J"),
        (spoil_the_ratio, "J?"),
        (lose_the_label, "R"),
    ],
)
def test_a_confirmed_detect_answers_to_the_second_column(edit, expected):
    made = sound(TCDD, TCDF, OCDD)
    edit(made)
    _, verdict = judge(made)
    assert (verdict(TCDF), verdict(TCDD)) == ((expected, "U"), SOUND)


def test_a_standard_that_is_left_out_is_found():
    made = sound(TCDD, PECDD, HXCDD, OCDD, samples=4)
    made.remove(
        made.analyte("CCV1", f"13C-{PECDD}"), made.analyte("S1", EARLY), made.analyte("MB1", f"13C-{OCDD}")
    )
    made.remove(*made.instrument_qc("ICAL1").find_all("Analyte", AnalyteName=f"13C-{HXCDD}"))
    made.remove(made.result("MB1", OCDD), made.analyte("MB1", f"13C-{TCDD}"))
    found, verdict = judge(made)
    assert [verdict(name, 3) for name in (TCDD, PECDD, HXCDD, OCDD)] == [SOUND, OPEN, OPEN, SOUND]
    assert (verdict(TCDD), verdict(OCDD)) == (("?", "U"), SOUND)
    assert f"13C-{TCDD}" in findings(found, figure="presence_in_qc")[0]["message"]
    assert [each["analyte_name"] for each in findings(found, check="blank", figure="coverage")] == [OCDD]


@pytest.mark.parametrize(
    "elements",
    [
        ("AnalyzedDate",),
        ("AnalyzedDate", "AnalysisBatch", "RunBatch"),
        ("AnalysisBatch", "RunBatch", "InstrumentID", "Column"),
        ("PreparationBatch", "PreparedDate", "ConfirmationAnalysisID", "LabAnalysisID"),
    ],
)
def test_a_missing_date_or_link_earns_no_qualifier(elements):
    made = sound(TCDD, TCDF, OCDD, samples=4, batch_size=2)
    for node in made.sample("S3").walk():
        node.fields = {name: text for name, text in node.fields.items() if name not in elements}
    made.analyte("RESC1", TCDD).children[0]["PercentValley"] = 45
    found, verdict = judge(made)
    assert [verdict(name, 3) for name in (TCDD, TCDF, OCDD)] == [SOUND] * 3
    assert verdict(TCDD) == ("J", "U")
    assert not found.findings.filter(sample_id="S3", defect=True).height
