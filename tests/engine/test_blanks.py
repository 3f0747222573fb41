"""The blank table of each fraction, and whom a blank governs."""

import pytest

from tests.build import analysis, day, document, findings, node, qualifiers, result, review, sample
from tests.engine.cases import ORGANIC, SOUND, batch, blank, bystanders, check, field

ACETONE = "67-64-1"


def contaminated(name, level, hit, analyte="HIT", run=None, own=None, **elements):
    mb = blank(name, result(analyte, level, **elements), result("MISS", level, **elements))
    return batch(name, field(name, result(analyte, hit, **own or {}), result("MISS"), run=run), mb=mb)


def outcomes(fraction, rows, analyte="HIT"):
    built = [contaminated(f"S{n}", level, hit, analyte) for n, (level, hit) in enumerate(rows)]
    table = review(document(fraction, bystanders(), *built)).results.to_dicts()
    assert {row["qualifier"] for row in table if row["analyte_id"] == "MISS"} == {"U"}
    found = {row["sample_id"]: row for row in table if row["analyte_id"] == analyte}
    return [
        (row["qualifier"], row["result"], row["detected"])
        for row in (found[f"S{n}"] for n in range(len(rows)))
    ]


@pytest.mark.parametrize("fraction", [*ORGANIC, "general"])
def test_every_row(fraction):
    expected = {
        ("2", "4.9"): ("U", 5, False),
        ("2", "5.0"): ("J+", 5, True),
        ("2", "9.9"): ("J+", 9.9, True),
        ("2", "10"): ("", 10, True),
        ("4.9", "5.0"): ("J+", 5, True),
        ("0.6", "4.9"): ("U", 5, False),
        ("5.0", "4.9"): ("U", 5, False),
        ("8", "5.0"): ("U", 5, False),
        ("8", "7.9"): ("U", 7.9, False),
        ("8", "8.0"): ("J+", 8, True),
        ("8", "39.9"): ("J+", 39.9, True),
        ("8", "40"): ("", 40, True),
    }
    assert outcomes(fraction, list(expected)) == list(expected.values())


def test_common_contaminants_are_a_matter_for_volatiles_only():
    rows = [("4", "7.9"), ("4", "8.0"), ("8", "15.9"), ("8", "16")]
    assert outcomes("volatiles", rows, ACETONE) == [
        ("U", 5, False),
        ("J+", 8, True),
        ("U", 15.9, False),
        ("J+", 16, True),
    ]
    assert [qualifier for qualifier, _, _ in outcomes("semivolatiles", rows, ACETONE)] == ["J+"] * 4


@pytest.mark.parametrize(
    ("analyte", "level", "defect"),
    [("HIT", "4.9", False), ("HIT", "5", True), (ACETONE, "9.9", False), (ACETONE, "10", True)],
)
def test_when_a_blank_is_the_laboratorys_defect(analyte, level, defect):
    found = review(document("volatiles", contaminated("S", level, "99", analyte)))
    assert [row["defect"] for row in findings(found, check="blank", analyte_id=analyte)] == [defect]


@pytest.mark.parametrize("fraction", [*ORGANIC, "general"])
def test_gross_contamination(fraction):
    check(fraction, {"S": (contaminated("S", "300", "9000", ResultType=">"), ("R", "U"))})


def crowd(name, size):
    return batch(name) + "".join(field(f"{name}-{n}", run={"batch": name}) for n in range(size - 1))


@pytest.mark.parametrize("fraction", [*ORGANIC, "general"])
def test_a_missing_blank_and_too_few(fraction):
    project = """
        [[limit]]
        check = "blank"
        figure = "frequency"
        high = 2
        [[limit]]
        check = "lcs"
        figure = "frequency"
        high = 20
    """
    method = "6010D" if fraction == "general" else fraction
    cases = {
        "A": (batch("A", mb=""), ("J", "U")),
        "B": (crowd("B", 2), SOUND),
        "C": (crowd("C", 3), ("J", "U")),
    }
    check(method, cases, project)


def test_an_unknown_methods_missing_blank_is_reported_and_not_qualified():
    check("general", {"S": (batch("S", mb=""), ("?", "U"))})


def test_stage_1_lacks_no_qc():
    found = review(
        document("semivolatiles", sample("S", result("HIT", "20"), analysis(surrogates=False)), stage="1")
    )
    assert qualifiers(found) == {("S", "HIT"): ""}
    assert {"blank", "surrogate"} <= {row["check"] for row in findings(found, outcome="not_evaluated")}
    assert found.validation_label == "S1VE"


def test_the_blank_is_scaled_to_dilution_and_converted():
    diluted, ql = {"DilutionFactor": 10}, {"QuantitationLimit": "50"}
    check(
        "semivolatiles",
        {
            "A": (contaminated("A", "8", "79", run=diluted, own=ql), ("U", "U")),
            "B": (contaminated("B", "8", "399", run=diluted, own=ql), ("J+?", "U")),
            "C": (contaminated("C", "8", "400", run=diluted, own=ql), SOUND),
            "D": (
                contaminated("D", "0.008", "7.9", ResultUnits="mg/L", QuantitationLimit="0.005"),
                ("U", "U"),
            ),
            "E": (contaminated("E", "8", "7.9", ResultUnits="NTU"), ("?", "U")),
        },
    )


def test_the_blank_is_scaled_to_amount_and_solids():
    soil = {"ResultUnits": "ug/kg"}

    def case(name, hit, mb):
        own = field(
            name,
            result("HIT", hit, **soil),
            result("MISS", **soil),
            run={"amount": "15 g", "ResultBasis": "Dry"},
            MatrixID="Soil",
            solids=50,
        )
        return batch(name, own, mb=mb, matrix="Soil")

    def sand(name):  # 8 x 30/15 / 0.50 = 32 ug/kg
        return blank(
            name, result("HIT", "8", **soil), result("MISS"), run={"amount": "30 g"}, MatrixID="Soil"
        )

    def water(name):  # 8 ug/L x 0.03 L / (0.015 kg x 0.50) = 32 ug/kg
        return blank(name, result("HIT", "8"), result("MISS"), run={"amount": "30 mL"})

    check(
        "semivolatiles",
        {
            "A": (case("A", "31.9", sand("A")), ("U", "U")),
            "B": (case("B", "32", sand("B")), ("J+?", "U")),
            "C": (case("C", "31.9", water("C")), ("U", "U")),
            "D": (case("D", "32", water("D")), ("J+?", "U")),
        },
    )


def test_the_highest_blank_governs():
    trip = blank(
        "S", result("HIT", "30"), kind="Trip_Blank", name="TB", QCLinkage="ShippingBatch", ShippingBatch="BOX"
    )
    own = field("S", ShippingBatch="BOX") + trip
    check(
        "volatiles", {"S": (batch("S", own, mb=blank("S", result("HIT", "6"), result("MISS"))), ("U", "U"))}
    )


@pytest.mark.parametrize("kind", ["Field_Blank", "Equipment_Blank", "Storage_Blank"])
def test_an_unlinked_field_or_storage_blank_governs_its_sdg(kind):
    found = qualifiers(
        review(document("volatiles", bystanders(), blank("clean0", result("HIT", "30"), kind=kind, name="B")))
    )
    assert {found[f"clean{n}", "HIT"] for n in range(4)} == {"U"}


def test_a_field_blank_is_itself_qualified_and_governs_no_other_blank():
    blanks = [
        blank("S", result("HIT", level), kind="Field_Blank", name=name)
        for name, level in (("B1", "30"), ("B2", "6"), ("B3", "3"))
    ]
    found = qualifiers(
        review(document("volatiles", bystanders(), batch("S", mb=blank("S", result("HIT", "1"))), *blanks))
    )
    assert [found[name, "HIT"] for name in ("B1", "B2", "B3")] == ["", "", "U"]


def test_an_instrument_blank_governs_only_the_sample_after_an_over_range_one():
    def at(name, hour, *children):
        return batch(name, field(name, *children, run={"analyzed": 4 + hour / 24, "InstrumentID": "MS1"}))

    run = {"analyzed": 4 + 2 / 24, "InstrumentID": "MS1"}
    rinse = blank("none", result("HIT", "30"), kind="Instrument_Blank", run=run)
    high = at("A", 1, result("HIT", "900", LabQualifiers="E"), result("MISS"))
    check(
        "volatiles",
        {"A": (high + rinse, ("J", "U")), "B": (at("B", 3), ("U", "U")), "C": (at("C", 4), SOUND)},
    )


def test_a_sulfur_blank_governs_its_cleanup_batch():
    cleanup = node(
        "PreparationPlusCleanup",
        PreparationPlusCleanupType="Cleanup",
        CleanupType="Sulfur",
        CleanupBatch="C1",
        ClientMethodID="3660B",
        LabID="LAB",
    )
    sulfur = sample("SB", result("HIT", "30"), analysis(cleanup, batch=None), kind="Cleanup_Blank")
    check(
        "pesticides", {"S": (batch("S", field("S", run=analysis(cleanup, batch="S")) + sulfur), ("U", "U"))}
    )


def test_blanks_without_batches_are_tied_by_day():
    def on(number):
        return {"batch": None, "prepared": number, "analyzed": number}

    built = (
        *(field(f"S{n}", run=on(n)) for n in (2, 3, 4)),
        blank("B2", result("HIT", "30"), result("MISS"), run=on(2)),
        blank("B3", run=on(3)),
    )
    found = review(document("volatiles", *built))
    assert [qualifiers(found)[f"S{n}", "HIT"].strip("?") for n in (2, 3, 4)] == ["U", "", ""]
    assert [
        row["sample_id"]
        for row in findings(found, check="blank", outcome="not_evaluated", figure="frequency")
    ] == ["S4"]


@pytest.mark.parametrize("fraction", ["volatiles", "semivolatiles"])
def test_a_tic_in_a_blank(fraction):
    def case(name, level):
        tic = {"AnalyteType": "TIC", "QuantitationLimit": None}
        match = node("Analyte", ClientAnalyteID="HIT", AnalyteType="TIC", ResultType="=", PercentMatch=90)
        own = field(name, result("HIT", "20", **tic), result("MISS"), run=analysis(match, batch=name))
        return batch(name, own, mb=blank(name, result("HIT", level, **tic), result("MISS")))

    check(fraction, {"A": (case("A", "4.9"), ("NJ", "U")), "B": (case("B", "5"), ("NJ?", "U"))})


def test_a_b_flag_that_no_blank_confirms():
    check(
        "volatiles",
        {"S": (batch("S", field("S", result("HIT", "20", LabQualifiers="B"), result("MISS"))), ("?", "U"))},
    )


def test_an_analyte_that_the_blank_does_not_report_is_not_evaluated():
    found = review(document("volatiles", batch("S", mb=blank("S", result("MISS")))))
    assert [row["analyte_id"] for row in findings(found, check="blank", figure="coverage")] == ["HIT"]


def test_a_leachate_needs_its_own_blank():
    leaching = node("Handling", HandlingType="TCLP", HandledDate=day(1), ClientMethodID="1311", LabID="LAB")
    check(
        "semivolatiles",
        {"S": (batch("S", field("S", result("HIT", "20"), result("MISS"), leaching)), ("J", "U"))},
    )
