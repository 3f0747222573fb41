"""Results that are calculated from others, and results that contradict each other."""

from tests.build import analysis, day, document, findings, qualifiers, result, review, sample


def measured(name, method, analyte, value, hours=24, basis=None, temperature=4, **elements):
    run = analysis(
        prepared=None, analyzed=None, AnalyzedDate=day(0, hours), ResultBasis=basis, surrogates=False
    )
    return sample(
        name, result(analyte, value, **elements), run, ClientMethodID=method, temperature=temperature
    )


def test_a_calculated_result_takes_its_inputs_qualifiers():
    month, year = 30 * 24, 200 * 24
    samples = [
        measured("hard", "200.7", "Calcium", "400", year),
        measured("hard", "6010D", "Magnesium", "100"),
        measured("hard", "SM2340B", "Hardness", "1400"),
        measured("hard", "SM2340C", "Hardness, total", "1400"),
        measured("sum", "351.2", "TKN", "50", month),
        measured("sum", "353.2", "Nitrate+Nitrite", "50"),
        measured("sum", "Calculation", "Total nitrogen", "100"),
        measured("warm", "351.2", "TKN", "50", temperature=15),
        measured("warm", "350.1", "Ammonia", "4"),
        measured("warm", "Calculation", "Organic nitrogen", "46"),
    ]
    for name, nitrite, hours in (("timely", "10", 24), ("less", "10", 60), ("lost", None, 120)):
        samples += [
            measured(name, "353.2", "Nitrate+Nitrite", "90", 240),
            measured(name, "SM4500-NO2 B", "Nitrite", nitrite, hours),
            measured(name, "OWN", "Nitrate", "80", 240),
        ]
    samples += [
        measured("alone", "OWN", "Nitrate", "80", 240),
        measured("untold", "Calc", "Nitrate", "80", 240),
    ]
    done = review(document("METHOD", *samples, stage="1"))
    assert {key: qualifier for key, qualifier in qualifiers(done).items() if qualifier} == {
        ("hard", "Calcium"): "J-",
        ("hard", "Hardness"): "J-",
        ("sum", "TKN"): "J-",
        ("sum", "Total nitrogen"): "J-",
        ("warm", "TKN"): "?",
        ("warm", "Ammonia"): "J",
        ("warm", "Organic nitrogen"): "J?",
        ("less", "Nitrite"): "J-",
        ("less", "Nitrate"): "J+",
        ("lost", "Nitrite"): "R",
        ("lost", "Nitrate"): "R",
        ("alone", "Nitrate"): "J-",
    }
    assert "calculated from Calcium" in done.results.filter(analyte_id="Hardness")["reasons"][0]
    assert [each["method"] for each in findings(done, check="holding_time", outcome="not_evaluated")] == [
        "Calc"
    ]


def contradictions():
    """Every quantitation limit is 5 ug/L."""
    copper = {
        "at 20%": ("120", "100"),
        "over": ("121", "100"),
        "at QL": ("15", "10"),
        "over QL": ("16", "10"),
    }
    copper |= {"absent": ("11", None), "lower": ("10", "100")}
    samples = [
        measured(name, "200.8", "Copper", value, basis=basis)
        for name, values in copper.items()
        for value, basis in zip(values, ("Dissolved", "Total"), strict=True)
    ]
    forms = [
        ("P", "Orthophosphate as P", "Total phosphorus"),
        ("N", "Ammonia as N", "Kjeldahl nitrogen"),
        ("Cr", "Chromium (VI)", "Chromium"),
        ("ion", "Orthophosphate as PO4", "Total phosphorus"),
        ("solids", "Total dissolved solids", "Total suspended solids"),
    ]
    for name, part, whole in forms:
        samples += [
            measured(name, "OWN-1", part, "0.2", ResultUnits="mg/L", QuantitationLimit="0.005"),
            measured(name, "OWN-2", whole, "100"),
        ]
    return document("METHOD", *samples, stage="1")


def doubted(done):
    found = {}
    for name, qualifier in done.results.filter("needs_judgment").select("sample_id", "qualifier").rows():
        found[name] = sorted([*found.get(name, []), qualifier])
    return found


def test_a_part_above_its_whole_qualifies_both():
    done = review(contradictions())
    both = {name: ["J", "J"] for name in ("over", "over QL", "P", "N", "Cr")}
    assert doubted(done) == both | {"absent": ["J", "UJ"]}
    assert len(findings(done, check="consistency", outcome="not_evaluated")) == 1


def test_a_project_sets_the_allowance():
    project = '[[limit]]\ncheck = "consistency"\nfigure = "excess"\nhigh = 100\n'
    assert set(doubted(review(contradictions(), project))) == {"absent"}
