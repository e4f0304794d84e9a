"""A loop as a circuit element, and the limits of that view."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import jve

from nfcore.arrays import Floats
from nfcore.constants import ETA_0, MU_0, wavelength_of, wavenumber_of
from nfcore.errors import Notice
from nfcore.kernels import wire_potential
from nfcore.loops.loop import Loop
from nfcore.loops.outlines import narrowest_extent, signed_area
from nfcore.quadrature import gauss_legendre

COPPER_CONDUCTIVITY = 5.8e7
"""In S/m."""


@dataclass(frozen=True)
class Impedance:
    """A loop's series elements at one frequency, in henries and ohms."""

    frequency: float
    external_inductance: float
    internal_inductance: float
    loss_resistance: float
    radiation_resistance: float

    @property
    def inductance(self) -> float:
        return self.external_inductance + self.internal_inductance

    @property
    def value(self) -> complex:
        """R + jωL."""
        reactance = 2 * math.pi * self.frequency * self.inductance
        return complex(self.loss_resistance + self.radiation_resistance, reactance)


def impedance(
    loop: Loop, frequency: float, *, conductivity: float = COPPER_CONDUCTIVITY
) -> Impedance:
    """The impedance of a small loop, without proximity effect or capacitance.

    A round wire has γ I0(γa) / (2πaσ I1(γa)) ohms per metre with γ² = jωμ0σ, from direct current to
    full skin effect. The radiation resistance is η k⁴ (N A)² / 6π.
    """
    omega, radius = 2 * math.pi * frequency, loop.wire_radius
    inner = (1 - 1j) * math.sqrt(omega * MU_0 * conductivity / 2) * radius
    # The Bessel functions lose their digits where the ratio has long reached its limit.
    ratio = jve(0, inner) / jve(1, inner) if abs(inner) < 1e7 else 1j
    wire = complex(loop.wire_length * inner * ratio / (2 * math.pi * radius**2 * conductivity))
    moment = loop.turns * signed_area(loop.outline)
    return Impedance(
        frequency=frequency,
        external_inductance=_external_inductance(loop),
        internal_inductance=wire.imag / omega,
        loss_resistance=wire.real,
        radiation_resistance=ETA_0 * wavenumber_of(frequency) ** 4 * moment**2 / (6 * math.pi),
    )


def _external_inductance(loop: Loop) -> float:
    """Neumann's integral ∮ A · dl.

    Turns m apart all couple alike, so the flux of the first turn through each gives the whole.
    """
    sides = loop.segments.reshape(len(loop.paths), -1, 2, 3)
    points, steps = _quadrature(sides[0], loop.wire_radius)
    mutual = np.array(
        [
            np.sum(steps * wire_potential(points + shift[:, None], sides[0], loop.wire_radius))
            for shift in loop.paths[:, 0] - loop.paths[0, 0]
        ]
    )
    pairs = 2 * np.arange(len(mutual), 0, -1)
    pairs[0] //= 2
    return MU_0 * loop.strands**2 * float(pairs @ mutual)


def _quadrature(sides: Floats, wire_radius: float) -> tuple[Floats, Floats]:
    """Gauss points and their vector steps, crowded towards corners, where A changes fastest."""
    nodes, weights = gauss_legendre(4)
    lengths = np.linalg.norm(sides[:, 1] - sides[:, 0], axis=1)
    points, steps = [], []
    for (start, end), length in zip(sides, lengths, strict=True):
        graded = (
            wire_radius / length * 2.0 ** np.arange(max(0, math.log2(length / wire_radius) - 1))
        )
        even = np.linspace(0, 1, math.ceil(100 * length / lengths.sum()) + 1)
        edges = np.unique(np.concatenate([even, graded, 1 - graded]))
        half = np.diff(edges)[:, None] / 2
        points.append(start + np.outer(edges[:-1, None] + half * (nodes + 1), end - start))
        steps.append(np.outer(half * weights, end - start))
    return np.concatenate(points).T, np.concatenate(steps).T


def loop_notices(loop: Loop, frequency: float) -> list[Notice]:
    """Where a uniform current on a thin wire stops describing this loop."""
    notices = []
    wavelengths = loop.wire_length / wavelength_of(frequency)
    if wavelengths > 0.1:
        notices.append(
            Notice(
                "electrically_large",
                f"The wire is {wavelengths:.2f} wavelengths long. Above 0.1 its current is not "
                "uniform, so the field and the impedance are unreliable. Use a full-wave solver.",
            )
        )
    if loop.wire_radius > 0.05 * narrowest_extent(loop.outline):
        notices.append(
            Notice(
                "thick_wire",
                "The wire's radius exceeds a twentieth of the loop's width. The current crowds "
                "inwards, so the inductance and the field near the wire are approximate.",
            )
        )
    if loop.strands > 1:
        notices.append(
            Notice(
                "coincident_turns",
                "The turns lie on one path, which gives the highest possible inductance and "
                "field near the wire. Give the turn pitch for a real winding.",
            )
        )
    return notices
