"""Where a scan comes from: an upload, an earlier job, or the spec itself."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Discriminator, Field, Tag, model_validator

from nfcore.arrays import Complexes
from nfcore.errors import InputError, Notice
from nfcore.plane_choice import PlaneKey, choose_plane
from nfcore.planes import AXES, Component, FieldName, GridScan, PointScan
from worker.contract.datasets import Inputs
from worker.contract.forms import form
from worker.contract.specs import (
    Axis,
    Coordinate,
    RecordId,
    Sample,
    Spec,
    SpecError,
    axis_size,
    axis_values,
    blaming,
)
from worker.uploads.scans import plane_keys

_SETTLED_BY_THE_JOB = ("no_frequency", "scattered_points", "missing_points", "no_phase")
_INHERITED = (
    "assumed",
    "electrically_large",
    "length_unit_assumed",
    "uncalibrated",
    "undetermined",
)


@dataclass(frozen=True)
class Resolved:
    """A scan with the warnings that it brings along."""

    scan: PointScan
    notices: list[Notice] = field(default_factory=list)
    has_phase: bool = True

    @property
    def calibrated(self) -> bool:
        return all(notice.code != "uncalibrated" for notice in self.notices)


class _Stored(Spec):
    z_m: Coordinate | None = None
    """Which plane, where there are several."""
    field: FieldName | None = None
    """Which field, where there are both."""
    components: list[Component] | None = Field(None, min_length=1, max_length=3)
    """Use only these."""

    def _choose(
        self, keys: Sequence[PlaneKey], frequency: float | None, pointer: str
    ) -> tuple[int, float]:
        try:
            return choose_plane(keys, field=self.field, frequency=frequency, z=self.z_m)
        except InputError as error:
            owner = "" if error.code == "frequency_hz" else pointer
            raise SpecError(f"{owner}/{error.code}", str(error)) from None

    def _wanted(self, present: Sequence[Component], pointer: str) -> list[Component]:
        if absent := set(self.components or ()) - set(present):
            raise SpecError(f"{pointer}/components", f"The scan has no {min(absent)} component.")
        return [axis for axis in present if axis in (self.components or present)]


class UploadedScan(_Stored):
    """A file that was posted to /v1/scans."""

    scan_id: RecordId

    def resolve(
        self, inputs: Inputs, frequency: float | None, pointer: str, *, values: bool
    ) -> Resolved:
        with blaming(f"{pointer}/scan_id"):
            upload = inputs.scan(self.scan_id)
            keys = plane_keys(upload)
        planes = upload.meta["planes"]
        index, frequency = self._choose(keys, frequency, pointer)
        x, y = upload.arrays[f"{index}_x_m"], upload.arrays[f"{index}_y_m"]
        components = {
            axis: upload.arrays[f"{index}_{axis}"] if values else _blank(x.shape)
            for axis in self._wanted(planes[index]["components"], pointer)
        }
        notices = [
            Notice(**entry)
            for entry in upload.meta["warnings"]
            if entry["code"] not in _SETTLED_BY_THE_JOB
        ]
        names = ", ".join(filter(None, upload.meta["names"][:3])) or "the scan"
        notices += [Notice("assumed", f"For {names}: {text}") for text in upload.meta["assumed"]]
        key, heights = keys[index], upload.arrays.get(f"{index}_z_m")
        scan = PointScan(key.field, frequency, x, y, key.z, components, heights)
        return Resolved(scan, notices, planes[index].get("has_phase", True))


class JobScan(_Stored):
    """A plane of an earlier job's field."""

    job_id: RecordId

    def resolve(
        self, inputs: Inputs, frequency: float | None, pointer: str, *, values: bool
    ) -> Resolved:
        with blaming(f"{pointer}/job_id"):
            result = inputs.result(self.job_id)
        names: tuple[FieldName, ...] = ("E", "H")
        present = {
            name: [a for a in AXES if f"{name.lower()}{a}" in result.shapes] for name in names
        }
        if not any(present.values()):
            raise SpecError(f"{pointer}/job_id", "That job has no vector field on a grid.")
        x, y, heights = (result.arrays[f"{axis}_m"] for axis in AXES)
        hertz = result.meta["summary"]["frequency_hz"]
        keys = [PlaneKey(name, hertz, float(z)) for name in names if present[name] for z in heights]
        index, frequency = self._choose(keys, frequency, pointer)
        name, z = keys[index].field, keys[index].z
        components = {
            axis: result.arrays[f"{name.lower()}{axis}"][index % heights.size]
            if values
            else _blank((y.size, x.size))
            for axis in self._wanted(present[name], pointer)
        }
        notices = [
            Notice(w["code"], f"From the scan's job: {w['message']}")
            for w in result.meta["warnings"]
            if w["code"] in _INHERITED
        ]
        scan = _without_holes(GridScan(name, frequency, x, y, z, components).as_points())
        return Resolved(scan, notices, not result.meta["summary"].get("magnitude_only"))


def _blank(shape: tuple[int, ...]) -> Complexes:
    return np.broadcast_to(np.complex128(0), shape)


def _without_holes(scan: PointScan) -> PointScan:
    known = np.isfinite(list(scan.components.values())).all(axis=0)
    components = {name: values[known] for name, values in scan.components.items()}
    heights = None if scan.heights is None else scan.heights[known]
    return replace(scan, x=scan.x[known], y=scan.y[known], components=components, heights=heights)


def _nesting(value: object) -> str:
    return "rows" if isinstance(value, list) and value and isinstance(value[0], list) else "points"


_Values = Annotated[
    Annotated[list[list[Sample | None]], Tag("rows")]
    | Annotated[list[Sample | None], Tag("points")],
    Discriminator(_nesting),
]


class ComplexValues(Spec):
    """Rows ``[y][x]`` of a grid, or one value for each scattered point. Null is a hole."""

    re: _Values
    im: _Values | None = None
    """Left out, re holds magnitudes, and the scan has no phase."""

    def array(self) -> Complexes:
        return np.array(self.re, dtype=float) + 1j * np.array(self.im or 0.0, dtype=float)

    def shapes(self) -> set[tuple[int, ...]]:
        """The shape of both parts; more than one if they differ or are ragged."""
        return {
            (len(part), len(row)) if isinstance(row, list) else (len(part),)
            for part in (self.re, self.im)
            if part is not None
            for row in part or [None]
        }


class InlineScan(Spec):
    """Peak values of H in A/m or of E in V/m."""

    model_config = form("z_m x_m y_m")

    x_m: Axis
    """The grid's x or, with flat values, each point's."""
    y_m: Axis
    z_m: Coordinate
    heights_m: list[Coordinate] | None = None
    """With flat values: each point's true z, where the points are not quite at z_m."""
    hx: ComplexValues | None = None
    hy: ComplexValues | None = None
    hz: ComplexValues | None = None
    ex: ComplexValues | None = None
    ey: ComplexValues | None = None
    ez: ComplexValues | None = None

    @property
    def _given(self) -> dict[str, ComplexValues]:
        return {name: value for name, value in self if isinstance(value, ComplexValues)}

    @model_validator(mode="after")
    def _fits_its_axes(self) -> Self:
        if len({name[0] for name in self._given}) != 1:
            raise ValueError("Give components of one field: hx, hy, hz or ex, ey, ez.")
        columns, rows = axis_size(self.x_m), axis_size(self.y_m)
        scattered = rows == columns and next(iter(self._given.values())).shapes() == {(rows,)}
        if self.heights_m is not None and not (scattered and len(self.heights_m) == rows):
            raise SpecError("/heights_m", "Give one height for each point, with flat values.")
        for name, values in self._given.items():
            if values.shapes() != {(rows,) if scattered else (rows, columns)}:
                raise SpecError(
                    f"/{name}",
                    f"re and im each need {rows} rows (y) of {columns} values (x), or one value "
                    "per "
                    f"point with x_m and y_m as long; they have {sorted(values.shapes())[:3]}.",
                )
        return self

    def resolve(
        self, inputs: Inputs, frequency: float | None, pointer: str, *, values: bool
    ) -> Resolved:
        if frequency is None:
            raise SpecError("/frequency_hz", "An inline scan needs the frequency.")
        name: FieldName = "E" if next(iter(self._given)).startswith("e") else "H"
        x, y = axis_values(self.x_m), axis_values(self.y_m)
        components = {
            axis: part.array()
            for axis in AXES
            for key, part in self._given.items()
            if key[1] == axis
        }
        if next(iter(components.values())).ndim == 2:
            points = GridScan(name, frequency, x, y, self.z_m, components).as_points()
        else:
            heights = None if self.heights_m is None else np.array(self.heights_m)
            points = PointScan(name, frequency, x, y, self.z_m, components, heights)
        if np.unique(points.x + 1j * points.y).size < points.x.size:
            raise SpecError(pointer, "The scan has the same point twice.")
        bare = [key for key, part in self._given.items() if part.im is None]
        for key in bare:
            if (self._given[key].array().real < 0).any():
                raise SpecError(f"{pointer}/{key}/im", "Give im: magnitudes are never negative.")
        return Resolved(_without_holes(points), has_phase=not bare)


def _origin(value: Any) -> str:
    names = value if isinstance(value, dict) else getattr(type(value), "model_fields", ())
    return "upload" if "scan_id" in names else "job" if "job_id" in names else "inline"


ScanSource = Annotated[
    Annotated[UploadedScan, Tag("upload")]
    | Annotated[JobScan, Tag("job")]
    | Annotated[InlineScan, Tag("inline")],
    Discriminator(_origin),
]
