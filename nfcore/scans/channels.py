"""From named columns or variables to field samples in SI units."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, cast

import numpy as np

from nfcore.arrays import Complexes, Floats
from nfcore.constants import MU_0
from nfcore.planes import FieldName
from nfcore.scans.coordinates import frequencies_of, lone_spectrum, points_of
from nfcore.scans.grids import Grid
from nfcore.scans.model import Channel, Quantity, Samples, Scale, ScanError
from nfcore.scans.names import DBM_VOLTS, Name, Part
from nfcore.scans.sentinels import without_sentinels
from nfcore.scans.source import Series, Source
from nfcore.scans.units import with_units

_UNITS = {"E": "V/m", "H": "A/m", "B": "T"}
_FIELDS: dict[Quantity | None, FieldName | None] = {"E": "E", "H": "H", "B": "H", None: None}
Parts = dict[Part, Series]


def samples_of(series: Sequence[Series], source: Source, naming: str) -> list[Samples]:
    """The fields in equally long series. ``naming`` is the option that renames them."""
    axes: dict[str, Series] = {}
    for entry in (entry for entry in series if entry.name.role != "value"):
        _file(axes, entry.name.role, entry, naming)
    count = series[0].values.size
    if (
        source.parts == 1
        and axes.keys() == {"f"}
        and np.ptp(axes["f"].real)
        and not source.options.x_m
    ):
        raise lone_spectrum()
    points = points_of(axes, count, source, naming)
    frequencies = frequencies_of(axes.get("f"), source, naming)
    channels = _channels([entry for entry in series if entry.name.role == "value"], source, naming)
    found: dict[tuple[Any, ...], dict[Channel, Complexes]] = defaultdict(dict)
    for (quantity, component, frequency, z), parts in channels.items():
        parts = {
            part: without_sentinels(entry, source, is_spectrum="f" in axes)
            for part, entry in parts.items()
        }
        values, has_phase = _phasors(parts, source, naming)
        quantity, component = _identify(quantity, component, has_phase, source)
        values, scale = _calibrated(values, parts, quantity, source)
        found[_FIELDS[quantity], frequency, z, has_phase, scale][component] = values
    source.limits.check_samples(len({key[:3] for key in found}) * count)
    grid = None if "x" in axes else Grid.of(source.options, source.limits)
    if grid and grid.size == count:
        grid.check_order(values, source.report)
    if "f" in axes and not frequencies.all():
        source.report.understand("Readings at 0 Hz are left out.")
    kept = np.broadcast_to(frequencies != 0, count)
    noted = source.notes.frequencies if np.isnan(frequencies).all() else ()
    return [
        Samples(
            field,
            np.full(count, frequency or frequencies)[kept],
            (points if z is None else np.vstack([points[:2], np.full(count, z)]))[:, kept],
            {channel: values[kept] for channel, values in components.items()},
            has_phase,
            scale,
            source.simulated,
            () if frequency else _noted(noted, source),
        )
        for (field, frequency, z, has_phase, scale), components in found.items()
    ]


def _noted(frequencies: tuple[float, ...], source: Source) -> tuple[float, ...]:
    line = source.notes.frequency_line
    if line and len(frequencies) == 1 and source.options.frequency_hz is None:
        source.report.assume(f"The frequency is that of {line!r}. Give frequency_hz if it is not.")
    return frequencies


def _file(place: dict[Any, Series], key: str, entry: Series, naming: str) -> None:
    if key in place:
        raise ScanError(
            f"{place[key].label!r} and {entry.label!r} are the same quantity. Choose with "
            f"{naming}.",
            code="ambiguous_columns",
        )
    place[key] = entry


def _channels(readings: list[Series], source: Source, naming: str) -> dict[tuple[Any, ...], Parts]:
    """The parts of each reading, by quantity, component, frequency and height."""
    channels: dict[tuple[Any, ...], Parts] = defaultdict(dict)
    previous: Name | None = None
    for entry in with_units(readings, source):
        name = entry.name
        if name.component is None and previous and name.part in ("im", "phase"):
            # A bare "phase" belongs to the column before it.
            name = replace(
                name,
                quantity=previous.quantity,
                component=previous.component,
                frequency=name.frequency or previous.frequency,
            )
        key, previous = (name.quantity, name.component, name.frequency, name.z), name
        _file(channels[key], name.part, entry, naming)
    if any(component for _, component, *_ in channels) and not source.options.component:
        for key in [key for key, parts in channels.items() if not key[1] and len(parts) == 1]:
            label = next(iter(channels.pop(key).values())).label
            source.report.understand(f"{label[:40]!r} is no component, and is left out.")
    if source.options.value_unit is None:
        _check_units(channels.values(), naming)
    return channels


def _check_units(channels: Iterable[Parts], naming: str) -> None:
    """Refuse a component with no unit beside one whose unit is not SI: it may share either."""
    sizes = [[e for e in parts.values() if e.name.part != "phase"] for parts in channels]
    bare = [entries[0] for entries in sizes if entries and not any(e.name.scale for e in entries)]
    if bare and any(e.name.scale not in (None, 1.0) for entries in sizes for e in entries):
        message = (
            f"{bare[0].label!r} has no unit, though other columns have. Give it with {naming}."
        )
        raise ScanError(message, code="ambiguous_columns")


def _identify(
    quantity: Quantity | None, component: Channel | None, has_phase: bool, source: Source
) -> tuple[Quantity | None, Channel]:
    """What a reading is. A map of levels is worth looking at even if nothing says."""
    options = source.options
    quantity = quantity or options.field or source.quantity
    component = component or next(iter(options.component), None) or source.component
    noted = source.notes.channels
    if not (quantity and component) and len(noted) == 1 and quantity in (None, noted[0][0]):
        quantity, component = cast(Quantity, noted[0][0]), component or cast(Channel, noted[0][1])
        source.report.assume(
            f"The probe reads {quantity}{component}, going by the file's name or text. Give field "
            "and component if not."
        )
    wanted = ["field (E, H or B)"] * (quantity is None)
    wanted += ["component (x, y or z)"] * (component is None and has_phase)
    if wanted and (has_phase or options.probe_factor is not None):
        raise ScanError(
            f"The file does not say what it measures. Give {' and '.join(wanted)}.",
            code="unknown_field",
        )
    return quantity, component or "level"


def _phasors(parts: Parts, source: Source, naming: str) -> tuple[Complexes, bool]:
    """A reading's values with exp(+jωt), and whether they have a phase."""

    def scaled(part: Part) -> Floats:
        other = parts.get("im" if part == "re" else "re")
        return parts[part].real * (parts[part].name.scale or (other and other.name.scale) or 1.0)

    whole = parts.get("complex")
    if "re" in parts and "im" in parts:
        values = np.asarray(scaled("re") + 1j * scaled("im"))
    elif whole is not None and np.iscomplexobj(whole.values):
        values = whole.values.astype(np.complex128) * (whole.name.scale or 1.0)
    elif "phase" in parts:
        values = _magnitudes(parts) * np.exp(1j * _radians(parts["phase"], source, naming))
    else:
        return _magnitudes(parts).astype(np.complex128), False
    return values.conj() if _time_convention(source) == "-j" else values, True


def _time_convention(source: Source) -> str:
    if source.options.time_convention or source.simulated:
        return source.options.time_convention or "+j"
    taken, other = ("-j", "+j") if source.notes.minus_j else ("+j", "-j")
    source.report.assume(
        f"Time dependence is exp({taken}ωt){', as the text says' * source.notes.minus_j}. Give "
        f"time_convention={other} if it is exp({other}ωt)."
    )
    return taken


def _magnitudes(parts: Parts) -> Floats:
    size = parts.get("magnitude") or parts.get("db") or parts.get("power") or parts.get("complex")
    label = (size or next(iter(parts.values()))).label
    if size is None and "phase" in parts:
        raise ScanError(f"{label!r} has no magnitude to go with it.", code="missing_magnitude")
    signed = size is not None and size.name.part != "db" and (size.real < 0).any()
    if size is None or (signed and size.name.component and parts.keys() == {"complex"}):
        raise ScanError(
            f"{label!r} is one part of a complex field, with no phase or second part. Export both "
            "parts, or the magnitude.",
            code="missing_phase",
        )
    if signed:
        raise ScanError(
            f"{label!r} has negative values. If they are decibels, give value_unit, as dB or dBm.",
            code="ambiguous_columns",
        )
    values = 10 ** (size.real / 20) if size.name.part == "db" else size.real
    return (np.sqrt(values) if size.name.part == "power" else values) * (size.name.scale or 1.0)


def _radians(phase: Series, source: Source, naming: str) -> Floats:
    if phase.name.scale is None:
        if not (np.abs(phase.real) > 50).any():
            raise ScanError(
                f"{phase.label!r} could be in degrees or radians. Say which with {naming}, as in "
                "hx_deg or hx_rad.",
                code="ambiguous_columns",
            )
        source.report.assume(f"{phase.label!r} is in degrees, since it exceeds 50.")
    return phase.real * (phase.name.scale or math.pi / 180)


def _calibrated(
    values: Complexes, parts: Parts, quantity: Quantity | None, source: Source
) -> tuple[Complexes, Scale]:
    """Peak values of E or H, or of a probe's readings where nothing turns those into a field."""
    factor, report = source.options.probe_factor, source.report
    names = [entry.name for entry in parts.values() if entry.name.part != "phase"]
    has_unit = any(name.scale and not name.probe for name in names)
    # Decibels with no reference are a ratio, whatever the column is called.
    relative = not has_unit and any(
        name.probe or (not source.simulated and (name.quantity is None or name.part == "db"))
        for name in names
    )
    rms = _is_rms(names, source, matters=factor is not None or not relative)
    values = values * math.sqrt(1 + rms)
    field = _FIELDS[quantity]
    if quantity is None or field is None or (relative and factor is None):
        report.warn(
            "uncalibrated",
            "The values are probe readings, so fields are relative. Give probe_factor for "
            "absolute ones.",
        )
        return values, _reading_scale(names[0], rms)
    if factor is not None:
        if has_unit:
            raise ScanError(
                "The file's values are already a field. Leave the probe factor out.",
                code="conflicting_option",
            )
        values = values * factor
        report.understand(
            f"A probe factor of {abs(factor):.6g} turns readings into {_UNITS[quantity]}."
        )
    elif not has_unit and not source.simulated:
        report.assume(
            f"The values have no unit and are taken as {_UNITS[quantity]}. Give value_unit or "
            "probe_factor to scale them."
        )
    if quantity == "B":
        report.understand("B is turned into H = B / μ0.")
    return values / MU_0 if quantity == "B" else values, Scale.of_field(field, rms=rms)


def _is_rms(names: list[Name], source: Source, *, matters: bool) -> bool:
    if source.options.rms or any(name.rms for name in names):
        source.report.understand("The values are rms, and are raised to peak values.")
        return True
    if source.notes.rms:
        source.report.assume("The values are rms, as the text says, and are raised to peak values.")
    elif matters and not source.simulated:
        source.report.assume("The values are peak values. Give rms=true if they are not.")
    return source.notes.rms


def _reading_scale(name: Name, rms: bool) -> Scale:
    """A scale on which the levels read as they did on the instrument."""
    crest = math.sqrt(1 + rms)
    if name.scale is None:
        return Scale(level_reference=crest)
    if name.scale == DBM_VOLTS or name.part == "power":
        return Scale(level_unit="dBm", level_reference=crest * DBM_VOLTS)
    return Scale(level_unit="dBµV" if rms else "dBµV peak", level_reference=crest * 1e-6)
