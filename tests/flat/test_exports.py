import csv
import io

import openpyxl
import polars as pl
import pytest

import sedd
from sedd._errors import InputError
from tests import build
from tests.flat import edds
from tests.flat.edds import RESULTS, one_table, result, save, save_all, three_file

FLAT = ["csv", "equis", "scribe", "annotated", "csv-excel", "parquet"]
# The blank holds 0.20 of benzene, so MW-2's 0.30, under the limit of 0.50, becomes 0.50 U.
ROWS = [*RESULTS[:4], result("MW-2", value="0.30", lab_qualifiers="J"), *RESULTS[5:]]
ROWS.append(RESULTS[3] | {"sys_sample_code": "MW-2", "lab_sample_id": "L-MW-2"})
SAME = ["sample_id", "analyte_id", "result", "detected", "qualifier"]


def written(path, folder):
    review = sedd.review(path)
    sedd.write(review, folder, formats=FLAT)
    return review


def rows_of(path, encoding="utf-8", **dialect):
    return list(csv.DictReader(io.StringIO(path.read_bytes().decode(encoding), newline=""), **dialect))


@pytest.fixture(scope="module")
def equis(tmp_path_factory):
    root = tmp_path_factory.mktemp("equis")
    source = save_all(root / "in", three_file(ROWS), encoding="cp1252", delimiter="\t")
    return source, root / "out", written(source, root / "out")


def test_an_equis_input_comes_back_with_only_the_validation_filled_in(equis):
    source, out, review = equis
    for name in ("Sample_v3.txt", "Batch_v3.txt"):
        assert (out / "equis" / name).read_bytes() == (source / name).read_bytes()
    before, after = (
        rows_of(each / "TestResultQC_v3.txt", "cp1252", delimiter="\t") for each in (source, out / "equis")
    )
    changes = [
        {key: new[key] for key in old if old[key] != new[key]} for old, new in zip(before, after, strict=True)
    ]
    validated = {"validated_yn": "Y", "validation_level": review.results["validation_label"][0]}
    nondetect = validated | {"validator_qualifiers": "U", "interpreted_qualifiers": "U"}
    assert changes[1:5] == [nondetect, validated, {}, nondetect | {"detect_flag": "N", "result_value": ""}]
    assert changes[6:] == [{}] * 5


def test_scribe_has_its_required_fields_and_both_qualifiers(equis):
    rows = rows_of(equis[1] / "scribe_LabResults.csv", "utf-8-sig")
    rows.sort(key=lambda row: (row["Samp_No"], row["Analyte"]))
    names = (
        "Samp_No",
        "Analysis",
        "Analyte",
        "Result_Units",
        "Result",
        "Result_Qualifier",
        "Lab_Result_Qualifier",
    )
    assert [rows[3][name] for name in names] == ["MW-2", "SW8260D", "Benzene", "µg/l", "0.50", "U", "J"]
    assert (len(rows), rows[3]["Detected"], rows[3]["Total_Or_Disolved"]) == (5, "N", "T")


def test_only_the_files_for_people_tell_excel_their_encoding(equis):
    out = equis[1]
    names = (
        "scribe_LabResults.csv",
        "results-excel.csv",
        "findings-excel.csv",
        "results.csv",
        "findings.csv",
    )
    assert [(out / name).read_bytes().startswith(b"\xef\xbb\xbf") for name in names] == [True] * 3 + [
        False
    ] * 2
    plain, marked = rows_of(out / "results.csv"), rows_of(out / "results-excel.csv", "utf-8-sig")
    assert [[row[name] for name in ("sdg", "units", *SAME)] for row in marked] == [
        [row[name] for name in ("sdg", "units", *SAME)] for row in plain
    ]


def test_equis_from_sedd_is_like_a_laboratorys_own(tmp_path):
    def sample(name, kind, value=None, **more):
        return build.sample(name, build.result("71-43-2", value), kind=kind, CollectedDate=None, **more)

    text = build.document(
        "8260D",
        build.sample("S1", build.result("71-43-2", "2")),
        sample("MB", "Method_Blank", "1"),
        sample("IB", "Instrument_Blank"),
        sample("DUP", "Duplicate", "2", OriginalClientSampleID="S1"),
        LabName="Lakeside Laboratories",
    )
    (tmp_path / "in.xml").write_text(text, encoding="utf-8")
    written(tmp_path / "in.xml", tmp_path / "out")
    samples, results = (
        rows_of(tmp_path / "out/equis" / name) for name in ("Sample_v3.txt", "TestResultQC_v3.txt")
    )
    assert {row["sys_sample_code"]: row["sample_date"] for row in samples} == {
        "S1": "03/02/2026 09:00:00",
        "MB": "03/04/2026 09:00:00",
        "DUP": "03/02/2026 09:00:00",
    }
    assert {row["#data_provider"] for row in samples} == {row["lab_name_code"] for row in results} == {"LAB"}
    for path in (tmp_path / "out/equis").iterdir():
        assert path.read_bytes().count(b"\n") == path.read_bytes().count(b'"\r\n') > 1
    (scribe,) = rows_of(tmp_path / "out/scribe_LabResults.csv", "utf-8-sig")
    assert "MB" in scribe["Comments"] and scribe["Comments"] in {row["result_comment"] for row in results}


def test_parquet_holds_the_reviews_frames(equis):
    _, out, review = equis
    assert pl.read_parquet(out / "results.parquet").equals(review.results)
    assert pl.read_parquet(out / "findings.parquet").equals(review.findings)


@pytest.mark.parametrize("form", ["four files", "one table", "no headers", "sedd"])
def test_what_is_written_reviews_to_the_same_results(tmp_path, form):
    if form == "four files":
        source = save_all(tmp_path / "in", edds.four_file())
    elif form == "no headers":
        source = save_all(tmp_path / "in", {name: rows[1:] for name, rows in three_file().items()})
    else:
        source = save(tmp_path / "in.csv", one_table())
    if form == "sedd":
        sedd.write(sedd.review(source), tmp_path / "first", formats=["xml"])
        source = tmp_path / "first" / "qualified.xml"
    review = written(source, tmp_path / "out")
    for name in ("equis",) if form == "sedd" else ("equis", "annotated"):
        again = sedd.review(tmp_path / "out" / name)
        assert again.results.select(SAME).equals(review.results.select(SAME))
        assert again.deliverable.problems.is_empty()


def test_an_annotated_file_keeps_every_line_as_it_was(tmp_path):
    rows = one_table([ROWS[0] | {"result_comment": 'two\nlines; "quoted"'}, *ROWS[1:]])
    source = save(tmp_path / "in.csv", [["Title"], *rows], encoding="utf-16", delimiter=";")
    written(source, tmp_path / "out")
    before, after = (
        each.read_bytes().decode("utf-16").split("\r\n")
        for each in (source, tmp_path / "out/annotated/in.csv")
    )
    assert all(new.startswith(old) for old, new in zip(before, after, strict=True))
    assert after[1].removeprefix(before[1]).startswith(";review_qualifier;review_result;review_detected;")
    assert after[6].removeprefix(before[6]).startswith(";U;0.50;N;")


def test_an_annotated_workbook_keeps_text_as_text(tmp_path):
    rows = one_table([ROWS[0] | {"chemical_name": "Name", "lab_sample_id": "007"}, *ROWS[1:]])
    source = edds.save_workbook(tmp_path / "in.xlsx", {"Data": rows})
    book = openpyxl.load_workbook(source)
    cell = book["Data"].cell(2, rows[0].index("chemical_name") + 1, "=1+1")
    cell.data_type = "s"
    book.save(source)
    written(source, tmp_path / "out")
    header, *data = openpyxl.load_workbook(tmp_path / "out/annotated/in.xlsx")["Data"].iter_rows()
    first, fifth = ({name.value: each for name, each in zip(header, data[at], strict=True)} for at in (0, 4))
    assert (first["chemical_name"].value, first["chemical_name"].data_type) == ("=1+1", "s")
    assert (first["lab_sample_id"].value, fifth["review_qualifier"].value) == ("007", "U")


def test_names_in_a_zip_cannot_lead_out_of_the_folder(tmp_path):
    source = edds.save_zip(
        tmp_path / "in.zip", {f"../../C:/{name}": rows for name, rows in three_file().items()}
    )
    written(source, tmp_path / "deep" / "out")
    assert {path.parent.relative_to(tmp_path).as_posix() for path in tmp_path.rglob("*.txt")} == {
        "deep/out/equis/C_",
        "deep/out/annotated/C_",
    }


def test_an_input_that_changed_since_its_review_is_not_written_back(tmp_path):
    rows = one_table()
    review = sedd.review(save(tmp_path / "in.csv", rows))
    save(tmp_path / "in.csv", [rows[0], *rows[:0:-1]])
    with pytest.raises(InputError, match="has changed since it was read"):
        sedd.write(review, tmp_path / "out", formats=FLAT)
