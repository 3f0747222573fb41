"""Other ways in which a laboratory may write the same standards."""

import re
from dataclasses import replace

import pytest

import sedd
from synthetic import deliverable
from tests.build import document, findings, node, review
from tests.gcms.bench import SOUND, Sequence, Writer, compound, opening, rules, verdict

COUNTS = {95: 100001, 96: 7001, 173: 401, 174: 80001, 175: 5601, 176: 78401, 177: 4701}


def done(nodes, method="volatiles"):
    return review(document(method, nodes, stage="3"))


def with_spectrum(peaks):
    writer = Writer("S", Sequence(tuned=None), "volatiles")
    spectrum = compound("BFB", *peaks, AnalyteType="Instrument_Performance")
    run = writer.injection("TUNE", -48, spectrum, period="FIRST")
    return done(writer.qc("TUNE", "Instrument_Performance_Check", run) + writer.nodes(), "8260D")


@pytest.mark.parametrize("element", ["Response", "PercentRatio"])
def test_a_tune_given_as_counts_or_against_the_base_peak(element):
    scale = 1 if element == "Response" else 1000
    peaks = [
        node("Peak", PeakID=f"m/z {ion}", **{element: count / scale})
        for ion, count in (COUNTS | {177: 9408}).items()
    ]
    (found,) = findings(with_spectrum(peaks), check="tune")
    assert (found["observed"], found["limit_high"]) == (pytest.approx(12, abs=0.01), 10)
    assert "m/z 177 as a percentage of m/z 176" in found["message"]


def test_a_tune_ratio_that_its_counts_belie():
    stated = node("PeakComparison", PeakID=95, PercentRatio="7.0")
    peaks = [
        node("Peak", stated * (ion == 96), PeakID=ion, Response=count)
        for ion, count in (COUNTS | {96: 14001}).items()
    ]
    assert {each["check"] for each in findings(with_spectrum(peaks), figure="ion_ratio", outcome="fail")} == {
        "tune",
        "recalculation",
    }


def test_amounts_as_a_volume_of_a_solution():
    solution = (
        "<AmountAdded>1</AmountAdded><AmountAddedUnits>uL</AmountAddedUnits><StandardConcentration>\\1"
        "</StandardConcentration><StandardConcentrationUnits>ug/mL</StandardConcentrationUnits>"
    )
    nodes = Writer("S", Sequence(point={"RRF": "1.500"}, hit={"Response": 5000005}), "volatiles").nodes()
    nodes = re.sub(r"<ExpectedResult>(\d+)</ExpectedResult>\n<ExpectedResultUnits>.*", solution, nodes)
    assert rules(done(nodes), "S") >= {"recalculation.qc_figure", "quantitation.over_range"}


def test_retention_times_in_seconds_beside_minutes():
    standards, samples = Writer("S", Sequence(), "volatiles").nodes().split("<SamplePlusMethod>", 1)
    for minutes, seconds in (("10.000", 609), ("11.000", 669)):
        samples = samples.replace(
            f">{minutes}</RetentionTime>",
            f">{seconds}</RetentionTime><RetentionTimeUnits>s</RetentionTimeUnits>",
        )
    nodes = standards + "<SamplePlusMethod>" + samples
    assert verdict(done(nodes), "S") == SOUND
    assert verdict(done(nodes.replace(">609<", ">611<")), "S") == ("J", "R")


def test_each_level_in_an_instrument_qc_of_its_own():
    nodes = Writer("S", replace(opening(), rrfs=(0.5, 1.5, 1, 0.5, 1.5)), "volatiles").nodes()
    head = re.search(r"<InstrumentQC>\n<QCType>Initial_Calibration<.*?(?=<Analysis>)", nodes, re.S)[0]
    split = nodes.replace("</Analysis>\n<Analysis>", f"</Analysis></InstrumentQC>{head}<Analysis>")
    assert split.count(">Initial_Calibration<") == 5
    assert {rule for rule in rules(done(split), "S") if "calibration" in rule} == {"initial_calibration.rsd"}


def test_a_blank_above_the_calibration_is_gross_without_a_flag(tmp_path):
    made = deliverable("8270E", "3", "water", samples=2, analytes=4, faults=["blank"])
    blank = next(each for each in made.children if each.get("QCType") == "Method_Blank")
    (held,) = (
        each
        for each in blank.walk()
        if each.tag == "Analyte" and each["AnalyteType"] == "Target" and each.children
    )
    held.children[0]["Response"] = 1000 * int(held.children[0]["Response"])
    reviewed = sedd.review(made.write(tmp_path / "gross.xml"))
    assert findings(reviewed, rule="semivolatiles.blank.gross_in_blank")
    assert "R" in reviewed.results.filter(analyte_id=held["ClientAnalyteID"])["qualifier"]


def test_a_wrong_calibration_factor_is_found_on_its_own_peak(tmp_path):
    made = deliverable("Aroclor", "3", "water", samples=1)
    analyte = next(
        each
        for each in made.instrument_qc("CCV1-A").walk()
        if each.tag == "Analyte" and len(each.children) > 1
    )
    analyte.children[1]["CalibrationFactor"] = 2 * int(analyte.children[1]["CalibrationFactor"])
    (found,) = findings(sedd.review(made.write(tmp_path / "factor.xml")), defect=True)
    assert (found["check"], found["figure"]) == ("recalculation", "calibration_factor")
    assert "(peak 2) in CCV1-A" in found["message"]
