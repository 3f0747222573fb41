"""Validates a document against the user's own DTD or XSD (1.0 or 1.1)."""

import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, cast

from lxml import etree

from sedd._errors import SettingsError
from sedd._readers.problems import Problems
from sedd._readers.xml.syntax.decoding import Text, decode_head

# Yields, for each fault, its element (if it can be found), libxml2's line for it, and the message.
_Validator = Callable[[etree._Element], Iterator[tuple[etree._Element | None, int | None, str]]]
_XSD = re.compile(r"<(?:[\w.-]+:)?schema[\s>]")
_MAX_MESSAGE = 400
# libxml2 keeps a node's line in 16 bits, and past that it only estimates.
_LAST_EXACT_LINE = 65_534


def validate(text: Text, schema: Path, problems: Problems, element_lines: Callable[[], list[int]]) -> None:
    """`element_lines` gives the line of every element, in document order."""
    validator = load(schema)
    parser = _parser("utf-8")
    try:
        for block in text.blocks():
            parser.feed(block.encode())
        root = parser.close()
    except etree.XMLSyntaxError as error:
        problems.add(
            "schema", error.lineno, None, f"Could not be validated against {schema.name}: {error.msg}"
        )
        return
    faults = list(validator(root))
    late = {element for element, line, _ in faults if element is not None and (line or 0) > _LAST_EXACT_LINE}
    lines = {}
    if late:
        in_order = zip(root.iter(etree.Element), element_lines(), strict=False)
        lines = {element: line for element, line in in_order if element in late}
    for element, line, message in faults:
        name = None if element is None else str(element.tag).rpartition("}")[2]
        message = message if len(message) <= _MAX_MESSAGE else message[:_MAX_MESSAGE] + "..."
        line = line if element is None else lines.get(element, line)
        problems.add("schema", line or None, name, f"Not valid against {schema.name}: {message}")


def load(schema: Path) -> _Validator:
    try:
        content = schema.read_bytes()
    except OSError as error:
        raise SettingsError(f"{schema}: the schema cannot be read: {error.strerror}.") from None
    if not _XSD.search(decode_head(content)):
        try:
            with schema.open("rb") as stream:
                dtd = etree.DTD(stream)
        except etree.DTDParseError as error:
            raise SettingsError(f"{schema}: neither an XSD nor a usable DTD: {error}") from None
        if not dtd.elements():  # type: ignore[attr-defined]
            raise SettingsError(f"{schema}: neither an XSD nor a DTD that declares any element.")
        return _with_dtd(dtd)
    try:
        parser = _parser(None)
        return _with_lxml(etree.XMLSchema(etree.fromstring(content, parser, base_url=str(schema.resolve()))))
    except etree.XMLSyntaxError as error:
        raise SettingsError(f"{schema}: the schema is not well-formed XML: {error.msg}") from None
    except etree.XMLSchemaParseError:
        return _with_xmlschema(schema)


def _parser(encoding: str | None) -> etree.XMLParser:
    only_internal = cast(bool, "internal")  # the stubs predate this value
    return etree.XMLParser(
        encoding=encoding, resolve_entities=only_internal, load_dtd=False, no_network=True, huge_tree=True
    )


def _with_lxml(validator: etree.DTD | etree.XMLSchema) -> _Validator:
    def faults(root: etree._Element) -> Iterator[tuple[etree._Element | None, int | None, str]]:
        validator.validate(root)
        for entry in validator.error_log.filter_from_errors():  # type: ignore[attr-defined]
            # A node's whole list of allowed names, which libxml2 spells out, would hide the fault.
            message = re.sub(r", expecting \(.{200,}", "", entry.message, flags=re.DOTALL)
            yield _element_at(root, entry.path), entry.line, message

    return faults


def _with_dtd(dtd: etree.DTD) -> _Validator:
    """libxml2 blames a whole node for one stray child. Where it can be told which, blame the child."""
    allowed = {each.name: _names_in(each.content) for each in dtd.iterelements()}  # type: ignore[attr-defined]

    def faults(root: etree._Element) -> Iterator[tuple[etree._Element | None, int | None, str]]:
        for element, line, message in _with_lxml(dtd)(root):
            if element is None or "content does not follow the DTD" not in message:
                yield element, line, message
                continue
            strays = [
                each
                for each in element.iterchildren(etree.Element)
                if each.tag not in allowed.get(element.tag, ())
            ]
            for each in strays:
                if each.tag in allowed:  # an undeclared element has a message of its own
                    yield each, _line(each), f"the DTD does not allow {each.tag} in {element.tag}."
            if not strays:
                yield element, line, message

    return faults


def _line(element: etree._Element) -> int | None:
    return cast(int | None, element.sourceline)


def _names_in(content: Any) -> set[str]:
    names, pending = set(), [content]
    while pending:
        if (part := pending.pop()) is not None:
            names.add(part.name)
            pending += [part.left, part.right]
    return names


def _element_at(root: etree._Element, path: str | None) -> etree._Element | None:
    try:
        found = root.xpath(path) if path else None
    except etree.XPathError:
        return None
    return found[0] if isinstance(found, list) and found and isinstance(found[0], etree._Element) else None


def _with_xmlschema(schema: Path) -> _Validator:
    """XSD 1.1, which libxml2 lacks. It is about a hundred times slower."""
    import xmlschema

    try:
        compiled = xmlschema.XMLSchema11(str(schema.resolve()), allow="local", defuse="always")
    except xmlschema.XMLSchemaException as error:
        cause = getattr(error, "message", None) or str(error)
        raise SettingsError(f"{schema}: not a usable XSD 1.0 or 1.1: {cause.strip()}") from None

    def faults(root: etree._Element) -> Iterator[tuple[etree._Element | None, int | None, str]]:
        for error in compiled.iter_errors(root, use_location_hints=False):
            element = getattr(error, "invalid_child", None)
            element = error.elem if element is None else element
            found = element if isinstance(element, etree._Element) else None
            yield (
                found,
                error.sourceline if found is None else _line(found),
                error.reason or error.message,
            )

    return faults
