import openpyxl
import polars as pl
import pytest

import sedd
from sedd.exporters.workbook import book
from tests.build import result, sample
from tests.decisions.cases import BENZENE, TOLUENE, VINYL, deliverable, refusals, verdict, write

AWKWARD = ["=1+1", "http://example.invalid/", "007", "<r>x</r>", "{=A1}"]


def workbook(review, folder):
    sedd.write(review, folder, formats=["json", "xlsx"])
    return folder / "review.xlsx"


def rows(sheet):
    heads, *others = sheet.rows
    return [{head.value: cell for head, cell in zip(heads, cells, strict=True)} for cells in others]


def fill(sheet, where, **entries):
    (row,) = (row for row in rows(sheet) if all(row[name].value == text for name, text in where.items()))
    for name, value in ({"reason": "-seen", "reviewer": "AB"} | entries).items():
        row[name].value = value


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("workbook")
    awkward = [sample(name, result("X", "1.5E1")) for name in AWKWARD]
    path = write(folder / "sdg.xml", deliverable(more=awkward))
    review = sedd.review(path)
    return path, review, workbook(review, folder / "out")


def test_numbers_are_numbers_and_text_is_text(made):
    _, review, path = made
    sheets = openpyxl.load_workbook(path)
    assert sheets.sheetnames[:3] == ["Summary", "Judgment", "Results"]
    assert review.deliverable.sha256 in [row["value"].value for row in rows(sheets["Summary"])]
    results = {(row["sample_id"].value, row["analyte_id"].value): row for row in rows(sheets["Results"])}
    benzene = results["S1", BENZENE]
    assert (benzene["result"].value, benzene["result"].number_format, benzene["qualifier"].value) == (
        20,
        "0.0",
        "J-",
    )
    assert [results[name, "X"]["lab_result"].value for name in AWKWARD] == [15] * len(AWKWARD)
    (low,) = rows(sheets["Findings surrogate"])
    assert [low[name].value for name in ("observed", "limit_low", "results_affected")] == [50, 70, 3]
    assert sum(sheets[name].max_row - 1 for name in sheets.sheetnames[3:-1]) == review.findings.height
    for sheet in sheets:
        assert sheet.freeze_panes and sheet.auto_filter.ref
        assert not any(cell.data_type == "f" or cell.hyperlink for row in sheet.rows for cell in row)
    lists = {each.formula1 for each in sheets["Judgment"].data_validations.dataValidation}
    assert {'"none,U,UJ,J,J+,J-,NJ,R"', '"A1,A2"'} <= lists


def test_the_same_input_gives_the_same_bytes(made, tmp_path):
    path, _, first = made
    assert workbook(sedd.review(path), tmp_path / "again").read_bytes() == first.read_bytes()


def test_an_untouched_sheet_decides_nothing(made):
    path, review, sheet = made
    again = sedd.review(path, decisions=sheet)
    assert again.results.equals(review.results)
    assert again.findings.equals(review.findings)


def test_the_filled_sheet_is_applied_and_carried_into_the_next(made, tmp_path):
    path, _, first = made
    sheets = openpyxl.load_workbook(first)
    sheet = sheets["Judgment"]
    fill(sheet, {"sample_id": "S1", "analyte_id": BENZENE}, analysis_id="A2")
    fill(sheet, {"sample_id": "S1", "covers": "finding, 3 results"}, qualifier="J/R")
    fill(sheet, {"sample_id": "S2", "analyte_id": TOLUENE}, qualifier="none")
    fill(sheet, {"sample_id": "007", "covers": "result"}, qualifier="U", result=15.5)
    sheets.save(filled := tmp_path / "filled.xlsx")
    review = sedd.review(path, decisions=filled)
    assert not refusals(review)
    assert verdict(review, "S1", BENZENE) == ("", 26, True)
    assert verdict(review, "S1", VINYL) == ("R", 5, False)
    assert verdict(review, "S2", TOLUENE) == ("", 3, True)
    assert verdict(review, "007", "X") == ("U", 15.5, False)
    assert sedd.review(path, decisions=workbook(review, tmp_path / "next")).results.equals(review.results)
    changed = write(tmp_path / "sdg.xml", path.read_text(encoding="utf-8").replace(">3.0<", ">3.1<"))
    (refused,) = refusals(sedd.review(changed, decisions=filled))
    assert refused.endswith("the laboratory's result was 3.0, and is now 3.1.")


def test_a_reason_without_a_verdict_clears_no_qualifier(made, tmp_path):
    sheets = openpyxl.load_workbook(made[2])
    fill(sheets["Judgment"], {"sample_id": "S1", "analyte_id": BENZENE})
    sheets.save(tmp_path / "filled.xlsx")
    with pytest.raises(
        sedd.SettingsError, match=r"filled.xlsx, row \d+: it has a reason but decides nothing"
    ):
        sedd.review(made[0], decisions=tmp_path / "filled.xlsx")


def test_excels_limits(tmp_path, monkeypatch):
    monkeypatch.setattr(book, "MOST_ROWS", 2)
    long = book.Book(tmp_path / "long.xlsx")
    long.add("N" * 40, pl.DataFrame({"text": ["a", "b", "c" * 40_000]}))
    long.close()
    first, second = openpyxl.load_workbook(tmp_path / "long.xlsx")
    assert (first.title, second.title, first["A3"].value) == ("N" * 31, "N" * 29 + " 2", "b")
    assert (len(second["A2"].value), second["A2"].value[-11:]) == (32_767, "[cut short]")
