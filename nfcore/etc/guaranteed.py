"""A program whose bounds hold on whole regions, solved by exchange."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from nfcore.arrays import Floats, from_db, to_db
from nfcore.errors import InfeasibleError
from nfcore.etc.basis import Basis
from nfcore.etc.design import Design
from nfcore.etc.footprint import CEILING_DB, Site
from nfcore.etc.program import Program, solver_failure
from nfcore.progress import Progress, silent
from nfcore.road.survey import Mesh, Region

TOLERANCE_DB = 0.05
"""No returned design misses a bound by more than this, anywhere."""
LOWEST_LEVEL_DB = -80.0

_POINTS_PER_LOBE = 6
_MOST_ROUNDS = 100
_CONVERGED = 3e-3


class OutOfReachError(InfeasibleError):
    """Part of the constraints already forces the sidelobes above the level at which to give up."""

    def __init__(self, level_db: float) -> None:
        super().__init__(f"The sidelobes of this array are {level_db:.1f} dB at best.")
        self.level_db = level_db


@dataclass(frozen=True)
class _Bound:
    """``sign`` F ≤ ``limit`` on a region; with no limit, ``sign`` F ≤ t."""

    region: Region
    sign: int
    limit: float | None


def _bounds(basis: Basis, per_lobe: float) -> list[_Bound]:
    site, edge = basis.site, from_db(basis.site.edge_level_db)
    mesh = Mesh.resolving(
        site.mount, site.element, basis.positions, per_lobe, one_sided=basis.mirrored
    )
    band = Region(mesh, site.guard.difference(site.fringed))
    outside = Region(mesh, site.guard, outside=True)
    return [
        _Bound(Region(mesh, site.covered), -1, -edge),
        _Bound(Region(mesh, site.fringed), 1, from_db(CEILING_DB)),
        *(_Bound(band, sign, edge) for sign in (1, -1)),
        *(_Bound(outside, sign, None) for sign in (1, -1)),
    ]


def _first_program(basis: Basis) -> Program:
    levels = (from_db(LOWEST_LEVEL_DB), from_db(basis.site.edge_level_db))
    program = Program.pinned(basis.rows(basis.reference[:, None]), np.ones(1), levels)
    for bound in _bounds(basis, 1.0):
        edge = bound.region.edge
        count = 4 + math.isqrt(basis.positions.shape[1])
        sparse_edge = edge[:, :: max(1, edge.shape[1] // count)]
        seeds = np.hstack([bound.region.mesh.directions[:, bound.region.mask], sparse_edge])
        program = program.under(
            bound.sign * basis.rows(seeds[:, basis.envelope(seeds) > 1e-3]), bound.limit
        )
    return program


def _violated(
    basis: Basis, bounds: list[_Bound], program: Program, unknowns: Floats, level: float
) -> tuple[Program, float]:
    """The program with a row for each crest over its bound, and the worst relative excess."""
    on_mesh, worst = basis.pattern(unknowns, bounds[0].region.mesh.directions), 0.0
    for bound in bounds:
        limit = level if bound.limit is None else bound.limit
        directions, values = bound.region.crests(
            partial(basis.pattern, bound.sign * unknowns),
            bound.sign * on_mesh,
            above=limit - 0.3 * abs(limit),
            rounds=4,
        )
        excess = (values - limit) / abs(limit)
        worst = max(worst, excess.max(initial=0.0))
        program = program.under(
            bound.sign * basis.rows(directions[:, excess > _CONVERGED / 4]), bound.limit
        )
    return program, worst


def synthesize_guaranteed(
    site: Site,
    positions: Floats,
    *,
    design_error: float = 0.0,
    min_array_gain_db: float = 0.0,
    give_up_above_db: float = math.inf,
    progress: Progress = silent,
) -> Design:
    """Conjugate-symmetric weights that keep the footprint and minimise sidelobes everywhere.

    The objective is t² + ε²|w|²: the sidelobe power, plus the floor that relative weight errors of
    rms ε scatter. ε is ``design_error`` but at least 2t, so that a decibel of cancellation among
    the weights has to buy a lower level. The array gain 1/|w|², against one element, stays above
    ``min_array_gain_db``. Positions are in wavelengths.
    """
    basis = Basis.build(site, positions, site.centre, free_phase=True)
    program, bounds = _first_program(basis), _bounds(basis, _POINTS_PER_LOBE)
    largest_norm, level, next_trim = from_db(-min_array_gain_db), 0.003, 0.5
    penalty = max(design_error, 2 * from_db(LOWEST_LEVEL_DB), level / 4)
    for number in range(_MOST_ROUNDS):
        progress(1 - 0.88**number, f"Exchange round {number + 1}")
        solution = program.minimise(penalty, level)
        too_large = solution is None or np.linalg.norm(solution[0]) > largest_norm
        if too_large and (least := program.least_norm(program.level_range[1])) > largest_norm:
            raise _infeasible(least, min_array_gain_db)
        if solution is None or too_large:
            penalty *= 3
            continue
        unknowns, level = solution
        if to_db(level) > give_up_above_db:
            raise OutOfReachError(float(to_db(level)))
        program, worst = _violated(basis, bounds, program, unknowns, level)
        if penalty < 1.6 * level:
            penalty = 2 * level
        elif _CONVERGED <= worst < next_trim:
            # Once the answer has settled, rows far from binding only slow the solver.
            program, next_trim = program.trimmed(unknowns, level, 0.1 + worst), worst / 5
        elif worst < _CONVERGED:
            design = Design(
                site, positions, basis.weights(unknowns), site.centre, float(to_db(level))
            )
            if design.shortfall_db <= 0.8 * TOLERANCE_DB:
                return design
            # The check saw a crest that this mesh steps over.
            bounds = _bounds(basis, _POINTS_PER_LOBE * (1.7 + number / _MOST_ROUNDS))
            program = _with_worst_points(basis, bounds, program, design, unknowns)
    raise solver_failure()


def _with_worst_points(
    basis: Basis, bounds: list[_Bound], program: Program, design: Design, unknowns: Floats
) -> Program:
    found = design.check
    extremes = (found.floor, found.ceiling, found.transition, found.sidelobe)
    limits = (bounds[0].limit, bounds[1].limit, bounds[2].limit, None)
    for extreme, limit in zip(extremes, limits, strict=True):
        row = basis.rows(basis.site.mount.towards([extreme.x], [extreme.y]))
        sign = -1 if extreme is found.floor else np.sign(row @ unknowns)
        program = program.under(sign * row, limit)
    return program


def _infeasible(least_norm: float, min_array_gain_db: float) -> InfeasibleError:
    advice = "Try more elements, a longer edge tolerance, or another edge level."
    if least_norm > 1e6:
        return InfeasibleError(f"No weights of this array make this footprint. {advice}")
    return InfeasibleError(
        "Only superdirective weights could make this footprint: their array gain would be at most "
        f"{-to_db(least_norm):.1f} dB, against the least allowed, {min_array_gain_db:g} dB. "
        f"{advice}"
    )
