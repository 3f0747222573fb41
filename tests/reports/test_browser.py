"""The pages in headless Chromium. `visit` fails a test on any console message or request."""

import pytest

from sedd.exporters.html.sections import explorer
from tests.build import analysis, document, result, sample, surrogate
from tests.reports.pages import HOSTILE, faulty, qc, written

LETTER_TEXT_WIDTH = int(7.3 * 96)


def column(page, place):
    return page.locator(f"#results tbody td:nth-child({place})").all_inner_texts()


def test_filtering(visit, faulty_pages):
    page = visit(faulty_pages / "nfg.html")
    assert len(column(page, 1)) == 6
    page.fill("#search", "pyrene")
    assert column(page, 1) == ["HIGH", "LOW", "SOUND"]
    page.select_option("#kind", "Estimated")
    assert column(page, 10) == ["J+", "J-"]
    page.select_option("#sample", "LOW")
    assert column(page, 8) == ["120"]
    assert "Filtered from 6 by “pyrene”, LOW, Estimated" in page.inner_text("#shown")
    page.select_option("#kind", "Rejected")
    assert "No result matches" in page.inner_text("#shown")


def test_numbers_sort_as_numbers(visit, faulty_pages):
    page = visit(faulty_pages / "nfg.html")
    head = page.locator("#results th").get_by_text("Lab result")
    head.click()
    assert column(page, 5) == ["9", "30", "120", "ND", "ND", "ND"]
    head.click()
    assert column(page, 5) == ["120", "30", "9", "ND", "ND", "ND"]


@pytest.mark.parametrize("section", ["qualified", "matrix", "results"])
def test_a_qualifier_shows_its_chain(visit, faulty_pages, section):
    page = visit(faulty_pages / "nfg.html")
    page.locator(f"#{section} button.rejected").click()
    chain = page.inner_text("#chain")
    lines = faulty().splitlines()
    surrogate_line = lines.index("<Analyte>") + 1
    for expected in (
        "Phenol in LOW",
        "LOW (analysis A1)",
        "recovery of SUR: 5 %",
        "70 to 130, set by the laboratory",
        "Semivolatiles Table 7",
        "Detects: J-. Non-detects: R.",
        f"in.xml, line {surrogate_line}",
    ):
        assert expected in chain


def test_the_keyboard_is_enough(visit, faulty_pages):
    page = visit(faulty_pages / "nfg.html")
    page.locator("#matrix button[tabindex='0']").focus()
    for key in ("ArrowRight", "ArrowDown", "Enter"):
        page.keyboard.press(key)
    assert page.inner_text("#chain-title") == "Pyrene in LOW"
    page.keyboard.press("Escape")
    assert not page.is_visible("#chain")
    assert page.evaluate("document.activeElement.ariaLabel") == "J-: Pyrene in LOW"


def test_markup_in_a_deliverable_stays_text(visit, tmp_path):
    pages = written(tmp_path, faulty(low=HOSTILE, analyte=HOSTILE))
    for name in ("compliance.html", "nfg.html"):
        page = visit(pages / name)
        assert HOSTILE in page.inner_text("main")
        assert page.evaluate("[window.hacked ?? null, document.images.length]") == [None, 0]
    page.locator("#results button.rejected").click()
    assert page.inner_text("#chain-title") == f"{HOSTILE} in {HOSTILE}"
    assert page.locator("img").count() == 0


def test_a_deliverable_without_results(visit, tmp_path):
    page = visit(written(tmp_path, document("volatiles", *qc("Benzene"))) / "nfg.html")
    assert page.inner_text(".verdict").startswith("The deliverable holds no field results.")


def test_a_chain_that_was_left_out_says_so(visit, tmp_path, monkeypatch):
    monkeypatch.setattr(explorer, "MOST_FIGURES", 1)
    monkeypatch.setattr(explorer, "MOST_RESULTS", 4)
    page = visit(written(tmp_path, faulty()) / "nfg.html")
    assert "holds the 4 gravest of 6 results" in page.inner_text("#shown")
    page.locator("#results button.rejected").click()
    assert "Semivolatiles Table 7" in page.inner_text("#chain")
    page.keyboard.press("Escape")
    page.get_by_label("J+: Pyrene in HIGH").last.click()
    assert "too large to hold this chain" in page.inner_text("#chain")


@pytest.fixture(scope="module")
def large_pages(tmp_path_factory):
    """200 samples of 100 analytes. Every tenth sample has lost its surrogate."""
    names = [f"Analyte {number}" for number in range(100)]
    results = "".join(map(result, names))
    samples = [
        sample(f"{'Well_with_a_long_name' * 2}_{n}", analysis(surrogate(100 if n % 10 else n / 100)), results)
        for n in range(200)
    ]
    return written(tmp_path_factory.mktemp("large"), document("semivolatiles", *samples, *qc(*names)))


def test_20000_results_stay_usable(visit, large_pages):
    assert (large_pages / "nfg.html").stat().st_size < 3_000_000
    page = visit(large_pages / "nfg.html")
    assert page.evaluate("document.querySelectorAll('*').length") < 40_000
    assert "Rows 1 to 25 of 20,000." in page.inner_text("#shown")
    assert "60 of 200 samples" in page.inner_text("#matrix-body > .note:last-child")
    page.select_option("#kind", "Rejected")
    page.click("#results .controls button:last-child")
    assert "Rows 26 to 50 of 2,000." in page.inner_text("#shown")
    page.fill("#search", "name_170 analyte 99")
    page.click("#results tbody button")
    assert "recovery of SUR: 1.7 %" in page.inner_text("#chain")


@pytest.mark.parametrize("name", ["nfg.html", "compliance.html"])
def test_printing_cuts_nothing_off_and_unfolds_everything(visit, large_pages, name):
    page = visit(large_pages / name)
    assert page.locator("details:not([open])").count() > 0
    page.set_viewport_size({"width": LETTER_TEXT_WIDTH, "height": 900})
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator("details:not([open])").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") <= LETTER_TEXT_WIDTH
