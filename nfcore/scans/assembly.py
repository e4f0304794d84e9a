"""Sorting samples from any number of tables and files into planes."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from nfcore.arrays import Complexes, Floats, Ints
from nfcore.even_axes import fit_even_axis
from nfcore.plane_choice import FREQUENCY_TOLERANCE, listed, nearest
from nfcore.planes import AXES, GRID_TOLERANCE, Component, FieldName
from nfcore.scans.model import Report, Samples, ScanError, ScanLimits, ScanOptions, ScanPlane

_FEWEST_PER_SIDE = 3
_AGREEMENT = 1e-4


def assemble(
    samples: Sequence[Samples], options: ScanOptions, limits: ScanLimits, report: Report
) -> list[ScanPlane]:
    """One plane per field, frequency and height, with the plane's normal along z."""
    limits.check_samples(sum(entry.points.shape[1] for entry in samples))
    groups = _by_field_and_frequency(samples, options, limits)
    turn = _turn(np.hstack([points for points, _ in groups.values()]), options, report)
    planes: list[ScanPlane] = []
    for (field, frequency), (points, values) in groups.items():
        points, values = np.roll(points, turn, axis=0), np.roll(values, turn, axis=0)
        if np.isnan(points[:2]).any():
            raise ScanError(
                "Some samples lack a coordinate within their plane.", code="no_coordinates"
            )
        for z, chosen in _heights(points, options):
            planes.append(
                _plane(field, frequency, z, points[:2, chosen], values[:, chosen], report)
            )
            if len(planes) > limits.planes:
                raise ScanError(
                    f"The scan has more than the limit of {limits.planes} planes.",
                    code="scan_too_large",
                )
    if any(plane.frequency is None for plane in planes):
        report.warn(
            "no_frequency",
            "The file does not say its frequency. Give frequency_hz here or with the job.",
        )
    if any(plane.z < 0 for plane in planes):
        report.warn(
            "negative_height",
            "A plane lies at negative z. The sources must be on its lower side; give z_m or "
            "source_z_m to say where.",
        )
    return planes


def _by_field_and_frequency(
    samples: Sequence[Samples], options: ScanOptions, limits: ScanLimits
) -> dict[tuple[FieldName, float | None], tuple[Floats, Complexes]]:
    """Points and all three components, NaN where absent, of what the options select."""
    pieces = defaultdict(list)
    wanted = "H" if options.field == "B" else options.field
    for entry in (entry for entry in samples if wanted in (None, entry.field)):
        absent = np.full(entry.points.shape[1], complex(math.nan))
        values = np.array([entry.components.get(axis, absent) for axis in AXES])
        known = np.nan_to_num(entry.frequencies, nan=options.frequency_hz or 0.0)
        frequencies, index = np.unique(known, return_inverse=True)
        if frequencies.size > limits.planes:
            raise ScanError(
                f"The scan has more than the limit of {limits.planes} frequencies.",
                code="scan_too_large",
            )
        for frequency, chosen in zip(frequencies, _members(index), strict=True):
            pieces[entry.field, float(f"{frequency:.12g}") or None].append(
                (entry.points[:, chosen], values[:, chosen])
            )
    if not pieces:
        raise ScanError(f"The file holds no {options.field} field.", code="conflicting_option")
    if options.frequency_hz is not None:
        stated = [frequency or 0.0 for _, frequency in pieces]
        kept = nearest(stated, options.frequency_hz, relative=FREQUENCY_TOLERANCE)
        if kept is None:
            raise ScanError(
                f"The file is at {listed(stated)} Hz, not {options.frequency_hz:.9g} Hz.",
                code="conflicting_option",
            )
        pieces = defaultdict(list, {key: value for key, value in pieces.items() if key[1] == kept})
    return {
        key: (
            np.hstack([points for points, _ in pieces[key]]),
            np.hstack([values for _, values in pieces[key]]),
        )
        for key in sorted(pieces, key=lambda key: (key[0], key[1] or 0.0))
    }


def _members(labels: Ints) -> list[Ints]:
    """For each label from 0 up, the indices that have it."""
    return np.split(np.argsort(labels, kind="stable"), np.cumsum(np.bincount(labels))[:-1])


def _turn(points: Floats, options: ScanOptions, report: Report) -> int:
    """By how many places to roll the axes so that the plane's normal comes last."""
    spans = np.nan_to_num(np.fmax.reduce(points, axis=1) - np.fmin.reduce(points, axis=1))
    flat = [axis for axis, span in zip(AXES, spans, strict=True) if span <= 1e-3 * spans.max()]
    if len(flat) > 1:
        raise ScanError(
            "The samples lie on a line. A reconstruction needs a plane.", code="line_scan"
        )
    normal: Component = options.normal or (flat[0] if flat else "z")
    turn = 2 - AXES.index(normal)
    if turn:
        names = ", ".join(np.roll(AXES, turn))
        report.understand(
            f"The plane is at constant {normal}: the file's {names} become x, y, z, components too."
        )
        report.warn("axes_turned", f"Results use the scan's frame: x, y, z are the file's {names}.")
    return turn


def _heights(points: Floats, options: ScanOptions) -> Iterator[tuple[float, Ints]]:
    """Each plane's height and samples."""
    heights, index = np.unique(points[2].round(12), return_inverse=True)
    if np.isnan(heights).any() and (options.z_m is None or heights.size > 1):
        raise ScanError("The file does not say the scan's height. Give z_m.", code="unknown_height")
    counts = np.bincount(index)
    if counts.min() != counts.max() or counts.min() < _FEWEST_PER_SIDE**2:
        # Unequal groups are one plane with jitter, or planes with holes.
        spacing = np.ptp(points[:2], axis=1).max() / math.sqrt(index.size)
        index = np.concatenate([[0], np.cumsum(np.diff(heights) > GRID_TOLERANCE * spacing)])[index]
    planes = _members(index)
    if options.z_m is not None and len(planes) > 1:
        raise ScanError(
            f"z_m sets the height of one plane, and the file has {len(planes)}. Choose one in the "
            "job.",
            code="conflicting_option",
        )
    for chosen in planes:
        z = points[2, chosen]
        if np.ptp(z) > 0.02 * np.ptp(points[:2, chosen], axis=1).max():
            raise ScanError(
                "The samples do not lie on planes of constant x, y or z.", code="not_planar"
            )
        yield float(f"{np.median(z):.12g}") if options.z_m is None else options.z_m, chosen


def _snapped(coordinates: Floats) -> Floats:
    """Coordinates moved onto an even axis, where they miss it by no more than their rounding."""
    axis = fit_even_axis(coordinates)
    if axis is None:
        return coordinates
    distinct = np.unique(coordinates)
    quantum = next(
        (
            q
            for q in 10.0 ** np.arange(0, -9, -1)
            if np.allclose(distinct / q, np.rint(distinct / q), rtol=0, atol=1e-6)
        ),
        0.0,
    )
    if axis.deviation > max(0.01, min(quantum / axis.step, 0.15)):
        return coordinates
    return axis.values[axis.index].round(12)


def _plane(
    field: FieldName,
    frequency: float | None,
    z: float,
    points: Floats,
    values: Complexes,
    report: Report,
) -> ScanPlane:
    where = f"z = {z:g} m"
    places, index = np.unique(
        (_snapped(points[1]) + 1j * _snapped(points[0])).round(12), return_inverse=True
    )
    x, y = places.imag + 0.0, places.real + 0.0
    if np.isinf(values).any() or np.nanmax(np.abs(values), initial=0) > 1e30:
        raise ScanError(
            f"The plane at {where} holds an infinite or absurdly large value.", code="bad_value"
        )
    components: dict[Component, Complexes] = {}
    for axis, given in zip(AXES, values, strict=True):
        known = ~np.isnan(given)
        if not known.any():
            continue
        merged = np.full(places.size, complex(math.nan))
        merged[index[known]] = given[known]
        clash = np.abs(merged[index] - given) > _AGREEMENT * np.nanmax(np.abs(values))
        if clash.any():
            at = index[clash.argmax()]
            raise ScanError(
                f"{field}{axis} has different values at the same point, x = {x[at]:g}, y = "
                f"{y[at]:g}, "
                f"{where}. Remove one, or add the column (z or frequency) that tells them apart.",
                code="conflicting_duplicates",
            )
        if known.sum() > np.sum(~np.isnan(merged)):
            report.understand("Points that are repeated with the same values count once.")
        components[axis] = merged
    if not components:
        raise ScanError(f"The plane at {where} has no values.", code="no_field")
    whole = ~np.isnan(list(components.values())).any(axis=0)
    plane = ScanPlane(
        field, frequency, z, x[whole], y[whole], {a: v[whole] for a, v in components.items()}
    )
    _check_extent(plane, report)
    return plane


def _check_extent(plane: ScanPlane, report: Report) -> None:
    where, count = f"z = {plane.z:g} m", plane.x.size
    spread = (
        np.linalg.svd(
            np.array([plane.x, plane.y]) - [[plane.x.mean()], [plane.y.mean()]], compute_uv=False
        )
        if count > 2
        else None
    )
    if spread is not None and spread[1] < 1e-3 * spread[0]:
        raise ScanError(
            f"The samples at {where} lie on a line. A reconstruction needs a plane; give normal "
            "if the planes are of constant x or y.",
            code="line_scan",
        )
    if (
        count < _FEWEST_PER_SIDE**2
        or min(np.unique(plane.x).size, np.unique(plane.y).size) < _FEWEST_PER_SIDE
    ):
        raise ScanError(
            f"The plane at {where} has {count} complete point(s), where a plane needs 3 × 3. "
            "Lines and single points cannot be reconstructed from.",
            code="too_few_points",
        )
    lattice = plane.at(1.0).lattice(GRID_TOLERANCE)
    if lattice is None:
        report.warn(
            "scattered_points",
            f"The points at {where} are not on an even grid. Use the method equivalent-sources.",
        )
        return
    full = lattice[0].values.size * lattice[1].values.size
    if full > count:
        report.warn(
            "missing_points",
            f"{full - count} of the {full} grid points at {where} are missing. Add them, or use "
            "the method equivalent-sources.",
        )
    if (miss := max(axis.deviation for axis in lattice)) > 0.01:
        report.warn(
            "position_jitter",
            f"Points miss their grid by up to {miss:.0%} of a step. Only equivalent-sources uses "
            "their true places.",
        )
