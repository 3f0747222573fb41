"""Loads layout files: the shipped ones, and a user's."""

import re
import tomllib
from collections.abc import Collection
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import polars as pl

import sedd.schemas
from sedd._errors import SettingsError
from sedd._model.spelling import nearest, suggestion
from sedd._readers.flat.layouts.fields import FIELDS, meanings, of_kind
from sedd._readers.flat.layouts.layout import ROLES, Derived, Layout, TableSpec, code_key

VERSION = 1
SHIPPED = ("equis", "ezedd", "egad", "esdat", "sgs")
_OMITS = ("surrogate", "lcs", "matrix_spike", "method_blank", "limits", "batches")
# Without its column, any of these would be misread and not just unknown.
_ESSENTIAL = (
    *("sample_id", "sample_key", "sample_type", "method", "analyte_id", "analyte_name"),
    *("result", "result_prefix", "detected", "lab_qualifiers"),
)
_CHOICES = {"date_order": ("mdy", "dmy"), "decimal_mark": (".", ",")}
_PATTERNS = ("rerun_suffix", "companions")
_LISTS = ("empty", "ignore", "omits", "nondetect_results", "nondetect_qualifiers", "solids_analytes")
_KEYS = (
    *("layout_version", "name", "title", "based_on", "percent_result_is_recovery"),
    *("columns", "constants", "tables", "derived", "codes"),
    *(*_CHOICES, *_PATTERNS, *_LISTS),
)


class _Wrong(Exception):
    """What is wrong, before the file's name is put in front of it."""


@cache
def shipped(name: str) -> Layout:
    return _load(
        Path(sedd.schemas.__file__).with_name("layouts") / f"{name}.toml", is_common=name == "common"
    )


def layouts(path: Path | None) -> tuple[Layout, ...]:
    """The layouts to try, a user's first."""
    return (*([replace(_load(path), is_users=True)] if path else []), *map(shipped, SHIPPED))


def _load(path: Path, is_common: bool = False) -> Layout:
    from sedd._readers.flat.cells.text import decode

    try:
        source = tomllib.loads(decode(path.read_bytes())[0])
        if is_common:
            return _layout(source, Layout(), path)
        base = source.get("based_on")
        if base is None:
            return _whole(_layout(source, replace(shipped("common"), columns={}), path))
        return _whole(_layout(source, shipped(_one_of(base, SHIPPED, "based_on")), path))
    except OSError as error:
        raise SettingsError(f"{path}: the layout cannot be read: {error.strerror or error}") from None
    except tomllib.TOMLDecodeError as error:
        raise SettingsError(f"{path}: the layout is not valid TOML: {error}") from None
    except _Wrong as error:
        raise SettingsError(f"{path}: {error}") from None


def _layout(source: dict[str, Any], base: Layout, path: Path) -> Layout:
    version = source.get("layout_version")
    if isinstance(version, int) and version > VERSION:
        raise _Wrong(f"layout_version {version} needs a newer sedd-review; this one reads version {VERSION}")
    _table(source, _KEYS, "")
    if version != VERSION:
        raise _Wrong(f"a layout must start with layout_version = {VERSION}")
    name = _text(source.get("name", path.stem), "name")
    if name == "sedd":
        raise _Wrong('name: "sedd" is the XML format\'s. Choose another')
    settings: dict[str, Any] = {"name": name, "title": _text(source.get("title", name), "title")}
    for key, value in source.items():
        if key in _CHOICES:
            settings[key] = _one_of(value, _CHOICES[key], key)
        elif key in _PATTERNS:
            settings[key] = _pattern(value, key)
        elif key in _LISTS:
            settings[key] = (*getattr(base, key), *_texts(value, key))
        elif key == "percent_result_is_recovery":
            if not isinstance(value, bool):
                raise _Wrong(f"{key} must be true or false")
            settings[key] = value
    for kind in settings.get("omits", ()):
        _one_of(kind, _OMITS, "omits")

    def section(key: str, allowed: Collection[str]) -> list[tuple[str, Any, str]]:
        entries = _table(source.get(key, {}), allowed, key)
        return [(name, value, f"{key}.{name}") for name, value in entries.items()]

    columns = base.columns | {key: _texts(value, at) for key, value, at in section("columns", FIELDS)}
    codes = {key: _codes(key, value, at) for key, value, at in section("codes", meanings())}
    derived = {key: _derived(value, at) for key, value, at in section("derived", of_kind("text"))}
    return replace(
        base,
        columns={key: headers for key, headers in columns.items() if headers},
        constants=base.constants | {key: _text(value, at) for key, value, at in section("constants", FIELDS)},
        tables={key: _spec(value, at) for key, value, at in section("tables", ROLES)} or base.tables,
        derived=base.derived | derived,
        codes={key: base.codes.get(key, {}) | codes.get(key, {}) for key in meanings()},
        **settings,
    )


def _whole(layout: Layout) -> Layout:
    """Refuses a layout that could not give a result its sample, method, analyte and value."""
    given = {*layout.columns, *layout.constants}
    for choices in (("sample_id", "sample_key"), ("method",), ("analyte_id", "analyte_name"), ("result",)):
        if not given.intersection(choices):
            raise _Wrong(f"[columns] needs {' or '.join(choices)}")
    tables = layout.tables
    if not tables:
        tables = {"results": TableSpec(tuple(name for name in _ESSENTIAL if name in layout.columns))}
        layout = replace(layout, expects=tuple(layout.columns))  # a misspelt column would read as empty
    if "results" not in tables:
        raise _Wrong("[tables] needs tables.results")
    for role, table in tables.items():
        for name in table.requires:
            if name not in layout.columns:
                raise _Wrong(f"tables.{role}.requires names {name}, which is not in [columns]")
    return replace(layout, tables={role: tables[role] for role in ROLES if role in tables})


def _spec(value: object, at: str) -> TableSpec:
    entries = _table(value, ("requires", "file_name", "orders"), at)
    requires = tuple(
        _one_of(each, FIELDS, f"{at}.requires") for each in _texts(entries.get("requires", []), at)
    )
    if not requires:
        raise _Wrong(f"{at} needs requires, the fields by which the table is recognised")
    return TableSpec(
        requires,
        _pattern(entries["file_name"], f"{at}.file_name") if "file_name" in entries else None,
        tuple(tuple(order.split()) for order in _texts(entries.get("orders", []), f"{at}.orders")),
    )


def _derived(value: object, at: str) -> Derived:
    entries = _table(value, ("from", "pattern", "sample_types"), at)
    pattern = _pattern(entries.get("pattern"), f"{at}.pattern")
    if not re.compile(pattern).groups:
        raise _Wrong(f"{at}.pattern needs a group in ( ) around the part to keep")
    types = _texts(entries.get("sample_types", []), f"{at}.sample_types")
    return Derived(
        _one_of(entries.get("from"), of_kind("text"), f"{at}.from"),
        pattern,
        tuple(_one_of(each, meanings()["sample_type"], f"{at}.sample_types") for each in types),
    )


def _codes(name: str, value: object, at: str) -> dict[str, str]:
    found: dict[str, str] = {}
    for meaning, codes in _table(value, meanings()[name], at).items():
        for code in _texts(codes, f"{at}.{meaning}"):
            if found.setdefault(code_key(code), meaning) != meaning:
                raise _Wrong(f'{at}: "{code}" is given for both {found[code_key(code)]} and {meaning}')
    return found


def _table(value: object, allowed: Collection[str], at: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise _Wrong(f"{at} must be a table, written [{at}]")
    for key in value:
        if key not in allowed:
            raise _Wrong(f"unknown key {f'{at}.{key}'.lstrip('.')}. {_hint(key, allowed)}")
    return value


def _one_of(value: object, allowed: Collection[str], at: str) -> str:
    text = _text(value, at)
    if text not in allowed:
        raise _Wrong(f'{at} cannot be "{text}". {_hint(text, allowed)}')
    return text


def _hint(text: str, allowed: Collection[str]) -> str:
    return suggestion(nearest(text, tuple(allowed))).lstrip() or f"The choices are: {' '.join(allowed)}"


def _text(value: object, at: str) -> str:
    if not isinstance(value, str):
        raise _Wrong(f"{at} must be text in quotes")
    return value


def _texts(value: object, at: str) -> tuple[str, ...]:
    return tuple(_text(each, at) for each in (value if isinstance(value, list) else [value]))


def _pattern(value: object, at: str) -> str:
    text = _text(value, at)
    try:
        re.compile(text)
        pl.Series([""]).str.contains(text)
    except (re.error, pl.exceptions.PolarsError) as error:
        raise _Wrong(f"{at} is not a regular expression that can be used: {error}") from None
    return text
