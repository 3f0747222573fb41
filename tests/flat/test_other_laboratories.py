"""Real deliverables in no shipped layout, or in a variant of one. Expected figures were counted in the files."""

import pytest

import sedd
from tests.flat.edds import REAL, needs_real

pytestmark = needs_real


@pytest.mark.parametrize(
    ("file", "name", "rows", "nondetects"),
    [
        ("als_2205610.xls", "als_2205610", 46, 30),
        ("axys_pfas_sediment.xlsx", "axys_pfas_sediment", 1559, 497),
        ("sgs_FC5912.xls", "sgs_FC5912", 151, 67),
        ("esdat4_24-08836.24E0565.ESdatSample4.csv", "esdat4_24-08836.24E0565", 28, 9),
        ("esdat4_24-08836_Exact_ESdat.Sample.csv", "esdat4_24-08836_Exact", 17, 4),
    ],
)
def test_every_row_and_every_column_that_matters_is_read(file, name, rows, nondetects):
    found = sedd.read(REAL / file)
    assert (found.name, found.results.filter(result_type="Not_Detected").height) == (name, nondetects)
    assert sorted([*found.results["line"], *found.analytes["line"]]) == list(range(2, 2 + rows))
    assert set(found.problems["code"]).isdisjoint({"unread_column", "unknown_column", "date_order"})


def test_the_crosstab_gives_each_sample_each_analyte_once():
    found = sedd.read(REAL / "eurofins_410-165666.xlsx")
    assert (found.samples.height, found.analyses.height, found.results.height) == (105, 167, 105 * 40)
    first = found.results.select(
        "result", "lab_qualifiers", "quantitation_limit", "reporting_limit", "detection_limit"
    )
    assert first.row(0) == (4.2, "U H H3 *+ cn", 4.8, 4.2, 2.1)
    assert "M:Manual integrated compound." in found.header["lab_qualifiers_definition"][0]
