"""What a user can tell the reader of a scan."""

import re
from typing import Annotated, Any, Literal, Self, cast

from pydantic import Field, field_validator, model_validator

from nfcore.arrays import from_db
from nfcore.planes import Component
from nfcore.scans import ScanOptions
from nfcore.scans.model import LengthUnit, Quantity
from worker.contract.specs import Coordinate, Decibels, FrequencyHz, Spec, SpecError
from worker.uploads.conventions import TimeConvention

_NUMBER = r" *[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,2})? *"
_Word = Annotated[str, Field(min_length=1, max_length=200)]
_Listing = Annotated[str, Field(max_length=20_000)]


class UploadOptions(Spec):
    """Needed only for what the file does not say."""

    frequency_hz: FrequencyHz | None = None
    """For a file with none, or only in free text. Of a file with several, only this one is kept."""
    length_unit: LengthUnit | None = None
    field: Quantity | None = None
    """What unnamed values are. Of a file with E and H, only this one is kept."""
    component: Annotated[str, Field(pattern=r"^[xyz](,[xyz]){0,15}$")] | None = None
    """Of a one-channel scan: x, y or z, or one for each file, as in x,y."""
    z_m: Coordinate | None = None
    """The height of a one-plane file. It overrides the file's."""
    time_convention: TimeConvention | None = None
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
    value_unit: _Word | None = None
    """The readings' unit, such as mA/m, dBuA/m, dBm, dB or linear. It overrides the file's."""
    x_m: _Word | None = None
    """With y_m, the grid of a file with no coordinates, as start:step:stop in the file's order."""
    y_m: _Word | None = None
    array_order: Literal["yx", "xy"] | None = None
    """yx if an array is indexed [y, x], a matrix has x across, or a list runs along x first."""
    serpentine: bool = False
    """Whether every second line of a file with no coordinates runs backwards."""
    sweep_hz: _Word | None = None
    """The first and last frequency of a trace in a row, as in 30e6:1e9."""
    name_pattern: _Word | None = None
    """Where a file's name has its position, as in point_{x}_{y}."""
    s_parameter: Annotated[str, Field(pattern=r"^[Ss][1-9]{2}$")] | None = None
    """The probe's reading in Touchstone files, if it is not S21."""
    missing: _Word | None = None
    """The number that marks a missed reading, or none. Left out, marks such as -999 are found."""
    repeats: Literal["mean", "max", "first", "last"] | None = None
    """What to keep of a point that was measured again, however much its readings differ."""

    @field_validator("x_m", "y_m", "sweep_hz", "missing", "value_unit", mode="before")
    @classmethod
    def _as_text(cls, value: Any) -> Any:
        """A request file has numbers where a URL has text."""
        return str(value) if isinstance(value, int | float) else value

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
        if self.missing is not None and not re.fullmatch(f"none|{_NUMBER}", self.missing):
            raise SpecError("/missing", "Give a number, or none.")
        if self.sweep_hz is not None:
            is_pair = re.fullmatch(f"{_NUMBER}:{_NUMBER}", self.sweep_hz)
            if not (is_pair and (ends := self._sweep) and 0 <= ends[0] < ends[1] <= 1e13):
                raise SpecError("/sweep_hz", "Give start:stop in hertz, as in 30e6:1e9.")
        return self

    @property
    def _sweep(self) -> tuple[float, float] | None:
        start, _, stop = (self.sweep_hz or "").partition(":")
        return (float(start), float(stop)) if stop else None

    def for_reader(self) -> ScanOptions:
        pairs = (pair.split("=", 1) for pair in _items(self.variables))
        decibels, mark = self.probe_factor_db, self.missing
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
            value_unit=self.value_unit,
            x_m=self.x_m,
            y_m=self.y_m,
            array_order=self.array_order,
            serpentine=self.serpentine,
            sweep_hz=self._sweep,
            name_pattern=self.name_pattern,
            s_parameter=self.s_parameter,
            missing=None if mark is None else "none" if mark == "none" else float(mark),
            repeats=self.repeats,
        )


def _items(listing: str | None) -> list[str]:
    return [item.strip() for item in listing.split(",")] if listing else []
