#!/usr/bin/env python3
"""Times a frequency iteration against a compliance iteration on the same grid.

See docs/frequency-grids.md.
"""

import argparse
import math
from dataclasses import dataclass
from pathlib import Path

from speed.drawing import draw_ratios
from speed.osteon import EXAMPLES, ROOT, Run, build, solve

LIMIT = 10
PINS = ["support.1.where.y=0.5", "support.0.where.y=0.5"]
MIDSPAN = "[[load]]\nwhere = { x = 4 }\nforce = [0, -1]\n"
SIDEWAYS = '[[load]]\nwhere = { x = [0.1, 0.2], y = [0.1, 0.2], z = "max" }\nforce = [1, 0, 0]\n'


@dataclass(frozen=True)
class Case:
    name: str
    example: str
    settings: list[str]
    # The one load of the compliance problem.
    load: str
    # Du and Olhoff's circular frequency.
    published: float | None = None


CASES = [
    Case("clamped-clamped", "beam", [], MIDSPAN, 456.4),
    Case("clamped-pinned", "beam", PINS[:1], MIDSPAN, 288.7),
    Case("pinned-pinned", "beam", PINS, MIDSPAN, 174.7),
    Case("pedestal", "pedestal", [], SIDEWAYS),
]


def run(osteon: Path, text: str, out: Path, flags: list[str]) -> Run:
    out.with_suffix(".toml").write_text(text)
    return solve(osteon, out.with_suffix(".toml"), out, *flags)


def v_cycles(run: Run) -> float:
    """Per iteration, with those of the set-up and the final solve."""
    return float(run.summary["work"]["v_cycles"]) / len(run.times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--osteon", type=Path, help="default: a release build")
    parser.add_argument("--out", type=Path, default=ROOT / "target" / "bench-frequency")
    parser.add_argument("--device", default="cpu")
    parser.add_argument("--iterations", type=int, help="a cap for every run, 2 or more")
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)

    osteon, ratios = options.osteon or build(), {}
    for case in CASES:
        flags = ["--device", options.device]
        flags += [f"--set={setting}" for setting in case.settings]
        flags += [f"--iterations={options.iterations}"] if options.iterations else []
        text = (EXAMPLES / f"{case.example}.toml").read_text()
        loaded = text.split("[[mass]]")[0].split("[objective]")[0] + case.load
        frequency = run(osteon, text, options.out / case.name, flags)
        compliance = run(osteon, loaded, options.out / f"{case.name}-compliance", flags)
        ratios[case.name] = frequency.pace / compliance.pace
        circular = math.sqrt(frequency.objective)
        share = (
            f" ({circular / case.published:.1%} of the published)"
            if case.published
            else ""
        )
        print(
            f"{case.name}: {circular:.1f} rad/s{share} after {len(frequency.times)} iterations; "
            f"each takes {ratios[case.name]:.1f} times the time of a compliance iteration "
            f"and {v_cycles(frequency) / v_cycles(compliance):.1f} times its V-cycles",
            flush=True,
        )
    title = "Time of a frequency iteration, in compliance iterations"
    (options.out / "frequency.svg").write_text(draw_ratios(title, ratios, LIMIT))
    print(f"plot: {options.out / 'frequency.svg'}")


if __name__ == "__main__":
    main()
