"""A ``pws`` spec checked against its scan, and its cost."""

import math
from dataclasses import dataclass

import numpy as np

from nfcore.arrays import Floats
from nfcore.constants import wavelength_of, wavenumber_of
from nfcore.errors import InputError, Notice
from nfcore.planes import GridScan, PointScan, Scan
from nfcore.pws import PlaneWaves
from nfcore.pws.reconstruction import axes_of
from nfcore.pws.sampling import sampling_of
from nfcore.pws.transfer import aperiodic_lattice
from worker.datasets import Inputs
from worker.kind import Cost
from worker.pws.models import PwsSpec
from worker.specs import SpecError, axis_values, blaming

_FEWEST_PER_SIDE = 3
_MOST_WAVELENGTHS = 1000


@dataclass(frozen=True)
class Plan:
    scan: Scan
    reference: GridScan | None
    axes: tuple[Floats, Floats, Floats]
    notices: list[Notice]


def plan(spec: PwsSpec, inputs: Inputs, *, values: bool) -> Plan:
    """Refuse what cannot be done. Without ``values`` no stored field is read, only coordinates."""
    source = spec.scan.resolve(inputs, spec.frequency_hz, "/scan", values=values)
    points, reference = source.scan, None
    with blaming("/scan"):
        _check_extent(points)
        scan: Scan = points.as_grid() if spec.method == "fft" else points
    if spec.reference is not None:
        other = spec.reference
        if hasattr(other, "field") and other.field is None:
            other = other.model_copy(update={"field": scan.field})
        with blaming("/reference"):
            given = other.resolve(inputs, scan.frequency, "/reference", values=values).scan
            _check_extent(given)
            reference = given.as_grid()
        _check_heights(spec, scan, np.array([reference.z]), "/reference")
    x, y = axes_of(scan) if spec.grid is None else map(axis_values, (spec.grid.x_m, spec.grid.y_m))
    heights = axis_values(spec.heights_m)
    _check_heights(spec, scan, heights, "/heights_m")
    _check_options(spec, scan)
    if isinstance(scan, GridScan):
        with blaming("/grid"):
            PlaneWaves(scan).check_within(x, y)
    return Plan(scan, reference, (x, y, heights), source.notices)


def _check_extent(scan: PointScan) -> None:
    if (
        scan.x.size < _FEWEST_PER_SIDE**2
        or min(np.unique(scan.x).size, np.unique(scan.y).size) < _FEWEST_PER_SIDE
    ):
        raise InputError("A reconstruction needs a plane of at least 3 × 3 points, not a line.")
    spans = np.ptp(scan.x), np.ptp(scan.y)
    if min(spans) < max(1e-9, 1e-3 * max(spans)):
        raise InputError(
            "The points lie on a line, or within a nanometre. A reconstruction needs a plane."
        )
    if (across := max(spans) / wavelength_of(scan.frequency)) > _MOST_WAVELENGTHS:
        raise InputError(
            f"The scan is {across:.3g} wavelengths across; the limit is {_MOST_WAVELENGTHS}. "
            "Check the units of its frequency and lengths."
        )


def _check_heights(spec: PwsSpec, scan: Scan, heights: Floats, pointer: str) -> None:
    lowest, source = float(heights.min()), spec.source_z_m
    descends = lowest < scan.z - 1e-6 * np.ptp(scan.x) / scan.x.size
    if scan.z <= source and (spec.method != "fft" or descends or spec.far_field):
        raise SpecError(
            "/source_z_m",
            f"The source's plane must lie below the scan, which is at z = {scan.z:g} m.",
        )
    if (descends and lowest < source) or (spec.method != "fft" and lowest <= source):
        raise SpecError(
            pointer,
            f"z = {lowest:g} m is not above the source, at {source:g} m. Correct it, or "
            "source_z_m.",
        )


def _check_options(spec: PwsSpec, scan: Scan) -> None:
    given = set(scan.components)
    paired = {"x", "y"} <= given
    vector = paired or (spec.method != "fft" and "z" in given)
    need = "both tangential components, or the normal one with equivalent sources"
    if spec.other_field and not vector:
        raise SpecError("/other_field", f"The other field needs {need}.")
    if spec.far_field and given == {"z"}:
        raise SpecError("/far_field", "The far field needs a tangential component.")
    for name in ("exposure", "card"):
        if getattr(spec, name) is None:
            continue
        if not vector:
            raise SpecError(f"/{name}", f"Dosimetry needs the whole field, and so {need}.")
        if scan.field == "E" and not spec.other_field:
            raise SpecError(f"/{name}", "The levels are for H. Scan H, or set other_field.")
    if spec.exposure is not None:
        spec.exposure.level(scan.frequency)


def cost(spec: PwsSpec, inputs: Inputs) -> Cost:
    planned = plan(spec, inputs, values=False)
    scan, (x, y, heights) = planned.scan, planned.axes
    own_x, own_y = axes_of(scan)
    steps = (own_y[1] - own_y[0], own_x[1] - own_x[0])
    wavenumber, plane = wavenumber_of(scan.frequency), x.size * y.size
    bins: float = math.prod(aperiodic_lattice((own_y.size, own_x.size), steps, wavenumber).shape)
    bins *= max(1, min(max(steps) * wavenumber / 2.2, 3) ** 2 / 3)
    padded = (spec.padding or 0) ** 2 * own_x.size * own_y.size
    searches = (spec.exposure is not None) + (spec.card is not None)
    fields = 2 if spec.other_field else 1
    passes = heights.size * fields + 6 * searches + 2 * (planned.reference is not None)
    passes += 3 * fields * int(np.sum(heights < scan.z))
    seconds = 0.005 + (passes + 1) * (0.002 + 2e-7 * bins + 5e-8 * padded)
    seconds += passes * 1e-9 * plane * math.sqrt(bins) * (spec.grid is not None)
    memory = 450 * bins + 100 * padded + 32 * math.sqrt(bins) * (x.size + y.size)
    if isinstance(scan, PointScan):
        sampling = sampling_of(scan, scan.z - spec.source_z_m)
        nodes = sampling.x.size * sampling.y.size
        seconds += 0.05 + 8e-5 * nodes + 1e-6 * sampling.matrix.nnz
        seconds += passes * (
            3e-6 * nodes
            + (5e-9 * nodes * plane if spec.grid or sampling.matrix.nnz > scan.x.size else 0)
        )
        memory += 2200 * nodes
    far = 0
    if spec.far_field:
        far = len(spec.far_field.phi_deg) * int(180 / spec.far_field.theta_step_deg + 1)
        directions = (24 + 0.9 * wavenumber * math.hypot(np.ptp(own_x), np.ptp(own_y))) ** 2
        seconds += 3e-8 * directions * own_x.size + 1e-9 * far * own_x.size * own_y.size
        memory += 6e7 + 200 * (far + directions)
    compared = (
        96 * math.prod(planned.reference.shape) + 8 * sum(planned.reference.shape)
        if planned.reference
        else 0
    )
    points = plane * heights.size
    result = points * (48 + 72 * spec.other_field + 9 * searches) + 65 * far + compared
    result += 8 * (x.size + y.size + heights.size)
    pointer = (
        "/grid"
        if spec.grid
        else "/padding"
        if padded > max(bins, points)
        else "/heights_m"
        if points > bins
        else "/scan"
    )
    return Cost(seconds, int(memory + 1.6 * result), result, points, pointer)
