#!/usr/bin/env python3
"""Writes the meshes of the worked bracket beside this file, in millimetres.

Each is a set of closed shells that overlap, as the bodies of a CAD assembly do.
"""

import math
import struct
from pathlib import Path

Flat = tuple[float, float]
Point = tuple[float, float, float]
Triangle = tuple[Point, Point, Point]


def prism(outline: list[Flat], axis: int, low: float, high: float) -> list[Triangle]:
    """Draws a convex outline, in the two other axes, out along an axis."""

    def ring(height: float) -> list[Point]:
        return [
            [(height, u, v), (u, height, v), (u, v, height)][axis] for u, v in outline
        ]

    bottom, top = ring(low), ring(high)
    triangles: list[Triangle] = []
    for k in range(len(outline)):
        triangles += [(bottom[k - 1], bottom[k], top[k])]
        triangles += [(bottom[k - 1], top[k], top[k - 1])]
    for k in range(2, len(outline)):
        triangles += [(top[0], top[k - 1], top[k])]
        triangles += [(bottom[0], bottom[k], bottom[k - 1])]
    return [(a, c, b) for a, b, c in triangles] if axis == 1 else triangles


def arc(centre: Flat, radius: float, degrees: range) -> list[Flat]:
    angles = map(math.radians, degrees)
    return [
        (centre[0] + radius * math.cos(angle), centre[1] + radius * math.sin(angle))
        for angle in angles
    ]


def bolts(radius: float, low: float, high: float) -> list[Triangle]:
    centres = [(y, z) for y in (-20.0, 20.0) for z in (10.0, 50.0)]
    circles = [arc(centre, radius, range(0, 360, 15)) for centre in centres]
    return [triangle for circle in circles for triangle in prism(circle, 0, low, high)]


def write(name: str, triangles: list[Triangle]) -> None:
    records = [struct.pack("<12x9f2x", *a, *b, *c) for a, b, c in triangles]
    header = struct.pack("<80sI", b"bracket example", len(records))
    (Path(__file__).parent / name).write_bytes(header + b"".join(records))


def main() -> None:
    flange = prism([(-30, 0), (30, 0), (30, 60), (-30, 60)], 0, 0, 12)
    nose = arc((86, 46), 14, range(-70, 91, 10))
    arm = prism([(0, 0), (12, 0), *nose, (0, 60)], 1, -14, 14)
    write("space.stl", flange + arm)
    write("bolts.stl", bolts(3.3, -5, 20))
    write("washers.stl", bolts(6.5, 0, 4))
    write("pin.stl", prism(arc((86, 46), 6, range(0, 360, 10)), 1, -20, 20))


if __name__ == "__main__":
    main()
