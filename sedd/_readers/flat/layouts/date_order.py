"""Settles whether an EDD puts the day or the month first."""

import re
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from itertools import pairwise

import polars as pl

from sedd._errors import InputError
from sedd._readers.flat.dates import read_date, readings
from sedd._readers.flat.layouts.fields import of_kind
from sedd._readers.flat.layouts.tables import Table
from sedd._readers.flat.problems import Problems

WORDS = {"mdy": "month first", "dmy": "day first"}
_OTHER = {"mdy": "dmy", "dmy": "mdy"}
_IN_TURN = ("collected_date", "received_date", "prep_date", "analyzed_date")
_FORTNIGHT, _MONTH, _USUAL_SPAN = 14, 28, 120  # days from a deliverable's first date to its last
_SOON = 5_000  # rows
_COUNTRIES = {
    "dmy": r"sydney|melbourne|brisbane|perth|adelaide|australia|zealand|envirolab|chemtest"
    r"|\b(?:pty|nata|ukas|mcerts|alse|nepm)\b|^e[adgkp]\d{3}|^ltm-",
    "mdy": r"^(?:epa|sw|sm|e)[-_ ]?\d|\b(?:llc|usa)\b",
}


@dataclass
class _Dates:
    tables: dict[Table, pl.DataFrame]

    @cached_property
    def places(self) -> dict[str, tuple[Table, str, int]]:
        """Each date as written, and where it first stands."""
        found: dict[str, tuple[Table, str, int]] = {}
        for table, rows in self.tables.items():
            for name in (each for each in of_kind("date") if each in rows.columns):
                first = rows.select(name, "line").drop_nulls().unique(name, keep="first", maintain_order=True)
                for text, line in first.iter_rows():
                    found.setdefault(text, (table, name, line))
        return found

    @cached_property
    def both(self) -> dict[str, tuple[date | None, date | None]]:
        return readings(self.places)

    @cached_property
    def days(self) -> dict[str, dict[str, date]]:
        return {
            order: {text: read[0] for text in self.places if (read := read_date(text, order))}
            for order in WORDS
        }

    def only(self, order: str) -> list[str]:
        return [text for text, read in self.both.items() if not read[order == "mdy"]]

    def soon_shows(self, order: str) -> bool:
        """Whether one of the first dates can be read only so, which spares reading an archive's thousands."""
        for rows in self.tables.values():
            for name in (each for each in of_kind("date") if each in rows.columns):
                for text in rows[name].head(_SOON).drop_nulls().unique():
                    if read_date(text, order) and not read_date(text, _OTHER[order]):
                        return True
        return False

    def span(self, order: str) -> int:
        days = self.days[order].values()
        return (max(days) - min(days)).days if days else 0

    def weekends(self, order: str) -> int:
        return sum(day.weekday() > 4 for day in set(self.days[order].values()))

    def out_of_turn(self, order: str) -> bool:
        """Whether a sample would be analyzed, prepared or received before the step that comes first."""
        frames = {}
        for table, rows in self.tables.items():
            keys = [each for each in ("sample_key", "sample_id", "lab_sample_id") if each in rows]
            frames[table] = rows.select(
                *(each for each in _IN_TURN if each in rows), key=pl.coalesce(*keys, pl.lit(""))
            ).unique()
        samples = [frame.unique("key") for table, frame in frames.items() if table.role == "samples"]
        for frame in frames.values():
            frame = frame.join(samples[0], on="key", how="left") if samples else frame
            for row in (
                frame.select(*(each for each in _IN_TURN if each in frame), pl.lit("")).unique().iter_rows()
            ):
                if any(
                    before > after for before, after in pairwise(filter(None, map(self.days[order].get, row)))
                ):
                    return True
        return False

    def country(self) -> str | None:
        names = [
            text
            for rows in self.tables.values()
            for name in ("lab", "method")
            if name in rows
            for text in rows[name].drop_nulls().unique()
        ]
        return next(
            (
                order
                for order, signs in _COUNTRIES.items()
                if any(re.search(signs, each, re.I) for each in names)
            ),
            None,
        )

    def warn(self, message: str, text: str, problems: Problems) -> None:
        table, name, line = self.places[text]
        problems.add("warning", "date_order", message, table.name, line, table.header_of(name))


def settle_order(tables: dict[Table, pl.DataFrame], given: str | None, problems: Problems) -> str:
    """The user's word; else what the dates and the rest of the file show; else the layout's convention."""
    if given:
        return given
    layout, dates = next(iter(tables)).layout, _Dates(tables)
    convention = layout.date_order
    if convention and dates.soon_shows(convention):
        return convention
    shown = [order for order in WORDS if dates.only(order)]
    unclear = [text for text, read in dates.both.items() if all(read)]
    if convention in shown or not dates.both:
        return convention or "mdy"
    is_firm = convention is not None and not layout.date_order_varies
    # One mistyped date must not turn all the others round.
    if len(shown) == 1 and (
        not convention
        or len(dates.only(shown[0])) > 2
        or dates.span(shown[0]) <= max(dates.span(_OTHER[shown[0]]), _USUAL_SPAN)
    ):
        if is_firm:
            text = dates.only(shown[0])[0]
            dates.warn(
                f'Dates are read {WORDS[shown[0]]}, unlike the layout\'s usual form, because of "{text}"',
                text,
                problems,
            )
        return shown[0]
    if not unclear:
        return max(WORDS, key=lambda order: len(dates.only(order)))
    if not shown and (order := _by_the_rest(dates, unclear, is_firm, problems)):
        return order
    table, name, line = dates.places[unclear[0]]
    month_first, day_first = dates.both[unclear[0]]
    others = " and ".join(f'"{dates.only(order)[0]}" is {WORDS[order]}' for order in shown)
    raise InputError(
        f'{table.name}, line {line}: {table.header_of(name)} "{unclear[0]}" '
        f"could be {month_first} or {day_first}, "
        f"and the other dates do not settle it{f' ({others})' if others else ''}. "
        f"Give --date-order mdy or --date-order dmy"
    )


def _by_the_rest(dates: _Dates, unclear: list[str], is_firm: bool, problems: Problems) -> str | None:
    """Where every date can be read both ways."""
    layout = next(iter(dates.tables)).layout
    convention = layout.date_order
    in_turn = [order for order in WORDS if not dates.out_of_turn(order)]
    # Dots are a European habit, for which neither an American layout nor an American method speaks.
    is_dotted = any("." in text[:6] for text in unclear)
    country = dates.country()
    signs: dict[str, dict[str, int]] = {order: {} for order in WORDS}
    for order, other in _OTHER.items():
        if in_turn == [order]:
            signs[order]["otherwise a sample's dates would be out of order"] = 4 if is_firm else 6
        if is_firm and layout.is_users:
            continue
        # Days of one month, read the wrong way round, fall on one day of several months.
        if 2 * dates.span(order) < dates.span(other) >= _MONTH:
            signs[order]["they then lie closer together"] = 2 if dates.span(order) < _MONTH else 1
        if dates.weekends(order) + 2 <= dates.weekends(other):
            signs[order]["fewer then fall on a weekend"] = 1
        if country == order and not (is_dotted and order == "mdy"):
            signs[order]["the laboratory or its methods are of a country that writes them so"] = 2
    weights = {order: sum(signs[order].values()) for order in WORDS}
    best = max(WORDS, key=weights.__getitem__)
    lead = weights[best] - weights[_OTHER[best]]
    if lead >= 2:
        if (best != convention) if is_firm else lead < 4:
            other, reasons = _OTHER[best], " and ".join(signs[best])
            message = (
                f'Dates such as "{unclear[0]}" are read {WORDS[best]}, because {reasons}. '
                f"If that is wrong, give --date-order {other}"
            )
            dates.warn(message, unclear[0], problems)
        return best
    if not convention or (is_dotted and convention == "mdy" and not layout.is_users):
        return None
    other = _OTHER[convention]
    if not is_firm or (dates.span(other) < _FORTNIGHT and dates.span(convention) >= _MONTH):
        message = (
            f"Dates are read {WORDS[convention]}, as is usual for the layout, and span {dates.span(convention)} days. "
            f"Read {WORDS[other]} they would span {dates.span(other)}: if that is meant, give --date-order {other}"
        )
        dates.warn(message, unclear[0], problems)
    return convention
