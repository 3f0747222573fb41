import csv
import statistics

import openpyxl
import polars as pl
import pytest

from sedd.exporters.database.connection import Database
from sedd.exporters.database.load import load
from tests import build
from tests.store.cases import deliverable, drop, rows, sedd

# One point is 3.5 standard deviations and more from the mean of them all.
RECOVERIES = [95, 100, 105] * 10 + [128]


def read(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture
def project(url):
    odd = build.sample(
        "=1+1",
        build.result("71-43-2", "7.50", ClientAnalyteName="<r>Benzene</r>"),
        CollectedDate="2026-03-01T00:00:00",
        MatrixID="Soil",
    )
    for text in (
        deliverable("11", version=1),
        deliverable("12", version=2),
        build.document("8270E", odd, LabDataPackageID="SDG2", LabID="OTHER"),
    ):
        load(Database(url), rows(text))
    return url


def test_the_export_has_the_rows_of_results_csv(url, tmp_path):
    sedd("review", drop(tmp_path / "a.xml", deliverable(recovery=50)), "-o", tmp_path, "--db", url)
    assert sedd("db", "export", "--db", url, "-o", tmp_path / "all.csv").status == 0
    own = read(tmp_path / "a" / "results.csv")
    exported = [{name: row[name] for name in own[0]} for row in read(tmp_path / "all.csv")]
    assert sorted(exported, key=str) == sorted(own, key=str)


def test_each_filter(project, tmp_path):
    for filters, expected in [
        ([], ["", "12", "7.50"]),
        (["--sdg", "sdg1"], ["", "12"]),
        (["--sdg", "SDG1", "--sdg", "SDG2", "--detects"], ["12", "7.50"]),
        (["--method", "semivolatiles"], ["7.50"]),
        (["--method", "SW-846 8270E"], ["7.50"]),
        (["--method", "8270D"], []),
        (["--laboratory", "other"], ["7.50"]),
        (["--matrix", "water", "--analyte", "71-43-2"], ["12"]),
        (["--sample", "S1", "--qualifier", "U"], [""]),
        (["--until", "2026-03-01"], ["7.50"]),
        (["--since", "2026-03-01", "--until", "2026-03-02"], ["", "12", "7.50"]),
        (["--since", "2026-03-02"], ["", "12"]),
        (["--sdg", "it's not there"], []),
    ]:
        assert sedd("db", "export", "--db", project, "-o", tmp_path / "a.csv", *filters).status == 0
        assert sorted(row["lab_result"] for row in read(tmp_path / "a.csv")) == expected, filters


def test_each_kind_of_file_keeps_text_and_digits(project, tmp_path):
    for kind in ("csv", "xlsx", "parquet"):
        assert (
            sedd("db", "export", "--db", project, "-o", tmp_path / f"a.{kind}", "--sdg", "SDG2").status == 0
        )
    assert [(row["sample_id"], row["result"]) for row in read(tmp_path / "a.csv")] == [("'=1+1", "7.50")]
    assert pl.read_parquet(tmp_path / "a.parquet")["sample_id", "result", "lab_result"].rows() == [
        ("=1+1", 7.5, "7.50")
    ]
    cells = {head.value: cell for head, cell in openpyxl.load_workbook(tmp_path / "a.xlsx").active.columns}
    assert (cells["sample_id"].value, cells["sample_id"].data_type) == ("=1+1", "s")
    assert (cells["result"].value, cells["result"].number_format) == (7.5, "0.00")
    assert cells["analyte_name"].value == "<r>Benzene</r>"


def test_a_wrong_export_makes_no_file(tmp_path):
    assert (
        "no such database" in sedd("db", "export", "--db", tmp_path / "p.db", "-o", tmp_path / "a.csv").said
    )
    assert "must end in" in sedd("db", "export", "--db", tmp_path / "p.db", "-o", tmp_path / "a.txt").said
    assert list(tmp_path.iterdir()) == []


def batch(sdg, recoveries, version=2):
    samples = [
        build.sample(
            f"{sdg}-{n}", build.analysis(build.surrogate(value), analyzed=3 + n / 24), build.result("X")
        )
        for n, value in enumerate(recoveries)
    ]
    blanks = [
        build.sample(
            name,
            build.result("X", value, ClientAnalyteName="<b>X</b>"),
            build.analysis(surrogates=False),
            kind="Method_Blank",
        )
        for name, value in (("MB1", "1.0"), ("MB2", "3.0"), ("MB3", None))
    ]
    return build.document("8260D", *samples, *blanks, LabDataPackageID=sdg, LabDataPackageVersion=version)


def test_control_limits_are_three_standard_deviations_about_the_mean(url, tmp_path):
    for text in (batch("A", [71, 72], version=1), batch("A", RECOVERIES[:12]), batch("B", RECOVERIES[12:])):
        load(Database(url), rows(text))
    assert sedd("db", "trends", "--db", url, "-o", tmp_path).status == 0
    series = {row["qc"]: row for row in read(tmp_path / "control_limits.csv")}
    surrogate, blank = series["surrogate"], series["method_blank"]
    mean, spread = statistics.mean(RECOVERIES), 3 * statistics.stdev(RECOVERIES)
    assert [
        float(surrogate[name]) for name in ("count", "mean", "lower_limit", "upper_limit")
    ] == pytest.approx([31, mean, mean - spread, mean + spread])
    assert (surrogate["provisional"], surrogate["beyond"]) == ("false", "1")
    # Both SDGs carry the same three blanks.
    assert [blank[name] for name in ("count", "blanks", "mean", "provisional")] == ["2", "3", "2.0", "true"]
    beyond = [
        (row["sample_id"], row["value"])
        for row in read(tmp_path / "control_points.csv")
        if row["beyond"] == "true"
    ]
    assert beyond == [("B-18", "128.0")]
    page = (tmp_path / "trends.html").read_text(encoding="utf-8")
    assert page.count('class="chart"') == 1
    assert "&lt;b&gt;X" in page and "<b>X" not in page


def test_a_series_outlasts_a_change_of_spelling_or_units(url, tmp_path):
    spellings = [
        ("8260D", "2", "ug/L"),
        ("8260D", "3", "ug/L"),
        ("SW8260D", "4", "UG/L"),
        ("8260D", "0.007", "mg/L"),
    ]
    for day, (method, value, units) in enumerate(spellings, 3):
        found = build.result("X", value, ResultUnits=units)
        blank = build.sample("MB", found, build.analysis(analyzed=day, surrogates=False), kind="Method_Blank")
        text = build.document(method, build.sample("S1", build.result("X")), blank, LabDataPackageID=day)
        load(Database(url), rows(text))
    assert sedd("db", "trends", "--db", url, "-o", tmp_path).status == 0
    assert [
        [row[name] for name in ("method", "units", "count", "blanks", "mean")]
        for row in read(tmp_path / "control_limits.csv")
        if row["qc"] == "method_blank"
    ] == [["8260D", "ug/L", "4", "4", "4.0"]]


def test_trends_of_one_point_or_none(project, tmp_path):
    assert "0 series" in sedd("db", "trends", "--db", project, "-o", tmp_path, "--sdg", "none").said
    assert "1 series" in sedd("db", "trends", "--db", project, "-o", tmp_path, "--sdg", "SDG2").said
    assert [row["upper_limit"] for row in read(tmp_path / "control_limits.csv")] == [""]
