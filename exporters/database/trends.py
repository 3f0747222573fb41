"""Recoveries and blank detections across SDGs, with the control limits of Method 8250A, section 8.9."""

from dataclasses import dataclass

import polars as pl
from sqlalchemy import select

from sedd._model.decimals import less
from sedd._model.units import conversion

from ...engine.association.samples.roles import BLANKS
from . import versions
from .connection import Database, fetch
from .query import Filters
from .schema import analyses, packages, qc_figures, samples

ENOUGH = 30  # section 8.9.2
_GROUP = ("laboratory_key", "method_key", "matrix", "qc")
_SERIES = (*_GROUP, "analyte_id", "units")
_ONE_SAMPLE = ("lab_sample_id", "sample_id", "analyzed_date")


@dataclass(frozen=True)
class Trends:
    """Both are keyed by `series`: one laboratory, method, matrix, kind of QC and analyte."""

    series: pl.DataFrame
    points: pl.DataFrame


def find_trends(database: Database, filters: Filters) -> Trends:
    figures, blanks = _read(database, filters)
    role, check = pl.col("role"), pl.col("check_name")
    qc = pl.when((check == "blank") | (role == "post_spike")).then(role).otherwise(check)
    points = (
        _each_once(_spelled_alike(figures.with_columns(qc=qc)), "analysis_id", "analyte_id", "value")
        .with_columns(series=pl.struct(_SERIES).rank("dense"))
        .sort("series", "analyzed_date", "sdg", "sample_id", "analysis_id", "value", nulls_last=True)
    )
    mean, spread = pl.col("mean"), 3 * pl.col("standard_deviation")
    series = (
        points.group_by("series", maintain_order=True)
        .agg(
            pl.col(*_SERIES, "laboratory", "method", "analyte_name").last(),
            count=pl.len(),
            mean=pl.col("value").mean(),
            standard_deviation=pl.col("value").std(),
        )
        .with_columns(
            lower_limit=mean - spread, upper_limit=mean + spread, provisional=pl.col("count") < ENOUGH
        )
    )
    value = pl.col("value")
    points = points.join(
        series.select("series", "lower_limit", "upper_limit"), on="series", maintain_order="left"
    )
    points = points.with_columns(
        beyond=(less(value, pl.col("lower_limit")) | less(pl.col("upper_limit"), value)).fill_null(False)
    )
    analysed = _each_once(blanks.with_columns(qc=role)).group_by(_GROUP).len("blanks")
    series = (
        series.join(points.group_by("series").agg(pl.col("beyond").sum()), on="series", maintain_order="left")
        .join(analysed, on=_GROUP, how="left", nulls_equal=True, maintain_order="left")
        .select(
            *("series", "laboratory", "method", "method_key", "matrix", "qc"),
            *("analyte_id", "analyte_name", "units", "count", "blanks"),
            pl.col("mean", "standard_deviation", "lower_limit", "upper_limit").round_sig_figs(10),
            *("provisional", "beyond"),
        )
    )
    kept = ("series", "analyzed_date", "sdg", "sample_id", "analysis_id", "value", "outcome", "beyond")
    return Trends(series, points.select(kept))


def _spelled_alike(figures: pl.DataFrame) -> pl.DataFrame:
    """A laboratory that goes from 8260D to SW8260D, or from ug/L to mg/l, still has one series."""
    usual = pl.col("units").mode().max().over(*_GROUP, "analyte_id")
    figures = figures.with_columns(usual=usual).with_columns(scale=conversion("units", "usual"))
    scale = pl.col("scale")
    return figures.with_columns(
        method=pl.col("method").min().over("laboratory_key", "method_key"),
        value=pl.when(scale != 1).then((pl.col("value") * scale).round_sig_figs(12)).otherwise("value"),
        units=pl.when(scale.is_not_null()).then("usual").otherwise("units"),
    )


def _each_once(frame: pl.DataFrame, *more: str) -> pl.DataFrame:
    """A batch's blank or control sample is delivered with each SDG of the batch, and is still one measurement."""
    same = [*_GROUP, *_ONE_SAMPLE, *more]
    first_sdg = pl.col("sdg") == pl.col("sdg").min().over(same)
    return frame.filter(first_sdg | pl.col("analyzed_date").is_null())


def _read(database: Database, filters: Filters) -> tuple[pl.DataFrame, pl.DataFrame]:
    own, date = qc_figures.c, analyses.c.analyzed_date
    runs = packages.join(samples).join(analyses)
    about = (
        *packages.c["sdg", "laboratory", "laboratory_key", "method_key"],
        *samples.c["method", "role", "sample_id", "lab_sample_id"],
        samples.c.matrix_class.label("matrix"),
        date,
    )
    is_blank = samples.c.role.in_(BLANKS)
    # A recovery that was diluted out, or swamped by its parent, says nothing of the laboratory.
    is_recovery = (
        own.check_name.in_(["surrogate", "lcs", "matrix_spike"])
        & (own.figure == "recovery")
        & (own.outcome != "waived")
    )
    is_detection = is_blank & (own.check_name == "blank") & (own.figure == "concentration")
    figures = (
        select(
            *about,
            analyses.c.analysis_id,
            *own["check_name", "analyte_id", "analyte_name", "units", "outcome"],
            own.observed.label("value"),
        )
        .select_from(runs.join(qc_figures))
        .where(is_recovery | is_detection, own.observed.is_not(None))
        .where(*filters.conditions(date, own.analyte_id, own.analyte_name))
    )
    blanks = (
        select(*about, *samples.c["review_id", "sample_no"])
        .select_from(runs)
        .where(is_blank, *filters.conditions(date))
    )
    with database.reading() as connection:
        versions.require_current(connection, database.shown, create=False)
        found, analysed = fetch(connection, figures), fetch(connection, blanks)
    return found, analysed.sort("analyzed_date").unique(["review_id", "sample_no"], keep="first")
