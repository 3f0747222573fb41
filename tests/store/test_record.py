"""Decisions outlast the run that applied them."""

import csv
import json
import os
import shutil
import sqlite3
from contextlib import closing

import openpyxl
import pytest
from alembic import command
from alembic.config import Config
from sqlalchemy import MetaData

import sedd as api
from sedd._jobs import many, one
from sedd._jobs.sources import source_of
from sedd._record import entries, store
from sedd.exporters import tables
from sedd.exporters.database import versions
from sedd.exporters.database.connection import Database
from tests import build
from tests.store.cases import FIXTURES, decisions_file, deliverable, drop, query, sedd, wells

pytestmark = pytest.mark.usefixtures("site")
BENZENE, TOLUENE = "71-43-2", "108-88-3"
THREE = {"S1": "11", "S2": "12", "S3": "13"}
REJECT = f"S1,{BENZENE},R,Wrong well,AB"


def decided(folder):
    with (folder / "results.csv").open(encoding="utf-8", newline="") as file:
        return {(row["sample_id"], row["qualifier"]) for row in csv.DictReader(file) if row["reviewer"]}


def stored(url):
    return set(query(url, "SELECT sample_id, qualifier FROM current_results WHERE reviewer IS NOT NULL"))


def review(site, path, *more, out=None):
    ran = sedd("review", path, "-o", out or site.out, "--format", "csv", *more)
    assert ran.status == 0, ran.said
    return ran.said


@pytest.fixture
def first(site, tmp_path):
    """Reviewed with one decision, which rejects S1's benzene."""
    path = drop(site.inbox / "a.xml", wells(THREE), modified=1)
    review(site, path, "--decisions", decisions_file(tmp_path / "d.csv", REJECT))
    return path


def test_the_watcher_and_the_database_keep_a_decision(site, tmp_path, url):
    site.db, path = url, drop(site.inbox / "a.xml", wells(THREE))
    review(site, path, "--db", url, "--decisions", decisions_file(tmp_path / "d.csv", REJECT))
    for more in ([], ["--again"]):
        assert "1 recorded decision applied" in site.once(*more).said
        assert decided(site.out / "a") == stored(url) == {("S1", "R")}
    assert "1 applied (1 from the record)" in review(site, path, "--db", url, out=tmp_path / "elsewhere")
    assert decided(tmp_path / "elsewhere" / "a") == {("S1", "R")}
    assert query(url, "SELECT reviewer, reason, says FROM record") == [
        ("AB", "Wrong well", f"R on {BENZENE} in S1")
    ]
    review(site, path, "--db", url, "--no-record")
    assert decided(site.out / "a") == stored(url) == set()
    review(site, path)
    assert decided(site.out / "a") == {("S1", "R")}


def test_a_resubmission_takes_the_decisions_on_what_is_unchanged_and_lists_the_others(site, tmp_path):
    lines = [
        REJECT,
        f"S2,{BENZENE},J,Poor peak,AB",
        f"S3,{BENZENE},J+,Carryover,AB",
        f"S4,{BENZENE},R,Leak,AB",
    ]
    path = drop(site.inbox / "a.xml", wells(THREE | {"S4": "14", "S5": "15"}))
    review(site, path, "--decisions", decisions_file(tmp_path / "d.csv", *lines, f"S5,{BENZENE},R,Leak,AB"))
    again = wells({"S1": "11.0", "S2": "20", "MW-3": "13", "MW-4": "14"}, lab_names={"MW-3": "L0-S3"})
    said = review(site, drop(site.inbox / "a REV.xml", again))
    assert decided(site.out / "a REV") == {("S1", "R"), ("MW-3", "J+")}
    assert "was 12 ug/L, and is now 20 ug/L" in said
    assert "seems to have been renamed MW-4" in said
    assert "2 applied (2 from the record), 2 not applied" in said


@pytest.mark.parametrize(
    ("sdg", "day", "expected"), [(None, 0, {("S1", "R")}), (None, 90, set()), ("SDG2", 90, set())]
)
def test_a_decision_does_not_reach_another_sampling_event(site, tmp_path, sdg, day, expected):
    path = drop(site.inbox / "EDD.xml", wells(THREE, sdg=None))
    review(site, path, "--decisions", decisions_file(tmp_path / "d.csv", REJECT))
    said = review(site, drop(path, wells(THREE | {"S2": "20"}, sdg=sdg, day=day)))
    assert (decided(site.out / "EDD"), "not applied:" in said) == (expected, False)


def test_a_decision_does_not_lift_a_rejection_that_its_reviewer_never_saw(site, tmp_path):
    lines = f"S1,{TOLUENE},none,Masked surrogate,AB", REJECT
    path = drop(site.inbox / "a.xml", deliverable(recovery=50))
    review(site, path, "--decisions", decisions_file(tmp_path / "d.csv", *lines))
    assert "was UJ, and is now R" in review(site, drop(path, deliverable(recovery=5)))
    assert decided(site.out / "a") == {("S1", "R")}


def test_a_decision_on_a_finding_is_kept(site, tmp_path):
    path = drop(site.inbox / "a.xml", deliverable(recovery=50))
    (key,) = api.review(path).findings.filter(outcome="fail")["finding_key"]
    review(
        site,
        path,
        "--decisions",
        drop(tmp_path / "d.csv", f"finding_key,qualifier,reason,reviewer\n{key},R,Bad,AB"),
    )
    review(site, drop(site.inbox / "b.xml", deliverable(recovery=50, version=2)))
    assert decided(site.out / "b") == {("S1", "R")}


def test_the_last_file_has_the_last_word_and_a_refused_row_has_none(site, first, tmp_path):
    for qualifier in "JRJ":
        review(
            site,
            first,
            "--decisions",
            decisions_file(tmp_path / "d.csv", REJECT.replace(",R,", f",{qualifier},")),
        )
        assert decided(site.out / "a") == {("S1", qualifier)}
    stale = f"sample_id,analyte_id,qualifier,reason,reviewer,lab_result\n{REJECT},99"
    assert "was 99" in review(site, first, "--decisions", drop(tmp_path / "d.csv", stale))
    assert (decided(site.out / "a"), len(store.read(site.out))) == ({("S1", "J")}, 4)


def test_a_withdrawal_is_recorded_and_outlasts_the_file(site, first, tmp_path):
    review(site, first, "--db", site.db)
    name = sedd("decisions", site.out / "a").said.split()[0]
    assert sedd("decisions", site.out, "--withdraw", name).status == 2
    why = "--reviewer", "CD", "--reason", "Right well after all"
    assert sedd("decisions", site.out, "--withdraw", name, *why, "--db", site.db).status == 0
    assert decided(site.out / "a") == stored(site.db) == set()
    assert "CD has withdrawn it" in site.once("--decisions", tmp_path / "d.csv").said
    assert decided(site.out / "a") == set()
    made, withdrawn = sedd("decisions", site.out).said.splitlines()
    assert made.endswith(f"UTC  AB: R on {BENZENE} in S1 [withdrawn]. Wrong well")
    assert withdrawn.endswith(f"CD: withdrawal of {name}. Right well after all")
    with closing(sqlite3.connect(site.out / store.FILE)) as connection, pytest.raises(sqlite3.IntegrityError):
        connection.execute("DELETE FROM entries")


def test_a_second_writer_is_refused_and_a_folder_never_falls_behind(site, first, monkeypatch):
    folder = site.out / "a"
    input, settings = source_of(folder)
    automatic = one.review_automatically(input, settings)
    seen = one.record_of(automatic, folder, settings).revision
    results = automatic._trail.results.filter(sample_id="S2", analyte_id=BENZENE)["result"]
    new = [
        *entries.on_results(automatic, results, "CD", "Poor peak", "J"),
        entries.note(automatic, "tick", "CD", "", {}),
    ]
    write_csv = tables.write_csv

    def meanwhile(*arguments):
        monkeypatch.setattr(tables, "write_csv", write_csv)
        one.append(automatic, folder, new, seen)

    monkeypatch.setattr(tables, "write_csv", meanwhile)
    assert site.once().status == 0
    assert decided(folder) == stored(site.db) == {("S1", "R"), ("S2", "J")}
    assert query(site.db, "SELECT kind FROM record ORDER BY made_at") == [("decision",)] * 2 + [("tick",)]
    with pytest.raises(store.Conflict):
        one.append(automatic, folder, new, seen)
    assert many.publish(automatic, input, folder, settings).summary["record"]["revision"] != seen


def test_a_decision_that_reaches_the_database_during_a_review_is_not_undone(
    site, first, tmp_path, monkeypatch
):
    write_csv = tables.write_csv

    def meanwhile(*arguments):
        monkeypatch.setattr(tables, "write_csv", write_csv)
        automatic = api.review(first)
        input, settings = source_of(site.out / "a")
        many.publish(automatic, input, site.out / "a", one.replace(settings, database=str(site.db)))

    monkeypatch.setattr(tables, "write_csv", meanwhile)
    review(site, first, "--db", site.db, out=tmp_path / "elsewhere")
    assert decided(tmp_path / "elsewhere" / "a") == stored(site.db) == {("S1", "R")}


def test_a_folder_carries_its_decisions_when_it_is_moved_or_written_from_python(site, first, tmp_path):
    moved = shutil.move(site.out / "a", tmp_path / "archive" / "a")
    api.write(api.review(first), moved, formats=["csv"], use_record=False)
    assert decided(moved) == set()
    api.write(api.review(first), moved, formats=["csv"])
    assert decided(moved) == {("S1", "R")}
    review(site, first)
    assert decided(site.out / "a") == {("S1", "R")}


def test_a_damaged_record_stops_the_review_and_loses_nothing(site, first):
    drop(site.out / store.FILE, "noise" * 100)
    ran = sedd("review", first, "-o", site.out)
    assert (ran.status, "record of decisions is damaged" in ran.said) == (3, True)
    assert decided(site.out / "a") == {("S1", "R")}


def fill_in(path):
    """Rejects the first result of the workbook, and puts the file's time back."""
    before, book = path.stat(), openpyxl.load_workbook(path)
    header, *rows = book["Judgment"].iter_rows()
    cells = next(
        each
        for row in rows
        if (each := {name.value: cell for name, cell in zip(header, row, strict=True)})["covers"].value
        == "result"
    )
    cells["qualifier"].value, cells["reason"].value, cells["reviewer"].value = "R", "Wrong well", "AB"
    book.save(path)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    return path.read_bytes()


@pytest.mark.parametrize("has_checksums", [True, False])
def test_an_edited_workbook_is_known_by_its_content(site, has_checksums):
    path, summary = drop(site.inbox / "a.xml", wells(THREE)), site.out / "a" / "review.json"
    for is_edited in (False, True):
        review(site, path, "--format", "csv,xlsx")
        content = is_edited and fill_in(site.out / "a" / "review.xlsx")
        if not has_checksums:
            drop(
                summary,
                json.dumps({k: v for k, v in json.loads(site.text(summary)).items() if k != "checksums"}),
            )
    review(site, path, "--format", "csv,xlsx")
    assert [each.read_bytes() for each in site.out.glob("a/*-edited*")] == [content]


def test_a_watcher_that_rewrites_its_decisions_file_comes_to_rest(site):
    drop(site.inbox / "a.xml", wells(THREE))
    site.once("--format", "csv,xlsx")
    fill_in(book := site.out / "a" / "review.xlsx")
    reviews = [site.once("--format", "csv,xlsx", "--decisions", book) and len(site.read) for _ in range(3)]
    assert (reviews, stored(site.db)) == ([1, 0, 0], {("S1", "R")})


EARLIER = {("S1", "R"), ("S2", "U"), ("S3", "UJ")}


@pytest.fixture
def earlier(site):
    """An inbox, an output folder and a database, as the first release's watcher left them."""
    return shutil.copytree(FIXTURES / "decided-0001", site.out.parent, dirs_exist_ok=True)


def test_the_first_releases_folder_and_state_are_taken_up(site, earlier):
    assert (site.once("--decisions", earlier / "d.csv", db=False).status, decided(site.out / "first")) == (
        0,
        EARLIER,
    )
    drop(site.inbox / "late.xml", wells({"S4": "10"}, sdg="SDG2", version="Preliminary"))
    drop(site.inbox / "next.xml", wells(THREE, version=2))
    said = site.once("--again", db=False).said
    assert "outdated: late.xml" in said
    assert decided(site.out / "first") == decided(site.out / "next") == EARLIER
    assert len(store.read(site.out)) == 3


def test_the_first_releases_database_upgrades_whole_with_its_decisions(site, earlier, url):
    with Database(earlier / "project.sqlite").reading() as source, Database(url).writing() as target:
        config = Config(attributes={"connection": target})
        config.set_main_option("script_location", versions.__file__.replace("versions.py", "migrations"))
        command.upgrade(config, "0001")
        (old := MetaData()).reflect(source)
        for table in old.sorted_tables:
            if table.name != "alembic_version" and (found := source.execute(table.select()).mappings().all()):
                target.execute(table.insert(), found)
    views = ("current_results", "result_history", "current_findings")
    before = [query(url, f"SELECT * FROM {view}") for view in views]
    assert "upgraded from 0001" in sedd("db", "upgrade", "--db", url).said
    for view, rows in zip(views, before, strict=True):
        after = [row[: len(rows[0])] for row in query(url, f"SELECT * FROM {view}")]
        assert sorted(after, key=repr) == sorted(rows, key=repr)
    review(site, site.inbox, "--db", url, out=earlier / "elsewhere")
    assert stored(url) == decided(earlier / "elsewhere" / "first") == EARLIER
    values = query(url, f"SELECT sample_id, result FROM current_results WHERE analyte_id = '{BENZENE}'")
    assert sorted(values) == [("S1", 11), ("S2", 12), ("S3", 13), ("S4", 15)]
    review(site, site.inbox, "--db", url)
    assert query(url, "SELECT count(*) FROM record") == [(3,)]


def test_an_answer_to_a_question_is_kept(site, tmp_path):
    path = drop(site.inbox / "a.xml", deliverable(recovery=5))
    key = api.review(path).questions["question_key"][0]
    answers = drop(tmp_path / "d.csv", f"question_key,qualifier,reason,reviewer\n{key},J,Matrix effect,AB")
    review(site, path, "--decisions", answers)
    expected = decided(site.out / "a")
    assert site.once("--decisions", site.out / "a" / "questions.csv").status == 0
    assert ("S1", "UJ") in expected == stored(site.db)
    assert query(site.db, f"SELECT status FROM current_questions WHERE question_key = '{key}'") == [
        ("answered",)
    ]
    assert len(store.read(site.out)) == 1


def test_a_chosen_analysis_is_kept_while_its_value_is(site, tmp_path):
    def diluted(value):
        second = build.analysis(name="A2", DilutionFactor=10)
        results = build.result(BENZENE, "50"), build.result(BENZENE, value, LabAnalysisID="A2")
        return build.document("8260D", build.sample("S1", *results, build.analysis(), second))

    def reported():
        return [row["result"] for row in csv.DictReader(site.text("a/results.csv").splitlines())]

    choice = f"sample_id,analyte_id,qualifier,analysis_id,reason,reviewer\nS1,{BENZENE},,A2,Cleaner peak,AB"
    review(
        site,
        path := drop(site.inbox / "a.xml", diluted("60")),
        "--decisions",
        drop(tmp_path / "d.csv", choice),
    )
    review(site, drop(path, diluted("60") + "\n"))
    assert reported() == ["60"]
    assert "was 60 ug/L, and is now 70 ug/L" in review(site, drop(path, diluted("70")))
    assert reported() == ["50"]
