"""What method files, project files and action tables may hold."""

import re
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

Fraction = Literal["volatiles", "semivolatiles", "pesticides", "aroclors", "dioxins", "general"]
StandardKind = Literal["surrogate", "internal_standard"]


def alias(name: str) -> str:
    """An analyte's ID, CAS number or name, without the case and punctuation that laboratories vary."""
    return re.sub(r"[^a-z0-9]", "", name.casefold())


class Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


class Limit(Strict):
    """Limits are text, because their precision says how a figure is rounded. A low of "D" means detected."""

    check: str
    figure: str
    low: str | None = None
    high: str | None = None
    exclusive: bool = False  # a figure equal to the limit fails
    matrix: tuple[str, ...] = ()
    level: str | None = None
    analytes: tuple[str, ...] = ()
    when: tuple[str, ...] = ()  # every one of these must be among the figure's own tags
    sample: str | None = None
    fixed: bool = False  # the method fixes it, so a laboratory may not widen it
    advisory: bool = False
    unverified: bool = False
    citation: str = ""


class Association(Strict):
    """These standards stand for these targets or, with `all_others`, for those that no other entry lists."""

    kind: StandardKind
    standards: tuple[str, ...]
    targets: tuple[str, ...] = ()
    all_others: bool = False
    unverified: bool = False
    citation: str = ""


class Method(Strict):
    name: str
    title: str
    fraction: Fraction
    requires: tuple[str, ...] = ()  # QC whose absence is a defect, and earns the table's action
    expects: tuple[str, ...] = ()  # QC whose absence is only put before the reviewer
    options: tuple[str, ...] = ()
    limits: tuple[Limit, ...] = Field(default=(), alias="limit")
    associations: tuple[Association, ...] = Field(default=(), alias="association")
