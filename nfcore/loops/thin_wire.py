"""The current along a winding, from the thin-wire equation by Galerkin's method.

With the current linear and the charge even along each element, the nodes' currents obey

    V = (jωμ0 / 4π) (L - S / k²) I + R I,

where L comes from the vector potential and S from the scalar one. At low frequency S / k² swamps
L in floating point, so the uniform current, which has no charge, is an unknown of its own; the
others are departures from it, which vanish at the feed.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from nfcore.arrays import Complexes, Floats
from nfcore.constants import MU_0, SPEED_OF_LIGHT, wavelength_of, wavenumber_of
from nfcore.kernels.coupling import retarded_coupling, static_coupling
from nfcore.loops import section
from nfcore.loops.circuit import Impedance
from nfcore.loops.current import Current
from nfcore.loops.loop import Loop
from nfcore.loops.outlines import side_lengths, simplified
from nfcore.loops.winding import Mesh, mesh

_Matrix = NDArray[Any]
_GAP_IN_RADII = 12
_MOST_SEGMENTS = 6000
_MOST_WAVELENGTHS = 32
_MOST_WAVELENGTHS_IN_GROUPS = 2


@dataclass(frozen=True)
class Resolution:
    """The fewest elements on the wire, a turn and a wavelength, and how true the outline is."""

    on_wire: int
    on_turn: int
    on_wavelength: int
    stray: float

    def stray_for(self, loop: Loop) -> float:
        """The share of its breadth by which the outline may be simplified: more for many turns."""
        return min(self.stray * max(1, loop.turns / 12) ** 2, 0.02)

    def sectors(self, loop: Loop, frequency: float) -> int:
        """The elements on each turn, or on each group of turns."""
        if loop.turns > section.MOST_GROUPS:
            return 1
        perimeter = side_lengths(loop.outline).sum()
        electrical = self.on_wavelength * perimeter / wavelength_of(frequency)
        wanted = math.ceil(max(self.on_wire / loop.turns, self.on_turn, electrical))
        # An element shorter than the wire is thick holds charge that the kernel cannot see.
        return max(4, min(wanted, int(perimeter / (3 * loop.conductor.radius))))

    def segments(self, loop: Loop) -> int:
        """The sides of all turns, once simplified."""
        return loop.turns * len(simplified(loop.outline, self.stray_for(loop)))


FINE = Resolution(on_wire=96, on_turn=12, on_wavelength=64, stray=0.001)
ROUGH = Resolution(on_wire=16, on_turn=6, on_wavelength=24, stray=0.004)


class Response(NamedTuple):
    """The nodes' currents per feed ampere, and the impedance at the feed."""

    nodes: Complexes
    impedance: Impedance
    if_uniform: complex
    """The impedance of the same wire, with its steps and lead, if the current were uniform."""


def feed_gap(loop: Loop) -> float:
    """The length of a single turn over which the source's voltage acts."""
    default = min(_GAP_IN_RADII * loop.conductor.radius, loop.wire_length / 10)
    return max(loop.feed_gap or default, 1e-6 * loop.wire_length)


def obstacle(loop: Loop, resolution: Resolution) -> str | None:
    """Why the loop's current cannot be solved at any frequency, if it cannot."""
    if loop.strands > 1:
        return "The turns coincide, so their capacitance has no bound. Give the turn pitch."
    if loop.turns > 1 and 4 * loop.turn_pitch > side_lengths(loop.outline).sum():
        return "The turns are over a quarter of their length apart, so their leads would decide it."
    if (segments := resolution.segments(loop)) > _MOST_SEGMENTS:
        return f"The winding has {segments} sides, and the solver takes {_MOST_SEGMENTS}."
    if len(loop.outline) > 4:
        outline, radius = simplified(loop.outline, ROUGH.stray), loop.conductor.radius
        covered = shapely.LinearRing(outline).buffer(radius, quad_segs=2).area
        if covered < 1.8 * radius * side_lengths(outline).sum():
            return "The outline runs along itself, so its capacitance has no bound."
    return None


def highest_frequency(loop: Loop) -> float:
    """Above this the wire has more waves on it than the solver resolves."""
    grouped = loop.turns > section.MOST_GROUPS
    waves = _MOST_WAVELENGTHS_IN_GROUPS if grouped else _MOST_WAVELENGTHS
    longest = loop.turns * side_lengths(loop.outline).sum() / waves
    return SPEED_OF_LIGHT / max(longest, 30 * loop.conductor.radius)


def _abreast(groups: Floats, sectors: Floats) -> Floats:
    """A matrix between groups of turns, as one between their elements in the same sector."""
    spread = groups[:, None, :, None] * np.diag(sectors)[:, None]
    return spread.reshape(len(groups) * sectors.size, -1)


@dataclass(frozen=True, eq=False)
class ThinWire:
    """A loop cut into elements that suit frequencies up to one given."""

    loop: Loop
    frequency: float
    resolution: Resolution = FINE
    gap_scale: float = 1.0

    @cached_property
    def coarse(self) -> Loop:
        """The loop on which the matrices are summed."""
        return self.loop.coarsened(self.resolution.stray_for(self.loop))

    @cached_property
    def _sectors(self) -> Floats:
        """Even shares of a turn, except that a single turn's grow from a quarter of its gap."""
        count = self.resolution.sectors(self.loop, self.frequency)
        if self.loop.turns > 1:
            return np.linspace(0, 1, count + 1)
        step = self.gap_scale * feed_gap(self.loop) / self.loop.wire_length / 4
        half = [0, step, 2 * step]
        while (step := 2 * step) < 1 / count and half[-1] + 2 * step < 0.5:
            half.append(half[-1] + step)
        rest = math.ceil((0.5 - half[-1]) * count)
        half += [half[-1] + (0.5 - half[-1]) * (n + 1) / rest for n in range(rest)]
        return np.array(half + [1 - share for share in half[-2::-1]])

    @cached_property
    def mesh(self) -> Mesh:
        return self._mesh_of(self.coarse)

    def _mesh_of(self, outlined: Loop) -> Mesh:
        """The same elements whatever the outline. The lead's are about as long as the turns'."""
        loop = self.loop
        wound = min(loop.turns, section.MOST_GROUPS) * (self._sectors.size - 1)
        half_lead = (loop.turns - 1) * loop.turn_pitch / 2
        return mesh(outlined, self._sectors, 1 + int(wound * half_lead / loop.wire_length))

    @cached_property
    def _voltages(self) -> Floats:
        """The share of the source's voltage that each departure from the uniform current meets."""
        shares = np.zeros(self.mesh.lengths.size - 1)
        if self.loop.turns == 1:
            shares[[0, 1, -2, -1]] = 1 / 4, 1 / 8, 1 / 8, 1 / 4
        return shares

    @cached_property
    def _overlaps(self) -> Floats:
        """∫ φm φn ds, over the length of the turns."""
        lengths = self.mesh.lengths / self.mesh.lengths[self.mesh.wound].sum()
        node = np.arange(lengths.size)
        overlaps = np.diag((lengths + lengths[node - 1]) / 3)
        overlaps[node, node - 1] = overlaps[node - 1, node] = lengths[node - 1] / 6
        return overlaps

    def _coupled(self, coupling: Any, *more: float) -> tuple[_Matrix, _Matrix]:
        """Of the nodes' currents and of the elements' charges, with any image's taken off."""
        chain, radius, lengths = self.mesh.chain, self.loop.conductor.radius, self.mesh.lengths
        currents, charges = coupling(chain, chain.segments, radius, *more)
        if self.loop.metal_z is not None:
            image = coupling(chain, self.loop.mirrored(chain.segments), radius, *more)
            currents, charges = currents - image[0], charges - image[1]
        return currents, charges / (lengths[:, None] * lengths)

    @cached_property
    def _static(self) -> tuple[Floats, Floats, float]:
        """L, the coefficients of potential, and what perfect conductors' sections add to all L."""
        inductances, potentials = self._coupled(static_coupling)
        added, wound = section.static_excess(self.loop), self.mesh.wound
        shares = self._sectors[1:] - self._sectors[:-1]
        potentials[wound, wound] += _abreast(2 * added.potential, 1 / shares)
        if added.capacitance is not None:
            shunts = np.zeros_like(potentials)
            shunts[wound, wound] = _abreast(added.capacitance / 2, shares)
            potentials = np.linalg.solve(np.eye(len(shunts)) + potentials @ shunts, potentials)
        return inductances, potentials, 2 * added.inductance

    def _matrices(self, wavenumber: float, series: complex) -> tuple[_Matrix, _Matrix]:
        """L with a series term, and S, which lacks the uniform current. That comes first in L."""
        inductances, potentials, _ = self._static
        inductances = inductances + series * self._overlaps
        if wavenumber:
            later = self._coupled(retarded_coupling, wavenumber)
            inductances, potentials = inductances + later[0], potentials + later[1]
        inductances[0] = inductances.sum(axis=0)
        inductances[:, 0] = inductances.sum(axis=1)
        rows = potentials[1:] - potentials[:-1]
        return inductances, rows[:, 1:] - rows[:, :-1]

    def drive(self, uniform: Impedance) -> Response:
        """Solve at the frequency of ``uniform``, which also gives the conductor's own impedance."""
        omega, wavenumber = 2 * math.pi * uniform.frequency, wavenumber_of(uniform.frequency)
        unit = 1j * omega * MU_0 / (4 * math.pi)
        conductor = complex(uniform.loss_resistance, omega * uniform.internal_inductance)
        inductances, charges = self._matrices(wavenumber, conductor / unit)
        tested = inductances[1:] - self._voltages[:, None] * inductances[0]
        departures = np.linalg.solve(charges / wavenumber**2 - tested[:, 1:], tested[:, 0])
        value = complex(unit * (inductances[0, 0] + inductances[0, 1:] @ departures))
        currents = np.append(1, 1 + departures)
        loss = uniform.loss_resistance * float((currents.conj() @ self._overlaps @ currents).real)
        circuit = replace(
            uniform,
            external_inductance=value.imag / omega - uniform.internal_inductance,
            loss_resistance=loss,
            radiation_resistance=max(value.real - loss, 0.0),
        )
        return Response(currents, circuit, complex(unit * inductances[0, 0]))

    def current(self, nodes: Complexes, *, coarse: bool = False) -> Current:
        """The nodes' currents along the true outline, or along the simplified one."""
        same = coarse or self.coarse is self.loop
        chain = (self.mesh if same else self._mesh_of(self.loop)).chain
        starts, ends = nodes[chain.elements, None], np.roll(nodes, -1)[chain.elements, None]
        taper = chain.segments, starts + chain.shares * (ends - starts)
        return Current(self.loop, self.frequency, taper)

    @cached_property
    def self_resonance(self) -> float | None:
        """The lowest frequency at which a current flows with none at the feed.

        It solves S I = k² L I. Retardation makes both matrices depend a little on k.
        """
        static = self._lowest_wavenumber(0.0)
        if not static > 0:
            return None
        wavenumber = static
        size = self.loop.turn_lengths[0] + self.loop.turns * self.loop.turn_pitch
        if static * size > 0.1:
            # 1/k² is nearly linear in the k² at which the matrices are taken.
            slope = (static / self._lowest_wavenumber(static)) ** 2 - 1
            wavenumber = static * math.sqrt(2 / (1 + math.sqrt(max(1 + 4 * slope, 0.25))))
        return wavenumber * SPEED_OF_LIGHT / (2 * math.pi) if wavenumber > 0 else None

    def _lowest_wavenumber(self, wavenumber: float) -> float:
        """By squaring S⁻¹L until only its greatest eigenvalue, 1/k², is left."""
        inductances, charges = (part.real for part in self._matrices(wavenumber, self._static[2]))
        tested = inductances[1:, 1:] - self._voltages[:, None] * inductances[0, 1:]
        power = matrix = np.linalg.solve(charges, tested)
        for _ in range(4):
            power = power @ power
            power /= power.trace()
        greatest = float(np.sum(power * matrix.T))
        return greatest**-0.5 if greatest > 0 else math.nan
