"""The energy spectra of a periodic box, from the Fourier integrals of the polynomials in its cells."""
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from .fields import Fields
from .lattice import grid_of, joined, to_modes, to_roots
from .polynomials import along, gauss_rule, lagrange, lobatto_points
from .runs import AXES, Array, InputError, Run, Table
from .text import run_legend

MOST_MODES = 2e7
MOST_PRODUCTS = 3e9  # Of points and modes, in cells that are not aligned with the axes.

# Takes a field at the nodes to the Fourier coefficients and the mean square of each component.
Transform = Callable[[Array], Iterator[tuple[Array, float]]]


class Energy(NamedTuple):
    """factor <field, field> / 2."""

    column: str
    field: str
    factor: float

    @property
    def title(self) -> str:
        return self.column[0].upper() + self.column[1:].replace("_", " ")


def require_periodic(fields: Fields) -> None:
    run = fields.run
    if not run.case:
        raise InputError(f"{run.directory} holds no case.toml, which a spectrum needs")
    open_axes = [AXES[axis] for axis in range(3) if axis not in run.axes("periodic") + fields.invariant]
    pairs_of_sides = [entry for entry in run.case.get("mesh", {}).get("periodic", []) if isinstance(entry, list)]
    if len(open_axes) > len(pairs_of_sides):
        raise InputError(f"a spectrum needs a periodic box or a channel, but mesh.periodic in "
                         f"{run.directory / 'case.toml'} lacks {' and '.join(open_axes)}")


def on_a_grid(lines: list[Array], cells: Array, nodes: tuple[int, ...], indices: list[Array]) -> Transform:
    """One axis after another, and exact."""
    waves = [to_modes(*of_axis) for of_axis in zip(lines, nodes, indices)]
    roots = [to_roots(*of_axis) for of_axis in zip(lines, nodes)]

    def transform(field: Array) -> Iterator[tuple[Array, float]]:
        for values in np.moveaxis(field, -1, 0):
            modes = weighted = joined(cells, values)
            for axis in np.argsort([len(wave) / wave.shape[1] for wave in waves]):
                modes, weighted = along(axis, waves[axis], modes), along(axis, roots[axis], weighted)
            yield modes, float(np.square(weighted).sum())

    return transform


def gauss_counts(fields: Fields) -> list[int]:
    return [1 if axis in fields.invariant else count + 4 for axis, count in enumerate(fields.points.shape[1:4])]


def interpolated(values: Array, grid: list[Array], slope_axis: int = -1) -> Array:
    for axis, points in enumerate(grid):
        values = along(axis + 1, lagrange(values.shape[axis + 1], points, int(axis == slope_axis)), values)
    return values


def in_any_cells(fields: Fields, indices: list[Array]) -> Transform:
    """A sum over Gauss points for each mode. A vector is taken for a 2-form: times det(J) J^-1, a polynomial."""
    rules = [gauss_rule(count) for count in gauss_counts(fields)]
    gauss, nodes = [rule[0] for rule in rules], [lobatto_points(count) for count in fields.points.shape[1:4]]
    at_nodes, at_gauss = (np.stack([interpolated(fields.points, grid, axis) for axis in range(3)], axis=-1)
                          for grid in (nodes, gauss))
    sides, volumes = fields.upper - fields.lower, np.linalg.det(at_gauss)
    weights = (volumes * np.einsum("i,j,k->ijk", *(rule[1] for rule in rules))).ravel() / sides.prod()
    if abs(weights.sum() - 1) > 1e-3:
        raise InputError(f"a spectrum needs a box, but the mesh of {fields.path} fills {weights.sum():.1%} of its own")
    points = (interpolated(fields.points, gauss).reshape(-1, 3) - fields.lower) / sides

    def transform(field: Array) -> Iterator[tuple[Array, float]]:
        if field.shape[-1] == 1:
            vectors = interpolated(field, gauss).reshape(-1, 1)
        else:
            fluxes = np.linalg.solve(at_nodes, field[..., None]) * np.linalg.det(at_nodes)[..., None, None]
            vectors = (at_gauss @ interpolated(fluxes, gauss)).reshape(-1, 3) / volumes.reshape(-1, 1)
        modes = np.zeros([field.shape[-1], *(len(index) for index in indices)], complex)
        for part in np.array_split(np.arange(len(points)), len(points) // 2048 + 1):
            x, y, z = (np.exp(-2j * np.pi * np.outer(points[part, axis], indices[axis])) for axis in range(3))
            weighted = weights[part, None] * vectors[part]
            modes += np.tensordot(weighted[:, :, None] * x[:, None, :], y[:, :, None] * z[:, None, :], (0, 0))
        return zip(modes, weights @ np.square(vectors))

    return transform


def choose_transform(fields: Fields) -> tuple[Transform, list[Array], Array]:
    """With the indices of its modes on each axis, and the highest that the mean spacing of the nodes resolves."""
    grid, nodes = grid_of(fields), fields.points.shape[1:4]
    varies = np.array([axis not in fields.invariant for axis in range(3)])
    if grid:
        resolved = np.array(grid[1].shape) * (np.array(nodes) - 1) / 2
        wanted = np.array([(count - 1) / np.diff(line).min() / 2 for line, count in zip(grid[0], nodes)])
        wanted, most = np.minimum(wanted, 8 * resolved), MOST_MODES
    else:
        widths = np.ptp(fields.points.reshape(len(fields.points), -1, 3), axis=1).mean(axis=0)
        wanted = resolved = (fields.upper - fields.lower) / widths * (max(nodes) - 1) / 2
        most = MOST_PRODUCTS / (len(fields.points) * math.prod(gauss_counts(fields)))
    wanted = wanted * varies
    highest = np.ceil(wanted * min(most / np.prod(2 * wanted + 1), 1) ** (1 / varies.sum()) - 1e-6).astype(int)
    indices = [np.arange(-n, n + 1) for n in highest]
    transform = on_a_grid(*grid, nodes, indices) if grid else in_any_cells(fields, indices)
    return transform, indices, np.where(varies, np.minimum(resolved, highest), np.inf)


class Spectrum:
    """The energy in each shell of wavenumbers. The last row, at k = inf, holds all that lies beyond the shells."""

    def __init__(self, run: Run, time: float, energies: list[Energy]) -> None:
        self.run, self.energies = run, energies
        fields = Fields(run)
        require_periodic(fields)
        transform, indices, resolved = choose_transform(fields)
        sides = fields.upper - fields.lower
        waves = [2 * np.pi * index / side for index, side in zip(indices, sides)]
        self.width = min(2 * np.pi / side for index, side in zip(indices, sides) if len(index) > 1)
        magnitudes = np.sqrt(sum(np.square(wave) for wave in np.ix_(*waves)))
        shells = np.floor(magnitudes / self.width + 0.5 + 1e-9).astype(int).ravel()
        varying = [axis for axis in range(3) if not fields.is_slab(axis)] or [0, 1, 2]
        self.resolved = (2 * np.pi * resolved / sides)[varying].min()

        state = fields.nearest(time)
        self.time = fields.times[state]
        self.table: Table = {"k": np.append(self.width * np.arange(shells.max() + 1), np.inf)}
        for name, field, factor in energies:
            energy = np.zeros(shells.max() + 2)
            for modes, mean_square in transform(fields.read(field, state)):
                in_shells = np.bincount(shells, np.square(abs(modes)).ravel())
                energy += np.append(in_shells, max(mean_square - in_shells.sum(), 0))
            self.table[name] = factor * sides.prod() / 2 * energy


def spectrum_figure(spectra: list[Spectrum]) -> tuple[Figure, list[Table]]:
    kinds = spectra[0].energies
    figure = Figure(figsize=(5.5 * len(kinds), 4.6), layout="constrained")
    panels = figure.subplots(1, len(kinds), sharex=True, sharey=True, squeeze=False)[0]
    times = dict.fromkeys(f"{spectrum.time:.6g}" for spectrum in spectra)
    resolved: list[float] = []
    for panel, kind in zip(panels, kinds):
        for number, spectrum in enumerate(spectra):
            k, energy = spectrum.table["k"][1:-1], spectrum.table[kind.column][1:-1] / spectrum.width
            energy, inside = np.where(energy > 0, energy, np.nan), k <= spectrum.resolved
            panel.plot(k[inside], energy[inside], ".-", color=f"C{number}", markersize=4)
            beyond = slice(max(inside.sum() - 1, 0), None)
            panel.plot(k[beyond], energy[beyond], ":", color=f"C{number}")
            resolved.extend(energy[inside & (energy > 0)])
        panel.set(xlabel="$k$", title=f"{kind.title}, $t$ = {', '.join(times)}")
        panel.grid(alpha=0.3)
    if resolved:
        lowest = max(min(resolved) / 100, 1e-16 * max(resolved))
        panels[0].set(xscale="log", yscale="log", ylim=(lowest, 4 * max(resolved)))
    panels[0].set_ylabel("$E(k)$")
    run_legend(panels[0], [spectrum.run for spectrum in spectra])
    return figure, [spectrum.table for spectrum in spectra]
