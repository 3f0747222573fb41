"""A number that cannot be a measurement judges nothing, and is reported."""

from tests import build
from tests.values.tables import messages, review, row, surrogate, verdicts, with_qc


def test_results_that_cannot_be_detects(tmp_path):
    wrong = [row(f"S{at}", text) for at, text in enumerate(["0", "-99", "-0.4", "-999", "99999"])]
    untyped = [row("UNTYPED", "-3", sample_type_code="ODD"), surrogate("UNTYPED", sample_type_code="ODD")]
    found = review(tmp_path, with_qc(*wrong, *untyped))
    assert set(verdicts(found).values()) == {(None, "?")}
    assert found.results["lab_result"].to_list() == ["0", "-99", "-0.4", "-999", "99999", "-3"]


def test_real_negatives_and_zeros_stay(tmp_path):
    real = {"Radium-226": ("-0.2", "pCi/L"), "ORP": ("-88", "mV"), "Temperature": ("0", "deg C")}
    real |= {"Acidity": ("-40", "mg/L"), "Gravel": ("0", "%"), "Ion balance": ("-2", "%")}
    rows = [
        row("S", value, chemical_name=name, cas_rn=name, result_unit=units, lab_anl_method_name="OWN")
        for name, (value, units) in real.items()
    ]
    found = review(tmp_path, rows)
    assert dict(found.results["analyte_name", "result"].rows()) == {k: float(v) for k, (v, _) in real.items()}
    assert not messages(found, figure="impossible_number")


def test_impossible_qc_figures_qualify_nothing(tmp_path):
    figures = {
        "SWAPPED": (100, 125, 75),
        "MINUS": (100, -99, -99),
        "LOST": (-9999, 70, 130),
        "NEG": (-4, 70, 130),
    }
    figures |= {"FRACTIONS": (0.97, 0.7, 1.3)}
    rows = [surrogate(name, each, low=low, high=high) for name, (each, low, high) in figures.items()]
    found = review(tmp_path, with_qc(*rows, *(row(name, "8") for name in figures)))
    assert set(found.results["qualifier"].fill_null("")) == {""}
    assert len(messages(found, figure="impossible_number")) == len(figures)


def test_sedd_gets_the_same_checks():
    run = build.analysis(build.surrogate(100, 125, 75), build.surrogate(-999, analyte="OTHER"))
    results = [build.result("A", "-88"), build.result("B", "9"), build.result("C", QuantitationLimit="-1")]
    sample = build.sample("S", *results, run, temperature=-999, ph=99, solids=0)
    found = build.review(build.document("volatiles", sample))
    assert dict(found.results["analyte_id", "result"].rows()) == {"A": None, "B": 9, "C": 0.5}
    assert (
        not found.findings.filter(outcome="fail")
        .filter(
            found.findings.filter(outcome="fail")["check"].is_in(
                ["surrogate", "preservation", "percent_solids"]
            )
        )
        .height
    )
    assert found.deliverable.problems["code"].to_list() == ["impossible_number"] * 7


def test_a_problem_that_runs_through_a_file_is_one_finding(tmp_path):
    rows = [row(f"S{at}", "8", quantitation_limit="-88", method_detection_limit="low") for at in range(9)]
    found = review(tmp_path, rows)
    (negative,), (unread,) = (messages(found, figure=code) for code in ("impossible_number", "bad_number"))
    assert "8 more" in negative
    assert "8 more" in unread


def test_a_restored_cas_number_and_a_dilution_are_notes(tmp_path):
    rows = [row("S", "900", "E", dilution_factor="1"), row("S", "1200", "D", dilution_factor="10")]
    found = review(tmp_path, [each | {"cas_rn": "108883"} for each in rows])
    notes = found.findings.filter("is_note")
    assert {"cas_restored", "reportable"} <= set(notes["figure"])
    assert not notes["defect"].any()
    assert found.results["result"].to_list() == [1200]
