#!/usr/bin/env python3
"""Times the whole osteon process against other programs' optimisation loops.

All run one after another on the same cores, on Linux. See docs/performance.md.
"""

import argparse
import json
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PROBLEMS = ROOT / "benches" / "problems"


@dataclass(frozen=True)
class Race:
    problem: str
    iterations: int
    cores: list[int]


@dataclass(frozen=True)
class Result:
    seconds: float
    iterations: int
    compliance: float
    peak_memory_bytes: int


@dataclass(frozen=True)
class Process:
    output: str
    seconds: float
    peak_memory_bytes: int


@dataclass(frozen=True)
class Peer:
    """Another program. Its name in lower case is the flag that takes its path."""

    name: str
    problems: tuple[str, ...]
    run: Callable[[Path, Race, Path], Result]


def execute(command: list[str], folder: Path, settings: dict[str, str]) -> Process:
    started = time.perf_counter()
    with subprocess.Popen(
        command,
        cwd=folder,
        env=os.environ | settings,
        stdout=subprocess.PIPE,
        text=True,
    ) as child:
        assert child.stdout is not None
        output = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
    seconds = time.perf_counter() - started
    if child.returncode != 0:
        sys.exit(f"{output}error: {command[0]} ended with status {child.returncode}")
    return Process(output, seconds, usage.ru_maxrss * 1024)


def run_osteon(binary: Path, race: Race, folder: Path) -> Result:
    command = [str(binary), "run", str(PROBLEMS / f"{race.problem}.toml"), "--quiet"]
    command += ["--device", "cpu", "--threads", str(len(race.cores))]
    command += ["--iterations", str(race.iterations), "--out", "out"]
    process = execute(command, folder, {})
    summary = json.loads((folder / "out" / "summary.json").read_bytes())
    return Result(
        process.seconds,
        summary["iterations"],
        summary["objective"],
        process.peak_memory_bytes,
    )


# Its grid is 8 x 4 x 4 cells, doubled for each multigrid level after the first.
OPENMP_LEVELS = {"race-64": 4, "race-128": 5}


def run_topopt_in_openmp(binary: Path, race: Race, folder: Path) -> Result:
    command = [str(binary), "-x", "8", "-y", "4", "-z", "4"]
    command += ["-l", str(OPENMP_LEVELS[race.problem]), "-i", str(race.iterations)]
    threads = {"OMP_NUM_THREADS": str(len(race.cores)), "OPENBLAS_NUM_THREADS": "1"}
    process = execute(command, folder, threads)
    objectives = re.findall(r"Obj\.:\s*(\S+)", process.output)
    loop = re.search(r"End time:\s*(\S+)", process.output)
    if not objectives or loop is None:
        sys.exit(f"error: {binary} printed no loop time; it must be built with OpenMP")
    return Result(
        float(loop[1]),
        len(objectives),
        float(objectives[-1]),
        process.peak_memory_bytes,
    )


PEERS = [Peer("TopOpt-in-OpenMP", tuple(OPENMP_LEVELS), run_topopt_in_openmp)]


def build_osteon() -> Path:
    command = ["cargo", "build", "--release", "--locked", "--bin", "osteon"]
    command.append("--message-format=json-render-diagnostics")
    messages = map(json.loads, execute(command, ROOT, {}).output.splitlines())
    return next(Path(line["executable"]) for line in messages if line.get("executable"))


def executable(text: str) -> Path:
    path = Path(text).resolve()
    if not (path.is_file() and os.access(path, os.X_OK)):
        raise argparse.ArgumentTypeError(f"{text} is not an executable file")
    return path


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("use 1 or more")
    return int(text)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    for peer in PEERS:
        add(f"--{peer.name.lower()}", dest=peer.name, type=executable, metavar="PATH")
    add("--osteon", type=executable, metavar="PATH", help="default: a release build")
    problems = sorted(path.stem for path in PROBLEMS.glob("*.toml"))
    add("--problem", choices=problems, default="race-64")
    add("--iterations", type=positive, default=50, metavar="N")
    cores = len(os.sched_getaffinity(0))
    add("--threads", type=positive, default=cores, metavar="N")
    add("--repeats", type=positive, default=3, metavar="N", help="the median counts")
    add("--json", type=Path, metavar="FILE", help="also write the figures here")
    arguments = parser.parse_args()

    arguments.peers = [peer for peer in PEERS if getattr(arguments, peer.name)]
    if not arguments.peers:
        parser.error("give the path of at least one peer")
    for peer in arguments.peers:
        if arguments.problem not in peer.problems:
            parser.error(f"{peer.name} cannot solve {arguments.problem}")
    if arguments.threads > cores:
        parser.error(f"--threads: there are only {cores} cores")
    if arguments.json and not arguments.json.parent.is_dir():
        parser.error(f"--json: there is no folder {arguments.json.parent}")
    return arguments


def typical(runs: list[Result]) -> Result:
    return replace(
        runs[0],
        seconds=statistics.median(run.seconds for run in runs),
        peak_memory_bytes=max(run.peak_memory_bytes for run in runs),
    )


def report(race: Race, runs: dict[str, list[Result]], file: Path | None) -> None:
    ours = typical(runs["osteon"]).seconds
    print(f"{race.problem}, {race.iterations} iterations, cores {race.cores}")
    print(f"{'':18}{'seconds':>10}{'ratio':>8}{'compliance':>12}{'peak MB':>9}")
    programs = {}
    for name, results in runs.items():
        result = typical(results)
        ratio = result.seconds / ours
        print(
            f"{name:18}{result.seconds:10.3f}{ratio:8.1f}{result.compliance:12.5g}"
            f"{result.peak_memory_bytes / 1e6:9.1f}"
        )
        times = [run.seconds for run in results]
        programs[name] = asdict(result) | {"ratio": ratio, "all_seconds": times}
    if file:
        figures = {"format": 1, **asdict(race), "programs": programs}
        file.write_text(json.dumps(figures, indent=2) + "\n", encoding="utf-8")


def main() -> None:
    if sys.platform != "linux":
        sys.exit("error: pinning the programs to the same cores needs Linux")
    arguments = parse_arguments()
    entrants = [("osteon", run_osteon, arguments.osteon or build_osteon())]
    for peer in arguments.peers:
        entrants.append((peer.name, peer.run, getattr(arguments, peer.name)))
    cores = sorted(os.sched_getaffinity(0))[: arguments.threads]
    os.sched_setaffinity(0, cores)
    race = Race(arguments.problem, arguments.iterations, cores)

    runs: dict[str, list[Result]] = {}
    # In turns, so that a slow spell of the machine falls on all of them.
    for _ in range(arguments.repeats):
        for name, run, binary in entrants:
            with tempfile.TemporaryDirectory() as folder:
                result = run(binary, race, Path(folder))
            if result.iterations != race.iterations:
                sys.exit(
                    f"error: {name} stopped after {result.iterations} iterations, "
                    "so the times do not compare; lower --iterations"
                )
            print(f"{name}: {result.seconds:.3f} s", file=sys.stderr)
            runs.setdefault(name, []).append(result)
    report(race, runs, arguments.json)


if __name__ == "__main__":
    main()
