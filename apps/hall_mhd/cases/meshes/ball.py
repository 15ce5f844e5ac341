#!/usr/bin/env python3
"""Writes the octant x, y, z >= 0 of the block "ball", r <= 1, in the block "vacuum", as curved HEX27 elements.

The side sets xmin, ymin and zmin are the planes of symmetry, and "outside" is the far sphere.
"""
import argparse
import itertools
import math
from functools import partial
from pathlib import Path

from cylinder import Mesh, write
from shell import PatchedMesh, direction
from sphere import cube


def mantle(axis: int, r: float, s: float, t: float) -> list[float]:
    """Runs with r from a face of the cube in the middle to the unit sphere."""
    face = cube(1, s, t)
    return [(1 - r) * x + r * y for x, y in zip(face[3 - axis:] + face[:3 - axis], direction(axis, s, t))]


def layer(inner: float, outer: float, axis: int, r: float, s: float, t: float) -> list[float]:
    return [((1 - r) * inner + r * outer) * x for x in direction(axis, s, t)]


def ball(outer: float, across: int, layers: int) -> Mesh:
    """Each layer of the vacuum is thicker than the one before by the same factor."""
    mesh = PatchedMesh(["ball", "vacuum"], {"xmin": lambda x: x[0], "ymin": lambda x: x[1], "zmin": lambda x: x[2],
                                            "outside": lambda x: math.hypot(*x) / outer - 1})
    mesh.add("ball", cube, (across, across, across))
    for axis in range(3):
        mesh.add("ball", partial(mantle, axis), (across, across, across))
    for number, axis in itertools.product(range(layers), range(3)):
        radii = (outer ** (number / layers), outer ** ((number + 1) / layers))
        mesh.add("vacuum", partial(layer, *radii, axis), (1, across, across))
    return mesh


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    parser.add_argument("--outer", type=float, default=8, help="the radius at which the vacuum ends")
    parser.add_argument("--across", type=int, default=2, help="cells along an edge of the cube in the middle")
    parser.add_argument("--layers", type=int, default=4, help="cells along a radius of the vacuum")
    parser.add_argument("--output", type=Path, default=Path("ball.e"), help="the Exodus file")
    options = parser.parse_args()
    if not 1 < options.outer < math.inf or min(options.across, options.layers) < 1:
        parser.error("--outer must exceed 1, and --across and --layers must be at least 1")
    write(ball(options.outer, options.across, options.layers), options.output)


if __name__ == "__main__":
    main()
