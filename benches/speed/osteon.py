"""Calls the osteon binary."""

import csv
import json
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .process import Process, execute, scratch

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = ROOT / "assets" / "examples"
INFEASIBLE = 3


def problem_file(name: str) -> Path:
    return ROOT / "benches" / "problems" / f"{name}.toml"


def on_cpu(settings: Sequence[str]) -> list[str]:
    return ["--device", "cpu", *(f"--set={each}" for each in settings)]


def build() -> Path:
    command = ["cargo", "build", "--release", "--locked", "--bin", "osteon"]
    command.append("--message-format=json-render-diagnostics")
    messages = map(json.loads, execute(command, ROOT).output.splitlines())
    return next(Path(line["executable"]) for line in messages if line.get("executable"))


@dataclass(frozen=True)
class Run:
    """What one `osteon run` took and wrote."""

    process: Process
    summary: dict[str, Any]
    # Of each iteration: the seconds so far, and the method's estimate.
    times: list[float]
    objectives: list[float]

    @property
    def objective(self) -> float:
        return float(self.summary["objective"])

    @property
    def pace(self) -> float:
        """Seconds per iteration, without the first, which includes the set-up."""
        return (self.times[-1] - self.times[0]) / max(len(self.times) - 1, 1)


def solve(
    binary: Path,
    problem: Path,
    out: Path,
    *flags: object,
    statuses: Sequence[int] = (0,),
) -> Run:
    command = [binary.absolute(), "run", problem, "--quiet", "--out", out, *flags]
    process = execute(command, Path.cwd(), statuses=statuses)
    table = (out / "history.csv").read_text(encoding="utf-8")
    rows = list(csv.DictReader(table.splitlines()))
    return Run(
        process,
        json.loads((out / "summary.json").read_bytes()),
        [float(row["seconds"]) for row in rows],
        [float(row["objective"]) for row in rows],
    )


@dataclass(frozen=True)
class Result:
    """One optimisation, by Osteon or a peer."""

    seconds: float
    iterations: int
    compliance: float
    peak_memory_bytes: int
    # These two come from the program's own log of its loop.
    seconds_per_iteration: float
    first_objective: float


@dataclass(frozen=True)
class Osteon:
    binary: Path
    cores: list[int]

    def command(self, *words: object) -> list[str]:
        words += ("--quiet", "--threads", len(self.cores))
        return [str(word) for word in (self.binary, *words)]

    def run(
        self, problem: str, iterations: int, settings: Sequence[str] = ()
    ) -> Result:
        flags = ["--threads", len(self.cores), "--iterations", iterations]
        flags += on_cpu(settings)
        with scratch() as folder:
            run = solve(self.binary, problem_file(problem), folder / "out", *flags)
        return Result(
            run.process.seconds,
            run.summary["iterations"],
            run.objective,
            run.process.peak_memory_bytes,
            run.times[-1] / len(run.times),
            run.objectives[0],
        )

    def memory_estimate(self, problem: str, settings: Sequence[str]) -> int | None:
        """In bytes, or None if Osteon refuses the problem for lack of memory."""
        command = self.command("check", problem_file(problem), *on_cpu(settings))
        command += ["--out", "out", "--progress", "json"]
        with scratch() as folder:
            done = subprocess.run(
                command, cwd=folder, capture_output=True, text=True, check=False
            )
        if done.returncode == 0:
            return int(json.loads(done.stdout)["memory_needed_bytes"])
        if "memory" in done.stderr:
            return None
        sys.exit(f"{done.stderr}error: osteon check ended with {done.returncode}")

    def bench(self, device: str, seconds: float) -> list[dict[str, Any]]:
        command = self.command("bench", "--progress", "json", "--device", device)
        with scratch() as folder:
            output = execute([*command, "--seconds", seconds], folder).output
        return [json.loads(line) for line in output.splitlines()]

    def has_adapter(self) -> bool:
        lines = execute([self.binary, "devices"], ROOT).output.splitlines()
        return any(
            line.startswith("gpu") and not line.startswith("gpu (none")
            for line in lines
        )
