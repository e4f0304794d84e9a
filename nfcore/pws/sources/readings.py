"""Every value of one or more scans as a single list, which is what a fit explains."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from nfcore.arrays import Complexes, Floats, Ints, Mask
from nfcore.errors import InputError
from nfcore.planes import AXES, Component, FieldName, GridScan, Scan


@dataclass(frozen=True, eq=False)
class Readings:
    """Reading i is component ``axes[i]`` at ``points[:, i]``, on the plane ``planes[i]``."""

    field: FieldName
    frequency: float
    points: Floats
    axes: Ints
    planes: Ints
    values: Complexes

    @classmethod
    def of(cls, scans: Sequence[Scan]) -> "Readings":
        """Scans at one nominal height, such as one for each component, count as one plane."""
        check_alike(scans)
        listed = [scan.as_points() if isinstance(scan, GridScan) else scan for scan in scans]
        heights = sorted({scan.z for scan in listed})
        parts = [
            (
                scan.points,
                *np.full((scan.x.size, 2), (AXES.index(axis), heights.index(scan.z))).T,
                values,
            )
            for scan in listed
            for axis, values in scan.components.items()
        ]
        points, axes, planes, values = (np.hstack(column) for column in zip(*parts, strict=True))
        return cls(listed[0].field, listed[0].frequency, points, axes, planes, values + 0j)

    def only(self, kept: Mask) -> "Readings":
        return replace(
            self,
            points=self.points[:, kept],
            axes=self.axes[kept],
            planes=self.planes[kept],
            values=self.values[kept],
        )

    @property
    def size(self) -> int:
        return self.values.size

    @property
    def components(self) -> tuple[Component, ...]:
        return tuple(AXES[index] for index in np.unique(self.axes))

    @property
    def bounds(self) -> Floats:
        """The least and greatest x, then y."""
        return np.column_stack([self.points[:2].min(axis=1), self.points[:2].max(axis=1)])

    def height_above(self, source_z: float) -> float:
        """Of the lowest reading."""
        lowest = float(self.points[2].min())
        if lowest <= source_z:
            raise InputError(
                f"The sources, at z = {source_z:g} m, must lie below the scan, at {lowest:g} m."
            )
        return lowest - source_z

    @cached_property
    def sites(self) -> Ints:
        """For each reading, a number that it shares with the others at its point."""
        order = np.lexsort(self.points)
        sites = np.empty(self.size, np.intp)
        sites[order] = np.cumsum(np.append(0, np.diff(self.points[:, order]).any(axis=0)))
        return sites

    @cached_property
    def spacing(self) -> float:
        """The mean distance between the points of the densest plane."""
        counts = [
            np.unique(self.sites[(self.planes == plane) & (self.axes == axis)]).size
            for plane in np.unique(self.planes)
            for axis in range(3)
        ]
        return math.sqrt(np.prod(np.ptp(self.points[:2], axis=1))) / max(
            math.sqrt(max(counts)) - 1, 1
        )

    @cached_property
    def spacing_near_signal(self) -> float:
        """The distance between points where the field is strong, which may be sampled finer."""
        places, site = np.unique(self.points[0] + 1j * self.points[1], return_inverse=True)
        points = np.column_stack([places.real, places.imag])
        gaps = KDTree(points).query(points, 4)[0][:, 1:].mean(axis=1)
        return min(float(np.average(gaps[site], weights=np.abs(self.values) ** 2)), self.spacing)

    @cached_property
    def power(self) -> Floats:
        """The mean of |value|² over the readings at and beside each one's point."""
        near = KDTree(self.points.T).query(self.points.T, min(5 * len(self.components), self.size))[
            1
        ]
        return np.mean(np.abs(self.values[near]) ** 2, axis=1)


def check_alike(scans: Sequence[Scan]) -> None:
    """Refuse scans that one set of sources cannot explain together."""
    first = scans[0]
    for scan in scans[1:]:
        if scan.field != first.field:
            raise InputError(
                f"One scan is of {first.field} and another of {scan.field}. Planes that are "
                "fitted together must be of one field."
            )
        if not math.isclose(scan.frequency, first.frequency, rel_tol=1e-4):
            raise InputError(
                f"One scan is at {first.frequency:.9g} Hz and another at {scan.frequency:.9g} Hz. "
                "Planes that are fitted together must be at one frequency."
            )
