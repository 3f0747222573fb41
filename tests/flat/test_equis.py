from datetime import datetime

import pytest

from sedd._errors import InputError
from tests.flat import edds
from tests.flat.edds import RESULTS, SAMPLES, content, messages, read, result, save_all, three_file


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return read(save_all(tmp_path_factory.mktemp("edd"), three_file()))


def with_rows(tmp_path, *rows, samples=SAMPLES):
    return read(save_all(tmp_path / "edd", three_file(list(rows), samples)))


def test_samples_are_one_for_each_method(clean):
    assert clean.samples.select("client_sample_id", "client_method_id", "qc_type", "matrix_id").rows() == [
        ("MW-1", "SW8260D", "Field_Sample", "Ground_Water"),
        ("MW-2", "SW8260D", "Field_Sample", "Ground_Water"),
        ("MW-2", "E200.8", "Field_Sample", "Ground_Water"),
        ("MB-1", "SW8260D", "Method_Blank", "Water"),
        ("LCS-1", "SW8260D", "Laboratory_Control_Sample", "Water"),
        ("MW-1MS", "SW8260D", "Matrix_Spike", "Ground_Water"),
        ("MW-1SD", "SW8260D", "Matrix_Spike_Duplicate", "Ground_Water"),
    ]
    assert clean.samples["collected_date"][0] == datetime(2021, 4, 28, 9, 30)
    assert clean.samples["original_lab_sample_id"].to_list()[-2:] == ["L-MW-1", "L-MW-1"]
    assert clean.analyses["analyzed_date"].unique().to_list() == [datetime(2021, 5, 3, 14, 10)]
    assert clean.preparations["preparation_batch"].to_list() == ["B7"] * 7
    assert clean.header.select("stage", "lab_data_package_id", "source_omits").rows() == [("2a", "G1", None)]
    assert messages(clean) == []


def test_each_row_is_a_result_or_an_analyte_with_its_line(clean):
    assert clean.results["line"].to_list() == [2, 3, 4, 6, 7, 8, 9, 10, 11]
    assert clean.analytes.select("line", "analyte_type", "percent_recovery").rows() == [(5, "Surrogate", 98)]
    assert clean.results.select("result_text", "result_type").rows()[:2] == [
        ("2.50", "="),
        (None, "Not_Detected"),
    ]


def test_a_duplicate_spike_takes_the_dup_columns(clean):
    columns = (
        "percent_recovery",
        "expected_result",
        "original_result",
        "percent_recovery_mark",
        "rpd",
        "rpd_text",
    )
    assert clean.results.select(columns).rows()[-2:] == [
        (60, 20, 2.5, "*", None, None),
        (61, 20, 2.5, "*", None, "<1"),
    ]


def test_a_duplicate_is_not_marked_for_its_partners_failure(tmp_path):
    both = result(
        "MW-1SD", value="19", qc_spike_recovery="60", qc_spike_status="*", qc_dup_spike_recovery="95"
    )
    only_spike_columns = result("MW-1SD", "108-88-3", value="12", qc_spike_recovery="60", qc_spike_status="*")
    found = with_rows(tmp_path, both, only_spike_columns).results
    assert found.select("percent_recovery", "percent_recovery_mark").rows() == [(95, None), (60, "*")]


@pytest.mark.parametrize("header", [0, 1], ids=["headers", "no headers"])
@pytest.mark.parametrize("form", [three_file, edds.eqedd, edds.four_file])
def test_every_form_reads_alike(tmp_path, clean, form, header):
    found = read(save_all(tmp_path, {name: rows[header:] for name, rows in form().items()}, delimiter="\t"))
    assert (content(found), messages(found)) == (content(clean), [])


def test_sections_may_be_sheets_of_a_workbook(tmp_path, clean):
    found = read(
        edds.save_workbook(tmp_path / "G1.xlsx", {name[:-4]: rows for name, rows in three_file().items()})
    )
    assert content(found) == content(clean)
    assert found.results["file"][0] == "G1.xlsx[TestResultQC_v3]"


def test_ezedd_has_no_place_for_recoveries(tmp_path):
    rows = [{key: value for key, value in row.items() if not key.startswith("qc_")} for row in RESULTS]
    found = read(edds.save(tmp_path / "a.csv", edds.one_table(rows)))
    assert (found.format, found.header["source_omits"][0]) == ("ezedd", "surrogate lcs matrix_spike limits")


def test_a_superseded_row_is_an_analyte_of_its_analysis(tmp_path):
    found = with_rows(
        tmp_path,
        result("MW-1", value="250", lab_qualifiers="E", reportable_result="No"),
        result("MW-1", value="300", test_type="DILUTION", dilution_factor="10"),
        result("MW-1", "108-88-3", "Toluene", "4", reportable_result="No"),
        samples=SAMPLES[:1],
    )
    assert found.analyses.select("lab_analysis_id", "analysis_type").rows() == [
        ("L-MW-1", "Initial"),
        ("L-MW-1#2", "Dilution-01"),
    ]
    assert found.results.select("result", "lab_analysis_id").rows() == [(300, "L-MW-1#2")]
    assert found.analytes["result"].to_list() == [250, 4]
    assert found.problems.select("code", "line", "left_out").rows() == [("not_reportable", 4, True)]


def test_repeated_rows_are_all_kept_and_reported(tmp_path):
    found = with_rows(tmp_path, result("MW-1", value="1"), result("MW-1", value="2"), samples=SAMPLES[:1])
    assert found.results["result"].to_list() == [1, 2]
    assert found.problems.select("code", "line").rows() == [("duplicate_id", 3)]


def test_dissolved_and_leached_tests_stay_apart(tmp_path):
    leached = result("MW-1", value="3", leachate_method="SW1311", leachate_date="04/30/2021")
    found = with_rows(tmp_path, result("MW-1", value="1"), result("MW-1", value="2", fraction="D"), leached)
    assert found.analyses["result_basis"].to_list() == ["Total", "Dissolved", "Total"]
    assert found.handlings.select("owner", "handled_date").rows() == [
        (found.samples["node"][1], datetime(2021, 4, 30))
    ]


def test_a_surrogate_in_percent_is_a_recovery_and_zeros_are_padding(tmp_path):
    zeros = dict.fromkeys(("qc_spike_added", "qc_spike_recovery", "qc_spike_lcl", "qc_spike_ucl"), "0")
    found = with_rows(
        tmp_path,
        result("MW-1", value="96", result_type_code="SUR", result_unit="%", qc_spike_added="50"),
        result("LCS-1", "108-88-3", **zeros),
    )
    assert found.analytes.select("result", "percent_recovery").rows() == [(None, 96)]
    columns = ("analyte_type", "percent_recovery", "percent_recovery_limit_high")
    assert found.results.select(columns).rows() == [("Target", None, None)]


@pytest.mark.parametrize(
    ("row", "said"),
    [
        (result("MW-1", detect_flag="Y", lab_qualifiers=""), "has no value"),
        (result("MW-1", value="1", lab_qualifiers="U"), "both as a detect and as a non-detect"),
        (result("MW-1", value="high"), 'result_value "high" is not a number'),
        (result("MW-1", value="1", prep_date="02/30/2021"), 'prep_date "02/30/2021" is not a date'),
        (result("MW-9", value="1"), 'Sample "MW-9" is not in the samples table'),
        (result("MW-1", value="1", result_type_code="XX"), 'result_type_code "XX" is not a code'),
        (result("MW-1", value="1", result_unit="", detection_limit_unit=""), "has no units"),
        (result("MW-1MS", value="1"), 'The parent of "MW-1MS", "MW-1", has no results'),
        (
            result("MW-1", method_detection_limit="", reporting_detection_limit="", quantitation_limit=""),
            "no limit",
        ),
    ],
)
def test_a_faulty_row_is_kept_and_reported(tmp_path, row, said):
    found = with_rows(tmp_path, row)
    assert found.results.height == 1
    assert any(said in message for message in messages(found))


def test_a_row_with_no_analyte_is_left_out_in_the_open(tmp_path):
    found = with_rows(tmp_path, RESULTS[0], result("MW-1", "", "", "1"), samples=SAMPLES[:1])
    assert found.problems.select("severity", "line", "left_out").rows() == [("error", 3, True)]


def test_results_without_their_samples_are_refused(tmp_path):
    tables = three_file()
    del tables["Sample_v3.txt"]
    with pytest.raises(InputError, match=r"TestResultQC_v3.txt.*lacks its samples table"):
        read(save_all(tmp_path, tables))


def test_na_in_every_empty_cell_changes_nothing(tmp_path, clean):
    kept = (
        "lab_qualifiers",
        "result_comment",
        "preservative",
        "instrument_id",
        "sys_loc_code",
        "chain_of_custody",
    )
    tables = {
        name: [
            [cell or ("" if head in kept else "NA") for head, cell in zip(rows[0], row, strict=True)]
            for row in rows
        ]
        for name, rows in three_file().items()
    }
    found = read(save_all(tmp_path, tables))
    assert (content(found), found.handlings.height, messages(found)) == (content(clean), 0, [])


def test_na_is_still_a_name_and_no_two_analytes_share_it(tmp_path):
    samples = [SAMPLES[0] | {"sys_sample_code": "NA"}]
    found = with_rows(tmp_path, result("NA", "NA", "Sodium", "1"), samples=samples)
    assert (found.samples["client_sample_id"][0], found.results["client_analyte_id"][0]) == ("NA", "NA")
    found = with_rows(
        tmp_path, result("NA", "NA", "Silt", "1"), result("NA", "NA", "Clay", "2"), samples=samples
    )
    assert found.results["client_analyte_id"].to_list() == ["Silt", "Clay"]


def test_a_replicates_parent_value_is_in_the_dup_column(tmp_path):
    samples = [SAMPLES[0], SAMPLES[4] | {"sample_type_code": "LR"}]
    row = result("MW-1MS", value="2.2", qc_original_conc="0", qc_dup_original_conc="2.50")
    assert with_rows(tmp_path, RESULTS[0], row, samples=samples).results["original_result"][1] == 2.5


def test_a_sample_of_unknown_type_keeps_its_code_and_its_dates(tmp_path):
    found = with_rows(
        tmp_path, RESULTS[0], samples=[SAMPLES[0] | {"sample_type_code": "ZZ", "sample_source": ""}]
    )
    assert found.samples.select("qc_type", "collected_date").rows() == [("ZZ", datetime(2021, 4, 28, 9, 30))]
    assert found.problems["code"].to_list() == ["unknown_value"]
