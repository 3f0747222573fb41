"""The record of decisions, questions and reason codes, and superseding sample by sample."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

_VIEWS = {
    "result_history": """
SELECT p.sdg, s.sample_id, s.lab_sample_id, s.sample_type, s.matrix, s.method, a.analysis_id,
  r.analyte_id, r.analyte_name, r.lab_result_text AS lab_result, r.lab_qualifiers,
  r.detection_limit, r.quantitation_limit, r.units, a.dilution_factor, r.result, r.detected,
  r.qualifier, r.auto_qualifier, r.reasons, r.needs_judgment, r.validation_label,
  r.analyte_type, s.fraction, a.total_or_dissolved, s.collected_date, a.analyzed_date,
  d.reviewer, d.reason AS decision_reason,
  r.file || COALESCE(':' || CAST(r.line AS TEXT), '') AS location,
  r.result_text, r.detection_limit_text, r.quantitation_limit_text, a.dilution_factor_text,
  p.laboratory, p.project_id, p.site_id, s.location_id, p.version AS package_version,
  f.name AS deliverable, r.review_id, r.result_no, (p.is_current AND s.is_current) AS is_current,
  r.reason_codes
FROM packages p
JOIN reviews v ON v.review_id = p.review_id
JOIN deliverables f ON f.deliverable_id = v.deliverable_id
JOIN samples s ON s.review_id = p.review_id AND s.package_no = p.package_no
JOIN analyses a ON a.review_id = s.review_id AND a.sample_no = s.sample_no
JOIN results r ON r.review_id = a.review_id AND r.analysis_no = a.analysis_no
LEFT JOIN decisions d ON d.review_id = r.review_id AND d.result_no = r.result_no""",
    "current_results": """SELECT * FROM result_history WHERE is_current""",
    "current_findings": """
SELECT n.sdg, q.check_name AS "check", u.rule, q.outcome,
  CASE WHEN n.is_shared THEN n.sample_id ELSE s.sample_id END AS sample_id,
  CASE WHEN n.is_shared THEN n.method ELSE s.method END AS method,
  CASE WHEN n.is_shared THEN n.analyte_id ELSE q.analyte_id END AS analyte_id,
  q.figure, CASE WHEN n.is_shared THEN NULL ELSE q.observed END AS observed,
  CASE WHEN n.is_shared THEN n.limit_low ELSE q.limit_low END AS limit_low,
  CASE WHEN n.is_shared THEN n.limit_high ELSE q.limit_high END AS limit_high,
  CASE WHEN n.is_shared THEN n.limit_source ELSE q.limit_source END AS limit_source,
  u.citation, n.file || COALESCE(':' || CAST(q.line AS TEXT), '') AS location, n.message,
  CASE WHEN n.is_shared THEN n.analysis_id ELSE a.analysis_id END AS analysis_id,
  CASE WHEN n.is_shared THEN n.analyte_name ELSE q.analyte_name END AS analyte_name,
  CASE WHEN n.is_shared THEN n.units ELSE q.units END AS units,
  n.limit_citation, n.defect, n.finding_key,
  CASE WHEN n.is_shared THEN NULL ELSE q.observed_text END AS observed_text,
  n.review_id, n.figure_no, n.is_note, n.results_concerned
FROM findings n
JOIN qc_figures q ON q.review_id = n.review_id AND q.figure_no = n.figure_no
JOIN rules u ON u.review_id = q.review_id AND u.rule_no = q.rule_no
LEFT JOIN analyses a ON a.review_id = q.review_id AND a.analysis_no = q.analysis_no
LEFT JOIN samples s ON s.review_id = a.review_id AND s.sample_no = a.sample_no
WHERE (COALESCE(s.is_current, TRUE) OR (n.is_shared AND n.sample_id IS NULL)) AND EXISTS (
  SELECT 1 FROM packages p
  WHERE p.review_id = n.review_id AND p.is_current
    AND (s.package_no IS NULL OR p.package_no = s.package_no OR (n.is_shared AND n.method IS NULL))
)""",
    "current_questions": """
SELECT f.name AS deliverable, q.question_key, q.kind, q.topic, q.question, q.status, q.results_at_stake,
  q.evidence, q.meanwhile, q.request, q.answered, q.review_id, q.question_no
FROM questions q
JOIN reviews v ON v.review_id = q.review_id
JOIN deliverables f ON f.deliverable_id = v.deliverable_id
WHERE EXISTS (SELECT 1 FROM packages p WHERE p.review_id = q.review_id AND p.is_current)""",
}


def upgrade() -> None:
    for view in ("current_findings", "current_results", "result_history"):
        op.execute(f"DROP VIEW {view}")
    op.add_column("deliverables", sa.Column("modified", sa.Text()))
    op.add_column("packages", sa.Column("sdg_stated", sa.Boolean()))
    op.add_column("samples", sa.Column("is_current", sa.Boolean()))
    op.add_column("results", sa.Column("reason_codes", sa.Text()))
    op.add_column("findings", sa.Column("is_note", sa.Boolean()))
    op.add_column("findings", sa.Column("results_concerned", sa.Integer()))
    op.add_column("findings", sa.Column("is_shared", sa.Boolean()))
    for name in (
        "sample_id",
        "method",
        "analysis_id",
        "analyte_id",
        "analyte_name",
        "units",
        "limit_low",
        "limit_high",
        "limit_source",
    ):
        op.add_column("findings", sa.Column(name, sa.Text()))
    op.add_column("qc_figures", sa.Column("finding_no", sa.Integer()))
    op.execute("UPDATE findings SET is_note = FALSE, is_shared = FALSE")
    op.execute(
        "UPDATE qc_figures SET finding_no = figure_no WHERE (review_id, figure_no) IN "
        "(SELECT review_id, figure_no FROM findings)"
    )
    # An SDG that is also the file's name may only be standing in for one, so that stays unknown.
    op.execute(
        "UPDATE packages SET sdg_stated = TRUE WHERE sdg <> (SELECT f.name FROM reviews v "
        "JOIN deliverables f ON f.deliverable_id = v.deliverable_id WHERE v.review_id = packages.review_id)"
    )
    op.execute(
        "UPDATE samples SET is_current = (SELECT p.is_current FROM packages p "
        "WHERE p.review_id = samples.review_id AND p.package_no = samples.package_no)"
    )
    op.create_table(
        "questions",
        *(
            sa.Column(name, sa.Integer(), autoincrement=False, nullable=False)
            for name in ("review_id", "question_no")
        ),
        *(
            sa.Column(name, sa.Text(), nullable=False)
            for name in ("question_key", "kind", "topic", "question", "status")
        ),
        sa.Column("results_at_stake", sa.Integer(), nullable=False),
        *(sa.Column(name, sa.Text()) for name in ("evidence", "meanwhile", "request", "answered")),
        sa.ForeignKeyConstraint(["review_id"], ["reviews.review_id"], name="fk_questions_reviews"),
        sa.PrimaryKeyConstraint("review_id", "question_no", name="pk_questions"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "record",
        *(
            sa.Column(name, sa.Text(), nullable=False)
            for name in ("entry_id", "deliverable_sha256", "kind", "says", "reviewer", "reason")
        ),
        *(sa.Column(name, sa.Text()) for name in ("made_at", "withdraws")),
        sa.Column("entry", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("entry_id", name="pk_record"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "choices",
        sa.Column("choice_no", sa.Integer(), autoincrement=False, nullable=False),
        *(sa.Column(name, sa.Integer(), nullable=False) for name in ("winner_id", "loser_id")),
        sa.Column("replaces_all", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("choice_no", name="pk_choices"),
        sqlite_with_rowid=False,
    )
    for name, query in _VIEWS.items():
        op.execute(f"CREATE VIEW {name} AS {query.strip()}")
