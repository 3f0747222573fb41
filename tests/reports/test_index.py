from urllib.parse import unquote

import pytest
from typer.testing import CliRunner

from sedd._cli.app import app
from tests.build import document, result, sample
from tests.reports.pages import faulty, parsed, part, qc, rows


@pytest.fixture
def inbox(tmp_path):
    folder = tmp_path / "in"
    folder.mkdir()
    sound = document("semivolatiles", sample("S1", result("Phenol")), *qc("Phenol"))
    for name, content in {"a sound #1.xml": sound, "b.xml": faulty(), "c.xml": sound[:300]}.items():
        (folder / name).write_text(content, encoding="utf-8")
    return folder


def review(inbox):
    output = inbox.with_name("out")
    return CliRunner().invoke(app, ["review", str(inbox), "-o", str(output), "--format", "html"]), output


def test_the_index_lists_every_input_with_the_gravest_first(inbox):
    run, output = review(inbox)
    page = parsed(output / "index.html")
    assert run.exit_code == 3
    assert "c.xml" in part(page, "failed")
    first, second = rows(page.get_element_by_id("reviewed"))
    assert (first[0].split()[0], first[2:6]) == ("b", ["1", "6", "1", "2"])
    assert "Should 1 result stay rejected" in first[0]
    assert second[0].startswith("a sound #1")
    links = page.xpath("//main//@href")
    assert len(links) == 4
    assert all("#" not in link and (output / unquote(link)).is_file() for link in links)


def test_an_index_replaces_an_index_but_not_the_users_own_page(inbox):
    (output := inbox.with_name("out")).mkdir()
    (output / "index.html").write_text("mine", encoding="utf-8")
    review(inbox)
    review(inbox)
    assert (output / "index.html").read_text(encoding="utf-8") == "mine"
    assert sorted(path.name for path in output.glob("*.html")) == ["index-2.html", "index.html"]
