"""Reads one SEDD document into frames."""

from dataclasses import dataclass

import polars as pl

from sedd._errors import InputError
from sedd._model.deliverable import SourceFile
from sedd._readers.problems import Problems
from sedd._readers.xml.dates import DateOrder
from sedd._readers.xml.flatten import flatten
from sedd._readers.xml.outline import Outline, outline
from sedd._readers.xml.stages import stage_of
from sedd._readers.xml.syntax.decoding import Text, readings
from sedd._readers.xml.syntax.parse import parse_tokens
from sedd._readers.xml.syntax.split import split_tokens
from sedd._readers.xml.syntax.tokens import MAX_DEPTH, OPEN, Names, NotPlainError


@dataclass(frozen=True)
class Document:
    text: Text
    frames: dict[str, pl.DataFrame]  # nodes are numbered from 0, and there is no `file` column yet
    node_count: int
    spans: pl.DataFrame
    problems: Problems

    def element_lines(self) -> list[int]:
        """The line of every start tag, in order."""
        lines: list[int] = []
        for run in parse_tokens(self.text, Names(), Problems("")):
            lines += run.sequence["line"].filter(run.entries["kind"][run.sequence["entry"]] == OPEN).to_list()
        return lines


def read_document(file: SourceFile, date_order: DateOrder | None) -> Document:
    for text in readings(file):
        problems = Problems(file.name)
        try:
            tree = _outline(text, problems)
        except UnicodeError:
            continue
        _report_declaration(text, problems)
        frames, node_count = flatten(tree, date_order, problems)
        if "source_format" in frames["header"]:
            problems.forget("unknown_value")  # the codes of a flat EDD were judged by its layout
        frames["header"] = frames["header"].with_columns(stage=pl.lit(stage_of(frames, problems)))
        return Document(
            text, frames, node_count, tree.containers.select("node", "parent", "start", "end"), problems
        )
    raise InputError(
        f"{file.name}: the file starts as {text.encoding.upper()} text, but is damaged or cut short."
    )


def _outline(text: Text, problems: Problems) -> Outline:
    try:
        return outline(split_tokens(text, names := Names()), names)
    except NotPlainError:
        pass
    try:
        return outline(parse_tokens(text, names := Names(), problems), names)
    except NotPlainError:
        raise InputError(
            f"{text.file.name}: elements are nested {MAX_DEPTH} deep, which is past the limit."
        ) from None


def _report_declaration(text: Text, problems: Problems) -> None:
    if text.declaration_is_late:
        problems.add(
            "declaration", 1, None, "Blank space comes before the XML declaration; expected it first."
        )
    if text.declaration_is_wrong:
        said = text.declared_encoding or "UTF-8 by default"
        message = f"The declared encoding is {said}, but the file was read as {text.encoding}."
        problems.add("declaration", 1, None, message)
