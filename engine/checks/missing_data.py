"""Says once for many analyses what is missing from them, or could not be evaluated."""

from collections.abc import Iterator, Mapping, Sequence

import polars as pl

from ..association.instruments.columns import by_column, rests_on
from ..association.instruments.sequence import carries_calibration
from ..association.samples.runs import runs, with_run
from ..context import Context, once
from ..criteria.fractions import has
from ..measuring.measured import Measured
from ..measuring.name_lists import some_samples

IN_STANDARD = "{analysis_id}{on_column}"
OF_PEAK = "{analyte_name}{of_peak}"


@once
def in_use(context: Context) -> pl.DataFrame:
    """The `runs` that a result rests on."""
    used = rests_on(context)["analysis"].unique().implode()
    return runs(context).filter(pl.col("analysis").is_in(used))


def located(context: Context, frame: pl.DataFrame) -> pl.DataFrame:
    """Adds the words that `IN_STANDARD` and `OF_PEAK` need."""
    peak = pl.col("peak") if "peak" in frame.columns else pl.lit("")
    return with_run(context, frame, "column").with_columns(
        on_column=(" on column " + pl.col("column")).fill_null(""),
        of_peak=pl.when(peak != "").then(" (peak " + peak + ")").otherwise(pl.lit("")),
    )


def first_of_each(
    context: Context, frame: pl.DataFrame, keys: Sequence[str]
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """One row for each set of analyses, with the `names` of their samples; and each `set` with those it `governed`."""
    frame = with_run(context, frame, "scope", "sample_id", "analysis_id")
    frame = frame.sort("sample_id", "analysis_id", "analysis")
    frame = frame.with_columns(set=pl.struct("scope", *keys).rank("dense"))
    names = pl.col("sample_id").unique(maintain_order=True)
    listed = frame.group_by("set").agg(names=some_samples(names))
    figures = frame.unique("set", keep="first", maintain_order=True).join(listed, on="set")
    return located(context, figures), frame.select("set", governed="analysis").unique()


def once_for_each(
    context: Context,
    frame: pl.DataFrame,
    keys: Sequence[str],
    check: str,
    figure: str,
    says: str | Mapping[str, str],
) -> Measured:
    """One figure for each `band` and value of the keys, which reaches all of its analyses."""
    if frame.is_empty():
        return Measured(check, figure, frame, says)
    figures, governs = first_of_each(context, frame, [*keys, "band"])
    return Measured(check, figure, figures, says, by_column(context, governs, "set"))


def unevaluated(context: Context, frame: pl.DataFrame, check: str, figure: str, why: str) -> Measured:
    """One finding for each method among the frame's analyses."""
    if not frame.is_empty():
        frame, governs = first_of_each(context, frame.select("analysis", band=pl.lit("not_evaluated")), [])
        resting = governs.join(rests_on(context), left_on="governed", right_on="analysis")
        sizes = resting.group_by("set").agg(concerns=pl.col("result").n_unique())
        frame = frame.join(sizes, on="set", how="left", maintain_order="left")
    return Measured(check, figure, frame, {"not_evaluated": f"Not evaluated for {{names}}: {why}."})


def beyond_the_stage(context: Context) -> Iterator[Measured]:
    frame = in_use(context).filter(~carries_calibration())
    frame = frame.join(runs(context).filter("is_standard"), on="scope", how="anti")
    why = "a deliverable of this stage or format has no place for "
    pesticides = frame.filter(has("performance_mixtures"))
    yield unevaluated(
        context, pesticides, "instrument_performance", "presence", why + "resolution or breakdown"
    )
    yield unevaluated(context, frame, "ccv", "presence", why + "opening and closing verifications")
    yield unevaluated(context, frame, "identification", "retention_time", why + "retention time windows")
