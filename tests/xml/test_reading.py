import re
from datetime import datetime

import pytest

from sedd._errors import InputError
from sedd._readers.xml import looks_like_sedd, read_sedd
from tests.xml.documents import EXAMPLE_STAGES, SMALL, changed, example, line_of, problems, read, source

RESULT = re.search(r"  <ReportedResult>.*?</ReportedResult>\n", SMALL, re.DOTALL)[0]
COLLECTED = "03102026T09:30:00"


def test_nodes_become_typed_rows_that_know_their_place():
    deliverable = read(SMALL)
    assert problems(deliverable) == []
    assert deliverable.header["lab_name"].to_list() == ["Peña & Sons"]
    assert deliverable.samples["collected_date"].to_list() == [datetime(2026, 3, 10, 9, 30), None]
    first, second = deliverable.samples["node"]
    assert deliverable.results.select("parent", "result", "result_text", "file", "line").row(0) == (
        *(first, 2.5, "2.50", "lab.xml"),
        line_of(SMALL, "<ReportedResult>"),
    )
    assert deliverable.analytes["owner"].to_list() == [first, second]
    assert deliverable.analytes["parent"].to_list() == deliverable.analyses["node"].to_list()
    assert deliverable.header.select("parent", "owner").row(0) == (None, None)


@pytest.mark.parametrize(("name", "stage"), EXAMPLE_STAGES.items())
def test_examples_are_clean_and_show_their_stage_without_the_header(name, stage):
    document = example(name)
    deliverable = read(document)
    assert (problems(deliverable), deliverable.stage) == ([], stage)
    assert deliverable.results.height == document.count("<ReportedResult>")
    assert deliverable.peaks.height == document.count("<Peak>")
    assert read(document.replace("SEDD_5-2_GENERAL_", "Own_Format")).stage == stage


@pytest.mark.parametrize(
    ("said", "stage"),
    [
        *[
            ("SEDD_5-2_GENERAL_3_2", "3"),
            ("ORGANICGENERAL_3", "3"),
            ("Stage 2B", "2b"),
            ("GENERAL_2a_1", "2a"),
        ],
        *[("SEDD_5-1", "2a"), ("SEDD_5-2_GENERAL_1", "1"), ("SEDD_5-2_3", "3")],
    ],
)
def test_stage_in_the_header(said, stage):
    assert read(changed(">SEDD_5-2_GENERAL_2a<", f">{said}<")).stage == stage


def test_a_node_above_the_stated_stage_is_read_with_a_warning():
    document = changed("</Analyte>", "<Peak><PeakID>98</PeakID></Peak></Analyte>")
    deliverable = read(document)
    assert problems(deliverable) == [("warning", "above_stage", "Peak", line_of(document, "<Peak>"))]
    assert deliverable.peaks["peak_id"].to_list() == ["98"]


def test_a_negative_concentration_keeps_its_text_and_is_no_number():
    deliverable = read(changed("2.50", "-3"))
    assert deliverable.results.select("result", "result_text").row(0) == (None, "-3")
    assert len(problems(deliverable)) == 1


def test_documents_of_one_zip_share_no_node_number():
    deliverable = read_sedd("both", "0", [source(SMALL, "a.xml"), source(changed("2.50", "x"), "b.xml")])
    assert deliverable.header["file"].to_list() == ["a.xml", "b.xml"]
    assert deliverable.results["node"].n_unique() == 8
    assert deliverable.samples["parent"].unique().sort().to_list() == deliverable.header["node"].to_list()
    assert deliverable.problems.select("file", "node").rows() == [("b.xml", deliverable.results["node"][4])]


@pytest.mark.parametrize(
    ("text", "value"),
    [("1.5D2", 150), ("1.5 e -1", 0.15), ("\n +.5 ", 0.5), ("5.", 5), ("1d+0", 1)],
)
def test_numbers(text, value):
    deliverable = read(changed("2.50", text))
    assert (deliverable.results["result"][0], problems(deliverable)) == (value, [])


@pytest.mark.parametrize(
    "text",
    ["NaN", "inf", "-Infinity", "1e999", "1,5", "1 000", "&lt;5", "5 ug/L", "1_0", "٣", "0x1", "1e", "."],
)
def test_what_is_no_number_is_an_error_and_its_text_is_kept(text):
    document = changed("2.50", text)
    deliverable = read(document)
    assert problems(deliverable) == [("error", "bad_number", "Result", line_of(SMALL, "2.50"))]
    assert deliverable.results.select("result", "result_text").row(0) == (None, text.replace("&lt;", "<"))
    assert deliverable.problems.select("node", "left_out").row(0) == (deliverable.results["node"][0], True)


def dated(date_format, spelling):
    def respell(found):
        return datetime.strptime(found[0], "%m%d%YT%H:%M:%S").strftime(spelling)

    element = f"<DateFormat>{date_format}</DateFormat>" if date_format else ""
    return re.sub(r"\d{8}T[\d:]{8}", respell, changed("<DateFormat>MMDDYYYYThh:mm:ss</DateFormat>", element))


@pytest.mark.parametrize(
    ("date_format", "spelling"),
    [
        (None, "%Y-%m-%dT%H:%M:%S"),
        (None, "%Y-%m-%dT%H:%M:%S.000-05:00"),
        (None, "%Y-%m-%d %H:%MZ"),
        ("YYYY-MM-DDThh:mm:ss.sTZD", "%Y-%m-%dT%H:%M:%S+01:00"),
        ("ISO 8601", "%Y%m%dT%H%M%S"),
        ("MMDDYYYY HH:MM", "%m%d%Y %H:%M"),
        ("mmddyyyyhhmm", "%m%d%Y%H%M"),
        ("MM/DD/YYYY HH:MM:SS", "%m/%d/%Y %H:%M:%S"),
        ("M/D/YY h:mm tt", "%m/%d/%y %I:%M %p"),
        ("DD.MM.YYYY hh:mm", "%d.%m.%Y %H:%M"),
        ("DDMMYYYYThh:mm:ss", "%d%m%YT%H:%M:%S"),
        ("DD-MON-YYYY HH24:MI", "%d-%b-%Y %H:%M"),
        ("%d/%m/%Y %H:%M", "%d/%m/%Y %H:%M"),
    ],
)
def test_dates_under_each_format(date_format, spelling):
    deliverable = read(dated(date_format, spelling))
    assert problems(deliverable) == []
    assert deliverable.samples["collected_date"][0] == datetime(2026, 3, 10, 9, 30)
    assert deliverable.analyses["analyzed_date"][0] == datetime(2026, 3, 20, 14)


@pytest.mark.parametrize(
    "spelling", ["%m/%d/%Y %H:%M", "%d/%m/%Y %H:%M", "%m%d%YT%H:%M:%S", "%d%m%YT%H:%M:%S"]
)
def test_without_a_format_one_telling_date_settles_the_order(spelling):
    deliverable = read(dated(None, spelling))
    assert deliverable.samples["collected_date"][0] == datetime(2026, 3, 10, 9, 30)
    assert [each[:2] for each in problems(deliverable)] == [("warning", "date_format")]


def test_ambiguous_dates_name_the_setting_that_settles_them():
    document = dated(None, "%m/%d/%Y").replace("03/20/", "03/12/")
    with pytest.raises(
        InputError, match=r"lab.xml, line \d+: the date '03/10/2026' is ambiguous.*--date-order"
    ):
        read(document)
    assert read(document, date_order="mdy").samples["collected_date"][0] == datetime(2026, 3, 10)
    assert read(document, date_order="dmy").samples["collected_date"][0] == datetime(2026, 10, 3)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *[
            (text, None)
            for text in ("02302026T09:30:00", "13102026", "03102026T25:00:00", "soon", "03100026")
        ],
        ("2026-03-10T09:30:00", datetime(2026, 3, 10, 9, 30)),
    ],
)
def test_a_date_against_the_format_is_an_error_and_is_read_only_if_unmistakable(text, value):
    deliverable = read(changed(COLLECTED, text))
    assert problems(deliverable) == [("error", "bad_date", "CollectedDate", line_of(SMALL, COLLECTED))]
    assert deliverable.samples.select("collected_date", "collected_date_text").row(0) == (value, text)


def test_a_short_year_is_not_taken_for_the_start_of_an_iso_date():
    document = dated("YYYY-MM-DDThh:mm:ss", "%Y-%m-%d").replace("2026-03-10", "03/10/26")
    assert read(document).problems.select("code", "left_out").rows() == [("bad_date", True)]


def test_values_get_their_standard_spelling():
    deliverable = read(
        changed(
            "Field_Sample", " FIELD sample ", "Not_Detected", "not-detected", ">Initial<", ">dilution 01<"
        )
    )
    assert problems(deliverable) == []
    assert deliverable.samples["qc_type"][0] == "Field_Sample"
    assert deliverable.results["result_type"][1] == "Not_Detected"
    assert deliverable.analyses["analysis_type"][0] == "Dilution-01"


def test_unknown_names_and_values_are_kept_with_a_suggestion():
    document = changed(
        "Field_Sample", "Feild_Sample", "<Preservative>HCl</Preservative>", "<Preservitive>HCl</Preservitive>"
    )
    deliverable = read(document)
    assert problems(deliverable) == [
        ("warning", "unknown_value", "QCType", line_of(document, "Feild")),
        ("warning", "unknown_element", "Preservitive", line_of(document, "HCl")),
    ]
    first, second = deliverable.problems["message"]
    assert "Did you mean Field_Sample?" in first
    assert "Did you mean Preservative?" in second
    assert deliverable.samples["qc_type"][0] == "Feild_Sample"
    assert deliverable.extras.select("parent", "element", "text").rows() == [(1, "Preservitive", "HCl")]


def test_one_warning_is_not_repeated_without_end():
    deliverable = read(changed("<EDDID>", "<Own>1</Own>" * 25 + "<EDDID>"))
    assert (deliverable.problems.height, deliverable.extras.height) == (20, 25)
    assert sum("5 later places" in message for message in deliverable.problems["message"]) == 1


def test_an_unknown_node_is_kept_whole():
    deliverable = read(
        changed("<Preservative>", "<Vendor><Crate><Lid>on</Lid></Crate></Vendor><Preservative>")
    )
    assert [each[:3] for each in problems(deliverable)] == [("warning", "unknown_element", "Vendor")]
    assert deliverable.extras.select("element", "text").rows() == [
        ("Vendor", None),
        ("Crate", None),
        ("Lid", "on"),
    ]
    assert deliverable.results.height == 4


def test_sedd_5_1_elements_become_characteristics():
    old = "<PercentMoisture>20</PercentMoisture><pH>7</pH><Preservative>"
    deliverable = read(changed("<Preservative>", old, ">5.2<", ">5.1<"))
    assert problems(deliverable) == []
    rows = deliverable.characteristics.select(
        "parent", "owner", "characteristic_type", "characteristic_value"
    )
    assert sorted(rows.head(2).rows()) == [(1, 1, "Percent_Moisture", 20), (1, 1, "pH", 7)]
    assert deliverable.characteristics["node"].n_unique() == 4


@pytest.mark.parametrize(
    ("first", "second", "left_out"), [("2.50", "9", True), ("2.50", "2.50", False), ("", "2.50", False)]
)
def test_a_data_element_twice_in_a_node(first, second, left_out):
    deliverable = read(changed("2.50", f"{first}</Result><Result>{second}"))
    assert deliverable.problems.select("code", "left_out").rows() == [("repeated_element", left_out)]
    assert deliverable.results["result"][0] == 2.5


def test_a_result_inside_its_analysis_is_moved_to_the_sample():
    deliverable = read(changed(RESULT, "", "   <Analyte>", RESULT + "   <Analyte>"))
    assert deliverable.problems.select("code", "left_out").rows() == [("misplaced_node", False)]
    assert deliverable.results.select("parent", "owner", "result").row(1) == (1, 1, 2.5)


@pytest.mark.parametrize(
    "document",
    [
        changed(RESULT, "", "</Header>", RESULT + "</Header>"),
        changed(RESULT, RESULT.replace("ReportedResult", "ReportedResults")),
        changed("2.50", "<b>2.50</b>"),
        changed("<Result>2.50</Result>", "2.50"),
        changed("<Result>2.50</Result>", "<Result/>2.50"),
    ],
    ids=["outside a sample", "misspelt", "markup in the value", "loose text", "after an empty element"],
)
def test_a_result_that_cannot_be_read_is_never_lost_in_silence(document):
    deliverable = read(document)
    assert 2.5 not in deliverable.results["result"]
    assert ("error", True) in deliverable.problems.select("severity", "left_out").rows()
    assert "2.50" in deliverable.extras["text"]


def test_samples_inside_a_wrapper_are_read():
    document = changed(
        " <SamplePlusMethod>", "<Samples><SamplePlusMethod>", "</Header>", "</Samples></Header>"
    )
    deliverable = read(document)
    assert deliverable.samples["parent"].to_list() == [0, 0]
    assert deliverable.results.height == 4


@pytest.mark.parametrize(
    ("head", "expected"),
    [
        (SMALL.encode("utf-16")[:301], True),
        (b"\xef\xbb\xbf\n<!-- a -->\n<s:Header xmlns:s='x'>", True),
        (b"<?xml version='1.0'?><!-- a long comment", True),
        (b"<?xml version='1.0'?><Headers>", False),
        (b"<!DOCTYPE html><html><header>", False),
        (b"Header,Result\n", False),
    ],
)
def test_recognising_sedd(head, expected):
    assert looks_like_sedd(head) is expected
