#!/usr/bin/env python3
"""Runs seeded, ordinary problems in both formats, and judges their parts.

See docs/methods.md.
"""

import argparse
import json
import math
import random
import re
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from speed.osteon import build

MATERIALS = [
    (210000, 0.3, 7.85e-9),
    (69000, 0.33, 2.7e-9),
    (114000, 0.34, 4.43e-9),
    (3500, 0.36, 1.24e-9),
]
BUDGETS = [
    0.03,
    0.05,
    0.08,
    0.12,
    0.15,
    0.2,
    0.2,
    0.25,
    0.3,
    0.3,
    0.35,
    0.4,
    0.4,
    0.5,
    0.5,
]
OBJECTIVES = ["compliance"] * 3 + ["worst-compliance", "frequency"]
# How far a part's objective may lie from its field's.
AGREEMENT = 0.1


def toml(value: object) -> str:
    if isinstance(value, dict):
        return (
            "{ " + ", ".join(f"{key} = {toml(it)}" for key, it in value.items()) + " }"
        )
    if isinstance(value, list):
        return "[" + ", ".join(map(toml, value)) + "]"
    return f"{value:.6g}" if isinstance(value, float) else json.dumps(value)


def table(header: str, **keys: object) -> str:
    return (
        "\n".join([header, *(f"{key} = {toml(it)}" for key, it in keys.items())]) + "\n"
    )


class Sketch:
    """A box that is long in x and stands along its last axis, and what is put on it."""

    def __init__(self, dice: random.Random) -> None:
        self.dice = dice
        self.kind = dice.choice(["cantilever", "bridge", "bridge", "corner", "tower"])
        slender = {"corner": 1.0, "tower": 0.6}.get(
            self.kind, dice.choice([1.5, 2, 3, 4, 5])
        )
        self.length = dice.choice([60.0, 120.0, 200.0])
        self.height = self.length / slender
        self.size = [self.length, self.height]
        if dice.random() < 0.45:
            self.size.insert(1, self.height * dice.choice([0.4, 0.6, 1.0]))
        self.solid = len(self.size) == 3
        cells = dice.uniform(5000, 16000) if self.solid else dice.uniform(2500, 7000)
        side = (math.prod(self.size) / cells) ** (1 / len(self.size))
        self.elements = [
            round(it / side * dice.uniform(0.92, 1.08)) for it in self.size
        ]
        self.cell = self.height / self.elements[-1]
        self.up = "z" if self.solid else "y"
        self.tables: list[str] = []
        # The share of the box that solid regions take.
        self.taken = 0.0

    def vector(self, along: float, up: float) -> list[float]:
        return [along, 0.0, up] if self.solid else [along, up]

    def hold(self) -> None:
        foot = 0.06 * self.length
        places: dict[str, list[dict[str, object]]] = {
            "cantilever": [{"x": "min"}],
            "corner": [{self.up: "max", "x": [0.0, 0.4 * self.length]}],
            "tower": [{self.up: "min"}],
            "bridge": [
                {"x": [start, start + foot], self.up: "min"}
                for start in (0.0, self.length - foot)
            ],
        }
        self.tables += [
            table("[[support]]", where=place) for place in places[self.kind]
        ]
        if self.kind == "corner":
            notch = {
                "x": [0.4 * self.length, self.length],
                self.up: [0.4 * self.height, 1e3],
            }
            self.tables.append(table("[[region]]", where=notch, state="void"))

    def disc(self, radius: float, state: str) -> None:
        center = [0.5 * self.length, 0.5 * self.height]
        shape = {"axis": "y" if self.solid else "z", "center": center, "radius": radius}
        self.tables.append(table("[[region]]", where={"cylinder": shape}, state=state))

    def furnish(self) -> None:
        """Adds a hole, a ring or a deck, or nothing."""
        feature = self.dice.choice(["", "", "hole", "ring", "deck"])
        radius = 0.18 * min(self.length, self.height)
        if self.kind == "corner":
            return
        if feature == "ring":
            outer = radius + max(0.3 * radius, 1.5 * self.cell)
            self.disc(outer, "solid")
            self.taken = math.pi * (outer**2 - radius**2) / (self.length * self.height)
        if feature in ("hole", "ring"):
            self.disc(radius, "void")
        if feature == "deck":
            deck = {self.up: [self.height - self.cell, self.height]}
            self.tables.append(table("[[region]]", where=deck, state="solid"))
            self.taken = self.cell / self.height

    def place(self) -> dict[str, object]:
        """A point, a line across the box, or an even spread."""
        spread = self.dice.choice(["point", "line", "even"])
        if spread == "even" and self.kind != "corner":
            return {self.up: "max"}
        places: dict[str, dict[str, object]] = {
            "cantilever": {
                "x": "max",
                self.up: self.dice.choice([0, 0.5, 1]) * self.height,
            },
            "corner": {"x": "max", self.up: 0.2 * self.height},
            "tower": {"x": 0.5 * self.length, self.up: "max"},
            "bridge": {
                "x": 0.5 * self.length,
                self.up: self.dice.choice(["min", "max"]),
            },
        }
        across = {"y": 0.5 * self.size[1]} if self.solid and spread == "point" else {}
        return places[self.kind] | across


def problem(seed: int) -> str:
    dice = random.Random(seed)
    sketch = Sketch(dice)
    sketch.hold()
    sketch.furnish()
    modulus, poisson, density = dice.choice(MATERIALS)
    objective = dice.choice(OBJECTIVES)
    budget = dice.choice([it for it in BUDGETS if it > 2 * sketch.taken] or [0.6])
    thickness = {} if sketch.solid else {"thickness": 0.1 * sketch.height}
    mass = budget * density * math.prod([*sketch.size, *thickness.values()])
    place, force, tables = (
        sketch.place(),
        9810 * mass * dice.choice([2, 20]),
        sketch.tables,
    )
    if objective == "frequency":
        tables.append(
            table("[[mass]]", where=place, mass=mass * dice.choice([0.3, 1.0]))
        )
    else:
        lean = 0.3 * force if sketch.kind == "tower" else 0.0
        tables.append(table("[[load]]", where=place, force=sketch.vector(lean, -force)))
        if objective == "worst-compliance" or dice.random() < 0.25:
            second = sketch.vector(
                dice.uniform(-1, 1) * force, dice.uniform(-1, 1) * force
            )
            tables.append(
                table("[[load]]", where=sketch.place(), force=second, case="second")
            )
        if dice.random() < 0.2:
            tables.append(table("[[load]]", gravity=sketch.vector(0.0, -9810.0)))
    design: dict[str, object] = {"volume_fraction": budget}
    usual: list[dict[str, object]] = [{}] * 5
    design |= dice.choice([*usual, {"filter": "cone"}, {"filter_radius": 1.5}])
    design |= dice.choice([*usual, {}, {"filter_radius": 3}])
    if sketch.solid and dice.random() < 0.25:
        design["symmetry"] = ["y"]
    return "\n".join(
        [
            table("[grid]", elements=sketch.elements, size=sketch.size, **thickness),
            table(
                "[material]",
                youngs_modulus=modulus,
                poisson_ratio=poisson,
                density=density,
            ),
            table("[design]", **design),
            table("[objective]", kind=objective),
            *tables,
        ]
    )


@dataclass
class Run:
    status: str
    summary: dict[str, Any]
    message: str
    budget: float

    def part(self) -> float | None:
        """The part's objective, made so that less is better."""
        value: float | None = self.summary.get("part", {}).get("objective")
        return 1 / value if value and "eigenvalues" in self.summary else value

    def shortfall(self) -> float:
        """How much worse the part is than its field."""
        part = self.summary["part"]["objective"]
        if not part:
            return math.inf
        change = float(part / self.summary["objective"] - 1)
        return -change if "eigenvalues" in self.summary else change

    def faults(self) -> list[str]:
        if "part" not in self.summary:
            return [self.message]
        part = self.summary["part"]
        checks = {
            "over its budget": part["volume_fraction"] > self.budget * (1 + 1e-6),
            f"in {part['pieces']} pieces": part["pieces"] != 1,
            f"{self.shortfall():.0%} worse than its field": self.shortfall()
            > AGREEMENT,
            "a bare load": "bare" in self.message,
        }
        return [fault for fault, is_found in checks.items() if is_found]


def run(osteon: str, file: Path, name: str, settings: Sequence[str]) -> Run:
    out = file.with_suffix(f".{name}")
    flags = [part for setting in settings for part in ("--set", setting)]
    command = [osteon, "run", str(file), "--out", str(out), "--device", "cpu", *flags]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    written = done.returncode in (0, 3)
    summary = json.loads((out / "summary.json").read_text()) if written else {}
    budget = float(re.findall(r"volume_fraction = (\S+)", file.read_text())[0])
    return Run(summary.get("status", "error"), summary, done.stderr, budget)


def generator_parser(description: str, seeds: str) -> argparse.ArgumentParser:
    """The flags that every generator of problems takes."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--osteon", type=Path, help="default: a release build")
    parser.add_argument("--seeds", default=seeds)
    parser.add_argument("--keep", type=Path, help="a folder for problems and results")
    return parser


def main() -> int:
    parser = generator_parser(__doc__, "2000:2200")
    parser.add_argument(
        "--advice", action="store_true", help="also run the grids that are named"
    )
    arguments = parser.parse_args()
    osteon = str(arguments.osteon or build())
    seeds = range(*map(int, arguments.seeds.split(":")))
    runs, gains, served, failures = [], [], [], 0
    with tempfile.TemporaryDirectory() as scratch:
        folder = arguments.keep or Path(scratch)
        folder.mkdir(exist_ok=True)
        for seed in seeds:
            file = folder / f"{seed}.toml"
            file.write_text(problem(seed))
            old, new = (run(osteon, file, f"{it}", [f"format={it}"]) for it in (1, 2))
            runs.append(new)
            failures += bool(old.faults())
            if new.status != "converged" or new.faults():
                print(
                    f"seed {seed}: {new.status}; {', '.join(new.faults())}", flush=True
                )
            before, after = old.part(), new.part()
            if before and after and new.status != "infeasible":
                gains.append(1 - after / before)
            named = re.search(r"elements = (\[.*?\])", new.message)
            if named and arguments.advice:
                finer = run(
                    osteon, file, "3", ["format=2", f"grid.elements={named[1]}"]
                )
                served.append(not finer.faults())
    feasible = [it for it in runs if it.status != "infeasible"]
    unsound = sum(bool(it.faults()) for it in feasible)
    print(f"problems     {len(runs)}")
    print(f"converged    {sum(it.status == 'converged' for it in runs)}")
    print(f"at the cap   {sum(it.status == 'iteration-limit' for it in runs)}")
    print(f"infeasible   {len(runs) - len(feasible)}")
    print(f"unsound      {unsound} of the rest")
    better = sum(not it.faults() and it.shortfall() < -AGREEMENT for it in feasible)
    print(
        f"far better   {better} of the rest beat their fields by over {AGREEMENT:.0%}"
    )
    print(f"in format 1  {failures} unsound")
    print(
        f"median gain  {statistics.median(gains):.1%} over format 1, where both have a part"
    )
    if served:
        print(f"named grids  {sum(served)} of {len(served)} serve")
    return 1 if unsound else 0


if __name__ == "__main__":
    sys.exit(main())
