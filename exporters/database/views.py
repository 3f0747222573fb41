"""The views, in SQL that SQLite and PostgreSQL both take. Any change here needs a migration."""

_RESULT_HISTORY = """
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
LEFT JOIN decisions d ON d.review_id = r.review_id AND d.result_no = r.result_no
"""

# A finding about a whole deliverable is current for as long as any part of that deliverable is.
_CURRENT_FINDINGS = """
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
)
"""

VIEWS = {
    "result_history": _RESULT_HISTORY,
    "current_results": "SELECT * FROM result_history WHERE is_current",
    "current_findings": _CURRENT_FINDINGS,
}
