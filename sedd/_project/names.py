"""The checks, figures, tags, matrices and kinds of QC that a project file may name."""

import re
import tomllib
from functools import cache
from importlib.resources import files
from typing import Any

import polars as pl

from sedd._project.entry import Entry
from sedd.engine.association.samples.roles import matrix_class
from sedd.engine.criteria.method_files import shipped, shipped_names
from sedd.engine.criteria.project import SOLID_KINDS, matrix_kinds
from sedd.engine.criteria.rules import FRACTIONS, guideline_limits

_MATRICES = ("water", "groundwater", "soil", "sediment", "sludge", "waste", "wipe", "tissue", "air")
LEVELS = ("trace", "low", "medium", "high")


@cache
def vocabulary() -> dict[str, Any]:
    return tomllib.loads(files("sedd.engine.criteria").joinpath("figures.toml").read_text(encoding="utf-8"))


def keyword(text: str) -> str:
    """A name as the engine writes it, however it is capitalised and spaced."""
    return re.sub(r"[\s-]+", "_", text.strip().casefold())


def check_and_figure(entry: Entry, check: str, figure: str) -> tuple[str, str]:
    check, figure, usual = keyword(check), keyword(figure), vocabulary()["check"]
    if figure not in usual.get(check, {}).get("figures", ()):
        entry.one_of(check, _every_name(), "check", "check")
        entry.one_of(figure, _every_name()[check]["figures"], f"{check} figure", "figure")
    return check, figure


def tags(entry: Entry, check: str, *keys: str) -> tuple[str, ...]:
    usual = vocabulary()["check"].get(check, {}).get("when", ())
    words = tuple(keyword(word) for word in entry.texts(*keys))
    for word in words:
        if _numbered(word) not in usual:
            entry.one_of(_numbered(word), _every_name()[check]["when"], f"{check} condition", keys[0])
    return words


def _numbered(tag: str) -> str:
    return re.sub(r"\d+$", "#", tag)


@cache
def _every_name() -> dict[str, dict[str, dict[str, None]]]:
    """The usual names, and those of any shipped limit. It reads every file, so it is a last resort."""
    found = {
        check: {kind: dict.fromkeys(own.get(kind, ())) for kind in ("figures", "when")}
        for check, own in vocabulary()["check"].items()
    }
    tables = [*(shipped(name).limits for name in shipped_names()), *map(guideline_limits, FRACTIONS)]
    for limit in (limit for table in tables for limit in table):
        own = found.setdefault(limit.check, {"figures": {}, "when": {}})
        own["figures"][limit.figure] = None
        own["when"] |= dict.fromkeys(map(_numbered, limit.when))
    return found


def listed(entry: Entry, key: str, kind: str) -> tuple[str, ...]:
    """The entry's list of kinds of QC, or of options. It may be empty."""
    words = () if entry.table.get(key) == [] else entry.texts(key)
    what = "option" if kind == "options" else "kind of QC"
    return tuple(entry.one_of(keyword(word), vocabulary()[kind], what, key) for word in words)


def level(entry: Entry) -> str | None:
    word = entry.text("level")
    return word and entry.one_of(word.casefold(), LEVELS, "level", "level")


def matrices(entry: Entry) -> tuple[tuple[str, ...], frozenset[str]]:
    """The classes of matrix that are named, and the narrower kinds. "Soil" and "water" mean a whole class."""
    classes: dict[str, list[frozenset[str]]] = {}
    for word in entry.texts("matrix"):
        found = _class_of(word) or entry.one_of(word, _MATRICES, "matrix", "matrix")
        kinds = matrix_kinds(word)
        kinds = kinds & SOLID_KINDS if found == "soil" else kinds - SOLID_KINDS
        classes.setdefault(found, []).append(frozenset() if "soil" in kinds else kinds)
    narrow = [kind for named in classes.values() if all(named) for kinds in named for kind in kinds]
    return tuple(classes), frozenset(narrow)


@cache
def _class_of(word: str) -> str | None:
    found: str | None = pl.DataFrame({"matrix_id": word, "matrix_medium": word}).select(matrix_class()).item()
    return found
