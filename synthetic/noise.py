"""Chance that is the same on every platform and Python version."""

from collections.abc import Sequence
from random import Random
from typing import TypeVar

T = TypeVar("T")


class Noise:
    """A stream of its own for each key, so that a planted fault moves no number but its own.

    It rests on `Random.random` alone: the only method whose sequence Python promises to keep.
    """

    def __init__(self, *key: str | int) -> None:
        self._next = Random("/".join(map(str, key))).random

    def between(self, low: float, high: float) -> float:
        return low + (high - low) * self._next()

    def around(self, value: float, spread: float) -> float:
        """The value, off by at most this fraction."""
        return value * (1 + spread * (2 * self._next() - 1))

    def chance(self, probability: float) -> bool:
        return self._next() < probability

    def pick(self, options: Sequence[T]) -> T:
        return options[int(self._next() * len(options))]

    def shuffled(self, items: Sequence[T]) -> list[T]:
        return sorted(items, key=lambda _: self._next())
