"""A site's bounds, as discs in which F must lie at chosen points."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from nfcore.arrays import Complexes, Floats, from_db
from nfcore.etc.basis import mirror_pairs
from nfcore.etc.crests import Crests, Survey, Zone
from nfcore.etc.design import Check, toleranced_zones
from nfcore.etc.discs import Discs, DiscSolver
from nfcore.etc.footprint import CEILING_DB, Site
from nfcore.etc.lighting import Lighting
from nfcore.etc.tolerances import NOMINAL, Condition
from nfcore.road.antenna import element_fields, lobe_widths, port_waves
from nfcore.road.elements import Isotropic

LOWEST_LEVEL_DB = -80.0

_FAR_CENTRE = 100.0
"""|F| ≥ edge is not convex. The floor is a disc about this point: all but Re F ≥ edge."""
_PINNED = 1e-4
"""The radius of the disc about 1 in which F lies at the coverage centre."""


@dataclass(frozen=True, eq=False)
class Bounds:
    """The unknowns are the weights, or one for each pair where all is mirrored across the lane."""

    site: Site
    positions: Floats

    @cached_property
    def lighting(self) -> Lighting:
        return Lighting.of(self.site, self.positions, self.site.centre)

    @cached_property
    def _pairs(self) -> sparse.csr_array | None:
        return mirror_pairs(self.positions) if self.site.mirrored else None

    def weights(self, unknowns: Complexes) -> Complexes:
        return unknowns if self._pairs is None else self._pairs @ unknowns

    @cached_property
    def zones(self) -> tuple[Zone, Zone, Zone, Zone]:
        """In the order of a ``Check``."""
        floor, sidelobe = toleranced_zones(self.site)
        return floor, Zone(self.site.fringed), Zone(self.site.fringed, outside=True), sidelobe

    def limits(self, level: float) -> dict[Zone, float]:
        """Each zone's bound on sign |F|."""
        edge = from_db(self.site.edge_level_db)
        return dict(zip(self.zones, (-edge, from_db(CEILING_DB), edge, level), strict=True))

    def survey(self, per_lobe: float) -> Survey:
        tolerances, one_sided = self.site.tolerances, self._pairs is not None
        return Survey(self.lighting, tolerances, self.zones, per_lobe, one_sided=one_sided)

    def _rows(self, condition: Condition, directions: Floats, *, phased: bool = False) -> Complexes:
        lighting = self.lighting.under(condition)
        rows = lighting.waves(directions)
        if phased:
            rows = rows * np.exp(-1j * self._natural_phase(lighting, directions))[:, None]
        return rows if self._pairs is None else rows @ self._pairs

    def _natural_phase(self, lighting: Lighting, directions: Floats) -> Floats:
        """The phase of one typical element in the middle of the layout, which a beam shares."""
        element, seen = lighting.element, lighting.seen(directions)
        aimed = element_fields(element, self.site.mount.cosines(self.site.centre)[:, None, None])
        typical = element_fields(element, seen[0][..., None]) @ aimed[0].conj()
        return np.angle(typical * port_waves(Isotropic(), lighting.middle, *seen)[:, 0])

    def discs(self, zone: Zone, condition: Condition, directions: Floats) -> Discs:
        """The zone's bound at some of its points."""
        rows = self._rows(condition, directions, phased=zone.sign < 0)
        limit = self.limits(0.0)[zone]
        if zone.sign < 0:
            return Discs.alike(rows, centre=_FAR_CENTRE, radius=_FAR_CENTRE + limit)
        return Discs.alike(rows, radius=limit, slope=float(zone is self.zones[-1]))

    def solver(self, penalty: float) -> DiscSolver:
        """A start with F = 1 at the centre, t within its range, and a point on every lobe."""
        pin = self._rows(NOMINAL, self.site.centre[:, None], phased=True)
        edge = from_db(self.site.edge_level_db)
        parts = [
            Discs.alike(pin, centre=1.0, radius=_PINNED),
            Discs.alike(0 * pin, radius=-from_db(LOWEST_LEVEL_DB), slope=1.0),
            Discs.alike(0 * pin, radius=edge, slope=-1.0),
        ]
        count = 4 + math.isqrt(self.positions.shape[1])
        for zone, region in self.survey(1.0).planes[NOMINAL].items():
            inside = region.mask & (zone is not self.zones[2])
            rim = region.edge[:, :: max(1, region.edge.shape[1] // count)]
            seeds = np.hstack([region.mesh.directions[:, inside], rim])
            lit = self.site.envelope(seeds) > 1e-3 * self.site.envelope(self.site.centre)
            parts.append(self.discs(zone, NOMINAL, seeds[:, lit | (zone.sign < 0)]))
        beam = pin[0].conj() / np.linalg.norm(pin) ** 2
        return DiscSolver(Discs.joined(*parts), beam, edge, penalty)

    def violated(
        self, survey: Survey, unknowns: Complexes, level: float, share: float
    ) -> tuple[Discs, float]:
        """Discs for the crests that are a share over their bounds, and the worst such share."""
        limits, parts, worst = self.limits(level), [], 0.0
        for zone, found in survey.crests(self.weights(unknowns), limits).items():
            limit, tops = limits[zone], (float(crests.values.max()) for crests in found)
            worst = max(worst, (max(tops, default=limit) - limit) / abs(limit))
            over = self._distinct(found, limit + abs(limit) * share)
            parts += [self.discs(zone, condition, directions) for condition, directions in over]
        none = Discs.alike(np.empty((0, unknowns.size), complex))
        return Discs.joined(none, *parts), worst

    def _distinct(self, found: list[Crests], above: float) -> list[tuple[Condition, Floats]]:
        """The crests above a value; of one lobe seen in several conditions, only the highest."""
        if not found:
            return []
        views = [self.lighting.under(crests.condition).mount for crests in found]
        cosines = np.hstack([v.cosines(c.directions) for v, c in zip(views, found, strict=True)])
        cells = np.round(3 * cosines[:2] / lobe_widths(self.lighting.outline)[:, None])
        values = np.concatenate([crests.values for crests in found])
        order, kept = np.argsort(-values), np.zeros(values.size, bool)
        kept[order[np.unique(cells[:, order], axis=1, return_index=True)[1]]] = True
        masks = np.split(kept & (values > above), np.cumsum([c.values.size for c in found])[:-1])
        return [
            (crests.condition, crests.directions[:, mask])
            for crests, mask in zip(found, masks, strict=True)
            if mask.any()
        ]

    def worst_points(self, check: Check) -> Discs:
        """Discs at the extremes that a check found."""
        extremes, parts = (check.floor, check.ceiling, check.transition, check.sidelobe), []
        for zone, extreme in zip(self.zones, extremes, strict=True):
            place = self.lighting.under(extreme.condition).mount.towards([extreme.x], [extreme.y])
            parts.append(self.discs(zone, extreme.condition, place))
        return Discs.joined(*parts)
