"""Takes out the numbers that cannot be measurements, whatever the format, so that they judge nothing."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import polars as pl

from sedd._model.deliverable import Deliverable
from sedd._readers.consistency.fault import Fault, Place
from sedd._readers.problems import quoted
from sedd.schemas.values import valid_values
from sedd.schemas.vocabulary import Node, nodes

_NINES = [-999.0, -999.9, -999.99, -888.0, -8888.0, -9999.0, -9999.9, -9999.99, -99999.0, -999999.0]
_HIGH_NINES = [9999.0, 9999.9, 9999.99, 99999.0, 999999.0, 9999999.0]
_SMALL_PLACEHOLDERS = [-88.0, -99.0, -99.9, -99.99]
_PLACEHOLDER = "a placeholder"
_LIMITS = ("DetectionLimit", "QuantitationLimit", "ReportingLimit", "RPDLimitHigh")
_POSITIVE = (
    *(*_LIMITS, "DilutionFactor"),
    *("AliquotAmount", "SampleAmount", "InitialAmount", "FinalAmount", "InjectionVolume"),
)
_NEVER_NEGATIVE = (
    *("ExpectedResult", "AmountAdded", "PercentRecoveryLimitLow", "PercentRSD", "PercentRSDLimitHigh"),
    *("RetentionTime", "PercentMatch", "PercentBreakdownLimitHigh", "RRFLimitLow", "MeanRRFLimitLow"),
)
# Their text stays, as what the laboratory wrote.
_SHOWN = ("Result", "DilutionFactor")
_RANGES = {
    "pH": (0, 14),
    "Percent_Solids": (1e-9, 101),
    "Percent_Moisture": (0, 100),
    "Temperature": (-87, 212),
}
_FROM_THE_FIELD = ("Field_", "Trip_", "Equipment_", "Rinsate_", "PT_")
_SIGNED_UNITS = r"(?i)ci\b|bq|[dc]pm|mv|volt|°|º|deg|celsius|^[cf]$|‰|per ?mil|^tu$"
_SIGNED_ANALYTES = (
    r"(?i)acidity|potential|\borp\b|redox|balance|index|langelier|temperature|delta [^b]|\bnet\b"
)
_CONCENTRATION = r"(?i)g ?/ ?(m?l|k?g|m3|wipe)|^pp[mbtq]"
_CALCULATED = r"(?i)total|\bsum\b|teq|calc|alkalinity|carbonate|hydroxide"
_LARGEST_FRACTION = 2


class _Rule(NamedTuple):
    elements: tuple[str, ...]
    holds: pl.Expr
    because: str | None  # None for what is not worth a word


def without_impossible_numbers(deliverable: Deliverable) -> tuple[Deliverable, list[Fault]]:
    """One fault for each element and cause in a file, however many places share it."""
    changed: dict[str, Any] = {}
    faults: list[Fault] = []
    for node in nodes().values():
        frame: pl.DataFrame = getattr(deliverable, node.frame)
        numbers = [each for each in node.elements.values() if each.kind == "number"]
        given = {each.name: each.column for each in numbers if frame.height and frame[each.column].count()}
        if not (rules := list(_rules(deliverable, node, given))):
            continue
        any_hold = frame.select(rule.holds.any().alias(str(at)) for at, rule in enumerate(rules)).row(0)
        for rule in (rule for rule, holds in zip(rules, any_hold, strict=True) if holds):
            wrong = frame.select(rule.holds.fill_null(False)).to_series()
            columns = {name: given[name] for name in rule.elements if name in given}
            faults += _faults(frame.filter(wrong), columns, rule.because) if rule.because else ()
            emptied = [
                *columns.values(),
                *(f"{columns[name]}_text" for name in columns if name not in _SHOWN),
            ]
            changed[node.frame] = frame = frame.with_columns(pl.when(~wrong).then(each) for each in emptied)
    return replace(deliverable, **changed), faults


def _rules(deliverable: Deliverable, node: Node, given: dict[str, str]) -> Iterator[_Rule]:
    """In order: what one rule takes out, the next does not see."""
    if "PercentRecoveryLimitHigh" in given:
        yield from _recovery_limits()
    for name, column in given.items():
        value = pl.col(column)
        if not name.startswith("Coeff"):
            yield _Rule((name,), value.is_in(_NINES), _PLACEHOLDER)
        if name in _LIMITS:  # a zero only fills the place of a limit that is not given
            yield _Rule((name,), value == 0, None)
            yield _Rule((name,), value.is_in(_HIGH_NINES), _PLACEHOLDER)
        if name in _POSITIVE:
            yield _Rule((name,), value <= 0, "not above zero")
        elif name in _NEVER_NEGATIVE:
            yield _Rule((name,), value < 0, "negative")
        elif name in ("RPD", "OriginalResult"):
            yield _Rule((name,), value.is_in(_SMALL_PLACEHOLDERS), _PLACEHOLDER)
        if name in ("RPD", "RPDLimitHigh"):
            yield _Rule((name,), value.is_in([999.0, *_HIGH_NINES]), _PLACEHOLDER)
        if name.endswith("LimitLow") and (high := name.replace("Low", "High")) in given:
            top = pl.col(given[high])
            yield _Rule((name, high), (value == top) & (top < 0), _PLACEHOLDER)
            yield _Rule((name, high), value > top, "the wrong way round")
    if "PercentRecovery" in given:
        yield from _recoveries(deliverable, node)
    if "Result" in given and node.frame in ("results", "analytes"):
        yield from _results(deliverable, node)
    if "CharacteristicValue" in given:
        for kind, (least, most) in _RANGES.items():
            beyond = ~pl.col("characteristic_value").is_between(least, most)
            is_kind = pl.col("characteristic_type") == kind
            yield _Rule(("CharacteristicValue",), is_kind & beyond, f"no possible {kind.replace('_', ' ')}")


def _recovery_limits() -> Iterator[_Rule]:
    pair = ("PercentRecoveryLimitLow", "PercentRecoveryLimitHigh")
    low, high = (pl.col(f"percent_recovery_limit_{side}") for side in ("low", "high"))
    are_fractions = (high > 0) & (high <= _LARGEST_FRACTION) & (low.fill_null(0) < high)
    is_fraction = pl.col("percent_recovery") <= 2 * _LARGEST_FRACTION
    yield _Rule(("PercentRecovery", *pair), are_fractions & is_fraction, "in fractions, not in percent")
    yield _Rule(pair, are_fractions, "in fractions, not in percent")
    yield _Rule(pair, (high <= 0) | (low == high), "no range of recoveries")
    yield _Rule(pair[1:], high.is_in([999.0, *_HIGH_NINES]), _PLACEHOLDER)


def _recoveries(deliverable: Deliverable, node: Node) -> Iterator[_Rule]:
    recovery = pl.col("percent_recovery")
    yield _Rule(("PercentRecovery",), recovery.is_in([*_SMALL_PLACEHOLDERS, *_HIGH_NINES]), _PLACEHOLDER)
    # Only where a parent is taken off can less than nothing be recovered.
    gross = _owned_by(deliverable, "Laboratory_Control|Reference_Material")
    if "AnalyteType" in node.elements:
        gross |= pl.col("analyte_type").is_in(["Surrogate", "Internal_Standard"])
    yield _Rule(("PercentRecovery",), gross & (recovery < 0), "negative")


def _results(deliverable: Deliverable, node: Node) -> Iterator[_Rule]:
    """A blank's reading may be negative, and so may a temperature, a potential or a radiochemical count."""
    value, units = pl.col("result"), pl.col("result_units").fill_null("")
    yield _Rule(("Result",), value.is_in(_HIGH_NINES), _PLACEHOLDER)
    results: pl.Series = getattr(deliverable, node.frame)["result"]
    if not (results <= 0).any():
        return
    name = pl.coalesce("analyte_name", "client_analyte_name", "client_analyte_id", pl.lit(""))
    unsigned = ~units.str.contains(_SIGNED_UNITS) & ~name.str.contains(_SIGNED_ANALYTES)
    yield _Rule(("Result",), unsigned & value.is_in(_SMALL_PLACEHOLDERS), _PLACEHOLDER)
    if node.frame != "results":
        return
    is_detect = pl.col("result_type").fill_null("=").is_in(["=", ">"])
    measured = unsigned & is_detect & _of_a_field_sample(deliverable)
    measured &= pl.col("analyte_type").fill_null("Target").is_in(["Target", "TIC"])
    has_limit = pl.max_horizontal("detection_limit", "quantitation_limit", "reporting_limit").is_not_null()
    is_amount = units.str.contains(_CONCENTRATION) | (units == "")
    no_zero = is_amount & (has_limit | ~name.str.contains(_CALCULATED))
    yield _Rule(
        ("Result",), measured & ((value < 0) | ((value == 0) & no_zero)), "no amount that can be detected"
    )


def _of_a_field_sample(deliverable: Deliverable) -> pl.Expr:
    """A sample of no known type is reviewed as one."""
    kinds = valid_values("SamplePlusMethod", "QCType")
    kind = pl.col("qc_type").fill_null("")
    from_field = kind.is_in([each for each in kinds if each.startswith(_FROM_THE_FIELD)])
    untyped = ~kind.is_in(kinds) & pl.col("qc_category").is_null()
    return pl.col("owner").is_in(deliverable.samples.filter(from_field | untyped)["node"].implode())


def _owned_by(deliverable: Deliverable, qc_types: str) -> pl.Expr:
    samples = deliverable.samples
    return pl.col("owner").is_in(samples["node"].filter(samples["qc_type"].str.contains(qc_types)).implode())


def _faults(wrong: pl.DataFrame, columns: dict[str, str], because: str) -> Iterator[Fault]:
    for _, places in wrong.group_by("file", maintain_order=True):
        first = places.row(0, named=True)
        texts = {name: text for name, column in columns.items() if (text := first[f"{column}_text"])}
        values = " and ".join(f"{name} is {quoted(text)}" for name, text in texts.items())
        done = "It is taken as 1." if "DilutionFactor" in texts else "Nothing is judged by that."
        message = f"{values}, which is {because}. {done}"
        if more := places.height - 1:
            lines = ", ".join(map(str, places["line"][1:6])) + (" and on" if more > 5 else "")
            message += f" The like stands in {more:,} more {'places (lines' if more > 1 else 'place (line'} {lines})."
        yield Fault(
            "impossible_number", Place(*(first[name] for name in Place._fields)), next(iter(texts)), message
        )
