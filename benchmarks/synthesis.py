"""Footprint synthesis beside whole programs in general solvers."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import linprog

from benchmarks.harness import Comparison, Row, measure, require
from nfcore import etc, road
from nfcore.arrays import Floats, from_db, to_db
from nfcore.constants import wavelength_of
from nfcore.etc.basis import Basis, mirror_pairs
from nfcore.etc.lighting import Lighting
from nfcore.road.survey import Region

POSITIONS = road.rectangular_layout(16, 12, 0.6, 0.6)
CENTRE, EDGE = 3.25, from_db(-10)


def _site() -> etc.Site:
    coverage, guard = (road.ellipse((0, CENTRE), size, size) for size in (3.5, 6.5))
    return etc.Site(road.Mount(5.5, math.radians(60)), road.Patch(), (coverage,), guard)


def _whole_published_program() -> float:
    """The paper's program as it stands: symmetric real amplitudes, two rows for each point."""
    site = _site()
    broadside = site.mount.towards(0, 5.5 / math.tan(site.mount.tilt))
    basis = Basis.build(site, POSITIONS, broadside, mirror=False)
    x, y = (part.ravel() for part in np.meshgrid(*etc.RoadGrid().axes(site)))
    rows, radius = basis.rows(site.mount.towards(x, y)), np.hypot(x, y - CENTRE)
    inside, outside = radius < 1.7499, radius > 3.2499
    used = inside | (radius > 1.7501)
    upper, lower = (
        np.select([inside, outside], [1, 0], EDGE),
        np.select([inside, outside], [-EDGE, 0], EDGE),
    )
    pins = site.mount.towards([1.75, -1.75, 0, 0], CENTRE + np.array([0, 0, 1.75, -1.75]))
    fixed = np.column_stack([basis.rows(np.column_stack([broadside, pins])), np.zeros(5)])
    matrix = np.vstack([np.column_stack([sign * rows, -1.0 * outside])[used] for sign in (1, -1)])
    bounds = np.concatenate([upper[used], lower[used]])
    cost = np.eye(matrix.shape[1])[-1]
    return float(
        to_db(linprog(cost, matrix, bounds, fixed, [1, *[EDGE] * 4], bounds=(None, None)).fun)
    )


def published() -> Comparison:
    def solve() -> float:
        design = etc.synthesize_published(_site(), POSITIONS, steering=0.0)
        require(design.check.sidelobe.level_db < -34, "the check finds high sidelobes")
        return design.program_level_db

    ours, peer = measure(solve, repeats=10), measure(_whole_published_program, repeats=0)
    gap = abs(ours.value - peer.value)
    require(gap < 0.01, f"optima {gap:.3f} dB apart")
    return Comparison(ours, peer, f"{gap:.4f} dB")


def _exact_site() -> etc.Site:
    return replace(_site(), wavelength=wavelength_of(5.8e9))


def _fixed_mesh_design(per_lobe: int, penalty: float) -> etc.Design:
    """The guaranteed program on an even mesh of directions, with our mirror symmetry."""
    import cvxpy

    site, pairs = _exact_site(), mirror_pairs(POSITIONS)
    assert pairs is not None
    lighting = Lighting.of(site, POSITIONS, site.centre)
    mesh, weights, level = (
        lighting.mesh(per_lobe, one_sided=True),
        cvxpy.Variable(pairs.shape[1], complex=True),
        cvxpy.Variable(),
    )

    def field(*directions: Floats) -> Any:
        return (lighting.waves(np.hstack(directions)) @ pairs) @ weights

    def points(area: road.Area, *, outside: bool = False) -> Floats:
        region = Region(mesh, area, outside)
        return np.hstack([mesh.directions[:, region.mask], region.edge[:, ::2]])

    # The first sidelobes are the narrowest, so the mesh has rings of its own around the guard.
    rings = [
        Region(mesh, site.guard.buffer(gap)).edge[:, ::6] for gap in np.arange(0.04, 0.6, 0.04)
    ]
    # t is in units of the penalty, which keeps the objective near 1 and the tolerances relative.
    constraints = [
        field(site.centre[:, None]) == 1,
        cvxpy.real(field(points(site.covered))) >= EDGE,
        cvxpy.abs(field(points(site.fringed))) <= from_db(etc.CEILING_DB),
        cvxpy.abs(field(points(site.guard.difference(site.fringed)))) <= EDGE,
        cvxpy.abs(field(points(site.guard, outside=True), *rings)) <= penalty * level,
    ]
    objective = cvxpy.Minimize(cvxpy.square(level) + cvxpy.sum_squares(weights))
    cvxpy.Problem(objective, constraints).solve(solver=cvxpy.CLARABEL)
    level_db = float(to_db(penalty * np.asarray(level.value)))
    return etc.Design(site, POSITIONS, pairs @ np.asarray(weights.value), site.centre, level_db)


def guaranteed() -> Comparison:
    """The peer is timed on the first mesh within 0.1 dB. With 8 points a lobe it is not."""
    ours = measure(lambda: etc.synthesize_guaranteed(_exact_site(), POSITIONS).check.sidelobe)
    require(ours.peak_bytes < 500e6, "the design takes over 500 MB")
    for per_lobe in (10, 12):
        penalty = 2 * from_db(ours.value.level_db)
        peer = measure(partial(_fixed_mesh_design, per_lobe, penalty), repeats=0)
        gap = peer.value.check.sidelobe.level_db - ours.value.level_db
        if abs(gap) < 0.1:
            break
    require(abs(gap) < 0.1, f"levels {gap:.2f} dB apart")
    return Comparison(ours, peer, f"{abs(gap):.2f} dB, {per_lobe} points a lobe")


ROWS = [
    Row("published", "Published 16 × 12", "linprog, whole program", 1000, published, slow=True),
    Row("guaranteed", "Exact 16 × 12", "CVXPY with Clarabel", 50, guaranteed, slow=True),
]
