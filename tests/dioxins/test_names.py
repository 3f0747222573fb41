import pytest

from sedd._model.cas import is_valid_cas
from sedd.engine.association.isotope_dilution.compound_names import data, identify
from sedd.engine.association.isotope_dilution.names.listed import listed
from sedd.engine.criteria.compounds import compound_lists
from sedd.engine.criteria.method_files import shipped
from tests.build import shared


@pytest.mark.parametrize(
    ("spellings", "name"),
    [
        (["1746016"], "2,3,7,8-TCDD"),
        (["2378-TCDD"], "2,3,7,8-TCDD"),
        (["2,3,7,8-TETRACHLORODIBENZO-P-DIOXIN"], "2,3,7,8-TCDD"),
        (["Dibenzofuran, 2,3,7,8-tetrachloro-"], "2,3,7,8-TCDF"),
        (["1,2,3,7,8-PentaCDF"], "1,2,3,7,8-PeCDF"),
        (["1,2,3,4,6,7,8,9-Octachlorodibenzofuran (OCDF)"], "OCDF"),
        (["1,2,3,4,6,7,8,9-OCDD"], "OCDD"),
        (["13C12-2,3,7,8-TCDD"], "13C-2,3,7,8-TCDD"),
        (["13C-12378-PeCDD"], "13C-1,2,3,7,8-PeCDD"),
        (["13C-123478-HxCDF"], "13C-1,2,3,4,7,8-HxCDF"),
        (["13C12-12378-PeCDD"], "13C-1,2,3,7,8-PeCDD"),
        (["13C-1234-TCDD"], "13C-1,2,3,4-TCDD"),
        (["13C-123678-HxCDD"], "13C-1,2,3,6,7,8-HxCDD"),
        (["2,3,7,8-TCDF-13C"], "13C-2,3,7,8-TCDF"),
        (["1746-01-6", "13C-TCDD"], "13C-2,3,7,8-TCDD"),
        (["37Cl4-2,3,7,8-TCDD"], "37Cl-2,3,7,8-TCDD"),
        (["TCDD, Total"], "Total TCDD"),
        (["41903-57-5", "TCDD"], "Total TCDD"),
        (["1746-01-6", "Total TCDD"], "Total TCDD"),
        (["Total Hexa-Furans"], "Total HxCDF"),
        (["HpCDD"], "Total HpCDD"),
        (["1,2,8,9-TCDD"], "1,2,8,9-TCDD"),
        (["1746-01-6", "2,3,7,8-TCDD TEQ"], "TEQ"),
        (["Dibenzofuran"], None),
        (["1,4-Dioxane"], None),
        (["Tetrahydrofuran"], None),
        (["4-Chlorophenyl phenyl ether"], None),
    ],
)
def test_spellings(spellings, name):
    found = identify(spellings)
    assert (found and found.name) == name


def test_the_tables_agree():
    method = shipped("1613B")
    natives = {
        name: each.cas for name, each in listed().items() if name in compound_lists()["dioxins"].native
    }
    assert len(natives) == 17
    assert natives == {each.name: each.cas for each in method.targets}
    assert natives.keys() == data("tefs")["factors"].keys()
    assert all(is_valid_cas(each.cas) for each in listed().values() if each.cas)
    assert all(identify([name]) is each for name, each in listed().items())
    assert {name for limit in method.limits for name in limit.analytes} <= listed().keys()


def test_the_limits_are_those_of_the_source():
    """Each range that the method file gives a compound is in that compound's row of the source's tables."""
    rows = [line.split("|")[1:-1] for line in shared("criteria.md").read_text(encoding="utf-8").splitlines()]
    cells = {}
    for name, *rest in ([cell.strip() for cell in row] for row in rows if row):
        cells.setdefault(identify([name]), set()).update(rest)
    for limit in shipped("1613B").limits:
        if limit.analytes and limit.figure != "abundance_ratio":
            assert "-".join(filter(None, (limit.low, limit.high))) in cells[listed()[limit.analytes[0]]]
