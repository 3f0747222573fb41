"""Files that fit no shipped layout. Each is invented, in the manner of a kind of laboratory or agency."""

# ruff: noqa: E501
import csv
import random
from datetime import datetime

import pytest

from sedd._errors import InputError, SettingsError
from sedd._readers import LayoutInDoubt, find_inputs
from sedd._readers.flat.edd import inferred_layout
from sedd._readers.flat.layouts.draft import draft_layout, layout_text, preview
from tests.flat.edds import content, messages, one_table, read, save, save_workbook


def rows_of(text):
    return list(csv.reader(line.strip() for line in text.strip().splitlines()))


def table(tmp_path, text, name="a.csv"):
    return save(tmp_path / name, rows_of(text))


def written(path, text):
    path.parent.mkdir(exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path


def results(found, kind="Field_Sample"):
    """Sample, analyte, value (None for a non-detect) and units."""
    names = {
        row["node"]: row["client_sample_id"] for row in found.samples.to_dicts() if row["qc_type"] == kind
    }
    return [
        (
            names[row["owner"]],
            row["analyte_name"] or row["client_analyte_id"],
            None if row["result_type"] == "Not_Detected" else row["result"],
            row["result_units"] or row["quantitation_limit_units"] or row["reporting_limit_units"],
        )
        for row in found.results.to_dicts()
        if row["owner"] in names
    ]


def codes(found):
    return found.problems["code"].to_list()


TWO = [("W-1", "Lead", 2.5, "ug/L"), ("W-1", "Zinc", None, "ug/L")]
KINDS = {
    "scribe": """
        Site_No,Samp_No,Analysis,Analyte,Analytical_Method,Result,Result_Qualifier,Lab_Result_Qualifier,Result_Units,Detected,Date_Collected,Date_Analyzed,CAS_NO,Lab_Batch_No,Lab_Samp_No,MDL,MDL_Units,Reporting_Limit,Reporting_Limit_Units,Total_Or_Disolved,Matrix_ID,QC_Type,Result_Type_Code
        7,W-1,Metals,Lead,6020B,2.5,,,ug/L,Y,3/14/2024,3/20/2024,7439-92-1,B1,L1,0.1,ug/L,1,ug/L,T,Water,,TRG
        7,W-1,Metals,Zinc,6020B,5,U,U,ug/L,N,3/14/2024,3/20/2024,7440-66-6,B1,L1,2,ug/L,5,ug/L,T,Water,,TRG""",
    "eim": """
        Study_ID,Location_ID,Field_Collection_Start_Date,Sample_ID,Sample_Matrix,Sample_Source,Result_Parameter_Name,Result_Parameter_CAS_Number,Lab_Analysis_Date,Lab_Analysis_Date_Accuracy,Result_Value,Result_Value_Units,Result_Reporting_Limit,Result_Reporting_Limit_Type,Result_Detection_Limit,Result_Detection_Limit_Type,Result_Data_Qualifier,Fraction_Analyzed,Result_Method,Result_Lab_Name
        S,P1,3/14/2024,W-1,Water,Groundwater,Lead,7439-92-1,3/20/2024,D,2.5,ug/L,1,PQL,0.1,MDL,,Total,EPA200.8,Acme
        S,P1,3/14/2024,W-1,Water,Groundwater,Zinc,7440-66-6,3/20/2024,D,5,ug/L,5,PQL,2,MDL,U,Total,EPA200.8,Acme""",
    "wqx": """
        Project ID,Monitoring Location ID,Activity ID,Activity Type,Activity Media Name,Activity Start Date,Activity Start Time,Activity Start Time Zone,Sample Collection Method ID,Characteristic Name,Result Detection Condition,Result Value,Result Unit,Result Sample Fraction,Result Status ID,Result Value Type,Result Analytical Method ID,Result Analytical Method Context,Analysis Start Date,Result Detection/Quantitation Limit Type,Result Detection/Quantitation Limit Measure,Result Detection/Quantitation Limit Unit
        P,M1,W-1,Sample-Routine,Water,2024-03-14,09:00,EST,Grab,Lead,,2.5,ug/L,Total,Final,Actual,200.8,USEPA,2024-03-20,,,
        P,M1,W-1,Sample-Routine,Water,2024-03-14,09:00,EST,Grab,Zinc,Not Detected,,,Total,Final,Actual,200.8,USEPA,2024-03-20,Lower Reporting Limit,5,ug/L""",
    "ceden": """
        StationCode,SampleDate,CollectionTime,SampleTypeCode,Replicate,LabBatch,AnalysisDate,MatrixName,MethodName,AnalyteName,FractionName,UnitName,LabReplicate,Result,ResQualCode,MDL,RL,QACode
        W-1,14/Mar/2024,9:00,Grab,1,B1,20/Mar/2024,samplewater,EPA 200.8,Lead,Total,ug/L,1,2.5,=,0.1,1,None
        W-1,14/Mar/2024,9:00,Grab,1,B1,20/Mar/2024,samplewater,EPA 200.8,Zinc,Total,ug/L,1,,ND,2,5,None""",
    "geotracker": """
        FIELD_PT_NAME,LOGDATE,LOGTIME,SAMPID,MATRIX,LABSAMPID,QCCODE,ANMCODE,LABLOTCTL,ANADATE,PARLABEL,PARVAL,PARVQ,LABDL,REPDL,UNITS,DILFAC
        P1,20240314,0900,W-1,W,L1,CS,SW6020,B1,20240320,Lead,2.5,=,0.1,1,ug/L,1
        P1,20240314,0900,W-1,W,L1,CS,SW6020,B1,20240320,Zinc,0,ND,2,5,ug/L,1""",
    "limits by their types": """
        Client ID,Client Sample ID,Lab Code,Prep Type,Analyte,Result,Unit,Flag,High Limit,High Limit Type,Low Limit,Low Limit Type,Analyzed By
        Acme,W-1,X,Total/NA,Lead,2.5,ug/L,,1,RL,0.1,MDL,AB
        Acme,W-1,X,Total/NA,Zinc,ND,ug/L,,5,RL,2,MDL,AB""",
    "british": """
        Certificate of analysis
        Customer Sample Ref,Lab No.,Sampled,Determinand,Accreditation,LOD,Result (ug/L)
        W-1,77,14/03/2024,Lead,U,1,2.5
        W-1,77,14/03/2024,Zinc,U,5,< 5""",
    "censored": """
        Sample,Date,Parameter,Value,Unit,Censored
        W-1,2024-03-14,Lead,2.5,ug/L,FALSE
        W-1,2024-03-14,Zinc,5,ug/L,TRUE""",
    "number beside text": """
        Client Sample,Sample ID,Component,Numeric Result,Text Result,UOM,MCL
        W-1,L1,Lead,2.5,2.5,ug/L,15
        W-1,L1,Zinc,5,<5,ug/L,5000""",
    "by contents": """
        Sample ID,c1,c2,c3,c4,Result
        W-1,7439-92-1,Lead,ug/L,,2.5
        W-1,7440-66-6,Zinc,ug/L,<,5""",
    "a name once": """
        Sample,Date,Analyte,Result,Units
        W-1,3/14/2024,Lead,2.5,ug/L
        ,,Zinc,<5,ug/L""",
    "a row of units": """
        Sample,Analyte,Result,RL,Flag
        ,,(ug/L),(ug/L),
        W-1,Lead,2.5,1,
        W-1,Zinc,5,5,U""",
    "one heading twice": """
        Sample,Analyte,Result,Units,RL,Units,Qual,Qual
        W-1,Lead,2.5,ug/L,0.001,mg/L,,
        W-1,Zinc,5,ug/L,0.005,mg/L,H,U""",
}


@pytest.mark.parametrize("kind", KINDS)
def test_a_table_is_read_and_its_saved_layout_reads_it_alike(tmp_path, kind):
    path = table(tmp_path, KINDS[kind])
    found = read(path)
    assert results(found) == TWO
    assert "layout_inferred" in codes(found) and "unread_column" not in codes(found)
    again = read(path, layout=written(tmp_path / "saved.toml", inferred_layout(found)))
    assert (content(again), inferred_layout(again)) == (content(found), None)
    assert codes(again) == [each for each in codes(found) if each != "layout_inferred"]


DOUBTS = {
    "two results": ("Sample,Analyte,Result,Conc,Units,Q\nW-1,Lead,2.5,25,ug/L,", "result"),
    "no result": ("Sample,Analyte,Answer,Units,Q\nW-1,Lead,2.5,ug/L,", "result"),
    "no sample": ("Bottle,Analyte,Result,Units,Q\nW-1,Lead,2.5,ug/L,", "sample_id"),
    "no units": ("Sample,Analyte,Result,Q\nW-1,Lead,2.5,", "units"),
    "two units": ("Sample,Analyte,Result,Units,X\nW-1,Lead,<2.5,ug/L,mg/L", "units"),
    "at the limit": ("Sample,Analyte,Result,Units,RL\nW-1,Lead,2.5,ug/L,1\nW-1,Zinc,5,ug/L,5", "detected"),
    "yes or no": ("Sample,Analyte,Result,Units,X\nW-1,Lead,2.5,ug/L,Y\nW-1,Zinc,5,ug/L,N", "detected"),
    "a strange code": (
        "Sample,Analyte,Result,Units,Detected\nW-1,Lead,2.5,ug/L,Y\nW-1,Zinc,5,ug/L,K",
        "detected",
    ),
    "an untyped spike": (
        "Sample,Analyte,Result,Units,%Rec\nW-1,Lead,<1,ug/L,\nQ7,Lead,19,ug/L,95",
        "sample_type",
    ),
    "the batch's recovery": (
        "Sample,Analyte,Result,Units,%Rec\nW-1,Lead,<1,ug/L,95\nW-2,Lead,3,ug/L,95",
        "sample_type",
    ),
    "a sump or a spike": ("Sample,Date,Analyte,Result,Units\nLCS-1,3/14/2024,Lead,<1,ug/L", "sample_type"),
    "two of a name": (
        "Sample,Analyte,Result,Units,Jar\nB-1,Lead,<1,mg/kg,a\nB-1,Lead,19,mg/kg,b",
        "sample_id",
    ),
}


@pytest.mark.parametrize("kind", DOUBTS)
def test_a_doubt_refuses_the_file_with_a_draft_that_can_be_used(tmp_path, kind):
    text, field = DOUBTS[kind]
    path = table(tmp_path, text)
    with pytest.raises(LayoutInDoubt, match=r"^a\.csv: .*in doubt") as refusal:
        read(path)
    assert list(preview(path).doubts) == [field]
    assert refusal.value.draft == draft_layout(path) and refusal.value.draft.count("# CHECK") == 1
    found = read(path, layout=written(tmp_path / "draft.toml", refusal.value.draft))
    assert found.results.height == len(text.splitlines()) - 1


def test_a_users_mapping_becomes_a_layout(tmp_path):
    path = table(tmp_path, "Bottle,Analyte,Conc,Result,Q\nW-1,Lead,2.5,25,\nW-1,Zinc,5,50,U")
    shown = preview(path)
    assert (shown.headers[0], shown.rows[1]) == ("Bottle", ("W-1", "Zinc", "5", "50", "U"))
    text = layout_text(path, shown.columns | {"result": "Conc"}, {"units": "ug/L"})
    assert results(read(path, layout=written(tmp_path / "own.toml", text))) == TWO
    with pytest.raises(SettingsError, match='no column "Nothing"'):
        layout_text(path, {"result": "Nothing"})
    with pytest.raises(SettingsError, match="needs result"):
        layout_text(path, shown.columns | {"result": ""})


def test_names_tell_what_no_column_does(tmp_path):
    found = read(
        table(
            tmp_path,
            """
            Sample,Collected,Analyte,Result,Units,%Rec
            BH01,3/14/2024,"Lead, Dissolved",2.5,ug/L,
            BH01,3/14/2024,Total Dissolved Solids,<10,mg/L,
            BH01,3/14/2024,Decachlorobiphenyl,9,ug/L,90
            BH01 MS,3/14/2024,"Lead, Dissolved",22,ug/L,98
            Method Blank,,"Lead, Dissolved",<1,ug/L,
            LCS-7,,"Lead, Dissolved",19,ug/L,95""",
        )
    )
    assert found.samples.select("qc_type", "original_client_sample_id", "client_method_id").rows() == [
        ("Field_Sample", None, "Not stated"),
        ("Matrix_Spike", "BH01", "Not stated"),
        ("Method_Blank", None, "Not stated"),
        ("Laboratory_Control_Sample", None, "Not stated"),
    ]
    assert found.analytes.select("analyte_name", "analyte_type").rows() == [
        ("Decachlorobiphenyl", "Surrogate")
    ]
    assert found.analyses["result_basis"].to_list()[:2] == ["Dissolved", "Total"]


def test_field_results_that_are_named_like_qc_stay_field_results(tmp_path):
    text = """
        Sample,Lab ID,Type,Date,Analyte,Result,Units
        MB01,BD4401,Normal,3/14/2024,Sulphur (S),<1,mg/L
        SD-1,L-SD-1,,3/14/2024,Xylene(s),<1,mg/L
        MB02,BS4402,,3/14/2024,Siloxane (D4),2,mg/L
        QA7,LB4403,Duplicate,3/14/2024,Decachlorobiphenyl,3,mg/L"""
    found = read(table(tmp_path, text))
    assert found.samples["qc_type"].to_list() == ["Field_Sample"] * 3 + ["Field_Duplicate"]
    assert found.results["analyte_type"].to_list() == ["Target"] * 4


def test_a_depth_tells_samples_of_one_name_apart(tmp_path):
    text = "Sample,Depth (m),Analyte,Result,Units\nB-1,0.5,Lead,<1,mg/kg\nB-1,2,Lead,19,mg/kg\nB-2,2,Lead,7,mg/kg"
    assert [each[:3:2] for each in results(read(table(tmp_path, text)))] == [
        ("B-1 0.5", None),
        ("B-1 2", 19),
        ("B-2", 7),
    ]


def test_what_only_resembles_a_date_or_a_recovery_is_not_taken_for_one(tmp_path):
    text = "Sample,QC,Analyte,Result,Units,Q,Invoice Date\nB-1,N,TOC,2.1,%,,3/14/2024\nQ1,LCS,TOC,1.2,%,,3/14/2024"
    found = read(table(tmp_path, text))
    assert (found.samples["collected_date"].count(), found.results["percent_recovery"].count()) == (0, 0)
    assert "Invoice Date" in messages(found, "unread_column")[0]


def test_arithmetic_finds_the_recovery_and_the_lower_limit(tmp_path):
    found = read(
        table(
            tmp_path,
            """
            Sample,QC,Analyte,Result,Units,DL,RL,x,y
            W-1,SMPL,Lead,<1,ug/L,1,0.2,,
            Q1,LCS1,Lead,19,ug/L,1,0.2,95,20
            Q1,LCS1,Zinc,21,ug/L,5,2,105,20""",
        )
    )
    figures = found.results.select(
        "percent_recovery", "expected_result", "detection_limit", "quantitation_limit"
    )
    assert figures.rows()[1:] == [(95, 20, 0.2, 1), (105, 20, 2, 5)]


def test_a_variant_of_a_shipped_layout_is_read_whole(tmp_path):
    plain = read(save(tmp_path / "plain.csv", one_table()))
    header, *rows = one_table()
    own = {"analysis_date": "RunDate", "qc_spike_recovery": "% Rec", "quantitation_limit": "LOQ"}
    path = save(
        tmp_path / "a.csv",
        [[*(own.get(each, each) for each in header), "Hold Date"], *([*row, "5/1/2021"] for row in rows)],
    )
    found = read(path)
    assert (content(found), found.format) == (content(plain), "ezedd")
    assert sorted(codes(found)) == ["layout_inferred", "unread_column"]
    assert content(read(path, layout=written(tmp_path / "saved.toml", inferred_layout(found)))) == content(
        plain
    )


def test_a_shipped_layout_that_lost_a_column_is_read_rightly_or_refused(tmp_path):
    def without(*names, **renamed):
        header, *rows = one_table()
        kept = [at for at, each in enumerate(header) if each not in names]
        header = [renamed.get(each, each) for each in header]
        return read(save(tmp_path / "a.csv", [[row[at] for at in kept] for row in (header, *rows)]))

    whole = results(without())
    assert results(without("result_type_code")) == results(without(sample_type_code="QC Type")) == whole
    with pytest.raises(LayoutInDoubt, match="Vinyl chloride"):
        without("detect_flag", "lab_qualifiers")


SAMPLES = rows_of("""
    SAMPLENAME,LABSAMPID,SAMPDATE,BATCH,METHODNAME,ANALYTE,SURROGATE,Result,RL,UNITS
    W-1,L1,3/14/2024,B1,EPA 200.8,Lead,FALSE,2.5,1,ug/L
    W-1,L1,3/14/2024,B1,EPA 200.8,Zinc,FALSE,ND,5,ug/L""")
QC = rows_of("""
    LABSAMPID,QCTYPE,BATCH,METHODNAME,ANALYTE,RESULT,RL,UNITS,SOURCEID,SPIKELEVEL,RECOVERY,UPPERCL,LOWERCL,ANOTE
    B1-BLK1,Blank,B1,EPA 200.8,Lead,ND,1,ug/L,,,,,,
    B1-MS1,Matrix Spike,B1,EPA 200.8,Lead,12.5,1,ug/L,L1,20,50,125,75,QM-7""")


def test_a_workbooks_sheets_are_one_deliverable_without_its_repeats(tmp_path):
    legend = [["QM-7", "The spike recovery was outside its limits"]]
    sheets = {"Cover": [["Acme"]], "Hits": SAMPLES[:2], "SAMPDATA": SAMPLES, "QCDATA": QC, "Notes": legend}
    path = save_workbook(tmp_path / "a.xlsx", sheets)
    found = read(path)
    assert (results(found), found.header.height) == (TWO, 1)
    assert found.samples.select("qc_type", "original_client_sample_id").rows()[1:] == [
        ("Method_Blank", None),
        ("Matrix_Spike", "W-1"),
    ]
    assert found.header["lab_qualifiers_definition"][0] == "QM-7:The spike recovery was outside its limits"
    assert found.problems.select("severity", "left_out").unique().rows() == [("warning", False)]
    assert content(read(path, layout=written(tmp_path / "saved.toml", inferred_layout(found)))) == content(
        found
    )


def test_a_sheet_of_samples_describes_a_sheet_of_results(tmp_path):
    sheets = {
        "Results": [row[1:2] + row[3:] for row in SAMPLES],
        "Samples": [["Lab ID", "Client ID", "Date Collected"], ["L1", "W-1", "3/14/2024"]],
    }
    path = save_workbook(tmp_path / "a.xlsx", sheets)
    found = read(path)
    assert (results(found), found.samples["collected_date"][0]) == (TWO, datetime(2024, 3, 14))
    assert content(read(path, layout=written(tmp_path / "saved.toml", inferred_layout(found)))) == content(
        found
    )


def test_a_sheet_in_doubt_beside_a_certain_one_is_said_to_be_unread(tmp_path):
    doubtful = rows_of("Sample,Analyte,Answer,Units\nW-2,Lead,7,ug/L")
    found = read(save_workbook(tmp_path / "a.xlsx", {"A": SAMPLES, "B": doubtful}))
    assert (results(found), found.problems.filter("left_out")["code"].to_list()) == (TWO, ["unread_sheet"])


def test_a_folder_of_layouts_serves_many_laboratories(tmp_path):
    def layout(name, units, more=""):
        columns = "[columns]\nsample_id='S'\nanalyte_name='A'\nresult='R'\n"
        text = f"layout_version=1\n{more}\n{columns}[constants]\nmethod='200.8'\nunits='{units}'"
        return written(tmp_path / "layouts" / f"{name}.toml", text).parent

    path = table(tmp_path, "S,A,R\nW-1,Lead,2.5\nW-1,Zinc,<5", "north-7.csv")
    folder = layout("north", "ug/L")
    assert results(read(path, layout=folder)) == TWO
    assert read(save(tmp_path / "b.csv", one_table()), layout=folder).format == "ezedd"
    assert results(read(table(tmp_path, KINDS["eim"]), layout=folder)) == TWO
    with pytest.raises(InputError, match=r"fits both .*north\.toml and .*south\.toml"):
        read(path, layout=layout("south", "mg/L"))
    assert read(path, layout=layout("south", "mg/L", "files='^south'")).format == "north"


def test_a_file_named_like_one_of_an_edds_tables_is_still_its_own_input(tmp_path):
    (found,) = find_inputs([table(tmp_path, KINDS["eim"], "TestResults.csv")])
    assert (found.name, found.lacks) == ("TestResults", ())


@pytest.mark.parametrize(
    ("collected", "analyzed", "method", "month", "is_doubtful"),
    [
        (
            "05/03/2024",
            "04/04/2024",
            "EPA 200.8",
            3,
            False,
        ),  # month first, it is analyzed before it is collected
        ("05/03/2024", "08/03/2024", "Metals", 3, True),  # 3 days, and not 92
        ("05/03/2024", "05/03/2024", "EPA 200.8", 5, True),
        ("05/03/2024", "05/03/2024", "EG020T", 3, True),
    ],
)
def test_the_rest_of_the_file_settles_the_day_and_month(
    tmp_path, collected, analyzed, method, month, is_doubtful
):
    text = f"Sample,Collected,Analyzed,Method,Analyte,Result,Units\nW-1,{collected},{analyzed},{method},Lead,<1,ug/L"
    found = read(table(tmp_path, text))
    assert (found.samples["collected_date"][0].month, bool(messages(found, "date_order"))) == (
        month,
        is_doubtful,
    )


def test_a_day_and_month_that_nothing_settles_are_refused(tmp_path):
    with pytest.raises(InputError, match="--date-order"):
        read(table(tmp_path, "Sample,Collected,Analyte,Result,Units\nW-1,05/03/2024,Lead,<1,ug/L"))


HEADINGS = {
    "sample": ["Sample ID", "CLIENT_SAMPLE_ID", "FieldID", "Samp_No", "sys_sample_code"],
    "lab": ["Lab ID", "LABSAMPID", "Lab Sample Number"],
    "type": ["QC Type", "SampleType", "sample_type_code"],
    "collected": ["Date Sampled", "COLLECT_DT", "sample_date"],
    "method": ["Method", "AnalMethod", "lab_anl_method_name"],
    "cas": ["CAS#", "CASNumber", "cas_rn"],
    "name": ["Analyte", "Component", "chemical_name"],
    "role": ["Analyte Type", "result_type_code"],
    "fraction": ["Fraction", "total_or_dissolved"],
    "result": ["Result", "CONC_FOUND", "Final Conc", "result_value"],
    "units": ["Units", "UOM", "result_unit"],
    "flag": ["Q", "LAB_FLAG", "lab_qualifiers"],
    "detect": ["Detected", "detect_flag"],
    "mdl": ["MDL", "method_detection_limit"],
    "rl": ["RL", "LOQ", "quantitation_limit"],
    "added": ["Spike Added", "SpkAmt"],
    "recovery": ["%Rec", "Recovery"],
}


def generated(rng):
    """Rows of an EDD, and the field results that they stand for."""
    nondetect = rng.choice(["{rl}", "{mdl}", "", "0", "<{rl}", "ND"])
    analytes = [
        ("Benzene", "71-43-2", 0.2, 1),
        ("Toluene", "108-88-3", 0.3, 2),
        ("Lead", "7439-92-1", 0.1, 0.5),
    ]
    rows, expected = [], []
    samples = [
        ("MW-1", "N"),
        ("MW-2", "N"),
        ("MW-3", "N"),
        ("Method Blank", "MB"),
        (rng.choice(["LCS", "Q9"]), "LCS"),
    ]
    for number, (sample, kind) in enumerate(samples):
        shared = {"sample": sample, "lab": f"L{number}", "type": kind, "units": "ug/L", "fraction": "T"}
        shared |= {
            "collected": "3/14/2024" * (kind == "N"),
            "method": "EPA 8260D",
            "role": "TRG",
            "detect": "Y",
        }
        for name, cas, mdl, rl in analytes:
            value = (
                round(rng.uniform(17, 23), 1)
                if kind == "LCS" or (kind == "N" and rng.random() < 0.5)
                else None
            )
            row = shared | {"name": name, "cas": cas, "mdl": mdl, "rl": rl, "result": value}
            if value is None:
                row |= {"result": nondetect.format(mdl=mdl, rl=rl), "flag": "U", "detect": "N"}
            rows.append(row | ({"added": 20, "recovery": round(value * 5)} if kind == "LCS" else {}))
            expected += [(sample, f"L{number}", name, cas, value)] * (kind == "N")
        standard = {
            "name": "Toluene-d8",
            "cas": "2037-26-5",
            "role": "SUR",
            "result": 9.5,
            "added": 10,
            "recovery": 95,
        }
        rows.append(shared | standard)
    return rows, expected


def test_renamed_shuffled_and_dropped_columns_give_the_right_results_or_a_refusal(tmp_path, request):
    outcomes = []
    for seed in range(600 if request.config.getoption("--soak") else 30):
        rng = random.Random(seed)
        rows, expected = generated(rng)
        kept = [each for each in HEADINGS if rng.random() > 0.15]
        rng.shuffle(kept)
        header = [
            f"Col{at}x" if rng.random() < 0.15 else rng.choice(HEADINGS[each]) for at, each in enumerate(kept)
        ]
        path = save(
            tmp_path / f"{seed}.csv", [header, *([row.get(each, "") for each in kept] for row in rows)]
        )
        try:
            found = results(read(path))
        except InputError:
            outcomes.append("refused")
            continue
        outcomes.append("read")
        assert len(found) == len(expected), seed
        for (sample, analyte, value, units), right in zip(found, expected, strict=True):
            assert sample in right[:2] and analyte in right[2:4] and value == right[4], seed
            assert units == "ug/L" or (value is None and units is None), seed
    assert outcomes.count("read") > len(outcomes) / 3 and "refused" in outcomes
