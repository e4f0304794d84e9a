"""Where a pattern comes closest to its bounds, over whole regions and all tolerances.

As the condition changes, a crest either stays inside a region or crosses its boundary. Inside, its
level changes slowly, so a coarse grid of conditions serves. On a boundary the level changes as fast
as the pattern does, so boundaries are followed through the tolerances in fine steps.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nfcore.arrays import Complexes, Floats
from nfcore.etc.lighting import Lighting
from nfcore.etc.tolerances import NOMINAL, Condition, Tolerances
from nfcore.road.areas import Area
from nfcore.road.survey import Pattern, Region, finest_lobe
from nfcore.search import local_maxima

# The shares by which a crest may be higher than it seems.
_MISSED_BY_A_MESH = 0.55
_MISSED_BY_A_TABLE = 0.01


@dataclass(frozen=True, eq=False)
class Zone:
    """A part of the plane where |F| is bounded: from above, or with a ``sign`` of -1 from below."""

    area: Area
    outside: bool = False
    sign: int = 1
    toleranced: bool = False
    """Whether the bound holds through the tolerances, or only nominally."""


@dataclass(frozen=True)
class Crests:
    """Local maxima of sign |F| in one condition."""

    condition: Condition
    directions: Floats
    values: Floats


@dataclass(frozen=True, eq=False)
class Survey:
    """A search with ``per_lobe`` points across a sidelobe; only of X ≥ 0 if ``one_sided``."""

    lighting: Lighting
    tolerances: Tolerances
    zones: Sequence[Zone]
    per_lobe: float
    rounds: int
    """Crests are located to 2^-rounds of a step."""
    one_sided: bool = False

    @cached_property
    def planes(self) -> dict[Condition, dict[Zone, Region]]:
        """The conditions in which whole regions are searched."""
        lighting, planes = self.lighting, {}
        for condition in self.tolerances.grid(lighting.mount.height, finest_lobe(lighting.outline)):
            mesh = lighting.under(condition).mesh(self.per_lobe, one_sided=self.one_sided)
            planes[condition] = {
                zone: Region(mesh, zone.area, zone.outside)
                for zone in self.zones
                if zone.toleranced or condition == NOMINAL
            }
        return planes

    def _boundaries(self, zone: Zone) -> Iterator[tuple[Condition, Lighting, Floats]]:
        """A zone's boundary in the conditions between the corners of the tolerances."""
        mount = self.lighting.mount
        step = finest_lobe(self.lighting.outline) / (2 * self.per_lobe)
        places = mount.landing(self.planes[NOMINAL][zone].edge)
        for condition in self.tolerances.frame(mount.height, step) if zone.toleranced else ():
            lighting = self.lighting.under(condition)
            yield condition, lighting, lighting.mount.towards(*places)

    def crests(
        self, weights: Complexes, limits: Mapping[Zone, float] | None = None
    ) -> dict[Zone, list[Crests]]:
        """For each zone, the crests near or above its limit on sign |F|, or else the highest."""
        limits, found = limits or {}, {zone: list[Crests]() for zone in self.zones}
        for condition, regions in self.planes.items():
            lighting = self.lighting.under(condition)
            mesh = next(iter(regions.values())).mesh
            on_mesh = lighting.amplitude(weights, mesh.directions)
            for zone, region in regions.items():
                pattern, signed = _signed(lighting, weights, zone.sign), zone.sign * on_mesh
                bar = limits.get(zone) or region.highest(pattern, signed)
                above = _under(bar, _MISSED_BY_A_MESH)
                crests = region.crests(pattern, signed, above=above, rounds=self.rounds)
                found[zone].append(Crests(condition, *crests))
        for zone in self.zones:
            for condition, lighting, edge in self._boundaries(zone):
                along = _signed(lighting, weights, zone.sign)(edge)
                tops = local_maxima(along)
                found[zone].append(Crests(condition, edge[:, tops], along[tops]))
        return {zone: self._exact(weights, zone, found[zone], limits.get(zone)) for zone in found}

    def _exact(
        self, weights: Complexes, zone: Zone, found: list[Crests], limit: float | None
    ) -> list[Crests]:
        """The crests that matter, with values that owe nothing to a table."""
        bar = limit or max(crests.values.max(initial=-np.inf) for crests in found)
        exact = []
        for crests in found:
            directions = crests.directions[:, crests.values > _under(bar, _MISSED_BY_A_TABLE)]
            if directions.size:
                lighting = self.lighting.under(crests.condition)
                values = zone.sign * lighting.amplitude(weights, directions, exact=True)
                exact.append(Crests(crests.condition, directions, values))
        return exact


def _under(value: float, share: float) -> float:
    return value - share * abs(value) - 1e-300


def _signed(lighting: Lighting, weights: Complexes, sign: int) -> Pattern:
    return lambda directions: sign * lighting.amplitude(weights, directions)
