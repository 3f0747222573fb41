"""Pesticides XII and Aroclors X: confirmation of a detect by GC/MS."""

import re
from collections.abc import Iterator

import polars as pl

from sedd._model.units import conversion

from ...association.instruments.columns import by_mass_spectrometer, is_sum, rests_on
from ...association.limits import above, with_limits
from ...association.reach import same
from ...association.samples.readings import analytes, reported
from ...association.samples.reportable import targets
from ...association.samples.runs import with_run
from ...context import Context
from ...criteria.fractions import GC_ECD, has, uses
from ...measuring.measured import Measured, bands
from ..missing_data import unevaluated

_GC_MS = re.compile(r"gc.?ms|mass.?spec", re.IGNORECASE)
_DENIAL = re.compile(r"\bnot\b|\bun|fail|\bno\b", re.IGNORECASE)


def check(context: Context) -> Iterator[Measured]:
    frame = targets(context).filter("detected", uses(GC_ECD), pl.col("analyte_type") != "TIC")
    if frame.is_empty():
        return
    frame = with_run(context, frame, "document").join(_on_column(context), on="result", how="left")
    frame = with_limits(context, frame, "confirmation", "on_column").with_columns(owed=above())
    frame = _with_spectra(context, frame)
    owed, seen, flags = pl.col("owed"), pl.col("seen"), pl.col("lab_qualifiers").str.to_uppercase()
    flag_c, flag_x = (flags.str.contains(letter) for letter in "CX")
    # In the CLP's files C has one meaning. X is the laboratory's own to define.
    says_yes = flag_c & _means(context, "C", confirmed=True).fill_null(context.deliverable.format == "sedd")
    says_no = flag_x & _means(context, "X", confirmed=False).fill_null(owed)
    figures = frame.with_columns(
        band=bands(
            (seen, "confirmed"),
            (~seen, "not_confirmed"),
            (says_no, "not_confirmed"),
            (says_yes | (owed & pl.col("as_semivolatile")), "confirmed"),
            (owed, "advised"),
            (pl.col("observed").is_null(), "not_evaluated"),
        ),
        evidence=pl.when(seen.is_not_null())
        .then(pl.lit("a GC/MS analysis of the sample shows"))
        .when(says_no | says_yes)
        .then(pl.format("the laboratory's flags, {}, say", "lab_qualifiers"))
        .otherwise(pl.lit("its semivolatile analysis shows")),
        units=pl.lit("ng/uL"),
    )
    says = {
        "confirmed": "GC/MS confirmed {analyte_name} in {sample_id}, as {evidence}.",
        "not_confirmed": "GC/MS did not confirm {analyte_name} in {sample_id}, as {evidence}.",
        "advised": "{analyte_name} in {sample_id} is at {observed_text} ng/uL or more on each column. "
        "Confirmation by GC/MS is advised from {limit_high}, and none is reported.",
    }
    silent = pl.col("band") == "not_evaluated"
    yield Measured("confirmation", "on_column", figures.filter(~silent), says, same(context, "result"), False)
    why = (
        "a detect's concentration on the column is not given, so it is not known whether GC/MS was called for"
    )
    yield unevaluated(context, figures.filter(silent & ~is_sum(context)), "confirmation", "on_column", why)


def _on_column(context: Context) -> pl.DataFrame:
    """Each `result` and, as `observed`, the lower of its columns' readings in ng/uL of the undiluted extract."""
    deliverable, own = context.deliverable, ("intermediate_result", "intermediate_result_units")
    readings = pl.concat(
        [
            deliverable.analytes.select("node", *own),
            deliverable.peaks.select(pl.col("parent").alias("node"), *own),
        ]
    ).drop_nulls()
    volumes = deliverable.analyses.select(
        analysis="node",
        injected=pl.col("injection_volume") * conversion("injection_volume_units", pl.lit("uL")),
    )
    frame = rests_on(context).filter("detected").select("result", "analysis", "analyte")
    frame = frame.join(
        analytes(context).select("node", "analysis", "analyte", "dilution"), on=["analysis", "analyte"]
    )
    per_microlitre = pl.coalesce(
        conversion(own[1], pl.lit("ng/uL")), conversion(own[1], pl.lit("ng")) / pl.col("injected")
    )
    return (
        frame.join(readings, on="node")
        .join(volumes, on="analysis")
        .group_by("result", "analysis")
        .agg(observed=(pl.col(own[0]) * per_microlitre * pl.col("dilution")).max())
        .group_by("result")
        .agg(pl.col("observed").min())
    )


def _with_spectra(context: Context, frame: pl.DataFrame) -> pl.DataFrame:
    """Adds whether GC/MS has `seen` the analyte (null if it did not look), or found it `as_semivolatile`."""
    looked = analytes(context).filter(
        pl.col("analysis").is_in(by_mass_spectrometer(context).implode()),
        pl.col("analyte_type").is_in(["Target", "TIC"]),
    )
    each = looked.group_by("owner", "analyte").agg(itself=pl.col("detected").any())
    # For Aroclors it is enough to find PCBs, whichever Aroclor they came from.
    is_pcb = pl.col("analyte_name").str.contains(r"(?i)aroch?lor|pcb|chlor.*biphenyl") | (
        pl.col("analyte_type") == "Target"
    )
    pcbs = looked.filter(is_pcb).group_by("owner").agg(pcbs=pl.col("detected").any())
    semivolatiles = reported(context).filter("detected", has("confirms_ecd"))
    keys = ["sdg", "sample_id", "analyte"]
    semivolatiles = with_run(context, semivolatiles, *keys[:2]).select(*keys, as_semivolatile=True).unique()
    return (
        frame.join(each, on=["owner", "analyte"], how="left")
        .join(pcbs, on="owner", how="left")
        .join(semivolatiles, on=keys, how="left")
        .with_columns(seen=pl.when(has("mixtures")).then("pcbs").otherwise("itself"))
    )


def _means(context: Context, letter: str, confirmed: bool) -> pl.Expr:
    """Whether a run's document defines this flag so. Null where it does not define it."""
    meanings = {}
    for document, text in context.deliverable.header.select("node", "lab_qualifiers_definition").rows():
        for entry in (text or "").split(";"):
            flag, _, meaning = entry.partition(":")
            if flag.strip().upper() == letter:
                meanings[document] = bool(_GC_MS.search(meaning)) and confirmed != bool(
                    _DENIAL.search(meaning)
                )
    return pl.col("document").replace_strict(meanings, default=None, return_dtype=pl.Boolean)
