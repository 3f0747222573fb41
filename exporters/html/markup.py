"""HTML elements. Whatever is not already `Markup` is text, and is escaped."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import TypeAlias

from markupsafe import Markup

Child: TypeAlias = "str | int | Iterable[Child] | None"


def join(child: Child) -> Markup:
    return Markup(_flatten(child))


def tag(name: str, *children: Child, **attributes: str | int | None) -> Markup:
    """`name` may carry classes, as in "td.number". An attribute's underscores become hyphens."""
    name, _, classes = name.partition(".")
    start = f'{name} class="{classes.replace(".", " ")}"' if classes else name
    for key, value in attributes.items():
        if value is not None:
            start += f' {key.replace("_", "-")}="{escape(str(value))}"'
    return Markup(f"<{start}>{''.join(map(_flatten, children))}</{name}>")


def table(
    heads: Sequence[str], rows: Iterable[Sequence[Child]], *, numbers: Iterable[int] = (), kind: str = ""
) -> Markup:
    """The columns at the positions in `numbers` are set flush right. `kind` is a class for the table."""
    right = set(numbers)
    classes = [' class="number"' * (place in right) for place in range(len(heads))]
    head = "".join(f'<th scope="col"{c}>{escape(text)}</th>' for c, text in zip(classes, heads, strict=True))
    body = "".join(
        f"<tr>{''.join(f'<td{c}>{_flatten(cell)}</td>' for c, cell in zip(classes, row, strict=True))}</tr>\n"
        for row in rows
    )
    return tag(
        "div.scrolls", tag(f"table.{kind}", Markup(f"<thead><tr>{head}</tr></thead><tbody>{body}</tbody>"))
    )


def folded_table(
    heads: Sequence[str],
    rows: Sequence[Sequence[Child]],
    *,
    numbers: Sequence[int] = (),
    kind: str = "",
    shown: int = 10,
) -> Markup:
    """As `table`, with the rows after the first few behind a click."""
    first = table(heads, rows[:shown], numbers=numbers, kind=kind)
    if not (rest := rows[shown:]):
        return first
    summary = tag("summary", len(rest), " more row", "s" * (len(rest) > 1))
    return first + tag("details", summary, table(heads, rest, numbers=numbers, kind=kind))


def folded_list(items: Sequence[Child], shown: int = 4) -> Markup:
    def listed(some: Sequence[Child]) -> Markup:
        return tag("ul", (tag("li", item) for item in some))

    if len(items) <= shown + 1:
        return listed(items) if items else Markup()
    return listed(items[:shown]) + tag(
        "details", tag("summary", len(items) - shown, " more"), listed(items[shown:])
    )


def facts(pairs: Iterable[tuple[str, Child]]) -> Markup:
    """Names and their values, without those that have none."""
    return tag("dl.facts", (tag("div", tag("dt", name), tag("dd", value)) for name, value in pairs if value))


def separated(children: Iterable[Child], separator: str = ", ") -> Markup:
    return Markup(escape(separator).join(map(_flatten, children)))


def note(*children: Child) -> Markup:
    return tag("p.note", children)


def _flatten(child: Child) -> str:
    if isinstance(child, str):
        return child if isinstance(child, Markup) else escape(child, quote=False)
    if child is None:
        return ""
    if isinstance(child, int):
        return f"{child:,}"
    return "".join(map(_flatten, child))
