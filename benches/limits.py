#!/usr/bin/env python3
"""Runs seeded, ordinary problems with limits, and judges their parts.

A limit is a random multiple of what the full design space has. See docs/limits.md.
"""

import json
import math
import random
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from soundness import MATERIALS, Sketch, generator_parser, table
from speed.osteon import build

# For each quantity: the key of its bound, and the range of that over the full space's.
FACTORS = {
    "stress": ("max", 1.0, 3.0),
    "displacement": ("max", 1.5, 6.0),
    "compliance": ("max", 1.5, 6.0),
    "frequency": ("min", 0.5, 1.0),
    "buckling": ("min", 0.01, 0.1),
}
MIXES = [
    *[["stress"]] * 5,
    *[["stress", "displacement"]] * 2,
    ["displacement"],
    ["compliance"],
    ["frequency"],
    ["frequency", "displacement"],
    ["frequency", "stress"],
    ["stress", "buckling"],
]
OBJECTIVES = ["mass"] * 5 + ["compliance", "worst-compliance", "frequency"]
# Under least mass, the tightest limit should be used this far.
USED = 0.97
# A part is thin if more of its cells that count lie in no block of two cells a side.
THIN = 0.05


def patch(sketch: Sketch, place: dict[str, object]) -> dict[str, object]:
    """Widens a point or a line to a patch of the surface, as a stress limit needs."""
    reach = max(0.06 * sketch.height, 2 * sketch.cell)
    return {
        axis: [at - reach, at + reach] if isinstance(at, float) else at
        for axis, at in place.items()
    }


def structure(
    dice: random.Random, objective: str, mix: Sequence[str]
) -> tuple[str, list[int]]:
    """A problem without its objective and limits, and its counts of cells."""
    sketch = Sketch(dice)
    sketch.hold()
    sketch.furnish()
    modulus, poisson, density = dice.choice(MATERIALS)
    thickness = {} if sketch.solid else {"thickness": 0.1 * sketch.height}
    mass = 0.3 * density * math.prod([*sketch.size, *thickness.values()])
    place, force = patch(sketch, sketch.place()), 9810 * mass * dice.choice([5, 50])
    lean = 0.3 * force if sketch.kind == "tower" else 0.0
    tables = sketch.tables
    tables.append(table("[[load]]", where=place, force=sketch.vector(lean, -force)))
    if objective == "worst-compliance" or dice.random() < 0.3:
        second = sketch.vector(*(dice.uniform(-1, 1) * force for _ in range(2)))
        where = patch(sketch, sketch.place())
        tables.append(table("[[load]]", where=where, force=second, case="second"))
    if dice.random() < 0.2:
        tables.append(table("[[load]]", gravity=sketch.vector(0.0, -9810.0)))
    if objective == "frequency" or "frequency" in mix:
        tables.append(table("[[mass]]", where=place, mass=mass))
    design: dict[str, object] = {}
    if objective != "mass":
        design["volume_fraction"] = min(0.3 + 0.2 * dice.random() + sketch.taken, 0.9)
    if sketch.solid and dice.random() < 0.25:
        design["symmetry"] = ["y"]
    material = {"youngs_modulus": modulus, "poisson_ratio": poisson, "density": density}
    grid = table("[grid]", elements=sketch.elements, size=sketch.size, **thickness)
    heads = [grid, table("[material]", **material), table("[design]", **design)]
    return "\n".join([*heads, *tables]), sketch.elements


def limits(bounds: dict[str, float]) -> str:
    return "".join(
        table("[[limit]]", response=name, **{FACTORS[name][0]: bound})
        for name, bound in bounds.items()
    )


@dataclass
class Run:
    status: str
    summary: dict[str, Any]
    message: str

    def usage(self) -> float:
        """Of the tightest limit."""
        return max(
            float(it["value"] / it["max"] if "max" in it else it["min"] / it["value"])
            if it["value"]
            else 0.0
            for it in self.summary["limits"]
        )


def call(osteon: str, out: Path, *words: object) -> Run:
    command = [osteon, *map(str, words), "--out", str(out), "--device", "cpu", "-q"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    written = done.returncode in (0, 3)
    summary = json.loads((out / "summary.json").read_text()) if written else {}
    return Run(summary.get("status", "error"), summary, done.stderr)


def write_problem(osteon: str, seed: int, file: Path) -> str:
    """Returns its objective and limits in words."""
    dice = random.Random(seed)
    objective, mix = dice.choice(OBJECTIVES), dice.choice(MIXES)
    text, elements = structure(dice, objective, mix)
    text += table("[objective]", kind=objective)
    file.write_text(text + limits(dict.fromkeys(mix, 1.0)))
    ones = file.with_suffix(".npy")
    np.save(ones, np.ones(elements, dtype=np.float32))
    full = call(osteon, file.with_suffix(".full"), "analyze", file, "--density", ones)
    if full.status == "error":
        sys.exit(f"seed {seed}: {full.message}")
    bounds = {
        name: (it["value"] or 1.0) * dice.uniform(*FACTORS[name][1:])
        for name, it in zip(mix, full.summary["limits"], strict=True)
    }
    file.write_text(text + limits(bounds))
    return f"{len(elements)}D {objective} under {' and '.join(mix)}"


def thin_share(shares: NDArray[np.float32]) -> float:
    """The share of the part that is over a cell from any well-filled block of two."""
    blocks = shares.astype(float)
    for axis in range(shares.ndim):
        blocks = (np.delete(blocks, 0, axis) + np.delete(blocks, -1, axis)) / 2
    near = np.pad(blocks >= 0.6, 2)
    for axis in range(shares.ndim):
        steps = [np.roll(near, -step, axis) for step in range(4)]
        near = np.delete(np.logical_or.reduce(steps), [-3, -2, -1], axis)
    # A sketch's solid deck is its top layer, and as thin as it was given.
    near[..., -1] = True
    return float(shares[~near].sum() / shares.sum())


def faults(run: Run, out: Path) -> list[str]:
    """What makes a run neither feasible nor clearly infeasible."""
    if run.status == "error":
        return [run.message]
    if run.status == "infeasible":
        return [] if "fix:" in run.message else ["no advice"]
    thin = thin_share(np.load(out / "part.npy"))
    checks = {
        "a limit fails": not all(it["holds"] for it in run.summary["limits"]),
        "in pieces": run.summary["part"]["pieces"] != 1,
        f"{thin:.0%} thin": thin > THIN,
    }
    return [fault for fault, is_found in checks.items() if is_found]


def main() -> int:
    arguments = generator_parser(__doc__, "5000:5100").parse_args()
    osteon = str(arguments.osteon or build())
    runs, lightest, unsound = [], [], 0
    with tempfile.TemporaryDirectory() as scratch:
        folder = arguments.keep or Path(scratch)
        folder.mkdir(exist_ok=True)
        for seed in range(*map(int, arguments.seeds.split(":"))):
            file, out = folder / f"{seed}.toml", folder / str(seed)
            words = write_problem(osteon, seed, file)
            run = call(osteon, out, "run", file)
            found = faults(run, out)
            unsound += bool(found)
            runs.append(run)
            if run.summary:
                part, count = run.summary["part"], run.summary["iterations"]
                words += f", {count} iterations, volume {part['volume_fraction']:.3f}"
                words += f", {run.usage():.1%} used"
            print(f"seed {seed}: {run.status}, {words}", *found, sep="; ", flush=True)
            if run.status == "converged" and " mass " in words:
                lightest.append(run.usage())
    counts = [it.summary["iterations"] for it in runs if it.status == "converged"]
    print(f"problems     {len(runs)}")
    print(f"converged    {len(counts)}, in a median {statistics.median(counts):.0f}")
    print(f"at the cap   {sum(it.status == 'iteration-limit' for it in runs)}")
    print(f"infeasible   {sum(it.status == 'infeasible' for it in runs)}")
    print(f"unsound      {unsound}")
    used = sum(it >= USED for it in lightest)
    print(
        f"used up      {used} of the {len(lightest)} lightest use {USED:.0%} of a limit"
    )
    return 1 if unsound else 0


if __name__ == "__main__":
    sys.exit(main())
