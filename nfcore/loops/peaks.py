"""The strongest field of a loop on a plane, and a card's best place, found between grid points."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nfcore.arrays import Floats
from nfcore.constants import wavenumber_of
from nfcore.dosimetry import Size, Spot, card_span
from nfcore.errors import Notice
from nfcore.kernels import grid_points
from nfcore.loops.current import Current
from nfcore.loops.loop import Loop
from nfcore.progress import Progress, silent
from nfcore.search import climb

_Strength = Callable[[Floats], Floats]
"""Of points ``[3, ...]``."""

_MESH = 21
_MOST_CARD_MESH = 41
_PAIRS_PER_STEP = 20_000_000


def plane_peak(
    loop: Loop, frequency: float, x: Floats, y: Floats, z: float, *, normal_only: bool = False
) -> float:
    """The greatest |H|, or |Hz|, per uniform ampere over the extent of ``x`` and ``y``."""
    return DrivenLoop(Current(loop, frequency), math.sqrt(2)).peak_field(x, y, z, normal_only)


@dataclass(frozen=True, eq=False)
class DrivenLoop:
    """A loop with a peak current at its feed, as a ``Source`` for dosimetry."""

    current: Current
    amplitude: float
    progress: Progress = silent

    @property
    def frequency(self) -> float:
        return self.current.frequency

    @property
    def source_z(self) -> float:
        return self.current.loop.z_range[1]

    def peak_field(self, x: Floats, y: Floats, z: float, normal_only: bool = False) -> float:
        def strength(points: Floats) -> Floats:
            return np.linalg.norm(self.current.field(points)[2 * normal_only :], axis=0)

        bounds = np.array([[x.min(), x.max()], [y.min(), y.max()]])
        seeds = self._beside_wire(z, (0, 0))
        return self._summit(strength, bounds, z, (_MESH, _MESH), seeds, starts=8, rounds=18).value

    def peak_power_density(self, x: Floats, y: Floats, z: float) -> None:
        """E is not computed."""

    def card_field(self, size: Size, x: Floats, y: Floats, heights: Floats) -> Floats:
        centres = grid_points(x, y, heights).reshape(3, -1)
        means = np.empty(centres.shape[1])
        stride = max(256, _PAIRS_PER_STEP // (len(self.current.segments) + 100))
        for start in range(0, means.size, stride):
            self.progress(start / means.size, "Summing the flux through the card")
            part = slice(start, start + stride)
            means[part] = np.abs(self.current.mean_hz(centres[:, part], size))
        return self.amplitude / math.sqrt(2) * means.reshape(heights.size, y.size, x.size)

    def best_card(self, size: Size, x: Floats, y: Floats, z: float) -> Spot:
        """No lobe lies farther beside the loop than twice the distance to its plane."""
        (bottom, top), radius = self.current.loop.z_range, self.current.loop.conductor.radius
        beside = 2.2 * max(z - bottom, top - z, radius)
        detail = max(0.8 * max(z - top, bottom - z, radius), min(size) / 5)
        bounds, counts = np.empty((2, 2)), []
        for row, (first, last), side, axis in zip(bounds, self._box, size, (x, y), strict=True):
            low, high = card_span(axis)
            row[:] = [
                min(max(end, low), high)
                for end in (first - side / 2 - beside, last + side / 2 + beside)
            ]
            counts.append(2 * int((row[1] - row[0]) / (2 * detail)) + 3)
        resolved = max(counts) <= _MOST_CARD_MESH
        return self._summit(
            lambda centres: np.abs(self.current.mean_hz(centres, size)),
            bounds,
            z,
            (min(counts[0], _MOST_CARD_MESH), min(counts[1], _MOST_CARD_MESH)),
            np.empty((2, 0)) if resolved else self._beside_wire(z, size),
            starts=4 if resolved else 8,
            rounds=4 if resolved else 10,
        )

    def card_falls_above(self, size: Size, x: Floats, y: Floats) -> float:
        """Above its sources, a static field has its maximum on the lowest plane."""
        loop, half = self.current.loop, np.array(size) / 2
        low, high = np.transpose([card_span(x), card_span(y)])
        free = np.all((low <= self._box[:, 0] - half) & (self._box[:, 1] + half <= high))
        static = wavenumber_of(self.frequency) * loop.turn_lengths[0] < 1
        return self.source_z if free and static and abs(loop.frame[2, 2]) > 0.99 else math.inf

    def card_notices(self, size: Size, spot: Spot) -> list[Notice]:
        return []

    @cached_property
    def _box(self) -> Floats:
        """The least and greatest x and y of the wire, ``[axis, end]``."""
        starts = self.current.segments[:, 0, :2]
        return np.array([starts.min(axis=0), starts.max(axis=0)]).T

    def _beside_wire(self, z: float, size: Size) -> Floats:
        """Places above the wire and to its sides, where ridges lie that a mesh would miss."""
        segments = self.current.segments
        starts, ends = segments[:: max(1, len(segments) // 128)].transpose(1, 0, 2)
        shares = np.linspace(0, 1, max(1, 256 // len(starts)), endpoint=False)[:, None, None]
        wire = (starts + shares * (ends - starts)).reshape(-1, 3).T
        sides = np.array([[0, 1, -1, 0, 0], [0, 0, 0, 1, -1]])[:, :, None]
        clearance = np.maximum(np.abs(wire[2] - z), self.current.loop.conductor.radius)
        aside = clearance + np.array(size)[:, None, None] / 2
        return (wire[:2, None] + sides * aside).reshape(2, -1)

    def _summit(
        self,
        strength: _Strength,
        bounds: Floats,
        z: float,
        counts: tuple[int, int],
        seeds: Floats,
        *,
        starts: int,
        rounds: int,
    ) -> Spot:
        """Climb from the best of a mesh and of other seeds, within ``bounds`` ``[axis, end]``."""
        self.progress(1.0, "Searching for peaks")
        low, high = bounds[:, :1], bounds[:, 1:]

        def on_plane(places: Floats) -> Floats:
            points = np.empty((3, places[0].size))
            points[:2], points[2] = np.minimum(np.maximum(places.reshape(2, -1), low), high), z
            return strength(points).reshape(places.shape[1:])

        steps = (high - low) / (np.array(counts)[:, None] - 1)
        seeds = np.hstack([low + steps * np.indices(counts).reshape(2, -1), seeds.clip(low, high)])
        best = seeds[:, on_plane(seeds).argsort()[-starts:]]
        places, values = climb(on_plane, best, list(steps[:, 0]), rounds=rounds)
        x, y = places.clip(low, high)[:, values.argmax()]
        return Spot(self.amplitude / math.sqrt(2) * float(values.max()), float(x), float(y))
