"""What each entry of a project file does to a review, and to what it does nothing."""

import pytest

from sedd.engine.criteria.method_files import shipped
from sedd.engine.criteria.project_methods import closeness
from sedd.engine.criteria.recognise import recognise
from tests.build import analysis, document, findings, qualifiers, result, review, sample, spike, surrogate


def limit(low, *scope):
    return "\n".join(["[[limit]]", "check = 'lcs'", "figure = 'recovery'", f"low = {low}", *scope, ""])


def warnings(done):
    return [each["message"] for each in findings(done, figure="project_override")]


def test_the_most_specific_limit_wins_in_any_order():
    entries = [
        limit(61),
        limit(62, "method = 'volatiles'"),
        limit(63, "method = 'EPA 8260B'"),
        limit(64, "matrix = 'Soil/Sediment'", "method = '8260D'"),
        limit(65, "analyte = 'benzene'"),
        limit(66, "method = 'EPA 300.1'"),
    ]
    cases = [
        ("8260D", "Water"),
        ("8260D", "Soil"),
        ("SFAM01.1 VOA", "Water"),
        ("E300.1", "Water"),
        ("E350.3", "Water"),
    ]
    controls = [
        sample(f"L{at}", spike("A", 50), spike("71-43-2", 50), kind="Laboratory_Control_Sample", **about)
        for at, about in enumerate({"ClientMethodID": method, "MatrixID": matrix} for method, matrix in cases)
    ]
    for order in (entries, entries[::-1]):
        done = review(document("8260D", sample("S1", result("A")), *controls), "".join(order))
        failed = findings(done, check="lcs", figure="recovery")
        lows = {(each["sample_id"], each["analyte_id"]): each["limit_low"] for each in failed}
        assert [lows[f"L{at}", "A"] for at in range(5)] == [63, 64, 62, 66, 61]
        assert {lows[f"L{at}", "71-43-2"] for at in range(5)} == {65}
        assert {each["limit_high"] for each in failed} == {130}
        assert warnings(done) == []


@pytest.mark.parametrize(
    ("spelling", "delivered", "means"),
    [
        ("8270", "8270D-SIM", True),
        ("8270E-SIM", "8270DSIM", True),
        ("8270E-SIM", "8270E", False),
        ("8260D", "SW8260C", True),
        ("8260D", "8270E", False),
        ("SVOCs", "OLM03.2", True),
        ("SFAM01.1", "SOM02.4 Pest", True),
        ("SFAM01.1 VOA_Trace", "SFAM01.1 VOA_Low_Med", False),
        ("300.0", "E300.0", True),
        ("E300.0", "E300.1", False),
    ],
)
def test_a_project_may_spell_a_method_in_any_way(spelling, delivered, means):
    match = recognise(delivered, ())
    assert bool(closeness(spelling, delivered, shipped(match.method), match)) == means


def test_a_holding_time_for_sediment_passes_over_soil():
    project = "[[holding_time]]\nmatrix = 'sediment'\nstep = 'to extraction'\ndays = 365"
    samples = [
        sample(f"{matrix} {days}", result("A"), analysis(prepared=days, analyzed=days), MatrixID=matrix)
        for matrix, days in (("Sediment", 365), ("Sediment", 366), ("Solid", 20), ("Soil", 20), ("Water", 20))
    ]
    late = findings(review(document("8270E", *samples), project), check="holding_time", outcome="fail")
    assert {each["sample_id"]: each["limit_high"] for each in late} == {
        "Sediment 366": 365,
        "Soil 20": 14,
        "Water 20": 7,
    }


def test_field_qc_is_named_by_list_or_pattern():
    project = """
        [[field_duplicate]]
        sample = "*-dup"
        parent = "*"
        [[field_blank]]
        sample = "EB-*"
        governs = ["W1", "W7"]
        [[limit]]
        check = "duplicate"
        figure = "rpd"
        when = "field"
        high = 30
    """
    values = {"W1": "3", "W2": "3", "W3": "100", "W3-DUP": "50", "EB-1": "2"}
    samples = [sample(name, result("A", value)) for name, value in values.items()]
    done = review(document("8260D", *samples, sample("MB", result("A"), kind="Method_Blank")), project)
    assert [qualifiers(done)[name, "A"].rstrip("?") for name in ("W1", "W2")] == ["U", "J"]
    assert [(each["sample_id"], round(each["observed"])) for each in findings(done, figure="rpd")] == [
        ("W3-DUP", 67)
    ]
    assert warnings(done) == [
        "project.toml, line 5, [[field_blank]]: matched nothing in this deliverable: W7."
    ]


def test_aliases_associations_required_qc_and_choices():
    project = """
        [method_aliases]
        "LAB-*" = "8260D"
        [analyte_aliases]
        S8 = "toluene-d8"
        [[association]]
        kind = "surrogate"
        standard = "2037-26-5"
        targets = "Toluene"
        [[association]]
        kind = "surrogate"
        standard = "SUR"
        all_others = true
        [[required_qc]]
        require = "matrix spike"
        waive = ["lcs", "method_blank"]
        [[choice]]
        rule = "*.matrix_spike.missing"
        detect = "none"
        [[choice]]
        rule = "volatiles.surrogate.high"
        detect = "r"
    """
    standards = analysis(surrogate(150, analyte="S8"), surrogate(100))
    done = review(
        document("LAB-9", sample("S1", result("Toluene", "9"), result("Benzene", "9"), standards)), project
    )
    assert qualifiers(done) == {("S1", "Toluene"): "R", ("S1", "Benzene"): ""}
    assert [each["check"] for each in findings(done, figure="frequency")] == ["matrix_spike"]
    assert warnings(done) == []


def test_a_method_of_the_users_builds_on_a_shipped_one():
    project = """
        [[method]]
        name = "524.2"
        based_on = "8260D"
        requires = []
        options = ["fixed_targets"]
        targets = [{ name = "A" }, { name = "B" }]
        [[method.limit]]
        check = "surrogate"
        figure = "recovery"
        low = 80
        fixed = true
    """
    done = review(
        document("EPA 524.2", sample("S1", result("A", "9"), analysis(surrogate(75), analyzed=15))), project
    )
    assert {each["rule"] for each in findings(done, outcome="fail")} == {
        "volatiles.surrogate.low",
        "common.any.wider_limits",
        "volatiles.holding_time.late_preserved",
        "common.completeness.missing_target",
    }


def test_each_override_that_matched_nothing_is_a_warning():
    project = (
        limit(1, "analytes = ['A', 'Benzine']") + limit(2, "method = '8207E'") + limit(3, "method = '8082'")
    )
    control = sample("L", spike("A", 100), kind="Laboratory_Control_Sample")
    assert warnings(review(document("8260D", sample("S1", result("A")), control), project)) == [
        "project.toml, line 1, [[limit]]: matched nothing in this deliverable: lcs recovery of Benzine.",
        "project.toml, line 6: matched nothing in this deliverable: the method 8207E; the method 8082.",
    ]
