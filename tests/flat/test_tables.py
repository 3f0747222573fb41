"""Each way of saving a table gives the clean file's result, or a message that says why not."""

import csv
from datetime import date, datetime, time

import pytest

from sedd._errors import InputError
from sedd._readers.flat.dates import read_date, read_time
from tests.flat.edds import RESULTS, content, messages, one_table, read, result, save, save_workbook, text_of

ROWS = one_table()
HEADER = ROWS[0]
NUMBERS = ("result_value", "method_detection_limit", "reporting_detection_limit", "quantitation_limit")
DATES = ("sample_date", "analysis_date", "sample_receipt_date")


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return content(read(save(tmp_path_factory.mktemp("edd") / "a.csv", ROWS)))


def changed(names, change):
    return [HEADER] + [
        [change(cell) if name in names else cell for name, cell in zip(HEADER, row, strict=True)]
        for row in ROWS[1:]
    ]


def moment(text):
    return datetime.strptime(text if " " in text else f"{text} 00:00:00", "%m/%d/%Y %H:%M:%S")


def dated(form):
    return changed(DATES, lambda text: moment(text).strftime(form))


def nondetects(value, flag):
    same = {"result_value": value, "lab_qualifiers": flag, "detect_flag": ""}
    marked = HEADER.index("detect_flag")
    return [
        [same.get(name, cell) if row[marked] == "N" else cell for name, cell in zip(HEADER, row, strict=True)]
        for row in ROWS
    ]


FORMS = {
    "bom": (ROWS, {"encoding": "utf-8-sig"}),
    "utf-16": (ROWS, {"encoding": "utf-16", "delimiter": "\t"}),
    "utf-16 unmarked": (ROWS, {"encoding": "utf-16-le"}),
    "windows-1252": (ROWS, {"encoding": "cp1252"}),
    "old mac lines": (ROWS, {"lineterminator": "\r", "quoting": csv.QUOTE_ALL}),
    "decimal commas": (changed(NUMBERS, lambda text: text.replace(".", ",")), {"delimiter": ";"}),
    "thousands": (changed(NUMBERS, lambda text: text.replace("1250", "1,250")), {}),
    "titles": ([["Results, final"], ["Printed", "5/4/2021"], [], *ROWS], {}),
    "second header": ([HEADER, ["#Text(40)"] + ["Text(10)"] * (len(HEADER) - 1), *ROWS[1:]], {}),
    "row of types": ([HEADER, ["VARCHAR(40)"] * len(HEADER), *ROWS[1:]], {}),
    "row of units": ([HEADER, ["(ug/L)" if name in NUMBERS else "" for name in HEADER], *ROWS[1:]], {}),
    "spare delimiters": ([HEADER, *([*row, ""] for row in ROWS[1:])], {}),
    "some spare delimiters": ([*ROWS[:3], *([*row, ""] for row in ROWS[3:])], {}),
    "repeated header": ([*ROWS[:4], HEADER, *ROWS[4:]], {}),
    "empty rows": ([*ROWS[:3], [], [""] * len(HEADER), *ROWS[3:], [" "]], {}),
    "moved columns": ([row[::-1] for row in ROWS], {}),
    "padding": ([[f" {cell}\xa0" for cell in row] for row in ROWS], {}),
    "header case": ([[name.upper().replace("_", " ") for name in HEADER], *ROWS[1:]], {}),
    "code case": (
        changed(("sample_type_code", "detect_flag", "result_type_code", "column_number"), str.lower),
        {},
    ),
    "ND": (nondetects("ND", "U"), {}),
    "0 with U": (nondetects("0", "U"), {}),
    "iso dates": (dated("%Y-%m-%dT%H:%M:%S"), {}),
    "named months": (dated("%d-%b-%y %I:%M %p"), {}),
    "serials": (
        changed(DATES, lambda text: f"{(moment(text) - datetime(1899, 12, 30)).total_seconds() / 86400}"),
        {},
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_text_form_reads_as_the_clean_file(tmp_path, clean, form):
    rows, options = FORMS[form]
    found = read(save(tmp_path / "a.csv", rows, **options))
    assert (content(found), messages(found)) == (clean, [])


def test_a_workbook_reads_as_the_clean_file_and_keeps_its_row_numbers(tmp_path, clean):
    def typed(name, cell):
        return moment(cell) if name in DATES else float(cell) if cell and name in NUMBERS else cell

    rows = [[], [], ["", *HEADER]] + [["", *map(typed, HEADER, row)] for row in ROWS[1:]]
    found = read(save_workbook(tmp_path / "a.xlsx", {"Notes": [["See next sheet"]], "Data": rows}))
    assert content(found) == clean
    assert found.results["line"][0] == 4
    assert ['Sheet "Notes" was not read' in each for each in messages(found)] == [True]


@pytest.mark.parametrize("form", ["bom", "utf-16", "decimal commas", "padding", "titles", "old mac lines"])
def test_the_way_that_large_files_are_read_gives_the_same(tmp_path, monkeypatch, clean, form):
    monkeypatch.setattr("sedd._readers.flat.cells.text._LARGE", 0)
    rows, options = FORMS[form]
    assert content(read(save(tmp_path / "a.csv", rows, **options))) == clean


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ([HEADER, [name.title()[:9] for name in HEADER], *ROWS[1:]], "taken for a second header"),
        ([HEADER, ROWS[1][:-3], *ROWS[2:]], "The missing ones are read as its last"),
        ([*ROWS, ["End of report"]], "stands alone in its row"),
    ],
    ids=["captions", "short row", "footer"],
)
def test_a_doubtful_row_gets_a_warning_and_costs_no_result(tmp_path, clean, rows, said):
    found = read(save(tmp_path / "a.csv", rows))
    assert (content(found), [said in each for each in messages(found)]) == (clean, [True])


def test_a_tiny_number_in_a_workbook_is_not_rounded_to_zero(tmp_path):
    found = read(save_workbook(tmp_path / "a.xlsx", {"Data": one_table([result("MW-1", value=4.2e-10)])}))
    assert found.results["result"].to_list() == [4.2e-10]


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("<0.50", (0.5, "Not_Detected", None, 0.5)),
        ("< 5", (5, "Not_Detected", None, 0.5)),
        ("<0.15", (0.15, "Not_Detected", None, 0.5)),
        ("ND(2.0)", (2, "Not_Detected", None, 0.5)),
        ("0.50 U", (0.5, "Not_Detected", "U", 0.5)),
        ("0.3J", (0.3, "=", "J", 0.5)),
        (">2400", (2400, ">", None, 0.5)),
        ("1.2E-1", (0.12, "=", None, 0.5)),
        ("1 234,5", (1234.5, "=", None, 0.5)),
    ],
)
def test_a_result_cell(tmp_path, cell, expected):
    found = read(save(tmp_path / "a.csv", one_table([result("MW-1", value=cell, detect_flag="")]))).results
    assert found.select("result", "result_type", "lab_qualifiers", "quantitation_limit").row(0) == expected


@pytest.mark.parametrize(
    "damage",
    [
        {"71-43-2": "71432", "75-01-4": "75014", "7440-09-7": "7440097.0"},
        {"75-01-4": "1/4/1975", "7440-09-7": "9/7/7440"},
        {"75-01-4": "4-Jan-75", "7440-09-7": "7440-09-07 00:00:00"},
        {"75-01-4": "27398", "7440-09-7": str((date(7440, 9, 7) - date(1899, 12, 30)).days)},
    ],
)
def test_a_damaged_cas_number_is_restored_with_a_warning(tmp_path, clean, damage):
    found = read(save(tmp_path / "a.csv", changed(["cas_rn"], lambda text: damage.get(text, text))))
    assert content(found) == clean
    assert found.problems["code"].to_list() == ["cas_restored"]


def test_a_cas_number_that_fails_its_check_is_not_invented(tmp_path):
    found = read(
        save(tmp_path / "a.csv", changed(["cas_rn"], lambda text: text.replace("75-01-4", "1/6/1975")))
    )
    assert found.results.select("client_analyte_id", "cas_registry_number").row(1) == ("1/6/1975", None)
    assert found.problems["code"].to_list() == ["cas_damaged"]


def test_dates_that_show_their_order_overrule_the_layout(tmp_path, clean):
    found = read(save(tmp_path / "a.csv", dated("%d/%m/%Y %H:%M")))
    assert (content(found), found.problems["code"].to_list()) == (clean, ["date_order"])


def test_dates_that_do_not_show_their_order_need_the_option(tmp_path):
    path = save(tmp_path / "a.csv", changed(DATES, lambda _: "03.05.2021"))
    with pytest.raises(InputError, match=r"line 2.*2021-03-05 or 2021-05-03.*--date-order"):
        read(path)
    assert read(path, date_order="dmy").analyses["analyzed_date"][0] == datetime(2021, 5, 3)


def test_dates_that_make_more_sense_the_other_way_round_get_a_warning(tmp_path):
    def saved(collected, analyzed):
        days = {"sample_date": collected, "analysis_date": analyzed}
        rows = [
            [days.get(name, "") if name in DATES else cell for name, cell in zip(HEADER, row, strict=True)]
            for row in ROWS[1:]
        ]
        return save(tmp_path / "a.csv", [HEADER, *rows])

    # 3 February to 3 June is 25 + 31 + 30 + 31 + 3 days.
    (message,) = messages(read(saved("02/03/2021", "06/03/2021")))
    assert "span 120 days" in message and "span 4: if that is meant, give --date-order dmy" in message
    assert messages(read(saved("02/03/2021", "06/03/2021"), date_order="mdy")) == []
    assert messages(read(saved("03/02/2021", "03/06/2021"))) == []
    assert messages(read(saved("03/02/2021", "04/06/2021"))) == []


def test_one_mistyped_date_does_not_turn_the_others_round(tmp_path):
    days = iter(["13/05/2021", *(f"05/{day % 12 + 1:02}/2021" for day in range(29))])
    with pytest.raises(InputError, match="--date-order"):
        read(save(tmp_path / "a.csv", changed(DATES, lambda _: next(days))))


def test_a_comma_that_could_be_either_needs_the_setting(tmp_path):
    path = save(
        tmp_path / "a.csv",
        changed((*NUMBERS, *(n for n in HEADER if n.startswith("qc_"))), lambda _: "1,250"),
    )
    with pytest.raises(InputError, match=r'line 2.*"1,250".*decimal_mark'):
        read(path)
    layout = tmp_path / "mine.toml"
    layout.write_text('layout_version = 1\nbased_on = "ezedd"\ndecimal_mark = ","', encoding="utf-8")
    assert read(path, layout=layout).results["result"][0] == 1.25


def test_a_row_with_an_unquoted_comma_is_left_out_and_not_misread(tmp_path):
    path = tmp_path / "a.csv"
    path.write_bytes(text_of(ROWS).replace('"', "").encode())
    found = read(path)
    assert found.problems.select("code", "line", "left_out").rows() == [("misshapen_row", 4, True)]
    assert found.results.height == 8


@pytest.mark.parametrize(
    ("data", "said"),
    [
        (b"", "is empty"),
        (b"\xef\xbb\xbf\r\n,,,\r\n", "is empty"),
        (text_of(ROWS[:1]).encode(), "holds no results"),
        (text_of(ROWS).encode()[:-60], "line 11: .* cut short"),
        (text_of(ROWS[:3]).encode() + b'MW-1,"N', "line 4: a quote is never closed"),
        (text_of(ROWS).replace("Vinyl", '"Vinyl').encode(), "line 3: a stray quote"),
        (
            text_of(ROWS).replace("result_value", "answer").encode(),
            "nearest layout is ezedd.*lacks .* result_value",
        ),
        (b"name,age\nAda,36\n", "sedd layout FILE"),
        (b"%PDF-1.7\n", "is not SEDD XML, a table or a zip"),
        (b"<html><body>404</body></html>", "XML or HTML, and not SEDD"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "not a workbook that can be read"),
        (b"PK\x03\x04" + bytes(50), "cut short or damaged"),
        (b"a," * 2000, "over the limit of 1,000"),
    ],
    ids=range(13),
)
def test_a_file_that_cannot_be_read_names_itself_and_the_cause(tmp_path, data, said):
    (tmp_path / "a.csv").write_bytes(data)
    with pytest.raises(InputError, match=rf"^a\.csv.*{said}"):
        read(tmp_path / "a.csv")


def test_a_workbook_with_a_far_cell_is_refused_before_it_fills_memory(tmp_path):
    import openpyxl

    book = openpyxl.Workbook()
    book.active["A1"] = book.active["ALL1048576"] = "x"
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(InputError, match="over the limit"):
        read(tmp_path / "a.xlsx")


@pytest.mark.parametrize(
    "text",
    ["5/3/21 2:10 PM", "2021/05/03 14:10", "20210503T141000", "3 May 2021 14:10", "May 3, 2021 2:10pm",
     "03MAY2021:14:10:00", "2021-05-03T14:10:00.000-05:00", "Mon, 3rd May 2021 1410", "44319.5902777778"],
)  # fmt: skip
def test_a_date_spelling(text):
    assert read_date(text, "mdy") == (date(2021, 5, 3), time(14, 10))


@pytest.mark.parametrize(
    "text", ["9:30", "09:30:00", "930", "9:30 am", "0.3958333333", "1899-12-31 09:30:00"]
)
def test_a_time_spelling(text):
    assert read_time(text) == time(9, 30)


def test_a_web_page_named_as_a_workbook_gets_advice(tmp_path):
    (tmp_path / "a.xls").write_bytes(b"<html><table><tr><td>1</td></tr></table></html>")
    with pytest.raises(InputError, match=r"save it as \.xlsx"):
        read(tmp_path / "a.xls")


def test_a_figure_may_carry_its_mark_and_one_cell_both_limits(tmp_path, clean):
    def as_on_paper(row):
        if "qc_spike_lcl" in row:
            row = row | {"qc_spike_lcl": "70 - 130", "qc_spike_ucl": ""}
        for spike in ("qc_spike", "qc_dup_spike"):
            if row.get(f"{spike}_status"):
                row = row | {f"{spike}_recovery": row[f"{spike}_recovery"] + "*", f"{spike}_status": ""}
        return row

    found = read(save(tmp_path / "a.csv", one_table(list(map(as_on_paper, RESULTS)))))
    assert (content(found), messages(found)) == (clean, [])


def test_a_recovery_that_was_diluted_out_is_no_format_error(tmp_path):
    row = result("MW-1", "2037-26-5", "Toluene-d8", result_type_code="SUR", qc_spike_recovery="DO")
    found = read(save(tmp_path / "a.csv", one_table([result("MW-1"), row])))
    assert (found.analytes["percent_recovery_text"].to_list(), messages(found)) == ([None], [])


def test_a_time_with_a_point():
    assert (read_time("14.05"), read_time("0.50")) == (time(14, 5), time(12))


@pytest.mark.parametrize(
    ("column", "cell", "said"),
    [
        ("result_value", "#DIV/0!", 'result_value "#DIV/0!" is not a number'),
        ("result_value", "=1/4", 'result_value "#UNCALCULATED!" is not a number'),
        ("quantitation_limit", "#N/A", 'quantitation_limit "#N/A" is not a number'),
        ("analysis_date", "#N/A", 'analysis_date "#N/A" is not a date (read month first)'),
        ("lab_qualifiers", "#REF!", 'lab_qualifiers "#REF!" is a spreadsheet\'s error, not a value'),
    ],
)
def test_an_error_cell_is_not_an_empty_one(tmp_path, column, cell, said):
    rows = one_table([result("MW-1", value="2.5"), result("MW-2", value="1.5") | {column: cell}])
    found = read(save_workbook(tmp_path / "a.xlsx", {"Data": rows}))
    assert found.problems.select("severity", "line", "message").rows() == [("error", 3, said)]
    assert found.results["result_type"].to_list() == ["=", "="]


def test_an_error_cell_is_not_taken_for_a_flag_u(tmp_path):
    row = result("MW-1", value="1.5", lab_qualifiers="#NUM!", detect_flag="")
    assert (
        read(save_workbook(tmp_path / "a.xlsx", {"Data": one_table([row])})).results["result_type"][0] == "="
    )
