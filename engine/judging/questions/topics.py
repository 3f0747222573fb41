"""Questions that ask for something missing. Each takes its figures away from the general questions."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import polars as pl

from ...criteria.project import Frozen, Place, Wish
from ...criteria.schema import Limit
from ..wording import in_reading_order
from .answers import ESTIMATED, UNQUALIFIED, entry
from .model import Answer

ANSWERED = Place("an answer", None, "")
FROZEN = "frozen"
_BAND, _FIGURE, _OBSERVED = pl.col("band"), pl.col("figure"), pl.col("observed")
_UNEVALUATED = pl.col("outcome") == "not_evaluated"
_WITHOUT_LIMITS = _BAND.str.contains("^(guidance_|unmarked)|no_limits$") & _FIGURE.is_in(["recovery", "rpd"])
_FIELD_PAIR = (pl.col("check") == "duplicate") & (pl.col("role") == "field_duplicate")


def _within(points: int) -> pl.Expr:
    return pl.when(_FIGURE == "rpd").then(_OBSERVED).otherwise((_OBSERVED - 100).abs()) <= points


# Having the limits would change nothing for a figure that any limits pass, nor for an ordinary one that a
# laboratory which marks its failures has left unmarked.
_SAFE = _UNEVALUATED & ~pl.col("asked") & (_within(10) | ((_BAND == "unmarked_no_limits") & _within(30)))
_USUAL_RPD = {"water": 30, "soil": 50}


@dataclass(frozen=True)
class Topic:
    """In `text` and `request`: {results}, {samples}, {methods}, {checks} and {analytes}, each in words.

    {sample_names} and {analyte_names} list more of them.
    """

    name: str
    takes: (
        pl.Expr
    )  # of figures, with their `band` and whether their row is `asked`; besides those whose `asks` names it
    text: str
    request: str
    answers: Callable[[pl.DataFrame], tuple[Answer, ...]]  # of its figures
    by_choice: bool = False  # a project answers it by choosing the actions of its rows


def _limits(figures: pl.DataFrame) -> tuple[Answer, ...]:
    supply = Answer(
        "supply",
        "Give the limits in a table, beside the project file",
        entry=entry("limit_table", file="limits.csv"),
        awaits="the figures are judged by those limits",
    )
    lifted = [UNQUALIFIED] * figures["band"].str.starts_with("guidance_").any()
    return supply, Answer("accept", "Go on without them"), *lifted


def _field_duplicate_limit(figures: pl.DataFrame) -> tuple[Answer, ...]:
    usual = Answer(
        "usual",
        "The usual ones: {water}% for water, {soil}% for solids".format(**_USUAL_RPD),
        entry="\n".join(
            entry("limit", check="duplicate", figure="rpd", when="field", matrix=matrix, high=high)
            for matrix, high in _USUAL_RPD.items()
        ),
        wishes={
            "limits": tuple(
                Wish(
                    Limit(check="duplicate", figure="rpd", when=("field",), matrix=(matrix,), high=str(high)),
                    ANSWERED,
                )
                for matrix, high in _USUAL_RPD.items()
            )
        },
    )
    return usual, Answer("accept", "It sets none")


def _frozen(figures: pl.DataFrame) -> tuple[Answer, ...]:
    names = tuple(in_reading_order(set(figures["sample_id"])))
    frozen = Answer(
        FROZEN,
        "Frozen, so a year is allowed",
        entry=entry("frozen", samples=names),
        wishes={"frozen": (Wish(Frozen(names, ()), ANSWERED),)},
    )
    return (
        frozen,
        Answer("accept", "Not frozen, so the qualifiers stand"),
        replace(ESTIMATED, label="Not frozen, but only estimate them (J, UJ)"),
    )


def _acidified(figures: pl.DataFrame) -> tuple[Answer, ...]:
    def given(key: str, label: str, detect: str, nondetect: str) -> Answer:
        rules = figures["rule"].unique().sort()
        return Answer(
            key, label, detect, nondetect, entry("choice", rule=rules, detect=detect, nondetect=nondetect)
        )

    # Without acid they are late, and take the actions of Volatiles Table 1.
    return (
        given("acidified", "Yes, so 14 days are allowed", "none", "none"),
        given("unpreserved", "No, so they were held too long", "J", "R"),
        replace(ESTIMATED, label="It is not known, so estimate them (J, UJ)"),
    )


def _parent_amount(figures: pl.DataFrame) -> tuple[Answer, ...]:
    return (
        Answer("swamped", "Yes, so the recoveries say nothing", "none", "none"),
        Answer("accept", "No, or it is not known"),
    )


def _dates(figures: pl.DataFrame) -> tuple[Answer, ...]:
    return (
        Answer("supply", "Have the deliverable sent again with them", awaits="the holding times are judged"),
        Answer("accept", "The custody records show that they were in time"),
        ESTIMATED,
    )


TOPICS = (
    Topic(
        FROZEN,
        pl.lit(False),
        "Did the laboratory keep {samples} frozen until preparation?",
        "Whether {sample_names} stayed frozen from receipt until preparation.",
        _frozen,
    ),
    Topic(
        "acidified",
        _BAND == "acid_unknown",
        "Was acid added to the vials of {samples}, which waited over 7 days for {methods}?",
        "The pH of {sample_names}, by {methods}.",
        _acidified,
        by_choice=True,
    ),
    Topic(
        "field_duplicate_limit",
        _FIELD_PAIR & _WITHOUT_LIMITS & ~_SAFE,
        "What RPD does the project allow between field duplicates ({samples})?",
        "",
        _field_duplicate_limit,
    ),
    Topic(
        "parent_amount",
        pl.lit(False),
        "Did the parent sample swamp the matrix spike, for {analytes}?",
        "The amounts added to {sample_names}, and the parent's results, for {analyte_names}.",
        _parent_amount,
    ),
    Topic(
        "limits",
        _WITHOUT_LIMITS & ~_FIELD_PAIR & ~_SAFE,
        "What are the laboratory's control limits for {methods}?",
        "The control limits (recovery and RPD) for {checks} by {methods}.",
        _limits,
        by_choice=True,
    ),
    Topic(
        "dates",
        (pl.col("check") == "holding_time")
        & _UNEVALUATED
        & pl.col("lack").str.contains(r"\bdates?\b|time of day"),
        "What dates and times are missing for {samples}, whose holding times cannot be judged without them?",
        "The dates and times of collection, preparation and analysis for {sample_names}.",
        _dates,
    ),
)
