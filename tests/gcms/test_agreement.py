"""A result beside its own analysis, its peak, its spectrum, the sample's other runs and its TICs."""

from dataclasses import replace
from functools import cache

import pytest

import sedd
from synthetic import deliverable
from tests.build import analysis, document, findings, node, qualifiers, result, review, sample
from tests.gcms.bench import (
    AREA,
    FRACTIONS,
    SOUND,
    Sequence,
    Writer,
    compound,
    peak,
    verdict,
)

WAIVED = '[[required_qc]]\nwaive = ["method_blank", "lcs", "matrix_spike"]\n'


def listed(value, **elements):
    return result("X", value, tag="Analyte", **elements)


def diluted(reported, undiluted, limit="100", **elements):
    second = analysis(listed(reported, QuantitationLimit=limit), name="A2", DilutionFactor=20)
    own = result("X", reported, QuantitationLimit=limit, LabAnalysisID="A2")
    return own, analysis(listed(undiluted, **elements)), second


def tic(name, **elements):
    return result(name, "9", AnalyteType="TIC", **elements)


CASES = {
    "agrees": ((result("X", "230"), analysis(listed("234.9"))), ""),
    "other_units": ((result("X", "230"), analysis(listed("0.23", ResultUnits="mg/L"))), ""),
    "tenfold": ((result("X", "230"), analysis(listed("23"))), "?"),
    "denied": ((result("X", "230"), analysis(listed(None))), "?"),
    "missed": ((result("X"), analysis(listed("5"))), "U?"),
    "lost": (diluted(None, "30"), "U?"),
    "trace": (diluted("30", "31"), "J?"),
    "absent_in_both": (diluted(None, None), "U"),
    "over_range": (diluted("900", "400", ResultType=">"), ""),
    "twice": (diluted("800", "400"), ""),
    "from_the_diluent": (diluted("900", None), "?"),
}


@cache
def outcome(method):
    samples = [sample(name, *children) for name, (children, _) in CASES.items()]
    return review(document(method, *samples), WAIVED)


@pytest.mark.parametrize("method", ["semivolatiles", "general"])
def test_a_result_and_its_analyses(method):
    found = qualifiers(outcome(method))
    assert {name: found[name, "X"] for name in CASES} == {name: case[1] for name, case in CASES.items()}
    assert {each["sample_id"] for each in findings(outcome(method), check="recalculation", defect=True)} == {
        "tenfold",
        "denied",
    }


def test_tics_that_are_targets_standards_or_artifacts():
    phenol = {"AnalyteName": "Phenol", "CASRegistryNumber": "108-95-2"}
    samples = {
        "target": (result("108-95-2", **phenol), tic("TIC1", **phenol)),
        "standard": (result("X"), tic("SUR")),
        "aldol": (result("X"), tic("TIC2", AnalyteName="2-Pentanone, 4-hydroxy-4-methyl-")),
        "plain": (result("108-95-2", **phenol), tic("TIC3", AnalyteName="Caffeine")),
    }
    done = review(document("semivolatiles", *(sample(name, *own) for name, own in samples.items())), WAIVED)
    raised = {
        (each["sample_id"], each["figure"])
        for each in findings(done, check="tic")
        if each["figure"] != "match"
    }
    assert raised == {("target", "target"), ("standard", "standard"), ("aldol", "artifact")}
    targets = done.results.filter(analyte_type="Target", analyte_name="Phenol")
    assert dict(targets.select("sample_id", "needs_judgment").rows()) == {"target": True, "plain": False}


def test_a_nondetect_with_a_peak_at_stage_3(tmp_path):
    made = deliverable("8270E", "3", samples=3, analytes=6)
    detects = [
        (owner["ClientSampleID"], each)
        for owner in made.find_all("SamplePlusMethod", QCType="Field_Sample")
        for each in owner.find_all("ReportedResult", ResultType="=", AnalyteType="Target")
        if float(each["Result"]) > float(each["QuantitationLimit"])
    ]
    (first, large), (_, small) = detects[:2]
    small["QuantitationLimit"] = f"{1.1 * float(small['Result']):.3g}"
    for name, each in detects[:2]:
        owner = made.find("SamplePlusMethod", ClientSampleID=name)
        for own in (each, owner.find("Analyte", ClientAnalyteID=each["ClientAnalyteID"])):
            own["ResultType"] = "Not_Detected"
            own.fields.pop("Result")
    found = findings(sedd.review(made.write(tmp_path / "made.xml")), figure="unreported_peak")
    assert [(each["sample_id"], each["analyte_id"]) for each in found] == [(first, large["ClientAnalyteID"])]


def with_ions(text, name, run, *peaks):
    """Adds peaks to HIT in one analysis."""
    at = text.index("<ClientAnalyteID>HIT</ClientAnalyteID>", text.index(f"<LabFileID>{name}-{run}<"))
    return text[:at] + "".join(peaks) + text[at:]


@pytest.mark.parametrize("fraction", FRACTIONS)
def test_spectra_and_peaks(fraction):
    def ion(percent, **elements):
        return node("Peak", PeakID=51, Response=round(AREA * percent / 100), **elements)

    def stated(percent):
        limits = {"PercentRatioLimitLow": 30, "PercentRatioLimitHigh": 70}
        return node("Peak", node("PeakComparison", PeakID=1, PercentRatio=percent, **limits), PeakID=51)

    def missed(share):
        own = compound("MISS", peak("MISS", Response=round(AREA * share)), ResultType="Not_Detected")
        return Sequence(standards=Sequence().standards + own)

    def fitted(*terms):
        return Sequence(
            curve={"CalibrationType": "Linear_Regression"} | {f"Coeffa{n}": a for n, a in enumerate(terms)}
        )

    plain = Sequence()
    cases = {
        "stated_in": (plain, {"RUN": stated(70)}, SOUND),
        "stated_out": (plain, {"RUN": stated(71)}, ("J?", "U")),
        "like_standard": (plain, {"RUN": ion(70), "OPEN": ion(50)}, SOUND),
        "unlike_standard": (plain, {"RUN": ion(29), "OPEN": ion(50)}, ("J?", "U")),
        "faint": (Sequence(hit={"SignalToNoiseRatio": 2, "SignalToNoiseRatioLimitLow": 3}), {}, ("?", "U")),
        "valley_in": (plain, {"CAL2": node("Peak", PeakID=2, PercentValley=49)}, SOUND),
        "valley_out": (plain, {"CAL2": node("Peak", PeakID=2, PercentValley=50)}, ("?", "U")),
        "other_standard": (plain, {}, ("?", "U")),
        "under_the_curve": (missed(0.09), {}, SOUND),
        "on_the_curve": (missed(0.5), {}, ("", "U?")),
        "ratios": (fitted("0.001", "1.00"), {}, SOUND),
        "inverted": (fitted("0.1", "100.0"), {}, SOUND),
        "absurd": (fitted("40", "-7"), {}, SOUND),
    }
    nodes = []
    for name, (sequence, added, _) in cases.items():
        text = Writer(name, sequence, fraction).nodes()
        for run, more in added.items():
            text = with_ions(text, name, run, more)
        if name == "other_standard":
            at = text.index("<LabFileID>other_standard-RUN<")
            text = text[:at] + text[at:].replace(">IS1<", ">IS2<", 1)
        nodes.append(text)
    done = review(document(fraction, *nodes, stage="2b"))
    assert {name: verdict(done, name) for name in cases} == {name: case[2] for name, case in cases.items()}
    assert {each["sample_id"] for each in findings(done, figure="coefficients", defect=True)} == {
        "absurd-CAL"
    }


def test_each_member_of_a_group_answers_to_its_own_standards():
    def second(writer):
        later = replace(Sequence().opening, hours=20, rrf=0.5)
        return writer.verification("NEXT", later, "NEXT", "LAST") + writer.verification(
            "LAST", replace(Sequence().closing, hours=22), "NEXT", "LAST"
        )

    writer = Writer("S", Sequence(more=(second,)), "semivolatiles")
    member = analysis(
        Sequence().standards, batch="S", AnalysisGroupID="G", **writer.where("RUN2", 21, "NEXT", "LAST")
    )
    text = writer.nodes().replace(
        "<LabFileID>S-RUN<", "<AnalysisGroupID>G</AnalysisGroupID><LabFileID>S-RUN<"
    )
    text = text.replace("<LabAnalysisID>S-RUN</LabAnalysisID>", "<AnalysisGroupID>G</AnalysisGroupID>", 3)
    at = text.index("</SamplePlusMethod>")
    done = review(document("semivolatiles", text[:at] + member + text[at:], stage="2b"))
    assert verdict(done, "S") == ("J", "UJ")


def test_an_internal_standard_that_like_analyses_have():
    def run(name, *standards):
        own = (compound(each, PercentRecovery=100) for each in standards)
        return sample(name, result("X"), analysis(*own))

    samples = run("A", "IS1", "IS2"), run("B", "IS1", "IS2"), run("C", "IS1"), run("D")
    done = review(document("semivolatiles", *samples), WAIVED)
    assert [qualifiers(done)[name, "X"] for name in "ABCD"] == ["U", "U", "R", "U"]
    assert len(findings(done, check="internal_standard", outcome="not_evaluated")) == 1
