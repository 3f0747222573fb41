"""What surrogates, matrix spikes, control samples and duplicates share: the bands of a recovery or an RPD."""

import polars as pl

from ...association.limits import above, below, no_limits
from ...association.samples.runs import carries, with_run
from ...context import Context
from ...criteria.fractions import has
from ...measuring.measured import bands

_UNKNOWN = pl.col("observed").is_null()


def outside() -> pl.Expr:
    return below() | above()


def very_low() -> pl.Expr:
    """Below the expanded limit, unless a project or a method has itself set a lower limit beneath that.

    The general table's limit is no number of the NFG's, so it gives way to anyone's.
    """
    outranks = pl.col("limit_source").is_in(["project", "method"]) | has("floor_gives_way")
    allowed = ~below() & pl.col("limit_low").is_not_null() & outranks.fill_null(False)
    return below(name="expanded") & ~allowed


def excusing_absent_limits(context: Context, figures: pl.DataFrame) -> pl.DataFrame:
    """A laboratory is not at fault for limits that its format has no place for, nor for missing their stand-ins."""
    lacking = (pl.col("band") == "no_limits") | (pl.col("limit_source") == "method default")
    excused = pl.when(lacking, ~carries("limits")).then(False)
    earlier = ["defect"] if "defect" in figures.columns else []
    return with_run(context, figures, "stage", "omits").with_columns(defect=pl.coalesce(excused, *earlier))


def recovery_band(*special: tuple[pl.Expr, str]) -> pl.Expr:
    """The plain bands of a recovery, after a table's own special rows."""
    # With no RPD on the row, a star among the laboratory's flags can only mean the recovery.
    starred = pl.col("lab_qualifiers").str.contains("*", literal=True) & pl.col("rpd_text").is_null()
    return bands(
        (_UNKNOWN, "not_evaluated"),
        (outside() & pl.col("limit_advisory"), "advisory"),
        *special,
        (below(), "low"),
        (above(), "high"),
        (pl.col("recovery_mark").is_not_null() | starred, "lab_marked"),
        (no_limits(), "no_limits"),
    )


def rpd_band(*special: tuple[pl.Expr, str]) -> pl.Expr:
    starred = pl.col("lab_qualifiers").str.contains("*", literal=True) & pl.col("rpd_text").is_not_null()
    explained = pl.col("recovery_failed").fill_null(False) | pl.col("recovery_mark").is_not_null()
    return bands(
        (_UNKNOWN, "not_evaluated"),
        (above() & pl.col("limit_advisory"), "advisory"),
        *special,
        (above(), "rpd"),
        (pl.col("rpd_mark").is_not_null() | (starred & ~explained), "lab_marked"),
        (no_limits(), "no_limits"),
    )


def messages(
    subject: str, figure: str = "{observed_text}%; {the_limits}", /, **reasons: str
) -> dict[str, str]:
    """A message for each band, from the figure in words and what some bands add to it."""
    plain = f"{subject} is {figure}."
    return {
        "": plain,
        "no_limits": f"{subject} is {{observed_text}}%, and no limits are given for it.",
        "advisory": plain + " They are only advisory.",
        "lab_marked": plain + " The laboratory marks it as failing all the same.",
    } | {band: f"{plain} {reason}" for band, reason in reasons.items()}
