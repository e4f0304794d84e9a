"""The spec and summary of ``etc-synthesis``."""

import math
from functools import cached_property
from typing import Literal, Self

from pydantic import Field, model_validator

from nfcore import etc, road
from nfcore.arrays import Floats
from nfcore.constants import wavelength_of
from nfcore.errors import InputError
from nfcore.etc.basis import opposites
from nfcore.etc.published import steered_direction
from worker.contract.specs import FrequencyHz, Report, Spec, SpecError, blaming
from worker.kinds.road.parts import (
    Areas,
    ElementSpec,
    Layout,
    MountSpec,
    PatchElement,
    PlaneHeight,
    Side,
    area_models,
    area_union,
    check_aperture,
)

DETAIL_SAMPLES = 241
"""Along each side of the map around the guard."""
_GEOMETRY_FIELDS = {"guard_too_small": "/guard", "coverage_behind_array": "/coverage"}


class RoadGridSpec(Spec):
    """Points around the coverage centre: the published program's, and those of ``pattern_db``."""

    x_count: int = Field(300, ge=3, le=10_000)
    y_count: int = Field(400, ge=3, le=10_000)
    step_m: float = Field(0.25, ge=0.001, le=10)

    @property
    def model(self) -> etc.RoadGrid:
        return etc.RoadGrid(self.x_count, self.y_count, self.step_m)


class HardwareSpec(Spec):
    """Errors and steps of the feed network, for a Monte Carlo estimate."""

    amplitude_error_db: float = Field(0.0, ge=0, le=10)
    """Rms."""
    phase_error_deg: float = Field(0.0, ge=0, le=180)
    """Rms."""
    attenuator_step_db: float = Field(0.0, ge=0, le=30)
    phase_step_deg: float = Field(0.0, ge=0, le=180)
    trials: int = Field(400, ge=20, le=20_000)
    seed: int = Field(0, ge=0, le=2**32)

    @property
    def model(self) -> etc.Hardware:
        return etc.Hardware(**self.model_dump(exclude={"trials", "seed"}))


class EtcSynthesisSpec(Spec):
    """Weights that put a footprint on the road with the lowest sidelobes outside a guard."""

    frequency_hz: FrequencyHz
    mount: MountSpec
    array: Layout = Layout(dx_wl=0.6, dy_wl=0.6)
    element: ElementSpec = PatchElement()
    coverage: Areas
    """One area or several. The pattern is 0 dB at the centre of the first."""
    guard: Areas
    """Everything outside it is suppressed."""
    edge_level_db: float = Field(-10.0, ge=-40, le=-0.1)
    edge_tolerance_m: float = Field(0.25, ge=0.001, le=100)
    """How far outside the coverage the pattern may stay above the edge level."""
    method: Literal["guaranteed", "published"] = "guaranteed"
    steering_deg: float | None = Field(None, ge=-89, le=89)
    """Published method only; positive away from the gantry. Left out, it aims at the coverage."""
    target_sidelobe_db: float | None = Field(None, ge=-79, lt=0)
    """In place of nx and ny: find the smallest array that meets this level."""
    max_nx: Side = 32
    """The search's bound on nx."""
    max_ny: Side = 32
    tag_height_m: PlaneHeight = 0.0
    """The height of the plane on which the areas lie."""
    check_heights_m: list[PlaneHeight] = Field([], max_length=32)
    """Further tag heights at which to check the result."""
    design_error: float = Field(0.0, ge=0, le=10)
    """Guaranteed method: the rms relative weight error to design for. 0.5 dB with 5° is 0.1."""
    min_array_gain_db: float = Field(0.0, ge=-60, le=40)
    """Guaranteed method: the least gain over one element. Below 0 admits superdirective weights."""
    hardware: HardwareSpec | None = None
    grid: RoadGridSpec = RoadGridSpec()

    @property
    def wavelength(self) -> float:
        return wavelength_of(self.frequency_hz)

    @property
    def steering(self) -> float | None:
        return None if self.steering_deg is None else math.radians(self.steering_deg)

    @cached_property
    def site(self) -> etc.Site:
        return etc.Site(
            self.mount.model.over(self.tag_height_m),
            self.element.model,
            area_models(self.coverage),
            area_union(self.guard),
            self.edge_level_db,
            self.edge_tolerance_m,
        )

    def rectangle(self, nx: int, ny: int) -> Floats:
        return road.rectangular_layout(nx, ny, *self.array.spacing(self.wavelength))

    @model_validator(mode="after")
    def _makes_sense(self) -> Self:
        self.mount.check_below([self.tag_height_m], "/tag_height_m")
        self.mount.check_below(self.check_heights_m, "/check_heights_m")
        try:
            site = self.site
        except InputError as error:
            raise SpecError(_GEOMETRY_FIELDS.get(error.code, "/element"), str(error)) from None
        if self.target_sidelobe_db is None:
            with blaming("/array"):
                opposites(self.array.positions(self.wavelength))
        elif self.array.listed or self.array.nx or self.array.ny:
            raise SpecError("/target_sidelobe_db", "Give a target or an array size, not both.")
        else:
            check_aperture(self.rectangle(self.max_nx, self.max_ny))
        if self.method == "guaranteed" and self.steering_deg:
            raise SpecError("/steering_deg", "The guaranteed method finds its own. Leave it out.")
        if self.method == "published":
            if len(site.coverage) > 1:
                raise SpecError("/coverage", "The published method takes one area.")
            if self.design_error or self.min_array_gain_db:
                raise SpecError("/method", "design_error and min_array_gain_db need 'guaranteed'.")
            with blaming("/steering_deg"):
                steered_direction(site, self.steering)
        return self


class Margin(Report):
    """The worst level in a region, where it is, and how far it lies inside its bound."""

    level_db: float
    bound_db: float
    margin_db: float
    x_m: float
    y_m: float


class PlaneCheck(Report):
    """The pattern on one plane, from the returned weights and out to the horizon."""

    tag_height_m: float
    holds: bool
    """Whether every margin is at least -0.05 dB."""
    coverage_floor: Margin
    coverage_ceiling: Margin
    transition: Margin
    sidelobe: Margin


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
    nx: int | None
    ny: int | None
    elements: int
    sidelobe_db: float
    """The true maximum over the whole suppression region."""
    grid_sidelobe_db: float | None
    """The published program's own optimum, on its grid."""
    reference_m: tuple[float, float]
    """The point at which the pattern is 0 dB."""
    check: PlaneCheck
    other_heights: list[PlaneCheck]
    directivity_dbi: float
    reference_directivity_dbi: float
    """Towards the reference point."""
    taper_efficiency: float
    dynamic_range_db: float
    weight_sum: float
    """Σ|w|, which is 1 where all elements add up in phase at the reference point."""
    hardware: HardwareReport | None
    sizes_tried: list[SizeTried]
