"""Gives each field its column: by the headings first, and then by what the cells show."""

from collections.abc import Callable, Collection
from itertools import product

from sedd._readers.flat.layouts import looks
from sedd._readers.flat.layouts.fields import FIELDS, of_kind
from sedd._readers.flat.layouts.headings import (
    fields_hinted,
    fields_named,
    split_units,
    words_of,
    yes_no,
)
from sedd._readers.flat.layouts.inference.columns import NO, SIGNS, YES, Column, meaning, suits
from sedd._readers.flat.layouts.inference.contents import by_arithmetic, by_contents, is_unnamed
from sedd._readers.flat.layouts.inference.proposal import Proposal, listing

LIMITS = ("detection_limit", "quantitation_limit", "reporting_limit")
# Where a heading may name two fields, the earlier takes it.
_FIRST = (
    *("sample_id", "lab_sample_id", "analyte_id", "analyte_name", "result", "units", "sample_type", "matrix"),
    *("analyte_type", "detected", "result_prefix", "lab_qualifiers", "analyzed_date", "method"),
)
_ONLY_BY_WHOLE_HEADING = {
    "sample_id",
    "lab_sample_id",
    "result",
    "detected",
    "reportable",
    "parent_id",
    *of_kind("number"),
}
_KEPT_IF_EMPTY = ("lab_qualifiers", "result_prefix", *LIMITS)
_HINTED = 20  # added to the rank of a heading that has unknown words too


def map_columns(proposal: Proposal, taken: Collection[str] = ()) -> None:
    """`taken` are the fields that a shipped layout has filled already."""
    wanted = [name for name in dict.fromkeys((*_FIRST, *FIELDS)) if name not in taken]
    _by_yes_and_no(proposal, wanted)
    _by_limit_types(proposal, wanted)
    for name in wanted:
        if name not in proposal.mapped and (found := _candidates(proposal, name)):
            proposal.mapped[name] = [found[0][1]]
            _settle_rivals(proposal, name, found)
    proposal.named = len(proposal.mapped)
    by_contents(proposal, wanted)
    _times_and_dates(proposal, taken)
    _limits(proposal, taken)
    by_arithmetic(proposal, wanted)
    _flags_and_signs(proposal, taken)
    units = proposal.first("units")
    if {"recovery", "spike_added"}.isdisjoint((*proposal.mapped, *taken)) and not (
        units and units.share(is_percent)
    ):
        for name in (each for each in ("recovery_low", "recovery_high") if each not in taken):
            proposal.mapped.pop(name, None)  # with nothing to recover, they are limits of something else
    for name, column in product(_KEPT_IF_EMPTY, proposal.columns):
        is_spare = not column.counts and not any(column in each for each in proposal.mapped.values())
        if (
            is_spare
            and name in wanted
            and name not in proposal.mapped
            and name in fields_named(column.heading)
        ):
            proposal.mapped[name] = [column]


def is_percent(units: str) -> bool:
    return units.lower().startswith(("%", "percent"))


def _candidates(proposal: Proposal, name: str) -> list[tuple[float, Column]]:
    has_lab_id = any(fields_named(each.heading).get("lab_sample_id", 9) < 2 for each in proposal.free)
    found = []
    for column in proposal.free:
        rank: float | None = fields_named(column.heading).get(name)
        if rank is None and name not in _ONLY_BY_WHOLE_HEADING and not fields_named(column.heading):
            rank = fields_hinted(column.heading).get(name, -_HINTED) + _HINTED or None
        if rank is None or not suits(name, column, int(rank)):
            continue
        if name in ("sample_id", "lab_sample_id") and not _names_samples(proposal, name, column):
            continue
        if name == "sample_id" and "desc" in column.heading.lower():
            rank += 4
        elif name == "method":
            rank -= 2 * _HINTED * (column.share(looks.is_method) > 0.3)
        elif name == "analyte_id":
            rank -= 2 * _HINTED * (column.share(looks.is_cas) > 0.3)
        elif name == "sample_id" and has_lab_id and words_of(column.heading) == {"sample", "name"}:
            rank += 1.5  # the ID beside it is the client's too, and is the one that parents are named by
        elif name == "sample_type":
            rank -= _HINTED * (
                column.share(lambda cell: meaning(name, cell) not in (None, "Field_Sample")) > 0
            )
        found.append((rank, column))
    return sorted(found, key=lambda each: each[0])


def _names_samples(proposal: Proposal, name: str, column: Column) -> bool:
    """ "QC Code" may be the sample's type, "Lab Code" the laboratory, and "Client ID" the client."""
    if (
        "sample_type" in fields_named(column.heading)
        and column.share(lambda cell: meaning("sample_type", cell)) > 0.5
    ):
        return False
    if len(column.counts) > 1 or column.cells.null_count() or "sample" in words_of(column.heading):
        return True
    others = (
        each for each in proposal.columns if {"sample_id", "location"} & fields_named(each.heading).keys()
    )
    return all(len(each.counts) < 2 for each in others)


def _by_limit_types(proposal: Proposal, wanted: list[str]) -> None:
    """ "High Limit" is what "High Limit Type" says that it is."""
    for kind in (each for each in proposal.free if words_of(each.heading) >= {"limit", "type"}):
        words = words_of(kind.heading) - {"type", "name"}
        limits = [each for each in proposal.free if words_of(each.heading) - {"value"} == words]
        said = {next((name for name in LIMITS if name in fields_named(cell)), None) for cell in kind.counts}
        if len(limits) == len(said) == 1 and (name := said.pop()) in wanted:
            proposal.mapped.setdefault(str(name), limits)


def _settle_rivals(proposal: Proposal, name: str, found: list[tuple[float, Column]]) -> None:
    (rank, best), others = found[0], [each for _, each in found[1:]]
    tied = [each for other, each in found[1:] if other == rank and each.differs_from(best)]
    if name == "result":
        others = [each for each in others if "original_result" not in fields_named(each.heading)]
        others = [each for each in others if words_of(each.heading) != {"amount"}]
        # One may be the other as text, with its "<".
        rivals = [each for each in others if _disagree(each, best)]
        alike = [each for each in (best, *others) if each not in rivals]
        proposal.mapped[name] = sorted(alike, key=lambda each: not each.share(looks.is_nondetect))
        tied = [each for each in rivals if each in tied or rank > 1]
    elif name == "units" and tied and (result := proposal.first("result")):
        beside = [each for each in (best, *tied) if 0 < each.at - result.at <= 2]
        if len(beside) == 1 and len({words_of(each.heading) for each in (best, *tied)}) == 1:
            proposal.mapped[name], tied = beside, []
    elif name == "limit_units":
        proposal.mapped[name] += others
        tied = [each for each in others if each.differs_from(best)]
    elif name.endswith("_batch"):
        proposal.mapped[name] += [each for each in others if fields_named(each.heading).keys() == {name}]
    elif name == "analyte_name":
        tied = [each for each in tied if each.cells.n_unique() != best.cells.n_unique()]
    if tied and name in ("sample_id", "analyte_name", "result", "units", "limit_units", "detected"):
        proposal.doubts[name] = (
            f"{listing([best, *tied], ' and ')} could each be the {name.replace('_', ' ')}"
        )
    elif tied and FIELDS[name].kind in ("number", "date"):
        del proposal.mapped[name]


def _disagree(one: Column, other: Column) -> bool:
    """Beyond rounding, in rows where both have a plain number."""
    rows = zip(one.cells, other.cells, one.numbers, other.numbers, strict=True)
    pairs = [
        (a, b) for x, y, a, b in rows if a and b and looks.is_plain_number(x) and looks.is_plain_number(y)
    ]
    return any(abs(a - b) > 0.06 * abs(b) for a, b in pairs)


def _by_yes_and_no(proposal: Proposal, wanted: list[str]) -> None:
    for column in proposal.free:
        sense = yes_no(column.heading)
        if sense and column.is_yes_no and sense.field in wanted and sense.field not in proposal.mapped:
            proposal.mapped[sense.field] = [column]
            codes = (each for each in column.codes() if each.lower() in YES + NO)
            proposal.codes[sense.field] = {
                each: sense.yes if each.lower() in YES else sense.no for each in codes
            }


def _times_and_dates(proposal: Proposal, taken: Collection[str]) -> None:
    """ "Analysis Time" may hold the date too, and a bare "Time" is that of the date before it."""
    for column, date in product(proposal.free, of_kind("date")):
        time, before = date.replace("_date", "_time"), proposal.first(date)
        if (
            time in fields_named(column.heading)
            and not before
            and date not in taken
            and suits(date, column, 0)
        ):
            proposal.mapped[date] = [column]
        elif (
            words_of(column.heading) == {"time"}
            and before
            and before.at == column.at - 1
            and suits(time, column, 0)
        ):
            proposal.mapped.setdefault(time, [column])
    for date in of_kind("date"):
        if date not in proposal.mapped and date not in taken:
            proposal.mapped.pop(date.replace("_date", "_time"), None)


def _limits(proposal: Proposal, taken: Collection[str]) -> None:
    mapped = proposal.mapped
    lower, upper, third = map(proposal.first, LIMITS)
    # "Detection limit" is some laboratories' word for the higher one.
    if lower and upper and "mdl" not in words_of(lower.heading) and _mostly(lower, upper, lambda a, b: a > b):
        mapped["detection_limit"], mapped["quantitation_limit"] = [upper], [lower]
    if (result := proposal.first("result")) and not (lower or upper or third or taken):
        below = [
            number if looks.is_nondetect(cell or "") else None
            for cell, number in zip(result.cells, result.numbers, strict=True)
        ]
        for column in (each for each in proposal.free if "limit" in words_of(each.heading)):
            if (pairs := [a == b for a, b in zip(below, column.numbers, strict=True) if a]) and all(pairs):
                mapped["reporting_limit"] = [column]
    limits = [each for name in LIMITS for each in mapped.get(name, [])]
    for column in proposal.free:
        if words_of(column.heading) == {"units"} and any(column.at == each.at + 1 for each in limits):
            mapped.setdefault("limit_units", [column])
    units = {split_units(each.heading)[1] for each in limits} - {None}
    if len(units) > 1:
        proposal.doubts["limit_units"] = f"{listing(limits, ' and ')} are in different units"
    elif units and "limit_units" not in taken:
        proposal.constants["limit_units"] = str(units.pop())


def _mostly(one: Column, other: Column, holds: Callable[[float, float], bool]) -> bool:
    pairs = [holds(a, b) for a, b in zip(one.numbers, other.numbers, strict=True) if a and b]
    return sum(pairs) > 0.8 * len(pairs) > 0


def _flags_and_signs(proposal: Proposal, taken: Collection[str]) -> None:
    mapped = proposal.mapped
    for column in proposal.free:
        rank = fields_named(column.heading).get("lab_qualifiers")
        is_named = rank is not None and suits("lab_qualifiers", column, rank)
        is_signs = column.share(SIGNS.__contains__) == 1 and "<" in column.counts
        is_flags = (
            column.share(looks.is_flags) == 1 and "U" in column.counts and {"J", "UJ"} & column.counts.keys()
        )
        if is_signs and is_unnamed(column) and "result_prefix" not in (*mapped, *taken):
            mapped["result_prefix"] = [column]
        elif is_named or (is_flags and is_unnamed(column)):
            name = "more_qualifiers" if "lab_qualifiers" in (*mapped, *taken) else "lab_qualifiers"
            mapped.setdefault(name, []).append(column)
    # GeoTracker's and ERPIMS's one column of =, ND, TR and SU.
    if status := proposal.first("detected"):
        if "SU" in status.counts and "analyte_type" not in taken:
            mapped.setdefault("analyte_type", [status])
        if ">" in status.counts and "result_prefix" not in taken:
            mapped.setdefault("result_prefix", [status])
