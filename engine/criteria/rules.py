"""The catalogue of rules, loaded from the action tables in actions/<fraction>/."""

import tomllib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, Literal, get_args

from .fractions import ACTIONS, fractions
from .limit_table import LimitTable
from .method_files import as_limit
from .schema import Limit

COMMON = "common"  # its rows apply wherever a fraction has none of its own
FRACTIONS = (*fractions(), COMMON)
ANY_CHECK = "any"

# "noted" meets the criteria and still earns a qualifier, as a detect below its quantitation limit does.
Outcome = Literal["pass", "noted", "fail", "waived", "judgment", "not_evaluated"]
# A row may also say "note": a finding that is only listed. Its outcome is "waived", which programs already know.
NOTE = "note"
TO_NONDETECT = ("U at QL", "U at DL", "U at result")
DETECT_ACTIONS = ("none", "judgment", "J", "J+", "J-", "NJ", "R", "C", "X", *TO_NONDETECT)
NONDETECT_ACTIONS = ("none", "judgment", "UJ", "R")


@dataclass(frozen=True)
class Rule:
    """One row of an action table. Where it offers several actions, the first is taken."""

    id: str
    fraction: str
    check: str
    band: str
    table: str
    title: str
    citation: str
    criterion: str
    detect: tuple[str, ...]
    nondetect: tuple[str, ...]
    outcome: Outcome
    defect: bool  # the laboratory did not meet the method
    remedy: str
    needs_raw_data: bool
    says: str | None = None  # takes the place of the check's message
    is_note: bool = False

    @property
    def status(self) -> str:
        if self.needs_raw_data:
            return "needs raw data"
        if len(self.detect) > 1 or len(self.nondetect) > 1:
            return "automatic with a choice"
        return "flagged for judgment" if "judgment" in (*self.detect, *self.nondetect) else "automatic"


@dataclass(frozen=True)
class _Fraction:
    rules: dict[tuple[str, str], Rule]
    limits: tuple[Limit, ...]


def find_rule(fraction: str | None, check: str, band: str) -> Rule:
    for folder, name in ((fraction or COMMON, check), (COMMON, check), (COMMON, ANY_CHECK)):
        if rule := _load(folder).rules.get((name, band)):
            return rule
    raise LookupError(f"No action table of {fraction} has the band {band!r} for the check {check!r}")


def rules_of(fractions: Iterable[str] = FRACTIONS) -> list[Rule]:
    """Each rule once, in the guideline's order."""
    return list({rule.id: rule for name in fractions for rule in _load(name).rules.values()}.values())


def guideline_limits(fraction: str) -> tuple[Limit, ...]:
    """The numbers that the guideline itself prints."""
    return _load(fraction).limits + _load(COMMON).limits


@cache
def guideline_table(fraction: str) -> LimitTable:
    return LimitTable(guideline_limits(fraction))


@cache
def _load(fraction: str) -> _Fraction:
    rules: dict[tuple[str, str], Rule] = {}
    limits: list[Limit] = []
    for path in sorted((ACTIONS / fraction).glob("[0-9]*.toml")):
        table = tomllib.loads(path.read_text(encoding="utf-8"))
        amended = {}
        if "borrows" in table:
            # A row of the borrower's own takes the place of the lender's.
            amended = {
                (own.check, own.band): own
                for row in table.get("row", ())
                for own in [_rule(path, table, row)]
            }
            path = ACTIONS / table["borrows"]
            table = tomllib.loads(path.read_text(encoding="utf-8"))
        defaults = {"check": table["check"], "citation": table["table"]}
        limits += [as_limit(defaults | limit) for limit in table.get("limit", ())]
        for row in table["row"]:
            rule = _rule(path, table, row)
            if rules.setdefault((rule.check, rule.band), rule) is not rule:
                raise ValueError(f"{path}: {rule.id} is defined twice")
        rules |= amended
    return _Fraction(rules, tuple(limits))


def _rule(path: Path, table: dict[str, Any], source: dict[str, Any]) -> Rule:
    row = dict(source)

    def actions(key: str, allowed: tuple[str, ...]) -> tuple[str, ...]:
        value = row.pop(key, "none")
        choices = (value,) if isinstance(value, str) else tuple(value)
        if not set(choices) <= set(allowed):
            raise ValueError(f"{path}: {key} = {value!r} is not among {allowed}")
        return choices

    fraction, check, band = path.parent.name, row.pop("check", table["check"]), row.pop("band")
    detect, nondetect = actions("detect", DETECT_ACTIONS), actions("nondetect", NONDETECT_ACTIONS)
    taken = {*detect, *nondetect} - {"none"}
    outcome = row.pop("outcome", "pass" if not taken else "judgment" if taken == {"judgment"} else "fail")
    if outcome == NOTE and ("judgment" in taken or len(detect) + len(nondetect) > 2 or row.get("defect")):
        raise ValueError(f"{path}: {band} is a note, so it can be no defect and leave nothing to judgment")
    rule = Rule(
        id=f"{fraction}.{check}.{band}",
        fraction=fraction,
        check=check,
        band=band,
        table=table["table"],
        title=table["title"],
        citation=row.pop("citation", table["table"]),
        criterion=row.pop("criterion"),
        detect=detect,
        nondetect=nondetect,
        outcome="waived" if outcome == NOTE else outcome,
        defect=row.pop("defect", outcome == "fail"),
        remedy=row.pop("remedy", table.get("remedy", "")),
        needs_raw_data=row.pop("needs_raw_data", False),
        says=row.pop("says", None),
        is_note=outcome == NOTE,
    )
    if row or rule.outcome not in get_args(Outcome):
        raise ValueError(f"{path}: {rule.id} has an unknown key or outcome: {row or outcome}")
    return rule
