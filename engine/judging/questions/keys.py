"""A name for each question, which holds for as long as what it asks about does."""

import hashlib
from collections.abc import Iterable

import polars as pl

from ...association.samples.records import samples
from ...association.samples.roles import SITE
from ...context import Context, once
from ..decisions.keys import stated_sdg
from .model import KEY_OF_TOPIC
from .topics import FROZEN


@once
def stated_sdgs(context: Context) -> list[str]:
    named = samples(context).select(pl.col("sdg").unique()).select(stated_sdg(context))
    return sorted(named.to_series().drop_nulls())


def question_key(context: Context, topic: str, evidence: Iterable[str]) -> str:
    """Users' files hold these keys, so what goes into them is fixed."""
    return f"Q{_digest([*stated_sdgs(context), topic])[: KEY_OF_TOPIC - 1]}{_digest(evidence)[:6]}"


def key_of_frozen(context: Context) -> str:
    """It rests on the samples alone, and so is the same once freezing has brought them in time."""
    solids = samples(context).filter(pl.col("role").is_in(SITE), pl.col("matrix") != "water")
    return question_key(context, FROZEN, [spelled(solids, "sample_id", "collected")])


def spelled(frame: pl.DataFrame, *columns: str) -> str:
    """The frame's distinct rows as one text, whatever their order."""
    row = pl.concat_str(pl.col(columns).cast(pl.String).fill_null(""), separator="\x1f")
    text: str = frame.select(row.unique().sort().str.join("\x1e")).item()
    return text


def _digest(parts: Iterable[str]) -> str:
    return hashlib.sha256("\x1d".join(parts).encode(errors="replace")).hexdigest().upper()
