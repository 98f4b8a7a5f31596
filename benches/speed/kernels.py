"""The sections that show what `osteon bench` reports: CPU times and shader counts."""

import math
from typing import Any

from .osteon import Osteon
from .report import Bar, Panel, Report, grid_name, shown, skipped, table

Line = dict[str, Any]
COUNTS = ("gpu_dispatches", "least_dispatches", "gpu_bytes", "least_bytes")


def events(lines: list[Line], event: str) -> list[Line]:
    return [line for line in lines if line["event"] == event]


def of_largest(lines: list[Line]) -> list[Line]:
    largest = max((line["elements"] for line in lines), key=math.prod, default=None)
    return [line for line in lines if line["elements"] == largest]


def kernel_report(measurements: list[Line], limits: Line) -> tuple[str, Panel]:
    machine = (
        f"The machine's limits are {limits['cpu_gigabytes_per_second']:.1f} GB/s "
        f"and {limits['cpu_gigaflops']:.0f} GFLOP/s."
    )
    rows = [
        [
            grid_name(line["elements"]),
            line["work"],
            shown(line["cpu_seconds"], ".3f", 1e3),
            shown(line["cpu_seconds"], ".2f", 1e9 / math.prod(line["elements"])),
            shown(line.get("cpu_gigabytes_per_second"), ".1f"),
            shown(line.get("cpu_roofline_share"), ".0%"),
        ]
        for line in measurements
    ]
    heading = ["elements", "work", "ms", "ns/element", "GB/s", "of roofline"]
    bars = []
    for line in of_largest(measurements):
        share, note = (
            line.get("cpu_roofline_share"),
            f"{1e3 * line['cpu_seconds']:.2f} ms",
        )
        if line["work"] != "whole run":
            note = note if share is None else f"{share:.0%}, {note}"
            bars.append(Bar(line["work"], share, note))
    size = grid_name(of_largest(measurements)[0]["elements"])
    captions = [f"Share of the roofline, and time per call, at {size}.", machine]
    return (
        table(f"kernels. {machine}", heading, rows, names=2),
        Panel("Kernels", captions, bars, full_scale=1),
    )


def phase_report(run: Line) -> tuple[str, Panel]:
    total = run["cpu_seconds"]
    rows, bars = [], []
    for phase in run["cpu_phases"]:
        seconds, share = f"{phase['seconds']:.3f}", phase["seconds"] / total
        rows.append([phase["phase"], seconds, f"{share:.0%}"])
        bars.append(Bar(phase["phase"], share, f"{share:.0%}, {seconds} s"))
    caption = f"{total:.2f} s in all, at {grid_name(run['elements'])}."
    return (
        table(f"a whole run: {caption}", ["phase", "seconds", "share"], rows),
        Panel("A whole run by phase", [caption], bars),
    )


def kernels(osteon: Osteon, seconds: float) -> Report:
    lines = osteon.bench("cpu", seconds)
    limits, measurements = lines[0], events(lines, "measurement")
    parts = [kernel_report(measurements, limits), phase_report(measurements[-1])]
    return Report(
        {"limits": limits, "measurements": measurements},
        "\n\n".join(text for text, _ in parts),
        [panel for _, panel in parts],
    )


def count_panel(lines: list[Line], count: str, unit: str) -> Panel:
    bars = []
    for line in lines:
        actual, least = line[f"gpu_{count}"], line[f"least_{count}"]
        if actual is not None and least:
            note = f"{actual / least:.2f}x: {actual:.5g} against {least:.5g}"
            bars.append(Bar(line["work"], actual / least, note))
        elif actual is not None:
            bars.append(Bar(line["work"], None, f"{actual:.5g}"))
    size = grid_name(lines[0]["elements"])
    caption = f"{unit}, as a multiple of the least possible, at {size}."
    return Panel(f"Shaders: {count}", [caption], bars)


def shaders(osteon: Osteon, seconds: float) -> Report:
    """Counts only: they hold on any GPU, whereas the adapter here may be software."""
    if not osteon.has_adapter():
        return skipped("shaders", "there is no GPU adapter")
    lines: list[Line] = [
        {key: line.get(key) for key in ("elements", "work", *COUNTS)}
        for line in events(osteon.bench("gpu", seconds), "measurement")
        if any(line.get(key) is not None for key in COUNTS)
    ]
    rows = [
        [grid_name(line["elements"]), line["work"]]
        + [shown(line[key], ".5g") for key in COUNTS]
        for line in lines
    ]
    heading = ["elements", "work", "dispatches", "least", "bytes/element", "least"]
    return Report(
        {"counts": lines},
        table("shaders, per call", heading, rows, names=2),
        [
            count_panel(of_largest(lines), "dispatches", "Dispatches per call"),
            count_panel(of_largest(lines), "bytes", "Bytes per element and call"),
        ],
    )
