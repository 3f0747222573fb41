"""A planted fault breaks the limits that it names, and no other that the deliverable states."""

import pytest

from synthetic import FAULTS, NotPlantable, deliverable

CCV = "Continuing_Calibration_Verification"
# By how the fault's name starts. The other faults break no stated limit.
BROKEN = {
    "surrogate": {"Field_Sample PercentRecovery"},
    "matrix_spike_rpd": {"Matrix_Spike_Duplicate RPD"},
    "matrix_spike": {"Matrix_Spike PercentRecovery", "Matrix_Spike_Duplicate PercentRecovery"},
    "lcs": {"Laboratory_Control_Sample PercentRecovery"},
    "tune": {"Instrument_Performance_Check_Tune PercentRatio"},
    "ical_rsd": {"Initial_Calibration PercentRSD"},
    "ical_rrf": {
        "Initial_Calibration RRF",
        "Initial_Calibration MeanRRF",
        "Initial_Calibration_Verification RRF",
        f"{CCV} RRF",
    },
    "icv": {"Initial_Calibration_Verification PercentDifference"},
    "opening_ccv": {f"{CCV} PercentDifference"},
    "closing_ccv": {f"{CCV} PercentDifference"},
    "standard_area": {"Field_Sample Response"},
    "standard_retention": {"Field_Sample RetentionTime"},
    "breakdown": {"Instrument_Performance_Check_PEM PercentBreakdown"},
    "resolution": {"Instrument_Performance_Check_Resolution Resolution"},
    "florisil": {"Florisil_Cartridge_Check PercentRecovery"},
    "gpc": {"GPC_Calibration_Check PercentRecovery"},
}


def broken_limits(made):
    broken = set()
    for top in made.children:
        for node in top.walk():
            for name, limit in node.fields.items():
                figure, _, side = name.rpartition("Limit")
                if side in ("Low", "High"):
                    margin = float(node[figure]) - float(limit)
                    if margin < 0 if side == "Low" else margin > 0:
                        broken.add(f"{top['QCType']} {figure}")
    return broken


@pytest.mark.parametrize("kind", FAULTS)
def test_a_fault_breaks_only_its_own_limits(kind):
    expected = next((limits for start, limits in BROKEN.items() if kind.startswith(start)), set())
    planted = 0
    for method, matrix in [("8260D", "water"), ("SVOA_SIM", "soil"), ("Pest", "soil")]:
        try:
            made = deliverable(method, "3", matrix, samples=2, analytes=7, faults=[kind], field_qc=True)
        except NotPlantable:
            continue
        assert broken_limits(made) == expected
        assert made.planted[0].governs
        planted += 1
    assert planted
