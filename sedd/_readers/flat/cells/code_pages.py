"""Notices text that was read as Windows-1252 and was written in some other code page."""

import re

import polars as pl

from sedd._model.frames import distinct

# Western words have an accent here and there. Cyrillic, Greek or Chinese bytes come in runs, and Polish
# or Czech letters come out as signs inside a word.
_MISREAD = (
    r"[\xa1-\xff\u0152-\u02dc\u2018-\u203a]{4,}|\b[À-ÿ]{3}\b|\b[À-ÿ]{2}-[0-9]+"
    r"|[A-Za-z]+[³¹£¥¼¾¿][a-z]+|\w*(?:\ufffd|[¨¦ƒÂÃ][\xa1-\xbf]|[¦ƒ][À-ÿ])\w*"
)
_ODD_WORD = r"[0-9A-Za-z-]*[^\x00-\x7f][^\s,;|]*"


def other_code_page(text: str) -> tuple[int, str] | None:
    """The first line that looks misread, and what to tell the user."""
    if text.isascii():
        return None
    lines = pl.Series([text]).str.split("\n").explode()
    unusual = (lines.str.len_bytes() != lines.str.len_chars()).arg_true()
    # Few of a large file's cells are not ASCII, and fewer still differ.
    words = lines[unusual].str.extract_all(_ODD_WORD).list.join(" ")
    suspects = {each: found[0] for each in distinct(words) if (found := re.search(_MISREAD, each))}
    words = words.replace_strict(suspects, default=None, return_dtype=pl.String)
    if (at := words.is_not_null().arg_max()) is None or not words[at]:
        return None
    message = (
        f'"{words[at][:40]}" makes no sense as Western European text. The file may be in Cyrillic or another '
        "code page, so its names and units may be misread. Save it as UTF-8"
    )
    return unusual[at] + 1, message
