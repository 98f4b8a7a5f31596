"""Opens Osteon's result files with the libraries that its users read them with.

Usage: python check_results.py PATH_OF_THE_OSTEON_BINARY
"""

import csv
import json
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
import trimesh
from numpy.testing import assert_allclose, assert_array_equal
from numpy.typing import NDArray
from PIL import Image
from vtkmodules.vtkIOXML import vtkXMLImageDataReader

Array = NDArray[Any]

MODULUS = 200.0
POISSON_RATIO = 0.3
SECOND_CASE = 'wind <é&">'
COLUMNS = ["iteration", "objective", "volume_fraction", "change", "seconds"]


@dataclass(frozen=True)
class Bar:
    """A box on rollers, pulled along x by a stress of 1, and of 2 in a second case."""

    elements: list[int]
    size: list[float]
    origin: list[float]

    @property
    def dimension(self) -> int:
        return len(self.elements)

    @property
    def spacing(self) -> Array:
        return np.asarray(np.divide(self.size, self.elements))

    def problem(self) -> str:
        text = (
            f"[grid]\nelements = {self.elements}\nsize = {self.size}\n"
            f"origin = {self.origin}\n"
        )
        if self.dimension == 2:
            text += "thickness = 1.0\n"
        text += f"[material]\nyoungs_modulus = {MODULUS}\n"
        text += f"poisson_ratio = {POISSON_RATIO}\n[design]\nvolume_fraction = 0.4\n"
        for axis in "xyz"[: self.dimension]:
            text += f'[[support]]\nwhere = {{ {axis} = "min" }}\nfix = "{axis}"\n'
        for case, stress in [("main", 1.0), (SECOND_CASE, 2.0)]:
            force = [stress * float(np.prod(self.size[1:])), 0.0, 0.0][: self.dimension]
            text += f'[[load]]\nwhere = {{ x = "max" }}\nforce = {force}\n'
            text += f"case = '{case}'\n"
        return text


def osteon(binary: Path, folder: Path, bar: Bar, density: Array | None) -> Path:
    """Analyses a density, or optimises if there is none. Returns the result folder."""
    (folder / "bar.toml").write_text(bar.problem(), encoding="utf-8")
    arguments = ["run", "bar.toml", "--iterations", "8"]
    if density is not None:
        np.save(folder / "given.npy", density)
        arguments = ["analyze", "bar.toml", "--density", "given.npy"]
    command = [str(binary), *arguments, "--out", "out", "--quiet"]
    subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)
    return folder / "out"


def read_vti(out: Path) -> Any:
    reader = vtkXMLImageDataReader()
    reader.SetFileName(str(out / "design.vti"))
    reader.Update()
    return reader.GetOutput()


def read_closed_stl(out: Path) -> trimesh.Trimesh:
    mesh = trimesh.load_mesh(out / "design.stl")
    assert isinstance(mesh, trimesh.Trimesh)
    assert mesh.is_watertight and mesh.is_winding_consistent
    assert mesh.volume > 0 and mesh.area_faces.min() > 0
    return mesh


def check_density(out: Path, bar: Bar, expected: Array) -> None:
    """Both files hold the field, and VTK puts each value where its cell is."""
    saved = np.load(out / "density.npy")
    assert saved.dtype == np.float32 and list(saved.shape) == bar.elements
    assert_array_equal(saved, expected.astype(np.float32))
    image = read_vti(out)
    values = np.array(image.GetCellData().GetArray("density"))
    assert len(values) == image.GetNumberOfCells() == saved.size
    for cell, value in enumerate(values):
        low, high = np.reshape(image.GetCell(cell).GetBounds(), (3, 2))[
            : bar.dimension
        ].T
        assert_allclose(high - low, bar.spacing)
        index = (low - bar.origin) / bar.spacing
        assert_allclose(index, np.rint(index), atol=1e-9)
        assert index.min() > -0.5 and saved[tuple(np.rint(index).astype(int))] == value


def check_uniform_tension(out: Path, bar: Bar) -> None:
    """A full bar has the displacement and stress of Hooke's law."""
    image = read_vti(out)
    points = np.array([image.GetPoint(at) for at in range(image.GetNumberOfPoints())])
    strain = np.array([1, -POISSON_RATIO, -POISSON_RATIO]) / MODULUS
    exact = (points - [*bar.origin, 0.0][:3]) * strain
    for name, stress in [("displacement", 1), (f"displacement_{SECOND_CASE}", 2)]:
        found = np.array(image.GetPointData().GetArray(name))
        assert_allclose(found, stress * exact, atol=1e-3 * exact.max())
    assert_allclose(np.array(image.GetCellData().GetArray("von_mises")), 2, rtol=1e-3)
    cases = json.loads((out / "summary.json").read_bytes())["cases"]
    compliance = np.prod(bar.size) / MODULUS
    assert_allclose([cases["main"], cases[SECOND_CASE] / 4], compliance, rtol=1e-4)


def check_records(out: Path, iterations: int) -> None:
    summary = json.loads((out / "summary.json").read_bytes())
    assert summary["format"] == 1 and summary["iterations"] == iterations
    assert summary["seconds"] > 0 and summary["peak_memory_bytes"] > 1e6
    assert_allclose(
        summary["volume_fraction"], np.load(out / "density.npy").mean(), rtol=1e-4
    )
    header, *rows = csv.reader((out / "history.csv").read_text().splitlines())
    assert header[:5] == COLUMNS and all(len(row) == len(header) for row in rows)
    assert [int(row[0]) for row in rows] == list(range(1, iterations + 1))
    assert ElementTree.parse(out / "history.svg").getroot().tag.endswith("svg")
    with Image.open(out / "design.png") as picture:
        assert (np.asarray(picture.convert("L")) < 230).mean() > 0.02


def check_bar(binary: Path, folder: Path, bar: Bar) -> None:
    solid = bar.dimension == 3
    out = osteon(binary, folder, bar, np.ones(bar.elements, dtype=bool))
    check_uniform_tension(out, bar)
    check_records(out, iterations=0)
    assert (out / "design.stl").exists() == solid
    if solid:
        assert_allclose(read_closed_stl(out).volume, np.prod(bar.size), rtol=1e-5)
        block = np.full(bar.elements, 0.25)
        block[2:6, :3, 1:] = 0.75
        corners = (
            np.array([[2, 0, 1], [6, 3, bar.elements[2]]]) * bar.spacing + bar.origin
        )
        osteon(binary, folder, bar, block)
        export = ["export", out, "--to", out / "design.stl", "--threshold", "0.5"]
        subprocess.run([binary, *map(str, export)], check=True, capture_output=True)
        assert_allclose(read_closed_stl(out).bounds, corners, atol=1e-5)

    random = np.random.default_rng(1).uniform(0.2, 1.0, bar.elements)
    for given in [random.astype("<f4"), np.asfortranarray(random.astype(">f8"))]:
        check_density(osteon(binary, folder, bar, given), bar, random)
        if solid:
            read_closed_stl(out)

    osteon(binary, folder, bar, None)
    check_density(out, bar, np.load(out / "density.npy"))
    iterations = json.loads((out / "summary.json").read_bytes())["iterations"]
    assert 0 < iterations <= 8
    check_records(out, iterations)
    if solid:
        read_closed_stl(out)


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    binary = Path(sys.argv[1]).resolve()
    # One folder for both, so that the plate's result has to replace the solid's.
    with tempfile.TemporaryDirectory() as folder:
        check_bar(
            binary, Path(folder), Bar([7, 5, 3], [3.5, 2.0, 0.9], [1.0, -2.0, 3.0])
        )
        check_bar(binary, Path(folder), Bar([9, 4], [3.0, 2.0], [-1.0, 0.5]))
    print("numpy, VTK, trimesh and Pillow read the results as expected")


if __name__ == "__main__":
    main()
