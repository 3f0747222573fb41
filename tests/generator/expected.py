"""Holding a review against what the generator planted."""


def assert_reviewed_as_expected(made, review):
    rows = review.results.select("sample_id", "analyte_id", "qualifier").iter_rows()
    assert {(sample, cas): qualifier or "" for sample, cas, qualifier in rows} == made.expected_qualifiers()

    # A detect below its limit and a TIC are qualified in any deliverable; the qualifiers above hold those.
    rows = review.findings.select("check", "outcome").iter_rows()
    found = {check for check, outcome in rows if outcome in ("fail", "judgment")} - {"quantitation", "tic"}
    assert found <= {check for fault in made.planted for check in fault.checks}
    assert found >= {fault.checks[0] for fault in made.planted}
