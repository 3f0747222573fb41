"""One review from its file to its signature, in Chromium, with the real command."""

import re
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.build import SHARED
from tests.reports.pages import HOSTILE, faulty
from tests.workbench.client import UNCLEAR, memo_table, memo_text, results_csv, selected, serving

ROOT = Path(__file__).parents[2]
EGAD = SHARED / "real" / "egad_L1740406_m60.xls"
GENERATED = ROOT / "samples" / "semivolatiles-2a-soil-holding-time-matrix-spike.xml"
PATIENCE = 60_000  # milliseconds
DROP = """([name, bytes]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([Uint8Array.from(bytes, (each) => each.charCodeAt(0))], name));
    document.querySelector(".drop").dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""


@pytest.fixture
def tab(browser):
    """Opens a link. The test then fails if a page throws, logs anything or asks for any other address."""
    context, complaints = browser.new_context(viewport={"width": 1366, "height": 700}), []
    context.set_default_timeout(PATIENCE)

    def open_tab(link):
        page = context.new_page()
        page.on("pageerror", lambda error: complaints.append(str(error)))
        page.on("console", lambda said: "status of 409" in said.text or complaints.append(said.text))
        page.on(
            "request", lambda sent: sent.url.startswith(link.split("#")[0]) or complaints.append(sent.url)
        )
        page.goto(link)
        return page

    yield open_tab
    context.close()
    assert complaints == []


@contextmanager
def command(folder, database):
    """It is killed at the end, with no chance to tidy up."""
    arguments = [
        sys.executable,
        "-m",
        "sedd",
        "serve",
        folder,
        "--db",
        f"sqlite:///{database}",
        "--no-browser",
    ]
    with subprocess.Popen(arguments, cwd=ROOT, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield re.search(r"http://\S+", process.stdout.readline())[0]
        finally:
            process.kill()


def drop(page, name, content):
    page.locator(".drop").wait_for()
    page.evaluate(DROP, [name, content.decode("latin-1")])


def go(page, name):
    page.locator(f"#tab-{name}").press("Enter")
    page.locator(f"#tab-{name}[aria-current]").wait_for()


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)


def decide(page, letter, reason):
    press(page, "Enter")
    page.locator("dialog select:focus").wait_for()
    press(page, letter, "Tab")
    page.keyboard.type(reason)
    press(page, "Enter")


def test_a_review_is_answered_decided_and_signed_and_is_all_there_after_a_restart(tab, tmp_path):
    file, out, database = EGAD if EGAD.exists() else GENERATED, tmp_path / "out", tmp_path / "project.sqlite"
    with command(out, database) as link:
        page = tab(link)
        drop(page, file.name, file.read_bytes())
        page.get_by_role("link", name="Open").press("Enter")
        answers = 0
        while page.wait_for_selector("[name=answer]:focus, .finished").get_attribute("name"):
            page.locator(".evidence h3").first.wait_for()
            page.get_by_text("Working out its effect").first.wait_for(state="detached")
            asked = page.query_selector("#question")
            press(page, "Space", "Enter")
            if not answers:
                page.get_by_label("Your name").fill("A. Reviewer")
                press(page, "Enter")
            asked.wait_for_element_state("hidden")
            answers += 1
        assert answers

        go(page, "results")
        page.locator("[role=grid]:focus").wait_for()
        press(page, "/")
        page.keyboard.type("pyrene")
        page.locator("#tally", has_text=" of ").wait_for()
        press(page, "ArrowDown")
        before = page.locator("#row-0").inner_text()
        decide(page, "r", "A slip of the hand")
        page.locator("#row-0", has_text="decided").locator(".rejected").wait_for()
        press(page, "Control+z")
        page.locator("#row-0 .rejected + small").wait_for(state="detached")
        assert page.locator("#row-0").inner_text() == before
        press(page, "ArrowDown")
        sample, analyte = page.locator("#row-1 td").all_inner_texts()[1:3]
        decide(page, "j", "Co-elution in the chromatogram")
        page.locator("#row-1", has_text="J decided").wait_for()

        go(page, "narrative")
        page.get_by_role("button", name="Write").press("Enter")
        page.keyboard.type("Fit for use as qualified.")
        press(page, "Control+Enter")
        page.get_by_text("Written by A. Reviewer").wait_for()
        go(page, "sign")
        page.get_by_role("button", name="Tick all").press("Enter")
        page.get_by_text("The checklist is complete").wait_for()
        page.get_by_role("button", name="Sign", exact=True).press("Enter")
        page.locator("#label", has_text="S2AVEM").wait_for()
        totals = page.locator("#totals").inner_text()
        page.close()

    with command(out, database) as link:
        page = tab(link)
        page.locator(".queue .chip.signed").wait_for()
        page.get_by_role("link", name=file.stem).press("Enter")
        page.get_by_text("Every question is answered").wait_for()
        assert page.locator("#totals").inner_text() == totals
        go(page, "history")
        page.locator("del", has_text="Decided R").wait_for()
        assert page.locator(".history tbody tr").count() == answers + 6
        page.get_by_text("Reports are up to date").wait_for()
        page.close()

    rows, memo = results_csv(out / file.stem), out / file.stem / "memo.docx"
    named = ("sample_id", "analyte_name", "qualifier", "validation_label")
    assert sorted(tuple(row[name] for name in named) for row in rows) == sorted(
        selected(database, f"SELECT {', '.join(named)} FROM current_results")
    )
    assert {row["validation_label"] for row in rows} == {"S2AVEM"}
    assert f"{sum(row['qualifier'] == 'R' for row in rows)} rejected" in totals
    (decided,) = [
        row
        for row in rows
        if row["decision_reason"] in ("A slip of the hand", "Co-elution in the chromatogram")
    ]
    assert (decided["sample_id"], decided["analyte_name"], decided["qualifier"]) == (sample, analyte, "J")
    in_memo = [(row[0], row[2], row[6]) for row in memo_table(memo, "Sample", "Method", "Analyte")]
    in_csv = [(row["sample_id"], row["analyte_name"], row["qualifier"]) for row in rows]
    assert sorted(each for each in in_memo if each[2] not in ("none", "U")) == sorted(
        each for each in in_csv if each[2] not in ("", "U")
    )
    for said in (
        "S2AVEM",
        "Signed by A. Reviewer",
        "Fit for use as qualified.",
        "Co-elution in the chromatogram",
    ):
        assert said in memo_text(memo)


def test_columns_are_mapped_text_stays_text_and_a_second_tab_keeps_what_was_typed(tab, tmp_path):
    with serving(tmp_path) as client:
        page = tab(client.link)
        drop(page, "table.csv", UNCLEAR.encode())
        page.get_by_role("link", name="Map the columns").click()
        page.get_by_label("What Second holds").select_option("result")
        page.get_by_role("button", name="Review with these columns").click()
        page.get_by_text("Reviewed: 4 results").wait_for()
        assert client.open("table").rows()[0]["result"] == "2.5"

        other = client.open(client.drop({"lab.xml": faulty(HOSTILE, HOSTILE)})["folder"])
        page.evaluate("localStorage.reviewer = 'Second'; location.hash = '#/review/lab'")
        page.locator(".plot svg").first.wait_for()
        go(page, "results")
        page.locator(".chain h2", has_text=HOSTILE).wait_for()
        assert (page.locator("img").count(), page.evaluate("window.hacked")) == (0, None)
        other.decide("SOUND Pyrene", "R", who="First")
        press(page, "Control+a")
        page.get_by_text("6 selected").wait_for()
        decide(page, "j", "Typed before the news")
        page.locator("dialog .problem", has_text="The last change was by First").wait_for()
        assert client.open("lab").qualifiers()["SOUND", "Pyrene"] == "R"
        press(page, "Enter")
        page.locator("#toast", has_text="Decided J on 6 results").wait_for()
        assert other.ask("/history")["changes"][0]["why"] == "Typed before the news"
        page.close()
