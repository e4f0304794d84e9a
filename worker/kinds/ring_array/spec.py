"""The spec and summary of ``ring-array``."""

import math
from functools import cached_property
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from nfcore.arrays import Floats
from nfcore.rings import AxialFocus, Medium, RingArray, RingPlan, Spot, design
from worker.contract.forms import form
from worker.contract.slips import Usual
from worker.contract.specs import (
    Axis,
    FrequencyHz,
    Grid,
    Length,
    Phasor,
    Report,
    Spec,
    SpecError,
    axis_values,
    blaming,
    check_one_unit,
    in_metres,
)

AXIAL_SAMPLES = 1000
FOCAL_RANGE_WL = (0.01, 10_000.0)
LARGEST_RADIUS_WL = 1000.0


class RingSpec(Spec):
    """With no radius, its path to the focus is a wavelength longer than the previous ring's."""

    model_config = form("elements radius_wl")

    elements: int = Field(ge=1, le=2048)
    radius_wl: float | None = Field(None, ge=0, le=LARGEST_RADIUS_WL)
    radius_m: float | None = Field(None, ge=0, le=1e6)
    amplitude: float | None = Field(None, ge=1e-9, le=1e9)
    """Of each element. Left out, the ring has the same total as the first."""
    phase_deg: float = Field(0.0, ge=-720, le=720)

    @model_validator(mode="after")
    def _one_unit(self) -> Self:
        check_one_unit(self, "radius", required=False)
        return self


class IsotropicSource(Spec):
    type: Literal["isotropic"] = "isotropic"


class ShortDipole(Spec):
    """A dipole along y, with a sinusoidal current."""

    type: Literal["short-dipole"]
    length_wl: float = Field(0.24, ge=0.001, le=0.5)


class MediumSpec(Spec):
    """What fills all space. Lengths in wavelengths are wavelengths in this medium."""

    relative_permittivity: float = Field(1.0, ge=1, le=1e6)
    conductivity_s_per_m: float = Field(0.0, ge=0, le=1e4)


class RingArraySpec(Spec):
    """Concentric rings of elements that focus on their axis with no phase shifters."""

    usual = Usual(lowest_hz=1e6, longest_m=100, shorter={"radius_m": 20})
    model_config = form("frequency_hz focal_distance_wl focus rings element")

    frequency_hz: FrequencyHz
    focal_distance_wl: Length | None = None
    focal_distance_m: Length | None = None
    rings: list[RingSpec] = Field(min_length=1, max_length=64)
    """From the inside out."""
    focus: Literal["in-phase", "peak"] = "in-phase"
    """Whether the rings are in phase, or the field has its maximum, at the focal distance."""
    balance: bool = False
    """Set the outer amplitudes so that every ring gives the same field at the focus."""
    element: Annotated[IsotropicSource | ShortDipole, Field(discriminator="type")] = (
        IsotropicSource()
    )
    medium: MediumSpec = MediumSpec()
    plane_samples: int = Field(161, ge=3, le=4001)
    """Points along each side of the XZ and focal planes."""
    grid: Grid | None = None
    """Further points at which to give the field."""
    sweep_focal_distances_wl: Axis | None = None
    """Repeat the design at these distances, for the depth-of-field and focal-shift curves."""
    sweep_focal_distances_m: Axis | None = None

    @cached_property
    def surroundings(self) -> Medium:
        medium = self.medium
        return Medium(self.frequency_hz, medium.relative_permittivity, medium.conductivity_s_per_m)

    @property
    def focal_distance(self) -> float:
        return in_metres(self, "focal_distance", self.surroundings.wavelength) or 0.0

    @property
    def sweep(self) -> Axis | None:
        electrical = self.sweep_focal_distances_wl
        return self.sweep_focal_distances_m if electrical is None else electrical

    @property
    def sweep_distances(self) -> Floats | None:
        unit = 1.0 if self.sweep_focal_distances_wl is None else self.surroundings.wavelength
        return None if self.sweep is None else unit * axis_values(self.sweep)

    def design(self, distance: float, *, solve: bool = True) -> RingArray:
        """The array for a focal distance. Without ``solve``, the in-phase one, with no sums."""
        wavelength = self.surroundings.wavelength
        plans = [
            RingPlan(
                r.elements,
                in_metres(r, "radius", wavelength),
                r.amplitude,
                math.radians(r.phase_deg),
            )
            for r in self.rings
        ]
        element = self.element
        return design(
            plans,
            distance,
            self.surroundings,
            focus=self.focus if solve else "in-phase",
            balance=self.balance and solve,
            dipole_length=element.length_wl * wavelength
            if isinstance(element, ShortDipole)
            else None,
        )

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        check_one_unit(self, "focal_distance")
        check_one_unit(self, "sweep_focal_distances", required=False)
        wavelength, (nearest, farthest) = self.surroundings.wavelength, FOCAL_RANGE_WL
        swept = self.sweep_distances
        for name, values in (
            ("focal_distance", [self.focal_distance]),
            ("sweep_focal_distances", [] if swept is None else [swept.min(), swept.max()]),
        ):
            if not all(nearest <= value / wavelength <= farthest for value in values):
                unit = "m" if getattr(self, f"{name}_wl") is None else "wl"
                message = f"A focal distance must be {nearest:g} to {farthest:g} wavelengths."
                raise SpecError(f"/{name}_{unit}", message)
        if self.balance and any(ring.amplitude is not None for ring in self.rings[1:]):
            raise SpecError("/balance", "Balancing sets the outer amplitudes. Leave them out.")
        if self.focus == "peak" and all(in_metres(r, "radius", 1) is not None for r in self.rings):
            raise SpecError("/focus", "To place the peak, leave out an outer ring's radius.")
        with blaming("/rings"):
            outer = self.design(self.focal_distance, solve=False).rings[-1].radius
        if outer > LARGEST_RADIUS_WL * wavelength:
            raise SpecError(
                "/rings", f"The limit on a radius is {LARGEST_RADIUS_WL:g} wavelengths."
            )
        return self


class RingArraySummary(Report):
    """With no focus, its measures are null."""

    frequency_hz: float
    wavelength_m: float
    """In the medium."""
    attenuation_db_per_m: float
    focal_distance_m: float
    radii_m: list[float]
    ring_weights: list[Phasor]
    focused: bool
    peak_z_m: float | None = None
    peak_v_per_m: float | None = None
    focal_shift_m: float | None = None
    """The peak's distance less the focal distance."""
    nulls_z_m: tuple[float | None, float | None] | None = None
    null_levels_db: tuple[float | None, float | None] | None = None
    depth_of_field_m: float | None = None
    """At -3 dB."""
    depth_of_field_6db_m: float | None = None
    highest_before_focus_db: float | None = None
    """On the axis between the array and the nearer null, against the peak."""
    highest_before_focus_z_m: float | None = None
    spot_width_m: float | None
    """At -3 dB, along x, on the plane at the focal distance."""
    spot_width_y_m: float | None
    sidelobe_db: float | None
    """On that plane, against the field on the axis."""

    @classmethod
    def of(cls, array: RingArray, distance: float, focus: AxialFocus | None, spot: Spot) -> Self:
        summary = cls(
            frequency_hz=array.medium.frequency,
            wavelength_m=array.medium.wavelength,
            attenuation_db_per_m=abs(array.medium.wavenumber.imag) * 20 / math.log(10),
            focal_distance_m=distance,
            radii_m=[ring.radius for ring in array.rings],
            ring_weights=[Phasor.of(ring.weight) for ring in array.rings],
            focused=focus is not None,
            spot_width_m=spot.width_x,
            spot_width_y_m=spot.width_y,
            sidelobe_db=spot.sidelobe_db,
        )
        if focus is None:
            return summary
        measures = {
            "peak_z_m": focus.peak,
            "peak_v_per_m": focus.field,
            "focal_shift_m": focus.peak - distance,
            "nulls_z_m": focus.nulls,
            "null_levels_db": focus.null_levels_db,
            "depth_of_field_m": focus.depth,
            "depth_of_field_6db_m": focus.depth_6db,
            "highest_before_focus_db": focus.foreground_db,
            "highest_before_focus_z_m": focus.foreground,
        }
        return cls.model_validate(dict(summary) | measures)
