"""The spec of ``etc-synthesis``."""

import math
from functools import cached_property
from typing import Literal, Self

from pydantic import Field, model_validator

from nfcore import etc
from nfcore.arrays import Floats
from nfcore.constants import wavelength_of
from nfcore.errors import InputError
from nfcore.etc.basis import check_distinct, opposites
from nfcore.etc.published import steered_direction
from nfcore.road import Element, Patch, rectangular_layout
from worker.contract.forms import form
from worker.contract.specs import FrequencyHz, Spec, SpecError, blaming
from worker.kinds.road.parts import (
    Areas,
    Layout,
    MountSpec,
    PatchElement,
    PlaneHeight,
    Propagation,
    RoadSpec,
    Side,
    area_models,
    area_union,
    check_aperture,
)
from worker.kinds.road.pattern_element import AnyElement, PatternElement
from worker.kinds.road.usual import ON_A_ROAD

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


class TolerancesSpec(Spec):
    """Each plus or minus. The floor and the sidelobe level hold throughout these ranges."""

    tilt_deg: float = Field(0.0, ge=0, le=20)
    tag_height_m: float = Field(0.0, ge=0, le=100)
    frequency_hz: float = Field(0.0, ge=0, le=1e12)
    """Up to a fifth of the frequency. The weights and the element's pattern stay as they are."""

    def model(self, frequency: float) -> etc.Tolerances:
        share = self.frequency_hz / frequency
        if share > 0.2:
            message = "This is a distance either side of frequency_hz, and at most a fifth of it."
            raise SpecError("/tolerances/frequency_hz", message)
        return etc.Tolerances(math.radians(self.tilt_deg), self.tag_height_m, share)


class EtcSynthesisSpec(Spec):
    """Weights that put a footprint on the road with the lowest sidelobes outside a guard."""

    usual = ON_A_ROAD
    model_config = form(
        "frequency_hz method edge_level_db target_sidelobe_db tolerances mount array "
        "element coverage guard"
    )

    frequency_hz: FrequencyHz
    mount: MountSpec
    array: Layout = Layout(dx_wl=0.6, dy_wl=0.6)
    element: AnyElement = PatchElement()
    coverage: Areas
    """One area or several. The pattern is 0 dB at the centre of the first."""
    guard: Areas
    """Everything outside it is suppressed."""
    edge_level_db: float = Field(-10.0, ge=-40, le=-0.1)
    edge_tolerance_m: float = Field(0.25, ge=0.001, le=100)
    """How far outside the coverage the pattern may stay above the edge level."""
    method: Literal["guaranteed", "published"] = "guaranteed"
    propagation: Propagation | None = None
    """Left out, 'exact' for the guaranteed method: each element at its own distance."""
    tolerances: TolerancesSpec = TolerancesSpec()
    """Guaranteed method only."""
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
    road: RoadSpec | None = None
    """Check the result with the road's reflected ray too. The design does not include it."""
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

    @property
    def exact(self) -> bool:
        return self.method == "guaranteed" and self.propagation != "far-field"

    @property
    def reflection_heights(self) -> list[float]:
        """The tag heights at which the reflected ray is checked."""
        own = [self.tag_height_m + side * self.tolerances.tag_height_m for side in (0, -1, 1)]
        return list(dict.fromkeys(own + self.check_heights_m)) if self.road else []

    @cached_property
    def site(self) -> etc.Site:
        """For the geometry. A patch stands in for an uploaded pattern."""
        return self.site_with(
            Patch() if isinstance(self.element, PatternElement) else self.element.model
        )

    def site_with(self, element: Element) -> etc.Site:
        return etc.Site(
            self.mount.model.over(self.tag_height_m),
            element,
            area_models(self.coverage),
            area_union(self.guard),
            self.edge_level_db,
            self.edge_tolerance_m,
            self.wavelength if self.exact else None,
            self.tolerances.model(self.frequency_hz),
        )

    @cached_property
    def positions(self) -> Floats | None:
        """In wavelengths, unless the size is searched for."""
        return self.array.positions(self.wavelength) if self.target_sidelobe_db is None else None

    def rectangle(self, nx: int, ny: int) -> Floats:
        return rectangular_layout(nx, ny, *self.array.spacing(self.wavelength))

    @model_validator(mode="after")
    def _makes_sense(self) -> Self:
        self.mount.check_below([self.tag_height_m], "/tag_height_m")
        self.mount.check_below(self.check_heights_m, "/check_heights_m")
        self._check_tolerances()
        try:
            site = self.site
        except SpecError:
            raise
        except InputError as error:
            raise SpecError(_GEOMETRY_FIELDS.get(error.code, "/element"), str(error)) from None
        if self.positions is not None:
            with blaming("/array"):
                (opposites if self.method == "published" else check_distinct)(self.positions)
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
            if self.propagation == "exact":
                message = (
                    "The published program is a far-field one. Leave this out: its summary says "
                    "what the true distance does. Or use the guaranteed method."
                )
                raise SpecError("/propagation", message)
            if site.tolerances:
                raise SpecError("/tolerances", "Tolerances need the guaranteed method.")
            with blaming("/steering_deg"):
                steered_direction(site, self.steering)
        return self

    def _check_tolerances(self) -> None:
        pointer, either_way = "/tolerances/tag_height_m", self.tolerances.tag_height_m
        self.mount.check_below([self.tag_height_m + either_way], pointer)
        if either_way > self.tag_height_m:
            message = (
                f"{self.tag_height_m:g} ± {either_way:g} m reaches under the road. Set "
                "tag_height_m to the middle of the tags' range."
            )
            raise SpecError(pointer, message)
