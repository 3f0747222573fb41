"""Small SEDD files, written out in a test's own words. Keyword arguments in CamelCase are SEDD elements.

An element given as None is left out.
"""

import tempfile
from datetime import datetime, timedelta
from pathlib import Path
from xml.sax.saxutils import escape

import polars as pl
import pytest

import sedd

SHARED = Path(__file__).parents[2] / "shared"
COLLECTED = datetime(2026, 3, 2, 9)
# The CLP names, which take the NFG's numbers and the deliverable's limits as they stand.
METHODS = {
    "volatiles": ("SFAM01.1", "VOA_Low_Med"),
    "semivolatiles": ("SFAM01.1", "SVOA"),
    "pesticides": ("SFAM01.1", "Pest"),
    "aroclors": ("SFAM01.1", "Aroclor"),
    "general": ("LAB-GEN", None),
}


def shared(name):
    if not (SHARED / name).exists():
        pytest.skip(f"{name} is not beside the project")
    return SHARED / name


def day(number, hours=0):
    return (COLLECTED + timedelta(days=number, hours=hours)).isoformat()


def node(tag, *children, **elements):
    own = "".join(
        f"<{name}>{escape(str(text))}</{name}>\n" for name, text in elements.items() if text is not None
    )
    return f"<{tag}>\n{own}{''.join(children)}</{tag}>\n"


def result(analyte, value=None, tag="ReportedResult", **elements):
    """A detect, or with no value a non-detect, whose quantitation limit is 5."""
    usual = {
        "ClientAnalyteID": analyte,
        "AnalyteType": "Target",
        "Result": value,
        "ResultType": "Not_Detected" if value is None else "=",
        "ResultUnits": "ug/L",
        "DetectionLimit": "0.5",
        "QuantitationLimit": "5",
        "LabAnalysisID": "A1" if tag == "ReportedResult" else None,
    }
    return node(tag, **usual | elements)


def limits(low, high):
    return {"PercentRecoveryLimitLow": low, "PercentRecoveryLimitHigh": high}


def spike(analyte, recovery, low=70, high=130, parent=0, **elements):
    """100 were added, so that the result is the parent's plus the recovery."""
    usual = {
        "AnalyteType": "Spike",
        "ExpectedResult": "100.0",
        "PercentRecovery": recovery,
        **limits(low, high),
    }
    return result(analyte, f"{parent + float(recovery):.2f}", **usual | elements)


def surrogate(recovery, low=70, high=130, analyte="SUR", **elements):
    usual = {
        "ClientAnalyteID": analyte,
        "AnalyteType": "Surrogate",
        "ResultType": "=",
        "PercentRecovery": recovery,
    }
    return node("Analyte", **usual | limits(low, high) | elements)


def analysis(
    *children, name="A1", batch="P1", prepared=2, analyzed=3, amount=None, surrogates=True, **elements
):
    """`prepared` and `analyzed` count days from collection. A passing surrogate is added if there is none."""
    if surrogates and not any("Surrogate" in child for child in children):
        children = (*children, surrogate(100))
    portion = (
        dict(zip(("AliquotAmount", "AliquotAmountUnits"), amount.split(), strict=True)) if amount else {}
    )
    preparation = node(
        "PreparationPlusCleanup",
        PreparationPlusCleanupType="Preparation",
        ClientMethodID="PREP",
        LabID="LAB",
        PreparationBatch=batch,
        PreparedDate=None if prepared is None else day(prepared),
        **portion,
    )
    usual = {
        "LabAnalysisID": name,
        "AnalysisType": "Initial",
        "ClientMethodID": "METHOD",
        "LabID": "LAB",
        "AnalyzedDate": None if analyzed is None else day(analyzed),
        "DilutionFactor": 1,
    }
    return node("Analysis", preparation, *children, **usual | elements)


def sample(name, *children, kind="Field_Sample", temperature=4, ph=2, solids=None, **elements):
    """A usual analysis is added if there is none."""
    if not any(child.startswith("<Analysis>") for child in children):
        children = (*children, analysis())
    measured = {"Temperature": temperature, "pH": ph, "Percent_Solids": solids}
    conditions = [
        node("Characteristic", CharacteristicType=what, CharacteristicValue=value)
        for what, value in measured.items()
        if value is not None
    ]
    usual = {
        "ClientSampleID": name,
        "LabSampleID": f"L-{name}",
        "ClientMethodID": "METHOD",
        "LabID": "LAB",
        "MatrixID": "Water",
        "QCType": kind,
        "CollectedDate": day(0),
        "LabReceiptDate": day(1),
    }
    return node("SamplePlusMethod", *conditions, *children, **usual | elements)


def document(method, *children, stage="2a", **elements):
    """`method` is a fraction's name, or a method as a laboratory would spell it."""
    method, package = METHODS.get(method, (method, None))
    usual = {
        "EDDID": "SEDD",
        "EDDVersion": "5.2",
        "EDDImplementationID": f"SEDD_5-2_GENERAL_{stage}",
        "EDDImplementationVersion": "2",
        "LabID": "LAB",
        "LabDataPackageID": "SDG1",
        "LabDataPackageName": package,
    }
    return node("Header", *children, **usual | elements).replace(">METHOD<", f">{method}<")


def review(text, project=None):
    with tempfile.TemporaryDirectory() as folder:
        path, project_path = Path(folder, "test.xml"), Path(folder, "project.toml")
        path.write_text(text, encoding="utf-8")
        project_path.write_text(project or "", encoding="utf-8")
        return sedd.review(path, project=project_path if project else None)


def qualifiers(review):
    """Each sample and analyte's qualifier, with a ? after it where it needs judgment."""
    rows = review.results.select("sample_id", "analyte_id", "qualifier", "needs_judgment").rows()
    return {(sample, analyte): qualifier + "?" * open for sample, analyte, qualifier, open in rows}


def findings(review, **equal):
    return review.findings.filter(*(pl.col(name) == value for name, value in equal.items())).to_dicts()
