"""Choosing the radii and weights that put a focus where it is wanted."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

import numpy as np
from scipy.optimize import brentq

from nfcore.errors import InfeasibleError, InputError
from nfcore.kernels import grid_points
from nfcore.rings.array import Medium, Ring, RingArray
from nfcore.rings.focus import axial_focus


@dataclass(frozen=True)
class RingPlan:
    """A ring whose radius and amplitude may be left to the design. The phase is in radians."""

    elements: int
    radius: float | None = None
    amplitude: float | None = None
    phase: float = 0.0


def in_phase_radius(inner_radius: float, focal_distance: float, wavelength: float) -> float:
    """Radius of the ring whose path to the focus is one wavelength longer.

    Solves sqrt(b² + F²) = sqrt(a² + F²) + λ for b. All lengths are in metres.
    """
    inner_path = math.hypot(inner_radius, focal_distance)
    return math.sqrt(inner_radius**2 + wavelength * (2 * inner_path + wavelength))


def design(
    plans: Sequence[RingPlan],
    focal_distance: float,
    medium: Medium,
    *,
    focus: Literal["in-phase", "peak"] = "in-phase",
    balance: bool = False,
    dipole_length: float | None = None,
) -> RingArray:
    """Fill in the open radii and amplitudes.

    An open amplitude gives its ring the first ring's total excitation, or with ``balance`` the
    first ring's field at the focus. ``in-phase`` radii bring the rings into phase at the focal
    distance; ``peak`` radii do so further out, by as much as puts the maximum there.
    """
    if plans[0].radius is None:
        raise InputError("The first ring needs a radius; the others follow from it.")

    def phased_at(distance: float) -> RingArray:
        array = RingArray(_rings(plans, distance, medium.wavelength), medium, dipole_length)
        return _balanced(array, plans, focal_distance) if balance else array

    array = phased_at(focal_distance)
    if focus == "in-phase":
        array.check_layout()
        return array
    if all(plan.radius is not None for plan in plans):
        raise InputError("To place the peak, leave out the radius of at least one outer ring.")
    beside = grid_points(0.0, 0.0, focal_distance * np.array([1 - 1e-5, 1 + 1e-5]))

    def slope(distance: float) -> float:
        return float(np.diff(phased_at(distance).strength(beside).ravel())[0])

    # Spreading and loss pull the peak inwards, so the root normally lies outwards.
    direction = 1.01 if slope(focal_distance) < 0 else 1 / 1.01
    for near, far in pairwise(focal_distance * direction ** np.arange(140)):
        if (slope(far) < 0) != (direction > 1):
            array = phased_at(brentq(slope, near, far, xtol=1e-10 * focal_distance))
            found = axial_focus(array, focal_distance)
            if found is not None and math.isclose(found.peak, focal_distance, rel_tol=1e-4):
                array.check_layout()
                return array
            break
    raise InfeasibleError(
        "No radii put a maximum at this distance, because the field falls too fast. "
        "Balance the rings, add a ring, or focus nearer."
    )


def _rings(plans: Sequence[RingPlan], distance: float, wavelength: float) -> tuple[Ring, ...]:
    first = plans[0]
    total = first.elements * (1.0 if first.amplitude is None else first.amplitude)
    rings: list[Ring] = []
    for plan in plans:
        radius = plan.radius
        if radius is None:
            radius = in_phase_radius(rings[-1].radius, distance, wavelength)
        amplitude = total / plan.elements if plan.amplitude is None else plan.amplitude
        rings.append(Ring(plan.elements, radius, cmath.rect(amplitude, plan.phase)))
    return tuple(rings)


def _balanced(array: RingArray, plans: Sequence[RingPlan], focal_distance: float) -> RingArray:
    levels = np.abs(array.ring_fields(focal_distance))[:, 0]
    if any(plan.amplitude is not None for plan in plans[1:]):
        raise InputError("Balancing sets the outer rings' amplitudes. Leave them out.")
    if not levels.min() > 1e-150:
        raise InputError("A ring's field vanishes at the focus, so the rings cannot be balanced.")
    rings = tuple(
        replace(ring, weight=complex(ring.weight * levels[0] / level))
        for ring, level in zip(array.rings, levels, strict=True)
    )
    return replace(array, rings=rings)
