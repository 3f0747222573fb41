"""What surrogates, matrix spikes, control samples and duplicates share: the bands of a recovery or an RPD."""

from functools import cache

import polars as pl

from sedd._model.units import conversion

from ...association.limits import above, below, misses_only, no_limits
from ...association.samples.runs import carries, has_option, with_run
from ...context import Context
from ...criteria.fractions import has
from ...measuring.measured import bands

_UNKNOWN = pl.col("observed").is_null()
# Nobody has set this figure's limits, and the laboratory marks its failures in this deliverable.
_BY_MARKS = pl.col("limit_lab_marks") & (
    no_limits() | ((pl.col("limit_source") == "method default") & pl.col("limit_guidance_high"))
)
_STARRED = pl.col("lab_qualifiers").str.contains("*", literal=True).fill_null(False)
# With no RPD on the row, a star among the laboratory's flags can only mean the recovery.
RECOVERY_MARKED = pl.col("recovery_mark").is_not_null() | (_STARRED & pl.col("rpd_text").is_null())
_GUIDANCE = " That is only the method's guidance: neither the laboratory nor the project gives limits."


def outside() -> pl.Expr:
    return below() | above()


@cache
def under_floor() -> pl.Expr:
    """Below the expanded limit, unless a project or a method has itself set a lower limit beneath that.

    The general table's limit is no number of the NFG's, so it gives way to anyone's.
    """
    outranks = pl.col("limit_source").is_in(["project", "method"]) | has("floor_gives_way")
    allowed = ~below() & pl.col("limit_low").is_not_null() & outranks.fill_null(False)
    return below(name="expanded") & ~allowed


@cache
def very_low() -> pl.Expr:
    """Under the floor. Where the limit is only guidance, our own floor needs the laboratory's mark too."""
    unagreed = has("floor_gives_way") & pl.col("limit_guidance_low") & ~(_BY_MARKS & RECOVERY_MARKED)
    return under_floor() & ~unagreed.fill_null(False)


def low_level(context: Context) -> pl.Expr:
    """The tag of a spike at twice its QL or less, under a method that gives such a spike wider limits."""
    added = pl.col("expected") * conversion("expected_units", "own_units")
    return pl.when(has_option(context, "low_level_spikes"), added <= 2 * pl.col("ql")).then(
        pl.lit("low_level")
    )


@cache
def unmarked() -> pl.Expr:
    """Outside a method's guidance, where the laboratory marks its failures and has not marked this."""
    return _BY_MARKS & misses_only("guidance") & ~RECOVERY_MARKED


def _given(band: pl.Expr, **fields: pl.Expr) -> pl.Expr:
    """The band, in which each `pl.field` is planned and worked out once, however often it is used."""
    known = pl.struct([field.alias(name) for name, field in fields.items()])
    return known.struct.with_fields(band=band).struct.field("band")


def excusing_absent_limits(context: Context, figures: pl.DataFrame) -> pl.DataFrame:
    """A laboratory is not at fault for limits that its format has no place for."""
    excused = pl.when(pl.col("band") == "no_limits", ~carries("limits")).then(False)
    earlier = ["defect"] if "defect" in figures.columns else []
    return with_run(context, figures, "stage", "omits").with_columns(defect=pl.coalesce(excused, *earlier))


def recovery_band(*special: tuple[pl.Expr, str]) -> pl.Expr:
    """The plain bands of a recovery, after a table's own special rows."""
    # One star on a row may be the RPD's. It is the recovery's too only if that is outside the guidance.
    low, high, by_marks, has_mark = map(pl.field, ("low", "high", "by_marks", "has_mark"))
    shared_star = by_marks & _STARRED & pl.col("rpd_text").is_not_null()
    marked = by_marks & has_mark & (low | high | ~shared_star)
    is_low = low | (~high & (pl.col("observed") < 100))
    by_guidance = misses_only("guidance", low, high)
    band = bands(
        (_UNKNOWN, "not_evaluated"),
        (misses_only("advisory", low, high), "advisory"),
        *special,
        (marked & is_low, "low"),
        (marked, "high"),
        (by_marks & by_guidance & ~has_mark, "unmarked"),
        (low & by_guidance, "guidance_low"),
        (by_guidance, "guidance_high"),
        (low, "low"),
        (high, "high"),
        (has_mark & (no_limits() | ~shared_star), "lab_marked"),
        (no_limits() & by_marks, "unmarked_no_limits"),
        (no_limits(), "no_limits"),
    )
    return _given(band, low=below(), high=above(), by_marks=_BY_MARKS, has_mark=RECOVERY_MARKED)


@cache
def recovery_failed() -> pl.Expr:
    """For `rpd_band`, once `band` is the recovery's: whether that explains a star on the row."""
    return outside() | pl.col("band").is_in(["low", "high", "very_low", "swamped", "lab_marked"])


def rpd_band(*special: tuple[pl.Expr, str]) -> pl.Expr:
    """As `recovery_band`. The frame needs `recovery_failed`. The special rows are for an RPD that fails."""
    high, by_marks = pl.field("high"), pl.field("by_marks")
    starred = _STARRED & pl.col("rpd_text").is_not_null()
    explained = pl.col("recovery_failed").fill_null(False) & ~high
    marked = (pl.col("rpd_mark").is_not_null() | (starred & ~explained)).fill_null(False)
    only_guidance = high & pl.col("limit_guidance_high") & ~(by_marks & marked)
    band = bands(
        (_UNKNOWN, "not_evaluated"),
        (high & pl.col("limit_advisory_high"), "advisory"),
        (only_guidance & by_marks, "unmarked"),
        *special,
        (only_guidance, "guidance_rpd"),
        (high | (by_marks & marked), "rpd"),
        (marked, "lab_marked"),
        (no_limits() & by_marks, "unmarked_no_limits"),
        (no_limits(), "no_limits"),
    )
    return _given(band, high=above(), by_marks=_BY_MARKS)


@cache
def marks_note() -> pl.Expr:
    """Says why a figure fails, where it is the laboratory's mark that fails it."""
    stands_in = pl.lit("The laboratory does not give its own limits, and marks this figure as outside them.")
    return pl.when(_BY_MARKS, pl.col("band").is_in(["low", "high", "rpd"])).then(stands_in)


def messages(
    subject: str, figure: str = "{observed_text}%; {the_limits}", /, **reasons: str
) -> dict[str, str]:
    """A message for each band, from the figure in words and what some bands add to it."""
    plain = f"{subject} is {figure}."
    return {
        "": plain,
        "no_limits": f"{subject} is {{observed_text}}%, and no limits are given for it.",
        "unmarked_no_limits": f"{subject} is {{observed_text}}%. No limits are given, and it is not marked as failing.",
        "advisory": plain + " They are only advisory.",
        **dict.fromkeys(("guidance_low", "guidance_high", "guidance_rpd"), plain + _GUIDANCE),
        "unmarked": plain + _GUIDANCE + " The laboratory marks its failures, and does not mark this.",
        "lab_marked": plain + " The laboratory marks it as failing all the same.",
    } | {band: f"{plain} {reason}" for band, reason in reasons.items()}
