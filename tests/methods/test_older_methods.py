"""What OLM03.2, OLC02.1 and Method 8250A ask beyond the NFG. Limits are read from the methods' own tables."""

import pytest

from synthetic import deliverable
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

ACIDS, BASES = ("Phenol-d5", "2-Fluorophenol"), ("Nitrobenzene-d5", "2-Fluorobiphenyl")
ADVISORY = ("2-Chlorophenol-d4", "1,2-Dichlorobenzene-d4")


def run(*failing, **elements):
    standards = (
        surrogate(300 if name in failing else 80, None, None, name) for name in ACIDS + BASES + ADVISORY
    )
    return analysis(*standards, **elements)


def field(name, *analyses, **elements):
    return sample(name, result("Phenol", "20"), result("Pyrene", "20"), *analyses, **elements)


def blank(**elements):
    return sample("MB", result("Phenol"), result("Pyrene"), run(**elements), kind="Method_Blank")


def spiked(name, kind, *children):
    return sample(name, *children, kind=kind, OriginalClientSampleID="S1")


def bands(done, figure):
    return {each["sample_id"]: each["rule"].rpartition(".")[2] for each in findings(done, figure=figure)}


def test_one_deliverable_is_judged_by_two_methods_and_again_by_a_project():
    def judged(method, project=None):
        standards = analysis(surrogate(37, 30, 130, "4165-60-0"), surrogate(60, 30, 130, "367-12-4"))
        sound = analysis(surrogate(80, 30, 130, "4165-60-0"), surrogate(80, 30, 130, "367-12-4"))
        clean = sample("MB", result("Phenol"), result("Pyrene"), sound, kind="Method_Blank")
        found = qualifiers(review(document(method, field("S1", standards), clean), project))
        return [found["S1", name].rstrip("?") for name in ("Pyrene", "Phenol")]

    assert judged("OLM03.2") == ["", ""]  # nitrobenzene-d5: 35 to 114
    assert judged("OLC02.1") == ["J-", ""]  # 40 to 110, and it stands for base/neutrals only
    project = "[[limit]]\ncheck = 'surrogate'\nfigure = 'recovery'\n"
    project += "by_analyte = { 'Nitrobenzene-d5' = [20, 120], '2-fluorophenol' = [65, 120] }"
    assert judged("OLC02.1", project) == ["", "J-"]


def test_olm_owes_a_reextraction_for_two_surrogates_of_one_kind():
    again = {"name": "A2", "batch": "P2", "prepared": 4, "analyzed": 5}
    done = review(
        document(
            "OLM03.2",
            field("two acids", run(*ACIDS)),
            field("one of each", run(ACIDS[0], BASES[0])),
            field("advisory", run(ACIDS[0], BASES[0], *ADVISORY)),
            field("reextracted", run(*BASES), run(*BASES, **again)),
            field("only reinjected", run(*BASES), run(*BASES, name="A2")),
            field("wrong one used", run(*BASES), run(**again)),
            field("S1", run(*ACIDS)),
            spiked("MS", "Matrix_Spike", spike("Pyrene", 20, 26, 127, parent=20), run(*ACIDS)),
            spiked("MSD", "Matrix_Spike_Duplicate", spike("Pyrene", 30, 26, 127, parent=20), run(*ACIDS)),
            blank(),
        )
    )
    assert bands(done, "reextraction") == {
        "two acids": "not_reextracted",
        "only reinjected": "not_reextracted",
        "wrong one used": "repeat_not_used",
        "S1": "repeat_excused",
    }
    # The RPD is of the recoveries, 20 and 30. That of the results, 40 and 50, would meet the limit of 31.
    spikes = findings(done, check="matrix_spike", outcome="fail")
    assert [(each["figure"], each["observed"], each["defect"]) for each in spikes] == [
        ("recovery", 20, False),
        ("rpd", 40, False),
    ]


@pytest.mark.parametrize(
    ("method", "band"), [("OLC02.1", "not_reextracted"), ("8250A", "not_reextracted_or_flagged")]
)
def test_one_surrogate_is_enough_in_the_other_two(method, band):
    flagged = sample("S2", result("Pyrene", "20", LabQualifiers="J"), run(BASES[0]))
    done = review(document(method, field("S1", run(BASES[0])), flagged, field("S3", run())))
    assert bands(done, "reextraction") == {"S1": band} | ({"S2": band} if method == "OLC02.1" else {})


def test_8250a_reads_d_as_detected_and_asks_for_a_check_standard():
    def bare(name, recovery):
        return spike(name, recovery, None, None)

    # Table 6: fluorene 59-121, phenanthrene 54-120, naphthalene 21-133, 4-nitrophenol and 2,4-dinitrophenol from D.
    failing = [bare(name, 15) for name in ("Fluorene", "Phenanthrene", "Naphthalene")]
    lost = result("2,4-Dinitrophenol", AnalyteType="Spike", ExpectedResult="100")
    names = ("Fluorene", "Phenanthrene", "Naphthalene", "4-Nitrophenol", "2,4-Dinitrophenol")
    done = review(
        document(
            "8250A",
            sample("S1", *map(result, names)),
            spiked("MS", "Matrix_Spike", *failing, lost, bare("4-Nitrophenol", "0.4")),
            sample("QC", bare("Fluorene", 59), bare("Phenanthrene", 53), kind="Laboratory_Control_Sample"),
        )
    )
    failed = {each["analyte_id"] for each in findings(done, check="matrix_spike", figure="recovery")}
    assert failed == set(names) - {"4-Nitrophenol"}
    assert {each["analyte_id"]: each["rule"] for each in findings(done, figure="check_standard")} == {
        "Phenanthrene": "common.lcs.out_of_control",
        "Naphthalene": "common.lcs.no_check_standard",
        "2,4-Dinitrophenol": "common.lcs.no_check_standard",
    }


def test_8250a_allows_table_7_limits_only_for_a_spike_under_100():
    # Fluorene at 10 ug/L: x = 9.0 and S = 0.13 x 9.0 + 0.61 = 1.78, so 90 +- 43.4: 47 to 133.
    def ms(name, found, added):
        return spiked(
            name, "Matrix_Spike", result("Fluorene", found, AnalyteType="Spike", ExpectedResult=added)
        )

    spikes = [
        ms("47", "4.70", "10"),
        ms("46", "4.60", "10"),
        ms("133", "13.30", "10"),
        ms("134", "13.40", "10"),
    ]
    done = review(document("8250A", sample("S1", result("Fluorene")), *spikes, ms("full", "57.0", "100")))
    failed = findings(done, check="matrix_spike", figure="recovery")
    assert {each["sample_id"] for each in failed} == {"46", "134", "full"}


def test_olm_fixes_ions_standards_and_the_blanks_instrument():
    def target(name, ion, standard):
        peak = node("Peak", node("PeakComparison", ClientAnalyteID=standard), PeakID=ion)
        return node("Analyte", peak, ClientAnalyteID=name, AnalyteType="Target", ResultType="=", PeakID=ion)

    standard = node(
        "Analyte", ClientAnalyteID="Chrysene-d12", AnalyteType="Internal_Standard", ResultType="="
    )
    own = analysis(
        standard,
        target("Pyrene", 202, "Chrysene-d12"),
        target("Phenol", 65, "Chrysene-d12"),
        InstrumentID="B",
    )
    tics = [result(f"Unknown-{number}", "9", AnalyteType="TIC") for number in range(31)]
    other = sample("S2", *tics, run(InstrumentID="A"))
    done = review(document("OLM03.2", field("S1", own), other, blank(InstrumentID="A")))
    for figure in ("ion", "assignment"):
        assert [each["analyte_id"] for each in findings(done, figure=figure)] == ["Phenol"]
    assert bands(done, "instrument") == {"S1": "other_instrument"}
    assert bands(done, "count") == {"S2": "over_count"}


@pytest.mark.parametrize(
    ("method", "matrix"), [("OLM03.2", "soil"), ("OLC02.1", "water"), ("8250A", "water")]
)
def test_a_sound_deliverable_meets_its_method(method, matrix, tmp_path):
    done = reviewed(deliverable(method, "3", matrix, samples=1), tmp_path)
    assert [each["message"] for each in findings(done, outcome="fail", defect=True)] == []


def reviewed(made, folder):
    made.write(folder / "d.xml")
    return review((folder / "d.xml").read_text(encoding="utf-8"))


def test_a_failed_internal_standard_calls_for_a_reanalysis(tmp_path):
    def owed(method):
        made = deliverable(method, "2b", "water", samples=2, analytes=6, faults=["standard_area_low"])
        return reviewed(made, tmp_path)

    done = owed("OLC02.1")
    failed = {each["sample_id"] for each in findings(done, check="internal_standard", figure="area")}
    assert len(failed) == 1
    assert bands(done, "reanalysis") == dict.fromkeys(failed, "not_reanalyzed")
    assert bands(owed("8250A"), "reanalysis") == {}


def instrument_qc(kind, *children):
    return node(
        "InstrumentQC", *children, QCType=kind, ClientMethodID="METHOD", LabInstrumentQCID=kind, LabID="LAB"
    )


def test_8250a_asks_a_check_compound_for_a_curve_above_15_percent():
    def level(at, step):
        # About a mean of 1, steps of -2 to 2 have a standard deviation of 1.58.
        own = (
            node(
                "Analyte",
                node("Peak", PeakID=1, RRF=f"{1 + step * size:.3f}"),
                ClientAnalyteID=name,
                AnalyteType="Target",
            )
            for name, size in (("Phenol", 0.12), ("Fluoranthene", 0.09))
        )
        return node(
            "Analysis",
            *own,
            LabAnalysisID=f"C{at}",
            AnalysisGroupID="G",
            AnalyzedDate=f"2026-03-04T0{at}:00:00",
        )

    curve = instrument_qc("Initial_Calibration", *(level(at, at - 2) for at in range(5)))
    done = review(document("8250A", field("S1", run()), curve, stage="2b"))
    assert [(each["analyte_id"], round(each["observed"])) for each in findings(done, figure="linearity")] == [
        ("Phenol", 19)
    ]
    assert findings(done, figure="rsd", outcome="fail") == []


@pytest.mark.parametrize(("percent", "fails"), [("1.9", False), ("2.0", True)])
def test_a_less_than_limit_is_not_failed_by_rounding(percent, fails):
    peak = node("Peak", node("PeakComparison", PeakID=69, PercentRatio=percent), PeakID=68)
    compound = node("Analyte", peak, ClientAnalyteID="DFTPP", AnalyteType="Instrument_Performance")
    tune = instrument_qc(
        "Instrument_Performance_Check_Tune",
        node("Analysis", compound, LabAnalysisID="T", AnalyzedDate="2026-03-05T08:00:00"),
    )
    done = review(document("8250A", field("S1", run()), tune, stage="2b"))
    assert [each["observed"] for each in findings(done, figure="ion_ratio", outcome="fail")] == [2.0] * fails


@pytest.mark.parametrize(
    ("method", "spiked_parent"), [("OLM03.2", "repeat_excused"), ("OLC02.1", "not_reanalyzed")]
)
def test_a_reanalysis_that_was_done_or_was_not_owed(method, spiked_parent):
    def injected(area, **elements):
        peak = node("Peak", PeakID=1, Response=area, ResponseLimitLow=500, ResponseLimitHigh=2000)
        standard = node(
            "Analyte", peak, ClientAnalyteID="Chrysene-d12", AnalyteType="Internal_Standard", ResultType="="
        )
        return analysis(standard, **elements)

    again = {"name": "A2", "analyzed": 4}
    built = document(
        method,
        field("sound", injected(500)),
        field("failed twice", injected(400), injected(400, **again)),
        field("wrong one used", injected(400), injected(1000, **again)),
        field("S1", injected(400)),
        spiked("MS", "Matrix_Spike", spike("Pyrene", 80, parent=20), injected(400)),
        spiked("MSD", "Matrix_Spike_Duplicate", spike("Pyrene", 80, parent=20), injected(400)),
        stage="2b",
    )
    assert bands(review(built), "reanalysis") == {"wrong one used": "repeat_not_used", "S1": spiked_parent}
