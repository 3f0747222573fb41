"""Target analyte quantitation at stage 3: every concentration and adjusted quantitation limit, worked out again."""

from collections.abc import Iterator

import polars as pl

from sedd._model.decimals import half_step, number, shown
from sedd._model.units import conversion

from ...association.instruments.quantities import KEYS, agrees, follows_from_equation, quantities
from ...association.reach import same
from ...association.samples.limit_factors import adjustments
from ...association.samples.portions import portions
from ...association.samples.reportable import targets
from ...context import Context
from ...measuring.measured import Measured, bands
from ..calibration.reach import collapsed

_OFF = "is reported as {stated_text} {units}, but {equation} = {observed_text} {units}."
_KIND = ["scope", "per", "in_methanol", "level"]


def check(context: Context) -> Iterator[Measured]:
    if not portions(context).is_empty():
        yield _concentrations(context)
        yield _quantitation_limits(context)


def _explained(wrong: pl.DataFrame, equation: pl.Expr) -> pl.DataFrame:
    if wrong.is_empty():
        return wrong
    return wrong.with_columns(observed="recomputed", equation=equation, note=_likely_cause())


def _concentrations(context: Context) -> Measured:
    frame = quantities(context)
    unknown = pl.col("recomputed").is_null()
    passes = frame.filter(~unknown, ~pl.col("mismatch")).select("analysis", band=pl.lit("pass"))
    wrong = _explained(frame.filter("mismatch").with_columns(band=pl.lit("concentration")), _equation())
    # A sum of other analytes has no response of its own.
    derived = context.deliverable.results.drop_nulls("analyte_group_id")["node"].implode()
    unseen = (
        targets(context)
        .filter("detected", pl.col("analyte_type") != "Derived", ~pl.col("result").is_in(derived))
        .join(portions(context), on="analysis", how="semi")
        .join(frame, on=KEYS, how="anti")
        .select(*KEYS, lacks=pl.lit("the analysis gives no response for the result"))
    )
    # An instrument or cleanup blank has no portion of sample for its surrogates to be related to.
    unportioned = pl.col("role").is_in(["instrument_blank", "cleanup_blank"]) & (
        pl.col("analyte_type") == "Surrogate"
    )
    open_ = pl.concat([frame.filter(unknown, ~unportioned).select(*KEYS, lacks=_lacks()), unseen])
    open_ = collapsed(context, open_.with_columns(band=pl.lit("not_evaluated")))
    says = {
        "concentration": "{analyte_name} in analysis {analysis_id} of {sample_id} " + _OFF,
        "not_evaluated": "Concentrations were not recalculated: {lacks}.",
    }
    figures = pl.concat([wrong, open_, passes], how="diagonal_relaxed")

    def reach(found: pl.DataFrame) -> pl.DataFrame:
        return same(context, *KEYS)(found.filter(pl.col("band") == "concentration"))

    return Measured("recalculation", "concentration", figures, says, reach, keep_passes=False)


def _term(sign: str, name: str | pl.Expr, label: str, holds: pl.Expr | bool = True) -> pl.Expr:
    return pl.when(holds).then(pl.format(f" {sign} {{}} ({label})", shown(name, 6)))


def _equation() -> pl.Expr:
    seen = (
        pl.when(~pl.col("from_response"))
        .then(pl.format("{} (the instrument's reading)", shown("seen")))
        .when(pl.col("peaks") > 1)
        .then(pl.format("{} (the mean over {} peaks of response / factor)", shown("seen"), "peaks"))
        .when("fitted")
        .then(pl.format("{} (the response {} on the curve)", shown("seen"), "response_text"))
        .when("internal")
        .then(
            pl.format(
                "{} (area) × {} (internal standard) / {} (its area) / {} (RRF)",
                *("response_text", shown("standard_amount", 6), "standard_response_text", "mean_text"),
            )
        )
        .otherwise(pl.format("{} (response) / {} (calibration factor)", "response_text", "mean_text"))
    )
    is_mass, whole = pl.col("is_mass"), pl.col("as_mass").is_not_null()
    portioned = ~whole & (is_mass | ~pl.col("purged")) & (pl.col("per") != "ng/wipe")
    by_area = ~whole & conversion("per", "units").is_null()
    injected = pl.when(is_mass).then("injected")
    written = pl.col("seen") * pl.col("dilution") * pl.col("extract").fill_null(1.0) / injected.fill_null(1.0)
    written /= pl.when(portioned).then("size").when(by_area).then("area").otherwise(1.0)
    units = (pl.col("recomputed") / written).round_sig_figs(6)
    return pl.concat_str(
        seen,
        _term("×", "dilution", "dilution"),
        _term("×", "final", "µL of extract"),
        _term("×", "cleanup", "cleanup", pl.col("cleanup") != 1),
        _term("/", injected, "µL analyzed"),
        _term("/", "portion", "sample amount", portioned),
        _term("/", "dry", "solids", portioned & (pl.col("dry") != 1)),
        _term("/", "area", "cm²", by_area),
        _term("×", units, "units", units != 1),
        ignore_nulls=True,
    )


def _likely_cause() -> pl.Expr:
    dilution, dry = pl.col("dilution"), pl.col("dry")
    causes = {
        "the dilution was forgotten": agrees(1 / dilution),
        "the dilution was applied twice": agrees(dilution),
        "it is on a wet weight basis": agrees(dry),
        "the solids were applied twice": agrees(1 / dry),
        "the dilution was forgotten, and it is on a wet weight basis": agrees(dry / dilution),
        "the units are wrong": pl.any_horizontal(agrees(10.0**power) for power in (-6, -3, 3, 6)),
        "the cleanup factor was left out": agrees(1 / pl.col("cleanup")),
        "the injection volume was left out": agrees(pl.col("injected")),
    }
    return pl.coalesce(
        pl.when(holds).then(pl.lit(f"Likely cause: {words}.")) for words, holds in causes.items()
    )


def _lacks() -> pl.Expr:
    extracted = ~pl.col("purged")
    reasons = {
        "there is no response, internal standard or calibration to work from": pl.col("seen").is_null(),
        "the amount of sample is not given": pl.col("portion").is_null(),
        "the volume of the extract is not given": extracted & pl.col("final").is_null(),
        "the volume injected or analyzed is not given": extracted
        & pl.col("is_mass")
        & pl.col("injected").is_null(),
        "the percent solids is not given": pl.col("solids_unknown"),
        "the deliverable does not name the internal standard that was used": pl.col("standard_guessed"),
    }
    return pl.coalesce(
        *(pl.when(holds).then(pl.lit(words)) for words, holds in reasons.items()),
        pl.lit("the units of the standards and of the result do not fit the guideline's equation"),
    )


def _quantitation_limits(context: Context) -> Measured:
    frame = adjustments(context)
    frame = frame.with_columns(
        stated="ql", stated_text="ql_text", step=half_step("ql_text"), base=number("base_text")
    )
    frame = frame.with_columns(ratio=pl.col("base") * pl.col("base_scale") * pl.col("raised"))
    # Where the method fixes no amounts, the laboratory's blank shows those that its limits assume.
    from_blank = (
        frame.filter(pl.col("role") == "method_blank", pl.col("ql") > 0)
        .with_columns(
            implied=pl.col("ratio") / pl.col("ql"),
            slack=pl.when(pl.col("ql") != pl.col("base")).then(pl.col("step") / pl.col("ql")).otherwise(0.0),
        )
        .sort("slack", "implied", nulls_last=True)
        .group_by(_KIND)
        .agg(pl.col("implied", "slack").filter(pl.col("slack") == pl.col("slack").min()).median())
    )
    frame = frame.filter(pl.col("result").is_in(targets(context)["result"].implode()))
    frame = frame.join(from_blank, on=_KIND, how="left", nulls_equal=True, maintain_order="left")
    frame = frame.with_columns(recomputed=pl.col("ratio") / pl.col("default"))
    by_blank = ~pl.col("is_fixed") & pl.col("implied").is_not_null() & ~agrees()
    frame = frame.with_columns(
        default=pl.when(by_blank).then("implied").otherwise("default"),
        error=pl.col("error") + pl.when(by_blank).then("slack").otherwise(0.0),
    ).with_columns(recomputed=pl.col("ratio") / pl.col("default"))
    unknown = pl.col("recomputed").is_null() | pl.col("stated").is_null()
    frame = frame.with_columns(
        band=bands(
            (follows_from_equation(), "pass"),
            (unknown | pl.col("solids_unknown"), "not_evaluated"),
            otherwise="quantitation_limit",
        )
    )
    lacks = (
        pl.when(pl.col("base").is_null())
        .then(pl.lit("the unadjusted limit (ClientQuantitationLimit) is not given"))
        .otherwise(pl.lit("a limit, an amount, a volume or the percent solids is not given"))
    )
    band = pl.col("band")
    equation = pl.concat_str(
        pl.format("{} (unadjusted)", shown(pl.col("base") * pl.col("base_scale"), 6)),
        _term("×", "dilution", "dilution"),
        _term("×", "extract", "µL of extract"),
        _term("/", "injected_for_ql", "µL analyzed"),
        _term("/", "portion", "sample amount"),
        _term("/", "dry", "solids", pl.col("dry") != 1),
        _term("/", "default", "the same ratio at the default amounts"),
        ignore_nulls=True,
    )
    parts = [
        _explained(frame.filter(band == "quantitation_limit"), equation),
        collapsed(context, frame.filter(band == "not_evaluated").select(*KEYS, "band", lacks=lacks)),
        frame.filter(band == "pass").select("analysis", "band"),
    ]
    says = {
        "quantitation_limit": "The quantitation limit of {analyte_name} in {sample_id} " + _OFF,
        "not_evaluated": "Adjusted quantitation limits were not recalculated: {lacks}.",
    }
    figures = pl.concat(parts, how="diagonal_relaxed")
    return Measured(
        "recalculation", "quantitation_limit", figures, says, same(context, "result"), keep_passes=False
    )
