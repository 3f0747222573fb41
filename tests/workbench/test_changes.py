"""`faulty` has LOW's surrogate at 5%, so by Semivolatiles Table 7 its Phenol (ND) is R and its Pyrene J-."""

import json
import shutil

import pytest

from sedd._errors import OutputError
from sedd._record import store
from sedd._serve import publisher
from tests.build import analysis, document, result, sample, spike
from tests.reports.pages import faulty, parsed, part
from tests.workbench.client import Failed, memo_table, memo_text, results_csv, selected, serving, until

PHENOL, PYRENE = ("LOW", "Phenol"), ("LOW", "Pyrene")
PROJECT = (
    '# From the QAPP\r\nname = "Mill"  # the site\r\n\r\n'
    '[[limit]]\r\ncheck = "tic"\r\nfigure = "match"\r\nlow = 80\r\n# The end\r\n'
)


def written(folder):
    return {(row["sample_id"], row["analyte_name"]): row["qualifier"] for row in results_csv(folder)}


def test_the_grid_filters_sorts_and_explains(client):
    tab = client.open("lab")
    assert [(row["sample"], row["analyte"]) for row in tab.rows(show="rejected")] == [PHENOL]
    assert [row["result"] for row in tab.rows(text="PYR", sort="result", descending=True)] == [
        "120",
        "30",
        "9",
    ]
    assert len(tab.rows(sample="HIGH")) == 2
    assert tab.rows(text="low (") == []
    chain = tab.ask(f"/results/{tab.rows(show='rejected')[0]['id']}")
    step = chain["steps"][0]
    assert (step["title"], step["observed"], step["rule"]["nondetect"]) == ("Surrogates: R", "5%", "R")
    shown = tab.ask("/lines", {"file": step["file"], "line": step["line"]})["lines"]
    assert "<PercentRecovery>5</PercentRecovery>" in dict(shown).values()


def test_a_selection_is_one_change_that_can_be_undone_and_redone(out, tmp_path):
    with serving(out, database=f"sqlite:///{tmp_path / 'project.sqlite'}") as client:
        tab = client.open("lab")
        ids = [row["id"] for row in tab.rows(text="Pyrene")]
        assert tab.effect("results", results=ids, qualifier="R").startswith("3 more rejected")
        assert client.states() == {"lab": "new"}
        assert tab.decide("Pyrene", "R")["counts"]["rejected"] == 4
        assert client.states() == {"lab": "in review"}
        assert tab.undo()["counts"]["rejected"] == 1
        undoing, decision = tab.ask("/history")["changes"]
        assert (decision["undone"], decision["why"]) == (True, "Seen in the raw data")
        assert decision["what"].startswith("Decided R on 3 results: Pyrene in ")
        assert tab.save("undo", change=undoing["change"])["counts"]["rejected"] == 4
    assert written(out / "lab")[PYRENE] == "R"
    sql = "SELECT count(*) FROM current_results WHERE qualifier = 'R'"
    assert selected(tmp_path / "project.sqlite", sql) == [(4,)]


def test_a_decision_that_makes_no_sense_is_refused_and_not_recorded(client):
    tab = client.open("lab")
    for text, qualifier, more, said in (
        ("Pyrene", "J", {"why": " "}, "needs a reason"),
        ("Pyrene", "J", {"who": ""}, "reviewer's name"),
        ("Pyrene", "Q", {}, "Choose a qualifier"),
        ("Pyrene", "J", {"result": "1,250"}, "not a plain number"),
        ("Phenol", "NJ", {}, "needs a result"),
        ("nothing", "J", {}, "Select the results"),
    ):
        with pytest.raises(Failed, match=said):
            tab.decide(text, qualifier, **more)
    assert tab.ask("/history")["changes"] == []


def test_a_result_from_another_analysis_can_be_decided_again(tmp_path):
    twice = sample(
        "S",
        analysis(),
        analysis(result("Pyrene", 44, tag="Analyte"), name="A2", AnalysisType="Reanalysis"),
        result("Pyrene", 30),
    )
    with serving(tmp_path) as client:
        tab = client.open(client.drop({"lab.xml": document("semivolatiles", twice)})["folder"])
        assert dict(tab.ask(f"/results/{tab.rows()[0]['id']}")["analyses"]) == {
            "A1": "A1: 30",
            "A2": "A2: 44",
        }
        tab.decide("Pyrene", "", analysis="A2")
        assert tab.rows()[0]["result"] == "44"
        tab.decide("Pyrene", "R")
        assert [(row["result"], row["qualifier"]) for row in tab.rows()] == [("44", "R")]


def test_another_tab_or_command_is_never_overwritten_unseen(client, out, sedd_command):
    first, second = client.open("lab"), client.open("lab")
    first.decide("LOW Pyrene", "R", who="First")
    with pytest.raises(Failed, match=r"409.*by First\. Decided R on Pyrene in LOW"):
        second.decide("LOW Pyrene", "none")
    (file := out.parent / "decisions.csv").write_text(
        "sample_id,analyte_id,qualifier,reason,reviewer\nHIGH,Pyrene,NJ,Poor spectrum,Third\n"
    )
    assert sedd_command("review", out.parent / "lab.xml", "-o", out, "--decisions", file)[0] == 0
    with pytest.raises(Failed, match=r"409.*by Third"):
        first.decide("HIGH Pyrene", "none")
    now = client.open("lab").qualifiers()
    assert (now[PYRENE], now["HIGH", "Pyrene"]) == ("R", "NJ")


def test_an_answer_does_what_it_said(client):
    tab = client.open("lab")
    question = tab.question(kind="confirm")
    evidence = tab.ask(f"/questions/{question['key']}")
    assert [(each["sample"], each["observed"]) for each in evidence["figures"]] == [("LOW", "5%")]
    assert "Table 7" in evidence["rules"][0]["citation"]
    answer = {"question": question["key"], "answer": "estimate"}
    assert tab.effect("answer", **answer) == "1 fewer rejected, 1 more estimated"
    tab.save("answer", **answer)
    assert (tab.qualifiers()[PHENOL], tab.question(kind="confirm")["open"]) == ("UJ", False)


def test_an_answer_for_the_project_reaches_the_others_and_keeps_the_comments(out, tmp_path):
    (project := tmp_path / "project.toml").write_bytes(PROJECT.encode())
    with serving(out, project=project) as client:
        client.drop({"other.xml": faulty("OTHER").replace("SDG1", "SDG2")})
        tab = client.open("lab")
        answer = {"question": tab.question(kind="confirm")["key"], "answer": "estimate", "for_project": True}
        assert tab.effect("answer", **answer).startswith("1 fewer rejected")
        assert project.read_bytes() == PROJECT.encode()
        tab.save("answer", why="As the QAPP says", **answer)
        text = project.read_bytes().decode()
        assert text.startswith(PROJECT)
        assert 'nondetect = "UJ"\r\n' in text
        until(lambda: not client.open("other").now["reports_behind"])
        assert written(out / "other")["OTHER", "Phenol"] == "UJ"
        tab.undo()
        assert (project.read_bytes(), tab.qualifiers()[PHENOL]) == (PROJECT.encode(), "R")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["lab.xml", "out", "project.toml"]


def test_pasted_limits_are_tried_before_they_are_saved(tmp_path):
    """A recovery of 60 is under the laboratory's 70, and within the pasted 50."""
    control = sample("LCS", spike("Pyrene", 60), kind="Laboratory_Control_Sample")
    blank = sample("MB", result("Pyrene"), kind="Method_Blank")
    with serving(tmp_path) as client:
        client.drop({"lab.xml": document("8270E", sample("S", result("Pyrene", 30)), control, blank)})
        tab = client.open("lab")
        assert tab.qualifiers()["S", "Pyrene"].startswith("J")
        with pytest.raises(Failed, match=r"The pasted table.*2.*wide"):
            tab.save("limits", text="Analyte\tLCS limits\nPyrene\twide\n")
        assert not list(tmp_path.glob("*.t*"))
        pasted = {"text": "Compound\tLCS Limits\r\nPyrene\t50-140\r\n", "method": "8270E"}
        assert tab.effect("limits", **pasted).startswith("1 fewer estimated")
        tab.save("limits", **pasted)
    with serving(tmp_path) as client:
        assert client.open("lab").qualifiers()["S", "Pyrene"] == ""


def test_a_failed_save_says_so_and_changes_nothing(client, out, monkeypatch):
    def full(*_):
        raise OutputError("the disk is full")

    tab = client.open("lab")
    answer = {"question": tab.question(kind="confirm")["key"], "answer": "estimate"}
    with monkeypatch.context() as patched:
        patched.setattr(store, "add", full)
        for for_project in (False, True):
            with pytest.raises(Failed, match="the disk is full"):
                tab.save("answer", for_project=for_project, **answer)
    assert not (out / "project.toml").exists()
    assert tab.qualifiers()[PHENOL] == "R"
    assert tab.save("answer", **answer)["counts"]["rejected"] == 0


def test_reports_that_could_not_be_written_are_finished_at_the_next_start(out, monkeypatch):
    def held(*_):
        raise OutputError("results.csv is open in Excel")

    with monkeypatch.context() as patched:
        patched.setattr(publisher, "publish", held)
        with serving(out) as client:
            tab = client.open("lab")
            tab.decide("LOW Pyrene", "R")
            until(lambda: "open in Excel" in (tab.ask("")["reports_error"] or ""))
    assert written(out / "lab")[PYRENE] == "J-"
    with serving(out):
        until(lambda: not any((out / ".sedd-serve" / "behind").iterdir()))
    assert written(out / "lab")[PYRENE] == "R"


def labels(folder):
    """As each output gives it."""
    return {
        *(row["validation_label"] for row in results_csv(folder)),
        *(
            label
            for (label,) in selected(folder / "review.sqlite", "SELECT validation_label FROM current_results")
        ),
        json.loads((folder / "review.json").read_text(encoding="utf-8"))["validation_label"],
        part(parsed(folder / "nfg.html"), "answer").split("Validation label ")[1].split()[0],
        *(row[3] for row in memo_table(folder / "memo.docx", "Method", "Criteria")),
    }


def test_a_signature_outlasts_a_plain_review_and_lapses_with_its_input(out, sedd_command):
    again = ("review", out.parent / "lab.xml", "-o", out, "--format", "docx")
    sedd_command(*again)
    with serving(out) as client:
        tab = client.open("lab")
        item = tab.ask("/signing")["items"][0]
        tab.save("checklist", items={item["key"]: True})
        tab.save("narrative", key="assessment", text="Fit for use.\nPhenol must be sampled again.")
        assert tab.save("signature")["state"] == "signed"
    assert labels(out / "lab") == {"S2AVEM"}
    sedd_command(*again)
    assert labels(out / "lab") == {"S2AVEM"}
    memo, page = memo_text(out / "lab" / "memo.docx"), parsed(out / "lab" / "nfg.html")
    assert "Fit for use.\nPhenol must be sampled again." in memo
    assert "Phenol must be sampled again." in part(page, "narrative")
    assert "Signed by A. Reviewer" in memo
    assert [row[2] for row in memo_table(out / "lab" / "memo.docx", "QC element", "Fault")].count(
        "Ruled out"
    ) == 1
    (out.parent / "lab.xml").write_text(faulty().replace(">120<", ">125<"), encoding="utf-8")
    assert "lapsed: the laboratory's file changed" in sedd_command(*again)[1]
    assert labels(out / "lab") == {"S2AVE"}
    assert "lapsed" in part(parsed(out / "lab" / "nfg.html"), "signed")
    assert "lapsed" in memo_text(out / "lab" / "memo.docx")


def test_a_signature_lapses_with_a_decision_the_narrative_or_the_criteria(client, out):
    tab = client.open("lab")
    tab.save("signature")
    assert "the decisions changed" in tab.decide("LOW Pyrene", "J-")["lapsed"]
    assert (tab.now["label"], client.states()) == ("S2AVE", {"lab": "changed since signed"})
    assert tab.undo()["label"] == "S2AVEM"
    assert (
        "the narrative or checklist changed" in tab.save("narrative", key="opening", text="Other")["lapsed"]
    )
    tab.undo()
    until(lambda: not tab.ask("")["reports_behind"])
    (out / "project.toml").write_text("completeness_goal = 90\n")
    assert client.states() == {"lab": "changed since signed"}
    until(lambda: not any((out / ".sedd-serve" / "behind").iterdir()))
    assert {row["validation_label"] for row in results_csv(out / "lab")} == {"S2AVE"}
    assert "the criteria changed" in tab.ask("")["lapsed"]


def test_an_amended_paragraph_is_marked_when_its_findings_change(client):
    tab = client.open("lab")
    (own,) = [each for each in tab.ask("/narrative")["paragraphs"] if "rejected (R)" in each["text"]]
    tab.save("narrative", key=own["key"], text="Phenol is rejected.")
    assert tab.ask("/signing")["outdated"] == 0
    tab.decide("LOW Phenol", "UJ")
    (now,) = [each for each in tab.ask("/narrative")["paragraphs"] if each["is_outdated"]]
    assert now["text"] == "Phenol is rejected."
    assert "1 result is now UJ" in now["draft"]


def test_a_review_whose_input_has_moved_is_taken_up_when_it_is_dropped(out, tmp_path):
    with serving(out) as client:
        client.open("lab").decide("LOW Pyrene", "R")
    moved = shutil.move(tmp_path / "lab.xml", tmp_path / "moved.xml")
    with serving(out) as client:
        with pytest.raises(Failed, match="no longer there"):
            client.open("lab")
        assert client.drop({"moved.xml": moved.read_bytes()})["folder"] == "lab"
        assert client.open("lab").qualifiers()[PYRENE] == "R"


def test_the_watchers_folder_can_be_signed_and_stays_so_when_it_reviews_again(tmp_path, sedd_command):
    (inbox := tmp_path / "inbox").mkdir()
    (inbox / "lab.xml").write_text(faulty(), encoding="utf-8")
    watch = ("watch", inbox, "-o", tmp_path / "out", "--once", "--settle", "0", "--format", "csv")
    assert sedd_command(*watch)[0] == 0
    with serving(tmp_path / "out") as client:
        tab = client.open("lab")
        tab.decide("LOW Pyrene", "R")
        tab.save("signature")
    assert sedd_command(*watch, "--again")[0] == 0
    assert written(tmp_path / "out" / "lab")[PYRENE] == "R"
    assert {row["validation_label"] for row in results_csv(tmp_path / "out" / "lab")} == {"S2AVEM"}
