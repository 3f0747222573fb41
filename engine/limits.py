"""Whose limit applies to a figure, and which side of it the figure falls."""

from dataclasses import dataclass

import polars as pl

from sedd._model.decimals import less, number, places, round_half_up
from sedd.engine.association.readings import aliases
from sedd.engine.association.runs import with_run
from sedd.engine.context import Context
from sedd.engine.criteria.lookup import LimitQuery, most_specific
from sedd.engine.criteria.schema import Limit
from sedd.engine.rules import guideline_limits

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
    "exclusive": pl.Boolean(),
    "advisory": pl.Boolean(),
    "lab_wider": pl.Boolean(),
}
_STATED = ("low", "high", "source", "citation", "exclusive", "advisory", "lab_wider")


@dataclass(frozen=True)
class _Offer:
    source: str
    limit: Limit


def with_limits(
    context: Context, frame: pl.DataFrame, check: str, figure: str, name: str = "limit"
) -> pl.DataFrame:
    """Adds `<name>_low` and `_high` (as text), `_source`, `_citation`, `_advisory` and `_lab_wider`.

    The frame needs `analysis`. It may have `analyte`, `when` (tags, separated by spaces), `for_sample`, and the
    deliverable's own limits as text in `lab_low` and `lab_high`, which count only for the name "limit".
    The source is project, method, deliverable, method default or guideline.
    """
    frame = with_run(context, frame, *_RUN_KEYS)
    own = _OWN_KEYS if name == "limit" else _OWN_KEYS[:3]
    keys = [*_RUN_KEYS, *(key for key in own if key in frame.columns)]
    questions = frame.select(keys).unique()
    answers = pl.DataFrame(
        [_resolve(context, check, figure, row) for row in questions.iter_rows(named=True)],
        schema={key: _ANSWER[key] for key in _STATED},
        orient="row",
    ).with_columns(
        low_value=number("low"),
        high_value=number("high"),
        low_places=places("low"),
        high_places=places("high"),
    )
    table = questions.hstack(answers.rename(lambda column: f"{name}_{column}"))
    earlier = [f"{name}_{column}" for column in _ANSWER]
    return frame.drop(earlier, strict=False).join(
        table, on=keys, how="left", nulls_equal=True, maintain_order="left"
    )


def below(value: pl.Expr | str = "observed", name: str = "limit") -> pl.Expr:
    """Whether the value, rounded half up to the limit's precision, misses the lower limit. Never null."""
    exact = pl.col(value) if isinstance(value, str) else value
    rounded, limit = round_half_up(exact, pl.col(f"{name}_low_places")), pl.col(f"{name}_low_value")
    misses = pl.when(f"{name}_exclusive").then(~less(limit, rounded)).otherwise(less(rounded, limit))
    return pl.when(pl.col(f"{name}_low") == DETECTED).then(exact <= 0).otherwise(misses).fill_null(False)


def above(value: pl.Expr | str = "observed", name: str = "limit") -> pl.Expr:
    """As `below`, for the upper limit."""
    exact = pl.col(value) if isinstance(value, str) else value
    rounded, limit = round_half_up(exact, pl.col(f"{name}_high_places")), pl.col(f"{name}_high_value")
    return (
        pl.when(f"{name}_exclusive")
        .then(~less(rounded, limit))
        .otherwise(less(limit, rounded))
        .fill_null(False)
    )


def no_limits(name: str = "limit") -> pl.Expr:
    return pl.col(f"{name}_source").is_null()


def _resolve(
    context: Context, check: str, figure: str, row: dict[str, str | None]
) -> tuple[str | bool | None, ...]:
    query = LimitQuery(
        check=check,
        figure=figure,
        method=row["criteria"] or "general",
        delivered_method=row["method"],
        matrix=row["matrix"],
        level=row["level"],
        analyte=aliases(context).get(row.get("analyte") or "", frozenset()),
        when=frozenset((row.get("when") or "").split()),
        sample=row.get("for_sample"),
        delivered_matrix=row["matrix_id"],
    )
    lab_low, lab_high = _readable(row.get("lab_low")), _readable(row.get("lab_high"))
    offers = _offers(context, query, row["fraction"] or "general", lab_low, lab_high)
    low = next((offer for offer in offers if offer.limit.low is not None), None)
    high = next((offer for offer in offers if offer.limit.high is not None), None)
    used = [offer for offer in offers if offer is low or offer is high]
    if not used:
        return None, None, None, None, False, False, False
    citations = [offer.limit.citation + " (unverified)" * offer.limit.unverified for offer in used]
    return (
        low.limit.low if low else None,
        high.limit.high if high else None,
        " and ".join(dict.fromkeys(offer.source for offer in used)),
        "; ".join(dict.fromkeys(filter(None, citations))) or None,
        used[0].limit.exclusive,
        all(offer.limit.advisory for offer in used),
        _widens(low, "low", lab_low) or _widens(high, "high", lab_high),
    )


def _offers(
    context: Context, query: LimitQuery, fraction: str, low: str | None, high: str | None
) -> list[_Offer]:
    """Every limit that could apply, the strongest first."""
    of_method = context.criteria.method_limits(query)
    project = [_Offer("project", limit) for limit in context.criteria.project_limits(query)]
    fixed = [_Offer("method", limit) for limit in of_method if limit.fixed]
    defaults = [_Offer("method default", limit) for limit in of_method if not limit.fixed]
    printed = [_Offer("guideline", limit) for limit in most_specific(guideline_limits(fraction), query)]
    stated = Limit(check=query.check, figure=query.figure, low=low, high=high) if low or high else None
    delivered = [_Offer("deliverable", stated)] if stated else []
    # A laboratory's own limit outranks a method's guidance, but never a number that the guideline prints.
    return project + fixed + (defaults + printed if printed else delivered + defaults)


def _readable(text: str | None) -> str | None:
    return text if text and _value(text) is not None else None


def _value(text: str | None) -> float | None:
    plain = (text or "").replace(" ", "").lower().replace("d", "e")
    try:
        return float(plain) if plain[-1:].isdigit() or plain.endswith(".") else None
    except ValueError:
        return None


def _widens(offer: _Offer | None, side: str, stated: str | None) -> bool:
    if offer is None or offer.source != "method":
        return False
    fixed, own = _value(getattr(offer.limit, side)), _value(stated)
    return fixed is not None and own is not None and (own < fixed if side == "low" else own > fixed)
