"""Reads delimited text, whatever its encoding and delimiter."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import chain, islice

import polars as pl

from sedd._errors import InputError
from sedd._model.deliverable import SourceFile
from sedd._model.frames import slimmed
from sedd._readers.files.archives import head
from sedd._readers.flat.cells.code_pages import other_code_page
from sedd._readers.flat.cells.grid import Dialect, Grid, refuse_oversize

_PREVIEW = 1 << 16
_LARGE = 1 << 20
_CHUNK = 20_000
_BLOCK = 1 << 22  # characters
_END = "\x00"  # a last row of our own: if it does not come back alone, a quote was left open
_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_STRAY_BYTE = re.compile(r"[\udc80-\udcff]")


def decode(data: bytes) -> tuple[str, str]:
    """The text and its encoding. Bytes that are not UTF-8 are Windows-1252, even in a mixed file."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None:
        start = data[:400]
        even, odd = start[0::2].count(0), start[1::2].count(0)
        wide = max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 40
        encoding = ("utf-16-le" if odd > even else "utf-16-be") if wide else "utf-8"
    if not encoding.startswith("utf-8"):
        return data.decode(encoding, errors="replace"), encoding
    try:
        return data.decode(encoding), encoding
    except UnicodeDecodeError:
        text = _STRAY_BYTE.sub(_windows_1252, data.decode(encoding, errors="surrogateescape"))
        return text, "cp1252" if len(text) == len(data) else encoding


def _windows_1252(stray: re.Match[str]) -> str:
    return bytes([ord(stray[0]) - 0xDC00]).decode("cp1252", errors="replace")


def read_text(file: SourceFile, preview: bool) -> Grid:
    partial = preview and file.size > _PREVIEW
    text, encoding = decode(head(file, _PREVIEW if partial else file.size))
    start = text[:_PREVIEW]
    if start.startswith("%PDF") or len(_CONTROL.findall(start)) > max(2, len(start) / 50):
        raise InputError(f"{file.name}: is not SEDD XML, a table or a zip")
    text = text.replace("\x00", "").rstrip("\x1a")
    delimiter = _delimiter(start)
    newline = "\n" if "\n" in start and "\r\n" not in start else "\r\n"
    quote_all = f'"{delimiter}"' in start and delimiter * 2 not in start
    regular = _parse_regular(text, delimiter) if len(text) > _LARGE else None
    cells, lines, widths = regular or _parse(file.name, text, delimiter, partial)
    dialect = Dialect(encoding, delimiter, newline, quote_all)
    ends_mid_line = not partial and not text.endswith(("\n", "\r"))
    return Grid(file, cells, lines, None, dialect, widths, ends_mid_line, doubt=other_code_page(text))


def _delimiter(start: str) -> str:
    if stated := re.match(r'"?sep=([,;|\t])"?\s*[\r\n]', start, re.IGNORECASE):
        return stated[1]

    def regularity(delimiter: str) -> int:
        reader = csv.reader(io.StringIO(start, newline=""), delimiter=delimiter, skipinitialspace=True)
        widths = Counter(len(row) for row in islice(reader, 60))
        return max(((width - 1) * count for width, count in widths.items()), default=0)

    return max(",\t;|", key=regularity)


def _parse(name: str, text: str, delimiter: str, partial: bool) -> tuple[pl.DataFrame, pl.Series, pl.Series]:
    reader = csv.reader(
        chain(io.StringIO(text, newline=""), [_END]), delimiter=delimiter, skipinitialspace=True
    )
    chunks: list[pl.DataFrame] = []
    rows: list[list[str]] = []
    lines: list[int] = []
    widths: list[int] = []
    line, widest = 1, 1
    try:
        for row in reader:
            if row and row[-1].endswith(_END):
                if row != [_END] and not partial:
                    raise InputError(
                        f"{name}, line {line}: a quote is never closed. The file may be cut short"
                    )
                break
            if reader.line_num > line and any(cell.count(delimiter) >= max(widest - 1, 4) for cell in row):
                raise InputError(
                    f"{name}, line {line}: a stray quote swallows the rows up to line {reader.line_num}"
                )
            rows.append(row)
            lines.append(line)
            widths.append(len(row))
            line, widest = reader.line_num + 1, max(widest, len(row))
            if len(rows) == _CHUNK:
                refuse_oversize(name, len(lines), widest)
                chunks.append(_frame(rows, widest))
                rows = []
    except csv.Error as error:
        raise InputError(
            f"{name}, line {line}: a quote is never closed, or this is no table ({error})"
        ) from None
    refuse_oversize(name, len(lines), widest)
    cells = pl.concat([*chunks, _frame(rows, widest)], how="diagonal")
    return cells, pl.Series("line", lines, pl.UInt32), pl.Series("width", widths, pl.UInt32)


def _parse_regular(text: str, delimiter: str) -> tuple[pl.DataFrame, pl.Series, pl.Series] | None:
    """Several times faster, for a file whose every line is one well-quoted row of the same width."""
    width = len(
        next(csv.reader([re.split("[\r\n]", text[:_PREVIEW], maxsplit=1)[0]], delimiter=delimiter), [])
    )
    if not 1 < width <= 200:
        return None
    cell = f'(?:"(?:[^"\r\n]|"")*"|[^"\r\n{delimiter}]*)'
    rows = f"^(?:{cell}(?:[{delimiter}]{cell}){{{width - 1}}}\r?\n)*$"
    schema = {str(index): pl.String for index in range(width)}

    def parsed(span: slice) -> pl.DataFrame:
        block = text[span].rstrip("\r\n") + "\n" if span.stop is None else text[span]
        whole = pl.Series([block]).str
        if block.startswith("\ufeff") or not whole.contains(rows).item():  # polars would drop the mark
            return pl.DataFrame()
        part = pl.read_csv(block.encode(), has_header=False, separator=delimiter, schema=schema)
        if not whole.contains('""', literal=True).item():
            return part
        return part.select(pl.when(pl.col(name) != "").then(name) for name in schema)

    with ThreadPoolExecutor(2) as threads:
        parts = list(threads.map(parsed, _blocks(text)))
    if any(part.is_empty() for part in parts):
        return None
    cells = pl.concat(parts)
    parts.clear()
    cells = slimmed(cells).rechunk()  # in one piece, as every later step wants it
    numbers = pl.int_range(1, cells.height + 1, dtype=pl.UInt32, eager=True).alias("line")
    return cells, numbers, pl.repeat(width, cells.height, dtype=pl.UInt32, eager=True).alias("width")


def _blocks(text: str) -> Iterator[slice]:
    """Whole lines."""
    start = 0
    while 0 < (end := text.find("\n", start + _BLOCK)) < len(text) - _BLOCK:
        yield slice(start, end + 1)
        start = end + 1
    yield slice(start, None)


def _frame(rows: list[list[str]], width: int) -> pl.DataFrame:
    """Python's lists cross to polars far faster as one string a row."""
    joined = pl.Series("row", [_END.join(row) for row in rows], pl.String)
    cells = joined.str.split_exact(_END, width - 1).struct.unnest()
    cells.columns = [str(index) for index in range(width)]
    return cells.select(pl.when(pl.col(name) != "").then(pl.col(name)) for name in cells.columns)
