#!/usr/bin/env python3
"""Runs seeded, ordinary problems with one to three rules of manufacture, and counts how they end.

A quarter of them ask for the least mass under limits. See docs/manufacture.md.
"""

import random
import re
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import limits
from soundness import generator_parser, table
from speed.osteon import build

RULES = ["overhang"] * 3 + ["cast", "mill", "min_thickness"] * 2
RULES += ["min_gap", "max_thickness", "drain"]
LIMITED = 0.25


def rules(dice: random.Random, text: str) -> dict[str, object]:
    """For the problem in this text."""
    counts, sizes = (
        [float(it) for it in re.findall(rf"{key} = \[(.*?)\]", text)[0].split(",")]
        for key in ("elements", "size")
    )
    cell = max(size / count for size, count in zip(sizes, counts, strict=True))
    axes = "xyz"[: len(counts)]
    sides = [sign + axis for axis in axes for sign in "+-"]
    choices: dict[str, dict[str, object]] = {
        "overhang": {
            "overhang": {
                "build": dice.choice([*sides, *["+" + axes[-1]] * 4]),
                "angle": dice.choice([30, 45, 45, 60]),
            }
        },
        "cast": {"cast": dice.choice([*axes[1:] * 3, "+" + axes[1]])},
        "mill": {"mill": ["+y", "-y", *dice.sample(sides, 1)]}
        | dice.choice([{}, {"tool_diameter": dice.uniform(3, 5) * cell}]),
        "min_thickness": {"min_thickness": dice.uniform(2, 4) * cell},
        "min_gap": {"min_gap": dice.uniform(2.5, 5) * cell},
        "max_thickness": {"max_thickness": dice.uniform(6.5, 9) * cell},
        "drain": {"drain": True},
    }
    chosen: dict[str, object] = {}
    for name in dice.sample(RULES, dice.choice([1, 1, 2, 2, 3])):
        chosen |= choices[name]
    return chosen


def trial(osteon: str, seed: int, folder: Path) -> tuple[str, str]:
    """How a problem ends, and a line about it."""
    dice, file = random.Random(-seed), folder / f"{seed}.toml"
    if dice.random() < LIMITED:
        words, text = limits.write_problem(osteon, seed, file), file.read_text()
    else:
        objective = dice.choice(["compliance"] * 4 + ["worst-compliance", "frequency"])
        text, elements = limits.structure(dice, objective, [])
        text += table("[objective]", kind=objective)
        words = f"{len(elements)}D {objective}"
    chosen = rules(dice, text)
    file.write_text(text + table("[manufacture]", **chosen))
    run = limits.call(osteon, folder / str(seed), "run", file, "--threads", 1)
    if run.status == "error":
        is_refused = "manufacture" in run.message and "fix:" in run.message
        first = run.message.splitlines()[0].split(": ", 2)[-1]
        return "refused" if is_refused else "error", f"{words}; {first}"
    kept = run.summary["rules"]
    shares = (f"{key} {it['violation']:.2%}" for key, it in kept.items())
    words += f", {run.summary['iterations']} iterations; {', '.join(shares)}"
    if not all(it["holds"] for it in kept.values()):
        return "a rule fails", words
    if run.status == "infeasible":
        words += "; " + run.message.split("infeasible: ")[-1].splitlines()[0]
    return run.status, words


def main() -> int:
    arguments = generator_parser(__doc__, "7000:7100").parse_args()
    osteon = str(arguments.osteon or build())
    seeds = range(*map(int, arguments.seeds.split(":")))
    endings: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(2) as pool:
        folder = arguments.keep or Path(scratch)
        folder.mkdir(exist_ok=True)
        trials = pool.map(lambda seed: trial(osteon, seed, folder), seeds)
        for seed, (ending, words) in zip(seeds, trials, strict=True):
            endings[ending] += 1
            print(f"seed {seed}: {ending}, {words}", flush=True)
    for ending, count in endings.most_common():
        print(f"{ending:<16}{count}")
    return 1 if endings["error"] else 0


if __name__ == "__main__":
    sys.exit(main())
