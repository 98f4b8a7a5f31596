#!/usr/bin/env python3
"""Measures Osteon against the machine's limits, across grids, and against its peers.

All run one after another on the same cores, on Linux. See docs/performance.md.
"""

import argparse
import json
import math
import os
import shutil
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from speed import kernels, machine, scaling
from speed.drawing import draw
from speed.lightest import run_stress_race
from speed.osteon import ROOT, Osteon, build
from speed.races import run_race
from speed.report import Panel, Report
from speed.rivals import PEERS, STRESS_RACES, Race

SECTIONS = ("kernels", "shaders", "threads", "primes", "sizes", "peers")
OUT = ROOT / "target" / "bench"


def executable(text: str) -> Path:
    # Not resolved: a virtual environment's interpreter is a link out of it.
    path = Path(text).absolute()
    if not (path.is_file() and os.access(path, os.X_OK)):
        raise argparse.ArgumentTypeError(f"{text} is not an executable file")
    return path


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("use 1 or more")
    return int(text)


def amount(text: str) -> float:
    if not 0 < float(text) < math.inf:
        raise argparse.ArgumentTypeError("use a number above 0")
    return float(text)


def output_file(text: str) -> Path:
    path = Path(text)
    if not path.parent.is_dir():
        raise argparse.ArgumentTypeError(f"there is no folder {path.parent}")
    if path.is_dir():
        raise argparse.ArgumentTypeError(f"{text} is a folder")
    return path


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument

    def count(flag: str, default: int, meaning: str) -> None:
        meaning += f" (default: {default})"
        add(flag, type=positive, default=default, metavar="N", help=meaning)

    for peer in PEERS:
        meaning = f"race {peer.name} on {', '.join(peer.problems)}"
        add(
            peer.flag, dest=peer.name, type=executable, metavar=peer.takes, help=meaning
        )
    add("--osteon", type=executable, metavar="PATH", help="default: a release build")
    add(
        "--only",
        nargs="+",
        choices=SECTIONS,
        metavar="SECTION",
        help=", ".join(SECTIONS),
    )
    problems = dict.fromkeys(problem for peer in PEERS for problem in peer.problems)
    add("--problem", choices=problems, help="run only this race")
    count("--iterations", 50, "of the compliance races, threads and primes")
    count("--size-iterations", 10, "of the sizes")
    count("--threads", len(machine.allowed_cores()), "the cores to pin everything to")
    count("--repeats", 3, "the median counts")
    count(
        "--kernel-seconds", 60, "the time that limits the grids of kernels and shaders"
    )
    meaning = "leave out the sizes of more million elements (default: none)"
    add("--largest", type=amount, default=math.inf, metavar="MILLIONS", help=meaning)
    for kind in ("json", "svg"):
        meaning = f"default: target/bench/speed.{kind}"
        add(f"--{kind}", type=output_file, metavar="FILE", help=meaning)
    return parser


def parse_arguments() -> argparse.Namespace:
    parser = make_parser()
    arguments = parser.parse_args()
    peers = [peer for peer in PEERS if getattr(arguments, peer.name)]
    arguments.races = [
        (peer, problem)
        for peer in peers
        for problem in peer.problems
        if arguments.problem in (None, problem)
    ]
    if not arguments.races and (arguments.problem or "peers" in (arguments.only or ())):
        if not peers:
            parser.error("give the path of at least one peer")
        names = " and ".join(peer.name for peer in peers)
        parser.error(f"{names} cannot solve {arguments.problem}")
    arguments.only = arguments.only or (["peers"] if arguments.problem else SECTIONS)
    if arguments.TopOpt_in_PETSc and not shutil.which("mpirun"):
        parser.error("--topopt-in-petsc: mpirun is not on the PATH")
    cores = len(machine.allowed_cores())
    if arguments.threads > cores:
        parser.error(f"--threads: there are only {cores} cores")
    return arguments


def measure(
    osteon: Osteon, arguments: argparse.Namespace
) -> Iterator[tuple[str, Report]]:
    iterations, repeats = arguments.iterations, arguments.repeats
    sections: dict[str, Callable[[], Report]] = {
        "kernels": lambda: kernels.kernels(osteon, arguments.kernel_seconds),
        "shaders": lambda: kernels.shaders(osteon, arguments.kernel_seconds),
        "threads": lambda: scaling.threads(osteon, iterations, repeats),
        "primes": lambda: scaling.primes(osteon, iterations, repeats),
        "sizes": lambda: scaling.sizes(
            osteon, arguments.size_iterations, repeats, arguments.largest
        ),
    }
    for name, section in sections.items():
        if name in arguments.only:
            yield name, section()
    for peer, problem in arguments.races if "peers" in arguments.only else []:
        path = getattr(arguments, peer.name)
        if problem in STRESS_RACES:
            yield "stress_races", run_stress_race(osteon, path, problem, repeats)
        else:
            race = Race(problem, iterations, osteon.cores)
            yield "peers", run_race(osteon, peer, path, race, repeats)


def main() -> None:
    arguments = parse_arguments()
    cores = machine.allowed_cores()[: arguments.threads]
    osteon = Osteon(arguments.osteon or build(), cores)
    if not (arguments.json and arguments.svg):
        OUT.mkdir(parents=True, exist_ok=True)
    json_file = arguments.json or OUT / "speed.json"
    svg_file = arguments.svg or OUT / "speed.svg"

    processor = machine.processor()
    hardware = f"{processor}, {len(cores)} core{'s' * (len(cores) > 1)}"
    figures: dict[str, Any] = {"format": 1, "processor": processor, "cores": cores}
    races: list[Panel] = []
    others: list[Panel] = []
    with machine.pinned(cores):
        for name, report in measure(osteon, arguments):
            print(report.text, end="\n\n", flush=True)
            if name == "peers" and name not in figures:
                # The first race is also at the top level, where format 1 has its race.
                figures |= report.figures
            if name in ("peers", "stress_races"):
                figures.setdefault(name, []).append(report.figures)
                races += report.panels
            else:
                figures[name] = report.figures
                others += report.panels
            # After every section, so that a late failure loses nothing.
            json_file.write_text(json.dumps(figures, indent=2) + "\n", encoding="utf-8")
            picture = draw("Osteon's speed", hardware, races + others)
            svg_file.write_text(picture, encoding="utf-8")
    print(f"wrote {json_file} and {svg_file}")


if __name__ == "__main__":
    main()
