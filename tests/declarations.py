"""Holds each frame that an association hands on to the columns that it declares."""

import polars as pl
import pytest

from sedd.engine.association import declared

_KINDS = ("Id", "Integer", "Number", "Text", "Flag", "Moment", "Day")
_NAMES = {getattr(declared, kind)("").dtype: kind for kind in _KINDS}


def _spelled(name, dtype):
    return f'{name}={_NAMES[dtype]}("...")' if dtype in _NAMES else f'{name}=Column(pl.{dtype!r}, "...")'


def compare(function, columns, frame: pl.DataFrame):
    found = frame.schema
    faults = [f"declare or drop {_spelled(name, found[name])}" for name in found if name not in columns]
    for name, column in columns.items():
        if name not in found:
            faults.append(f"{name} is declared but absent (an early return can use `empty`)")
        elif found[name] != column.dtype:
            faults.append(f"{name} is declared {column.dtype} but is {found[name]}")
    if faults:
        # Not an Exception, so that no handler in the product can take it for a bad deliverable.
        pytest.fail("\n  ".join([f"{function} differs from its declaration:", *faults]))


def start_comparing():
    declared.inspectors.append(compare)
