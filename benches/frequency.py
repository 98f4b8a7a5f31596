#!/usr/bin/env python3
"""Times a frequency iteration against a compliance iteration on the same grid.

See docs/frequency-grids.md.
"""

import argparse
import csv
import json
import math
import subprocess
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
EXAMPLES = ROOT / "assets" / "examples"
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


@dataclass(frozen=True)
class Run:
    objective: float
    iterations: int
    # Of one iteration, without the set-up and the final solve.
    seconds: float
    # Per iteration, with them.
    v_cycles: float


def run(command: list[str], text: str, out: Path) -> Run:
    problem = out.with_suffix(".toml")
    problem.write_text(text)
    subprocess.run(
        [*command, str(problem), "--out", str(out)], check=True, stdout=subprocess.PIPE
    )
    summary = json.loads((out / "summary.json").read_text())
    with (out / "history.csv").open() as file:
        times = [float(row["seconds"]) for row in csv.DictReader(file)]
    return Run(
        objective=summary["objective"],
        iterations=len(times),
        seconds=(times[-1] - times[0]) / (len(times) - 1),
        v_cycles=summary["work"]["v_cycles"] / len(times),
    )


def plot(ratios: dict[str, float]) -> str:
    scale = 480 / max(LIMIT, *ratios.values())
    bottom = 50 + 34 * len(ratios)
    parts = [
        (
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 700 {bottom + 30}" '
            'font-family="sans-serif" font-size="13"><rect width="100%" height="100%" fill="#fff"/>'
        ),
        '<text x="140" y="24">Time of a frequency iteration, in compliance iterations</text>',
    ]
    for row, (name, ratio) in enumerate(ratios.items()):
        top, width = 48 + 34 * row, round(scale * ratio)
        parts.append(f'<text x="130" y="{top + 16}" text-anchor="end">{name}</text>')
        parts.append(
            f'<rect x="140" y="{top}" width="{width}" height="22" fill="#2563a8"/>'
        )
        parts.append(f'<text x="{146 + width}" y="{top + 16}">{ratio:.1f}</text>')
    limit = round(140 + scale * LIMIT)
    parts.append(f'<path d="M{limit} 40V{bottom}" stroke="#e08214" stroke-width="2"/>')
    parts.append(
        f'<text x="{limit}" y="{bottom + 18}" text-anchor="middle">{LIMIT}</text>'
    )
    return "\n".join([*parts, "</svg>\n"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--osteon", type=Path, default=ROOT / "target" / "release" / "osteon"
    )
    parser.add_argument("--out", type=Path, default=ROOT / "target" / "bench-frequency")
    parser.add_argument("--device", default="cpu")
    parser.add_argument("--iterations", type=int, help="a cap for every run, 2 or more")
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)

    ratios = {}
    for case in CASES:
        command = [str(options.osteon), "run", "--quiet", "--device", options.device]
        command += [f"--set={setting}" for setting in case.settings]
        command += [f"--iterations={options.iterations}"] if options.iterations else []
        text = (EXAMPLES / f"{case.example}.toml").read_text()
        loaded = text.split("[[mass]]")[0].split("[objective]")[0] + case.load
        frequency = run(command, text, options.out / case.name)
        compliance = run(command, loaded, options.out / f"{case.name}-compliance")
        ratios[case.name] = frequency.seconds / compliance.seconds
        circular = math.sqrt(frequency.objective)
        share = (
            f" ({circular / case.published:.1%} of the published)"
            if case.published
            else ""
        )
        print(
            f"{case.name}: {circular:.1f} rad/s{share} after {frequency.iterations} iterations; "
            f"each takes {ratios[case.name]:.1f} times the time of a compliance iteration "
            f"and {frequency.v_cycles / compliance.v_cycles:.1f} times its V-cycles",
            flush=True,
        )
    (options.out / "frequency.svg").write_text(plot(ratios))
    print(f"plot: {options.out / 'frequency.svg'}")


if __name__ == "__main__":
    main()
