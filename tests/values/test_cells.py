"""A workbook's cell means what it shows, and text in another code page is not misread in silence."""

import struct

import pytest
import xlsxwriter

import sedd
from sedd._readers.files.archives import on_disk
from sedd._readers.flat.cells.number_formats import shown
from sedd._readers.flat.cells.reading import read_grids
from tests.values.tables import cells, messages, review, row, surrogate, verdicts, with_qc

SHOWN = [
    (0.985, "0.0%", "98.5%"),
    (1, '"<"0.0', "<1.0"),
    (0.5, r"\<\ General", "< 0.5"),
    (3, '0.0" U"', "3.0 U"),
    (7, "000", "007"),
    (1.1, "0.00", "1.10"),
    (1234.5, "#,##0", "1235"),
    (0.004, "0.00", "0.004"),
    (0.25, "#.###", "0.25"),
    (71432, "0-00-0", "71-43-2"),
    (7440508, "0-00-0", "7440-50-8"),
    (4, '"MW-"00', "MW-04"),
    (0, '0.0;-0.0;"ND"', "ND"),
    (-2, "0.0_);[Red](0.0)", "-2.0"),
    (0.2, '[<0.5]"<0.5";0.00', "<0.5"),
    (0.000123, "0.0E+00", "1.2E-4"),
    (5, ";;;", "5"),
]


@pytest.mark.parametrize(("value", "code", "text"), SHOWN)
def test_what_a_format_shows(value, code, text):
    assert shown(value, code) == text


def workbook(path, rows, more=None):
    """A cell may be a value and its number format."""
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        for line, values in enumerate(rows):
            for column, cell in enumerate(values):
                value, code = cell if isinstance(cell, tuple) else (cell, None)
                sheet.write(line, column, value, book.add_format({"num_format": code}) if code else None)
        if more:
            more(book, sheet)
    return path


def old_workbook(path, formatted):
    """A bare BIFF5 stream with one column, behind the signature that a reader looks for."""

    def record(kind, data=b""):
        return struct.pack("<HH", kind, len(data)) + data

    def begin(kind):
        return record(0x809, struct.pack("<4H", 0x500, kind, 0, 0))

    styles = b"".join(
        record(0x41E, struct.pack("<HB", 164 + at, len(code)) + code.encode())
        + record(0xE0, struct.pack("<HHH10x", 0, 164 + at, 0xFFF5))
        for at, (_, code) in enumerate(formatted)
    )
    font = record(0x31, struct.pack("<5H4BB", 200, 0, 0x7FFF, 400, 0, 0, 0, 0, 0, 1) + b"A")
    head = begin(5) + record(0x42, struct.pack("<H", 1252)) + font + styles
    head += record(0x85, struct.pack("<IHB", len(head) + 16, 0, 1) + b"S") + record(0xA)
    numbers = (
        record(0x203, struct.pack("<3Hd", at, 0, at, value)) for at, (value, _) in enumerate(formatted)
    )
    stream = (head + begin(0x10) + b"".join(numbers) + record(0xA)).ljust(4096, b"\0")
    end, free = -2, -1

    def entry(name, kind, child, start, size):
        text = (name + "\0").encode("utf-16-le")
        return struct.pack("<64sHBB3i36xiI4x", text, len(text), kind, 1, free, free, child, start, size)

    signature = bytes.fromhex("d0cf11e0a1b11ae1")
    header = struct.pack("<8s16x5H10x8i", signature, 62, 3, 0xFFFE, 9, 6, 1, 1, 0, 4096, end, 0, end, 0)
    header += struct.pack("<109i", 0, *[free] * 108)
    chain = struct.pack("<128i", -3, end, *range(3, 10), end, *[free] * 118)
    folder = (entry("Root Entry", 5, 1, end, 0) + entry("Book", 2, free, 2, 4096)).ljust(512, b"\0")
    path.write_bytes(header + chain + folder + stream)
    return path


def test_both_kinds_of_workbook_show_their_formats(tmp_path):
    formatted = [(value, code) for value, code, _ in SHOWN]
    new = workbook(tmp_path / "a.xlsx", [[each] for each in formatted])
    for path in (new, old_workbook(tmp_path / "a.xls", formatted)):
        assert read_grids(on_disk(path))[0].cells["0"].to_list() == [text for *_, text in SHOWN]


def test_a_formatted_workbook_is_judged_as_it_shows(tmp_path):
    percent = {"low": (0.7, "0%"), "high": (1.3, "0%")}
    rows = [row((1.1, "0.0"), (4, '"<"0.0')), row((1.1, "0.00"), 8), row("TEXT", ("6", '"<"@'))]
    rows += [
        surrogate((1.1, "0.0"), (0.98, "0%"), **percent),
        surrogate((1.1, "0.00"), (0.5, "0%"), **percent),
    ]

    def shade_far_cells(book, sheet):
        for line, column in ((3, 16383), (1_000_000, 900)):
            sheet.write_blank(line, column, None, book.add_format({"bg_color": "yellow"}))

    found = sedd.review(workbook(tmp_path / "edd.xlsx", cells(with_qc(*rows)), shade_far_cells))
    assert verdicts(found) == {"1.1": (4, "U"), "1.10": (8, "J-"), "TEXT": (6, "U")}


def test_one_long_text_in_many_cells_is_refused(tmp_path):
    path = workbook(tmp_path / "edd.xlsx", [["x" * 32_000] * 10] * 300)
    with pytest.raises(sedd.InputError, match="repeats a long text"):
        sedd.read(path)


@pytest.mark.parametrize(
    ("name", "encoding", "doubts"),
    [
        ("Скважина", "cp1251", 1),
        ("Białystok", "cp1250", 1),
        ("Café", "gbk", 1),
        ("井戸の水", "cp932", 1),
        ("Küçük Étang", "cp1252", 0),
    ],
)
def test_another_code_page_is_noticed(tmp_path, name, encoding, doubts):
    assert len(messages(review(tmp_path, [row(name, "8")], encoding=encoding), figure="encoding")) == doubts
