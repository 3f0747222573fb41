"""A fault that is planted in a metals or a PFAS deliverable is found on just the results that it governs."""

import pytest

import sedd
from synthetic import deliverable
from synthetic.bracketed.plan import FAULTS
from synthetic.equis import equis_zip
from tests.generator.expected import assert_reviewed_as_expected
from tests.plugins.soak import sweep

CASES = [(method, name) for name, kind in FAULTS.items() for method in kind.usual]
OF_THE_INSTRUMENT = ("identification", "internal_standard", "ccv")


def made_with(method, kind, stage):
    """Three batches, so that any fault has samples that it must not reach."""
    place = CASES.index((method, kind))
    matrix = ("water", "soil")[place % 2]
    return deliverable(method, stage, matrix, samples=5, batch_size=2, seed=place, faults=[kind])


@pytest.mark.parametrize(("method", "kind"), sweep(CASES, every=4))
def test_as_sedd(tmp_path, method, kind):
    made = made_with(method, kind, "2b")
    assert_reviewed_as_expected(made, sedd.review(made.write(tmp_path / "made.xml")))


@pytest.mark.parametrize(
    ("method", "kind"),
    sweep((each for each in CASES if FAULTS[each[1]].check not in OF_THE_INSTRUMENT), every=4),
)
def test_as_equis(tmp_path, method, kind):
    made = made_with(method, kind, "2a")
    (tmp_path / "made.zip").write_bytes(equis_zip(made))
    assert_reviewed_as_expected(made, sedd.review(tmp_path / "made.zip"))
