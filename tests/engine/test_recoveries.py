"""The surrogate, matrix spike and LCS tables, on both sides of each boundary."""

import pytest

from tests.build import analysis, document, findings, qualifiers, result, review, spike, surrogate
from tests.engine.cases import ORGANIC, SOUND, batch, blank, both, check, control, field, matrix_spikes

JUDGE = ("?", "U?")
LOW, VERY_LOW, HIGH = ("J-", "UJ"), ("J-", "R"), ("J+", "U")


def with_surrogate(name, recovery, dilution=1, children=(), **elements):
    return batch(
        name,
        field(
            name,
            *children,
            run=analysis(surrogate(recovery, **elements), batch=name, DilutionFactor=dilution),
        ),
    )


def named(build, rows):
    return {f"S{n}": (build(f"S{n}", *given), expected) for n, (*given, expected) in enumerate(rows)}


@pytest.mark.parametrize("fraction", ORGANIC)
def test_surrogates(fraction):
    ecd = fraction in ("pesticides", "aroclors")
    rows = [
        ("9.4", VERY_LOW),
        ("9.5", LOW),
        ("69.4", LOW),
        ("69.5", SOUND),
        ("130.4", SOUND),
        ("130.5", HIGH),
        ("200", HIGH),
        ("201", ("J+", "U?") if ecd else HIGH),
        ("9", 5, VERY_LOW if fraction == "volatiles" else JUDGE),
        ("10", 5, JUDGE if fraction == "semivolatiles" else LOW),
        ("131", 5, HIGH),
    ]
    none = batch("none", field("none", run={"surrogates": False}))
    check(fraction, named(with_surrogate, rows) | {"none": (none, ("J?", "UJ?"))})


@pytest.mark.parametrize(
    ("fraction", "expected"), [("semivolatiles", ("J-?", "UJ?")), ("volatiles", VERY_LOW)]
)
def test_a_surrogate_whose_lower_limit_is_10(fraction, expected):
    check(
        fraction,
        {"A": (with_surrogate("A", 9, low=10), expected), "B": (with_surrogate("B", 10, low=10), SOUND)},
    )


def test_dcb_is_advisory_beside_aroclor_1262():
    def case(name, heavy):
        return with_surrogate(
            name,
            180,
            analyte="2051-24-3",
            children=(result("HIT", "20"), result("MISS"), result("37324-23-5", heavy)),
        )

    check("aroclors", {"A": (case("A", "50"), SOUND), "B": (case("B", None), HIGH)})


def test_a_surrogate_acts_in_its_own_analysis_only():
    dilution = analysis(surrogate(150), name="DL", batch="S", DilutionFactor=5)
    own = field(
        "S",
        result("HIT", "900", LabAnalysisID="DL"),
        result("MISS"),
        dilution,
        run=analysis(surrogate(5), batch="S"),
    )
    check("volatiles", {"S": (batch("S", own), ("J+", "R"))})


def test_a_blanks_surrogate_is_a_finding_and_leaves_its_samples_to_judgment():
    built = batch("S", mb=blank("S").replace("<PercentRecovery>100", "<PercentRecovery>5"))
    check("volatiles", {"S": (built, ("?", "U?"))})
    assert [
        row["sample_id"] for row in findings(review(document("volatiles", built)), check="surrogate")
    ] == ["S-MB"]


def test_a_surrogate_stands_for_its_own_targets():
    def reached(fraction, name, *analytes):
        own = field(
            "S",
            *(result(each, "20") for each in analytes),
            run=analysis(surrogate(50, analyte=name), batch="S"),
        )
        found = qualifiers(review(document(fraction, batch("S", own))))
        return [each for each in analytes if found["S", each].startswith("J-")]

    benzene, toluene, phenol, pyrene = "71-43-2", "108-88-3", "108-95-2", "129-00-0"
    assert reached("volatiles", "Benzene-d6", benzene, toluene) == [benzene]
    assert reached("8260D", "Toluene-d8", benzene, toluene) == [benzene, toluene]
    assert reached("8270E", "2-Fluorophenol", phenol, pyrene) == [phenol]
    assert reached("8270E", "Terphenyl-d14", phenol, pyrene) == [pyrene]


def with_spikes(name, recovery, parent="20", **elements):
    return batch(
        name, field(name, hit=parent), spikes=matrix_spikes(name, both(recovery, float(parent), **elements))
    )


@pytest.mark.parametrize("fraction", ORGANIC)
def test_matrix_spikes(fraction):
    floor = 10 if fraction == "semivolatiles" else 20
    rows = [
        (floor - 0.6, ("J", "R")),
        (floor - 0.5, ("J", "UJ")),
        (69.4, ("J", "UJ")),
        (69.5, SOUND),
        (130.4, SOUND),
        (130.5, ("J", "U")),
        (50, "900", ("J", "UJ")),
    ]
    unlimited = with_spikes("open", 50, low=None, high=None)
    check(fraction, named(with_spikes, rows) | {"open": (unlimited, JUDGE)})


def test_a_semivolatile_spike_whose_lower_limit_is_10_is_not_rejected():
    check("semivolatiles", {"S": (with_spikes("S", 5, low=10), ("J?", "UJ?"))})


@pytest.mark.parametrize("fraction", [*ORGANIC, "general"])
def test_matrix_spike_rpd(fraction):
    def case(name, second):  # 100 against 121 is an RPD of 19.0, and against 122 of 19.8
        spikes = [
            tuple(spike(each, r, RPDLimitHigh="19", OriginalResult="0") for each in ("HIT", "MISS"))
            for r in (100, second)
        ]
        return batch(name, spikes=matrix_spikes(name, *spikes))

    check(
        fraction,
        {"A": (case("A", 121), SOUND), "B": (case("B", 122), ("J", "UJ" if fraction == "general" else "U"))},
    )


def test_a_matrix_spike_acts_on_that_analyte_in_its_parent():
    spikes = matrix_spikes("S", (spike("HIT", 50, parent=20), spike("MISS", 100)))
    check(
        "pesticides",
        {"S": (batch("S", spikes=spikes), ("J", "U")), "T": (field("T", run={"batch": "S"}), SOUND)},
    )


@pytest.mark.parametrize("fraction", [*ORGANIC, "general"])
def test_matrix_spike_frequency_and_source(fraction):
    def judged(*built):
        found = review(document(fraction, *built), project='[[required_qc]]\nrequire = ["matrix_spike"]')
        return qualifiers(found)["S", "HIT"], {
            row["rule"].split(".")[-1] for row in findings(found, check="matrix_spike")
        }

    others = [batch(f"T{n}") for n in range(20)]
    limit = '\n[[limit]]\ncheck = "matrix_spike"\nfigure = "frequency"\nhigh = 20'
    assert judged(batch("S")) == ("?", {"missing"})
    assert judged(batch("S"), matrix_spikes("S"), *others[:19]) == ("", set())
    assert judged(batch("S"), matrix_spikes("elsewhere")) == ("?", {"not_from_field", "none_from_field"})
    crowded = review(
        document(fraction, batch("S"), matrix_spikes("S"), *others),
        '[[required_qc]]\nrequire = ["matrix_spike"]' + limit,
    )
    assert qualifiers(crowded)["T7", "MISS"] == "U?"


def with_lcs(name, recovery, **elements):
    return batch(name, lcs=control(name, *both(recovery, **elements)))


@pytest.mark.parametrize("fraction", ORGANIC)
def test_control_samples(fraction):
    rows = [(69.4, VERY_LOW), (69.5, SOUND), (130.4, SOUND), (130.5, HIGH)]
    one = batch("one", lcs=control("one", spike("HIT", 50), spike("MISS", 100)))
    duplicate = control("pair", *both(125, RPDLimitHigh="20"), kind="Laboratory_Control_Sample_Duplicate")
    cases = {
        "open": (with_lcs("open", 50, low=None, high=None), JUDGE),
        "one": (one, ("J-", "U")),
        "pair": (batch("pair") + duplicate, JUDGE),
    }
    check(fraction, named(with_lcs, rows) | cases)


@pytest.mark.parametrize("fraction", [*ORGANIC, "general"])
def test_a_missing_control_sample_and_too_few(fraction):
    project = '[[required_qc]]\nrequire = ["lcs"]\n[[limit]]\ncheck = "lcs"\nfigure = "frequency"\nhigh = 1'
    check(
        fraction,
        {"A": (batch("A", lcs=""), JUDGE), "B": (batch("B") + field("C", run={"batch": "B"}), JUDGE)},
        project,
    )


def test_the_general_table():
    rows = [(29.4, VERY_LOW), (29.5, LOW), (69.4, LOW), (69.5, SOUND), (130.4, SOUND), (130.5, HIGH)]
    for build in (with_surrogate, with_spikes, with_lcs):
        check("general", named(build, rows))
    check("general", named(with_spikes, [(50, "400", LOW), (50, "401", ("", "UJ"))]))
    duplicate = control("S", *both(125, RPDLimitHigh="20"), kind="Laboratory_Control_Sample_Duplicate")
    check("general", {"S": (batch("S") + duplicate, ("J", "UJ"))})
    check(
        "general",
        {"S": (batch("S", field("S", run={"surrogates": False})), ("J?", "UJ?"))},
        '[[required_qc]]\nrequire = ["surrogate"]',
    )


@pytest.mark.parametrize(
    ("found", "stated", "observed", "defect"),
    [
        ("69", "70", None, False),
        ("69.0", "70", 69, True),
        ("52", "92", 52, True),
        ("69.4", None, 69.4, False),
    ],
)
def test_the_laboratorys_recovery_stands_only_within_rounding(found, stated, observed, defect):
    wrong = result(
        "HIT",
        found,
        AnalyteType="Spike",
        ExpectedResult="100.0",
        PercentRecovery=stated,
        PercentRecoveryLimitLow=70,
    )
    reviewed = review(document("pesticides", batch("S", lcs=control("S", wrong))))
    assert [row["observed"] for row in findings(reviewed, check="lcs", figure="recovery")] == (
        [observed] if observed else []
    )
    assert bool(findings(reviewed, check="recalculation", outcome="fail")) == defect


def test_a_spikes_recovery_is_net_of_its_parent():
    gross = tuple(each.replace("<PercentRecovery>60", "<PercentRecovery>80") for each in both(60, parent=20))
    reviewed = review(document("pesticides", batch("S", spikes=matrix_spikes("S", gross))))
    assert qualifiers(reviewed)["S", "HIT"] == "J"
    assert (
        "100 × (80.00 − 20) / 100.0 = 60"
        in findings(reviewed, check="recalculation", analyte_id="HIT")[0]["message"]
    )


def test_a_mark_that_the_limits_do_not_confirm():
    check("pesticides", {"S": (with_lcs("S", 100, LabQualifiers="*"), JUDGE)})


def test_a_spike_may_be_netted_against_any_reading_of_its_parent():
    undiluted = result("HIT", "10.00", tag="Analyte")
    own = field(
        "S",
        result("HIT", "30.00", LabAnalysisID="DL"),
        analysis(name="DL", batch="S", DilutionFactor=5),
        run=analysis(undiluted, batch="S"),
    )
    for parent, defect in ((10, False), (30, False), (0, True)):
        reviewed = review(
            document(
                "pesticides", batch("S", own, spikes=matrix_spikes("S", (spike("HIT", 100, parent=parent),)))
            )
        )
        assert bool(findings(reviewed, check="recalculation", outcome="fail")) == defect


def test_a_reference_material_is_not_held_to_a_methods_default_limits():
    material = control("S", *both(60, low=None, high=None), kind="Standard_Reference_Material")
    assert qualifiers(review(document("8081B", batch("S"), material)))["S", "MISS"] == "U?"


@pytest.mark.parametrize("omits", [None, "limits"])
def test_a_methods_default_is_no_defect(omits):
    found = review(document("8081B", with_lcs("S", 60, low=None, high=None), SourceOmits=omits))
    assert {(row["outcome"], row["defect"]) for row in findings(found, check="lcs")} == {("fail", False)}
