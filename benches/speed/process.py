"""Runs a program, and measures its time and peak memory."""

import os
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory


@dataclass(frozen=True)
class Process:
    output: str
    seconds: float
    peak_memory_bytes: int


def execute(
    command: Sequence[object],
    folder: Path,
    settings: Mapping[str, str] | None = None,
    statuses: Sequence[int] = (0,),
) -> Process:
    started = time.perf_counter()
    with subprocess.Popen(
        [str(word) for word in command],
        cwd=folder,
        env={**os.environ, **(settings or {})},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        text=True,
    ) as child:
        assert child.stdout is not None
        output = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
    seconds = time.perf_counter() - started
    if child.returncode not in statuses:
        sys.exit(f"{output}error: {command[0]} ended with status {child.returncode}")
    return Process(output, seconds, usage.ru_maxrss * 1024)


@contextmanager
def scratch() -> Iterator[Path]:
    with TemporaryDirectory() as folder:
        yield Path(folder)


def progress(text: str) -> None:
    print(text, file=sys.stderr, flush=True)
