"""The energy spectra of a channel, along each of its periodic axes."""
import numpy as np
from matplotlib.figure import Figure

from .cut import choose_position
from .fields import Fields
from .lattice import grid_of, joined, to_modes, to_points, to_roots
from .polynomials import along
from .runs import AXES, Array, InputError, Run, Table
from .spectrum import Energy
from .text import run_legend


def is_channel(fields: Fields) -> bool:
    mesh = fields.run.case.get("mesh", {})
    pairs_of_sides = sum(isinstance(entry, list) for entry in mesh.get("periodic", [])) if "file" in mesh else 0
    return bool(fields.periodic_axes()) and len(fields.walled_axes()) > pairs_of_sides


class ChannelSpectrum:
    """The energy at each |k| along an axis, over the whole channel or per unit length on a plane between its walls."""

    def __init__(self, run: Run, time: float, energies: list[Energy], position: float | None = None) -> None:
        self.run, self.energies = run, energies
        fields = Fields(run)
        grid = grid_of(fields)
        if not grid or not is_channel(fields):
            raise InputError(f"the spectrum of a channel needs walls, a periodic axis, and cells along the axes, "
                             f"which {fields.path} does not have")
        lines, cells = grid
        nodes, sides = fields.points.shape[1:4], fields.upper - fields.lower
        across, size = [to_roots(*of_axis) for of_axis in zip(lines, nodes)], sides.prod()
        state = fields.nearest(time)
        self.place = f"$t$ = {fields.times[state]:.6g}"
        if position is not None:
            normal = fields.walled_axes()[-1]
            choose_position(fields.lower, fields.upper, normal, position)
            share = np.array([(position - fields.lower[normal]) / sides[normal]])
            across[normal], size = to_points(lines[normal], nodes[normal], share), size / sides[normal]
            self.place += f", ${AXES[normal]}$ = {position:g}"

        self.axes = fields.periodic_axes()
        columns = {}
        for axis in self.axes:
            indices = np.arange(cells.shape[axis] * (nodes[axis] - 1) // 2 + 1)
            waves = to_modes(lines[axis], nodes[axis], indices)
            columns[f"k_{AXES[axis]}"] = np.append(2 * np.pi * indices / sides[axis], np.inf)
            for name, field, factor in energies:
                components = np.moveaxis(fields.read(field, state), -1, 0)
                squares = np.sum([mean_squares(joined(cells, c), axis, waves, across) for c in components], axis=0)
                columns[f"{name}_{AXES[axis]}"] = factor * size / 2 * squares
        rows = max(map(len, columns.values()))
        self.table: Table = {name: np.append(values, [np.nan] * (rows - len(values)))
                             for name, values in columns.items()}


def mean_squares(values: Array, axis: int, waves: Array, roots: list[Array]) -> Array:
    """That of each mode along the axis, with k and -k as one, and then all that lies beyond them."""
    others = tuple(other for other in range(3) if other != axis)
    for other in others:
        values = along(other, roots[other], values)
    in_modes = np.square(abs(along(axis, waves, values))).sum(axis=others)
    in_modes[1:] *= 2
    return np.append(in_modes, max(np.square(along(axis, roots[axis], values)).sum() - in_modes.sum(), 0))


def channel_figure(spectra: list[ChannelSpectrum]) -> tuple[Figure, list[Table]]:
    first = spectra[0]
    figure = Figure(figsize=(5.5 * len(first.energies), 4.2 * len(first.axes)), layout="constrained")
    panels = figure.subplots(len(first.axes), len(first.energies), squeeze=False)
    for axis, row in zip((AXES[axis] for axis in first.axes), panels):
        for kind, panel in zip(first.energies, row):
            for number, spectrum in enumerate(spectra):
                k = spectrum.table.get(f"k_{axis}", np.empty(0))
                energy = spectrum.table.get(f"{kind.column}_{axis}", k)
                shown = np.isfinite(k) & (k > 0) & (energy > 1e-16 * np.nansum(energy))
                if shown.any():
                    panel.loglog(k[shown], energy[shown] / k[1], ".-", color=f"C{number}", markersize=4)
            if not panel.lines:
                panel.text(0.5, 0.5, "none but in the mean", horizontalalignment="center")
            panel.set(xlabel=f"$k_{axis}$", ylabel=f"$E(k_{axis})$", title=f"{kind.title}, {first.place}")
            panel.tick_params(which="minor", labelbottom=False)
            panel.grid(alpha=0.3)
    run_legend(panels[0, 0], [spectrum.run for spectrum in spectra])
    return figure, [spectrum.table for spectrum in spectra]
