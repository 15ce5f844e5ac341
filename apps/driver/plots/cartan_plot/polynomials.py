"""Polynomials on [0, 1], given by their values at the Gauss-Lobatto points, as fields.e gives them in each cell."""
import numpy as np
from numpy.polynomial import legendre

from .runs import Array


def lobatto_points(count: int) -> Array:
    inner = np.sort(legendre.Legendre.basis(count - 1).deriv().roots().real)  # NumPy 2.5 gives complex numbers.
    return (np.concatenate([[-1], inner, [1]]) + 1) / 2


def gauss_rule(count: int) -> tuple[Array, Array]:
    points, weights = legendre.leggauss(count)
    return (points + 1) / 2, weights / 2


def lagrange(count: int, points: Array, derivative: int = 0) -> Array:
    """Takes `count` values to those at `points`, to the slopes there (1), or to the integrals from 0 (-1)."""
    series = np.linalg.inv(legendre.legvander(2 * lobatto_points(count) - 1, count - 1))
    series = legendre.legint(series, lbnd=-1, scl=0.5) if derivative < 0 else legendre.legder(series, derivative, 2)
    return legendre.legval(2 * points - 1, series).T


def along(axis: int, matrix: Array, values: Array) -> Array:
    """Applies a matrix along one axis of an array."""
    return np.moveaxis(np.tensordot(matrix, values, (1, axis)), 0, axis)
