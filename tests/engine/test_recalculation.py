"""The guideline's concentration and quantitation limit equations. Each expected value is worked out beside its case."""

import pytest

from tests.build import analysis, day, document, findings, node, result, review, sample

SOIL = {"MatrixID": "Soil", "solids": "80.0"}


def analyte(name, *responses, kind="Target", standard="IS", factor=None, **elements):
    link = node("PeakComparison", ClientAnalyteID=standard, PeakID=1) if standard else ""
    peaks = (
        node("Peak", link, PeakID=n, Response=each, RetentionTime=10, **factor or {})
        for n, each in enumerate(responses, 1)
    )
    return node("Analyte", *peaks, ClientAnalyteID=name, AnalyteType=kind, ResultType="=", **elements)


def amount(name, text):
    return dict(zip((name, name + "Units"), text.split(), strict=True)) if text else {}


def internal(added="40.0 ng"):
    return analyte("IS", 100000, kind="Internal_Standard", standard=None, **amount("ExpectedResult", added))


def standard(kind, hour, *analytes):
    run = node(
        "Analysis",
        *analytes,
        LabAnalysisID=kind,
        AnalysisType="Initial",
        AnalyzedDate=day(3, hour),
        ClientMethodID="METHOD",
        LabID="LAB",
    )
    return node(
        "InstrumentQC", run, LabInstrumentQCID=kind, QCType=kind, ClientMethodID="METHOD", LabID="LAB"
    )


def gc_ms(added="40.0 ng", daily=125000):
    """The mean RRF is 1.25."""
    return "".join(
        standard(
            kind,
            hour,
            internal(added),
            *(analyte(name, area, **amount("ExpectedResult", added)) for name in ("HIT", "SUR")),
        )
        for kind, hour, area in (
            ("Initial_Calibration", -5, 125000),
            ("Continuing_Calibration_Verification", -1, daily),
        )
    )


def gc_ecd(*responses):
    return standard(
        "Initial_Calibration",
        -5,
        analyte("HIT", *responses, standard=None, **amount("ExpectedResult", "0.100 ng")),
    )


def extracted(name, reported, *analytes, portion, final=None, cleanups=(), run=None, **elements):
    value, units = reported.split()
    steps = [
        node("PreparationPlusCleanup", PreparationPlusCleanupType="Cleanup", CleanupType="GPC", **each)
        for each in cleanups
    ]
    own = analysis(*steps, *analytes, amount=portion, surrogates=False, **run or {})
    own = own.replace(
        "<PreparedDate>",
        f"<FinalAmount>{final}</FinalAmount><FinalAmountUnits>uL</FinalAmountUnits><PreparedDate>"
        if final
        else "<PreparedDate>",
        1,
    )
    return sample(
        name, result("HIT", value, ResultUnits=units, **elements.pop("limits", {})), own, **elements
    )


def defects(method, *nodes, figure="concentration"):
    found = review(document(method, *nodes, stage="3"))
    return {row["sample_id"]: row for row in findings(found, check="recalculation", figure=figure)}


DETECT = (internal(), analyte("HIT", 50000))  # 50000 x 40.0 / (100000 x 1.25) = 16 ng
GPC = {"InitialAmount": 1000, "FinalAmount": 500, "Efficiency": "0.5"}
CASES = {
    # 16 ng x 4 / 5 mL
    "volatile water": (
        "volatiles",
        gc_ms(),
        DETECT,
        {"portion": "5.00 mL", "run": {"DilutionFactor": 4}},
        12.8,
        "ug/L",
    ),
    "in other units": ("volatiles", gc_ms(), DETECT, {"portion": "0.00500 L"}, 0.0032, "mg/L"),
    # 50000 x 50 ug/L / (100000 x 1.25)
    "standard by strength": (
        "volatiles",
        gc_ms("50.0 ug/L"),
        (internal("50.0 ug/L"), DETECT[1]),
        {"portion": "5.00 mL"},
        20,
        "ug/L",
    ),
    # 16 ng / (5 g x 0.8)
    "low soil": ("volatiles", gc_ms(), DETECT, {"portion": "5.00 g", **SOIL}, 4, "ug/kg"),
    "wet basis": (
        "volatiles",
        gc_ms(),
        DETECT,
        {"portion": "5.00 g", "run": {"ResultBasis": "Wet"}, **SOIL},
        3.2,
        "ug/kg",
    ),
    # 16 ng x (5000 + 1000 uL of soil water) / (100 uL x 5 g x 0.8)
    "medium soil": (
        "volatiles",
        gc_ms(),
        DETECT,
        {"portion": "5.00 g", "final": 5000, "run": {"AnalyzedAmount": 100}, "MethodLevel": "Medium", **SOIL},
        240,
        "ug/kg",
    ),
    # 16 ng / 2 uL x 1000 uL / 800 mL
    "extracted water": (
        "semivolatiles",
        gc_ms(),
        DETECT,
        {"portion": "800.0 mL", "final": 1000, "run": {"InjectionVolume": 2}},
        10,
        "ug/L",
    ),
    # 20000 ng in 1000 uL puts 40 ng into 2 uL. Then as above.
    "standard added to the extract": (
        "semivolatiles",
        gc_ms(),
        (internal("20.0 ug"), DETECT[1]),
        {"portion": "800.0 mL", "final": 1000, "run": {"InjectionVolume": 2}},
        10,
        "ug/L",
    ),
    # 2000 ng in 100 uL is the standards' 20 ng/uL: 50000 x 20 / (100000 x 1.25) x 1000 uL / 800 mL
    "standard added to the vial": (
        "semivolatiles",
        gc_ms("20.0 ng/uL"),
        (internal("2000 ng"), DETECT[1]),
        {"portion": "800.0 mL", "final": 1000, "run": {"InjectionVolume": 2, "AnalyzedAmount": 100}},
        10,
        "ug/L",
    ),
    # 16 ng / 1 uL x 1000 uL x (1000 x 0.5 / 500) / (25 g x 0.8)
    "soil after GPC": (
        "semivolatiles",
        gc_ms(),
        DETECT,
        {"portion": "25.00 g", "final": 1000, "cleanups": [GPC], "run": {"InjectionVolume": 1}, **SOIL},
        800,
        "ug/kg",
    ),
    # The day's RRF is 1.00: 20 ng x 500 uL x 2.0 / (2 uL x 25 g x 0.8)
    "OLM03.2": (
        "OLM03.2",
        gc_ms(daily=100000),
        DETECT,
        {"portion": "25.00 g", "final": 500, "cleanups": [{}], "run": {"InjectionVolume": 2}, **SOIL},
        500,
        "ug/kg",
    ),
    # 5000 / 100000 per ng = 0.05 ng; / 1 uL x 10000 uL / 1000 mL
    "pesticide water": (
        "pesticides",
        gc_ecd(10000),
        (analyte("HIT", 5000, standard=None),),
        {"portion": "1000.0 mL", "final": 10000, "run": {"InjectionVolume": 1}},
        0.5,
        "ug/L",
    ),
    # The peaks give 0.04, 0.05 and 0.09 ng, whose mean is 0.06; x 10000 uL / 1000
    "Aroclor wipe": (
        "aroclors",
        gc_ecd(10000, 20000, 5000),
        (analyte("HIT", 4000, 10000, 4500, standard=None),),
        {"portion": None, "final": 10000, "run": {"InjectionVolume": 1}, "MatrixID": "Wipe"},
        0.6,
        "ug",
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_each_equation(case):
    method, standards, analytes, details, right, units = CASES[case]
    built = [
        extracted(name, f"{right * off:#.4g} {units}", *analytes, **details)
        for name, off in (("right", 1), ("wrong", 1.1))
    ]
    found = defects(method, standards, *built)
    assert list(found) == ["wrong"]
    assert (found["wrong"]["outcome"], found["wrong"]["observed"]) == ("fail", pytest.approx(right))


def test_a_wipe_by_area():
    area = node("Characteristic", CharacteristicType="Area", CharacteristicValue=50)
    built = extracted(
        "S",
        "0.0200 ug/cm2",
        analyte("HIT", 5000, standard=None),
        portion=None,
        final=10000,
        run={"InjectionVolume": 1},
        MatrixID="Wipe",
    )
    found = defects("pesticides", gc_ecd(10000), built.replace("<ReportedResult>", area + "<ReportedResult>"))
    assert found["S"]["observed"] == pytest.approx(0.01)  # 0.05 ng x 10000 / 1000 / 50 cm2


def test_a_tic_takes_an_rrf_of_one_and_the_nearest_standard():
    def tic(name, value):
        own = analyte("HIT", 50000, kind="TIC", standard=None)
        return extracted(name, f"{value} ug/L", internal(), own, portion="5.00 mL").replace("Target", "TIC")

    assert list(defects("volatiles", gc_ms(), tic("right", "4.0"), tic("wrong", "3.2"))) == ["wrong"]


def test_rounding_is_no_defect():
    built = [
        extracted(text, f"{text} ug/L", *DETECT, portion="5.00 mL")
        for text in ("3", "3.2", "3.20", "4", "3.4")
    ]
    assert set(defects("volatiles", gc_ms(), *built)) == {"4", "3.4"}


def test_the_equation_and_the_likely_cause_are_shown():
    details = {
        "portion": "25.00 g",
        "final": 1000,
        "run": {"InjectionVolume": 1, "DilutionFactor": 5},
        **SOIL,
    }
    causes = {
        "800.0": "dilution was forgotten",
        "3200.0": "wet weight",
        "4.000": "units are wrong",
        "20000.0": "applied twice",
    }
    found = defects(
        "semivolatiles", gc_ms(), *(extracted(v, f"{v} ug/kg", *DETECT, **details) for v in [*causes, "1234"])
    )
    assert all(cause in found[value]["message"] for value, cause in causes.items())
    assert found["1234"]["message"].endswith(
        "50000 (area) × 40 (internal standard) / 100000 (its area) / 1.25 (RRF) × 5 (dilution) × 1000 (µL of extract)"
        " / 1 (µL analyzed) / 25 (sample amount) / 0.8 (solids) = 4000 ug/kg."
    )


@pytest.mark.parametrize(
    ("analytes", "details", "lacked"),
    [
        (DETECT, {"portion": None, "final": 1000}, "amount of sample"),
        (DETECT, {"portion": "1000 mL"}, "volume of the extract"),
        (DETECT, {"portion": "1000 mL", "final": 1000}, "volume injected"),
        (
            DETECT,
            {"portion": "30 g", "final": 1000, "run": {"InjectionVolume": 1}, "MatrixID": "Soil"},
            "percent solids",
        ),
        ((), {"portion": "1000 mL"}, "no response"),
    ],
)
def test_what_is_lacking_is_said(analytes, details, lacked):
    units = "ug/kg" if "MatrixID" in details else "ug/L"
    found = defects("semivolatiles", gc_ms(), extracted("S", f"99 {units}", *analytes, **details))["S"]
    assert found["outcome"] == "not_evaluated"
    assert lacked in found["message"]


def test_a_surrogate_is_judged_by_what_its_response_gives():
    claimed = {
        "Result": "38.0",
        "ResultUnits": "ng",
        "ExpectedResult": "40.0",
        "ExpectedResultUnits": "ng",
        "PercentRecovery": 95,
    }
    surrogate = analyte("SUR", 50000, kind="Surrogate", PercentRecoveryLimitLow=70, **claimed)
    found = review(
        document(
            "8260D", gc_ms(), extracted("S", "3.2 ug/L", *DETECT, surrogate, portion="5.00 mL"), stage="3"
        )
    )
    assert [row["observed"] for row in findings(found, check="surrogate")] == [40]
    assert "J-: The recovery of the surrogate SUR in S is 40%" in found.results["reasons"][0]


def limited(name, limit, base, **details):
    limits = {"QuantitationLimit": limit, "ClientQuantitationLimit": base}
    return extracted(name, "99999 ug/kg", limits=limits, **details)


@pytest.mark.parametrize(
    ("method", "base", "details", "right"),
    [
        # 5.0 x (1000 / 800) x (2000 / 1000) x 2
        ("semivolatiles", "5.0", {"portion": "800.0 mL", "final": 2000, "run": {"DilutionFactor": 2}}, 25),
        # 170 x 30 / (25 x 0.8)
        ("semivolatiles", "170", {"portion": "25.00 g", "final": 1000, "cleanups": [GPC], **SOIL}, 255),
        # 1.7 x 30 / (25 x 0.8) x (5000 / 10000)
        ("pesticides", "1.7", {"portion": "25.00 g", "final": 5000, **SOIL}, 1.275),
        # 330 x (30 x 500 x 2) / (500 x 1 x 25 x 0.8)
        (
            "OLM03.2",
            "330",
            {"portion": "25.00 g", "final": 500, "cleanups": [{}], "run": {"InjectionVolume": 1}, **SOIL},
            990,
        ),
    ],
)
def test_adjusted_quantitation_limits(method, base, details, right):
    built = [
        limited(name, f"{right * off:#.4g}", base, **details) for name, off in (("right", 1), ("wrong", 0.8))
    ]
    found = defects(method, *built, figure="quantitation_limit")
    assert {name: row["observed"] for name, row in found.items()} == {"wrong": pytest.approx(right)}


def test_the_blank_shows_the_amounts_that_a_laboratorys_limits_assume():
    blank = limited("MB", "0.50", "0.50", portion="25.0 mL", kind="Method_Blank")
    built = [
        limited(name, limit, "0.50", portion="10.0 mL", run={"DilutionFactor": 4})
        for name, limit in (("right", "5.0"), ("wrong", "1.25"))
    ]
    found = defects("volatiles", blank, *built, figure="quantitation_limit")
    assert list(found) == ["wrong"]
    assert "dilution was forgotten" in found["wrong"]["message"]
