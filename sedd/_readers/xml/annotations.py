"""Reads back what a review wrote into Comment elements, which is no part of the laboratory's comment."""

import json

import polars as pl

from sedd._readers.xml.syntax.tokens import trimmed
from sedd._readers.xml.values import as_number
from sedd.schemas.vocabulary import Node

# Each is followed by a JSON object that holds no "]", and then by "]".
VALIDATION_MARK = "[sedd-review: "
SOURCE_MARK = "[sedd-source: "
_ANY = r"\s*\[sedd-(?:review|source): \{[^\]]*\}\]"
_SOURCE = r"\[sedd-source: (\{[^\]]*\})\]"


def lift_annotations(node: Node, frame: pl.DataFrame) -> pl.DataFrame:
    """Drops an earlier review's verdicts, and puts a flat EDD's extensions and spellings back in place."""
    if "comment" not in frame or not frame["comment"].str.contains("[sedd-", literal=True).any():
        return frame
    written = frame["comment"].str.extract(_SOURCE)
    fields = {text: _fields(text) for text in written.drop_nulls().unique()}
    for element in node.elements.values():
        values = {text: each[element.name] for text, each in fields.items() if element.name in each}
        if not values:
            continue
        text = written.replace_strict(values, default=None, return_dtype=pl.String)
        if element.extension:
            value = as_number(text) if element.kind == "number" else text
            frame = frame.with_columns(value.alias(element.column))
        if element.kind != "text":
            spelling = f"{element.column}_text"
            frame = frame.with_columns(
                (text.fill_null(frame[spelling]) if spelling in frame else text).alias(spelling)
            )
    return frame.with_columns(trimmed(pl.col("comment").str.replace_all(_ANY, "")))


def _fields(text: str) -> dict[str, str]:
    try:
        fields = json.loads(text)
    except (ValueError, RecursionError):
        return {}
    return {name: value for name, value in fields.items() if isinstance(value, str) and value.isprintable()}
