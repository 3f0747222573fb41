"""What each folder of actions/ declares of its fraction: its technique, its traits and its checks."""

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import polars as pl

ACTIONS = Path(__file__).parents[1] / "actions"
GENERAL = "general"  # the fraction of a method that is not known
GC_MS, GC_ECD, ISOTOPE_DILUTION, OTHER = "GC/MS", "GC/ECD", "isotope dilution", "other"


@dataclass(frozen=True)
class Fraction:
    order: int
    technique: str
    traits: list[str]
    checks: list[str]
    tune: str | None = None
    guideline: str = "the guideline"  # as a message calls it
    compounds: str | None = None  # for isotope dilution, its file in compounds/


@cache
def vocabulary() -> dict[str, Any]:
    return tomllib.loads((ACTIONS / "vocabulary.toml").read_text(encoding="utf-8"))


@cache
def fractions() -> dict[str, Fraction]:
    """By name, in the guideline's order."""
    found = {}
    for path in ACTIONS.glob("*/fraction.toml"):
        own = found[path.parent.name] = Fraction(**tomllib.loads(path.read_text(encoding="utf-8")))
        _known(path, techniques=[own.technique], traits=own.traits, checks=own.checks)
        if own.technique == ISOTOPE_DILUTION and not own.compounds:
            raise ValueError(f"{path}: isotope dilution needs `compounds`, the name of its list")
    return dict(sorted(found.items(), key=lambda item: (item[1].order, item[0])))


def _known(place: object, **words: list[str]) -> None:
    for kind, used in words.items():
        if unknown := [word for word in used if word not in vocabulary()[kind]]:
            raise ValueError(f"{place}: {unknown[0]!r} is not among the {kind} of vocabulary.toml")


def having(trait: str) -> list[str]:
    _known("a check", traits=[trait])
    return [name for name, own in fractions().items() if trait in own.traits]


def using(*techniques: str) -> list[str]:
    return [name for name, own in fractions().items() if own.technique in techniques]


def taking(check: str) -> list[str]:
    _known("a check", checks=[check])
    return [name for name, own in fractions().items() if check in own.checks]


@cache
def has(trait: str) -> pl.Expr:
    """Whether a row's `fraction` has this trait."""
    return pl.col("fraction").is_in(having(trait))


@cache
def uses(*techniques: str) -> pl.Expr:
    """Whether a row's `fraction` is measured by one of these techniques."""
    return pl.col("fraction").is_in(using(*techniques))


@cache
def takes(check: str) -> pl.Expr:
    """Whether a row's `fraction` takes this check."""
    return pl.col("fraction").is_in(taking(check))


def guideline() -> pl.Expr:
    """What a message calls the guideline of a row's `fraction`."""
    names = {name: own.guideline for name, own in fractions().items()}
    return pl.col("fraction").replace_strict(names, default=None, return_dtype=pl.String)
