"""A synthesised array, and the check of its pattern from the weights alone."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from nfcore.arrays import Complexes, Floats, to_db
from nfcore.etc.crests import Crests, Survey, Zone
from nfcore.etc.footprint import CEILING_DB, Site
from nfcore.etc.lighting import Lighting, check_clear
from nfcore.etc.tolerances import NOMINAL, Condition, Tolerances
from nfcore.road.antenna import Antenna
from nfcore.road.areas import is_mirrored

CHECK_POINTS_PER_LOBE = 11


@dataclass(frozen=True)
class Extreme:
    """The worst level in a region, in dB, its place on the plane, and when it occurs."""

    level_db: float
    x: float
    y: float
    condition: Condition = NOMINAL


@dataclass(frozen=True)
class Check:
    """The worst levels over whole regions, boundaries and horizon included.

    The floor and the sidelobe are the worst throughout the site's tolerances.
    """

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
    def lighting(self) -> Lighting:
        return Lighting.of(self.site, self.positions, self.reference)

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
        """|F| on the site's plane, in the nominal condition."""
        return self.lighting.amplitude(self.weights, directions)

    def at(self, site: Site) -> Self:
        """The same array on another site, scaled again so that |F| is 1 at the reference."""
        lighting = Lighting.of(site, self.positions, self.reference)
        level = lighting.amplitude(self.weights, self.reference[:, None], exact=True).item()
        return replace(self, site=site, weights=self.weights / max(level, 1e-15))


def check_plane(design: Design, *, raised_by: float = 0.0) -> Check:
    """Search the whole plane, or one ``raised_by`` metres above it, for the worst levels.

    This assumes no symmetry and shares no points with a solver. Levels on a raised plane keep the
    design's reference, so they include the shorter range, and have no tolerance in height.
    """
    site = design.site
    check_clear(site, design.positions, raised_by)
    floor, sidelobe = toleranced_zones(site)
    zones = (floor, Zone(site.covered), Zone(site.fringed, outside=True), sidelobe)
    tolerances = replace(site.tolerances, height=0.0) if raised_by else site.tolerances
    lighting = design.lighting.under(Condition(height=raised_by))
    return Check(*extremes(lighting, design.weights, zones, tolerances))


def toleranced_zones(site: Site) -> tuple[Zone, Zone]:
    """Those of the coverage floor and of the sidelobes."""
    floor = Zone(site.covered, sign=-1, toleranced=True)
    return floor, Zone(site.guard, outside=True, toleranced=True)


def extremes(
    lighting: Lighting, weights: Complexes, zones: Sequence[Zone], tolerances: Tolerances
) -> list[Extreme]:
    """The worst level in each zone. Where all is mirrored across the lane, one side is searched."""
    mirrored = lighting.mirrors(weights) and all(is_mirrored(zone.area) for zone in zones)
    survey = Survey(
        lighting,
        tolerances,
        zones,
        CHECK_POINTS_PER_LOBE,
        rounds=7,
        precision=2e-3,
        one_sided=mirrored,
    )
    return [_worst(lighting, found) for found in survey.crests(weights).values()]


def _worst(lighting: Lighting, found: list[Crests]) -> Extreme:
    crests = max(found, key=lambda crests: crests.values.max())
    top = crests.values.argmax()
    x, y = lighting.under(crests.condition).mount.landing(crests.directions[:, top])
    level = float(to_db(max(abs(crests.values[top]), 1e-15)))
    return Extreme(level, float(x), float(y), crests.condition)
