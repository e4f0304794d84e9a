"""Running ``ring-array``."""

import math
from functools import partial

import numpy as np

from nfcore import rings
from nfcore.arrays import Complexes, Floats
from nfcore.errors import InfeasibleError, InputError, Notice
from nfcore.kernels import grid_points
from nfcore.progress import Progress, portion
from worker.contract.datasets import Inputs
from worker.contract.kind import Array, Outcome, grid_arrays
from worker.kinds.fields.summing import sum_in_steps
from worker.kinds.ring_array.spec import AXIAL_SAMPLES, RingArraySpec, RingArraySummary


def run(spec: RingArraySpec, inputs: Inputs, progress: Progress) -> Outcome[RingArraySummary]:
    distance = spec.focal_distance
    array = spec.design(distance)
    focus = rings.axial_focus(array, distance)
    spot = rings.focal_spot(array, distance) if focus else rings.Spot(None, None, None)
    arrays = _fields(spec, array, focus, portion(progress, 0.1, 0.8))
    notices = _notices(focus, distance)
    if any(np.isnan(entry.values).any() for entry in arrays.values()):
        notices.append(Notice("on_element", "Grid points on an element have no finite field."))
    arrays |= _sweep(spec, portion(progress, 0.8, 1.0))
    summary = RingArraySummary.of(array, distance, focus, spot)
    return Outcome(summary, arrays, notices)


def _notices(focus: rings.AxialFocus | None, distance: float) -> list[Notice]:
    if focus is None:
        message = (
            "This array has no focus: its field has no separate maximum near the focal distance. "
            "Use two or more rings with paths a wavelength apart, balance them, or focus nearer."
        )
        return [Notice("no_focus", message)]
    notices = []
    if focus.depth is None:
        message = (
            "The field does not fall 3 dB on both sides of the peak: it has no depth of field."
        )
        notices.append(Notice("weak_focus", message))
    if abs(focus.peak / distance - 1) > 0.3:
        message = f"The nearest maximum is at {focus.peak:.4g} m, far from {distance:.4g} m."
        notices.append(Notice("focus_displaced", message))
    if focus.foreground_db is not None and focus.foreground_db > 0:
        message = (
            f"The focus is a local maximum: at z = {focus.foreground:.3g} m the field on the axis "
            f"is {focus.foreground_db:.1f} dB higher, and it is higher still beside the elements."
        )
        notices.append(Notice("stronger_before_focus", message))
    return notices


def _fields(
    spec: RingArraySpec, array: rings.RingArray, focus: rings.AxialFocus | None, progress: Progress
) -> dict[str, Array]:
    distance, wavelength = spec.focal_distance, array.medium.wavelength
    far_null = (focus and focus.nulls[1]) or 0.0
    length = min(max(3 * distance, 1.2 * far_null), 6 * distance)
    half = max(1.25 * array.rings[-1].radius, 2 * wavelength)
    axial_z = np.linspace(0, length, AXIAL_SAMPLES + 1)[1:]
    across = np.linspace(-half, half, spec.plane_samples)
    xz_z = np.linspace(0, length, spec.plane_samples + 1)[1:]
    ring_fields = array.ring_fields(axial_z)

    def field(prefix: str, points: Floats, dims: tuple[str, ...]) -> dict[str, Array]:
        names = ["e"] if array.dipole_length is None else ["ex", "ey", "ez"]
        values = sum_in_steps(
            partial(_field_off_elements, array),
            points,
            progress,
            sources=array.weights.size,
            components=len(names),
        )
        parts = zip(names, values, strict=True)
        return {prefix + name: Array(part, "V/m", dims) for name, part in parts}

    arrays: dict[str, Array] = {}
    if spec.grid is not None:
        arrays |= grid_arrays(*spec.grid.axes())
        arrays |= field("", grid_points(*spec.grid.axes()), ("z", "y", "x"))
    elements = ("element",)
    return arrays | {
        "axial_z_m": Array(axial_z, "m", ("axial_z",), coordinate=True),
        **field("axial_", grid_points(0.0, 0.0, axial_z)[:, :, 0, 0], ("axial_z",)),
        "ring": Array(np.arange(1, len(array.rings) + 1), "1", ("ring",), coordinate=True),
        "ring_e": Array(ring_fields, "V/m", ("ring", "axial_z")),
        "ring_phase_deg": Array(np.angle(ring_fields, deg=True), "deg", ("ring", "axial_z")),
        "element_x_m": Array(array.positions[0], "m", elements, coordinate=True),
        "element_y_m": Array(array.positions[1], "m", elements, coordinate=True),
        "weights": Array(array.weights, "V" if array.dipole_length is None else "A", elements),
        "plane_x_m": Array(across, "m", ("plane_x",), coordinate=True),
        "plane_y_m": Array(across, "m", ("plane_y",), coordinate=True),
        "plane_z_m": Array(xz_z, "m", ("plane_z",), coordinate=True),
        **field("xz_", grid_points(across, 0.0, xz_z)[:, :, 0], ("plane_z", "plane_x")),
        **field("focal_", grid_points(across, across, distance)[:, 0], ("plane_y", "plane_x")),
    }


def _field_off_elements(array: rings.RingArray, points: Floats) -> Complexes:
    """The field at points ``[3, n]``, and NaN at those that lie on an element."""
    values, hair = array.field(points), 1e-9 * array.medium.wavelength
    # Rounding can leave a point a hair from its element, where the sum is finite but absurd.
    level = np.flatnonzero(np.abs(points[2]) < hair)
    for element in array.positions.T if level.size else ():
        gap = np.abs(points[:2, level].T - element[:2]) - [0, (array.dipole_length or 0) / 2]
        values[:, level[gap.max(axis=1) < hair]] = complex("nan+nanj")
    return values


def _sweep(spec: RingArraySpec, progress: Progress) -> dict[str, Array]:
    distances = spec.sweep_distances
    if distances is None:
        return {}
    names = ("outer_radius", "peak_z", "focal_shift", "depth_of_field", "depth_of_field_6db")
    table = np.full((len(names), distances.size), math.nan)
    for index, distance in enumerate(distances):
        progress(index / distances.size, "Sweeping the focal distance")
        try:
            array = spec.design(distance)
        except (InfeasibleError, InputError):
            continue
        table[0, index] = array.rings[-1].radius
        if focus := rings.axial_focus(array, distance):
            found = [focus.peak, focus.peak - distance, focus.depth, focus.depth_6db]
            table[1:, index] = np.array(found, dtype=float)
    arrays = {"sweep_focal_distance_m": Array(distances, "m", ("sweep",), coordinate=True)}
    return arrays | {
        f"sweep_{name}_m": Array(row, "m", ("sweep",))
        for name, row in zip(names, table, strict=True)
    }
