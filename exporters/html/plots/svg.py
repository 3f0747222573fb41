"""Charts as inline SVG. Shape tells marks apart, so that they read the same without colour."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape
from typing import Literal, NamedTuple

from markupsafe import Markup

from ..markup import Child, tag
from ..words import number

Shape = Literal["dot", "cross", "ring", "square", "triangle"]
Stroke = Literal["limit", "guide", "trace"]
Ticks = Sequence[tuple[float, str]]
WIDTH = 720
_ROW = 15
_PATHS = {
    "dot": "m-2.2 0a2.2 2.2 0 1 0 4.4 0a2.2 2.2 0 1 0-4.4 0",
    "ring": "m-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0",
    "cross": "m-3.5-3.5l7 7m0-7l-7 7",
    "square": "m-3-3h6v6h-6z",
    "triangle": "m0-4l4 7h-8z",
}


class Point(NamedTuple):
    x: float
    y: float = 0
    shape: Shape = "dot"
    title: str = ""  # shown under the pointer


class Line(NamedTuple):
    points: Sequence[tuple[float, float]]
    stroke: Stroke = "trace"
    label: str = ""  # set in the right margin, beside its last point


class Strip(NamedTuple):
    """One row of a strip chart: its marks, over bands such as the range between two limits."""

    label: str
    bands: Sequence[tuple[float, float]]
    points: Sequence[Point]
    remark: str = ""


@dataclass(frozen=True)
class Scale:
    low: float
    high: float
    start: float
    end: float

    @classmethod
    def over(cls, values: Iterable[float], start: float, end: float) -> "Scale":
        finite = [value for value in values if abs(value) < 1e100] or [0.0]
        low, high = min(finite), max(finite)
        margin = max((high - low) * 0.04, abs(high) * 1e-6) if high - low > 1e-100 else abs(high) * 0.1 + 1
        return cls(low - margin * (low != 0), high + margin, start, end)

    def __call__(self, value: float) -> float:
        """A value beyond the scale is drawn at its edge."""
        share = min(1.0, max(0.0, (value - self.low) / (self.high - self.low)))
        return round(self.start + share * (self.end - self.start), 1)

    def ticks(self, about: int) -> Ticks:
        rough = (self.high - self.low) / about
        power = 10.0 ** math.floor(math.log10(rough))
        step = next(power * each for each in (1, 2, 5, 10, 20) if power * each >= rough)
        places = range(math.ceil(self.low / step), math.floor(self.high / step) + 1)
        return [(place * step, _tick_label(place * step)) for place in places]


def strip_chart(
    title: str, strips: Sequence[Strip], axis: str, extent: tuple[float, float], ticks: Ticks | None = None
) -> Markup:
    bottom = 6 + _ROW * len(strips)
    x = Scale.over(extent, 205, WIDTH - 175)
    parts = _upright_grid(x, ticks or x.ticks(9), 2, bottom)
    for place, strip in enumerate(strips):
        y = 11 + _ROW * place
        parts.append(_text(197, y + 3.5, strip.label, "end", 38))
        parts += (
            f'<path class="band" d="M{x(low)} {y - 4}H{x(high)}v8H{x(low)}z"/>' for low, high in strip.bands
        )
        parts += _marks((x(point.x), y, point) for point in strip.points)
        parts.append(_text(WIDTH - 166, y + 3.5, strip.remark, "start", 34))
    parts.append(_text((x.start + x.end) / 2, bottom + 26, axis))
    return _svg(title, WIDTH, bottom + 31, parts)


def xy_chart(
    title: str,
    points: Sequence[Point],
    lines: Sequence[Line],
    x_axis: str,
    y_axis: str,
    *,
    x_ticks: Ticks | None = None,
    size: tuple[int, int] = (WIDTH, 190),
) -> Markup:
    """Points and lines, on scales that take them all in. For a curve, a run in time, or a control chart."""
    width, height = size
    places = [(point.x, point.y) for point in points] + [place for line in lines for place in line.points]
    x = Scale.over((at for at, _ in places), 50, width - (76 if any(line.label for line in lines) else 14))
    y = Scale.over((at for _, at in places), height - 31, 18)
    parts = _upright_grid(x, x_ticks or x.ticks(max(5, width // 90)), y.end, y.start)
    for value, label in y.ticks(max(5, height // 36)):
        parts += (
            f'<path class="grid" d="M{x.start} {y(value)}H{x.end}"/>',
            _text(45, y(value) + 3, label, "end"),
        )
    for line in (each for each in lines if each.points):
        course = "L".join(f"{x(across)} {y(up)}" for across, up in line.points)
        parts.append(f'<path class="{line.stroke}" d="M{course}"/>')
        parts.append(_text(x.end + 4, y(line.points[-1][1]) + 3, line.label, "start", 14))
    parts += _marks((x(point.x), y(point.y), point) for point in points)
    parts += _text((x.start + x.end) / 2, height - 5, x_axis), _text(2, 10, y_axis, "start")
    return _svg(title, width, height, parts)


def figure(title: str, chart: Child, *explanation: Child) -> Markup:
    return tag("figure", tag("figcaption", tag("b", title), " ", tag("span.note", explanation)), chart)


def key(meanings: dict[Shape, str]) -> Markup:
    """A legend, to go in a caption."""
    return tag(
        "span.key",
        (
            tag(
                "span",
                Markup(f'<svg viewBox="-6 -6 12 12" aria-hidden="true">{_mark(shape, "M0 0")}</svg>'),
                text,
            )
            for shape, text in meanings.items()
        ),
    )


def _tick_label(value: float) -> str:
    return f"{number(value / 1e6)}M" if abs(value) >= 1e6 else number(value)


def _mark(shape: Shape, move: str) -> str:
    return f'<path class="{shape}" d="{move}{_PATHS[shape]}"/>'


def _marks(placed: Iterable[tuple[float, float, Point]]) -> list[str]:
    """Dots first, so that they hide no failure. Marks that would coincide are drawn once."""
    distinct = {(point.shape, f"M{x} {y}"): point.title for x, y, point in placed}
    return [
        f"<g><title>{escape(title)}</title>{_mark(shape, move)}</g>" if title else _mark(shape, move)
        for (shape, move), title in sorted(distinct.items(), key=lambda each: each[0][0] != "dot")
    ]


def _upright_grid(x: Scale, ticks: Ticks, top: float, bottom: float) -> list[str]:
    return [
        f'<path class="grid" d="M{x(value)} {top}V{bottom}"/>{_text(x(value), bottom + 12, label)}'
        for value, label in ticks
    ]


def _text(x: float, y: float, text: str, anchor: str = "middle", room: int = 120) -> str:
    if not text:
        return ""
    # Names that differ often differ at their ends.
    short = f"{text[: room - 13]}…{text[-12:]}" if len(text) > room else text
    whole = f"<title>{escape(text)}</title>" if short != text else ""
    return f'<text x="{x:g}" y="{y:g}" text-anchor="{anchor}">{escape(short)}{whole}</text>'


def _svg(title: str, width: int, height: int, parts: list[str]) -> Markup:
    return tag(
        "svg.chart", Markup("".join(parts)), viewBox=f"0 0 {width} {height}", role="img", aria_label=title
    )
