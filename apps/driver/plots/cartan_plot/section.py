"""The plane of a 2.5D run: its fields between the nodes, and its flux function."""
from functools import cached_property

import numpy as np

from .fields import Fields
from .polynomials import along, lagrange, lobatto_points
from .runs import AXES, Array, InputError


class Section:
    """One face of a mesh that is one cell thick. Arrays here have the indices [cell, i, j, component]."""

    def __init__(self, fields: Fields, axis: int, samples: int) -> None:
        """The cells are sampled evenly, at about `samples` points in all."""
        if not fields.is_slab(axis):
            raise InputError(f"field lines need a 2.5D run, but {fields.path} is more than one cell thick along "
                             f"{AXES[axis]}")
        self.axis = axis
        heights = fields.points[..., axis]
        rises = np.stack([heights[:, -1, 0, 0], heights[:, 0, -1, 0], heights[:, 0, 0, -1]]) - heights[:, 0, 0, 0]
        self.through = abs(rises).argmax(axis=0)  # For each cell, its own axis that crosses the slab.
        self.nodes = self.face(fields.points)
        self.side = int(np.clip(np.sqrt(samples / len(self.nodes)), max(self.nodes.shape[1:3]), 65)) // 2 * 2 + 1
        self.points = self.sampled(self.nodes)

    def face(self, values: Array) -> Array:
        """Of an array of Fields."""
        faces = {own: values[self.through == own].take(0, axis=own + 1) for own in np.unique(self.through)}
        result = np.empty((len(values), *next(iter(faces.values())).shape[1:]))
        for own, face in faces.items():
            result[self.through == own] = face
        return result

    def sampled(self, values: Array) -> Array:
        """A row for each sample."""
        for axis in (1, 2):
            values = along(axis, lagrange(values.shape[axis], np.linspace(0, 1, self.side)), values)
        return values.reshape(-1, values.shape[-1])

    @cached_property
    def triangles(self) -> Array:
        index = np.arange(len(self.points)).reshape(-1, self.side, self.side)
        a, b, c, d = index[:, :-1, :-1], index[:, 1:, :-1], index[:, 1:, 1:], index[:, :-1, 1:]
        return np.stack([a, b, c, a, c, d], axis=-1).reshape(-1, 3)

    @cached_property
    def joints(self) -> list[tuple[int, int]]:
        """Pairs of corners, at 4 cell + corner, in one place. Each ties a new cell to one that came before."""
        corners = corners_of(self.nodes)
        lower, size = corners.min(axis=0), np.ptp(corners, axis=0).max()
        # The odd offset keeps round-off from parting the images of a corner with round coordinates.
        keys = np.delete(np.floor((corners - lower) / size * 2**30 + 0.318), self.axis, axis=1)
        places = np.unique(keys, axis=0, return_inverse=True)[1].ravel().tolist()
        corners_at: dict[int, list[int]] = {}
        for corner, place in enumerate(places):
            corners_at.setdefault(place, []).append(corner)
        joints, reached = [], [False] * len(self.nodes)
        for first in range(len(reached)):
            queue = [] if reached[first] else [first]
            reached[first] = True
            for cell in queue:
                for old in range(4 * cell, 4 * cell + 4):
                    for new in corners_at[places[old]]:
                        if not reached[new // 4]:
                            reached[new // 4] = True
                            queue.append(new // 4)
                            joints.append((old, new))
        return joints

    def flux_function(self, field: Array) -> Array:
        """At the samples: the component along the axis of a potential of `field`, an array of Fields."""
        field = self.face(field)
        slopes, integrals = [], []
        for own in (1, 2):
            count = field.shape[own]
            tangent = along(own, lagrange(count, lobatto_points(count), 1), self.nodes)
            slopes.append(np.cross(field, tangent)[..., [self.axis]])
            integrals.append(lagrange(count, lobatto_points(count), -1))
        flux = along(1, integrals[0], slopes[0][:, :, :1]) + along(2, integrals[1], slopes[1])

        at_corners = corners_of(flux).ravel().tolist()
        offsets = [0.0] * len(flux)
        for old, new in self.joints:
            offsets[new // 4] = offsets[old // 4] + at_corners[old] - at_corners[new]
        return self.sampled(flux + np.reshape(offsets, (-1, 1, 1, 1)))[:, 0]


def corners_of(values: Array) -> Array:
    return values[:, ::values.shape[1] - 1, ::values.shape[2] - 1].reshape(-1, values.shape[-1])
