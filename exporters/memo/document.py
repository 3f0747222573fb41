"""A Word document in the memo's style, in which text stays text and the same content gives the same bytes."""

import io
import re
import zipfile
from collections.abc import Iterable, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

from docx import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_TAB_ALIGNMENT
from docx.oxml.ns import nsdecls, qn
from docx.oxml.parser import parse_xml
from docx.shared import Inches, Pt, RGBColor

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_FONT = "Arial"
_INK, _SOFT, _BAD = RGBColor(0x1F, 0x3A, 0x56), RGBColor(0x55, 0x5E, 0x68), RGBColor(0xA1, 0x1D, 0x1D)
_WIDTH = 9792  # twentieths of a point: a letter page between its margins
_NO_DATE = datetime(2000, 1, 1)
_W = nsdecls("w")
_MARGINS = '<w:tblCellMar><w:left w:w="55" w:type="dxa"/><w:right w:w="55" w:type="dxa"/></w:tblCellMar>'
# Each style's size, whether it is bold, its colour, and the points before and after it.
_STYLES = {
    "Normal": (9.5, False, None, 0, 4),
    "Title": (20, True, _INK, 0, 8),
    "Heading 1": (13, True, _INK, 16, 4),
    "Attachment": (13, True, _INK, 0, 4),
    "Heading 2": (11, True, _INK, 10, 2),
    "Finding": (9.5, True, None, 5, 1),
    "Remark": (8.5, False, _SOFT, 3, 5),
    "Warning": (10.5, True, _BAD, 6, 6),
    "Cell": (8.5, False, None, 1.5, 1.5),
    "Footer": (8.5, False, _SOFT, 0, 0),
}


class Memo:
    def __init__(self, title: str, author: str) -> None:
        self._document: Any = Document()
        section = self._document.sections[0]
        section.left_margin = section.right_margin = section.top_margin = section.bottom_margin = Inches(0.85)
        self._set_styles()
        about = self._document.core_properties
        about.title, about.author, about.comments = _clean(title)[:250], _clean(author)[:250], ""
        about.created = about.modified = _NO_DATE
        footer = section.footer.paragraphs[0]
        footer.paragraph_format.tab_stops.add_tab_stop(Pt(_WIDTH / 20), WD_TAB_ALIGNMENT.RIGHT)
        for text, field in ((f"{_clean(title)[:110]}\tPage ", "PAGE"), (" of ", "NUMPAGES")):
            footer.add_run(text)
            footer._p.append(
                parse_xml(f'<w:fldSimple {_W} w:instr="{field}"><w:r><w:t>1</w:t></w:r></w:fldSimple>')
            )

    def _set_styles(self) -> None:
        styles = self._document.styles
        for name, (size, bold, colour, before, after) in _STYLES.items():
            if name not in styles:
                styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = styles["Normal"]
            style = styles[name]
            # The template's theme fonts would outrank ours, and its footer has tab stops of its own.
            for unwanted in style.element.xpath(".//w:rFonts | .//w:tabs"):
                unwanted.getparent().remove(unwanted)
            style.font.name, style.font.size, style.font.bold = _FONT, Pt(size), bold
            style.font.color.rgb = colour
            layout = style.paragraph_format
            layout.space_before, layout.space_after, layout.line_spacing = Pt(before), Pt(after), 1.0
        styles["Finding"].paragraph_format.keep_with_next = True
        styles["Attachment"].paragraph_format.page_break_before = True
        styles["Attachment"].base_style = styles["Heading 1"]

    def add(self, text: str, style: str = "Normal") -> None:
        """A paragraph for each line."""
        for line in filter(None, _clean(text).splitlines()):
            self._append(f"<w:p {_W}>{_paragraph(line, style.replace(' ', ''))}</w:p>")

    def finding(self, title: str, citation: str) -> None:
        aside = f'<w:rPr><w:b w:val="0"/><w:color w:val="{_SOFT}"/></w:rPr>'
        cited = f'<w:r>{aside}<w:t xml:space="preserve">  {escape(_clean(citation))}</w:t></w:r>'
        self._append(f"<w:p {_W}>{_paragraph(_clean(title), 'Finding')}{cited}</w:p>")

    def facts(self, pairs: Iterable[tuple[str, str]], share: int = 22) -> None:
        """Names and their values, without those that have none."""
        rows = [(name, value) for name, value in pairs if value]
        self.table((), rows, (share, 100 - share), bold=(0,))

    def table(
        self,
        heads: Sequence[str],
        rows: Iterable[Sequence[str | None]],
        shares: Sequence[int],
        *,
        numbers: Sequence[int] = (),
        bold: Sequence[int] = (),
    ) -> None:
        """Written as XML in one piece: python-docx takes a millisecond for each cell."""
        widths = [_WIDTH * share // sum(shares) for share in shares]

        def row(cells: Sequence[str | None], is_head: bool = False) -> str:
            shade = '<w:shd w:val="clear" w:color="auto" w:fill="E8EDF2"/>' * is_head
            own = "".join(
                f'<w:tc><w:tcPr><w:tcW w:w="{width}" w:type="dxa"/>{shade}</w:tcPr><w:p>'
                + _paragraph(_clean(text or ""), "Cell", is_head or at in bold, at in numbers, is_head)
                + "</w:p></w:tc>"
                for at, (text, width) in enumerate(zip(cells, widths, strict=True))
            )
            return f"<w:tr><w:trPr><w:cantSplit/>{'<w:tblHeader/>' * is_head}</w:trPr>{own}</w:tr>"

        rules = "".join(
            f'<w:{side} w:val="single" w:sz="4" w:color="C5CCD3"/>' for side in ("top", "bottom", "insideH")
        )
        columns = "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
        self._append(
            f'<w:tbl {_W}><w:tblPr><w:tblW w:w="{_WIDTH}" w:type="dxa"/><w:tblBorders>{rules}</w:tblBorders>'
            f'<w:tblLayout w:type="fixed"/>{_MARGINS}</w:tblPr><w:tblGrid>{columns}</w:tblGrid>'
            f"{row(heads, True) if heads else ''}{''.join(map(row, rows))}</w:tbl>"
        )
        self._append(
            f'<w:p {_W}><w:pPr><w:spacing w:after="0" w:line="120" w:lineRule="exact"/></w:pPr></w:p>'
        )

    def _append(self, xml: str) -> None:
        self._document.element.body.find(qn("w:sectPr")).addprevious(parse_xml(xml))

    def save(self, path: Path) -> None:
        self._document.save(packed := io.BytesIO())
        with zipfile.ZipFile(packed) as dated, zipfile.ZipFile(path, "w") as timeless:
            for name in dated.namelist():
                timeless.writestr(zipfile.ZipInfo(name), dated.read(name), zipfile.ZIP_DEFLATED)


def _paragraph(
    text: str, style: str, bold: bool = False, right: bool = False, with_next: bool = False
) -> str:
    layout = f'<w:pStyle w:val="{style}"/>' + "<w:keepNext/>" * with_next + '<w:jc w:val="right"/>' * right
    lines = "<w:br/>".join(f'<w:t xml:space="preserve">{escape(line)}</w:t>' for line in text.split("\n"))
    return f"<w:pPr>{layout}</w:pPr><w:r>{'<w:rPr><w:b/></w:rPr>' * bold}{lines}</w:r>"


def _clean(text: str) -> str:
    return _NOT_XML.sub("\ufffd", text)
