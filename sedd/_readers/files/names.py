"""What a file's name says about it, and names that are safe to write."""

import re

_CLUTTER = re.compile(
    r"^(\.|~\$|__MACOSX$|__pycache__$|thumbs\.db$|desktop\.ini$)"
    r"|(~|\.(md|markdown|tmp|temp|part|partial|filepart|crdownload|download|swp|lock))$",
    re.IGNORECASE,
)
_DOCUMENT = re.compile(
    r"\.(pdf|html?|docx?|rtf|odt|pptx?|msg|eml|png|jpe?g|gif|tiff?|bmp|toml|json|ya?ml|ini|log|xsd|dtd|xslt?|py"
    r"|sqlite|db|lnk|url|md5|sha256)$|(^|/)(read.?me|licen[cs]e)(\.txt)?$|\.header\.xml$",
    re.IGNORECASE,
)
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d) *(\.|$)", re.IGNORECASE)


def is_clutter(name: str) -> bool:
    """Hidden, temporary, partly copied or Markdown: never a deliverable, and not worth a warning."""
    return _CLUTTER.search(name) is not None


def is_document(name: str) -> bool:
    """Of a kind that travels with deliverables and is not one."""
    return _DOCUMENT.search(name) is not None


def safe_name(name: str) -> str:
    """A name that Windows accepts for a folder, and that stays inside its parent."""
    name = re.sub(r'[<>:"/\\|?*\x00-\x1f\ud800-\udfff]', "_", name)
    name = name.encode()[:200].decode(errors="ignore").strip(". ")
    return f"_{name}" if _DEVICE.match(name) else name or "deliverable"
