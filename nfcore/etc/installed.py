"""What a design's weights do under conditions that it was not made for."""

from dataclasses import dataclass, fields

import numpy as np

from nfcore.arrays import Complexes, Floats
from nfcore.errors import InputError
from nfcore.etc.design import CHECK_POINTS_PER_LOBE, Design, Extreme, extremes, toleranced_zones
from nfcore.etc.footprint import Site
from nfcore.etc.lighting import Lighting, check_clear
from nfcore.etc.tolerances import Condition, Tolerances
from nfcore.road.mount import Mount
from nfcore.road.reflection import Surface
from nfcore.road.survey import Mesh

_POINTS_PER_FRINGE = 3


@dataclass(frozen=True)
class Levels:
    """The lowest level in the coverage, and the highest outside the guard."""

    floor: Extreme
    sidelobe: Extreme


def levels_at(design: Design, site: Site) -> Levels:
    """The levels with another wavelength or other tolerances, against the reference point there."""
    if all(getattr(site, f.name) == getattr(design.site, f.name) for f in fields(Site)):
        return Levels(design.check.floor, design.check.sidelobe)
    check_clear(site, design.positions)
    moved = design.at(site)
    return Levels(*extremes(moved.lighting, moved.weights, toleranced_zones(site), site.tolerances))


def fringe_aperture(over_road: float, tag_height: float, wavelength: float) -> float:
    """The wavelengths of aperture to add to an array's, for a check to resolve the rays' fringes.

    There are up to 2hz / λ(h - z) of those to a radian.
    """
    fringes = 2 * over_road * tag_height / (wavelength * (over_road - tag_height))
    return fringes * _POINTS_PER_FRINGE / CHECK_POINTS_PER_LOBE


@dataclass(frozen=True, eq=False)
class _Reflected(Lighting):
    """The direct ray and the one that comes by way of the road, each at its true distance."""

    surface: Surface
    over_road: float
    """The array's height, in metres."""

    def pattern(self, weights: Complexes, directions: Floats, *, exact: bool = False) -> Complexes:
        assert self.wavelength is not None
        tag_height = self.over_road - self.mount.height
        mount = Mount(self.over_road, self.mount.tilt)
        image, factor = self.surface.bounce(mount, tag_height, directions, self.wavelength)
        below = self.under(Condition(height=-2 * tag_height))
        reflected = Lighting.pattern(below, weights, image, exact=exact)
        return super().pattern(weights, directions, exact=exact) + factor * reflected

    def on_mesh(self, weights: Complexes, mesh: Mesh) -> Floats:
        """The fringes need every point."""
        return self.amplitude(weights, mesh.directions)

    @property
    def outline(self) -> Floats:
        assert self.wavelength is not None
        widening = fringe_aperture(
            self.over_road, self.over_road - self.mount.height, self.wavelength
        )
        return super().outline + widening * np.array([-0.5, 0.5])


def levels_with_reflection(
    design: Design, surface: Surface, plane_height: float, *, raised_by: float = 0.0
) -> Levels:
    """The levels with the road's reflected ray, at the nominal tilt and frequency.

    The site's plane is ``plane_height`` over the road, and the tags ``raised_by`` more. Levels are
    against the direct ray at the nominal reference point.
    """
    site = design.site
    if site.wavelength is None:
        raise InputError("The reflected ray needs the site's wavelength.")
    check_clear(site, design.positions, raised_by)
    direct = design.lighting.under(Condition(height=raised_by))
    both = _Reflected(**vars(direct), surface=surface, over_road=site.mount.height + plane_height)
    return Levels(*extremes(both, design.weights, toleranced_zones(site), Tolerances()))
