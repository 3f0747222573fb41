"""The checks of HW-25, a file for each section. Its spikes and duplicates (20.0, 21.0) use the common checks."""

from collections.abc import Iterator

from ...context import Context
from ...measuring.measured import Measured
from ..isotope_dilution import (
    identification,
    initial_calibration,
    internal_standards,
    labeled_standards,
    precision_recovery,
    recalculation,
    verification,
)
from . import (
    blanks,
    confirmation,
    detection_limits,
    fortified_blank,
    holding_time,
    instrument_performance,
    receipt,
    shifts,
)

_SECTIONS = (
    receipt,
    holding_time,
    instrument_performance,
    initial_calibration,
    verification,
    identification,
    recalculation,
    detection_limits,
    blanks,
    labeled_standards,
    internal_standards,
    confirmation,
    precision_recovery,
    shifts,
    fortified_blank,
)


def check(context: Context) -> Iterator[Measured]:
    for section in _SECTIONS:
        yield from section.check(context)
