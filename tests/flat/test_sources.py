import hashlib
import pickle
import zipfile
from pathlib import Path

import pytest

from sedd._errors import InputError
from sedd._readers import find_inputs, read_input
from sedd._readers.files import archives
from sedd._readers.files.names import safe_name
from tests.flat.edds import four_file, messages, one_table, read, save, save_all, save_zip, three_file, zipped

SEDD = """<Header><SamplePlusMethod><ClientSampleID>A</ClientSampleID><ClientMethodID>8260D</ClientMethodID>
<ReportedResult><ClientAnalyteID>71-43-2</ClientAnalyteID></ReportedResult></SamplePlusMethod></Header>"""


def shapes(*paths, **options):
    return [(each.name, len(each.paths)) for each in find_inputs(paths, **options)]


def test_a_folder_is_walked_in_order_past_clutter_and_outputs(tmp_path):
    for name in ("b.xml", "a.xml", "z/c.xml", "n.md", ".h.xml", "~$a.xlsx", "d.zip.part", "report.pdf",
                 "out/b/review.json", "out/b/qualified.xml"):  # fmt: skip
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(SEDD, encoding="utf-8")
    summary = '{"product": {"name": "sedd-review"}, "files": ["qualified.xml"]}'
    (tmp_path / "out/b/review.json").write_text(summary, encoding="utf-8")
    skipped = []
    assert shapes(tmp_path, tmp_path / "a.xml", on_skip=skipped.append) == [("a", 1), ("b", 1), ("c", 1)]
    assert skipped == [tmp_path / "report.pdf"]


def test_the_files_of_an_edd_are_one_input_however_they_are_named(tmp_path):
    folder = save_all(tmp_path / "SDG 7", three_file())
    files = sorted(folder.iterdir())
    assert shapes(folder) == shapes(*files) == shapes(files[0]) == shapes(tmp_path) == [("SDG 7", 3)]
    assert pickle.loads(pickle.dumps(found := find_inputs([folder])[0])) == found


def test_sets_side_by_side_stay_apart(tmp_path):
    save_all(tmp_path, four_file() | {f"G2_{name}": rows for name, rows in three_file().items()})
    save(tmp_path / "other.csv", one_table())
    assert shapes(tmp_path) == [("G1", 4), ("G2", 3), ("other", 1)]


def test_files_with_any_names_are_tied_by_their_samples(tmp_path):
    folder = save_all(
        tmp_path / "job", dict(zip(("a.csv", "b.csv", "c.csv"), three_file().values(), strict=True))
    )
    assert shapes(folder) == [("job", 3)]


def test_an_edd_that_is_still_arriving_is_not_whole(tmp_path):
    states = []
    for name, rows in three_file().items():
        save(tmp_path / name, rows)
        (found,) = find_inputs([tmp_path])
        states.append((not found.lacks, found.may_follow))
    assert states == [(False, ("batches",)), (True, ("batches",)), (True, ())]


def test_other_files_in_an_edds_folder_are_reported(tmp_path):
    save_all(tmp_path, three_file() | {"Location_v3.txt": [["sys_loc_code", "x"]], "Summary.htm": [["<p>"]]})
    save(tmp_path / "notes.txt", [["Hello", "here are the files"]])
    assert shapes(*tmp_path.iterdir()) == [(tmp_path.name, 3)]
    assert read(tmp_path).problems["file"].to_list() == ["Location_v3.txt", "Summary.htm", "notes.txt"]


def test_a_missing_path_costs_only_itself(tmp_path):
    missing, present = find_inputs([tmp_path / "gone.csv", save(tmp_path / "a.csv", one_table())])
    with pytest.raises(InputError, match=r"gone\.csv: there is no such file"):
        read_input(missing)
    assert read_input(present).sha256 == hashlib.sha256(present.paths[0].read_bytes()).hexdigest()


@pytest.mark.parametrize(
    ("name", "safe"), [("..", "deliverable"), ("a/../b", "a_.._b"), ("NUL", "_NUL"), ("a:b?. ", "a_b_")]
)
def test_a_name_is_safe_for_a_folder(name, safe):
    assert safe_name(name) == safe


def test_a_zip_of_several_edds_is_read_whole(tmp_path):
    files = {f"../one/{name}": rows for name, rows in three_file().items()}
    files |= {
        "two.zip": zipped(four_file()),
        "three.csv": one_table(),
        "notes.txt": "Hello",
        "__MACOSX/._a": "x",
    }
    found = read(save_zip(tmp_path / "a.zip", files))
    assert found.results["file"].value_counts().sort("file").rows() == [
        ("one/TestResultQC_v3.txt", 9),
        ("three.csv", 9),
        ("two.zip/G1.EFW2LabRES.txt", 9),
    ]
    assert (found.header.height, found.results["node"].n_unique()) == (3, 27)
    assert found.problems.select("severity", "file").rows() == [("warning", "notes.txt")]
    assert list(tmp_path.iterdir()) == [tmp_path / "a.zip"]


def test_a_zip_of_both_kinds_says_what_was_left_out(tmp_path):
    found = read(save_zip(tmp_path / "a.zip", {"x/1.xml": SEDD, "x/2.XML": SEDD, "same.csv": one_table()}))
    assert (found.format, found.header.height) == ("sedd", 2)
    assert found.problems.filter("left_out")["file"].to_list() == ["same.csv"]


def test_a_damaged_table_in_a_zip_is_never_passed_over(tmp_path):
    with pytest.raises(InputError, match=r"a\.zip: Sample_v3\.txt: the file is empty"):
        read(save_zip(tmp_path / "a.zip", three_file() | {"Sample_v3.txt": ""}))
    found = read(
        save_zip(tmp_path / "b.zip", {"a.csv": one_table(), "b.csv": [row[1:] for row in one_table()]})
    )
    assert "lacks the columns sys_sample_code" in messages(found, "stray_file")[0]
    assert found.problems.select("severity", "left_out").rows() == [("error", True)]


def test_a_zip_that_unpacks_without_end_is_refused(tmp_path):
    with pytest.raises(InputError, match="more than 500 times its size"):
        read(save_zip(tmp_path / "a.zip", {"a.xml": b" " * (21 << 20)}))
    inner = zipped({"a.xml": SEDD})
    for _ in range(2):
        inner = zipped({"in.zip": inner})
    with pytest.raises(InputError, match="nested more than 3 deep"):
        read(save_zip(tmp_path / "b.zip", {"in.zip": inner}))


@pytest.mark.parametrize(("limit", "said"), [("MAX_MEMBERS", "files"), ("MAX_BYTES", "MB")])
def test_a_zip_past_a_limit_is_refused(tmp_path, monkeypatch, limit, said):
    monkeypatch.setattr(archives, limit, 2)
    with pytest.raises(InputError, match=f"limit of .* {said}"):
        read(save_zip(tmp_path / "a.zip", three_file()))


def test_a_member_that_fails_its_checksum_is_refused(tmp_path):
    path: Path = tmp_path / "a.zip"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("a.xml", SEDD)
    path.write_bytes(path.read_bytes().replace(b"71-43-2", b"71-43-3"))
    with pytest.raises(InputError, match=r"a\.zip: a\.xml is damaged"):
        read(path)
