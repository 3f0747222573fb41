"""Calibration checks outside the guideline's fractions: inorganic SEDD, Method 624.1 and flat files."""

from dataclasses import replace
from functools import cache

import pytest

import sedd
from tests.build import (
    analysis,
    document,
    findings,
    limits,
    node,
    result,
    review,
    sample,
    shared,
)
from tests.gcms.bench import SOUND, Sequence, Writer, compound, reviewed, rules, verdict

MINE = ("tune", "initial_calibration", "icv", "ccv", "internal_standard")
CHOICE = ("J?", "UJ?")
PROJECT = "".join(
    f'[[limit]]\ncheck = "{check}"\nfigure = "{figure}"\n{limit}\n'
    for check, figure, limit in (
        ("ccv", "hours", "high = 6"),
        ("initial_calibration", "levels", "low = 5"),
        ("initial_calibration", "standard", 'when = "level1"\nlow = 10\nhigh = 10'),
        ("tune", "hours", "high = 60"),
    )
)


def run(name, recoveries=(), mass="59.01", intensity=100, without=(), samples=2, responses=(100, 1000, 2000)):
    """Tune, calibration, ICV, low check, CCV1, a sample, CCV2, the other samples, CCV3."""
    recoveries, writer = dict(recoveries), Writer(name, Sequence(linked=False), "general")

    def check(title, kind, hours):
        recovery = recoveries.get(title, 100)
        own = {} if title == "LOW" else limits(90, 110)
        analytes = [
            compound(
                analyte,
                Result=f"{recovery:.1f}",
                amount="100.0",
                ResultUnits="ng",
                PercentRecovery=recovery,
                **own,
            )
            for analyte in ("HIT", "MISS")
        ]
        return writer.qc(title, kind, writer.injection(title, hours, *analytes))

    def field(suffix, hours):
        place = writer.where(f"RUN{suffix}", hours)
        results = [
            result(*each, LabAnalysisID=place["LabAnalysisID"]) for each in (("HIT", "20"), ("MISS", None))
        ]
        standard = (
            compound("IS1", PercentRecovery=intensity, **limits(60, 125)) if "IS" not in without else ""
        )
        return sample(name + suffix, *results, analysis(standard, surrogates=False, **place))

    curve = [compound(analyte, CalibrationType="Linear_Regression") for analyte in ("HIT", "MISS")]
    levels = [
        writer.injection(
            f"CAL{amount}",
            0.1 + amount / 1000,
            *(
                compound(analyte, node("Peak", PeakID=1, Response=response), amount=amount)
                for analyte in ("HIT", "MISS")
            ),
        )
        for amount, response in zip((10, 100, 200), responses, strict=True)
    ]
    cobalt = compound(
        "Cobalt", node("Peak", PeakID=59, Mass=mass, Resolution="0.7"), AnalyteType="Instrument_Performance"
    )
    ccv = "Continuing_Calibration_Verification"
    parts = {
        "TUNE": writer.qc("TUNE", "Instrument_Performance_Check_Tune", writer.injection("TUNE", 0, cobalt)),
        "CAL": writer.qc(
            "CAL", "Initial_Calibration", *levels, node("AnalysisGroup", *curve, AnalysisGroupID="C")
        ),
        "ICV": check("ICV", "Initial_Calibration_Verification", 0.5),
        "LOW": check("LOW", "Quantitation_Limit_Check_Standard", 0.6),
        "CCV": check("CCV1", ccv, 1) + check("CCV2", ccv, 2) + check("CCV3", ccv, 4),
        "samples": field("", 1.5) + "".join(field(f"-{n}", 2 + n / 10) for n in range(2, samples + 1)),
    }
    return "".join(text for title, text in parts.items() if title not in without)


# Each run, the rules that it breaks, and the verdicts of its first and second sample.
CASES = {
    "sound": ({}, "", SOUND, SOUND),
    "at_the_limits": ({"recoveries": {"ICV": 89.5, "CCV2": 110.4, "LOW": 80}}, "", SOUND, SOUND),
    "icv_low": ({"recoveries": {"ICV": 89}}, "icv.low", ("J-", "UJ"), ("J-", "UJ")),
    "icv_30": ({"recoveries": {"ICV": 30}}, "icv.low", ("J-", "UJ"), ("J-", "UJ")),
    "icv_29": ({"recoveries": {"ICV": 29}}, "icv.very_low", ("J-", "R"), ("J-", "R")),
    "icv_high": ({"recoveries": {"ICV": 111}}, "icv.high", ("J+", "U"), ("J+", "U")),
    "low_check": ({"recoveries": {"LOW": 79}}, "icv.low", ("J-", "UJ"), ("J-", "UJ")),
    "first_ccv": ({"recoveries": {"CCV1": 89}}, "ccv.low", ("J-", "UJ"), SOUND),
    "middle_ccv": ({"recoveries": {"CCV2": 111}}, "ccv.high", ("J+", "U"), ("J+", "U")),
    "last_ccv": ({"recoveries": {"CCV3": 29}}, "ccv.very_low", SOUND, ("J-", "R")),
    "no_icv": ({"without": ["ICV"]}, "icv.missing", CHOICE, CHOICE),
    "no_checks": ({"without": ["ICV", "CCV"]}, "icv.missing ccv.missing", CHOICE, CHOICE),
    "no_calibration": ({"without": ["CAL"]}, "initial_calibration.missing", CHOICE, CHOICE),
    "no_tune": ({"without": ["TUNE"]}, "tune.missing", CHOICE, CHOICE),
    "no_standard": ({"without": ["IS"]}, "internal_standard.missing", CHOICE, CHOICE),
    "suppressed": ({"intensity": 29}, "internal_standard.outside", ("J", "UJ"), ("J", "UJ")),
    "mass_off": ({"mass": "59.2"}, "tune.mass", ("?", "U?"), ("?", "U?")),
    "bent": ({"responses": (100, 1500, 2000)}, "initial_calibration.fit", ("J", "UJ?"), ("J", "UJ?")),
    "ten_samples": ({"samples": 11}, "", SOUND, SOUND),
    "eleven_samples": ({"samples": 12}, "ccv.too_seldom", SOUND, SOUND),
}
NO_BATCH_QC = '[[required_qc]]\nwaive = ["method_blank", "lcs", "matrix_spike"]\n'


@cache
def outcome():
    return review(
        document("6020B", *(run(name, **case[0]) for name, case in CASES.items()), stage="2b"), NO_BATCH_QC
    )


@pytest.mark.parametrize("name", CASES)
def test_an_inorganic_run(name):
    _, broken, first, second = CASES[name]
    assert {rule for rule in rules(outcome(), name) if rule.startswith(MINE)} == set(broken.split())
    assert (verdict(outcome(), name), verdict(outcome(), f"{name}-2")) == (first, second)


def test_a_ccv_between_two_groups_is_one_finding():
    (found,) = findings(outcome(), sample_id="middle_ccv-CCV2", analyte_id="HIT")
    assert found["results_affected"] == 2


def test_a_gcms_method_of_no_fraction():
    sound = Sequence(ions={(50, 95): 20, (75, 95): 50}, daily_tune=0, closing=None)
    cases = {
        "sound": (sound, ""),
        "abundance": (replace(sound, ions={(50, 95): 41, (75, 95): 50}), "tune.abundance"),
        "base": (replace(sound, ions={(96, 95): 1400}), "tune.abundance tune.base_peak"),
        "stale": (replace(sound, daily_tune=-47.5, tuned=-48, run=14), "tune.late ccv.late"),
        "rsd": (replace(sound, rrfs=(0.5, 1.5, 1, 0.5, 1.5)), "initial_calibration.rsd"),
        "four": (
            replace(sound, levels=(10, 20, 100, 400), rrfs=(1,) * 4),
            "initial_calibration.too_few_levels",
        ),
        "higher": (replace(sound, levels=(15, 20, 100, 200, 400)), "initial_calibration.wrong_concentration"),
    }
    project = PROJECT + '[[required_qc]]\nrequire = ["daily_tune"]\n'
    done = reviewed("volatiles", {name: case[0] for name, case in cases.items()}, "624.1", project)
    found = {name: {rule for rule in rules(done, name) if rule.startswith(MINE)} for name in cases}
    assert found == {name: set(case[1].split()) for name, case in cases.items()}
    assert "any.surrogate" in rules(done, "four")


def test_the_sgs_file_has_no_calibration_failure():
    done = sedd.review(shared("real/sgs_1214655_DV.csv"))
    assert {each["outcome"] for check in MINE for each in findings(done, check=check)} == {"not_evaluated"}


def test_a_failing_ccv_in_the_sgs_file_reaches_the_samples_on_either_side(tmp_path):
    rows = shared("real/sgs_1214655_DV.csv").read_text(encoding="latin-1").splitlines()
    (at,) = (n for n, row in enumerate(rows) if '"1627310"' in row and '"Nitrate+Nitrite"' in row)
    cells = rows[at].split(",")
    names = [name.strip('"') for name in rows[0].split(",")]
    added = float(cells[names.index("AMOUNT_SPIKED")])
    cells[names.index("RESULT")], cells[names.index("PERCENT_RECOVERED")] = str(added / 2), "50"
    rows[at] = ",".join(cells)
    (tmp_path / "sgs.csv").write_text("\n".join(rows), encoding="latin-1")
    results = sedd.review(tmp_path / "sgs.csv").results
    reached = results.filter(results["reasons"].str.contains("CCV 1627310"))
    assert sorted(reached["lab_sample_id"]) == [f"12146550{number:02}" for number in range(1, 19)]
    assert set(reached["qualifier"]) <= {"J-", "J", "UJ"}
