"""What goes into reading a scan, and what comes out."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, cast

from nfcore.arrays import Complexes, Floats
from nfcore.errors import InputError, Notice
from nfcore.even_axes import EvenAxis
from nfcore.plane_choice import PlaneKey, choose_plane
from nfcore.planes import GRID_TOLERANCE, Component, FieldName, PointScan

LengthUnit = Literal["m", "cm", "mm", "um", "in", "mil"]
Quantity = Literal["E", "H", "B"]
Channel = Literal["x", "y", "z", "level"]
"""A component, or a level whose direction the file does not say."""

CHANNELS: tuple[Channel, ...] = ("x", "y", "z", "level")
FEWEST_PER_SIDE = 3


class ScanError(InputError):
    """A file that cannot be read as a planar scan. The code names the kind of fault."""

    code = "unreadable_scan"


@dataclass(frozen=True)
class ScanLimits:
    unpacked_bytes: int = 512 * 2**20
    samples: int = 8_000_000
    """Points, counted once for each frequency and field."""
    planes: int = 4096
    parts: int = 20_000
    """Files, counting those inside archives."""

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
    value_unit: str | None = None
    x_m: str | None = None
    """With ``y_m``, the grid of a file with no coordinates, as start:step:stop."""
    y_m: str | None = None
    array_order: Literal["yx", "xy"] | None = None
    serpentine: bool = False
    sweep_hz: tuple[float, float] | None = None
    name_pattern: str | None = None
    s_parameter: str | None = None
    missing: float | Literal["none"] | None = None
    repeats: Literal["mean", "max", "first", "last"] | None = None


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
        """A guess that changes numbers if it is wrong; it goes with every result too."""
        if statement not in self.assumed:
            self.assumed.append(statement)

    def warn(self, code: str, message: str) -> None:
        """Keep the first warning of each kind; it goes with every result made from the scan."""
        if all(notice.code != code for notice in self.notices):
            self.notices.append(Notice(code, message))


@dataclass(frozen=True)
class Scale:
    """What a plane's values measure, and how they read in decibels."""

    unit: str = "relative"
    """V/m or A/m for a calibrated field."""
    level_unit: str = "dB"
    level_reference: float = 1.0
    """The value at a level of 0."""

    @classmethod
    def of_field(cls, field: FieldName, *, rms: bool = False) -> "Scale":
        unit = "V/m" if field == "E" else "A/m"
        return cls(unit, f"dBµ{unit} {'rms' if rms else 'peak'}", 1e-6 * math.sqrt(1 + rms))


@dataclass(frozen=True)
class Samples:
    """One field in SI units at points ``[3, n]`` in metres, as one table or array gave it.

    A height or a frequency that the file does not give is NaN, and so is a missing value.
    """

    field: FieldName | None
    frequencies: Floats
    points: Floats
    components: Mapping[Channel, Complexes]
    has_phase: bool
    scale: Scale
    simulated: bool
    noted_frequencies: tuple[float, ...] = ()
    """What free text offers, where the table itself has no frequency."""


@dataclass(frozen=True)
class ScanPlane:
    """One field at one frequency and height; x runs fastest.

    With no phase the values are magnitudes, and the file need not say what they are: ``field``
    may then be ``None``, ``z`` NaN, and the one component a ``level``.
    """

    field: FieldName | None
    frequency: float | None
    z: float
    x: Floats
    y: Floats
    components: Mapping[Channel, Complexes]
    has_phase: bool = True
    heights: Floats | None = None
    """Each sample's own z, where they differ."""
    scale: Scale = Scale()

    def at(self, frequency: float) -> PointScan:
        field, _, z = key_of(self.field, frequency, self.z, list(self.components))
        components = cast(Mapping[Component, Complexes], self.components)
        return PointScan(field, frequency, self.x, self.y, z, components)


def lattice_of(x: Floats, y: Floats) -> tuple[EvenAxis, EvenAxis] | None:
    """The even grid that points lie on, if there is one."""
    return PointScan("H", 1.0, x, y, 0.0, {}).lattice(GRID_TOLERANCE)


def key_of(
    field: FieldName | None, frequency: float | None, z: float | None, channels: Sequence[Channel]
) -> PlaneKey:
    """The key of a plane to compute from. A map of levels may say too little for that."""
    unknown = {"field": not field, "component": "level" in channels, "z_m": z is None or z != z}
    if field is None or z is None or any(unknown.values()):
        options = ", ".join(name for name, lacking in unknown.items() if lacking)
        raise ScanError(
            f"The scan is a map of levels with no phase, and does not say its {options}; its own "
            "figures are its result. For other heights, measure the phase too, or the magnitudes "
            "of the tangential components at two or more heights, or of all three components, "
            f"and upload them with {options}.",
            code="undetermined",
        )
    return PlaneKey(field, frequency, z)


@dataclass(frozen=True)
class ScanData:
    """Every plane of a scan, in SI units, as peak phasors with exp(+jωt) or their magnitudes."""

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
        magnitude_only: bool = False,
    ) -> PointScan:
        """One plane. Give whatever the scan has several of, and a frequency if it has none.

        Magnitudes must not pass for phasors, so a plane with no phase needs ``magnitude_only``.
        """
        keys = [key_of(p.field, p.frequency, p.z, list(p.components)) for p in self.planes]
        index, frequency = choose_plane(keys, field=field, frequency=frequency, z=z)
        if not (self.planes[index].has_phase or magnitude_only):
            raise ScanError(
                "The plane has no phase. Give magnitude_only=True for its magnitudes.",
                code="missing_phase",
            )
        return self.planes[index].at(frequency)
