"""Targets, samples and limits: what was asked for against what came."""

from sedd.engine.judging.action_levels import action_level_concerns
from tests.build import analysis, document, findings, result, review, sample


def found(done, figure):
    rows = findings(done, check="completeness", figure=figure)
    return {(each["sample_id"], each["analyte_id"]): each["rule"].rpartition(".")[2] for each in rows}


def test_a_contracts_target_list_is_matched_by_cas_number_or_any_name():
    reported = [
        result("108-95-2"),
        result("X1", AnalyteName="Bis(2-chloroisopropyl)ether"),
        result("Carbazole"),
    ]
    targets = found(review(document("OLC02.1", sample("S1", *reported))), "target")
    assert targets.pop(("S1", "Carbazole")) == "extra_target"
    assert (len(targets), set(targets.values())) == (59 - 2, {"missing_target"})
    assert ("S1", "129-00-0") in targets


def test_with_no_list_a_target_is_missed_only_beside_other_samples():
    samples = [sample("S1", result("A"), result("B"), result("C")), sample("S2", result("A"), result("B"))]
    done = review(document("8260D", *samples, sample("S3", result("A"))))
    assert found(done, "target") == {("S1", None): "not_evaluated", ("S3", "B"): "uneven_targets"}


def test_a_project_lists_targets_and_samples():
    project = """
        [[target_list]]
        method = "SW-846 8260"
        analytes = ["Dichloromethane", "Benzene"]
        [[expected_samples]]
        samples = ["s1", "S9"]
    """
    whole = sample("S2", result("75-09-2"), result("71-43-2"))
    done = review(document("8260D", sample("S1", result("75-09-2"), result("Toluene")), whole), project)
    assert found(done, "target") == {("S1", "71-43-2"): "missing_target", ("S1", "Toluene"): "extra_target"}
    assert found(done, "sample") == {(None, None): "missing_sample", ("S2", None): "extra_sample"}
    assert "S9 is missing" in findings(done, rule="common.completeness.missing_sample")[0]["message"]


def test_a_crql_may_be_raised_only_by_dilution_solids_and_sample_size():
    def soil(name, ql, solids=80, amount="30 g", dilution=1, units="ug/kg", **elements):
        phenol = result("Phenol", QuantitationLimit=ql, DetectionLimit="0.01", ResultUnits=units)
        own = analysis(amount=amount, DilutionFactor=dilution)
        return sample(name, phenol, own, solids=solids, MatrixID="Soil", **elements)

    done = review(
        document(
            "OLM03.2",
            soil("wet", 410),  # 330 / 0.80 = 412.5
            soil("too high", 450),
            soil("small and diluted", 4100, amount="15 g", dilution=5),
            soil("medium", 13000, amount="1 g", MethodLevel="Medium"),
            soil("other units", "0.45", units="mg/kg"),
            soil("no solids", 410, solids=None),
        )
    )
    assert found(done, "quantitation_limit") == {
        ("too high", "Phenol"): "ql_above",
        ("other units", "Phenol"): "ql_above",
        ("no solids", "Phenol"): "not_evaluated",
    }


def test_8250a_estimates_its_limits_as_guidance():
    samples = [sample(f"S{ql}", result("Phenol", QuantitationLimit=ql)) for ql in (15, 16)]  # 1.5 x 10
    assert found(review(document("8250A", *samples)), "quantitation_limit") == {("S16", "Phenol"): "advisory"}


def test_a_projects_quantitation_limit_and_the_detection_limit():
    project = "[[quantitation_limit]]\nunits = 'mg/L'\nby_analyte = { A = 0.0050, B = 0.0010 }"
    diluted = sample("S2", result("A", QuantitationLimit=50), analysis(DilutionFactor=10))
    done = review(
        document("8260D", sample("S1", result("A", DetectionLimit=5), result("B")), diluted), project
    )
    assert found(done, "quantitation_limit") == {("S1", "B"): "ql_above", ("S2", "A"): "ql_raised"}
    assert found(done, "detection_limit") == {("S1", "A"): "dl_not_below_ql"}


def test_action_levels_pick_out_high_limits_and_qualified_results_near_them():
    results = {"above": None, "at": None, "near": "3", "far": "3", "sound": "6"}
    project = """
        [[action_level]]
        name = "MCL"
        units = "mg/L"
        by_analyte = { above = 0.0049, at = 0.005, near = 0.006, far = 0.0061, sound = 0.006 }
        [[action_level]]
        units = "mg/kg"
        value = 0.001
    """
    blank = sample("MB", *map(result, results), kind="Method_Blank")
    done = review(
        document("8260D", sample("S1", *(result(*each) for each in results.items())), blank), project
    )
    assert action_level_concerns(done._trail).select("analyte_id", "level_name", "concern").rows() == [
        ("above", "MCL", "limit_above"),
        ("near", "MCL", "qualified_near"),
    ]
