"""What Linux says of the machine."""

import os
import platform
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


def allowed_cores() -> list[int]:
    if sys.platform != "linux":
        sys.exit("error: pinning the programs to the same cores needs Linux")
    return sorted(os.sched_getaffinity(0))


@contextmanager
def pinned(cores: list[int]) -> Iterator[None]:
    """Programs started within it inherit the cores."""
    before = allowed_cores()
    os.sched_setaffinity(0, cores)
    try:
        yield
    finally:
        os.sched_setaffinity(0, before)


def field(file: str, name: str) -> str | None:
    text = Path(file).read_text(encoding="utf-8")
    found = re.search(rf"^{name}\s*:\s*(.+)$", text, re.MULTILINE)
    return found[1] if found else None


def processor() -> str:
    return field("/proc/cpuinfo", "model name") or platform.machine()


def available_memory_bytes() -> float:
    text = field("/proc/meminfo", "MemAvailable")
    return 1024 * int(text.split()[0]) if text else float("inf")
