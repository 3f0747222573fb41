"""Hands an input's files to the reader for their format, and reports those that are not read."""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import polars as pl

from sedd import _progress
from sedd._errors import InputError
from sedd._model.deliverable import Deliverable, SourceFile
from sedd._readers.consistency.checks import with_consistency_problems
from sedd._readers.files.archives import head, is_archive, members, on_disk
from sedd._readers.files.names import is_document
from sedd._readers.flat.problems import Problems
from sedd._readers.sources.inputs import Input
from sedd._readers.xml import looks_like_sedd, read_sedd


@dataclass(frozen=True)
class ReadOptions:
    layout: Path | None = None
    date_order: Literal["mdy", "dmy"] | None = None
    schema: Path | None = None


def read_input(input: Input, options: ReadOptions | None = None) -> Deliverable:
    _progress.at("reading")
    try:
        return with_consistency_problems(_read(input, options or ReadOptions()))
    except OSError as error:
        raise InputError(
            f"{error.filename or input.paths[0]}: cannot be read: {error.strerror or error}"
        ) from None


def _read(input: Input, options: ReadOptions) -> Deliverable:
    files = [on_disk(path) for path in input.paths]
    sha256 = input.sha256()
    problems = Problems()
    for path in input.strays:
        _stray(path.name, problems)
    if len(files) > 1 or not is_archive(files[0]):
        return _read_files(input.name, sha256, files, options, problems)
    archive, files = files[0], members(files[0])
    for file in files:
        if is_document(file.name):
            _stray(file.name, problems)
    if not (files := [file for file in files if not is_document(file.name)]):
        raise InputError(f"{archive.name}: the zip holds no SEDD XML and no table")
    try:
        return _read_files(input.name, sha256, files, options, problems)
    except InputError as error:
        if not str(error).startswith(archive.name):
            error.args = (f"{archive.name}: {error}",)
        raise


def _read_files(
    name: str, sha256: str, files: list[SourceFile], options: ReadOptions, problems: Problems
) -> Deliverable:
    documents = [file for file in files if looks_like_sedd(head(file))]
    if not documents:
        from sedd._readers.flat.edd import read_flat
        from sedd._readers.flat.survey import find_edds

        edds = find_edds(files, options.layout, problems)
        return read_flat(name, sha256, edds, options.date_order, problems)
    # A flat EDD beside SEDD is nearly always the same results again, and reading both would double them.
    for file in (each for each in files if each not in documents):
        if re.search(r"\.(txt|csv|tsv|xls[xm]?|xml|zip)$", file.name, re.IGNORECASE):
            message = f"{file.name} is not SEDD and was not read. If it is a deliverable too, review it apart"
            problems.add("warning", "stray_file", message, file.name, left_out=True)
        else:
            _stray(file.name, problems)
    deliverable = read_sedd(name, sha256, documents, date_order=options.date_order, schema=options.schema)
    return replace(deliverable, problems=pl.concat([deliverable.problems, problems.frame()]))


def _stray(name: str, problems: Problems) -> None:
    problems.add("warning", "stray_file", f"{name} is no part of the deliverable and was not read", name)
