"""What a section of the benchmark hands back, and its layout as text."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Bar:
    label: str
    value: float | None
    note: str
    # Grey, for what the other bars are compared with.
    reference: bool = False


@dataclass(frozen=True)
class Panel:
    title: str
    captions: list[str]
    bars: list[Bar]
    # Drawn as a track behind each bar.
    full_scale: float | None = None
    warning: str | None = None


@dataclass(frozen=True)
class Report:
    figures: Any
    text: str
    panels: list[Panel] = field(default_factory=list)


def skipped(section: str, reason: str) -> Report:
    return Report({"skipped": reason}, f"{section}: skipped, as {reason}")


def shown(value: float | None, form: str, scale: float = 1) -> str:
    return "-" if value is None else format(value * scale, form)


def grid_name(elements: Sequence[int]) -> str:
    return "x".join(map(str, elements))


def table(title: str, heading: list[str], rows: list[list[str]], names: int = 1) -> str:
    """The first `names` columns are flush left, and the figures flush right."""
    widths = [max(map(len, column)) for column in zip(heading, *rows, strict=True)]
    lines = [
        "  ".join(
            cell.ljust(width) if index < names else cell.rjust(width)
            for index, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        for row in [heading, *rows]
    ]
    return "\n".join([title, *lines])
