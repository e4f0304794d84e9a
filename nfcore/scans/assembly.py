"""Sorting samples from any number of tables and files into planes."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from nfcore.arrays import Complexes, Floats, Ints, Mask
from nfcore.planes import AXES, Component, FieldName
from nfcore.scans.frequencies import check_plausible, chosen_frequency, with_noted_frequencies
from nfcore.scans.layout import Layout, Layouts, spans_a_plane
from nfcore.scans.model import (
    CHANNELS,
    Channel,
    Report,
    Samples,
    Scale,
    ScanError,
    ScanLimits,
    ScanOptions,
    ScanPlane,
)
from nfcore.scans.repeats import Drift, merged, report_drift
from nfcore.scans.sorting import by_frequency, by_height, is_peak_search

_NO_PLANE = ("line_scan", "too_few_points", "no_field")
_ROUNDING = 1e-11
_NOTABLE_WANDER = 1e-3


@dataclass(frozen=True)
class _Readings:
    """Samples of one field from all tables: ``values`` is ``[channel, sample]``, NaN if absent."""

    field: FieldName | None
    scale: Scale
    channels: list[Channel]
    frequencies: Floats
    points: Floats
    values: Complexes
    has_phase: Mask

    def only(self, chosen: Ints | Mask) -> "_Readings":
        return replace(
            self,
            frequencies=self.frequencies[chosen],
            points=self.points[:, chosen],
            values=self.values[:, chosen],
            has_phase=self.has_phase[chosen],
        )

    @property
    def known(self) -> Mask:
        return ~np.isnan(self.values)


def assemble(
    samples: Sequence[Samples], options: ScanOptions, limits: ScanLimits, report: Report
) -> list[ScanPlane]:
    """One plane per field, frequency and height, with the plane's normal along z."""
    limits.check_samples(sum(entry.points.shape[1] for entry in samples))
    wanted = "H" if options.field == "B" else options.field
    samples = [entry for entry in samples if wanted in (None, entry.field) and entry.points.size]
    if not samples:
        raise ScanError(
            f"The file holds no {options.field or 'E or H'} field.",
            code="no_field" if wanted is None else "conflicting_option",
        )
    samples = with_noted_frequencies(_without_cuts(samples, report), options, report)
    turn = _turn(np.hstack([entry.points for entry in samples]), options, report)
    fields = [
        _joined([entry for entry in samples if entry.field == field], turn, report)
        for field in ("E", "H", None)
        if any(entry.field == field for entry in samples)
    ]
    planes = _planes(_at_each_frequency(fields, options, limits, report), options, limits, report)
    if options.frequency_hz is None:
        noted = {hertz for entry in samples for hertz in entry.noted_frequencies}
        for plane in (plane for plane in planes if plane.frequency in noted):
            check_plausible(plane, report)
    _warn_of_gaps(planes, report)
    return planes


def _without_cuts(samples: list[Samples], report: Report) -> list[Samples]:
    """A solver writes a table for each request, so one along a line is no part of a plane."""
    cuts = [entry.simulated and not spans_a_plane(entry.points) for entry in samples]
    if all(cuts) or not any(cuts):
        return samples
    report.understand(f"{sum(cuts)} table(s) along a line or at a point are left out.")
    return [entry for entry, is_cut in zip(samples, cuts, strict=True) if not is_cut]


def _turn(points: Floats, options: ScanOptions, report: Report) -> int:
    """By how many places to roll the axes so that the plane's normal comes last."""
    spans = np.nan_to_num(np.fmax.reduce(points, axis=1) - np.fmin.reduce(points, axis=1))
    flat = [axis for axis, span in zip(AXES, spans, strict=True) if span <= 1e-3 * spans.max()]
    if len(flat) > 1:
        shape = "lie on a line" if spans.any() else "are all at one point"
        raise ScanError(f"The samples {shape}. A scan must cover a plane.", code="line_scan")
    normal: Component = options.normal or (flat[0] if flat else "z")
    turn = 2 - AXES.index(normal)
    if turn:
        names = ", ".join(np.roll(AXES, turn))
        report.understand(
            f"The plane is at constant {normal}: the file's {names} become x, y, z, components too."
        )
        report.warn("axes_turned", f"Results use the scan's frame: x, y, z are the file's {names}.")
    return turn


def _joined(samples: list[Samples], turn: int, report: Report) -> _Readings:
    renamed = dict(zip(CHANNELS, [*np.roll(CHANNELS[:3], -turn).tolist(), "level"], strict=True))
    present = {channel for entry in samples for channel in entry.components}
    if "level" in present and len(present) > 1:
        raise ScanError(
            "Some files say their component and others do not. Give component, once for each file.",
            code="unknown_field",
        )
    own = sorted(present, key=lambda channel: CHANNELS.index(renamed[channel]))
    sizes = [entry.points.shape[1] for entry in samples]
    values = np.full((len(own), sum(sizes)), complex(math.nan))
    for entry, stop in zip(samples, np.cumsum(sizes), strict=True):
        for channel, given in entry.components.items():
            values[own.index(channel), stop - given.size : stop] = given
    points = np.roll(np.hstack([entry.points for entry in samples]), turn, axis=0)
    if np.isnan(points[:2]).any():
        raise ScanError("Some samples lack a coordinate within their plane.", code="no_coordinates")
    scale = samples[0].scale
    if len({(e.scale.unit, e.scale.level_unit == "dB") for e in samples}) > 1:
        scale = Scale()
        report.warn("mixed_units", "Parts of the scan are in units that cannot be compared.")
    return _Readings(
        samples[0].field,
        scale,
        [renamed[channel] for channel in own],
        np.concatenate([entry.frequencies for entry in samples]),
        points,
        values,
        np.repeat([entry.has_phase for entry in samples], sizes),
    )


def _at_each_frequency(
    fields: list[_Readings], options: ScanOptions, limits: ScanLimits, report: Report
) -> Iterator[tuple[float | None, _Readings]]:
    """The readings of each field at each frequency that the options keep."""
    groups, wander = list[tuple[float, _Readings, Ints]](), 0.0
    for readings in fields:
        frequencies, known = readings.frequencies, readings.known
        sets = by_frequency(frequencies, readings.points, known)
        if not readings.has_phase.any() and is_peak_search(
            frequencies, readings.points, known, sets
        ):
            report.warn(
                "peak_hold_only",
                f"Each point's level is at its own frequency, from {frequencies.min():.6g} to "
                f"{frequencies.max():.6g} Hz, so the map is of no one frequency.",
            )
            groups.append((options.frequency_hz or 0.0, readings, np.arange(frequencies.size)))
            continue
        for chosen in sets:
            own = frequencies[chosen]
            spread = float(np.ptp(own))
            middle = float(f"{np.median(own) if spread else own[0]:.12g}")
            wander = max(wander, spread / (middle or 1.0))
            groups.append((middle, readings, chosen))
    if wander > _ROUNDING:
        statement = f"The frequency wanders by {1e6 * wander:.3g} ppm, and its median is taken."
        report.understand(statement)
        if wander > _NOTABLE_WANDER:
            report.warn("frequency_wanders", statement)
    if options.frequency_hz is not None:
        kept = chosen_frequency([group[0] for group in groups], options.frequency_hz, wander)
        nominal = options.frequency_hz if wander > _ROUNDING else kept
        groups = [(nominal, *group[1:]) for group in groups if group[0] == kept]
    if len(groups) > limits.planes:
        raise ScanError(
            f"The scan has more than the limit of {limits.planes} frequencies. Export fewer, or "
            "keep one with frequency_hz.",
            code="scan_too_large",
        )
    for frequency, readings, chosen in groups:
        yield frequency or None, readings.only(chosen)


def _planes(
    groups: Iterator[tuple[float | None, _Readings]],
    options: ScanOptions,
    limits: ScanLimits,
    report: Report,
) -> list[ScanPlane]:
    """Stray lines and points are left out, as long as most of the samples form planes."""
    planes, layouts = list[ScanPlane](), Layouts(report)
    strays, drifts, total = list[tuple[int, ScanError]](), list[tuple[Drift, str, bool]](), 0
    for frequency, group in groups:
        total += group.frequencies.size
        for z, readings in _at_each_height(group, options, report):
            try:
                plane = _plane(readings, frequency, z, layouts.of(readings.points), options, drifts)
                layouts.check(plane)
                planes.append(plane)
            except ScanError as error:
                if error.code not in _NO_PLANE:
                    raise
                strays.append((readings.frequencies.size, error))
            if len(planes) + len(strays) > limits.planes:
                raise ScanError(
                    f"The scan has more than the limit of {limits.planes} planes.",
                    code="scan_too_large",
                )
    if 2 * (lost := sum(count for count, _ in strays)) >= total:
        raise strays[0][1]
    if strays:
        report.warn(
            "samples_left_out", f"{lost} samples form no plane, and are left out. {strays[0][1]}"
        )
    if drifts:
        report_drift(*max(drifts, key=lambda entry: entry[0].share), options.repeats, report)
    return planes


def _at_each_height(
    group: _Readings, options: ScanOptions, report: Report
) -> Iterator[tuple[float, _Readings]]:
    sets = by_height(group.points, group.known)
    unknown = np.isnan(group.points[2])
    if options.z_m is None and unknown.any() and (len(sets) > 1 or group.has_phase.any()):
        raise ScanError("The file does not say the scan's height. Give z_m.", code="unknown_height")
    if options.z_m is not None and len(sets) > 1 and not unknown.any():
        raise ScanError(
            f"z_m sets the height of one plane, and the file has {len(sets)}. Leave it out, and "
            "choose a plane in the job.",
            code="conflicting_option",
        )
    if options.z_m is not None and len(sets) > 1:
        group.points[2, unknown] = options.z_m
        yield from _at_each_height(group, replace(options, z_m=None), report)
        return
    for chosen in sets:
        readings = group.only(chosen) if len(sets) > 1 else group
        if readings.has_phase.any() and not readings.has_phase.all():
            report.warn(
                "magnitudes_left_out",
                "Some readings of a plane have a phase and some have none. Those with none are "
                "left out.",
            )
            readings = readings.only(readings.has_phase)
        z = float(f"{np.median(readings.points[2]):.12g}")
        yield z if options.z_m is None else options.z_m, readings


def _plane(
    readings: _Readings,
    frequency: float | None,
    z: float,
    layout: Layout,
    options: ScanOptions,
    drifts: list[tuple[Drift, str, bool]],
) -> ScanPlane:
    """The readings on their points. Any drift between repeated ones is added to ``drifts``."""
    where = "The plane" if math.isnan(z) else f"The plane at z = {z:g} m"
    peak = float(np.nanmax(np.abs(readings.values), initial=0))
    if np.isinf(readings.values).any() or peak > 1e30:
        raise ScanError(f"{where} holds an infinite or absurdly large value.", code="bad_value")
    has_phase, components = bool(readings.has_phase.all()), dict[Channel, Complexes]()
    for channel, given in zip(readings.channels, readings.values, strict=True):
        if np.isnan(given).all():
            continue
        given = given if has_phase else np.abs(given) + 0j
        components[channel], drift = merged(
            given, layout.index, layout.x.size, peak, options.repeats, has_phase
        )
        if drift is not None:
            point = f"x = {layout.x[drift.place]:g}, y = {layout.y[drift.place]:g} m"
            drifts.append((drift, point, has_phase))
            if drift.is_conflict:
                raise ScanError(
                    f"{where} has different values at the same point, {point}: "
                    f"{drift.describe(has_phase)} apart. Add what tells them apart (height, "
                    "frequency or component), or give repeats=mean, max, first or last.",
                    code="conflicting_duplicates",
                )
    if not components:
        raise ScanError(f"{where} has no values.", code="no_field")
    whole = ~np.isnan(list(components.values())).any(axis=0)
    x, y = (layout.x, layout.y) if whole.all() else (layout.x[whole], layout.y[whole])
    heights = None if layout.rise is None else z + layout.rise[whole]
    components = {channel: values[whole] for channel, values in components.items()}
    return ScanPlane(
        readings.field, frequency, z, x, y, components, has_phase, heights, readings.scale
    )


def _warn_of_gaps(planes: list[ScanPlane], report: Report) -> None:
    if not all(plane.has_phase for plane in planes):
        report.warn(
            "no_phase",
            "The scan has magnitudes only. Its maps stand as measured; other heights need the "
            "phase, or magnitudes at several heights or of all three components.",
        )
    if any(plane.frequency is None for plane in planes):
        report.warn(
            "no_frequency",
            "The file does not say its frequency. Give frequency_hz here or with the job.",
        )
    if any(plane.z < 0 for plane in planes):
        report.warn(
            "negative_height",
            "A plane lies at negative z. The sources must be on its lower side; give the job "
            "source_z_m to say where.",
        )
