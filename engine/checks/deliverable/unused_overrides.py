"""The project's overrides that matched nothing. It runs last, when every check has asked for its limits."""

from collections.abc import Iterator
from typing import Any

import polars as pl

from ...association.samples.readings import aliases
from ...association.samples.records import samples
from ...context import Context
from ...criteria.project import Place, Wish, pattern
from ...criteria.schema import alias
from ...judging.action_levels import levels
from ...measuring.measured import Measured

FIGURE = "project_override"
_MOST_LISTED = 8


def check(context: Context) -> Iterator[Measured]:
    if not context.criteria.project.files:
        return
    levels(context)
    found: dict[tuple[str, object], tuple[Place, dict[str, None]]] = {}
    for place, subject, is_method in _unmatched(context):
        # One warning for an entry, for a whole table, or for all that a file says of absent methods.
        key = (place.file, "methods" if is_method else place.section and place.line)
        found.setdefault(key, (place._replace(section="") if is_method else place, {}))[1][subject] = None
    rows = [(place.file, place.line, _in_words(place, list(subjects))) for place, subjects in found.values()]
    schema = {"file": pl.String, "line": pl.UInt32, "problem": pl.String}
    figures = pl.DataFrame(rows, schema=schema, orient="row").with_columns(band=pl.lit("unmatched_override"))
    yield Measured("completeness", FIGURE, figures, "{problem}")


def _in_words(place: Place, subjects: list[str]) -> str:
    more = len(subjects) - _MOST_LISTED
    listed = "; ".join(subjects[:_MOST_LISTED]) + f"; and {more} more" * (more > 0)
    return f"{place.in_words()}: matched nothing in this deliverable: {listed}."


def _unmatched(context: Context) -> Iterator[tuple[Place, str, bool]]:
    """Each place, what it names, and whether that is a method."""
    criteria = context.criteria
    project, spelled = criteria.project, frozenset[str]().union(*aliases(context).values())
    tracked: list[Wish[Any]] = [
        *project.method_aliases,
        *project.analyte_aliases,
        *project.limits,
        *project.target_lists,
        *project.expected_samples,
        *project.field_duplicates,
        *project.field_blanks,
        *project.pe_samples,
        *project.frozen,
        *project.required_qc,
    ]
    others: list[Wish[Any]] = [*project.associations]
    for wish in (*tracked, *others):
        absent = [name for name in wish.methods if not criteria.meets(name)]
        yield from ((wish.place, f"the method {name}", True) for name in absent)
        if wish.subject and wish not in criteria.matched and (not absent or len(absent) < len(wish.methods)):
            yield wish.place, wish.subject, False
    for table in project.associations:
        if not table.methods or any(map(criteria.meets, table.methods)):
            names = (*table.value.standards, *table.value.targets)
            yield from ((table.place, name, False) for name in names if alias(name) not in spelled)
    delivered = samples(context)["sample_id"].drop_nulls().unique().to_list()
    for blank in (wish for wish in project.field_blanks if wish in criteria.matched):
        for name in blank.value.others:
            if not any(map(pattern(name).fullmatch, delivered)):
                yield blank.place, name, False
    used = {criteria.method(name).name for name in samples(context)["criteria"].unique()}
    for method in project.methods:
        if method.name not in used:
            yield Place(project.files[0].name, None, ""), f"the method {method.name}", True
