"""An uploaded scan: its options, its description, and its form in the store."""

import re
from collections.abc import Sequence
from dataclasses import asdict
from typing import Annotated, Any, Literal, Self, cast

from pydantic import Field, field_validator, model_validator

from nfcore.arrays import from_db
from nfcore.plane_choice import PlaneKey
from nfcore.planes import GRID_TOLERANCE, Component, FieldName
from nfcore.scans import ScanLimits, ScanOptions, ScanPlane, read_scan
from nfcore.scans.model import LengthUnit, Quantity
from worker.contract.datasets import Dataset
from worker.contract.specs import (
    Coordinate,
    Decibels,
    FrequencyHz,
    Message,
    Report,
    Spec,
    SpecError,
)

_Listing = Annotated[str, Field(max_length=20_000)]


class UploadOptions(Spec):
    """Needed only for what the file does not say."""

    frequency_hz: FrequencyHz | None = None
    """For a file with none. Of a file with several, only this one is kept."""
    length_unit: LengthUnit | None = None
    field: Quantity | None = None
    """What unnamed values are. Of a file with E and H, only this one is kept."""
    component: Annotated[str, Field(pattern=r"^[xyz](,[xyz]){0,15}$")] | None = None
    """Of a one-channel scan: x, y or z, or one for each file, as in x,y."""
    z_m: Coordinate | None = None
    """The height of a one-plane file. It overrides the file's."""
    time_convention: Literal["+j", "-j"] | None = None
    """-j for exp(-jωt), which is conjugated."""
    columns: _Listing | None = None
    """A table's columns, as in x,y,z,ex_re,ex_im,hx_db,hx_deg,- where - skips one."""
    variables: _Listing | None = None
    """For MATLAB, NPZ and HDF5 files, as in x=xs,y=0:5:100,ex=E1."""
    probe_factor: float | None = Field(None, ge=1e-15, le=1e15)
    """The field per unit reading, such as A/m per volt."""
    probe_factor_db: Decibels | None = None
    rms: bool = False
    """Whether the values are rms rather than peak."""
    normal: Component | None = None
    """The axis across the planes of a volume, if it is not z."""
    component_axes: Annotated[str, Field(pattern=r"^-?[xyz](,-?[xyz]){2}$")] | None = None
    """The file's components that are the plane's x, y and z, as in x,-z,y."""

    @field_validator("time_convention", mode="before")
    @classmethod
    def _any_spelling(cls, value: Any) -> Any:
        """Take exp(-jwt) and the like; an unescaped plus arrives in a URL as a blank."""
        found = re.fullmatch(r"(?:exp|e\^)?[({]?([-+ ]?)[ij](?:[wω]t)?[)}]?", str(value))
        return ("-j" if found[1] == "-" else "+j") if found else value

    @field_validator("component", mode="before")
    @classmethod
    def _axis_alone(cls, value: Any) -> Any:
        return value.lower() if isinstance(value, str) else value

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.probe_factor is not None and self.probe_factor_db is not None:
            raise SpecError("/probe_factor_db", "Give the probe factor once.")
        if not all("=" in pair for pair in _items(self.variables)):
            raise SpecError("/variables", "Give role=name pairs, as in x=xs,y=ys,ex=E1.")
        return self

    def for_reader(self) -> ScanOptions:
        pairs = (pair.split("=", 1) for pair in _items(self.variables))
        decibels = self.probe_factor_db
        return ScanOptions(
            frequency_hz=self.frequency_hz,
            length_unit=self.length_unit,
            field=self.field,
            component=cast(list[Component], _items(self.component)),
            z_m=self.z_m,
            time_convention=self.time_convention,
            columns=_items(self.columns),
            variables={role.strip(): name.strip() for role, name in pairs},
            probe_factor=self.probe_factor if decibels is None else from_db(decibels),
            rms=self.rms,
            normal=self.normal,
            component_axes=_items(self.component_axes),
        )


def _items(listing: str | None) -> list[str]:
    return [item.strip() for item in listing.split(",")] if listing else []


class PlaneDescription(Report):
    field: FieldName
    frequency_hz: float | None
    z_m: float
    components: list[Component]
    points: int
    x_range_m: tuple[float, float]
    y_range_m: tuple[float, float]
    nx: int | None
    """Null for scattered points, as are ny and the steps."""
    ny: int | None
    dx_m: float | None
    dy_m: float | None

    @classmethod
    def of(cls, plane: ScanPlane) -> Self:
        x, y = plane.at(1.0).lattice(GRID_TOLERANCE) or (None, None)
        return cls(
            field=plane.field,
            frequency_hz=plane.frequency,
            z_m=plane.z,
            components=list(plane.components),
            points=plane.x.size,
            x_range_m=(plane.x.min(), plane.x.max()),
            y_range_m=(plane.y.min(), plane.y.max()),
            nx=x.values.size if x else None,
            ny=y.values.size if y else None,
            dx_m=x.step if x else None,
            dy_m=y.step if y else None,
        )


class ScanDescription(Report):
    """What was understood of a file, and what was assumed."""

    format: str
    names: list[str]
    """The files' names, as given."""
    planes: list[PlaneDescription]
    understood: list[str]
    assumed: list[str]
    warnings: list[Message]


def plane_keys(scan: Dataset) -> list[PlaneKey]:
    """What tells the planes of a stored scan apart."""
    return [PlaneKey(p["field"], p["frequency_hz"], p["z_m"]) for p in scan.meta["planes"]]


def parse_upload(
    files: Sequence[tuple[str, bytes]], options: UploadOptions, limits: ScanLimits | None = None
) -> Dataset:
    """Read named files. Plane i has ``i_x_m``, ``i_y_m`` and ``i_x``, ``i_y``, ``i_z``."""
    scan = read_scan([data for _, data in files], options.for_reader(), limits)
    description = ScanDescription(
        format=scan.format,
        names=[name for name, _ in files],
        planes=[PlaneDescription.of(plane) for plane in scan.planes],
        understood=scan.understood,
        assumed=scan.assumed,
        warnings=[Message(**asdict(notice)) for notice in scan.notices],
    )
    arrays = {
        f"{index}_{name}": values
        for index, plane in enumerate(scan.planes)
        for name, values in (("x_m", plane.x), ("y_m", plane.y), *plane.components.items())
    }
    return Dataset.of(description.model_dump(mode="json"), arrays)
