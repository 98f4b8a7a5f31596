#!/usr/bin/env python3
"""Compares the six compliance methods, four load cases with one, and the bilevel paper's tables.

See docs/bilevel.md.
"""

import argparse
import csv
import json
import math
import statistics
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

from speed.machine import processor

ROOT = Path(__file__).resolve().parent.parent
EXAMPLES = ROOT / "assets" / "examples"
COLOURS = {
    "multigrid": "#2563a8",
    "oc": "#4d9221",
    "pgd": "#e08214",
    "cpfbto": "#d62828",
    "pfbto": "#963cbe",
    "fbto": "#82542c",
}
# By figure, the iterations and seconds in tables 1 and 2 of Pan, Gao and Wu.
PAPER = {
    "2a": (14600, 584),
    "2b": (8900, 356),
    "2c": (37400, 1159),
    "2d": (20400, 346),
    "2e": (13300, 146),
    "2f": (9300, 195),
    "2g": (19400, 252),
    "1a": (37700, 4524),
    "1b": (17400, 696),
    "1c": (49000, 5880),
    "1d": (42600, 5112),
    "1e": (29100, 2328),
}
PANEL_WIDTH, PANEL_HEIGHT = 520, 380


@dataclass(frozen=True)
class Run:
    status: str
    objective: float
    # Per iteration, the seconds so far and the method's estimate.
    history: list[tuple[float, float]]

    @property
    def seconds(self) -> float:
        return self.history[-1][0]

    @property
    def pace(self) -> float:
        """Seconds per iteration, without the first, which includes the set-up."""
        return (self.seconds - self.history[0][0]) / max(len(self.history) - 1, 1)


def run(osteon: list[str], problem: Path, method: str, settings: list[str]) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        command = [
            *osteon,
            str(problem),
            "--quiet",
            "--method",
            method,
            "--out",
            folder,
        ]
        command += [part for setting in settings for part in ("--set", setting)]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        summary = json.loads(Path(folder, "summary.json").read_text())
        with Path(folder, "history.csv").open() as table:
            rows = csv.DictReader(table)
            history = [(float(row["seconds"]), float(row["objective"])) for row in rows]
    return Run(summary["status"], summary["objective"], history)


def text(
    x: float, y: float, words: str, anchor: str = "middle", colour: str = "#333"
) -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" fill="{colour}">{words}</text>'


def panel(title: str, runs: dict[str, Run]) -> str:
    """Both axes are logarithmic. A line is a method's estimate, and its dot the verified end."""
    best = min(one.objective for one in runs.values())
    points = [point for one in runs.values() for point in one.history]
    points += [(one.seconds, one.objective) for one in runs.values()]
    first = math.floor(math.log10(min(seconds for seconds, _ in points)))
    last = math.floor(math.log10(max(seconds for seconds, _ in points))) + 1
    low = math.log(0.95 * min(value for _, value in points))
    high = math.log(1.05 * max(value for _, value in points))
    left, right, top, bottom = 60, PANEL_WIDTH - 20, 40, PANEL_HEIGHT - 50

    def x(seconds: float) -> float:
        return left + (right - left) * (math.log10(seconds) - first) / (last - first)

    def y(value: float) -> float:
        return bottom - (bottom - top) * (math.log(value) - low) / (high - low)

    middle = (left + right) / 2
    parts = [text(middle, 24, f"{title}: objective over the best, {best:.5g}")]
    parts.append(text(middle, bottom + 38, "seconds"))
    for power in range(first, last + 1):
        parts.append(f'<path d="M{x(10**power):.1f} {top}V{bottom}" stroke="#ddd"/>')
        parts.append(text(x(10**power), bottom + 18, f"{10**power:g}"))
    for ratio in (0.2, 0.5, 1, 1.2, 1.5, 2, 3, 5, 10, 20):
        if low <= math.log(ratio * best) <= high:
            parts.append(
                f'<path d="M{left} {y(ratio * best):.1f}H{right}" stroke="#ddd"/>'
            )
            parts.append(text(left - 8, y(ratio * best) + 4, f"{ratio:g}", "end"))
    for method, one in runs.items():
        colour = COLOURS[method]
        pixels = {round(x(seconds)): y(value) for seconds, value in one.history}
        line = " ".join(f"{column},{row:.1f}" for column, row in pixels.items())
        parts.append(
            f'<polyline points="{line}" fill="none" stroke="{colour}" stroke-width="2"/>'
        )
        fill = colour if one.status == "converged" else "#fff"
        place = f'cx="{x(one.seconds):.1f}" cy="{y(one.objective):.1f}"'
        parts.append(
            f'<circle {place} r="4" fill="{fill}" stroke="{colour}" stroke-width="2"/>'
        )
    return "\n".join(parts)


def draw(panels: list[str], path: Path) -> None:
    width, height = PANEL_WIDTH * len(panels), PANEL_HEIGHT + 30
    parts = [
        (
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}"'
            ' font-family="sans-serif" font-size="13">'
        ),
        f'<rect width="{width}" height="{height}" fill="#fff"/>',
    ]
    for index, content in enumerate(panels):
        parts.append(f'<g transform="translate({index * PANEL_WIDTH})">{content}</g>')
    for index, (method, colour) in enumerate(COLOURS.items()):
        parts.append(text(60 + 80 * index, height - 14, method, "start", colour))
    key = "line: the estimate; dot: the verified end, hollow if not converged"
    parts.append(text(width - 20, height - 14, key, "end"))
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join([*parts, "</svg>\n"]))


def compare_methods(osteon: list[str], caps: list[str], plot: Path) -> None:
    print(
        "| Cells | Method | Status | Iterations | Objective | Seconds | Over multigrid's |"
    )
    print("|---|---|---|---|---|---|---|")
    panels = []
    for length, height in ((8, 4), (64, 32)):
        cells = f"{length} x {height}"
        settings = [
            f"grid.elements=[{length},{height}]",
            f"load.0.where.y={height // 2}",
        ]
        settings += ["design.volume_fraction=0.4", "design.filter_radius=2", *caps]
        runs: dict[str, Run] = {}
        for method in COLOURS:
            one = runs[method] = run(osteon, EXAMPLES / "pan-2g.toml", method, settings)
            print(
                f"| {cells} | `{method}` | {one.status} | {len(one.history)} | {one.objective:.5g}"
                f" | {one.seconds:.3g} | {one.seconds / runs['multigrid'].seconds:.1f} |"
            )
        panels.append(panel(f"{cells} cells", runs))
    draw(panels, plot)
    print(f"\nplot: {plot}\n")


def compare_load_cases(osteon: list[str], repeats: int) -> None:
    """Equal names make the example's four loads one case."""
    four = ["solver.tolerance=0", "solver.max_iterations=30"]
    one = (
        four
        + [f"load.{index}.case=all" for index in range(4)]
        + ["load.1.force=[0,0,-1]"]
    )
    for method in ("cpfbto", "multigrid"):
        ratios = []
        for _ in range(repeats):
            paces = [
                run(osteon, EXAMPLES / "pan-10.toml", method, s).pace
                for s in (one, four)
            ]
            ratios.append(paces[1] / paces[0])
        ratio = statistics.median(ratios)
        print(
            f"{method}: an iteration of four load cases costs {ratio:.2f} times that of one"
        )


def compare_with_paper(osteon: list[str], caps: list[str], figures: list[str]) -> None:
    print("| Figure | The paper | `cpfbto` | `multigrid` |\n|---|---|---|---|")
    for figure in figures:
        iterations, seconds = PAPER[figure]
        row = [figure, f"{iterations} in {seconds} s"]
        for method in ("cpfbto", "multigrid"):
            one = run(osteon, EXAMPLES / f"pan-{figure}.toml", method, caps)
            capped = "" if one.status == "converged" else " (cap)"
            row.append(
                f"{len(one.history)}{capped} in {one.seconds:.3g} s: {one.objective:.5g}"
            )
        print(f"| {' | '.join(row)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--osteon", type=Path, help="the binary; default: a release build"
    )
    parser.add_argument("--device", default="cpu")
    parser.add_argument("--threads", type=int)
    parser.add_argument(
        "--iterations", type=int, help="a cap in place of each method's own"
    )
    parser.add_argument(
        "--repeats", type=int, default=5, help="of the load-case timing"
    )
    parser.add_argument("--plot", type=Path, default=ROOT / "target" / "methods.svg")
    parser.add_argument(
        "--paper",
        nargs="*",
        choices=PAPER,
        help="instead, these figures' problems; none is all",
    )
    options = parser.parse_args()
    if options.osteon is None:
        subprocess.run(
            ["cargo", "build", "--release", "--locked"], cwd=ROOT, check=True
        )
    binary = options.osteon or ROOT / "target" / "release" / "osteon"
    osteon = [str(binary), "run", "--device", options.device]
    osteon += ["--threads", str(options.threads)] if options.threads else []
    caps = [f"solver.max_iterations={options.iterations}"] if options.iterations else []
    print(f"{processor()}, device {options.device}\n")
    if options.paper is None:
        compare_methods(osteon, caps, options.plot)
        compare_load_cases(osteon, options.repeats)
    else:
        compare_with_paper(osteon, caps, options.paper or list(PAPER))


if __name__ == "__main__":
    main()
