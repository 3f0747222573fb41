"""The same document in every form that XML allows, or that laboratories send; and files that are not XML."""

import contextlib
import random
import re

import pytest
from lxml import etree

from sedd._errors import InputError, SeddError
from sedd._readers.xml import document
from sedd._readers.xml.syntax import decoding, parse
from sedd._readers.xml.syntax.tokens import NotPlainError
from tests.xml.documents import SMALL, assert_same_frames, changed, example, line_of, problems, read

DOCTYPE = '<!DOCTYPE Header SYSTEM "SEDD_5-2_GENERAL_2a_2.dtd">'
PLAIN = {
    "crlf": SMALL.replace("\n", "\r\n"),
    "cr": SMALL.replace("\n", "\r"),
    "namespace": changed("<Header>", '<Header xmlns="urn:é" xmlns:xsi="urn:x" xsi:schemaLocation="a>b">'),
    "prefix": re.sub(r"<(/?)(?=[A-Z])", r"<\1s:", SMALL).replace("<s:Header", '<s:Header xmlns:s="urn:s"'),
    "padding": re.sub(r">([^<\n]+)<", r">\t \1 <", SMALL).replace("</Result>", "</Result >"),
    "comments": changed(
        DOCTYPE, "<!-- é <a> -->", "<Analysis>", "<Analysis><!-- é > b & c -->", "2.50", "2.50<!---->"
    ),
    "references": changed("ñ", "&#241;", "Sons", "&#x53;ons"),
    "empty elements": changed("<LabID>", "<SiteID/><SiteName> </SiteName><LabID>"),
    "cdata": changed("Peña &amp; Sons", "<![CDATA[Peña & Sons]]>"),
    "comment in a value": changed("2.50", "2.<!-- <Result>7</Result> -->50"),
}
NOT_PLAIN = {
    "instruction": changed("<Analysis>", "<Analysis><?lims page?>"),
    "entity": changed(DOCTYPE, '<!DOCTYPE Header [<!ENTITY u "ug/L">]>').replace(">ug/L<", ">&u;<"),
}


@pytest.fixture(scope="module")
def clean():
    return read(SMALL)


def refuse(*_):
    raise NotPlainError


@pytest.mark.parametrize("name", [*PLAIN, *NOT_PLAIN])
def test_every_spelling_gives_the_same_frames(name, clean, monkeypatch):
    if name in PLAIN:
        monkeypatch.setattr(document, "parse_tokens", refuse)
    assert_same_frames(read((PLAIN | NOT_PLAIN)[name]), clean, skip=())


@pytest.mark.parametrize("tokenizer", ["split_tokens", "parse_tokens"])
@pytest.mark.parametrize("name", ["crlf", "comments", "namespace"])
def test_either_tokenizer_alone_in_small_blocks_finds_the_same_frames_and_offsets(
    tokenizer, name, monkeypatch
):
    whole = read(PLAIN[name])
    monkeypatch.setattr(document, ({"split_tokens", "parse_tokens"} - {tokenizer}).pop(), refuse)
    monkeypatch.setattr(decoding, "BLOCK_BYTES", 401)
    monkeypatch.setattr(parse, "_RUN_TAGS", 37)
    in_blocks = read(PLAIN[name])
    assert_same_frames(in_blocks, whole, skip=())
    assert in_blocks._spans[0].nodes.equals(whole._spans[0].nodes)


def test_line_breaks_and_markup_inside_comments_and_cdata():
    text = changed("Sons", "<!-- a\r\n<![CDATA[ -->S<![CDATA[<!--&lt;\n]]]>", "2.50", "x")
    deliverable = read(text)
    assert deliverable.header["lab_name"][0] == "Peña & S<!--&lt;\n]"
    assert problems(deliverable) == [("error", "bad_number", "Result", line_of(SMALL, "2.50") + 2)]


def test_the_tokenizers_agree_on_a_stage_3_file(monkeypatch):
    quick = read(example("volatiles-stage3"))
    monkeypatch.setattr(document, "split_tokens", refuse)
    assert_same_frames(read(example("volatiles-stage3")), quick, skip=())


@pytest.mark.parametrize(
    ("declared", "encoding", "warns"),
    [
        *[("UTF-8", "utf-8-sig", False), ("UTF-16", "utf-16", False), ("UTF-16", "utf-16-be", False)],
        *[("ISO-8859-1", "latin-1", False), ("windows-1252", "cp1252", False), ("IBM850", "cp850", False)],
        *[("UTF-8", "cp1252", True), ("UTF-8", "utf-16", True), ("UTF-8", "utf-32", True)],
        *[
            ("UTF-16", "utf-8", True),
            ("ISO-8859-1", "utf-8", True),
            ("ANSI?", "cp1252", True),
            ("hex", "cp1252", True),
        ],
    ],
)
def test_encodings_rightly_and_wrongly_declared(declared, encoding, warns, clean):
    deliverable = read(changed("UTF-8", declared).encode(encoding))
    assert_same_frames(deliverable, clean)
    assert problems(deliverable) == [("warning", "declaration", None, 1)] * warns


def test_one_stray_byte_does_not_spoil_the_rest_of_a_utf_8_file():
    deliverable = read(SMALL.encode().replace(b"Sons", b"S\xf6hne"))
    assert deliverable.header["lab_name"][0] == "Peña & Söhne"
    assert problems(deliverable) == [("warning", "declaration", None, 1)]


def test_a_blank_line_before_the_declaration_keeps_line_numbers_true(clean):
    deliverable = read("\n\n" + SMALL)
    assert problems(deliverable) == [("warning", "declaration", None, 1)]
    assert deliverable.results["line"].equals(clean.results["line"] + 2)


def test_a_document_on_one_line(clean):
    assert_same_frames(read(re.sub(r">\s+<", "><", SMALL)), clean, ignore=["line"], skip=())


@pytest.mark.parametrize("start", [SMALL, NOT_PLAIN["instruction"]], ids=["plain", "not plain"])
def test_line_numbers_past_65535(start):
    text = changed("<LabID>", "\n" * 70_000 + "<LabID>", "2.50", "x", document=start)
    assert problems(read(text)) == [("error", "bad_number", "Result", line_of(SMALL, "2.50") + 70_000)]


def test_an_attribute_is_reported():
    deliverable = read(changed("<Result>", '<Result units="mg/L">'))
    assert problems(deliverable) == [("warning", "attribute", "Result", line_of(SMALL, "2.50"))]


def test_neither_a_dtd_nor_an_external_entity_is_read(tmp_path):
    (tmp_path / "value.txt").write_text("7", encoding="utf-8")
    (tmp_path / "own.dtd").write_text('<!ENTITY v "7">', encoding="utf-8")
    for doctype in (
        f'<!DOCTYPE Header [<!ENTITY v SYSTEM "{(tmp_path / "value.txt").as_uri()}">]>',
        f'<!DOCTYPE Header SYSTEM "{(tmp_path / "own.dtd").as_uri()}">',
        f'<!DOCTYPE Header [<!ENTITY % p SYSTEM "{(tmp_path / "own.dtd").as_uri()}"> %p;]>',
    ):
        deliverable = read(changed(DOCTYPE, doctype, "2.50", "2&v;"))
        assert deliverable.results.select("result", "result_text").row(0) == (None, "2&v;")
        assert set(deliverable.problems["code"]) == {"entity", "bad_number"}


NESTED_ENTITIES = '<!ENTITY e0 "ha">' + "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        (" \n", "empty"),
        (SMALL[:900], "cut short"),
        (SMALL[:75], "cut short"),
        (SMALL.encode("utf-16")[:901], "cut short"),
        ("<html><body/></html>", "root element is html"),
        (b"%PDF-1.4\n\xe2\xe3\x81", "not well-formed"),
        (changed("</Result>", "</Results>"), f"line {line_of(SMALL, '2.50')}: .*mismatched tag"),
        (changed("</Analysis>", "</Analyte>"), "mismatched tag"),
        (changed("&amp;", "&"), "&amp;"),
        (changed("Sons", "\x01"), "not allowed"),
        (SMALL + "<Header/>", "junk after"),
        (SMALL + "text", "junk after"),
        (changed("Sons", "<a>" * 500 + "</a>" * 500), "nested more than 64"),
        (changed(DOCTYPE, f"<!DOCTYPE Header [{NESTED_ENTITIES}]>", "Sons", "&e9;"), "limit"),
        (changed(DOCTYPE, f'<!DOCTYPE Header [<!ENTITY e "{"a" * 9000}">]>', "Sons", "&e;" * 5000), "limit"),
    ],
    ids=lambda each: each[:20] if len(each) < 40 else "",
)
def test_an_unreadable_file_names_itself_and_the_cause(text, cause):
    with pytest.raises(InputError, match=f"^lab.xml.*{cause}"):
        read(text)


def mutated(seed):
    chance = random.Random(seed)
    data = SMALL.encode()
    lines = data.split(b"\n")
    for _ in range(chance.randint(1, 4)):
        at, other = chance.randrange(2, len(lines)), chance.randrange(len(lines))
        if seed % 3 == 0:
            piece = chance.choice(
                [
                    b"<",
                    b">",
                    b"&",
                    b"/",
                    b"\0",
                    b"\xff",
                    b"]]>",
                    b"<!--",
                    b"<a/>",
                    b" ",
                    b"&#0;",
                    b"<>",
                    b"\x01",
                    b"<!--\n<a>-->",
                    b"<![CDATA[<&\r]]>",
                    b"<!----->",
                ]
            )
            cut = chance.randint(0, len(lines[at]))
            lines[at] = lines[at][:cut] + piece + lines[at][cut + chance.randint(0, 2) :]
        elif seed % 3 == 1:
            value = chance.choice(
                [b"", b"-", b"9" * 400, b"00000000", b"1-1-1", b"#", b"[sedd-source: {1}]", b"<Header/>"]
            )
            lines[at] = re.sub(rb">.*<", lambda _, value=value: b">" + value + b"<", lines[at])
        else:
            whole = re.findall(rb"(?s)<(\w+)>(?=(.*?</\1>))", data)
            name, rest = chance.choice(whole)
            lines[at] += b"<" + name + b">" + rest
            lines[other] = (
                re.sub(rb"<\w+>.*</\w+>", b"", lines[other], count=1) if other != at else lines[other]
            )
    return b"\n".join(lines)


@pytest.mark.parametrize("seed", range(60))
def test_damaged_files_raise_only_our_own_error_and_only_well_formed_ones_are_read(seed):
    data = mutated(seed)
    with contextlib.suppress(SeddError):
        deliverable = read(data)
        if not {"declaration", "entity"} & set(deliverable.problems["code"]):
            root = etree.fromstring(data)
            kept = deliverable.results.height + (deliverable.extras["element"] == "ReportedResult").sum()
            assert kept == len(root.findall(".//ReportedResult"))
