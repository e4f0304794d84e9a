"""A loop placed in space, and its field."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from nfcore.arrays import Complexes, Floats
from nfcore.constants import wavenumber_of
from nfcore.errors import InputError
from nfcore.kernels import static_wire_field, wire_field
from nfcore.loops.conductors import Conductor, Trace, Wire
from nfcore.loops.outlines import inset, narrowest_extent, side_lengths, simplified

Vector = tuple[float, float, float]
Winding = Literal["stacked", "spiral"]
_Field = TypeVar("_Field", Floats, Complexes)


@dataclass(frozen=True, eq=False)
class Loop:
    """Turns of a conductor on an outline. Positive current circles ``normal`` anticlockwise.

    The outline is turned by ``rotation`` radians about z, tipped by the shortest way from +z to
    ``normal`` (about x, for -z), and moved to ``center``. The turns lie ``turn_pitch`` apart:
    stacked along the normal, where with no pitch they coincide, or as a spiral inside the outline.
    The feed is at the outline's point nearest to ``feed``, and on a single turn is ``feed_gap``
    long. ``metal_z`` is a perfectly conducting plane below the loop.
    """

    outline: Floats
    wire_radius: float = 0.0
    turns: int = 1
    turn_pitch: float = 0.0
    center: Vector = (0.0, 0.0, 0.0)
    normal: Vector = (0.0, 0.0, 1.0)
    rotation: float = 0.0
    trace: Trace | None = None
    winding: Winding = "stacked"
    feed: tuple[float, float] | None = None
    feed_gap: float | None = None
    metal_z: float | None = None

    def __post_init__(self) -> None:
        if not math.hypot(*self.normal) > 1e-12:
            raise InputError(
                "The normal has no direction. Use [0, 0, 1] for a loop that lies flat."
            )
        if (self.wire_radius > 0) == (self.trace is not None):
            raise InputError("Give either a positive wire radius or a trace.")
        self._check_fit()
        if self.turns > 1:
            self._check_pitch()
        if self.metal_z is not None:
            self._check_metal(self.metal_z)
        if self.feed_gap is not None:
            self._check_gap(self.feed_gap)

    def _check_fit(self) -> None:
        if max(self.conductor.width, 2 * self.conductor.radius) >= self.breadth:
            what = (
                f"trace of {self.trace.width:g} × {self.trace.thickness:g} m"
                if self.trace
                else f"wire of radius {self.wire_radius:g} m"
            )
            raise InputError(
                f"A {what} fills a loop {self.breadth:g} m wide. "
                "Check the units, or use a thinner conductor."
            )

    def _check_pitch(self) -> None:
        pitch, spiral = self.turn_pitch, self.winding == "spiral"
        least = self.conductor.width if spiral else self.conductor.thickness
        # A wire may have enamel on it, but traces that touch are one trace.
        if (spiral or pitch) and pitch < least * (1 + 1e-9 if self.trace else 1 - 1e-9):
            bound = "be at least the wire's diameter"
            if self.trace:
                bound = f"exceed the trace's {'width' if spiral else 'thickness'}"
            raise InputError(
                f"Turns {pitch:g} m apart overlap. The pitch must {bound}, {least:g} m."
            )
        if spiral:
            try:
                inset(self.outline, (self.turns - 1) * pitch + least / 2)
            except InputError as error:
                raise InputError(
                    f"A spiral of {self.turns} turns, {pitch:g} m apart, does not fit. {error}"
                ) from None

    def _check_metal(self, metal_z: float) -> None:
        bottom = self.z_range[0] - self.conductor.half_extent(self.frame[2, 2])
        if bottom <= metal_z:
            raise InputError(
                f"The metal at z = {metal_z:g} m must lie below the loop, whose conductor "
                f"reaches down to z = {bottom:g} m."
            )

    def _check_gap(self, gap: float) -> None:
        if self.turns > 1:
            raise InputError("Only a single turn has a feed gap. Several are fed through a lead.")
        least, most = 4 * self.conductor.radius, self.wire_length / 5
        if not least <= gap <= most:
            raise InputError(
                f"On this loop a thin wire can have a feed gap of {least:.3g} to {most:.3g} m, "
                f"not {gap:g} m."
            )

    @cached_property
    def conductor(self) -> Conductor:
        return self.trace or Wire(self.wire_radius)

    @cached_property
    def breadth(self) -> float:
        """The outline's smaller extent."""
        return narrowest_extent(self.outline)

    @property
    def strands(self) -> int:
        """How many turns run along each segment."""
        return 1 if self.turn_pitch else self.turns

    @cached_property
    def offsets(self) -> Complexes:
        """Each distinct turn's place: inwards from the outline, plus j times along the normal."""
        turn = np.arange(self.turns // self.strands)
        return self.turn_pitch * (
            turn + 0j if self.winding == "spiral" else 1j * (turn - turn[-1] / 2)
        )

    @cached_property
    def rings(self) -> list[Floats]:
        """The outline of each distinct turn."""
        rings = [self.outline]
        for _ in self.offsets[1:]:
            spiral = self.winding == "spiral"
            rings.append(inset(rings[-1], self.turn_pitch) if spiral else self.outline)
        return rings

    @cached_property
    def frame(self) -> Floats:
        """The rotation from the outline's axes to those of space."""
        x, y, z = (part / math.hypot(*self.normal) for part in self.normal)
        across = math.hypot(x, y)
        p, q = (x / across, y / across) if across else (0.0, -1.0)
        tip = [
            [q * q + z * p * p, (z - 1) * p * q, x],
            [(z - 1) * p * q, p * p + z * q * q, y],
            [-x, -y, z],
        ]
        cosine, sine = math.cos(self.rotation), math.sin(self.rotation)
        return np.array(tip) @ np.array([[cosine, -sine, 0], [sine, cosine, 0], [0, 0, 1]])

    def place(self, local: Floats) -> Floats:
        """Points ``[..., 3]`` of the outline's frame, in space."""
        return local @ self.frame.T + np.array(self.center)

    @cached_property
    def z_range(self) -> tuple[float, float]:
        """The lowest and highest points of the conductor's axis."""
        level = self.outline @ self.frame[2, :2] + self.center[2]
        half = abs(self.offsets[0].imag * self.frame[2, 2])
        return float(level.min() - half), float(level.max() + half)

    @cached_property
    def paths(self) -> Floats:
        """Each distinct turn, as ``[turn, vertex, 3]``. One with fewer repeats its last vertex."""
        local = np.empty((len(self.rings), max(map(len, self.rings)), 3))
        for path, ring in zip(local, self.rings, strict=True):
            path[: len(ring), :2], path[len(ring) :, :2] = ring, ring[-1]
        local[..., 2] = self.offsets.imag[:, None]
        return self.place(local)

    @cached_property
    def segments(self) -> Floats:
        """The start and end of every side of every distinct turn, as ``[n, 2, 3]``."""
        following = np.concatenate([self.paths[:, 1:], self.paths[:, :1]], axis=1)
        return np.concatenate([self.paths, following], axis=2).reshape(-1, 2, 3)

    @cached_property
    def turn_lengths(self) -> Floats:
        """The length of each distinct turn."""
        if self.winding == "stacked":
            return np.full(len(self.offsets), side_lengths(self.outline).sum())
        return np.array([side_lengths(ring).sum() for ring in self.rings])

    @property
    def wire_length(self) -> float:
        """The length of all turns."""
        return self.strands * float(self.turn_lengths.sum())

    @property
    def flux_stray(self) -> float:
        """The share by which the outline can be coarsened without changing a flux by 0.1 %."""
        return 2e-4 * min(max(len(self.offsets) / 8, 1), 25)

    def coarsened(self, share: float) -> "Loop":
        """This loop with fewer sides, which stray by at most a share of its breadth."""
        outline = simplified(self.outline, share)
        if len(outline) == len(self.outline):
            return self
        try:
            coarse = replace(self, outline=outline)
            _ = coarse.rings
        except InputError:
            return self
        return coarse

    def mirrored(self, points: Floats) -> Floats:
        """The images in the metal of points ``[..., 3]``."""
        assert self.metal_z is not None
        return points * [1, 1, -1] + [0, 0, 2 * self.metal_z]

    def with_image(self, segments: Floats) -> Floats:
        """Segments and, after them, any image in the metal, which runs the other way."""
        if self.metal_z is None:
            return segments
        return np.concatenate([segments, self.mirrored(segments)[::-1, ::-1]])

    def shielded(self, points: ArrayLike, field: _Field) -> _Field:
        """Clear a field at those of its points that lie below the metal."""
        if self.metal_z is not None:
            field *= np.asarray(points)[2] >= self.metal_z
        return field

    def field(self, points: ArrayLike, frequency: float, current: complex = 1.0) -> Complexes:
        """H in A/m of a uniform current at points ``[3, ...]``. It is finite inside the wire."""
        segments, radius = self.with_image(self.segments), self.conductor.radius
        field = wire_field(points, segments, radius, wavenumber_of(frequency))
        field *= current * self.strands
        return self.shielded(points, field)

    def static_field(self, points: ArrayLike, current: float = 1.0) -> Floats:
        """H in A/m of a direct current at points ``[3, ...]``, which the metal still shields."""
        field = static_wire_field(points, self.with_image(self.segments), self.conductor.radius)
        field *= current * self.strands
        return self.shielded(points, field)
