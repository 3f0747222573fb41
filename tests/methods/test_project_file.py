"""What a project file may say, and what is said of one that is wrong."""

import hashlib
import json
import re
import shutil
from pathlib import Path

import pytest
import xlsxwriter
from typer.testing import CliRunner

import sedd
from sedd._cli.app import app
from sedd._errors import SettingsError
from sedd._project.load import load_project
from tests.build import analysis, document, findings, qualifiers, result, sample, spike, surrogate

FIXTURES = Path(__file__).parents[1] / "fixtures" / "project"
LCS = '[[limit]]\ncheck = "lcs"\nfigure = "recovery"\n'


def load(folder, text):
    (folder / "project.toml").write_text(text, encoding="utf-8")
    return load_project(folder / "project.toml")


def site():
    """Something for every example of the template to match."""

    def one(name, benzene=None, method="8260D", **elements):
        results = [result("Benzene", benzene), *map(result, ("Toluene", "Ethylbenzene", "Acetone"))]
        standards = [surrogate(100, analyte=each) for each in ("BZMED8", "17060-07-0", "460-00-4")]
        return sample(name, *results, analysis(*standards), ClientMethodID=method, **elements)

    spikes = [spike(name, 100) for name in ("Benzene", "Toluene", "Acetone")]
    made_from = {"OriginalClientSampleID": "MW-1"}
    return document(
        "8260D",
        *(one(name) for name in ("MW-1", "MW-2", "MW-2-DUP", "TB-1", "EB-1")),
        one("DUP-1", MatrixID="Soil"),
        one("PE-1", "29"),
        one("MW-2", method="VOC-MS"),
        one("MB", kind="Method_Blank"),
        sample("LCS", *spikes, kind="Laboratory_Control_Sample"),
        sample("MS", *spikes, kind="Matrix_Spike", **made_from),
        sample("MSD", *spikes, kind="Matrix_Spike_Duplicate", **made_from),
        sample(
            "SED",
            result("Pyrene"),
            analysis(prepared=200, analyzed=201),
            ClientMethodID="8270E",
            MatrixID="Sediment",
        ),
        sample("MW-1", result("DRO"), analysis(prepared=8, analyzed=9), ClientMethodID="SW8015C"),
        sample("MW-1", result("Ammonia", "8"), result("TKN", "9"), ClientMethodID="NUTRIENTS"),
        LabDataPackageID="SDG-0412",
    )


def test_init_writes_a_file_that_changes_nothing_and_never_overwrites(tmp_path):
    path = tmp_path / "p.toml"
    assert CliRunner().invoke(app, ["init", str(path)]).exit_code == 0
    project = load_project(path)
    assert (project.limits, project.choices, project.methods) == ((), {}, ())
    path.write_text("mine", encoding="utf-8")
    assert "already exists" in str(CliRunner().invoke(app, ["init", str(path)]).exception)
    assert path.read_text(encoding="utf-8") == "mine"


def test_every_example_works_alone_and_all_of_them_together(tmp_path):
    CliRunner().invoke(app, ["init", str(tmp_path / "p.toml")])
    shutil.copy(FIXTURES / "limits.csv", tmp_path)
    template = (tmp_path / "p.toml").read_text(encoding="utf-8")
    examples = re.findall(r"(?m)(?:^# .*\n)+", template)
    assert len(examples) > 20
    for example in examples:
        load(tmp_path, template.replace(example, re.sub(r"(?m)^# ", "", example)))
    load(tmp_path, re.sub(r"(?m)^# ", "", template))
    (tmp_path / "d.xml").write_text(site(), encoding="utf-8")
    assert (
        findings(
            sedd.review(tmp_path / "d.xml", project=tmp_path / "project.toml"), figure="project_override"
        )
        == []
    )


def test_a_file_of_version_1_keeps_its_meaning(tmp_path):
    (tmp_path / "d.xml").write_text(site(), encoding="utf-8")
    review = sedd.review(tmp_path / "d.xml", project=FIXTURES / "version-1.toml")
    late = findings(review, check="holding_time", outcome="fail")
    assert [(each["method"], each["limit_high"]) for each in late] == [("SW8015C", 7)]
    assert [each["rule"] for each in findings(review, check="pe_sample", outcome="fail")] == [
        "common.pe_sample.high_action"
    ]
    assert [each["sample_id"] for each in findings(review, figure="sample")] == ["SED"]
    assert (
        qualifiers(review)["SED", "Pyrene"] == "UJ"
    )  # no control sample, which the project's choice settles


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("[[limits]]\nlow = 1", "line 1: unknown key 'limits'. Did you mean limit?"),
        (LCS + "\nhihg = 3", "line 5, [[limit]]: unknown key 'hihg'. Did you mean high?"),
        (LCS.replace("lcs", "surogate") + "low = 1", "'surogate'. Did you mean surrogate?"),
        (LCS.replace("recovery", "recovry") + "low = 1", "'recovry'. Did you mean recovery?"),
        (LCS + "low = 1\nmatrix = 'watr'", "'watr'. Did you mean water?"),
        (LCS + "low = 1\nwhen = 'field'", "unknown lcs condition 'field'"),
        (LCS + "low = 'seventy'", "'seventy', which is not a number"),
        (LCS + "low = nan", "not a number"),
        (LCS + "low = 130\nhigh = 70", "130, is above the high one, 70"),
        (LCS + "low = 0.7\nhigh = 1.3", "Limits are percentages"),
        (LCS + "analytes = []\nlow = 1", "analytes is an empty list"),
        (LCS + "by_analyte = { Benzene = 70 }", "Benzene needs a low and a high"),
        (LCS, "no limit is given"),
        (f"{LCS}low = 1\n{LCS}low = 2", "line 1 of project.toml gives 1 for the same thing"),
        ("limit = 3", "write [[limit]]"),
        ("[[holding_time]]\nstep = 'to_analysis'", "give days or hours"),
        ("[[holding_time]]\nstep = 'to_analisis'\ndays = 1", "Did you mean to_analysis?"),
        (
            "[[choice]]\nrule = 'volatiles.surogate.low'\ndetect = 'J'",
            "Did you mean volatiles.surrogate.low?",
        ),
        ("[[choice]]\nrule = 'volatiles.surrogate.lo?'\ndetect = 'R'", "offers R for a detect"),
        ("[judgment]\nnondetect = 'J'", "unknown action for a nondetect 'J'"),
        ("[[required_qc]]\nrequire = 'matrix spikes'", "Did you mean matrix_spike?"),
        ("[method_aliases]\nVOC = '8206D'", "unknown method '8206D'"),
        ("[method_aliases]\nE624.1 = '8260D'", "needs quotes"),
        ("[[action_level]]\nunits = 'ug/l.'\nvalue = 1\nfoo = 1", "unknown key 'foo'"),
        ("[[action_level]]\nvalue = 1", "units is missing"),
        ("[[field_duplicate]]\nsample = 'A'\nparent = '*'", "parent must be another sample"),
        ("[[method]]\nname = 'X'\nfraction = 'volatile'", "Did you mean volatiles?"),
        (
            "[[method]]\nname = 'X'\nbased_on = '8260D'\n[[method.limit]]\nchek = 1",
            "line 5, [[method.limit]]",
        ),
        ("[[limit_table]]\nfile = 'none.csv'", "none.csv: no such file"),
        ("format_version = 2\nnew_key = 1", "reads version 1"),
        ("name = “curly”", "is not valid TOML"),
    ],
)
def test_a_fault_is_named_with_its_place(tmp_path, text, says):
    with pytest.raises(SettingsError, match=r"^project\.toml") as raised:
        load(tmp_path, text)
    assert says in str(raised.value)


def test_numbers_keep_their_precision_and_windows_encodings_are_read(tmp_path):
    for encoding in ("utf-8-sig", "utf-16", "cp1252"):
        (tmp_path / "p.toml").write_text(f'name = "Café"\n{LCS}low = 70.0\nhigh = "130%"', encoding=encoding)
        project = load_project(tmp_path / "p.toml")
        assert (project.name, project.limits[0].value.low, project.limits[0].value.high) == (
            "Café",
            "70.0",
            "130",
        )


TABLE = [
    ["Table 4. Control limits"],
    [
        "Analyte",
        "CAS No.",
        "LCS %R limits",
        "MS/MSD Lower Limit",
        "MS/MSD Upper Limit",
        "MS RPD",
        "RL",
        "Notes",
    ],
    ["Benzene", "71-43-2", "79 - 120", 75, 125, 20, 0.5, "x"],
    ["all", "", "70-130", "NA", "--", "", "", ""],
]


@pytest.mark.parametrize("name", ["t.csv", "t.xlsx"])
def test_a_table_is_read_as_a_qapp_lays_it_out(tmp_path, name):
    (tmp_path / "t.csv").write_text("\n".join(",".join(map(str, row)) for row in TABLE), encoding="utf-8")
    with xlsxwriter.Workbook(tmp_path / "t.xlsx") as book:
        sheet = book.add_worksheet()
        for at, row in enumerate(TABLE):
            sheet.write_row(at, 0, row)
    wishes = load(tmp_path, f"[[limit_table]]\nfile = '{name}'\nmethod = '8260D'\nunits = 'ug/L'").limits
    both = ("Benzene", "71-43-2")
    assert [
        (w.value.check, w.value.figure, w.value.analytes, w.value.low, w.value.high, w.place.line)
        for w in wishes
    ] == [
        ("lcs", "recovery", both, "79", "120", 3),
        ("matrix_spike", "recovery", both, "75", "125", 3),
        ("matrix_spike", "rpd", both, None, "20", 3),
        ("completeness", "quantitation_limit", both, None, "0.5", 3),
        ("lcs", "recovery", (), "70", "130", 4),
    ]
    assert {wish.methods for wish in wishes} == {("8260D",)}


@pytest.mark.parametrize(
    ("table", "says"),
    [
        (
            "Analyte,LCS low,LCS hihg\nA,1,2",
            "t.csv, line 1: unknown column 'LCS hihg'. Did you mean lcs high?",
        ),
        ("Analyte,LCS low\nA,1\nB,low", "t.csv, line 3: LCS low is 'low', which is not a number"),
        ("Analyte,LCS low\nA,1\n,2", "line 3: this row has limits but no analyte"),
        ("Method,Analyte,LCS low\n8260D,A,1\n,B,2", "line 3: this row has limits but no method"),
        ("Check,Figure,High\nlsc,rpd,30", "line 2: unknown check 'lsc'"),
        ("Analyte,CAS\nA,1", "no column holds limits"),
        ("", "empty"),
    ],
)
def test_a_fault_in_a_table_is_named_with_its_line(tmp_path, table, says):
    (tmp_path / "t.csv").write_text(table, encoding="utf-8")
    with pytest.raises(SettingsError, match=re.escape(says)):
        load(tmp_path, "[[limit_table]]\nfile = 't.csv'")


def test_a_project_is_loaded_once_and_again_when_a_file_of_it_changes(tmp_path):
    (tmp_path / "t.csv").write_text("Analyte,LCS low\nA,10", encoding="utf-8")
    first = load(tmp_path, "[[limit_table]]\nfile = 't.csv'")
    assert load_project(tmp_path / "project.toml") is first
    (tmp_path / "t.csv").write_text("Analyte,LCS low\nA,20", encoding="utf-8")
    assert load_project(tmp_path / "project.toml").limits[0].value.low == "20"


def test_the_command_refuses_a_bad_project_and_warns_of_an_idle_override(tmp_path):
    (tmp_path / "d.xml").write_text(document("8260D", sample("S1", result("Benzene"))), encoding="utf-8")
    project = tmp_path / "p.toml"
    command = [
        "review",
        str(tmp_path / "d.xml"),
        "-o",
        str(tmp_path / "out"),
        "--format",
        "json",
        "--project",
        str(project),
    ]
    project.write_text("nmae = 'x'", encoding="utf-8")
    assert isinstance(CliRunner().invoke(app, command).exception, SettingsError)
    assert not (tmp_path / "out").exists()
    project.write_text("name = 'QAPP'\n[[field_blank]]\nsample = 'TB9'", encoding="utf-8")
    warning = "p.toml, line 2, [[field_blank]]: matched nothing in this deliverable: TB9."
    assert f"Warning: {warning}" in CliRunner().invoke(app, command).output
    summary = json.loads((tmp_path / "out" / "d" / "review.json").read_text(encoding="utf-8"))
    digest = hashlib.sha256(project.read_bytes()).hexdigest()
    assert summary["warnings"] == [warning]
    assert summary["criteria"]["project"] == {"name": "QAPP", "files": [{"name": "p.toml", "sha256": digest}]}
    assert [each["name"] for each in summary["criteria"]["methods"]] == ["8260D"]


def test_no_wrong_value_or_missing_line_gives_a_traceback(tmp_path):
    shutil.copy(FIXTURES / "limits.csv", tmp_path)
    blocks = (FIXTURES / "version-1.toml").read_text(encoding="utf-8").split("\n\n")
    values = ("true", '""', "[[1]]", "{ a = [] }", "2026-01-01")
    refused = 0
    for lines in (block.splitlines() for block in blocks):
        for at, line in enumerate(lines):
            key, is_pair, _ = line.partition("=")
            for changed in ("", *(f"{key}= {value}" for value in values if is_pair)):
                try:
                    load(tmp_path, "\n".join([*lines[:at], changed, *lines[at + 1 :]]))
                except SettingsError as error:
                    refused += str(error).startswith("project.toml")
    assert refused > 300
