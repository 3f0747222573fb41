"""A layout: how one kind of flat EDD names its columns and spells its values."""

import re
import unicodedata
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from sedd._readers.flat.layouts.fields import meanings

ROLES = ("results", "batches", "tests", "samples")  # a table that could be two of these is the earlier
# What `--format annotated` adds to a table.
ADDED_COLUMNS = (
    *("review_qualifier", "review_result", "review_detected"),
    *("review_needs_judgment", "review_label", "review_reasons", "review_reason_codes"),
)
IN_COLUMNS, IN_ROWS = "samples in columns", "samples in rows"
PADDING = " \t\r\n\xa0\u2007\u202f\u3000\u200b\ufeff"
_NOT_A_LETTER = re.compile(r"[\W_]+")
_CODE_NOISE = re.compile(r"[\s_-]+|(?<=\d)\.0+$")


@dataclass(frozen=True)
class TableSpec:
    requires: tuple[str, ...]
    file_name: str | None = None
    orders: tuple[tuple[str, ...], ...] = ()


@dataclass(frozen=True)
class Derived:
    """A field that is cut out of another by a pattern's first group."""

    source: str
    pattern: str
    sample_types: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Layout:
    name: str = ""
    title: str = ""
    is_users: bool = False
    is_in_folder: bool = False  # one of several of a user's, so that a file must fit it well
    path: str = ""  # of its file, which several layouts may share
    inferred: str | None = None  # the text of its file, where it was worked out from a deliverable
    only_for: frozenset[tuple[str, str | None]] = frozenset()  # files and their sheets; empty for any
    files: str | None = None
    crosstab: str | None = None
    join_sheets: bool = False
    fill_down: bool = False
    date_order: str | None = None
    date_order_varies: bool = False
    decimal_mark: str | None = None
    rerun_suffix: str | None = None
    companions: str | None = None
    percent_result_is_recovery: bool = False
    empty: tuple[str, ...] = ()
    expects: tuple[str, ...] = ()  # fields whose absence is worth a warning
    ignore: tuple[str, ...] = ()
    omits: tuple[str, ...] = ()
    nondetect_results: tuple[str, ...] = ()
    nondetect_qualifiers: tuple[str, ...] = ()
    solids_analytes: tuple[str, ...] = ()
    from_names: tuple[str, ...] = ()
    flags: dict[str, str] = field(default_factory=dict)
    columns: dict[str, tuple[str, ...]] = field(default_factory=dict)
    constants: dict[str, str] = field(default_factory=dict)
    tables: dict[str, TableSpec] = field(default_factory=dict)
    derived: dict[str, Derived] = field(default_factory=dict)
    codes: dict[str, dict[str, str]] = field(default_factory=dict)  # field, then code_key, to its meaning

    @cached_property
    def fields_by_header(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for name, headers in self.columns.items():
            for header in headers:
                found.setdefault(header_key(header), []).append(name)
        return found

    @cached_property
    def known_headers(self) -> set[str]:
        ordered = (header for table in self.tables.values() for order in table.orders for header in order)
        return {*self.fields_by_header, *map(header_key, (*self.ignore, *ordered, *ADDED_COLUMNS))}

    @cached_property
    def names_places(self) -> bool:
        return any(re.search(r"column\d+$", key) for key in self.known_headers)

    def meaning(self, name: str, code: str) -> str | None:
        key = code_key(code)
        known = self.codes.get(name, {})
        if name in ("test_type", "sample_type") and key not in known:  # "dilution2", "MB1"
            key = key.rstrip("0123456789") or key
        return known.get(key) or next((each for each in meanings()[name] if code_key(each) == key), None)


def placed(header: str, at: int) -> str:
    """How a layout names a column whose heading is empty or is another's too."""
    return f"{header} (column {at + 1})".lstrip()


@lru_cache(maxsize=4096)
def header_key(text: str) -> str:
    """ "#Sys Sample-Code " and "sys_sample_code" are one header."""
    return _NOT_A_LETTER.sub("", unicodedata.normalize("NFKC", text)).casefold()


@lru_cache(maxsize=4096)
def code_key(text: str) -> str:
    return _CODE_NOISE.sub("", unicodedata.normalize("NFKC", text).strip()).rstrip(".").casefold()
