"""Orders for files of a given size."""

from dataclasses import replace
from typing import Literal

from synthetic.laboratory import simulate
from synthetic.order import Order
from synthetic.tree import document

Shape = Literal["many_analytes", "many_samples"]


def sized(megabytes: float, shape: Shape, seed: int = 1) -> Order:
    """A stage 3 volatiles order of about this size: 20 samples of many analytes, or many samples of 5."""
    if shape == "many_analytes":
        small, large = Order(samples=20, analytes=51, seed=seed), Order(samples=20, analytes=153, seed=seed)
        return replace(small, analytes=_count(megabytes, (51, small), (153, large)))
    small, large = Order(samples=20, analytes=5, seed=seed), Order(samples=120, analytes=5, seed=seed)
    return replace(small, samples=_count(megabytes, (20, small), (120, large)))


def _count(megabytes: float, small: tuple[int, Order], large: tuple[int, Order]) -> int:
    low, high = (sum(map(len, document(*simulate(order)[:2]))) for _, order in (small, large))
    return max(1, round(small[0] + (megabytes * 1e6 - low) * (large[0] - small[0]) / (high - low)))
