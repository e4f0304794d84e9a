"""Finding the crests of a pattern over a region of the road, out to the horizon."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy
import shapely

from nfcore.arrays import Complexes, Floats, Mask
from nfcore.road.antenna import lobe_widths
from nfcore.road.areas import Area, outlines
from nfcore.road.elements import Element
from nfcore.road.mount import Mount, direction
from nfcore.search import climb, local_maxima, ridge_heights

Pattern = Callable[[Floats], Floats]
"""Values at directions ``[3, ...]``."""

_COARSEST_LOBE = 0.2
_EDGE_REFINEMENT = 8
_KNOTS_PER_LOBE = 3
"""A quintic spline then follows the outermost element's wave to 1e-4."""


def finest_lobe(positions: Floats) -> float:
    """The angle across the narrowest lobe that a search must resolve."""
    return min(float(lobe_widths(positions).min()), _COARSEST_LOBE)


def knot_step(outline: Floats) -> float:
    """The angle at which to sample an aperture's field for a spline. Its phase is the origin's."""
    reach = float(np.hypot(*np.abs(outline).max(axis=1)))
    return min(1 / (2 * reach + 1), _COARSEST_LOBE) / _KNOTS_PER_LOBE


@dataclass(frozen=True, eq=False)
class Mesh:
    """Directions to the road in even steps of depression and swing, as far as the element sees."""

    mount: Mount
    angles: Floats
    steps: tuple[float, float]
    one_sided: bool

    @classmethod
    def resolving(
        cls,
        mount: Mount,
        element: Element,
        positions: Floats,
        per_lobe: float,
        *,
        one_sided: bool = False,
    ) -> "Mesh":
        """A mesh with ``per_lobe`` points across a sidelobe; only X ≥ 0 if ``one_sided``."""
        along, across = np.minimum(lobe_widths(positions), _COARSEST_LOBE)
        last = math.pi if element.radiates_backwards else min(math.pi, mount.tilt + math.pi / 2)
        depression = np.linspace(0, last, math.ceil(per_lobe * last / along) + 1)
        # Swinging changes u as well as v, though by less.
        count = math.ceil(per_lobe * math.pi / 2 * max(1 / across, 0.7 / along))
        swing = np.arange(0 if one_sided else -count, count + 1) * math.pi / 2 / count
        steps = (float(depression[1]), math.pi / 2 / count)
        return cls(mount, np.array(np.meshgrid(depression, swing, copy=False)), steps, one_sided)

    @cached_property
    def directions(self) -> Floats:
        return direction((self.angles[0, :1], self.angles[1, :, :1]))

    def through_fewer(self, field: Callable[[Floats], Complexes], outline: Floats) -> Complexes:
        """An aperture's field on the mesh, from splines through fewer directions if that pays."""
        axes, step = (self.angles[1, :, 0], self.angles[0, 0]), knot_step(outline)
        knots = [np.linspace(at[0], at[-1], math.ceil(np.ptp(at) / step) + 6) for at in axes]
        if 3 * knots[0].size * knots[1].size > self.angles[0].size:
            return field(self.directions)
        values = field(direction((knots[1][None], knots[0][:, None])))
        for few, many in zip(knots[::-1], axes[::-1], strict=True):
            values = scipy.interpolate.make_interp_spline(few, values.T, k=5)(many)
        return values


@dataclass(frozen=True, eq=False)
class Region:
    """The inside or the outside of an area, with its boundary."""

    mesh: Mesh
    area: Area
    outside: bool = False

    def holds(self, directions: Floats) -> Mask:
        (x, y), (west, south, east, north) = self.mesh.mount.landing(directions), self._bounds
        inside = np.asarray((west < x) & (x < east) & (south < y) & (y < north))
        inside[inside] = shapely.contains_xy(self.area, x[inside], y[inside])
        return (inside != self.outside) & (directions[2] <= 0)

    @cached_property
    def _bounds(self) -> tuple[float, float, float, float]:
        shapely.prepare(self.area)
        return self.area.bounds

    @cached_property
    def mask(self) -> Mask:
        """Which mesh points the region holds."""
        return self.holds(self.mesh.directions)

    @cached_property
    def edge(self) -> Floats:
        """Directions along the boundary, corners included, in steps finer than the mesh's."""
        pieces = [np.empty((3, 0))]
        for outline in outlines(self.area):
            corners = self.mesh.mount.towards(*outline)
            chords = np.linalg.norm(np.diff(corners), axis=0)
            # Points spread evenly over a long chord are furthest apart, in angle, at its middle.
            spread = chords / np.sqrt(np.maximum(1 - chords**2 / 4, 1e-3))
            counts = np.maximum(np.ceil(_EDGE_REFINEMENT * spread / min(self.mesh.steps)), 1)
            knots = np.concatenate([[0], np.cumsum(counts)])
            places = np.arange(knots[-1])
            pieces.append(np.array([np.interp(places, knots, part) for part in corners]))
        edge = np.hstack(pieces)
        edge /= np.linalg.norm(edge, axis=0)
        return edge[:, edge[0] >= -1e-12] if self.mesh.one_sided else edge

    def highest(self, pattern: Pattern, on_mesh: Floats) -> float:
        """The greatest value at the mesh points inside and along the boundary."""
        return float(np.concatenate([on_mesh[self.mask], pattern(self.edge)]).max())

    def crests(
        self, pattern: Pattern, on_mesh: Floats, *, above: float = -np.inf, rounds: int = 3
    ) -> tuple[Floats, Floats]:
        """The directions and values of the pattern's local maxima, inside and along the boundary.

        ``on_mesh`` is the pattern at the mesh points. Crests not ``above`` a value there are
        passed over; the rest are located to 2^-``rounds`` of a mesh step.
        """
        masked = np.where(self.mask, ridge_heights(on_mesh), -np.inf)
        starts = self.mesh.angles[:, local_maxima(masked) & (masked > above)]

        def within(angles: Floats) -> Floats:
            directions = direction(angles)
            return np.where(self.holds(directions), pattern(directions), -np.inf)

        angles, values = climb(within, starts, self.mesh.steps, rounds=rounds)
        along = pattern(self.edge)
        on_edge = local_maxima(along) & (along > above)
        return (
            np.hstack([direction(angles), self.edge[:, on_edge]]),
            np.concatenate([values, along[on_edge]]),
        )
