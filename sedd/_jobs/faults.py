"""Tells a fault that will pass from one that lies in the input."""

import errno
import io
import zipfile
from pathlib import Path

from sedd._errors import InputError, SeddError
from sedd._readers import Input


def may_pass(error: SeddError, input: Input) -> bool:
    """Whether the fault lies elsewhere than in the input's content, as when its file is locked."""
    if not isinstance(error, InputError):
        return True
    cause = error.__context__
    while cause is not None and not isinstance(cause, OSError):
        cause = cause.__context__
    if cause is None or cause.errno is None:
        return False
    # Windows gives this for a network's faults. So does any system when a damaged zip leads outside its file.
    return cause.errno != errno.EINVAL or not any(map(_is_a_damaged_zip, input.paths))


def _is_a_damaged_zip(path: Path) -> bool:
    """Read whole first, so that no fault of the network can pass for damage."""
    try:
        with path.open("rb") as file:
            if file.read(2) != b"PK":
                return False
            content = b"PK" + file.read()
    except OSError:
        return False
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return not all(0 <= each.header_offset < len(content) for each in archive.infolist())
    except (zipfile.BadZipFile, NotImplementedError, OSError, ValueError, OverflowError):
        return True
