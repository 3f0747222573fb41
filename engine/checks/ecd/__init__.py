"""The checks of pesticides and Aroclors, which are run on two columns with electron capture detectors."""

from collections.abc import Iterator

from ...association.instruments.sequence import carries_calibration
from ...association.samples.runs import runs
from ...context import Context
from ...measuring.measured import Measured
from .. import missing_data
from . import (
    blank_frequency,
    breakdown,
    calibration,
    column_difference,
    confirmation,
    lacking_peaks,
    resolution,
    retention_times,
    verification,
    verification_frequency,
)


def check(context: Context) -> Iterator[Measured]:
    yield from column_difference.check(context)
    yield from confirmation.check(context)
    yield from blank_frequency.check(context)
    yield from missing_data.beyond_the_stage(context)
    if runs(context).select((carries_calibration() | runs(context)["is_standard"]).any()).item():
        for section in (
            resolution,
            breakdown,
            calibration,
            verification,
            verification_frequency,
            retention_times,
            lacking_peaks,
        ):
            yield from section.check(context)
