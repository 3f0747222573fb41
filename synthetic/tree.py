"""A SEDD document as a tree that is easy to search, edit and write."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from html import escape
from os import PathLike
from pathlib import Path

from synthetic.noise import Noise

Fields = dict[str, str]


@dataclass(slots=True, eq=False)
class Node:
    """A SEDD node. Its data elements are reached as `node["Result"]`, and are always text."""

    tag: str
    fields: Fields = field(default_factory=dict)
    children: list[Node] = field(default_factory=list, repr=False)

    def __getitem__(self, name: str) -> str:
        return self.fields[name]

    def __setitem__(self, name: str, value: str | float) -> None:
        self.fields[name] = str(value)

    def __delitem__(self, name: str) -> None:
        del self.fields[name]

    def __contains__(self, name: str) -> bool:
        return name in self.fields

    def get(self, name: str, default: str = "") -> str:
        return self.fields.get(name, default)

    def walk(self) -> Iterator[Node]:
        """This node and all below it, in document order."""
        yield self
        for child in self.children:
            yield from child.walk()

    def find_all(self, tag: str, **where: str) -> list[Node]:
        """The nodes at any depth with this tag and these values: `find_all("Analyte", AnalyteType="TIC")`."""
        return [node for node in self.walk() if node.tag == tag and where.items() <= node.fields.items()]

    def find(self, tag: str, **where: str) -> Node:
        """The first node that `find_all` gives."""
        found = self.find_all(tag, **where)
        if not found:
            raise LookupError(f"no {tag} with {where} under {self.tag}")
        return found[0]

    def remove(self, *nodes: Node) -> None:
        """Take these nodes out, at whatever depth they are."""
        unwanted = set(nodes)
        for parent in self.walk():
            parent.children = [child for child in parent.children if child not in unwanted]

    def shuffle(self, seed: int = 0) -> None:
        """Reorder the data elements and the children of every node."""
        noise = Noise(seed, "shuffle")
        for node in self.walk():
            node.children = noise.shuffled(node.children)
            node.fields = dict(noise.shuffled(list(node.fields.items())))

    def xml(self, depth: int = 0) -> str:
        inner = "".join([child.xml(depth + 1) for child in self.children])
        return f"{self.opening(depth)}{inner}{' ' * depth}</{self.tag}>\n"

    def opening(self, depth: int = 0) -> str:
        """The start tag and the data elements."""
        pad = " " * depth
        fields = self.fields
        text = "".join(fields.values())
        if "&" in text or "<" in text or ">" in text:
            fields = {name: escape(value, quote=False) for name, value in fields.items()}
        lines = [f"{pad} <{name}>{value}</{name}>\n" for name, value in fields.items()]
        return f"{pad}<{self.tag}>\n{''.join(lines)}"


def document(header: Node, nodes: Iterable[Node]) -> Iterator[bytes]:
    """The file in pieces, one for each top-level node."""
    dtd = f"{header.get('EDDImplementationID')}_{header.get('EDDImplementationVersion')}.dtd"
    prolog = f'<?xml version="1.0" encoding="UTF-8"?>\n<!DOCTYPE Header SYSTEM "{dtd}">\n'
    yield (prolog + header.opening()).encode()
    for node in nodes:
        yield node.xml(1).encode()
    yield b"</Header>\n"


def write_document(path: str | PathLike[str], header: Node, nodes: Iterable[Node]) -> Path:
    target = Path(path)
    target.parent.mkdir(parents=True, exist_ok=True)
    with target.open("wb") as file:
        file.writelines(document(header, nodes))
    return target
