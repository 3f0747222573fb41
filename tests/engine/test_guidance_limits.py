"""A limit that is only a method's guidance, and the laboratory's marks in place of its limits."""

from dataclasses import replace

from sedd.engine.association import limits
from tests.build import analysis, document, findings, qualifiers, result, review, sample, surrogate
from tests.engine.cases import batch, both, control, field, matrix_spikes

NONE = {"low": None, "high": None}


def with_lcs(name, recovery, **elements):
    return batch(name, lcs=control(name, *both(recovery, **NONE, **elements)))


def with_surrogate(name, recovery, **elements):
    return batch(name, field(name, run=analysis(surrogate(recovery, None, None, **elements), batch=name)))


def pairs(found):
    own = qualifiers(found)
    return {name: (own[name, "HIT"], own[name, "MISS"]) for name, _ in own}


def test_guidance_estimates_for_judgment_and_only_a_printed_floor_rejects():
    cases = [
        *(with_lcs(f"lcs{recovery}", recovery) for recovery in (5, 69, 70, 131)),
        *(with_surrogate(f"sur{recovery}", recovery) for recovery in (9, 10)),
        batch("ms", spikes=matrix_spikes("ms", both(60, parent=20, **NONE))),
        batch("ms_high", spikes=matrix_spikes("ms_high", both(140, parent=20, **NONE))),
        batch("own", lcs=control("own", *both(69))),
    ]
    found = review(document("8081B", *cases))
    assert pairs(found) == {
        "lcs5": ("J-?", "UJ?"),
        "lcs69": ("J-?", "UJ?"),
        "lcs70": ("", "U"),
        "lcs131": ("J+?", "U"),
        "sur9": ("J-", "R"),
        "sur10": ("J-?", "UJ?"),
        "ms": ("J?", "UJ?"),
        "ms_high": ("J?", "U"),
        "own": ("J-", "R"),
    }
    guided = [each for each in findings(found) if ".guidance_" in each["rule"]]
    assert {(each["defect"], each["limit_source"]) for each in guided} == {(False, "method default")}


def test_guidance_for_spikes_and_duplicates_of_any_method(monkeypatch):
    # A project's own limits are agreed to. These stand for a shipped method's.
    offers = limits._offers
    monkeypatch.setattr(
        limits,
        "_offers",
        lambda *asked: [each._replace(limit=replace(each.limit, agreed=False)) for each in offers(*asked)],
    )

    def spikes(name, first, second):
        return batch(name, spikes=matrix_spikes(name, both(first, 20, **NONE), both(second, 20, **NONE)))

    method = """
    [[method]]
    name = "M1"
    fraction = "{}"
    limit = [
        {{ check = "matrix_spike", figure = "recovery", low = 70, high = 130 }},
        {{ check = ["matrix_spike", "duplicate"], figure = "rpd", high = 20 }},
    ]
    """
    twin = sample(
        "dup-D", result("HIT", "60"), analysis(batch="dup"), kind="Duplicate", OriginalClientSampleID="dup"
    )
    cases = spikes("low", 60, 60), spikes("high", 140, 140), spikes("rpd", 75, 125), batch("dup", spikes=twin)
    assert pairs(review(document("M1", *cases), method.format("general"))) == {
        "low": ("J-?", "UJ?"),
        "high": ("J+?", "U"),
        "rpd": ("J?", "UJ?"),
        "dup": ("J?", "U"),
    }
    assert pairs(review(document("M1", cases[2]), method.format("pesticides"))) == {"rpd": ("J?", "U")}


def test_marks_stand_in_for_the_limits_that_a_laboratory_does_not_give():
    cases = [
        with_lcs("marked", 49, LabQualifiers="*"),
        with_lcs("unmarked", 55),
        with_lcs("marked_inside", 75, LabQualifiers="*"),
        with_surrogate("floor", 9),
    ]
    found = review(document("8081B", *cases))
    assert pairs(found) == {
        "marked": ("J-", "R"),
        "unmarked": ("", "U"),
        "marked_inside": ("J-", "R"),
        "floor": ("J-", "R"),
    }
    assert {each["outcome"] for each in findings(found, observed=55, check="lcs")} == {"waived"}


def test_with_no_guidance_a_marked_figure_fails_and_the_rest_is_no_pass():
    found = review(document("XYZ", with_lcs("marked", 150, LabQualifiers="*"), with_lcs("other", 150)))
    assert pairs(found) == {"marked": ("J+", "U"), "other": ("", "U")}
    assert findings(found, check="lcs", rule="common.any.unmarked_no_limits", outcome="not_evaluated")


def test_the_projects_own_floor_rejects_only_under_a_limit_that_someone_set():
    cases = with_lcs("guided", 25), batch("own", lcs=control("own", *both(25)))
    found = review(document("6020B", *cases))
    assert pairs(found) == {"guided": ("J-?", "UJ?"), "own": ("J-", "R")}
    guided = [
        each for each in findings(found, check="lcs", figure="recovery") if "guided" in each["sample_id"]
    ]
    assert {each["defect"] for each in guided} == {False}
    marked = batch("marked", lcs=control("marked", *both(25, **NONE, LabQualifiers="*")))
    assert pairs(review(document("6020B", marked))) == {"marked": ("J-", "R")}


def test_advisory_and_exclusive_hold_for_the_side_that_their_limit_gives():
    """The laboratory's limits are 70 to 130%."""
    cases = [batch(f"at{each}", lcs=control(f"at{each}", *both(each))) for each in (60, 80, 130, 131)]
    project = '[[limit]]\ncheck = "lcs"\nfigure = "recovery"\nlow = 80\n{} = true'
    above = {"at130": ("", "U"), "at131": ("J+", "U")}
    advised = review(document("6020B", *cases), project.format("advisory"))
    assert pairs(advised) == {"at60": ("", "U"), "at80": ("", "U")} | above
    excluded = review(document("6020B", *cases), project.format("exclusive"))
    assert pairs(excluded) == {"at60": ("J-", "UJ"), "at80": ("J-", "UJ")} | above
