"""Repeats runs fairly, and sums them up."""

import statistics
import sys
from collections.abc import Callable, Mapping
from dataclasses import replace

from .osteon import Result
from .process import progress


def in_turns(
    entrants: Mapping[str, Callable[[], Result]], iterations: int, repeats: int
) -> dict[str, list[Result]]:
    """In turns, so that a slow spell of the machine falls on all of them."""
    runs: dict[str, list[Result]] = {name: [] for name in entrants}
    for _ in range(repeats):
        for name, run in entrants.items():
            result = run()
            if result.iterations != iterations:
                sys.exit(
                    f"error: {name} stopped after {result.iterations} iterations, "
                    "so the times do not compare; lower --iterations"
                )
            progress(f"{name}: {result.seconds:.3f} s")
            runs[name].append(result)
    return runs


def typical(runs: list[Result]) -> Result:
    return replace(
        runs[0],
        seconds=statistics.median(run.seconds for run in runs),
        seconds_per_iteration=statistics.median(
            run.seconds_per_iteration for run in runs
        ),
        peak_memory_bytes=max(run.peak_memory_bytes for run in runs),
    )
