"""The qualifier ions of a GC/MS analyte, each as a percentage of its quantitation ion."""

import polars as pl

from sedd._model.decimals import number, shown

from ..context import Context, once
from ..criteria.fractions import GC_MS, uses
from .declared import Flag, Number, Text, columns, declares, empty, pick
from .instruments.peaks import PEAKS, peaks, responses
from .samples.readings import analyte_key

_FIGURES = {"text": "_text", "lab_low": "_limit_low_text", "lab_high": "_limit_high_text"}
ION_SHARES = columns(
    pick(PEAKS, "analysis", "analyte", "line", "peak_id"),
    observed=Number("the percentage: as stated, else from the responses"),
    observed_text=Text("that, as shown"),
    lab_low=Text("the laboratory's lower limit, as a percentage"),
    lab_high=Text("its upper limit"),
    quantitates=Flag("whether this is the quantitation ion itself"),
)


@once
@declares(ION_SHARES)
def ion_shares(context: Context) -> pl.DataFrame:
    """Each ion that has such a figure, in samples and standards."""
    frame = peaks(context).filter(
        uses(GC_MS), pl.col("role") != "tune", pl.col("analyte_type").is_in(["Target", "Spike"])
    )
    stated = _stated(context)
    frame = frame.filter(
        pl.col("node").is_duplicated() | pl.col("peak_node").is_in(stated["peak_node"].implode())
    )
    if frame.is_empty():
        return empty(ION_SHARES)
    main = responses(context).select("node", main="peak_node", of_main="response")
    frame = frame.join(main, on="node").join(stated, on="peak_node", how="left")
    quantitates = pl.col("peak_node") == pl.col("main")
    own = pl.when(~quantitates & (pl.col("of_main") > 0)).then(100 * pl.col("response") / pl.col("of_main"))
    return frame.select(
        *("analysis", "analyte", "line", "peak_id", "lab_low", "lab_high"),
        observed=pl.coalesce(number("text"), own),
        observed_text=pl.coalesce("text", shown(own, 3)),
        quantitates=quantitates,
    ).drop_nulls("observed")


def _stated(context: Context) -> pl.DataFrame:
    """PercentRatio or PeakRatio, on a Peak or on its comparison with another ion of the same analyte."""
    deliverable = context.deliverable
    has_ratio = pl.coalesce("percent_ratio_text", "peak_ratio_text").is_not_null()

    def figure(suffix: str) -> pl.Expr:
        as_percent = shown(100 * number(f"peak_ratio{suffix}"), 8)
        return (
            pl.when(pl.col("percent_ratio_text").is_null())
            .then(as_percent)
            .otherwise(f"percent_ratio{suffix}")
        )

    figures = {name: figure(suffix) for name, suffix in _FIGURES.items()}
    compared = deliverable.peak_comparisons.filter(has_ratio).select(
        peak_node="parent", other=analyte_key(context), **figures
    )
    compared = compared.join(peaks(context).select("peak_node", "analyte"), on="peak_node")
    compared = compared.filter((pl.col("other") == "") | (pl.col("other") == pl.col("analyte")))
    own = deliverable.peaks.filter(has_ratio).select(peak_node="node", **figures)
    return pl.concat([own, compared.select(own.columns)])
