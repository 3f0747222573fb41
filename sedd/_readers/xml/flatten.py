"""Makes a frame for each kind of node from a document's outline."""

from collections import defaultdict

import polars as pl

from sedd._readers.problems import Problems, did_you_mean, quoted
from sedd._readers.xml.annotations import lift_annotations
from sedd._readers.xml.dates import DateOrder
from sedd._readers.xml.outline import Outline
from sedd._readers.xml.placement import place
from sedd._readers.xml.values import Converter
from sedd.schemas.values import standard_value
from sedd.schemas.vocabulary import Node, element_names, nodes

_NO_ENTRY = pl.Series([None], dtype=pl.UInt32)
_PLACE = ("node", "parent", "owner", "line")


def flatten(
    outline: Outline, date_order: DateOrder | None, problems: Problems
) -> tuple[dict[str, pl.DataFrame], int]:
    """The frames that have rows, with nodes numbered from 0, and how many numbers they use."""
    flattener = _Flattener(outline, date_order, problems)
    return flattener.frames(), flattener.node_count


class _Flattener:
    def __init__(self, outline: Outline, date_order: DateOrder | None, problems: Problems) -> None:
        self._outline, self._problems = outline, problems
        self._placed = place(outline, problems).with_columns(
            row=pl.int_range(pl.len(), dtype=pl.UInt32).over("kind")
        )
        self._converter = Converter(outline, date_order, problems)
        self._filled = outline.entries["text"].is_not_null()
        self._extras: list[pl.DataFrame] = []
        self._legacy: list[pl.DataFrame] = []
        self.node_count = self._placed.height

    def frames(self) -> dict[str, pl.DataFrame]:
        leaves_of = self._leaves_by_kind()
        vocabulary = list(nodes().values())
        frames = {}
        for (kind,), rows in self._placed.partition_by("kind", as_dict=True).items():
            if kind is not None:
                node = vocabulary[kind]
                frames[node.frame] = self._frame(node, rows, leaves_of[kind])
        self._extras += [leaves for _, leaves in leaves_of[None]]
        self._keep_stray_text()
        if self._legacy:
            parts = [frames.get("characteristics", pl.DataFrame()), *self._legacy]
            frames["characteristics"] = pl.concat(parts, how="diagonal").sort("line", "node")
        if self._extras or self._placed["kind"].has_nulls():
            frames["extras"] = self._extras_frame()
        return frames

    def _leaves_by_kind(self) -> dict[int | None, list[tuple[str, pl.DataFrame]]]:
        """The data elements, by the kind of node that they are in and by their name."""
        leaves, names = self._outline.leaves, self._outline.names
        distinct = list(dict.fromkeys(names))
        numbers = {name: number for number, name in enumerate(distinct)}
        name = pl.Series([numbers[each] for each in names], dtype=pl.UInt32)[self._outline.entries["name"]]
        left_out = len(nodes())
        key = name[leaves["entry"]] * (left_out + 1)
        key += self._placed["kind"].fill_null(left_out)[leaves["parent"]]
        grouped: dict[int | None, list[tuple[str, pl.DataFrame]]] = defaultdict(list)
        parts = leaves.with_columns(key=key).partition_by("key", as_dict=True, include_key=False)
        for (each,), part in parts.items():
            number, kind = divmod(each, left_out + 1)
            grouped[None if kind == left_out else kind].append((distinct[number], part))
        return grouped

    def _frame(
        self, node: Node, rows: pl.DataFrame, elements: list[tuple[str, pl.DataFrame]]
    ) -> pl.DataFrame:
        columns = [rows[name] for name in _PLACE]
        unfilled, row_of = _NO_ENTRY.new_from_index(0, rows.height), self._placed["row"]
        for name, leaves in elements:
            element = node.elements.get(name)
            if element is None and name not in node.legacy:
                self._keep_unknown(node, name, leaves)
                continue
            entry = unfilled.clone().scatter(row_of[leaves["parent"]], leaves["entry"])
            if entry.count() < leaves.height:
                leaves = self._without_repeats(node, name, leaves)
                entry = unfilled.clone().scatter(row_of[leaves["parent"]], leaves["entry"])
            if not (filled := self._filled[leaves["entry"]]).all():
                leaves = leaves.filter(filled)
            if element is None:
                self._keep_legacy(name, leaves)
            else:
                columns += self._converter.columns(node.name, element, entry, leaves)
        return lift_annotations(node, pl.DataFrame(columns))

    def _without_repeats(self, node: Node, name: str, leaves: pl.DataFrame) -> pl.DataFrame:
        """Keeps the first that has a value."""
        text = self._outline.entries["text"][leaves["entry"]]
        leaves = leaves.with_columns(text).sort(pl.col("text").is_null(), maintain_order=True)
        is_first = leaves["parent"].is_first_distinct()
        repeats = leaves.with_columns(used=pl.col("text").first().over("parent")).filter(~is_first)
        for parent, _, line, value, used in repeats.iter_rows():
            differs = value not in (None, used)
            outcome = f" {quoted(used)} was read, and {quoted(value)} was left out." if differs else ""
            message = f"{name} is given more than once in one {node.name}; expected it once.{outcome}"
            self._problems.add("repeated_element", line, name, message, node=parent, left_out=differs)
        self._extras.append(repeats.select("parent", "entry", "line"))
        return leaves.filter(is_first).drop("text")

    def _keep_unknown(self, node: Node, name: str, leaves: pl.DataFrame) -> None:
        if name in node.validation:
            return  # an earlier review's verdict is no input to this one
        if name in element_names():
            homes = ", ".join(each.name for each in nodes().values() if name in each.elements)
            hint = f" Expected it in {homes}."
        else:
            hint = did_you_mean(name, (*node.elements, *node.children))
        message = f"{name} is not a SEDD element of {node.name}.{hint} It is kept, but not reviewed."
        for parent, _, line in leaves.iter_rows():
            self._problems.add("unknown_element", line, name, message, node=parent)
        self._extras.append(leaves)

    def _keep_legacy(self, name: str, leaves: pl.DataFrame) -> None:
        element = nodes()["Characteristic"].elements["CharacteristicValue"]
        values = self._converter.columns("Characteristic", element, leaves["entry"], leaves)
        kind = pl.lit(standard_value("Characteristic", "CharacteristicType", name))
        self._legacy.append(self._numbered(leaves).select(*_PLACE, *values, characteristic_type=kind))

    def _keep_stray_text(self) -> None:
        strays, outline = self._outline.stray_text, self._outline
        if strays.is_empty():
            return
        for parent, entry, line in strays.filter(self._placed["kind"][strays["parent"]].is_not_null()).rows():
            name = outline.names[outline.containers["name"][parent]]
            text = quoted(outline.entries["text"][entry])
            message = f"{name} holds the loose text {text}; expected only elements. The text was left out."
            self._problems.add("loose_text", line, name, message, node=parent, left_out=True)
        self._extras.append(strays.with_columns(name=outline.containers["name"][strays["parent"]]))

    def _extras_frame(self) -> pl.DataFrame:
        """Unknown data elements, and the containers that were left out with all that they hold."""
        outline, names = self._outline, pl.Series("element", self._outline.names)
        containers = outline.containers.with_columns(names[outline.containers["name"]], self._placed["owner"])
        parts = [containers.filter(self._placed["kind"].is_null()).select(*_PLACE, "element")]
        if self._extras:
            leaves = pl.concat(self._extras, how="diagonal")
            entries = outline.entries[leaves["entry"]]
            name = leaves["name"].fill_null(entries["name"]) if "name" in leaves else entries["name"]
            leaves = leaves.with_columns(names[name], entries["text"]).sort(
                "line", "parent", "element", "text"
            )
            parts.append(self._numbered(leaves).select(*_PLACE, "element", "text"))
        return pl.concat(parts, how="diagonal").sort("line", "node")

    def _numbered(self, leaves: pl.DataFrame) -> pl.DataFrame:
        first, self.node_count = self.node_count, self.node_count + leaves.height
        return leaves.with_row_index("node", first).with_columns(self._placed["owner"][leaves["parent"]])
