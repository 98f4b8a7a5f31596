"""Races pyMOTO's stress example to an equally light part that holds."""

import json
import statistics
from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import Any

from .osteon import INFEASIBLE, Osteon, on_cpu, problem_file
from .process import execute, progress, scratch
from .report import Bar, Panel, Report, shown, table
from .rivals import STRESS_RACES, Race, drive_pymoto, pymoto

# The example's cap on iterations.
PEER_CAP = 300
# Its solvers are tried halfway through a run of this length.
TRIAL_ITERATIONS = 40
# Osteon's caps, of which the least that serves is raced.
LADDER = (10, 15, 20, 30, 50, 100, 200)


@dataclass(frozen=True)
class Part:
    """Osteon's analysis of either program's part."""

    volume: float
    field_volume: float
    pieces: int
    limits: list[dict[str, Any]]
    holds: bool

    def matches(self, other: "Part") -> bool:
        # The cut changes a field's volume a little, and the peer gets the benefit.
        return self.holds and self.volume <= min(other.volume, other.field_volume)


@dataclass(frozen=True)
class Finish:
    seconds: float
    iterations: int
    part: Part


def deliver(osteon: Osteon, command: str, problem: str, *flags: object) -> Finish:
    words = [command, problem_file(problem), *on_cpu([]), "--out", "out", *flags]
    with scratch() as folder:
        process = execute(osteon.command(*words), folder, statuses=(0, INFEASIBLE))
        summary = json.loads((folder / "out" / "summary.json").read_bytes())
    part, limits = summary["part"], summary["limits"]
    holds = summary["status"] != "infeasible" and all(each["holds"] for each in limits)
    return Finish(
        process.seconds,
        summary["iterations"],
        Part(part["volume"], summary["objective"], part["pieces"], limits, holds),
    )


def run_peer(
    osteon: Osteon, python: Path, race: Race, settings: dict[str, Any], *flags: str
) -> Finish:
    with scratch() as folder:
        field = folder / "density.npy"
        words = [settings["solver"], "--iterations", PEER_CAP, "--density", field]
        threads = settings["threads"]
        _, [line] = drive_pymoto(python, race, threads, folder, *words, *flags)
        part = deliver(osteon, "analyze", race.problem, "--density", field).part
    return Finish(sum(line["seconds"]), len(line["seconds"]), part)


def least_cap(osteon: Osteon, problem: str, goal: Part) -> int | None:
    for cap in LADDER:
        if deliver(osteon, "run", problem, "--iterations", cap).part.matches(goal):
            return cap
    return None


def race_in_turns(
    osteon: Osteon, problem: str, peer: Callable[[], Finish], repeats: int
) -> dict[str, list[Finish]]:
    """The peer's runs, Osteon's with default keys and, if one serves, with a cap."""
    ours: dict[str, list[object]] = {"osteon": []}
    runs: dict[str, list[Finish]] = {}
    for turn in range(repeats):
        theirs = peer()
        progress(f"pyMOTO: {theirs.seconds:.3f} s")
        runs.setdefault("pyMOTO", []).append(theirs)
        if turn == 0 and (cap := least_cap(osteon, problem, theirs.part)):
            ours["osteon, capped"] = ["--iterations", cap]
        for name, flags in ours.items():
            runs.setdefault(name, []).append(deliver(osteon, "run", problem, *flags))
            progress(f"{name}: {runs[name][-1].seconds:.3f} s")
    return runs


def figures_of(finish: Finish, seconds: float, ratio: float | None) -> dict[str, str]:
    part = finish.part
    return {
        "seconds": f"{seconds:.3f}",
        "times as fast": shown(ratio, ".1f"),
        "iterations": str(finish.iterations),
        "volume of the part": f"{part.volume:.1f}",
        "volume of the field": f"{part.field_volume:.1f}",
        **{
            f"{limit['response']}, max {limit['max']:g}": shown(limit["value"], ".4g")
            for limit in part.limits
        },
        "pieces": str(part.pieces),
        "holds": "yes" if part.holds else "no",
    }


def verdict_on(part: Part) -> str:
    if part.holds:
        return "The peer's part holds."
    misses = [
        f"its {limit['response']} is {limit['value'] / limit['max'] - 1:.1%} over"
        for limit in part.limits
        if not limit["holds"] and limit["value"] is not None
    ]
    reason = " and ".join(misses) or "it does not carry the load"
    return f"The peer's part does not hold: {reason}."


def run_stress_race(osteon: Osteon, python: Path, name: str, repeats: int) -> Report:
    problem, as_published = STRESS_RACES[name]
    race = Race(problem, TRIAL_ITERATIONS, osteon.cores)
    entry = pymoto(python, race)
    flags = ["--as-published"] if as_published else []
    peer = partial(run_peer, osteon, python, race, entry.settings, *flags)
    runs = race_in_turns(osteon, problem, peer, repeats)

    times = {who: [run.seconds for run in runs[who]] for who in runs}
    seconds = {who: statistics.median(times[who]) for who in runs}
    goal = runs["pyMOTO"][0].part
    programs, columns, bars, ratios = {}, [], [], {}
    for who, [finish, *_] in runs.items():
        is_peer = who == "pyMOTO"
        if not is_peer and finish.part.matches(goal):
            ratios[who] = seconds["pyMOTO"] / seconds[who]
        programs[who] = asdict(finish) | {
            "seconds": seconds[who],
            "all_seconds": times[who],
            "times_as_fast": ratios.get(who),
        }
        columns.append(figures_of(finish, seconds[who], ratios.get(who)))
        note = f"{seconds[who]:.2f} s, {'loop only' if is_peer else 'whole process'}"
        bars.append(Bar(who.replace("osteon", "Osteon"), seconds[who], note, is_peer))
    programs["pyMOTO"]["settings"] = entry.settings

    captions = [
        "The times are of the peer's loop to its own stop, and Osteon's whole process.",
        "Osteon's part must hold, and be no heavier than the peer's part or field.",
        "Osteon cuts the peer's field into a part, and analyses both parts alike.",
        verdict_on(goal),
        "The peer is as published: in plane strain, with its shear stress doubled and "
        "no cell excepted, so it solves a harder problem."
        if as_published
        else "The peer is given Osteon's plane stress, true shear stress and `except`.",
    ]
    caps = ", ".join(map(str, LADDER))
    if "osteon, capped" in runs:
        captions.append(f"The cap is the least of {caps} that serves, by trial.")
    else:
        captions.append(f"No cap of {caps} gives such a part.")
    headline, warning = f"{name}: against pyMOTO", None
    if "osteon" in ratios:
        headline = f"{name}: {ratios['osteon']:.0f} times as fast as pyMOTO"
    else:
        warning = "With default keys, Osteon's part is heavier or does not hold."
    rows = [[label, *(column[label] for column in columns)] for label in columns[0]]
    title = f"{name}, cores {race.cores}"
    lines = [table(title, ["", *runs], rows), *captions, entry.remark, warning]
    return Report(
        {"race": name, "problem": problem, "cores": race.cores, "programs": programs},
        "\n".join(filter(None, lines)),
        [Panel(headline, captions, bars, warning=warning)],
    )
