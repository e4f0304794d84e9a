"""What ``loop-field`` is expected to take."""

import math

import numpy as np

from nfcore.constants import wavelength_of
from nfcore.loops import DrivenLoop, Loop, thin_wire
from nfcore.loops.current import Current
from nfcore.loops.outlines import side_lengths, simplified
from nfcore.loops.section import MOST_GROUPS
from worker.contract.datasets import Inputs
from worker.contract.kind import Cost
from worker.kinds.fields.dosimetry.spec import CardPlane, ExposurePlane
from worker.kinds.loop_field.spec import LoopFieldSpec, PlanePeak

_POINTS_PER_PEAK_SEARCH = 3000
_POINTS_PER_CARD_SEARCH = 1000
_HEIGHTS_PER_RANGE_SEARCH = 14

_Terms = dict[str, float]


def cost(spec: LoopFieldSpec, inputs: Inputs) -> Cost:
    loop, points, axes = spec.model, spec.grid.size, spec.grid.axes()
    solved, exposed, carded = spec.current == "solved", bool(spec.exposure), bool(spec.card)
    rings = len(loop.offsets) * (1 if loop.metal_z is None else 2)
    waves = side_lengths(loop.outline).sum() / wavelength_of(spec.frequency_hz)
    pieces = len(loop.outline) + 42 * waves
    if solved:
        pieces += thin_wire.FINE.sectors(loop, spec.frequency_hz)
    per_point = rings * pieces * (1e-8 if solved else 7e-9)
    heights = axes[2].size
    searched = exposed * (heights + _HEIGHTS_PER_RANGE_SEARCH)
    winding_seconds, winding_memory = _winding(spec, loop, rings)
    seconds = {
        "start": 1.5e-3,
        "grid": 3e-8 * points,
        "field": per_point * points,
        "peak searches": searched * (2.5e-3 + per_point * _POINTS_PER_PEAK_SEARCH),
        "card": _card_seconds(spec, loop, rings, pieces) if carded else 0.0,
    }
    return Cost.of(
        seconds=seconds | winding_seconds,
        memory={
            "field": 110 * points,
            "dosimetry": 40 * (exposed + carded) * points,
            "segments": 400 * rings * pieces,
            **winding_memory,
        },
        result={
            "field": 48 * points,
            "dosimetry maps": 9 * (exposed + carded) * points,
            "axes": 8 * sum(axis.size for axis in axes),
        },
        summary={PlanePeak: heights, ExposurePlane: exposed * heights, CardPlane: carded * heights},
        points=points,
        pointer="/grid" if sum(seconds.values()) > sum(winding_seconds.values()) else "/loop",
    )


def _winding(spec: LoopFieldSpec, loop: Loop, rings: int) -> tuple[_Terms, _Terms]:
    """The seconds and bytes that the impedance and the current take, whatever the grid."""
    turns, groups = len(loop.offsets), min(len(loop.offsets), MOST_GROUPS)
    sides = side_lengths(loop.outline if turns == 1 else simplified(loop.outline, loop.flux_stray))
    # The inductance is summed at points that crowd towards the corners.
    crowding = 2 * math.log(max(sides.max() / loop.conductor.radius / 2, 1), 3)
    wire_points = groups * sides.size * (2 + 4 * crowding + 96 * sides.max() / sides.sum())
    eddies = groups * (27 if loop.trace else 13) if rings > 1 else 0
    near_traces = 0.0
    if loop.trace:
        near_traces = 1 + min(2 * rings, 4 * loop.trace.width / (loop.turn_pitch or math.inf))
    resolution = thin_wire.FINE if spec.current == "solved" else thin_wire.ROUGH
    elements = segments = 0
    if thin_wire.obstacle(loop, resolution) is None:
        highest = thin_wire.highest_frequency(loop)
        elements = groups * resolution.sectors(loop, min(spec.frequency_hz, highest))
        segments = elements + resolution.segments(loop)
    seconds = {
        "turns": 3e-4 * turns * (loop.winding == "spiral") + 2e-6 * turns * len(loop.outline),
        "inductance": 5e-9 * wire_points * rings * sides.size,
        "sections": 1.5e-7 * eddies**2 + 6e-10 * eddies**2 * rings + 6e-3 * near_traces,
        "couplings": 1.5e-7 * segments**2 * rings / turns,
        "current": 1e-9 * elements**3 + 1e-7 * elements**2,
    }
    memory = {
        "wire points": 150 * wire_points,
        "sections": 70 * eddies**2 + 50 * (turns + groups**2) * turns + 1e6 * bool(loop.trace),
        "matrices": 130 * elements**2,
    }
    return seconds, memory


def _card_seconds(spec: LoopFieldSpec, loop: Loop, rings: int, pieces: float) -> float:
    """The flux is summed at nodes along the wire, which lie closer the nearer the plane is."""
    (bottom, top), (x, y, heights) = loop.z_range, spec.grid.axes()
    finest = max(min(spec.card_size_m) / 12, loop.conductor.radius)
    spacings = finest + np.maximum(heights - top, bottom - heights).clip(0)
    nodes = side_lengths(loop.outline).sum() * np.mean(2 / spacings) * any(spec.card_size_m)
    # The best position is sought at every height, unless the field is known to fall above it.
    source = DrivenLoop(Current(loop, spec.frequency_hz), 1.0)
    unknown = int(np.sum(heights < source.card_falls_above(spec.card_size_m, x, y)))
    searches = unknown + _HEIGHTS_PER_RANGE_SEARCH / 2
    centres = spec.grid.size + searches * _POINTS_PER_CARD_SEARCH
    # Retardation is summed at more points on a card that is not small against the wavelength.
    across = min(1 + 50 * max(spec.card_size_m) // wavelength_of(spec.frequency_hz), 4)
    return 7e-4 * searches + 7e-9 * centres * rings * float(
        nodes + (1 + across**2) * min(pieces, 200)
    )
