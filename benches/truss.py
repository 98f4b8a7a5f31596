#!/usr/bin/env python3
"""Times S-APG on a full lattice against one semidefinite solve, and runs a large truss.

See docs/frequency.md.
"""

import argparse
import math
from pathlib import Path

from speed.curves import Chart, Curve, draw_charts
from speed.osteon import ROOT, Run, build, problem_file, solve

WITHIN = 0.005


def describe(run: Run) -> str:
    summary = run.summary
    return (
        f"{summary['status']} after {len(run.times)} iterations and {summary['seconds']:.2f} s, "
        f"objective {run.objective:.7g}, bound {summary['bound']:.7g}, "
        f"{run.process.peak_memory_bytes / 1e6:.0f} MB"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--osteon", type=Path, help="default: a release build")
    parser.add_argument("--out", type=Path, default=ROOT / "target" / "bench-truss")
    parser.add_argument("--problem", type=Path, default=problem_file("truss-8x8"))
    parser.add_argument(
        "--large-iterations", type=int, default=300, help="0 skips that truss"
    )
    options = parser.parse_args()
    osteon, out = options.osteon or build(), options.out

    fast = solve(osteon, options.problem, out / "s-apg")
    print(f"s-apg: {describe(fast)}", flush=True)
    one_solve = ["--method", "bisection", "--iterations", "1"]
    solved = solve(osteon, options.problem, out / "bisection", *one_solve).times[0]
    # The run's proven bound is at least the optimum.
    gaps = [max(1 - value / fast.summary["bound"], 1e-4) for value in fast.objectives]
    points = list(zip(fast.times, gaps, strict=True))
    near = next((seconds for seconds, gap in points if gap <= WITHIN), math.inf)
    print(f"within {WITHIN:.1%} after {near:.3f} s")
    print(f"one semidefinite solve takes {solved:.2f} s; ratio: {solved / near:.0f}")
    marker = Curve("one semidefinite solve", [(solved, 1), (solved, 1e-4)])
    title = "Relative distance from the proven bound"
    chart = Chart(title, "seconds", [Curve("s-apg", points), marker])
    (out / "truss.svg").write_text(draw_charts(title, [chart]))
    print(f"plot: {out / 'truss.svg'}", flush=True)

    if options.large_iterations:
        cap = ["--iterations", options.large_iterations]
        large = solve(osteon, problem_file("truss-large"), out / "large", *cap)
        print(f"large: {describe(large)}")


if __name__ == "__main__":
    main()
