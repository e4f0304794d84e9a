"""The frames of the road and of an array above it."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from nfcore.arrays import Floats
from nfcore.errors import InputError


@dataclass(frozen=True)
class Mount:
    """An array ``height`` metres above a plane, facing +Y and tilted down ``tilt`` radians."""

    height: float
    tilt: float

    def over(self, plane_height: float) -> "Mount":
        """The same mount, measured from a plane that is ``plane_height`` higher."""
        if plane_height >= self.height:
            raise InputError(
                f"A height of {plane_height:g} m is not below the array, at {self.height:g} m."
            )
        return Mount(self.height - plane_height, self.tilt)

    def towards(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """The directions of points on the plane."""
        vectors = np.array(np.broadcast_arrays(x, y, -self.height), dtype=np.float64)
        return vectors / np.linalg.norm(vectors, axis=0)

    def landing(self, directions: Floats) -> Floats:
        """X and Y where directions meet the plane. The horizon lands very far away."""
        return directions[:2] * self.height / np.maximum(-directions[2], 1e-9)

    def cosines(self, directions: Floats) -> Floats:
        """(u, v, w) in the array's frame: x up its face, y across the road, z its normal."""
        sine, cosine = math.sin(self.tilt), math.cos(self.tilt)
        across, along, up = directions
        return np.array([along * sine + up * cosine, across, along * cosine - up * sine])


def direction(angles: Floats | tuple[Floats, Floats]) -> Floats:
    """The direction at ``[depression, swing]``.

    The depression turns about X, from the horizon ahead (0) through straight down to the horizon
    behind (π). The swing leans out of that plane towards +X. Equal steps in these two angles cover
    the whole plane, out to the horizon, and resolve every lobe alike.
    """
    depression, swing = angles
    cosine = np.cos(swing)
    along = cosine * np.cos(depression)
    return np.array(
        [np.broadcast_to(np.sin(swing), along.shape), along, -cosine * np.sin(depression)]
    )
