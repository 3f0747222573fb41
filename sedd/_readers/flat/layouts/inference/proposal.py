"""What one table is taken to mean, and its text as a layout file."""

import json
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import PurePosixPath

from sedd._readers.flat.cells.grid import Grid
from sedd._readers.flat.layouts import looks
from sedd._readers.flat.layouts.fields import FIELDS, meanings
from sedd._readers.flat.layouts.inference.columns import Column
from sedd._readers.flat.layouts.layout_file import SHIPPED, VERSION

NO_METHOD = "Not stated"
Setting = str | bool | list[str]


@dataclass(eq=False)
class Proposal:
    grid: Grid  # the sheet as it is in the file
    columns: list[Column]
    mapped: dict[str, list[Column]] = field(default_factory=dict)
    constants: dict[str, str] = field(default_factory=dict)
    codes: dict[str, dict[str, str | None]] = field(default_factory=dict)  # None where a code is not known
    settings: dict[str, Setting] = field(default_factory=dict)
    doubts: dict[str, str] = field(default_factory=dict)  # by field; any one stops a review
    named: int = 0  # how many fields its headings named
    role: str = "results"

    def first(self, name: str) -> Column | None:
        return self.mapped[name][0] if name in self.mapped else None

    @property
    def free(self) -> list[Column]:
        """The columns that hold something and fill no field."""
        taken = {each for columns in self.mapped.values() for each in columns}
        return [each for each in self.columns if each not in taken and each.counts]

    @property
    def unread(self) -> list[Column]:
        return [each for each in self.free if looks.matters(each.heading, each.counts)]

    def described(self) -> str:
        """The mapping, in a sentence or three."""
        said = [f"{name} from {listing(self.mapped[name], ' or ')}" for name in FIELDS if name in self.mapped]
        said += [f'{name} "{text}" where none is given' for name, text in self.constants.items()]
        text = ", ".join(said) + "."
        coded = [
            f"{code} as {each}" for code, each in self.codes.get("sample_type", {}).items() if code and each
        ]
        text += f" Sample types: {', '.join(coded)}." if coded else ""
        return text + (f" Not read: {listing(self.free)}." if self.free else "")


def listing(columns: Iterable[Column], between: str = ", ") -> str:
    return between.join(f'"{each.heading}"' for each in columns)


def quoted(value: Setting) -> str:
    """As TOML, which is also safe inside a comment."""
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def layout_file(proposals: Sequence[Proposal], is_draft: bool = False) -> str:
    """One layout for the first, and a [[sheet]] for each other. A draft also lists what could be added."""
    file = proposals[0].grid.file.name
    name = re.sub(r"[^\w .-]", "_", PurePosixPath(file).stem)
    name = f"my-{name}" if name in ("sedd", *SHIPPED) else name
    is_certain = not any(each.doubts for each in proposals)
    advice = (
        "Check it, and give it to --layout."
        if is_certain
        else "Settle each line marked CHECK, and give it to --layout."
    )
    lines = [f"# Worked out from {quoted(file)}. {advice}", f"layout_version = {VERSION}"]
    if "based_on" not in proposals[0].settings:
        lines.append(f"name = {quoted(name)}")
    lines += _body(proposals[0], "", is_draft)
    seen = [_body(proposals[0], "sheet.", False)]
    for each in proposals[1:]:
        if (body := _body(each, "sheet.", False)) not in seen:
            seen.append(body)
            lines += ["", f"[[sheet]]  # as in {quoted(each.grid.sheet or each.grid.file.name)}", *body]
    return "\n".join([*lines, ""])


def _body(proposal: Proposal, within: str, is_draft: bool) -> list[str]:
    lines = [f"{key} = {quoted(value)}" for key, value in proposal.settings.items()]
    if is_draft and "date_order" not in proposal.settings:
        lines.append('# date_order = "mdy"  # or "dmy", for dates such as 03/05/2024')
    # A second column of one heading must be named, to be told from the first.
    heeded = {*proposal.unread, *(each for columns in proposal.mapped.values() for each in columns)}
    seconds = [each for each in proposal.unread if each.heading.endswith(f"(column {each.at + 1})")]
    ignored = [each for each in proposal.columns if each not in heeded and each.whole.count()] + seconds
    if ignored:
        lines += ["# Columns that are not read. Move any that is needed to [columns]."]
        lines += ["ignore = [", *(f"    {quoted(each.heading)}," for each in ignored), "]"]
    lines += ["", f"[{within}columns]"]
    for name, each in FIELDS.items():
        if name in proposal.doubts:
            lines.append(
                f"# CHECK: {' '.join(quoted(proposal.doubts[name])[1:-1].replace(chr(92), '').split())}"
            )
        if name in proposal.mapped:
            headings = [column.heading for column in proposal.mapped[name]]
            lines.append(
                f"{name} = {quoted(headings if len(headings) > 1 else headings[0])}  # {each.meaning}"
            )
        elif name in proposal.doubts:
            lines.append(f'# {name} = ""  # {each.meaning}')
    lines += [f"# Not read, and may matter: {quoted(each.heading)}" for each in proposal.unread]
    if is_draft:
        lines += ["", "# Other fields that a column can fill:"]
        spare = (name for name in FIELDS if name not in (*proposal.mapped, *proposal.doubts))
        lines += [f'# {name} = ""  # {FIELDS[name].meaning}' for name in spare]
    if proposal.constants or "units" in proposal.doubts:
        lines += [
            "",
            f"[{within}constants]",
            *(f"{key} = {quoted(text)}" for key, text in proposal.constants.items()),
        ]
        lines += ['# units = "ug/L"  # if no column has them'] * (
            "units" in proposal.doubts and "units" not in proposal.constants
        )
    if proposal.role != "results":
        lines += ["", f"[{within}tables.{proposal.role}]", f"requires = {quoted(list(proposal.mapped))}"]
    for name in sorted(proposal.codes, key=lambda each: each == "sample_type"):
        lines += _codes(name, proposal.codes[name], within)
    return lines


def _codes(name: str, codes: dict[str, str | None], within: str) -> list[str]:
    if not codes:
        return []
    lines = ["", f"[{within}codes.{name}]"]
    for meaning in filter(None, dict.fromkeys(codes.values())):
        key = quoted(meaning) if "/" in meaning else meaning
        lines.append(f"{key} = {quoted([code for code, each in codes.items() if each == meaning])}")
    if unknown := [quoted(code) for code, each in codes.items() if not each]:
        lines.append(f"# NEEDED: a meaning for {', '.join(unknown[:40])}. The meanings are:")
        choices = meanings()[name]
        lines += [f"#   {' '.join(choices[at : at + 4])}" for at in range(0, len(choices), 4)]
    return lines
