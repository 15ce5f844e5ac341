"""The flux that has reconnected in a 2.5D current sheet, and its rate."""
import numpy as np
from matplotlib.figure import Figure

from cartan_plot.fields import Fields
from cartan_plot.runs import Array, Table
from cartan_plot.section import Section
from cartan_plot.slices import Slicer, colours_for, range_of
from cartan_plot.text import run_legend

CROSSINGS = 513


class Sheet:
    """The neutral line: on each line across the sheet, the place where the flux function has its extremum."""

    def __init__(self, fields: Fields, section: Section) -> None:
        self.fields, self.section = fields, section
        field = fields.read("B", 0)
        in_plane = [axis for axis in range(3) if axis != section.axis]
        across, along = sorted(in_plane, key=lambda axis: float(np.square(field[..., axis]).sum()))

        # Where the lines meet the edges of the triangles, sorted by line.
        x = section.points[:, along]
        x = (x - x.min()) / np.ptp(x) * (CROSSINGS - 1)
        edges = np.concatenate([section.triangles[:, :2], section.triangles[:, 1:], section.triangles[:, ::2]])
        edges = np.take_along_axis(edges, x[edges].argsort(axis=1), axis=1)
        edges = edges[x[edges[:, 1]] > x[edges[:, 0]] + 1e-6]
        first = np.ceil(x[edges[:, 0]] - 1e-9).astype(int)
        counts = np.floor(x[edges[:, 1]] + 1e-9).astype(int) + 1 - first
        lines = np.repeat(first - (np.cumsum(counts) - counts), counts) + np.arange(counts.sum())
        order = lines.argsort(kind="stable")
        self.edges, lines = np.repeat(edges, counts, axis=0)[order], lines[order]
        self.shares = (lines - x[self.edges[:, 0]]) / (x[self.edges[:, 1]] - x[self.edges[:, 0]])
        self.starts = np.flatnonzero(np.diff(lines, prepend=-1))

        # Of the valley and the ridge of the flux function, the one that lies farther from the walls.
        flux, y = section.flux_function(field), self.on_lines(section.points[:, across])
        offsets = {sign: abs(y[self.valley(sign * flux)] - (y.min() + y.max()) / 2).mean() for sign in (1, -1)}
        self.sign = 1 if offsets[1] <= offsets[-1] else -1

    def on_lines(self, values: Array) -> Array:
        return (1 - self.shares) * values[self.edges[:, 0]] + self.shares * values[self.edges[:, 1]]

    def valley(self, values: Array) -> Array:
        """For each line, the crossing at which `values` is lowest."""
        return self.starts + [part.argmin() for part in np.split(self.on_lines(values), self.starts[1:])]

    def x_and_o(self, flux: Array) -> Array:
        """The crossings at the highest pass of the neutral line, and at the centre of the deepest island."""
        line = self.valley(self.sign * flux)
        heights = self.on_lines(self.sign * flux)[line]
        return line[[heights.argmax(), heights.argmin()]]

    def measure(self, index: int) -> tuple[float, float]:
        """The flux between the X-point and the O-point, and its rate by Faraday's law."""
        flux = self.section.flux_function(self.fields.read("B", index))
        electric = self.section.sampled(self.section.face(self.fields.read("E", index)))[:, self.section.axis]
        points = self.x_and_o(flux)
        (flux_x, flux_o), (electric_x, electric_o) = self.on_lines(flux)[points], self.on_lines(electric)[points]
        # Before the first step there is no E.
        return self.sign * (flux_x - flux_o), self.sign * (electric_o - electric_x) if electric.any() else np.nan

    def table(self) -> Table:
        times = self.fields.times
        flux, rate = np.transpose([self.measure(index) for index in range(len(times))])
        steps = self.fields.run.history["time"]
        step_before = np.interp(times, steps, np.diff(steps, prepend=steps[0]))
        return {"time": times, "flux": flux, "rate_time": times - step_before / 2, "rate": rate}


def reconnection_figure(slicers: list[Slicer], time: float) -> tuple[Figure, list[Table]]:
    """The rates and the fluxes, beside each run's field lines with the separatrix in bold."""
    sheets = [Sheet(slicer.fields, slicer.section) for slicer in slicers if slicer.section]
    tables = [sheet.table() for sheet in sheets]
    height = min(0.7 + 6.5 * slicers[0].shape(), 5.5 if len(slicers) == 1 else 4) * len(slicers)
    figure = Figure(figsize=(12.5, max(height, 5)), layout="constrained")
    curves, maps = figure.subfigures(1, 2, width_ratios=(5, 7.5))

    rate, flux = curves.subplots(2, 1, sharex=True)
    for table in tables:
        marker = "." if len(table["time"]) < 25 else ""
        rate.plot(table["rate_time"], table["rate"], marker=marker)
        flux.plot(table["time"], table["flux"], marker=marker)
    rate.set_ylabel("reconnection rate")
    flux.set(xlabel="$t$", ylabel="reconnected flux")
    run_legend(rate, [slicer.run for slicer in slicers])
    for panel in (rate, flux):
        panel.grid(alpha=0.3)

    slices = [slicer.at(time) for slicer in slicers]
    colours = colours_for(*range_of(slices))
    panels = maps.subplots(len(slicers), 1, squeeze=False).ravel()
    for slicer, sheet, shown, panel in zip(slicers, sheets, slices, panels):
        image = slicer.draw(panel, shown, colours, len(slicers) > 1)
        if shown.flux is not None and np.ptp(shown.flux) > 0:
            separatrix = sheet.on_lines(shown.flux)[sheet.x_and_o(shown.flux)[:1]]
            slicer.draw_lines(panel, shown, separatrix, colours, linewidths=1.4)
    maps.colorbar(image, ax=panels, label=slicers[0].label, shrink=0.8, aspect=30)
    return figure, tables
