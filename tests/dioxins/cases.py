"""Small 1613B batches. A usual field sample holds the detect TCDD and the non-detect PeCDD."""

from tests.build import analysis, document, node, qualifiers, result, review, sample

TCDD, TCDF, PECDD, OCDD, OCDF = "2,3,7,8-TCDD", "2,3,7,8-TCDF", "1,2,3,7,8-PeCDD", "OCDD", "OCDF"
HXCDD, HPCDD, CLEANUP = "1,2,3,6,7,8-HxCDD", "1,2,3,4,6,7,8-HpCDD", "37Cl-2,3,7,8-TCDD"
USUAL = (TCDD, PECDD, OCDD)
SOUND = ("", "U")


def congener(name, value=None, **elements):
    usual = {"ResultUnits": "pg/L", "DetectionLimit": "1", "QuantitationLimit": "10"}
    return result(name, value, **usual | elements)


def spiked(name, recovery, parent=0, **elements):
    usual = {"AnalyteType": "Spike", "ExpectedResult": "100.0", "PercentRecovery": recovery}
    return congener(name, f"{parent + float(recovery):.2f}", **usual | elements)


def label(name, recovery, **elements):
    usual = {
        "ClientAnalyteID": name,
        "AnalyteType": "Surrogate",
        "ResultType": "=",
        "PercentRecovery": recovery,
    }
    return node("Analyte", **usual | elements)


def run(batch, *children, recoveries=None, **elements):
    """`recoveries` are by the name of the labeled compound, without its 13C. None leaves one out."""
    usual = dict.fromkeys((*USUAL, TCDF, HXCDD, HPCDD), 80) | (recoveries or {})
    labels = [label(f"13C-{name}", each) for name, each in usual.items() if each is not None]
    return analysis(*labels, *children, batch=batch, surrogates=False, **elements)


def field(name, *children, batch=None, extra=(), recoveries=None, dates=None, **elements):
    children = children or (congener(TCDD, "20"), congener(PECDD))
    own = run(batch or name, *extra, recoveries=recoveries, **dates or {})
    return sample(name, *children, own, **elements)


def blank(batch, *children, kind="Method_Blank", name=None, **elements):
    children = children or [congener(each) for each in USUAL]
    return sample(name or f"{batch}-MB", *children, run(batch), kind=kind, **elements)


def opr(batch, *children, name=None, recoveries=None, **elements):
    children = children or [spiked(each, 100) for each in USUAL]
    own = run(batch, recoveries=recoveries)
    return sample(name or f"{batch}-OPR", *children, own, kind="Laboratory_Control_Sample", **elements)


def batch(name, *children, mb=None, control=None, **elements):
    """Give "" for the blank or the control to leave it out."""
    parts = field(name, *children, **elements), blank(name) if mb is None else mb
    return "".join(parts) + (opr(name) if control is None else control)


def reviewed(*batches, project=None):
    """With a clean batch beside them, which no fault may reach."""
    found = review(document("1613B", batch("clean"), *batches), project)
    assert verdict(found, "clean") == SOUND
    return found


def verdict(found, name, analytes=(TCDD, PECDD)):
    known = qualifiers(found)
    return tuple(known[name, each] for each in analytes)


def rules(found, name):
    """The dioxin rules, without their fraction, that were found at this sample."""
    own = found.findings.filter(sample_id=name)["rule"]
    return {rule.removeprefix("dioxins.") for rule in own if rule.startswith("dioxins.")}
