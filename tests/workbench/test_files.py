"""Files that come in, and files that go out."""

import io
import tomllib
import zipfile
from pathlib import Path

import pytest

import sedd
from sedd._readers.files.archives import MAX_BYTES
from sedd._serve.errors import Refused
from sedd._serve.project_file import Edit, ProjectFile
from sedd.exporters.formats import NAMES
from tests.reports.pages import faulty
from tests.workbench.client import UNCLEAR, Failed, memo_table, memo_text, serving

EQUIS = Path(__file__).parents[2] / "samples" / "equis-semivolatiles-water-lcs.zip"


def test_a_bad_upload_is_explained_and_leaves_nothing(client, out):
    cut = client.drop({"cut.zip": EQUIS.read_bytes()[:500]})
    assert (cut["folder"], cut["in_doubt"]) == ("", False)
    assert cut["says"].startswith("cut.zip: the zip is cut short")
    assert "empty" in client.drop({"lab.xml": b""})["says"]
    assert "already here, as lab" in client.drop({"copy.xml": faulty()})["says"]
    with pytest.raises(Failed, match="over the limit"):
        client.api("uploads", {"files": [{"name": "huge.xml", "size": MAX_BYTES + 1}]})
    id = client.api("uploads", {"files": [{"name": "a.xml", "size": 4}]})["id"]
    with pytest.raises(Failed, match="grew while it was sent"):
        client.api(f"uploads/{id}/0", b"12345", "PUT")
    with pytest.raises(Failed, match="did not arrive whole"):
        client.api(f"uploads/{id}", {})
    client.api(f"uploads/{id}", method="DELETE")
    assert list((out / ".sedd-serve" / "uploads").iterdir()) == []
    with pytest.raises(Failed, match="is not a deliverable"):
        client.drop({"report.pdf": "%PDF-1.4"})
    assert client.states() == {"lab": "new"}


def test_another_file_of_the_same_name_gets_a_folder_of_its_own(client):
    assert client.drop({"lab.xml": faulty("OTHER")})["folder"] == "lab-2"
    assert ("LOW", "Phenol") in client.open("lab").qualifiers()


def test_the_files_of_one_edd_are_one_review_and_every_format_can_be_downloaded(tmp_path):
    with zipfile.ZipFile(EQUIS) as archive, serving(tmp_path) as client:
        tab = client.open(client.drop({name: archive.read(name) for name in archive.namelist()})["folder"])
        assert tab.now["counts"]["results"] == 340
        first = tab.rows(text="S1 Naphthalene")[0]
        chain = tab.ask(f"/results/{first['id']}")
        cells = dict(tab.ask("/lines", {"file": chain["file"], "line": chain["line"]})["cells"])
        assert cells["chemical_name"] == first["analyte"]
        tab.decide("S1 Naphthalene", "R", why="Downloaded at once")
        addresses = [item["address"] for _, items in tab.ask("/exports")["groups"] for item in items]
        assert {address.split("/")[0] for address in addresses} == set(NAMES)
        answers = {each: client.request("GET", f"exports/{tab.name}/{each}") for each in addresses}
    assert [each for each, (status, body, _) in answers.items() if status != 200 or not body] == []
    assert b"Downloaded at once" in answers["csv/results.csv"][1]
    assert "Downloaded at once" in memo_text(io.BytesIO(answers["docx"][1]))


def test_the_memo_lists_the_qualified_results_and_is_the_same_each_time(tmp_path):
    """By Semivolatiles Table 7: a surrogate under 10% gives J- and R, and one over its limit J+."""
    (tmp_path / "lab.xml").write_text(faulty(), encoding="utf-8")
    review = sedd.review(tmp_path / "lab.xml")
    for name in "ab":
        sedd.write(review, tmp_path / name, formats=["json", "docx"])
    memo = tmp_path / "a" / "memo.docx"
    assert memo.read_bytes() == (tmp_path / "b" / "memo.docx").read_bytes()
    rows = memo_table(memo, "Sample", "Method", "Analyte")
    assert [(row[0], row[2], row[3], row[6]) for row in rows] == [
        ("HIGH", "Pyrene", "9", "J+"),
        ("LOW", "Phenol", "ND", "R"),
        ("LOW", "Pyrene", "120", "J-"),
    ]
    (code,) = {row[7] for row in rows}
    assert f"\n{code}\nSurrogate" in memo_text(memo)
    assert [row[0] for row in memo_table(memo, "Sample", "Laboratory ID")] == ["HIGH", "LOW", "SOUND"]
    assert "Draft. Not signed." in memo_text(memo)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "entry", ["completeness_goal = 90", '[method_aliases]\n"B" = "8270E"', '[[field_blank]]\nsample = "EB"']
)
def test_an_entry_is_added_and_taken_out_with_the_rest_untouched(tmp_path, entry, encoding):
    own = (
        '# µg/L throughout\nname = "Mill"\n\n[method_aliases]\n"A" = "8260D"  # their code\n\n'
        '# Blanks\n[[field_blank]]\nsample = "TB"\n'
    )
    (path := tmp_path / "project.toml").write_bytes(own.encode(encoding))
    file = ProjectFile(path)
    text = file.with_entry(entry, "A remark\nx = 1")
    file.tried(text)
    file.save(text)
    saved = path.read_bytes().decode(encoding)
    assert set(own.splitlines()) < set(saved.splitlines())
    read, ((key, value),) = tomllib.loads(saved), tomllib.loads(entry).items()
    expected = {
        "method_aliases": {"A": "8260D", "B": "8270E"},
        "field_blank": [{"sample": "TB"}, {"sample": "EB"}],
    }
    assert read == tomllib.loads(own) | {key: expected.get(key, value)}
    undo = Edit(*reversed(file.edit_to(text)))
    assert ProjectFile(path).with_edit(undo) == own
    with pytest.raises(Refused, match="edited since"):
        file.with_edit(undo)


def test_columns_in_doubt_are_mapped_and_the_layout_is_kept(tmp_path):
    with serving(tmp_path) as client:
        waiting = client.drop({"lab.csv": UNCLEAR})
        assert waiting["in_doubt"]
        address = f"arrivals/{waiting['id']}/columns"
        shown = client.api(address)
        assert (shown["rows"][0][0], "result" in shown["doubts"]) == ("MW-1", True)
        with pytest.raises(Failed, match="no column"):
            client.api(address, {"columns": shown["columns"] | {"result": "Third"}})
        client.api(address, {"columns": shown["columns"] | {"result": "Second"}})
        name = client.arrived()["folder"]
    with serving(tmp_path) as client:
        assert {row["result"] for row in client.open(name).rows()} == {"2.5", "0.8", "14", "3.1"}
    (layout,) = (tmp_path / "layouts").iterdir()
    assert 'result = "Second"' in layout.read_text(encoding="utf-8")
