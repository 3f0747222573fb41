"""What the mass spectrometer saw of each compound in each analysis: its two ions taken together."""

import polars as pl

from sedd._model.decimals import number

from ...context import Context, once
from ...measuring.recompute import Span, settle, written
from ..declared import Count, Flag, Number, Text, columns, declares, pick
from ..instruments.peaks import PEAKS, peaks
from ..samples.runs import RUNS, with_run
from .compounds import BY_LABELS, COMPOUNDS, MASSES, NATIVE, masses, references, with_compound
from .resting import confirming_column

_LOWEST_MASS = 250  # a PeakID under this is a peak's number, not its m/z
_WHOLE_MASS, _EXACT_MASS = 1.0, 0.1
_OF_EVERY_ION = ("owner", "scope", "fraction", "role", "compound", "kind", "homologue", "detected")
_OF_ANY_ION = ("line", "rt", "rt_text", "rt_scale", "rrt_text", "amount", "amount_text", "amount_units")
_LIMITS = ("response_low", "rt_low", "rt_high")
IONS = columns(
    PEAKS,
    COMPOUNDS,
    MASSES,
    mass=Number("its m/z"),
    peak_ratio_text=Text("the ion ratio that the peak states"),
    compared=Text("the one that its comparison states"),
    percent_valley=Number("the valley beside it"),
    resolution=Number("a resolving power, or a valley"),
    resolution_limit_high=Number("the laboratory's limit for that"),
    signal_to_noise=Number("as stated"),
    is_height=Flag("whether its response is a height"),
    height=Number("its height"),
    is_ether=Flag("whether it is a diphenyl ether's channel"),
    wrong_ion=Flag("whether the method gives other m/z for it"),
)
SIGNALS = columns(
    pick(IONS, "analysis", "analyte", *_OF_EVERY_ION, *_OF_ANY_ION, *_LIMITS),
    pick(RUNS, "column"),
    signal_to_noise=Number("the least of its ions'"),
    area=Number("the sum over its ions"),
    height=Number("likewise"),
    first_text=Text("the first ion's response"),
    second_text=Text("the second's"),
    ratio_text=Text("their ratio, as stated"),
    ions_apart=Number("the seconds between their peaks"),
    masses=Count("its ions whose m/z is given"),
    wrong_ion=Number("an m/z that the method does not give for it"),
    reference=Text("the compound that is its retention reference"),
    reference_rt=Number("that one's `rt`"),
    reference_text=Text("its `rt_text`"),
    reference_scale=Number("its `rt_scale`"),
    when=Text("native, for a native's limits"),
)


@once
@declares(IONS)
def ions(context: Context) -> pl.DataFrame:
    deliverable = context.deliverable
    compared = deliverable.peak_comparisons.group_by(peak_node="parent").agg(
        compared=pl.col("peak_ratio_text").min()
    )
    is_height = pl.col("response_type").str.contains("(?i)height").fill_null(False)
    heights = deliverable.peak_replicates.filter(is_height).group_by(peak_node="parent")
    own = deliverable.peaks.select(
        *("mass", "peak_ratio_text", "percent_valley", "resolution", "resolution_limit_high"),
        peak_node="node",
        signal_to_noise="signal_to_noise_ratio",
        is_height=is_height,
    )
    frame = with_compound(context, peaks(context).filter(BY_LABELS))
    for more in (own, compared, heights.agg(height=pl.col("response").max())):
        frame = frame.join(more, on="peak_node", how="left")
    stated = pl.coalesce("mass", number(pl.col("peak_id").str.extract(r"(\d+(?:\.\d+)?)")))
    mass, kind = pl.col("mass"), pl.col("kind")

    def near(column: str) -> pl.Expr:
        return (mass - pl.col(column)).abs() < pl.when(mass == mass.floor()).then(_WHOLE_MASS).otherwise(
            _EXACT_MASS
        )

    return (
        frame.with_columns(
            mass=pl.when(stated > _LOWEST_MASS).then(stated),
            ions_of=kind.replace({"internal": "labeled", "isomer": "native", "total": "native"}),
            height=pl.when("is_height").then("response").otherwise("height"),
        )
        .join(masses(), on=["fraction", "homologue", "ions_of"], how="left")
        .with_columns(is_ether=(kind == "ether") | near("ether_mass").fill_null(False))
        .with_columns(wrong_ion=~near("first_mass") & ~near("second_mass") & ~pl.col("is_ether"))
        .sort("analysis", "analyte", "mass", "peak_id", "line")
    )


@once
@declares(SIGNALS)
def signals(context: Context) -> pl.DataFrame:
    """One row for each `analysis` and `analyte`."""
    two = pl.len() == 2
    frame = (
        ions(context)
        .filter(~pl.col("is_ether"))
        .group_by("analysis", "analyte", maintain_order=True)
        .agg(
            pl.col(_OF_EVERY_ION).first(),
            pl.col(*_OF_ANY_ION, *_LIMITS).drop_nulls().first(),
            pl.col("signal_to_noise").min(),
            area=_whole_sum(pl.when(~pl.col("is_height")).then("response")),
            height=_whole_sum(pl.col("height")),
            first_text=pl.when(two).then(pl.col("response_text").first()),
            second_text=pl.when(two).then(pl.col("response_text").last()),
            ratio_text=pl.coalesce("peak_ratio_text", "compared").drop_nulls().first(),
            ions_apart=pl.when(pl.col("rt").count() > 1).then(pl.col("rt").max() - pl.col("rt").min()),
            masses=pl.col("mass").count(),
            wrong_ion=pl.col("mass").filter("wrong_ion").first(),
        )
    )
    against = references(context).group_by("scope", "compound").agg(reference=pl.col("label").last())
    times = frame.unique(["analysis", "compound"], keep="first").select(
        "analysis",
        reference="compound",
        reference_rt="rt",
        reference_text="rt_text",
        reference_scale="rt_scale",
    )
    frame = frame.join(against, on=["scope", "compound"], how="left", maintain_order="left")
    frame = frame.join(times, on=["analysis", "reference"], how="left", maintain_order="left")
    frame = frame.with_columns(when=pl.when(NATIVE).then(pl.lit("native")))
    return with_run(context, frame, "column")


def _whole_sum(values: pl.Expr) -> pl.Expr:
    return pl.when(values.count() == pl.len()).then(values.sum())


def _quotient(top: Span, bottom: Span) -> Span:
    return Span(top.value / bottom.value, top.least / bottom.most, top.most / bottom.least)


def abundance_ratios(frame: pl.DataFrame) -> pl.DataFrame:
    """These `signals`, with the ratio of the two ions settled. The cleanup standard has only one ion."""
    frame = frame.filter(pl.col("kind") != "cleanup")
    return settle(frame, "ratio_text", _quotient(written("first_text"), written("second_text")))


def relative_retentions(frame: pl.DataFrame) -> pl.DataFrame:
    """These `signals`, with the relative retention time settled. Its limits are for the primary column."""
    frame = frame.filter(pl.col("reference").is_not_null(), ~confirming_column())
    own = _quotient(
        written("rt_text", pl.col("rt_scale")), written("reference_text", pl.col("reference_scale"))
    )
    return settle(frame, "rrt_text", own)
