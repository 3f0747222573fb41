"""Small PFAS batches. A usual field sample holds the detect PFOS, and the non-detects PFNS and PFOA."""

from tests.build import analysis, document, node, qualifiers, result, review, sample

USUAL = ("PFOS", "PFNS", "PFOA")
LABELS = {"13C8-PFOS": 90, "13C8-PFOA": 90}
SOUND = ("", "U", "U")


def pfas(name, value=None, **elements):
    return result(name, value, **{"ResultUnits": "ng/L", "QuantitationLimit": "2"} | elements)


def spiked(name, recovery=100, added=40, **elements):
    own = {"AnalyteType": "Spike", "ExpectedResult": f"{added:.2f}", "PercentRecovery": recovery}
    return pfas(name, f"{added * recovery / 100:.2f}", **own | elements)


def label(name, recovery, kind="Surrogate", **elements):
    own = {"ClientAnalyteID": name, "AnalyteType": kind, "ResultType": "=", "PercentRecovery": recovery}
    return node("Analyte", **own | elements)


def run(batch, labels=None, *more, usual=LABELS, **elements):
    """A recovery of None leaves that label out."""
    own = [label(name, each) for name, each in (usual | (labels or {})).items() if each is not None]
    return analysis(*own, *more, batch=batch, surrogates=False, **elements)


def batch(
    name, labels=None, *, natives=USUAL, more=(), dates=None, opr=None, low=True, usual=LABELS, **elements
):
    """A field sample with its blank, OPR and low-level OPR. The first native is detected."""
    blank_labels = elements.pop("blank_labels", None)
    found = [pfas(natives[0], "20"), *map(pfas, natives[1:])]
    control = {"kind": "Laboratory_Control_Sample"}
    spikes = [spiked(each, (opr or {}).get(each, 100)) for each in natives]
    parts = [
        sample(name, *found, run(name, labels, *more, usual=usual, **dates or {}), **elements),
        sample(f"{name}-MB", *map(pfas, natives), run(name, blank_labels, usual=usual), kind="Method_Blank"),
        sample(f"{name}-A", *spikes, run(name, usual=usual), **control),
        sample(f"{name}-B", *(spiked(each, added=4) for each in natives), run(name, usual=usual), **control),
    ]
    return "".join(parts if low else parts[:3])


def reviewed(*batches, method="1633A", project=None):
    return review(document(method, *batches), project)


def verdict(found, name, analytes=USUAL):
    known = qualifiers(found)
    return tuple(known[name, each] for each in analytes)
