"""Mounts, elements, layouts and areas, as the toll-road kinds take them."""

import math
from dataclasses import astuple
from functools import cached_property
from typing import Annotated, Literal, Self

import numpy as np
import shapely
from pydantic import Discriminator, Field, Tag, model_validator

from nfcore import road
from nfcore.arrays import Complexes, Floats
from worker.contract.forms import form
from worker.contract.kind import Array
from worker.contract.specs import Decibels, Length, Spec, SpecError, check_one_unit, in_metres

MOST_ELEMENTS = 4096
LARGEST_APERTURE_WL = 64

RoadCoordinate = Annotated[float, Field(ge=-1000, le=1000)]
RoadPoint = tuple[RoadCoordinate, RoadCoordinate]
RoadLength = Annotated[float, Field(ge=0.01, le=1000)]
PlaneHeight = Annotated[float, Field(ge=0, le=1000)]
Side = Annotated[int, Field(ge=1, le=64)]
Positions = Annotated[list[RoadPoint], Field(min_length=1, max_length=MOST_ELEMENTS)]
Propagation = Literal["exact", "far-field"]


class MountSpec(Spec):
    """The array's centre is at X = 0, Y = 0."""

    height_m: float = Field(ge=0.1, le=1000)
    tilt_deg: float = Field(ge=0, le=90)
    """Of the array's normal below the horizon; 90 faces straight down."""

    @property
    def model(self) -> road.Mount:
        return road.Mount(self.height_m, math.radians(self.tilt_deg))

    def check_below(self, heights: list[float], pointer: str) -> None:
        if max(heights, default=0.0) > self.height_m - 0.05:
            raise SpecError(pointer, f"Tags must be below the array, at {self.height_m:g} m.")


class RoadSpec(Spec):
    """A flat road, which reflects a second ray to the tag. The defaults are for dry asphalt."""

    relative_permittivity: float = Field(5.0, ge=1, le=1000)
    conductivity_s_per_m: float = Field(0.00512, ge=0, le=1e8)
    polarization: Literal["horizontal", "vertical", "circular"]
    """Of the link, as it meets the road."""
    tag_back_gain_db: float = Field(0.0, ge=-100, le=20)
    """The tag's gain towards the reflected ray, over that towards the direct one."""

    @classmethod
    def of(cls, surface: road.Surface) -> Self:
        return cls(**dict(zip(cls.model_fields, astuple(surface), strict=True)))

    @property
    def model(self) -> road.Surface:
        return road.Surface(
            self.relative_permittivity,
            self.conductivity_s_per_m,
            self.polarization,
            self.tag_back_gain_db,
        )


class PatchElement(Spec):
    """A two-slot patch, polarised along the array's x."""

    type: Literal["patch"] = "patch"
    size_wl: float = Field(0.33, ge=0.01, le=1)

    @property
    def model(self) -> road.Element:
        return road.Patch(self.size_wl)


class IsotropicElement(Spec):
    """Radiates behind the array too."""

    type: Literal["isotropic"]

    @property
    def model(self) -> road.Element:
        return road.Isotropic()


class CosineElement(Spec):
    """An amplitude of cos^q θ in front of the array."""

    type: Literal["cosine"]
    q: float = Field(1.0, ge=0, le=50)

    @property
    def model(self) -> road.Element:
        return road.CosinePower(self.q)


class TableElement(Spec):
    """A measured or simulated pattern, interpolated linearly in amplitude."""

    type: Literal["table"]
    theta_deg: list[Annotated[float, Field(ge=0, le=180)]] = Field(min_length=2, max_length=1801)
    """From the normal: 0 to at least 90."""
    phi_deg: list[Annotated[float, Field(ge=-360, le=360)]] = Field(
        [0.0], min_length=1, max_length=721
    )
    """From the array's x towards its y, once around. One value means no change with phi."""
    gain_db: list[list[Decibels]] | list[Decibels]
    """A row per theta with a value per phi, or a value per theta."""

    @cached_property
    def model(self) -> road.Element:
        if len({len(row) for row in self.gain_db if isinstance(row, list)}) > 1:
            raise SpecError("/gain_db", "The rows differ in length.")
        gains = np.array(self.gain_db, dtype=float)
        amplitudes = 10 ** ((gains - gains.max(initial=-200)) / 20)
        table = amplitudes[:, None] if gains.ndim == 1 else amplitudes
        return road.Tabulated(np.radians(self.theta_deg), np.radians(self.phi_deg), table)

    @model_validator(mode="after")
    def _is_a_table(self) -> Self:
        _ = self.model
        return self


class Spacing(Spec):
    """Between elements: x runs up the array's face, y across the road."""

    dx_wl: Length | None = None
    dy_wl: Length | None = None
    dx_m: Length | None = None
    dy_m: Length | None = None

    def spacing(self, wavelength: float) -> tuple[float, float]:
        """In wavelengths."""
        steps = []
        for name in ("dx", "dy"):
            try:
                check_one_unit(self, name)
            except SpecError as error:
                raise SpecError(f"/array{error.pointer}", str(error)) from None
            step = (in_metres(self, name, wavelength) or 0.0) / wavelength
            if not 0.05 <= step <= 4:
                raise SpecError("/array", f"{name} is {step:.3g} wavelengths; use 0.05 to 4.")
            steps.append(step)
        return steps[0], steps[1]


class Layout(Spacing):
    """A rectangular array, or a list of positions."""

    model_config = form("nx ny dx_wl dy_wl")

    nx: Side | None = None
    """Elements along x, up the array's face."""
    ny: Side | None = None
    """Elements along y, across the road."""
    positions_wl: Positions | None = None
    """Pairs of x and y, in place of the counts and spacings."""
    positions_m: Positions | None = None

    @property
    def listed(self) -> bool:
        return self.positions_wl is not None or self.positions_m is not None

    def positions(self, wavelength: float) -> Floats:
        """``[2, n]`` in wavelengths; a rectangular array has x fastest."""
        if self.listed:
            if sum(value is not None for _, value in self) > 1:
                raise SpecError("/array", "Give one list of positions, with no counts or spacings.")
            unit = 1.0 if self.positions_wl else wavelength
            positions = np.array(self.positions_wl or self.positions_m).T / unit
        elif self.nx is None or self.ny is None:
            raise SpecError("/array", "Give nx and ny, or a list of positions.")
        else:
            positions = road.rectangular_layout(self.nx, self.ny, *self.spacing(wavelength))
        check_aperture(positions)
        return positions


def check_aperture(positions: Floats) -> None:
    extent = np.ptp(positions, axis=1).max()
    if extent > LARGEST_APERTURE_WL:
        message = f"The array is {extent:.3g} wavelengths long; the limit is {LARGEST_APERTURE_WL}."
        raise SpecError("/array", message)


def element_arrays(positions: Floats, weights: Complexes, wavelength: float) -> dict[str, Array]:
    """An array's positions and weights as result arrays."""
    x, y = positions * wavelength
    return {
        "element_x_m": Array(x, "m", ("element",), coordinate=True),
        "element_y_m": Array(y, "m", ("element",), coordinate=True),
        "weights": Array(weights, "1", ("element",)),
    }


class CircleArea(Spec):
    shape: Literal["circle"]
    center_m: RoadPoint
    """X across the lane, Y along it."""
    diameter_m: RoadLength

    @property
    def model(self) -> road.Area:
        return road.ellipse(self.center_m, self.diameter_m, self.diameter_m)


class _OblongArea(Spec):
    center_m: RoadPoint
    """X across the lane, Y along it."""
    width_m: RoadLength
    """Across the lane."""
    length_m: RoadLength
    """Along the lane."""
    rotation_deg: float = Field(0.0, ge=-360, le=360)
    """Anticlockwise, seen from above."""


class EllipseArea(_OblongArea):
    shape: Literal["ellipse"]

    @property
    def model(self) -> road.Area:
        rotation = math.radians(self.rotation_deg)
        return road.ellipse(self.center_m, self.width_m, self.length_m, rotation=rotation)


class RectangleArea(_OblongArea):
    shape: Literal["rectangle"]

    @property
    def model(self) -> road.Area:
        rotation = math.radians(self.rotation_deg)
        return road.rectangle(self.center_m, self.width_m, self.length_m, rotation=rotation)


class PolygonArea(Spec):
    shape: Literal["polygon"]
    vertices_m: list[RoadPoint] = Field(min_length=3, max_length=256)
    """Pairs of X and Y, in order around the area."""

    @property
    def model(self) -> road.Area:
        return road.polygon(self.vertices_m)

    @model_validator(mode="after")
    def _encloses_an_area(self) -> Self:
        _ = self.model
        return self


AreaSpec = Annotated[
    CircleArea | EllipseArea | RectangleArea | PolygonArea, Field(discriminator="shape")
]
Areas = Annotated[
    Annotated[AreaSpec, Tag("one")]
    | Annotated[list[AreaSpec], Field(min_length=1, max_length=16), Tag("several")],
    Discriminator(lambda value: "several" if isinstance(value, list) else "one"),
]


def area_models(areas: Areas) -> tuple[road.Area, ...]:
    return tuple(area.model for area in (areas if isinstance(areas, list) else [areas]))


def area_union(areas: Areas) -> road.Area:
    return shapely.union_all(area_models(areas))
