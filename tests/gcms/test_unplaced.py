"""A date, a link or an instrument's name that is lacking earns no qualifier, whichever analysis lacks it."""

import zipfile
from copy import deepcopy

import polars as pl
import pytest

import sedd
from synthetic import deliverable
from tests.plugins.soak import sweep

LINKS = ("RunBatch", "AnalysisBatch", "AnalysisBatchEnd")
GAPS = {
    "date": ("AnalyzedDate",),
    "links": (*LINKS, "AnalysisGroupID"),
    "both": ("AnalyzedDate", *LINKS),
    "place": ("InstrumentID", "Column", *LINKS),
}
PESTICIDES = ["4,4'-DDT", "Endrin"]


def one_of_each_kind(made):
    """The places of the first and the last analysis of each kind of sample or standard."""
    kinds = {}
    for top, owner in enumerate(made.children):
        for place, child in enumerate(owner.children):
            if child.tag == "Analysis" and (
                owner.tag == "InstrumentQC" or "Spike" not in owner.get("QCCategory")
            ):
                kinds.setdefault(owner["QCType"], []).append((top, place))
    return sorted({each for places in kinds.values() for each in (places[0], places[-1])})


def variants(made, names):
    for top, place in one_of_each_kind(made):
        own = deepcopy(made)
        run = own.children[top].children[place]
        run.fields = {name: text for name, text in run.fields.items() if name not in names}
        yield run["LabAnalysisID"], own
    own = deepcopy(made)
    for each in own.walk():
        each.fields = {name: text for name, text in each.fields.items() if name not in names}
    yield "everywhere", own


def qualifiers_by_variant(made, names, tmp_path):
    """All are reviewed at once, each as a document of its own."""
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for number, (name, own) in enumerate([("whole", deepcopy(made)), *variants(made, names)]):
            for each in own.walk():
                for element in {"ClientSampleID", "OriginalClientSampleID"} & set(each.fields):
                    each[element] = f"{name}/{each[element]}"
            archive.write(own.write(tmp_path / "one.xml"), f"{number}.xml")
    results = sedd.review(tmp_path / "all.zip").results.sort("sample_id", "analyte_id")
    results = results.with_columns(variant=pl.col("sample_id").str.extract("^(.*)/"))
    return dict(results.group_by("variant").agg(pl.col("qualifier").str.join(" ")).rows())


@pytest.mark.parametrize("gap", sweep(GAPS, every=4))
@pytest.mark.parametrize(("method", "analytes"), [("Pest", PESTICIDES), ("SVOA", 2)])
def test_a_gap_earns_no_qualifier(tmp_path, method, analytes, gap):
    made = deliverable(method, "2b", "soil", samples=2, batch_size=1, analytes=analytes)
    found = qualifiers_by_variant(made, GAPS[gap], tmp_path)
    assert len(found) > 8
    assert {name: own for name, own in found.items() if own != found["whole"]} == {}
