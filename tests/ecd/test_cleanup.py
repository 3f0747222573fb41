"""Pesticides Tables 9 and 10, Aroclors Table 8, Semivolatiles Table 10."""

import pytest

from tests.build import analysis, document, node, qualifiers, result, review, sample
from tests.ecd.bench import ECD, SOUND, TCX, Case, both, check, rules

OPEN, ESTIMATED = ("?", "U?"), ("J", "UJ")
RECOVERIES = {"9": ("?", "R"), "10": ESTIMATED, "79": ESTIMATED, "80": SOUND, "120": SOUND, "121": ("?", "U")}
GPC = ("gpc", "gpc_blank")
REQUIRE_GPC = '[[required_qc]]\nrequire = ["gpc"]'


def test_florisil():
    def phenol(value):
        return Case(analytes={("florisil", "95-95-4"): {"AnalyteType": "Monitor", "PercentRecovery": value}})

    def lots(own, checked):
        steps = {"sample": own, "florisil": checked}
        cleanups = {
            step: {"Florisil": {"CleanupBatch": step + lot, "LotNumber": lot}} for step, lot in steps.items()
        }
        return Case(cleanups=cleanups, analytes=both("florisil", PercentRecovery="50"))

    def dated(day):
        return Case(cleanups={"florisil": {"Florisil": {"CleanedUpDate": day}}})

    cases = {
        f"r{r}": (Case(analytes=both("florisil", PercentRecovery=r)), own) for r, own in RECOVERIES.items()
    }
    found = {"PercentRecovery": "100", "Result": "2.00", "ResultUnits": "ng"}
    done = check(
        "pesticides",
        cases
        | {
            "one_analyte": (Case(analytes={("florisil B", "HIT"): {"PercentRecovery": "50"}}), ("J", "U")),
            "recomputed": (Case(analytes=both("florisil", **found)), ESTIMATED),
            "phenol_4": (phenol("4"), SOUND),
            "phenol_5": (phenol("5"), OPEN),
            "surrogate": (Case(analytes={("florisil", TCX): {"PercentRecovery": "50"}}), SOUND),
            "none": (Case(without=("florisil",)), OPEN),
            "same_lot": (lots("L1", "L1"), ESTIMATED),
            "other_lot": (lots("L2", "L3"), OPEN),
            "six_months": (dated("2025-09-05"), SOUND),
            "older": (dated("2025-09-01"), OPEN),
        },
    )
    assert rules(done, "surrogate", "cleanup") == ["surrogate"]
    assert rules(done, "recomputed", "recalculation") == ["qc_figure"]


@pytest.mark.parametrize("fraction", ECD)
def test_gpc(fraction):
    def dated(day):
        return Case(extra=GPC, cleanups={"gpc": {"GPC": {"CleanedUpDate": day}}})

    def blank(value):
        return Case(extra=GPC, reported={("gpc_blank", "HIT"): {"ResultType": "=", "Result": value}})

    cases = {
        f"r{r}": (Case(extra=GPC, analytes=both("gpc", PercentRecovery=r)), own)
        for r, own in RECOVERIES.items()
    }
    check(
        fraction,
        cases
        | {
            "none": (Case(extra=GPC, without=("gpc",)), ESTIMATED),
            "seven_days": (dated("2026-02-26"), SOUND),
            "eight_days": (dated("2026-02-25"), ESTIMATED),
            "no_blank": (Case(extra=("gpc",)), OPEN),
            "blank_under": (blank("4.9"), SOUND),
            "blank_at": (blank("5.0"), ("?", "U")),
        },
        REQUIRE_GPC,
    )


def test_a_check_is_not_missing_where_the_method_does_not_require_it():
    done = check("8081B", {"none": (Case(extra=GPC, without=(*GPC, "florisil")), SOUND)})
    assert done.findings.filter(check="cleanup")["outcome"].to_list() == ["not_evaluated"] * 3


def test_gpc_of_semivolatiles():
    def step(batch):
        return node(
            "PreparationPlusCleanup",
            PreparationPlusCleanupType="Cleanup",
            CleanupType="GPC",
            CleanupBatch=batch,
        )

    def batch(name, recovery="100", blank=None, parts="check blank"):
        limits = {"PercentRecoveryLimitLow": 70, "PercentRecoveryLimitHigh": 130}
        found = result("HIT", "1", "Analyte", PercentRecovery=recovery, **limits)
        run = node("Analysis", step(name), found, LabAnalysisID=f"{name}-gpc")
        standard = node("InstrumentQC", run, QCType="GPC_Calibration_Check", ClientMethodID="METHOD")
        clean = sample(f"{name}-B", result("HIT", blank), analysis(step(name)), kind="Cleanup_Blank")
        own = sample(name, result("HIT", "20"), result("MISS"), analysis(step(name)))
        return own + standard * ("check" in parts) + clean * ("blank" in parts)

    batches = (
        *(batch("sound"), batch("no_check", parts="blank"), batch("no_blank", parts="check")),
        *(batch("under", blank="4.9"), batch("at", blank="5"), batch("low", "69")),
    )
    method_blank = sample("MB", result("HIT"), result("MISS"), kind="Method_Blank")
    project = (
        REQUIRE_GPC
        + '\nwaive = ["tune", "initial_calibration", "icv", "ccv", "closing_ccv", "internal_standard"]'
    )
    found = qualifiers(review(document("semivolatiles", method_blank, *batches, stage="2b"), project))
    assert {name: (found[name, "HIT"], found[name, "MISS"]) for name, _ in found} == {
        "sound": SOUND,
        "no_check": ESTIMATED,
        "no_blank": OPEN,
        "under": SOUND,
        "at": ("?", "U"),
        "low": ("?", "U"),
    }
