"""An XML file's characters, whatever its encoding and whatever its declaration says."""

import codecs
import re
import zlib
from collections.abc import Iterator
from dataclasses import dataclass

from sedd._errors import InputError
from sedd._model.deliverable import SourceFile

BLOCK_BYTES = 4 << 20
_DECLARATION = re.compile(r"(?P<blank>[ \t\r\n]*)(?P<declaration><\?xml[ \t\r\n][^<>]*\?>)")
_ENCODING = re.compile(r"""encoding\s*=\s*(["'])(?P<name>[^"']*)\1""")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_WIDE_START = {
    "utf-32-le": rb"[<\s]\0\0\0",
    "utf-32-be": rb"\0\0\0[<\s]",
    "utf-16-le": rb"[<\s]\0",
    "utf-16-be": rb"\0[<\s]",
}


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeDecodeError):
        raise error
    byte = error.object[error.start : error.start + 1]
    return byte.decode("cp1252", errors="ignore") or byte.decode("latin-1"), error.start + 1


# For a file that claims UTF-8 and is not, whether throughout or in one pasted value.
_MIXED = "windows-1252 wherever it is not utf-8"
codecs.register_error(_MIXED, _as_windows_1252)


@dataclass
class Text:
    """A document as characters. Offsets into it count the UTF-8 bytes of `blocks()`."""

    file: SourceFile
    encoding: str
    declaration: str
    declaration_is_late: bool
    checksum: int = 0  # of the bytes that `blocks()` last read to their end

    @property
    def declared_encoding(self) -> str | None:
        found = _ENCODING.search(self.declaration)
        return found["name"] if found else None

    @property
    def utf8_declaration(self) -> str:
        if _codec(self.declared_encoding) == "utf-8":
            return self.declaration
        return _ENCODING.sub('encoding="UTF-8"', self.declaration)

    @property
    def declaration_is_wrong(self) -> bool:
        declared = _codec(self.declared_encoding)
        if self.encoding.startswith(("utf-16", "utf-32")):
            return self.declared_encoding is not None and (declared or "")[:6] != self.encoding[:6]
        if self.encoding != "utf-8":
            return _widened(declared) != self.encoding
        # Plain ASCII is right under any one-byte encoding.
        return declared != "utf-8" and (
            not _reads_ascii(declared) or not all(block.isascii() for block in self.blocks())
        )

    def blocks(self) -> Iterator[str]:
        """The document without its byte-order mark and declaration. Every line keeps its number."""
        encoding, errors = ("utf-8", _MIXED) if self.encoding == _MIXED else (self.encoding, "strict")
        decoder = codecs.getincrementaldecoder(encoding)(errors)
        with self.file.open() as stream:
            checksum = zlib.crc32(block := stream.read(BLOCK_BYTES))
            first = decoder.decode(block).lstrip("\ufeff")
            if found := _DECLARATION.match(first):
                first = re.sub(r"[^\r\n]", "", found[0]) + first[found.end() :]
            yield first
            while block := stream.read(BLOCK_BYTES):
                checksum = zlib.crc32(block, checksum)
                yield decoder.decode(block)
        yield decoder.decode(b"", final=True)
        self.checksum = checksum


def readings(file: SourceFile) -> list[Text]:
    """The ways to read the file, likeliest first. A wrong one raises UnicodeError part-way."""
    with file.open() as stream:
        head = stream.read(4096)
    start = decode_head(head)
    if not start.strip() and len(head) < 4096:
        raise InputError(f"{file.name}: the file is empty.")
    found = _DECLARATION.match(start)
    declaration, is_late = (found["declaration"], bool(found["blank"])) if found else ("", False)
    if wide := _wide_encoding(head):
        encodings = [wide]
    else:
        # Text in another encoding is next to never valid UTF-8, so the bytes outrank the declaration.
        declared = _ENCODING.search(declaration)
        codec = _codec(declared["name"]) if declared else "utf-8"
        fallback = [_widened(codec)] if _reads_ascii(codec) else []
        encodings = list(dict.fromkeys(["utf-8", *fallback, _MIXED]))
    return [Text(file, encoding, declaration, is_late) for encoding in encodings]


def decode_head(head: bytes) -> str:
    return head.decode(_wide_encoding(head) or "utf-8", errors="replace").lstrip("\ufeff")


def _wide_encoding(head: bytes) -> str | None:
    marked = (encoding for mark, encoding in _MARKS if head.startswith(mark))
    unmarked = (encoding for encoding, start in _WIDE_START.items() if re.match(start, head))
    return next(marked, None) or next(unmarked, None)


def _codec(name: str | None) -> str | None:
    try:
        return codecs.lookup("utf-8" if name is None else name).name
    except (LookupError, ValueError):
        return None


def _widened(codec: str | None) -> str:
    # Windows programs write their own code page and call it Latin-1.
    return "cp1252" if codec == "iso8859-1" else str(codec)


def _reads_ascii(codec: str | None) -> bool:
    probe = rb"<a>+AGE- \u0041 ~{</a>"
    try:
        return codec not in (None, "idna") and probe.decode(str(codec)) == probe.decode("ascii")
    except (LookupError, ValueError):
        return False
