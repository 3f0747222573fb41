"""Rewrites the cells of an .xlsx that the library would not read as they show, and refuses one too large to read."""

import io
import re
import zipfile
from collections import Counter
from collections.abc import Iterator
from html import escape

from lxml import etree

from sedd._readers.files.archives import MB, refuse_endless
from sedd._readers.flat.cells.grid import (
    LONG_TEXT,
    MAX_COLUMNS,
    MAX_SHEET_CELLS,
    MAX_TABLE_BYTES,
    refuse_long_texts,
    refuse_oversize,
)
from sedd._readers.flat.cells.number_formats import BUILT_IN, changes_numbers, shown, text_around

# A pattern that starts with a letter is searched for sooner than one that starts with any space.
_COLUMN = re.compile(rb"""r=(?<=\sr=)["']([A-Za-z]+)[0-9]+["']""")
_ROW = re.compile(rb"""r=(?<=\sr=)["'][A-Za-z]*([0-9]{5,12})["']""")
_EMPTY_CELL = re.compile(rb"<(?:\w+:)?c\s[^<>]*(?:/>|></(?:\w+:)?c>)")
_EMPTY_ROW = re.compile(rb"<(?:\w+:)?row\s[^<>]*(?:/>|>\s*</(?:\w+:)?row>)")
_ERROR_TYPE = re.compile(rb"""(<(?:\w+:)?c\s[^<>]*?\bt=["'])e(?=["'])""")
# A program that is no spreadsheet writes a formula without its value.
_UNCALCULATED = re.compile(
    rb"""<c (r="\w+")(?: s="\d+")?(?: t="n")?><f\b[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>"""
)
_MAY_HIDE = (b't="e"', b"t='e'", b"</f>")
_TYPE = re.compile(rb"""\st=["'](\w+)["']""")
_VALUE = rb"\s*(?:<(?:\w+:)?f\b[^<]*(?:</(?:\w+:)?f>)?\s*)?<(?:\w+:)?v(?:\s[^<>]*)?>([^<]*)"
_SHARED = re.compile(rb"""\st=["']s["'][^<>]*>""" + _VALUE)


def as_shown(name: str, data: bytes) -> bytes:
    """The library reads #DIV/0! as an empty cell, and 98% as 0.98."""
    changed = {}
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        _refuse_oversize(name, len(data), archive)
        formats = _formats(archive)
        wants_text = any(text_around(code) != ("", "") for code in formats.values())
        texts = _shared_texts(archive, longer_than=0 if wants_text else LONG_TEXT)
        long_text = 0
        for sheet in (each for each in archive.namelist() if "worksheets" in each):
            text = part = archive.read(sheet)
            if texts:
                uses = Counter(_SHARED.findall(part))
                sizes = ((len(texts.get(int(at), "")), count) for at, count in uses.items() if at.strip())
                long_text += sum(size * count for size, count in sizes if size > LONG_TEXT)
                refuse_long_texts(name, long_text)
            if any(sign in part for sign in _MAY_HIDE):
                text = _ERROR_TYPE.sub(rb"\1str", part)
                text = _UNCALCULATED.sub(rb'<c \1 t="str"><v>#UNCALCULATED!</v></c>', text)
            if formats:
                text = _formatted(text, formats, texts)
            if text != part:
                changed[sheet] = text
        if not changed:
            return data
        with zipfile.ZipFile(copy := io.BytesIO(), "w") as rewritten:
            for entry in dict.fromkeys(archive.namelist()):
                rewritten.writestr(entry, changed.get(entry) or archive.read(entry))
    return copy.getvalue()


def _elements(archive: zipfile.ZipFile, part: str, *tags: str) -> Iterator[etree._Element]:
    for name in (each for each in archive.namelist() if each.lower().endswith(part)):
        with archive.open(name) as stream:
            wanted = [f"{{*}}{tag}" for tag in tags]
            for _, element in etree.iterparse(
                stream, tag=wanted, resolve_entities=False, recover=True, huge_tree=True
            ):
                yield element
                element.clear()


def _formats(archive: zipfile.ZipFile) -> dict[bytes, str]:
    """The number format of each style that changes what a cell shows."""
    codes = {str(number): code for number, code in BUILT_IN.items()}
    styles = []
    for group in _elements(archive, "xl/styles.xml", "numFmts", "cellXfs"):
        codes |= {
            each.get("numFmtId", ""): each.get("formatCode", "") for each in group.iterfind("{*}numFmt")
        }
        styles += [each.get("numFmtId", "") for each in group.iterfind("{*}xf")]
    formats = {str(style).encode(): codes.get(number, "") for style, number in enumerate(styles)}
    return {style: code for style, code in formats.items() if changes_numbers(code)}


def _shared_texts(archive: zipfile.ZipFile, longer_than: int) -> dict[int, str]:
    entries = _elements(archive, "sharedstrings.xml", "si")
    texts = ("".join(each.text or "" for each in entry.iter("{*}t")) for entry in entries)
    return {at: text for at, text in enumerate(texts) if len(text) > longer_than}


def _formatted(sheet: bytes, formats: dict[bytes, str], texts: dict[int, str]) -> bytes:
    def show(cell: re.Match[bytes]) -> bytes:
        tag, code, value = cell[1], formats.get(cell[2]), cell[3]
        kind = typed[1] if (typed := _TYPE.search(tag)) else b"n"
        if code is None or not value.strip():
            return cell[0]
        if kind == b"n":
            text = shown(float(value), code)
        elif kind == b"s" and int(value) in texts and any(around := text_around(code)):
            text = texts[int(value)].join(around)
        else:
            return cell[0]
        between = cell[0][len(tag) : cell.start(3) - cell.start()]
        return _TYPE.sub(b"", tag) + b' t="str"' + between + escape(text, quote=False).encode()

    styles = b"|".join(formats) if len(formats) < 50 else rb"\d+"
    start = rb"""(<(?:\w+:)?c(?=\s)[^<>]*?\ss=["'](%b)["'][^<>/]*)>""" % styles
    return re.sub(start + _VALUE, show, sheet)


def _refuse_oversize(name: str, size: int, archive: zipfile.ZipFile) -> None:
    """The library sets memory aside for every cell up to the farthest one that holds anything."""
    entries = archive.infolist()
    refuse_endless(name, size, sum(entry.file_size for entry in entries), 2 * MAX_TABLE_BYTES)
    for entry in entries:
        if entry.flag_bits & 1 or entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise zipfile.BadZipFile
        rows, columns = _extent(archive, entry, filled_only=False)
        if "worksheets" in entry.filename and (columns > MAX_COLUMNS or rows * columns > MAX_SHEET_CELLS):
            refuse_oversize(name, *_extent(archive, entry, filled_only=True), MAX_SHEET_CELLS)


def _extent(archive: zipfile.ZipFile, entry: zipfile.ZipInfo, filled_only: bool) -> tuple[int, int]:
    rows, columns, held = 10_000, 0, b""
    with archive.open(entry) as part:
        while block := held + (more := part.read(4 * MB)):
            # A row is judged whole, so the last one waits for its end.
            last_row = max(block.rfind(b"<row"), block.rfind(b":row ") - 8)
            cut = (
                len(block)
                if not more
                else last_row
                if last_row > 0
                else max(block.rfind(b"<"), len(block) - MB)
            )
            block, held = block[:cut], block[cut:]
            if filled_only:
                block = _EMPTY_ROW.sub(b"", _EMPTY_CELL.sub(b"", block))
            rows = max(rows, *map(int, set(_ROW.findall(block))), 0)
            columns = max(columns, *map(_column_number, set(_COLUMN.findall(block))), 0)
    return rows, columns


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters[:8].upper())))
