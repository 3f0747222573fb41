"""`sedd review`, as a user runs it."""

import csv
import os
import subprocess
import sys

import pytest

import sedd
from sedd._cli.app import main
from sedd.exporters import summary
from tests.build import document, result
from tests.engine.cases import batch, both, control, field

CLEAN = document("semivolatiles", batch("S"))
REJECTED = document("semivolatiles", batch("S", lcs=control("S", *both(50))))
USUAL = {
    "compliance.html",
    "nfg.html",
    "questions.csv",
    "reason_codes.csv",
    "results.csv",
    "findings.csv",
    "review.json",
    "qualified.xml",
    "review.sqlite",
}


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*arguments, **files):
        for name, text in files.items():
            path = tmp_path / f"{name.replace('__', '/')}.xml"
            path.parent.mkdir(exist_ok=True)
            path.write_text(text, encoding="utf-8")
        monkeypatch.setattr(sys, "argv", ["sedd", "review", "-o", "out", *arguments])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code

    return run


def rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_the_usual_outputs_are_the_same_each_time(run, tmp_path, capsys):
    assert run("a.xml", a=REJECTED) == 0
    first = contents(tmp_path / "out/a")
    assert set(first) == USUAL
    assert "1 rejected" in capsys.readouterr().out
    assert run("a.xml") == 0
    assert contents(tmp_path / "out/a") == first


def test_the_promised_columns(run, tmp_path):
    run("a.xml", "--format", "csv", a=REJECTED)
    results = """sdg sample_id lab_sample_id sample_type matrix method analysis_id analyte_id analyte_name lab_result
        lab_qualifiers detection_limit quantitation_limit units dilution_factor result detected qualifier auto_qualifier
        reasons needs_judgment validation_label"""
    findings = """sdg check rule outcome sample_id method analyte_id figure observed limit_low limit_high limit_source
        citation location message"""
    assert set(results.split()) <= set(rows(tmp_path / "out/a/results.csv")[0])
    assert set(findings.split()) <= set(rows(tmp_path / "out/a/findings.csv")[0])
    assert set(contents(tmp_path / "out/a")) == {
        "results.csv",
        "findings.csv",
        "questions.csv",
        "reason_codes.csv",
        "review.json",
    }


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        (["good.xml", "--fail-on", "rejected"], 0),
        (["bad.xml", "--fail-on", "rejected"], 1),
        (["good.xml", "--fail-on", "sometimes"], 2),
        (["good.xml", "--format", "pdf"], 2),
        (["good.xml", "--project", "none.toml"], 2),
        (["none.xml"], 3),
    ],
)
def test_exit_statuses(run, arguments, status):
    assert run("--format", "csv", *arguments, good=CLEAN, bad=REJECTED) == status


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_a_bad_input_costs_only_itself(run, tmp_path, capsys, jobs):
    assert run("in", "--format", "csv", "--jobs", jobs, in__cut=CLEAN[:900], in__whole=CLEAN) == 3
    assert "cut.xml" in capsys.readouterr().err
    assert [path.name for path in (tmp_path / "out").iterdir() if path.is_dir()] == ["whole"]


def test_inputs_of_one_name_never_overwrite_each_other(run, tmp_path):
    run("one/a.xml", "two/a.xml", "--format", "csv", one__a=CLEAN, two__a=REJECTED)
    run("three/a.xml", "two/a.xml", "--format", "csv", three__a=CLEAN)
    found = {path.parent.name: rows(path)[1]["qualifier"] for path in tmp_path.glob("out/*/results.csv")}
    assert found == {"a": "U", "a-2": "R", "a-3": "U"}


def test_a_second_review_keeps_what_the_user_added_or_edited(run, tmp_path):
    run("a.xml", "--format", "csv,html", a=CLEAN)
    folder = tmp_path / "out/a"
    (folder / "notes.txt").write_text("mine")
    (folder / "results.csv").write_text("edited")
    later = (folder / "review.json").stat().st_mtime + 60
    os.utime(folder / "results.csv", (later, later))
    run("a.xml", "--format", "csv")
    found = contents(folder)
    assert (found["notes.txt"], found["results-edited.csv"]) == (b"mine", b"edited")
    assert "nfg.html" not in found


def test_outputs_appear_whole_or_not_at_all(run, tmp_path, monkeypatch):
    run("a.xml", "--format", "csv", a=CLEAN)
    before = contents(tmp_path / "out/a")

    def full_disk(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(summary, "write", full_disk)
    assert run("a.xml", "--format", "csv", a=REJECTED) == 3
    assert contents(tmp_path / "out/a") == before
    assert [path.name for path in (tmp_path / "out").iterdir() if path.is_dir()] == ["a"]


def test_text_stays_text_in_csv(run, tmp_path):
    own = field("=1+1", result("@A", "-0.50"), result("HIT", "0.50"), run={"batch": "S"})
    run("a.xml", "--format", "csv", a=document("semivolatiles", batch("S", own)))
    found = [
        (row["sample_id"], row["analyte_id"], row["lab_result"])
        for row in rows(tmp_path / "out/a/results.csv")
    ]
    assert found == [("'=1+1", "'@A", "-0.50"), ("'=1+1", "HIT", "0.50")]


def test_help_imports_no_heavy_library():
    code = (
        "import sys; from sedd._cli.app import app\n"
        "app(['--help'], standalone_mode=False); app(['review', '--help'], standalone_mode=False)\n"
        "assert not {'polars', 'sqlalchemy'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, check=False).returncode == 0


def test_the_python_api(tmp_path):
    (tmp_path / "a.xml").write_text(REJECTED, encoding="utf-8")
    deliverable = sedd.read(tmp_path / "a.xml")
    review = sedd.review(deliverable)
    sedd.write(review, tmp_path / "a", formats=["csv"])
    assert (
        [row["qualifier"] for row in rows(tmp_path / "a/results.csv")]
        == review.results["qualifier"].to_list()
        == ["J-", "R"]
    )
    with pytest.raises(sedd.InputError, match="none"):
        sedd.review(tmp_path / "none.xml")
