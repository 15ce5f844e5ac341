"""fields.e: cells that are tensor grids of Gauss-Lobatto nodes, and the fields at those nodes."""
import re
from dataclasses import dataclass

import netCDF4
import numpy as np

from .runs import AXES, Array, InputError, Run, reading

MOST_ELEMENTS_IN_CELL = 16**3
HEXAHEDRON_CORNERS = ((0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1))


@dataclass
class Frame:
    """One field at one time, at the nodes of linear hexahedra."""

    points: Array
    hexahedra: Array
    values: Array  # a row for each node, with 1 or 3 components


def nodes_on_axes(elements: Array) -> tuple[int, int, int]:
    """Of a cell, whose nodes and elements are consecutive, with x fastest. A planar cell has one layer."""
    ends = np.flatnonzero(elements[1:].min(axis=1) > elements[:-1].max(axis=1))
    count = int(elements[ends[0] if len(ends) else -1].max() - elements[0].min() + 1)
    offsets = np.sort(elements[0]) - elements[0].min()
    row, layer = int(offsets[2]), int(offsets[4]) if len(offsets) == 8 else count
    return row, layer // row, count // layer


class Fields:
    """Arrays here have the indices [cell, i, j, k, component]. A planar file becomes a slab of two layers."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.path = run.directory / "fields.e"
        with reading(self.path), netCDF4.Dataset(self.path) as file:
            file.set_auto_mask(False)
            self.times: Array = file["time_whole"][:]
            if len(self.times) == 0:
                raise InputError(f"{self.path} holds no state yet")
            self.names = list(netCDF4.chartostring(file["name_nod_var"][:]))
            blocks = [data for name, data in file.variables.items() if name.startswith("connect")]
            self.shape = nodes_on_axes(blocks[0][:MOST_ELEMENTS_IN_CELL + 1])
            coordinates = [file[f"coord{axis}"][:] for axis in AXES[:file.dimensions["num_dim"].size]]
            self.points = self.in_cells(coordinates + [coordinates[0]] * (3 - len(coordinates)))
        self.invariant = run.axes("invariant")
        if self.shape[2] == 1:
            self.points[..., 2] = run.depth()
            self.invariant = sorted({*self.invariant, 2})
        self.lower: Array = self.points.reshape(-1, 3).min(axis=0)
        self.upper: Array = self.points.reshape(-1, 3).max(axis=0)

    def in_cells(self, components: list[Array]) -> Array:
        cells = np.column_stack(components).reshape(-1, *self.shape[::-1], len(components)).transpose(0, 3, 2, 1, 4)
        return cells.repeat(2 if self.shape[2] == 1 else 1, axis=3)

    def nearest(self, time: float) -> int:
        """The index of the saved state nearest to `time`."""
        return int(abs(self.times - np.clip(time, self.times.min(), self.times.max())).argmin())

    @property
    def fields(self) -> list[str]:
        return list(dict.fromkeys(re.sub("_[xyz]$", "", name) for name in self.names))

    def periodic_axes(self) -> list[int]:
        """As far as the case shows them, and without the invariant ones."""
        mesh = self.run.case.get("mesh", {})
        pairs = [] if "file" in mesh else [pair for pair in mesh.get("periodic", []) if isinstance(pair, list)]
        of_a_box = [AXES.find(side[0].lower()) if isinstance(side, str) else int(side - 1) // 2 for side, _ in pairs]
        return sorted({*self.run.axes("periodic"), *of_a_box} - {-1, *self.invariant})

    def walled_axes(self) -> list[int]:
        return [axis for axis in range(3) if axis not in self.periodic_axes() + self.invariant]

    def read(self, field: str, index: int) -> Array:
        if field not in self.names + self.fields:
            raise InputError(f"{self.path} holds no field {field}; it holds {', '.join(self.fields)}")
        wanted = [field] if field in self.names else [f"{field}_{axis}" for axis in AXES]
        with reading(self.path), netCDF4.Dataset(self.path) as file:
            file.set_auto_mask(False)
            return self.in_cells([file[f"vals_nod_var{self.names.index(name) + 1}"][index] for name in wanted])

    def frame(self, values: Array) -> Frame:
        nodes = np.arange(self.points.size // 3).reshape(self.points.shape[:4])
        ends = slice(None, -1), slice(1, None)
        hexahedra = np.column_stack([nodes[:, ends[i], ends[j], ends[k]].ravel() for i, j, k in HEXAHEDRON_CORNERS])
        return Frame(self.points.reshape(-1, 3), hexahedra, values.reshape(-1, values.shape[-1]))

    def is_slab(self, axis: int) -> bool:
        """Whether the mesh is one cell thick along the axis."""
        corners = self.points[:, ::self.points.shape[1] - 1, ::self.points.shape[2] - 1, ::self.points.shape[3] - 1]
        thickness = np.ptp(corners[..., axis].reshape(-1, 8), axis=1)
        return bool(thickness.min() > 0.999 * (self.upper - self.lower)[axis])

    def thinnest_axis(self, of_a_slab: bool = False) -> int:
        """An invariant axis, or else the shortest, if need be of those along which the mesh is one cell thick."""
        if self.invariant:
            return self.invariant[-1]
        extent = self.upper - self.lower
        axes = [axis for axis in range(3) if of_a_slab and self.is_slab(axis)] or [0, 1, 2]
        return [axis for axis in axes if extent[axis] < 1.01 * extent[axes].min()][-1]
