"""No speed-up drops a check or changes an output."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import polars as pl
import pytest

import sedd
from benchmarks.inputs import DIRTY, SHAPES, USUAL, large_order
from sedd._model import decimals, frames, units
from sedd._readers.xml import document
from sedd._readers.xml.syntax import decoding
from sedd._readers.xml.syntax.tokens import NotPlainError
from sedd.engine import pipeline
from sedd.engine.association import limits
from sedd.engine.association.samples import runs
from sedd.exporters import folder, tables
from synthetic import Order, build
from tests.generator.expected import assert_reviewed_as_expected
from tests.plugins.soak import sweep

ROOT = Path(__file__).parents[2]
SMALL = Order(samples=6, batch_size=3, analytes=12, field_qc=True, dilutions=True)
FAULTY = {
    "volatiles": replace(SMALL, faults=["blank", "surrogate_low", "ical_rsd", "dilution_forgotten"]),
    "semivolatiles": replace(
        SMALL, method="SVOA", matrix="soil", faults=["holding_time", "opening_ccv", "matrix_spike_rpd"]
    ),
    "pesticides": replace(SMALL, method="Pest", matrix="soil", faults=["breakdown", "florisil", "lcs_low"]),
}
STAGE_3_CHECKS = {
    *("holding_time", "preservation", "tune", "initial_calibration", "icv", "ccv", "blank", "surrogate"),
    *("matrix_spike", "lcs", "internal_standard", "identification", "recalculation"),
}


def written(path, output):
    sedd.write(sedd.review(path), output)
    return contents(output)


def contents(output):
    return {each.name: each.read_bytes() for each in output.iterdir()}


def by_join(context, frame, *columns):
    lacking = [name for name in dict.fromkeys(columns) if name not in frame.columns]
    known = runs.runs(context).select("analysis", *lacking)
    return frame.join(known, on="analysis", how="left", maintain_order="left") if lacking else frame


def row_by_row(sides):
    length = len(sides[1]) if len(sides[0]) == 1 else len(sides[0])
    whole = (side.to_list() * (length if len(side) == 1 else 1) for side in sides)
    return pl.Series(list(map(units.factor, *whole)), dtype=pl.Float64)


class EveryAnalyte:
    def __rand__(self, aliases):
        return aliases


def take_the_long_way(monkeypatch):
    def not_plain(text, names):
        raise NotPlainError

    monkeypatch.setattr(document, "split_tokens", not_plain)
    monkeypatch.setattr(folder, "ThreadPoolExecutor", lambda _: ThreadPoolExecutor(1))
    monkeypatch.setattr(pipeline, "_CHECKS_AT_ONCE", 1)
    monkeypatch.setattr(limits, "_singled_out", lambda *_: EveryAnalyte())
    monkeypatch.setattr(units, "_factors", row_by_row)
    plainly = {runs.with_run: by_join, frames.with_derived: pl.DataFrame.with_columns}
    for module in [module for name, module in sys.modules.items() if name.startswith("sedd.")]:
        if "FEW_ROWS" in vars(module):
            monkeypatch.setattr(module, "FEW_ROWS", -1)
        for quick, plain in plainly.items():
            if vars(module).get(quick.__name__) is quick:
                monkeypatch.setattr(module, quick.__name__, plain)


@pytest.mark.parametrize("name", sweep(FAULTY, every=3))
def test_every_file_is_the_same_without_the_shortcuts(name, tmp_path, monkeypatch):
    path = build(FAULTY[name]).write(tmp_path / "made.xml")
    with monkeypatch.context() as small_blocks:
        small_blocks.setattr(decoding, "BLOCK_BYTES", 20_011)
        small_blocks.setattr(frames, "_LONG", 0)
        quick = written(path, tmp_path / "quick")
    take_the_long_way(monkeypatch)
    assert len(quick) == 9
    assert quick == written(path, tmp_path / "plain")


@pytest.mark.soak
def test_the_tuned_command_writes_what_the_api_does_on_any_number_of_cores(tmp_path):
    path = build(FAULTY["volatiles"]).write(tmp_path / "made.xml")
    expected = written(path, tmp_path / "api")
    for cores in ("1", "7"):
        command = [sys.executable, "-m", "sedd", "review", path, "-o", tmp_path / cores]
        subprocess.run(command, env={**os.environ, "POLARS_MAX_THREADS": cores}, check=True)
        assert contents(tmp_path / cores / "made") == expected


@pytest.mark.parametrize("shape", sweep(["usual", *SHAPES, DIRTY], every=4))
def test_the_benchmarks_files_get_every_check_and_the_right_qualifiers(shape, tmp_path):
    made = build(USUAL if shape == "usual" else large_order(1, shape))
    review = sedd.review(made.write(tmp_path / "made.xml"))
    tally = review._trail.tally
    assert set(tally.filter(pl.col("outcome") != "not_evaluated")["check"]) >= STAGE_3_CHECKS
    assert review.validation_label == "S3VE"
    if shape == DIRTY:
        assert review.results.filter(pl.col("lab_result").is_not_null(), qualifier="U").height >= 2
    else:
        assert_reviewed_as_expected(made, review)


def test_a_writer_that_fails_beside_the_others_leaves_nothing(tmp_path, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    review = sedd.review(build(Order(samples=1, analytes=2, stage="2a")).write(tmp_path / "made.xml"))
    monkeypatch.setattr(tables, "write", full)
    with pytest.raises(sedd.OutputError, match="No space left"):
        sedd.write(review, tmp_path / "out")
    assert [each.name for each in tmp_path.iterdir()] == ["made.xml"]


def test_a_limits_precision_is_that_of_any_other_number():
    places = {"70": 0, "25.0": 1, "0.050": 3, "5.": 0, ".5": 1, "5.0E-2": 3, "1e2": -2, "1.5 D+1": 0, "D": 0}
    assert {text: decimals.places_of(text) for text in places} == places
    assert pl.DataFrame({"text": list(places)}).select(decimals.places("text"))["text"].to_list() == [
        *places.values()
    ]


def test_the_benchmark_runs():
    command = [sys.executable, "-m", "benchmarks", "help", "--runs", "1"]
    printed = subprocess.run(command, cwd=ROOT, capture_output=True, encoding="utf-8", check=True).stdout
    assert "imports neither | neither polars nor SQLAlchemy | yes |" in printed
