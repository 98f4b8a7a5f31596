"""Races the whole osteon process against a peer's optimisation loop."""

from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

from .osteon import Osteon, Result
from .report import Bar, Panel, Report, table
from .rivals import Peer, Race
from .turns import in_turns, typical

# A race counts only if Osteon's compliance is at most this much above the peer's.
COMPLIANCE_MARGIN = 0.005
# The second column has the same means for every problem.
COARSE_START = ["solver.coarse_iterations=30"]


def shortest_run(osteon: Osteon, race: Race, compliance: float) -> Result | None:
    """After a coarse start, the fewest iterations that reach a compliance, if any do."""
    for iterations in range(1, race.iterations + 1):
        result = osteon.run(race.problem, iterations, COARSE_START)
        if result.compliance <= compliance:
            return result
    return None


def second_column(
    osteon: Osteon, race: Race, theirs: Result, repeats: int
) -> tuple[dict[str, Any] | None, str]:
    """The figures of the time to reach the peer's compliance, and their sentence."""
    first = shortest_run(osteon, race, theirs.compliance)
    if first is None:
        return None, "With a coarse start, Osteon does not reach the peer's compliance."
    iterations = first.iterations
    again = partial(osteon.run, race.problem, iterations, COARSE_START)
    ours = typical([first, *(again() for _ in range(repeats - 1))])
    ratio = theirs.seconds / ours.seconds
    return asdict(ours) | {"ratio": ratio, "settings": COARSE_START}, (
        f"A coarse start and {iterations} iterations reach the peer's compliance in "
        f"{ours.seconds:.3f} s, {ratio:.0f} times as fast."
    )


def run_race(
    osteon: Osteon, peer: Peer, path: Path, race: Race, repeats: int
) -> Report:
    entry = peer.prepare(path, race)
    entrants: dict[str, Callable[[], Result]] = {
        "osteon": partial(osteon.run, race.problem, race.iterations),
        peer.name: entry.run,
    }
    runs = in_turns(entrants, race.iterations, repeats)
    ours, theirs = typical(runs["osteon"]), typical(runs[peer.name])

    programs, rows = {}, []
    for name, result in [("osteon", ours), (peer.name, theirs)]:
        ratio = result.seconds / ours.seconds
        iteration_ratio = result.seconds_per_iteration / ours.seconds_per_iteration
        programs[name] = asdict(result) | {
            "ratio": ratio,
            "all_seconds": [run.seconds for run in runs[name]],
            "iteration_ratio": iteration_ratio,
        }
        rows.append(
            [
                name,
                f"{result.seconds:.3f}",
                f"{ratio:.1f}",
                f"{result.compliance:.5g}",
                f"{result.peak_memory_bytes / 1e6:.1f}",
                f"{1e3 * result.seconds_per_iteration:.2f}",
                f"{iteration_ratio:.1f}",
            ]
        )
    programs[peer.name]["settings"] = entry.settings

    difference = ours.compliance / theirs.compliance - 1
    counts = difference <= COMPLIANCE_MARGIN
    gap = f"{abs(difference):.2%} {'above' if difference > 0 else 'below'}"
    shortest, sentence = second_column(osteon, race, theirs, repeats)
    captions = [
        f"After {race.iterations} iterations, Osteon's compliance is {gap} the peer's.",
        f"Per iteration, Osteon is {iteration_ratio:.0f} times as fast.",
        sentence,
    ]
    warning = None
    if not counts:
        warning = (
            f"The first ratio does not count: Osteon's compliance is more than "
            f"{COMPLIANCE_MARGIN:.1%} above."
        )
    title = f"{race.problem}, {race.iterations} iterations, cores {race.cores}"
    heading = ["", "seconds", "ratio", "compliance", "peak MB", "ms/iteration", "ratio"]
    lines = [table(title, heading, rows), *captions, entry.remark, warning]
    bars = [
        Bar("Osteon", ours.seconds, f"{ours.seconds:.2f} s, whole process"),
        Bar(peer.name, theirs.seconds, f"{theirs.seconds:.1f} s, loop only", True),
    ]
    verdict = {"compliance_difference": difference, "counts": counts}
    headline = f"{race.problem}: {ratio:.0f} times as fast as {peer.name}"
    return Report(
        {**asdict(race), "programs": programs, "to_reach": shortest, **verdict},
        "\n".join(filter(None, lines)),
        [Panel(headline, captions, bars, warning=warning)],
    )
