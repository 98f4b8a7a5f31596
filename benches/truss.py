#!/usr/bin/env python3
"""Times S-APG on a full lattice against one semidefinite solve, and runs a large truss.

See docs/frequency.md.
"""

import argparse
import csv
import json
import math
import subprocess
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PROBLEMS = ROOT / "benches" / "problems"
WITHIN = 0.005


@dataclass(frozen=True)
class Run:
    status: str
    objective: float
    bound: float
    seconds: float
    peak_memory_bytes: int
    times: list[float]
    objectives: list[float]

    def time_within(self, share: float) -> float:
        """Measured against the run's proven bound, which is at least the optimum."""
        rows = zip(self.times, self.objectives, strict=True)
        reached = (time for time, value in rows if value >= (1 - share) * self.bound)
        return next(reached, math.inf)

    def __str__(self) -> str:
        return (
            f"{self.status} after {len(self.times)} iterations and {self.seconds:.2f} s, "
            f"objective {self.objective:.7g}, bound {self.bound:.7g}, "
            f"{self.peak_memory_bytes / 1e6:.0f} MB"
        )


def run(osteon: Path, problem: Path, out: Path, *flags: str) -> Run:
    command = [str(osteon), "run", str(problem), "--out", str(out), "--quiet", *flags]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    summary = json.loads((out / "summary.json").read_text())
    with (out / "history.csv").open() as file:
        rows = list(csv.DictReader(file))
    return Run(
        status=summary["status"],
        objective=summary["objective"],
        bound=summary["bound"],
        seconds=summary["seconds"],
        peak_memory_bytes=summary["peak_memory_bytes"] or 0,
        times=[float(row["seconds"]) for row in rows],
        objectives=[float(row["objective"]) for row in rows],
    )


def plot(fast: Run, solve_seconds: float) -> str:
    """The gap to the bound against time, on logarithmic axes."""
    first = math.floor(math.log10(fast.times[0]))
    last = math.floor(math.log10(max(solve_seconds, fast.times[-1]))) + 1

    def x(seconds: float) -> float:
        return round(70 + 600 * (math.log10(seconds) - first) / (last - first), 1)

    def y(gap: float) -> float:
        return round(40 - 75 * math.log10(max(gap, 1e-4)), 1)

    def text(left: float, top: float, anchor: str, words: str) -> str:
        return f'<text x="{left}" y="{top}" text-anchor="{anchor}">{words}</text>'

    parts = [
        (
            '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 700 380" '
            'font-family="sans-serif" font-size="13"><rect width="700" height="380" fill="#fff"/>'
        ),
        text(70, 24, "start", "S-APG: distance from the proven bound"),
    ]
    for seconds in (10.0**power for power in range(first, last + 1)):
        parts.append(f'<path d="M{x(seconds)} 40V340" stroke="#e4e4e4"/>')
        parts.append(text(x(seconds), 360, "middle", f"{seconds:g} s"))
    for gap in (1, 0.1, 0.01, WITHIN, 0.001, 0.0001):
        parts.append(f'<path d="M70 {y(gap)}H670" stroke="#e4e4e4"/>')
        parts.append(text(62, y(gap) + 4, "end", f"{100 * gap:g}%"))
    rows = zip(fast.times, fast.objectives, strict=True)
    points = " ".join(f"{x(time)},{y(1 - value / fast.bound)}" for time, value in rows)
    parts.append(
        f'<polyline points="{points}" fill="none" stroke="#2563a8" stroke-width="2"/>'
    )
    parts.append(
        f'<path d="M{x(solve_seconds)} 40V340" stroke="#e08214" stroke-width="2"/>'
    )
    parts.append(text(x(solve_seconds) - 6, 58, "end", "one semidefinite solve"))
    return "\n".join([*parts, "</svg>\n"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--osteon", type=Path, default=ROOT / "target" / "release" / "osteon"
    )
    parser.add_argument("--out", type=Path, default=ROOT / "target" / "bench-truss")
    parser.add_argument("--problem", type=Path, default=PROBLEMS / "truss-8x8.toml")
    parser.add_argument(
        "--large-iterations", type=int, default=300, help="0 skips that truss"
    )
    options = parser.parse_args()
    osteon, out = options.osteon, options.out

    fast = run(osteon, options.problem, out / "s-apg")
    print(f"s-apg: {fast}", flush=True)
    one_solve = ["--method", "bisection", "--iterations", "1"]
    solve_seconds = run(osteon, options.problem, out / "bisection", *one_solve).times[0]
    near = fast.time_within(WITHIN)
    print(
        f"within {WITHIN:.1%} after {near:.3f} s; one clarabel solve takes {solve_seconds:.2f} s"
    )
    print(f"ratio: {solve_seconds / near:.0f}", flush=True)
    (out / "truss.svg").write_text(plot(fast, solve_seconds))
    print(f"plot: {out / 'truss.svg'}", flush=True)

    if options.large_iterations:
        cap = ["--iterations", str(options.large_iterations)]
        print(
            f"large: {run(osteon, PROBLEMS / 'truss-large.toml', out / 'large', *cap)}"
        )


if __name__ == "__main__":
    main()
