"""Where the models of a loop stop being right to 3 %."""

import math

import numpy as np

from nfcore.arrays import Complexes, Floats
from nfcore.errors import Notice
from nfcore.loops.circuit import Impedance
from nfcore.loops.loop import Loop
from nfcore.loops.outlines import signed_area
from nfcore.loops.thin_wire import ThinWire, feed_gap

Grid = tuple[Floats, Floats, Floats]
"""The axes x, y and z of the points at which the field is wanted."""

_TOLERANCE = 0.03
_SCATTER = np.arange(256) * 0.6180339887 % 1
"""Multiples of the golden ratio, which fall in step with no grid."""
_BOARD_PERMITTIVITY = 2.7
"""What a trace on FR-4 sees: the mean of the board's and the air's."""


def uniformity_notices(wire: ThinWire, uniform: Impedance, grid: Grid | None) -> list[Notice]:
    """Whether a uniform current is off, by a solution on the same path, and by how much."""
    if _error_bound(wire, uniform, grid) <= _TOLERANCE:
        return []
    nodes, circuit, if_uniform = wire.drive(uniform)
    errors = {"the impedance": abs(if_uniform / circuit.value - 1)}
    if grid is not None:
        errors["the field per feed ampere"] = _field_error(wire, nodes, grid)
    if max(errors.values()) <= _TOLERANCE:
        return []
    amounts = " and ".join(f"{error:.1%} in {name}" for name, error in reversed(errors.items()))
    message = f'The current is not uniform: the result is off by {amounts}. Use current "solved".'
    return [Notice("electrically_large", message)]


def _error_bound(wire: ThinWire, uniform: Impedance, grid: Grid | None) -> float:
    """Well below resonance the current departs from the feed's by under 1.5 (f / f0)² |Z| / X.

    It is then an electric dipole too, whose field falls one power of the distance more slowly.
    """
    loop, resonance = wire.loop, wire.self_resonance
    if resonance is None or uniform.inductance <= 0:
        return math.inf
    uneven = 1.5 * (wire.frequency / resonance) ** 2 * abs(uniform.value) / uniform.value.imag
    if grid is None:
        return uneven
    spans = (np.abs(axis - middle).max() for axis, middle in zip(grid, loop.center, strict=True))
    farthest = math.hypot(*spans) + np.abs(loop.outline).max()
    area = abs(signed_area(loop.outline)) + 1e-9 * loop.breadth**2
    return float(uneven * (1 + farthest * loop.turn_lengths[0] / (2 * area)))


def _field_error(wire: ThinWire, nodes: Complexes, grid: Grid) -> float:
    """The relative L2 error of the uniform current's field, on a sample of the grid."""
    shape = [axis.size for axis in grid]
    chosen = np.unravel_index(np.unique((_SCATTER * math.prod(shape)).astype(np.intp)), shape)
    points = np.array([axis[index] for axis, index in zip(grid, chosen, strict=True)])
    true, departure = (wire.current(part, coarse=True).field(points) for part in (nodes, nodes - 1))
    return float(np.linalg.norm(departure) / (np.linalg.norm(true) or 1.0))


def mesh_notices(wire: ThinWire) -> list[Notice]:
    """Between close turns a wave is slower than light, so the mesh may be too coarse for it."""
    waves = wire.frequency / (2 * (wire.self_resonance or math.inf))
    elements = wire.mesh.lengths.sum() / wire.mesh.lengths.max()
    if elements >= 16 * waves:
        return []
    message = (
        f"The frequency is {2 * waves:.1f} times the first self-resonance, where the solver has "
        "too few elements for the waves on the winding. The result is unreliable."
    )
    return [Notice("current_unresolved", message)]


def gap_notices(loop: Loop, uniform: Impedance, circuit: Impedance) -> list[Notice]:
    """Whether a single turn's solved impedance depends on the gap at its feed."""
    gap = feed_gap(loop)
    wider = ThinWire(loop, uniform.frequency, gap_scale=2).drive(uniform).impedance
    if (change := abs(wider.value / circuit.value - 1)) <= _TOLERANCE:
        return []
    message = (
        f"The impedance, and so the field per feed ampere, depends on the feed's capacitance: "
        f"twice the gap of {gap:.3g} m changes it by {change:.0%}. The field per volt "
        "does not. Drive the loop by voltage, or give feed_gap_m."
    )
    return [Notice("feed_gap_matters", message)]


def model_notices(loop: Loop, frequency: float, resonance: float | None) -> list[Notice]:
    """Where thin conductors in air stop describing the loop, whatever its current."""
    notices = []
    if loop.conductor.radius > 0.05 * loop.breadth:
        message = (
            "The conductor's radius, or a quarter of its width, exceeds a twentieth of the loop's "
            "width. The current crowds inwards, so the inductance and the field near the wire are "
            "approximate."
        )
        notices.append(Notice("thick_wire", message))
    if loop.strands > 1:
        message = (
            "The turns lie on one path, which gives the highest possible inductance and field "
            "near the wire, and no proximity effect or self-resonance. Give the turn pitch for a "
            "real winding."
        )
        notices.append(Notice("coincident_turns", message))
    if resonance and loop.turns > 1 and loop.turn_pitch < 2.02 * loop.wire_radius:
        message = (
            "The turns touch, so their capacitance depends on insulation that is not given. The "
            "self-resonance, and the current near it, are rough. Give the pitch with the enamel."
        )
        notices.append(Notice("touching_turns", message))
    if (
        loop.trace
        and resonance
        and (_BOARD_PERMITTIVITY - 1) * (frequency / resonance) ** 2 > _TOLERANCE
    ):
        message = (
            f"The self-resonance, {resonance:.4g} Hz, is the value in air. On a board like FR-4 it "
            f"falls to about {resonance / _BOARD_PERMITTIVITY**0.5:.2g} Hz, which changes the "
            "impedance and the tuning at this frequency by more than 3 %."
        )
        notices.append(Notice("resonance_in_air", message))
    return notices


def trace_notices(loop: Loop, grid: Grid | None) -> list[Notice]:
    """Whether a grid comes so close to a trace that its width shows in the field.

    At a distance d from the axis, the field of a round wire is off by about w² / 8d².
    """
    if loop.trace is None or grid is None:
        return []
    near = 2 * max(loop.trace.width, loop.trace.thickness)
    starts, steps = loop.segments[:, 0], loop.segments[:, 1] - loop.segments[:, 0]
    count = min(int(4 * np.abs(steps).max() / near), 200_000 // len(steps)) + 1
    samples = (starts + np.arange(count)[:, None, None] / count * steps).reshape(-1, 3)
    squares = np.zeros(len(samples))
    for values, axis in zip(samples.T, map(np.sort, grid), strict=True):
        nearest = axis[np.searchsorted((axis[1:] + axis[:-1]) / 2, values)]
        squares += (values - nearest) ** 2
    if squares.min() >= near**2:
        return []
    message = (
        f"Some points are within {near:g} m of the trace. The field is summed as if from a round "
        "wire, and may be off there by more than 3 %."
    )
    return [Notice("near_trace", message)]
