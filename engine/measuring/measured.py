"""What a check hands back: rows of "this figure, these limits, this band", and whom they reach."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, lru_cache

import polars as pl

# Takes the figures that did not pass, with their `figure_id`. Gives `figure_id` and `result`, and may add a
# `band` and a `note` where the row of the table depends on the result too.
Reach = Callable[[pl.DataFrame], pl.DataFrame]


@dataclass(frozen=True)
class Measured:
    """`figures` needs `band`, and `analysis` unless the figure is of the whole deliverable.

    It may have `analyte`, `observed`, `observed_text`, `units`, `when`, `line`, `file`, the columns that
    `with_limits` adds, `defect` (to overrule the table's), `note` (a sentence added to the message), `lacks`
    (what a not_evaluated figure needed), `concerns` (how many results one concerns, where there is no `reach`
    and they are not the whole method's), `asks` (the topic of the question that would settle it: see
    judging/questions/topics.py), `together` (figures that have the same are one finding, with that message),
    `rekeyed` (see judging/decisions/keys.py), and any column that `says` or `reach` uses.

    `says` is the message, or one for each band with "" for the rest. `{name}` stands for a column, for
    `sample_id`, `analysis_id`, `analyte_name` or `observed_text`, or for `limits` or `the_limits` in words.
    """

    check: str
    figure: str
    figures: pl.DataFrame
    says: str | Mapping[str, str]
    reach: Reach | None = None
    keep_passes: bool = True  # if not, they are only counted


def bands(*cases: tuple[pl.Expr, str], otherwise: str | None = "pass") -> pl.Expr:
    """The name that goes with the first condition that holds."""
    return pl.coalesce(*(pl.when(holds).then(_band(name)) for holds, name in cases), _band(otherwise))


@cache
def _band(name: str | None) -> pl.Expr:
    return pl.lit(name, pl.String)


@lru_cache(maxsize=1024)
def say(template: str) -> pl.Expr:
    parts = re.split(r"\{(\w+)\}", template)
    return pl.concat_str(
        pl.col(part).cast(pl.String).fill_null("?") if index % 2 else pl.lit(part)
        for index, part in enumerate(parts)
    )
