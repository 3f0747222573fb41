"""The entries that set numbers: limits, holding times, required quantitation limits, action levels, PE limits."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from sedd._model.units import factor
from sedd._project import names
from sedd._project.entry import Entry
from sedd.engine.criteria.analytes import synonyms
from sedd.engine.criteria.project import Wish
from sedd.engine.criteria.schema import Limit

_SCOPE = ("method", "matrix", "level", "analyte", "analytes", "citation")
_STEPS = ("to_leaching", "to_preparation", "preparation_to_analysis", "to_analysis")
_RANGE = re.compile(r"\s*(D|[-+]?[\d.]+)\s*%?\s*(?:-|–|—|to)\s*([-+]?[\d.]+)\s*%?\s*")
_CONCENTRATIONS = ("ug/L", "ug/kg", "ug/m3", "ug", "%")
# A pair of limits on one of these is a mistake, or half of it would do nothing.
_HIGH_ONLY = frozenset(
    {"rpd", "rsd", "rse", "days", "frequency", "ql_multiple", "breakdown", "rrt", "excess"}
)
_LOW_ONLY = frozenset({"rrf", "r", "r_squared", "levels", "match"})


def limit(entry: Entry, of_method: bool = False) -> Iterator[Wish[Limit]]:
    own = ("check", "figure", "when", "low", "high", "by_analyte", "exclusive", "advisory")
    entry.allow(*own, *((*_SCOPE[1:], "fixed", "unverified") if of_method else _SCOPE))
    for named in entry.texts("check", needed=True):
        check, figure = names.check_and_figure(entry, named, entry.need("figure"))
        blank = Limit(
            check=check,
            figure=figure,
            when=names.tags(entry, check, "when"),
            **{flag: entry.flag(flag) for flag in ("exclusive", "advisory", "fixed", "unverified")},  # type: ignore[arg-type]
        )
        yield from _filled(entry, blank, "low", "high")


def holding_time(entry: Entry) -> Iterator[Wish[Limit]]:
    entry.allow(*_SCOPE, "step", "days", "hours", "when")
    step = entry.one_of(
        names.keyword(entry.need("step")).replace("extraction", "preparation"), _STEPS, "step"
    )
    units = [key for key in ("days", "hours") if key in entry.table]
    if len(units) != 1:
        raise entry.fault("give days or hours, and not both.")
    when = (step, *names.tags(entry, "holding_time", "when"))
    yield from _filled(entry, Limit(check="holding_time", figure=units[0], when=when), None, units[0])


def concentration(entry: Entry, figure: str) -> Iterator[Wish[Limit]]:
    """A required quantitation limit, or an action level."""
    entry.allow(*_SCOPE, "units", "value", "by_analyte", *["name"] * (figure == "action_level"))
    units = entry.need("units")
    if all(factor(units, known) is None for known in _CONCENTRATIONS):
        entry.one_of(units, ("ug/L", "mg/L", "ng/L", "pg/L", "ug/kg", "mg/kg", "ng/kg"), "units", "units")
    blank = Limit(check="completeness", figure=figure, units=units)
    for wish in _filled(entry, blank, None, "value"):
        if figure == "action_level":
            named = replace(wish.value, citation=entry.text("name") or "Action level")
            yield Wish(named, wish.place, wish.methods, wish.subject, wish.matrix_kinds)
        else:
            yield wish


def pe_limits(entry: Entry) -> Iterator[Wish[Limit]]:
    entry.allow("sample", "method", "figure", "action", "warning", "citation")
    check, figure = names.check_and_figure(entry, "pe_sample", entry.text("figure") or "concentration")
    for kind in ("action", "warning"):
        blank = Limit(check=check, figure=figure, when=(kind,), sample=entry.need("sample"))
        for analyte, pair in entry.mapping(kind).items():
            yield _wish(entry, blank, (analyte,), *_pair(entry, analyte, pair, figure))


def refuse_conflicts(wishes: Iterable[Wish[Limit]]) -> None:
    """Two different limits for the very same thing: neither is the more specific."""
    seen: dict[object, Wish[Limit]] = {}
    for wish in wishes:
        own = wish.value
        scope = (own.check, own.figure, own.level, own.sample, own.figure == "action_level" and own.citation)
        sets = (own.matrix, own.when, wish.methods, wish.matrix_kinds, synonyms(own.analytes))
        for side in ("low", "high"):
            if (value := getattr(own, side)) is None:
                continue
            first = seen.setdefault((side, scope, *map(frozenset, sets)), wish)
            if (getattr(first.value, side), first.value.units) != (value, own.units):
                raise Entry({}, wish.place).fault(
                    f"the {side} limit for {wish.subject} is {value}, but line {first.place.line} of "
                    f"{first.place.file} gives {getattr(first.value, side)} for the same thing."
                )


def _filled(entry: Entry, blank: Limit, low_key: str | None, high_key: str) -> Iterator[Wish[Limit]]:
    by_analyte, analytes = entry.mapping("by_analyte"), entry.texts("analyte", "analytes")
    detected = low_key is not None and entry.table.get(low_key) == "D"
    low = "D" if detected else low_key and entry.number(low_key)
    high = entry.number(high_key)
    if low is None and high is None and (analytes or not by_analyte):
        raise entry.fault(f"no limit is given: add {' or '.join(filter(None, (low_key, high_key)))}.")
    if low is not None or high is not None:
        # A table's row names one analyte in two ways. A list names several, and each may be misspelt.
        groups = [(each,) for each in analytes] if entry.source and analytes else [analytes]
        yield from (_wish(entry, blank, group, low, high) for group in groups)
    for analyte, pair in by_analyte.items():
        if low_key is None:
            yield _wish(entry, blank, (analyte,), None, entry.as_number(analyte, pair))
        else:
            yield _wish(entry, blank, (analyte,), *_pair(entry, analyte, pair, blank.figure))


def split_range(text: str) -> tuple[str, str] | None:
    found = _RANGE.fullmatch(text)
    return (found[1], found[2]) if found else None


def _pair(entry: Entry, analyte: str, value: object, figure: str) -> tuple[str | None, str | None]:
    if isinstance(value, str) and (figure in _LOW_ONLY or figure in _HIGH_ONLY):
        lone = entry.as_number(analyte, value)
        return (lone, None) if figure in _LOW_ONLY else (None, lone)
    pair = split_range(value) if isinstance(value, str) else value
    if not isinstance(pair, list | tuple) or len(pair) != 2:
        raise entry.fault(f"{analyte} needs a low and a high limit, such as [70, 130].", analyte)
    return "D" if pair[0] == "D" else entry.as_number(analyte, pair[0]), entry.as_number(analyte, pair[1])


def _wish(
    entry: Entry, blank: Limit, analytes: tuple[str, ...], low: str | None, high: str | None
) -> Wish[Limit]:
    figure = blank.figure
    what = " ".join((*blank.when, blank.check.replace("completeness", ""), figure)).strip()
    subject = what + f" of {analytes[0]}" if analytes else what
    if low not in (None, "D") and high is not None and float(low or 0) > float(high):
        raise entry.fault(f"the low limit for {subject}, {low}, is above the high one, {high}.")
    if (low is not None and figure in _HIGH_ONLY) or (high is not None and figure in _LOW_ONLY):
        raise entry.fault(f"{figure} takes only a {'high' if figure in _HIGH_ONLY else 'low'} limit.")
    if (
        figure in ("recovery", "rpd")
        and high is not None
        and float(high) <= (2 if figure == "recovery" else 1)
    ):
        raise entry.fault(
            f"the high limit for {subject} is {high}. Limits are percentages: 130, and not 1.3."
        )
    if (
        high is not None
        and float(high) <= 0
        and figure in ("days", "hours", "quantitation_limit", "action_level")
    ):
        raise entry.fault(f"the limit for {subject} is {high}, and must be above zero.")
    if blank.check == "holding_time" and sum(step in blank.when for step in _STEPS) != 1:
        raise entry.fault(f"a holding time needs one of these steps: {', '.join(_STEPS)}.")
    matrix, kinds = names.matrices(entry)
    place, level = entry.place, names.level(entry)
    citation = entry.text("citation") or place.file + f", line {place.line}" * bool(place.line)
    filled = replace(
        blank, low=low, high=high, analytes=analytes, matrix=matrix, level=level, citation=citation
    )
    if words := entry.texts("matrix"):
        subject += f" in {' or '.join(words)}"
    return Wish(filled, place, entry.texts("method"), subject, kinds)
