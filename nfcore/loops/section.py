"""What the conductors' cross-sections add to a model of the turns as filaments.

Cut across, a winding is a row of long parallel conductors. That plane problem is solved twice:
with their true sections, and as the filaments of the sums along the wire. The difference holds the
resistance, with skin and proximity effect, and a correction to the inductance. With perfect
conductors it is also the correction to the coefficients of potential.

Results are Λ, as in ``conductors``, times metres. Two turns count with the geometric mean of their
lengths, as coaxial rings do.
"""

import math
from typing import NamedTuple

import numpy as np

from nfcore.arrays import Complexes, Floats, Ints
from nfcore.loops.conductors import Modes
from nfcore.loops.loop import Loop

MOST_GROUPS = 32


def turn_groups(turns: int) -> Ints:
    """The edges of groups of neighbouring turns that behave alike. The end turns stand alone."""
    if turns <= MOST_GROUPS:
        return np.arange(turns + 1)
    step = np.arange(MOST_GROUPS + 1)
    share = step / MOST_GROUPS
    crowded = share**3 * (10 - 15 * share + 6 * share**2)
    return step + np.rint((turns - MOST_GROUPS) * crowded).astype(np.intp)


def is_alone(loop: Loop) -> bool:
    """Whether the conductor has no neighbour: neither another turn nor an image."""
    return len(loop.offsets) == 1 and loop.metal_z is None


def series_excess(loop: Loop, skin_depth: float, field: Complexes | None) -> complex:
    """For one ampere in every turn.

    ``field`` is what the turns add, by being no straight filaments, to the mean H across each:
    Hu + jHv. It matters in long coils and in spirals that fill their outline.
    """
    depth = max(skin_depth, loop.conductor.least_skin_depth)
    if field is None:
        total = _alone(loop, depth)
    else:
        modes = _modes(loop, depth)
        carried, linked, eddies = _system(loop, modes)
        along_u, along_v = modes.dipoles[:, 1:]
        pushed = np.add.reduceat(field * loop.turn_lengths, turn_groups(len(field))[:-1])
        outer = 2 * math.pi * (np.outer(pushed.real, along_v) - np.outer(pushed.imag, along_u))
        drive = linked.sum(axis=1) + outer.ravel()
        total = carried.sum() - drive @ np.linalg.solve(eddies, drive)
    # A thinner skin takes as much from the inner reactance as from the resistance.
    return complex(total + (1 - skin_depth / depth) * total.imag * (1 - 1j))


class StaticExcess(NamedTuple):
    """What perfect conductors add: to the inductance, and between the charges on groups of turns.

    A rise is added to the coefficients of potential, and a fall as capacitance in parallel. Either
    only adds energy, so no error in the filaments' own sums can make that negative.
    """

    inductance: float
    potential: Floats
    capacitance: Floats | None = None


def static_excess(loop: Loop) -> StaticExcess:
    """Λ times metres for the inductance, Λ a metre for the potential, and its inverse."""
    if is_alone(loop):
        total = _alone(loop, 0.0).real
        return StaticExcess(total, np.array([[total / loop.wire_length**2]]))
    carried, linked, eddies = (part.real for part in _system(loop, _modes(loop, 0.0)))
    excess = carried - linked.T @ np.linalg.solve(eddies, linked)
    values, vectors = np.linalg.eigh(excess)
    rise, filaments = vectors * np.maximum(values, 0) @ vectors.T, _filaments(loop)
    shunts = np.linalg.inv(filaments + excess) - np.linalg.inv(filaments + rise)
    spans = np.add.reduceat(loop.turn_lengths, turn_groups(len(loop.offsets))[:-1])
    products = np.outer(spans, spans)
    return StaticExcess(float(excess.sum()), rise / products, shunts * products)


def _filaments(loop: Loop) -> Floats:
    """Λ between the groups as filaments, against a return that is clear of the whole winding."""
    clear = loop.breadth + 2 * loop.turns * loop.turn_pitch + 4 * loop.conductor.radius
    total = np.zeros((len(loop.offsets),) * 2)
    for sign, places in _rows(loop):
        squares = np.abs(loop.offsets[:, None] - places) ** 2 + loop.conductor.radius**2
        total -= sign * np.log(squares / clear**2) / 2
    total *= np.sqrt(np.outer(loop.turn_lengths, loop.turn_lengths))
    starts = turn_groups(len(total))[:-1]
    return np.add.reduceat(np.add.reduceat(total, starts), starts, axis=1)


def straight_field(loop: Loop, turns: Ints) -> Complexes:
    """Hu + jHv at some of the turns, as the plane problem's filaments give it."""
    weights = np.sqrt(loop.turn_lengths / loop.turn_lengths[turns, None])
    field = np.zeros(turns.size, complex)
    for sign, places in _rows(loop):
        gaps = loop.offsets[turns, None] - places
        softened = np.abs(gaps) ** 2 + loop.conductor.radius**2
        field += sign * np.sum(weights * 1j * gaps / softened, axis=1) / (2 * math.pi)
    return field


def _alone(loop: Loop, skin_depth: float) -> complex:
    conductor = loop.conductor
    return (conductor.alone(skin_depth) + math.log(conductor.radius)) * loop.turn_lengths[0]


def _modes(loop: Loop, skin_depth: float) -> Modes:
    spacing = loop.turn_pitch if len(loop.offsets) > 1 else math.inf
    if loop.metal_z is not None:
        spacing = min(spacing, 2 * (loop.z_range[0] - loop.metal_z))
    return loop.conductor.modes(skin_depth, spacing)


def _rows(loop: Loop) -> list[tuple[int, Complexes]]:
    """The sign and places of the turns, and of their images if those run parallel to them."""
    rows, upright = [(1, loop.offsets)], loop.frame[2, 2]
    if loop.metal_z is not None and np.ptp(loop.outline @ loop.frame[2, :2]) < (
        loop.z_range[0] - loop.metal_z
    ):
        gap = (loop.center[2] + loop.outline.mean(axis=0) @ loop.frame[2, :2]) - loop.metal_z
        rows.append((-1, loop.offsets.conj() - 2j * math.copysign(gap, upright)))
    return rows


def _system(loop: Loop, modes: Modes) -> tuple[Complexes, Complexes, Complexes]:
    """Λ among the groups' currents, from those to their eddies, and among the eddies."""
    turns, size = len(loop.offsets), len(modes.own)
    edges, turn = turn_groups(turns), np.arange(turns)
    groups = edges.size - 1
    group = np.repeat(np.arange(groups), np.diff(edges))
    pair = np.add.outer(groups * group, group)
    weights = np.sqrt(np.outer(loop.turn_lengths, loop.turn_lengths))
    total = np.zeros((groups**2, size**2), complex)
    for sign, places in _rows(loop):
        # Evenly spaced turns have only 2N - 1 offsets between them.
        opposed = sign < 0 and loop.winding == "stacked"
        kind = np.add.outer(turn if opposed else turn[::-1], turn)
        offsets = np.empty(2 * turns - 1, complex)
        offsets[kind] = places - loop.offsets[:, None]
        blocks = np.empty((offsets.size, size, size), complex)
        blocks[offsets == 0] = modes.own
        blocks[offsets != 0] = modes.mutual(offsets[offsets != 0], mirrored=sign < 0)
        blocks[:, 0, 0] += np.log(np.abs(offsets) ** 2 + loop.conductor.radius**2) / 2
        counts = np.bincount(
            (pair * offsets.size + kind).ravel(), weights.ravel(), groups**2 * offsets.size
        )
        total += sign * counts.reshape(groups**2, -1) @ blocks.reshape(offsets.size, -1)
    system = total.reshape(groups, groups, size, size).transpose(0, 2, 1, 3)
    eddies = groups * (size - 1)
    return (
        system[:, 0, :, 0],
        system[:, 1:, :, 0].reshape(eddies, groups),
        system[:, 1:, :, 1:].reshape(eddies, eddies),
    )
