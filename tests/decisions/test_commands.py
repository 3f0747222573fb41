"""sedd explain, sedd diff and sedd rules."""

import re
from pathlib import Path

import pytest

import sedd
from sedd.engine.criteria.rules import rules_of
from tests.build import analysis, document, result, sample, surrogate
from tests.decisions.cases import BENZENE, HEADER, TOLUENE, deliverable, run, write


@pytest.fixture
def path(tmp_path):
    return write(tmp_path / "sdg.xml", deliverable())


def sections(said):
    parts = (part.splitlines() for part in said.split("\n\n")[1:])
    return {title.split(":")[0]: [line.strip() for line in lines] for title, *lines in parts}


def test_a_results_chain(path, capsys):
    status, said = run(capsys, "explain", path, "s1", TOLUENE)
    lines = path.read_text(encoding="utf-8").splitlines()
    surrogate_line = lines.index(
        "<ClientAnalyteID>SUR</ClientAnalyteID>"
    )  # counted from 0, so its node's line
    assert status == 0
    for expected in (
        "5 ug/L UJ",
        "Blanks: U at QL",
        "Measured in  MB",
        "recovery of SUR: 50 %",
        "70 to 130, set by the laboratory",
        "Volatiles Table 7: Recovery from 10% up to the lower limit. Detects: J-. Non-detects: UJ.",
        f"sdg.xml:{surrogate_line}\n",
        "takes the non-detect action of every other finding",
    ):
        assert expected in said


def test_a_decision_is_explained_as_plain_text_from_the_file_or_its_folder(path, tmp_path, capsys):
    decisions = write(tmp_path / "d.csv", f"{HEADER}\nS2,,{BENZENE},R,,[red]a\x1b[2J,AB")
    sedd.write(sedd.review(path, decisions=decisions), tmp_path / "out", formats=["csv"])
    for source in ([path, "--decisions", decisions], [tmp_path / "out"]):
        _, said = run(capsys, "explain", *source, "S2", "benzene", "--method", "sfam01.1")
        assert "8.0 ug/L R" in said
        assert "Automatic    no qualifier\n  Decided by   AB: [red]a\\x1b[2J" in said


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["S11", BENZENE], "Did you mean 'S1'?"),
        (["S1", "Benzine"], "Did you mean 'Benzene'?"),
        (["S1", BENZENE, "--method", "8270E"], "There are: 'SFAM01.1'."),
        (["S1"], "Name a sample and an analyte"),
    ],
)
def test_a_wrong_name(path, capsys, arguments, expected):
    status, said = run(capsys, "explain", path, *arguments)
    assert status == 2
    assert expected in said


def test_a_rule_is_shown_in_its_table(capsys):
    _, said = run(capsys, "explain", "volatiles.surrogate.very_low")
    assert "Non-detects  R" in said
    assert "> volatiles.surrogate.very_low" in said
    assert "  volatiles.surrogate.high" in said
    assert "aroclors.blank." in run(capsys, "explain", "Aroclors Table 4")[1]
    assert "Rejected" in run(capsys, "explain", "general table 1")[1]
    assert "Did you mean 'volatiles.surrogate.low'" in run(capsys, "explain", "volatile.surrogate.low")[1]


def submission(recoveries, values):
    samples = [
        sample(name, *(result(*each) for each in values[name].items()), analysis(surrogate(recovery)))
        for name, recovery in recoveries.items()
    ]
    return document("volatiles", *samples, sample("MB", result("X"), result("Y"), kind="Method_Blank"))


def test_a_resubmission(tmp_path, capsys):
    usual = {"X": "20.0", "Y": None}
    before = submission({"A": 50, "B": 50, "C": 100, "D": 50}, dict.fromkeys("ABCD", usual))
    values = {"A": {"X": "20", "Y": None}, "B": {"X": "21.0", "Y": None}, "C": usual, "E": usual}
    after = submission({"E": 100, "A": 100, "B": 60, "C": 150}, values)
    paths = write(tmp_path / "old.xml", before), write(tmp_path / "new.xml", after)
    status, said = run(capsys, "diff", *paths)
    found = sections(said)

    def surrogates(title):
        return [re.search(r" in (\w)\b", line)[1] for line in found[title] if line.startswith("surrogate")]

    assert status == 0
    titles = ("cured", "remaining", "new", "gone, but not shown to be cured")
    assert [surrogates(f"Defects {title}") for title in titles] == [["A"], ["B"], ["C"], ["D"]]
    assert found["Results added"] == ["E, SFAM01.1, X: 20.0 ug/L", "E, SFAM01.1, Y: 5 ug/L U"]
    assert found["Results removed"] == ["D, SFAM01.1, X: 20.0 ug/L J-", "D, SFAM01.1, Y: 5 ug/L UJ"]
    assert found["Values changed"] == ["B, SFAM01.1, X: lab_result 20.0 -> 21.0; result 20.0 -> 21.0"]
    assert found["Qualifiers changed"] == [
        "A, SFAM01.1, X: J- -> none",
        "A, SFAM01.1, Y: UJ -> U",
        "C, SFAM01.1, X: none -> J+",
    ]
    for each in paths:
        sedd.write(sedd.review(each), each.with_suffix(""), formats=["csv"])
    assert run(capsys, "diff", tmp_path / "old", tmp_path / "new") == (0, said)
    (tmp_path / "old" / "results.csv").unlink()
    assert run(capsys, "diff", tmp_path / "old", tmp_path / "new")[0] == 3


def test_a_renamed_method_is_a_change_and_no_new_result(path, tmp_path, capsys):
    renamed = write(tmp_path / "new.xml", deliverable().replace("SFAM01.1", "8260D"))
    found = sections(run(capsys, "diff", path, renamed)[1])
    assert found["Results added"] == found["Results removed"] == []
    assert [line.split(": ")[1] for line in found["Values changed"]] == ["method SFAM01.1 -> 8260D"] * 6


def test_a_deliverable_does_not_differ_from_itself(path, capsys):
    found = sections(run(capsys, "diff", path, path)[1])
    assert [title for title, lines in found.items() if lines] == ["Defects remaining"]


def test_every_table_of_the_guideline_is_cited(capsys):
    sizes = {"General": 2, "Volatiles": 12, "Semivolatiles": 14, "Pesticides": 13, "Aroclors": 11}
    tables = {f"NFG 2020, {part} Table {n}" for part, size in sizes.items() for n in range(1, size + 1)}
    rows = [line.split("\t") for line in run(capsys, "rules")[1].splitlines()[1:]]
    assert len(tables) == 52
    assert tables <= {row[2] for row in rows}
    assert sorted(row[0] for row in rows if row[1] != "definition") == sorted(rule.id for rule in rules_of())


def test_rules_are_filtered(capsys):
    _, said = run(capsys, "rules", "--fraction", "Volatiles", "--check", "surrogate", "--status", "choice")
    assert [line.split("\t")[:5] for line in said.splitlines()[1:]] == [
        [
            "volatiles.surrogate.missing",
            "automatic with a choice",
            "NFG 2020, Volatiles Table 7",
            "J or R",
            "UJ or R",
        ]
    ]
    assert run(capsys, "rules", "--check", "blanks") == (
        2,
        "Error: There is no check 'blanks'. Did you mean 'blank'?\n",
    )


def test_the_page_of_rules_is_current(capsys):
    page = (Path(__file__).parents[2] / "docs" / "rules.md").read_text(encoding="utf-8")
    is_current = page == run(capsys, "rules", "--markdown")[1]
    assert is_current, "Run: sedd rules --markdown > docs/rules.md"
