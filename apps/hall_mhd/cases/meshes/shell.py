#!/usr/bin/env python3
"""Writes a spherical shell as a cubed sphere of curved HEX27 elements, with the side sets "inner" and "outer".

The default radii are those of the dynamo benchmark of Christensen et al. (2001).
"""
import argparse
import itertools
import math
from functools import partial
from pathlib import Path
from typing import Callable, Sequence

from cylinder import HEX27, Mesh, write
from sphere import CORNERS_OF_SIDES, Patch

Distance = Callable[[Sequence[float]], float]


class PatchedMesh(Mesh):
    """Each side set is given by the distance from it."""

    def __init__(self, blocks: list[str], side_sets: dict[str, Distance]) -> None:
        super().__init__(blocks, list(side_sets))
        self.distances = side_sets

    def add(self, block: str, patch: Patch, cells: Sequence[int],
            keep: Callable[[Sequence[float]], bool] = lambda centre: True) -> None:
        """Divides the unit cube into cells, and adds their images. Blocks must be filled in their order."""
        for cell in itertools.product(*map(range, cells)):
            points = [patch(*((i + int(digit) / 2) / n for i, digit, n in zip(cell, place, cells))) for place in HEX27]
            if not keep(points[HEX27.index("111")]):
                continue
            self.blocks[block].append([self.node(*point) for point in points])
            for (side, corners), (name, distance) in itertools.product(CORNERS_OF_SIDES.items(),
                                                                       self.distances.items()):
                if all(abs(distance(points[corner])) < 1e-9 for corner in corners):
                    self.sides[name].append((self.size(), side))


def direction(axis: int, s: float, t: float) -> list[float]:
    """The unit vector over the face of the cube to which the axis points. Angles are even in s and t, from -1 to 1."""
    ray = [1, math.tan(math.pi / 4 * s), math.tan(math.pi / 4 * t)]
    unit = [x / math.hypot(*ray) for x in ray]
    return unit[3 - axis:] + unit[:3 - axis]


def layer(radii: Sequence[float], axis: int, sign: int, r: float, s: float, t: float) -> list[float]:
    """Runs outwards with r. The opposite face swaps s and t, to stay right-handed."""
    s, t = (s, t) if sign > 0 else (t, s)
    return [sign * ((1 - r) * radii[0] + r * radii[1]) * x for x in direction(axis, 2 * s - 1, 2 * t - 1)]


def graded_radii(inner: float, outer: float, layers: int, grading: float) -> list[float]:
    """A blend of even layers, for a grading of 0, and of Chebyshev's, for 1, which are thin at both walls."""
    shares = (i / layers for i in range(layers + 1))
    return [inner + (outer - inner) * ((1 - grading) * s + grading * math.sin(math.pi / 2 * s) ** 2) for s in shares]


def shell(radii: Sequence[float], across: int, half: bool) -> Mesh:
    sides: dict[str, Distance] = {"inner": lambda x: math.hypot(*x) / radii[0] - 1,
                                  "outer": lambda x: math.hypot(*x) / radii[-1] - 1}
    if half:
        sides["equator"] = lambda x: x[2] / radii[-1]
    mesh = PatchedMesh(["fluid"], sides)
    for axis, sign, pair in itertools.product(range(3), (1, -1), zip(radii, radii[1:])):
        mesh.add("fluid", partial(layer, pair, axis, sign), (1, across, across), lambda x: x[2] > 0 or not half)
    return mesh


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    parser.add_argument("--inner", type=float, default=7 / 13, help="the inner radius")
    parser.add_argument("--outer", type=float, default=20 / 13, help="the outer radius")
    parser.add_argument("--across", type=int, default=4, help="cells along a quarter of the equator")
    parser.add_argument("--layers", type=int, default=4, help="cells along a radius")
    parser.add_argument("--grading", type=float, default=1, help="0 for even layers, up to 1 for thin ones at walls")
    parser.add_argument("--half", action="store_true", help='only z >= 0, with the side set "equator"')
    parser.add_argument("--output", type=Path, default=Path("shell.e"), help="the Exodus file")
    options = parser.parse_args()
    if not 0 < options.inner < options.outer < math.inf:
        parser.error("the radii need 0 < inner < outer")
    if min(options.across, options.layers) < 1 or not 0 <= options.grading <= 1:
        parser.error("--across and --layers must be at least 1, and --grading from 0 to 1")
    if options.half and options.across % 2 == 1:
        parser.error("--half needs an even --across, so that the equator runs between cells")
    radii = graded_radii(options.inner, options.outer, options.layers, options.grading)
    write(shell(radii, options.across, options.half), options.output)


if __name__ == "__main__":
    main()
