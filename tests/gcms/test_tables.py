"""Each row of the GC/MS action tables, on both sides of its boundary, for a detect and a non-detect."""

from dataclasses import replace
from functools import cache

import pytest

from tests.build import findings, qualifiers
from tests.gcms.bench import (
    CLOSING,
    FRACTIONS,
    ICV,
    ISOTOPE,
    OPENING,
    SOUND,
    Sequence,
    closing,
    compound,
    icv,
    internal_standards,
    opening,
    reviewed,
    rules,
    verdict,
)

ESTIMATED, REJECTED, CHOICE = ("J", "UJ"), ("R", "R"), ("J?", "UJ?")
PROJECT = """
[[limit]]
check = "initial_calibration"
figure = "standard"
when = "level1"
low = 10
high = 10
"""


def spread(percent):
    """Five RRFs with a mean of 1 and this %RSD."""
    step = percent / 100
    return (1 - step, 1 + step, 1, 1 - step, 1 + step)


def area(percent):
    return Sequence(standards=internal_standards(area=round(percent * 10000.01)))


def weak(rrf, **changes):
    """A compound that responds at 0.055, near its minimum RRF of 0.050."""
    return Sequence(rrfs=(rrf, 0.055, 0.055, 0.055, 0.055), hit={"Response": 50000}, **changes)


def cases(fraction):
    """Each sequence, its verdict, the rules that it breaks, and whether they reach OTHER too."""
    isotope, seconds = ISOTOPE[fraction], 10 if fraction == "volatiles" else 30

    def shifted(by):
        minutes = 10 + by / 60
        standards = internal_standards(minutes=f"{minutes:.3f}")
        return Sequence(standards=standards, hit={"RetentionTime": f"{1.1 * minutes:.3f}"})

    wrong_base = {(96, 95) if fraction == "volatiles" else (197, 198): 1400}
    everything = {
        "no_tune": (Sequence(tuned=None), REJECTED, "tune.missing"),
        "tune_early": (Sequence(tuned=-59), REJECTED, "tune.late"),
        "base_peak": (
            Sequence(ions=wrong_base),
            REJECTED,
            "tune.base_peak" + " tune.abundance" * (fraction == "volatiles"),
        ),
        "ion_high": (Sequence(ions={isotope: 9.5}), CHOICE, "tune.abundance"),
        "ion_low": (Sequence(ions={isotope: 4.4}), CHOICE, "tune.abundance"),
        "no_calibration": (Sequence(calibrated=None), REJECTED, "initial_calibration.missing"),
        "calibrated_later": (Sequence(calibrated=20, tuned=19), REJECTED, "initial_calibration.missing"),
        "four_levels": (
            Sequence(levels=(10, 20, 100, 400), rrfs=(1,) * 4),
            ESTIMATED,
            "initial_calibration.too_few_levels initial_calibration.surrogate",
        ),
        "other_levels": (
            Sequence(levels=(15, 20, 100, 200, 400)),
            ESTIMATED,
            "initial_calibration.wrong_concentration",
        ),
        "no_icv": (Sequence(icv=None), ESTIMATED, "icv.missing"),
        "icv_afterwards": (icv(hours=20), ESTIMATED, "icv.missing"),
        "no_opening": (Sequence(opening=None), CHOICE, "ccv.missing"),
        "no_closing": (Sequence(closing=None), CHOICE, "ccv.missing"),
        "closed_late": (closing(hours=13.5), CHOICE, "ccv.late"),
        "run_late": (Sequence(run=14, closing=replace(CLOSING, hours=14.5)), CHOICE, "ccv.late"),
        "no_standards": (Sequence(standards=""), REJECTED, "internal_standard.missing"),
    }
    own = {
        "sound": (Sequence(), SOUND, ""),
        "tune_in_time": (Sequence(tuned=-58), SOUND, ""),
        "ion_at_high": (Sequence(ions={isotope: 9.4}), SOUND, ""),
        "ion_at_low": (Sequence(ions={isotope: 4.5}), SOUND, ""),
        "rrf_at_minimum": (weak(0.0495), SOUND, ""),
        "rrf_low": (weak(0.0494), ("J+?", "UJ?"), "initial_calibration.low_rrf"),
        "rsd_at_limit": (Sequence(rrfs=spread(20)), SOUND, ""),
        "rsd_over": (Sequence(rrfs=spread(20.1)), ("J", "UJ?"), "initial_calibration.rsd"),
        "rsd_surrogate": (Sequence(rrfs=spread(40), on=("SUR",)), SOUND, "initial_calibration.surrogate"),
        "uncalibrated": (
            Sequence(uncalibrated=("HIT", "MISS")),
            CHOICE,
            "initial_calibration.analyte_absent",
        ),
        "icv_at_limit": (icv(rrf=1.304), SOUND, ""),
        "icv_high": (icv(rrf=1.305), ESTIMATED, "icv.difference"),
        "icv_low": (icv(rrf=0.69), ESTIMATED, "icv.difference"),
        "icv_rrf_at_minimum": (weak(0.055, icv=replace(ICV, rrf=0.05)), SOUND, ""),
        "icv_rrf": (weak(0.055, icv=replace(ICV, rrf=0.049)), CHOICE, "icv.low_rrf"),
        "icv_surrogate": (icv(rrf=2, on=("SUR",)), SOUND, "icv.surrogate"),
        "icv_same_lot": (icv(lot="A"), ("J", "U"), "icv.same_source"),
        "icv_near_middle": (icv(amount=200), SOUND, ""),
        "icv_at_the_top": (icv(amount=400), CHOICE, "icv.wrong_concentration"),
        "icv_lacks_them": (icv(without=("HIT", "MISS")), ESTIMATED, "icv.missing"),
        "opening_at_limit": (opening(rrf=0.796), SOUND, ""),
        "opening_low": (opening(rrf=0.795), ESTIMATED, "ccv.difference"),
        "opening_high": (opening(rrf=1.21), ESTIMATED, "ccv.difference"),
        "closing_at_limit": (closing(rrf=1.5), SOUND, ""),
        "closing_high": (closing(rrf=1.51), ESTIMATED, "ccv.difference"),
        "ccv_rrf_at_minimum": (weak(0.055, opening=replace(OPENING, rrf=0.05)), SOUND, ""),
        "ccv_rrf": (weak(0.055, opening=replace(OPENING, rrf=0.049)), ("J", "UJ?"), "ccv.low_rrf"),
        "ccv_surrogate": (opening(rrf=2, on=("SUR",)), SOUND, "ccv.surrogate"),
        "ccv_near_middle": (opening(amount=20), SOUND, ""),
        "ccv_at_the_bottom": (opening(amount=10), CHOICE, "ccv.wrong_concentration"),
        "ccv_lacks_them": (opening(without=("HIT", "MISS")), CHOICE, "ccv.missing"),
        "closed_in_time": (closing(hours=13), SOUND, ""),
        "standard_unlisted": (
            Sequence(standards=internal_standards(first=False)),
            REJECTED,
            "internal_standard.missing",
        ),
        "standard_without_area": (area(0), REJECTED, "internal_standard.missing"),
        "standard_halved": (
            Sequence(standards=internal_standards(amount=50)),
            ("?", "U?"),
            "internal_standard.wrong_concentration",
        ),
        "area_19": (area(19.4), ("J+", "R"), "internal_standard.very_low"),
        "area_20": (area(19.6), ("J+", "UJ"), "internal_standard.low"),
        "area_49": (area(49.4), ("J+", "UJ"), "internal_standard.low"),
        "area_50": (area(49.6), SOUND, ""),
        "area_200": (area(200.4), SOUND, ""),
        "area_201": (area(200.6), ("J-", "U"), "internal_standard.high"),
        "shift_at_limit": (shifted(seconds), SOUND, ""),
        "shift_late": (shifted(seconds + 1), ("J", "R"), "internal_standard.rt_shift"),
        "shift_early": (shifted(-seconds - 1), ("J", "R"), "internal_standard.rt_shift"),
        "rrt_at_limit": (Sequence(hit={"RetentionTime": "11.600"}), SOUND, ""),
        "rrt_late": (Sequence(hit={"RetentionTime": "11.700"}), ("R?", "U"), "identification.rrt"),
        "rrt_early": (Sequence(hit={"RetentionTime": "10.300"}), ("R?", "U"), "identification.rrt"),
        "at_the_top": (Sequence(hit={"Response": 4000004}), SOUND, ""),
        "over_the_top": (Sequence(hit={"Response": 4010004}), ("J", "U"), "quantitation.over_range"),
    }
    for name in ("area_19", "area_20"):  # a weak standard must not put the detect over the range
        own[name] = (replace(own[name][0], hit={"Response": 200000}), *own[name][1:])
    return {name: (*case, name in everything) for name, case in (everything | own).items()}


@cache
def outcome(fraction):
    return reviewed(fraction, {name: case[0] for name, case in cases(fraction).items()}, project=PROJECT)


@pytest.mark.parametrize("fraction", FRACTIONS)
@pytest.mark.parametrize("name", cases("volatiles"))
def test_row(fraction, name):
    _, expected, broken, reaches_all = cases(fraction)[name]
    done = outcome(fraction)
    assert rules(done, name) == set(broken.split())
    assert verdict(done, name) == expected
    assert qualifiers(done)[name, "OTHER"] == (expected[0] if reaches_all else "")


def test_a_finding_shows_its_numbers():
    (found,) = findings(outcome("volatiles"), sample_id="area_49", check="internal_standard", outcome="fail")
    assert (found["observed"], found["limit_low"], found["limit_high"]) == (pytest.approx(49.4), 50, 200)
    assert "49.4% of that in area_49-OPEN (494000 / 1000001)" in found["message"]


def test_what_8260d_and_8270e_add():
    tailing = compound("Benzidine", AnalyteType="Monitor", TailingFactor="2.5")
    done = reviewed(
        "semivolatiles",
        {
            "no_closing": Sequence(closing=None),
            "tailing": Sequence(tune_extra=tailing),
            "absent_ion": Sequence(ions={(365, 198): 0.4}),
            "weak_ccv": Sequence(
                opening=replace(
                    OPENING,
                    standards=internal_standards(area=400000),
                    stated={"Response": None},
                    on=("HIT", "MISS", "SUR"),
                ),
                standards=internal_standards(area=400000),
            ),
            "drifted": Sequence(hit={"RetentionTime": "11.200"}),
            "most_fail": opening(rrf=1.3),
        },
        method="8270E",
    )
    ignored = {"lcs.missing"}
    assert {
        name: rules(done, name) - ignored
        for name in ("no_closing", "tailing", "absent_ion", "weak_ccv", "drifted", "most_fail")
    } == {
        "no_closing": set(),
        "tailing": {"tune.inlet"},
        "absent_ion": {"tune.abundance"},
        "weak_ccv": {"internal_standard.in_standard"},
        "drifted": {"identification.rt_shift"},
        "most_fail": {"ccv.difference", "any.too_many"},
    }


def test_a_method_with_a_daily_tune():
    sequences = {
        "sound": Sequence(daily_tune=0),
        "at_the_end": Sequence(daily_tune=-9),
        "late": Sequence(daily_tune=-10),
        "untuned": Sequence(),
    }
    done = reviewed(
        "volatiles",
        sequences,
        project='[[required_qc]]\nrequire = ["daily_tune"]\n[[limit]]\ncheck = "tune"\nfigure = "hours"\nhigh = 12\n',
    )
    assert [verdict(done, name) for name in sequences] == [SOUND, SOUND, REJECTED, REJECTED]
