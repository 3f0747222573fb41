"""The tables as they are today. Any change here needs a migration, and a new REVISION in versions.py.

A column that ends in `_no` numbers rows within one review. One that ends in `_text` is a number as written.
"""

from typing import Any

from sqlalchemy import (
    Boolean,
    Column,
    DateTime,
    Double,
    ForeignKeyConstraint,
    Index,
    Integer,
    MetaData,
    Table,
    Text,
    UniqueConstraint,
)
from sqlalchemy.schema import SchemaItem
from sqlalchemy.types import TypeEngine

metadata = MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(referred_table_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
    }
)


def _required(kind: type[TypeEngine[Any]], names: str) -> list[Column[Any]]:
    return [Column(name, kind, nullable=False) for name in names.split()]


def _optional(kind: type[TypeEngine[Any]], names: str) -> list[Column[Any]]:
    return [Column(name, kind) for name in names.split()]


def _key(names: str) -> list[Column[Any]]:
    return [Column(name, Integer, primary_key=True, autoincrement=False) for name in names.split()]


def _numbers(names: str) -> list[Column[Any]]:
    return [each for name in names.split() for each in (Column(name, Double), Column(f"{name}_text", Text))]


def _within(table: str, *own: str) -> ForeignKeyConstraint:
    names = ["review_id", *own]
    return ForeignKeyConstraint(names, [f"{table}.{name}" for name in names])


def _table(name: str, *items: SchemaItem) -> Table:
    return Table(name, metadata, *items, sqlite_with_rowid=False)


deliverables = _table(
    "deliverables",
    *_key("deliverable_id"),
    *_required(Text, "sha256 name format stage"),
    UniqueConstraint("sha256"),
)
reviews = _table(
    "reviews",
    *_key("review_id"),
    *_required(Integer, "deliverable_id"),
    *_required(Text, "digest product_version validation_label"),
    *_required(Boolean, "is_latest"),
    ForeignKeyConstraint(["deliverable_id"], ["deliverables.deliverable_id"]),
    Index("ix_reviews_deliverable", "deliverable_id"),
)
packages = _table(
    "packages",
    *_key("review_id package_no"),
    *_required(Text, "sdg laboratory_key method_key method"),
    *_optional(Text, "laboratory project_id site_id version"),
    *_optional(DateTime, "reported_date"),
    *_required(Integer, "result_count"),
    *_required(Boolean, "is_current"),
    _within("reviews"),
    Index("ix_packages_sdg", "sdg"),
)
samples = _table(
    "samples",
    *_key("review_id sample_no"),
    *_required(Integer, "package_no"),
    *_optional(Text, "sample_id lab_sample_id sample_type role parent_sample_id location_id"),
    *_optional(Text, "matrix matrix_class method criteria fraction"),
    *_optional(DateTime, "collected_date received_date"),
    *_optional(Double, "temperature ph percent_solids"),
    *_optional(Text, "file"),
    *_optional(Integer, "line"),
    _within("packages", "package_no"),
    Index("ix_samples_package", "review_id", "package_no"),
    Index("ix_samples_sample_id", "sample_id"),
)
analyses = _table(
    "analyses",
    *_key("review_id analysis_no"),
    *_required(Integer, "sample_no"),
    *_optional(Text, "analysis_id analysis_type instrument gc_column basis total_or_dissolved"),
    *_optional(Text, "preparation_batch analysis_batch run_batch"),
    *_optional(DateTime, "prepared_date analyzed_date"),
    *_numbers("dilution_factor"),
    *_optional(Double, "amount"),
    *_optional(Text, "amount_units"),
    *_optional(Integer, "line"),
    _within("samples", "sample_no"),
    Index("ix_analyses_sample", "review_id", "sample_no"),
)
results = _table(
    "results",
    *_key("review_id result_no"),
    *_required(Integer, "analysis_no"),
    *_optional(Text, "analyte_id analyte_name analyte_type units"),
    *_numbers("lab_result detection_limit quantitation_limit"),
    *_optional(Text, "lab_qualifiers"),
    *_optional(Boolean, "lab_detected"),
    *_numbers("auto_result result"),
    *_optional(Boolean, "detected"),
    *_required(Text, "auto_qualifier qualifier reasons validation_label"),
    *_required(Boolean, "needs_judgment"),
    *_optional(Text, "file"),
    *_optional(Integer, "line"),
    _within("analyses", "analysis_no"),
    Index("ix_results_analysis", "review_id", "analysis_no"),
    Index("ix_results_analyte", "analyte_id"),
)
rules = _table(
    "rules",
    *_key("review_id rule_no"),
    *_required(Text, "rule check_name outcome criterion citation"),
    _within("reviews"),
)
qc_figures = _table(
    "qc_figures",
    *_key("review_id figure_no"),
    *_required(Integer, "rule_no"),
    *_optional(Integer, "analysis_no"),
    *_required(Text, "check_name figure outcome"),
    *_optional(Text, "tags analyte_id analyte_name units"),
    *_numbers("observed"),
    *_optional(Text, "limit_low limit_high limit_source"),
    *_optional(Integer, "line"),
    _within("rules", "rule_no"),
    _within("analyses", "analysis_no"),
    Index("ix_qc_figures_analysis", "review_id", "analysis_no"),
)
findings = _table(
    "findings",
    *_key("review_id figure_no"),
    *_optional(Text, "sdg message limit_citation finding_key"),
    *_required(Boolean, "defect"),
    *_optional(Text, "file"),
    _within("qc_figures", "figure_no"),
)
result_findings = _table(
    "result_findings",
    *_key("review_id result_no figure_no"),
    *_required(Integer, "rule_no"),
    *_required(Text, "action"),
    *_required(Boolean, "needs_judgment"),
    *_optional(Text, "note"),
    _within("results", "result_no"),
    _within("qc_figures", "figure_no"),
    _within("rules", "rule_no"),
    Index("ix_result_findings_figure", "review_id", "figure_no"),
)
decisions = _table(
    "decisions",
    *_key("review_id result_no"),
    *_required(Text, "qualifier"),
    *_numbers("result"),
    *_optional(Text, "reason reviewer"),
    _within("results", "result_no"),
)
