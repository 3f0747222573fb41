"""The checks, a file for each section of the guidelines. A check measures; the action tables act."""

from collections.abc import Callable, Iterable

from sedd.engine.checks import (
    blanks,
    cleanup,
    completeness,
    deliverable,
    dioxins,
    duplicates,
    ecd,
    frequency,
    holding_time,
    lcs,
    matrix_spike,
    method_terms,
    pe_sample,
    percent_solids,
    preservation,
    quantitation,
    sensitivity,
    surrogates,
    tic,
)
from sedd.engine.context import Context
from sedd.engine.measured import Measured

CHECKS: tuple[Callable[[Context], Iterable[Measured]], ...] = (
    deliverable.check,
    completeness.check,
    sensitivity.check,
    preservation.check,
    holding_time.check,
    frequency.check,
    blanks.check,
    surrogates.check,
    matrix_spike.check,
    lcs.check,
    duplicates.check,
    pe_sample.check,
    ecd.check,
    cleanup.check,
    quantitation.check,
    percent_solids.check,
    tic.check,
    dioxins.check,
    method_terms.check,
)
