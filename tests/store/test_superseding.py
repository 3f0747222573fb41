"""Which submission is current."""

from dataclasses import replace
from datetime import datetime
from itertools import pairwise, permutations

import pytest

from sedd.exporters.database.connection import Database
from sedd.exporters.database.load import load
from sedd.exporters.database.superseding.contest import Contest
from sedd.exporters.database.superseding.evidence import version_order
from sedd.exporters.database.superseding.submission import Sample, Submission
from tests.store.cases import drop, query, rows, sedd, wells

pytestmark = pytest.mark.usefixtures("site")
THREE = {"S1": "11", "S2": "12", "S3": "13"}


def sample(name="S1", collected="2026-03-02 09:00:00", analyzed="2026-03-05 10:00:00", **more):
    usual = {"content": name, "results": 2, "numbers": (), "lab_names": (), "phases": (), "analytes": ("x",)}
    return Sample(name, collected, analyzed, **usual | more)


def submission(number, name="X", modified="5", samples=(sample(),), version=None, reported=None, sdg="G"):  # noqa: B008
    date = reported and datetime(2026, 4, reported)
    return Submission(
        sdg or name,
        "lab",
        "m",
        "M",
        version,
        date,
        2,
        number,
        name,
        str(number),
        modified,
        bool(sdg),
        samples,
    )


@pytest.mark.parametrize(
    ("earlier", "later", "doubt"),
    [
        *(
            ({"version": low}, {"version": high}, "")
            for low, high in [
                *(
                    ("Preliminary", "Final"),
                    ("Original", "Corrected"),
                    ("Draft 2", None),
                    ("Original", "Final"),
                ),
                *((None, "Rev 1"), ("Final", "Revised"), ("Rev A", "Rev B"), ("Corrected", "2"), ("9", "10")),
            ]
        ),
        *(
            ({"name": low}, {"name": high}, "")
            for low, high in [
                *(
                    ("X", "X REV"),
                    ("X REV", "X_rev2"),
                    ("X_Prelim", "X"),
                    ("X", "XCorrected"),
                    ("X_R9", "X_R10"),
                ),
                *(("X_v1", "X_v2"), ("R2003501", "R2003501 reissued"), ("X original", "X final")),
            ]
        ),
        ({"reported": 1}, {"reported": 2}, ""),
        ({}, {"samples": (sample(analyzed="2026-03-09 10:00:00"),)}, ""),
        ({"reported": 2}, {"reported": 1, "version": "2"}, "the version and the report date disagree"),
        ({"name": "Trevor", "modified": "1"}, {"name": "A"}, "only the file's time tells them apart"),
    ],
)
def test_evidence_outranks_the_order_of_loading_and_the_files_time(earlier, later, doubt):
    for one, other in permutations((1, 2)):
        old, new = submission(one, **{"modified": "9"} | earlier), submission(other, **later)
        contest = Contest([old, new])
        assert (contest.is_current(old), contest.is_current(new)) == (False, True)
        assert [each.partition(": ")[2] for each in contest.standing(other).doubts] == [doubt] * bool(doubt)


def test_versions_are_ordered_as_people_write_them():
    ascending = ["0", "1", "1a", "1b", "2", "2.1", "2.10", "9", "10"]
    assert all(version_order(low) < version_order(high) for low, high in pairwise(ascending))
    assert len({version_order(each) for each in ("2", "v2", "Rev 2", "2.0", "02")}) == 1
    assert version_order(None) == version_order("1") < version_order("A") < version_order("B")


APRIL, UNTIMED = "2026-04-02 09:00:00", "2026-03-02 00:00:00"


@pytest.mark.parametrize(
    ("sdg", "old", "new", "is_replaced"),
    [
        (None, {}, {}, True),
        (None, {}, {"collected": APRIL, "content": "other"}, False),
        (None, {"collected": ""}, {"collected": "", "analyzed": APRIL, "content": "other"}, False),
        ("G", {"lab_names": ("1",)}, {"collected": APRIL, "lab_names": ("1",)}, True),
        ("G", {"lab_names": ("1",)}, {"collected": APRIL, "lab_names": ("2",), "content": "other"}, False),
        ("G", {"lab_names": ("1",)}, {"name": "S9", "lab_names": ("1",)}, True),
        ("G", {}, {"name": "S9", "content": "S1"}, True),
        ("G", {"collected": UNTIMED}, {"name": "S9", "content": "S1", "collected": UNTIMED}, False),
        ("G", {"phases": ("total",)}, {"phases": ("dissolved",)}, False),
        (None, {}, {"analytes": ("y",)}, False),
    ],
)
def test_only_the_same_sample_is_replaced(sdg, old, new, is_replaced):
    first = submission(1, modified="1", samples=(sample(**old),), sdg=sdg)
    second = submission(2, samples=(sample(**new),), sdg=sdg)
    assert Contest([first, second]).is_current(first) is not is_replaced


def current(url):
    return sorted(
        query(url, "SELECT sample_id, lab_result FROM current_results WHERE analyte_id = '71-43-2'")
    )


def test_any_order_of_loading_gives_the_same_current_results(new_database):
    files = {
        "X": wells(THREE),
        "X REV": wells({"S1": "21", "MW-2": "12"}),
        "copy without its SDG": wells({"S3": "33"}, sdg=None, analyzed=5),
        "next quarter": wells({"S1": "41"}, sdg=None, day=90),
    }
    made = [
        replace(rows(text), deliverable=rows(text).deliverable | {"name": name}, modified=str(9 - age))
        for age, (name, text) in enumerate(files.items())
    ]
    for order in [(*each, made[3]) for each in permutations(made[:3])] + [made[::-1]]:
        url = new_database()
        for each in order:
            load(Database(url), each)
        assert current(url) == [("MW-2", "12"), ("S1", "21"), ("S1", "41"), ("S3", "33")]


@pytest.mark.parametrize("db", [True, False])
def test_the_watcher_ranks_by_evidence_with_or_without_a_database(site, db):
    drop(site.inbox / "X REV.xml", wells({"S1": "21"}, sdg=None), modified=1)
    drop(site.inbox / "Q2" / "X.xml", wells(THREE, sdg=None, day=90), modified=2)
    assert "supersed" not in site.once(db=db).said
    drop(site.inbox / "X.xml", wells(THREE, sdg=None), modified=3)
    assert "is superseded by X REV for 8260D; S2, S3 stay current" in site.once(db=db).said


def test_a_person_chooses_where_it_is_unclear(site, url, tmp_path):
    older = drop(site.inbox / "b.xml", wells(THREE), modified=1)
    drop(site.inbox / "a.xml", wells({"S1": "21", "S2": "22"}), modified=2)
    review = ("review", site.inbox, "-o", site.out, "--format", "json", "--db", url)
    said = sedd(*review).said
    assert "S3 stays current" in said
    assert "unclear whether a or b is the later" in said and "sedd db current" in said
    assert current(url) == [("S1", "21"), ("S2", "22"), ("S3", "13")]
    assert "unclear, since only the file's time" in sedd("db", "current", "--db", url).said
    assert sedd("db", "export", "--db", url, "-o", tmp_path / "all.csv").said.endswith(": 6 results\n")
    for arguments, expected in ([older], THREE), (["a", "--all"], {"S1": "21", "S2": "22"}):
        assert "supersedes" in sedd("db", "current", *arguments, "--db", url).said
        assert "unclear" not in sedd(*review).said
        assert current(url) == list(expected.items())
    assert sedd("db", "current", "c", "--db", url).status == 2
