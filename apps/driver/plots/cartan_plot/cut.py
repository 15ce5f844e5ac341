"""The triangles in which a plane meets a mesh."""
import numpy as np

from .fields import Frame
from .runs import AXES, Array, InputError

HEXAHEDRON_FACES = ((0, 1, 5, 4), (1, 2, 6, 5), (2, 3, 7, 6), (3, 0, 4, 7), (0, 3, 2, 1), (4, 5, 6, 7))
# The edges that a plane cuts, three to a triangle, in a tetrahedron whose first 1, 2 or 3 corners lie below it.
CUT_EDGES = {
    1: [(0, 1), (0, 2), (0, 3)],
    2: [(0, 2), (0, 3), (1, 3), (0, 2), (1, 3), (1, 2)],
    3: [(0, 3), (1, 3), (2, 3)],
}


def tetrahedra_of(corners: Array) -> Array:
    """Splits each hexahedron into 24 at its face and cell centres, so that warped neighbours leave no gap."""
    centre = corners.mean(axis=1)
    parts = []
    for face in HEXAHEDRON_FACES:
        middle = corners[:, face].mean(axis=1)
        parts += [np.stack([corners[:, face[i - 1]], corners[:, face[i]], middle, centre], axis=1) for i in range(4)]
    return np.concatenate(parts)


def cut(frame: Frame, axis: int, position: float) -> Array:
    """The corners of the triangles in which the plane meets the mesh: rows of x, y, z and the field."""
    below = (frame.points[:, axis] < position)[frame.hexahedra]
    nodes = frame.hexahedra[below.any(axis=1) & ~below.all(axis=1)]
    tetrahedra = tetrahedra_of(np.concatenate([frame.points[nodes], frame.values[nodes]], axis=2))
    tetrahedra = np.take_along_axis(tetrahedra, tetrahedra[:, :, axis].argsort(axis=1)[:, :, None], axis=1)
    corners_below = (tetrahedra[:, :, axis] < position).sum(axis=1)
    triangles = []
    for count, edges in CUT_EDGES.items():
        low, high = (tetrahedra[corners_below == count][:, ends] for ends in np.transpose(edges))
        share = (position - low[:, :, axis]) / (high[:, :, axis] - low[:, :, axis])
        triangles.append((low + share[:, :, None] * (high - low)).reshape(-1, tetrahedra.shape[2]))
    return np.concatenate(triangles)


def refined(corners: Array, count: int) -> Array:
    """Quarters the triangles until they are small, since matplotlib interpolates colours and not values."""
    while len(corners) < count:
        a, b, c = (corners[i::3] for i in range(3))
        ab, bc, ca = (a + b) / 2, (b + c) / 2, (c + a) / 2
        corners = np.stack([a, ab, ca, ab, b, bc, ca, bc, c, ab, bc, ca], axis=1).reshape(-1, corners.shape[1])
    return corners


def choose_position(lower: Array, upper: Array, axis: int, position: float | None) -> tuple[float, float]:
    """The plane's position, and that position moved just off any faces in the plane and into the mesh."""
    extent = upper - lower
    middle = (lower[axis] + upper[axis]) / 2
    position = middle if position is None else position
    inside = position + (1e-7 if position <= middle else -1e-7) * extent[axis]
    if not lower[axis] < inside < upper[axis]:
        raise InputError(f"{AXES[axis]} = {position:g} is outside the mesh, from {lower[axis]:g} to {upper[axis]:g}")
    return position, inside
