"""The output formats, by the names that `--format` takes. Each writer is imported only when it is used."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from sedd._errors import SettingsError

if TYPE_CHECKING:
    from ..engine.review import Review


@dataclass(frozen=True)
class WriteOptions:
    xml_comments: bool = False


# Each module has `write(review, folder, options)`, which adds its files to the folder.
_MODULES = {
    "html": "html.writer",
    "csv": "tables",
    "json": "summary",
    "sqlite": "database.review_file",
    "xml": "xml",
    "xlsx": "workbook.writer",
    "docx": "memo.writer",
    "csv-excel": "flat.excel_csv",
    "equis": "flat.equis",
    "scribe": "flat.scribe",
    "annotated": "flat.annotated",
    "parquet": "flat.parquet",
}
_DEFAULT = ("html", "csv", "json", "xml", "sqlite")
NAMES = tuple(_MODULES)


def choose(names: Iterable[str] | str | None) -> tuple[str, ...]:
    """The formats to write. Naming only extra formats adds them to the default ones."""
    listed = names.split(",") if isinstance(names, str) else names or ()
    asked = [name.strip().lower() for name in listed if name.strip()]
    if unknown := [name for name in asked if name not in _MODULES and name != "all"]:
        raise SettingsError(f"Unknown format {unknown[0]!r}. The formats are: {', '.join(NAMES)}, all.")
    if not set(asked) & set(_DEFAULT):
        asked += _DEFAULT
    return tuple(name for name in NAMES if name in asked or "all" in asked)


def writer(name: str) -> "Callable[[Review, Path, WriteOptions], None]":
    write: Callable[[Review, Path, WriteOptions], None] = import_module(
        f"sedd.exporters.{_MODULES[name]}"
    ).write
    return write
