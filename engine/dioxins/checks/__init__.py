"""The checks of HW-25, a file for each section. Its spikes and duplicates (20.0, 21.0) use the common checks."""

from collections.abc import Iterator

from sedd.engine.context import Context
from sedd.engine.dioxins.checks import (
    blanks,
    confirmation,
    detection_limits,
    fortified_blank,
    holding_time,
    identification,
    initial_calibration,
    instrument_performance,
    internal_standards,
    labeled,
    precision_recovery,
    recalculation,
    receipt,
    shifts,
    verification,
)
from sedd.engine.measured import Measured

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
    labeled,
    internal_standards,
    confirmation,
    precision_recovery,
    shifts,
    fortified_blank,
)


def check(context: Context) -> Iterator[Measured]:
    for section in _SECTIONS:
        yield from section.check(context)
