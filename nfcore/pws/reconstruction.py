"""What both methods offer: the field above a source, and an estimate of its error."""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from nfcore.arrays import Floats
from nfcore.errors import InputError
from nfcore.planes import GRID_TOLERANCE, GridScan, Plane, Scan, stacked
from nfcore.pws.noise import estimate_noise


class Reconstruction(ABC):
    """The field above a source, from one scan.

    ``source_z`` is the plane of the antenna. ``noise`` is the rms on one sample, in the field's
    unit, and is estimated from the scan unless given.
    """

    def __init__(self, scan: Scan, source_z: float, noise: float | None) -> None:
        if not stacked(scan.components).any():
            raise InputError("The scan is zero everywhere.")
        self._scan, self.source_z = scan, source_z
        if noise is not None:
            self.noise = noise

    grid: GridScan
    """The scan on a full grid: as given, or else as fitted."""

    @cached_property
    def noise(self) -> float:
        """Estimated only where neither the caller nor the method has set it."""
        return estimate_noise(self._scan)

    @property
    def depth(self) -> float:
        """From the source to the scan, or one step where the source is not known to be below."""
        distance = self.grid.z - self.source_z
        return distance if distance > 0 else max(self.grid.steps)

    @abstractmethod
    def field(self, z: float, x: Floats, y: Floats, *, other: bool = False) -> Plane:
        """The scanned field on a plane or, with ``other``, E from H or H from E."""

    @abstractmethod
    def _doubt(self, z: float, x: Floats, y: Floats, field: Plane, *, other: bool) -> float:
        """The expected norm of a plane's error."""

    @abstractmethod
    def aperture(self) -> GridScan:
        """Tangential components that radiate the same far field."""

    def aperture_errors(self) -> list[GridScan]:
        """Apertures whose far fields' squares add up to the expected square of the error."""
        return []

    @property
    def least_cosine(self) -> float | None:
        """For a method that sees only rays through the scan, the least cos θ of its far field."""
        return None

    def resolution(self, z: float) -> float | None:
        """The half period of the finest detail that remains, for a height below the scan."""
        return None

    def estimated_error(
        self, z: float, x: Floats, y: Floats, field: Plane, *, other: bool = False
    ) -> float:
        """The expected relative L2 error of a plane that ``field`` returned."""
        return self._doubt(z, x, y, field, other=other) / (norm_of(field) or 1e-300)


def norm_of(plane: Plane) -> float:
    return float(np.linalg.norm(stacked(plane)))


def axes_of(scan: Scan) -> tuple[Floats, Floats]:
    """A scan's own axes or, for scattered points, even ones over them at their mean spacing."""
    if isinstance(scan, GridScan):
        return scan.x, scan.y
    if lattice := scan.lattice(GRID_TOLERANCE):
        return lattice[0].values, lattice[1].values
    spacing = np.sqrt(np.ptp(scan.x) * np.ptp(scan.y) / scan.x.size)
    x, y = (
        np.linspace(v.min(), v.max(), max(4, round(np.ptp(v) / spacing))) for v in (scan.x, scan.y)
    )
    return x, y
