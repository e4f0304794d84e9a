"""Field samples on a plane of constant z: what readers give and reconstruction takes."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal, TypeVar

import numpy as np

from nfcore.arrays import Complexes, Floats
from nfcore.errors import InputError
from nfcore.even_axes import EvenAxis, fit_even_axis

FieldName = Literal["E", "H"]
Component = Literal["x", "y", "z"]
Plane = dict[Component, Complexes]
"""Components ``[y, x]`` on one plane."""

AXES: tuple[Component, ...] = ("x", "y", "z")
GRID_TOLERANCE = 0.05
"""The share of a step by which a point may miss its place on a grid."""


@dataclass(frozen=True)
class PointScan:
    """Samples at any points of the plane; ``x``, ``y`` and each component have one entry a point.

    Components are peak phasors in V/m or A/m; those that were not measured are absent.
    """

    field: FieldName
    frequency: float
    x: Floats
    y: Floats
    z: float
    components: Mapping[Component, Complexes]
    heights: Floats | None = None
    """Each sample's own z, where the samples are not quite in the plane."""

    @property
    def points(self) -> Floats:
        """The samples' true places, ``[3, point]``."""
        z = np.full(self.x.size, self.z) if self.heights is None else self.heights
        return np.array([self.x, self.y, z])

    def lattice(self, tolerance: float) -> tuple[EvenAxis, EvenAxis] | None:
        """Even x and y axes that every point is on, to a share of a step, if there are such."""
        x, y = fit_even_axis(self.x), fit_even_axis(self.y)
        if x is None or y is None or max(x.deviation, y.deviation) > tolerance:
            return None
        return (x, y) if x.values.size * y.values.size <= 4 * self.x.size else None

    def as_grid(self) -> "GridScan":
        """The samples as a full grid. Refuses scattered points and holes."""
        lattice = self.lattice(GRID_TOLERANCE)
        if lattice is None:
            raise InputError(
                "The points are not on an even grid, which the FFT needs. "
                "Use the method equivalent-sources.",
                code="irregular_grid",
            )
        x, y = lattice
        counts = np.zeros((y.values.size, x.values.size), int)
        np.add.at(counts, (y.index, x.index), 1)
        if not counts.all():
            row, column = np.argwhere(counts == 0)[0]
            raise InputError(
                f"{np.sum(counts == 0)} of the grid's {counts.size} points are missing, the first "
                f"at x = {x.values[column]:g} m, y = {y.values[row]:g} m. Add them, or use the "
                "method equivalent-sources.",
                code="missing_points",
            )
        components = {name: np.zeros(counts.shape, np.complex128) for name in self.components}
        for name, values in self.components.items():
            np.add.at(components[name], (y.index, x.index), values / counts[y.index, x.index])
        return GridScan(self.field, self.frequency, x.values, y.values, self.z, components)


@dataclass(frozen=True)
class GridScan:
    """Samples on a full grid; ``x`` and ``y`` rise in even steps, components are ``[y, x]``."""

    field: FieldName
    frequency: float
    x: Floats
    y: Floats
    z: float
    components: Mapping[Component, Complexes]

    def as_points(self) -> PointScan:
        """The same samples as a list of points, x fastest."""
        x, y = np.meshgrid(self.x, self.y)
        flat = {name: values.ravel() for name, values in self.components.items()}
        return PointScan(self.field, self.frequency, x.ravel(), y.ravel(), self.z, flat)

    @property
    def shape(self) -> tuple[int, int]:
        return self.y.size, self.x.size

    @property
    def steps(self) -> tuple[float, float]:
        """The steps along y and x."""
        dy, dx = (float(axis[-1] - axis[0]) / (axis.size - 1) for axis in (self.y, self.x))
        return dy, dx


Scan = GridScan | PointScan
ScanT = TypeVar("ScanT", bound=Scan)


def stacked(components: Mapping[Component, Complexes]) -> Complexes:
    """The components that are present, in the order x, y, z, along a new first axis."""
    return np.stack([components[axis] for axis in AXES if axis in components])


def magnitudes_of(scan: ScanT) -> ScanT:
    """The scan with no phases."""
    return replace(scan, components={name: np.abs(part) for name, part in scan.components.items()})
