"""One fault in a clean deliverable is found, alone, on just the results that it governs."""

import os
from dataclasses import replace
from functools import partial

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sedd
from synthetic import FAULTS, NotPlantable, Order, build
from tests.generator.expected import assert_reviewed_as_expected
from tests.plugins.soak import sweep

EXAMPLES = int(os.environ.get("FAULT_EXAMPLES", "8"))
SETUPS = [
    *(
        (method, "water")
        for method in ("8260D", "VOA_Trace", "8270E", "SVOA", "SVOA_SIM", "8081B", "Aroclor")
    ),
    *((method, "soil") for method in ("VOA_Low_Med", "8270E", "8270E-SIM", "Pest", "8082A")),
    ("8260D", "medium_soil"),
    ("8270E", "leachate"),
    ("8082A", "wipe"),
]


def judged(review):
    results = review.results.select("sample_id", "analyte_id", "result", "qualifier", "needs_judgment")
    findings = review.findings.select("check", "rule", "outcome", "sample_id", "analyte_id", "observed")
    return sorted(map(repr, results.rows())), sorted(map(repr, findings.rows()))


def with_fault(kind, order, setups):
    """The first of these setups that has a place for the fault."""
    for method, matrix in setups:
        for attempt in (order, replace(order, stage="3", dilutions=False)):
            try:
                return build(replace(attempt, method=method, matrix=matrix, faults=[kind]))
            except NotPlantable:
                continue
    raise AssertionError(f"{kind} fits nowhere")


# Two batches, so that a fault has samples that it must not reach.
SMALL = Order(samples=4, batch_size=2, analytes=8, field_qc=True)
orders = st.builds(
    partial(replace, SMALL),
    stage=st.sampled_from(["3", "2b", "2a"]),
    seed=st.integers(0, 10_000),
    dilutions=st.booleans(),
)


@pytest.mark.parametrize(("place", "kind"), sweep(enumerate(FAULTS), every=4), ids=list(FAULTS))
def test_every_fault_in_the_catalogue_is_found(tmp_path, place, kind):
    turn = place % len(SETUPS)
    made = with_fault(kind, replace(SMALL, seed=place), SETUPS[turn:] + SETUPS[:turn])
    assert_reviewed_as_expected(made, sedd.review(made.write(tmp_path / "made.xml")))


@pytest.mark.soak
@settings(max_examples=EXAMPLES, derandomize=True, deadline=None, database=None)
@given(kind=st.sampled_from(list(FAULTS)), order=orders, setups=st.permutations(SETUPS))
def test_any_fault_is_found_anywhere_and_in_any_order_of_nodes(tmp_path_factory, kind, order, setups):
    made, path = with_fault(kind, order, setups), tmp_path_factory.mktemp(kind) / "made.xml"
    review = sedd.review(made.write(path))
    assert_reviewed_as_expected(made, review)
    made.shuffle(order.seed)
    assert judged(sedd.review(made.write(path))) == judged(review)
