"""Draws charts of curves on logarithmic axes, side by side in one SVG."""

import math
from dataclasses import dataclass

from .drawing import FAINT, OURS, TRACK, heading, sheet, text

COLOURS = [OURS, "#e08214", "#4d9221", "#d62828", "#963cbe", "#82542c"]
WIDTH, HEIGHT = 520, 400
LEFT, RIGHT, TOP, BOTTOM = 60, WIDTH - 20, 60, HEIGHT - 50


@dataclass(frozen=True)
class Curve:
    name: str
    # The last one is marked with a dot.
    points: list[tuple[float, float]]
    hollow: bool = False


@dataclass(frozen=True)
class Chart:
    title: str
    x_label: str
    curves: list[Curve]


class Axis:
    def __init__(self, values: list[float], start: int, end: int) -> None:
        self.low, self.high = 0.9 * min(values), 1.1 * max(values)
        self.start, self.end = start, end

    def place(self, value: float) -> int:
        share = math.log(value / self.low) / math.log(self.high / self.low)
        return round(self.start + share * (self.end - self.start))

    def ticks(self) -> list[float]:
        steps = (1,) if self.high > 300 * self.low else (1, 2, 5)
        ticks = (step * 10.0**power for power in range(-9, 9) for step in steps)
        return [tick for tick in ticks if self.low <= tick <= self.high]


def draw_chart(chart: Chart) -> str:
    points = [point for curve in chart.curves for point in curve.points]
    x = Axis([point[0] for point in points], LEFT, RIGHT)
    y = Axis([point[1] for point in points], BOTTOM, TOP)
    middle, end = ' text-anchor="middle"', ' text-anchor="end"'
    shapes = [heading(LEFT, 24, chart.title, 14)]
    shapes.append(text((LEFT + RIGHT) / 2, BOTTOM + 38, chart.x_label, style=middle))
    for tick in x.ticks():
        shapes.append(f'<path d="M{x.place(tick)} {TOP}V{BOTTOM}" stroke="{TRACK}"/>')
        shapes.append(text(x.place(tick), BOTTOM + 18, f"{tick:g}", FAINT, middle))
    for tick in y.ticks():
        shapes.append(f'<path d="M{LEFT} {y.place(tick)}H{RIGHT}" stroke="{TRACK}"/>')
        shapes.append(text(LEFT - 8, y.place(tick) + 4, f"{tick:g}", FAINT, end))
    for index, (curve, colour) in enumerate(zip(chart.curves, COLOURS, strict=False)):
        shapes.append(text(LEFT + 75 * index, 46, curve.name, colour))
        pixels = dict.fromkeys((x.place(a), y.place(b)) for a, b in curve.points)
        line = " ".join(f"{column},{row}" for column, row in pixels)
        stroke = f'stroke="{colour}" stroke-width="2"'
        shapes.append(f'<polyline points="{line}" fill="none" {stroke}/>')
        for a, b in curve.points[-1:]:
            dot = f'cx="{x.place(a)}" cy="{y.place(b)}" r="4" {stroke}'
            shapes.append(
                f'<circle {dot} fill="{"#fff" if curve.hollow else colour}"/>'
            )
    return "\n".join(shapes)


def draw_charts(title: str, charts: list[Chart]) -> str:
    groups = [
        f'<g transform="translate({index * WIDTH})">{draw_chart(chart)}</g>'
        for index, chart in enumerate(charts)
    ]
    return sheet(title, WIDTH * len(charts), HEIGHT, groups)
