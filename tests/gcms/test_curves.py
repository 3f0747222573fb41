"""Regressions, and the recalculation of a calibration's figures."""

import re
import statistics
from dataclasses import replace
from functools import cache

import pytest

from tests.build import document, findings, review
from tests.gcms.bench import (
    CLOSING,
    ICV,
    LEVELS,
    OPENING,
    SOUND,
    Sequence,
    Writer,
    opening,
    reviewed,
    rules,
    verdict,
)

ESTIMATED, UNSTEADY = ("J", "UJ"), ("J", "UJ?")
LINEAR = {"CalibrationType": "Linear_Regression", "CoeffOfDeterminationLimitLow": "0.990"}
SCATTERED = (1, 1.6, 0.6, 1.5, 0.8)


def on_a_line(amount):
    """The RRF at which the response is that of 20 ng more than the amount: a straight line, and a %RSD near 50."""
    return (amount + 20) / amount


def on_a_parabola(amount):
    return 1 - amount / 900


def fitted(shape, curve, found=100, levels=LEVELS, **stated):
    """A curve of this shape, whose opening CCV of 100 ng responds as this much would."""
    standards = {"icv": ICV, "closing": CLOSING}
    return Sequence(
        levels=levels,
        rrfs=tuple(map(shape, levels)),
        curve=curve,
        opening=replace(OPENING, rrf=shape(found) * found / 100, stated=stated),
        **{name: replace(standard, rrf=shape(100)) for name, standard in standards.items()},
    )


def scattered(**curve):
    wide = {name: replace(standard, limit=90) for name, standard in (("icv", ICV), ("opening", OPENING))}
    return Sequence(rrfs=SCATTERED, curve=LINEAR | curve, **wide)


QUADRATIC = LINEAR | {"CalibrationType": "Quadratic_Regression"}
WEIGHTED = LINEAR | {
    "CalibrationType": "Weighted_Linear_Regression",
    "WeightingFactor": "Inverse_Of_Concentration",
}
ARITHMETIC = "recalculation.qc_figure"
CASES = {
    "linear": (fitted(on_a_line, LINEAR | {"CoeffOfDetermination": "1.000"}), SOUND, ""),
    "weighted": (fitted(on_a_line, WEIGHTED), SOUND, ""),
    "quadratic": (fitted(on_a_parabola, QUADRATIC, levels=(*LEVELS, 420)), SOUND, ""),
    "bent": (fitted(on_a_parabola, LINEAR, found=90), UNSTEADY, "initial_calibration.fit"),
    "no_fit_claimed": (
        replace(fitted(on_a_line, {}), icv=ICV, opening=OPENING),
        UNSTEADY,
        "initial_calibration.rsd",
    ),
    "drift_at_limit": (fitted(on_a_line, LINEAR, 120, PercentDifference="20.0"), SOUND, ""),
    "drift_over": (fitted(on_a_line, LINEAR, 121, PercentDifference="21.0"), ESTIMATED, "ccv.difference"),
    "drift_unstated": (fitted(on_a_line, LINEAR, 75), ESTIMATED, "ccv.difference"),
    "drift_hidden": (
        fitted(on_a_line, LINEAR, 130, PercentDifference="5.0"),
        ESTIMATED,
        f"ccv.difference {ARITHMETIC}",
    ),
    "rrf_difference_given": (fitted(on_a_line, LINEAR, PercentDifference="-28.1"), SOUND, ""),
    "poor_fit": (scattered(), UNSTEADY, "initial_calibration.fit"),
    "flattered_fit": (
        scattered(CoeffOfDetermination="0.999"),
        UNSTEADY,
        f"initial_calibration.fit {ARITHMETIC}",
    ),
    "high_point": (Sequence(rrfs=(1, 1, 1, 1, 0.5)), UNSTEADY, "initial_calibration.rsd"),
    "low_point": (Sequence(rrfs=(0.5, 1, 1, 1, 1)), UNSTEADY, "initial_calibration.rsd"),
    "no_one_point": (Sequence(rrfs=SCATTERED), UNSTEADY, "initial_calibration.rsd"),
    "top_dropped": (Sequence(levels=(*LEVELS, 800), rrfs=(1, 1, 1, 1, 1, 0.3), dropped=(5,)), SOUND, ""),
    "middle_dropped": (
        Sequence(levels=(*LEVELS, 800), rrfs=(1, 1, 1, 0.3, 1, 1), dropped=(3,)),
        ("?", "U?"),
        "initial_calibration.level_dropped initial_calibration.surrogate",
    ),
    "rounded": (
        Sequence(rrfs=(0.9, 1.1, 1, 0.95, 1.07), curve={"MeanRRF": "1.00", "PercentRSD": "8"}),
        SOUND,
        "",
    ),
    "wrong_rrf": (Sequence(point={"RRF": "1.150"}), SOUND, ARITHMETIC),
    "wrong_mean": (Sequence(curve={"MeanRRF": "1.400"}), SOUND, ARITHMETIC),
    "rsd_hidden": (
        Sequence(rrfs=SCATTERED, curve={"PercentRSD": "9.0"}),
        UNSTEADY,
        f"initial_calibration.rsd {ARITHMETIC}",
    ),
    "rsd_overstated": (Sequence(curve={"PercentRSD": "35.0"}), SOUND, ARITHMETIC),
    "difference_hidden": (
        opening(rrf=0.7, stated={"PercentDifference": "-3.0"}),
        ESTIMATED,
        f"ccv.difference {ARITHMETIC}",
    ),
    "sign_dropped": (
        opening(rrf=0.7, stated={"PercentDifference": "30.0", "PercentDifferenceLimitLow": None}),
        ESTIMATED,
        "ccv.difference",
    ),
}


@cache
def outcome():
    return reviewed("volatiles", {name: case[0] for name, case in CASES.items()}, stage="3")


def found(name, **equal):
    return findings(outcome(), sample_id=name, analyte_id="HIT", **equal)[0]


@pytest.mark.parametrize("name", CASES)
def test_case(name):
    _, expected, broken = CASES[name]
    assert {
        rule for rule in rules(outcome(), name) if not rule.startswith("recalculation") or rule == ARITHMETIC
    } == set(broken.split())
    assert verdict(outcome(), name) == expected


def test_the_fit_is_that_of_least_squares():
    responses = [amount * rrf for amount, rrf in zip(LEVELS, SCATTERED, strict=True)]
    expected = statistics.correlation(LEVELS, responses) ** 2
    assert found("poor_fit-CAL", figure="r_squared")["observed"] == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("high_point", "Dropping the high point would cure it"),
        ("low_point", "Dropping the low point would cure it"),
        ("no_one_point", "would not cure it"),
    ],
)
def test_a_failing_rsd_says_what_would_cure_it(name, words):
    rrfs = CASES[name][0].rrfs
    finding = found(f"{name}-CAL", figure="rsd")
    assert words in finding["message"]
    assert finding["observed"] == pytest.approx(
        100 * statistics.stdev(rrfs) / statistics.mean(rrfs), abs=0.01
    )


@pytest.mark.parametrize(
    ("standard", "figure", "words"),
    [
        ("wrong_rrf-CAL", "rrf", "is reported as 1.150, but (100000 × 100) / (1000001 × 10) = 1,"),
        ("wrong_mean-CAL", "mean_rrf", "is reported as 1.400, but the mean of 1.0000, 1.0000,"),
        ("rsd_hidden-CAL", "rsd", "100 × 0.4359 / 1.1 = 39.63"),
        ("difference_hidden-OPEN", "percent_difference", "100 × (0.7000 − 1) / 1 = -30,"),
    ],
)
def test_a_wrong_figure_shows_its_equation(standard, figure, words):
    assert words in found(standard, check="recalculation", figure=figure)["message"]


def test_a_method_may_limit_how_a_standard_reads_back():
    sequence = replace(fitted(lambda amount: 1, LINEAR), rrfs=(2, 1, 1, 1, 1))
    done = reviewed("volatiles", {"S": sequence}, method="8260D")
    slope, intercept = statistics.linear_regression(LEVELS, (20, *LEVELS[1:]))
    (finding,) = findings(done, figure="refit", analyte_id="HIT")
    assert finding["observed"] == pytest.approx(10 * ((20 - intercept) / slope - 10), abs=0.01)
    assert finding["outcome"] == "judgment"


def test_figures_on_the_analyte_serve_as_well_as_on_the_peak():
    whole = Writer("S", replace(opening(rrf=1.3), rrfs=SCATTERED), "volatiles").nodes()
    moved = re.sub(
        r"<Peak>((?:(?!<Peak>).)*?)((?:<(RRF|Percent[DR][iS]\w+|RRFLimitLow)>[^\n]*\n)+)",
        r"\2<Peak>\1",
        whole,
        flags=re.S,
    )
    moved = re.sub("<Response>.*</Response>", "", moved)
    assert moved.count("</RRFLimitLow>\n<Peak>") == 4 * 5
    moved = moved.replace("<RRF>1.3000", "<RRF>1.4000")
    assert rules(review(document("volatiles", moved, stage="2b")), "S") == {
        "initial_calibration.rsd",
        "ccv.difference",
    }


def test_limits_that_are_lacking_are_one_finding_for_the_method():
    nodes = "".join(Writer(name, Sequence(), "volatiles").nodes() for name in "ST")
    done = review(document("volatiles", re.sub(r"<Percent\w+Limit\w+>.*\n", "", nodes), stage="2b"))
    unjudged = findings(done, rule="common.any.no_limits")
    assert sorted(each["check"] for each in unjudged if each["check"] != "surrogate") == [
        "ccv",
        "icv",
        "initial_calibration",
        "tune",
    ]
    assert verdict(done, "S") == SOUND


@pytest.mark.parametrize(
    ("fraction", "value", "dilution", "units", "qualifier"),
    [
        ("volatiles", "400", 1, "ug/L", ""),
        ("volatiles", "401", 1, "ug/L", "J"),
        ("volatiles", "0.401", 1, "mg/L", "J"),
        ("volatiles", "800", 2, "ug/L", ""),
        (
            "semivolatiles",
            "9000",
            1,
            "ug/L",
            "",
        ),  # what an extract put on the column cannot be told from this
    ],
)
def test_purged_water_is_over_range_by_its_result(fraction, value, dilution, units, qualifier):
    nodes = Writer("S", Sequence(hit={"Response": None}), fraction).nodes().replace(">ng<", ">ug/L<")
    nodes = re.sub(
        r"<Result>20</Result>(\n.*\n)<ResultUnits>ug/L",
        rf"<Result>{value}</Result>\1<ResultUnits>{units}",
        nodes,
        count=1,
    )
    nodes = nodes.replace("<DilutionFactor>1<", f"<DilutionFactor>{dilution}<", 1)
    nodes = nodes.replace("<QuantitationLimit>5<", "<QuantitationLimit>0.1<", 1)
    assert verdict(review(document(fraction, nodes, stage="2b")), "S")[0] == qualifier
