"""Turns the text of data elements into typed columns, and reports what is not of its type."""

import polars as pl

from sedd._model.frames import distinct
from sedd._readers.problems import Problems, did_you_mean, quoted
from sedd._readers.xml.dates import DateOrder, read_dates
from sedd._readers.xml.outline import Outline
from sedd.schemas.values import standard_value, valid_values
from sedd.schemas.vocabulary import NUMBER_PATTERN, Element, nodes


def as_number(text: pl.Series) -> pl.Series:
    """Null for whatever is not a finite number in SEDD's syntax."""
    number = text.cast(pl.Float64, strict=False)
    if number.null_count() > text.null_count():
        respelled = (
            text.str.extract(f"^({NUMBER_PATTERN})$").str.replace_all(r"\s", "").str.replace("[dD]", "e")
        )
        number = respelled.cast(pl.Float64, strict=False)
    finite = number.is_finite()
    return number if finite.all() else number.scatter((~finite).arg_true(), None)


class Converter:
    def __init__(self, outline: Outline, date_order: DateOrder | None, problems: Problems) -> None:
        self._problems = problems
        self._text = outline.entries["text"]
        dated = {
            each.name for node in nodes().values() for each in node.elements.values() if each.kind == "date"
        }
        is_date = pl.Series([name in dated for name in outline.names])[outline.entries["name"]]
        dates = outline.leaves.filter((is_date & self._text.is_not_null())[outline.leaves["entry"]])
        dates = dates.unique("entry", keep="first", maintain_order=True)
        texts, lines = self._text[dates["entry"]].to_list(), dict[str, int]()
        for text, line in zip(texts, dates["line"].to_list(), strict=True):
            lines.setdefault(text, line)
        self._dates = read_dates(lines, _date_format(outline), date_order, problems)
        values = pl.Series([self._dates.values.get(text) for text in texts], dtype=pl.Datetime("us"))
        self._date = values.clear(len(self._text)).scatter(dates["entry"], values)

    def columns(self, node: str, element: Element, entry: pl.Series, leaves: pl.DataFrame) -> list[pl.Series]:
        """`entry` has a row for each node of the frame. `leaves` says where the filled ones stand."""
        text = self._text[entry]
        if element.kind == "text":
            return [self.standardised(node, element.name, text, leaves).alias(element.column)]
        if element.kind == "number":
            typed = as_number(text)
            if typed.null_count() > text.null_count():
                self._report_numbers(element.name, leaves)
        else:
            typed = self._date[entry]
            if self._dates.faults:
                self._report_dates(element.name, leaves)
        return [typed.alias(element.column), text.alias(f"{element.column}_text")]

    def standardised(self, node: str, element: str, text: pl.Series, leaves: pl.DataFrame) -> pl.Series:
        valid = valid_values(node, element)
        if not valid:
            return text
        standard = {
            each: standard_value(node, element, each) for each in distinct(text).to_list() if each is not None
        }
        if None in standard.values():
            for parent, line, value in self._places(leaves):
                if standard.get(value, value) is None:
                    hint = did_you_mean(value, valid) or f" Expected one of {', '.join(valid)}."
                    message = f"{element} is {quoted(value)}, which is not a known value.{hint}"
                    self._problems.add("unknown_value", line, element, message, node=parent)
        changes = {old: new for old, new in standard.items() if new and new != old}
        return text.replace(changes) if changes else text

    def _report_numbers(self, element: str, leaves: pl.DataFrame) -> None:
        # A characteristic is often a bound ("<2" for pH), which SEDD may well allow.
        code = "unknown_value" if element == "CharacteristicValue" else "bad_number"
        unread = leaves.filter(as_number(self._text[leaves["entry"]]).is_null())
        for parent, line, value in self._places(unread):
            expected = "expected a number, without units, commas or <. Its value was left out."
            message = f"{element} is {quoted(value)}; {expected}"
            self._problems.add(code, line, element, message, node=parent, left_out=True)

    def _report_dates(self, element: str, leaves: pl.DataFrame) -> None:
        for parent, line, value in self._places(leaves):
            if fault := self._dates.faults.get(value):
                left_out = value not in self._dates.values
                message = f"{element} is {quoted(value)}; {fault}"
                self._problems.add("bad_date", line, element, message, node=parent, left_out=left_out)

    def _places(self, leaves: pl.DataFrame) -> list[tuple[int, int, str]]:
        return leaves.select("parent", "line", self._text[leaves["entry"]]).rows()


def _date_format(outline: Outline) -> tuple[str, int] | None:
    for _, entry, line in outline.leaves.filter(outline.leaves["parent"] == 0).iter_rows():
        name, text = outline.entries.row(entry)
        if outline.names[name] == "DateFormat" and text:
            return text, line
    return None
