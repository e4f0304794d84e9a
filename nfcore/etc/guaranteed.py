"""A program whose bounds hold on whole regions and through tolerances, solved by exchange."""

import math

import numpy as np

from nfcore.arrays import Floats, from_db, to_db
from nfcore.errors import InfeasibleError
from nfcore.etc.basis import check_distinct
from nfcore.etc.bounds import Bounds
from nfcore.etc.design import Design
from nfcore.etc.discs import Certificate, Discs, DiscSolver
from nfcore.etc.footprint import Site
from nfcore.etc.lighting import check_clear
from nfcore.etc.program import solver_failure
from nfcore.progress import Progress, silent

TOLERANCE_DB = 0.05
"""No returned design misses a bound by more than this, anywhere."""
POINTS_PER_LOBE = 6

_MOST_ROUNDS = 100
_CONVERGED = 3e-3
_DECISIVE_GAP = 0.01
_LEAST_PENALTY = 7.5e-4
_ABSURD_PENALTY = 1e5


class NoWeightsError(InfeasibleError):
    """No weights with the least allowed array gain keep the bounds, as the certificate proves."""

    def __init__(self, site: Site, min_array_gain_db: float, certificate: Certificate) -> None:
        advice = "Try more elements, a longer edge tolerance, or another edge level."
        if (drift := site.drift) > site.edge_tolerance / 2:
            advice = (
                f"The tolerances move its edge by up to {drift:.2f} m, and the edge tolerance of "
                f"{site.edge_tolerance:g} m must leave room beyond that. Lengthen it, narrow the "
                "tolerances, or try more elements."
            )
        super().__init__(
            "No weights of this array make this footprint, unless superdirective ones with an "
            f"array gain under {min_array_gain_db:g} dB. {advice}"
        )
        self.certificate = certificate


class OutOfReachError(InfeasibleError):
    """Part of the constraints already forces the sidelobes above the level at which to give up."""

    def __init__(self, level_db: float) -> None:
        super().__init__(f"The sidelobes of this array are {level_db:.1f} dB at best.")
        self.level_db = level_db


def synthesize_guaranteed(
    site: Site,
    positions: Floats,
    *,
    design_error: float = 0.0,
    min_array_gain_db: float = 0.0,
    give_up_above_db: float = math.inf,
    progress: Progress = silent,
) -> Design:
    """Complex weights that keep the footprint and minimise sidelobes everywhere, for any layout.

    The objective is t² + ε²|w|²: the sidelobe power, plus the floor that relative weight errors of
    rms ε scatter. ε is ``design_error`` but at least 2t, so that a decibel of cancellation among
    the weights has to buy a lower level. The array gain 1/|w|², against one element, stays above
    ``min_array_gain_db``. Positions are in wavelengths.
    """
    check_distinct(positions)
    check_clear(site, positions)
    bounds, largest_norm = Bounds(site, positions), from_db(-min_array_gain_db)
    least_penalty = max(design_error, _LEAST_PENALTY)
    solver, survey, gap = bounds.solver(least_penalty), bounds.survey(POINTS_PER_LOBE), 1.0
    for number in range(_MOST_ROUNDS):
        progress(1 - 0.85**number, f"Exchange round {number + 1}")
        if not _solve(solver, gap, largest_norm, give_up_above_db):
            if solver.certificate.least_norm > largest_norm:
                raise NoWeightsError(site, min_array_gain_db, solver.certificate)
            if solver.penalty > _ABSURD_PENALTY:
                break
            least_penalty = solver.penalty = 3 * solver.penalty
            solver.restart(largest_norm)
            continue
        level, level_db = solver.t, float(to_db(solver.t))
        if level_db > give_up_above_db:
            raise OutOfReachError(level_db)
        discs, worst = bounds.violated(survey, solver.x, level, _CONVERGED / 4)
        if not 0.8 <= solver.penalty / (wanted := max(least_penalty, 2 * level)) <= 1.05:
            solver.penalty = wanted
        elif max(worst, gap) <= _CONVERGED:
            design = Design(site, positions, bounds.weights(solver.x), site.centre, level_db)
            if (design := design.at(site)).shortfall_db <= 0.8 * TOLERANCE_DB:
                return design
            # The check saw a crest that this mesh steps over.
            survey = bounds.survey(POINTS_PER_LOBE * (1.7 + number / _MOST_ROUNDS))
            discs = Discs.joined(discs, bounds.worst_points(design.check))
        solver.add(discs)
        # An answer need be no more exact than the points so far allow.
        gap = float(np.clip(worst / 2, _CONVERGED, 1.0))
    raise solver_failure()


def _solve(solver: DiscSolver, gap: float, largest_norm: float, highest_db: float) -> bool:
    """Whether there is an answer within the largest norm. A rough one decides nothing against."""

    def solved(gap: float) -> bool:
        if solver.solve(gap, largest_norm):
            return True
        if solver.certificate.least_norm > largest_norm:
            return False
        solver.restart(largest_norm)
        return solver.solve(gap, largest_norm)

    if not solved(gap):
        return False
    if np.linalg.norm(solver.x) <= largest_norm and to_db(solver.t) <= highest_db:
        return True
    return solved(min(gap, _DECISIVE_GAP)) and bool(np.linalg.norm(solver.x) <= largest_norm)
