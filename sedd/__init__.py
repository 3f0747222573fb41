"""Validation of environmental laboratory deliverables. The names in `__all__` are the whole public API."""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from sedd._errors import InputError, OutputError, SeddError, SettingsError
from sedd._version import VERSION as __version__

if TYPE_CHECKING:
    from sedd._api import read, review, write
    from sedd._model.deliverable import Deliverable
    from sedd.engine.review import Review

__all__ = [
    "Deliverable",
    "InputError",
    "OutputError",
    "Review",
    "SeddError",
    "SettingsError",
    "__version__",
    "read",
    "review",
    "write",
]

# Python started in a checkout finds this folder before the installed package. The other three lie beside it there.
if not Path(__file__).with_name("engine").is_dir():
    __path__.append(str(Path(__file__).parents[1]))

# Imported on first use, so that the command line starts without polars.
_LAZY = {
    "read": "sedd._api",
    "review": "sedd._api",
    "write": "sedd._api",
    "Deliverable": "sedd._model.deliverable",
    "Review": "sedd.engine.review",
}


def __getattr__(name: str) -> object:
    if name not in _LAZY:
        raise AttributeError(f"module 'sedd' has no attribute {name!r}")
    return getattr(import_module(_LAZY[name]), name)
