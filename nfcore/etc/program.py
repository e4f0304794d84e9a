"""The finite program that each round of the published method's exchange solves.

No solver's status is taken on trust: a solution is checked against the rows, and infeasibility
needs a certificate that plain arithmetic confirms.
"""

from dataclasses import dataclass, replace

import numpy as np
import piqp
from scipy.optimize import nnls

from nfcore.arrays import Floats, Mask
from nfcore.errors import NumericalError

_SLACK = 1e-6


@dataclass(frozen=True)
class Program:
    """``fixed x = targets``, and ``rows x ≤ bounds`` plus t where a row is ``suppressed``."""

    fixed: Floats
    targets: Floats
    rows: Floats
    bounds: Floats
    suppressed: Mask
    level_range: tuple[float, float]
    """The least and the greatest t."""

    @classmethod
    def pinned(cls, fixed: Floats, targets: Floats, level_range: tuple[float, float]) -> "Program":
        return cls(fixed, targets, fixed[:0], targets[:0], np.zeros(0, bool), level_range)

    def under(self, rows: Floats, bounds: Floats | float | None) -> "Program":
        """With more rows, each at most its bound, or at most t where there is none."""
        count = len(rows)
        return replace(
            self,
            rows=np.vstack([self.rows, rows]),
            bounds=np.append(
                self.bounds, np.broadcast_to(0.0 if bounds is None else bounds, count)
            ),
            suppressed=np.append(self.suppressed, np.full(count, bounds is None)),
        )

    def least_norm(self, level: float) -> float:
        """A proven lower bound on |x| over all solutions with t ≤ ``level``.

        For any y ≥ 0, G x ≤ h implies |x| ≥ -h·y / |Gᵀy|. Non-negative least squares finds the
        y for which that is tight (Lawson and Hanson's least-distance programming).
        """
        limits = np.where(self.suppressed, level, self.bounds)
        binding = np.isfinite(limits)
        rows = np.vstack([self.rows[binding], self.fixed, -self.fixed])
        bounds = np.concatenate([limits[binding], self.targets, -self.targets])
        multipliers = _multipliers(rows, bounds)
        rounding = 1e-15 * multipliers.sum() * max(1.0, float(np.abs(rows).max()))
        return float(
            -bounds @ multipliers / (np.linalg.norm(multipliers @ rows) + rounding + 1e-300)
        )

    def minimise(self, penalty: float, scale: float) -> tuple[Floats, float] | None:
        """x and t that minimise t² + (penalty |x|)², or ``None`` if no solver finds them.

        ``scale`` is a guess at t, which keeps tolerances relative however low the sidelobes are.
        """
        last = np.eye(self.rows.shape[1] + 1)[-1]
        weight = np.where(self.suppressed, 1 / scale, 1.0)
        rows = np.vstack(
            [np.column_stack([self.rows * weight[:, None], -1.0 * self.suppressed]), -last]
        )
        bounds = np.append(self.bounds, -self.level_range[0] / scale)
        if np.isfinite(self.level_range[1]):
            rows, bounds = np.vstack([rows, last]), np.append(bounds, self.level_range[1] / scale)
        fixed = np.column_stack([self.fixed, np.zeros(len(self.fixed))])
        stretch = np.where(last, 1.0, penalty / scale)
        for solver in (_interior_point, _active_set):
            solution = solver(stretch, fixed, self.targets, rows, bounds)
            if solution is None:
                continue
            unknowns, level = solution[:-1], float(solution[-1] * scale)
            excess = self.rows @ unknowns - np.where(self.suppressed, level, self.bounds)
            allowed = np.where(self.suppressed, 100 * _SLACK * level, _SLACK)
            missed = np.abs(self.fixed @ unknowns - self.targets).max()
            if missed < _SLACK and (excess <= allowed).all():
                return unknowns, level
        return None


def _interior_point(
    stretch: Floats, fixed: Floats, targets: Floats, rows: Floats, bounds: Floats
) -> Floats | None:
    """Minimise |stretch z| with PIQP: fast, but it may stall near infeasibility."""
    solver = piqp.DenseSolver()
    solver.settings.eps_abs = 1e-7
    solver.settings.max_iter = 70
    quadratic, fixed, rows = map(np.asfortranarray, (np.diag(stretch**2), fixed, rows))
    solver.setup(quadratic, 0 * stretch, fixed, targets, rows, None, bounds)
    return np.array(solver.result.x) if solver.solve() == piqp.PIQP_SOLVED else None


def _active_set(
    stretch: Floats, fixed: Floats, targets: Floats, rows: Floats, bounds: Floats
) -> Floats | None:
    """Minimise |stretch z| as a least-distance program: slower, and exact on its active rows."""
    rows = np.vstack([rows, fixed, -fixed]) / stretch
    norms = np.linalg.norm(rows, axis=1) + 1e-300
    rows, bounds = rows / norms[:, None], np.concatenate([bounds, targets, -targets]) / norms
    active = _multipliers(rows, bounds) > 0
    return np.linalg.lstsq(rows[active], bounds[active])[0] / stretch


def _multipliers(rows: Floats, bounds: Floats) -> Floats:
    """The y ≥ 0 that minimises |Gᵀy|² + (1 + h·y)²."""
    system = np.vstack([rows.T, bounds])
    try:
        return nnls(system, -np.eye(len(system))[-1], maxiter=30 * len(rows))[0]
    except RuntimeError:
        raise solver_failure() from None


def solver_failure() -> NumericalError:
    return NumericalError(
        "The solvers gave up on this program, though it may have a solution. Try the guaranteed "
        "method with a design_error of 0.01, a spacing near 0.6 wavelength, or another size."
    )
