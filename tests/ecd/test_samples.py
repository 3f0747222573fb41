"""Identification, confirmation, surrogate retention times and blanks."""

import pytest

from tests.build import findings, node
from tests.ecd.bench import ECD, SOUND, TCX, Case, check, rules


def elutes(time, analyte="HIT", injection="sample", *peaks, **more):
    keys = [(injection, analyte, peak) for peak in peaks] or [(injection, analyte)]
    return Case(peaks={key: {"RetentionTime": time} for key in keys}, **more)


def second(value, stated=None, **reported):
    other = {"Result": value} if value else {"Result": None, "ResultType": "Not_Detected"}
    first = {"Result": "20.00"}
    return Case(
        analytes={("sample A", "HIT"): first, ("sample B", "HIT"): other},
        reported={("sample", "HIT"): first | {"PercentDifference": stated} | reported},
    )


@pytest.mark.parametrize("fraction", ECD)
def test_identification(fraction):
    pesticides = fraction == "pesticides"
    edge, beyond = ("9.95", "9.94") if pesticides else ("9.93", "9.92")
    mixture = "8001-35-2" if pesticides else "11097-69-1"
    done = check(
        fraction,
        {
            "inside": (elutes(edge), SOUND),
            "outside": (elutes(beyond), ("U", "U")),
            "outside_on_b": (elutes(beyond, "HIT", "sample B"), ("U", "U")),
            "one_of_five": (
                elutes(beyond, mixture, "sample", 4, peak_count=5, targets={mixture: "20"}),
                ("U",),
            ),
            "four_of_five": (
                elutes(beyond, "HIT", "sample", 4, peak_count=5),
                ("?" if pesticides else "U", "U"),
            ),
            "missed": (elutes(edge, "MISS"), ("", "U?")),
            "missed_on_one": (elutes(edge, "MISS", "sample A"), SOUND),
            "not_missed": (elutes(beyond, "MISS"), SOUND),
            "surrogate_in": (elutes("10.05", TCX), SOUND),
            "surrogate_out": (elutes("10.06", TCX, "sample B"), ("?", "U?")),
            "apart_24": (second("24.89"), SOUND),
            "apart_24_6": (second("24.92"), SOUND if pesticides else ("J", "U")),
            "apart_25": (second("25.00"), ("J", "U")),
            "understated": (second("30.00", "10.0"), ("J", "U")),
            "overstated": (second("22.00", "50.0"), SOUND),
            "over_the_mean": (second("25.40", "23.8"), ("J", "U")),
            "one_column": (second(None), ("?", "U")),
            "higher": (second("19.00"), ("?", "U")),
        },
    )
    slips = findings(done, check="recalculation", figure="percent_difference", outcome="fail")
    assert {each["sample_id"]: each["observed"] for each in slips} == {
        "understated": 50,
        "overstated": 10,
        "over_the_mean": 27,
    }
    assert done.results.filter(sample_id="outside", analyte_id="HIT")["result"].item() == 5
    assert rules(done, "higher", "identification") == ["higher_reported"]


def test_method_8082a_takes_three_peaks_either_column_and_an_rpd():
    aroclor = {"targets": {"AR": "20"}}
    done = check(
        "8082A",
        {
            "three_inside": (elutes("9.00", "AR", "sample", 1, 2, peak_count=5, **aroclor), ("?",)),
            "two_inside": (elutes("9.00", "AR", "sample", 1, 2, 3, peak_count=5, **aroclor), ("U",)),
            "three_listed": (Case(peak_count=3, **aroclor), ("",)),
            "two_listed": (Case(peak_count=2, **aroclor), ("?",)),
            "higher": (second("19.00"), SOUND),
            "rpd": (second("29.00", "36.7"), SOUND),
            "over_the_lower": (second("29.00", "45.0"), ("J", "U")),
        },
    )
    assert not findings(done, check="recalculation", outcome="fail")


def strong(amount, analyte="HIT", injection="sample", **more):
    reading = {"IntermediateResult": "0.1", "IntermediateResultUnits": "ng/uL"}
    edits = {("sample", analyte): reading} | {(injection, analyte): reading | {"IntermediateResult": amount}}
    return Case(analytes=edits, targets={analyte: "20", "MISS": None}, **more)


def spectrum(analyte, kind):
    found = node("Analyte", ClientAnalyteID=analyte, AnalyteType="Target", ResultType=kind)
    return Case(
        confirmation=node(
            "Analysis", found, LabAnalysisID="MS", AnalysisType="Confirmation", ClientMethodID="8270E"
        )
    )


def flagged(flags):
    return {("sample", "HIT"): {"LabQualifiers": flags}}


@pytest.mark.parametrize("fraction", ECD)
def test_confirmation(fraction):
    pesticides = fraction == "pesticides"
    under, at = ("4.9", "5.0") if pesticides else ("9.4", "10")
    cases = {
        "seen": (spectrum("HIT", "="), ("C", "U")),
        "not_seen": (spectrum("HIT", "Not_Detected"), ("X?", "U")),
        "another": (spectrum("OTHER", "="), SOUND if pesticides else ("C", "U")),
        "flag_c": (Case(reported=flagged("C")), ("C", "U")),
        "flag_x_undefined": (Case(reported=flagged("X")), ("?", "U")),
        "flag_x_when_owed": (strong(at, reported=flagged("X")), ("X?", "U")),
        "under": (strong(under), SOUND),
        "owed": (strong(at), ("?", "U")),
        "on_one_column": (strong(at, injection="sample A"), SOUND),
    }
    if pesticides:
        cases["toxaphene_under"] = strong("124", "8001-35-2"), SOUND
        cases["toxaphene_owed"] = strong("125", "8001-35-2"), ("?", "U")
    check(fraction, cases)


def test_the_laboratorys_own_definition_of_a_flag_holds():
    cases = {"c": (Case(reported=flagged("C")), ("?", "U")), "x": (Case(reported=flagged("X")), ("X?", "U"))}
    check("pesticides", cases, LabQualifiersDefinition="C:Co-elutes;X:Not confirmed by GC/MS")


def dirty(step, column="A", **more):
    own = {"ResultType": "=", "Result": "30"}
    reported = {(step, "HIT"): own}
    if column == "B":
        reported[step, "HIT"] = own | {"LabAnalysisID": f"from_b-{step}-B"}
    return Case(reported=reported, analytes={(step, "HIT"): own}, **more)


@pytest.mark.parametrize("fraction", ECD)
def test_instrument_and_sulfur_blanks(fraction):
    washed, sulfur = ("U", "U"), {"Sulfur": {}}
    next_period = {"last_blank": {"AnalysisBatch": "next", "AnalysisBatchEnd": "end of next"}}
    check(
        fraction,
        {
            "opening": (dirty("first_blank"), washed),
            "closing": (dirty("last_blank"), washed),
            "closing_opens_the_next": (dirty("last_blank", runs=next_period), washed),
            "unlinked": (dirty("last_blank", linked=False), washed),
            "calibration": (dirty("ical_blank", extra=("ical_blank",)), washed),
            "from_b": (dirty("first_blank", "B"), washed),
            "no_opening": (Case(without=("first_blank",)), ("J", "U")),
            "no_closing": (Case(without=("last_blank",)), ("J", "U")),
            "none_on_b": (Case(without=("last_blank B",)), ("J", "U")),
            "sulfur": (Case(cleanups={"sample": sulfur}, extra=("sulfur_blank",)), SOUND),
            "sulfur_dirty": (
                dirty("sulfur_blank", cleanups={"sample": sulfur}, extra=("sulfur_blank",)),
                washed,
            ),
            "sulfur_of_others": (dirty("sulfur_blank", extra=("sulfur_blank",)), SOUND),
            "part_of_the_set": (Case(cleanups={"sample": sulfur}, extra=("neighbour",)), ("J", "U")),
            "whole_set": (Case(cleanups={"sample": sulfur}), SOUND),
        },
    )
