"""Draws panels of horizontal bars as one SVG."""

import textwrap
from html import escape

from .report import Bar, Panel

INK, FAINT, TRACK = "#1f2933", "#616e7c", "#edf0f3"
OURS, REFERENCE, WARNING = "#1f6fb2", "#a5afba", "#b42318"

MARGIN, GAP = 28, 40
LABEL_WIDTH, BAR_WIDTH, NOTE_WIDTH = 140, 210, 190
PANEL_WIDTH = LABEL_WIDTH + BAR_WIDTH + NOTE_WIDTH
CAPTION_LETTERS = 80
LINE, ROW, BAR_HEIGHT = 17, 22, 14


def text(x: float, y: float, words: str, colour: str = INK, style: str = "") -> str:
    return f'<text x="{x:g}" y="{y:g}" fill="{colour}"{style}>{escape(words)}</text>'


def heading(x: float, y: float, words: str, size: int) -> str:
    return text(x, y, words, style=f' font-size="{size}" font-weight="bold"')


def box(x: float, y: float, width: float, height: float, colour: str) -> str:
    size = f'width="{width:.1f}" height="{height:g}"'
    return f'<rect x="{x:g}" y="{y:g}" {size} fill="{colour}"/>'


def draw_panel(panel: Panel, x: int, y: int) -> tuple[list[str], int]:
    """Its shapes, and the height at which it ends."""
    shapes = [box(x, y, PANEL_WIDTH, 1, REFERENCE), heading(x, y + 22, panel.title, 14)]
    y += 24
    captions = [(caption, FAINT) for caption in panel.captions]
    for caption, colour in [*captions, (panel.warning or "", WARNING)]:
        for line in textwrap.wrap(caption, CAPTION_LETTERS):
            y += LINE
            shapes.append(text(x, y, line, colour))
    y += 12

    largest = max([panel.full_scale or 0, *(bar.value or 0 for bar in panel.bars)])
    scale, left = BAR_WIDTH / (largest or 1), x + LABEL_WIDTH
    for bar in panel.bars:
        shapes.append(text(left - 8, y + 11, bar.label, style=' text-anchor="end"'))
        end = 0.0
        if bar.value is not None:
            track, length = scale * (panel.full_scale or 0), max(scale * bar.value, 1)
            if track:
                shapes.append(box(left, y, track, BAR_HEIGHT, TRACK))
            colour = REFERENCE if bar.reference else OURS
            shapes.append(box(left, y, length, BAR_HEIGHT, colour))
            end = max(track, length) + 6
        shapes.append(text(left + end, y + 11, bar.note))
        y += ROW
    return shapes, y


def draw(title: str, subtitle: str, panels: list[Panel]) -> str:
    shapes = [heading(MARGIN, 42, title, 20), text(MARGIN, 63, subtitle, FAINT)]
    columns, top = (2 if len(panels) > 1 else 1), 82
    for first in range(0, len(panels), columns):
        ends = []
        for column, panel in enumerate(panels[first : first + columns]):
            drawn, end = draw_panel(panel, MARGIN + column * (PANEL_WIDTH + GAP), top)
            shapes += drawn
            ends.append(end)
        top = max(ends) + 16
    return sheet(title, 2 * MARGIN + columns * (PANEL_WIDTH + GAP) - GAP, top, shapes)


def sheet(title: str, width: int, height: int, shapes: list[str]) -> str:
    opening = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" font-family="Helvetica, Arial, sans-serif" '
        f'font-size="12" role="img"><title>{escape(title)}</title>'
    )
    return "\n".join(
        [opening, box(0, 0, width, height, "#ffffff"), *shapes, "</svg>\n"]
    )


def draw_ratios(title: str, ratios: dict[str, float], goal: float) -> str:
    bars = [Bar(name, ratio, f"{ratio:.1f}") for name, ratio in ratios.items()]
    panel = Panel(title, [f"The track behind each bar ends at {goal}."], bars, goal)
    shapes, bottom = draw_panel(panel, MARGIN, MARGIN)
    return sheet(title, 2 * MARGIN + PANEL_WIDTH, bottom + MARGIN, shapes)
