"""Puts many small cases in one deliverable, each a batch of its own with passing QC unless it says otherwise.

A case's field sample holds the detect HIT and the non-detect MISS. Its verdict is their two qualifiers.
"""

from tests.build import analysis, document, qualifiers, result, review, sample, spike

ORGANIC = ["volatiles", "semivolatiles", "pesticides", "aroclors"]
SOUND = ("", "U")


def field(name, *children, run=None, hit="20", **elements):
    children = children or (result("HIT", hit), result("MISS"))
    return sample(
        name,
        *children,
        analysis(**{"batch": name} | (run or {})) if not isinstance(run, str) else run,
        **elements,
    )


def blank(batch, *children, kind="Method_Blank", name=None, run=None, **elements):
    children = children or (result("HIT"), result("MISS"))
    return sample(
        name or f"{batch}-MB", *children, analysis(**{"batch": batch} | (run or {})), kind=kind, **elements
    )


def both(recovery, parent=0, **elements):
    return spike("HIT", recovery, parent=parent, **elements), spike("MISS", recovery, **elements)


def control(batch, *children, kind="Laboratory_Control_Sample", **elements):
    return sample(f"{batch}-{kind}", *(children or both(100)), analysis(batch=batch), kind=kind, **elements)


def matrix_spikes(parent, first=None, second=None, **elements):
    first = first or both(100, parent=20)
    second = second or tuple(
        each.replace("</Result>", "</Result><RPDLimitHigh>30</RPDLimitHigh>") for each in first
    )
    return "".join(
        sample(
            parent + suffix,
            *spikes,
            analysis(batch=parent),
            kind=kind,
            **{"OriginalClientSampleID": parent} | elements,
        )
        for suffix, kind, spikes in (("MS", "Matrix_Spike", first), ("MSD", "Matrix_Spike_Duplicate", second))
    )


def batch(name, own=None, *, mb=None, lcs=None, spikes=None, matrix="Water"):
    """Give "" for a part to leave it out."""
    parts = (
        (own, lambda: field(name, MatrixID=matrix)),
        (mb, lambda: blank(name, MatrixID=matrix)),
        (lcs, lambda: control(name, MatrixID=matrix)),
        (spikes, lambda: ""),
    )
    return "".join(usual() if given is None else given for given, usual in parts)


def bystanders():
    """Clean batches with the matrix spikes that the fraction needs. No fault may reach them."""
    return "".join(
        batch(name, spikes=matrix_spikes(name, MatrixID=matrix), matrix=matrix)
        for name, matrix in (
            (f"clean{n}", matrix) for n, matrix in enumerate(("Water", "Water", "Soil", "Soil"))
        )
    )


def verdicts(method, batches, project=None):
    found = qualifiers(review(document(method, bystanders(), *batches), project))
    pairs = {name: (found.get((name, "HIT")), found.get((name, "MISS"))) for name, _ in found}
    assert [pairs.pop(f"clean{n}") for n in range(4)] == [SOUND] * 4
    return pairs


def check(method, cases, project=None):
    """`cases` maps a name to its batch and its expected verdict."""
    found = verdicts(method, [built for built, _ in cases.values()], project)
    assert {name: found[name] for name in cases} == {name: expected for name, (_, expected) in cases.items()}
