"""Which standards govern which samples: by link or by time, and no further."""

import re
from dataclasses import replace
from functools import cache

import pytest

from tests.build import analysis, document, findings, qualifiers, review
from tests.gcms.bench import (
    CLOSING,
    ICV,
    OPENING,
    SOUND,
    Sequence,
    Standard,
    Writer,
    opening,
    reviewed,
    rules,
    verdict,
)

ESTIMATED, CHOICE = ("J", "UJ"), ("J?", "UJ?")
HIGH = {"Response": 9000009}


def next_day(**changes):
    def nodes(writer):
        return (
            writer.verification("OPEN2", replace(OPENING, hours=25, **changes), "DAY2", "END2")
            + writer.sample("-2", 26, period="DAY2", end="END2")
            + writer.verification("END2", replace(CLOSING, hours=30), "DAY2", "END2")
        )

    return nodes


def straight_on(writer):
    """A second period, opened by the first one's closing CCV."""
    closing = writer.verification("END2", replace(CLOSING, hours=22), "END", "END2")
    return writer.sample("-2", 12, period="END", end="END2") + closing


def rerun(writer):
    return writer.verification("AGAIN", replace(OPENING, hours=1.5))


def second_mixture(writer):
    return writer.verification("MIX", Standard(1.5, 20, rrf=1.4, without=("SUR", "OTHER")))


def recalibrated(writer):
    later = Sequence(
        rrfs=(0.5, 1.5, 1, 0.5, 1.5),
        tuned=24,
        calibrated=25,
        icv=replace(ICV, hours=27),
        opening=replace(OPENING, hours=49),
        run=50,
        closing=replace(CLOSING, hours=55),
        linked=writer.own.linked,
    )
    return Writer(writer.name + "-2", later, writer.fraction, writer.instrument).nodes()


def follower(*between):
    def nodes(writer):
        blanks = [writer.sample("-IB", hours, kind="Instrument_Blank") for hours in between]
        return "".join(blanks) + writer.sample("-2", 4, hit={})

    return (nodes,)


def same_day(**changes):
    return Sequence(opening=None, run=-43, closing=replace(CLOSING, hours=-40), **changes)


# Each sequence, and the verdict of its first and second sample.
CASES = {
    "first_day_fails": (replace(opening(rrf=1.4), more=(next_day(),)), ESTIMATED, SOUND),
    "second_day_fails": (Sequence(more=(next_day(rrf=1.6),)), SOUND, ESTIMATED),
    "first_day_unclosed": (Sequence(closing=None, more=(next_day(rrf=1.6),)), CHOICE, ESTIMATED),
    "closing_opens": (Sequence(more=(straight_on,)), SOUND, SOUND),
    "closing_cannot_open": (
        Sequence(closing=replace(CLOSING, rrf=1.3), more=(straight_on,)),
        SOUND,
        ESTIMATED,
    ),
    "stated_as_opening": (
        Sequence(closing=replace(CLOSING, rrf=1.3, limit=20), more=(straight_on,)),
        SOUND,
        ESTIMATED,
    ),
    "closing_fails_both": (
        Sequence(closing=replace(CLOSING, rrf=1.6), more=(straight_on,)),
        ESTIMATED,
        ESTIMATED,
    ),
    "icv_opens": (same_day(), SOUND, None),
    "icv_cannot_open": (same_day(icv=replace(ICV, rrf=1.25)), ESTIMATED, None),
    "failed_ccv_rerun": (replace(opening(rrf=1.4), more=(rerun,)), SOUND, None),
    "two_mixtures": (replace(opening(without=("HIT", "MISS")), more=(second_mixture,)), ESTIMATED, None),
    "recalibrated": (Sequence(more=(recalibrated,)), SOUND, ("J", "UJ?")),
    "carryover": (Sequence(hit=HIGH, more=follower()), ("J", "U"), ("?", "U")),
    "blank_between": (Sequence(hit=HIGH, more=follower(3.5)), ("J", "U"), SOUND),
    "nothing_to_carry": (Sequence(more=follower()), SOUND, SOUND),
}


def text(fraction, linked):
    nodes = [Writer(name, replace(case[0], linked=linked), fraction).nodes() for name, case in CASES.items()]
    return document(fraction, *nodes, stage="2b")


@cache
def outcome(how):
    if how == "stray":  # the samples' links name nothing
        head, *samples = text("semivolatiles", True).split("<SamplePlusMethod>")
        stray = [
            re.sub(
                r"(<(Run|Analysis)Batch(End)?>)",
                r"\1X",
                each,
                count=3 if "-RUN" in each.split("</Sample")[0] else -1,
            )
            for each in samples
        ]
        return review("<SamplePlusMethod>".join([head, *stray]))
    return review(text("volatiles", how == "linked"))


@pytest.mark.parametrize("how", ["linked", "unlinked", "stray"])
@pytest.mark.parametrize("name", CASES)
def test_reach(how, name):
    _, first, second = CASES[name]
    done = outcome(how)
    assert verdict(done, name) == first
    assert second is None or verdict(done, f"{name}-2") == second


def test_a_fault_reaches_no_other_analyte():
    others = {
        key[0]: found for key, found in qualifiers(outcome("linked")).items() if key[1] == "OTHER" and found
    }
    assert others == {"first_day_unclosed": "J?"}


def test_a_link_outranks_the_time():
    def unrelated(writer):
        return writer.verification("OTHER", replace(OPENING, hours=2, rrf=1.4), "ELSE", "ELSE")

    done = reviewed(
        "volatiles",
        {"linked": Sequence(more=(unrelated,)), "timed": Sequence(more=(unrelated,), linked=False)},
    )
    assert (verdict(done, "linked"), verdict(done, "timed")) == (SOUND, ESTIMATED)


@pytest.mark.parametrize("dates", [r"<AnalyzedDate>\1</AnalyzedDate>", ""])
def test_links_serve_without_times(dates):
    sequences = {
        "sound": Sequence(),
        "opening": opening(rrf=1.3),
        "closing": Sequence(closing=replace(CLOSING, rrf=1.3)),
    }
    whole = document(
        "volatiles", *(Writer(*each, "volatiles").nodes() for each in sequences.items()), stage="2b"
    )
    done = review(re.sub(r"<AnalyzedDate>(.{10}).*</AnalyzedDate>", dates, whole))
    assert [rules(done, name) for name in sequences] == [set(), {"ccv.difference"}, set()]
    assert len(findings(done, check="ccv", figure="hours", outcome="not_evaluated")) >= 1


def test_an_instrument_named_only_by_the_samples_still_finds_its_standards():
    whole = document("volatiles", Writer("S", opening(rrf=1.3), "volatiles").nodes(), stage="2b")
    standards, samples = whole.split("<SamplePlusMethod>", 1)
    done = review(re.sub("<InstrumentID>.*</InstrumentID>", "", standards) + "<SamplePlusMethod>" + samples)
    assert verdict(done, "S") == ESTIMATED


def test_a_calibration_opens_the_period_only_where_no_icv_is_required():
    def missing(method):
        done = reviewed("semivolatiles", {"S": same_day(icv=None)}, method=method)
        return {found["check"] for found in findings(done, figure="presence", outcome="fail")} & {
            "icv",
            "ccv",
        }

    assert (missing("8250A"), missing("8270E")) == (set(), {"icv", "ccv"})


def test_a_sim_analysis_shares_the_full_scan_tune_and_nothing_else():
    scan = Writer("SCAN", opening(rrf=1.4), "semivolatiles", "MS1").nodes().replace(">METHOD<", ">8270E<")
    sim = Writer("SIM", Sequence(tuned=None, linked=False), "semivolatiles", "MS1").nodes()
    done = review(document("8270E SIM", scan, sim, stage="2b"))
    assert rules(done, "SIM") - {"lcs.missing"} == set()
    assert "ccv.difference" in rules(done, "SCAN")


def test_only_a_stage_that_carries_calibration_can_lack_it():
    bare = Sequence(tuned=None, calibrated=None, icv=None, opening=None, closing=None, standards="")
    nodes = "".join(Writer(name, bare, "volatiles").nodes() for name in ("S", "T"))
    nodes = re.sub(r"(?s)<Peak>.*?</Peak>|<(RunBatch|AnalysisBatchEnd)>.*?</\1>", "", nodes)
    lower, higher = (review(document("volatiles", nodes, stage=stage)) for stage in ("2a", "2b"))
    assert (verdict(lower, "S"), lower.validation_label) == (SOUND, "S2AVE")
    (said,) = findings(lower, check="initial_calibration")
    assert said["outcome"] == "not_evaluated"
    assert verdict(higher, "S") == ("R", "R")
    assert rules(higher, "S") == {
        f"{check}.missing" for check in ("tune", "initial_calibration", "icv", "ccv", "internal_standard")
    }


def test_an_analysis_that_cannot_be_placed_is_not_rejected():
    def written(name, *cuts):
        standards, samples = (
            Writer(name, Sequence(linked=False), "volatiles").nodes().split("<SamplePlusMethod>", 1)
        )
        for cut in cuts:
            samples = re.sub(f"<{cut}>.*</{cut}>", "", samples, count=1)
        return standards + "<SamplePlusMethod>" + samples

    twice = Writer("unlinked", Sequence(), "volatiles").nodes()
    twice = twice.replace("<LabAnalysisID>unlinked-RUN</LabAnalysisID>", "", 3)
    twice = twice.replace("</SamplePlusMethod>", analysis(name="AGAIN") + "</SamplePlusMethod>", 1)
    nodes = written("undated", "AnalyzedDate"), written("nowhere", "InstrumentID"), twice
    done = review(document("volatiles", *nodes, stage="2b"))
    assert [each["rule"] for each in findings(done, figure="presence", outcome="fail")] == []
    assert len(findings(done, check="initial_calibration", outcome="not_evaluated")) == 2


def test_samples_follow_their_link_to_standards_of_a_sister_method():
    standards, samples = Writer("S", opening(rrf=1.4), "semivolatiles").nodes().split("<SamplePlusMethod>", 1)
    done = review(
        document(
            "8270E SIM", standards.replace(">METHOD<", ">8270E<"), "<SamplePlusMethod>" + samples, stage="2b"
        )
    )
    assert rules(done, "S") - {"lcs.missing"} == {"ccv.difference", "any.too_many"}
    assert "S-OPEN" in done.results.filter(analyte_id="HIT")["reasons"].item()
