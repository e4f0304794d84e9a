"""An uploaded scan: its description, and its form in the store."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict
from typing import Self

import numpy as np
from pydantic import Field

from nfcore.plane_choice import PlaneKey
from nfcore.planes import FieldName
from nfcore.scans import ScanData, ScanLimits, ScanPlane, read_scan
from nfcore.scans.model import Channel, Scale, key_of, lattice_of
from nfcore.scans.peaks import highest_peaks, levels_of
from worker.contract.datasets import Dataset
from worker.contract.specs import Message, Report
from worker.uploads.scan_options import UploadOptions

__all__ = ["UploadOptions", "parse_upload", "plane_keys", "stored_plane"]

_MOST_PEAKS = 10
FEWEST_IN_A_SPECTRUM = 3


class HotSpot(Report):
    """The strongest point, of all measured components together."""

    level: float
    """In the plane's level_unit."""
    x_m: float
    y_m: float

    @classmethod
    def of(cls, plane: ScanPlane) -> Self | None:
        levels = levels_of(plane)
        at = int(levels.argmax())
        found = math.isfinite(levels[at])
        return cls(level=round(levels[at], 6), x_m=plane.x[at], y_m=plane.y[at]) if found else None


class PlaneDescription(Report):
    field: FieldName | None
    """Null, as z_m may be, for a map of levels whose file does not say."""
    frequency_hz: float | None
    z_m: float | None
    components: list[Channel]
    """A level is a magnitude whose direction is not known."""
    has_phase: bool = True
    points: int
    x_range_m: tuple[float, float]
    y_range_m: tuple[float, float]
    nx: int | None
    """Null for scattered points, as are ny and the steps."""
    ny: int | None
    dx_m: float | None
    dy_m: float | None
    unit: str | None = None
    """Of the values: V/m, A/m, or relative for a probe's readings."""
    level_unit: str | None = None
    """Of levels in decibels, such as dBm."""
    level_reference: float | None = None
    """The value at a level of 0."""
    hot_spot: HotSpot | None = None

    @classmethod
    def of(cls, plane: ScanPlane) -> Self:
        x, y = lattice_of(plane.x, plane.y) or (None, None)
        return cls(
            field=plane.field,
            frequency_hz=plane.frequency,
            z_m=None if math.isnan(plane.z) else plane.z,
            components=list(plane.components),
            has_phase=plane.has_phase,
            points=plane.x.size,
            x_range_m=(plane.x.min(), plane.x.max()),
            y_range_m=(plane.y.min(), plane.y.max()),
            nx=x.values.size if x else None,
            ny=y.values.size if y else None,
            dx_m=x.step if x else None,
            dy_m=y.step if y else None,
            hot_spot=HotSpot.of(plane),
            **asdict(plane.scale),
        )


class Peak(HotSpot):
    """A peak of the peak-hold spectrum, with its hot spot."""

    frequency_hz: float
    level_unit: str
    plane: int
    """Its place in planes; the figure plane-<plane> is its map."""


class ScanDescription(Report):
    """What was understood of a file, and what was assumed."""

    format: str
    names: list[str]
    """The files' names, as given."""
    planes: list[PlaneDescription]
    peaks: list[Peak] = Field(default_factory=list)
    """With many frequencies, the highest peaks of each field, from the highest."""
    understood: list[str]
    assumed: list[str]
    """Guesses that change numbers if they are wrong. Every job on the scan repeats them."""
    warnings: list[Message]


def peak_holds(planes: Sequence[PlaneDescription]) -> dict[FieldName | None, list[Peak]]:
    """For each field with a spectrum, its strongest point at each frequency, over all heights."""
    held: dict[FieldName | None, dict[float, Peak]] = defaultdict(dict)
    for index, plane in enumerate(planes):
        if plane.frequency_hz and plane.hot_spot and plane.level_unit:
            best = held[plane.field].get(plane.frequency_hz)
            if best is None or plane.hot_spot.level > best.level:
                held[plane.field][plane.frequency_hz] = Peak(
                    **dict(plane.hot_spot),
                    frequency_hz=plane.frequency_hz,
                    level_unit=plane.level_unit,
                    plane=index,
                )
    return {
        field: [spectrum[frequency] for frequency in sorted(spectrum)]
        for field, spectrum in held.items()
        if len(spectrum) >= FEWEST_IN_A_SPECTRUM
    }


def peaks_of(planes: Sequence[PlaneDescription]) -> list[Peak]:
    return [
        spectrum[place]
        for spectrum in peak_holds(planes).values()
        for place in highest_peaks(np.array([line.level for line in spectrum]), _MOST_PEAKS)
    ]


def parse_upload(
    files: Sequence[tuple[str, bytes]], options: UploadOptions, limits: ScanLimits | None = None
) -> Dataset:
    """Read named files."""
    names = [name for name, _ in files]
    scan = read_scan([data for _, data in files], options.for_reader(), limits, names=names)
    return stored_scan(scan, names)


def stored_scan(scan: ScanData, names: list[str]) -> Dataset:
    """Plane i has ``i_x_m``, ``i_y_m`` and an array such as ``i_x`` for each component.

    On a bed that is not level it has ``i_z_m`` too.
    """
    planes = [PlaneDescription.of(plane) for plane in scan.planes]
    description = ScanDescription(
        format=scan.format,
        names=names,
        planes=planes,
        peaks=peaks_of(planes),
        understood=scan.understood,
        assumed=scan.assumed,
        warnings=[Message(**asdict(notice)) for notice in scan.notices],
    )
    arrays = {
        f"{index}_{name}": values
        for index, plane in enumerate(scan.planes)
        for name, values in (
            ("x_m", plane.x),
            ("y_m", plane.y),
            ("z_m", plane.heights),
            *plane.components.items(),
        )
        if values is not None
    }
    return Dataset.of(description.model_dump(mode="json"), arrays)


def plane_keys(scan: Dataset) -> list[PlaneKey]:
    """What tells a stored scan's planes apart, if they say enough to be computed from."""
    return [
        key_of(plane["field"], plane["frequency_hz"], plane["z_m"], plane["components"])
        for plane in scan.meta["planes"]
    ]


def stored_plane(scan: Dataset, index: int) -> ScanPlane:
    """One plane of a scan that this or any earlier release stored."""
    plane = PlaneDescription.model_validate(scan.meta["planes"][index])
    if plane.unit and plane.level_unit and plane.level_reference:
        scale = Scale(plane.unit, plane.level_unit, plane.level_reference)
    else:
        relative = any(warning["code"] == "uncalibrated" for warning in scan.meta["warnings"])
        scale = Scale() if relative or plane.field is None else Scale.of_field(plane.field)
    return ScanPlane(
        plane.field,
        plane.frequency_hz,
        math.nan if plane.z_m is None else plane.z_m,
        scan.arrays[f"{index}_x_m"],
        scan.arrays[f"{index}_y_m"],
        {channel: scan.arrays[f"{index}_{channel}"] for channel in plane.components},
        plane.has_phase,
        scan.arrays.get(f"{index}_z_m"),
        scale,
    )


def described_planes(scan: Dataset) -> list[PlaneDescription]:
    """Each plane's whole description; an earlier release stored only a part."""
    return [
        PlaneDescription.model_validate(plane)
        if "hot_spot" in plane
        else PlaneDescription.of(stored_plane(scan, index))
        for index, plane in enumerate(scan.meta["planes"])
    ]
