"""A one-table EDD from rows in a test's own words, and its review."""

import sedd
from tests.flat.edds import save

USUAL = {
    "sample_type_code": "N",
    "sample_matrix_code": "WG",
    "sample_date": "2025-06-02",
    "lab_anl_method_name": "SW8260D",
    "analysis_date": "2025-06-04",
    "test_batch_id": "Q1",
    "cas_rn": "108-88-3",
    "chemical_name": "Toluene",
    "result_type_code": "TRG",
    "result_value": "",
    "detect_flag": "",
    "lab_qualifiers": "",
    "method_detection_limit": "0.3",
    "quantitation_limit": "2.0",
    "result_unit": "ug/L",
}


def row(sample, value="", flags="", **more):
    return {"sys_sample_code": sample} | USUAL | {"result_value": value, "lab_qualifiers": flags} | more


def spiked(sample, kind, recovery, low=70, high=130, **more):
    figures = {"qc_spike_recovery": recovery, "qc_spike_lcl": low, "qc_spike_ucl": high}
    return row(sample, sample_type_code=kind, result_type_code="SC", detect_flag="Y") | figures | more


def surrogate(sample, recovery=100, **more):
    names = {"cas_rn": "460-00-4", "chemical_name": "4-Bromofluorobenzene", "result_type_code": "SUR"}
    return spiked(sample, "N", recovery, **names | more)


def with_qc(*rows):
    """With a clean blank and LCS, and a surrogate for each sample that has none."""
    bare = {each["sys_sample_code"]: each for each in rows if each["sample_type_code"] == "N"}
    for each in rows:
        if each["result_type_code"] == "SUR":
            bare.pop(each["sys_sample_code"], None)
    shared = ("analysis_date", "lab_sample_id", "lab_anl_method_name")
    added = [surrogate(name, **{key: own[key] for key in shared if key in own}) for name, own in bare.items()]
    return [*rows, *added, row("BLANK", "", "U", sample_type_code="LB"), spiked("CONTROL", "BS", 100)]


def cells(rows):
    names = list(dict.fromkeys(name for each in rows for name in each))
    return [names, *([each.get(name, "") for name in names] for each in rows)]


def review(folder, rows, project=None, encoding="utf-8"):
    if project:
        (folder / "project.toml").write_text(project, encoding="utf-8")
    path = save(folder / "edd.csv", cells(rows), encoding)
    return sedd.review(path, project=folder / "project.toml" if project else None)


def verdicts(review, by="sample_id"):
    """Each result and its qualifier, with a ? where it needs judgment."""
    rows = review.results.select(by, "result", "qualifier", "needs_judgment").rows()
    return {name: (value, (qualifier or "") + "?" * is_open) for name, value, qualifier, is_open in rows}


def messages(review, **equal):
    found = review.findings.to_dicts()
    return [each["message"] for each in found if all(each[key] == value for key, value in equal.items())]
