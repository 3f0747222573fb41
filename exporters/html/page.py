"""The shell of every page: one file that carries its own style and script, and may load nothing."""

from base64 import b64encode
from collections.abc import Iterable, Sequence
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

from markupsafe import Markup, escape

from sedd._version import VERSION

from .markup import Child, join, tag

_ASSETS = Path(__file__).with_name("assets")


class Section(NamedTuple):
    id: str
    title: str
    body: Child


def page(
    kind: str,
    subject: str,
    lead: Child,
    sections: Iterable[Section | None] = (),
    *,
    scripts: Sequence[str] = (),
    data: str | None = None,
) -> str:
    """`kind` and `subject` make the title, `lead` comes first, and `data` is JSON for the `scripts` in assets/."""
    present = [section for section in sections if section]
    # Every character is escaped, so that a name cannot end the string or the element.
    footing = "".join(f"\\{ord(letter):06x}" for letter in f"{kind}: {subject}"[:110])
    style = (
        _asset("page.css")
        + f'@page {{ @bottom-left {{ content: "{footing}"; font: 8pt Arial, sans-serif; }} }}'
    )
    script = "\n".join(map(_asset, ("print.js", *scripts)))
    policy = (
        f"default-src 'none'; style-src {_digest(style)}; script-src {_digest(script)}; "
        "base-uri 'none'; form-action 'none'"
    )
    contents = (tag("a", section.title, href=f"#{section.id}") for section in present)
    body = [
        tag("header", tag("p.kind", kind), tag("h1", subject)),
        tag("nav", contents, aria_label="Contents") if len(present) > 2 else None,
        tag(
            "main",
            lead,
            (tag("section", tag("h2", each.title), each.body, id=each.id) for each in present),
        ),
        tag("footer", f"Written by sedd-review {VERSION}."),
    ]
    if data is not None:
        # With no "<" left in it, nothing in the data can end the element or open a comment.
        body.append(tag("script", Markup(data.replace("<", "\\u003c")), type="application/json", id="data"))
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{escape(subject)}: {escape(kind)}</title>\n<style>{style}</style>\n</head>\n"
        f"<body>\n{join(body)}\n<script>{script}</script>\n</body>\n</html>\n"
    )


def save(path: Path, html: str) -> None:
    # A file's name may hold bytes that are no text.
    path.write_text(html, encoding="utf-8", errors="replace", newline="\n")


@cache
def _asset(name: str) -> str:
    return (_ASSETS / name).read_text(encoding="utf-8")


def _digest(text: str) -> str:
    return f"'sha256-{b64encode(sha256(text.encode()).digest()).decode()}'"
