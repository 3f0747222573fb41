"""Initial calibrations: their points, their curves, and which curve an analysis was quantitated on."""

import polars as pl

from sedd._model.decimals import number
from sedd._model.units import conversion

from ...context import Context, once
from ...measuring.recompute import Span, counted
from ..declared import Count, Flag, Id, Number, Text, columns, declares, empty, pick, without
from ..samples.records import samples
from ..samples.runs import with_run
from ..settled import NOMINAL, nominal, ratio, settle_as, settled, within
from .curve_fit import FIT, with_fit
from .peaks import CURVE_FIGURES, RESPONSES, STATED_CURVES, responses, stated_curves, with_peak_key
from .sequence import SEQUENCE, Side, of, sequence

_STANDARDS = ["ical", "icv", "ccv", "pem", "low_check"]
NO_LEVELS = "the calibration is a summary with no analyses, so it cannot be tied to a sample"


FACTORS = columns(
    RESPONSES,
    settled("factor", "the RRF or calibration factor"),
    internal=Flag("whether it is an RRF"),
    amount_scale=Number(
        "1, or the nanograms injected for each unit of `amount` where the laboratory divides by those"
    ),
    standard_scale=Number("converts `standard_amount` to `amount_units`"),
)


@once
@declares(FACTORS)
def factors(context: Context) -> pl.DataFrame:
    """The standards' `responses`, each with its factor."""
    frame = responses(context).filter(pl.col("role").is_in(_STANDARDS))
    frame = frame.filter((pl.col("analyte_type") != "Internal_Standard") | pl.col("rrf_text").is_not_null())
    frame = _with_own_factor(_with_scales(context, frame))
    span = Span(pl.col("own"), pl.col("own_least"), pl.col("own_most"))
    return settle_as(frame, "factor", "factor_text", span).select(*FACTORS)


def _with_scales(context: Context, frame: pl.DataFrame) -> pl.DataFrame:
    """Which kind of factor the laboratory states, and what amount it divides by."""
    volumes = context.deliverable.analyses.select(
        analysis="node",
        injected=pl.col("injection_volume") * conversion("injection_volume_units", pl.lit("uL")),
    )
    internal = pl.col("rrf_text").is_not_null() | (
        pl.col("cf_text").is_null() & pl.col("standard").is_not_null()
    )
    to_nanograms = pl.coalesce(
        conversion("amount_units", pl.lit("ng")),
        conversion("amount_units", pl.lit("ng/uL")) * pl.col("injected"),
    )
    off = (number("cf_text") * pl.col("amount") / pl.col("response")).log()
    return frame.join(volumes, on="analysis", maintain_order="left").with_columns(
        internal=internal,
        factor_text=pl.coalesce("rrf_text", "cf_text"),
        amount_scale=pl.when((off + to_nanograms.log()).abs() < off.abs()).then(to_nanograms).otherwise(1.0),
        standard_scale=conversion("standard_units", "amount_units"),
    )


def _with_own_factor(frame: pl.DataFrame) -> pl.DataFrame:
    """Adds our `own` factor, and the `own_least` and `own_most` that rounding allows."""
    own = ratio(counted("response_text"), nominal("amount", pl.col("amount_scale")))
    of_standard = ratio(
        counted("standard_response_text"), nominal("standard_amount", pl.col("standard_scale"))
    )
    parts = zip(
        (own.value, own.least, own.most),
        (of_standard.value, of_standard.most, of_standard.least),
        strict=True,
    )
    frame = frame.with_columns(
        (part / pl.when("internal").then(by).otherwise(1.0)).alias(name)
        for name, (part, by) in zip(("own", "own_least", "own_most"), parts, strict=True)
    )
    # The method's table only suggests an internal standard: the laboratory may have used another.
    doubtful = pl.col("standard_guessed") & pl.col("internal") & pl.col("factor_text").is_not_null()
    agrees = (number("factor_text") / pl.col("own") - 1).abs() < NOMINAL
    return frame.with_columns(pl.when(~doubtful | agrees).then(pl.col("own", "own_least", "own_most")))


LEVELS = columns(
    pick(SEQUENCE, "analysis", "owner", "scope", "track", "calibration", "position", "analysis_group_id"),
    series=Id("the first of the levels of one mixture"),
    level_included=Flag("false where the laboratory left the whole level out"),
)


@once
@declares(LEVELS)
def levels(context: Context) -> pl.DataFrame:
    """Each calibration standard's analysis."""
    frame = sequence(context).filter(pl.col("role") == "ical")
    named = pl.col("analysis_group_id").drop_nulls()
    of_the_others = pl.when(named.n_unique() == 1).then(named.first()).over("track", "owner")
    frame = frame.with_columns(pl.col("analysis_group_id").fill_null(of_the_others))
    # Some laboratories give each level an InstrumentQC of its own.
    holder = pl.when(pl.len().over("track", "owner") > 1).then("owner")
    group = pl.when(pl.len().over("calibration", "analysis_group_id") > 1).then("analysis_group_id")
    dropped = context.deliverable.analyses.filter(pl.col("inclusion") == "No")["node"].implode()
    return frame.with_columns(holder=holder, group=group).select(
        *("analysis", "owner", "scope", "track", "calibration", "position", "analysis_group_id"),
        series=pl.col("analysis").first().over("calibration", "holder", "group"),
        level_included=~pl.col("analysis").is_in(dropped),
    )


POINTS = columns(
    FACTORS,
    pick(LEVELS, "track", "calibration", "series", "position"),
    curve=Id("one analyte in one series"),
    level_amount=Number("its amount, in `level_units`"),
    level_units=Text("the units of the curve's first level"),
    level_standard=Number("its internal standard's amount, in those units"),
    x=Number("the amount that is fitted: for an RRF, over the internal standard's"),
    y=Number("the response that is fitted, likewise"),
)


@once
@declares(POINTS)
def points(context: Context) -> pl.DataFrame:
    """The calibration standards' `factors`."""
    about = levels(context).select("analysis", "track", "calibration", "series", "position", "level_included")
    frame = factors(context).join(about, on="analysis")
    if not (unlisted := about.join(frame, on="series", how="anti")).is_empty():
        # Levels that list no analyte still stand behind what their summary states.
        named = _statements(context).select("series", "scope", "analyte", "analyte_type", "peak", "line")
        blank = with_run(context, unlisted.join(named, on="series"), "fraction")
        frame = pl.concat([frame, blank.with_columns(included=True, internal=False)], how="diagonal")
    frame = frame.sort("position", "analyte", "peak")
    frame = frame.with_columns(curve=pl.struct("series", "analyte").rank("dense"))
    return _with_coordinates(frame).drop("level_included")


def _with_coordinates(frame: pl.DataFrame) -> pl.DataFrame:
    units = pl.col("amount_units").first().over("curve")
    frame = frame.with_columns(
        included=pl.col("included") & pl.col("level_included"),
        level_amount=pl.col("amount") * conversion("amount_units", units),
        level_units=units,
        level_standard=pl.col("standard_amount") * conversion("standard_units", units),
    )
    x = pl.col("level_amount") * pl.col("amount_scale")
    x = pl.when("internal").then(x / pl.col("level_standard").fill_null(1.0)).otherwise(x)
    inorganic = pl.when(pl.col("factor").is_null() & ~pl.col("internal")).then("response")
    return frame.with_columns(x=x, y=pl.coalesce(x * pl.coalesce("factor_recomputed", "factor"), inorganic))


_OF_EVERY_POINT = ("scope", "fraction", "track", "calibration", "series", "analyte", "analyte_type")
_OF_ANY_POINT = ("level_units", "standard", "level_standard", "amount_scale", "rrf_low")
CURVES = columns(
    pick(POINTS, "curve", "peak", *_OF_EVERY_POINT, *_OF_ANY_POINT, "internal"),
    pick(STATED_CURVES, *CURVE_FIGURES),
    settled("mean", "the mean factor"),
    settled("rsd", "the factors' percent RSD"),
    FIT,
    analysis=Id("its first level"),
    position=Count("that level's place in run order"),
    middle=Id("its mid-point level"),
    line=Count("the line of its summary, else of its first point"),
    kind=Text("average, linear or quadratic"),
    levels=Count("how many different levels are in use"),
    count=Count("how many of its points have a factor"),
    complete=Flag("whether every point in use has one"),
    lowest=Number("the lowest level in use, in `level_units`"),
    highest=Number("the highest"),
    highest_text=Text("that, as written"),
    dropped_inside=Flag("whether a level between two others was left out"),
    least_factor=Number("the lowest factor"),
    least_factor_text=Text("that, as written"),
    factor_list=Text("the factors, for a message"),
    average=Number("our own mean of the factors, if `complete`"),
    deviation=Number("their standard deviation, likewise"),
    rsd_without_low=Number("the RSD without the lowest level"),
    rsd_without_high=Number("the RSD without the highest"),
)


@once
@declares(CURVES)
def curves(context: Context) -> pl.DataFrame:
    """One row for each `curve` and `peak`."""
    frame = _with_mean_and_rsd(_with_statements(context, _summaries(points(context))))
    return _with_regression(context, frame).select(*CURVES)


def _summaries(frame: pl.DataFrame) -> pl.DataFrame:
    """What each curve's points in use come to."""
    used, factor, level = pl.col("included"), pl.col("factor"), pl.col("level_amount")
    frame = frame.sort("level_amount", "position", nulls_last=True)
    frame = frame.with_columns(
        pl.when(used).then(pl.col("factor", "factor_error", "factor_text", "level_amount"))
    )

    def rsd(values: pl.Expr) -> pl.Expr:
        return 100 * values.std() / values.mean()

    return frame.group_by("curve", "peak", maintain_order=True).agg(
        pl.col(_OF_EVERY_POINT).first(),
        pl.col(_OF_ANY_POINT).drop_nulls().first(),
        pl.col("internal").any(),
        analysis=pl.col("series").first(),
        position=pl.col("position").min(),
        point_line=pl.col("line").min(),
        levels=pl.when(level.count() > 0).then(level.drop_nulls().n_unique()).otherwise(used.sum()),
        count=factor.count(),
        complete=factor.count() == used.sum(),
        lowest=level.min(),
        highest=level.max(),
        highest_text=pl.col("amount_text").filter(level.is_not_null()).last(),
        dropped_inside=(~used & (used.cum_sum() > 0) & (used.cum_sum(reverse=True) > 0)).any(),
        middle=pl.col("analysis").get((pl.len() - 1) // 2),
        least_factor=factor.min(),
        least_factor_text=pl.col("factor_text").sort_by(factor, nulls_last=True).first(),
        factor_list=pl.col("factor_text").str.join(", "),
        average=factor.mean(),
        average_error=pl.col("factor_error").mean(),
        deviation=factor.std(),
        deviation_error=(pl.col("factor_error").pow(2).sum() / (factor.count() - 1.0)).sqrt(),
        rsd_without_low=rsd(factor.filter(level > level.min())),
        rsd_without_high=rsd(factor.filter(level < level.max())),
    )


def _with_statements(context: Context, summary: pl.DataFrame) -> pl.DataFrame:
    stated = _statements(context).drop("scope", "analyte_type")
    summary = summary.join(stated, on=["series", "analyte", "peak"], how="left", maintain_order="left")
    return summary.with_columns(
        pl.when("complete").then(pl.col("average", "deviation")),
        line=pl.coalesce("line", "point_line"),
        mean_text=pl.coalesce("mean_rrf_text", "mean_cf_text"),
        internal=pl.col("internal") | pl.col("mean_rrf_text").is_not_null(),
        kind=_kind(),
    )


def _with_mean_and_rsd(summary: pl.DataFrame) -> pl.DataFrame:
    mean, deviation = within("average"), within("deviation")
    summary = settle_as(summary, "mean", "mean_text", mean)
    percent = Span(100 * deviation.value, 100 * deviation.least, 100 * deviation.most)
    return settle_as(summary, "rsd", "rsd_text", ratio(percent, mean))


def _with_regression(context: Context, summary: pl.DataFrame) -> pl.DataFrame:
    if (summary["kind"] == "average").all():
        return summary.hstack(empty(without(FIT, *summary.columns)).clear(summary.height))
    summary = with_fit(summary, points(context).filter("included"))
    own = Span(pl.col("fit_r_squared"), pl.col("fit_least"), pl.col("fit_most"))
    summary = settle_as(
        summary, "r", "r_text", Span(*(each.clip(0).sqrt() for each in (own.value, own.least, own.most)))
    )
    return settle_as(summary, "r_squared", "r_squared_text", own)


def summarised() -> pl.Expr:
    """Whether a row of `curves` has a figure that only several levels can give."""
    return pl.coalesce("rsd", "r", "r_squared").is_not_null()


def without_levels(context: Context) -> pl.Expr:
    """Whether `scope` has a calibration that is a summary alone, and so cannot be placed in any sequence."""
    deliverable, owner = context.deliverable, pl.col("owner")
    bare = samples(context).filter(
        pl.col("role") == "ical",
        owner.is_in(deliverable.analysis_groups["owner"].implode()),
        ~owner.is_in(deliverable.analyses["owner"].implode()),
    )
    return pl.col("scope").is_in(bare["scope"].implode())


def _kind() -> pl.Expr:
    named = pl.col("calibration_type").str.to_lowercase()
    has_fit = pl.coalesce("r_text", "r_squared_text").is_not_null() & pl.col("rsd_text").is_null()
    fitted = named.is_null() & (pl.col("a1_text").is_not_null() | has_fit)
    return (
        pl.when(named.str.contains("quad") | (fitted & (number("a2_text") != 0)))
        .then(pl.lit("quadratic"))
        .when(named.str.contains("linear|regress") | fitted)
        .then(pl.lit("linear"))
        .otherwise(pl.lit("average"))
    )


@once
def _statements(context: Context) -> pl.DataFrame:
    """What the laboratory states of each curve: in its AnalysisGroup, or else on one of its levels."""
    own = levels(context)
    groups = context.deliverable.analysis_groups.select("owner", parent="node", group="analysis_group_id")
    groups = groups.join(own.select("owner", "scope", "series", "analysis_group_id").unique(), on="owner")
    alone = (pl.col("parent").n_unique() == 1) & (pl.col("series").n_unique() == 1)
    groups = groups.filter(
        (pl.col("group") == pl.col("analysis_group_id")).fill_null(False) | alone.over("owner")
    )
    holders = pl.concat(
        [
            groups.select("parent", "scope", "series", order=pl.lit(0, pl.UInt32)).unique(),
            own.select(parent="analysis", scope="scope", series="series", order=pl.col("position") + 1),
        ]
    )
    frame = with_peak_key(context, stated_curves(context).join(holders, on="parent"))
    frame = frame.sort("order", ~pl.col("has_factor"), "peak_id")
    return frame.group_by("series", "analyte", "peak").agg(
        pl.col("line", "scope", "analyte_type", *CURVE_FIGURES).drop_nulls().first()
    )


@once
@declares(pick(CURVES, "calibration", "middle"))
def middles(context: Context) -> pl.DataFrame:
    """Each calibration and its mid-point standard."""
    frame = curves(context).group_by("calibration", "middle").len()
    frame = frame.join(levels(context).select("position", middle="analysis"), on="middle")
    return frame.sort("len", "position").unique("calibration", keep="last").select("calibration", "middle")


REFERENCES = columns(
    pick(SEQUENCE, "analysis"),
    reference=Id("a sample's opening CCV or ICV, and otherwise the calibration's mid-point standard"),
    reference_id=Text("the laboratory's name for that analysis"),
)


@once
@declares(REFERENCES)
def references(context: Context) -> pl.DataFrame:
    """Each sample or CCV, and the standard that its areas and retention times are compared with."""
    order = sequence(context)
    frame = order.filter(~pl.col("is_standard") | (pl.col("role") == "ccv"))
    opened = ~pl.col("is_standard") & (of(order, "opening", "role") != "ical")
    frame = frame.join(middles(context), on="calibration", how="left")
    frame = frame.with_columns(reference=pl.coalesce(pl.when(opened).then("opening"), "middle"))
    return frame.select("analysis", "reference", reference_id=of(order, "reference", "analysis_id"))


@once
def _choices(context: Context) -> pl.DataFrame:
    frame = (
        curves(context)
        .unique("curve")
        .select("curve", "track", "calibration", "analyte", "position", "levels")
    )
    # One standard of an Aroclor shows its pattern. Where there is a full curve too, that is the one in use.
    full = (pl.col("levels") > 1) | (pl.col("levels").max().over("calibration", "analyte") <= 1)
    return frame.filter(full).sort("position")


def with_curve(context: Context, frame: pl.DataFrame, *columns: str) -> pl.DataFrame:
    """Adds to a frame of `analysis` and `analyte` the `curve` in use, and these columns of it (which needs `peak`).

    That is the latest curve of the analysis's calibration. An analysis with no link may use an earlier calibration's.
    """
    choices, about = _choices(context), sequence(context)
    asked = frame.select("analysis", "analyte").with_row_index("row")
    asked = asked.join(
        about.select("analysis", "track", "calibration", "calibration_linked", "position", "located"),
        on="analysis",
    )
    if not choices.select("calibration", "analyte").is_duplicated().any():
        asked = asked.join(
            choices.select("calibration", "analyte", "curve"), on=["calibration", "analyte"], how="left"
        )
    else:
        asked = _latest(_latest(asked, choices, "calibration", "backward"), choices, "calibration", "forward")
    if (asked["curve"].is_null() & ~asked["calibration_linked"]).any():
        loose = asked.with_columns(track=pl.when(~pl.col("calibration_linked")).then("track"))
        asked = _latest(loose, choices, "track", "backward")
    frame = frame.with_columns(asked.sort("row").select(pl.when("located").then("curve"))["curve"])
    if not columns:
        return frame
    wanted = curves(context).select("curve", "peak", *columns)
    return frame.join(wanted, on=["curve", "peak"], how="left", maintain_order="left", suffix="_of_curve")


def _latest(asked: pl.DataFrame, choices: pl.DataFrame, by: str, side: Side) -> pl.DataFrame:
    found = asked.sort("position").join_asof(
        choices.select("position", by, "analyte", found="curve"),
        on="position",
        by=[by, "analyte"],
        strategy=side,
        check_sortedness=False,
    )
    return found.with_columns(curve=pl.coalesce(pl.col("^curve$"), "found")).drop("found")
