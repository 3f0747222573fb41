"""The tables as they are today. Any change here needs a migration, and a new entry in REVISIONS.

A column that ends in `_no` numbers rows within one review. One that ends in `_text` is a number as written.
"""

from typing import NamedTuple

REVISIONS = ("0001", "0002")  # every migration, oldest first
TEXT, INTEGER, DOUBLE, BOOLEAN, DATETIME = "TEXT", "INTEGER", "DOUBLE", "BOOLEAN", "DATETIME"


class Column(NamedTuple):
    name: str
    kind: str
    required: bool = False
    is_key: bool = False


class Reference(NamedTuple):
    table: str
    columns: tuple[str, ...]  # which have the same names in both tables


class Index(NamedTuple):
    name: str
    columns: tuple[str, ...]
    is_constraint: bool = False  # of uniqueness


Item = Column | Reference | Index


def _required(kind: str, names: str) -> list[Column]:
    return [Column(name, kind, required=True) for name in names.split()]


def _optional(kind: str, names: str) -> list[Column]:
    return [Column(name, kind) for name in names.split()]


def _key(names: str, kind: str = INTEGER) -> list[Column]:
    return [Column(name, kind, required=True, is_key=True) for name in names.split()]


def _numbers(names: str) -> list[Column]:
    return [each for name in names.split() for each in (Column(name, DOUBLE), Column(f"{name}_text", TEXT))]


def _within(table: str, *own: str) -> Reference:
    return Reference(table, ("review_id", *own))


TABLES: dict[str, tuple[Item, ...]] = {
    "deliverables": (
        *_key("deliverable_id"),
        *_required(TEXT, "sha256 name format stage"),
        *_optional(TEXT, "modified"),
        Index("uq_deliverables_sha256", ("sha256",), is_constraint=True),
    ),
    "reviews": (
        *_key("review_id"),
        *_required(INTEGER, "deliverable_id"),
        *_required(TEXT, "digest product_version validation_label"),
        *_required(BOOLEAN, "is_latest"),
        Reference("deliverables", ("deliverable_id",)),
        Index("ix_reviews_deliverable", ("deliverable_id",)),
    ),
    "packages": (
        *_key("review_id package_no"),
        *_required(TEXT, "sdg laboratory_key method_key method"),
        *_optional(TEXT, "laboratory project_id site_id version"),
        *_optional(DATETIME, "reported_date"),
        *_required(INTEGER, "result_count"),
        *_required(BOOLEAN, "is_current"),
        *_optional(BOOLEAN, "sdg_stated"),
        _within("reviews"),
        Index("ix_packages_sdg", ("sdg",)),
    ),
    "samples": (
        *_key("review_id sample_no"),
        *_required(INTEGER, "package_no"),
        *_optional(TEXT, "sample_id lab_sample_id sample_type role parent_sample_id location_id"),
        *_optional(TEXT, "matrix matrix_class method criteria fraction"),
        *_optional(DATETIME, "collected_date received_date"),
        *_optional(DOUBLE, "temperature ph percent_solids"),
        *_optional(TEXT, "file"),
        *_optional(INTEGER, "line"),
        *_optional(BOOLEAN, "is_current"),
        _within("packages", "package_no"),
        Index("ix_samples_package", ("review_id", "package_no")),
        Index("ix_samples_sample_id", ("sample_id",)),
    ),
    "analyses": (
        *_key("review_id analysis_no"),
        *_required(INTEGER, "sample_no"),
        *_optional(TEXT, "analysis_id analysis_type instrument gc_column basis total_or_dissolved"),
        *_optional(TEXT, "preparation_batch analysis_batch run_batch"),
        *_optional(DATETIME, "prepared_date analyzed_date"),
        *_numbers("dilution_factor"),
        *_optional(DOUBLE, "amount"),
        *_optional(TEXT, "amount_units"),
        *_optional(INTEGER, "line"),
        _within("samples", "sample_no"),
        Index("ix_analyses_sample", ("review_id", "sample_no")),
    ),
    "results": (
        *_key("review_id result_no"),
        *_required(INTEGER, "analysis_no"),
        *_optional(TEXT, "analyte_id analyte_name analyte_type units"),
        *_numbers("lab_result detection_limit quantitation_limit"),
        *_optional(TEXT, "lab_qualifiers"),
        *_optional(BOOLEAN, "lab_detected"),
        *_numbers("auto_result result"),
        *_optional(BOOLEAN, "detected"),
        *_required(TEXT, "auto_qualifier qualifier reasons validation_label"),
        *_required(BOOLEAN, "needs_judgment"),
        *_optional(TEXT, "file"),
        *_optional(INTEGER, "line"),
        *_optional(TEXT, "reason_codes"),
        _within("analyses", "analysis_no"),
        Index("ix_results_analysis", ("review_id", "analysis_no")),
        Index("ix_results_analyte", ("analyte_id",)),
    ),
    "rules": (
        *_key("review_id rule_no"),
        *_required(TEXT, "rule check_name outcome criterion citation"),
        _within("reviews"),
    ),
    "qc_figures": (
        *_key("review_id figure_no"),
        *_required(INTEGER, "rule_no"),
        *_optional(INTEGER, "analysis_no"),
        *_required(TEXT, "check_name figure outcome"),
        *_optional(TEXT, "tags analyte_id analyte_name units"),
        *_numbers("observed"),
        *_optional(TEXT, "limit_low limit_high limit_source"),
        *_optional(INTEGER, "line finding_no"),
        _within("rules", "rule_no"),
        _within("analyses", "analysis_no"),
        Index("ix_qc_figures_analysis", ("review_id", "analysis_no")),
    ),
    "findings": (
        *_key("review_id figure_no"),
        *_optional(TEXT, "sdg message limit_citation finding_key"),
        *_required(BOOLEAN, "defect"),
        *_optional(TEXT, "file"),
        *_optional(BOOLEAN, "is_note"),
        *_optional(INTEGER, "results_concerned"),
        # A gap that several figures share has only what they all have. Any other finding has its figure's.
        *_optional(BOOLEAN, "is_shared"),
        *_optional(
            TEXT,
            "sample_id method analysis_id analyte_id analyte_name units limit_low limit_high limit_source",
        ),
        _within("qc_figures", "figure_no"),
    ),
    "result_findings": (
        *_key("review_id result_no figure_no"),
        *_required(INTEGER, "rule_no"),
        *_required(TEXT, "action"),
        *_required(BOOLEAN, "needs_judgment"),
        *_optional(TEXT, "note"),
        _within("results", "result_no"),
        _within("qc_figures", "figure_no"),
        _within("rules", "rule_no"),
        Index("ix_result_findings_figure", ("review_id", "figure_no")),
    ),
    "decisions": (
        *_key("review_id result_no"),
        *_required(TEXT, "qualifier"),
        *_numbers("result"),
        *_optional(TEXT, "reason reviewer"),
        _within("results", "result_no"),
    ),
    "questions": (
        *_key("review_id question_no"),
        *_required(TEXT, "question_key kind topic question status"),
        *_required(INTEGER, "results_at_stake"),
        *_optional(TEXT, "evidence meanwhile request answered"),
        _within("reviews"),
    ),
    "record": (
        *_key("entry_id", TEXT),
        *_required(TEXT, "deliverable_sha256 kind says reviewer reason"),
        *_optional(TEXT, "made_at withdraws"),
        *_required(TEXT, "entry"),
    ),
    "choices": (
        *_key("choice_no"),
        *_required(INTEGER, "winner_id loser_id"),
        *_required(BOOLEAN, "replaces_all"),
    ),
}
