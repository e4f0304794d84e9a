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

_HAIR_WL = 1e-9
_WIRE_RADIUS_WL = 1e-3


def run(spec: RingArraySpec, inputs: Inputs, progress: Progress) -> Outcome[RingArraySummary]:
    distance = spec.focal_distance
    array = spec.design(distance)
    focus = rings.axial_focus(array, distance)
    spot = rings.focal_spot(array, distance) if focus else rings.Spot(None, None, None)
    arrays = _fields(spec, array, focus, portion(progress, 0.1, 0.8))
    notices = _notices(focus, distance) + _element_notices(spec, array, arrays)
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


def _element_notices(
    spec: RingArraySpec, array: rings.RingArray, arrays: dict[str, Array]
) -> list[Notice]:
    notices, dipoles = [], array.dipole_length is not None
    names = [prefix + ("ey" if dipoles else "e") for prefix in ("", "axial_", "xz_", "focal_")]
    count = sum(int(np.isnan(arrays[name].values).sum()) for name in names if name in arrays)
    if count:
        where = "a dipole's wire" if dipoles else "an element"
        message = f"{count} point(s) lie on {where}, where the field is infinite. They hold NaN."
        notices.append(Notice("on_element", message))
    if dipoles and spec.grid is not None:
        radius, (x, y, z) = _WIRE_RADIUS_WL * array.medium.wavelength, spec.grid.axes()
        near = array.near_elements(grid_points(x, y, z[np.abs(z) < radius]), radius).sum()
        if near > np.isnan(arrays["ey"].values).sum():
            message = (
                f"Grid points lie within {1e3 * radius:.2g} mm of a dipole. The field there is a "
                "filament's; a real wire's depends on its radius, its ends and its feed gap."
            )
            notices.append(Notice("beside_wire", message))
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
    values = array.field(points)
    # Rounding can leave a point a hair from its element, where the sum is finite but absurd.
    values[:, array.near_elements(points, _HAIR_WL * array.medium.wavelength)] = complex("nan+nanj")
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
