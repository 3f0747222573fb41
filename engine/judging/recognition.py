"""How the record knows a sample and a decided result again, in a later review or in a resubmission.

Users' records hold the marks and the bodies that are made here, so their form is fixed.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

import polars as pl

from ..association.samples.records import samples
from ..context import Context
from .decisions.keys import stated_sdg
from .decisions.matching import Row, plain_id, plain_method
from .record import DECISION, Entry, Scope, digest

SAMPLE = ("sdg", "sample_id", "lab_sample_id", "collected", "method")
RESULT = (*SAMPLE, "analyte_id", "analyte_name", "phase")
READING = ("value_text", "lab_detected", "ql_text", "units")


def as_text(context: Context, results: pl.DataFrame) -> pl.DataFrame:
    """Results as the record names them. `sdg` is empty where the file states none."""
    return results.with_columns(
        stated_sdg(context), pl.col("collected").dt.to_string("%Y-%m-%d %H:%M:%S")
    ).with_columns(pl.col(RESULT).fill_null(""))


def contents(named: pl.DataFrame) -> dict[tuple[str, ...], str]:
    """A digest of each sample's times and values, which a new name leaves as it is. Empty if two samples share it."""
    parts = pl.col("collected", "analyzed", "analyte_id", "value_text").cast(pl.String).fill_null("")
    joined = named.group_by(SAMPLE).agg(text=pl.concat_str(parts, separator=" ").sort().str.join("|"))
    found = {row[:-1]: digest(row[-1], plain_method(row[-2])) for row in joined.sort(SAMPLE).rows()}
    times = Counter(found.values())
    return {sample: name if times[name] == 1 and sample[3] else "" for sample, name in found.items()}


def marks(sample: Row) -> Iterator[str]:
    """A sample is known by its own name or the laboratory's, with its SDG or its day."""
    for name in ("sample_id", "lab_sample_id"):
        for place in (plain_id(sample["sdg"]), sample["collected"][:10]):
            if sample[name] and place:
                yield digest(name, plain_id(sample[name]), place, plain_method(sample["method"]))[:12]
    if sample.get("content"):
        yield sample["content"][:12]


def scope_of(named: Iterable[Row], laboratories: Iterable[str | None]) -> Scope:
    rows = list(named)
    return Scope(
        frozenset(plain_id(row["sdg"]) for row in rows if row["sdg"]),
        frozenset("".join(filter(str.isalnum, name.casefold())) for name in laboratories if name),
        frozenset(mark for row in rows for mark in marks(row)),
    )


def laboratories_of(context: Context) -> list[str | None]:
    return [*context.deliverable.header["lab_id"], *samples(context)["laboratory"].unique()]


def carried_over(sha256: str, name: str, row: dict[str, Any]) -> Entry:
    """The entry for a decided result that was stored before there was a record. `row` has results.csv's columns.

    Only the outcome was stored, so a decision on a finding is carried over as one on each of its results.
    """
    text = {column: "" if value is None else str(value) for column, value in row.items()}
    qualifier, value = text["qualifier"], text["result"]
    is_usual = value == text["lab_result"] and not qualifier.startswith("U")
    was_absent = text["auto_qualifier"].startswith("U") and not qualifier.startswith(("U", "R"))
    is_rejected_limit = qualifier.startswith("R") and value == text["quantitation_limit"]
    subject = {
        "sdg": "" if text["sdg"] == name else text["sdg"],
        "collected": text["collected_date"].replace("T", " ")[:19],
        "phase": text["total_or_dissolved"],
        **{
            each: text[each]
            for each in ("sample_id", "lab_sample_id", "method", "analyte_id", "analyte_name")
        },
    }
    body = {
        "qualifier": qualifier or "none",
        "result": "" if (is_usual and not was_absent) or is_rejected_limit else value,
        "subject": subject,
        "reading": [text["lab_result"], None, text["quantitation_limit"], text["units"]],
        "auto_qualifier": text["auto_qualifier"],
        "reported_from": text["analysis_id"],
    }
    who, why = text["reviewer"], text["decision_reason"]
    # The same from a folder as from a database.
    key = digest(
        sha256,
        text["sample_id"],
        text["method"],
        text["analyte_id"],
        text["location"].split(":")[-1],
        qualifier,
        value,
    )
    return Entry(
        DECISION, who, why, sha256, body, scope_of([subject], []), change=digest(sha256, who, why), id=key
    )
