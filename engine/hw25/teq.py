"""Toxicity equivalents, from the validated results."""

import polars as pl

from sedd._model.decimals import shown
from sedd._model.units import conversion

from ..association.isotope_dilution.compound_names import identify
from ..association.isotope_dilution.compounds import marked_empc, tefs, with_compound
from ..association.samples.readings import analyte_names
from ..context import Context, once
from ..criteria.fractions import has
from ..judging.trail import Trail

HEADLINE_SCHEME = "WHO2005"
_SHARES = {"zero": 0.0, "half": 0.5, "full": 1.0}
_SAMPLE = ["sdg", "sample_id", "collected", "suite", "phase"]
_STATES = ("detected", "not_detected", "empc", "rejected")
_FINDS_EMPC = pl.col("rule").str.contains(r"\.identification\.(empc|ion_ratio|ether)$")
_SCHEMA: dict[str, pl.DataType] = {
    **dict.fromkeys(("sample_id", "scheme", "nondetects", "teq", "units", "teq_with_empcs"), pl.String()),
    **dict.fromkeys((*_STATES, "missing", "estimated"), pl.UInt32()),
    **dict.fromkeys(("sdg", "method", "total_or_dissolved"), pl.String()),
    "collected_date": pl.Datetime("us"),
}


def teq_table(trail: Trail) -> pl.DataFrame:
    """The rows of teq.csv, with the equivalents as text.

    An EMPC counts as a non-detect at its own value, except in `teq_with_empcs`. A rejected congener never counts.
    """
    congeners = _congeners(trail)
    if congeners.is_empty():
        return pl.DataFrame(schema=_SCHEMA)
    factors, state = tefs(), pl.col("state")
    shares = pl.DataFrame({"nondetects": list(_SHARES), "share": list(_SHARES.values())})

    def total(*in_full: str) -> pl.Expr:
        counts = state.is_in(["detected", "not_detected", "empc"])
        part = pl.col("amount") * pl.col("tef") * pl.when(state.is_in(in_full)).then(1.0).otherwise("share")
        return shown(pl.when(counts.any()).then(part.filter(counts).sum()), 12)

    return (
        congeners.join(factors, on="compound", maintain_order="left")
        .join(shares, how="cross", maintain_order="left")
        .group_by(*_SAMPLE, "scheme", "nondetects", "share")
        .agg(
            pl.col("units", "method").min(),
            teq=total("detected"),
            teq_with_empcs=total("detected", "empc"),
            **{name: (state == name).sum() for name in _STATES},
            missing=factors["compound"].n_unique() - (state != "missing").sum(),
            estimated=pl.col("qualifier").str.contains("J").sum(),
        )
        .sort(*_SAMPLE, "scheme", "share")
        .rename({"phase": "total_or_dissolved", "collected": "collected_date"})
        .select(pl.col(name).cast(dtype) for name, dtype in _SCHEMA.items())
    )


def headline_teq(trail: Trail) -> pl.DataFrame:
    """HW-25, 16.0: one row for each sample, from the congeners that were positively identified."""
    return teq_table(trail).filter(scheme=HEADLINE_SCHEME, nondetects="zero")


@once
def _with_a_factor(context: Context) -> list[str]:
    toxic = set(tefs()["compound"])
    named = ((analyte, identify(spellings)) for analyte, *spellings in analyte_names(context).rows())
    return [analyte for analyte, found in named if found and found.name in toxic]


def _congeners(trail: Trail) -> pl.DataFrame:
    """Each sample's 2,3,7,8-substituted congeners once, with a `state`, and an `amount` in the sample's `units`."""
    has_factor = pl.col("compound").is_in(tefs()["compound"].implode())
    frame = trail.results.filter(
        has("toxicity_equivalents"), pl.col("analyte").is_in(_with_a_factor(trail.context))
    )
    if frame.is_empty() or (frame := with_compound(trail.context, frame).filter(has_factor)).is_empty():
        return frame
    decided, qualifier = pl.col("reviewer").is_not_null(), pl.col("qualifier")
    found_so = pl.col("result").is_in(trail.links.filter(_FINDS_EMPC)["result"].implode())
    # A reviewer who clears an EMPC's qualifier accepts its identification.
    empc = (found_so | marked_empc(trail.context)) & ~(decided & (qualifier == ""))
    at_own_limit = ~has("nondetect_at_dl") & ~pl.col("detected") & ~pl.col("lab_detected") & ~decided
    frame = frame.sort(*_SAMPLE, "compound", "detected", "final", descending=True, nulls_last=True)
    frame = frame.unique([*_SAMPLE, "compound"], keep="first", maintain_order=True)
    usual = pl.col("units").sort_by(pl.col("using"), pl.col("units"), descending=True).first().over(_SAMPLE)
    return (
        frame.with_columns(using=pl.col("units").count().over(*_SAMPLE, "units"))
        .with_columns(own_units="units", units=usual)
        .with_columns(
            amount=pl.coalesce(pl.when(at_own_limit).then("dl"), "final") * conversion("own_units", "units")
        )
        .select(
            *(*_SAMPLE, "method", "compound", "amount", "units", "qualifier"),
            state=pl.when(qualifier.str.contains("R"))
            .then(pl.lit("rejected"))
            .when(pl.col("amount").is_null() | pl.col("detected").is_null())
            .then(pl.lit("missing"))
            .when(empc)
            .then(pl.lit("empc"))
            .when("detected")
            .then(pl.lit("detected"))
            .otherwise(pl.lit("not_detected")),
        )
    )
