"""The first schema."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

_VIEWS = (
    """CREATE VIEW result_history AS
SELECT p.sdg, s.sample_id, s.lab_sample_id, s.sample_type, s.matrix, s.method, a.analysis_id,
  r.analyte_id, r.analyte_name, r.lab_result_text AS lab_result, r.lab_qualifiers,
  r.detection_limit, r.quantitation_limit, r.units, a.dilution_factor, r.result, r.detected,
  r.qualifier, r.auto_qualifier, r.reasons, r.needs_judgment, r.validation_label,
  r.analyte_type, s.fraction, a.total_or_dissolved, s.collected_date, a.analyzed_date,
  d.reviewer, d.reason AS decision_reason,
  r.file || COALESCE(':' || CAST(r.line AS TEXT), '') AS location,
  r.result_text, r.detection_limit_text, r.quantitation_limit_text, a.dilution_factor_text,
  p.laboratory, p.project_id, p.site_id, s.location_id, p.version AS package_version,
  f.name AS deliverable, r.review_id, r.result_no, p.is_current
FROM packages p
JOIN reviews v ON v.review_id = p.review_id
JOIN deliverables f ON f.deliverable_id = v.deliverable_id
JOIN samples s ON s.review_id = p.review_id AND s.package_no = p.package_no
JOIN analyses a ON a.review_id = s.review_id AND a.sample_no = s.sample_no
JOIN results r ON r.review_id = a.review_id AND r.analysis_no = a.analysis_no
LEFT JOIN decisions d ON d.review_id = r.review_id AND d.result_no = r.result_no""",
    """CREATE VIEW current_results AS SELECT * FROM result_history WHERE is_current""",
    """CREATE VIEW current_findings AS
SELECT n.sdg, q.check_name AS "check", u.rule, q.outcome, s.sample_id, s.method, q.analyte_id, q.figure,
  q.observed, q.limit_low, q.limit_high, q.limit_source, u.citation,
  n.file || COALESCE(':' || CAST(q.line AS TEXT), '') AS location, n.message,
  a.analysis_id, q.analyte_name, q.units, n.limit_citation, n.defect, n.finding_key, q.observed_text,
  n.review_id, n.figure_no
FROM findings n
JOIN qc_figures q ON q.review_id = n.review_id AND q.figure_no = n.figure_no
JOIN rules u ON u.review_id = q.review_id AND u.rule_no = q.rule_no
LEFT JOIN analyses a ON a.review_id = q.review_id AND a.analysis_no = q.analysis_no
LEFT JOIN samples s ON s.review_id = a.review_id AND s.sample_no = a.sample_no
WHERE EXISTS (
  SELECT 1 FROM packages p
  WHERE p.review_id = n.review_id AND p.is_current AND (s.package_no IS NULL OR p.package_no = s.package_no)
)""",
)


def upgrade() -> None:
    op.create_table(
        "deliverables",
        sa.Column("deliverable_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("sha256", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("format", sa.Text(), nullable=False),
        sa.Column("stage", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("deliverable_id", name="pk_deliverables"),
        sa.UniqueConstraint("sha256", name="uq_deliverables_sha256"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "reviews",
        sa.Column("review_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("deliverable_id", sa.Integer(), nullable=False),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("product_version", sa.Text(), nullable=False),
        sa.Column("validation_label", sa.Text(), nullable=False),
        sa.Column("is_latest", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(
            ["deliverable_id"], ["deliverables.deliverable_id"], name="fk_reviews_deliverables"
        ),
        sa.PrimaryKeyConstraint("review_id", name="pk_reviews"),
        sqlite_with_rowid=False,
    )
    op.create_index("ix_reviews_deliverable", "reviews", ["deliverable_id"])
    op.create_table(
        "packages",
        sa.Column("review_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("package_no", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("sdg", sa.Text(), nullable=False),
        sa.Column("laboratory_key", sa.Text(), nullable=False),
        sa.Column("method_key", sa.Text(), nullable=False),
        sa.Column("method", sa.Text(), nullable=False),
        sa.Column("laboratory", sa.Text()),
        sa.Column("project_id", sa.Text()),
        sa.Column("site_id", sa.Text()),
        sa.Column("version", sa.Text()),
        sa.Column("reported_date", sa.DateTime()),
        sa.Column("result_count", sa.Integer(), nullable=False),
        sa.Column("is_current", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(["review_id"], ["reviews.review_id"], name="fk_packages_reviews"),
        sa.PrimaryKeyConstraint("review_id", "package_no", name="pk_packages"),
        sqlite_with_rowid=False,
    )
    op.create_index("ix_packages_sdg", "packages", ["sdg"])
    op.create_table(
        "rules",
        sa.Column("review_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("rule_no", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("rule", sa.Text(), nullable=False),
        sa.Column("check_name", sa.Text(), nullable=False),
        sa.Column("outcome", sa.Text(), nullable=False),
        sa.Column("criterion", sa.Text(), nullable=False),
        sa.Column("citation", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["review_id"], ["reviews.review_id"], name="fk_rules_reviews"),
        sa.PrimaryKeyConstraint("review_id", "rule_no", name="pk_rules"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "samples",
        sa.Column("review_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("sample_no", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("package_no", sa.Integer(), nullable=False),
        sa.Column("sample_id", sa.Text()),
        sa.Column("lab_sample_id", sa.Text()),
        sa.Column("sample_type", sa.Text()),
        sa.Column("role", sa.Text()),
        sa.Column("parent_sample_id", sa.Text()),
        sa.Column("location_id", sa.Text()),
        sa.Column("matrix", sa.Text()),
        sa.Column("matrix_class", sa.Text()),
        sa.Column("method", sa.Text()),
        sa.Column("criteria", sa.Text()),
        sa.Column("fraction", sa.Text()),
        sa.Column("collected_date", sa.DateTime()),
        sa.Column("received_date", sa.DateTime()),
        sa.Column("temperature", sa.Double()),
        sa.Column("ph", sa.Double()),
        sa.Column("percent_solids", sa.Double()),
        sa.Column("file", sa.Text()),
        sa.Column("line", sa.Integer()),
        sa.ForeignKeyConstraint(
            ["review_id", "package_no"],
            ["packages.review_id", "packages.package_no"],
            name="fk_samples_packages",
        ),
        sa.PrimaryKeyConstraint("review_id", "sample_no", name="pk_samples"),
        sqlite_with_rowid=False,
    )
    op.create_index("ix_samples_package", "samples", ["review_id", "package_no"])
    op.create_index("ix_samples_sample_id", "samples", ["sample_id"])
    op.create_table(
        "analyses",
        sa.Column("review_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("analysis_no", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("sample_no", sa.Integer(), nullable=False),
        sa.Column("analysis_id", sa.Text()),
        sa.Column("analysis_type", sa.Text()),
        sa.Column("instrument", sa.Text()),
        sa.Column("gc_column", sa.Text()),
        sa.Column("basis", sa.Text()),
        sa.Column("total_or_dissolved", sa.Text()),
        sa.Column("preparation_batch", sa.Text()),
        sa.Column("analysis_batch", sa.Text()),
        sa.Column("run_batch", sa.Text()),
        sa.Column("prepared_date", sa.DateTime()),
        sa.Column("analyzed_date", sa.DateTime()),
        sa.Column("dilution_factor", sa.Double()),
        sa.Column("dilution_factor_text", sa.Text()),
        sa.Column("amount", sa.Double()),
        sa.Column("amount_units", sa.Text()),
        sa.Column("line", sa.Integer()),
        sa.ForeignKeyConstraint(
            ["review_id", "sample_no"], ["samples.review_id", "samples.sample_no"], name="fk_analyses_samples"
        ),
        sa.PrimaryKeyConstraint("review_id", "analysis_no", name="pk_analyses"),
        sqlite_with_rowid=False,
    )
    op.create_index("ix_analyses_sample", "analyses", ["review_id", "sample_no"])
    op.create_table(
        "qc_figures",
        sa.Column("review_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("figure_no", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("rule_no", sa.Integer(), nullable=False),
        sa.Column("analysis_no", sa.Integer()),
        sa.Column("check_name", sa.Text(), nullable=False),
        sa.Column("figure", sa.Text(), nullable=False),
        sa.Column("outcome", sa.Text(), nullable=False),
        sa.Column("tags", sa.Text()),
        sa.Column("analyte_id", sa.Text()),
        sa.Column("analyte_name", sa.Text()),
        sa.Column("units", sa.Text()),
        sa.Column("observed", sa.Double()),
        sa.Column("observed_text", sa.Text()),
        sa.Column("limit_low", sa.Text()),
        sa.Column("limit_high", sa.Text()),
        sa.Column("limit_source", sa.Text()),
        sa.Column("line", sa.Integer()),
        sa.ForeignKeyConstraint(
            ["review_id", "analysis_no"],
            ["analyses.review_id", "analyses.analysis_no"],
            name="fk_qc_figures_analyses",
        ),
        sa.ForeignKeyConstraint(
            ["review_id", "rule_no"], ["rules.review_id", "rules.rule_no"], name="fk_qc_figures_rules"
        ),
        sa.PrimaryKeyConstraint("review_id", "figure_no", name="pk_qc_figures"),
        sqlite_with_rowid=False,
    )
    op.create_index("ix_qc_figures_analysis", "qc_figures", ["review_id", "analysis_no"])
    op.create_table(
        "results",
        sa.Column("review_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("result_no", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("analysis_no", sa.Integer(), nullable=False),
        sa.Column("analyte_id", sa.Text()),
        sa.Column("analyte_name", sa.Text()),
        sa.Column("analyte_type", sa.Text()),
        sa.Column("units", sa.Text()),
        sa.Column("lab_result", sa.Double()),
        sa.Column("lab_result_text", sa.Text()),
        sa.Column("detection_limit", sa.Double()),
        sa.Column("detection_limit_text", sa.Text()),
        sa.Column("quantitation_limit", sa.Double()),
        sa.Column("quantitation_limit_text", sa.Text()),
        sa.Column("lab_qualifiers", sa.Text()),
        sa.Column("lab_detected", sa.Boolean()),
        sa.Column("auto_result", sa.Double()),
        sa.Column("auto_result_text", sa.Text()),
        sa.Column("result", sa.Double()),
        sa.Column("result_text", sa.Text()),
        sa.Column("detected", sa.Boolean()),
        sa.Column("auto_qualifier", sa.Text(), nullable=False),
        sa.Column("qualifier", sa.Text(), nullable=False),
        sa.Column("reasons", sa.Text(), nullable=False),
        sa.Column("validation_label", sa.Text(), nullable=False),
        sa.Column("needs_judgment", sa.Boolean(), nullable=False),
        sa.Column("file", sa.Text()),
        sa.Column("line", sa.Integer()),
        sa.ForeignKeyConstraint(
            ["review_id", "analysis_no"],
            ["analyses.review_id", "analyses.analysis_no"],
            name="fk_results_analyses",
        ),
        sa.PrimaryKeyConstraint("review_id", "result_no", name="pk_results"),
        sqlite_with_rowid=False,
    )
    op.create_index("ix_results_analysis", "results", ["review_id", "analysis_no"])
    op.create_index("ix_results_analyte", "results", ["analyte_id"])
    op.create_table(
        "decisions",
        sa.Column("review_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("result_no", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("qualifier", sa.Text(), nullable=False),
        sa.Column("result", sa.Double()),
        sa.Column("result_text", sa.Text()),
        sa.Column("reason", sa.Text()),
        sa.Column("reviewer", sa.Text()),
        sa.ForeignKeyConstraint(
            ["review_id", "result_no"],
            ["results.review_id", "results.result_no"],
            name="fk_decisions_results",
        ),
        sa.PrimaryKeyConstraint("review_id", "result_no", name="pk_decisions"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "findings",
        sa.Column("review_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("figure_no", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("sdg", sa.Text()),
        sa.Column("message", sa.Text()),
        sa.Column("limit_citation", sa.Text()),
        sa.Column("finding_key", sa.Text()),
        sa.Column("defect", sa.Boolean(), nullable=False),
        sa.Column("file", sa.Text()),
        sa.ForeignKeyConstraint(
            ["review_id", "figure_no"],
            ["qc_figures.review_id", "qc_figures.figure_no"],
            name="fk_findings_qc_figures",
        ),
        sa.PrimaryKeyConstraint("review_id", "figure_no", name="pk_findings"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "result_findings",
        sa.Column("review_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("result_no", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("figure_no", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("rule_no", sa.Integer(), nullable=False),
        sa.Column("action", sa.Text(), nullable=False),
        sa.Column("needs_judgment", sa.Boolean(), nullable=False),
        sa.Column("note", sa.Text()),
        sa.ForeignKeyConstraint(
            ["review_id", "figure_no"],
            ["qc_figures.review_id", "qc_figures.figure_no"],
            name="fk_result_findings_qc_figures",
        ),
        sa.ForeignKeyConstraint(
            ["review_id", "result_no"],
            ["results.review_id", "results.result_no"],
            name="fk_result_findings_results",
        ),
        sa.ForeignKeyConstraint(
            ["review_id", "rule_no"], ["rules.review_id", "rules.rule_no"], name="fk_result_findings_rules"
        ),
        sa.PrimaryKeyConstraint("review_id", "result_no", "figure_no", name="pk_result_findings"),
        sqlite_with_rowid=False,
    )
    op.create_index("ix_result_findings_figure", "result_findings", ["review_id", "figure_no"])
    for view in _VIEWS:
        op.execute(view)
