"""What ``ring-array`` is expected to take."""

import math

import numpy as np

from nfcore.arrays import Floats
from worker.contract.datasets import Inputs
from worker.contract.kind import Cost
from worker.contract.specs import in_metres
from worker.kinds.ring_array.spec import AXIAL_SAMPLES, RingArraySpec

_CALLS_PER_FOCUS, _POINTS_PER_CALL = 150, 8
_TRIALS_PER_PEAK = 70
_ELEMENT_PLANE_WL = 1e-3


def cost(spec: RingArraySpec, inputs: Inputs) -> Cost:
    array, dipoles = spec.design(spec.focal_distance, solve=False), spec.element.type != "isotropic"
    wavelength, rings, elements = array.medium.wavelength, len(array.rings), array.weights.size
    planes, grid = 2 * spec.plane_samples**2, spec.grid.size if spec.grid else 0
    points, swept = planes + grid + AXIAL_SAMPLES, spec.sweep_distances
    distances = np.append([] if swept is None else swept, spec.focal_distance)
    radii = _outer_radii(spec, distances) / wavelength
    spot_points = _spot_points(radii[-1], spec.focal_distance / wavelength)
    peaked = spec.focus == "peak"
    axis_points = (1 + peaked) * (1500 + 100 * radii + _CALLS_PER_FOCUS * _POINTS_PER_CALL)
    summed = points + AXIAL_SAMPLES + spot_points + axis_points.sum()
    lossy = spec.medium.conductivity_s_per_m > 0
    seconds_per_pair = (1.6e-8 if lossy else 2e-9) * (4 if dipoles else 1)
    per_layout = 5e-5 + (1e-5 + 5e-5 * spec.balance) * rings + 1e-7 * elements
    point_bytes = 48 if dipoles else 16
    return Cost.of(
        seconds={
            "climbs": distances.size * (1 + peaked) * (0.004 + 3e-7 * elements),
            "layouts": distances.size * (1 + peaked * _TRIALS_PER_PEAK) * per_layout,
            "overlaps": distances.size * dipoles * 2e-6 * elements,
            "points": 5e-8 * summed,
            "sums": seconds_per_pair * elements * summed,
            "points among the elements": (1 + dipoles) * elements * _level_seconds(spec),
        },
        memory={
            "fields": (40 + point_bytes) * points,
            "search": (90 + 2 * point_bytes) * max(spot_points, axis_points.max()),
            "elements": 200 * elements,
            "rings on the axis": 50 * AXIAL_SAMPLES * rings,
        },
        result={
            "fields": point_bytes * points,
            "rings on the axis": 24 * AXIAL_SAMPLES * (rings + 1),
            "tables": 48 * (elements + distances.size + spec.plane_samples),
            "axes": 8 * sum(axis.size for axis in spec.grid.axes()) if spec.grid else 0,
        },
        points=points,
        pointer=_to_shrink(spec, grid, planes, spot_points, axis_points[:-1].sum()),
    )


def _outer_radii(spec: RingArraySpec, distances: Floats) -> Floats:
    """The outer radius of the in-phase design for each focal distance."""
    wavelength, paths = spec.surroundings.wavelength, distances
    for ring in spec.rings:
        radius = in_metres(ring, "radius", wavelength)
        paths = paths + wavelength if radius is None else np.hypot(radius, distances)
    return np.sqrt((paths - distances) * (paths + distances))


def _spot_points(radius: float, distance: float) -> float:
    """The size of the polar mesh on which sidelobes are sought. Lengths are in wavelengths."""
    lobes = 3 * max(radius, distance) * max(radius, 1) / math.hypot(radius, distance)
    return max(64, 12 * lobes) * max(64, 24 * math.pi * min(lobes, radius))


def _level_seconds(spec: RingArraySpec) -> float:
    """For one element: grid points in the elements' plane are checked against each of them."""
    if spec.grid is None:
        return 0.0
    x, y, z = spec.grid.axes()
    level = np.count_nonzero(np.abs(z) < _ELEMENT_PLANE_WL * spec.surroundings.wavelength)
    return 1e-5 + 6e-9 * x.size * y.size * level if level else 0.0


def _to_shrink(spec: RingArraySpec, grid: int, planes: int, spot: float, sweep: float) -> str:
    unit = "m" if spec.sweep_focal_distances_wl is None else "wl"
    points = {
        "/grid": grid,
        "/plane_samples": planes,
        "/rings": spot,
        f"/sweep_focal_distances_{unit}": sweep,
    }
    return max(points, key=points.__getitem__)
