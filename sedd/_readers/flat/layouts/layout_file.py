"""Loads layout files: the shipped ones, and a user's."""

import os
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
from sedd._readers.files.names import is_clutter
from sedd._readers.flat.layouts.fields import FIELDS, meanings, of_kind
from sedd._readers.flat.layouts.layout import IN_COLUMNS, IN_ROWS, ROLES, Derived, Layout, TableSpec, code_key

VERSION = 1
SHIPPED = ("equis", "ezedd", "egad", "esdat", "esdat-table", "sgs")
FROM_NAMES = (
    "sample_type",
    "parent_id",
    "analyte_type",
    "fraction",
    "basis",
    "percent_moisture",
    "percent_solids",
)
_OMITS = ("surrogate", "lcs", "matrix_spike", "method_blank", "limits", "batches")
# Without its column, any of these would be misread and not just unknown.
_ESSENTIAL = (
    *("sample_id", "sample_key", "sample_type", "method", "analyte_id", "analyte_name"),
    *("result", "result_prefix", "detected", "lab_qualifiers"),
)
_CHOICES = {"date_order": ("mdy", "dmy"), "decimal_mark": (".", ","), "crosstab": (IN_COLUMNS, IN_ROWS)}
_PATTERNS = ("rerun_suffix", "companions", "files")
_SWITCHES = ("percent_result_is_recovery", "date_order_varies", "join_sheets", "fill_down")
_LISTS = (
    "empty",
    "ignore",
    "omits",
    "nondetect_results",
    "nondetect_qualifiers",
    "solids_analytes",
    "from_names",
)
_OF_EVERY_SHEET = (
    "layout_version",
    "name",
    "title",
    "files",
    "join_sheets",
    "date_order",
    "decimal_mark",
    "flags",
)
_KEYS = (
    *("layout_version", "name", "title", "based_on"),
    *("columns", "constants", "tables", "derived", "codes", "flags"),
    *(*_SWITCHES, *_CHOICES, *_PATTERNS, *_LISTS),
)


class _Wrong(Exception):
    """What is wrong, before the file's name is put in front of it."""


@cache
def shipped(name: str) -> Layout:
    path = Path(sedd.schemas.__file__).with_name("layouts") / f"{name}.toml"
    if name == "common":
        return _layout(tomllib.loads(path.read_text(encoding="utf-8")), Layout(), path)
    return _load(path)[0]


def layouts(path: Path | None) -> tuple[Layout, ...]:
    """The layouts to try, a user's first. `path` is a layout file or a folder of them."""
    return (*(_users(path) if path else ()), *map(shipped, SHIPPED))


def _users(path: Path) -> list[Layout]:
    if not os.path.isdir(path):  # noqa: PTH112 - unlike Path.is_dir, it never raises
        return [replace(each, is_users=True) for each in _load(path)]
    try:
        files = sorted(each for each in path.iterdir() if each.suffix.lower() == ".toml")
    except OSError as error:
        raise SettingsError(f"{path}: the layouts cannot be listed: {error.strerror or error}") from None
    return [
        replace(each, is_users=True, is_in_folder=True)
        for file in files
        if not is_clutter(file.name)
        for each in _load(file)
    ]


def _load(path: Path) -> tuple[Layout, ...]:
    from sedd._readers.flat.cells.text import decode

    try:
        return parse(decode(path.read_bytes())[0], path)
    except OSError as error:
        raise SettingsError(f"{path}: the layout cannot be read: {error.strerror or error}") from None


def parse(text: str, path: Path) -> tuple[Layout, ...]:
    """The file's layout, and one for each `[[sheet]]`: another sheet of the same deliverable."""
    try:
        source = tomllib.loads(text)
        sheets = source.pop("sheet", [])
        if not isinstance(sheets, list) or not all(isinstance(each, dict) for each in sheets):
            raise _Wrong("each sheet must be a table, written [[sheet]]")
        if sheets:
            source["join_sheets"] = True
        shared = {key: source[key] for key in _OF_EVERY_SHEET if key in source}
        return tuple(
            _whole(_layout(each, _base(each), path)) for each in (source, *(shared | each for each in sheets))
        )
    except tomllib.TOMLDecodeError as error:
        raise SettingsError(f"{path}: the layout is not valid TOML: {error}") from None
    except _Wrong as error:
        raise SettingsError(f"{path}: {error}") from None


def _base(source: dict[str, Any]) -> Layout:
    return shipped(_one_of(source["based_on"], SHIPPED, "based_on") if "based_on" in source else "common")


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
        elif key in _SWITCHES:
            if not isinstance(value, bool):
                raise _Wrong(f"{key} must be true or false")
            settings[key] = value
    for kind in settings.get("omits", ()):
        _one_of(kind, _OMITS, "omits")
    for kind in settings.get("from_names", ()):
        _one_of(kind, FROM_NAMES, "from_names")
    if "date_order" in source:
        settings.setdefault("date_order_varies", False)
    flags = source.get("flags", {})
    flags = {key: _text(value, f"flags.{key}") for key, value in _table(flags, flags, "flags").items()}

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
        flags=base.flags | flags,
        path=str(path),
        derived=base.derived | derived,
        codes={key: base.codes.get(key, {}) | codes.get(key, {}) for key in meanings()},
        **settings,
    )


def _whole(layout: Layout) -> Layout:
    """Refuses a layout that could not give a result its sample, method, analyte and value."""
    given = {*layout.columns, *layout.constants}
    if layout.join_sheets and list(layout.tables) == ["samples"]:
        return _with_tables(layout)
    for choices in (("sample_id", "sample_key"), ("method",), ("analyte_id", "analyte_name"), ("result",)):
        if not given.intersection(choices):
            raise _Wrong(f"[columns] needs {' or '.join(choices)}")
    tables = layout.tables
    if not tables:
        tables = {"results": TableSpec(tuple(name for name in _ESSENTIAL if name in layout.columns))}
        layout = replace(layout, expects=tuple(layout.columns))  # a misspelt column would read as empty
    if "results" not in tables:
        raise _Wrong("[tables] needs tables.results")
    return _with_tables(replace(layout, tables=tables))


def _with_tables(layout: Layout) -> Layout:
    tables = layout.tables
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
