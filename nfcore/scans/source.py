"""What the readers of every format pass around."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nfcore.arrays import Floats
from nfcore.planes import Component
from nfcore.scans.model import Quantity, Report, ScanError, ScanLimits, ScanOptions
from nfcore.scans.names import Name
from nfcore.scans.notes import Length, Notes


@dataclass(frozen=True)
class Series:
    """A column of values under the label that the file gives it."""

    label: str
    name: Name
    values: NDArray[Any]

    @property
    def real(self) -> Floats:
        if np.iscomplexobj(self.values):
            raise ScanError(
                f"{self.label!r} holds complex numbers where real ones belong.", code="bad_value"
            )
        return np.asarray(self.values, np.float64)


@dataclass(frozen=True)
class Source:
    """One file's options and report, and what is known of it beyond its labels.

    The format's own statements are fields here. Free text, which an option beats, is in ``notes``.
    """

    options: ScanOptions
    limits: ScanLimits
    report: Report
    name: str = ""
    parts: int = 1
    """How many files, sheets or tables the scan comes in, at least."""
    place: dict[str, tuple[Length, ...]] = field(default_factory=dict)
    """The coordinates that the file's name or its turn in the grid gives."""
    notes: Notes = field(default_factory=Notes)
    length_scale: float | None = None
    frequency: float | None = None
    quantity: Quantity | None = None
    component: Component | None = None
    z_offset: float = 0.0
    simulated: bool = False
    """Whether the format is a solver's, whose values are peak fields in SI units, exp(+jωt)."""

    @property
    def position(self) -> dict[str, tuple[Length, ...]]:
        """The coordinates of the whole file. Its name counts for more than its text."""
        position = {**self.notes.position, **self.place}
        # A lone table is not all at one point, so its x and y are something else, such as counts.
        return {axis: at for axis, at in position.items() if axis == "z" or self.parts > 1}
