"""A program of discs in the complex plane, and an interior-point solver that takes more as it goes.

Minimise t² + ε²|x|² over a real t and complex x, where each disc asks |a·x - c| ≤ r + σt. That is
a second-order cone program, solved by Mehrotra's predictor and corrector with Nesterov-Todd
scaling. It is written here because an exchange method adds discs twenty times over, and general
solvers start again each time; this one goes on from where it stood, with dense BLAS.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import NamedTuple, Self

import numpy as np
from scipy.linalg import LinAlgError, cho_factor, cho_solve
from scipy.linalg.blas import dsyrk

from nfcore.arrays import Complexes, Floats
from nfcore.etc import cones

_MOST_STEPS = 80
_DISCS_PER_BLOCK = 256


@dataclass(frozen=True)
class Discs:
    """|``rows`` x - ``centres``| ≤ ``radii`` + ``slopes`` t."""

    rows: Complexes
    centres: Floats
    radii: Floats
    slopes: Floats

    @classmethod
    def alike(
        cls, rows: Complexes, *, centre: float = 0.0, radius: float = 0.0, slope: float = 0.0
    ) -> Self:
        return cls(rows, *(np.full(len(rows), value) for value in (centre, radius, slope)))

    @classmethod
    def joined(cls, *parts: Self) -> Self:
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))

    def apply(self, x: Complexes, t: float) -> Complexes:
        """M (x, t): the part of each disc's cone point that depends on the unknowns."""
        return np.array([self.slopes * t, self.rows @ x])

    def gather(self, points: Complexes) -> tuple[Complexes, float]:
        """Mᵀ z."""
        return (points[1].conj() @ self.rows).conj(), float(self.slopes @ points[0].real)

    @property
    def offsets(self) -> Complexes:
        """h, such that the discs hold where h + M (x, t) lies in the cones."""
        return np.array([self.radii, -self.centres], np.complex128)


@dataclass(frozen=True)
class Certificate:
    """A proof in plain arithmetic that any x with |a·x - c| ≤ r for all rows a must be large.

    For any complex ``multipliers`` y, those discs imply Re Σ conj(y) a·x ≥ Σ (c Re y - r |y|), and
    the left side is at most |x| |Σ conj(y) a|.
    """

    rows: Complexes
    centres: Floats
    radii: Floats
    multipliers: Complexes

    @property
    def least_norm(self) -> float:
        y = self.multipliers
        demand = float(y.real @ self.centres - np.abs(y) @ self.radii)
        rounding = 1e-13 * float(np.abs(y) @ (np.abs(self.centres) + 1)) + 1e-300
        return (demand - rounding) / (float(np.linalg.norm(y.conj() @ self.rows)) + rounding)


class _Move(NamedTuple):
    """A direction for x and t, and for the slacks and multipliers as scaled."""

    x: Complexes
    t: float
    s: Complexes
    z: Complexes
    length: float


class DiscSolver:
    """An iterate of the program, whose slacks s and multipliers z stay inside the cones.

    ``penalty`` is ε, and may change between solves. The discs must keep t under ``highest_t``.
    """

    def __init__(self, discs: Discs, x: Complexes, highest_t: float, penalty: float) -> None:
        self.discs, self.penalty = discs, penalty
        self._first_x, self._highest_t = x, highest_t
        self.restart()

    def restart(self, norm: float = 1.0) -> None:
        """Forget the iterate. Multipliers grow slowly, so they start fit for an x of this norm."""
        self.x, self.t = self._first_x, self._highest_t / 2
        gap = 1 + (self.penalty * norm) ** 2
        self._s, self._z = self._entry(self.discs, 1.0, gap / len(self.discs.rows))

    def add(self, discs: Discs) -> None:
        """Take more discs. They are violated and so will bind, which large multipliers foresee."""
        s, z = self._entry(discs, 1e-4 * self.t, 30 * float(cones.dot(self._s, self._z).mean()))
        self.discs = Discs.joined(self.discs, discs)
        self._s, self._z = np.hstack([self._s, s]), np.hstack([self._z, z])

    def _entry(self, discs: Discs, room: float, share: float) -> tuple[Complexes, Complexes]:
        """Slacks with at least ``room``, and multipliers on the central path at s·z = ``share``."""
        s = discs.offsets + discs.apply(self.x, self.t)
        s[0] = np.abs(s[1]) + np.maximum(2 * np.abs(s[0].real - np.abs(s[1])), room)
        return s, share * cones.reflected(s) / cones.size(s) ** 2

    @property
    def _objective(self) -> float:
        return float(self.t**2 + (self.penalty * np.linalg.norm(self.x)) ** 2) / 2

    @property
    def certificate(self) -> Certificate:
        """The bound on |x| that the present multipliers prove. It is tight where it decides."""
        radii = self.discs.radii + np.maximum(self.discs.slopes, 0) * self._highest_t
        return Certificate(self.discs.rows, self.discs.centres, radii, self._z[1])

    def solve(self, gap: float, largest_norm: float) -> bool:
        """Go on until the objective is within a share ``gap`` of t²/2 from its optimum.

        Fails if the steps stall, or as soon as the certificate puts |x| over the largest norm.
        """
        for _ in range(_MOST_STEPS):
            primal = self.discs.offsets + self.discs.apply(self.x, self.t) - self._s
            pull_x, pull_t = self.discs.gather(self._z)
            dual_x, dual_t = self.penalty**2 * self.x - pull_x, self.t - pull_t
            unbalanced = (np.linalg.norm(dual_x / self.penalty) ** 2 + dual_t**2) / 2
            allowed = gap * max(self.t**2 / 2, self._objective / 100)
            if (
                cones.dot(self._s, self._z).sum() + unbalanced < allowed
                and np.abs(primal).max() < 0.3 * gap * self.t
            ):
                return True
            if self.certificate.least_norm > largest_norm:
                return False
            try:
                with np.errstate(invalid="raise", divide="raise", over="raise"):
                    self._step(primal, dual_x, dual_t, allowed / 2)
            except (LinAlgError, FloatingPointError):
                return False
        return False

    def _step(self, primal: Complexes, dual_x: Complexes, dual_t: float, least_gap: float) -> None:
        """One step, which leaves s·z at ``least_gap`` or more so that new discs find room."""
        discs, (unit, stretch) = self.discs, cones.scaling(self._s, self._z)
        point, back = stretch * cones.boost(unit, self._z), cones.reflected(unit)
        newton = self._factorised(unit, stretch)

        def unscaled(p: Complexes) -> Complexes:
            return cones.boost(back, p) / stretch

        def towards(aim: Complexes) -> _Move:
            """Newton's direction for no residuals, and for a product of s and z that is ``aim``."""
            both = cones.quotient(aim, point) - point
            push_x, push_t = discs.gather(unscaled(both - unscaled(primal)))
            dx, dt = newton(push_x - dual_x, push_t - dual_t)
            ds = unscaled(discs.apply(dx, dt) + primal)
            return _Move(dx, dt, ds, both - ds, min(1.0, 0.95 * cones.reach(point, ds, both - ds)))

        move, gap = towards(0 * point), float(cones.dot(point, point).sum())
        share = max((1 - move.length) ** 3 * gap, least_gap) / point.shape[1]
        aim = -move.length * cones.product(move.s, move.z)
        aim[0] += share
        move = towards(aim)
        # Gondzio's correctors: pull in the products that would stray on a longer step.
        for _ in range(2 if move.length < 0.9 else 0):
            longer = min(1.0, 1.5 * move.length + 0.2)
            products = cones.product(point + longer * move.s, point + longer * move.z)
            aim = aim + cones.towards_range(products, share / 10, 10 * share)
            if (corrected := towards(aim)).length < 1.02 * move.length:
                break
            move = corrected
        self.x, self.t = self.x + move.length * move.x, self.t + move.length * move.t
        self._s = self._s + move.length * (discs.apply(move.x, move.t) + primal)
        self._z = self._z + move.length * unscaled(move.z)

    def _factorised(
        self, unit: Complexes, stretch: Floats
    ) -> Callable[[Complexes, float], tuple[Complexes, float]]:
        """A solver for P + Mᵀ W⁻² M, with P the objective's own matrix."""
        discs, width = self.discs, 2 * self.x.size
        radial = np.exp(1j * np.angle(unit[1])) / stretch
        stiffness = 2 * unit[0].real ** 2 - 1
        # W⁻² is stiff across a disc's rim and soft along it, so each disc gives two real rows.
        factors = np.array([radial * np.sqrt(stiffness), 1j * radial])[:, :, None]
        matrix = np.zeros((width, width), order="F")
        for first in range(0, len(discs.rows), _DISCS_PER_BLOCK):
            part = slice(first, first + _DISCS_PER_BLOCK)
            scaled = np.multiply(factors[:, part], discs.rows[part].conj(), order="C")
            rows = scaled.view(np.float64).reshape(-1, width)
            matrix = dsyrk(1.0, rows.T, 1.0, matrix, overwrite_c=True)
        matrix[np.diag_indices(width)] += self.penalty**2 + 1e-15 * matrix.diagonal()
        factor = cho_factor(matrix, overwrite_a=True, check_finite=False)

        def inverse(vector: Complexes) -> Complexes:
            return cho_solve(factor, vector.view(np.float64), check_finite=False).view(complex)

        sloped = discs.slopes / stretch**2
        coupling = ((-2 * sloped * unit[0] * unit[1]).conj() @ discs.rows).conj()
        response = inverse(coupling)
        pivot = 1 + (sloped * discs.slopes) @ stiffness - np.vdot(coupling, response).real

        def solve(side_x: Complexes, side_t: float) -> tuple[Complexes, float]:
            dt = float((side_t - np.vdot(response, side_x).real) / pivot)
            return inverse(side_x) - dt * response, dt

        return solve
