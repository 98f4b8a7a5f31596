#!/usr/bin/env python3
"""Compares the six compliance methods, four load cases with one, and the bilevel paper's tables.

See docs/bilevel.md.
"""

import argparse
import statistics
from collections.abc import Callable
from pathlib import Path

from speed.curves import Chart, Curve, draw_charts
from speed.machine import processor
from speed.osteon import EXAMPLES, ROOT, Run, build, solve
from speed.process import scratch

METHODS = ["multigrid", "oc", "pgd", "cpfbto", "pfbto", "fbto"]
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
# Runs an example with a method and settings.
Runner = Callable[[str, str, list[str]], Run]


def chart(cells: str, runs: dict[str, Run]) -> Chart:
    """A line is a method's estimate. Its dot is the verified end, hollow if not converged."""
    best = min(one.objective for one in runs.values())
    curves = []
    for method, one in runs.items():
        ratios = [value / best for value in [*one.objectives, one.objective]]
        points = list(zip([*one.times, one.times[-1]], ratios, strict=True))
        curves.append(Curve(method, points, one.summary["status"] != "converged"))
    title = f"{cells} cells: objective over the best, {best:.5g}"
    return Chart(title, "seconds; a dot is the verified end, hollow at the cap", curves)


def compare_methods(run: Runner, caps: list[str], plot: Path) -> None:
    print(
        "| Cells | Method | Status | Iterations | Objective | Seconds | Over multigrid's |"
    )
    print("|---|---|---|---|---|---|---|")
    charts = []
    for length, height in ((8, 4), (64, 32)):
        cells = f"{length} x {height}"
        settings = [
            f"grid.elements=[{length},{height}]",
            f"load.0.where.y={height // 2}",
        ]
        settings += ["design.volume_fraction=0.4", "design.filter_radius=2", *caps]
        runs: dict[str, Run] = {}
        for method in METHODS:
            one = runs[method] = run("pan-2g", method, settings)
            print(
                f"| {cells} | `{method}` | {one.summary['status']} | {len(one.times)} | {one.objective:.5g}"
                f" | {one.times[-1]:.3g} | {one.times[-1] / runs['multigrid'].times[-1]:.1f} |"
            )
        charts.append(chart(cells, runs))
    plot.parent.mkdir(parents=True, exist_ok=True)
    plot.write_text(draw_charts("The compliance methods", charts))
    print(f"\nplot: {plot}\n")


def compare_load_cases(run: Runner, repeats: int) -> None:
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
            paces = [run("pan-10", method, s).pace for s in (one, four)]
            ratios.append(paces[1] / paces[0])
        ratio = statistics.median(ratios)
        print(
            f"{method}: an iteration of four load cases costs {ratio:.2f} times that of one"
        )


def compare_with_paper(run: Runner, caps: list[str], figures: list[str]) -> None:
    print("| Figure | The paper | `cpfbto` | `multigrid` |\n|---|---|---|---|")
    for figure in figures:
        iterations, seconds = PAPER[figure]
        row = [figure, f"{iterations} in {seconds} s"]
        for method in ("cpfbto", "multigrid"):
            one = run(f"pan-{figure}", method, caps)
            capped = "" if one.summary["status"] == "converged" else " (cap)"
            row.append(
                f"{len(one.times)}{capped} in {one.times[-1]:.3g} s: {one.objective:.5g}"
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
    osteon = options.osteon or build()

    def run(example: str, method: str, settings: list[str]) -> Run:
        flags = ["--device", options.device, "--method", method]
        flags += ["--threads", options.threads] if options.threads else []
        flags += [f"--set={setting}" for setting in settings]
        with scratch() as folder:
            return solve(osteon, EXAMPLES / f"{example}.toml", folder, *flags)

    caps = [f"solver.max_iterations={options.iterations}"] if options.iterations else []
    print(f"{processor()}, device {options.device}\n")
    if options.paper is None:
        compare_methods(run, caps, options.plot)
        compare_load_cases(run, options.repeats)
    else:
        compare_with_paper(run, caps, options.paper or list(PAPER))


if __name__ == "__main__":
    main()
