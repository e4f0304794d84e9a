"""Field samples on a plane of constant z: what readers give and reconstruction takes."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from nfcore.arrays import Complexes, Floats

FieldName = Literal["E", "H"]
Component = Literal["x", "y", "z"]


@dataclass(frozen=True)
class PointScan:
    """Samples at any points of the plane; ``x``, ``y`` and each component have one entry a point.

    Components are peak phasors in V/m or A/m; those that were not measured are absent.
    """

    field: FieldName
    frequency: float
    x: Floats
    y: Floats
    z: float
    components: Mapping[Component, Complexes]


@dataclass(frozen=True)
class GridScan:
    """Samples on a full grid; ``x`` and ``y`` rise in even steps, components are ``[y, x]``."""

    field: FieldName
    frequency: float
    x: Floats
    y: Floats
    z: float
    components: Mapping[Component, Complexes]

    def as_points(self) -> PointScan:
        """The same samples as a list of points, x fastest."""
        x, y = np.meshgrid(self.x, self.y)
        flat = {name: values.ravel() for name, values in self.components.items()}
        return PointScan(self.field, self.frequency, x.ravel(), y.ravel(), self.z, flat)
