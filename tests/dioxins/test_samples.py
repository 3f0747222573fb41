"""The sections of HW-25 that a stage 2a file answers. A ? marks a result that needs judgment."""

import pytest

import sedd
from tests.build import day, document, findings, qualifiers, review, sample, shared
from tests.dioxins.cases import (
    CLEANUP,
    HPCDD,
    HXCDD,
    OCDD,
    OCDF,
    PECDD,
    SOUND,
    TCDD,
    TCDF,
    batch,
    blank,
    congener,
    field,
    label,
    opr,
    reviewed,
    rules,
    run,
    spiked,
    verdict,
)


def both(recovery):
    return {"recoveries": {TCDD: recovery, PECDD: recovery}}


def dated(prepared, analyzed=None, **elements):
    """Days from collection. Receipt is on day 1."""
    return {"dates": {"prepared": prepared, "analyzed": analyzed or prepared + 1}, **elements}


def soil(solids):
    return {"MatrixID": "Soil", "solids": solids}


# Each case: how its sample differs, and the qualifiers of the detect and the non-detect.
CASES = {
    "10 degrees": ({"temperature": 10}, SOUND),
    "10.4 degrees": ({"temperature": 10.4}, SOUND),
    "11 degrees": ({"temperature": 11}, ("J", "UJ")),
    "49% water": (soil(51), SOUND),
    "50% water": (soil(50), ("J", "UJ")),
    "90% water": (soil(10), ("J", "UJ")),
    "91% water": (soil(9), ("J", "UJ")),
    "30 days": (dated(31), SOUND),
    "31 days": (dated(32), ("J", "UJ")),
    "60 days": (dated(61), ("J", "UJ")),
    "61 days": (dated(62), ("J", "R")),
    "extract 45 days": (dated(2, 47), SOUND),
    "extract 46 days": (dated(2, 48), ("J", "UJ")),
    "extract 90 days": (dated(2, 92), ("J", "UJ")),
    "extract 91 days": (dated(2, 93), ("J", "R")),
    "tissue 365 days": (dated(366, MatrixID="Tissue"), SOUND),
    "tissue 366 days": (dated(367, MatrixID="Tissue"), ("J", "UJ")),
    "no receipt": (dated(40, LabReceiptDate=None), SOUND),
    "labeled 9": (both(9), ("R", "R")),
    "labeled 10": (both(10), ("J", "R")),
    "labeled 24": (both(24), ("J", "R")),
    "labeled 24.5": (both(24.5), SOUND),
    "labeled 150": (both(150), SOUND),
    "labeled 151": (both(151), ("?", "U")),
    "labeled 164 and 181": ({"recoveries": {TCDD: 164, PECDD: 181}}, ("?", "U")),
    "labeled 165 and 182": ({"recoveries": {TCDD: 165, PECDD: 182}}, ("J", "U")),
    "another label": ({"recoveries": {OCDD: 5}}, SOUND),
    "no labels": (both(None), ("?", "U?")),
    "as internal standards": (
        both(None)
        | {"extra": [label(f"13C12-{n}", 15, AnalyteType="Internal_Standard") for n in (TCDD, PECDD)]},
        ("J", "R"),
    ),
    "cleanup 35": ({"extra": [label(CLEANUP, 35)]}, SOUND),
    "cleanup 25": ({"extra": [label(CLEANUP, 25)]}, SOUND),
    "cleanup 24": ({"extra": [label(CLEANUP, 24)]}, ("J", "UJ")),
    "cleanup 1": ({"extra": [label(CLEANUP, 1)]}, ("J", "UJ")),
    "cleanup 0": ({"extra": [label(CLEANUP, 0)]}, ("J", "R")),
    # 6.7 to 15.8 of 10 ng/mL for TCDD, and 35 to 71 of 50 for PeCDD.
    "opr lowest": ({"control": opr("opr lowest", spiked(TCDD, 67), spiked(PECDD, 69))}, SOUND),
    "opr low": ({"control": opr("opr low", spiked(TCDD, 66), spiked(PECDD, 68))}, ("J?", "UJ?")),
    "opr highest": ({"control": opr("opr highest", spiked(TCDD, 158), spiked(PECDD, 142))}, SOUND),
    "opr high": ({"control": opr("opr high", spiked(TCDD, 159), spiked(PECDD, 143))}, ("J?", "UJ?")),
    "opr label 20": ({"control": opr("opr label 20", recoveries={TCDD: 20})}, SOUND),
    "opr label 19": ({"control": opr("opr label 19", recoveries={TCDD: 19})}, ("J?", "U")),
    "no opr": ({"control": ""}, ("J?", "UJ?")),
    "no blank": ({"mb": ""}, ("J?", "U")),
}


@pytest.fixture(scope="module")
def found():
    return reviewed(*(batch(name, **differs) for name, (differs, _) in CASES.items()))


def test_each_boundary(found):
    known = qualifiers(found)
    assert {name: (known[name, TCDD], known[name, PECDD]) for name in CASES} == {
        name: expected for name, (_, expected) in CASES.items()
    }


def test_findings_that_leave_no_qualifier(found):
    assert rules(found, "cleanup 25") == {"cleanup.outside"}
    assert rules(found, "cleanup 35") == set()
    assert rules(found, "90% water") == {"percent_solids.low"}
    assert rules(found, "91% water") == {"percent_solids.very_low"}
    assert rules(found, "labeled 10") == {"surrogate.low", "surrogate.not_reanalyzed"}
    [late] = findings(found, sample_id="no receipt", check="holding_time")
    assert (late["outcome"], "date of receipt" in late["message"]) == ("not_evaluated", True)


def test_a_nondetect_is_reported_at_its_detection_limit(found):
    assert found.results.filter(sample_id="clean", analyte_id=PECDD)["result"].item() == 1


def test_the_example():
    found = sedd.review(shared("examples/dioxins-stage2a.xml"))
    assert found.results.sort("sample_id", "analyte_name")["qualifier"].to_list() == [
        "",
        "R",
        "J",
        "",
        "U",
        "",
    ]


def test_whom_a_labeled_compound_reaches():
    borrower, total = "1,2,3,7,8,9-HxCDD", "Total HxCDD"
    hexas = congener(HXCDD), congener(borrower, "20"), congener(total, "50"), congener("Total OCDD", "50")
    again = run("diluted", name="A0"), run("diluted", recoveries={TCDD: 15}, DilutionFactor=5)
    found = reviewed(
        batch("octa", congener(OCDD, "20"), congener(OCDF), congener(TCDD, "20"), recoveries={OCDD: 16}),
        batch("27", *hexas, recoveries={HXCDD: 27, "1,2,3,4,7,8-HxCDD": 80}),
        batch("28", *hexas, recoveries={HXCDD: 28, "1,2,3,4,7,8-HxCDD": 80}),
        batch("diluted").replace(field("diluted"), sample("diluted", congener(TCDD, "20"), *again)),
    )
    assert verdict(found, "octa", (OCDD, OCDF, TCDD)) == ("J", "R", "")
    assert verdict(found, "27", (HXCDD, borrower, total, "Total OCDD")) == ("UJ?", "J", "J", "")
    assert verdict(found, "28", (HXCDD, borrower, total)) == ("U", "", "")
    assert rules(found, "diluted") == {"surrogate.low", "surrogate.fails_diluted"}


def test_tables_6a_and_7a_hold_where_only_the_tetras_are_tested():
    own = field("S", congener(TCDD, "20"), congener(TCDF), recoveries={TCDF: 145})
    found = review(document("1613B", own, blank("S"), opr("S", spiked(TCDD, 72))))
    assert {
        (each["rule"], each["limit_low"], each["limit_high"]) for each in findings(found, outcome="fail")
    } == {
        ("dioxins.lcs.low", 7.3, 14.6),
        ("dioxins.surrogate.high", 29, 140),
    }


def test_blanks():
    def case(name, analyte, in_blank, in_sample, *more, **elements):
        mb = blank(name, congener(analyte, in_blank, **elements), congener(PECDD))
        return batch(name, congener(analyte, in_sample), congener(PECDD), *more, mb=mb)

    found = reviewed(
        case("under 5x", TCDD, "4", "19.9", congener("Total TCDD", "60")),
        case("5x", TCDD, "4", "20"),
        case("at ML", TCDD, "10", "500"),
        case("over ML", TCDD, "10.1", "500"),
        case("other units", TCDD, "0.011", "500", ResultUnits="ng/L"),
        case("octa near", OCDD, "200", "999"),
        case("octa far", OCDD, "200", "1000"),
        case("total", "Total TCDD", "10", "40"),
        batch(
            "no blank",
            congener(TCDD, "15", DetectionLimit="3"),
            congener(OCDD, "15.1", DetectionLimit="3"),
            mb="",
        ),
        batch("flagged", congener(TCDD, "20", LabQualifiers="B"), congener(PECDD)),
    )
    assert verdict(found, "under 5x", (TCDD, PECDD, "Total TCDD")) == ("U", "U", "J")
    assert found.results.filter(sample_id="under 5x", analyte_id=TCDD).select("result", "detected").row(
        0
    ) == (19.9, False)
    assert [verdict(found, name) for name in ("5x", "at ML", "over ML", "other units", "flagged")] == [
        *(SOUND, SOUND, ("R", "U"), ("R", "U"), ("?", "U"))
    ]
    assert verdict(found, "octa near", [OCDD]) + verdict(found, "octa far", [OCDD]) == ("U", "")
    assert verdict(found, "total", ["Total TCDD"]) == ("?",)
    assert verdict(found, "no blank", (TCDD, OCDD)) == ("R?", "J?")
    defects = {
        each["sample_id"] for each in findings(found, figure="concentration", check="blank", defect=True)
    }
    assert defects == {"over ML-MB", "other units-MB", "octa near-MB", "octa far-MB"}


def test_field_blanks_act_as_method_blanks_do():
    rinsate = blank("S", congener(TCDD, "500001"), congener(OCDD, "1000000"), kind="Rinsate_Blank", name="RB")
    in_soil = {"ResultUnits": "ng/kg"}
    soil_blank = blank(
        "S",
        congener(TCDF, "20", **in_soil),
        congener(PECDD, "21", **in_soil),
        kind="Field_Blank",
        name="FB",
        MatrixID="Soil",
    )
    own = batch("S", congener(TCDD, "20"), congener(PECDD), congener(OCDD, "20"))
    found = review(document("1613B", own, rinsate, soil_blank))
    assert verdict(found, "S", (TCDD, PECDD, OCDD)) == ("R", "U", "U")
    assert {each["analyte_id"] for each in findings(found, rule="dioxins.blank.unacceptable")} == {
        TCDD,
        PECDD,
    }
    assert not findings(found, check="blank", defect=True)


def test_a_batch_holds_twenty():
    def full(name, count):
        return batch(name) + "".join(field(f"{name}{n}", batch=name) for n in range(count - 1))

    found = reviewed(full("a", 20), full("b", 21))
    assert (verdict(found, "a"), verdict(found, "b")) == (SOUND, ("?", "U?"))
    assert rules(found, "b") == {"blank.too_few", "lcs.too_few"}


def test_the_ipr():
    # TCDD: mean 8.2, under 8.3. PeCDD: mean 50, s = 50 x 0.14 x sqrt(4/3) = 8.1, over 7.5. OCDD: mean 89, s 0.
    aliquots = [
        opr("IPR", spiked(TCDD, 82), spiked(PECDD, recovery), spiked(OCDD, 89), name=f"IPR{n}")
        for n, recovery in enumerate((86, 114, 86, 114))
    ]
    found = review(
        document("1613B", batch("S", congener(TCDD, "20"), congener(PECDD), congener(OCDD, "20")), *aliquots)
    )
    assert verdict(found, "S", (TCDD, PECDD, OCDD)) == ("J?", "UJ?", "")
    assert [(each["figure"], round(each["observed"], 1)) for each in findings(found, check="lcs")] == [
        ("ipr_deviation", 8.1),
        ("ipr_mean", 8.2),
    ]


def test_a_fortified_blank_reaches_its_homologue():
    other = "1,2,3,4,7,8-HxCDD"

    def case(recovery):
        name = str(recovery)
        own = batch(
            name, congener(HXCDD, "20"), congener(other), congener(HPCDD, "20"), recoveries={other: 80}
        )
        late = run(name, prepared=100, analyzed=101)
        return own + sample(f"PE{name}", spiked(HXCDD, recovery), late, kind="PT_Sample")

    expected = {19: ("J", "R"), 20: ("J", "UJ"), 49: ("J", "UJ"), 50: SOUND, 150: SOUND, 151: ("J", "UJ")}
    found = reviewed(*map(case, expected))
    assert {each: verdict(found, str(each), (HXCDD, other, HPCDD)) for each in expected} == {
        each: (*pair, "") for each, pair in expected.items()
    }
    assert not findings(found, check="holding_time")


def matrix_spike(name, recovery, kind="Matrix_Spike", parent=None, **elements):
    spikes = spiked(TCDD, recovery, parent=20, **elements), spiked(PECDD, recovery, **elements)
    return sample(f"{name} {kind}", *spikes, run(name), kind=kind, OriginalClientSampleID=parent or name)


def test_spikes_and_duplicates_are_left_to_judgment():
    def pair(name, analyte, first, second, kind="Field_Duplicate"):
        repeat = field(
            f"{name}D", congener(analyte, second), batch=name, kind=kind, OriginalClientSampleID=name
        )
        return batch(name, congener(analyte, first)) + repeat

    found = reviewed(
        *(batch(str(each)) + matrix_spike(str(each), each) for each in (59, 60, 140, 141)),
        batch("rpd")
        + matrix_spike("rpd", 65)
        + matrix_spike("rpd", 135, "Matrix_Spike_Duplicate", RPDLimitHigh=20),
        batch("other") + matrix_spike("other", 100, parent="elsewhere"),
        pair("25", TCDD, "70", "90"),
        pair("26", TCDD, "87", "113"),
        pair("trace", TCDD, "20", "40"),
        pair("lab", TCDD, "87", "113", "Duplicate"),
        pair("lab trace", TCDD, "20", "40", "Duplicate"),
        pair("one", TCDD, "90", None),
        pair("50", "Total TCDD", "75", "125"),
        pair("52", "Total TCDD", "74", "126"),
    )
    open_ = ("?", "U?")
    assert [verdict(found, name) for name in ("59", "60", "140", "141", "rpd", "other")] == [
        *(open_, SOUND, SOUND, open_, open_, SOUND)
    ]
    names = ("25", "26", "trace", "lab", "lab trace", "one")
    assert [verdict(found, name, [TCDD])[0] for name in names] == ["", "?", "?", "?", "?", "?"]
    assert [verdict(found, name, ["Total TCDD"])[0] for name in ("50", "52")] == ["", "?"]


def test_empcs_edls_and_the_calibration_range():
    found = reviewed(
        *(batch(flag, congener(TCDD, "8", LabQualifiers=flag), congener(PECDD)) for flag in ("EMPC", "JK")),
        batch("lost", congener(TCDD, "20", LabQualifiers="EMPC"), congener(PECDD), **both(24)),
        batch("E", congener(TCDD, "5000", LabQualifiers="E"), congener(PECDD, DetectionLimit=None)),
        batch(
            "edl",
            congener(TCDD, DetectionLimit="10"),
            congener(PECDD, DetectionLimit="11"),
            congener(OCDD, DetectionLimit="11"),
        ),
    )
    assert [verdict(found, name) for name in ("EMPC", "JK", "E")] == [("J?", "U"), ("J?", "U"), ("J", "U?")]
    assert rules(found, "EMPC") == set()
    assert verdict(found, "lost") == ("R", "R")
    assert rules(found, "E") == {"quantitation.over_range", "quantitation.no_edl"}
    assert verdict(found, "edl", (TCDD, PECDD, OCDD)) == ("U", "U?", "U")


def test_the_header_says_which_flag_is_an_empc():
    batches = [batch(flag, congener(TCDD, "20", LabQualifiers=flag), congener(PECDD)) for flag in "KI"]
    meanings = "K:Checked twice;I:Estimated maximum possible concentration"
    found = review(document("1613B", *batches, LabQualifiersDefinition=meanings))
    assert (verdict(found, "K"), verdict(found, "I")) == (("?", "U"), ("J?", "U"))


def test_the_second_column():
    def case(name, value="100", column="DB-5", **second):
        runs = [run(name, Column=column)]
        if second:
            runs.append(run(name, congener(TCDF, second["other"], tag="Analyte"), name="A2", Column="DB-225"))
        return batch(name).replace(field(name), sample(name, congener(TCDF, value), *runs))

    found = reviewed(
        *(
            case("alone"),
            case("untold", column=None),
            case("nondetect", None),
            case("on DB-225", column="DB-225"),
        ),
        *(case("49", other="149"), case("50", other="150"), case("gone", other=None)),
        # 70,000 pg/L at a TEF of 0.1 is the limit of 7 ng/L.
        *(case("7", "70000"), case("7.01", "70100")),
    )
    names = ("alone", "untold", "nondetect", "on DB-225", "49", "50", "gone")
    assert [verdict(found, name, [TCDF])[0] for name in names] == ["?", "", "U", "", "", "?", "?"]
    assert findings(found, sample_id="untold", check="confirmation")[0]["outcome"] == "not_evaluated"
    assert rules(found, "7.01") - rules(found, "7") == {"confirmation.high_teq"}


def test_the_laboratorys_teq():
    def case(name, teq):
        return batch(name, congener(TCDD, "20.0"), congener(PECDD), congener("TEQ WHO 2005", teq))

    found = reviewed(case("detects", "20.0"), case("with half", "20.5"))
    assert (rules(found, "detects"), rules(found, "with half")) == (set(), {"recalculation.teq"})


def test_a_stage_1_file_lacks_no_qc():
    own = sample(
        "S", congener(TCDD, "20"), congener(PECDD), "<Analysis>\n</Analysis>\n", LabReceiptDate=day(1)
    )
    found = review(document("1613B", own, stage="1"))
    assert verdict(found, "S") == SOUND
    assert rules(found, "S") == set()


PROJECT = """
[[limit]]
check = "holding_time"
figure = "days"
when = ["to_preparation"]
high = 100

[[limit]]
check = "lcs"
figure = "recovery"
low = 80
high = 120

[[limit]]
check = "surrogate"
figure = "recovery"
low = 20
high = 200
"""


def test_the_projects_limits_come_first():
    cases = {
        "100 days from collection": (dated(100), SOUND),
        "101 days from collection": (dated(101), ("J", "UJ")),
        "20": (both(20), SOUND),
        "200": (both(200), SOUND),
        "opr": ({"control": opr("opr", spiked(TCDD, 80), spiked(PECDD, 79))}, ("", "UJ?")),
    }
    found = reviewed(*(batch(name, **differs) for name, (differs, _) in cases.items()), project=PROJECT)
    assert {name: verdict(found, name) for name in cases} == {name: pair for name, (_, pair) in cases.items()}


SPIKES_REQUIRED = """
[[method]]
name = "DX"
title = "1613B with matrix spikes"
based_on = "1613B"
requires = ["matrix_spike"]

[[limit]]
check = "matrix_spike"
figure = "frequency"
high = 2

[[limit]]
check = "matrix_spike"
figure = "expanded_recovery"
low = 20

[[limit]]
check = "matrix_spike"
figure = "parent_multiple"
high = 4
"""


def test_a_project_that_requires_matrix_spikes():
    def pair(name, recovery=100, **elements):
        spikes = (
            matrix_spike(name, recovery, kind, **elements)
            for kind in ("Matrix_Spike", "Matrix_Spike_Duplicate")
        )
        return "".join(spikes)

    def of(matrix, *parts):
        return "".join(parts).replace(">Water<", f">{matrix}<")

    rich = sample(
        "richMS",
        spiked(TCDD, 50, parent=401),
        run("rich"),
        kind="Matrix_Spike",
        OriginalClientSampleID="rich",
    )
    text = document(
        "DX",
        of("Soil", batch("none")),
        of("Tissue", batch("few"), batch("few2"), batch("few3"), pair("few")),
        of("Waste", batch("foreign"), pair("foreign", parent="elsewhere")),
        *(batch("19"), pair("19", 19), batch("rich", congener(TCDD, "401")), rich),
    )
    found = review(text, SPIKES_REQUIRED)
    assert {name: rules(found, name) for name in ("none", "few", "foreign", "19 Matrix_Spike", "richMS")} == {
        "none": {"matrix_spike.missing"},
        "few": {"matrix_spike.too_few"},
        "foreign": {"matrix_spike.none_from_field"},
        "19 Matrix_Spike": {"matrix_spike.very_low"},
        "richMS": {"matrix_spike.swamped"},
    }
    assert [verdict(found, name) for name in ("none", "few", "foreign", "19")] == [("?", "U?")] * 4
    assert verdict(found, "rich", [TCDD]) == ("",)
