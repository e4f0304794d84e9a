"""What goes into reading a scan, and what comes out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from nfcore.arrays import Complexes, Floats
from nfcore.errors import InputError, Notice
from nfcore.plane_choice import PlaneKey, choose_plane
from nfcore.planes import Component, FieldName, PointScan

LengthUnit = Literal["m", "cm", "mm", "um", "in", "mil"]
Quantity = Literal["E", "H", "B"]


class ScanError(InputError):
    """A file that cannot be read as a planar scan. The code names the kind of fault."""

    code = "unreadable_scan"


@dataclass(frozen=True)
class ScanLimits:
    unpacked_bytes: int = 512 * 2**20
    samples: int = 8_000_000
    """Points, counted once for each frequency and field."""
    planes: int = 4096

    def check_unpacked(self, size: int) -> None:
        if size > self.unpacked_bytes:
            message = f"The file unpacks to more than the limit of {self.unpacked_bytes:,} bytes."
            raise ScanError(message, code="scan_too_large")

    def check_samples(self, count: int) -> None:
        if count > self.samples:
            message = f"The scan has more than the limit of {self.samples:,} samples. Export fewer."
            raise ScanError(message, code="scan_too_large")


@dataclass(frozen=True, kw_only=True)
class ScanOptions:
    """What a file does not say. ``docs/scans.md`` describes each option."""

    frequency_hz: float | None = None
    length_unit: LengthUnit | None = None
    field: Quantity | None = None
    component: Sequence[Component] = ()
    """Of a one-channel scan: one entry, or one for each file."""
    z_m: float | None = None
    time_convention: Literal["+j", "-j"] | None = None
    columns: Sequence[str] = ()
    variables: Mapping[str, str] | None = None
    probe_factor: complex | None = None
    rms: bool = False
    normal: Component | None = None
    component_axes: Sequence[str] = ()


@dataclass
class Report:
    """What a reader learns on its way, each statement once."""

    understood: list[str] = field(default_factory=list)
    assumed: list[str] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)

    def understand(self, statement: str) -> None:
        if statement not in self.understood:
            self.understood.append(statement)

    def assume(self, statement: str) -> None:
        if statement not in self.assumed:
            self.assumed.append(statement)

    def warn(self, code: str, message: str) -> None:
        """Keep the first warning of each kind; it goes with every result made from the scan."""
        if all(notice.code != code for notice in self.notices):
            self.notices.append(Notice(code, message))


@dataclass(frozen=True)
class Samples:
    """One field in SI units at points ``[3, n]`` in metres, as one table or array gave it.

    A height or a frequency that the file does not give is NaN, and so is a missing value.
    """

    field: FieldName
    frequencies: Floats
    points: Floats
    components: Mapping[Component, Complexes]


@dataclass(frozen=True)
class ScanPlane:
    """One field at one frequency and height; x runs fastest."""

    field: FieldName
    frequency: float | None
    z: float
    x: Floats
    y: Floats
    components: Mapping[Component, Complexes]

    def at(self, frequency: float) -> PointScan:
        return PointScan(self.field, frequency, self.x, self.y, self.z, self.components)


@dataclass(frozen=True)
class ScanData:
    """Every plane of a scan, in SI units, as peak phasors with exp(+jωt)."""

    format: str
    planes: list[ScanPlane]
    understood: list[str]
    assumed: list[str]
    notices: list[Notice]

    def plane(
        self,
        *,
        field: FieldName | None = None,
        frequency: float | None = None,
        z: float | None = None,
    ) -> PointScan:
        """One plane. Give whatever the scan has several of, and a frequency if it has none."""
        keys = [PlaneKey(plane.field, plane.frequency, plane.z) for plane in self.planes]
        index, frequency = choose_plane(keys, field=field, frequency=frequency, z=z)
        return self.planes[index].at(frequency)
