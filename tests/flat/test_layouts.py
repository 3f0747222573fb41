import re
from pathlib import Path

import pytest
from typer.testing import CliRunner

from sedd._cli.app import app
from sedd._errors import SettingsError
from sedd._readers.flat.layouts.draft import draft_layout
from tests.flat.edds import messages, read, save

OWN = [
    [
        "Client ID",
        "Lab No",
        "QC Type",
        "Date Sampled",
        "Method",
        "Parameter",
        "Conc",
        "Unit",
        "RL",
        "% Rec",
        "Tech",
    ],
    ["Well 1", "17-1", "Sample", "28/04/2021", "8260D", "Benzene", "<1", "ug/L", "1", "", "AB"],
    ["Well 1 spiked", "17-1S", "SPK", "28/04/2021", "8260D", "Benzene", "18", "ug/L", "1", "90", "AB"],
]


def write(path, text):
    path.write_text(text, encoding="utf-8")
    return path


def test_a_draft_reads_its_own_file_and_shows_what_is_left_to_do(tmp_path):
    table = save(tmp_path / "own.csv", [["Acme report"], *OWN])
    draft = draft_layout(table)
    assert '# NEEDED: a meaning for "SPK"' in draft
    found = read(table, layout=write(tmp_path / "own.toml", draft))
    assert found.results.select("client_analyte_id", "result_type").rows() == [
        ("Benzene", "Not_Detected"),
        ("Benzene", "="),
    ]
    assert ['QC Type "SPK" is not a code' in each for each in messages(found)] == [True]

    draft += 'Matrix_Spike = ["SPK"]\n[derived.parent_id]\nfrom = "lab_sample_id"\npattern = \'(.+)S$\'\n'
    found = read(table, layout=write(tmp_path / "own.toml", draft))
    assert found.samples.select("qc_type", "matrix_id", "original_client_sample_id").rows() == [
        ("Field_Sample", "Water", None),
        ("Matrix_Spike", "Water", "Well 1"),
    ]
    assert (found.format, found.results["analyte_type"][1], messages(found)) == ("own", "Spike", [])


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('based_on = "sgs"', "must start with layout_version = 1"),
        ("layout_version = 2", "needs a newer sedd-review"),
        ("layout_version = 1\ndate_ordre = 'dmy'", "unknown key date_ordre. Did you mean date_order?"),
        ("layout_version = 1\n[columns]\nresults = 'A'", "unknown key columns.results. Did you mean result?"),
        ("layout_version = 1\n[columns]\nsample_id = 3", "columns.sample_id must be text"),
        ("layout_version = 1\n[columns]\nsample_id = 'A'", "[columns] needs method"),
        ("layout_version = 1\n[codes.sample_type]\nMethod_Blanc = 'A'", "Did you mean Method_Blank?"),
        ("layout_version = 1\n[codes.fraction]\nTotal = 'A'\nDissolved = 'a'", "both Total and Dissolved"),
        ("layout_version = 1\nrerun_suffix = '('", "rerun_suffix is not a regular expression"),
        ("layout_version = 1\n[derived.sdg]\nfrom = 'lab'\npattern = 'x'", "needs a group"),
        ("layout_version = = 1", "not valid TOML"),
    ],
)
def test_a_wrong_layout_names_its_file_and_key(tmp_path, text, said):
    with pytest.raises(SettingsError, match=rf"own\.toml: .*{re.escape(said)}"):
        read(save(tmp_path / "own.csv", OWN), layout=write(tmp_path / "own.toml", text))


def test_egad_conventions(tmp_path):
    header = "SAMPLE_ID LAB_SAMPLE_ID QC_TYPE SAMPLE_TYPE TEST CAS_NO CONCENTRATION LAB_QUALIFIER"
    header += " DILUTION_FACTOR %_RECOVERY"
    rows = [
        ["S-1", "L1-01 ", "NA", "SD", "8270D", "129000", "900", "E", "1", " "],
        ["S-1", "L1-01D", "NA", "SD", "8270D", "129000", "1100", " ", "10", " "],
        ["S-1", "L1-01 ", "NA", "SD", "2540G", "DEP1005", "62.5", " ", "1", " "],
        ["S-1", "WG9-3", "MS", "SD", "8270D", "129000", " ", "*", "1", "12"],
        ["QC", "WG9-1", "LB", "SLD", "8270D", "129000", "3", " ", "1", " "],
        ["QC", "WG9-2", "LCS", "SLD", "8270D", "129000", " ", " ", "1", "88"],
    ]
    found = read(save(tmp_path / "a.csv", [header.split(), *rows]))
    assert found.samples.select("client_sample_id", "original_client_sample_id", "matrix_id").rows() == [
        ("S-1", None, "Sediment"),
        ("S-1", None, "Sediment"),
        ("WG9-3", "S-1", "Sediment"),
        ("WG9-1", None, "Solid"),
        ("WG9-2", None, "Solid"),
    ]
    assert found.analyses["analysis_type"].to_list()[:2] == ["Initial", "Dilution-01"]
    assert found.characteristics["characteristic_value"].to_list() == [62.5, 62.5]
    assert found.results["percent_recovery_mark"].to_list() == [None, None, None, "*", None, None]


def test_sgs_conventions(tmp_path):
    header = "SAMPLE_ID LAB_SAMPLE_ID SAMPLE_TYPE ANALYTICAL_METHOD CAS_NUMBER RESULT RESULTFLAG"
    header += " UNITS LOQ DISSOLVED"
    rows = [
        ["River", "1990001001", "PS", "200.8", "7440-66-6", "0", "U", "ug/L", "10", "F"],
        ["1990001001MS", "501", "MS", "200.8", "7440-66-6", "98", "=", "ug/L", "10", "."],
        ["CB for HBN 7", "502", "CB", "200.8", "7440-66-6", "4", "J", "ug/L", "10", "."],
    ]
    found = read(save(tmp_path / "a.csv", [header.split(), *rows]))
    assert found.samples.select("lab_reporting_batch", "original_client_sample_id").rows() == [
        ("1990001", None),
        ("1990001", "River"),
    ]
    assert found.results.select("result", "lab_qualifiers").rows() == [(None, "U"), (98, None)]
    assert found.instrument_qc.select("qc_type", "node").rows() == [
        ("Continuing_Calibration_Blank", found.analytes["owner"][0])
    ]


def test_esdat_conventions(tmp_path):
    samples = [
        ["SampleCode", "Field_ID", "Sample_Type", "Sampled_Date_Time"],
        ["E1", "Bore", "Normal", "03/05/2021"],
    ]
    save(tmp_path / "J.Sample2e.csv", [*samples, ["Q1", "", "LCS", ""], ["Q2", "", "MS", ""]])
    header = ["SampleCode", "Method_Name", "ChemCode", "Prefix", "Result", "Result_Unit", "EQL", "LCL", "UCL"]
    rows = [
        ["E1", "EG020", "7440-66-6", "<", "5", "mg/L", "1", "", ""],
        ["Q1", "EG020", "7440-66-6", "", "97", "%", "1", "80", "120"],
        ["Q2", "EG020", "7440-66-6", "", "-999.0", "-", "1", "70", "130"],
    ]
    found = read(save(tmp_path / "J.Chemistry2e.csv", [header, *rows]))
    assert (found.name, found.samples["collected_date_text"][0]) == ("J", "2021-05-03")
    assert found.results.select("analyte_type", "result", "percent_recovery").rows() == [
        ("Target", 5, None),
        ("Spike", None, 97),
        ("Spike", None, None),
    ]
    assert found.results.select("result_type", "quantitation_limit").row(0) == ("Not_Detected", 1)


def test_esdat_4_as_a_pair_and_in_one_table(tmp_path):
    facts = ["Sampled_Date_Time", "Field_ID", "Sample_Type"]
    samples = {"E1": ["4/23/2024", "Bore", "Normal"], "Q1": ["", "", "LCS"]}
    header = "ChemCode Method_Name Prefix Result Result_Unit EQL RDL MDL Lab_Preperation_Batch_ID"
    header = [*header.split(), "Spike_Concentration", "Spike_Measurement", "Spike_Units"]
    rows = {
        "E1": ["7440-66-6", "200.8", "", "7", "ug/L", "1", "5", "1", "B2", "", "", ""],
        "Q1": ["7440-66-6", "200.8", "", "9.7", "%", "1", "5", "1", "B2", "50", "48.5", "ug/L"],
    }
    twin = [["Sample Code", "SampleCode", *facts], *(["", key, *row] for key, row in samples.items())]
    save(tmp_path / "pair" / "Job 4 samples.csv", twin)
    chemistry = [["SampleCode", *header], *([key, *row] for key, row in rows.items())]
    pair = read(save(tmp_path / "pair" / "Job 4 chemistry.csv", chemistry))
    whole = [["Sample Code", *facts, *header], *([key, *samples[key], *row] for key, row in rows.items())]
    figures = ("result", "result_units", "percent_recovery", "expected_result", "quantitation_limit")
    for found in (pair, read(save(tmp_path / "Job 4.csv", whole))):
        assert found.results.select(figures).rows() == [
            (7, "ug/L", None, None, 5),
            (48.5, "ug/L", 9.7, 50, 5),
        ]
        assert (found.name, set(found.preparations["preparation_batch"]), messages(found)) == (
            "Job 4",
            {"B2"},
            [],
        )


def test_a_users_layout_warns_of_a_column_that_has_gone(tmp_path):
    layout = write(tmp_path / "own.toml", draft_layout(save(tmp_path / "own.csv", OWN)))
    found = read(save(tmp_path / "next.csv", [row[:9] for row in OWN[:2]]), layout=layout)
    assert messages(found) == ['The layout reads recovery from "% Rec", which the file does not have']


def test_the_command_writes_a_draft_and_never_overwrites_one(tmp_path):
    arguments = ["layout", str(save(tmp_path / "own.csv", OWN)), "-o", str(tmp_path / "own.toml")]
    assert CliRunner().invoke(app, arguments).exit_code == 0
    assert 'result = "Conc"' in (tmp_path / "own.toml").read_text(encoding="utf-8")
    assert "already exists" in str(CliRunner().invoke(app, arguments).exception)


def test_the_layout_in_the_docs_reads_its_table(tmp_path):
    page = (Path(__file__).parents[2] / "docs" / "formats.md").read_text(encoding="utf-8")
    layout = write(tmp_path / "acme.toml", page.split("```toml")[1].split("```")[0])
    found = read(save(tmp_path / "own.csv", OWN), layout=layout)
    assert (found.samples["original_client_sample_id"][1], messages(found)) == ("Well 1", [])


def test_a_draft_sees_past_units_in_a_header(tmp_path):
    header = ["Result (ug/L)" if name == "Conc" else name for name in OWN[0]]
    assert 'result = "Result (ug/L)"' in draft_layout(save(tmp_path / "own.csv", [header, *OWN[1:]]))
