"""Optimises a 3D race's cantilever with VoxelFEM, and prints a line of JSON.

It is run as a module by an interpreter that can import pyVoxelFEM and SciPy.
"""

import argparse
import importlib
import json
import math
import sys
import time
import tomllib
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from scipy import ndimage

vox = importlib.import_module("pyVoxelFEM")

# Osteon's defaults, which the problem file leaves alone.
PENALTY = 3
MATERIAL = {"type": "isotropic_material", "dim": 3, "young": 1, "poisson": 0.3}
MOVE_LIMIT = 0.2
# The relative residual that the other peers solve to.
RESIDUAL = 1e-5
# Faster than its own two, to the same residual.
SWEEPS = 1


def region(kind: str, value: Any, low: Any, high: Any) -> dict[str, Any]:
    """A condition on the nodes from one corner of a box to the other."""
    box = {
        "minCorner": [each - 0.25 for each in low],
        "maxCorner": [each + 0.25 for each in high],
    }
    return {"type": kind, "value": value, "box": box}


def conditions(problem: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """Strips of the wall at x = 0, and a disc of loaded faces at z = 0."""
    length, width, height = problem["grid"]["elements"]
    for support in problem["support"]:
        low, high = support["where"]["y"]
        yield region("dirichlet", [0, 0, 0], [0, low, 0], [0, high, height])
    [load] = problem["load"]
    disc = load["where"]["cylinder"]
    centres = np.moveaxis(np.indices((length, width)), 0, -1) + 0.5
    faces = np.linalg.norm(centres - disc["center"], axis=-1) <= disc["radius"]
    around = np.pad(faces, 1).astype(float)
    shares = around[1:, 1:] + around[1:, :-1] + around[:-1, 1:] + around[:-1, :-1]
    shares /= shares.sum()
    # One region for each node, since a region spreads its force evenly.
    for x, y in np.argwhere(shares).tolist():
        force = [shares[x, y] * part for part in load["force"]]
        yield region("force", force, [x, y, 0], [x, y, 0])


def simulator(problem: dict[str, Any]) -> Any:
    cells = problem["grid"]["elements"]
    grid = vox.TensorProductSimulator([1, 1, 1], [[0, 0, 0], cells], cells)
    with TemporaryDirectory() as folder:
        material, regions = Path(folder, "solid.material"), Path(folder, "race.bc")
        material.write_text(json.dumps(MATERIAL), encoding="utf-8")
        text = json.dumps({"regions": list(conditions(problem))})
        regions.write_text(text, encoding="utf-8")
        grid.readMaterial(str(material))
        grid.applyDisplacementsAndLoadsFromFile(str(regions))
    grid.E_min = problem["design"]["min_stiffness"]
    grid.gamma = PENALTY
    grid.setUniformDensities(problem["design"]["volume_fraction"])
    return grid


def cone_filter(cells: list[int], radius: float) -> Any:
    """Osteon's filter, as VoxelFEM's own cone has a whole number of cells as radius."""
    reach = math.ceil(radius) - 1
    offsets = np.indices([2 * reach + 1] * 3) - reach
    weights = np.maximum(0, radius - np.linalg.norm(offsets, axis=0))
    blur = partial(ndimage.correlate, weights=weights, mode="constant")
    totals = blur(np.ones(cells))

    def forward(design: Any, out: Any) -> None:
        out[:] = (blur(design.reshape(cells)) / totals).ravel()

    def backward(slope: Any, _design: Any, out: Any) -> None:
        out[:] = blur(slope.reshape(cells) / totals).ravel()

    cone = vox.PythonFilter()
    cone.apply_cb, cone.backprop_cb = forward, backward
    return cone


def optimise(
    problem: dict[str, Any], coarsenings: int, iterations: int
) -> dict[str, Any]:
    design = problem["design"]
    volume = design["volume_fraction"]
    grid = simulator(problem)
    multigrid = grid.multigridSolver(coarsenings)
    cone = cone_filter(problem["grid"]["elements"], design["filter_radius"])
    allowed = RESIDUAL * np.linalg.norm(grid.buildLoadVector())
    residuals = [0.0]

    started = time.perf_counter()
    # This already solves for the uniform design.
    objective = vox.MultigridComplianceObjective(multigrid)
    objective.tol = RESIDUAL
    objective.fullMultigrid = True
    objective.mgSmoothingIterations = SWEEPS
    objective.residual_cb = lambda _step, norm: residuals.append(norm)
    budget = vox.TotalVolumeConstraint(volume)
    study = vox.TopologyOptimizationProblem(grid, objective, [budget], [cone])
    study.setVars(np.full(study.numVars(), volume))
    criteria = vox.OCOptimizer(study)
    compliances = []
    for iteration in range(iterations):
        # A step updates and then solves, so the peer is spared the last update.
        if iteration:
            criteria.step(m=MOVE_LIMIT)
        # It goes on after a failed solve, which would spoil its design.
        if residuals[-1] > allowed:
            sys.exit("error: a solve of VoxelFEM did not converge")
        # Its compliance has a factor of one half.
        compliances.append(2 * objective.compliance())
    return {
        "seconds": time.perf_counter() - started,
        "compliances": compliances,
        "volume_fraction": float(grid.getDensities().mean()),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problem", type=Path)
    parser.add_argument("coarsenings", type=int, help="how often the grid is halved")
    parser.add_argument("--iterations", type=int, default=50)
    arguments = parser.parse_args()
    problem = tomllib.loads(arguments.problem.read_text(encoding="utf-8"))
    print(json.dumps(optimise(problem, arguments.coarsenings, arguments.iterations)))


if __name__ == "__main__":
    main()
