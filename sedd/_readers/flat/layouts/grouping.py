"""Ties the tables of a multi-table EDD together, by their names and else by the samples that they share."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import takewhile
from pathlib import PurePosixPath

from sedd._readers.flat.layouts.layout import Layout
from sedd._readers.flat.layouts.tables import PADDING, Table

_COMPARED = 2000  # rows


@dataclass(frozen=True, eq=False)
class Part:
    """One table, perhaps known only by the name of its file."""

    file: str
    layout: Layout
    role: str
    samples: frozenset[str] = frozenset()
    stands_alone: bool = False

    @property
    def label(self) -> str:
        """What is left of the file's name without the table's."""
        name = re.sub(
            r"\.(txt|csv|tsv|tab|dat|xls[xmb]?|ods)$", "", PurePosixPath(self.file).name, flags=re.IGNORECASE
        )
        pattern = self.layout.tables[self.role].file_name
        return (re.sub(pattern, "", name, flags=re.IGNORECASE) if pattern else name).strip("._- ")


@dataclass(eq=False)
class Group:
    parts: list[Part] = field(default_factory=list)

    @property
    def roles(self) -> set[str]:
        return {part.role for part in self.parts}

    @property
    def lacks(self) -> tuple[str, ...]:
        """The tables without which it cannot be read."""
        tables = self.parts[0].layout.tables
        return tuple(role for role in ("samples", "results") if role in tables and role not in self.roles)

    @property
    def label(self) -> str:
        """The whole words that the files' names start with, or else end with."""
        labels = [part.label for part in self.parts]
        if len({each.casefold() for each in labels}) == 1:
            return labels[0]
        words = [re.findall(r"[^\W_]+|[\W_]+", each) for each in labels]
        start, end = _shared(words), _shared([each[::-1] for each in words])[::-1]
        return "".join(start).strip("._- (") or "".join(end).strip("._- ")


def _shared(names: list[list[str]]) -> list[str]:
    alike = takewhile(lambda words: len({each.casefold() for each in words}) == 1, zip(*names, strict=False))
    return [words[0] for words in alike]


def part_of(table: Table) -> Part:
    positions = table.positions("sample_key") or table.positions("sample_id")
    start = 0 if table.header_row is None else table.header_row + 1
    cells = [
        cell for at in positions for cell in table.grid.cells[str(at)].slice(start, _COMPARED).drop_nulls()
    ]
    samples = frozenset(cell.strip(PADDING).upper() for cell in cells if not cell.startswith("#"))
    return Part(
        table.grid.file.name,
        table.layout,
        table.role,
        samples,
        len(table.layout.tables) > 1 and table.describes_its_samples,
    )


def part_named(file: str, layouts: Sequence[Layout]) -> Part | None:
    """For a file that is empty or damaged, and named as one of an EDD's tables."""
    name = re.sub(r"\.(txt|csv|tsv)$", "", PurePosixPath(file).name, flags=re.IGNORECASE)
    for layout in layouts:
        for role, spec in layout.tables.items():
            if len(layout.tables) > 1 and spec.file_name and re.search(spec.file_name, name, re.IGNORECASE):
                return Part(file, layout, role)
    return None


def grouped(parts: Sequence[Part]) -> list[Group]:
    """Each EDD's tables. Only files of one folder are tied by name."""
    named: dict[object, Group] = defaultdict(Group)
    for part in parts:
        alone = len(part.layout.tables) == 1
        named[
            part if alone else (part.layout, PurePosixPath(part.file).parent, part.label.casefold())
        ].parts.append(part)
    groups = [group for group in named.values() if "results" in group.roles]
    hosts = list(groups)
    for guest in (group for group in named.values() if "results" not in group.roles):
        samples = frozenset().union(*(part.samples for part in guest.parts))
        shared = {
            host: len(samples & host.parts[0].samples)
            for host in hosts
            if host.parts[0].layout is guest.parts[0].layout and not host.roles & guest.roles
        }
        host = max(shared, key=shared.__getitem__, default=None)
        if host and shared[host]:
            host.parts += guest.parts
        else:
            groups.append(guest)
    return groups
