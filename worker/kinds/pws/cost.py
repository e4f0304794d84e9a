"""What ``pws`` is expected to take."""

import math

import numpy as np

from nfcore.arrays import Floats
from nfcore.constants import wavelength_of, wavenumber_of
from nfcore.pws.reconstruction import axes_of
from worker.contract.datasets import Inputs
from worker.contract.kind import Cost
from worker.kinds.fields.dosimetry.spec import CardPlane, ExposurePlane
from worker.kinds.pws.plan import Plan, plan
from worker.kinds.pws.spec import PlaneReport, PwsSpec
from worker.kinds.pws.workloads import Points, Sheet, Waves

_HEIGHTS_PER_RANGE_SEARCH = 10
_AROUND_A_PEAK = Points(17, 17)
_DIRECTIONS_PER_PEAK_SEARCH = 900
_SHARE_OF_DIAGNOSIS = 0.5
"""Only a reference that disagrees is diagnosed, so that is costed at a share."""


def cost(spec: PwsSpec, inputs: Inputs) -> Cost:
    planned = plan(spec, inputs, values=False)
    scan, (x, y, heights) = planned.scan, planned.axes
    own_x, own_y = axes_of(scan)
    own = Points(own_x.size, own_y.size, own=True)
    plane = Points(x.size, y.size, own=_is_stretch(x, own_x) and _is_stretch(y, own_y))
    steps = (own_y[1] - own_y[0], own_x[1] - own_x[0])
    waves, padded = (
        Waves.of(own, steps, wavenumber_of(scan.frequency), n) for n in (None, spec.padding)
    )
    method = padded if planned.method == "fft" else Sheet.of(planned, spec.source_z_m)
    points, below = plane.size * heights.size, int(np.sum(heights < scan.z))
    anew = below + spec.other_field * heights.size
    usual, new = (method.field(plane, anew=a) + method.error(plane, anew=a) for a in (False, True))
    cuts, hemisphere = _far_directions(spec, planned)
    compared = axes_of(planned.reference.scan) if planned.reference else ((), ())
    reference = Points(len(compared[0]), len(compared[1]))
    among = planned.candidates(spec.next_points) if spec.next_points else ((), ())
    candidates = Points(len(among[0]), len(among[1]))
    chosen = spec.next_points.count if spec.next_points else 0
    seconds = {
        "scans": 0.01 + 1.5e-6 * (sum(each.scan.x.size for each in planned.scans) + reference.size),
        "setting up": method.setting_up,
        "planes": (heights.size - below) * usual + anew * new,
        "points": 1.5e-7 * points * (1 + 2 * spec.other_field),
        "dosimetry": _dosimetry_seconds(spec, planned, method, own, plane),
        "antenna's outline": waves.field(own, anew=True) if cuts else 0,
        "far field": _far_seconds(method, cuts, hemisphere) if cuts else 0,
        "comparison": _comparison_seconds(planned, method, waves, reference),
        "candidates": method.error(candidates, anew=False) if chosen else 0,
        "next points": 3e-6 * candidates.size + chosen * (5e-4 + 5e-8 * candidates.size),
    }
    searches = (spec.exposure is not None) + (spec.card is not None)
    result = {
        "fields": points * (48 + 72 * spec.other_field),
        "uncertainty and currents": 8 * points + 80 * method.nodes.size
        if isinstance(method, Sheet)
        else 0,
        "next points": 16 * chosen,
        "dosimetry maps": 9 * searches * points,
        "pattern cuts": 65 * cuts,
        "comparison": 112 * reference.size,
        "axes": 8 * (x.size + y.size + heights.size),
    }
    memory = {
        "method": method.memory(plane),
        "scans": 300 * sum(each.scan.x.size for each in planned.scans),
        "one plane": 150 * plane.size,
        "result": 1.6 * sum(result.values()),
        "spectra for other results": waves.memory(reference) if cuts or reference.size else 0,
        "far field": 250 * (cuts + hemisphere**2),
        "card": 400 * _card_mesh(spec, planned, own).size if spec.card else 0,
        "next points": 150 * candidates.size,
    }
    return Cost.of(
        seconds=seconds,
        memory=memory,
        result=result,
        summary={
            PlaneReport: heights.size,
            ExposurePlane: heights.size * (spec.exposure is not None),
            CardPlane: heights.size * (spec.card is not None),
        },
        points=points,
        pointer=_to_shrink(spec, heights.size),
    )


def _is_stretch(wanted: Floats, own: Floats) -> bool:
    """Whether an axis is consecutive points of the scan's."""
    places = (wanted - own[0]) / (own[1] - own[0])
    return bool(np.abs(places - round(places[0]) - np.arange(places.size)).max() < 1e-4)


def _card_mesh(spec: PwsSpec, planned: Plan, own: Points) -> Points:
    """The scan's axes, refined for the middle height, and widened where sources reach beside."""
    scan, counts = planned.scan, []
    depth = float(np.median(planned.axes[2])) - spec.source_z_m
    for count, places, side in zip(
        (own.columns, own.rows), (scan.x, scan.y), spec.card_size_m, strict=True
    ):
        step = float(np.ptp(places)) / (count - 1)
        parts = max(1, min(math.ceil(1.5 * step / max(depth, step / 4)), 256 // count))
        beside = 0 if planned.method == "fft" else min(int(side * parts / step) + 2, 512)
        counts.append(parts * count + beside)
    return Points(counts[0], counts[1], own=counts == [own.columns, own.rows])


def _dosimetry_seconds(
    spec: PwsSpec, planned: Plan, method: Waves | Sheet, own: Points, plane: Points
) -> float:
    heights = planned.axes[2]
    searched = heights.size + (_HEIGHTS_PER_RANGE_SEARCH if heights.size > 1 else 1)
    below = float(np.mean(heights < planned.scan.z))

    def field(points: Points) -> float:
        usual, new = (method.field(points, anew=anew) for anew in (False, True))
        return (1 - below) * usual + below * new + spec.other_field * (usual + new)

    start = own if plane.own else Points(max(own.columns, plane.columns), max(own.rows, plane.rows))
    mesh, seconds = _card_mesh(spec, planned, own), 0.0
    if spec.exposure:
        seconds += searched * (5e-4 + field(start) + field(_AROUND_A_PEAK) + 1e-7 * start.size)
    if spec.card:
        splines = 2.5e-3 + 5e-7 * mesh.size + 1e-7 * (plane.size + plane.rows * mesh.columns)
        seconds += (heights.size + searched) * (field(mesh) + splines)
    return seconds


def _far_directions(spec: PwsSpec, planned: Plan) -> tuple[int, int]:
    """Those of the cuts, and those along each side of the hemisphere's mesh."""
    if spec.far_field is None:
        return 0, 0
    scan, thetas = planned.scan, int(180 / spec.far_field.theta_step_deg + 1)
    size = wavenumber_of(scan.frequency) * math.hypot(np.ptp(scan.x), np.ptp(scan.y))
    return len(spec.far_field.phi_deg) * thetas, 25 + int(0.9 * size)


def _far_seconds(method: Waves | Sheet, cuts: int, hemisphere: int) -> float:
    def radiating(aperture: Points, components: int, rows: int, length: int) -> float:
        """For rows of directions, which are summed in chunks, column by column."""
        chunks = 1 + rows * components * (length + aperture.columns + aperture.rows) / 40_000
        per_row = 5e-8 * aperture.rows + components * 4e-10 * aperture.size
        per_direction = 3e-7 + components * 4e-9 * aperture.columns
        return 3e-6 * chunks * aperture.columns + rows * (per_row + length * per_direction)

    powers = sum(radiating(*each, hemisphere, hemisphere) for each in method.apertures)
    lines = radiating(*method.apertures[0], cuts + _DIRECTIONS_PER_PEAK_SEARCH, 1)
    return 0.01 + powers + lines + 5e-7 * cuts


def _comparison_seconds(
    planned: Plan, method: Waves | Sheet, waves: Waves, reference: Points
) -> float:
    if planned.reference is None:
        return 0.0
    distance = planned.reference.scan.z - planned.scan.z
    tried = 33 + min(8 * abs(distance) / wavelength_of(planned.scan.frequency), 52)
    diagnosis = 2 * waves.setting_up + tried * (
        waves.field(reference, anew=distance < 0) + 5e-8 * reference.size
    )
    return method.field(reference, anew=distance < 0) + _SHARE_OF_DIAGNOSIS * diagnosis


def _to_shrink(spec: PwsSpec, heights: int) -> str:
    if spec.grid:
        return "/grid"
    if (spec.padding or 0) ** 2 > max(4, heights):
        return "/padding"
    return "/heights_m" if heights > 4 else "/scan"
