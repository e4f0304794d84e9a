"""A loop placed in space, and its field."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.transform import Rotation

from nfcore.arrays import Complexes, Floats
from nfcore.constants import wavenumber_of
from nfcore.errors import InputError
from nfcore.kernels import static_wire_field, wire_field
from nfcore.loops.outlines import narrowest_extent

Vector = tuple[float, float, float]


@dataclass(frozen=True, eq=False)
class Loop:
    """Turns of round wire along a plane outline. Positive current circles ``normal`` anticlockwise.

    The outline is turned by ``rotation`` radians about z, tipped by the shortest way from +z to
    ``normal`` (about x, for -z), and moved to ``center``. The turns are stacked along the normal,
    ``turn_pitch`` apart; with no pitch they coincide.
    """

    outline: Floats
    wire_radius: float
    turns: int = 1
    turn_pitch: float = 0.0
    center: Vector = (0.0, 0.0, 0.0)
    normal: Vector = (0.0, 0.0, 1.0)
    rotation: float = 0.0

    def __post_init__(self) -> None:
        if not math.hypot(*self.normal) > 1e-12:
            raise InputError(
                "The normal has no direction. Use [0, 0, 1] for a loop that lies flat."
            )
        width = narrowest_extent(self.outline)
        if 2 * self.wire_radius >= width:
            raise InputError(
                f"A wire of radius {self.wire_radius:g} m fills a loop {width:g} m wide. "
                "Check the units, or use a thinner wire."
            )
        if self.turns > 1 and 0 < self.turn_pitch < 2 * self.wire_radius * (1 - 1e-9):
            raise InputError(
                f"Turns {self.turn_pitch:g} m apart overlap. "
                f"The pitch must be at least the wire's diameter, {2 * self.wire_radius:g} m."
            )

    @cached_property
    def paths(self) -> Floats:
        """The vertices of each distinct turn, as ``[turn, vertex, 3]``."""
        layers = self.turns if self.turn_pitch else 1
        local = np.empty((layers, len(self.outline), 3))
        local[..., :2] = self.outline
        local[..., 2] = self.turn_pitch * (np.arange(layers)[:, None] - (layers - 1) / 2)
        x, y, z = self.normal
        across = math.hypot(x, y)
        hinge = np.array([-y, x, 0.0]) / across if across else np.array([1.0, 0.0, 0.0])
        tip = Rotation.from_rotvec(math.atan2(across, z) * hinge)
        frame: Floats = (tip * Rotation.from_rotvec([0, 0, self.rotation])).as_matrix()
        return local @ frame.T + np.array(self.center)

    @cached_property
    def segments(self) -> Floats:
        """The start and end of every side of every distinct turn, as ``[n, 2, 3]``."""
        return np.stack([self.paths, np.roll(self.paths, -1, axis=1)], axis=2).reshape(-1, 2, 3)

    @property
    def strands(self) -> int:
        """How many turns run along each segment."""
        return 1 if self.turn_pitch else self.turns

    @property
    def wire_length(self) -> float:
        """The length of all turns."""
        return self.strands * float(np.linalg.norm(np.diff(self.segments, axis=1), axis=2).sum())

    def field(self, points: ArrayLike, frequency: float, current: complex = 1.0) -> Complexes:
        """H in A/m, with retardation, at points ``[3, ...]``. It is finite inside the wire."""
        field = wire_field(points, self.segments, self.wire_radius, wavenumber_of(frequency))
        field *= current * self.strands
        return field

    def static_field(self, points: ArrayLike, current: float = 1.0) -> Floats:
        """H in A/m of a direct current, at points ``[3, ...]``."""
        field = static_wire_field(points, self.segments, self.wire_radius)
        field *= current * self.strands
        return field
