"""The spec and summary of ``loop-field``."""

import math
from dataclasses import replace
from functools import cached_property
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from nfcore import loops
from nfcore.arrays import Floats
from nfcore.constants import wavelength_of
from nfcore.dosimetry import Card
from nfcore.loops.outlines import side_lengths
from worker.contract.forms import form
from worker.contract.slips import Usual
from worker.contract.specs import (
    Coordinate,
    FrequencyHz,
    Grid,
    Length,
    Phasor,
    Report,
    Spec,
    SpecError,
    blaming,
)
from worker.kinds.fields.dosimetry import (
    CARD_SIZE,
    CardReport,
    CardSize,
    ExposureReport,
    ExposureSpec,
)

_MOST_WAVELENGTHS = 100


class TraceSpec(Spec):
    """A flat conductor, whose width lies in the loop's plane."""

    width_m: Length
    thickness_m: Length


class _Winding(Spec):
    model_config = form(
        "length_m width_m vertices_m wire_radius_m turns", either=["wire_radius_m | trace"]
    )

    wire_radius_m: Length | None = None
    trace: TraceSpec | None = None
    """In place of a round wire."""
    turns: int = Field(1, ge=1, le=1000)
    winding: loops.Winding = "stacked"
    """Turns are stacked along the normal, or spiral inwards from the outline."""
    turn_pitch_m: float = Field(0.0, ge=0, le=1e3)
    """The distance between the centre lines of turns. With 0, stacked turns coincide."""
    feed_m: tuple[Coordinate, Coordinate] | None = None
    """The feed is at the outline's point nearest to this x and y, before the outline is turned or
    moved. Left out, it is at the middle of the side towards -y."""
    feed_gap_m: Length | None = None
    """The length over which the source acts on a single turn whose current is solved. Left out, it
    is six diameters of the wire."""
    center_m: tuple[Coordinate, Coordinate, Coordinate] = (0.0, 0.0, 0.0)
    normal: tuple[Coordinate, Coordinate, Coordinate] = (0.0, 0.0, 1.0)
    """Positive current runs anticlockwise seen from this direction."""
    rotation_deg: float = Field(0.0, ge=-360, le=360)
    """Turns the outline anticlockwise about its normal."""
    conductivity_s_per_m: float = Field(loops.COPPER_CONDUCTIVITY, ge=1, le=1e30)

    def outline(self) -> Floats:
        raise NotImplementedError

    @property
    def stray(self) -> float:
        """How far a polygon may be from the curve that it stands for."""
        return self.trace.width_m / 200 if self.trace else (self.wire_radius_m or 0.0) / 1000

    @cached_property
    def model(self) -> loops.Loop:
        if (self.wire_radius_m is None) == (self.trace is None):
            raise SpecError("/wire_radius_m", "Give either wire_radius_m or trace.")
        with blaming("/trace"):
            trace = loops.Trace(self.trace.width_m, self.trace.thickness_m) if self.trace else None
        return loops.Loop(
            self.outline(),
            self.wire_radius_m or 0.0,
            turns=self.turns,
            turn_pitch=self.turn_pitch_m,
            center=self.center_m,
            normal=self.normal,
            rotation=math.radians(self.rotation_deg),
            trace=trace,
            winding=self.winding,
            feed=self.feed_m,
            feed_gap=self.feed_gap_m,
        )

    @model_validator(mode="after")
    def _can_be_wound(self) -> Self:
        _ = self.model
        return self


class RectangleLoop(_Winding):
    shape: Literal["rectangle"]
    length_m: Length
    """Along x, between the centre lines of the outermost turn."""
    width_m: Length
    """Along y."""

    def outline(self) -> Floats:
        return loops.rectangle(self.length_m, self.width_m)


class CircleLoop(_Winding):
    model_config = form(
        "radius_m wire_radius_m turns", either=["radius_m | diameter_m", "wire_radius_m | trace"]
    )

    shape: Literal["circle"]
    radius_m: Length | None = None
    diameter_m: Length | None = None
    """In place of the radius."""

    def outline(self) -> Floats:
        if (self.radius_m is None) == (self.diameter_m is None):
            raise ValueError("Give either radius_m or diameter_m.")
        diameter = self.diameter_m or 2 * (self.radius_m or 0.0)
        return loops.ellipse(diameter, diameter, tolerance=self.stray)


class EllipseLoop(_Winding):
    shape: Literal["ellipse"]
    length_m: Length
    """The full axis along x."""
    width_m: Length
    """The full axis along y."""

    def outline(self) -> Floats:
        return loops.ellipse(self.length_m, self.width_m, tolerance=self.stray)


class PolygonLoop(_Winding):
    shape: Literal["polygon"]
    vertices_m: list[tuple[Coordinate, Coordinate]] = Field(min_length=3, max_length=4096)
    """Pairs of x and y, in either direction. The last is joined to the first."""

    def outline(self) -> Floats:
        return loops.polygon(self.vertices_m)


class Drive(Spec):
    """At the feed: a peak voltage, a peak current, or the power of a tuned and matched reader."""

    model_config = form(either=["voltage_v | current_a | power_w loaded_q"])

    voltage_v: Coordinate | Phasor | None = None
    current_a: Coordinate | Phasor | None = None
    power_w: float | None = Field(None, ge=0, le=1e9)
    """The mean power that the loop and its damping resistor take."""
    loaded_q: float | None = Field(None, gt=0, le=1e9)
    """With power_w: the reactance over the whole series resistance, damping included."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if [self.voltage_v, self.current_a, self.power_w].count(None) != 2:
            raise ValueError("Give either voltage_v or current_a, or power_w with loaded_q.")
        if (self.power_w is None) != (self.loaded_q is None):
            raise SpecError("/loaded_q", "Give power_w and loaded_q together.")
        return self

    def current(self, circuit: loops.Impedance) -> complex:
        if self.power_w is not None and self.loaded_q is not None:
            with blaming("/drive/loaded_q"):
                return complex(circuit.tuned_current(self.power_w, self.loaded_q))
        if self.voltage_v is not None:
            return complex(self.voltage_v) / circuit.value
        assert self.current_a is not None
        return complex(self.current_a)


class LoopFieldSpec(Spec):
    """The magnetic field, impedance and tuning of a loop or coil."""

    usual = Usual(
        lowest_hz=9e3,
        longest_m=30,
        shorter={"wire_radius_m": 0.05, "trace/width_m": 0.1, "thickness_m": 0.01}
        | {"turn_pitch_m": 0.3, "feed_gap_m": 0.1, "card_size_m": 0.5, "radius_m": 2.5}
        | dict.fromkeys(("diameter_m", "length_m", "width_m", "vertices_m", "metal_z_m"), 5),
    )
    model_config = form("frequency_hz current loop drive grid card exposure")

    frequency_hz: FrequencyHz
    loop: Annotated[
        RectangleLoop | CircleLoop | EllipseLoop | PolygonLoop, Field(discriminator="shape")
    ]
    metal_z_m: Coordinate | None = None
    """The height of an endless, perfectly conducting plane below the loop."""
    current: Literal["uniform", "solved"] = "uniform"
    """The same all along the winding, or solved from the thin-wire equation."""
    drive: Drive
    grid: Grid
    exposure: ExposureSpec | None = None
    card: Card | None = None
    """Report where a card of this standard operates."""
    card_size_m: CardSize = CARD_SIZE

    @cached_property
    def model(self) -> loops.Loop:
        """The loop in its surroundings."""
        if self.metal_z_m is None:
            return self.loop.model
        with blaming("/metal_z_m"):
            return replace(self.loop.model, metal_z=self.metal_z_m)

    @model_validator(mode="after")
    def _within_the_model(self) -> Self:
        if self.exposure is not None:
            self.exposure.level(self.frequency_hz)
        wavelengths = side_lengths(self.model.outline).sum() / wavelength_of(self.frequency_hz)
        if wavelengths > _MOST_WAVELENGTHS:
            raise SpecError(
                "/frequency_hz",
                f"One turn is {wavelengths:.3g} wavelengths long; the limit is "
                f"{_MOST_WAVELENGTHS}. Check the units of the frequency and the loop.",
            )
        if self.current == "solved":
            with blaming("/current"):
                loops.check_solvable(self.model, self.frequency_hz)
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
    """The reactance at the feed over ω. With a solved current it rises towards the self-resonance,
    and is negative above it."""
    resistance_ohm: float
    """Conductor loss, with skin and proximity effect."""
    radiation_resistance_ohm: float
    impedance_ohm: Phasor
    quality_factor: float | None = None
    """The loop's own reactance over its resistance, unless it is capacitive."""
    tuning_capacitance_f: float | None = None
    """What resonates with the loop at this frequency, unless it is capacitive."""
    self_resonance_hz: float | None = None
    """The first parallel resonance. It is the value in air: a board or insulation lowers it."""
    current_a: Phasor
    voltage_v: Phasor
    wire_length_wl: float
    planes: list[PlanePeak]
    exposure: ExposureReport | None
    card: CardReport | None
