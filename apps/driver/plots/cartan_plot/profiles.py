"""The averages of a field over planes, along their normal."""
from collections.abc import Callable

import numpy as np
from matplotlib.figure import Figure

from .cut import choose_position, cut
from .fields import Fields
from .lattice import grid_of, joined, to_modes, to_points, to_roots
from .polynomials import along, lobatto_points
from .runs import AXES, Array, InputError, Run, Table
from .text import run_legend

PLANES_OF_ANY_MESH = 65

# Takes an array of Fields to its means and its mean squares: [the power - 1, plane, component].
Moments = Callable[[Array], Array]


def on_a_grid(fields: Fields, axis: int, lines: list[Array], cells: Array) -> tuple[Array, Moments]:
    """Exact, on the planes of the nodes."""
    nodes, line = fields.points.shape[1:4], lines[axis]
    planes = np.append(line[:-1, None] + np.diff(line)[:, None] * lobatto_points(nodes[axis])[:-1], 1)
    others = tuple(other for other in range(3) if other != axis)

    def of_component(values: Array) -> list[Array]:
        means = roots = along(axis, to_points(line, nodes[axis], planes), joined(cells, values))
        for other in others:
            means = along(other, to_modes(lines[other], nodes[other], np.zeros(1)).real, means)
            roots = along(other, to_roots(lines[other], nodes[other]), roots)
        return [means.ravel(), np.square(roots).sum(axis=others)]

    def moments(field: Array) -> Array:
        return np.stack([of_component(values) for values in np.moveaxis(field, -1, 0)], axis=-1)

    return fields.lower[axis] + planes * (fields.upper - fields.lower)[axis], moments


def in_any_cells(fields: Fields, axis: int) -> tuple[Array, Moments]:
    """On even planes, with values that are linear between the nodes."""
    planes = np.linspace(fields.lower[axis], fields.upper[axis], PLANES_OF_ANY_MESH)

    def moments(field: Array) -> Array:
        frame = fields.frame(field)
        result = np.full((2, len(planes), field.shape[-1]), np.nan)
        for index, plane in enumerate(planes):
            corners = cut(frame, axis, choose_position(fields.lower, fields.upper, axis, plane)[1])
            a, b, c = (corners[i::3] for i in range(3))
            areas = abs(np.cross((b - a)[:, :3], (c - a)[:, :3])[:, axis])
            if areas.sum() > 0:
                middles = np.stack([a + b, b + c, c + a])[..., 3:] / 2  # Their mean is exact for a quadratic.
                result[:, index] = [areas @ (middles**power).mean(axis=0) / areas.sum() for power in (1, 2)]
        return result

    return planes, moments


def profile_of(run: Run, field: str, normal: str | None, time: float, mean_from: float | None = None) -> Table:
    """The position, and for each component its mean and the root mean square of its departure from that."""
    fields = Fields(run)
    axis = AXES.index(normal) if normal else (fields.walled_axes() or fields.periodic_axes() or [0])[-1]
    grid = grid_of(fields)
    planes, moments = on_a_grid(fields, axis, *grid) if grid else in_any_cells(fields, axis)
    last = fields.nearest(time)
    states = [last] if mean_from is None else [i for i in range(last + 1) if fields.times[i] >= mean_from * (1 - 1e-12)]
    if not states:
        raise InputError(f"{fields.path} holds no time from {mean_from:g} to {fields.times[last]:g}")
    times = fields.times[states]
    weights = np.diff(times, prepend=times[0]) + np.diff(times, append=times[-1]) if len(states) > 1 else None
    means, squares = np.average([moments(fields.read(field, state)) for state in states], axis=0, weights=weights)
    table = {AXES[axis]: planes}
    names = [field] if means.shape[1] == 1 else [f"{field}_{component}" for component in AXES]
    for name, mean, square in zip(names, means.T, squares.T):
        table[f"mean_{name}"], table[f"rms_{name}"] = mean, np.sqrt(np.maximum(square - mean**2, 0))
    return table


def profiles_figure(runs: list[Run], field: str, normal: str | None, time: float,
                    mean_from: float | None) -> tuple[Figure, list[Table]]:
    """The means above, and the departures below them."""
    tables = [profile_of(run, field, normal, time, mean_from) for run in runs]
    axis, *columns = tables[0]
    figure = Figure(figsize=(1 + 2.1 * len(columns), 7), layout="constrained")
    panels = figure.subplots(2, len(columns) // 2, sharex=True, squeeze=False)
    for column, panel in zip(columns, panels.T.flat):
        for number, table in enumerate(tables):
            panel.plot(next(iter(table.values())), table[column], color=f"C{number}")
        panel.set(xlabel=f"${axis}$", title=column.replace("_", " ", 1))
        panel.grid(alpha=0.3)
    run_legend(panels[0, 0], runs)
    return figure, tables
