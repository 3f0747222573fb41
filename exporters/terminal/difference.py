"""What a resubmission changed: its defects, its results and their qualifiers."""

import re
from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

import polars as pl

from sedd._model.decimals import number

from ...engine.judging.decisions.matching import plain_method
from .tables import Tables

Row = dict[str, str]
_NUMBERS = ("lab_result", "result", "detection_limit", "quantitation_limit", "dilution_factor")
_VALUES = (*_NUMBERS, "units", "detected", "lab_qualifiers")
_RESULT = ["within", "sample_id", "plain_method", "analyte", "total_or_dissolved"]


class Pairing(NamedTuple):
    gone: list[Row]
    pairs: list[tuple[Row, Row]]
    added: list[Row]


def difference(old: Tables, new: Tables) -> Iterator[str]:
    # An SDG may be renamed, or take its name from the file. It tells results apart only where there are several.
    by_sdg = max(each.results["sdg"].n_unique() for each in (old, new)) > 1
    results = _results(*(_keyed(each.results, by_sdg) for each in (old, new)))
    defects = _defects(*(_keyed(each.findings, by_sdg).filter(defect="true") for each in (old, new)))
    hidden = _why_not_cured(old, new)
    values = [(after, text) for before, after in results.pairs if (text := _changes(before, after))]
    qualifiers = [
        (before, after) for before, after in results.pairs if before["qualifier"] != after["qualifier"]
    ]

    def named(row: Row) -> str:
        phase = f", {row['total_or_dissolved']}" * (row["total_or_dissolved"] != "total")
        analyte = row["analyte_name"] + f" ({row['analyte_id']})" * (row["analyte_id"] != row["analyte_name"])
        return f"{row['sdg']}, " * by_sdg + f"{row['sample_id']}, {row['method']}, {analyte}{phase}"

    def valued(row: Row) -> str:
        return " ".join(filter(None, (f"{named(row)}:", row["result"], row["units"], row["qualifier"])))

    sections = {
        "Defects cured": [_defect(row) for row in defects.gone if not hidden(row)],
        "Defects gone, but not shown to be cured": [
            f"{_defect(row)} {hidden(row)}" for row in defects.gone if hidden(row)
        ],
        "Defects remaining": [_defect(after, before) for before, after in defects.pairs],
        "Defects new": list(map(_defect, defects.added)),
        "Results added": list(map(valued, results.added)),
        "Results removed": list(map(valued, results.gone)),
        "Values changed": [f"{named(row)}: {text}" for row, text in values],
        "Qualifiers changed": [
            f"{named(after)}: {before['qualifier'] or 'none'} -> {after['qualifier'] or 'none'}"
            for before, after in qualifiers
        ],
    }
    for age, each in (("Old", old), ("New", new)):
        yield f"{age}: {each.name}, {each.results.height:,} results, {each.label}"
    for title, lines in sections.items():
        if lines or "not shown" not in title:
            yield from ("", f"{title}: {len(lines):,}", *(f"  {line}" for line in lines))


def _keyed(frame: pl.DataFrame, by_sdg: bool) -> pl.DataFrame:
    methods = {name: plain_method(name) for name in frame["method"].unique()}
    return frame.with_columns(
        within=pl.col("sdg") if by_sdg else pl.lit(""),
        plain_method=pl.col("method").replace(methods),
        analyte=pl.col("analyte_id").str.to_uppercase(),
    )


def _pair(old: list[Row], new: list[Row], *identities: Callable[[Row], object]) -> Pairing:
    """Pairs rows by the first identity, then those that are left by the next."""
    pairs = []
    for identity in identities:
        waiting: dict[object, deque[int]] = defaultdict(deque)
        for at, row in enumerate(old):
            waiting[identity(row)].append(at)
        taken, added = set(), []
        for row in new:
            if fitting := waiting[identity(row)]:
                taken.add(fitting[0])
                pairs.append((old[fitting.popleft()], row))
            else:
                added.append(row)
        old, new = [row for at, row in enumerate(old) if at not in taken], added
    return Pairing(old, pairs, new)


def _by(columns: Sequence[str]) -> Callable[[Row], object]:
    return lambda row: tuple(row[name] for name in columns)


def _results(old: pl.DataFrame, new: pl.DataFrame) -> Pairing:
    """Leaves out those that are the same. A number that is only written otherwise is the same."""
    amounts = (pl.coalesce(number(name).cast(pl.String), name).alias(f"{name}_amount") for name in _NUMBERS)
    alike = [*_RESULT, *(f"{name}_amount" for name in _NUMBERS), *_VALUES[len(_NUMBERS) :], "qualifier"]
    prepared = list(amounts)
    old, new = (
        each.with_columns(prepared).with_columns(turn=pl.int_range(pl.len()).over(alike))
        for each in (old, new)
    )
    before, after = (
        own.join(other, on=[*alike, "turn"], how="anti", maintain_order="left").to_dicts()
        for own, other in ((old, new), (new, old))
    )
    return _pair(
        before,
        after,
        _by([*_RESULT, "analyte_name", "lab_result_amount"]),
        _by([*_RESULT, "analyte_name"]),
        _by(_RESULT),
        _by([name for name in _RESULT if name != "plain_method"]),
    )


def _changes(before: Row, after: Row) -> str:
    compared = [(name, f"{name}_amount" if name in _NUMBERS else name) for name in _VALUES]
    compared.append(("method", "plain_method"))
    return "; ".join(
        f"{name} {before[name] or 'none'} -> {after[name] or 'none'}"
        for name, column in compared
        if before[column] != after[column]
    )


def _defects(old: pl.DataFrame, new: pl.DataFrame) -> Pairing:
    """A defect remains if the same figure of the same sample still fails, though in a new analysis or by less."""
    subject = _by(["within", "check", "figure", "sample_id", "plain_method", "analyte"])

    def word_for_word(row: Row) -> object:
        return subject(row), re.sub(r"\blines? [\d, ]+", "", row["message"])

    def in_kind(row: Row) -> object:
        return subject(row) if row["sample_id"] else word_for_word(row)

    return _pair(old.to_dicts(), new.to_dicts(), word_for_word, in_kind)


def _defect(row: Row, before: Row | None = None) -> str:
    was = (
        f" It was {before['observed']}." if before and before["observed"] not in ("", row["observed"]) else ""
    )
    return f"{row['check']}: {row['message']}{was}" + f" ({row['location']})" * bool(row["location"])


def _why_not_cured(old: Tables, new: Tables) -> Callable[[Row], str]:
    """Leaving out the sample, or what the check needs, cures nothing."""
    plain = cache(plain_method)

    def analysed(tables: Tables) -> set[tuple[str, str]]:
        return {
            (sample, plain(method))
            for sample, method in tables.results.select("sample_id", "method").unique().rows()
        }

    dropped = analysed(old) - analysed(new)
    about = ("check", "sample_id", "analyte_id")
    unevaluated = set(new.findings.filter(outcome="not_evaluated").select(about).rows())
    unevaluated -= set(old.findings.filter(outcome="not_evaluated").select(about).rows())

    def why(row: Row) -> str:
        check, sample, analyte = (row[name] for name in about)
        if (sample, plain(row["method"])) in dropped:
            return "The sample is no longer reported."
        scopes = {(check, sample, analyte), (check, sample, ""), (check, "", "")}
        return "It is no longer evaluated." if check not in new.checks_made or scopes & unevaluated else ""

    return why
