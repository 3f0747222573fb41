"""Tentatively identified compounds: Volatiles XII, Semivolatiles XIV."""

import re
from collections.abc import Iterator

import polars as pl

from ...association.limits import below, no_limits, with_limits
from ...association.reach import same
from ...association.samples.readings import aliases, analytes
from ...association.samples.reportable import targets
from ...association.samples.runs import with_run
from ...context import Context
from ...measuring.measured import Measured, bands

# What Volatiles XII.D.7 and Semivolatiles XIV.D.7 name, as `aliases` spells it. Hydrocarbons are too often real.
_ARTIFACTS = re.compile(
    r"siloxane|silanol|phthalate|benzenedicarboxylicacid.*ester|aldol|freon|trichloro.*trifluoro|^carbondioxide$"
    r"|^(di)?ethylether$|^acetone$|^methylenechloride$|^dichloromethane$|^n?hexane$|^diacetonealcohol$"
    r"|4hydroxy4methyl2pentanone|2pentanone4hydroxy4methyl|4methyl[23]penten2one|3penten2one4methyl"
    r"|55dimethyl25hfuranone|25hfuranone55dimethyl"
    r"|^(124389|60297|67641|75092|110543|76131|123422|141797|20019641|541059|556672|541026)$"
)
_MATCHES = "The TIC {analyte_name} in {sample_id} matches the library at {observed_text}%"
_SAYS = {
    "match": _MATCHES + ".",
    "poor_match": _MATCHES + ", under {limit_low}%, so it counts as unknown.",
    "unknown": "The TIC {analyte_name} in {sample_id} is unidentified.",
    "no_match": "The TIC {analyte_name} in {sample_id} is named, but its library match is not given.",
}


def check(context: Context) -> Iterator[Measured]:
    is_tic = pl.col("analyte_type") == "TIC"
    frame = targets(context).filter(is_tic, "detected")
    if frame.is_empty():
        return
    # Isomers share a CAS number, so a TIC is found by its value too where its ID is not enough.
    own = analytes(context).filter(is_tic).drop_nulls("percent_match")
    for name, keys in (("by_value", ["analysis", "analyte", "value"]), ("by_id", ["analysis", "analyte"])):
        frame = frame.join(
            own.group_by(keys).agg(pl.col("percent_match").min().alias(name)), on=keys, how="left"
        )
    frame = frame.with_columns(observed=pl.coalesce("by_value", "by_id"), units=pl.lit("%"))
    unnamed = pl.concat_str("analyte_id", "analyte_name", separator=" ").str.contains(
        "(?i)unknown|unidentified"
    )
    figures = with_limits(context, frame, "tic", "match").with_columns(
        band=bands(
            (below(), "poor_match"),
            (unnamed, "unknown"),
            (pl.col("observed").is_null() | no_limits(), "no_match"),
            otherwise="match",
        )
    )
    yield Measured("tic", "match", figures, _SAYS, same(context, "result"))
    yield _artifacts(context, frame)
    yield from _not_tentative(context, frame)


def _artifacts(context: Context, frame: pl.DataFrame) -> Measured:
    spellings = aliases(context)
    known = [key for key in frame["analyte"].unique() if any(map(_ARTIFACTS.search, spellings[key]))]
    figures = _about(frame.filter(pl.col("analyte").is_in(known))).with_columns(band=pl.lit("artifact"))
    says = "The TIC {analyte_name} in {sample_id} is a common laboratory artifact, and may not come from the site."
    return Measured("tic", "artifact", figures, says, same(context, "result"))


def _about(tics: pl.DataFrame, *more: str) -> pl.DataFrame:
    return tics.select(
        "result", "analysis", "analyte", "line", "units", *more, observed="value", observed_text="value_text"
    )


def _not_tentative(context: Context, frame: pl.DataFrame) -> Iterator[Measured]:
    """A TIC that is one of its analysis's standards, or a target of any method in the same sample."""
    names = pl.DataFrame(
        [
            (key, name)
            for key, own in aliases(context).items()
            for name in own
            if name and "unknown" not in name
        ],
        schema={"analyte": pl.String, "name": pl.String},
        orient="row",
    )
    alike = names.join(names.rename({"analyte": "other"}), on="name").select("analyte", "other").unique()
    frame = frame.join(alike, on="analyte")
    added = analytes(context).filter(pl.col("analyte_type").is_in(["Surrogate", "Internal_Standard"]))
    figures = _about(
        frame.join(added.select("analysis", other="analyte"), on=["analysis", "other"], how="semi")
    )
    says = "The TIC {analyte_name} in {sample_id} is a surrogate or an internal standard that the laboratory added."
    yield Measured(
        "tic",
        "standard",
        figures.unique("result").with_columns(band=pl.lit("added")),
        says,
        same(context, "result"),
    )

    listed = with_run(context, targets(context).filter(pl.col("analyte_type") == "Target"), "method")
    listed = listed.select(
        "sdg",
        "sample_id",
        "phase",
        "method",
        other="analyte",
        target="result",
        found="detected",
        its_scope="scope",
    )
    pairs = frame.join(listed, on=["sdg", "sample_id", "phase", "other"])
    # Another method's target may well show in this one's chromatogram.
    pairs = pairs.filter(~pl.col("found").any().over("result") | (pl.col("scope") == pl.col("its_scope")))
    figures = _about(
        pairs.sort("found", "method").unique("result", keep="first"), "method", "found"
    ).with_columns(
        band=pl.lit("target"),
        outcome_words=bands((pl.col("found"), "as detected too"), otherwise="as not detected"),
    )

    def reach(found: pl.DataFrame) -> pl.DataFrame:
        own = found.select("figure_id", "result")
        missed = own.join(pairs.filter(~pl.col("found")).select("result", "target"), on="result")
        return pl.concat([own, missed.select("figure_id", result="target")])

    says = "The TIC {analyte_name} in {sample_id} is a target of {method}, and is reported there {outcome_words}."
    yield Measured("tic", "target", figures, says, reach)
