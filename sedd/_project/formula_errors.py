"""Finds a formula's error in an .xlsx sheet, with its cell's address."""

import io
import zipfile

from lxml import etree

_NOT_APPLICABLE = "#N/A"


def first_error(data: bytes, sheet: str) -> tuple[str, str] | None:
    """The cell's address and its error, in a workbook that has already been read."""
    if not data.startswith(b"PK"):
        return None
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = {name.casefold(): name for name in archive.namelist()}

        def elements(part: str, tag: str) -> list[etree._Element]:
            if part.casefold() not in parts:
                return []
            parser = etree.XMLParser(resolve_entities=False, recover=True)
            root = etree.fromstring(archive.read(parts[part.casefold()]) or b"<empty/>", parser)
            return [] if root is None else list(root.iter(f"{{*}}{tag}"))

        own = [each for each in elements("xl/workbook.xml", "sheet") if each.get("name") == sheet]
        links = {value for each in own for key, value in each.items() if str(key).endswith("}id")}
        for link in elements("xl/_rels/workbook.xml.rels", "Relationship"):
            if link.get("Id") in links:
                part = "xl/" + link.get("Target", "").removeprefix("/").removeprefix("xl/")
                for cell in elements(part, "c"):
                    if cell.get("t") == "e" and (error := cell.findtext("{*}v", "")) != _NOT_APPLICABLE:
                        return cell.get("r", "?"), error
    return None
