"""Legal deliverables that leave things unsaid, or say them in an unusual way."""

import polars as pl
import pytest

import sedd
from sedd.engine.association.samples.roles import declared_role, matrix_class
from tests.build import (
    analysis,
    day,
    document,
    findings,
    node,
    qualifiers,
    result,
    review,
    sample,
    shared,
    spike,
    surrogate,
)
from tests.engine.cases import SOUND, batch, blank, both, control, field, matrix_spikes

LEACHED = node("Handling", HandlingType="TCLP", HandledDate=day(1), HandlingBatch="H1")


def low_spikes(parent, **elements):
    return matrix_spikes(parent, both(50, parent=20), **elements)


def verdict(reviewed, name):
    found = qualifiers(reviewed)
    return found[name, "HIT"], found[name, "MISS"]


def outcomes(reviewed, **equal):
    return [each["outcome"] for each in findings(reviewed, **equal)]


@pytest.fixture(scope="module")
def extracts():
    rerun = field(
        "rerun", result("HIT", "20"), result("MISS"), run={"prepared": 1, "analyzed": 2}, CollectedDate=None
    )
    group = {"LabAnalysisID": None, "AnalysisGroupID": "G"}
    averaged = sample(
        "averaged",
        result("HIT", "20", **group),
        result("MISS", **group),
        node("AnalysisGroup", AnalysisGroupID="G", AnalysisType="Average"),
        analysis(batch="averaged", AnalysisGroupID="G"),
        analysis(surrogate(50), name="A2", batch="averaged", AnalysisGroupID="G"),
    )
    filtered = node("Handling", ClientMethodID="Filtration", HandledDate=day(1))
    leachate = sample(
        "leachate",
        LEACHED,
        result("HIT", "20"),
        result("MISS"),
        analysis(batch="leachate"),
        MatrixID="Soil",
        solids=50,
    )
    in_blank = result("HIT", "3", ResultUnits="ug/L"), result("MISS")
    scaled = leachate.replace("leachate", "scaled")
    duplicate_lcs = control("no-rpd-limit", kind="Laboratory_Control_Sample_Duplicate")
    stated = spike("HIT", 100, parent=20, RPD=80, RPDLimitHigh=30)
    half_a_pair = sample("halfMS", stated, kind="Matrix_Spike", OriginalClientSampleID="half")
    diluted_parent = sample(
        "diluted",
        result("HIT", "500", LabAnalysisID="A2"),
        result("MISS"),
        analysis(result("HIT", "200", tag="Analyte", LabQualifiers="E"), batch="diluted"),
        analysis(name="A2", batch="diluted", DilutionFactor=10),
    )

    def twin(parent, *results):
        run = {"batch": parent}
        return field(
            f"{parent}-twin", *results, run=run, kind="Field_Duplicate", OriginalClientSampleID=parent
        )

    return review(
        document(
            "8270E",
            batch("rerun", field("rerun") + rerun, spikes=low_spikes("rerun")),
            batch("unnamed", spikes=low_spikes("unnamed", OriginalClientSampleID=None)),
            batch("averaged", averaged),
            field("unbatched", run={"batch": None, "AnalysisBatch": "B1"}),
            batch("half", spikes=half_a_pair),
            batch("filtered", field("filtered", filtered, result("HIT", "20"), result("MISS"))),
            batch("leachate", leachate, spikes=low_spikes("leachate")),
            batch("scaled", scaled, mb=blank("scaled", *in_blank)),
            blank("none", LEACHED, result("HIT"), result("MISS"), kind="Leachate_Extraction_Blank"),
            batch("no-rpd-limit", lcs=control("no-rpd-limit") + duplicate_lcs),
            batch(
                "diluted",
                diluted_parent + twin("diluted", result("HIT", "480", RPDLimitHigh=30), result("MISS")),
            ),
            batch("lone", field("lone", hit="100") + twin("lone", result("HIT"), result("MISS"))),
            batch(
                "full",
                "".join(field(f"full{n}", run={"batch": "full"}) for n in (*range(20), 0)),
            ),
        )
    )


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("rerun", ("J", "UJ")),  # the spike reaches the record whose results are used
        ("unnamed", ("J", "UJ")),
        ("averaged", ("J-", "UJ")),
        ("filtered", SOUND),  # it is no leachate, so lacks no leachate blank
        ("leachate", ("J", "UJ")),
        ("scaled", SOUND),  # 20 is over 5 times 3: the soil's solids do not enter a leachate's result
        ("no-rpd-limit", SOUND),
        ("diluted", SOUND),  # 480 against the reported 500, and not the over-range 200
        ("lone", SOUND),
        ("unbatched", SOUND),
        ("half", ("J", "U")),
        ("full1", SOUND),  # 20 samples and a rerun are not 21
    ],
)
def test_extracts(extracts, name, expected):
    assert verdict(extracts, name) == expected


def test_a_rerun_without_its_collection_date_is_the_same_sample(extracts):
    assert extracts.results.filter(pl.col("sample_id") == "rerun").height == 2


def test_absent_limits_that_the_guideline_does_not_ask_for_are_not_evaluated(extracts):
    lcs = findings(extracts, check="lcs", figure="rpd")
    assert [(each["outcome"], each["defect"]) for each in lcs] == [("not_evaluated", False)]  # one shared gap
    assert outcomes(extracts, check="blank", sample_id="unbatched") == ["not_evaluated"]
    assert outcomes(extracts, check="duplicate", sample_id="lone-twin") == ["not_evaluated"]


def test_a_field_blank_whose_kind_of_batch_no_sample_has_governs_its_sdg():
    def trip(name, analyte, **links):
        return blank("S", result(analyte, "30"), name=name, kind="Field_Blank", **links)

    own = field("S", result("HIT", "20"), result("MISS", "20"), SamplingBatch="ours")
    reviewed = review(
        document(
            "8260D",
            batch("S", own),
            trip("TB1", "HIT", QCLinkage="ShippingBatch", ShippingBatch="box"),
            trip("TB2", "MISS", QCLinkage="SamplingBatch", SamplingBatch="theirs"),
        )
    )
    assert verdict(reviewed, "S") == ("U", "")
    assert [each["sample_id"] for each in findings(reviewed, figure="association")] == ["TB2"]


def test_an_unfiltered_field_blank_governs_filtrates_unless_it_has_a_filtered_half():
    def rinse(name, analyte, level, basis):
        return blank("S", result(analyte, level), name=name, kind="Field_Blank", run={"ResultBasis": basis})

    own = field("S", result("HIT", "20"), result("MISS", "20"), run={"ResultBasis": "Dissolved"})
    halves = rinse("EB2", "MISS", "30", "Total") + rinse("EB2", "MISS", None, "Dissolved")
    reviewed = review(
        document(
            "6010D", batch("S", own, spikes=matrix_spikes("S")), rinse("EB1", "HIT", "30", "Total"), halves
        )
    )
    assert verdict(reviewed, "S") == ("U", "")


def test_a_pe_sample_is_not_called_apart_from_samples_that_name_no_batch():
    reviewed = review(document("8270E", field("S", run={"batch": None}), field("PE", kind="PT_Sample")))
    assert outcomes(reviewed, check="pe_sample", figure="batch") == ["not_evaluated"]


def test_limits_that_the_format_cannot_hold_are_no_defect():
    spikes = sedd.review(shared("real/egad_L1740406_m60.xls")).findings.filter(
        pl.col("rule").str.ends_with("no_limits"), pl.col("check").is_in(["lcs", "matrix_spike"])
    )
    assert set(spikes["defect"]) == {False}


def test_how_volatiles_were_kept():
    def soil(name, prepared=5, **elements):
        own = field(name, run={"prepared": prepared, "analyzed": 5}, MatrixID="Soil", solids=90, **elements)
        return batch(name, own, matrix="Soil")

    def water(name, **elements):
        return batch(name, field(name, run={"analyzed": 10}, ph=None, **elements))

    expected = {
        "terra": SOUND,
        "late": ("J", "R"),
        "undated": SOUND,
        "thawed": ("J", "R"),
        "ascorbic": ("J", "R"),
        "both": SOUND,
        "no-matrix": ("?", "U?"),
    }
    reviewed = review(
        document(
            "8260D",
            soil("terra", BottleType="Terra Core", Preservative="Methanol"),
            soil("late", BottleType="EnCore"),
            soil("undated", None, BottleType="EnCore"),
            soil("thawed", Preservative="Not frozen"),
            water("ascorbic", Preservative="Ascorbic acid"),
            water("both", Preservative="Ascorbic acid, HCl"),
            water("no-matrix", MatrixID="Other"),
        )
    )
    assert {name: verdict(reviewed, name) for name in expected} == expected
    assert outcomes(reviewed, check="preservation", sample_id="undated") == ["not_evaluated"]


def test_the_general_table():
    def dated(name, date):
        return batch(name, field(name, run={"prepared": None, "AnalyzedDate": date}))

    def recovered(name, recovery):
        wide = spike("HIT", recovery, low=20), spike("MISS", recovery, low=20)
        return batch(name, field(name, run={"prepared": 0, "analyzed": 0}), lcs=control(name, *wide))

    reviewed = review(
        document(
            "7196A",
            dated("same-day", "2026-03-02"),
            dated("next-day", "2026-03-03"),  # 15 to 39 hours, against 24
            recovered("within", 25),
            recovered("under", 19),
        )
    )
    assert [(each["sample_id"], each["outcome"]) for each in findings(reviewed, check="holding_time")] == [
        ("next-day", "not_evaluated")
    ]
    assert (verdict(reviewed, "within"), verdict(reviewed, "under")) == (SOUND, ("J-", "R"))


def test_a_parent_is_sought_in_its_own_sdg_and_among_field_samples():
    def own(sdg):
        return field("S", LabReportingBatch=sdg, LabSampleID=sdg)

    post_spike = sample("S", *both(100, parent=20), kind="Post_Digestion_Spike", LabReportingBatch="B")
    spikes = low_spikes("S", LabReportingBatch="B")
    table = review(document("6010D", post_spike, batch("S", own("A") + own("B"), spikes=spikes))).results
    hits = table.filter(pl.col("analyte_id") == "HIT")
    assert dict(hits.select("sdg", "qualifier").rows()) == {"A": "", "B": "J-"}


@pytest.mark.parametrize(
    ("qc_type", "category", "role"),
    [
        ("Rinse_Blank", "Blank", "field_blank"),
        ("Preparation_Blank", "Blank", "method_blank"),
        ("Matrix_Spike", "Spike_Duplicate", "msd"),
        ("Laboratory_Control_Sample", "Blank_Spike_Duplicate", "lcsd"),
        ("Laboratory_Control_Sample", "Spike", "lcs"),
    ],
)
def test_roles(qc_type, category, role):
    assert pl.DataFrame({"qc_type": qc_type, "qc_category": category}).select(declared_role()).item() == role


@pytest.mark.parametrize(
    ("name", "matrix"),
    [("Soil_Gas", "air"), ("Soil vapor", "air"), ("Soil", "soil"), ("Gas well water", "water")],
)
def test_matrices(name, matrix):
    assert pl.DataFrame({"matrix_id": name, "matrix_medium": ""}).select(matrix_class()).item() == matrix
