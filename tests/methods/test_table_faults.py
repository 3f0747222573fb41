"""Faults in a QAPP's table that would otherwise set the wrong limit, or none."""

import re

import pytest
import xlsxwriter

from sedd._errors import SettingsError
from sedd._project.load import load_project


def load(folder, *rows):
    (folder / "t.csv").write_text(
        "\n".join(["Analyte,CAS,LCS Lower,QL,Units,Remarks", *rows]), encoding="utf-8"
    )
    (folder / "p.toml").write_text('[[limit_table]]\nfile = "t.csv"', encoding="utf-8")
    return load_project(folder / "p.toml")


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("Pyrene,218-01-9,50,5,ug/L,", "line 2: the CAS number of Pyrene is 129-00-0, not 218-01-9"),
        ("Pyrene,129-00-0,about 50,5,ug/L,", "line 2: LCS Lower is 'about 50'"),
        ('Pyrene,129-00-0,50,"1,200",ug/L,', "QL is '1,200', .* no comma"),
        ("Pyrene,129-00-0,,,ug/L,to follow", "t.csv: no row under the headings sets a limit"),
    ],
)
def test_a_fault_is_named(tmp_path, row, message):
    with pytest.raises(SettingsError, match=message):
        load(tmp_path, row)


def test_remarks_are_passed_over(tmp_path):
    (only,) = load(tmp_path, "Pyrene,129-00-0,50,,,see the SOP").limits
    assert (only.value.check, only.value.low) == ("lcs", "50")


def workbook(folder, error):
    with xlsxwriter.Workbook(folder / "t.xlsx") as book:
        cover = book.add_worksheet("Read me")
        cover.write("A1", "Riverside QAPP")
        cover.write_formula("A2", "=1/0", None, "#DIV/0!")
        sheet = book.add_worksheet("SVOC")
        sheet.write_row("B2", ["Analyte", "LCS low", "LCS high"])
        sheet.write_row("B3", ["Pyrene", None, 120])
        sheet.write_formula("C3", "=Z9", None, error)
    (folder / "p.toml").write_text('[[limit_table]]\nfile = "t.xlsx"', encoding="utf-8")
    return load_project(folder / "p.toml")


def test_a_cover_sheet_is_passed_over(tmp_path):
    (only,) = workbook(tmp_path, "#N/A").limits
    assert (only.value.low, only.value.high) == (None, "120")


@pytest.mark.parametrize("error", ["#REF!", "#DIV/0!", "#NAME?"])
def test_a_formulas_error_is_no_empty_cell(tmp_path, error):
    with pytest.raises(SettingsError, match=re.escape(f"t.xlsx [SVOC]: cell C3 holds the error {error}.")):
        workbook(tmp_path, error)
