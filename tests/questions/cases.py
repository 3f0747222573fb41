"""Small deliverables that raise questions, and a way to answer them."""

import sedd
from tests.build import analysis, document, result, sample, spike, surrogate

HEADER = "question_key,answer,reason,reviewer"
SOIL = {"MatrixID": "Sediment", "solids": 80, "ph": None}


def controls(**common):
    """A clean blank, control sample and pair of spikes."""
    spiked = {"OriginalClientSampleID": "S2", **common}
    return (
        sample("MB", result("A"), result("B"), kind="Method_Blank", **common),
        sample("LCS", spike("A", 100), spike("B", 100), kind="Laboratory_Control_Sample", **common),
        sample("MS", spike("A", 100, parent=20), spike("B", 100), kind="Matrix_Spike", **spiked),
        sample(
            "MSD",
            spike("A", 100, parent=20, RPDLimitHigh=30),
            spike("B", 100, RPDLimitHigh=30),
            kind="Matrix_Spike_Duplicate",
            **spiked,
        ),
    )


def field(name, *more, a="20.0", **elements):
    """A is a detect, and B is not."""
    return sample(name, result("A", a), result("B"), *more, **elements)


def sediments(a="20.0"):
    """S1 was extracted on day 20 of 14: J- and R. S3's surrogate is at 5%: J- and R (NFG Semivolatiles 1 and 7)."""
    return document(
        "semivolatiles",
        field("S1", analysis(prepared=20, analyzed=21), **SOIL),
        field("S2", **SOIL),
        field("S3", analysis(surrogate(5)), a=a, **SOIL),
        *controls(**SOIL),
    )


def waters(*more):
    return document("semivolatiles", field("S2"), *more, *controls())


def reviewed(folder, text, *rows, header=HEADER, project=None):
    files = {"sdg.xml": text, "decisions.csv": "\n".join([header, *rows]), "project.toml": project or ""}
    for name, content in files.items():
        (folder / name).write_text(content, encoding="utf-8")
    return sedd.review(
        folder / "sdg.xml",
        decisions=folder / "decisions.csv" if rows else None,
        project=folder / "project.toml" if project else None,
    )


def asked(review, topic):
    return review.questions.filter(topic=topic).row(0, named=True)
