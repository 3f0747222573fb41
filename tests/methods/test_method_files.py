"""The shipped data: sound in itself, and the same as its sources."""

import re
from collections import Counter
from dataclasses import asdict

import pytest
from pydantic import TypeAdapter

from sedd import SettingsError
from sedd._model.cas import is_valid_cas
from sedd._project.entry import Entry
from sedd._project.load import load_project
from sedd._project.names import check_and_figure, tags, vocabulary
from sedd.engine.association.isotope_dilution.compound_names import identify
from sedd.engine.checks.sample_qc.low_spike_limits import optional_range
from sedd.engine.criteria import method_files
from sedd.engine.criteria.analytes import cas_of, names_by_cas, synonyms
from sedd.engine.criteria.method_files import shipped, shipped_names
from sedd.engine.criteria.parameters import parameter_of
from sedd.engine.criteria.project import Place
from sedd.engine.criteria.rules import FRACTIONS, guideline_limits
from sedd.engine.criteria.schema import Limit, Method, alias
from tests.build import analysis, document, findings, qualifiers, result, review, sample, shared, surrogate

METHODS = [shipped(name) for name in shipped_names()]


def limits(name, check, figure, analyte, matrix="water"):
    return next(
        (each.low, each.high)
        for each in shipped(name).limits
        if (each.check, each.figure) == (check, figure)
        and matrix in (each.matrix or (matrix,))
        and synonyms([analyte]) & set(map(alias, each.analytes))
    )


def source(name):
    text = shared(f"guidelines/{name}.txt").read_text(encoding="utf-8")
    return [
        re.sub(r"<sup>.*?</sup>|</?\w+>| \((B/N|Acid)\)", "", line).rstrip().split("\t")
        for line in text.splitlines()
    ]


def test_every_cas_number_passes_its_check_digit():
    files = method_files._METHODS.parent.rglob("*.toml")
    numbers = {
        cas for path in files for cas in re.findall(r"\b\d{2,7}-\d\d-\d\b", path.read_text(encoding="utf-8"))
    }
    assert len(numbers) > 250
    assert [cas for cas in numbers if not is_valid_cas(cas)] == []


def test_no_name_means_two_compounds():
    names = Counter(each for cas, own in names_by_cas().items() for each in set(map(alias, (cas, *own))))
    assert [name for name, count in names.items() if count > 1] == []


@pytest.mark.parametrize("method", METHODS, ids=shipped_names())
def test_a_method_file_cites_each_value_and_names_known_compounds(method):
    assert all(each.citation for each in (*method.limits, *method.associations, *method.bases))
    assert set(method.requires + method.expects) <= set(vocabulary()["qc"])
    assert set(method.waives) <= set(vocabulary()["waivable"])
    assert set(method.options) <= set(vocabulary()["options"])
    if method.fraction != "dioxins":
        named = {name for each in method.associations for name in each.standards + each.targets}
        named |= {name for each in method.limits for name in each.analytes}
        unknown = {name for name in named if not (cas_of(name) or identify([name]) or parameter_of(name))}
        # Method 625.1 prints no CAS number for this surrogate, so it is matched by its name alone.
        assert unknown <= {"Benzo(a)anthracene-d12"}
        assert all(cas_of(each.name) == each.cas for each in method.targets + method.standards)


def test_every_shipped_value_is_of_its_declared_type():
    """A review loads these files without checking their types."""
    printed = [limit for fraction in FRACTIONS for limit in guideline_limits(fraction)]
    for kind, every in ((Method, METHODS), (Limit, printed)):
        adapter = TypeAdapter(kind)
        assert [adapter.validate_python(asdict(each)) for each in every] == every


def test_a_project_can_override_every_shipped_limit():
    every = [limit for method in METHODS for limit in method.limits]
    every += [limit for fraction in FRACTIONS for limit in guideline_limits(fraction)]
    for limit in every:
        entry = Entry({"when": list(limit.when)} if limit.when else {}, Place("p.toml", 1, ""))
        assert check_and_figure(entry, limit.check, limit.figure) == (limit.check, limit.figure)
        assert tags(entry, limit.check, "when") == limit.when


@pytest.mark.parametrize("name", ["OLM03.2", "8250A", "8270E"])
def test_a_copy_of_a_shipped_file_serves_as_a_users_method(name, tmp_path):
    (tmp_path / "p.toml").write_text(
        f"method_files = ['{method_files._METHODS / name}.toml']", encoding="utf-8"
    )
    (own,) = load_project(tmp_path / "p.toml").methods
    assert (own.targets, own.bases, own.associations) == (
        shipped(name).targets,
        shipped(name).bases,
        shipped(name).associations,
    )


@pytest.mark.parametrize(
    ("name", "text", "count"),
    [("OLM03.2", "olm03.2-semivolatiles", 64), ("OLC02.1", "olc02.1-semivolatiles", 59)],
)
def test_the_target_lists_are_those_printed(name, text, count):
    method = shipped(name)
    printed = [row[1:] for row in source(text) if len(row) > 3 and is_valid_cas(row[1])]
    assert len(printed) == count
    assert [[each.cas, *each.ql.values(), each.ion] for each in method.targets] == [
        [cell for cell in row if not cell.startswith("(")][: 2 + len(method.bases)] for row in printed
    ]
    assigned = Counter(cas_of(target) for each in method.associations[:6] for target in each.targets)
    assert [assigned[each.cas] for each in method.targets] == [1] * count


def test_the_recovery_limits_are_those_printed():
    def pair(cell):
        return tuple(re.findall(r"D|\d+", cell))

    def ranged(row, width, column):
        return len(row) == width and re.fullmatch(r"(D|\d+) ?- ?\d+( \(advisory\))?", row[column])

    olm, olc, old = map(source, ("olm03.2-semivolatiles", "olc02.1-semivolatiles", "method-8250a"))
    cases = [("OLC02.1", "surrogate", row[0], "water", row[1]) for row in olc if ranged(row, 2, 1)]
    cases += [("OLC02.1", "lcs", row[0], "water", row[2]) for row in olc if ranged(row, 3, 2)]
    for at, matrix in enumerate(("water", "soil")):
        for name, rows in (("OLM03.2", olm), ("8250A", old)):
            cases += [(name, "surrogate", row[0], matrix, row[1 + at]) for row in rows if ranged(row, 3, 1)]
        for row in (row for row in olm if ranged(row, 5, 1)):
            cases.append(("OLM03.2", "matrix_spike", row[0], matrix, row[1 + 2 * at]))
            assert limits("OLM03.2", "matrix_spike", "rpd", row[0], matrix) == (None, row[2 + 2 * at])
    for row in (row for row in old if ranged(row, 5, 4)):
        cases.append(("8250A", "matrix_spike", row[0].replace("2,4-Chloro", "2,4-Dichloro"), "water", row[4]))
    assert len(cases) == 6 + 14 + 2 * (8 + 6 + 11) + 64
    for name, check, analyte, matrix, cell in cases:
        assert limits(name, check, "recovery", analyte, matrix) == pair(cell)


@pytest.mark.parametrize(
    ("name", "analyte", "lcs", "spike", "rpd"),
    [
        ("608.3", "Endosulfan II", ("D", "202"), ("D", "202"), "53"),
        ("608.3", "Aroclor-1260", ("8", "140"), ("8", "140"), "38"),
        ("624.1", "Benzene", ("65", "135"), ("37", "151"), "61"),
        ("624.1", "Vinyl chloride", ("5", "195"), ("D", "251"), "66"),
        ("625.1", "Acenaphthene", ("47", "145"), ("47", "145"), "48"),
        ("625.1", "2,4,6-Trichlorophenol", ("37", "144"), ("37", "144"), "58"),
    ],
)
def test_the_wastewater_methods_take_each_limit_from_its_own_column(name, analyte, lcs, spike, rpd):
    assert limits(name, "lcs", "recovery", analyte) == lcs
    assert limits(name, "matrix_spike", "recovery", analyte) == spike
    assert limits(name, "matrix_spike", "rpd", analyte) == (None, rpd)


def test_table_7_at_100_gives_ranges_within_table_6():
    """Table 6 was made from Table 7 and then broadened, so a slip in either shows."""
    wider = set()
    for target in (each for each in shipped("8250A").targets if each.accuracy):
        least, most = optional_range(target, 100)
        low, high = limits("8250A", "matrix_spike", "recovery", target.name)
        if most > int(high) + 1 or (low != "D" and least < int(low) - 1):
            wider.add(target.name)
    assert wider == {"beta-BHC", "Isophorone"}  # kept as printed, with a note


def test_a_dmc_is_known_by_its_name_its_number_or_beside_a_code():
    spellings = [
        {"analyte": "TOLUENE-D8 (Surr)"},
        {"analyte": "2037-26-5"},
        {"analyte": "D9", "AnalyteName": "Toluene-d8"},
    ]
    samples = [
        sample(f"S{at}", result("108-88-3", "9"), result("Benzene", "9"), analysis(surrogate(150, **named)))
        for at, named in enumerate(spellings)
    ]
    blank = sample("MB", result("108-88-3"), result("Benzene"), kind="Method_Blank")
    done = review(document("volatiles", *samples, blank))
    assert {key for key, qualifier in qualifiers(done).items() if "J+" in qualifier} == {
        (f"S{at}", "108-88-3") for at in range(3)
    }
    assert "unverified" in done.results.filter(analyte_id="108-88-3")["reasons"][0]


def test_sw846_holding_times():
    cases = [
        ("8260D", 14, {}), ("8260D", 7, {"ph": 7}), ("6020B", 180, {}), ("7470A", 28, {}), ("9012B", 14, {"ph": 13}),
    ]  # fmt: skip
    samples = [
        sample(f"{at}+{late}", result("A"), analysis(analyzed=days + late), ClientMethodID=method, **about)
        for at, (method, days, about) in enumerate(cases)
        for late in (0, 1)
    ]
    samples.append(sample("PCB", result("A"), analysis(prepared=365, analyzed=366), ClientMethodID="8082A"))
    late = findings(review(document("8260D", *samples)), check="holding_time", outcome="fail")
    assert {each["sample_id"] for each in late} == {f"{at}+1" for at in range(len(cases))}


def test_a_cas_number_padded_with_zeros_is_the_same_compound():
    assert cas_of("000071-43-2") == "71-43-2"
    assert alias("0010") != alias("10")


@pytest.mark.parametrize(
    ("entry", "said"),
    [
        ('low = 70\nhihg = 130\ncitation = "9.1"', "hihg"),
        ('low = "seventy"\ncitation = "9.1"', "seventy"),
        ('low = 130\nhigh = 70\ncitation = "9.1"', "from 130 to 70"),
        ("low = 70", "no citation"),
        ("low = ", "line 7"),
    ],
)
def test_a_method_file_is_checked_on_load(tmp_path, monkeypatch, entry, said):
    head = 'name = "9999"\ntitle = "A test"\nfraction = "general"\n[[limit]]\ncheck = "lcs"\nfigure = "recovery"\n'
    (tmp_path / "9999.toml").write_text(head + entry + "\n", encoding="utf-8")
    monkeypatch.setattr("sedd.engine.criteria.method_files._METHODS", tmp_path)
    with pytest.raises(SettingsError, match=rf"9999\.toml: .*{said}"):
        shipped("9999")
