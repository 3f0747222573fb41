"""Method 1633A and its like. The limits are those of its Tables 5 to 8, and the pairs those of its Table 10."""

import re

import pytest

import sedd
from synthetic import deliverable
from tests.build import findings, limits, node, qualifiers, review, sample, shared
from tests.pfas.cases import LABELS, SOUND, batch, label, pfas, reviewed, run, verdict

LOW, HIGH = ("J", "UJ", "U"), ("J", "U", "U")
AS_TARGET = {"ResultUnits": "%", "CASRegistryNumber": "1763-23-1"}
# 13C8-PFOS has 40 to 130% in water. It quantifies PFOS and PFNS, and not PFOA.
CASES = {
    "40": ({"labels": {"13C8-PFOS": 40}}, SOUND),
    "39": ({"labels": {"13C8-PFOS": 39}}, LOW),
    "10": ({"labels": {"13C8-PFOS": 10}}, LOW),
    "9": ({"labels": {"13C8-PFOS": 9}}, ("J", "R?", "U")),
    "130": ({"labels": {"13C8-PFOS": 130}}, SOUND),
    "131": ({"labels": {"13C8-PFOS": 131}}, HIGH),
    "lacking": ({"labels": {"13C8-PFOS": None}}, ("?", "U?", "U")),
    "respelled": ({"labels": {"13C8-PFOS": None, "M8PFOS": 30}}, LOW),
    "internal": ({"labels": {"13C8-PFOS": None}, "more": [label("13C8 PFOS", 30, "Internal_Standard")]}, LOW),
    "wider": ({"labels": {"13C8-PFOS": None}, "more": [label("13C8-PFOS", 30, **limits(20, 150))]}, LOW),
    "tissue": ({"labels": {"13C8-PFOS": 160}, "MatrixID": "Tissue"}, SOUND),
    "blank": ({"blank_labels": {"13C8-PFOS": 5}}, ("?", "U?", "U")),
    # 13C4-PFOS goes into the finished extract, with 50 to 200%, however it is typed.
    "NIS 50": ({"labels": {"13C4-PFOS": 50}}, SOUND),
    "NIS 49": ({"labels": {"13C4-PFOS": 49}}, LOW),
    # PFNS has 65 to 145% in a water's OPR, and 55 to 140% in a soil's, whatever the OPR is made of.
    "OPR 64": ({"opr": {"PFNS": 64, "PFOS": 55}}, ("", "UJ", "U")),
    "soil OPR 55": ({"opr": {"PFNS": 55, "PFOS": 64}, "MatrixID": "Soil"}, ("J-", "U", "U")),
    "one OPR": ({"low": False}, SOUND),
    "28 days": ({"dates": {"prepared": 28, "analyzed": 118}}, SOUND),
    "29 days": ({"dates": {"prepared": 29, "analyzed": 30}}, ("J-", "UJ", "UJ")),
    "57 days": ({"dates": {"prepared": 57, "analyzed": 58}}, ("J-", "R", "R")),
    "frozen": ({"dates": {"prepared": 90, "analyzed": 91}, "Preservative": "Frozen"}, SOUND),
    "soil": ({"dates": {"prepared": 90, "analyzed": 91}, "MatrixID": "Soil"}, SOUND),
    "old extract": ({"dates": {"prepared": 2, "analyzed": 93}}, ("J-", "UJ", "UJ")),
}
DODECA, FOSAA, PFBA = ("PFDoA", "PFTrDA", "PFTeDA"), ("NMeFOSAA", "PFOA"), ("PFOA", "PFBA")
HEAVY = {"13C2-PFDoA": 90, "13C2-PFTeDA": 90}


@pytest.fixture(scope="module")
def found():
    as_target = pfas("13C8PFOS", "30", **AS_TARGET)
    return reviewed(
        *(batch(name, **case) for name, (case, _) in CASES.items()),
        sample(
            "target",
            pfas("PFOS", "20"),
            pfas("PFNS"),
            pfas("PFOA"),
            as_target,
            run("40", {"13C8-PFOS": None}),
        ),
        *(
            batch(matrix, {"13C2-PFDoA": 34}, natives=DODECA, usual=HEAVY, MatrixID=matrix)
            for matrix in ("Water", "Landfill Leachate")
        ),
        batch("Biosolid", {"13C2-PFTeDA": 10}, natives=DODECA, usual=HEAVY, MatrixID="Biosolid"),
        batch("Sediment", {"13C2-PFTeDA": 10}, natives=DODECA, usual=HEAVY, MatrixID="Sediment"),
        *(batch(f"PFBA {each}", natives=PFBA, usual=LABELS | {"13C4-PFBA": each}) for each in (4, 5)),
        *(
            batch(
                f"{days}",
                natives=FOSAA,
                usual=LABELS | {"d3-NMeFOSAA": 90},
                dates={"prepared": days, "analyzed": 9},
            )
            for days in (7, 8)
        ),
        batch("unlisted", {"13C8-PFOS": 30}, natives=("PFOA", "PFODA", "br-PFOS")),
    )


@pytest.mark.parametrize("name", CASES)
def test_a_batch(found, name):
    assert verdict(found, name) == CASES[name][1]


def test_a_label_typed_as_a_target_is_no_result(found):
    assert verdict(found, "target") == LOW
    assert found.results.filter(sample_id="target").height == 3


def test_limits_go_by_matrix_and_one_native_has_two_labels(found):
    assert verdict(found, "Water", DODECA) == verdict(found, "Biosolid", DODECA) == SOUND
    assert verdict(found, "Landfill Leachate", DODECA) == ("J", "UJ", "U")
    assert verdict(found, "Sediment", DODECA) == ("", "UJ", "UJ")


def test_a_label_under_ten_percent_but_within_its_limits_passes(found):
    assert verdict(found, "PFBA 5", PFBA) == ("", "U")
    assert verdict(found, "PFBA 4", PFBA) == ("", "R?")


def test_an_unstable_analyte_is_put_to_the_reviewer(found):
    assert (verdict(found, "7", FOSAA), verdict(found, "8", FOSAA)) == (("", "U"), ("?", "U"))


def test_no_label_acts_on_a_native_that_it_is_not_known_to_quantify(found):
    assert verdict(found, "unlisted", ("PFOA", "PFODA", "br-PFOS")) == ("", "U", "UJ")
    [said] = findings(found, figure="pairing")
    assert (said["outcome"], "PFODA" in said["message"]) == ("not_evaluated", True)


def test_a_low_level_opr_is_owed(found):
    assert [each["sample_id"] for each in findings(found, rule="pfas.lcs.no_low_level")] == ["one OPR"]


def test_a_low_level_opr_alone_is_no_pass():
    [said] = findings(reviewed(batch("S", low=False).replace("S-A<", "LLOPR<")), figure="low_level")
    assert (said["outcome"], "only OPR" in said["message"]) == ("not_evaluated", True)


def test_the_reason_names_the_convention_and_the_table(found):
    [reasons] = found.results.filter(sample_id="39", analyte_id="PFNS")["reasons"]
    assert "convention" in reasons
    assert findings(found, sample_id="39", check="surrogate")[0]["limit_source"] == "method"


@pytest.mark.parametrize("method", ["Draft-4 1633", "MLA-110 Rev 02", "EPA 537 (modified)", "E537"])
def test_other_methods_take_the_laboratorys_limits_and_else_guidance(method):
    usual = LABELS | {"13C9-PFNA": 90}
    own = label("13C8-PFOS", 30, **limits(20, 150))
    found = reviewed(
        batch("own", {"13C8-PFOS": None}, more=[own], usual=usual),
        batch("low", {"13C8-PFOS": 30}, usual=usual),
        batch("high", {"13C8-PFOS": 140}, usual=usual),
        batch("old", dates={"prepared": 57, "analyzed": 58}, usual=usual),
        method=method,
    )
    assert [verdict(found, name) for name in ("own", "low", "high")] == [
        SOUND,
        ("J?", "UJ?", "U"),
        ("J?", "U", "U"),
    ]
    assert verdict(found, "old")[1] == ("R" if "Draft" in method else "UJ")


def test_a_laboratorys_own_method_may_extract_what_1633_adds_afterwards():
    usual = {"13C4 PFOS": 90, "13C4 PFOA": 90}
    added = [label("13C2 PFOA", 100, "Internal_Standard")]
    found = reviewed(
        batch("low", {"13C4 PFOS": 30}, more=added, usual=usual),
        batch("lacking", {"13C4 PFOA": None}, more=added, usual=usual),
        method="PFC_IDA",
    )
    assert (verdict(found, "low"), verdict(found, "lacking")) == (("J?", "UJ?", "U"), ("", "U", "U?"))


def test_without_a_standard_the_laboratorys_limits_judge_an_ion_ratio():
    def case(name, confirming):
        # The quantitation ion of PFOS is m/z 80, wherever it stands.
        window = {"PeakRatioLimitLow": "1.2", "PeakRatioLimitHigh": "3.5"}
        peaks = (
            node("Peak", PeakID="499>99", Response=confirming),
            node("Peak", PeakID="499>80", Response=700, **window),
        )
        return batch(
            name, more=[node("Analyte", *peaks, ClientAnalyteID="PFOS", AnalyteType="Target", ResultType="=")]
        )

    found = reviewed(case("3.5", 200), case("3.6", 194))
    assert (verdict(found, "3.5"), verdict(found, "3.6")) == (SOUND, ("NJ", "U", "U"))


def test_a_dilution_that_lists_no_label_answers_to_its_extracts():
    diluted = run("S", usual={}, name="A2", DilutionFactor=10, AnalysisType="Dilution")
    own = pfas("PFOS", "900", LabAnalysisID="A2"), pfas("PFNS"), pfas("PFOA")
    assert (
        verdict(
            reviewed(
                batch("QC").replace(">QC</Prep", ">S</Prep"),
                sample("S", *own, run("S", {"13C8-PFOS": 30}), diluted),
            ),
            "S",
        )
        == LOW
    )


def test_identification_and_calibration():
    made = deliverable("1633A", "2b", samples=6, analytes=["PFOA", "PFOS", "PFBA", "PFHxS"], seed=3)
    detects = [
        each
        for name in ("PFOA", "PFOS", "PFHxS")
        for number in range(1, 7)
        for analyte in made.sample(f"S{number}").find_all("Analyte", AnalyteName=name)
        for each in [(f"S{number}", analyte["ClientAnalyteID"], name, analyte.children)]
        if name != "PFHxS"
    ]
    middle = made.instrument_qc("ICAL1").find("Analysis", LabAnalysisID="ICAL1-3")
    edits = [
        ("ratio", 1.49, ""),
        ("ratio", 1.52, "NJ"),
        ("ratio", 0.48, "NJ"),
        ("late", 0.12, "NJ"),
        ("noise", 2, "NJ?"),
    ]
    expected = made.expected_qualifiers()
    for (what, amount, qualifier), (name, cas, analyte, peaks) in zip(
        edits, detects[: len(edits)], strict=True
    ):
        expected[name, cas] = qualifier
        if what == "ratio":
            usual = float(middle.find("Analyte", AnalyteName=analyte).children[0]["PeakRatio"])
            peaks[0]["PeakRatio"] = f"{usual * amount:.3f}"
        elif what == "late":
            peaks[0]["RetentionTime"] = f"{float(peaks[0]['RetentionTime']) + amount:.2f}"
        else:
            peaks[1]["SignalToNoiseRatio"] = amount
    for level in made.instrument_qc("ICAL1").find_all("Analysis")[:1]:
        level.remove(level.find("Analyte", AnalyteName="PFHxS"))
    made.remove(made.instrument_qc("ICAL1").find("AnalysisGroup").find("Analyte", AnalyteName="PFHxS"))
    made.remove(made.analyte("S6", "13C3-PFBA"))
    expected["S6", "375-22-4"] += "?"
    # Five levels are one too few.
    expected |= {key: "UJ" if each == "U" else "J" for key, each in expected.items() if key[1] == "355-46-4"}
    assert qualifiers(review(made.to_bytes().decode())) == expected


@pytest.mark.parametrize(("name", "expected"), [("no-limits", "U"), ("out", "R")])
def test_the_shared_faults(name, expected):
    results = sedd.review(shared(f"faults/pfas-label-{name}.csv")).results
    assert dict(results["analyte_name", "qualifier"].rows()) == {"PFOA": "U", "PFOS": "", "NMeFOSA": expected}


def test_a_real_file_under_the_laboratorys_own_method():
    found = sedd.review(shared("real/axys_pfas_sediment.xlsx"))
    failed = findings(found, check="surrogate", figure="recovery", outcome="fail")
    assert len(failed) == 39
    # Table 10 gives each label its own analog, and these besides.
    shared_labels = {
        "13C5-PFPeA": {"PFMPA", "PFMBA", "3:3 FTCA"},
        "13C5-PFHxA": {"NFDHA", "PFEESA", "5:3 FTCA", "7:3 FTCA"},
        "13C2-PFDoA": {"PFTrDA"},
        "13C2-PFTeDA": {"PFTrDA"},
        "13C3-PFHxS": {"PFPeS"},
        "13C8-PFOS": {"PFHpS", "PFNS", "PFDS", "PFDoS"},
        "13C3-HFPO-DA": {"ADONA", "9Cl-PF3ONS", "11Cl-PF3OUdS"},
    }
    pairs = {
        (native, label)
        for native, reasons in found.results["analyte_name", "reasons"].rows()
        for label in re.findall(r"The recovery of (.+?) in ", reasons)
    }
    assert len(pairs) > 30
    for native, own in pairs:
        is_analog = own.partition("-")[2].replace("-", "") == native.replace("-", "")
        assert is_analog or native in shared_labels[own]


def test_with_no_blank_a_detect_needs_judgment_and_earns_no_qualifier():
    parts = batch("S").split("<SamplePlusMethod>")
    without = "<SamplePlusMethod>".join(each for each in parts if "Method_Blank" not in each)
    assert verdict(reviewed(without), "S") == ("?", "U", "U")
