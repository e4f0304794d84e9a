"""Measuring a focus: peaks, nulls and widths are solved for, not read off a grid."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from nfcore.arrays import Floats, to_db
from nfcore.kernels import grid_points
from nfcore.rings.array import RingArray
from nfcore.search import climb, local_maxima

HALF_POWER = math.sqrt(0.5)
_Profile = Callable[[Floats], Floats]


@dataclass(frozen=True)
class AxialFocus:
    """The focal lobe on the axis. What does not exist is ``None``; levels are against the peak."""

    peak: float
    field: float
    nulls: tuple[float | None, float | None]
    null_levels_db: tuple[float | None, float | None]
    depth: float | None
    """The lobe's length at half power."""
    depth_6db: float | None
    """The lobe's length at half amplitude."""
    foreground: float | None
    """Where the field is highest between the array and the nearer null."""
    foreground_db: float | None


@dataclass(frozen=True)
class Spot:
    """The half-power widths on a plane, and its highest sidelobe against the field on the axis."""

    width_x: float | None
    width_y: float | None
    sidelobe_db: float | None


def axial_focus(array: RingArray, focal_distance: float) -> AxialFocus | None:
    """The lobe on whose slope ``focal_distance`` lies, or ``None`` if the field only falls."""

    def strength(z: Floats) -> Floats:
        return array.strength(grid_points(0.0, 0.0, z.ravel())).reshape(z.shape)

    z = _axis_samples(array, focal_distance)
    values = strength(z)
    slopes = np.sign(np.diff(values))
    turns = 1 + np.flatnonzero(slopes[1:] * slopes[:-1] < 0)
    start = int(np.searchsorted(z, focal_distance)) - 1
    uphill = turns[turns > start] if slopes[start] > 0 else turns[turns <= start][::-1]
    if not uphill.size:
        return None
    top = int(uphill[0])
    # A crest with no dip before it is the array's own near field.
    if not (turns < top).any():
        return None

    def sharpen(index: int, sign: int) -> tuple[float, float]:
        step = z[min(index + 1, z.size - 1)] - z[max(index - 1, 0)]
        places, found = climb(
            lambda trial: sign * strength(np.maximum(trial[0], z[0])),
            np.array([[z[index]]]),
            [step],
            rounds=24,
        )
        return max(float(places[0, 0]), z[0]), sign * float(found[0])

    peak, field = sharpen(top, 1)
    before = int(turns[turns < top][-1])
    near, near_field = sharpen(before, -1)
    after = turns[turns > top]
    far, far_field = sharpen(int(after[0]), -1) if after.size else (None, None)
    foreground, foreground_field = sharpen(int(values[:before].argmax()), 1)

    def depth(share: float) -> float | None:
        ends = [_crossing(strength, peak, end, share * field) for end in (near, far or z[-1])]
        return None if ends[0] is None or ends[1] is None else ends[1] - ends[0]

    def level(value: float) -> float:
        return float(to_db(max(value / field, 1e-15)))

    return AxialFocus(
        peak=peak,
        field=field,
        nulls=(near, far),
        null_levels_db=(level(near_field), None if far_field is None else level(far_field)),
        depth=depth(HALF_POWER),
        depth_6db=depth(0.5),
        foreground=foreground,
        foreground_db=level(foreground_field),
    )


def _axis_samples(array: RingArray, focal_distance: float) -> Floats:
    """Heights between which the path difference of any two rings changes by a small part of λ."""
    wavelength, radius = array.medium.wavelength, array.rings[-1].radius
    nearest = min(wavelength, focal_distance) / 100
    farthest = 50 * max(focal_distance, radius**2 / wavelength, wavelength)
    excess = radius * np.linspace(0, 1, 2 + int(100 * radius / wavelength))[1:-1]
    by_phase = (radius**2 - excess**2) / (2 * excess)
    heights = np.concatenate([np.geomspace(nearest, farthest, 1500), by_phase])
    # Rounding merges neighbours so close that noise would decide which is higher.
    return np.exp(np.unique(np.log(heights[heights >= nearest]).round(5)))


def _crossing(profile: _Profile, top: float, end: float, level: float) -> float | None:
    """Where a profile that falls from ``top`` to ``end`` passes a level."""

    def excess(place: float) -> float:
        return float(profile(np.array([place]))[0]) - level

    return brentq(excess, top, end, xtol=1e-10 * abs(top - end)) if excess(end) < 0 else None


def focal_spot(array: RingArray, height: float) -> Spot:
    """The spot on the axis, and sidelobes out to 1.5 times the outer radius or the height."""
    wavelength, radius = array.medium.wavelength, array.rings[-1].radius

    def strength(polar: Floats) -> Floats:
        rho, angle = np.minimum(polar[0], reach), polar[1]
        plane = np.stack([rho * np.cos(angle), rho * np.sin(angle), np.full(rho.shape, height)])
        return array.strength(plane)

    reach = 1.5 * max(radius, height)
    finest = wavelength * math.hypot(radius, height) / max(radius, wavelength) / 2
    rho = np.linspace(0, reach, max(64, math.ceil(12 * reach / finest)))
    rays = 4 * max(16, math.ceil(2 * math.pi * min(reach / finest, radius / wavelength) * 3))
    angle = np.arange(rays) * 2 * math.pi / rays
    mesh = np.stack(np.meshgrid(rho, angle))
    values = strength(mesh)
    centre = float(values[0, 0])
    beyond_null = np.logical_or.accumulate(np.diff(values, axis=1) > 1e-12 * centre, axis=1)
    if not centre > 0 or beyond_null[:, 0].all():
        return Spot(None, None, None)

    def half_width(ray: int) -> float | None:
        under = np.flatnonzero(values[ray] < HALF_POWER * centre)
        if not under.size:
            return None
        return _crossing(
            lambda r: strength(np.stack([r, np.full(r.shape, angle[ray])])),
            rho[under[0] - 1],
            rho[under[0]],
            HALF_POWER * centre,
        )

    def width(ray: int) -> float | None:
        one, other = half_width(ray), half_width(ray + rays // 2)
        return None if one is None or other is None else one + other

    crests = local_maxima(values)[:, 1:] & beyond_null
    sidelobe = None
    if crests.any():
        highest = np.argsort(values[:, 1:][crests])[-32:]
        starts = mesh[:, :, 1:][:, crests][:, highest]
        sidelobe = float(
            to_db(climb(strength, starts, (rho[1], angle[1]), rounds=10)[1].max() / centre)
        )
    return Spot(width(0), width(rays // 4), sidelobe)
