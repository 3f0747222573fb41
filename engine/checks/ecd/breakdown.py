"""Pesticides II: the performance evaluation mixture (PEM), and the breakdown of 4,4'-DDT and endrin in it."""

from collections.abc import Iterator
from typing import NamedTuple

import polars as pl

from sedd._model.decimals import half_step, less, number, shown
from sedd._model.units import conversion

from ...association.instruments.calibration import curves
from ...association.instruments.columns import reached, rests_on
from ...association.instruments.ecd_periods import ecd_sequence, in_the_brackets, of_the_calibration, periods
from ...association.instruments.run_order import in_doubt
from ...association.instruments.sequence import carries_calibration, of
from ...association.instruments.verifications import verifications
from ...association.limits import above, with_limits
from ...association.samples.readings import is_analyte
from ...association.samples.runs import has_option, requirement, with_run
from ...association.settled import nominal
from ...context import Context, once
from ...criteria.fractions import has
from ...measuring.measured import Measured, bands
from ...measuring.recompute import Span, arithmetic, settle, written
from ..calibration.reach import unless_unplaced
from ..missing_data import IN_STANDARD, first_of_each, in_use, located, unevaluated


class _Family(NamedTuple):
    parent: tuple[str, ...]
    products: tuple[str, ...]


_FAMILIES = {
    "ddt": _Family(
        ("50-29-3", "4,4'-DDT", "p,p'-DDT", "DDT"),
        ("72-54-8", "4,4'-DDD", "p,p'-DDD", "DDD", "72-55-9", "4,4'-DDE", "p,p'-DDE", "DDE"),
    ),
    "endrin": _Family(("72-20-8", "Endrin"), ("7421-93-4", "Endrin aldehyde", "53494-70-5", "Endrin ketone")),
}
_CHECK = "instrument_performance"
_SUBJECT = f"The breakdown of {{analyte_name}} in {IN_STANDARD}"
_LONGEST_PERIOD = 14  # hours


def check(context: Context) -> Iterator[Measured]:
    order = ecd_sequence(context).filter(has("performance_mixtures"))
    if order.is_empty():
        return
    yield _presence(context)
    frame = _breakdowns(context)
    yield arithmetic(
        frame, "breakdown", _SUBJECT, "100 x {found_text} of its products / {added_text} injected"
    )
    frame = with_limits(context, frame.drop_nulls("observed"), _CHECK, "breakdown").with_columns(
        fails=above()
    )
    yield _of_each(context, frame)
    yield _combined(context, frame)
    pems = order.filter(pl.col("role") == "pem").select("analysis", "scope")
    reported = _with_family(context, with_run(context, rests_on(context), "scope")).select("scope", "family")
    silent = pems.join(reported.unique(), on="scope").join(frame, on=["analysis", "family"], how="anti")
    why = "the breakdown of 4,4'-DDT or endrin is not given, nor the amounts for it"
    yield unevaluated(context, silent, _CHECK, "breakdown", why)


@once
def _of_the_period(context: Context) -> pl.DataFrame:
    """The PEMs in a sample's opening and closing checks, or else the one that began its shift."""
    order = ecd_sequence(context)
    # Some laboratories report the breakdown standard as one more verification.
    stating = context.deliverable.analytes.drop_nulls("percent_breakdown")["parent"].implode()
    bracketing = in_the_brackets(context).filter(
        (pl.col("role") == "pem") | pl.col("analysis").is_in(stating)
    )
    opened = pl.col("analysis").is_in(bracketing.filter(pl.col("side") == "opening")["governed"].implode())
    closed = pl.col("analysis").is_in(bracketing["governed"].implode())
    frame = with_limits(context, periods(context).filter(~opened), _CHECK, "hours")
    hours = (pl.col("moment") - of(order, "earlier_pem", "moment")).dt.total_seconds() / 3600
    # Where the PEM takes turns with the standard, one that belongs to the period before says nothing of this one.
    by_the_clock = pl.col("limit_high").is_not_null()
    recent = pl.when(by_the_clock).then(~above(hours)).otherwise(~closed & (hours <= _LONGEST_PERIOD))
    earlier = frame.select(
        analysis=pl.coalesce("linked_pem", pl.when(recent).then("earlier_pem")), governed="analysis"
    )
    return pl.concat([bracketing.select("analysis", "governed"), earlier.drop_nulls()])


@once
def governing_pems(context: Context) -> pl.DataFrame:
    """Each PEM's `analysis`, and each analysis that it `governed`."""
    return pl.concat([_of_the_period(context), of_the_calibration(context, ["pem"])]).unique()


def _presence(context: Context) -> Measured:
    frame = periods(context).join(in_use(context), on="analysis", how="semi")
    frame = frame.filter(has("performance_mixtures"), carries_calibration())
    absent = ~pl.col("analysis").is_in(_of_the_period(context)["governed"].implode())
    required = (requirement(context, "pem") == "required").fill_null(False)
    stating = context.deliverable.analytes.drop_nulls("percent_breakdown")["parent"].implode()
    checks = ["pem", "ccv"] if ecd_sequence(context)["analysis"].is_in(stating).any() else ["pem"]
    frame = frame.select(
        "analysis",
        period=pl.when(required).then("opening"),
        track=pl.when(required).then("track"),
        band=bands(
            (absent & required & has_option(context, "breakdown_only"), "breakdown_missing"),
            (absent & required, "pem_missing"),
            (absent, "not_evaluated"),
        ),
        lacks=pl.lit("no PEM is reported, and the method is not known to require one"),
    )
    frame = unless_unplaced(
        frame, in_doubt(context, checks, also=["ccv"]), "pem_missing", "breakdown_missing"
    )
    says = {
        "pem_missing": "No PEM, which checks the breakdown of 4,4'-DDT and endrin, was run{on_column} for {names}.",
        "breakdown_missing": "No check of the breakdown of 4,4'-DDT and endrin was run{on_column} for {names}.",
        "not_evaluated": "Not evaluated for {names}: {lacks}.",
    }
    if frame.is_empty():
        return Measured(_CHECK, "presence", frame, says)
    figures, governs = first_of_each(context, frame, ["track", "period", "band", "lacks"])

    def reach(found: pl.DataFrame) -> pl.DataFrame:
        links = reached(context, found, governs, ["set"]).join(
            found.select("figure_id", "band"), on="figure_id"
        )
        narrow = pl.col("band") == "breakdown_missing"
        families = _with_family(context, links.filter(narrow)).with_columns(
            band=bands((pl.col("is_parent"), "breakdown_missing"), otherwise="breakdown_missing_products")
        )
        return pl.concat(
            part.select("figure_id", "result", "band") for part in (links.filter(~narrow), families)
        )

    return Measured(_CHECK, "presence", figures, says, reach)


def _with_family(context: Context, frame: pl.DataFrame) -> pl.DataFrame:
    """The rows of DDT, endrin and their products, with their `family` and whether each `is_parent`."""
    members = [(is_analyte(context, *each.parent, *each.products), name) for name, each in _FAMILIES.items()]
    parents = is_analyte(context, *(name for each in _FAMILIES.values() for name in each.parent))
    return frame.with_columns(family=bands(*members, otherwise=None), is_parent=parents).drop_nulls("family")


def _breakdowns(context: Context) -> pl.DataFrame:
    frame = verifications(context).filter(has("performance_mixtures"))
    own = context.deliverable.analytes.select("node", "percent_breakdown_text")
    frame = _with_family(context, frame).join(own, on="node").sort("analysis", "analyte")
    is_parent, stated = pl.col("is_parent"), pl.col("percent_breakdown_text")
    # A verification that holds the products as standards shows breakdown only if it says so.
    frame = frame.filter((pl.col("role") == "pem") | (is_parent & stated.is_not_null()))
    # A product that was itself put in is no measure of what the inlet made.
    frame = frame.filter(is_parent | ~((pl.col("amount") > 0) & ~is_parent).any().over("analysis", "family"))
    units = pl.col("amount_units").filter(is_parent).first().over("analysis", "family")
    given = conversion(
        pl.when(pl.col("value").is_not_null()).then("units").otherwise("intermediate_units"), units
    )
    per_response = conversion("level_units", units) / pl.col("mean") / pl.col("curve_scale")
    scales = frame.select("curve", "peak").join(
        curves(context).select("curve", "peak", "amount_scale"),
        on=["curve", "peak"],
        how="left",
        maintain_order="left",
    )
    frame = frame.with_columns(curve_scale=scales["amount_scale"].fill_null(1.0))
    by_response = pl.when(~pl.col("fitted") & ~pl.col("internal")).then(pl.col("response") * per_response)
    slack = by_response * (pl.col("mean_error") / pl.col("mean")).fill_null(0.0)
    nothing = pl.when(~pl.col("detected")).then(0.0)
    frame = frame.with_columns(
        found=pl.coalesce(by_response, number("found_text") * given, nothing),
        step=pl.coalesce(
            slack + half_step("response_text") * per_response, half_step("found_text") * given, 0.0
        ),
        area=pl.coalesce("response", nothing),
    )
    found, area = pl.col("found").filter(~is_parent), pl.col("area").filter(~is_parent)
    frame = frame.group_by("analysis", "family", maintain_order=True).agg(
        pl.col("analyte", "line", "amount", "amount_text", "percent_breakdown_text")
        .filter(is_parent)
        .first(),
        products=found.count(),
        lost=pl.when(found.count() > 0).then(found.sum()),
        step=pl.col("step").filter(~is_parent).sum(),
        by_area=pl.when(pl.col("area").null_count() == 0).then(100 * area.sum() / pl.col("area").sum()),
    )
    lost, step, added = pl.col("lost"), pl.col("step"), nominal("amount")
    theirs = written("percent_breakdown_text")
    # Method 8081B divides the products' areas by all three peaks' areas, which is no error.
    by_area = pl.col("by_area").is_between(theirs.least - 0.05, theirs.most + 0.05).fill_null(False)
    most = pl.when(pl.col("products") >= 2).then(100 * (lost + step) / added.least).otherwise(float("inf"))
    own_figure = Span(
        pl.when(~by_area).then(100 * lost / added.value), 100 * (lost - step) / added.most, most
    )
    frame = settle(frame.drop_nulls("analyte"), "percent_breakdown_text", own_figure)
    return located(context, frame).with_columns(
        when="family", units=pl.lit("%"), found_text=shown("lost"), added_text="amount_text"
    )


def _of_each(context: Context, frame: pl.DataFrame) -> Measured:
    def reach(figures: pl.DataFrame) -> pl.DataFrame:
        links = _family_members(context, figures)
        row = bands(
            (pl.col("is_parent"), "breakdown"),
            (pl.col("parent_absent"), "products_alone"),
            otherwise="products",
        )
        note = pl.when(~pl.col("is_parent") & pl.col("parent_absent")).then(
            pl.lit(
                "That compound is not detected in this sample, so this one may have come from it in the inlet."
            )
        )
        return links.select("figure_id", "result", band=pl.col("family") + "_" + row, note=note)

    band = pl.when("fails").then(pl.col("family") + "_breakdown").otherwise(pl.lit("pass"))
    says = _SUBJECT + " is {observed_text}%; the limit is {limit_high}%."
    return Measured(_CHECK, "breakdown", frame.with_columns(band=band), says, reach)


def _family_members(context: Context, figures: pl.DataFrame) -> pl.DataFrame:
    governs = governing_pems(context)
    links = _with_family(context, reached(context, figures, governs, ["analysis"]))
    links = links.join(figures.select("figure_id", "family"), on=["figure_id", "family"])
    # The parent may have been reported from a dilution in another period.
    parents = _with_family(context, with_run(context, rests_on(context), "owner", "phase")).filter(
        "is_parent"
    )
    parents = parents.group_by("owner", "phase", "family").agg(parent_absent=~pl.col("detected").any())
    return with_run(context, links, "owner", "phase").join(
        parents, on=["owner", "phase", "family"], how="left"
    )


def _combined(context: Context, each: pl.DataFrame) -> Measured:
    frame = each.group_by("analysis", maintain_order=True).agg(
        pl.col("on_column").first(),
        observed=pl.col("observed").sum(),
        parts=pl.col("observed_text").str.join("% + "),
        both=pl.len() == len(_FAMILIES),
    )
    frame = frame.filter("both").with_columns(when=pl.lit("combined"), units=pl.lit("%"))
    figures = with_limits(context, frame, _CHECK, "breakdown").with_columns(
        band=bands((above(), "combined_breakdown"))
    )

    def reach(failed: pl.DataFrame) -> pl.DataFrame:
        parts = failed.select("figure_id", "analysis", half=pl.col("limit_high_value") / 2).join(
            each.filter(~pl.col("fails")).select("analysis", "family", "observed"), on="analysis"
        )
        links = _family_members(context, parts.filter(less(pl.col("half"), pl.col("observed"))))
        band = bands((pl.col("is_parent"), "combined_breakdown"), otherwise="combined_products")
        return links.select("figure_id", "result", band=band)

    says = (
        f"The combined breakdown of 4,4'-DDT and endrin in {IN_STANDARD} is {{parts}}% = {{observed_text}}%; "
        "the limit is {limit_high}%."
    )
    return Measured(_CHECK, "breakdown", figures, says, reach)
