"""The field that an array puts on a plane, in one condition of its installation."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np

from nfcore.arrays import Complexes, Floats
from nfcore.errors import InputError
from nfcore.etc.fading import faded
from nfcore.etc.footprint import Site
from nfcore.etc.tolerances import Condition
from nfcore.road.antenna import Antenna, port_waves
from nfcore.road.elements import Element
from nfcore.road.mount import Mount
from nfcore.road.sampled import Sampled
from nfcore.road.survey import Mesh

_LEAST_CLEARANCE = 0.25


def stands_clear(site: Site, positions: Floats, raised_by: float = 0.0) -> bool:
    """Whether all elements, at their true places, are well above the plane or a raised one."""
    lighting, most = Lighting.of(site, positions, site.centre), site.tolerances
    nearest = [Condition(tilt, raised_by or most.height) for tilt in (-most.tilt, most.tilt)]
    return all(lighting.under(each).clearance >= _LEAST_CLEARANCE for each in nearest)


def check_clear(site: Site, positions: Floats, raised_by: float = 0.0) -> None:
    if not stands_clear(site, positions, raised_by):
        raise InputError(
            "The array is so tall that its lowest element comes within a quarter of the mount's "
            "height over the tags. Raise the mount, lower the tags or shorten the array.",
            code="array_reaches_tags",
        )


def is_common(element: Element) -> bool:
    """Whether all elements have one pattern, and so do not couple."""
    return not isinstance(element, Sampled) or element.ports == 1


@dataclass(frozen=True, eq=False)
class Lighting:
    """F = (r0 / f0) Σ w f exp(-jk(R - r)) / R, with f and R each element's own.

    r is the distance from the array's origin. Without a ``wavelength``, every element has the
    origin's f and range, which is the far field.
    """

    mount: Mount
    element: Element
    positions: Floats
    wavelength: float | None
    scale: float
    """r0 / f0, in metres: the nominal range and element amplitude at the reference point."""

    @classmethod
    def of(cls, site: Site, positions: Floats, reference: Floats) -> Self:
        scale = site.mount.height / site.envelope(reference).item()
        element = faded(site.element) if site.wavelength else site.element
        return cls(site.mount, element, positions, site.wavelength, scale)

    def under(self, condition: Condition) -> Self:
        """The same array and weights, still measured against the nominal reference point."""
        higher = 1 + condition.frequency
        return replace(
            self,
            mount=Mount(self.mount.over(condition.height).height, self.mount.tilt + condition.tilt),
            positions=self.positions * higher,
            wavelength=self.wavelength and self.wavelength / higher,
        )

    def seen(self, directions: Floats) -> tuple[Floats, Floats]:
        """Direction cosines, and λ/r."""
        inverse_range = -directions[2] * (self.wavelength or 0.0) / self.mount.height
        return self.mount.cosines(directions), np.asarray(inverse_range)

    def spread(self, directions: Floats) -> Floats:
        """r0 / (f0 r)."""
        return np.asarray(-directions[2] * self.scale / self.mount.height)

    def waves(self, directions: Floats) -> Complexes:
        """The matrix ``[direction, element]`` that takes weights to F."""
        waves = port_waves(self.element, self.positions, *self.seen(directions))
        return self.spread(directions)[..., None] * waves

    def pattern(self, weights: Complexes, directions: Floats, *, exact: bool = False) -> Complexes:
        """F without its ``spread``. A common element comes from a table, unless ``exact``."""
        antenna = Antenna(self.element, self.positions, weights)
        return (antenna.pattern if exact else antenna.quick_pattern)(*self.seen(directions))

    def amplitude(self, weights: Complexes, directions: Floats, *, exact: bool = False) -> Floats:
        """|F|."""
        return np.abs(self.spread(directions) * self.pattern(weights, directions, exact=exact))

    def on_mesh(self, weights: Complexes, mesh: Mesh) -> Floats:
        """|F| at a mesh's points, well enough to tell where its crests are."""
        pattern = mesh.through_fewer(partial(self.pattern, weights), self.outline)
        return np.abs(self.spread(mesh.directions) * pattern)

    def mirrors(self, weights: Complexes) -> bool:
        """Whether these weights light both sides of the lane alike, to within rounding."""
        x, y = self.positions
        ours, images = (np.lexsort(np.round([side * y, x], 9)) for side in (1, -1))
        gaps = (
            x[ours] - x[images],
            y[ours] + y[images],
            (weights[ours] - weights[images]) / np.abs(weights).max(initial=1e-300),
        )
        return self.element.mirrored and bool(np.abs(gaps).max() < 1e-12)

    @property
    def clearance(self) -> float:
        """The lowest element's height over the plane, as a share of the origin's."""
        rise = self.positions[0] * math.cos(self.mount.tilt) * (self.wavelength or 0.0)
        return 1 + float(rise.min()) / self.mount.height

    @property
    def middle(self) -> Floats:
        """The middle of the layout, ``[2, 1]``."""
        return (self.positions.min(axis=1) + self.positions.max(axis=1))[:, None] / 2

    @property
    def outline(self) -> Floats:
        """The corners of an aperture whose lobes are as narrow as the origin sees these.

        Elements near the plane, or far from the origin, make them look narrower.
        """
        corners = Antenna(self.element, self.positions, np.empty(0, complex)).outline
        offset = float(np.linalg.norm(self.middle)) * (self.wavelength or 0.0) / self.mount.height
        return corners * (1 + offset) ** 2 / np.clip(self.clearance, _LEAST_CLEARANCE, 1.0)

    def mesh(self, per_lobe: float, *, one_sided: bool = False) -> Mesh:
        return Mesh.resolving(self.mount, self.element, self.outline, per_lobe, one_sided=one_sided)
