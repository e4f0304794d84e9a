"""How far an installation may stray from its drawing, and the conditions at which to look."""

import itertools
import math
from dataclasses import astuple, dataclass
from typing import NamedTuple

import numpy as np

from nfcore.arrays import Floats
from nfcore.errors import InputError


class Condition(NamedTuple):
    """A departure from the nominal."""

    tilt: float = 0.0
    """Further down, in radians."""
    height: float = 0.0
    """Of the tags, upwards, in metres."""
    frequency: float = 0.0
    """As a share of the nominal one."""


NOMINAL = Condition()


@dataclass(frozen=True)
class Tolerances:
    """Each plus or minus, in the units of a ``Condition``. Together they span a box."""

    tilt: float = 0.0
    height: float = 0.0
    frequency: float = 0.0

    def __post_init__(self) -> None:
        if min(self.tilt, self.height, self.frequency) < 0 or self.frequency >= 1:
            raise InputError("Tolerances are not negative, and that in frequency is a share of 1.")

    def __bool__(self) -> bool:
        return bool(self.tilt or self.height or self.frequency)

    def counts(self, mount_height: float, step: float) -> list[int]:
        """How many values of each quantity there are, if they move the road by up to ``step``.

        A tilt turns it in the pattern by as much. A height turns it most at 45°, by half of Δh / h.
        A frequency stretches the pattern, most at u = 1.
        """
        turns = (self.tilt, self.height / (2 * (mount_height - self.height)), self.frequency)
        return [1 + math.ceil(2 * turn / step) for turn in turns]

    def _axes(self, mount_height: float, step: float) -> list[Floats]:
        ranges = zip(astuple(self), self.counts(mount_height, step), strict=True)
        return [np.linspace(-most, most, count) for most, count in ranges]

    def grid(self, mount_height: float, step: float) -> list[Condition]:
        """The nominal condition, and a grid through the box with its corners."""
        nodes = itertools.product(*self._axes(mount_height, step))
        return list(dict.fromkeys([NOMINAL, *(Condition(*map(float, node)) for node in nodes)]))

    def frame(self, mount_height: float, step: float) -> list[Condition]:
        """Conditions along the box's edges, between its corners."""
        axes = self._axes(mount_height, step)
        ends = [np.unique(axis[[0, -1]]) for axis in axes]
        return [
            Condition(*map(float, node))
            for free, axis in enumerate(axes)
            for node in itertools.product(*ends[:free], axis[1:-1], *ends[free + 1 :])
        ]
