"""What a result measures, and the holding time, preservation and QC that follow from it."""

import polars as pl

from sedd.engine.criteria.fractions import ACTIONS
from sedd.engine.criteria.parameters import parameter_of
from tests.build import analysis, day, document, findings, node, qualifiers, result, review, sample

NAMES = {
    "nitrate": ["Nitrate as N", "NITROGEN, NITRATE (AS N)", "Nitrate-N", "Nitrate (NO3-N)", "NO3N", "14797-55-8"],
    "nitrite": ["Nitrite (as N)", "Nitrogen, Nitrite", "Nitrite Nitrogen", "NO2"],
    "nitrate_nitrite": ["Nitrate+Nitrite as N", "Total Nitrate/Nitrite-N", "NO3NO2N", "Nitrogen, Nitrate-Nitrite"],
    "orthophosphate": ["Ortho Phosphorus", "Phosphorus, Orthophosphate (as P)", "Soluble Reactive Phosphorus"],
    "phosphorus": ["Phosphorus, Total (as P)", "Total Phosphate", "Phosphate, Total as P"],
    "solids": ["TSS", "Residue, Non-Filterable (TSS)", "Solids, Total Dissolved", "Percent Solids", "Volatile Solids"],
    "hexavalent_chromium": ["Chromium (VI)", "Hexavalent Chromium", "Chromium, Hexavalent", "Cr6+", "Cr(VI)"],
    "chromium": ["Chromium, Total Recoverable", "Chromium (Cr)", "Cr"],
    "arsenic": ["As", "Dissolved Arsenic"],
    "bod": ["BOD5", "Carbonaceous Biochemical Oxygen Demand", "BOD, 5 day"],
    "nitrogen": ["Nitrogen, Total", "Total Nitrogen (TKN + NOx)"],
    "kjeldahl_nitrogen": ["Nitrogen, Total Kjeldahl"],
    "organic_carbon": ["Carbon, Total Organic", "TOC Result 1", "Dissolved Organic Carbon - Quad"],
    "hardness": ["Hardness as calcium carbonate", "Hardness (2340B)"],
    "oxygen": ["Dissolved Oxygen"],
    "grain_size": ["% Coarse Sand", "Sieve No. 4 (4.75mm)", "Clay"],
    None: ["Methylene chloride", "Endosulfan sulfate", "Carbon disulfide", "Phenol", "Lead-210", "Tributyltin", "B"],
}  # fmt: skip


def test_a_parameter_is_known_as_laboratories_name_it():
    found = {name: (own := parameter_of(name)) and own.name for names in NAMES.values() for name in names}
    assert found == {name: parameter for parameter, names in NAMES.items() for name in names}


def test_the_name_outranks_a_cas_number_that_several_forms_share():
    assert parameter_of("Orthophosphate", "7723-14-0").name == "orthophosphate"
    assert parameter_of("Fósforo", "7723-14-0").name == "phosphorus"


def test_the_other_organics_borrow_every_general_table():
    general, organics = (
        {path.name for path in (ACTIONS / name).iterdir()} for name in ("general", "organics")
    )
    assert general == organics


def held(name, method, analytes, hours, *, prepared=None, value=None, **about):
    run = analysis(prepared=prepared, analyzed=None, AnalyzedDate=day(0, hours), surrogates=method == "624.1")
    return sample(name, *(result(each, value) for each in analytes), run, ClientMethodID=method, **about)


def verdicts(done):
    return {key: qualifier.rstrip("?") for key, qualifier in qualifiers(done).items()}


def test_holding_time_goes_by_analyte():
    anions = ["Nitrate as N", "Chloride"]
    cases = {
        ("300.0", 48): (anions, ["U", "U"]),
        ("300.0", 49): (anions, ["UJ", "U"]),
        ("300.0", 97): (anions, ["R", "U"]),
        ("300.0", 29 * 24): (anions, ["R", "UJ"]),
        ("9056A", 49): (["Phosphate", "Sulfate"], ["UJ", "U"]),
        ("353.2", 72): (["Nitrite", "Nitrate+Nitrite"], ["UJ", "U"]),
        ("365.1", 72): (["Orthophosphate", "Total phosphorus"], ["UJ", "U"]),
        ("200.8", 29 * 24): (["Mercury", "Lead"], ["UJ", "U"]),
        ("1631E", 90 * 24): (["Mercury"], ["U"]),
        ("624.1", 4 * 24): (["Acrolein", "Benzene"], ["UJ", "U"]),
        ("8015C", 15 * 24): (["Gasoline Range Organics", "Diesel Range Organics"], ["UJ", "U"]),
        ("SM 2540 D", 7 * 24): (["TSS"], ["U"]),
        ("SM 2540 D", 8 * 24): (["TSS"], ["UJ"]),
        ("OWN-1", 15 * 24): (["Alkalinity", "Ammonia", "Zinc", "Widget"], ["UJ", "U", "U", "U"]),
        ("OWN-2", 181 * 24): (["Zinc", "Copper", "Widget"], ["UJ", "UJ", "U"]),
    }
    samples = [held(f"{method} {hours}", method, own, hours) for (method, hours), (own, _) in cases.items()]
    samples += [
        held("BOD", "SM5210B", ["BOD"], 6 * 24, prepared=1),
        held("pH", "SM4500-H B", ["pH"], 30, value="7.1"),
        held("field pH", "Field", ["pH"], 30, value="7.1"),
        held("no acid", "624.1", ["Benzene", "Chloroform"], 8 * 24, ph=7),
        held("no time", "300.0", ["Nitrate"], 100, CollectedDate=day(0)[:10]),
        held("no date", "300.0", ["Nitrate"], 500, CollectedDate=None),
    ]
    done = review(document("METHOD", *samples, stage="1"))
    expected = {
        (f"{method} {hours}", analyte): qualifier
        for (method, hours), pair in cases.items()
        for analyte, qualifier in zip(*pair, strict=True)
    }
    expected |= {("BOD", "BOD"): "U", ("pH", "pH"): "J", ("field pH", "pH"): ""}
    expected |= {("no acid", "Benzene"): "UJ", ("no acid", "Chloroform"): "U"}
    expected |= {("no time", "Nitrate"): "UJ", ("no date", "Nitrate"): "U"}
    assert verdicts(done) == expected
    reasons = dict(done.results.filter(analyte_id="TSS").select("sample_id", "reasons").rows())
    assert "so it is the analyte's, from 40 CFR 136.3, Table II" in reasons["SM 2540 D 192"]
    untimed = findings(done, check="holding_time", outcome="not_evaluated")
    lacking = ("no holding time is known", "the date of collection", "the date of preparation")
    assert {next(each for each in lacking if each in row["message"]) for row in untimed} == set(lacking)


def test_preservation_concerns_only_the_analytes_that_need_it():
    done = review(
        document(
            "METHOD",
            held("warm anions", "300.0", ["Nitrate", "Chloride"], 24, temperature=15),
            held("warm metal", "200.8", ["Lead"], 24, temperature=15),
            held("no acid", "353.2", ["Nitrite", "Nitrate+Nitrite"], 24, ph=7),
            held("named acid", "350.1", ["Ammonia"], 24, ph=None, Preservative="H2SO4"),
            held("silent 1", "351.2", ["TKN"], 24, ph=None, temperature=None),
            held("silent 2", "SM2320B", ["Alkalinity"], 24, ph=None, temperature=None),
            held("iced", "8260D", ["Benzene"], 24, temperature=-12),
            held("on ice", "8260D", ["Benzene"], 24, temperature=-0.2),
            stage="1",
        )
    )
    doubted = {key for key, qualifier in qualifiers(done).items() if "?" in qualifier}
    assert doubted == {("warm anions", "Nitrate"), ("no acid", "Nitrate+Nitrite"), ("iced", "Benzene")}
    (assumed,) = findings(done, rule="general.preservation.assumed")
    assert "preservation of silent 1, silent 2." in assumed["message"]
    assert [each["method"] for each in findings(done, figure="ph", outcome="not_evaluated")] == ["351.2"]


def test_qc_that_cannot_apply_is_not_missing():
    equal = {"DetectionLimit": "5"}
    parts = {
        "D422": "Sand",
        "SM2540G": "Total solids",
        "Field": "Salinity",
        "Calc": "Ratio",
        "350.1": "Ammonia",
    }
    samples = [
        sample("S", result(name, "9", **equal), ClientMethodID=method) for method, name in parts.items()
    ]
    samples.append(sample("soil", result("Lead", "9", **equal), ClientMethodID="6010D", MatrixID="Soil"))
    done = review(document("METHOD", *samples))
    batch_qc = done.findings.filter(pl.col("check").is_in(["blank", "lcs", "matrix_spike"]))
    assert set(batch_qc["method"]) == {"350.1", "6010D"}
    limits = {each["method"]: each["outcome"] for each in findings(done, figure="detection_limit")}
    assert limits == {"350.1": "fail", "6010D": "waived"}


def test_each_member_of_a_group_answers_for_its_holding_time():
    def grouped(name, second):
        runs = [
            analysis(name=f"A{at}", analyzed=when, AnalysisGroupID="G")
            for at, when in enumerate((3, second), 1)
        ]
        combined = result("Phenol", "20", LabAnalysisID=None, AnalysisGroupID="G")
        return sample(name, node("AnalysisGroup", AnalysisGroupID="G"), combined, *runs)

    done = review(document("semivolatiles", grouped("in time", 42), grouped("late", 43), stage="1"))
    assert verdicts(done) == {("in time", "Phenol"): "", ("late", "Phenol"): "J-"}


def test_a_project_can_say_that_samples_were_frozen():
    def waiting(name, days, matrix, method="8081B"):
        run = analysis(prepared=days, analyzed=days + 1)
        return sample(name, result("Aldrin"), run, MatrixID=matrix, ClientMethodID=method)

    text = document(
        "METHOD",
        waiting("year", 365, "Sediment"),
        waiting("longer", 366, "Sediment"),
        waiting("soil", 20, "Soil"),
        waiting("water", 20, "Water"),
        waiting("volatile", 20, "Sediment", "8260D"),
        stage="1",
    )

    def accepted(project):
        return {name for (name, _), qualifier in verdicts(review(text, project)).items() if qualifier != "R"}

    assert accepted('[[frozen]]\nmatrix = "sediment"') == {"year"}
    assert accepted('[[frozen]]\nsamples = ["SO*", "water"]') == {"soil"}


def test_a_metal_that_one_sample_lacks_is_only_noted():
    samples = [held("both", "200.8", ["Lead", "Zinc"], 24), held("one", "200.8", ["Lead"], 24)]
    (noted,) = findings(
        review(document("METHOD", *samples, stage="1")), rule="common.completeness.uneven_order"
    )
    assert (noted["sample_id"], noted["outcome"]) == ("one", "waived")
