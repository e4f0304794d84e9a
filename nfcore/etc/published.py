"""The linear program of Inserra and Wen, equations (11) and (12), solved by exchange."""

import math
from dataclasses import dataclass

import numpy as np
import shapely

from nfcore.arrays import Floats, Mask, from_db, to_db
from nfcore.errors import InfeasibleError, InputError
from nfcore.etc.basis import Basis
from nfcore.etc.design import Design
from nfcore.etc.footprint import Site
from nfcore.etc.lighting import is_common
from nfcore.etc.program import Program, solver_failure
from nfcore.progress import Progress, silent
from nfcore.road.antenna import lobe_widths
from nfcore.road.areas import centre_of
from nfcore.road.mount import direction
from nfcore.search import local_maxima

_MOST_ROUNDS = 100
_LOWEST_LEVEL = 1e-6
_ABSURD_NORM = 1e6
# The optimum is rarely unique, and exchange wanders among equals without end. A penalty on |w|
# worth this share of t picks the smallest weights, and moves t by under 0.001 dB.
_TIE_BREAK = 0.01


@dataclass(frozen=True)
class RoadGrid:
    """Points across and along the road around the coverage centre, one of them on it."""

    across: int = 300
    along: int = 400
    step: float = 0.25

    def axes(self, site: Site) -> tuple[Floats, Floats]:
        x, y = centre_of(site.coverage[0])
        return (
            x + self.step * (np.arange(self.across) - self.across // 2),
            y + self.step * (np.arange(self.along) - self.along // 2),
        )


def steered_direction(site: Site, steering: float | None) -> Floats:
    """The direction ``steering`` radians above broadside, or else that of the coverage centre."""
    if steering is None:
        return site.centre
    aimed = direction(np.array([site.mount.tilt - steering, math.asin(site.centre[0])]))
    if aimed[2] > -1e-3 or not shapely.contains_xy(site.guard, *site.mount.landing(aimed)):
        raise InputError(
            "The steered beam lands outside the guard. Leave the steering out to aim at the "
            "coverage centre."
        )
    return aimed


def synthesize_published(
    site: Site,
    positions: Floats,
    *,
    steering: float | None = None,
    grid: RoadGrid | None = None,
    progress: Progress = silent,
) -> Design:
    """Real, symmetric amplitudes under a steering phase that minimise sidelobes on the grid.

    The result is the optimum of the whole program, which is never built: only points that
    violate an earlier answer get a row. Positions are in wavelengths.
    """
    if len(site.coverage) > 1:
        raise InputError("The published method takes one coverage area. Use the guaranteed method.")
    if site.wavelength or site.tolerances or not is_common(site.element):
        raise InputError(
            "The published program knows the far field of one common element, with no tolerances. "
            "Use the guaranteed method."
        )
    reference, (x, y) = steered_direction(site, steering), (grid or RoadGrid()).axes(site)
    basis = Basis.build(site, positions, reference)
    unknowns, level = _exchange(basis, x[x < 1e-9] if basis.mirrored else x, y, progress)
    if basis.mirrored and x.size % 2 == 0:
        # An even grid has one column with no mirror image. Symmetry is free only if that is slack.
        unpaired = basis.pattern(unknowns, site.mount.towards(x[0], y))
        if np.abs(unpaired).max() > 0.999 * level:
            basis = Basis.build(site, positions, reference, mirror=False)
            unknowns, level = _exchange(basis, x, y, progress)
    return Design(site, positions, basis.weights(unknowns), reference, float(to_db(level)))


def _regions(site: Site, x: Floats, y: Floats) -> tuple[Mask, Mask, Mask]:
    """The grid points in the coverage, in the transition band and in the suppression region."""
    x, y = np.meshgrid(x, y)
    west, south, east, north = site.guard.bounds
    guarded = (west < x) & (x < east) & (south < y) & (y < north)
    guarded[guarded] = shapely.contains_xy(site.guard.buffer(-1e-7), x[guarded], y[guarded])
    rim, covered, near = 1e-5 * math.sqrt(site.covered.area), guarded.copy(), guarded.copy()
    covered[guarded] = shapely.contains_xy(site.covered.buffer(-rim), x[guarded], y[guarded])
    near[guarded] = shapely.contains_xy(site.covered.buffer(rim), x[guarded], y[guarded])
    if guarded.all():
        raise InputError("The grid lies inside the guard. Give it more points or a longer step.")
    return covered, guarded & ~near, ~guarded


def _boundary_points(site: Site) -> Floats:
    """Where the lines along X and Y through the coverage centre leave the coverage."""
    (x, y), (west, south, east, north) = centre_of(site.covered), site.covered.bounds
    lines = shapely.linestrings([[(west - 1, y), (east + 1, y)], [(x, south - 1), (x, north + 1)]])
    across, along = shapely.bounds(shapely.intersection(lines, site.covered))
    return site.mount.towards([across[0], across[2], x, x], [y, y, along[1], along[3]])


def _exchange(basis: Basis, x: Floats, y: Floats, progress: Progress) -> tuple[Floats, float]:
    site, edge = basis.site, from_db(basis.site.edge_level_db)
    covered, transition, suppressed = _regions(site, x, y)
    directions = site.mount.towards(x, y[:, None])
    cosines, envelope = site.mount.cosines(directions), basis.envelope(directions)

    pins = _boundary_points(site)[:, 1 if basis.mirrored else 0 :]
    targets = np.append(1.0, np.full(pins.shape[1], edge))
    fixed = basis.rows(np.column_stack([basis.reference, pins]))
    # The suppressed rows use t, which has no upper bound; all others are fixed bounds.
    program = Program.pinned(fixed, targets, (_LOWEST_LEVEL, math.inf))
    ceiling, floor = np.where(covered, 1.0, edge), np.where(covered, edge, -edge)

    def extended(program: Program, high: Mask, low: Mask) -> Program:
        for chosen, sign, bounds in ((high, 1, ceiling), (low, -1, -floor)):
            program = program.under(sign * basis.rows(directions[:, chosen & suppressed]), None)
            bounded = chosen & ~suppressed
            program = program.under(sign * basis.rows(directions[:, bounded]), bounds[bounded])
        return program

    seeds = _seeds(cosines, basis.positions, suppressed & (envelope > 0))
    seeds |= _seeds(cosines, 3 * basis.positions, covered | transition)
    program, level, norm = extended(program, seeds, seeds), 0.03, 0.2
    for number in range(_MOST_ROUNDS):
        progress(1 - 0.8**number, f"Exchange round {number + 1}")
        solution = program.minimise(_TIE_BREAK * level / norm, level)
        if solution is None:
            raise _infeasible() if program.least_norm(math.inf) > _ABSURD_NORM else solver_failure()
        steady = solution[1] > level / 2 and np.linalg.norm(solution[0]) < 2 * norm
        unknowns, level, norm = *solution, float(np.linalg.norm(solution[0]))
        pattern = envelope * basis.factor(unknowns, cosines)
        high, low = (
            _violations(excess, suppressed, covered, transition, level)
            for excess in (
                pattern - np.where(suppressed, level, ceiling),
                np.where(suppressed, -level, floor) - pattern,
            )
        )
        if steady and not (high | low).any():
            return unknowns, level
        program = extended(program, high, low)
    raise solver_failure()


def _violations(
    excess: Floats, suppressed: Mask, covered: Mask, transition: Mask, level: float
) -> Mask:
    """Every violated point near the coverage, and the worst of each violated sidelobe."""
    chosen = (covered | transition) & (excess > 2e-6)
    over = suppressed & (excess > 2e-4 * level)
    if over.any():
        rows, columns = np.flatnonzero(over.any(axis=1)), np.flatnonzero(over.any(axis=0))
        box = np.s_[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
        chosen[box] |= local_maxima(np.where(over[box], excess[box], -np.inf))
    return chosen


def _seeds(cosines: Floats, positions: Floats, allowed: Mask) -> Mask:
    """One allowed point in each cell of (u, v), with cells a little narrower than a sidelobe."""
    cells = np.floor(cosines[:2, allowed] * (1.2 / lobe_widths(positions))[:, None]).astype(np.intp)
    first = np.unique(cells[0] * 100_003 + cells[1], return_index=True)[1]
    seeds = np.zeros(allowed.shape, bool)
    seeds.flat[np.flatnonzero(allowed)[first]] = True
    return seeds


def _infeasible() -> InfeasibleError:
    return InfeasibleError(
        "No weights of this array meet the published constraints. Try more elements, a steering "
        "half a degree either way, or the guaranteed method, which needs no steering."
    )
