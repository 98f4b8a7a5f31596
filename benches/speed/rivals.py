"""How each peer is set up, run and read."""

import json
import os
import re
import statistics
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from .osteon import ROOT, Result, problem_file
from .process import Process, execute, progress, scratch


@dataclass(frozen=True)
class Race:
    problem: str
    iterations: int
    cores: list[int]


@dataclass(frozen=True)
class Entry:
    """A peer that is ready for a race."""

    run: Callable[[], Result]
    settings: dict[str, Any] = field(default_factory=dict)
    remark: str | None = None


@dataclass(frozen=True)
class Peer:
    """Another program. The flag takes its path."""

    name: str
    flag: str
    takes: str
    problems: tuple[str, ...]
    prepare: Callable[[Path, Race], Entry]


def loop_result(process: Process, seconds: float, objectives: list[str]) -> Result:
    return Result(
        seconds,
        len(objectives),
        float(objectives[-1]),
        process.peak_memory_bytes,
        seconds / len(objectives),
        float(objectives[0]),
    )


# Its grid is 8 x 4 x 4 cells, doubled for each multigrid level after the first.
OPENMP_LEVELS = {"race-64": 4, "race-128": 5}


def run_topopt_in_openmp(binary: Path, race: Race) -> Result:
    command = [binary, "-x", 8, "-y", 4, "-z", 4]
    command += ["-l", OPENMP_LEVELS[race.problem], "-i", race.iterations]
    threads = {"OMP_NUM_THREADS": str(len(race.cores)), "OPENBLAS_NUM_THREADS": "1"}
    with scratch() as folder:
        process = execute(command, folder, threads)
    objectives = re.findall(r"Obj\.:\s*(\S+)", process.output)
    loop = re.search(r"End time:\s*(\S+)", process.output)
    if not objectives or loop is None:
        sys.exit(f"error: {binary} printed no loop time; it must be built with OpenMP")
    return loop_result(process, float(loop[1]), objectives)


def topopt_in_openmp(binary: Path, race: Race) -> Entry:
    return Entry(partial(run_topopt_in_openmp, binary, race))


# Its radius is a length: 1.5 cells of 1/32.
PETSC_PROBLEM = "-nx 65 -ny 33 -nz 33 -volfrac 0.2 -filter 1 -rmin 0.046875"
# Faster than its own GMRES smoothers, to the same residual. Its flexible GMRES stays
# outside: conjugate gradients break down with these smoothers once the design is sharp.
PETSC_SOLVER = (
    "-mg_levels_ksp_type chebyshev -mg_levels_ksp_chebyshev_esteig 0,0.1,0,1.3 "
    "-mg_levels_pc_type jacobi -mg_levels_ksp_max_it 2 -mg_coarse_ksp_type preonly "
    "-mg_coarse_pc_type redundant -mg_coarse_redundant_pc_type cholesky"
)
PETSC_RESIDUAL = 1e-5


def run_topopt_in_petsc(binary: Path, race: Race) -> Result:
    # Unbound ranks inherit the pinned cores; mpirun's own binding may ignore them.
    command = ["mpirun", "-n", len(race.cores), "--bind-to", "none", binary]
    command += [*PETSC_PROBLEM.split(), *PETSC_SOLVER.split()]
    command += ["-restart", "false", "-maxItr", race.iterations]
    settings = {
        "OMP_NUM_THREADS": "1",
        "OPENBLAS_NUM_THREADS": "1",
        # Open MPI otherwise refuses to run in most containers.
        "OMPI_ALLOW_RUN_AS_ROOT": "1",
        "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
        # And it counts a core's hardware threads as one slot.
        "OMPI_MCA_hwloc_base_use_hwthreads_as_cpus": "1",
    }
    with scratch() as folder:
        process = execute(command, folder, settings)
    # Its times leave out the files that it writes between iterations.
    lines = re.findall(r"True fx: ([^,]+),.*time: (\S+)", process.output)
    if not lines:
        sys.exit(f"{process.output}error: {binary} printed no iterations")
    # It goes on after a failed solve, which would spoil its design.
    residuals = re.findall(r"rerr\.: ([^,]+),", process.output)
    if not all(float(residual) <= PETSC_RESIDUAL for residual in residuals):
        sys.exit(f"{process.output}error: a solve of {binary} did not converge")
    seconds = sum(float(seconds) for _, seconds in lines)
    return loop_result(process, seconds, [objective for objective, _ in lines])


def topopt_in_petsc(binary: Path, race: Race) -> Entry:
    return Entry(
        partial(run_topopt_in_petsc, binary, race),
        {"options": f"{PETSC_PROBLEM} {PETSC_SOLVER}"},
        "The peer's memory is that of its largest rank.",
    )


def drive(
    driver: str, python: Path, race: Race, threads: int, folder: Path, *words: object
) -> tuple[Process, list[Any]]:
    """Runs a driver in the peer's interpreter, with so many threads for its libraries."""
    limits = [f"{library}_NUM_THREADS" for library in ("OMP", "OPENBLAS", "MKL")]
    # CHOLMOD asks for four threads, however many cores there are.
    limits.append("OMP_THREAD_LIMIT")
    settings = dict.fromkeys(limits, str(threads)) | {"MPLBACKEND": "agg"}
    paths = [str(ROOT / "benches"), os.environ.get("PYTHONPATH")]
    settings["PYTHONPATH"] = os.pathsep.join(filter(None, paths))
    command = [python, "-m", f"speed.{driver}", problem_file(race.problem), *words]
    process = execute(command, folder, settings)
    return process, [json.loads(line) for line in process.output.splitlines()]


drive_pymoto = partial(drive, "pymoto_driver")


def pymoto_trials(python: Path, race: Race) -> list[dict[str, Any]]:
    """Times each solver halfway through the run, as the uniform start flatters multigrid."""
    trials = []
    with scratch() as folder:
        _, [solvers] = drive_pymoto(python, race, 1, folder)
        half = ["--iterations", (race.iterations + 1) // 2, "--save", "half.npy"]
        drive_pymoto(python, race, 1, folder, solvers[0], *half)
        for threads in sorted({1, len(race.cores)}):
            short = [*solvers, "--iterations", min(4, race.iterations)]
            short += ["--start", "half.npy"]
            for line in drive_pymoto(python, race, threads, folder, *short)[1]:
                # The first iteration also sets the solver up.
                seconds = statistics.median(line["seconds"][1:] or line["seconds"])
                trial = {"solver": line["solver"], "threads": threads}
                trials.append(trial | {"seconds_per_iteration": seconds})
                progress(f"pyMOTO trial: {line['solver']}, {threads}: {seconds:.3f} s")
    return trials


def run_pymoto(python: Path, race: Race, solver: str, threads: int) -> Result:
    words = [solver, "--iterations", race.iterations]
    with scratch() as folder:
        process, [line] = drive_pymoto(python, race, threads, folder, *words)
    return loop_result(process, sum(line["seconds"]), line["compliances"])


def pymoto(python: Path, race: Race) -> Entry:
    trials = pymoto_trials(python, race)
    best = min(trials, key=lambda trial: trial["seconds_per_iteration"])
    solver, threads = best["solver"], best["threads"]
    return Entry(
        partial(run_pymoto, python, race, solver, threads),
        {"solver": solver, "threads": threads, "trials": trials},
        f"Fastest of {len(trials)} trials: {solver}, threads: {threads}.",
    )


# Down to 16 x 8 x 8 cells, as its authors advise.
VOXELFEM_COARSENINGS = {"race-64": 2, "race-128": 3}


def run_voxelfem(python: Path, race: Race) -> Result:
    words = [VOXELFEM_COARSENINGS[race.problem], "--iterations", race.iterations]
    with scratch() as folder:
        # Its own threads are TBB's, which starts one for each pinned core.
        process, [line] = drive("voxelfem_driver", python, race, 1, folder, *words)
    return loop_result(process, line["seconds"], line["compliances"])


def voxelfem(python: Path, race: Race) -> Entry:
    return Entry(
        partial(run_voxelfem, python, race),
        {"coarsenings": VOXELFEM_COARSENINGS[race.problem]},
    )


# Each one's problem, and whether pyMOTO keeps the physics of its example as published.
STRESS_RACES = {
    "stress-50": ("stress-50", False),
    "stress-50-as-published": ("stress-50", True),
    "stress-160": ("stress-160", False),
}

PEERS = [
    Peer(
        "TopOpt-in-OpenMP",
        "--topopt-in-openmp",
        "PATH",
        tuple(OPENMP_LEVELS),
        topopt_in_openmp,
    ),
    Peer(
        "TopOpt_in_PETSc",
        "--topopt-in-petsc",
        "PATH",
        ("edge-load-64",),
        topopt_in_petsc,
    ),
    Peer("VoxelFEM", "--voxelfem", "PYTHON", tuple(VOXELFEM_COARSENINGS), voxelfem),
    Peer("pyMOTO", "--pymoto", "PYTHON", ("mbb-600", *STRESS_RACES), pymoto),
]
