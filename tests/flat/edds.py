"""Small made-up EDDs in each shipped layout, as lists of rows, and ways to save and read them."""

import csv
import io
import zipfile
from pathlib import Path

import polars as pl
import pytest

from sedd._readers import ReadOptions, find_inputs, read_input
from sedd._readers.flat.layouts.layout_file import shipped

REAL = Path(__file__).parents[3] / "shared" / "real"
needs_real = pytest.mark.skipif(not REAL.is_dir(), reason="the real deliverables are not here")

_ORDERS = {role: spec.orders for role, spec in shipped("equis").tables.items()}

SAMPLES = [
    {
        "sys_sample_code": code,
        "sample_type_code": kind,
        "sample_matrix_code": matrix,
        "parent_sample_code": parent,
    }
    | {"sample_source": "Field" if kind == "N" else "Lab", "sample_delivery_group": "G1"}
    | {"sample_date": "04/28/2021 09:30:00", "sample_receipt_date": "04/29/2021"}
    for code, kind, matrix, parent in [
        ("MW-1", "N", "WG", ""),
        ("MW-2", "N", "WG", ""),
        ("MB-1", "LB", "WQ", ""),
        ("LCS-1", "BS", "WQ", ""),
        ("MW-1MS", "MS", "WG", "MW-1"),
        ("MW-1SD", "SD", "WG", "MW-1"),
    ]
]


def result(sample, cas="71-43-2", name="Benzene", value="", **more):
    return {
        "sys_sample_code": sample,
        "lab_anl_method_name": "SW8260D",
        "analysis_date": "05/03/2021 14:10:00",
        "fraction": "T",
        "column_number": "NA",
        "test_type": "initial",
        "basis": "NA",
        "dilution_factor": "1",
        "lab_name_code": "Labö",
        "lab_sample_id": f"L-{sample}",
        "cas_rn": cas,
        "chemical_name": name,
        "result_value": value,
        "result_type_code": "TRG",
        "reportable_result": "Yes",
        "detect_flag": "Y" if value else "N",
        "lab_qualifiers": "" if value else "U",
        "method_detection_limit": "0.15",
        "reporting_detection_limit": "0.50",
        "quantitation_limit": "0.50",
        "result_unit": "µg/l",
        "detection_limit_unit": "µg/l",
    } | more


_LIMITS = {"qc_spike_lcl": "70", "qc_spike_ucl": "130"}
_SPIKE = {"result_type_code": "SC"} | _LIMITS
RESULTS = [
    result("MW-1", value="2.50"),
    result("MW-1", "75-01-4", "Vinyl chloride"),
    result("MW-1", "95-50-1", "1,2-Dichlorobenzene", "1250"),
    result(
        "MW-1",
        "2037-26-5",
        "Toluene-d8",
        "9.8",
        result_type_code="SUR",
        qc_spike_added="10",
        qc_spike_recovery="98",
    )
    | _LIMITS,
    result("MW-2", value="0.60"),
    result("MW-2", "7440-09-7", "Potassium", "0.31", lab_qualifiers="J", lab_anl_method_name="E200.8"),
    result("MB-1", value="0.20", lab_qualifiers="J"),
    result("LCS-1", value="19.0", qc_spike_added="20.0", qc_spike_recovery="95", **_SPIKE),
    result(
        "MW-1MS",
        value="14.5",
        qc_original_conc="2.50",
        qc_spike_added="20.0",
        qc_spike_recovery="60",
        **_SPIKE,
    )
    | {"qc_spike_status": "*"},
    result("MW-1SD", value="14.6", qc_dup_original_conc="2.50", qc_dup_spike_added="20.0", **_SPIKE)
    | {"qc_dup_spike_recovery": "61", "qc_dup_spike_status": "*", "qc_rpd": "<1", "qc_rpd_cl": "20"},
]


def batches_of(results):
    tests = {tuple((key, row[key]) for key in _ORDERS["batches"][0][:6]): None for row in results}
    return [dict(test) | {"test_batch_type": "Prep", "test_batch_id": "B7"} for test in tests]


def table(rows, order):
    return [list(order), *([row.get(name, "") for name in order] for row in rows)]


def three_file(results=RESULTS, samples=SAMPLES):
    return {
        "Sample_v3.txt": table(samples, _ORDERS["samples"][0]),
        "TestResultQC_v3.txt": table(results, _ORDERS["results"][0]),
        "Batch_v3.txt": table(batches_of(results), _ORDERS["batches"][0]),
    }


def _split(rows):
    """With times in columns of their own, and the older name for the fraction."""
    for row in rows:
        row = row | {"total_or_dissolved": row.get("fraction", "")}
        for name in ("sample", "analysis"):
            row[f"{name}_date"], _, row[f"{name}_time"] = row.get(f"{name}_date", "").partition(" ")
        yield row


def eqedd():
    results = [row | {"total_or_dissolved": row["fraction"]} for row in RESULTS]
    return {
        "LabSample_v1.txt": table(SAMPLES, _ORDERS["samples"][1]),
        "TestResultsQC_v1.txt": table(results, _ORDERS["results"][1]),
        "TestBatch_v1.txt": table(batches_of(RESULTS), _ORDERS["batches"][0]),
    }


def four_file():
    tests = {(row["sys_sample_code"], row["lab_anl_method_name"]): row for row in RESULTS}.values()
    return {
        "G1.EFW2LabSMP.txt": table(_split(SAMPLES), _ORDERS["samples"][2]),
        "G1.EFW2LabTST.txt": table(_split(tests), _ORDERS["tests"][0]),
        "G1.EFW2LabRES.txt": table(_split(RESULTS), _ORDERS["results"][2]),
        "G1.EFW2LabBCH.txt": table(_split(batches_of(RESULTS)), _ORDERS["batches"][1]),
    }


def one_table(results=RESULTS):
    """EZEDD's shape, with the QC columns kept."""
    samples = {row["sys_sample_code"]: row for row in SAMPLES}
    rows = [samples[row["sys_sample_code"]] | {"test_batch_id": "B7"} | row for row in results]
    return table(rows, dict.fromkeys(name for row in rows for name in row))


def text_of(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue()


def save(path, rows, encoding="utf-8", **dialect):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text_of(rows, **dialect).encode(encoding))
    return path


def save_all(folder, tables, **options):
    for name, rows in tables.items():
        save(folder / name, rows, **options)
    return folder


def save_workbook(path, sheets):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    book.save(path)
    return path


def zipped(files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, text_of(content) if isinstance(content, list) else content)
    return data.getvalue()


def save_zip(path, files):
    path.write_bytes(zipped(files))
    return path


def read(path, **options):
    (found,) = find_inputs([path], layout=options.get("layout"))
    return read_input(found, ReadOptions(**options))


def content(deliverable):
    """What was read, without where it was read from or how it was spelled."""
    frames = {}
    for name in ("samples", "analyses", "preparations", "results", "analytes"):
        frame = getattr(deliverable, name).drop("file", "line", pl.col("^.*_text$"))
        frames[name] = frame.select(each.name for each in frame if each.count()).to_dicts()
    return frames


def messages(deliverable, code=None):
    return [row["message"] for row in deliverable.problems.to_dicts() if code in (None, row["code"])]
