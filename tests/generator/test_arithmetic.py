"""The generated numbers, worked out again from the printed figures by the guideline's equations."""

from decimal import Decimal
from statistics import mean, stdev

import pytest

from synthetic import METHODS, deliverable

CASES = [
    *((method, "water") for method in METHODS),
    *((method, "soil") for method in ("8260D", "8270E", "Pest", "8082A", "OLM03.2", "8250A")),
    ("VOA_Low_Med", "medium_soil"),
    ("SVOA", "medium_soil"),
    ("8081B", "leachate"),
    ("Aroclor", "wipe"),
]


@pytest.fixture(scope="module", params=CASES, ids="-".join)
def case(request):
    method, matrix = request.param
    made = deliverable(method, "3", matrix, samples=3, analytes=8, dilutions=True, field_qc=True, tics=True)
    return method, matrix, made


def rounds_to(printed, value):
    """Allows for the last printed digit, and for a response factor given to four figures."""
    digits = Decimal(printed) if "." in printed else Decimal(printed).normalize()
    return abs(float(printed) - value) <= 0.5 * 10 ** digits.as_tuple().exponent + 6e-4 * abs(value)


def relative_response(analysis, peak):
    """Ax * Iis / Ais, or the bare area by external standard."""
    if not peak.children:
        return float(peak["Response"])
    name = peak.children[0]["AnalyteName"]
    standard = analysis.find("Analyte", AnalyteName=name, AnalyteType="Internal_Standard")
    return (
        float(peak["Response"]) * float(standard["ExpectedResult"]) / float(standard.children[0]["Response"])
    )


def factor(peak, prefix=""):
    return peak.get(f"{prefix}RRF") or peak[f"{prefix}CalibrationFactor"]


def peaks(owner):
    for analyte in owner.find_all("Analyte"):
        if analyte["AnalyteType"] != "Internal_Standard":
            for peak in analyte.children:
                yield (analyte["AnalyteName"], peak["PeakID"]), analyte, peak


def mean_factors(made):
    return {
        (curve.find("Analysis")["Column"], *key): float(factor(peak, "Mean"))
        for curve in made.find_all("InstrumentQC", QCType="Initial_Calibration")
        for key, _, peak in peaks(curve.find("AnalysisGroup"))
    }


def test_calibrations_follow_from_their_areas(case):
    curves = case[2].find_all("InstrumentQC", QCType="Initial_Calibration")
    assert curves
    for curve in curves:
        points = {}
        for analysis in curve.find_all("Analysis"):
            for key, analyte, peak in peaks(analysis):
                worked = relative_response(analysis, peak) / float(analyte["ExpectedResult"])
                assert rounds_to(factor(peak), worked)
                points.setdefault(key, []).append(worked)
        for key, _, peak in peaks(curve.find("AnalysisGroup")):
            assert rounds_to(factor(peak, "Mean"), mean(points[key]))
            if len(points[key]) > 1:
                assert rounds_to(peak["PercentRSD"], 100 * stdev(points[key]) / mean(points[key]))


def test_verifications_follow_from_their_areas(case):
    made = case[2]
    means = mean_factors(made)
    for ccv in made.find_all("InstrumentQC", QCType="Continuing_Calibration_Verification"):
        analysis = ccv.find("Analysis")
        for key, analyte, peak in peaks(analysis):
            worked = relative_response(analysis, peak) / float(analyte["ExpectedResult"])
            centre = means[analysis["Column"], *key]
            assert float(peak["PercentDifference"]) == pytest.approx(100 * (worked / centre - 1), abs=0.11)


def per_nanogram(matrix, sample, analysis):
    preparation = analysis.find("PreparationPlusCleanup", PreparationPlusCleanupType="Preparation")
    dilution = float(analysis["DilutionFactor"])
    if matrix == "wipe":
        return dilution / float(analysis["InjectionVolume"]) * float(preparation["FinalAmount"]) / 1000
    solids = sample.find_all("Characteristic", CharacteristicType="Percent_Solids")
    share = float(solids[0]["CharacteristicValue"]) / 100 if solids else 1
    amount = float(preparation["AliquotAmount"])
    if "AnalyzedAmount" in analysis:
        total = float(preparation["FinalAmount"]) + (amount - amount * share) * 1000
        return total * dilution / (float(analysis["AnalyzedAmount"]) * amount * share)
    result = dilution / (amount * share)
    if "InjectionVolume" in analysis:
        result *= float(preparation["FinalAmount"]) / float(analysis["InjectionVolume"])
    for cleanup in analysis.find_all("PreparationPlusCleanup", PreparationPlusCleanupType="Cleanup"):
        result *= (
            float(cleanup["InitialAmount"]) * float(cleanup["Efficiency"]) / float(cleanup["FinalAmount"])
        )
    return result


def test_results_follow_from_their_areas(case):
    method, matrix, made = case
    factors = mean_factors(made)
    if method in ("OLM03.2", "OLC02.1"):
        factors = {("DB-5MS", *key): float(peak["RRF"]) for key, _, peak in peaks(made.instrument_qc("CCV1"))}
    detects = 0
    for sample in made.find_all("SamplePlusMethod"):
        for result in sample.find_all("ReportedResult", ResultType="="):
            analysis = sample.find("Analysis", LabAnalysisID=result["LabAnalysisID"])
            name = result["AnalyteName"]
            on_column = mean(
                relative_response(analysis, peak)
                / (1 if result["AnalyteType"] == "TIC" else factors[analysis["Column"], name, peak["PeakID"]])
                for peak in analysis.find("Analyte", AnalyteName=name).children
            )
            assert rounds_to(result["Result"], on_column * per_nanogram(matrix, sample, analysis))
            detects += 1
    assert detects >= 3


def test_a_clean_deliverable_is_within_every_limit_that_it_states(case):
    judged = 0
    for node in case[2].walk():
        for name, limit in node.fields.items():
            figure, _, side = name.rpartition("Limit")
            if side in ("Low", "High"):
                margin = float(node[figure]) - float(limit)
                assert margin >= 0 if side == "Low" else margin <= 0, node
                judged += 1
    assert judged > 200


@pytest.mark.parametrize(
    ("method", "matrix", "analyte", "limit"),
    [
        ("OLM03.2", "water", "Phenol", "10"),
        ("OLM03.2", "soil", "Phenol", "330"),
        ("OLM03.2", "soil", "Pentachlorophenol", "830"),
        ("OLM03.2", "medium_soil", "Pentachlorophenol", "25000"),
        ("OLC02.1", "water", "Phenol", "5.0"),
        ("OLC02.1", "water", "4-Nitroaniline", "20"),
    ],
)
def test_the_older_methods_have_their_contract_limits(method, matrix, analyte, limit):
    made = deliverable(method, "2a", matrix, samples=1, analytes=[analyte])
    assert made.result("MB1", analyte)["QuantitationLimit"] == limit
