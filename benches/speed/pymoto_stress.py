"""The formulation and settings of pyMOTO's stress example, on pyMOTO's modules.

The volume is minimised by MMA. One P-mean of the cells' relaxed stress constraints
(Verbart, Langelaar and van Keulen, 2017) stands for all of them.
"""

import importlib
import time
from typing import Any

import numpy as np

pym = importlib.import_module("pymoto")

FILTER_RADIUS = 2
MODULUS = "1e-9 + (1 - 1e-9) * inp0^3"
EXPONENT = 10
POISSON_RATIO = 0.3


def mend_shear(stress: Any, domain: Any) -> None:
    """pyMOTO 2.0.1 doubles the shear stress. A simple shear gives the true scale."""
    shear = np.zeros(8)
    shear[0::2] = np.array(domain.node_numbering)[:, 1] * domain.unity / 2
    shear_modulus = 0.5 / (1 + POISSON_RATIO)
    stress.element_matrix[2] *= shear_modulus / (stress.element_matrix[2] @ shear)


def von_mises(components: Any) -> Any:
    weights = np.array([[2, -1, 0], [-1, 2, 0], [0, 0, 6]]) / 2
    squares = pym.EinSum("ae,ab,be->e")(components, weights, components)
    return pym.MathExpression("sqrt(inp0)")(squares)


def outside(domain: Any, sphere: dict[str, Any]) -> Any:
    """1 for each cell whose centre is outside, and 0 for the others."""
    centres = domain.get_node_position().T[domain.conn].mean(axis=1)
    return 1.0 * (np.linalg.norm(centres - sphere["center"], axis=1) > sphere["radius"])


class Cantilever:
    """As published, it is in plane strain, keeps pyMOTO's shear and limits every cell.

    Otherwise it limits what Osteon will measure in its part.
    """

    def __init__(
        self, domain: Any, problem: dict[str, Any], matrix_type: Any, as_published: bool
    ) -> None:
        self.domain, self.matrix_type = domain, matrix_type
        plane = "strain" if as_published else "stress"
        self.material = {"poisson_ratio": POISSON_RATIO, "plane": plane}
        self.stress = pym.Stress(domain, **self.material)
        self.limited = np.ones(domain.nel)
        if not as_published:
            mend_shear(self.stress, domain)
            self.limited = outside(domain, problem["limit"][0]["except"]["sphere"])
        self.bounds = {limit["response"]: limit["max"] for limit in problem["limit"]}
        tip = domain.get_nodenumber(domain.nelx, domain.nely // 2)
        self.force = np.zeros(2 * domain.nnodes)
        self.force[2 * tip : 2 * tip + 2] = problem["load"][0]["force"]
        self.x = pym.Signal("x", np.ones(domain.nel))

    def responses(self, solver: Any) -> list[Any]:
        """The objective and both constraints, scaled as in the example."""
        domain = self.domain
        wall = domain.get_nodenumber(0, np.arange(domain.nely + 1))
        self.density = pym.DensityFilter(domain, radius=FILTER_RADIUS)(self.x)
        matrix = pym.AssembleStiffness(
            domain,
            bc=np.append(2 * wall, 2 * wall + 1),
            matrix_type=self.matrix_type,
            **self.material,
        )(pym.MathExpression(MODULUS)(self.density))
        u = pym.LinSolve(symmetric=True, solver=solver)(matrix, self.force)

        relaxed = pym.MathExpression(f"1 + inp0 * (inp1 / {self.bounds['stress']} - 1)")
        weight = pym.EinSum("e,e->e")(self.limited, self.density)
        norm = pym.PNorm(p=EXPONENT)(relaxed(weight, von_mises(self.stress(u))))
        compliance = pym.EinSum("i,i->")(self.force, u)
        return [
            pym.Scaling(scaling=100)(pym.EinSum("e->")(self.density)),
            pym.Scaling(scaling=1, maxval=domain.nel ** (1 / EXPONENT))(norm),
            pym.Scaling(scaling=10, maxval=self.bounds["compliance"])(compliance),
        ]

    def optimise(self, solver: Any, iterations: int) -> dict[str, Any]:
        """Until pyMOTO's own rule stops it, or for at most `iterations`."""
        with pym.Network() as network:
            responses = self.responses(solver)
        mma = pym.MMA(self.x, responses, network, verbosity=0)
        step, seconds = mma.step, []

        def timed_step(x: Any) -> Any:
            started = time.perf_counter()
            result = step(x)
            seconds.append(time.perf_counter() - started)
            return result

        mma.step = timed_step
        mma.optimize(maxiter=iterations)
        return {
            "seconds": seconds,
            "constraints": [float(each.state) for each in responses[1:]],
            "volume_fraction": float(self.density.state.mean()),
        }
