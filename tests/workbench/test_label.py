import pytest

from tests.build import analysis, document, result, review, sample
from tests.reports.pages import qc


@pytest.mark.parametrize(("has_qc", "label"), [(True, "S2AVE"), (False, "S1VE")])
def test_a_result_that_owes_no_qc_does_not_lower_the_label(has_qc, label):
    def alone(name, *results, **elements):
        return sample(name, analysis(surrogates=False, batch=name, **elements), *results, **elements)

    ph = alone("T", result("pH", "7.1", ResultUnits="SU"), ClientMethodID="9040C")
    found = review(
        document(
            "LAB-GEN",
            alone("P1", result("Pyrene", 30)),
            ph,
            *qc("Pyrene") * has_qc,
            stage="2a" if has_qc else "1",
        )
    )
    assert found.validation_label == label
