import io
import json
import re
import zipfile
from dataclasses import replace

import polars as pl
import pytest
from lxml import etree
from polars.testing import assert_frame_equal

import sedd
from sedd._errors import InputError
from sedd.exporters.formats import WriteOptions
from sedd.exporters.xml import write
from sedd.schemas.xsd import QUALIFIED, path_of
from tests.xml.documents import EXAMPLES, FIXTURES, SMALL, assert_same_frames, changed, problems, read
from tests.xml.test_schemas import dtd_without, is_valid

# Benzene is 2.50, below its quantitation limit of 5.0, so it is J; toluene is a sound non-detect.
AWKWARD = changed(
    *("<EDDID>", "<!-- <Comment>no</Comment> --><Comment/><EDDID>"),
    *(
        "<Result>2.50</Result>",
        "<Comment>Re-run <![CDATA[</Comment>]]> [twice]</Comment><Result> 25.0D-1</Result>",
    ),
    *("<Preservative>", "<Comment>cloudy</Comment><Preservative>"),
).replace("\n", "\r\n")
both_modes = pytest.mark.parametrize("in_comments", [False, True], ids=["elements", "comments"])


@pytest.fixture(scope="module")
def awkward():
    return sedd.review(read(AWKWARD))


def written(review, folder, in_comments=False):
    write(review, folder, WriteOptions(xml_comments=in_comments))
    return (folder / "qualified.xml").read_bytes().decode()


def is_qualified_sedd(document):
    return etree.XMLSchema(file=str(path_of(QUALIFIED))).validate(etree.fromstring(document.encode()))


def verdicts(document):
    results = etree.fromstring(document.encode()).iter("{*}ReportedResult")
    names = ("Qualifier", "Result", "Detected")
    return [tuple(each.findtext(f"{{*}}Validation{name}") for name in names) for each in results]


def test_the_input_is_kept_to_the_byte_and_gains_the_verdicts(awkward, tmp_path):
    document = written(awkward, tmp_path)
    assert re.sub(r"<(Validation\w+)>[^<]*</\1>", "", document) == AWKWARD
    assert verdicts(document) == [
        ("J", "25.0D-1", "Yes"),
        ("U", "5.0", "No"),
        (None,) * 3,
        (None,) * 3,
    ]
    flags = re.findall(r"<ValidationNeedsJudgment>(\w+)", document)
    assert flags == ["Yes" if each else "No" for each in awkward.results["needs_judgment"]]
    assert "<ValidationFormatVersion>1<" in document
    assert is_qualified_sedd(document)


def test_in_comments_it_stays_valid_against_the_plain_dtd(awkward, tmp_path):
    document = written(awkward, tmp_path, in_comments=True)
    root = etree.fromstring(document.encode())
    assert etree.DTD(io.StringIO(dtd_without())).validate(root)
    (first,), (second,) = (each.findall("Comment") for each in root.findall(".//ReportedResult")[:2])
    own, _, verdict = first.text.partition(" [sedd-review: ")
    assert own == "Re-run </Comment> [twice]"
    assert json.loads(verdict[:-1])["ValidationQualifier"] == "J"
    assert '"ValidationQualifier":"U"' in second.text
    assert len(root.findall("Comment")) == 1


@both_modes
def test_reviewing_it_again_changes_nothing(awkward, in_comments, tmp_path):
    document = written(awkward, tmp_path, in_comments)
    again = sedd.review(read(document))
    assert_same_frames(again.deliverable, awkward.deliverable, skip=())
    assert_frame_equal(again.results, awkward.results)
    assert written(again, tmp_path, in_comments) == document
    other_mode = written(again, tmp_path, not in_comments)
    assert other_mode.replace("<Comment></Comment>", "<Comment/>") == written(
        awkward, tmp_path, not in_comments
    )


@both_modes
def test_a_reviewers_decision_is_written_beside_the_automatic_qualifier(awkward, in_comments, tmp_path):
    decided = awkward._trail.results.with_columns(
        qualifier=pl.lit("R"), reviewer=pl.lit("A & B"), decision_reason=pl.lit('"<x>]]>\n\x0b')
    )
    document = written(
        replace(awkward, _trail=replace(awkward._trail, results=decided)), tmp_path, in_comments
    )
    result = etree.fromstring(document.encode()).find(".//ReportedResult")
    if in_comments:
        fields = json.loads(result.findtext("Comment").partition("[sedd-review: ")[2][:-1])
    else:
        fields = {each.tag: each.text for each in result}
    assert [fields[f"Validation{name}"] for name in ("Qualifier", "AutomaticQualifier", "Reviewer")] == [
        "R",
        "J",
        "A & B",
    ]
    assert fields["ValidationReviewerReason"].startswith('"<x>]]>\n')
    assert_same_frames(read(document), awkward.deliverable, skip=())


def test_another_encoding_a_late_declaration_a_prefix_and_unknown_elements(tmp_path):
    prefixed = re.sub(
        r"<(/?)(?=[A-Z])", r"<\1s:", changed("<Result>", "<Own><Part>1</Part></Own><?pi?><Result>")
    )
    text = changed("<s:Header", '<s:Header xmlns:s="urn:s"', "UTF-8", "UTF-16", document=prefixed)
    document = written(sedd.review(read(("\n" + text).encode("utf-16"))), tmp_path)
    assert document.startswith('<?xml version="1.0" encoding="UTF-8"?>')
    assert re.sub(r"<(s:Validation\w+)>[^<]*</\1>", "", document).endswith(text[text.index("<!DOCTYPE") :])
    assert verdicts(document)[0][0] == "J"


def test_a_file_that_changed_since_it_was_read_is_not_spliced(tmp_path):
    (path := tmp_path / "lab.xml").write_text(SMALL, encoding="utf-8")
    review = sedd.review(path)
    path.write_text(changed("2.50", "9.50"), encoding="utf-8")
    with pytest.raises(InputError, match=r"lab\.xml: changed"):
        written(review, tmp_path)


def test_each_document_of_a_zip_gets_its_own_file(tmp_path):
    with zipfile.ZipFile(tmp_path / "two.zip", "w") as archive:
        archive.writestr("a.xml", SMALL)
        archive.writestr("b/b.xml", changed("2.50", "25.0", "MW-1", "MW-2", "L1", "L3"))
    assert verdicts(written(sedd.review(tmp_path / "two.zip"), tmp_path))[0][:2] == ("J", "2.50")
    assert verdicts((tmp_path / "qualified-2.xml").read_text(encoding="utf-8"))[0][:2] == ("", "25.0")


@both_modes
def test_what_only_a_flat_edd_says_survives(in_comments, tmp_path):
    small = read(SMALL)
    results = small.results.with_columns(
        original_result=1.5,
        original_result_text=pl.lit("1.5"),
        rpd_mark=pl.lit("*]"),
        result_text=pl.Series(["2.50", "<5", None, "ND"]),
        comment=pl.Series(["a < b", None, None, None]),
    )
    header = small.header.with_columns(source_omits=pl.lit("lcs"), lab_name=pl.lit("A\x00B"))
    flat = replace(small, format="own", results=results, header=header, _spans=(), _files=())
    document = written(sedd.review(flat), tmp_path, in_comments)
    assert is_valid(document, "2a") if in_comments else is_qualified_sedd(document)
    again = read(document)
    assert problems(again) == []
    assert_frame_equal(*(each.results.drop("node", "line") for each in (again, flat)))
    assert again.header.select("source_omits", "lab_name").row(0) == ("lcs", "A\ufffdB")
    assert written(sedd.review(again), tmp_path, in_comments) == document


@pytest.mark.parametrize("name", ["nysdec_R2003501.zip", "sgs_1214655_DV.csv"])
def test_a_real_flat_edd_gives_the_same_review_as_sedd(name, tmp_path):
    if not (path := EXAMPLES.parent / "real" / name).exists():
        pytest.skip("the real deliverables are not here")
    review = sedd.review(path)
    again = sedd.review(read(written(review, tmp_path)))
    assert_frame_equal(*(each.results.drop("location") for each in (again, review)), check_row_order=False)
    assert problems(again.deliverable) == []


@pytest.mark.parametrize("name", ["qualified-v1.xml", "qualified-v1-comments.xml"])
def test_files_of_format_version_1_are_still_read(name):
    document = (FIXTURES / name).read_text(encoding="utf-8")
    assert is_qualified_sedd(document)
    assert_same_frames(read(document), read(SMALL), skip=())
