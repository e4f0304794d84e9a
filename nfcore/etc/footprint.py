"""What a toll-road array must put on the road."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely

from nfcore.arrays import Floats
from nfcore.errors import InputError
from nfcore.etc.tolerances import Tolerances
from nfcore.road.areas import QUARTER_SIDES, Area, centre_of, is_mirrored, outlines
from nfcore.road.elements import Element
from nfcore.road.mount import Mount

CEILING_DB = 0.5
"""How far the guaranteed pattern may rise above its level at the coverage centre."""


@dataclass(frozen=True, eq=False)
class Site:
    """A footprint on the plane below a mount, and the element that is to light it.

    The pattern stays above ``edge_level_db`` on the coverage areas, below it from
    ``edge_tolerance`` metres outside them, and as low as it can outside the guard. The floor
    and the sidelobe level hold throughout the ``tolerances``.

    With a ``wavelength`` in metres, each element is at its own distance from the plane. Without
    one the distances are unknown, and the pattern is that of the far field.
    """

    mount: Mount
    element: Element
    coverage: tuple[Area, ...]
    guard: Area
    edge_level_db: float = -10.0
    edge_tolerance: float = 0.25
    wavelength: float | None = None
    tolerances: Tolerances = field(default_factory=Tolerances)

    def __post_init__(self) -> None:
        if not shapely.contains_properly(self.guard, self.covered):
            raise InputError(
                "The guard must enclose the coverage, with room for the beam to fall between "
                "them. Enlarge the guard, or move it.",
                code="guard_too_small",
            )
        cosines = self.mount.cosines(self.mount.towards(*np.hstack(outlines(self.covered))))
        if cosines[2].min() <= 0:
            raise InputError(
                "The coverage reaches behind the array, whose plane meets the road at "
                f"Y = {-self.mount.height * math.tan(self.mount.tilt):.3g} m. "
                "Move the coverage forwards, or tilt the array further down.",
                code="coverage_behind_array",
            )
        self.mount.over(self.tolerances.height)
        if self.envelope(self.centre).item() < 1e-6:
            raise InputError("The element radiates nothing towards the coverage centre.")

    @cached_property
    def covered(self) -> Area:
        return shapely.union_all(self.coverage)

    @cached_property
    def fringed(self) -> Area:
        """The coverage with its tolerance."""
        return self.covered.buffer(self.edge_tolerance, quad_segs=QUARTER_SIDES // 4)

    @cached_property
    def centre(self) -> Floats:
        """The direction of the first coverage area's centre."""
        return self.mount.towards(*centre_of(self.coverage[0]))

    @cached_property
    def mirrored(self) -> bool:
        """Whether the whole problem is the same on both sides of the lane."""
        areas = (self.covered, self.guard)
        return self.element.mirrored and abs(self.centre[0]) < 1e-9 and all(map(is_mirrored, areas))

    @property
    def drift(self) -> float:
        """How far the tolerances in tilt and height move the beam along the coverage's edge."""
        (x, y), height = np.hstack(outlines(self.covered)), self.mount.height
        by_tilt = self.tolerances.tilt * (height**2 + y**2) / height
        return float(np.max(by_tilt + self.tolerances.height * np.hypot(x, y) / height))

    def envelope(self, directions: Floats) -> Floats:
        """f h / r: what multiplies the array factor on the plane."""
        return -directions[2] * self.element.amplitude(self.mount.cosines(directions))
