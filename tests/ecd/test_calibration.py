"""Pesticides Tables 3 and 4, Aroclors Tables 2 and 3."""

import pytest

from tests.build import findings
from tests.ecd.bench import ECD, SOUND, TCX, Case, both, ccv, check, rules

SPREAD, ESTIMATED, OPEN = ("J", "UJ?"), ("J", "UJ"), ("?", "U?")
UNVERIFIED = ("J?", "UJ?")
MIXTURES = {"pesticides": "8001-35-2", "aroclors": "11097-69-1"}


def rsd(value, injection="curve", *peak, **more):
    return Case(peaks=both(injection, *peak, PercentRSD=value), **more)


@pytest.mark.parametrize("fraction", ECD)
def test_initial_calibration(fraction):
    passes, fails = {"pesticides": ("20.0", "20.1"), "aroclors": ("20.4", "20.5")}[fraction]
    mixture, unverified = (
        MIXTURES[fraction],
        dict.fromkeys([(step, MIXTURES[fraction]) for step in ("open", "pem", "close")]),
    )
    one_point = {"levels": (4,), "targets": {mixture: None}}
    standards = ("florisil", "resc", "ical", "pem", "open", "close")
    window = {"MeanRetentionTimeLimitLow": "10.02", "MeanRetentionTimeLimitHigh": "10.12"}
    own_window = {"RetentionTimeLimitLow": "9.95", "RetentionTimeLimitHigh": "10.05"}
    kept = {
        key: own_window
        for step in ("pem", "open", "close", "sample")
        for key in both(step)
        if key != ("sample", "MISS")
    }
    done = check(
        fraction,
        {
            "rsd_in": (rsd(passes), SOUND),
            "rsd_out": (rsd(fails), SPREAD),
            "rsd_own_column": (rsd(fails, "curve A"), SPREAD),
            "rsd_other_column": (rsd(fails, "curve B"), SPREAD),
            "rsd_one_peak": (rsd(fails, "curve", 3, peak_count=5), SPREAD),
            "rsd_one_analyte": (Case(peaks={("curve", "HIT"): {"PercentRSD": "40"}}), ("J", "U")),
            "rsd_surrogate": (Case(peaks={("curve", TCX): {"PercentRSD": "40"}}), SOUND),
            "none": (Case(without=("ical",)), ("R", "R")),
            "none_of_one": (Case(analytes={("ical", "MISS"): None}), ("", "R")),
            "nothing_listed": (Case(analytes={("ical", name): None for name in ("HIT", "MISS", TCX)}), SOUND),
            "none_on_b": (Case(without=("ical B",)), ("?", "R")),
            "nothing_on_b": (Case(without=tuple(f"{step} B" for step in standards)), OPEN),
            "afterwards": (Case(hours={"ical": 20}), ("R", "R")),
            "four_levels": (Case(levels=(1, 2, 8, 16)), ESTIMATED),
            "pattern_only": (Case(analytes=unverified, **one_point), ("U",)),
            "pattern_found": (Case(**one_point | {"targets": {mixture: "20"}}), ("J",)),
            "found_unverified": (Case(analytes=unverified, targets={mixture: "20"}), ("J?",)),
            "window": (Case(peaks=both("curve", **window) | kept), ("J", "R")),
            "window_wide": (
                Case(peaks={("curve", TCX): dict(zip(window, ("9.90", "10.10"), strict=True))}),
                SOUND,
            ),
        },
    )
    for name, rule in (
        ("rsd_surrogate", "surrogate"),
        ("window_wide", "wide_window"),
        ("afterwards", "out_of_sequence"),
    ):
        assert rules(done, name, "initial_calibration") == [rule]


@pytest.mark.parametrize("fraction", ECD)
def test_a_level_that_the_project_specifies(fraction):
    project = (
        '[[limit]]\ncheck = "initial_calibration"\nfigure = "standard"\nwhen = ["level1"]\nlow = 1\nhigh = 1'
    )
    check(fraction, {"from_2": (Case(levels=(2, 3, 4, 8, 16)), ESTIMATED)}, project)


@pytest.mark.parametrize("fraction", ECD)
def test_more_samples_between_verifications_than_allowed(fraction):
    project = '[[limit]]\ncheck = "ccv"\nfigure = "frequency"\nhigh = 1'
    check(fraction, {"two": (Case(extra=("neighbour",)), UNVERIFIED)}, project)


def test_the_pesticides_with_wider_limits():
    cases = {}
    for name, limit in (("319-84-6", 25), ("319-86-8", 25), ("8001-35-2", 30)):
        for step, expected in ((0, ""), (1, "J")):
            edit = {("curve", name): {"PercentRSD": f"{limit}.{step}"}}
            cases[f"{name}_{step}"] = Case(targets={name: "20"}, peaks=edit), (expected,)
    check("pesticides", cases)


@pytest.mark.parametrize("method", ["8081B", "8082A"])
def test_sw846_regressions_and_verifications(method):
    def fit(value):
        return Case(
            peaks=both(
                "curve", PercentRSD=None, CalibrationType="Linear_Regression", CoeffOfDetermination=value
            )
        )

    def second_source(value):
        limits = {"PercentDifferenceLimitLow": -20, "PercentDifferenceLimitHigh": 20}
        return Case(extra=("icv",), peaks=both("icv", PercentDifference=value, **limits))

    check(
        method,
        {
            "fit_in": (fit("0.990"), SOUND),
            "fit_out": (fit("0.984"), SPREAD),
            "ccv_in": (Case(peaks=both("close", PercentDifference="-20.4")), SOUND),
            "ccv_out": (Case(peaks=both("close", PercentDifference="-20.5")), ESTIMATED),
            "icv_in": (second_source("20"), SOUND),
            "icv_out": (second_source("21"), OPEN),
            "no_blanks": (Case(without=("first_blank", "last_blank")), SOUND),
        },
    )


def differs(injection, value, *peak, **more):
    return Case(peaks=both(injection, *peak, PercentDifference=value), **more)


@pytest.mark.parametrize("fraction", ECD)
def test_verification(fraction):
    closing, pesticides = {"pesticides": 25, "aroclors": 50}[fraction], fraction == "pesticides"
    edge = "10.05" if pesticides else "10.07"
    beyond = f"{float(edge) + 0.01:.2f}"
    late = {"last_blank": 13.75, "close": 14}
    cases = {
        "opening_in": (differs("open", "-25.4"), SOUND),
        "opening_low": (differs("open", "-25.5"), ESTIMATED),
        "opening_high": (differs("open", "25.5"), ESTIMATED),
        "closing_in": (differs("close", f"{closing}.4"), SOUND),
        "closing_out": (differs("close", f"{closing}.5"), ESTIMATED),
        "other_column": (differs("open B", "60"), ESTIMATED),
        "one_peak": (differs("open", "60", 2, peak_count=5), ESTIMATED),
        "one_analyte": (Case(peaks=ccv("MISS", "60")), ("", "UJ")),
        "unlinked": (differs("close", "60", linked=False), ESTIMATED),
        "surrogate_26": (Case(peaks=ccv(TCX, "26")), SOUND),
        "surrogate_31": (Case(peaks=ccv(TCX, "31")), SOUND),
        "no_closing": (Case(without=("close",)), UNVERIFIED),
        "not_in_either": (
            Case(analytes={(step, "MISS"): None for step in ("pem", "open", "close")}),
            ("", "UJ?"),
        ),
        "not_in_closing": (Case(analytes={("close", "MISS"): None}), ("", "UJ?")),
        "near_the_middle": (Case(analytes=both("open", ExpectedResult=8)), SOUND),
        "at_the_top": (Case(analytes=both("open", ExpectedResult=16)), UNVERIFIED),
        "time_in": (Case(peaks=both("close", RetentionTime=edge)), SOUND),
        "time_out": (Case(peaks=both("close B", RetentionTime=beyond)), SPREAD),
        "surrogate_time": (
            Case(peaks={("open", TCX): {"RetentionTime": "10.06"}}),
            OPEN if pesticides else SPREAD,
        ),
        "sample_at_12": (Case(hours=late | {"sample": 12}), SOUND),
        "sample_at_13": (Case(hours=late | {"sample": 12.6}), OPEN),
        "closed_at_15": (Case(hours={"last_blank": 14.25, "close": 14.6}), OPEN),
    }
    if pesticides:
        cases |= {"pem_in": (differs("pem", "-25.4"), SOUND), "pem_out": (differs("pem", "-25.5"), ESTIMATED)}
        cases["no_opening"] = Case(without=("open", "pem"), extra=("close_pem",)), UNVERIFIED
    else:
        cases["no_opening"] = Case(without=("open",)), UNVERIFIED
    done = check(fraction, cases)
    assert rules(done, "surrogate_26", "ccv") == ["surrogate"] * pesticides
    assert rules(done, "surrogate_31", "ccv") == ["surrogate"]
    assert {each["observed"] for each in findings(done, figure="closing_hours")} == {14.6}
