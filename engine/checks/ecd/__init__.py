"""The checks of pesticides and Aroclors, which are run on two columns with electron capture detectors."""

from collections.abc import Iterator

from sedd.engine.association.columns import has_ecd
from sedd.engine.association.runs import runs
from sedd.engine.association.sequence import carries_calibration
from sedd.engine.checks.ecd import (
    blank_frequency,
    breakdown,
    calibration,
    column_difference,
    confirmation,
    gaps,
    resolution,
    verification,
    verification_frequency,
    windows,
)
from sedd.engine.context import Context
from sedd.engine.measured import Measured


def check(context: Context) -> Iterator[Measured]:
    if not has_ecd(context):
        return
    yield from column_difference.check(context)
    yield from confirmation.check(context)
    yield from blank_frequency.check(context)
    yield gaps.internal_standards(context)
    yield from gaps.beyond_the_stage(context)
    if runs(context).select((carries_calibration() | runs(context)["is_standard"]).any()).item():
        for section in (resolution, breakdown, calibration, verification, verification_frequency, windows):
            yield from section.check(context)
