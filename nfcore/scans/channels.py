"""From named columns or variables to field samples in SI units."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nfcore.arrays import Complexes, Floats
from nfcore.constants import MU_0
from nfcore.planes import Component
from nfcore.scans.model import Quantity, Report, Samples, ScanError, ScanLimits, ScanOptions
from nfcore.scans.names import LENGTHS, Name, Part

_UNITS = {"E": "V/m", "H": "A/m", "B": "T"}
_SURELY_METRES = 1.0


@dataclass(frozen=True)
class Series:
    """A column of values under the label that the file gives it."""

    label: str
    name: Name
    values: NDArray[Any]


@dataclass(frozen=True)
class Source:
    """One file's options and report, and what its format says where its labels do not."""

    options: ScanOptions
    limits: ScanLimits
    report: Report
    length_scale: float | None = None
    frequency: float | None = None
    quantity: Quantity | None = None
    component: Component | None = None
    z_offset: float = 0.0
    simulated: bool = False
    """Whether the format is a solver's, whose values are peak fields in SI units."""


def samples_of(series: Sequence[Series], source: Source, naming: str) -> list[Samples]:
    """The fields in equally long series. ``naming`` is the option that renames them."""
    axes: dict[str, Series] = {}
    channels: dict[tuple[Any, ...], dict[Part, Series]] = defaultdict(dict)
    previous: Name | None = None
    for entry in series:
        name = entry.name
        if (
            name.role == "value"
            and name.component is None
            and previous
            and name.part in ("im", "phase")
        ):
            # A bare "phase" belongs to the column before it.
            name = replace(name, quantity=previous.quantity, component=previous.component)
        place: dict[Any, Series] = axes
        key: str = name.role
        if name.role == "value":
            place, key, previous = (
                channels[name.quantity, name.component, name.frequency, name.z],
                name.part,
                name,
            )
        if key in place:
            raise ScanError(
                f"{place[key].label!r} and {entry.label!r} are the same quantity. Choose with "
                f"{naming}.",
                code="ambiguous_columns",
            )
        place[key] = entry
    _check_units(channels.values(), naming)
    points, frequencies = _points(axes, source, naming), _frequencies(axes, source, naming)
    found: dict[tuple[Any, ...], dict[Component, Complexes]] = defaultdict(dict)
    for (quantity, component, frequency, z), parts in channels.items():
        quantity, component = _identify(quantity, component, source)
        values = _calibrated(_phasors(parts, source, naming), parts, quantity, source)
        found["E" if quantity == "E" else "H", frequency, z][component] = values
    source.limits.check_samples(len(found) * points.shape[1])
    return [
        Samples(
            field,
            np.broadcast_to(frequencies if frequency is None else frequency, points.shape[1]),
            points if z is None else np.vstack([points[:2], np.full(points.shape[1], z)]),
            components,
        )
        for (field, frequency, z), components in found.items()
    ]


def _check_units(channels: Iterable[dict[Part, Series]], naming: str) -> None:
    """Refuse a component with no unit beside one whose unit is not SI: it may share either."""
    sizes = [[e for e in parts.values() if e.name.part != "phase"] for parts in channels]
    bare = [entries[0] for entries in sizes if entries and not any(e.name.scale for e in entries)]
    if bare and any(e.name.scale not in (None, 1.0) for entries in sizes for e in entries):
        message = (
            f"{bare[0].label!r} has no unit, though other columns have. Give it with {naming}."
        )
        raise ScanError(message, code="ambiguous_columns")


def _real(entry: Series) -> Floats:
    if np.iscomplexobj(entry.values):
        raise ScanError(
            f"{entry.label!r} holds complex numbers where real ones belong.", code="bad_value"
        )
    return entry.values.astype(np.float64)


def _points(axes: dict[str, Series], source: Source, naming: str) -> Floats:
    present = [axes[axis] for axis in "xyz" if axis in axes]
    if len(present) < 2:
        raise ScanError(
            f"The file gives no x and y. Add them to it, or name them with {naming}.",
            code="no_coordinates",
        )
    stated = {entry.name.scale or source.length_scale for entry in present} - {None}
    option, count = source.options.length_unit, present[0].values.size
    if (
        option
        and stated
        and stated != {LENGTHS[option]}
        and all(e.name.scale or source.length_scale for e in present)
    ):
        raise ScanError(
            f"The file states its length unit, and it is not {option}. Leave length_unit out.",
            code="conflicting_option",
        )
    fallback = LENGTHS[option] if option else source.length_scale
    if fallback is None and not all(entry.name.scale for entry in present):
        unitless = np.concatenate([_real(entry) for entry in present if not entry.name.scale])
        if stated or not np.abs(unitless[np.isfinite(unitless)]).max(initial=0) <= _SURELY_METRES:
            raise ScanError(
                "The file does not say the unit of its coordinates. Give length_unit.",
                code="unknown_length_unit",
            )
        fallback, guess = (
            1.0,
            "The coordinates have no unit and are all within ±1, so they are taken as metres.",
        )
        source.report.assume(f"{guess} Give length_unit if they are not.")
        source.report.warn("length_unit_assumed", f"{guess} Give length_unit to confirm.")
    x, y, z = (
        _real(axes[axis]) * (axes[axis].name.scale or fallback or 1.0)
        if axis in axes
        else np.full(count, math.nan)
        for axis in "xyz"
    )
    for axis, values in zip("xyz", (x, y, z), strict=True):
        if axis in axes and not (np.abs(values) < 1e7).all():
            raise ScanError(
                f"Row {np.argmin(np.abs(values) < 1e7) + 1} of the data has no usable {axis}.",
                code="bad_value",
            )
    return np.array([x, y, z + source.z_offset])


def _frequencies(axes: dict[str, Series], source: Source, naming: str) -> Floats:
    if "f" not in axes:
        return np.array(source.frequency or math.nan)
    values, scale = _real(axes["f"]), axes["f"].name.scale
    if not (np.isfinite(values) & (values > 0)).all():
        raise ScanError(
            f"{axes['f'].label!r} holds a value that is no frequency.", code="bad_value"
        )
    if scale is None:
        if values.min() < 1e5:
            raise ScanError(
                f"{axes['f'].label!r} has no unit. Name it f_hz, f_mhz or f_ghz with {naming}.",
                code="unknown_frequency_unit",
            )
        source.report.assume(f"{axes['f'].label!r} is in hertz.")
    return values * (scale or 1.0)


def _identify(
    quantity: Quantity | None, component: Component | None, source: Source
) -> tuple[Quantity, Component]:
    options = source.options
    quantity = quantity or options.field or source.quantity
    component = component or next(iter(options.component), None) or source.component
    if quantity is None or component is None:
        wanted = ["field (E, H or B)"] * (quantity is None) + ["component (x, y or z)"] * (
            component is None
        )
        raise ScanError(
            f"The file does not say what it measures. Give {' and '.join(wanted)}.",
            code="unknown_field",
        )
    return quantity, component


def _phasors(parts: dict[Part, Series], source: Source, naming: str) -> Complexes:
    def scaled(part: Part) -> Floats:
        other = parts.get("im" if part == "re" else "re")
        return _real(parts[part]) * (parts[part].name.scale or (other and other.name.scale) or 1.0)

    if "re" in parts and "im" in parts:
        return np.asarray(scaled("re") + 1j * scaled("im"))
    whole = parts.get("complex")
    if whole is not None and np.iscomplexobj(whole.values):
        return whole.values.astype(np.complex128) * (whole.name.scale or 1.0)
    size = parts.get("magnitude") or parts.get("db") or whole
    if size is None or "phase" not in parts:
        label = next(iter(parts.values())).label
        if size is None and "phase" in parts:
            raise ScanError(f"{label!r} has no magnitude to go with it.", code="missing_magnitude")
        raise ScanError(
            f"{label!r} has no phase or second part. A reconstruction needs the complex field: "
            "export real and imaginary parts, or magnitude and phase.",
            code="missing_phase",
        )
    magnitude, phase = _real(size), _real(parts["phase"])
    if size.name.part == "db":
        magnitude = 10 ** (magnitude / 20)
    elif (magnitude < 0).any():
        raise ScanError(
            f"{size.label!r} has negative values. If they are decibels, say so with {naming}.",
            code="ambiguous_columns",
        )
    radians = parts["phase"].name.scale
    if radians is None:
        if not (np.abs(phase) > 50).any():
            raise ScanError(
                f"{parts['phase'].label!r} could be in degrees or radians. Say which with "
                f"{naming}, as in hx_deg or hx_rad.",
                code="ambiguous_columns",
            )
        source.report.assume(f"{parts['phase'].label!r} is in degrees, since it exceeds 50.")
    turns = np.exp(1j * phase * (radians or math.pi / 180))
    return np.asarray(turns * magnitude * (size.name.scale or 1.0))


def _calibrated(
    values: Complexes, parts: dict[Part, Series], quantity: Quantity, source: Source
) -> Complexes:
    """Peak values of E or H with exp(+jωt)."""
    options, report = source.options, source.report
    names = [entry.name for entry in parts.values() if entry.name.part != "phase"]
    has_unit = any(name.scale and not name.probe for name in names)
    probe = any(name.probe or (name.quantity is None and not source.simulated) for name in names)
    if options.time_convention == "-j":
        values = values.conj()
    if options.probe_factor is not None:
        if has_unit:
            raise ScanError(
                "The file's values are already a field. Leave the probe factor out.",
                code="conflicting_option",
            )
        values = values * options.probe_factor
        report.understand(
            f"A probe factor of {abs(options.probe_factor):.6g} turns readings into "
            f"{_UNITS[quantity]}."
        )
    elif probe:
        report.warn(
            "uncalibrated",
            "The values are probe readings, so fields are relative. Give probe_factor for "
            "absolute ones.",
        )
    elif not has_unit and not source.simulated:
        report.assume(
            f"The values have no unit and are taken as {_UNITS[quantity]}. Give probe_factor to "
            "scale them."
        )
    if options.rms or any(name.rms for name in names):
        values = values * math.sqrt(2)
        report.understand("The values are rms, and are raised to peak values.")
    elif not source.simulated:
        report.assume("The values are peak values. Give rms=true if they are not.")
    if quantity == "B":
        report.understand("B is turned into H = B / μ0.")
    return values / MU_0 if quantity == "B" else values
