"""The body of a request from the page."""

import json
from typing import Any, TypeVar

from sedd._serve.errors import Refused

T = TypeVar("T")


class Asked:
    def __init__(self, body: bytes) -> None:
        try:
            self._fields: dict[str, Any] = dict(json.loads(body or b"{}"))
        except (ValueError, TypeError):
            raise Refused("The request could not be read.") from None

    def get(self, name: str, default: T) -> T:
        """A field of the same type as its default."""
        value = self._fields.get(name)
        if value is not None and type(value) is not type(default):
            raise Refused(f"The request's {name} is of the wrong kind.")
        return default if value is None else value

    def has(self, name: str) -> bool:
        return self._fields.get(name) is not None

    def text(self, name: str) -> str:
        # Half of a surrogate pair, or a NUL, could be stored but never written to a report or a database.
        return self.get(name, "").encode(errors="replace").decode().replace("\x00", "").strip()

    def list_of(self, name: str, kind: type[T]) -> list[T]:
        values: list[T] = self.get(name, [])
        if any(type(each) is not kind for each in values):
            raise Refused(f"The request's {name} are of the wrong kind.")
        return values
