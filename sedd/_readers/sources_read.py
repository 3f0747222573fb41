"""Hands an input's files to the reader for their format."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import polars as pl

from sedd._errors import InputError
from sedd._model.deliverable import Deliverable, SourceFile
from sedd._model.frames import PROBLEMS
from sedd._readers.sources import Input
from sedd._readers.sources_names import is_document
from sedd._readers.sources_zip import head, is_archive, members, on_disk


@dataclass(frozen=True)
class ReadOptions:
    layout: Path | None = None
    date_order: Literal["mdy", "dmy"] | None = None
    schema: Path | None = None


def read_input(input: Input, options: ReadOptions | None = None) -> Deliverable:
    try:
        return _read(input, options or ReadOptions())
    except OSError as error:
        raise InputError(
            f"{error.filename or input.paths[0]}: cannot be read: {error.strerror or error}"
        ) from None


def _read(input: Input, options: ReadOptions) -> Deliverable:
    from sedd._readers.xml import looks_like_sedd, read_sedd

    sha256 = input.sha256()
    files = [on_disk(path) for path in input.paths]
    first = files[0]
    if not first.size:
        raise InputError(f"{first.name}: the file is empty")
    strays = [path.name for path in input.strays]
    if len(files) == 1 and is_archive(first):
        files = members(first)
        strays += [file.name for file in files if is_document(file.name)]
        files = [file for file in files if not is_document(file.name)]
    documents: list[SourceFile] = [file for file in files if looks_like_sedd(head(file))]
    if not documents:
        raise InputError(f"{first.name}: holds no SEDD document")
    strays += [file.name for file in files if file not in documents]
    deliverable = read_sedd(
        input.name, sha256, tuple(documents), date_order=options.date_order, schema=options.schema
    )
    rows = [
        ("warning", "stray_file", name, None, None, f"{name} was not read", None, False) for name in strays
    ]
    more = pl.DataFrame(rows, schema=PROBLEMS, orient="row")
    return replace(deliverable, problems=pl.concat([deliverable.problems, more]))
