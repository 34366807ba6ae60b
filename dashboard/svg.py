"""Small charts as plain SVG, which needs no script, font or browser to be written or shown."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from html import escape

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")

_WIDTH, _TOP, _ROW = 760, 80, 16
_INK, _MUTED, _GRID = "#222", "#666", "#e6e6e6"

Points = Sequence[tuple[float, float]]


@dataclass(frozen=True)
class _Axis:
    """Places values between two pixels."""

    ticks: Sequence[float]
    start: float
    end: float

    def __call__(self, value: float) -> float:
        span = self.ticks[-1] - self.ticks[0]
        share = (value - self.ticks[0]) / span if span else 0.5
        return round(self.start + share * (self.end - self.start), 1)


def line_chart(
    title: str, subtitle: str, lines: Mapping[str, Points], x_ticks: Sequence[float], target: float
) -> str:
    """A line for each name, and a dashed one at `target`."""
    values = [value for points in lines.values() for _, value in points]
    x, y = _Axis(x_ticks, 64, 570), _Axis(_round_ticks([target, *values]), 320, _TOP)
    parts = [_text(x(tick), 340, f"{tick:g}", "middle") for tick in x_ticks]
    for tick in y.ticks:
        parts += [_rule(52, y(tick), 582, y(tick)), _text(46, y(tick) + 4, f"{tick:g}", "end")]
    parts.append(_rule(52, y(target), 582, y(target), dashed=_MUTED))
    for row, ((name, points), colour) in enumerate(zip(lines.items(), COLOURS, strict=False)):
        path = " ".join(f"{x(a)},{y(b)}" for a, b in points)
        parts.append(f'<polyline points="{path}" fill="none" stroke="{colour}" stroke-width="2"/>')
        parts += [_dot(x(a), y(b), colour) for a, b in points]
        parts += [_dot(600, _TOP + 20 * row, colour), _text(610, _TOP + 20 * row + 4, name)]
    return _document(title, subtitle, 356, parts)


def dot_chart(
    title: str, subtitle: str, rows: Mapping[str, Sequence[float]], targets: Sequence[float]
) -> str:
    """A row for each name, with a dot for each target, in the colour of that target's line."""
    x = _Axis(_round_ticks([*targets, *(v for row in rows.values() for v in row)]), 190, 730)
    bottom = _TOP + _ROW * len(rows)
    parts = [_text(x(tick), bottom + 14, f"{tick:g}", "middle") for tick in x.ticks]
    for target, colour in zip(targets, COLOURS, strict=False):
        parts.append(_rule(x(target), _TOP - 8, x(target), bottom, dashed=colour))
    for row, (name, values) in enumerate(rows.items()):
        level = _TOP + _ROW * row
        parts += [_rule(x.start, level, x.end, level), _text(x.start - 10, level + 4, name, "end")]
        parts += [_dot(x(v), level, colour) for v, colour in zip(values, COLOURS, strict=False)]
    return _document(title, subtitle, bottom + 30, parts)


def _round_ticks(values: Sequence[float]) -> list[float]:
    """Up to eight round numbers that enclose the values."""
    least_step = ((max(values) - min(values)) or 1) / 6
    power = 10.0 ** math.floor(math.log10(least_step))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least_step)
    first, last = math.floor(min(values) / step), math.ceil(max(values) / step)
    return [index * step for index in range(first, last + 1)]


def _document(title: str, subtitle: str, height: int, parts: Iterable[str]) -> str:
    """There is room for a subtitle of two lines."""
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{_WIDTH}" height="{height}" '
            f'viewBox="0 0 {_WIDTH} {height}" font-family="sans-serif" font-size="12" '
            f'fill="{_INK}" role="img">',
            f"<title>{escape(title)}</title>",
            '<rect width="100%" height="100%" fill="#fff"/>',
            f'<text x="16" y="24" font-size="15" font-weight="bold">{escape(title)}</text>',
            *(
                f'<text x="16" y="{42 + _ROW * row}" fill="{_MUTED}">{escape(line)}</text>'
                for row, line in enumerate(subtitle.splitlines())
            ),
            *parts,
            "</svg>\n",
        ]
    )


def _text(x: float, y: float, text: str, anchor: str = "start") -> str:
    return f'<text x="{x:g}" y="{y:g}" text-anchor="{anchor}">{escape(text)}</text>'


def _rule(x1: float, y1: float, x2: float, y2: float, dashed: str | None = None) -> str:
    style = f'stroke="{dashed}" stroke-dasharray="4 3"' if dashed else f'stroke="{_GRID}"'
    return f'<path d="M{x1:g} {y1:g}L{x2:g} {y2:g}" {style}/>'


def _dot(x: float, y: float, colour: str) -> str:
    return f'<circle cx="{x:g}" cy="{y:g}" r="3" fill="{colour}"/>'
