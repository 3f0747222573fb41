"""What is done another way for a long table must come out as it does for a short one."""

import csv
import random
import sqlite3
from contextlib import closing
from importlib import import_module

import polars as pl
import pytest
from polars.testing import assert_frame_equal

import sedd
from benchmarks.inputs import write_workbook
from sedd._model import frames
from sedd._readers.consistency import dates
from sedd._readers.flat.cells import text
from sedd._readers.flat.values import date_columns, picking
from sedd.engine import context
from sedd.engine.checks.sample_qc import holding_limits
from sedd.engine.judging.questions import effects
from sedd.exporters.database import bulk
from synthetic.inorganic_tables import RESULTS, SAMPLES, write_text

# A table, a row of it, a column, and what to put there.
ODD_CELLS = [
    (RESULTS, 0, "analysis_date", "01/01/2023 08:00"),
    (RESULTS, 1, "analysis_date", "01/03/2023 00:00:00"),
    (RESULTS, 2, "analysis_date", "2023-01-03T11:40:05"),
    (RESULTS, 3, "analysis_date", "02/30/2023 10:00"),
    (RESULTS, 4, "analysis_date", "1/3/23 2:15 PM"),
    (RESULTS, 5, "analysis_date", "01/03/2023 24:00"),
    (RESULTS, 12, "prep_date", "01/09/2023 10:00"),
    (RESULTS, 13, "prep_date", "12/25/2022 10:00"),
    (RESULTS, 14, "chemical_name", " <Ammonia> & more\xa0"),
    (SAMPLES, 2, "sample_receipt_date", "01/01/2023 10:00"),
    (SAMPLES, 5, "sample_type_code", "N"),
]


@pytest.fixture(scope="module")
def edd(tmp_path_factory):
    folder = tmp_path_factory.mktemp("long") / "edd"
    write_text(folder, jobs=2, sdgs=2)
    for table, row, column, odd in ODD_CELLS:
        path = folder / f"{table}.txt"
        heads, *rows = csv.reader(path.read_text(encoding="utf-8").splitlines())
        rows[row][heads.index(column)] = odd
        with path.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows([heads, *rows])
    return folder


def written(review, folder):
    sedd.write(review, folder)
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_the_ways_for_long_tables_change_no_output(edd, tmp_path, monkeypatch):
    def reviewed(long, at_once):
        for module, name in (
            (frames, "_LONG"),
            (context, "_LONG"),
            (picking, "_LONG"),
            (dates, "_MANY"),
            (date_columns, "_MANY"),
            (holding_limits, "_MANY"),
        ):
            monkeypatch.setattr(module, name, long)
        monkeypatch.setattr(import_module("sedd.exporters.xml.build"), "_NODES_AT_ONCE", at_once)
        review = sedd.review(edd)
        return review.deliverable.problems, written(review, tmp_path / str(long))

    problems, plain = reviewed(10**9, 10**9)
    assert (problems["code"] == "date_order").sum() == 3 + 14  # the receipt is told for each method
    assert (problems["code"] == "bad_date").sum() == 1
    assert b"<AnalyteName>&lt;Ammonia&gt; &amp; more</AnalyteName>" in plain["qualified.xml"]
    assert reviewed(0, 150)[1] == plain


def test_a_report_of_a_large_deliverable_does_not_try_a_fact(edd, monkeypatch):
    monkeypatch.setattr(effects, "_LARGE", 100)
    review = sedd.review(edd)
    [question] = [each for each in review._questions if each.topic == "field_blank"]
    said = effects.reported_effect(review._trail, question, question.answers[0])
    assert said == f"the checks run again with this fact, with {len(question.results)} results at stake"
    assert "at stake" not in effects.effect(review._trail, question, question.answers[0])


def test_the_benchmarks_archive_is_read_whole_as_text_and_as_a_workbook(tmp_path):
    write_text(tmp_path / "text", jobs=2, sdgs=2)
    write_workbook(tmp_path / "book.xlsx", jobs=2, sdgs=2)
    plain, book = (sedd.review(tmp_path / name) for name in ("text", "book.xlsx"))
    assert plain.deliverable.problems.is_empty()
    assert plain.results["sdg"].value_counts()["count"].to_list() == [6 * 31] * 2
    judged = set(plain._trail.tally.filter(pl.col("outcome") != "not_evaluated")["check"])
    assert judged >= {"blank", "lcs", "matrix_spike", "holding_time"}
    assert_frame_equal(plain.results.drop("location"), book.results.drop("location"))


def test_sqlite_gets_null_for_what_is_empty_in_any_kind_of_column():
    rows = [("a", 1, 0.5), (None, None, None)] * 400
    with closing(sqlite3.connect(":memory:")) as connection:
        connection.execute("CREATE TABLE t (a TEXT, b INTEGER, c DOUBLE)")
        bulk.insert(connection.cursor(), "t", pl.DataFrame(rows, ["a", "b", "c"], orient="row"))
        assert connection.execute("SELECT * FROM t").fetchall() == rows


def test_values_that_a_long_table_repeats_reach_sqlite_in_their_own_rows():
    texts = ["ug/L", None, "1", "'); --{}"]
    rows = [(n, texts[n % 4], texts[n // 7 % 4], [0.5, None, 2.0][n % 3], f"S{n}") for n in range(20_011)]
    frame = pl.DataFrame(rows, ["n", "a", "b", "c", "d"], orient="row")
    assert sorted(bulk._repeating(frame)) == ["a", "b", "c"]
    with closing(sqlite3.connect(":memory:")) as connection:
        connection.execute("CREATE TABLE t (review_id INTEGER, n INTEGER, a TEXT, b TEXT, c DOUBLE, d TEXT)")
        for review in (1, 2):
            bulk.insert(connection.cursor(), "t", frame, review)
        assert connection.execute("SELECT * FROM t").fetchall() == [
            (own, *row) for own in (1, 2) for row in rows
        ]


def test_a_text_that_is_read_in_blocks_has_the_cells_that_pythons_reader_finds(monkeypatch):
    monkeypatch.setattr(text, "_BLOCK", 30)
    cells = ["", "a", "b c", "µg/L", '""', '"x,y"', '"say ""no"""'] * 12 + [
        '"',
        'a"b',
        '"x\ny"',
        "\r",
        ",",
        "\n",
    ]
    rng, regular = random.Random(1), 0
    for _ in range(120):
        lines = [
            ",".join(rng.choices(cells, k=3)) + rng.choice(["\n", "\r\n"]) for _ in range(rng.randint(1, 9))
        ]
        whole = "h1,h2,h3\n" + "".join(lines)
        if quick := text._parse_regular(whole, ","):
            regular += 1
            plain = text._parse("t.csv", whole.rstrip("\r\n"), ",", partial=False)
            assert quick[0].rows() == plain[0].rows(), whole
            assert [each.to_list() for each in quick[1:]] == [each.to_list() for each in plain[1:]], whole
    assert 20 < regular < 100
