"""Method 1633A, 15.1: a detect's ion ratio, its signal to noise, and its retention time."""

from collections.abc import Iterator

import polars as pl

from sedd._model.decimals import number, shown

from ...association.instruments.peaks import peaks
from ...association.isotope_dilution.calibrations import labeled_sequence
from ...association.isotope_dilution.compounds import NATIVE, references, with_compound
from ...association.isotope_dilution.names.listed import ISOTOPE, listed
from ...association.isotope_dilution.resting import in_analysis, rests
from ...association.limits import above, below, no_limits, with_limits
from ...context import Context
from ...criteria.compounds import compound_lists
from ...criteria.fractions import takes
from ...measuring.measured import Measured, bands
from .missing_data import UNKNOWN

_CHECK = "identification"
_KEYS = ["analysis", "analyte"]
_TAKES = takes("isotope_dilution.transitions")
_OF = "{analyte_name} in {sample_id}"


def check(context: Context) -> Iterator[Measured]:
    detects = rests(context).filter(_TAKES, NATIVE, "detected")
    detects = detects.select(*_KEYS, "scope", "compound", "homologue", trace=pl.col("value") < pl.col("ql"))
    seen = None if context.deliverable.peaks.is_empty() else _seen(context)
    unseen = detects if seen is None else detects.join(seen, on=_KEYS, how="anti")
    lacks = pl.lit("no peaks are given, so the ion ratios and retention times of the detects are not known")
    figures = unseen.with_columns(band=pl.lit("not_evaluated"), lacks=lacks)
    yield Measured(_CHECK, "peaks", figures, "", in_analysis(context, "analyte"))
    if seen is None:
        return
    frame = detects.join(seen.drop("compound"), on=_KEYS).with_columns(
        when=pl.when(pl.col("homologue").is_in(list(_of_natives("one_ion")))).then(pl.lit("one_ion"))
    )
    frame = frame.join(labeled_sequence(context).select("analysis", "middle", "opening"), on="analysis")
    for standard in ("middle", "opening"):
        theirs = seen.select(
            "analyte", pl.col("analysis").alias(standard), pl.col("ratio", "rt").name.prefix(f"{standard}_")
        )
        frame = frame.join(theirs, on=[standard, "analyte"], how="left")
    yield from _ratios(context, frame.filter(pl.col("when").is_null()))
    yield _judged(
        *(context, frame.with_columns(observed="noise"), "signal_to_noise", "signal_to_noise"),
        says="The signal to noise ratio of " + _OF + " is {observed_text}; it should be {limits}.",
        lacks="no signal to noise ratio is given",
    )
    yield from _retentions(context, frame, seen)


def _of_natives(key: str) -> dict[str, float]:
    return {
        listed()[name].homologue or name: row[key]
        for table in compound_lists().values()
        for name, row in table.native.items()
        if key in row
    }


def _seen(context: Context) -> pl.DataFrame:
    """One row for each `analysis` and `analyte` with a Peak. `ratio` is of its quantitation ion to the other."""
    deliverable = context.deliverable
    stated = ("peak_ratio", "peak_ratio_limit_low_text", "peak_ratio_limit_high_text")
    own = deliverable.peaks.select("mass", "signal_to_noise_ratio", *stated, peak_node="node")
    compared = deliverable.peak_comparisons.group_by(peak_node="parent").agg(pl.col(stated).min())
    frame = with_compound(context, peaks(context).filter(_TAKES)).join(own, on="peak_node")
    frame = frame.join(compared, on="peak_node", how="left", suffix="_compared")
    # A transition is written 499>80, or by its product ion alone.
    product = pl.coalesce(number(pl.col("peak_id").str.extract(r"(\d{2,}(?:\.\d+)?)\D*$")), "mass")
    ion = pl.col("homologue").replace_strict(_of_natives("ion"), default=None, return_dtype=pl.Float64)
    order = [
        "is_named",
        "has_factor",
        ((product - ion).abs() < 1).fill_null(False),
        -pl.col("line").cast(pl.Int64),
    ]
    response = pl.col("response")
    given = [pl.coalesce(name, f"{name}_compared").drop_nulls().first() for name in stated]
    return (
        frame.sort(order, descending=True)
        .group_by(_KEYS, maintain_order=True)
        .agg(
            pl.col("compound", "line").first(),
            rt=pl.col("rt").drop_nulls().first(),
            noise=pl.col("signal_to_noise_ratio").min(),
            ratio=pl.when(pl.len() == 2)
            .then(response.first() / response.last())
            .fill_nan(None)
            .fill_null(given[0]),
            lab_ratio_low=given[1],
            lab_ratio_high=given[2],
        )
    )


def _judged(context: Context, frame: pl.DataFrame, figure: str, band: str, says: str, lacks: str) -> Measured:
    figures = with_limits(context, frame, _CHECK, figure).filter(~no_limits())
    figures = figures.with_columns(
        band=bands((UNKNOWN, "not_evaluated"), (below() | above(), band)), lacks=pl.lit(lacks)
    )
    return Measured(_CHECK, figure, figures, says, in_analysis(context, "analyte"), keep_passes=False)


def _ratios(context: Context, frame: pl.DataFrame) -> Iterator[Measured]:
    """Against the middle standard. Under the quantitation limit the day's verification will do as well (15.1.3)."""
    ratio, middle, opening = pl.col("ratio"), pl.col("middle_ratio"), pl.col("opening_ratio")
    nearer = pl.col("trace") & ((ratio / opening - 1).abs() < (ratio / middle - 1).abs())
    frame = frame.with_columns(usual=pl.when(nearer).then(opening).otherwise(pl.coalesce(middle, opening)))
    by_lab = pl.col("usual").is_null() & pl.coalesce("lab_ratio_low", "lab_ratio_high").is_not_null()
    relative = frame.filter(~by_lab).with_columns(
        observed=(100 * ratio / pl.col("usual")).clip(upper_bound=1e6),
        units=pl.lit("%"),
        ratio_text=shown(ratio, 3),
        usual_text=shown("usual", 3),
    )
    yield _judged(
        *(context, relative, "relative_ratio", "ion_ratio"),
        says="The ion ratio of "
        + _OF
        + " is {ratio_text}, which is {observed_text}% of the standard's {usual_text}; "
        "the limits are {limits}.",
        lacks="the ratio of its two ions, here or in a standard, is not given",
    )
    stated = frame.filter(by_lab).with_columns(
        observed=ratio, lab_low="lab_ratio_low", lab_high="lab_ratio_high"
    )
    yield _judged(
        *(context, stated, "abundance_ratio", "ion_ratio"),
        says="The ion ratio of " + _OF + " is {observed_text}; the limits are {limits}.",
        lacks="the ratio of its two ions is not given",
    )


def _retentions(context: Context, frame: pl.DataFrame, seen: pl.DataFrame) -> Iterator[Measured]:
    rt, seconds = pl.col("rt"), pl.lit("seconds")
    shift = pl.min_horizontal((rt - pl.col("middle_rt")).abs(), (rt - pl.col("opening_rt")).abs())
    yield _judged(
        *(context, frame.with_columns(observed=shift, units=seconds), "rt_shift", "retention"),
        says=_OF
        + " elutes {observed_text} seconds from its time in the standards; the limit is {limit_high}.",
        lacks="its retention time, here or in a standard, is not given",
    )
    analogs = references(context).filter(
        pl.col("label").str.replace(ISOTOPE.pattern, "") == pl.col("compound")
    )
    labels = seen.select("analysis", label="compound", label_rt="rt")
    pairs = frame.join(analogs, on=["scope", "compound"]).join(labels, on=["analysis", "label"], how="left")
    pairs = pairs.with_columns(observed=(rt - pl.col("label_rt")).abs(), units=seconds)
    yield _judged(
        *(
            context,
            pairs.sort("observed", nulls_last=True).unique(_KEYS, keep="first"),
            "from_label",
            "retention",
        ),
        says=_OF + " elutes {observed_text} seconds from its label {label}; the limit is {limit_high}.",
        lacks="its retention time, or its label's, is not given",
    )
