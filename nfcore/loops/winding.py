"""The turns joined into one wire, and that wire cut into elements.

Each turn is its ring, opened at the feed, with a slanted step to the next. A lead returns from the
last to the first, clear of the others, and has the feed at its middle. A single turn needs neither.
"""

from dataclasses import dataclass

import numpy as np

from nfcore.arrays import Complexes, Floats
from nfcore.kernels.coupling import Chain
from nfcore.loops.loop import Loop
from nfcore.loops.section import turn_groups

_STEP_IN_PITCHES = 4
_STANDOFF_IN_RADII = 12


@dataclass(frozen=True, eq=False)
class Mesh:
    """A chain whose node 0 is the feed, with the length of each element.

    The elements in ``wound`` are those of the turns, ``[group, sector]``; the rest are the lead's.
    """

    chain: Chain
    lengths: Floats
    wound: slice


def mesh(loop: Loop, sectors: Floats, on_half_lead: int) -> Mesh:
    """Cut each group of turns at the shares ``sectors`` of its length, which run from 0 to 1."""
    vertices, corners = _wire(loop)
    along = _distances(vertices)
    bounds = along[corners][turn_groups(len(loop.offsets))]
    starts = bounds[:-1, None] + (bounds[1:, None] - bounds[:-1, None]) * sectors[:-1]
    knots = np.concatenate([starts.ravel(), bounds[-1:]])
    wound = slice(0, knots.size - 1)
    if len(loop.offsets) > 1:
        lead = np.linspace(0, bounds[0], on_half_lead + 1)
        knots = np.concatenate([lead[:-1], knots, along[-1] - lead[-2::-1]])
        wound = slice(lead.size - 1, knots.size - lead.size)
    cuts = np.sort(np.concatenate([along, knots]))
    ends = np.array([cuts[:-1], cuts[1:]]).T[cuts[1:] - cuts[:-1] > 1e-10 * along[-1]]
    segments = np.empty((len(ends), 2, 3))
    for axis in range(3):
        segments[..., axis] = np.interp(ends, along, vertices[:, axis])
    elements, lengths = knots.searchsorted(ends @ [0.5, 0.5]) - 1, knots[1:] - knots[:-1]
    shares = (ends - knots[elements, None]) / lengths[elements, None]
    return Mesh(Chain(segments, elements, np.ascontiguousarray(shares)), lengths, wound)


def _distances(vertices: Floats) -> Floats:
    steps = np.sqrt(np.square(vertices[1:] - vertices[:-1]).sum(axis=1))
    return np.concatenate([[0], steps.cumsum()])


def _wire(loop: Loop) -> tuple[Floats, list[int]]:
    """The vertices from the feed round to it, and at which each turn starts and the last ends."""
    (left, bottom), right = loop.outline.min(axis=0), loop.outline[:, 0].max()
    near = complex(*loop.feed or ((left + right) / 2, bottom))
    single = len(loop.offsets) == 1
    opening = 0 if single else min(_STEP_IN_PITCHES * loop.turn_pitch, loop.turn_lengths[-1] / 8)
    turns: list[Floats] = []
    for ring, offset in zip(loop.rings, loop.offsets, strict=True):
        if not turns or ring is not loop.outline:
            near, opened = _opened(ring, near, opening)
        turns.append(np.array([opened.real, opened.imag, 0 * opened.real + offset.imag]).T)
    if single:
        return loop.place(turns[0]), [0, len(turns[0]) - 1]

    standoff = _standoff(loop, turns[0][0] - turns[0][-1])
    leaving, arriving = turns[-1][-1] + standoff, turns[0][0] + standoff
    middle = (leaving + arriving) / 2
    starts = 2 + np.cumsum([0, *map(len, turns)])
    vertices = np.vstack([middle, arriving, *turns, leaving, middle])
    return loop.place(vertices), [*starts[:-1], starts[-1] - 1]


def _opened(ring: Floats, near: complex, opening: float) -> tuple[complex, Complexes]:
    """A ring's point nearest to another, and the way round from an opening that is centred there.

    Points are x + jy.
    """
    laps = np.concatenate([ring @ [1, 1j]] * 3)
    sides = laps[1:] - laps[:-1]
    along = np.concatenate([[0], np.abs(sides).cumsum()])
    shares = np.minimum(np.maximum(((near - laps[:-1]) / sides).real, 0), 1)
    feet = laps[:-1] + shares * sides
    side = np.abs(feet - near).argmin()
    first = along[side] + shares[side] * abs(sides[side]) + opening / 2
    last = first + along[len(ring)] - opening
    places = np.concatenate([[first], along[(first < along) & (along < last)], [last]])
    return feet[side], np.interp(places, along, laps)


def _standoff(loop: Loop, forwards: Floats) -> Floats:
    """From the turns to the lead: outside a stack or under a spiral, but never towards metal."""
    radius = loop.conductor.radius
    distance = max(min(_STANDOFF_IN_RADII * radius, loop.breadth / 10), 3 * radius)
    distance = max(distance, 1e-8 * loop.wire_length)
    away = np.array([0, 0, -1.0] if loop.winding == "spiral" else [forwards[1], -forwards[0], 0])
    away *= distance / np.linalg.norm(away)
    return -away if loop.metal_z is not None and loop.frame[2] @ away < 0 else away
