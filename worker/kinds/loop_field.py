"""``loop-field``: the magnetic field and impedance of a wire loop."""

import math
from functools import cached_property
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from nfcore import loops
from nfcore.arrays import Floats
from nfcore.constants import wavelength_of
from nfcore.dosimetry import Card
from nfcore.kernels import grid_points
from nfcore.progress import Progress
from worker.datasets import Arrays, Inputs
from worker.dosimetry import CardReport, ExposureReport, ExposureSpec, assess, dosimetry_figures
from worker.field_figures import field_figures
from worker.figures import Figures
from worker.kind import Array, Cost, Kind, Outcome, grid_arrays
from worker.specs import (
    Coordinate,
    FrequencyHz,
    Grid,
    Length,
    Phasor,
    Report,
    Spec,
    SpecError,
    axis_size,
)
from worker.summing import sum_in_steps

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


def _pieces(spec: LoopFieldSpec) -> tuple[int, int]:
    """The straight pieces that the kernel sums per distinct turn, and the number of those turns."""
    outline = spec.loop.model.outline
    electrical = 42 * np.ptp(outline, axis=0).sum() * 2 / wavelength_of(spec.frequency_hz)
    return len(outline) + int(electrical), spec.loop.turns if spec.loop.turn_pitch_m else 1


def cost(spec: LoopFieldSpec, inputs: Inputs) -> Cost:
    points, (sides, layers) = spec.grid.size, _pieces(spec)
    searches = (spec.exposure is not None) + (spec.card is not None)
    evaluations = points + searches * (axis_size(spec.grid.z_m) + 18) * 3000
    # The inductance is a sum over the wire too, at points that crowd towards its corners.
    slenderness = spec.loop.model.wire_length / (spec.loop.turns * sides * spec.loop.wire_radius_m)
    evaluations += int(2 * sides * max(1, 2 * math.log2(slenderness)))
    return Cost(
        seconds=2e-3 + 4e-5 * sides + 4e-8 * points + 7e-9 * evaluations * sides * layers,
        memory_bytes=(110 + 40 * searches) * points + 400 * sides * layers,
        result_bytes=(48 + 9 * searches) * points + 8 * sum(a.size for a in spec.grid.axes()),
        points=points,
        pointer="/grid",
    )


def run(spec: LoopFieldSpec, inputs: Inputs, progress: Progress) -> Outcome[LoopFieldSummary]:
    loop, frequency = spec.loop.model, spec.frequency_hz
    circuit = loops.impedance(loop, frequency, conductivity=spec.loop.conductivity_s_per_m)
    current = spec.drive.current(circuit.value)
    x, y, z = spec.grid.axes()

    h = sum_in_steps(
        lambda points: loop.field(points, frequency, current),
        grid_points(x, y, z),
        progress,
        sources=math.prod(_pieces(spec)),
        components=3,
    )

    def peak_at(height: float, normal_only: bool) -> float:
        progress(1.0, "Searching for peaks")
        peak = loops.plane_peak(loop, frequency, x, y, height, normal_only=normal_only)
        return abs(current) * peak

    found = assess(spec.exposure, spec.card, h, (x, y, z), frequency, peak_at)
    strength = np.sqrt(sum(np.abs(part) ** 2 for part in h)).reshape(z.size, -1)
    summary = LoopFieldSummary(
        frequency_hz=frequency,
        inductance_h=circuit.inductance,
        resistance_ohm=circuit.loss_resistance,
        radiation_resistance_ohm=circuit.radiation_resistance,
        impedance_ohm=Phasor.of(circuit.value),
        current_a=Phasor.of(current),
        voltage_v=Phasor.of(current * circuit.value),
        wire_length_wl=loop.wire_length / wavelength_of(frequency),
        planes=[
            PlanePeak(z_m=height, peak_a_per_m=plane[at], x_m=x[at % x.size], y_m=y[at // x.size])
            for height, plane, at in zip(z, strength, strength.argmax(axis=1), strict=True)
        ],
        exposure=found.exposure,
        card=found.card,
    )
    arrays = grid_arrays(x, y, z)
    arrays |= {
        f"h{a}": Array(part, "A/m", ("z", "y", "x")) for a, part in zip("xyz", h, strict=True)
    }
    return Outcome(
        summary, arrays | found.arrays, loops.loop_notices(loop, frequency) + found.notices
    )


def figures(spec: LoopFieldSpec, summary: LoopFieldSummary, arrays: Arrays) -> Figures:
    return {
        **field_figures(arrays, "h"),
        **dosimetry_figures(summary.exposure, summary.card, arrays),
    }


_SPAN = {"start": -0.2, "stop": 0.2, "count": 41}
_EXAMPLE = {
    "frequency_hz": 13.56e6,
    "loop": {"shape": "rectangle", "length_m": 0.14, "width_m": 0.14, "wire_radius_m": 0.00125},
    "drive": {"voltage_v": 1},
    "grid": {"x_m": _SPAN, "y_m": _SPAN, "z_m": [0.01, 0.05, 0.1]},
}

KIND = Kind(
    name="loop-field",
    title="Field of a loop antenna",
    spec=LoopFieldSpec,
    summary=LoopFieldSummary,
    example=_EXAMPLE,
    cost=cost,
    run=run,
    figures=figures,
    warm_up=[_EXAMPLE],
)
