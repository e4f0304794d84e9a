"""The spec and summary of ``loop-field``."""

import math
from functools import cached_property
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from nfcore import loops
from nfcore.arrays import Floats
from nfcore.constants import wavelength_of
from nfcore.dosimetry import Card
from worker.contract.specs import (
    Coordinate,
    FrequencyHz,
    Grid,
    Length,
    Phasor,
    Report,
    Spec,
    SpecError,
)
from worker.kinds.fields.dosimetry import (
    CardReport,
    ExposureReport,
    ExposureSpec,
)

_MOST_WAVELENGTHS = 100


class _Winding(Spec):
    wire_radius_m: Length
    """A flat trace acts like a wire whose radius is a quarter of its width."""
    turns: int = Field(1, ge=1, le=1000)
    turn_pitch_m: float = Field(0.0, ge=0, le=1e3)
    """The distance between turns along the normal. With 0 they coincide."""
    center_m: tuple[Coordinate, Coordinate, Coordinate] = (0.0, 0.0, 0.0)
    normal: tuple[Coordinate, Coordinate, Coordinate] = (0.0, 0.0, 1.0)
    """Positive current runs anticlockwise seen from this direction."""
    rotation_deg: float = Field(0.0, ge=-360, le=360)
    """Turns the outline anticlockwise about its normal."""
    conductivity_s_per_m: float = Field(loops.COPPER_CONDUCTIVITY, ge=1, le=1e30)

    def outline(self) -> Floats:
        raise NotImplementedError

    @cached_property
    def model(self) -> loops.Loop:
        return loops.Loop(
            self.outline(),
            self.wire_radius_m,
            turns=self.turns,
            turn_pitch=self.turn_pitch_m,
            center=self.center_m,
            normal=self.normal,
            rotation=math.radians(self.rotation_deg),
        )

    @model_validator(mode="after")
    def _can_be_wound(self) -> Self:
        _ = self.model
        return self


class RectangleLoop(_Winding):
    shape: Literal["rectangle"]
    length_m: Length
    """Along x, between the wires' axes."""
    width_m: Length
    """Along y."""

    def outline(self) -> Floats:
        return loops.rectangle(self.length_m, self.width_m)


class CircleLoop(_Winding):
    shape: Literal["circle"]
    radius_m: Length | None = None
    diameter_m: Length | None = None
    """In place of the radius."""

    def outline(self) -> Floats:
        if (self.radius_m is None) == (self.diameter_m is None):
            raise ValueError("Give either radius_m or diameter_m.")
        diameter = self.diameter_m or 2 * (self.radius_m or 0.0)
        return loops.ellipse(diameter, diameter, tolerance=self.wire_radius_m / 1000)


class EllipseLoop(_Winding):
    shape: Literal["ellipse"]
    length_m: Length
    """The full axis along x."""
    width_m: Length
    """The full axis along y."""

    def outline(self) -> Floats:
        return loops.ellipse(self.length_m, self.width_m, tolerance=self.wire_radius_m / 1000)


class PolygonLoop(_Winding):
    shape: Literal["polygon"]
    vertices_m: list[tuple[Coordinate, Coordinate]] = Field(min_length=3, max_length=4096)
    """Pairs of x and y, in either direction. The last is joined to the first."""

    def outline(self) -> Floats:
        return loops.polygon(self.vertices_m)


class Drive(Spec):
    """A peak voltage across the loop, or a peak current in it."""

    voltage_v: Coordinate | Phasor | None = None
    current_a: Coordinate | Phasor | None = None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.voltage_v is None) == (self.current_a is None):
            raise ValueError("Give either voltage_v or current_a.")
        return self

    def current(self, impedance: complex) -> complex:
        if self.voltage_v is not None:
            return complex(self.voltage_v) / impedance
        assert self.current_a is not None
        return complex(self.current_a)


class LoopFieldSpec(Spec):
    """The magnetic field of a loop with a uniform current, with retardation."""

    frequency_hz: FrequencyHz
    loop: Annotated[
        RectangleLoop | CircleLoop | EllipseLoop | PolygonLoop, Field(discriminator="shape")
    ]
    drive: Drive
    grid: Grid
    exposure: ExposureSpec | None = None
    card: Card | None = None
    """Report where a card of this standard operates."""

    @property
    def pieces(self) -> int:
        """The straight pieces that the kernel sums for one turn."""
        outline = self.loop.model.outline
        electrical = 42 * np.ptp(outline, axis=0).sum() * 2 / wavelength_of(self.frequency_hz)
        return len(outline) + int(electrical)

    @property
    def layers(self) -> int:
        """The turns that do not coincide."""
        return self.loop.turns if self.loop.turn_pitch_m else 1

    @model_validator(mode="after")
    def _within_the_model(self) -> Self:
        if self.exposure is not None:
            self.exposure.level(self.frequency_hz)
        sides = np.diff(self.loop.model.outline, axis=0, append=self.loop.model.outline[:1])
        wavelengths = np.hypot(*sides.T).sum() / wavelength_of(self.frequency_hz)
        if wavelengths > _MOST_WAVELENGTHS:
            raise SpecError(
                "/frequency_hz",
                f"One turn is {wavelengths:.3g} wavelengths long; the limit is "
                f"{_MOST_WAVELENGTHS}. Check the units of the frequency and the loop.",
            )
        return self


class PlanePeak(Report):
    """The strongest field among the grid points of one plane."""

    z_m: float
    peak_a_per_m: float
    x_m: float
    y_m: float


class LoopFieldSummary(Report):
    frequency_hz: float
    inductance_h: float
    resistance_ohm: float
    """Conductor loss, with skin effect."""
    radiation_resistance_ohm: float
    impedance_ohm: Phasor
    current_a: Phasor
    voltage_v: Phasor
    wire_length_wl: float
    planes: list[PlanePeak]
    exposure: ExposureReport | None
    card: CardReport | None
