"""A whole method of the user's, in the form of the shipped method files."""

from collections.abc import Iterable
from dataclasses import fields, replace
from typing import Any, cast, get_args

from sedd._model.cas import is_valid_cas
from sedd._project import limits, names
from sedd._project.entry import Entry
from sedd.engine.criteria.fractions import GENERAL, fractions
from sedd.engine.criteria.method_files import AMOUNTS, PLURALS, as_basis, as_method, shipped, shipped_names
from sedd.engine.criteria.recognise import recognise
from sedd.engine.criteria.schema import Association, Basis, Method, StandardKind, Target


def method(entry: Entry) -> Method:
    singulars = {plural: key for key, plural in PLURALS.items()}
    entry.allow(*(singulars.get(field.name, field.name) for field in fields(Method)))
    name = entry.need("name")
    base = (
        shipped(known_method(entry, "based_on", entry.need("based_on")))
        if "based_on" in entry.table
        else None
    )
    fraction = entry.text("fraction") or (base.fraction if base else entry.need("fraction"))
    own_limits = [wish for each in entry.children("limit") for wish in limits.limit(each, of_method=True)]
    limits.refuse_conflicts(own_limits)
    bases = [_basis(each) for each in entry.children("basis")]
    read: dict[str, Any] = {
        "note": entry.text("note"),
        "requires": names.listed(entry, "requires", "qc"),
        "expects": names.listed(entry, "expects", "qc"),
        "waives": names.listed(entry, "waives", "waivable"),
        "options": names.listed(entry, "options", "options"),
        "limit": [replace(wish.value, agreed=True) for wish in own_limits],
        "association": [association(each) for each in entry.children("association")],
        "targets": [
            _target(each, bases or (base.bases if base else ())) for each in entry.children("targets")
        ],
        "standards": [_target(each, ()) for each in entry.children("standards")],
        "targets_citation": entry.text("targets_citation"),
        "basis": bases,
    }
    named = {
        "name": name,
        "title": entry.text("title") or name,
        "fraction": entry.one_of(fraction.casefold(), tuple(fractions()), "fraction", "fraction"),
        "based_on": base.name if base else None,
    }
    return as_method(named | {key: value for key, value in read.items() if key in entry.table})


def known_method(entry: Entry, key: str, spelling: str) -> str:
    """The name of the shipped file that a spelling means."""
    if spelling in shipped_names():
        return spelling
    found = recognise(spelling, ()).method
    return found if found != GENERAL else entry.one_of(spelling, shipped_names(), "method", key)


def association(entry: Entry, *other_keys: str) -> Association:
    entry.allow(
        "kind", "standard", "standards", "targets", "all_others", "unverified", "citation", *other_keys
    )
    kind = entry.one_of(names.keyword(entry.need("kind")), get_args(StandardKind), "kind", "kind")
    return Association(
        kind=cast(StandardKind, kind),
        standards=entry.texts("standards", "standard", needed=True),
        targets=entry.texts("targets", needed=not entry.flag("all_others")),
        all_others=entry.flag("all_others"),
        unverified=entry.flag("unverified"),
        citation=entry.text("citation") or "",
    )


def _basis(entry: Entry) -> Basis:
    entry.allow(*(field.name for field in fields(Basis)))
    entry.need("ql_units")
    entry.texts("matrix", needed=True)
    texts = {key: entry.text(key) for key in ("ql_units", "sample_units", "citation") if key in entry.table}
    return as_basis(
        texts
        | {key: entry.number(key) for key in AMOUNTS}
        | {"name": entry.need("name"), "matrix": names.matrices(entry)[0], "level": names.level(entry)}
        | {"advisory": entry.flag("advisory")}
    )


def _target(entry: Entry, bases: Iterable[Basis]) -> Target:
    entry.allow(*(field.name for field in fields(Target)))
    name, cas, columns = entry.need("name"), entry.text("cas"), [each.name for each in bases]
    if cas and not is_valid_cas(cas):
        raise entry.fault(f"{cas}, given for {name}, is not a valid CAS number.")

    def line(key: str) -> tuple[float, float] | None:
        if (pair := entry.table.get(key)) is None:
            return None
        if not isinstance(pair, list) or len(pair) != 2:
            raise entry.fault(f"{key} of {name} is a slope and an intercept, such as [0.96, 0.19].")
        return float(entry.as_number(key, pair[0])), float(entry.as_number(key, pair[1]))

    return Target(
        name=name,
        cas=cas,
        ql={
            entry.one_of(key, columns, "basis"): entry.as_number(key, ql)
            for key, ql in entry.mapping("ql").items()
        },
        mdl=entry.number("mdl"),
        ion=entry.text("ion"),
        secondary_ions=entry.texts("secondary_ions") if entry.table.get("secondary_ions") else (),
        accuracy=line("accuracy"),
        precision=line("precision"),
    )
