"""Where a pattern comes closest to its bounds, over whole regions and all tolerances.

As the condition changes, a crest either stays inside a region or crosses its boundary. Inside, its
level changes slowly, so a coarse grid of conditions serves. On a boundary the level changes as fast
as the pattern does, so boundaries are followed through the tolerances in fine steps.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from nfcore.arrays import Complexes, Floats
from nfcore.etc.lighting import Lighting
from nfcore.etc.tolerances import NOMINAL, Condition, Tolerances
from nfcore.road.areas import Area
from nfcore.road.survey import Region, finest_lobe
from nfcore.search import local_maxima

# The shares by which a crest may be higher than it seems.
_MISSED_BY_A_MESH = 0.55
_MISSED_BY_A_TABLE = 0.05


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


@dataclass(frozen=True)
class _Field:
    """sign |F| at directions."""

    lighting: Lighting
    weights: Complexes
    sign: int

    def quick(self, directions: Floats) -> Floats:
        return self.sign * self.lighting.amplitude(self.weights, directions)

    def exact(self, directions: Floats) -> Floats:
        return self.sign * self.lighting.amplitude(self.weights, directions, exact=True)


@dataclass(frozen=True, eq=False)
class Survey:
    """A search with ``per_lobe`` points across a sidelobe; only of X ≥ 0 if ``one_sided``."""

    lighting: Lighting
    tolerances: Tolerances
    zones: Sequence[Zone]
    per_lobe: float
    rounds: int = 4
    """Crests are located to 2^-rounds of a step."""
    precision: float = 0.02
    """The share by which the field that locates them may be wrong."""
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
        """For each zone, the crests near or above its limit on sign |F|, or near the highest."""
        limits, found = limits or {}, {zone: list[Crests]() for zone in self.zones}
        for condition, regions in self.planes.items():
            lighting = self.lighting.under(condition)
            mesh = next(iter(regions.values())).mesh
            on_mesh = lighting.on_mesh(weights, mesh)
            for zone, region in regions.items():
                field = _Field(lighting, weights, zone.sign)
                crests = self._in_region(region, field, zone.sign * on_mesh, limits.get(zone))
                found[zone].append(Crests(condition, *crests))
        for zone, so_far in found.items():
            bar = limits.get(zone) or max(each.values.max(initial=-np.inf) for each in so_far)
            for condition, lighting, edge in self._boundaries(zone):
                field = _Field(lighting, weights, zone.sign)
                along = field.quick(edge)
                tops = edge[:, local_maxima(along) & (along > _under(bar, _MISSED_BY_A_TABLE))]
                so_far.append(Crests(condition, tops, field.exact(tops)))
        return {zone: [each for each in found[zone] if each.values.size] for zone in found}

    def _in_region(
        self, region: Region, field: _Field, on_mesh: Floats, limit: float | None
    ) -> tuple[Floats, Floats]:
        """Crests are found with the quick field and valued with the exact one.

        Where the two differ, as for very low levels or a sharp element, the exact one finds them.
        """
        bar = limit or region.highest(field.quick, on_mesh)
        climb = partial(region.crests, on_mesh=on_mesh, rounds=self.rounds)
        directions, seen = climb(field.quick, above=_under(bar, _MISSED_BY_A_MESH))
        values = field.exact(directions)
        if (np.abs(values - seen) <= self.precision * np.maximum(np.abs(values), abs(bar))).all():
            return directions, values
        again = climb(field.exact, above=_under(limit or values.max(), _MISSED_BY_A_MESH))
        return np.hstack([directions, again[0]]), np.concatenate([values, again[1]])


def _under(value: float, share: float) -> float:
    return value - share * abs(value) - 1e-300
