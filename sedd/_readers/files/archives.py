"""Opens files, and the members of zips, as streams. Nothing is ever unpacked to disk."""

import io
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import IO, cast

from sedd._errors import InputError
from sedd._model.deliverable import SourceFile
from sedd._readers.files.names import is_clutter

MB = 1 << 20
MAX_BYTES = 4096 * MB  # of one file, and of all that a zip unpacks to
MAX_MEMBERS = 10_000
MAX_DEPTH = 3
MAX_INNER_ZIPS = 512 * MB  # a zip inside a zip is held in memory
MAX_RATIO = 500  # real deliverables pack to between a fifth and a hundredth
_LOCAL_HEADER = struct.Struct("<4s22xHH")
_RATIO_FROM = 20 * MB

ZIP_ERRORS = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    NotImplementedError,
    OSError,
    ValueError,
    OverflowError,
)


def on_disk(path: Path) -> SourceFile:
    if not path.exists():
        raise InputError(f"{path}: there is no such file or folder")
    if not path.is_file():
        raise InputError(f"{path}: cannot be read: it is not an ordinary file, or not open to you")
    size = path.stat().st_size
    if size > MAX_BYTES:
        raise InputError(f"{path}: is {size // MB:,} MB, over the limit of {MAX_BYTES // MB:,} MB")
    name = path.name.encode(errors="replace").decode()
    return SourceFile(name, size, partial(_open_path, path.absolute()))


def head(file: SourceFile, size: int = 65536) -> bytes:
    with file.open() as stream:
        return stream.read(size)


def is_archive(file: SourceFile) -> bool:
    """A zip, other than an office document (which is a zip too)."""
    start = head(file, 4)
    if start not in (b"PK\x03\x04", b"PK\x05\x06"):
        return False
    if file.name.lower().endswith((".xlsx", ".xlsm", ".xlsb", ".ods", ".docx", ".pptx", ".odt")):
        return False
    with _archive(file) as archive:
        return not {"[Content_Types].xml", "mimetype"} & set(archive.namelist())


def members(file: SourceFile) -> list[SourceFile]:
    """Every file in a zip, and in the zips inside it, sorted by name."""
    found: list[SourceFile] = []
    pending = [(file, "", 1)]
    count = unpacked = held = 0
    while pending:
        current, prefix, depth = pending.pop()
        if depth > MAX_DEPTH:
            raise InputError(f"{file.name}: zips are nested more than {MAX_DEPTH} deep at {current.name}")
        with _archive(current) as archive:
            entries = archive.infolist()
        count += len(entries)
        unpacked += sum(entry.file_size for entry in entries)
        if count > MAX_MEMBERS:
            raise InputError(f"{file.name}: holds more than the limit of {MAX_MEMBERS:,} files")
        refuse_endless(file.name, file.size, unpacked, MAX_BYTES)
        for entry in entries:
            parts = [
                part for part in entry.filename.replace("\\", "/").split("/") if part not in ("", ".", "..")
            ]
            if entry.filename.endswith(("/", "\\")) or not parts or any(map(is_clutter, parts)):
                continue
            member = _member(current, entry, prefix + "/".join(parts))
            if member.name.lower().endswith(".zip") and head(member, 2) == b"PK":
                held += member.size
                if held > MAX_INNER_ZIPS:
                    raise InputError(
                        f"{file.name}: the zips inside it are over {MAX_INNER_ZIPS // MB} MB. Unpack it"
                    )
                in_memory = SourceFile(
                    member.name, member.size, partial(io.BytesIO, head(member, member.size))
                )
                pending.append((in_memory, member.name + "/", depth + 1))
            else:
                found.append(member)
    return _named_apart(sorted(found, key=lambda each: each.name))


def refuse_endless(name: str, packed: int, unpacked: int, limit: int) -> None:
    """Sizes come from the zip's directory, and no member is read past its stated size."""
    if unpacked > limit:
        raise InputError(f"{name}: unpacks to {unpacked // MB:,} MB, over the limit of {limit // MB:,} MB")
    if unpacked > _RATIO_FROM and unpacked > packed * MAX_RATIO:
        raise InputError(
            f"{name}: unpacks to more than {MAX_RATIO} times its size, which no deliverable does"
        )


def _named_apart(files: list[SourceFile]) -> list[SourceFile]:
    """A zip can hold two files of one name, and a row is traced to its file by name."""
    taken: set[str] = set()
    apart = []
    for file in files:
        name, copy = file.name, 1
        while name in taken:
            copy += 1
            name = f"({copy})/{file.name}"
        taken.add(name)
        apart.append(SourceFile(name, file.size, file.open))
    return apart


def _member(archive: SourceFile, entry: zipfile.ZipInfo, name: str) -> SourceFile:
    if entry.flag_bits & 1:
        raise InputError(f"{archive.name}: {name} is protected by a password. Unpack the zip first")
    # zipfile cannot bound what one block of bzip2 or LZMA unpacks to.
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError(
            f"{archive.name}: {name} is packed by a method other than Deflate. Unpack the zip first"
        )
    return SourceFile(name, entry.file_size, partial(_open_member, archive, entry))


def _open_path(path: Path) -> IO[bytes]:
    return path.open("rb")


@contextmanager
def _archive(file: SourceFile) -> Iterator[zipfile.ZipFile]:
    with file.open() as stream:
        try:
            archive = zipfile.ZipFile(stream)
        except ZIP_ERRORS as error:
            raise InputError(f"{file.name}: the zip is cut short or damaged ({error})") from None
        with archive:
            yield archive


@contextmanager
def _open_member(file: SourceFile, entry: zipfile.ZipInfo) -> Iterator[IO[bytes]]:
    """Goes straight to the member: ZipFile would read the whole directory again for each one."""
    damaged = f"{file.name}: {entry.filename} is damaged inside the zip"
    with file.open() as stream:
        try:
            stream.seek(entry.header_offset)
            signature, name_size, extra_size = _LOCAL_HEADER.unpack(stream.read(_LOCAL_HEADER.size))
            stream.seek(name_size + extra_size, io.SEEK_CUR)
        except (struct.error, *ZIP_ERRORS):
            raise InputError(damaged) from None
        if signature != b"PK\x03\x04":
            raise InputError(damaged)
        try:
            with zipfile.ZipExtFile(stream, "r", entry) as member:
                yield cast(IO[bytes], member)
        except (zipfile.BadZipFile, zlib.error, EOFError) as error:
            raise InputError(f"{damaged} ({str(error) or 'it ends early'})") from None
