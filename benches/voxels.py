#!/usr/bin/env python3
"""Times a mesh of a million triangles on a grid of a million cells, in design iterations.

See docs/meshes.md.
"""

import argparse
import math
import statistics
import struct
from pathlib import Path

from speed.drawing import draw_ratios
from speed.osteon import ROOT, build, solve
from speed.process import execute, scratch

CELLS = 100
RINGS, SEGMENTS = 501, 1000
TABLES = """
[design]
volume_fraction = 0.2
[[support]]
where = { x = "min" }
[[load]]
where = { x = "max" }
force = [0, 0, -1]
"""


def rounded_cube(leaks: bool) -> bytes:
    """The surface x^8 + y^8 + z^8 = 50^8, with one triangle missing if it leaks."""

    def vertex(ring: int, segment: int) -> bytes:
        polar, around = math.pi * ring / RINGS, math.tau * segment / SEGMENTS
        width = math.sin(polar) if 0 < ring < RINGS else 0.0
        ray = (width * math.cos(around), width * math.sin(around), math.cos(polar))
        scale = CELLS / 2 / sum(part**8 for part in ray) ** 0.125
        return struct.pack("<3f", *(scale * part for part in ray))

    rings = [[vertex(r, s) for s in range(SEGMENTS)] for r in range(RINGS + 1)]
    records = []
    for ring in range(RINGS):
        upper, lower = rings[ring], rings[ring + 1]
        for s in range(SEGMENTS):
            if ring < RINGS - 1:
                records.append(upper[s - 1] + lower[s - 1] + lower[s])
            if ring > 0:
                records.append(upper[s - 1] + lower[s] + upper[s])
    if leaks:
        del records[len(records) // 3]
    body = b"".join(bytes(12) + record + bytes(2) for record in records)
    return struct.pack("<80xI", len(records)) + body


def check(binary: Path, problem: Path) -> float:
    """The median seconds of `osteon check`."""
    command = [binary.absolute(), "check", problem, "--quiet", "--out", "out"]
    return statistics.median(execute(command, problem.parent).seconds for _ in range(3))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--binary", type=Path, help="default: a release build")
    parser.add_argument("--plot", type=Path, default=ROOT / "target/voxels.svg")
    parser.add_argument("--iterations", type=int, default=20)
    arguments = parser.parse_args()
    binary, ratios = arguments.binary or build(), {}
    with scratch() as folder:
        problem = folder / "cube.toml"
        problem.write_text(f"[grid]\nelements = {[CELLS] * 3}\n{TABLES}")
        without_mesh = check(binary, problem)
        problem.write_text('[grid]\nmesh = "cube.stl"\nelement_size = 1\n' + TABLES)
        loads = {}
        for label, leaks in [("with a gap", True), ("closed", False)]:
            problem.with_suffix(".stl").write_bytes(rounded_cube(leaks))
            loads[label] = check(binary, problem) - without_mesh
        flags = ["--device", "cpu", "--iterations", arguments.iterations]
        iteration = solve(binary, problem, folder / "out", *flags).pace
    print(f"one design iteration: {iteration:.3f} s")
    for label, seconds in loads.items():
        ratios[label] = seconds / iteration
        print(f"{label}: {seconds:.3f} s, or {ratios[label]:.1f} iterations")
    title = "Reading and voxelising, in design iterations"
    arguments.plot.write_text(draw_ratios(title, ratios, 10))


if __name__ == "__main__":
    main()
