"""Part of the QC is not the QC, and a result answers to every analysis that it rests on."""

from tests.build import (
    analysis,
    document,
    findings,
    node,
    qualifiers,
    result,
    review,
    sample,
    spike,
    surrogate,
)
from tests.engine.cases import batch, blank, both, control, field, matrix_spikes

ACID, NEUTRAL = ("2-Fluorophenol", "Phenol-d5"), ("Nitrobenzene-d5",)


def extract(name, spiked, targets=("Phenol", "Pyrene"), **elements):
    own = analysis(*(surrogate(100, analyte=each) for each in spiked), **elements)
    return sample(name, *map(result, targets), own)


def test_a_surrogate_that_like_analyses_have_is_missed_by_its_own_targets():
    found = review(
        document(
            "8270E",
            *(extract(name, ACID + NEUTRAL) for name in ("A", "B", "C", "D")),
            extract("no acids", NEUTRAL),
            extract("one acid", ACID[:1] + NEUTRAL),
            extract("PAHs only", NEUTRAL, ["Pyrene"]),
            extract("diluted", NEUTRAL, DilutionFactor=50),
        )
    )
    own = {key: value.rstrip("?") for key, value in qualifiers(found).items()}
    assert {key for key, value in own.items() if value == "UJ"} == {
        ("no acids", "Phenol"),
        ("one acid", "Phenol"),
    }
    assert not findings(found, check="surrogate", sample_id="PAHs only")
    assert findings(found, check="surrogate", figure="presence", outcome="not_evaluated")


def test_a_target_with_no_surrogate_of_its_kind_in_any_analysis():
    own = qualifiers(review(document("8270E", extract("A", NEUTRAL))))
    assert own["A", "Phenol"] == "UJ?"
    assert own["A", "Pyrene"].rstrip("?") == "U"


def test_the_second_columns_surrogates_count():
    columns = analysis(batch="S", Column="1") + analysis(surrogate(5), name="A2", batch="S", Column="2")
    own = qualifiers(review(document("8081B", batch("S", field("S", run=columns)))))
    assert (own["S", "HIT"].rstrip("?"), own["S", "MISS"]) == ("J-", "R")


def test_a_method_blanks_own_surrogates_put_its_batch_in_doubt():
    def case(name, recovery):
        own = analysis(surrogate(recovery), batch=name)
        return batch(name, mb=sample(f"{name}-MB", result("HIT"), result("MISS"), own, kind="Method_Blank"))

    own = qualifiers(review(document("8270E", case("lost", 2), case("low", 50), case("high", 150))))
    assert [own[name, each] for name in ("lost", "low", "high") for each in ("HIT", "MISS")] == [
        *("?", "U?", "?", "U", "", "U")
    ]


def test_aroclors_1016_and_1260_stand_for_those_that_were_not_spiked():
    names = [f"Aroclor-{number}" for number in (1016, 1242, 1254, 1260, 1268)]
    own = field("S", *(result(name, "20" if "1254" in name else None) for name in names))
    spikes = spike(names[0], 5), spike(names[3], 5), spike(names[4], 100)
    found = review(
        document("8082A", batch("S", own, mb=blank("S", *map(result, names)), lcs=control("S", *spikes)))
    )
    assert [qualifiers(found)["S", name].rstrip("?") for name in names] == ["R", "R", "J-", "R", "U"]
    assert not findings(found, check="lcs", figure="coverage")


def test_aroclors_1016_and_1260_do_not_stand_for_a_congener():
    names = ["Aroclor-1016", "Aroclor-1254", "PCB-153"]
    own = field("S", *map(result, names))
    lcs = control("S", spike(names[0], 5))
    found = review(document("8082A", batch("S", own, mb=blank("S", *map(result, names)), lcs=lcs)))
    assert [qualifiers(found)["S", name].rstrip("?") for name in names] == ["R", "R", "U"]
    assert [each["analyte_id"] for each in findings(found, check="lcs", figure="coverage")] == ["PCB-153"]


def test_an_analyte_that_a_blank_or_a_spike_lacks_is_said():
    for check, case in {
        "blank": batch("S", mb=blank("S", result("HIT"))),
        "lcs": batch("S", lcs=control("S", spike("HIT", 100))),
        "matrix_spike": batch("S", spikes=matrix_spikes("S", both(100, parent=20)[:1])),
    }.items():
        said = findings(review(document("8270E", case)), figure="coverage")
        assert {(each["check"], each["outcome"]) for each in said} == {(check, "not_evaluated")}


def test_each_member_of_a_group_answers_to_its_own_blank():
    members = analysis(batch="P1", AnalysisGroupID="G") + analysis(name="A2", batch="P2", AnalysisGroupID="G")
    combined = result("HIT", "3", LabAnalysisID=None, AnalysisGroupID="G")
    own = sample("S", combined, members, node("AnalysisGroup", AnalysisGroupID="G"))
    blanks = blank("P1", result("HIT")) + blank("P2", result("HIT", "2"))
    assert qualifiers(review(document("8270E", own, blanks)))["S", "HIT"].rstrip("?") == "U"


def test_of_repeated_analyses_the_sound_one_is_reported():
    def repeated(name, *recoveries, value=None, **later):
        parts = [
            (
                result("MISS", **{"LabAnalysisID": f"A{turn}"} | (later if turn else {"value": value})),
                analysis(surrogate(recovery), name=f"A{turn}", batch=name, analyzed=3 + turn),
            )
            for turn, recovery in enumerate(recoveries)
        ]
        return batch(name, sample(name, *(part for pair in parts for part in pair)))

    cases = {
        "passes": (repeated("passes", 3, 100), "A1", "U"),
        "third": (repeated("third", 3, 50, 100), "A2", "U"),
        "less bad": (repeated("less bad", 3, 50), "A1", "UJ"),
        "no better": (repeated("no better", 50, 50), "A0", "UJ"),
        "sound": (repeated("sound", 100, 3), "A0", "U"),
        "hidden": (repeated("hidden", 50, 100, value="20", QuantitationLimit="500"), "A0", "J-"),
    }
    found = review(document("8270E", *(case for case, _, _ in cases.values()))).results
    assert {name: rest for name, *rest in found.select("sample_id", "analysis_id", "qualifier").rows()} == {
        name: rest for name, (_, *rest) in cases.items()
    }


def test_a_blank_far_under_its_samples_is_no_defect_where_the_method_says_so():
    def case(name, hit):
        return batch(name, field(name, hit=hit), mb=blank(name, result("HIT", "6"), result("MISS")))

    found = review(document("8270E", case("far", "60"), case("near", "59")))
    said = findings(found, check="blank", figure="concentration")
    assert {each["sample_id"]: each["defect"] for each in said} == {"far-MB": False, "near-MB": True}


def test_no_matrix_spike_is_owed_for_a_rinse_blank_typed_as_a_sample():
    def missing(name):
        return findings(review(document("pesticides", batch(name))), check="matrix_spike", figure="frequency")

    assert missing("MW-1")
    assert not missing("RINSE")


def test_a_warm_sample_with_no_receipt_date_is_left_to_judgment_by_any_method():
    own = field("S", temperature=15, LabReceiptDate=None)
    found = qualifiers(review(document("E350.1", batch("S", own))))
    assert (found["S", "HIT"], found["S", "MISS"]) == ("?", "U?")
