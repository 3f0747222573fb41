"""Stand-in Aroclors, lacking peaks, internal standards, and what only the CLP asks for."""

import pytest

from tests.build import document, findings, qualifiers, review
from tests.ecd.bench import DDE, DDT, ENDRIN, SOUND, Case, Writer, both, check, rules

A1016, A1260, A1242, A1254 = "12674-11-2", "11096-82-5", "53469-21-9", "11097-69-1"
AROCLORS = {A1016: None, A1260: None, A1242: None, A1254: "20"}
KIND = {
    "AnalyteType": "Internal_Standard",
    "ResultType": "=",
    "ExpectedResult": 4,
    "ExpectedResultUnits": "ng",
}
OPEN = ("J?", "UJ?")


def without(*analytes, steps=("open", "close")):
    return {(step, analyte): None for step in steps for analyte in analytes}


def test_1016_and_1260_stand_for_the_aroclors_with_no_ccv():
    off = {("open", A1260): {"PercentDifference": "60"}}
    bent, flagged = {("curve", A1260): {"PercentRSD": "40"}}, {("sample", "HIT"): {"LabQualifiers": "P"}}
    others = without(A1242, A1254)
    own_ccv = without(A1242) | without(A1254, steps=["open"])
    cases = {
        "sound": (Case(targets=AROCLORS, analytes=own_ccv), ("U", "U", "U", "")),
        "own_ccv": (Case(targets=AROCLORS, analytes=own_ccv, peaks=off), ("U", "UJ", "UJ", "")),
        "clp_detect": (Case(targets=AROCLORS, analytes=others), ("U", "U", "U", "J?")),
        "no_stand_in": (
            Case(targets=AROCLORS, analytes=without(A1016, A1260) | own_ccv),
            ("UJ?", "UJ?", "UJ?", ""),
        ),
    }
    check("aroclors", cases)
    check(
        "8082A",
        {
            "sound": (Case(targets=AROCLORS, analytes=others), ("U", "U", "U", "")),
            "failed": (Case(targets=AROCLORS, analytes=others, peaks=off), ("U", "UJ", "UJ", "J")),
            "bent": (Case(targets={A1260: None, A1254: "20"}, levels=(4,), peaks=bent), ("UJ?", "J")),
            "four_peaks": (
                Case(targets={"MIX": "20"}, peak_count=5, peaks={("sample", "MIX", 3): None}),
                ("",),
            ),
            "flagged": (Case(analytes={("sample B", "HIT"): None}, reported=flagged), ("J", "U")),
            "one_point": (Case(targets={A1254: "20"}, levels=(4,)), ("",)),
        },
    )


def test_8081b_owes_a_breakdown_check_and_no_pem():
    targets = {"HIT": "20", "MISS": None, DDT: "20", ENDRIN: None, DDE: "20"}
    done = check("8081B", {"none": (Case(targets=targets, without=("pem",)), ("", "U", "J?", "UJ?", "J?"))})
    assert rules(done, "none", "instrument_performance") == ["breakdown_missing"]


def test_a_peak_that_is_lacking():
    def lacking(injection):
        return Case(peak_count=5, peaks={(injection, "HIT", 3): None})

    done = check(
        "aroclors",
        {
            "whole": (Case(peak_count=5), SOUND),
            "sample": (lacking("sample B"), ("?", "U")),
            "ccv": (lacking("close"), ("J?", "U")),
            "ical": (
                Case(peak_count=5, peaks={(step, "HIT", 3): None for step in ("ical", "curve")}),
                ("J?", "U"),
            ),
            "mean": (Case(peaks=both("curve A", MeanRetentionTime="10.03")), SOUND),
        },
    )
    assert [each["observed"] for each in findings(done, figure="mean_retention_time")] == [10, 10]


def with_standard(area=1000, minutes="10.00", **more):
    steps = ("ical", "open", "pem", "close", "sample")
    own = {("sample B", "IS"): {"Response": area, "RetentionTime": minutes}}
    analytes = {(step, "IS"): KIND for step in steps} | more.pop("analytes", {})
    return Case(analytes=analytes, peaks={(step, "IS"): {"Response": 1000} for step in steps} | own, **more)


@pytest.mark.parametrize("method", ["8081B", "aroclors"])
def test_internal_standards_on_the_second_column(method):
    cases = {
        "half": (with_standard(500), SOUND),
        "low": (with_standard(490), ("J+", "UJ")),
        "high": (with_standard(2010), ("J-", "U")),
        "moved": (with_standard(minutes="10.52"), ("J", "UJ?")),
        "lost": (with_standard(analytes={("sample B", "IS"): None}), OPEN),
        "stronger": (with_standard(analytes={("sample B", "IS"): KIND | {"ExpectedResult": 8}}), ("?", "U?")),
        "unclosed": (with_standard(without=("close",)), SOUND if method == "8081B" else OPEN),
    }
    check(method, cases)


def test_a_limit_for_one_level_of_a_method_reaches_its_periods():
    project = '[[limit]]\ncheck = "ccv"\nfigure = "hours"\nlevel = "low"\nhigh = 2'
    text = document("aroclors", *Writer("S", Case(), False).nodes(), stage="2b")
    text = text.replace("<MatrixID>", "<MethodLevel>Low</MethodLevel><MatrixID>")
    assert qualifiers(review(text, project))["S", "HIT"] == "?"


def test_cleanups_and_results_with_less_to_go_by():
    gpc, long_ago = ("gpc", "gpc_blank"), {"gpc": {"GPC": {"CleanedUpDate": "2026-02-20T00:00:00"}}}
    undated = {"sample": {"GPC": {"CleanedUpDate": None}}}
    unlinked = {("sample", name): {"LabAnalysisID": None} for name in ("HIT", "MISS")}
    unresolved = {("gpc", "HIT"): {"Resolution": "84", "ResolutionLimitLow": "85"}}
    cases = {
        "stale": (Case(extra=gpc, cleanups=long_ago), ("J", "UJ")),
        "undated": (Case(extra=gpc, cleanups=long_ago | undated), SOUND),
        "unresolved": (Case(extra=gpc, peaks=unresolved), ("?", "U?")),
        "no_analysis": (Case(reported=unlinked), SOUND),
        "no_date_or_link": (Case(linked=False, runs={"sample": {"AnalyzedDate": None}}), SOUND),
        "tied_by_links": (
            Case(runs={"sample": {"AnalyzedDate": None}}, peaks=both("close", PercentDifference=60)),
            ("J", "UJ"),
        ),
    }
    check("aroclors", cases)
