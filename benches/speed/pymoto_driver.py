"""Optimises a race's problem with pyMOTO, and prints a line of JSON for each solver.

It is run as a module by the interpreter of an environment that has pyMOTO 2.0.1.
Without a solver, it prints the names of those that are installed.
"""

import argparse
import importlib
import json
import time
import tomllib
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from .pymoto_stress import Cantilever

pym = importlib.import_module("pymoto")
# Every call of a module walks the stack for its error messages, which only costs time.
pym.core_objects.get_init_str = str

# Osteon's defaults, which the problem file leaves alone.
PENALTY = 3
POISSON_RATIO = 0.3
MOVE_LIMIT = 0.2
# The relative residual that both other peers solve to.
RESIDUAL = 1e-5

Maker = Callable[[], Any]


def direct_solvers() -> dict[str, Maker]:
    """Those installed, with the likely fastest first."""
    solvers = pym.solvers
    found: dict[str, Maker] = {}
    if solvers.SolverSparseCholeskyScikit.defined:
        found["cholmod"] = solvers.SolverSparseCholeskyScikit
    if solvers.SolverSparsePardiso.defined:
        found["pardiso"] = partial(
            solvers.SolverSparsePardiso, symmetric=True, positive_definite=True
        )
    if solvers.SolverSparseCholeskyCVXOPT.defined:
        found["cvxopt"] = solvers.SolverSparseCholeskyCVXOPT
    return found or {"lu": solvers.SolverSparseLU}


class Afresh:
    """Analyses each matrix anew, since SciPy drops zeros from the coarse levels."""

    def __init__(self, make: Maker) -> None:
        self.make = make

    def update(self, matrix: Any) -> None:
        solver = self.make()
        solver.update(matrix.tocsc())
        self.solve = solver.solve


def multigrid(domain: Any, levels: int, sweeps: int, coarsest: Maker) -> Any:
    def level(domain: Any) -> Any:
        smoother = pym.solvers.DampedJacobi(w=0.6)
        return pym.solvers.GeometricMultigrid(
            domain, smoother=smoother, smooth_steps=sweeps
        )

    finest = last = level(domain)
    for _ in range(levels - 2):
        last.inner_level = level(last.sub_domain)
        last = last.inner_level
    last.inner_level = Afresh(coarsest)
    return pym.solvers.CG(preconditioner=finest, tol=RESIDUAL)


def all_solvers(domain: Any) -> dict[str, Maker]:
    found = direct_solvers()
    coarsest = next(iter(found.values()))
    for levels, sweeps in [(2, 1), (3, 1), (3, 2), (4, 2)]:
        halvings = 2 ** (levels - 1)
        if domain.nelx % halvings == 0 and domain.nely % halvings == 0:
            name = f"multigrid-{levels}-levels-{sweeps}-sweeps"
            found[name] = partial(multigrid, domain, levels, sweeps, coarsest)
    return found


class Beam:
    """The stiffest half of an MBB beam."""

    def __init__(self, domain: Any, design: dict[str, Any], matrix_type: Any) -> None:
        self.volume = design["volume_fraction"]
        nodes = domain.get_nodenumber
        mirror = 2 * nodes(0, np.arange(domain.nely + 1))
        roller = 2 * nodes(domain.nelx, 0) + 1
        self.force = np.zeros(2 * domain.nnodes)
        self.force[2 * nodes(0, domain.nely) + 1] = -1

        self.x = pym.Signal("x", np.full(domain.nel, self.volume))
        floor = design["min_stiffness"]
        with pym.Network() as self.network:
            smooth = pym.DensityFilter(domain, radius=design["filter_radius"])
            self.density = smooth(self.x)
            modulus = pym.MathExpression(f"{floor} + {1 - floor} * inp0^{PENALTY}")
            self.matrix = pym.AssembleStiffness(
                domain,
                bc=np.append(mirror, roller),
                poisson_ratio=POISSON_RATIO,
                plane="stress",
                matrix_type=matrix_type,
            )(modulus(self.density))

    def optimise(self, solver: Any, iterations: int) -> dict[str, Any]:
        """Calls the solver itself: LinSolve's search for the adjoint only costs time."""
        response = pym.Signal("compliance", 0.0)
        criteria = pym.OC(
            self.x, response, self.network, move=MOVE_LIMIT, l2init=100, verbosity=0
        )
        x, u, seconds, compliances = self.x.state, None, [], []
        for _ in range(iterations):
            started = time.perf_counter()
            self.x.state = x
            self.network.response()
            solver.update(self.matrix.state)
            u = solver.solve(self.force, x0=u)
            compliance = float(self.force @ u)

            self.network.reset()
            self.matrix.sensitivity = pym.DyadicMatrix(-u, u)
            self.network.sensitivity()
            # Scaled so that the multiplier is near 1, as its tolerance is absolute.
            slope = self.x.sensitivity * (x.size / compliance)
            # pyMOTO's budget is on the variables, and Osteon's on the filtered density.
            volume = float(self.density.state.mean())
            criteria.maxvol = self.volume + x.mean() - volume
            x, _, _ = criteria.step(x, compliance, slope)
            seconds.append(time.perf_counter() - started)
            compliances.append(compliance)
        self.x.state = x
        return {
            "seconds": seconds,
            "compliances": compliances,
            "volume_fraction": volume,
        }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problem", type=Path)
    parser.add_argument("solvers", nargs="*")
    parser.add_argument("--iterations", type=int, default=50)
    parser.add_argument("--start", type=Path, help="begin with this .npy design")
    parser.add_argument("--save", type=Path, help="write the design to this .npy file")
    parser.add_argument("--density", type=Path, help="write the field, for Osteon")
    parser.add_argument("--as-published", action="store_true", help="see Cantilever")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", sparse.SparseEfficiencyWarning)

    problem = tomllib.loads(arguments.problem.read_text(encoding="utf-8"))
    elements = problem["grid"]["elements"]
    width, height = np.divide(problem["grid"].get("size", elements), elements)
    domain = pym.VoxelDomain(*elements, unitx=width, unity=height)
    makers = all_solvers(domain)
    if not arguments.solvers:
        print(json.dumps(list(makers)))
    for name in arguments.solvers:
        if name not in makers:
            parser.error(f"there is no solver {name}; use one of {', '.join(makers)}")
        layout = sparse.csc_matrix if name in ("cholmod", "lu") else sparse.csr_matrix
        study: Beam | Cantilever
        if "limit" in problem:
            study = Cantilever(domain, problem, layout, arguments.as_published)
        else:
            study = Beam(domain, problem["design"], layout)
        if arguments.start:
            study.x.state = np.load(arguments.start)
        figures = study.optimise(makers[name](), arguments.iterations)
        print(json.dumps({"solver": name, **figures}), flush=True)
        if arguments.save:
            np.save(arguments.save, study.x.state)
        if arguments.density:
            cells = domain.get_elemnumber(*np.indices(elements))
            # The filter's rounding can leave the range that Osteon accepts.
            np.save(arguments.density, study.density.state[cells].clip(0, 1))


if __name__ == "__main__":
    main()
