"""The sections that vary one cantilever's threads, cell counts and size."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

from . import machine
from .osteon import Osteon, Result
from .report import Bar, Panel, Report, grid_name, skipped, table
from .turns import in_turns, typical

Grid = tuple[int, int, int]

PROBLEM = "race-128"
PRIMES: list[Grid] = [(128, 64, 64), (127, 61, 61), (131, 67, 67)]
SIZES: list[Grid] = [(128, 64, 64), (256, 128, 128), (512, 256, 256)]
# A size is run only if the free memory exceeds Osteon's estimate by this factor.
HEADROOM = 1.25


def resized(grid: Grid) -> list[str]:
    """Scales the supports and the load. The filter stays the same in cells."""
    length, width, _ = grid
    return [
        f"grid.elements={list(grid)}",
        f"support.0.where.y=[0, {width / 4}]",
        f"support.1.where.y=[{3 * width / 4}, {width}]",
        f"load.0.where.cylinder.center=[{length + 0.5}, {width / 2}]",
        f"load.0.where.cylinder.radius={(width + 1) / 5}",
    ]


def times(runs: list[Result]) -> dict[str, Any]:
    return {
        "seconds_per_iteration": typical(runs).seconds_per_iteration,
        "all_seconds_per_iteration": [run.seconds_per_iteration for run in runs],
    }


def threads(osteon: Osteon, iterations: int, repeats: int) -> Report:
    def run(count: int) -> Result:
        with machine.pinned(osteon.cores[:count]):
            return replace(osteon, cores=osteon.cores[:count]).run(PROBLEM, iterations)

    if len(osteon.cores) < 2:
        return skipped("threads", "there is only one core")
    counts = sorted({1, 2, len(osteon.cores)})
    entrants = {f"{n} thread{'s' * (n > 1)}": partial(run, n) for n in counts}
    runs = in_turns(entrants, iterations, repeats)
    alone = typical(runs["1 thread"]).seconds_per_iteration
    figures, rows, bars = [], [], []
    for count, (name, results) in zip(counts, runs.items(), strict=True):
        seconds = typical(results).seconds_per_iteration
        speedup = alone / seconds
        figures.append({"threads": count, **times(results), "speedup": speedup})
        rows.append([name, f"{1e3 * seconds:.2f}", f"{speedup:.2f}"])
        note = f"{speedup:.2f}x, {1e3 * seconds:.1f} ms"
        bars.append(Bar(name, speedup, note, reference=count == 1))
    setting = f"{PROBLEM}, {iterations} iterations"
    return Report(
        {"iterations": iterations, "runs": figures},
        table(f"threads: {setting}", ["", "ms/iteration", "speed-up"], rows),
        [Panel("Threads", [f"Speed-up, and time per iteration; {setting}."], bars)],
    )


def time_grids(
    osteon: Osteon, grids: list[Grid], iterations: int, repeats: int
) -> list[dict[str, Any]]:
    """Each grid's figures, with its time per element as a ratio to the first's."""
    entrants = {
        grid_name(grid): partial(osteon.run, PROBLEM, iterations, resized(grid))
        for grid in grids
    }
    runs = in_turns(entrants, iterations, repeats)
    first = typical(runs[grid_name(grids[0])]).seconds_per_iteration / math.prod(
        grids[0]
    )
    figures = []
    for grid, results in zip(grids, runs.values(), strict=True):
        result, elements = typical(results), math.prod(grid)
        each = result.seconds_per_iteration / elements
        figures.append(
            {
                "elements": grid,
                **times(results),
                "nanoseconds_per_element": 1e9 * each,
                "ratio": each / first,
                "process_seconds": result.seconds,
                "peak_memory_bytes": result.peak_memory_bytes,
                "bytes_per_element": result.peak_memory_bytes / elements,
            }
        )
    return figures


TIME_HEADING = ["elements", "ns/element/iteration", "ratio"]


def time_row(run: dict[str, Any]) -> list[str]:
    each = f"{run['nanoseconds_per_element']:.1f}"
    return [grid_name(run["elements"]), each, f"{run['ratio']:.2f}"]


def time_panel(title: str, runs: list[dict[str, Any]], iterations: int) -> Panel:
    bars = []
    for run in runs:
        name, each, ratio = time_row(run)
        bars.append(Bar(name, run["ratio"], f"{each} ns, {ratio}x", run is runs[0]))
    caption = f"Time per element and iteration, over {iterations} iterations."
    return Panel(title, [caption], bars)


def primes(osteon: Osteon, iterations: int, repeats: int) -> Report:
    runs = time_grids(osteon, PRIMES, iterations, repeats)
    rows = [time_row(run) for run in runs]
    return Report(
        {"iterations": iterations, "runs": runs},
        table(f"primes: {iterations} iterations", TIME_HEADING, rows),
        [time_panel("Prime cell counts", runs, iterations)],
    )


def sizes(osteon: Osteon, iterations: int, repeats: int, millions: float) -> Report:
    estimates, left_out = {}, {}
    for grid in SIZES:
        if round(math.prod(grid) / 1e6, 1) > millions:
            left_out[grid_name(grid)] = "it is over --largest"
            continue
        estimate = osteon.memory_estimate(PROBLEM, resized(grid))
        if estimate is None or HEADROOM * estimate > machine.available_memory_bytes():
            left_out[grid_name(grid)] = "the memory cannot hold it"
        else:
            estimates[grid] = estimate
    if not estimates:
        return skipped("sizes", "no grid is within --largest and the memory")

    runs = time_grids(osteon, list(estimates), iterations, repeats)
    rows, bars = [], []
    for run, (grid, estimate) in zip(runs, estimates.items(), strict=True):
        error = estimate / run["peak_memory_bytes"] - 1
        run |= {"estimated_memory_bytes": estimate, "estimate_error": error}
        peak, expected = run["bytes_per_element"], estimate / math.prod(grid)
        rows.append([*time_row(run), f"{peak:.0f}", f"{expected:.0f}", f"{error:+.0%}"])
        bars.append(Bar(grid_name(grid), peak, f"{peak:.0f} bytes"))
        note = f"{expected:.0f} bytes, {error:+.0%}"
        bars.append(Bar("estimate", expected, note, reference=True))
    heading = [*TIME_HEADING, "peak bytes/element", "estimate", "off by"]
    lines = [table(f"sizes: {iterations} iterations", heading, rows)]
    lines += [f"{name} is left out, as {why}" for name, why in left_out.items()]
    caption = "Peak of the whole process per element, and the estimate of osteon check."
    return Report(
        {"iterations": iterations, "runs": runs, "left_out": left_out},
        "\n".join(lines),
        [time_panel("Size", runs, iterations), Panel("Memory", [caption], bars)],
    )
