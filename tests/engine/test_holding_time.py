"""Table 1 of each fraction, on both sides of each boundary."""

import pytest

from tests.build import analysis, day, document, findings, node, qualifiers, result, review, sample
from tests.engine.cases import ORGANIC, SOUND, batch, blank, check, field, matrix_spikes

ESTIMATED, REJECTED, LOW_REJECTED = ("J", "UJ"), ("J", "R"), ("J-", "R")


def held(name, prepared, analyzed, matrix="Water", leached=None, **elements):
    children, qc = (result("HIT", "20"), result("MISS")), ""
    if leached is not None:
        leaching = node(
            "Handling",
            HandlingType="TCLP",
            HandledDate=day(leached),
            HandlingBatch=name,
            ClientMethodID="1311",
            LabID="LAB",
        )
        children += (leaching,)
        qc = blank(
            "LEB",
            result("HIT"),
            result("MISS"),
            leaching,
            kind="Leachate_Extraction_Blank",
            name=f"{name}-LEB",
        )
    own = field(
        name,
        *children,
        run={"prepared": prepared, "analyzed": analyzed},
        MatrixID=matrix,
        solids=80,
        **elements,
    )
    return batch(name, own + qc, matrix=matrix)


def cases(*rows):
    return {
        f"S{n}": (held(f"S{n}", *days, **elements), expected)
        for n, (days, elements, expected) in enumerate(rows)
    }


SOIL = {"matrix": "Soil", "Preservative": "Sodium bisulfate"}
WARM = {"temperature": "6.5"}


def test_volatiles():
    core = {"matrix": "Soil", "BottleType": "EnCore"}
    check(
        "volatiles",
        cases(
            ((14, 14), {}, SOUND),
            ((15, 15), {}, REJECTED),
            ((14, 14), {"ph": "2.4"}, SOUND),
            ((7, 7), {"ph": "2.5"}, SOUND),
            ((8, 8), {"ph": "2.5"}, REJECTED),
            ((7, 7), {"ph": None}, SOUND),
            ((8, 8), {"ph": None}, ("?", "U?")),
            ((15, 15), {"ph": None}, REJECTED),
            ((14, 14), {"ph": None, "Preservative": "HCl"}, SOUND),
            ((8, 8), {"ph": None, "Preservative": "None"}, REJECTED),
            ((14, 14), SOIL, SOUND),
            ((15, 15), SOIL, REJECTED),
            ((3, 3), SOIL | {"Preservative": "None"}, REJECTED),
            ((14, 14), SOIL | {"Preservative": "None", "temperature": -7}, SOUND),
            ((3, 3), SOIL | {"Preservative": "None", "temperature": -6}, REJECTED),
            ((2, 14), core, SOUND),
            ((2 + 1 / 24, 14), core, REJECTED),
            ((28, 28), {"leached": 14, "ph": 7}, SOUND),
            ((16, 16), {"leached": 15}, REJECTED),
            ((29, 29), {"leached": 14}, REJECTED),
            ((5, 5), {"leached": 3} | WARM, ESTIMATED),
        ),
    )


@pytest.mark.parametrize(
    ("fraction", "late_water"), [("semivolatiles", LOW_REJECTED), ("pesticides", REJECTED)]
)
def test_extracts(fraction, late_water):
    soil = {"matrix": "Soil"}
    check(
        fraction,
        cases(
            ((7, 47), {}, SOUND),
            ((8, 9), {}, late_water),
            ((7, 48), {}, late_water),
            ((14, 54), soil, SOUND),
            ((15, 16), soil, LOW_REJECTED),
            ((14, 55), soil, LOW_REJECTED),
            ((7, 47), WARM, ("J?", "UJ?")),
            ((8, 9), WARM, REJECTED),
            ((7, 48), WARM, REJECTED),
            ((14, 54), soil | WARM, ("J?", "UJ?")),
            ((15, 16), soil | WARM, REJECTED),
            ((14, 55), soil | WARM, REJECTED),
            ((21, 22), soil | {"leached": 14}, SOUND),
            ((22, 23), soil | {"leached": 14}, late_water),
            ((16, 17), soil | {"leached": 15}, REJECTED),
            ((15, 16), soil | {"leached": 14} | WARM, ("J?", "UJ?")),
        ),
    )


def test_aroclors():
    soil, cooled, warm = {"matrix": "Soil"}, ("J-", "UJ?"), ("J", "UJ?")
    rows = []
    for matrix, days in (({}, 7), (soil, 14)):
        rows += [
            ((365, 405), matrix, SOUND),
            ((366, 367), matrix, cooled),
            ((365, 406), matrix, cooled),
            ((days, days + 40), matrix | WARM, ("J?", "UJ?")),
            ((days + 1, days + 2), matrix | WARM, warm),
            ((days, days + 41), matrix | WARM, warm),
        ]
    check("aroclors", cases(*rows))


@pytest.mark.parametrize("fraction", ORGANIC)
def test_temperature(fraction):
    too_warm = ESTIMATED if fraction == "volatiles" else ("J?", "UJ?")
    check(
        fraction,
        cases(
            ((2, 3), {"temperature": "6.4"}, SOUND),
            ((2, 3), WARM, too_warm),
            ((2, 3), {"temperature": 15, "LabReceiptDate": day(0, hours=14)}, SOUND),
            ((2, 3), {"temperature": 15, "LabReceiptDate": day(0, hours=15)}, too_warm),
            ((2, 3), {"temperature": 15, "LabReceiptDate": None}, ("?", "U?")),
            ((0, 0), {"temperature": 15, "LabReceiptDate": None}, SOUND),
        ),
    )


def test_days_are_calendar_dates():
    check("semivolatiles", cases(((7 + 14 / 24, 9), {}, SOUND), ((7 + 15 / 24, 9), {}, LOW_REJECTED)))


def test_each_result_is_timed_by_its_own_analysis():
    children = (
        result("HIT", "900", LabAnalysisID="DL"),
        result("MISS"),
        analysis(batch="S", name="DL", analyzed=43, DilutionFactor=10),
    )
    check("semivolatiles", {"S": (batch("S", field("S", *children)), ("J-", "U"))})


@pytest.mark.parametrize(
    ("built", "lacked"),
    [
        (sample("S", result("HIT", "20"), CollectedDate=None), "date of collection"),
        (sample("S", result("HIT", "20"), analysis(prepared=None)), "date of preparation"),
        (sample("S", result("HIT", "20"), analysis(analyzed=None)), "date of analysis"),
        (sample("S", result("HIT", "20"), analysis(prepared=-2)), "before collection"),
        (sample("S", result("HIT", "20"), MatrixID="Goo"), "matrix"),
        (sample("S", result("HIT", "20"), temperature=None), "temperature"),
    ],
)
def test_what_is_lacking_is_said(built, lacked):
    unevaluated = findings(review(document("semivolatiles", built)), outcome="not_evaluated")
    assert [
        row
        for row in unevaluated
        if lacked in row["message"] and row["check"] in ("holding_time", "preservation")
    ]


def test_the_general_table():
    """Cyanide in water is held 14 days, at 6 °C or less and above pH 12."""
    kept = {"ph": 13}
    expected = cases(
        ((14, 14), kept, SOUND),
        ((15, 15), kept, ("J-", "UJ")),
        ((28, 28), kept, ("J-", "UJ")),
        ((29, 29), kept, LOW_REJECTED),
        ((2, 3), kept | {"temperature": "6.4"}, SOUND),
        ((2, 3), kept | WARM, ("?", "U?")),
        ((2, 3), kept | WARM | {"LabReceiptDate": day(0, hours=5)}, SOUND),
        ((2, 3), {"ph": 11}, ("?", "U?")),
    )
    built = [each for each, _ in expected.values()]
    found = qualifiers(review(document("9012B", *built, matrix_spikes("S0"))))
    assert [(found[name, "HIT"], found[name, "MISS"]) for name in expected] == [
        v for _, v in expected.values()
    ]
