"""A synthesised array, and the check of its pattern from the weights alone."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nfcore.arrays import Complexes, Floats, to_db
from nfcore.etc.footprint import CEILING_DB, Site
from nfcore.road.antenna import Antenna
from nfcore.road.survey import Mesh, Region

_CHECK_POINTS_PER_LOBE = 11


@dataclass(frozen=True)
class Extreme:
    """The worst level in a region, in dB, and its place on the plane."""

    level_db: float
    x: float
    y: float


@dataclass(frozen=True)
class Check:
    """The worst levels over whole regions, boundaries and horizon included."""

    floor: Extreme
    ceiling: Extreme
    transition: Extreme
    sidelobe: Extreme


@dataclass(frozen=True, eq=False)
class Design:
    """Weights for a site, scaled so that the pattern F is 1 in the ``reference`` direction."""

    site: Site
    positions: Floats
    weights: Complexes
    reference: Floats
    program_level_db: float
    """The sidelobe level that the program itself reached, on its own points."""

    @cached_property
    def antenna(self) -> Antenna:
        return Antenna(self.site.element, self.positions, self.weights)

    @cached_property
    def check(self) -> Check:
        return check_plane(self)

    @property
    def shortfall_db(self) -> float:
        """By how much the worst of the four guarantees is missed."""
        found, edge = self.check, self.site.edge_level_db
        return max(
            edge - found.floor.level_db,
            found.ceiling.level_db - CEILING_DB,
            found.transition.level_db - edge,
            found.sidelobe.level_db - self.program_level_db,
        )

    def amplitude(self, directions: Floats) -> Floats:
        """|F| = (r0 / r) (f / f0) |Σ w exp(+jk (u x + v y))| on the site's plane."""
        pattern = self.antenna.pattern(self.site.mount.cosines(directions))
        return np.abs(pattern * directions[2]) / self.site.envelope(self.reference)


def check_plane(design: Design, *, raised_by: float = 0.0) -> Check:
    """Search the whole plane, or one ``raised_by`` metres above it, for the worst levels.

    This assumes no symmetry and shares no points with a solver. Levels on a raised plane keep the
    design's reference, so they include the shorter range.
    """
    site = design.site
    mount = site.mount.over(raised_by)
    gain = site.mount.height / mount.height
    mesh = Mesh.resolving(mount, site.element, design.positions, _CHECK_POINTS_PER_LOBE)
    on_mesh = design.amplitude(mesh.directions)

    def worst(region: Region, sign: int = 1) -> Extreme:
        seen = np.concatenate([on_mesh[region.mask], design.amplitude(region.edge)])
        top = float((sign * seen).max())
        directions, values = region.crests(
            lambda at: sign * design.amplitude(at),
            sign * on_mesh,
            above=top - 0.3 * abs(top) - 1e-300,
            rounds=8,
        )
        x, y = mount.landing(directions[:, values.argmax()])
        return Extreme(float(to_db(max(gain * abs(values.max()), 1e-15))), float(x), float(y))

    covered = Region(mesh, site.covered)
    return Check(
        floor=worst(covered, -1),
        ceiling=worst(covered),
        transition=worst(Region(mesh, site.fringed, outside=True)),
        sidelobe=worst(Region(mesh, site.guard, outside=True)),
    )
