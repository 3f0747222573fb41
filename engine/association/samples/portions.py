"""What lies between the instrument and the sample: the portion taken, its extract, cleanups and dilution."""

import polars as pl

from sedd._model.decimals import half_step, shown
from sedd._model.units import conversion

from ...context import Context, once
from ...criteria.fractions import has
from ..batch_qc.cleanups import cleanups
from ..declared import Flag, Number, Text, columns, declares, empty, pick
from .records import samples
from .roles import FIELD
from .runs import RUNS, is_cleanup, runs

_GPC_FACTOR = 2.0  # OLM03.2, Section XIII
# "5 mL" is a nominal amount, and does not stand for anything from 4.5 to 5.5.
_MOST_ERROR = 0.02
_OF_THE_RUN = (
    *("analysis", "owner", "scope", "role", "fraction", "criteria", "matrix", "level", "dilution", "basis"),
    *("solids", "amount", "amount_units", "is_leachate", "parent_sample", "preparation_batch"),
)


def relative_error(value: pl.Expr, most: float = _MOST_ERROR) -> pl.Expr:
    return pl.min_horizontal(half_step(shown(value, 10)) / value, most)


def _in(name: str, units: str) -> pl.Expr:
    """A number with no units is taken to be in those of the guideline's equation."""
    return pl.when(pl.col(name) > 0).then(pl.col(name) * conversion(f"{name}_units", pl.lit(units)))


PORTIONS = columns(
    pick(RUNS, *_OF_THE_RUN),
    portion=Number("what was taken: mL, g, or one wipe"),
    per=Text("ng/mL, ng/g or ng/wipe, to go with `portion`"),
    area=Number("what a wipe covered, in cm²"),
    solids=Number("percent solids of a weighed sample, or of its parent"),
    solids_unknown=Flag("whether a dry weight is due and cannot be had"),
    dry=Number("the share of solids, or 1"),
    size=Number("`portion` times `dry`"),
    purged=Flag("whether it was purged whole, and so has no extract"),
    in_methanol=Flag("whether it is a soil's methanol extract"),
    final=Number("the extract's volume, in µL"),
    cleanup=Number("the factor for its cleanups"),
    shrinkage=Number("volume before over volume after, for cleanups with no efficiency"),
    extract=Number("`final` times `cleanup`"),
    analyzed=Number("the µL of extract taken for analysis"),
    injected=Number("the µL of extract that the instrument saw"),
    error=Number("the relative error that the rounding of all these allows"),
)


@once
@declares(PORTIONS)
def portions(context: Context) -> pl.DataFrame:
    """Each sample's analysis at stage 3, for the fractions whose equations the NFG gives."""
    frame = runs(context).filter(
        pl.col("stage") == "3", ~pl.col("is_standard"), has("recalculated_from_extract")
    )
    frame = frame.select(_OF_THE_RUN)
    if frame.is_empty():
        return empty(PORTIONS)
    own = context.deliverable.analyses.select(
        analysis="node", injection=_in("injection_volume", "uL"), analyzed=_in("analyzed_amount", "uL")
    )
    areas = context.deliverable.characteristics.filter(pl.col("characteristic_type") == "Area")
    areas = areas.group_by("owner").agg(area=pl.col("characteristic_value").max())
    parents = samples(context).select(parent_sample="owner", parent_solids="solids")
    for other, key in (
        (own, "analysis"),
        (_steps(context), "analysis"),
        (areas, "owner"),
        (parents, "parent_sample"),
    ):
        frame = frame.join(other, on=key, how="left", maintain_order="left")
    # A second column or a dilution may leave out the steps of the extract that it shares.
    silent = pl.col("final").is_null()
    frame = frame.with_columns(
        pl.when(silent)
        .then(pl.col(name).max().over("owner", "preparation_batch"))
        .otherwise(name)
        .alias(name)
        for name in ("final", "cleanup", "shrinkage", "gpc_final")
    )
    return _with_extract(context, _with_size(frame)).select(*PORTIONS)


def _steps(context: Context) -> pl.DataFrame:
    frame = context.deliverable.preparations.select(
        "cleanup_type",
        analysis="parent",
        is_cleanup=is_cleanup(),
        before=_in("initial_amount", "uL"),
        after=_in("final_amount", "uL"),
        efficiency=pl.when(pl.col("efficiency") > 1.5)
        .then(pl.col("efficiency") / 100)
        .otherwise("efficiency"),
    )
    shrinkage, cleaned = pl.col("before") / pl.col("after"), pl.col("is_cleanup")
    return frame.group_by("analysis").agg(
        final=pl.col("after").filter(~cleaned).min(),
        # The guideline defines a cleanup's efficiency as the ratio of its volumes, so with none given they cancel.
        cleanup=(shrinkage * pl.col("efficiency")).filter(cleaned).product(),
        shrinkage=shrinkage.filter(cleaned & pl.col("efficiency").is_null()).product(),
        gpc_final=pl.col("after").filter(pl.col("cleanup_type") == "GPC").min(),
    )


def _with_size(frame: pl.DataFrame) -> pl.DataFrame:
    wipe = (pl.col("matrix") == "wipe").fill_null(False)
    liquid = (pl.col("matrix") == "water") | pl.col("is_leachate")
    usual = pl.when(liquid).then(pl.lit("mL")).otherwise(pl.lit("g"))
    frame = frame.with_columns(amount_units=pl.col("amount_units").fill_null(usual))
    frame = frame.with_columns(millilitres=_in("amount", "mL"), grams=_in("amount", "g"))
    weighed = pl.col("grams").is_not_null() & ~liquid.fill_null(False)
    solids = pl.coalesce("solids", "parent_solids")
    dried = weighed & pl.col("basis").ne_missing("Wet")
    frame = frame.with_columns(
        portion=pl.when(wipe).then(1.0).otherwise(pl.coalesce("millilitres", "grams")),
        per=pl.when(wipe)
        .then(pl.lit("ng/wipe"))
        .when(weighed)
        .then(pl.lit("ng/g"))
        .otherwise(pl.lit("ng/mL")),
        solids=pl.when(weighed & (solids > 0)).then(solids),
        dry=pl.when(dried & (solids > 0)).then(solids / 100).otherwise(1.0),
        solids_unknown=dried & solids.is_null() & pl.col("role").is_in([*FIELD, "ms", "msd", "duplicate"]),
    )
    of_solids = pl.when(pl.col("dry") < 1).then(relative_error(pl.col("solids"), 0.05)).otherwise(0.0)
    return frame.with_columns(
        size=pl.col("portion") * pl.col("dry"),
        error=pl.when(wipe).then(0.0).otherwise(relative_error(pl.col("portion"))) + of_solids,
    )


def _with_extract(context: Context, frame: pl.DataFrame) -> pl.DataFrame:
    volatile, final = has("purged"), pl.col("final")
    in_methanol = volatile & (pl.col("per") == "ng/g")
    in_methanol &= (pl.col("level") == "medium").fill_null(final.is_not_null() & (pl.col("analyzed") < final))
    soil_water = 1000 * pl.col("portion") * (1 - pl.col("solids") / 100)
    # OLM03.2 doubles the volume left after GPC, where the NFG takes the volume before it.
    halved = {
        name: basis.final_volume_after_gpc
        for name in frame["criteria"].unique()
        for basis in context.criteria.method(name).bases
        if basis.final_volume_after_gpc
    }
    cleanup = pl.col("cleanup").fill_null(1.0)
    if halved:
        had_gpc = pl.col("analysis").is_in(
            cleanups(context).filter(pl.col("kind") == "gpc")["analysis"].implode()
        )
        left = pl.col("criteria").replace_strict(halved, default=None, return_dtype=pl.Float64)
        is_after = had_gpc & left.is_not_null() & (final <= pl.coalesce("gpc_final", left))
        cleanup = pl.when(is_after).then(_GPC_FACTOR).otherwise(cleanup)
    frame = frame.with_columns(in_methanol=in_methanol.fill_null(False), cleanup=cleanup)
    purged = volatile & ~pl.col("in_methanol")
    return frame.with_columns(
        purged=purged,
        final=pl.when("in_methanol").then(final + soil_water.fill_null(0.0)).when(~purged).then(final),
        injected=pl.when("in_methanol").then("analyzed").when(~purged).then("injection"),
        shrinkage=pl.col("shrinkage").fill_null(1.0),
    ).with_columns(
        extract=pl.col("final") * pl.col("cleanup"),
        error=pl.col("error") + pl.when(~purged).then(relative_error(pl.col("final"), 0.005)).fill_null(0.0),
    )
