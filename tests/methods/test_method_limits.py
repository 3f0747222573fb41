"""Advisory limits, "D" ranges, how often the older methods want their QC, and a user's method over its base."""

import polars as pl
import pytest

from sedd.engine.association.limits import above, below
from sedd.engine.criteria.method_files import shipped
from tests.build import analysis, document, findings, qualifiers, result, review, sample, spike, surrogate
from tests.dioxins.cases import OCDD, OCDF, TCDD, TCDF, congener, field, verdict


def rules(done, **equal):
    return {(each["sample_id"], each["rule"].rpartition(".")[2]) for each in findings(done, **equal)}


def pair(parent, *spikes, **elements):
    kinds = {"MS": "Matrix_Spike", "MSD": "Matrix_Spike_Duplicate"}
    return "".join(
        sample(parent + name, *spikes, kind=kind, OriginalClientSampleID=parent, **elements)
        for name, kind in kinds.items()
    )


def test_wider_than_an_advisory_limit_is_no_defect():
    wide = (surrogate(80, 1, 200, name) for name in ("2-Chlorophenol-d4", "2-Fluorophenol"))
    spikes = pair("S", spike("Pyrene", 80, 1, 200, RPD=0, RPDLimitHigh=90))
    done = review(document("OLM03.2", sample("S", result("Pyrene"), analysis(*wide)), spikes))
    assert [each["analyte_id"] for each in findings(done, figure="limits")] == ["2-Fluorophenol"]


def test_a_range_from_detected_is_a_lower_limit_under_10_percent():
    # Table 6: D-132 and 52-115. The NFG rejects under 10% only where the lower limit is above that.
    names = "4-Nitrophenol", "Pyrene"
    spikes = pair("S", *(spike(name, 0, None, None) for name in names))
    found = qualifiers(review(document("8250A", sample("S", *map(result, names)), spikes)))
    assert [found["S", name].rstrip("?") for name in names] == ["UJ", "R"]


def test_olc_asks_for_one_lcs_in_an_sdg():
    samples = [sample(batch, result("Phenol"), analysis(batch=batch)) for batch in ("P1", "P2")]
    control = sample("LCS", spike("Phenol", 80, 40, 120), kind="Laboratory_Control_Sample")
    assert not rules(review(document("OLC02.1", *samples, control)), check="lcs", figure="frequency")
    lacking = rules(review(document("OLC02.1", *samples)), check="lcs", figure="frequency")
    assert lacking == {("P1", "missing"), ("P2", "missing")}


def test_olm_asks_for_a_spike_at_each_level():
    def soil(name, level):
        return sample(name, result("Pyrene"), MatrixID="Soil", MethodLevel=level)

    spikes = pair("medium", spike("Pyrene", 80, 35, 142), MatrixID="Soil")
    done = review(document("OLM03.2", soil("low", "Low"), soil("medium", "Medium"), spikes))
    assert rules(done, check="matrix_spike", figure="frequency") == {("low", "missing")}


@pytest.mark.parametrize("method", ["OLM03.2", "OLC02.1", "8250A"])
def test_rounding_never_fails_an_ion_that_meets_its_less_than(method):
    limits = {limit.when[0]: limit for limit in shipped(method).limits if limit.figure == "ion_ratio"}
    for ion, side, misses, meets, fails in (
        ("mz68", "high", above, 1.96, 2.0),
        ("mz197", "high", above, 0.96, 1.0),
        ("mz365", "low", below, *((1.04, 1.0) if method == "8250A" else (0.754, 0.75))),
    ):
        text = getattr(limits[ion], side)
        columns = {side: text, f"{side}_value": float(text), f"{side}_places": len(text.partition(".")[2])}
        columns[f"exclusive_{side}"] = limits[ion].exclusive
        frame = pl.DataFrame(
            {"observed": [meets, fails]} | {f"limit_{key}": each for key, each in columns.items()}
        )
        assert frame.select(misses()).to_series().to_list() == [False, True]


def test_a_labeled_compound_of_8290a_keeps_to_its_homologue():
    own = congener(TCDD, "20"), congener(TCDF, "20"), congener(OCDF, "20")
    done = review(document("8290A", field("S", *own, recoveries={TCDF: 35, OCDD: 140})))
    assert [each.rstrip("?") for each in verdict(done, "S", (TCDD, TCDF, OCDF))] == ["", "J", "J"]


def test_a_users_limit_outranks_the_narrower_one_of_its_base():
    project = """
        [[method]]
        name = "8250A"
        based_on = "8250A"
        [[method.limit]]
        check = "surrogate"
        figure = "recovery"
        low = 20
    """
    # Table 8 gives 35 to 114.
    samples = [
        sample(str(each), result("Pyrene", "20"), analysis(surrogate(each, None, None, "Nitrobenzene-d5")))
        for each in (19, 20, 115)
    ]
    done = review(document("8250A", *samples), project)
    assert rules(done, check="surrogate", figure="recovery") == {("19", "low"), ("115", "high")}


def test_required_qc_that_nothing_checks_is_a_warning():
    project = '[[required_qc]]\nrequire = ["matrix_spike", "pem"]'
    (warning,) = findings(
        review(document("8270E", sample("S", result("Pyrene"))), project), figure="project_override"
    )
    assert "pem" in warning["message"]
    assert "matrix_spike" not in warning["message"]
