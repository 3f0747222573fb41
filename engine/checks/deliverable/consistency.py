"""Results of one sample that contradict each other: a part that is more than its whole."""

from collections.abc import Iterator

import polars as pl

from sedd._model.decimals import less, shown
from sedd._model.units import conversion

from ...association.limits import above, with_limits
from ...association.samples.measurands import SAMPLE, measurands, parameter_is
from ...association.samples.reportable import targets
from ...context import Context
from ...criteria.fractions import takes
from ...criteria.parameters import parameters
from ...measuring.measured import Measured, bands

_NAMED_DISSOLVED = r"(?i)\b(dissolved|diss|filtered|soluble|doc)\b"
_AS_THE_ION = r"(?i)\bas[ _(]*(nh[34]|no[23]|po4|p2o5)\b"
_OF_THE_WHOLE = ("result", "scope", "analyte_name", "phase", "detected", "level", "ql", "units", "as_ion")
_SAYS = (
    "In {sample_id}, {part} is {value_text} {part_units}, which is more than {whole}, {whole_text} {whole_units}. "
    "The allowance is {limit_high}% or {few_high} times the quantitation limit, whichever is more."
)


def check(context: Context) -> Iterator[Measured]:
    pairs = _pairs(_comparable(context))
    if pairs.is_empty():
        return
    pairs = with_limits(context, pairs, "consistency", "excess")
    pairs = with_limits(context, pairs, "consistency", "ql_multiple", name="few")
    scale = pl.when(pl.col("as_ion") == pl.col("whole_as_ion")).then(conversion("whole_units", "units"))
    whole = pl.col("whole_level") * scale
    excess, ql = pl.col("value") - whole, pl.max_horizontal("ql", pl.col("whole_ql") * scale)
    small = ~less(ql * pl.col("few_high_value"), excess)
    figures = pairs.with_columns(observed=100 * excess / whole).with_columns(
        band=bands(
            (pl.col("observed").is_null(), "not_evaluated"),
            (above() & ~small.fill_null(False), "part_over_whole"),
        ),
        lacks=pl.lit("the two results cannot be put in the same units"),
        part=_called("analyte_name", "phase"),
        whole=_called("whole_analyte_name", "whole_phase"),
        whole_text=pl.when("whole_detected").then(pl.lit("")).otherwise(pl.lit("not detected at "))
        + shown("whole_level", 6),
        part_units="units",
        units=pl.lit("%"),
    )

    def both(failed: pl.DataFrame) -> pl.DataFrame:
        return pl.concat([failed.select("figure_id", result=name) for name in ("result", "whole_result")])

    yield Measured("consistency", "excess", figures, _SAYS, both)


def _called(name: str, phase: str) -> pl.Expr:
    return pl.format("{} ({})", name, phase)


def _comparable(context: Context) -> pl.DataFrame:
    """Results of a single substance, with the `level` of each: its value, or the limit that a non-detect is under."""
    known = measurands(context).filter(
        takes("deliverable.consistency"), parameter_is(lambda own: not own.several)
    )
    frame = targets(context).select(
        *(*SAMPLE, "result", "analysis", "analyte", "analyte_name", "scope", "line", "phase"),
        *("detected", "value", "value_text", "dl", "ql", "units"),
    )
    frame = frame.join(known.select("result", "parameter"), on="result")
    dissolved = (pl.col("phase") == "total") & pl.col("analyte_name").str.contains(_NAMED_DISSOLVED)
    return frame.select(
        pl.exclude("phase", "dl"),
        phase=pl.when(dissolved).then(pl.lit("dissolved")).otherwise("phase"),
        level=pl.when("detected")
        .then("value")
        .otherwise(pl.coalesce(pl.max_horizontal("value", "ql"), "dl")),
        as_ion=pl.col("analyte_name").str.contains(_AS_THE_ION),
    ).filter(pl.col("level") > 0)


def _pairs(frame: pl.DataFrame) -> pl.DataFrame:
    """Each detect, beside each result that it is part of."""
    wholes = frame.select(
        *SAMPLE, *(pl.col(name).name.prefix("whole_") for name in _OF_THE_WHOLE), of="parameter"
    )
    parts = frame.filter("detected").drop("level")
    forms = {name: own.part_of for name, own in parameters().items() if own.part_of}
    of_itself = parts.with_columns(of="parameter")
    of_another = parts.with_columns(
        of=pl.col("parameter").replace_strict(forms, default=None, return_dtype=pl.String)
    )
    filtered = (pl.col("phase") == "dissolved") & (pl.col("whole_phase") == "total")
    alike = (pl.col("phase") == pl.col("whole_phase")) & (pl.col("of") != pl.col("parameter"))
    pairs = pl.concat([of_itself, of_another]).join(wholes, on=[*SAMPLE, "of"], nulls_equal=True)
    pairs = pairs.filter(filtered | alike)
    # Where the whole was measured by several methods, the part's own is the fair comparison.
    own_method = pl.col("scope") == pl.col("whole_scope")
    return pairs.filter(own_method | ~own_method.any().over("result", "of", "whole_phase"))
