"""Checks on single results and on field QC, and how their actions combine."""

import pytest

import sedd
from tests.build import (
    analysis,
    document,
    findings,
    node,
    qualifiers,
    result,
    review,
    sample,
    shared,
    surrogate,
)
from tests.engine.cases import ORGANIC, SOUND, batch, blank, both, bystanders, check, control, field

JUDGE = ("?", "U?")


def one(name, value, **elements):
    return batch(name, field(name, result("HIT", value, **elements), result("MISS")))


@pytest.mark.parametrize("fraction", [*ORGANIC, "general"])
def test_quantitation(fraction):
    check(
        fraction,
        {
            "A": (one("A", "4.99"), ("J", "U")),
            "B": (one("B", "5"), SOUND),
            "C": (one("C", "900", LabQualifiers="E"), ("J?" if fraction == "general" else "J", "U")),
            "D": (one("D", "900", ResultType=">"), ("J", "U")),
            "E": (one("E", "3", LabQualifiers="J", QuantitationLimit=None), ("J", "U")),
            "F": (one("F", "20", QuantitationLimit="0.021", QuantitationLimitUnits="mg/L"), ("J", "U")),
            "G": (one("G", "20", LabQualifiers="J"), ("J?", "U")),
        },
    )


@pytest.mark.parametrize("fraction", ORGANIC)
def test_percent_solids(fraction):
    rows = {"9.9": JUDGE, "10.0": JUDGE, "29.94": JUDGE, "29.95": SOUND}
    check(
        fraction,
        {s: (batch(s, field(s, MatrixID="Sediment", solids=s), matrix="Soil"), v) for s, v in rows.items()},
    )


@pytest.mark.parametrize("fraction", ["volatiles", "semivolatiles", "general"])
def test_tics(fraction):
    def tic(name, match, **elements):
        own = node("Analyte", ClientAnalyteID="HIT", AnalyteType="TIC", ResultType="=", PercentMatch=match)
        found = result("HIT", "2", AnalyteType="TIC", QuantitationLimit=None, **elements)
        return batch(name, field(name, found, result("MISS"), run=analysis(own, batch=name)))

    built = (tic("A", 85), tic("B", 84), tic("C", None), tic("D", None, AnalyteName="Unknown alkane"))
    found = qualifiers(review(document(fraction, bystanders(), *built)))
    assert [found[name, "HIT"] for name in "ABCD"] == ["NJ", "J", "NJ?", "J"]


@pytest.mark.parametrize("fraction", ["pesticides", "aroclors"])
def test_the_reported_difference_between_columns(fraction):
    rows = {"24": SOUND, "25.0": ("J", "U"), "-61": ("J", "U")}
    check(fraction, {d: (one(d, "20", PercentDifference=d), expected) for d, expected in rows.items()})


def repeated(name, first, second, kind):
    own = field(name, result("HIT", first), result("MISS"))
    again = (result("HIT", second, RPDLimitHigh="30"), result("MISS", RPDLimitHigh="30"))
    return batch(
        name, own + field(name + "2", *again, run={"batch": name}, kind=kind, OriginalClientSampleID=name)
    )


def test_field_duplicates():
    # 100 against 135 is an RPD of 29.8, and against 136 of 30.5. Five times the quantitation limit is 25.
    rows = [
        ("100", "135", ""),
        ("100", "136", "J"),
        ("10", "24.9", ""),
        ("10", "25", "J"),
        ("24.9", None, ""),
        ("25", None, "J?"),
    ]
    built = [repeated(f"S{n}", first, second, "Field_Duplicate") for n, (first, second, _) in enumerate(rows)]
    found = qualifiers(review(document("volatiles", bystanders(), *built)))
    assert [found[f"S{n}", "HIT"] for n in range(6)] == [expected for _, _, expected in rows]
    assert [found[f"S{n}2", "HIT"] for n in range(6)] == ["", "J", "", "J", "U", "UJ?"]
    assert {qualifier for (_, analyte), qualifier in found.items() if analyte == "MISS"} == {"U"}


def test_laboratory_duplicates_and_serial_dilutions():
    def diluted(name, value):
        again = result("HIT", value, PercentDifferenceLimitHigh="10")
        return batch(
            name,
            field(name, hit="500")
            + field(name + "L", again, kind="Serial_Dilution", OriginalClientSampleID=name),
        )

    rows = [("100", "135", ""), ("100", "136", "J"), ("10", "20", "J?")]
    cases = {f"S{n}": (repeated(f"S{n}", a, b, "Duplicate"), (q, "U")) for n, (a, b, q) in enumerate(rows)}
    check("general", cases | {"A": (diluted("A", "552"), SOUND), "B": (diluted("B", "553"), ("J", "U"))})


def test_pe_samples():
    project = "".join(
        f'[[limit]]\ncheck = "pe_sample"\nfigure = "concentration"\nwhen = ["{when}"]\nlow = {low}\nhigh = {high}\n'
        for when, low, high in (("warning", 40, 60), ("action", 30, 70))
    )
    rows = {
        "29": ("J-", "R"),
        "30": ("J-", "UJ"),
        "39": ("J-", "UJ"),
        "40": SOUND,
        "60": SOUND,
        "61": ("J+", "U"),
        "71": ("J+", "U"),
    }

    def case(value):
        return batch(value) + field(
            "PE" + value, result("HIT", value), result("MISS", value), run={"batch": value}, kind="PT_Sample"
        )

    check("volatiles", {value: (case(value), expected) for value, expected in rows.items()}, project)
    apart = review(document("volatiles", bystanders(), batch("PE", field("PE", kind="PT_Sample"))))
    assert qualifiers(apart)["clean0", "MISS"] == "U?"
    assert findings(apart, check="pe_sample", outcome="not_evaluated")


def test_combining():
    def case(name, recovery=100, lcs=100, level=None, hit="20"):
        own = field(name, hit=hit, run=analysis(surrogate(recovery), batch=name))
        return batch(
            name, own, mb=blank(name, result("HIT", level), result("MISS")), lcs=control(name, *both(lcs))
        )

    check(
        "semivolatiles",
        {
            "high": (case("high", 150, 150), ("J+", "U")),
            "low": (case("low", 50, 50), ("J-", "R")),
            "opposed": (case("opposed", 50, 150), ("J", "UJ")),
            "trace": (case("trace", 150, hit="3"), ("J", "U")),
            "blank+high": (case("blank+high", 150, level="30"), ("U", "U")),
            "blank+low": (case("blank+low", 50, level="30"), ("UJ", "UJ")),
            "blank+lcs": (case("blank+lcs", lcs=50, level="30"), ("R", "R")),
        },
    )


def test_every_reason_is_kept_and_the_laboratorys_values_too():
    own = field("S", result("HIT", "3.50", LabQualifiers="JB"), run=analysis(surrogate(50), batch="S"))
    found = review(document("volatiles", bystanders(), batch("S", own, mb=blank("S", result("HIT", "1.0")))))
    row = found.results.filter(sample_id="S").row(0, named=True)
    assert (row["lab_result"], row["lab_qualifiers"], row["result"], row["qualifier"]) == (
        "3.50",
        "JB",
        5,
        "UJ",
    )
    assert "Volatiles Table 6" in row["reasons"] and "Volatiles Table 7" in row["reasons"]


def test_one_result_is_reportable():
    own = field(
        "S",
        *(result("HIT", "480", LabQualifiers="E"), result("MISS")),
        *(
            result("HIT", "500", LabAnalysisID="DL"),
            result("MISS", LabAnalysisID="DL", QuantitationLimit="50"),
        ),
        analysis(name="DL", batch="S", DilutionFactor=10),
    )
    found = review(document("volatiles", batch("S", own)))
    assert found.results.select("analyte_id", "analysis_id", "result").rows() == [
        ("HIT", "DL", 500),
        ("MISS", "A1", 5),
    ]
    assert len(findings(found, figure="reportable")) == 2


def test_total_and_dissolved_are_two_results():
    own = field(
        "S",
        result("HIT", "20"),
        result("HIT", "9", LabAnalysisID="F"),
        analysis(name="F", batch="S", ResultBasis="Dissolved"),
    )
    found = review(document("general", batch("S", own))).results
    assert found.select("total_or_dissolved", "result").rows() == [("dissolved", 9), ("total", 20)]


def test_results_that_cannot_be_understood_are_kept_and_flagged():
    check(
        "volatiles",
        {
            "A": (one("A", "abc"), ("?", "U")),
            "B": (one("B", "5", LabQualifiers="U"), ("U?", "U")),
            "C": (one("C", None, QuantitationLimit=None, DetectionLimit=None), ("U?", "U")),
            "D": (batch("D", field("D", kind="Mystery")), JUDGE),
        },
    )
    assert findings(review(document("volatiles", sample("S"))), rule="common.completeness.no_results")


def test_methods_in_one_file_share_no_qc():
    semivolatile = batch("S", lcs=control("S", *both(50))).replace(">METHOD<", ">EPA 8270D-SIM<")
    found = review(document("SW8260C", batch("S"), semivolatile)).results.filter(analyte_id="MISS")
    assert found.select("fraction", "qualifier").rows() == [("semivolatiles", "R"), ("volatiles", "U")]


def test_the_pesticide_example():
    found = qualifiers(sedd.review(shared("examples/pesticides-stage2a.xml")))
    analytes = ("50-29-3", "72-20-8", "60-57-1")
    assert [[found[name, each] for each in analytes] for name in ("S1", "S2")] == [
        ["J", "R", ""],
        ["J-", "R", ""],
    ]


def test_a_long_run_of_like_reasons_is_counted():
    many = [control("S", *both(50), ClientSampleID=f"LCS{n}") for n in range(23)]
    reasons = review(document("pesticides", batch("S", lcs="".join(many)))).results["reasons"][0]
    assert reasons.count("J-: ") == 20
    assert "3 more findings under the rule pesticides.lcs.low" in reasons


def test_a_duplicate_of_another_clients_sample_is_measured_and_reaches_nothing():
    built = repeated("X", "100", "136", "Duplicate").replace("Field_Sample", "Non_Client_Sample")
    found = review(document("general", bystanders(), built))
    assert [(row["outcome"], row["results_affected"]) for row in findings(found, check="duplicate")] == [
        ("fail", 0)
    ]


@pytest.mark.parametrize(("first", "second"), [("40", "10"), ("10", "40")])
def test_of_two_reported_columns_the_lower_is_used(first, second):
    both_columns = (result("HIT", first), result("HIT", second, LabAnalysisID="A2"))
    own = field("S", *both_columns, analysis(name="A2", batch="S", Column="2C"), run={"Column": "1C"})
    assert review(document("pesticides", batch("S", own))).results["result"].to_list() == [10]


@pytest.mark.parametrize(
    ("fraction", "verdicts"),
    [
        (
            "volatiles",
            {19: ("J+", "R"), 20: ("J+", "UJ"), 49: ("J+", "UJ"), 50: SOUND, 200: SOUND, 201: ("J-", "U")},
        ),
        ("pesticides", {49: ("J+", "UJ"), 50: SOUND}),
    ],
)
def test_an_internal_standard_stated_as_a_percentage_at_stage_2a(fraction, verdicts):
    def case(percent):
        standard = surrogate(percent, 50, 200, analyte="IS", AnalyteType="Internal_Standard")
        return batch(f"S{percent}", field(f"S{percent}", run=analysis(standard, batch=f"S{percent}")))

    check(fraction, {f"S{percent}": (case(percent), expected) for percent, expected in verdicts.items()})


def test_a_project_may_ask_for_solids_by_any_method():
    project = "".join(
        f'[[limit]]\ncheck = "percent_solids"\nfigure = "{figure}"\nlow = {low}\n'
        for figure, low in (("percent_solids", 50), ("expanded_percent_solids", 20))
    )
    rows = {"19": JUDGE, "20": JUDGE, "49": JUDGE, "50": SOUND}
    cases = {s: (batch(s, field(s, MatrixID="Soil", solids=s), matrix="Soil"), v) for s, v in rows.items()}
    check("general", cases, project)
