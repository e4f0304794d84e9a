"""The summary of ``etc-synthesis``."""

from typing import Literal

from worker.contract.specs import Report
from worker.kinds.road.parts import Propagation


class Departure(Report):
    """How far from nominal the installation is where a level is worst."""

    tilt_deg: float = 0.0
    tag_height_m: float = 0.0
    frequency_hz: float = 0.0


class Margin(Report):
    """The worst level in a region, where it is, and how far it lies inside its bound."""

    level_db: float
    bound_db: float
    margin_db: float
    x_m: float
    y_m: float
    departure: Departure | None = None
    """For a bound that holds over tolerances."""


class PlaneCheck(Report):
    """The pattern on one plane, from the returned weights and out to the horizon."""

    tag_height_m: float
    holds: bool
    """Whether every margin is at least -0.05 dB."""
    coverage_floor: Margin
    coverage_ceiling: Margin
    transition: Margin
    sidelobe: Margin


class Levels(Report):
    """The worst levels of the returned weights in some condition."""

    sidelobe_db: float
    coverage_floor_db: float


class Sensitivity(Report):
    """Each over the design's tolerances, and against the level at the nominal reference point."""

    far_field: Levels
    """As an antenna range or a solver's far-field plot would show them."""
    true_distance: Levels | None
    """With each element at its own distance. Absent if the array reaches down to the tags."""
    tilt_1_deg: Levels | None
    """At the true distance, with the tilt off by up to 1° either way."""


class Reflection(Levels):
    """With the road's reflected ray, at the true distance and the nominal tilt and frequency."""

    tag_height_m: float
    sidelobe_at_m: tuple[float, float]


class Spread(Report):
    median_db: float
    p95_db: float
    """95 arrays in 100 are at least this good."""


class HardwareReport(Report):
    """What to expect of built arrays, each against its own level at the reference point."""

    sidelobe: Spread
    coverage_floor: Spread


class SizeTried(Report):
    nx: int
    ny: int
    outcome: Literal["meets", "misses", "infeasible", "numerical_failure"]
    sidelobe_db: float | None
    """For a size that misses, this may be only the best that it could reach."""


class EtcSynthesisSummary(Report):
    method: Literal["guaranteed", "published"]
    propagation: Propagation = "far-field"
    """What the design, and the levels in this summary, are for."""
    nx: int | None
    ny: int | None
    elements: int
    sidelobe_db: float
    """The true maximum over the whole suppression region, and over the tolerances."""
    grid_sidelobe_db: float | None
    """The published program's own optimum, on its grid."""
    reference_m: tuple[float, float]
    """The point at which the pattern is 0 dB."""
    check: PlaneCheck
    other_heights: list[PlaneCheck]
    sensitivity: Sensitivity | None = None
    reflection: tuple[Reflection, ...] = ()
    directivity_dbi: float
    """In the far field, like the next."""
    reference_directivity_dbi: float
    """Towards the reference point."""
    taper_efficiency: float
    dynamic_range_db: float
    weight_sum: float
    """Σ|w|, which is 1 where all elements add up in phase at the reference point."""
    hardware: HardwareReport | None
    sizes_tried: list[SizeTried]
