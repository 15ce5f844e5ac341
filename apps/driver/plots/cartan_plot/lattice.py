"""A mesh whose cells form a grid along the axes. There an integral over the mesh is one along each axis in turn."""
import numpy as np

from .fields import Fields
from .polynomials import along, gauss_rule, lagrange, lobatto_points
from .runs import Array


def grid_of(fields: Fields) -> tuple[list[Array], Array] | None:
    """If the cells form a grid along the axes: its lines within [0, 1], and the cell at each place."""
    points = (fields.points - fields.lower) / (fields.upper - fields.lower)
    lines, places = [], []
    for axis in range(3):
        x = np.moveaxis(points[..., axis], axis + 1, 1).reshape(len(points), points.shape[axis + 1], -1)
        first, last = x[:, :1, :1], x[:, -1:, :1]
        straight = along(1, lagrange(2, lobatto_points(x.shape[1])), np.concatenate([first, last], axis=1))
        if abs(x - straight).max() > 1e-10 or (last <= first).any():
            return None
        starts = np.sort(first.ravel())
        lines.append(np.append(starts[np.diff(starts, prepend=-1) > 1e-10], 1))
        places.append(np.searchsorted(lines[-1], first.ravel() + 1e-10) - 1)
    cells = np.full([len(line) - 1 for line in lines], -1)
    cells[tuple(places)] = np.arange(len(points))
    return (lines, cells) if cells.min() >= 0 else None


def joined(cells: Array, values: Array) -> Array:
    """One component of an array of Fields, with one index for all the nodes along each axis."""
    return values[cells].transpose(0, 3, 1, 4, 2, 5).reshape(np.multiply(cells.shape, values.shape[1:]))


# Each of these matrices takes the values at the `count` nodes of each cell between the lines of one axis.

def to_modes(line: Array, count: int, indices: Array) -> Array:
    """To the Fourier coefficients."""
    widths = np.diff(line)[:, None]
    points, weights = gauss_rule(count + 6 + int(2.5 * indices.max() * widths.max()))
    phases = np.exp(-2j * np.pi * indices[:, None, None] * (line[:-1, None] + widths * points))
    return ((phases * widths * weights) @ lagrange(count, points)).reshape(len(indices), -1)


def to_roots(line: Array, count: int) -> Array:
    """To numbers whose squares sum to the mean square."""
    points, weights = gauss_rule(count)
    return np.kron(np.diag(np.sqrt(np.diff(line))), np.sqrt(weights)[:, None] * lagrange(count, points))


def to_points(line: Array, count: int, points: Array) -> Array:
    """To the values at these points. Between two cells that is the mean of the two."""
    matrix = np.zeros((len(points), len(line) - 1, count))
    for shift in (-1e-10, 1e-10):
        cells = np.clip(np.searchsorted(line, points + shift) - 1, 0, len(line) - 2)
        matrix[np.arange(len(points)), cells] += lagrange(count, (points - line[cells]) / np.diff(line)[cells]) / 2
    return matrix.reshape(len(points), -1)
