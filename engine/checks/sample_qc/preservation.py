"""Section I of each fraction: how the sample arrived. Its age is in holding_time.py."""

from collections.abc import Iterator

import polars as pl

from ...association.batch_qc.batches import reporting_runs
from ...association.limits import above, below, no_limits, with_limits
from ...association.reach import same
from ...association.samples.measurands import measurands, parameter_is, waives
from ...association.samples.records import has_trait
from ...association.samples.reportable import candidates
from ...association.samples.runs import with_run
from ...context import Context, once
from ...criteria.fractions import has
from ...measuring.measured import Measured, Reach, bands
from ...measuring.name_lists import some_samples

_USED = (
    *("analysis", "analysis_id", "owner", "sample_id", "role", "scope", "file", "line", "sample_line"),
    *("criteria", "method", "fraction", "matrix", "matrix_id", "level", "is_leachate"),
    *(
        "collected",
        "received",
        "leached",
        "prepared",
        "analyzed",
        "temperature",
        "ph",
        "preservative",
        "bottle_type",
    ),
)
_FROZEN_AT = -7
_DEEP_FROZEN_AT = -10
_ICE_UNDER = -0.5  # a reading that rounds to 0 °C is a cooler full of ice
_ACIDIFIED_UNDER = 2.5  # the pH that rounds to 2
_SAYS_FROZEN = r"(?i)froz|freez"
_ALKALI = r"(?i)naoh|hydroxide"
_ACID = r"(?i)hcl|hydrochloric|h2so4|hno3|h3po4|sul(f|ph)uric|nitric|brcl|acid|bisulfate|nahso4"
_KEEPS_SOIL = r"(?i)bisul(f|ph)ate|nahso4|methanol|meoh|ch3oh|froz|freez"
_CORE_SAMPLER = r"(?i)core"
_EMPTIED_IN_THE_FIELD = r"(?i)terra[-_ ]?core"
# Words that would pass for a preservative and are none. Ascorbic acid only removes chlorine.
_NO_PRESERVATIVE = r"(?i)\b(not?|non|un|without)[-_ ]?(froz|acid|hcl|methanol|meoh)|ascorbic[-_ ]?acid"
_UNDATED = "Receipt on the day of collection would excuse that, but one of the two dates is not given."
_WATER = (pl.col("matrix") == "water") | pl.col("is_leachate")
_OF_PROJECT = pl.col("limit_source").str.contains("project").fill_null(False)


def has_no_time(date: str) -> pl.Expr:
    return pl.col(date) == pl.col(date).dt.truncate("1d")


@once
def _needs(context: Context) -> pl.DataFrame:
    """Where preservation goes by analyte: whether each `result` needs to be `cooled`, and needs `acid`."""
    frame = measurands(context).filter(has("holding_time_by_analyte"))
    frame = frame.join(candidates(context).select("result", "owner"), on="result")
    known = pl.col("parameter").is_not_null()
    return with_run(context, frame, "matrix").select(
        *("result", "owner"),
        cooled=known & ~waives("cooling"),
        acid=parameter_is(lambda own: own.acidified) & ~pl.col("calculated"),
        # Mercury keeps in acidified water, and not in a warm soil.
        keeps_warm=waives("cooling")
        & ~(pl.col("parameter").eq_missing("mercury") & pl.col("matrix").ne_missing("water")),
        without_acid=pl.col("calculated") | (known & ~parameter_is(lambda own: own.acidified)),
    )


def _frozen_by_project(context: Context, frame: pl.DataFrame) -> pl.Expr:
    if not context.criteria.project.frozen:
        return pl.lit(False)
    samples = frame.select("owner", "sample_id", "criteria", "matrix", "matrix_id").unique()
    return pl.col("owner").is_in(
        [owner for owner, *about in samples.rows() if context.criteria.is_frozen(*about)]
    )


@once
def conditions(context: Context) -> pl.DataFrame:
    """The reporting analyses, with the temperature's limits, `too_warm`, `warm`, `frozen`, `acidified` and `kept`.

    `warm` is too warm and not excused by same-day receipt, and `warm_undated` is too warm where a missing date
    might have excused it. `acidified` and `kept` are null where unknown.
    """
    needs = _needs(context).group_by("owner").agg(pl.col("cooled", "acid").any())
    frame = reporting_runs(context).select(_USED).join(needs, on="owner", how="left", maintain_order="left")
    tags = pl.when("cooled").then(pl.lit("cooled")), pl.when("acid").then(pl.lit("acidified"))
    frame = frame.with_columns(when=pl.concat_str(tags, separator=" ", ignore_nulls=True))
    with_ph = with_limits(context, frame.filter(~has("temperature_only")), "preservation", "ph", name="ph")
    frame = pl.concat([with_ph, frame.filter(has("temperature_only"))], how="diagonal")
    frame = with_limits(context, frame, "preservation", "temperature").drop("when")
    collected = pl.col("collected").dt.date()
    worked_that_day = pl.when(collected == pl.col("analyzed").dt.date()).then(True)
    same_day = pl.coalesce(collected == pl.col("received").dt.date(), worked_that_day)
    warm = above("temperature") & (~same_day | has("temperature_only"))
    preservative = pl.col("preservative").str.replace_all(_NO_PRESERVATIVE, "")
    container = pl.concat_str("bottle_type", "preservative", separator=" ", ignore_nulls=True)
    said_frozen = _frozen_by_project(context, frame)
    return frame.with_columns(
        frozen=(
            said_frozen | preservative.str.contains(_SAYS_FROZEN) | (pl.col("temperature") <= _DEEP_FROZEN_AT)
        ).fill_null(False),
        too_warm=above("temperature"),
        warm=warm.fill_null(False),
        warm_undated=above("temperature") & warm.is_null(),
        acidified=pl.when(pl.col("ph").is_not_null())
        .then(pl.when(no_limits("ph")).then(pl.col("ph") < _ACIDIFIED_UNDER).otherwise(~above("ph", "ph")))
        .otherwise(preservative.str.contains(_ACID)),
        kept=pl.when(said_frozen | (pl.col("temperature") <= _FROZEN_AT) | (pl.col("level") == "medium"))
        .then(True)
        .otherwise(preservative.str.contains(_KEEPS_SOIL)),
        in_core_sampler=container.str.replace_all(_EMPTIED_IN_THE_FIELD, "").str.contains(_CORE_SAMPLER),
    )


def check(context: Context) -> Iterator[Measured]:
    frame = conditions(context).sort("analysis_id")
    by_sample = frame.unique("owner", keep="first").with_columns(line="sample_line")
    cooled = _to_be_cooled(context, by_sample)
    treated = by_sample.filter(~has("acid_extends_holding"), ~no_limits("ph"))
    yield _temperature(context, cooled)
    if not treated.is_empty():
        yield _ph(context, treated)
    if has_trait(context, "holding_time_by_analyte"):
        yield _assumed(cooled, treated)
    solid = has("acid_extends_holding") & ~_WATER & pl.col("matrix").is_not_null()
    if not frame.select(solid.any()).item():
        return
    yield _soil_preservative(context, by_sample.filter(solid, ~pl.col("in_core_sampler")))
    yield _core_transfer(context, frame.filter(solid, "in_core_sampler"))


def _sparing(context: Context, need: str, applies: pl.Expr) -> Reach:
    """Reaches a sample's results, except that where `applies` holds of the figure, those with this need are spared."""

    def reach(figures: pl.DataFrame) -> pl.DataFrame:
        links = same(context, "owner")(figures)
        sparing = pl.col("figure_id").is_in(figures.filter(applies)["figure_id"].implode())
        return links.filter(
            ~(sparing & pl.col("result").is_in(_needs(context).filter(need)["result"].implode()))
        )

    return reach


def _to_be_cooled(context: Context, frame: pl.DataFrame) -> pl.DataFrame:
    spared = _needs(context).group_by("owner").agg(pl.col("keeps_warm").all()).filter("keeps_warm")
    return frame.filter(~pl.col("owner").is_in(spared["owner"].implode()) | _OF_PROJECT)


def _temperature(context: Context, frame: pl.DataFrame) -> Measured:
    unknown = pl.col("temperature").is_null()
    iced = has("acid_extends_holding") & (pl.col("matrix") == "water") & (pl.col("temperature") < _ICE_UNDER)
    figures = frame.with_columns(
        observed="temperature",
        units=pl.lit("°C"),
        band=bands(
            (unknown | no_limits(), "not_evaluated"),
            (pl.col("warm") | pl.col("warm_undated"), "warm"),
            (pl.col("too_warm"), "same_day"),
            (iced, "frozen_water"),
        ),
        lacks=pl.when(unknown)
        .then(pl.lit("the deliverable gives no temperature at receipt"))
        .otherwise(pl.lit("no temperature limit is known for this method")),
        defect=False,
        note=pl.when("warm_undated").then(pl.lit(_UNDATED)),
    )
    says = {
        "warm": "{sample_id} arrived at {observed_text} °C, above {limit_high} °C.",
        "same_day": "{sample_id} arrived at {observed_text} °C, but on the day that it was collected.",
        "frozen_water": "{sample_id} arrived at {observed_text} °C. Water for volatiles must not freeze.",
    }

    def reach(failed: pl.DataFrame) -> pl.DataFrame:
        rows = failed.select(
            "figure_id", band=pl.when("warm_undated").then(pl.lit("warm_undated")).otherwise("band")
        )
        return _sparing(context, "keeps_warm", ~_OF_PROJECT)(failed).join(rows, on="figure_id")

    return Measured("preservation", "temperature", figures, says, reach)


def _ph(context: Context, frame: pl.DataFrame) -> Measured:
    """For volatiles, pH only sets the holding time. Elsewhere it is checked where it has a limit."""
    acid = pl.when("acid").then(pl.lit("acidified"))
    frame = with_limits(context, frame.with_columns(when=acid), "preservation", "ph").drop("when")
    unknown, wants_acid = pl.col("ph").is_null(), pl.col("limit_low").is_null()
    named = pl.when(wants_acid).then("acidified").otherwise(pl.col("preservative").str.contains(_ALKALI))
    figures = frame.with_columns(
        observed="ph",
        band=bands(
            (unknown & named & ~_OF_PROJECT, "pass"),
            (unknown, "not_evaluated"),
            (above("ph") | below("ph"), "ph"),
        ),
        lacks=pl.lit("the deliverable gives no pH"),
    )
    says = "{sample_id} arrived at pH {observed_text}; {the_limits}."
    reach = _sparing(context, "without_acid", pl.col("acid") & ~_OF_PROJECT)
    return Measured("preservation", "ph", figures, says, reach)


def _assumed(cooled: pl.DataFrame, treated: pl.DataFrame) -> Measured:
    """Once for the deliverable: each holding time is that of a sample that was preserved as its method asks."""
    used = ("analysis", "analysis_id", "sample_id", "method", "fraction", "preservative")
    unstated = pl.concat(
        each.select(used).filter(each[name].is_null())
        for each, name in ((cooled, "temperature"), (treated, "ph"))
    ).filter(has("holding_time_by_analyte"), pl.col("preservative").is_null())
    figures = unstated.select(band=pl.lit("assumed"), names=some_samples(pl.col("sample_id").unique().sort()))
    first = unstated.filter(pl.col("sample_id") == pl.col("sample_id").min())
    first = first.sort("method", "analysis_id").select("analysis").head(1)
    says = (
        "The deliverable does not state the preservation of {names}. "
        "Each method's own is assumed, and so is the holding time that goes with it."
    )
    return Measured("preservation", "preservative", first.join(figures, how="cross"), says)


def _soil_preservative(context: Context, frame: pl.DataFrame) -> Measured:
    kept = pl.col("kept")
    figures = frame.select(
        *("analysis", "owner", "line", "preservative"),
        band=bands((kept.is_null(), "not_evaluated"), (~kept, "unpreserved_solid")),
        lacks=pl.lit(
            "the deliverable does not say whether the sample was frozen, or kept in bisulfate or methanol"
        ),
    )
    says = "{sample_id} was neither frozen nor kept in sodium bisulfate or methanol (preservative: {preservative})."
    return Measured("preservation", "preservative", figures, says, same(context, "owner"))


def _core_transfer(context: Context, frame: pl.DataFrame) -> Measured:
    hours = (pl.coalesce("prepared", "analyzed") - pl.col("collected")).dt.total_minutes() / 60
    frame = frame.with_columns(observed=hours, units=pl.lit("hours"), when=pl.lit("core_transfer"))
    # An analysis in time shows that the transfer was. A later one shows nothing: the vial may have been frozen.
    undated = pl.col("prepared").is_null() | (has_no_time("collected") & ~above(pl.col("observed") - 24))
    unknown = pl.col("observed").is_null() | (above() & undated)
    figures = with_limits(context, frame, "preservation", "hours").with_columns(
        band=bands((unknown, "not_evaluated"), (above(), "late_transfer")),
        lacks=pl.lit("the time of collection or of transfer from the core sampler is not given"),
    )
    says = (
        "{sample_id} left its core sampler {observed_text} hours after collection; the limit is {limit_high}."
    )
    return Measured("preservation", "hours", figures, says, same(context, "analysis"))
