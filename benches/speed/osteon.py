"""Calls the osteon binary."""

import csv
import json
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .process import execute, scratch

ROOT = Path(__file__).resolve().parents[2]


def problem_file(name: str) -> Path:
    return ROOT / "benches" / "problems" / f"{name}.toml"


def build() -> Path:
    command = ["cargo", "build", "--release", "--locked", "--bin", "osteon"]
    command.append("--message-format=json-render-diagnostics")
    messages = map(json.loads, execute(command, ROOT).output.splitlines())
    return next(Path(line["executable"]) for line in messages if line.get("executable"))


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

    def on_cpu(self, verb: str, problem: str, settings: Sequence[str]) -> list[str]:
        command = self.command(verb, problem_file(problem), "--device", "cpu")
        return [*command, "--out", "out", *(f"--set={each}" for each in settings)]

    def run(
        self, problem: str, iterations: int, settings: Sequence[str] = ()
    ) -> Result:
        command = [*self.on_cpu("run", problem, settings), "--iterations", iterations]
        with scratch() as folder:
            process = execute(command, folder)
            summary = json.loads((folder / "out" / "summary.json").read_bytes())
            table = (folder / "out" / "history.csv").read_text(encoding="utf-8")
        history = list(csv.DictReader(table.splitlines()))
        return Result(
            process.seconds,
            summary["iterations"],
            summary["objective"],
            process.peak_memory_bytes,
            float(history[-1]["seconds"]) / len(history),
            float(history[0]["objective"]),
        )

    def memory_estimate(self, problem: str, settings: Sequence[str]) -> int | None:
        """In bytes, or None if Osteon refuses the problem for lack of memory."""
        command = [*self.on_cpu("check", problem, settings), "--progress", "json"]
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
