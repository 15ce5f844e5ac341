"""A field on a plane, with the field lines of a 2.5D run, as a picture or an animation."""
import io
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.tri import Triangulation
from PIL import Image

from .cut import choose_position, cut, refined
from .fields import Fields
from .runs import AXES, Array, InputError, Run
from .section import Section
from .text import plain

FIELD_LINES = 16


@dataclass
class View:
    """What a slice shows. None leaves the choice to the mesh."""

    field: str
    component: str | None = None
    axis: str | None = None
    position: float | None = None
    field_lines: bool = False
    samples: int = 60_000
    lines_of: str = "B"


@dataclass
class Slice:
    time: float
    mesh: Triangulation
    values: Array
    flux: Array | None


class Slicer:
    """Takes the same slice of a run at any time."""

    def __init__(self, run: Run, view: View) -> None:
        self.run, self.view = run, view
        self.fields = fields = Fields(run)
        if view.field_lines and view.lines_of in fields.names:
            raise InputError(f"{view.lines_of} is a scalar, and has no field lines")
        self.axis = AXES.index(view.axis) if view.axis else fields.thinnest_axis(of_a_slab=view.field_lines)
        self.across, self.up = (axis for axis in range(3) if axis != self.axis)
        is_invariant = self.axis in fields.invariant
        self.section = Section(fields, self.axis, view.samples) if is_invariant or view.field_lines else None
        self.position, self.inside = choose_position(fields.lower, fields.upper, self.axis,
                                                     None if self.section else view.position)
        self.show_component(view.component)

    def show_component(self, name: str | None) -> None:
        field = self.view.field
        is_scalar = field in self.fields.names
        if is_scalar and name:
            raise InputError(f"{field} is a scalar, and has no components")
        self.component = 0 if is_scalar else AXES.index(name) if name and name in AXES else None
        self.label = field if is_scalar else f"|{field}|" if self.component is None else f"{field}$_{name}$"

    def shape(self) -> float:
        """Height over width."""
        extent = self.fields.upper - self.fields.lower
        return float(extent[self.up] / extent[self.across])

    def at(self, time: float) -> Slice:
        """The saved state nearest to `time`."""
        index = self.fields.nearest(time)
        values, flux = self.fields.read(self.view.field, index), None
        if self.section:
            points, triangles = self.section.points, self.section.triangles
            values = self.section.sampled(self.section.face(values))
            if self.view.field_lines:
                flux = self.section.flux_function(self.fields.read(self.view.lines_of, index))
        else:
            corners = cut(self.fields.frame(values), self.axis, self.inside)
            if len(corners) == 0:
                raise InputError(f"the plane {AXES[self.axis]} = {self.position:g} meets no cell; choose another "
                                 "with --position")
            corners = refined(corners, 2 * self.view.samples)
            points, triangles, values = corners[:, :3], np.arange(len(corners)).reshape(-1, 3), corners[:, 3:]
        if not np.isfinite(values).all():
            raise InputError(f"{self.view.field} is not finite at t = {self.fields.times[index]:g} in "
                             f"{self.fields.path}; choose an earlier --time")
        shown = np.linalg.norm(values, axis=1) if self.component is None else values[:, self.component]
        mesh = Triangulation(points[:, self.across], points[:, self.up], triangles)
        return Slice(float(self.fields.times[index]), mesh, shown, flux)

    def draw(self, panel: Any, shown: Slice, colours: dict[str, Any], named: bool) -> Any:
        image = panel.tripcolor(shown.mesh, shown.values, shading="gouraud", rasterized=True, **colours)
        if shown.flux is not None and np.ptp(shown.flux) > 0:
            levels = np.linspace(shown.flux.min(), shown.flux.max(), 2 * FIELD_LINES + 1)[1::2]
            self.draw_lines(panel, shown, levels, colours, linewidths=0.6)
        plane = "" if self.section else f" at ${AXES[self.axis]}$ = {self.position:.4g}"
        panel.set(xlabel=f"${AXES[self.across]}$", ylabel=f"${AXES[self.up]}$",
                  aspect="equal" if 0.05 < self.shape() < 20 else "auto")
        panel.set_title(f"{self.label}{plane}, $t$ = {shown.time:.6g}", loc="right" if named else "center")
        if named:
            plain(panel.set_title(self.run.label, loc="left"))
        panel.margins(0)
        return image

    @staticmethod
    def draw_lines(panel: Any, shown: Slice, levels: Array, colours: dict[str, Any], linewidths: float) -> None:
        ink = "white" if colours["cmap"] == "viridis" else "black"
        panel.tricontour(shown.mesh, shown.flux, levels, colors=ink, linewidths=linewidths, linestyles="solid")


def range_of(slices: list[Slice]) -> tuple[float, float]:
    return min(shown.values.min() for shown in slices), max(shown.values.max() for shown in slices)


def colours_for(lowest: float, highest: float) -> dict[str, Any]:
    top = max(-lowest, highest)
    if lowest < -0.01 * top and highest > 0.01 * top:
        return {"cmap": "RdBu_r", "vmin": -top, "vmax": top}
    return {"cmap": "viridis", "vmin": lowest, "vmax": highest}


def slices_figure(slicers: list[Slicer], time: float, colours: dict[str, Any] | None = None) -> Figure:
    """The runs on one scale of colours: wide ones above each other, and others side by side."""
    slices = [slicer.at(time) for slicer in slicers]
    colours = colours or colours_for(*range_of(slices))
    shape, count = slicers[0].shape(), len(slicers)
    width, height = min(max(1.8 + 5.4 / shape, 4.5), 12), min(1.2 + 10 * shape, 6.4)
    down, across = (count, 1) if shape < 0.6 else (1, count)
    figure = Figure(figsize=(width * across, height * down), layout="compressed")
    panels = figure.subplots(down, across, squeeze=False).ravel()
    images = [slicer.draw(panel, shown, colours, count > 1) for slicer, panel, shown in zip(slicers, panels, slices)]
    figure.colorbar(images[0], ax=panels, label=slicers[0].label)
    return figure


def write_animation(slicers: list[Slicer], path: Path, frames_per_second: float) -> None:
    """A frame for each saved time of the first run, all on one scale of colours."""
    times = slicers[0].fields.times
    ranges = np.array([range_of([slicer.at(time) for slicer in slicers]) for time in times])
    colours = colours_for(ranges.min(), ranges.max())
    frames = []
    for time in times:
        picture = io.BytesIO()
        slices_figure(slicers, time, colours).savefig(picture, format="png", dpi=80)
        frames.append(Image.open(picture).convert("RGB").quantize())
    frames[0].save(path, save_all=True, append_images=frames[1:], duration=round(1000 / frames_per_second), loop=0)
