"""The lists of compounds that fractions name: natives, the standards that each is measured against, and their ions."""

import tomllib
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

import polars as pl

from ..fractions import fractions
from ..schema import Association, StandardKind

KINDS = ("native", "labeled", "cleanup", "internal", "total")
Rows = dict[str, dict[str, Any]]


@dataclass(frozen=True, kw_only=True)
class CompoundList:
    """One file of this folder. docs/isotope-dilution.md explains the keys."""

    native: Rows = field(default_factory=dict)
    labeled: Rows = field(default_factory=dict)
    cleanup: Rows = field(default_factory=dict)
    internal: Rows = field(default_factory=dict)
    total: Rows = field(default_factory=dict)
    ions: Rows = field(default_factory=dict)
    short_lists: dict[str, list[str]] = field(default_factory=dict)
    matrices: dict[str, str] = field(default_factory=dict)
    words: dict[str, str] = field(default_factory=dict)
    confirmation: dict[str, Any] = field(default_factory=dict)
    unnamed: Rows = field(default_factory=dict)

    def rows(self) -> list[tuple[str, str, dict[str, Any]]]:
        """Each compound's kind, name and entry."""
        return [(kind, name, row) for kind in KINDS for name, row in getattr(self, kind).items()]


@cache
def _read(name: str) -> dict[str, Any]:
    """What it `includes` comes first. Its own entries change those key by key."""
    own = tomllib.loads(Path(__file__).with_name(f"{name}.toml").read_text(encoding="utf-8"))
    merged: dict[str, Any] = {}
    for table in (*map(_read, own.pop("includes", ())), own):
        merged = _overlaid(merged, table)
    return merged


def _overlaid(base: dict[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    return base | {
        key: _overlaid(base.get(key, {}), value) if isinstance(value, dict) else value
        for key, value in own.items()
    }


@cache
def compound_lists() -> dict[str, CompoundList]:
    """By the name of the fraction."""
    return {name: CompoundList(**_read(own.compounds)) for name, own in fractions().items() if own.compounds}


def has_list() -> pl.Expr:
    """Whether a row's `fraction` names a list."""
    return pl.col("fraction").is_in([name for name, own in fractions().items() if own.compounds])


def word(name: str, otherwise: str) -> pl.Expr:
    """What the list of a row's `fraction` has a message call something, such as its table of ions."""
    words = {fraction: own.words.get(name, otherwise) for fraction, own in compound_lists().items()}
    return pl.col("fraction").replace_strict(words, default=otherwise, return_dtype=pl.String)


def listed_associations(fraction: str, kind: StandardKind) -> list[Association]:
    """What a fraction's list measures each compound against: that is its internal standard."""
    if kind != "internal_standard" or not fractions()[fraction].compounds:
        return []
    return [
        Association(kind=kind, standards=tuple(row["against"]), targets=(name,))
        for _, name, row in compound_lists()[fraction].rows()
        if "against" in row
    ]
