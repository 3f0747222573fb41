import re
from dataclasses import replace

import pytest

from sedd._model.cas import is_valid_cas
from sedd._readers.consistency.checks import with_consistency_problems
from sedd._readers.xml import read_sedd
from tests.xml.documents import SMALL, changed, line_of, problems, read, source


def first(name):
    return re.search(f"<{name}>.*?</{name}>", SMALL, re.DOTALL)[0]


def in_sample(element):
    return changed("<Preservative>", element + "<Preservative>")


def found(document):
    return [each[:3] for each in problems(read(document))]


SAMPLE, RESULT, ANALYSIS = first("SamplePlusMethod"), first("ReportedResult"), first("Analysis")
PREPARATION = (
    "<PreparationPlusCleanup><ClientMethodID>5030</ClientMethodID><LabID>LAB</LabID>"
    "<PreparedDate>{}</PreparedDate></PreparationPlusCleanup><Analyte>"
)


def test_cas_check_digit():
    # Water: 8*1 + 1*2 + 2*3 + 3*4 + 7*5 + 7*6 = 105.
    assert [digit for digit in range(10) if is_valid_cas(f"7732-18-{digit}")] == [5]
    assert not is_valid_cas("7732185")


@pytest.mark.parametrize(
    ("code", "element", "document"),
    [
        ("missing_element", "EDDID", changed("<EDDID>SEDD</EDDID>", "")),
        ("missing_element", "ClientSampleID", changed("MW-1", " ")),
        ("missing_element", "LabAnalysisID", changed(">A1<", "><")),
        ("missing_element", "Result", changed("2.50", "")),
        ("missing_element", "SamplePlusMethod", SMALL[: SMALL.index("<SamplePlusMethod>")] + "</Header>"),
        ("bad_cas", "ClientAnalyteID", changed("71-43-2", "71-43-3")),
        (
            "bad_cas",
            "CASRegistryNumber",
            changed("<Result>", "<CASRegistryNumber>71-34-2</CASRegistryNumber><Result>"),
        ),
        ("duplicate_id", "ClientSampleID", changed(SAMPLE, SAMPLE + SAMPLE.replace(">L1<", ">L9<"))),
        ("duplicate_id", "LabSampleID", changed(SAMPLE, SAMPLE + SAMPLE.replace("MW-1", "MW-2"))),
        ("duplicate_id", "ClientAnalyteID", changed(RESULT, RESULT * 2)),
        ("duplicate_id", "ClientAnalyteID", changed(first("Analyte"), first("Analyte") * 2)),
        ("duplicate_id", "LabAnalysisID", changed(ANALYSIS, ANALYSIS * 2)),
        ("broken_link", "LabAnalysisID", changed(">A1<", ">A2<")),
        (
            "broken_link",
            "AnalysisGroupID",
            changed("<Result>", "<AnalysisGroupID>G</AnalysisGroupID><Result>"),
        ),
        (
            "broken_link",
            "OriginalClientSampleID",
            in_sample("<OriginalClientSampleID>X</OriginalClientSampleID>"),
        ),
        (
            "broken_link",
            "OriginalLabAnalysisID",
            changed("<Analyte>", "<OriginalLabAnalysisID>X</OriginalLabAnalysisID><Analyte>"),
        ),
        ("date_order", "LabReceiptDate", changed("03112026", "03092026")),
        ("date_order", "AnalyzedDate", changed("03202026", "03092026")),
        ("date_order", "AnalyzedDate", changed("<Analyte>", PREPARATION.format("03212026"))),
        ("date_order", "PreparedDate", changed("<Analyte>", PREPARATION.format("03092026"))),
    ],
    ids=lambda each: each if len(each) < 30 else "",
)
def test_each_fault_is_one_error(code, element, document):
    assert found(document) == [("error", code, element)]


@pytest.mark.parametrize(
    "document",
    [
        changed("71-43-2", "Unknown-01"),
        changed("03112026T10:00:00", "03102026"),
        changed(SAMPLE, SAMPLE + SAMPLE.replace("8260D", "8270E")),
        changed(SAMPLE, SAMPLE + SAMPLE.replace("71-43-2", "50-32-8").replace("108-88-3", "129-00-0")),
        changed(
            SAMPLE, SAMPLE + SAMPLE.replace("<Analyte>", "<ResultBasis>Dissolved</ResultBasis><Analyte>")
        ),
        changed(RESULT, RESULT.replace("Target", "TIC") * 2),
        in_sample("<OriginalLabSampleID>L2</OriginalLabSampleID>"),
    ],
    ids=["no CAS number", "unknown time", "two methods", "two fractions", "dissolved", "two TICs", "parent"],
)
def test_what_only_looks_wrong(document):
    assert found(document) == []


def test_one_document_twice_in_a_zip():
    twice = with_consistency_problems(read_sedd("lab", "0", [source(SMALL, "a.xml"), source(SMALL, "b.xml")]))
    assert set(twice.problems.select("code", "file").rows()) == {("duplicate_id", "b.xml")}


def test_doubtful_things_are_warnings():
    assert found(SMALL.replace(">A2<", ">A1<")) == [("warning", "duplicate_id", "LabAnalysisID")]
    assert found(changed("03112026T10", "03102026T08")) == [("warning", "date_order", "LabReceiptDate")]
    assert found(changed(">AnalysisBatch<", ">StorageBatch<")) == [("warning", "broken_link", "QCLinkage")]


@pytest.mark.parametrize(
    ("element", "before", "wrong", "right"),
    [("DilutionFactor", "<Analyte>", "0", "0.5"), ("ReportingLimit", "<Result>", "-999", "0")],
)
def test_a_number_that_cannot_be(element, before, wrong, right):
    plain = re.sub(f"<{element}>.*?</{element}>", "", SMALL)
    for value, expected in ((wrong, [("warning", "impossible_number", element)]), (right, [])):
        assert found(changed(before, f"<{element}>{value}</{element}>{before}", document=plain)) == expected


def test_all_problems_come_at_once_in_order_of_line():
    document = changed("<EDDID>SEDD</EDDID>", "", "2.50", "x", "108-88-3", "108-88-4", "03202026", "0320")
    assert [(code, line) for _, code, _, line in problems(read(document))] == [
        ("missing_element", line_of(document, "<Header>")),
        ("bad_number", line_of(document, ">x<")),
        ("bad_cas", line_of(document, "108-88-4")),
        ("bad_date", line_of(document, ">0320T")),
    ]


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_a_fault_is_on_the_line_of_its_element(newline):
    decoy = "<!-- µ <LabReceiptDate> -->\n<Preservative>"
    document = changed(
        "<Preservative>", decoy, "03112026", "03092026", ">A1<", ">A9<", "03202026", "03012026"
    )
    for data in (document.replace("\n", newline).encode(encoding) for encoding in ("utf-8", "utf-16")):
        errors = {element: line for severity, _, element, line in problems(read(data)) if severity == "error"}
        assert errors == {
            "LabReceiptDate": line_of(document, "03092026"),
            "LabAnalysisID": line_of(document, ">A9<"),
            "AnalyzedDate": line_of(document, "03012026"),
        }


def test_the_opposite_of_a_value_is_not_suggested():
    (message,) = read(changed("<ResultType>=", "<ResultType>Detected")).problems["message"]
    assert "Did you mean" not in message and "Expected one of =, Not_Detected" in message


def test_a_flat_file_is_held_only_to_cas_numbers_and_calendar_dates():
    document = changed(
        SAMPLE, SAMPLE * 2, "<EDDID>SEDD</EDDID>", "", "03112026T10", "03102026T08", "03202026", "03012026"
    )
    flat = replace(read_sedd("lab", "0", [source(document.replace("71-43-2", "71-43-3"))]), format="equis")
    assert [each[:2] for each in problems(with_consistency_problems(flat))] == [
        ("warning", "bad_cas"),
        ("error", "date_order"),
    ]
