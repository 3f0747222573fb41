"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
import shutil
import sys
from pathlib import Path

import pytest

from sedd._cli.app import main
from sedd._project.load import load_project

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL
    )


def pages_with(language):
    return pytest.mark.parametrize(
        "page", [page for page in PAGES if blocks(page, language)], ids=lambda page: page.name
    )


@pytest.fixture
def beside_its_samples(page, tmp_path, monkeypatch):
    (tmp_path / "samples").mkdir()
    named = set(re.findall(r"samples/[\w.-]+\.(?:xml|zip)", page.read_text(encoding="utf-8")))
    for name in named or ["samples/aroclors-2a-wipe-clean.xml"]:  # one stands in for the whole folder
        shutil.copy(ROOT / name, tmp_path / name)
    monkeypatch.chdir(tmp_path)


@pages_with("sh")
def test_commands_run(page, beside_its_samples, monkeypatch):
    for line in "".join(blocks(page, "sh")).splitlines():
        monkeypatch.setattr(sys, "argv", shlex.split(line, comments=True))
        assert sys.argv[0] == "sedd"
        with pytest.raises(SystemExit) as stop:
            main()
        assert stop.value.code == 0, line


@pages_with("python")
def test_python_runs(page, beside_its_samples, capsys):
    exec("\n".join(blocks(page, "python")), {})
    assert "shape: (0," not in capsys.readouterr().out


def test_the_project_files_examples_load(tmp_path):
    import xlsxwriter

    with xlsxwriter.Workbook(tmp_path / "limits.xlsx") as book:
        sheet = book.add_worksheet("VOCs")
        sheet.write_row(0, 0, ["Analyte", "LCS limits", "MDL"])
        sheet.write_row(1, 0, ["Benzene", "70-130", "0.2"])
    examples = blocks(ROOT / "docs" / "project.md", "toml")
    assert examples
    for example in examples:
        (tmp_path / "project.toml").write_text(example, encoding="utf-8")
        load_project(tmp_path / "project.toml")


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"
