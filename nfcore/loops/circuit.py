"""A loop with a uniform current as a circuit element."""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from nfcore.arrays import Complexes, Floats
from nfcore.constants import ETA_0, MU_0, wavenumber_of
from nfcore.errors import InputError
from nfcore.kernels import wire_potential
from nfcore.loops import section
from nfcore.loops.loop import Loop
from nfcore.loops.outlines import signed_area
from nfcore.quadrature import gauss_legendre

COPPER_CONDUCTIVITY = 5.8e7
"""In S/m."""


@dataclass(frozen=True)
class Impedance:
    """A loop's series elements at one frequency, in henries and ohms.

    The external inductance is that of a uniform current on the conductor's axis. The internal one
    is what its true spread adds or takes away.
    """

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

    @property
    def quality_factor(self) -> float | None:
        """X / R, for a loop that is inductive."""
        return self.value.imag / self.value.real if self.inductance > 0 else None

    @property
    def tuning_capacitance(self) -> float | None:
        """In farads: what cancels the reactance, for a loop that is inductive."""
        return 1 / (2 * math.pi * self.frequency * self.value.imag) if self.inductance > 0 else None

    def tuned_current(self, power: float, loaded_q: float) -> float:
        """The peak current once tuned, damped to a Q and matched to a power: P = I² X / 2Q."""
        if self.quality_factor is None:
            raise InputError(
                "The loop is above its self-resonance, where no capacitor tunes it. "
                "Use fewer turns, or drive it by voltage or current."
            )
        if loaded_q > self.quality_factor * (1 + 1e-9):
            raise InputError(
                f"The loop's own Q is {self.quality_factor:.4g}, and a load can only lower it. "
                f"Give a loaded Q below that, not {loaded_q:g}."
            )
        return math.sqrt(2 * power * loaded_q / self.value.imag)


def impedance(
    loop: Loop, frequency: float, *, conductivity: float = COPPER_CONDUCTIVITY
) -> Impedance:
    """The impedance of a small loop, with skin and proximity effect but without capacitance."""
    omega = 2 * math.pi * frequency
    flux, bent_field = _along_the_turns(loop)
    excess = section.series_excess(loop, math.sqrt(2 / (omega * MU_0 * conductivity)), bent_field)
    excess *= loop.strands * MU_0 / (2 * math.pi)
    return Impedance(
        frequency=frequency,
        external_inductance=MU_0 * loop.strands**2 * flux,
        internal_inductance=excess.real,
        loss_resistance=-omega * excess.imag,
        radiation_resistance=_radiation_resistance(loop, wavenumber_of(frequency)),
    )


def _along_the_turns(loop: Loop) -> tuple[float, Complexes | None]:
    """Neumann's integral ∮ A·dl / μ0, and the field that ``series_excess`` asks for.

    Both change smoothly from turn to turn, so of many turns only some are summed.
    """
    count, radius = len(loop.offsets), loop.conductor.radius
    model = loop if count == 1 else loop.coarsened(loop.flux_stray)
    chosen = section.turn_groups(count)[:-1]
    turns = model.segments.reshape(count, -1, 2, 3)[chosen]
    points, steps = _quadrature(turns, radius)
    potential = wire_potential(points, model.with_image(model.segments), radius)
    flux = np.sum(steps * potential, axis=(0, 2))
    if section.is_alone(loop):
        return float(flux[0]), None

    points, steps = _quadrature(turns[:, :: 1 + 2 * (turns.shape[1] // 32)], radius)
    normal, field = loop.frame[:, 2], model.static_field(points) / loop.strands
    lengths = np.linalg.norm(steps, axis=0)
    across = np.sum(np.cross(normal, steps, axis=0) * field, axis=0)
    across = across + 1j * lengths * np.tensordot(normal, field, 1)
    bent = across.sum(axis=1) / lengths.sum(axis=1) - section.straight_field(loop, chosen)
    if chosen.size < count:
        splines = (scipy.interpolate.CubicSpline(chosen, values) for values in (flux, bent))
        flux, bent = (spline(np.arange(count)) for spline in splines)
    return float(flux.sum()), bent


def _quadrature(turns: Floats, radius: float) -> tuple[Floats, Floats]:
    """Gauss points and their vector steps, ``[3, turn, point]``, on sides ``[turn, side, 2, 3]``.

    They crowd towards corners, where A changes fastest.
    """
    starts, sides = turns[:, :, 0], turns[:, :, 1] - turns[:, :, 0]
    lengths = np.linalg.norm(sides, axis=2)
    longest = lengths.max()
    graded = [radius / longest * 3**n for n in range(math.ceil(math.log(longest / radius / 2, 3)))]
    parts = math.ceil(24 * longest / lengths[0].sum())
    even = [n / parts for n in range(parts + 1)]
    edges = np.array(sorted({*even, *graded, *(1 - share for share in graded)}))
    nodes, weights = gauss_legendre(4 if longest > 4 * radius else 2)
    half = (edges[1:, None] - edges[:-1, None]) / 2
    shares, weights = (edges[:-1, None] + half * (nodes + 1)).reshape(-1, 1), half * weights
    points = starts[:, :, None] + shares * sides[:, :, None]
    steps = weights.reshape(-1, 1) * sides[:, :, None]
    shape = (len(turns), -1, 3)
    return points.reshape(shape).transpose(2, 0, 1), steps.reshape(shape).transpose(2, 0, 1)


def _radiation_resistance(loop: Loop, wavenumber: float) -> float:
    """η k⁴ m² / 6π for a magnetic dipole m, and what its image in any metal makes of that."""
    spiral = loop.winding == "spiral"
    moment = sum(map(signed_area, loop.rings)) if spiral else loop.turns * signed_area(loop.outline)
    resistance = ETA_0 * wavenumber**4 * moment**2 / (6 * math.pi)
    if loop.metal_z is None:
        return resistance
    x = wavenumber * (sum(loop.z_range) - 2 * loop.metal_z)
    upright = x**2 / 10 if x < 0.01 else 1 - 3 * (math.sin(x) - x * math.cos(x)) / x**3
    level = 1 + 1.5 * math.sin(x) / x - (1 - upright) / 2
    share = float(loop.frame[2, 2]) ** 2
    return resistance * (share * upright + (1 - share) * level)
