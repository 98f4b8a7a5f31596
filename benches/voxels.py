#!/usr/bin/env python3
"""Times a mesh of a million triangles on a grid of a million cells, in design iterations.

See docs/meshes.md.
"""

import argparse
import csv
import math
import statistics
import struct
import subprocess
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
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


def run(binary: Path, problem: Path, iterations: int) -> float:
    """The mean seconds of a design iteration."""
    out = problem.with_suffix(".out")
    flags = ["--device", "cpu", "--iterations", str(iterations), "--out", str(out)]
    subprocess.run([binary, "run", problem, *flags], check=True, capture_output=True)
    with (out / "history.csv").open() as table:
        rows = list(csv.DictReader(table))
    return (float(rows[-1]["seconds"]) - float(rows[0]["seconds"])) / (len(rows) - 1)


def check(binary: Path, problem: Path) -> float:
    """The median seconds of `osteon check`."""
    command = [str(binary), "check", str(problem), "--out", f"{problem}.out"]
    times = []
    for _ in range(3):
        started = time.perf_counter()
        subprocess.run(command, check=True, capture_output=True)
        times.append(time.perf_counter() - started)
    return statistics.median(times)


def plot(ratios: dict[str, float]) -> str:
    scale = 400 / max(10, *ratios.values())
    bars = "".join(
        f'<text x="10" y="{60 + 36 * row}">{name}: {ratio:.1f}</text>'
        f'<rect x="150" y="{44 + 36 * row}" width="{scale * ratio:.0f}" height="22"/>'
        for row, (name, ratio) in enumerate(ratios.items())
    )
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" width="580" height="130" '
        'font-family="sans-serif" font-size="14" fill="#2563a8"><text x="10" y="22">'
        f"Reading and voxelising, in design iterations; the line is at 10</text>{bars}"
        f'<path d="M{150 + 10 * scale:.0f} 34v84" stroke="#d62828"/></svg>\n'
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--binary", type=Path, default=ROOT / "target/release/osteon")
    parser.add_argument("--plot", type=Path, default=ROOT / "target/voxels.svg")
    parser.add_argument("--iterations", type=int, default=20)
    arguments = parser.parse_args()
    ratios = {}
    with tempfile.TemporaryDirectory() as name:
        problem = Path(name) / "cube.toml"
        problem.write_text(f"[grid]\nelements = {[CELLS] * 3}\n{TABLES}")
        without_mesh = check(arguments.binary, problem)
        problem.write_text('[grid]\nmesh = "cube.stl"\nelement_size = 1\n' + TABLES)
        loads = {}
        for label, leaks in [("with a gap", True), ("closed", False)]:
            problem.with_suffix(".stl").write_bytes(rounded_cube(leaks))
            loads[label] = check(arguments.binary, problem) - without_mesh
        iteration = run(arguments.binary, problem, arguments.iterations)
    print(f"one design iteration: {iteration:.3f} s")
    for label, seconds in loads.items():
        ratios[label] = seconds / iteration
        print(f"{label}: {seconds:.3f} s, or {ratios[label]:.1f} iterations")
    arguments.plot.write_text(plot(ratios))


if __name__ == "__main__":
    main()
