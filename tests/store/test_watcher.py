"""The watcher's decisions."""

import errno
import json
import os
import shutil
import sqlite3
import sys
import time
from contextlib import closing
from types import SimpleNamespace

import pytest

from sedd._errors import OutputError
from sedd._jobs import pool
from sedd._readers.files import archives
from sedd._watch import command, inbox, state, stop, watcher
from sedd.exporters import tables
from sedd.exporters.database import load
from tests.flat import edds
from tests.store.cases import FIXTURES, deliverable, detects, drop, dump, query, sedd


@pytest.fixture
def each_second(monkeypatch):
    """Time passes only while the watcher sleeps, and this list's steps are taken one a second."""
    steps, start, passed = [], time.time(), [0.0]

    def sleep(self, seconds):
        passed[0] += seconds
        if steps:
            steps.pop(0)()

    clock = SimpleNamespace(monotonic=lambda: passed[0], time=lambda: start + passed[0])
    monkeypatch.setattr(stop.Stop, "sleep", sleep)
    monkeypatch.setattr(inbox, "time", clock)
    monkeypatch.setattr(watcher, "time", clock)
    return steps


def test_each_content_is_reviewed_once_and_inputs_are_left_alone(site):
    path = drop(site.inbox / "lab" / "a.xml", deliverable())
    for name in ("a.xml.part", "~$a.xlsx", ".a.xml.Xy12", "b.tmp", "report.pdf"):
        drop(site.inbox / name, "half")
    before = {each: (each.read_bytes(), each.stat().st_mtime_ns) for each in site.inbox.rglob("*.*")}
    assert (site.once().status, site.read) == (0, ["a"])
    assert {each: (each.read_bytes(), each.stat().st_mtime_ns) for each in site.inbox.rglob("*.*")} == before
    stored = dump(site.db)
    shutil.copy(path, site.inbox / "copy.xml")
    os.utime(path, (1e9, 1e9))
    assert (site.once().status, site.read, site.folders()) == (0, [], ["a"])
    assert dump(site.db) == stored
    assert "The same as a" in site.text("digest.html")


def test_copies_that_arrive_together_are_reviewed_once(site):
    for name in "ab":
        drop(site.inbox / f"{name}.xml", deliverable())
    assert (site.once().status, site.read) == (0, ["a"])


@pytest.mark.parametrize("db", [True, False])
def test_a_changed_file_supersedes_and_an_older_version_does_not(site, db):
    drop(site.inbox / "a.xml", deliverable("11.5", version=2))
    site.once(db=db)
    drop(site.inbox / "a.xml", deliverable("12.5", version=2))
    assert "superseding: a.xml" in site.once(db=db).said
    assert "Supersedes a (version 2) for SDG SDG1, 8260D" in site.text("digest.html")
    drop(site.inbox / "late.xml", deliverable("10.5", version=1))
    assert "outdated: late.xml" in site.once(db=db).said
    assert ",12.5," in site.text("a/results.csv")
    (kept,) = site.out.glob(".history/a/*/results.csv")
    assert ",11.5," in site.text(kept)
    assert f".history/a/{kept.parent.name}/" in site.text("digest.html")
    if db:
        assert detects(site.db) == [("SDG1", "8260D", "12.5")]
        assert query(site.db, "SELECT count(*) FROM deliverables") == [(3,)]


def test_putting_an_earlier_file_back_says_that_it_is_not_current(site):
    for value in ("11.5", "12.5", "11.5"):
        drop(site.inbox / "a.xml", deliverable(value))
        said = site.once().said
    assert "It is not made current again; see .history/a/" in said
    assert detects(site.db) == [("SDG1", "8260D", "12.5")]


def test_a_bad_file_blocks_nothing_and_is_not_tried_until_it_changes(site):
    bad = drop(site.inbox / "a&b.xml", "<Header><oops")
    drop(site.inbox / "good.xml", deliverable())
    assert (site.once().status, site.folders()) == (3, ["good"])
    os.utime(bad, (1e9, 1e9))
    assert (site.once().status, site.read) == (0, [])
    assert "1 input cannot be reviewed" in site.text("digest.html")
    assert "a&amp;b.xml" in site.text("digest.html")
    assert (
        site.text("watch.log").count(f"failed: {bad.name}") + site.text("watch.log").count(f"failed: {bad}")
        == 1
    )
    drop(bad, deliverable(sdg="SDG2"))
    assert (site.once().status, site.read) == (0, ["a&b"])
    assert "cannot be reviewed" not in site.text("digest.html")


@pytest.mark.parametrize(
    ("module", "name", "fault"),
    [
        (load, "prepare", OutputError("the database is away")),
        (load, "load", OutputError("the database is away")),
        (tables, "write_csv", OSError(errno.ENOSPC, "No space left on device")),
        (archives, "_open_path", PermissionError(errno.EACCES, "in use by another process")),
    ],
)
def test_a_passing_fault_is_tried_again(site, monkeypatch, module, name, fault):
    def fail(*_):
        raise fault

    drop(site.inbox / "a.xml", deliverable())
    with monkeypatch.context() as faulty:
        faulty.setattr(module, name, fail)
        assert site.once().status == 3
    assert fault.args[-1] in site.text("digest.html")
    assert site.once().status == 0
    assert (detects(site.db), site.folders()) == ([("SDG1", "8260D", "12.0")], ["a"])


def test_a_lost_worker_is_that_files_failure(site, monkeypatch):
    for name in "ab":
        drop(site.inbox / f"{name}.xml", deliverable(sdg=name))
    monkeypatch.setattr(pool, "run_all", lambda tasks, *_: iter([pool.Lost("died", True), list(tasks)[1]()]))
    ran = site.once()
    assert (ran.status, "the process that reviewed it died" in ran.said) == (3, True)
    assert (site.once().status, detects(site.db)) == (0, [("b", "8260D", "12.0")])


def test_a_changed_project_file_or_the_flag_asks_for_a_fresh_review(site):
    project = drop(site.inbox / "project.toml", "")
    drop(site.inbox / "a.xml", deliverable())
    seen = []
    for text, more in (
        ("", []),
        ("", []),
        ("# revised\n", []),
        ("# revised\n", ["--again"]),
        ("# revised\n", []),
    ):
        drop(project, text)
        assert site.once("--project", project, *more).status == 0
        seen.append(len(site.read))
    assert seen == [1, 0, 1, 1, 0]
    assert query(site.db, "SELECT count(*) FROM reviews") == [(1,)]


def test_naming_a_database_later_fills_it(site):
    drop(site.inbox / "a.xml", deliverable())
    site.once(db=False)
    site.once()
    assert len(detects(site.db)) == 1


def test_a_slowly_copied_file_is_read_once_and_whole(site, each_second):
    text, path = deliverable(), site.inbox / "a.xml"
    drop(path, "")
    # The copy stalls for longer than the settling time, before its last piece.
    each_second += [
        lambda: drop(path, text[:200]),
        lambda: drop(path, text[:900]),
        *[list] * 6,
        lambda: drop(path, text),
    ]
    assert (site.once("--settle", 3).status, site.read, each_second) == (0, ["a"], [])
    assert detects(site.db) == [("SDG1", "8260D", "12.0")]


def test_a_file_that_keeps_growing_is_left_for_the_next_run(site, each_second):
    path = drop(site.inbox / "a.xml", deliverable())
    each_second += [lambda n=n: drop(path, deliverable() + " " * n) for n in range(1, 100)]
    assert (site.once("--settle", 3).status, site.read) == (0, [])
    assert "is still being written" in site.text("digest.html")


def test_a_file_that_stays_cut_short_fails_in_the_same_run(site, each_second):
    drop(site.inbox / "a.xml", deliverable()[:30])
    assert (site.once("--settle", 3).status, site.read) == (3, ["a"])


def test_a_file_that_changes_under_review_is_not_stored(site, monkeypatch):
    path, write_csv = drop(site.inbox / "a.xml", deliverable("11")), tables.write_csv

    def changing(*arguments):
        drop(path, deliverable("12.00"))
        monkeypatch.setattr(tables, "write_csv", write_csv)

    monkeypatch.setattr(tables, "write_csv", changing)
    site.once()
    assert site.once().status == 0
    assert query(site.db, "SELECT lab_result FROM result_history WHERE detected") == [("12.00",)]


@pytest.fixture
def parts(tmp_path):
    """An EQuIS EDD's files: samples, results, batches."""
    return [edds.save(tmp_path / "lab" / name, rows) for name, rows in edds.three_file().items()]


def test_a_multi_file_edd_is_waited_for(site, parts):
    for path in parts:
        assert (site.once().status, site.read) == (0, [])
        shutil.copy(path, site.inbox)
    assert (site.once().status, len(site.read), len(site.folders())) == (0, 1, 1)
    assert "Waiting" not in site.text("digest.html")


def test_an_edd_that_stays_short_of_a_file_is_taken_as_it_is_and_mended_later(site, parts):
    statuses = []
    for path in parts:
        shutil.copy(path, site.inbox)
        statuses.append(site.once("--wait-for-parts", 0).status)
    assert statuses == [3, 0, 0]
    assert len(set(site.folders()) - {".history"}) == 1
    assert query(site.db, "SELECT DISTINCT review_id FROM current_results") == [(2,)]


@pytest.mark.parametrize("inside", ["reviews", "."])
def test_an_inbox_that_holds_the_output_does_not_feed_on_itself(site, inside):
    site.out, site.db = site.inbox / inside, site.inbox / "p.data"
    drop(site.inbox / "a.xml", deliverable())
    for expected in (["a"], []):
        ran = site.once("--format", "html,csv,xml,sqlite", "--db", f"sqlite:///{site.db}", db=False)
        assert (ran.status, site.read) == (0, expected)


def test_the_digest_lists_rejected_results_and_fail_on_sees_them(site):
    drop(site.inbox / "a.xml", deliverable(recovery=5))
    assert site.once("--fail-on", "rejected").status == 1
    page = site.text("digest.html")
    assert "with 1 rejected result" in page
    assert "<td>S1</td><td>108-88-3<small>8260D</small></td><td>The recovery of" in page


def test_the_command_gets_whole_arguments_and_no_shell(site, tmp_path):
    script = drop(
        tmp_path / "after.py",
        "import json, sys\nprint(json.dumps(sys.argv[2:]), file=open(sys.argv[1], 'a'))\nsys.exit(4)",
    )
    path = drop(site.inbox / "a b;$HOME {status}.xml", deliverable())
    run = f'"{sys.executable}" "{script}" "{tmp_path / "calls"}" {{folder}} --from={{input}} {{status}} C:\\x'
    assert [site.once("--run", run).status for _ in range(2)] == [0, 0]
    assert json.loads(site.text(tmp_path / "calls")) == [
        str(site.out / path.stem),
        f"--from={path}",
        "new",
        "C:\\x",
    ]
    assert "The command ended with status 4" in site.text("digest.html")


def test_a_command_that_was_cut_off_is_run_next_time(site, monkeypatch):
    answers = [None, command.OK]
    drop(site.inbox / "a.xml", deliverable())
    monkeypatch.setattr(command, "run", lambda *_: answers.pop(0))
    assert [site.once("--run", f'"{sys.executable}"').status for _ in range(3)] == [0, 0, 0]
    assert answers == []


def test_a_command_that_hangs_is_stopped():
    hang = [sys.executable, "-c", "import time; time.sleep(600)"]
    assert command.run(hang, {}, 0.2, stop.Stop()) == "was stopped after 0.2 s"


@pytest.mark.parametrize("run", ["", "no-such-program-here", '"open', "after.bat {input}"])
def test_a_wrong_command_is_refused_at_the_start(site, run):
    ran = site.once("--run", run)
    assert (ran.status, ran.said.startswith("Error: --run")) == (2, True)


def test_a_missing_inbox_is_an_error(site):
    site.inbox.rmdir()
    assert site.once().status == 3


def test_the_state_of_the_first_version_is_still_understood(site):
    site.out.mkdir()
    shutil.copy(FIXTURES / "watcher-1.state", site.out / state.FILE)
    shutil.copy(FIXTURES / "seen.xml", site.inbox)
    drop(site.inbox / "late.xml", deliverable("10", version=1))
    assert ("outdated: late.xml" in site.once(db=False).said, site.read) == (True, ["late"])
    assert "seen.xml" in site.text("digest.html").partition('id="earlier"')[2]


def test_a_newer_or_damaged_state_is_refused(site):
    site.once()
    with closing(sqlite3.connect(site.out / state.FILE)) as connection:
        connection.execute("PRAGMA user_version = 99")
    assert (site.once().status, "newer sedd-review" in site.once().said) == (2, True)
    drop(site.out / state.FILE, "noise" * 100)
    assert "is damaged" in site.once().said


def test_a_change_to_a_file_that_the_project_names_asks_for_a_fresh_review(site, tmp_path):
    project = drop(tmp_path / "project.toml", '[[limit_table]]\nfile = "limits.csv"\n')
    drop(site.inbox / "a.xml", deliverable(recovery=50))
    for low, qualifier in ((60, "J-"), (40, "")):
        drop(tmp_path / "limits.csv", f"check,figure,low,high\nsurrogate,recovery,{low},130\n")
        assert site.once("--project", project).status == 0
        assert query(site.db, "SELECT qualifier FROM current_results WHERE detected") == [(qualifier,)]
    assert query(site.db, "SELECT count(*) FROM reviews") == [(2,)]


def test_layouts_that_were_worked_out_are_saved_and_a_folder_of_them_is_watched(site, tmp_path):
    header = "Sample,Analyte,Result,Units"
    drop(site.inbox / "clear.csv", f"{header}\nB-1,Lead,<1,mg/kg\nB-2,Lead,19,mg/kg\n")
    drop(site.inbox / "doubt.csv", f"{header},Conc,Q\nW-1,Lead,2.5,ug/L,25,\n")
    (layouts := tmp_path / "layouts").mkdir()
    said = site.once("--layout", layouts).said
    assert f"is in {site.out / 'clear' / 'layout.toml'}" in said
    assert f"That draft is already in {site.out / 'doubt.layout.toml'}" in said
    assert "CHECK" in site.text("doubt.layout.toml")
    drop(site.out / "doubt.layout.toml", "# mine")
    assert "worked out" in sedd("review", site.inbox, "-o", site.out, "--format", "csv").said
    assert site.text("doubt.layout.toml") == "# mine"
    shutil.copy(site.out / "clear" / "layout.toml", layouts)
    assert "worked out, and" not in site.once("--layout", layouts).said
    assert "clear" in site.read
