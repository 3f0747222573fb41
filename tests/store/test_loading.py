import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import permutations
from pathlib import Path

import polars as pl
import pytest
from sqlalchemy import make_url

import sedd as api
from sedd._errors import OutputError
from sedd.exporters.database.connection import Database
from sedd.exporters.database.load import load
from sedd.exporters.database.rows import rows_of
from tests import build
from tests.store.cases import deliverable, detects, drop, dump, execute, query, rows, sedd, structure


def load_all(url, *texts):
    return [load(Database(url), rows(text)) for text in texts]


def test_the_views_hold_the_results_and_findings(url):
    review = build.review(deliverable("12.0", recovery=50))
    load(Database(url), rows_of(review))
    columns = "analyte_id, lab_result, result, result_text, detected, qualifier, quantitation_limit"
    assert sorted(query(url, f"SELECT {columns} FROM current_results")) == [
        ("108-88-3", None, 5.0, "5", False, "UJ", 5.0),
        ("71-43-2", "12.0", 12.0, "12.0", True, "J-", 5.0),
    ]
    for view, frame in (("current_results", review.results), ("current_findings", review.findings)):
        frame = frame.drop(
            pl.selectors.datetime(), "finding_id", "results_affected", "limit_low", "limit_high", strict=False
        )
        stored = query(url, f"""SELECT "{'", "'.join(frame.columns)}" FROM {view}""")
        assert len(stored) == frame.height
        assert set(stored) == set(frame.rows())


def test_questions_and_reason_codes_are_stored(url):
    review = build.review(deliverable(recovery=5))
    load(Database(url), rows_of(review))
    asked = query(
        url, "SELECT question_key, question, results_at_stake FROM current_questions ORDER BY question_no"
    )
    assert asked == review.questions.select("question_key", "question", "results_at_stake").rows() != []
    assert set(query(url, "SELECT reason_codes FROM current_results")) == set(
        review.results.select("reason_codes").rows()
    )


def test_a_qualifier_leads_to_its_finding(url):
    load_all(url, deliverable(recovery=50))
    assert query(
        url,
        "SELECT action, check_name, observed, limit_low FROM current_results "
        "JOIN result_findings USING (review_id, result_no) JOIN qc_figures USING (review_id, figure_no) "
        "WHERE lab_result = '12.0' AND action <> 'none' AND outcome = 'fail'",
    ) == [("J-", "surrogate", 50.0, "70")]


def test_review_sqlite_is_the_same_each_time_and_like_a_loaded_database(tmp_path):
    path = drop(tmp_path / "in.xml", deliverable(recovery=50))
    for name in "ab":
        assert sedd("review", path, "-o", tmp_path / name, "--db", tmp_path / "p.sqlite").status == 0
    one, other = (tmp_path / name / "in" / "review.sqlite" for name in "ab")
    assert one.read_bytes() == other.read_bytes()
    execute(tmp_path / "p.sqlite", "UPDATE deliverables SET modified = NULL")
    assert dump(one) == dump(tmp_path / "p.sqlite")
    assert structure(f"sqlite:///{one}") == structure(f"sqlite:///{tmp_path / 'p.sqlite'}")
    assert query(one, "PRAGMA foreign_key_check") == []


@pytest.mark.parametrize(
    "name", ["examples/volatiles-stage3.xml", "examples/dioxins-stage2a.xml", "real/nysdec_R2003501.zip"]
)
def test_no_row_of_a_fuller_deliverable_is_lost(url, name):
    review = api.review(build.shared(name))
    load(Database(url), rows_of(review))
    counts = [
        query(url, f"SELECT count(*) FROM {name}")[0][0]
        for name in ("current_results", "current_findings", "qc_figures")
    ]
    assert counts == [review.results.height, review.findings.height, review._trail.figures.height]


def test_loading_again_changes_nothing_even_under_another_name(url, tmp_path):
    sedd("review", drop(tmp_path / "a.xml", deliverable(), modified=1), "-o", tmp_path / "out", "--db", url)
    before = dump(url)
    assert (
        sedd(
            "review", drop(tmp_path / "renamed.xml", deliverable()), "-o", tmp_path / "out", "--db", url
        ).status
        == 0
    )
    assert dump(url) == before


def test_the_highest_version_is_current_in_any_order_of_arrival(new_database):
    texts = [
        deliverable("11", version="2", LabReportedDate=build.day(30)),
        deliverable("12", version="10", LabReportedDate=build.day(10)),
        deliverable("13", version="10", LabReportedDate=build.day(20)),
    ]
    for order in permutations(texts):
        url = new_database()
        load_all(url, *order)
        assert detects(url) == [("SDG1", "8260D", "13")]
        assert query(url, "SELECT count(*) FROM result_history") == [(6,)]


def test_of_files_whose_times_were_not_kept_the_later_arrival_is_current_and_stays_so(url):
    first, second, again = load_all(url, deliverable("11"), deliverable("12"), deliverable("11"))
    assert detects(url) == [("SDG1", "8260D", "12")]
    assert tuple(list(each.lines) for each in (first, second, again)) == (
        [],
        ["supersedes test for SDG SDG1, 8260D"],
        ["is superseded by test for SDG SDG1, 8260D"],
    )


def test_a_resubmission_reaches_only_its_own_method_sdg_and_laboratory(url):
    def of(method, value):
        return build.sample("S1", build.result("71-43-2", value), ClientMethodID=method)

    load_all(
        url,
        build.document("8260D", of("8260D", "11"), of("8270E", "21"), LabDataPackageVersion=1),
        deliverable("31", sdg="SDG2"),
        deliverable("41", LabID="OTHER"),
        deliverable("12", version=2),
    )
    assert detects(url) == [
        ("SDG1", "8260D", "12"),
        ("SDG1", "8260D", "41"),
        ("SDG1", "8270E", "21"),
        ("SDG2", "8260D", "31"),
    ]


def test_the_fractions_of_one_clp_method_do_not_supersede_each_other(url):
    load_all(url, deliverable("11", "volatiles"), deliverable("12", "semivolatiles"))
    assert len(detects(url)) == 2


def test_a_file_of_qc_alone_hides_no_results(url):
    blank = build.sample("MB", build.result("71-43-2"), kind="Method_Blank")
    load_all(url, deliverable("11"), build.document("8260D", blank, LabDataPackageVersion=2))
    assert detects(url) == [("SDG1", "8260D", "11")]


def test_another_review_of_the_same_content_supersedes_the_last(url):
    plain = rows(deliverable("11"))
    rejected = plain.tables["results"].with_columns(qualifier=pl.lit("R"))
    stricter = replace(plain, tables=plain.tables | {"results": rejected})
    seen = []
    for each in (plain, stricter, plain):
        load(Database(url), each)
        seen += query(url, "SELECT review_id, qualifier FROM current_results WHERE lab_result = '11'")
    assert seen == [(1, ""), (2, "R"), (3, "")]
    load_all(url, deliverable("12"))
    load(Database(url), stricter)
    assert detects(url) == [("SDG1", "8260D", "12")]


def test_a_load_that_fails_leaves_nothing(url):
    load_all(url, deliverable("11"))
    before, good = dump(url), rows(deliverable("12", recovery=50))
    astray = good.tables["result_findings"].with_columns(pl.col("result_no") + 10_000)
    with pytest.raises(OutputError, match=r"(?i)foreign key"):
        load(Database(url), replace(good, tables=good.tables | {"result_findings": astray}))
    assert dump(url) == before


def test_loaders_at_once_store_each_review_once(url):
    made = [rows(deliverable(value, version=version)) for value, version in (("11", 1), ("12", 2))]
    with ThreadPoolExecutor(6) as pool:
        list(pool.map(lambda each: load(Database(url), each), made * 3))
    assert query(url, "SELECT count(*) FROM reviews") == [(2,)]
    assert detects(url) == [("SDG1", "8260D", "12")]


def test_text_is_stored_as_it_is(url):
    name = 'Zoë\'s "well", 100%; \\N\n\\.\n--?'
    load_all(url, build.document("8260D", build.sample("S1", build.result("X", 9, ClientAnalyteName=name))))
    assert query(url, "SELECT analyte_name FROM current_results") == [(name,)]


def test_many_rows_are_all_stored(url):
    results = [build.result(f"A{number}", 10 + number) for number in range(150)]
    load_all(url, build.document("8260D", build.sample("S1", *results)))
    assert dict(query(url, "SELECT analyte_id, result FROM current_results")) == {
        f"A{n}": 10 + n for n in range(150)
    }


@pytest.mark.parametrize(
    ("form", "status", "words"),
    [
        ("postgresql://me:hunter2@127.0.0.1:{}/lab", 3, "postgresql://me@127.0.0.1"),
        ("postgres://me@127.0.0.1:{}/lab?password=hunter2", 3, "cannot be used"),
        ("postgresql://me:hunter2/lab", 2, "cannot be read"),
        ("host=127.0.0.1 password=hunter2", 2, "cannot be read"),
        ("mysql://me:hunter2@127.0.0.1:{}/lab", 2, "SQLite or PostgreSQL"),
        ("sqlite://", 2, "names no file"),
    ],
)
def test_a_bad_address_is_explained_without_its_password(tmp_path, closed_port, form, status, words):
    if status == 3:
        pytest.importorskip("psycopg")
    ran = sedd(
        "review",
        drop(tmp_path / "a.xml", deliverable()),
        "-o",
        tmp_path / "out",
        "--db",
        form.format(closed_port),
    )
    assert ran.status == status
    assert words in ran.said
    assert "hunter2" not in ran.said


def test_a_wrong_password_is_not_repeated(postgres):
    ran = sedd("db", "upgrade", "--db", make_url(postgres()).set(password="hunter2").render_as_string(False))
    assert (ran.status, "authentication failed" in ran.said, "hunter2" in ran.said) == (3, True, False)


def test_a_missing_driver_is_named(monkeypatch, closed_port):
    monkeypatch.setitem(sys.modules, "psycopg", None)
    ran = sedd("db", "upgrade", "--db", f"postgresql://127.0.0.1:{closed_port}/lab")
    assert (ran.status, "psycopg" in ran.said) == (2, True)


def test_the_keys_that_tie_a_resubmission_to_stored_packages_do_not_change():
    """Users' databases hold these. To change one, add a migration that rewrites it."""
    keys = {
        "SW8260D": "8260d",
        "EPA 8270D-SIM": "8270dsim",
        "E200.8": "2008",
        "EPA 300.0": "3000",
        "SM 2320 B": "sm2320b",
    }
    samples = [build.sample("S1", build.result("X"), ClientMethodID=method) for method in keys]
    assert (
        dict(rows(build.document("8260D", *samples)).tables["packages"]["method", "method_key"].rows())
        == keys
    )
    clp = rows(deliverable("11", "volatiles", LabID="Lab-1")).tables["packages"]
    assert clp["laboratory_key", "method_key"].rows() == [("lab1", "sfam011volatiles")]


def test_the_manuals_query_runs(url):
    manual = (Path(__file__).parents[2] / "docs" / "database.md").read_text(encoding="utf-8")
    load_all(url, deliverable(recovery=5))
    found = query(url, manual.partition("```sql")[2].partition("```")[0])
    assert any(row[2:4] == ("R", "R") and "surrogate" in row[4] for row in found)


def test_a_resubmission_with_fewer_results_is_pointed_out(url):
    partial = build.document("8260D", build.sample("S1", build.result("71-43-2", "13")))
    *_, standing = load_all(url, deliverable(), partial)
    assert standing.lines == ("supersedes test for SDG SDG1, 8260D; the later file has fewer results for S1",)


def test_a_decision_is_stored_beside_the_automatic_qualifier(url):
    review = build.review(deliverable(recovery=50))
    decided = {"qualifier": "R", "reviewer": "QA", "decision_reason": "Wrong well"}
    results = review._trail.results.with_columns(
        pl.when("detected").then(pl.lit(value)).otherwise(name).alias(name) for name, value in decided.items()
    )
    for each in (review, replace(review, _trail=replace(review._trail, results=results))):
        load(Database(url), rows_of(each))
    columns = "qualifier, auto_qualifier, reviewer, decision_reason"
    assert sorted(query(url, f"SELECT {columns} FROM current_results")) == [
        ("R", "J-", "QA", "Wrong well"),
        ("UJ", "UJ", None, None),
    ]
    assert query(url, "SELECT review_id, qualifier, result_text FROM decisions") == [(2, "R", "12.0")]
