"""Whose limit applies to a figure, and which side of it the figure falls."""

from collections.abc import Callable
from functools import cache, lru_cache
from sys import float_info
from typing import Literal, NamedTuple

import polars as pl

from sedd._model.decimals import NOISE, places_of, round_half_up
from sedd._model.frames import distinct

from ..context import FEW_ROWS, Context, once
from ..criteria.fractions import GENERAL
from ..criteria.limit_table import LimitQuery
from ..criteria.rules import guideline_table
from ..criteria.schema import Limit
from .samples.readings import aliases, analytes, reported
from .samples.runs import with_run

DETECTED = "D"
_RUN_KEYS = ("criteria", "method", "fraction", "matrix", "matrix_id", "level")
_OWN_KEYS = ("analyte", "when", "for_sample", "lab_low", "lab_high")
_ANSWER: dict[str, pl.DataType] = {
    "low": pl.String(),
    "high": pl.String(),
    "source": pl.String(),
    "citation": pl.String(),
    "low_value": pl.Float64(),
    "high_value": pl.Float64(),
    "low_places": pl.Int32(),
    "high_places": pl.Int32(),
    "lab_wider": pl.Boolean(),
    **{
        f"{flag}_{side}": pl.Boolean()
        for flag in ("exclusive", "advisory", "guidance")
        for side in ("low", "high")
    },
}
_Answer = tuple[str | float | bool | None, ...]
_NO_ANSWER = (None, None, None, None, None, None, 0, 0, *[False] * 7)


class _Offer(NamedTuple):
    source: str
    limit: Limit


def with_limits(
    context: Context, frame: pl.DataFrame, check: str, figure: str, name: str = "limit"
) -> pl.DataFrame:
    """Adds `<name>_low` and `_high` (as text), `_source`, `_citation` and `_lab_wider`.

    The frame needs `analysis`. It may have `analyte`, `when` (tags, separated by spaces), `for_sample`, and the
    deliverable's own limits as text in `lab_low` and `lab_high`, which count only for the name "limit".
    The source is project, method, deliverable, method default or guideline. The two sides may have different ones,
    so each has its own flags: `_exclusive_low`, `_advisory_low`, `_guidance_low` (it is only the method's default)
    and their like. `limit_lab_marks` says that the laboratory marks failed figures.
    """
    frame = with_run(context, frame, *_RUN_KEYS)
    present = set(frame.columns)
    own = _OWN_KEYS if name == "limit" else _OWN_KEYS[:3]
    keys = [*_RUN_KEYS, *(key for key in own if key in present)]
    singled_out = _singled_out(context, frame, check, figure) if "analyte" in keys else set()
    asking = frame
    if singled_out and frame.height > FEW_ROWS:
        special = [key for key, names in aliases(context).items() if names & singled_out]
        asking = frame[keys].with_columns(pl.when(pl.col("analyte").is_in(special)).then("analyte"))
    questions, asks = _distinct_rows(asking, [key for key in keys if singled_out or key != "analyte"])
    numbers: dict[_Answer, int] = {}
    answers = _answers(context, check, figure, singled_out, questions)
    numbered = pl.Series([numbers.setdefault(answer, len(numbers)) for answer in answers], dtype=pl.UInt32)
    marks = name == "limit" and _marks_its_failures(context)
    columns = _as_frame(name, tuple(numbers), marks)[numbered[asks]]
    if earlier := present.intersection(columns.columns):
        frame = frame.drop(earlier)
    return frame.hstack(columns)


@lru_cache(maxsize=512)
def _as_frame(name: str, answers: tuple[_Answer, ...], lab_marks: bool) -> pl.DataFrame:
    columns = [
        pl.Series(f"{name}_{column}", [answer[place] for answer in answers], dtype)
        for place, (column, dtype) in enumerate(_ANSWER.items())
    ]
    if name == "limit":
        columns.append(pl.Series("limit_lab_marks", [lab_marks] * len(answers), pl.Boolean))
    return pl.DataFrame(columns)


@once
def _marks_its_failures(context: Context) -> bool:
    has_figure = pl.any_horizontal(pl.col("recovery_text", "rpd_text").is_not_null())
    marked = pl.any_horizontal(pl.col("recovery_mark", "rpd_mark").is_not_null())
    marked |= has_figure & pl.col("lab_qualifiers").str.contains("*", literal=True)
    rows = reported(context), analytes(context)
    return any(each.select(marked.any()).item() for each in rows)


def _distinct_rows(frame: pl.DataFrame, keys: list[str]) -> tuple[list[dict[str, str | None]], pl.Series]:
    """Each combination of the keys once, and for each row the place of its own among them."""
    if frame.height <= FEW_ROWS:
        places: dict[tuple[str | None, ...], int] = {}
        rows = zip(*(frame.get_column(key).to_list() for key in keys), strict=True)
        own = pl.Series([places.setdefault(row, len(places)) for row in rows], dtype=pl.UInt32)
        return [dict(zip(keys, row, strict=True)) for row in places], own
    first_alike = _first_alike(frame[keys])
    firsts = distinct(first_alike)
    numbers = pl.int_range(len(firsts), dtype=pl.UInt32, eager=True)
    return frame[keys][firsts].to_dicts(), first_alike.clone().scatter(firsts, numbers)[first_alike]


def _first_alike(frame: pl.DataFrame) -> pl.Series:
    """For each row, the place of the first that equals it."""
    varying = [column.name for column in frame if column.n_unique() > 1]
    if not varying:
        return pl.Series([0], dtype=pl.UInt32).new_from_index(0, frame.height)
    return frame[varying].with_row_index().select(pl.col("index").first().over(varying)).to_series()


def below(value: pl.Expr | str = "observed", name: str = "limit") -> pl.Expr:
    """Whether the value, rounded half up to the limit's precision, misses the lower limit. Never null."""
    return _of_column(_below, value, name) if isinstance(value, str) else _below(value, name)


def above(value: pl.Expr | str = "observed", name: str = "limit") -> pl.Expr:
    """As `below`, for the upper limit."""
    return _of_column(_above, value, name) if isinstance(value, str) else _above(value, name)


@cache
def _of_column(compare: Callable[[pl.Expr, str], pl.Expr], column: str, name: str) -> pl.Expr:
    return compare(pl.col(column), name)


def _below(exact: pl.Expr, name: str) -> pl.Expr:
    rounded = round_half_up(exact, pl.col(f"{name}_low_places"))
    misses = rounded < pl.col(f"{name}_low_value") - _slack(name, "low")
    return pl.when(pl.col(f"{name}_low") == DETECTED).then(exact <= 0).otherwise(misses).fill_null(False)


def _above(exact: pl.Expr, name: str) -> pl.Expr:
    rounded = round_half_up(exact, pl.col(f"{name}_high_places"))
    return (rounded > pl.col(f"{name}_high_value") + _slack(name, "high")).fill_null(False)


@cache
def _slack(name: str, side: str) -> pl.Expr:
    """Binary noise, by which a limit is widened or, if it is exclusive, narrowed."""
    noise = pl.col(f"{name}_{side}_value").abs() + float_info.min / NOISE
    return noise * pl.when(f"{name}_exclusive_{side}").then(-NOISE).otherwise(NOISE)


def misses_only(
    kind: Literal["advisory", "guidance"], low: pl.Expr | None = None, high: pl.Expr | None = None
) -> pl.Expr:
    """Whether the figure misses a side that is of this kind. `low` and `high` stand in for `below` and `above`."""
    low, high = below() if low is None else low, above() if high is None else high
    return (low & pl.col(f"limit_{kind}_low")) | (high & pl.col(f"limit_{kind}_high"))


def no_limits(name: str = "limit") -> pl.Expr:
    return pl.col(f"{name}_source").is_null()


def _singled_out(context: Context, frame: pl.DataFrame, check: str, figure: str) -> set[str]:
    """The aliases that have a limit of their own, in any table that the frame's rows may use."""
    names: set[str] = set()
    for method in distinct(frame["criteria"]):
        names |= context.criteria.limited_analytes(method or GENERAL, check, figure)
    for fraction in distinct(frame["fraction"]):
        names |= guideline_table(fraction or GENERAL).analytes(check, figure)
    return names


def _answers(
    context: Context, check: str, figure: str, singled_out: set[str], questions: list[dict[str, str | None]]
) -> list[_Answer]:
    """Analytes that have no limit of their own all ask the same question, which is answered once."""
    spellings = aliases(context)

    @cache
    def resolved(query: LimitQuery, fraction: str, low: str | None, high: str | None) -> _Answer:
        return _resolve(context, query, fraction, _readable(low), _readable(high))

    def answer(row: dict[str, str | None]) -> _Answer:
        method, fraction = row["criteria"] or GENERAL, row["fraction"] or GENERAL
        query = LimitQuery(
            check=check,
            figure=figure,
            method=method,
            matrix=row["matrix"],
            level=row["level"],
            analyte=spellings.get(row.get("analyte") or "", frozenset()) & singled_out,
            when=frozenset((row.get("when") or "").split()),
            sample=row.get("for_sample"),
            delivered_matrix=row["matrix_id"],
        )
        return resolved(query, fraction, row.get("lab_low"), row.get("lab_high"))

    return [answer(row) for row in questions]


def _resolve(
    context: Context, query: LimitQuery, fraction: str, lab_low: str | None, lab_high: str | None
) -> _Answer:
    offers = _offers(context, query, fraction, lab_low, lab_high)
    low = next((offer for offer in offers if offer.limit.low is not None), None)
    high = next((offer for offer in offers if offer.limit.high is not None), None)
    used = [offer for offer in offers if offer is low or offer is high]
    if not used:
        return _NO_ANSWER
    citations = [offer.limit.citation + " (unverified)" * offer.limit.unverified for offer in used]
    texts = low.limit.low if low else None, high.limit.high if high else None
    return (
        *texts,
        " and ".join(dict.fromkeys(offer.source for offer in used)),
        "; ".join(dict.fromkeys(filter(None, citations))) or None,
        *map(_value, texts),
        *(places_of(text or "") for text in texts),
        _widens(low, "low", lab_low) or _widens(high, "high", lab_high),
        *(bool(offer and offer.limit.exclusive) for offer in (low, high)),
        *(bool(offer and offer.limit.advisory) for offer in (low, high)),
        *(
            bool(offer and offer.source == "method default" and not offer.limit.agreed)
            for offer in (low, high)
        ),
    )


def _offers(
    context: Context, query: LimitQuery, fraction: str, low: str | None, high: str | None
) -> list[_Offer]:
    """Every limit that could apply, the strongest first."""
    of_method = context.criteria.method_limits(query)
    project = [_Offer("project", limit) for limit in context.criteria.project_limits(query)]
    fixed = [_Offer("method", limit) for limit in of_method if limit.fixed]
    defaults = [_Offer("method default", limit) for limit in of_method if not limit.fixed]
    printed = [_Offer("guideline", limit) for limit in guideline_table(fraction).matching(query)]
    stated = Limit(check=query.check, figure=query.figure, low=low, high=high) if low or high else None
    delivered = [_Offer("deliverable", stated)] if stated else []
    # A laboratory's own limit outranks a method's guidance, but never a number that the guideline prints.
    return project + fixed + (defaults + printed if printed else delivered + defaults)


def _readable(text: str | None) -> str | None:
    return text if text and _value(text) is not None else None


@lru_cache(maxsize=4096)
def _value(text: str | None) -> float | None:
    plain = (text or "").replace(" ", "").lower().replace("d", "e")
    try:
        return float(plain) if plain[-1:].isdigit() or plain.endswith(".") else None
    except ValueError:
        return None


def _widens(offer: _Offer | None, side: str, stated: str | None) -> bool:
    if offer is None or offer.source != "method" or offer.limit.advisory:
        return False
    fixed, own = _value(getattr(offer.limit, side)), _value(stated)
    return fixed is not None and own is not None and (own < fixed if side == "low" else own > fixed)
