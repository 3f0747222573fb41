"""Method 8250A, 8.6.3: a spike below the test concentration may be judged by limits worked out for its own."""

import math

import polars as pl

from sedd._model.decimals import number, round_half_up
from sedd._model.units import conversion

from ...association.limits import DETECTED
from ...association.samples.readings import aliases
from ...association.samples.runs import has_option
from ...context import Context
from ...criteria.schema import Target
from .recovery_bands import outside

_TEST_CONCENTRATION = 100  # ug/L
_DEVIATIONS = 2.44
_CITATION = "Method 8250A, 8.6.3 and Table 7"


def optional_range(target: Target | None, spike: float) -> tuple[int | None, int | None]:
    """The recovery limits, in whole percent, for a spike in ug/L."""
    if target is None or target.accuracy is None or target.precision is None:
        return None, None
    found = target.accuracy[0] * spike + target.accuracy[1]
    spread = _DEVIATIONS * (target.precision[0] * found + target.precision[1])
    if found <= 0 or spread <= 0:  # below the concentrations that the equations were fitted to
        return None, None
    return math.floor(100 * (found - spread) / spike + 0.5), math.floor(100 * (found + spread) / spike + 0.5)


def with_optional_limits(context: Context, frame: pl.DataFrame) -> pl.DataFrame:
    """Puts the optional limits in place of the method's where only they are met."""
    may = has_option(context, "optional_spike_limits") & (pl.col("limit_source") == "method")
    if not frame.select(may.any()).item():
        return frame
    units = pl.coalesce("expected_units", "own_units")
    spike = pl.col("expected") * conversion(units, pl.lit("ug/L"))
    low_spike = (
        may
        & (pl.col("matrix") == "water")
        & units.is_not_null()
        & (spike > 0)
        & (spike < _TEST_CONCENTRATION)
    )
    ranges = [
        optional_range(context.criteria.method(method).target(aliases(context)[analyte]), amount)
        if amount
        else (None, None)
        for method, analyte, amount in frame.select(
            "criteria", "analyte", pl.when(low_spike).then(spike)
        ).rows()
    ]
    frame = frame.hstack(pl.DataFrame(ranges, schema={"least": pl.Int64, "most": pl.Int64}, orient="row"))
    least, most, observed = pl.col("least"), pl.col("most"), pl.col("observed")
    met = (outside() & (observed > 0) & round_half_up(observed, 0).is_between(least, most)).fill_null(False)
    # The laboratory may round the same limits otherwise.
    states_them = (number("lab_low") >= least - 1) & (number("lab_high") <= most + 1)
    replaced = {
        "limit_low": pl.when(least > 0).then(least.cast(pl.String)).otherwise(pl.lit(DETECTED)),
        "limit_low_value": pl.when(least > 0).then(least.cast(pl.Float64)),
        "limit_high": most.cast(pl.String),
        "limit_high_value": most.cast(pl.Float64),
        "limit_citation": pl.lit(_CITATION),
    }
    return frame.with_columns(
        *(pl.when(met).then(value).otherwise(name).alias(name) for name, value in replaced.items()),
        limit_lab_wider=pl.col("limit_lab_wider") & ~states_them.fill_null(False),
    ).drop("least", "most")
