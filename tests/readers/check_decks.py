"""Runs exported decks in CalculiX, against closed forms and the summary's `part`.

Usage: PYTHONPATH=benches python check_decks.py PATH_OF_THE_OSTEON_BINARY
"""

import json
import math
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from numpy.testing import assert_allclose
from speed.calculix import Deck, Solved, ratios, solve

MODULUS = 200.0
POISSON_RATIO = 0.3
ORIGIN = [1.0, -2.0, 3.0]
HOSTILE_NAME = "*STEP, é" * 30

# Held in two bores and pulled at a third, on cells that none of them follows.
LUG = """format = 2
[grid]
elements = [30, 16, 4]
[material]
youngs_modulus = 7e4
density = 2.7e-9
[design]
volume_fraction = 0.65
[[region]]
where = { x = [0, 9] }
state = "solid"
[[region]]
where = { cylinder = { axis = "z", center = [24.3, 7.6], radius = 4.6 } }
state = "solid"
[[load]]
where = { cylinder = { axis = "z", center = [24.3, 7.6], radius = 2.4 } }
force = [30, -100, 0]
[[load]]
where = { x = 4, y = 8, z = "max" }
force = [0, 0, -50]
case = "point"
[[region]]
where = { cylinder = { axis = "z", center = [24.3, 7.6], radius = 2.4 } }
state = "void"
""" + "".join(
    f'[[{table}]]\nwhere = {{ cylinder = {{ axis = "z", center = [4.4, {y}], '
    f"radius = 1.9 }} }}\n{keys}"
    for y in [3.7, 12.4]
    for table, keys in [("region", 'state = "void"\n'), ("support", "")]
)


def bore(x: float, radius: float = 2.6) -> str:
    return f'where = {{ cylinder = {{ axis = "z", center = [{x}, 6.2], radius = {radius} }} }}\n'


def link(dimension: int, is_free: bool) -> str:
    """A full link with two bores, a mass, and a case for each kind of load."""

    def vector(*parts: float) -> list[float]:
        return list(parts[:dimension])

    text = f"[grid]\nelements = {[60, 24, 6][:dimension]}\nsize = {vector(30, 12, 3)}\n"
    text += "[material]\nyoungs_modulus = 7e4\ndensity = 2.7e-9\n"
    text += "[design]\nvolume_fraction = 1\nmin_density = 0.999\nfilter_radius = 0.9\n"
    text += "[solver]\nmax_iterations = 1\n"
    text += "".join(f'[[region]]\n{bore(x)}state = "void"\n' for x in [5.3, 18.4])
    text += '[[mass]]\nwhere = { x = "max" }\nmass = 2e-6\n'
    loads = {
        "bearing": f"{bore(18.4)}bearing = {vector(40, -100, 0)}",
        "lever": f'where = {{ x = "max" }}\nforce = {vector(0, 20, 1)}\n'
        f"at = {vector(40, 0, 1)}\nmoment = {[90, 0, -900] if dimension == 3 else -900}",
        "spin": 'spin = { axis = "z", center = [2, 5], rpm = 6000 }',
    }
    if is_free:
        text += "[objective]\ninertia_relief = true\n"
    else:
        loads["weight"] = f"gravity = {vector(0, -9810, 0)}"
        # A slide on a ball that dents the upper edge, and a bed of springs under the lower one.
        dent = (
            f"where = {{ sphere = {{ center = {vector(27, 17, 1.5)}, radius = 7 }} }}\n"
        )
        text += f'[[region]]\n{dent}state = "void"\n'
        text += f'[[support]]\n{bore(5.3)}kind = "pin"\n'
        text += f'[[support]]\n{dent}kind = "slide"\n'
        text += '[[spring]]\nwhere = { x = [10, 16], y = "min" }\n'
        text += f"stiffness = {vector(0, 4e4, 2e4)}\n"
    return text + "".join(
        f'[[load]]\n{keys}\ncase = "{name}"\n' for name, keys in loads.items()
    )


def run(binary: Path, folder: Path, problem: str) -> tuple[Deck, Solved, Any]:
    (folder / "part.toml").write_text(problem, encoding="utf-8")
    for command in ["run part.toml --device cpu -o out", "export out --to part.inp"]:
        arguments = [str(binary), *command.split(), "--quiet"]
        subprocess.run(arguments, cwd=folder, check=True, stdout=subprocess.DEVNULL)
    deck = Deck(folder / "part.inp")
    for line in deck.text.splitlines():
        entries = [] if line.startswith("*") else line.split(",")
        assert len(line.encode()) <= 132 and len(entries) <= 16, line
        assert all(len(entry) <= 20 for entry in entries), line
    return deck, solve(deck), json.loads((folder / "out/summary.json").read_bytes())


def full_bar(size: list[float], dimension: int, density: float) -> str:
    """On rollers at its three lowest faces. A plate is as thick as the last size."""
    text = f"[grid]\nelements = {[12, 5, 4][:dimension]}\n"
    text += f"size = {size[:dimension]}\norigin = {ORIGIN[:dimension]}\n"
    text += f"thickness = {size[2]}\n" if dimension == 2 else ""
    text += f"[material]\nyoungs_modulus = {MODULUS}\ndensity = {density}\n"
    text += f"poisson_ratio = {POISSON_RATIO}\n[design]\nvolume_fraction = 1\n"
    for axis in "xyz"[:dimension]:
        text += f'[[support]]\nwhere = {{ {axis} = "min" }}\nfix = "{axis}"\n'
    return text


def check_steps(binary: Path, folder: Path, size: list[float], dimension: int) -> None:
    """A force, a weight and a pressure in turn: each step has its own load alone."""
    length, area, density, gravity = size[0], size[1] * size[2], 1e-5, 3e4
    problem = full_bar(size, dimension, density)
    problem += (
        f'[[load]]\nwhere = {{ x = "max" }}\nforce = {[area, 0, 0][:dimension]}\n'
    )
    problem += f"[[load]]\ngravity = {[gravity, 0, 0][:dimension]}\ncase = 'weight'\n"
    problem += (
        f'[[load]]\nwhere = {{ y = "max" }}\npressure = 2\ncase = "{HOSTILE_NAME}"\n'
    )
    deck, solved, _ = run(binary, folder, problem)
    assert len(solved.displacements) == 3 and solved.frequencies_hz
    assert_allclose(deck.volume(), length * area, rtol=1e-9)
    for step, axis, stress in [(0, 0, 1), (2, 1, -2)]:
        strain = np.where(np.arange(3) == axis, 1, -POISSON_RATIO) * stress / MODULUS
        exact = ((deck.nodes - ORIGIN) * strain)[:, :dimension]
        found = solved.displacements[step][:, :dimension]
        assert_allclose(found, exact, atol=0.01 * np.abs(exact).max())
        energy = stress**2 * length * area / MODULUS
        assert_allclose(solved.compliances[step], energy, rtol=2e-3)
    hanging = (density * gravity) ** 2 * area * length**3 / (3 * MODULUS)
    assert_allclose(solved.compliances[1], hanging, rtol=5e-3)


def check_carried_mass(
    binary: Path, folder: Path, dimension: int, density: float
) -> None:
    """A rod swings as if a third of its own mass were at its end (Rayleigh)."""
    size, mass = [12.0, 1.0, 0.8], 3000.0
    problem = full_bar(size, dimension, density)
    # Rollers on the other sides too keep it straight, and make it stiffer.
    for axis in "yz"[: dimension - 1]:
        problem += f'[[support]]\nwhere = {{ {axis} = "max" }}\nfix = "{axis}"\n'
    problem += f'[[mass]]\nwhere = {{ x = "max" }}\nmass = {mass}\n'
    deck, solved, _ = run(binary, folder, problem + '[objective]\nkind = "frequency"\n')
    nu = POISSON_RATIO
    stiffer = 1 / (1 - nu**2) if dimension == 2 else (1 - nu) / (1 + nu) / (1 - 2 * nu)
    spring = stiffer * MODULUS * size[1] * size[2] / size[0]
    circular = math.sqrt(spring / (mass + density * math.prod(size) / 3))
    assert circular < 1 < deck.pace
    assert_allclose(solved.frequencies_hz[0], circular / math.tau, rtol=0.01)


def check_lug(binary: Path, folder: Path) -> None:
    deck, solved, summary = run(binary, folder, LUG)
    assert re.findall(r"NSET=(SUPPORT\d+)", deck.text) == ["SUPPORT0", "SUPPORT1"]
    assert_allclose(deck.volume(), summary["part"]["volume"], rtol=0.01)
    found = ratios(solved, summary["part"])
    assert len(found) == 4 and all(abs(it - 1) < 0.05 for it in found.values()), found


def check_link(binary: Path, folder: Path, dimension: int, is_free: bool) -> None:
    """The strain energy leaves out the springs, so the work of the forces stands in for it."""
    deck, solved, summary = run(binary, folder, link(dimension, is_free))
    for step, (name, case) in enumerate(summary["part"]["cases"].items()):
        found = {"max_displacement": solved.largest_displacement(step)}
        if is_free or name in ["bearing", "lever"]:
            work = deck.forces[step] * solved.displacements[step]
            found["compliance"] = float(work.sum())
        for figure, value in found.items():
            assert_allclose(value, case[figure], rtol=0.05, err_msg=f"{figure} {name}")


def check_turning(binary: Path, folder: Path, dimension: int) -> None:
    """On a spring so soft that any friction in the pin would show."""
    text = link(dimension, True).split("[[mass]]")[0]
    text += f'[[support]]\n{bore(5.3)}kind = "pin"\n'
    text += (
        f'[[spring]]\nwhere = {{ x = "max" }}\nstiffness = {[0, 1, 1][:dimension]}\n'
    )
    text += f'[[load]]\nwhere = {{ x = "max" }}\nforce = {[0, 1, 0][:dimension]}\n'
    deck, solved, _ = run(binary, folder, text)
    assert_allclose((deck.forces[0] * solved.displacements[0]).sum(), 1, rtol=2e-3)


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    binary = Path(sys.argv[1]).resolve()
    # One folder for all, so that each deck has to replace the last.
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        check_steps(binary, folder, [9.0, 1.5, 0.9], 3)
        for thickness in [0.002, 20.0]:
            check_steps(binary, folder, [9.0, 1.5, thickness], 2)
        for dimension, density in [(3, 100.0), (2, 100.0), (3, 0.0)]:
            check_carried_mass(binary, folder, dimension, density)
        check_lug(binary, folder)
        for dimension in [2, 3]:
            check_turning(binary, folder, dimension)
            for is_free in [False, True]:
                check_link(binary, folder, dimension, is_free)
    print("CalculiX runs the decks, and agrees")


if __name__ == "__main__":
    main()
