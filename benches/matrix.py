#!/usr/bin/env python3
"""Times `barrier` on random chains of blocks of 10 against SCS and Clarabel.

See docs/matrix.md.
"""

import argparse
import importlib
import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, sparse
from speed.curves import Chart, Curve, draw_charts
from speed.osteon import ROOT, Run, build, solve

BLOCK = 10
SHARED_TERMS = 5
ACCURACY = 1e-6

Reals = NDArray[np.float64]
Indices = NDArray[np.int64]


@dataclass(frozen=True)
class Chain:
    """Entries of the upper triangle, each with its term, its block and its place in that."""

    blocks: int
    term: Indices
    block: Indices
    row: Indices
    column: Indices
    value: Reals
    total: float

    @property
    def variables(self) -> int:
        return int(self.term.max())

    def places(self) -> tuple[Indices, Indices]:
        first = (BLOCK - 1) * self.block
        return first + self.row, first + self.column

    def reaches(self, x: Reals, level: float) -> bool:
        """Whether x, once made feasible, has no eigenvalue below the level."""
        x = np.maximum(np.nan_to_num(x), 0)
        weights = np.concatenate([[1], x * self.total / max(x.sum(), 1e-300)])
        rows, columns = self.places()
        band = np.zeros((BLOCK, columns.max() + 1))
        np.add.at(band, (columns - rows, rows), weights[self.term] * self.value)
        band[0] -= level
        try:
            linalg.cholesky_banded(band, lower=True)
        except np.linalg.LinAlgError:
            return False
        return True


def random_chain(blocks: int, local: bool, seed: int) -> Chain:
    """Normal entries. Local variables each raise one block's diagonal; shared ones fill all."""
    random = np.random.default_rng([seed, blocks])
    row, column = (np.tile(index, blocks) for index in np.triu_indices(BLOCK))
    block = np.repeat(np.arange(blocks), BLOCK * (BLOCK + 1) // 2)
    pattern = np.stack([0 * block, block, row, column])[:, (column > 0) | (block == 0)]
    if local:
        diagonal = pattern[:, pattern[2] == pattern[3]]
        diagonal[0] = diagonal[1] + 1
        parts = [pattern, diagonal]
        value = np.append(
            random.normal(size=pattern.shape[1]),
            random.uniform(0.5, 1.5, diagonal.shape[1]),
        )
    else:
        parts = [pattern + [[term], [0], [0], [0]] for term in range(SHARED_TERMS + 1)]
        value = random.normal(size=len(parts) * pattern.shape[1])
    term, block, row, column = np.concatenate(parts, axis=1)
    return Chain(blocks, term, block, row, column, value, blocks if local else 1)


def run(osteon: Path, chain: Chain, folder: Path) -> Run:
    folder.mkdir(parents=True, exist_ok=True)
    columns = [column.tolist() for column in (chain.term, *chain.places(), chain.value)]
    lines = ("{},{},{},{!r}\n".format(*row) for row in zip(*columns, strict=True))
    (folder / "terms.csv").write_text("term,row,column,value\n" + "".join(lines))
    (folder / "chain.toml").write_text(
        f'[matrix]\nterms = "terms.csv"\n[[constraint]]\ncoefficients = 1\nequals = {chain.total}\n'
        f"[solver]\ntolerance = {ACCURACY}\n"
    )
    out = folder / "chain.out"
    found = solve(osteon, folder / "chain.toml", out)
    bound = found.summary["bound"]
    if not chain.reaches(np.load(out / "x.npy"), bound - ACCURACY * abs(bound)):
        raise SystemExit(f"barrier missed the accuracy in {folder}")
    return found


@dataclass(frozen=True)
class Conic:
    """Minimise `cost.y` with `limits - matrix y` in zeros, a positive orthant and the blocks."""

    cost: Reals
    matrix: "sparse.csc_matrix[np.float64]"
    limits: Reals
    zeros: int
    positives: int
    blocks: int


def decompose(chain: Chain, lower: bool, dual: bool) -> tuple[Conic, slice]:
    """The chordal decomposition, with one variable that splits each shared entry, or its dual.

    A cone holds a block's lower or upper triangle by columns. Also returns where x is: among the
    variables, or for the dual among the multipliers.
    """
    count, blocks, length = chain.variables, chain.blocks, BLOCK * (BLOCK + 1) // 2

    def place(block: Indices, i: Indices, j: Indices) -> Indices:
        inner = i * BLOCK - i * (i + 1) // 2 + j if lower else j * (j + 1) // 2 + i
        return 1 + count + length * block + inner

    scaled = chain.value * np.where(chain.row == chain.column, 1, math.sqrt(2))
    at, fixed = place(chain.block, chain.row, chain.column), chain.term == 0
    diagonal = at[fixed & (chain.row == chain.column)]
    own, joints = np.arange(count), np.arange(blocks - 1)
    last = np.full(blocks - 1, BLOCK - 1)
    parts = [
        np.broadcast_arrays(0, own, 1.0),
        np.broadcast_arrays(1 + own, own, -1.0),
        np.broadcast_arrays(at[~fixed], chain.term[~fixed] - 1, -scaled[~fixed]),
        np.broadcast_arrays(diagonal, count, 1.0),
        np.broadcast_arrays(place(joints, last, last), count + 1 + joints, 1.0),
        np.broadcast_arrays(
            place(joints + 1, 0 * last, 0 * last), count + 1 + joints, -1.0
        ),
    ]
    rows, columns, values = (np.concatenate(part) for part in zip(*parts, strict=True))
    limits, cost = np.zeros(1 + count + length * blocks), np.zeros(count + blocks)
    limits[0], limits[at[fixed]], cost[count] = chain.total, scaled[fixed], -1
    if not dual:
        matrix = sparse.csc_matrix(
            (values, (rows, columns)), shape=(len(limits), len(cost))
        )
        return Conic(cost, matrix, limits, 1, count, blocks), slice(count)
    coned = np.arange(1, len(limits))
    entries = np.append(-values, -np.ones(len(coned)))
    places = np.append(columns, len(cost) + coned - 1), np.append(rows, coned)
    matrix = sparse.csc_matrix(
        (entries, places), shape=(len(cost) + len(coned), len(limits))
    )
    return Conic(
        limits, matrix, np.append(cost, 0 * coned), len(cost), count, blocks
    ), slice(count)


def scs(conic: Conic, tolerance: float, seconds: float) -> tuple[Reals, Reals]:
    found = importlib.import_module("scs").solve(
        {"A": conic.matrix, "b": conic.limits, "c": conic.cost},
        {"z": conic.zeros, "l": conic.positives, "s": [BLOCK] * conic.blocks},
        eps_abs=tolerance,
        eps_rel=tolerance,
        time_limit_secs=seconds,
        verbose=False,
    )
    return found["x"], found["y"]


def clarabel(conic: Conic, tolerance: float, seconds: float) -> tuple[Reals, Reals]:
    module = importlib.import_module("clarabel")
    settings = module.DefaultSettings()
    settings.verbose, settings.time_limit = False, seconds
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = tolerance
    cones = [module.ZeroConeT(conic.zeros), module.NonnegativeConeT(conic.positives)]
    cones += [module.PSDTriangleConeT(BLOCK)] * conic.blocks
    none = sparse.csc_matrix((len(conic.cost),) * 2)
    found = module.DefaultSolver(
        none, conic.cost, conic.matrix, conic.limits, cones, settings
    )
    solution = found.solve()
    return np.array(solution.x), np.array(solution.z)


@dataclass
class Peer:
    name: str
    solve: Callable[[Conic, float, float], tuple[Reals, Reals]]
    forms: tuple[bool, ...] = (False, True)
    loosest: int = 4

    def race(self, chain: Chain, bound: float, limit: float) -> float:
        """The seconds of its fastest solve that is accurate; infinite if none is within the limit.

        Tolerances are tried from the loosest. A longer chain keeps the form that won on this one.
        """
        best, winner = math.inf, (self.forms[:1], self.loosest)
        for dual in self.forms:
            conic, x = decompose(chain, self.name == "SCS", dual)
            for digits in range(self.loosest, 11):
                started, allowed = time.perf_counter(), min(best, limit)
                found = self.solve(conic, 10.0**-digits, allowed)[dual][x]
                seconds = time.perf_counter() - started
                if chain.reaches(found, bound - ACCURACY * abs(bound)):
                    if seconds < best:
                        best, winner = seconds, ((dual,), digits)
                    break
                if seconds >= allowed:
                    break
        if chain.blocks >= 100:
            self.forms, self.loosest = winner
        return best


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--osteon", type=Path, help="default: a release build")
    parser.add_argument("--out", type=Path, default=ROOT / "target" / "bench-matrix")
    parser.add_argument("--blocks", type=int, nargs="+", default=[10, 100, 1000, 10000])
    parser.add_argument(
        "--peer-blocks", type=int, default=1000, help="the most for the peers"
    )
    parser.add_argument(
        "--limit", type=float, default=15, help="seconds for a peer's solve"
    )
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()

    osteon, charts = options.osteon or build(), []
    for local, family in enumerate(
        [f"{SHARED_TERMS} shared variables", "one variable a block"]
    ):
        print(family)
        peers = [Peer("SCS", scs), Peer("Clarabel", clarabel)]
        curves = {name: Curve(name, []) for name in ("barrier", "SCS", "Clarabel")}
        for blocks in options.blocks:
            chain = random_chain(blocks, bool(local), options.seed)
            ours = run(osteon, chain, options.out / f"{local}-{blocks}")
            iterations, loop = len(ours.times), ours.times[-1]
            curves["barrier"].points.append((blocks, loop))
            print(
                f"{blocks:>7} blocks: {iterations} iterations in {loop:.3f} s, "
                f"{1e6 * loop / iterations / blocks:.1f} us per iteration and block; "
                f"{ours.process.seconds:.3f} s with all files",
                flush=True,
            )
            for peer in peers if blocks <= options.peer_blocks else []:
                seconds = peer.race(chain, ours.summary["bound"], options.limit)
                if seconds < math.inf:
                    over = ""
                    curves[peer.name].points.append((blocks, seconds))
                else:
                    over, seconds = "over ", options.limit
                print(
                    f"{peer.name:>24}: {over}{seconds:.2f} s, ratio {over}"
                    f"{seconds / loop:.1f} ({seconds / ours.process.seconds:.1f} with files)",
                    flush=True,
                )
        charts.append(Chart(f"{family}: seconds", "blocks", list(curves.values())))
    (options.out / "matrix.svg").write_text(draw_charts("Chains of blocks", charts))
    print(f"plot: {options.out / 'matrix.svg'}")


if __name__ == "__main__":
    main()
