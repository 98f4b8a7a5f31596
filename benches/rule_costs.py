#!/usr/bin/env python3
"""Times an iteration under each rule of manufacture, over one without a rule.

See docs/manufacture.md.
"""

import argparse
import statistics
from pathlib import Path

from speed.osteon import INFEASIBLE, build, solve
from speed.process import scratch

PROBLEM = """format = 2
[grid]
elements = [{long}, {side}, {side}]
[[support]]
where.x = "min"
[[load]]
where = {{ x = "max", y = {patch}, z = {patch} }}
force = [0, 0, -1]
moment = [{side}, 0, 0]
[design]
volume_fraction = 0.3
[manufacture]
"""
RULES = [
    "",
    'overhang.build = "+z"',
    'overhang.build = "+x"',
    'cast = "z"',
    'mill = ["+z", "-z"]',
    'mill = ["+z", "-z"]\ntool_diameter = 5',
    'mill = ["x", "y", "z"]',
    "min_thickness = 3",
    "min_thickness = 6",
    "min_gap = 5",
    "max_thickness = 6",
    "drain = true",
    'cyclic = {{ axis = "x", center = [{middle}, {middle}], count = 5 }}',
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--osteon", type=Path, help="default: a release build")
    parser.add_argument("--side", type=int, default=48, help="cells across the beam")
    parser.add_argument("--iterations", type=int, default=60)
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    osteon, side = arguments.osteon or build(), arguments.side
    sizes = {"long": 2 * side, "side": side, "middle": side / 2}
    sizes["patch"] = [0.4 * side, 0.6 * side]
    flags = ["--device", "cpu", "--iterations", arguments.iterations]
    paces: dict[str, list[float]] = {rule.format(**sizes): [] for rule in RULES}
    with scratch() as folder:
        # In turns, so that a slow spell of the machine falls on all of them.
        for rule in list(paces) * arguments.repeats:
            (folder / "p.toml").write_text(PROBLEM.format(**sizes) + rule)
            files = folder / "p.toml", folder / "o"
            # So short a run need not keep its rule.
            run = solve(osteon, *files, *flags, statuses=(0, INFEASIBLE))
            paces[rule].append(run.pace)
    free = statistics.median(paces[""])
    for rule, times in paces.items():
        pace, name = statistics.median(times), rule.replace("\n", ", ") or "no rule"
        print(f"{name:<58}{1e3 * pace:7.1f} ms{pace / free:6.2f}")


if __name__ == "__main__":
    main()
