"""What a reconstruction can add: the other field, the far field and a comparison."""

import math
from dataclasses import dataclass, field
from typing import Generic, TypeVar

import numpy as np

from nfcore import pws
from nfcore.arrays import Complexes, Floats, to_db
from nfcore.constants import ETA_0, wavelength_of
from nfcore.errors import Notice
from nfcore.planes import AXES, GridScan, stacked
from worker.contract.kind import Array
from worker.kinds.fields.figures import FIELD_UNITS
from worker.kinds.pws.spec import FarFieldReport, FarFieldSpec, ReferenceReport

ReportT = TypeVar("ReportT")
GRID_DIMS = ("z", "y", "x")
_WORST_OTHER_FIELD = 0.25


@dataclass(frozen=True)
class Extra(Generic[ReportT]):
    report: ReportT | None = None
    arrays: dict[str, Array] = field(default_factory=dict)
    notices: list[Notice] = field(default_factory=list)


def other_field(
    model: pws.Reconstruction, own: Complexes, axes: tuple[Floats, Floats, Floats]
) -> Extra[list[dict[str, float]]]:
    """The other field and the power density, with what they add to each plane's report."""
    (x, y, heights), letter = axes, "e" if model.grid.field == "H" else "h"
    other, errors = np.empty_like(own), []
    for index, z in enumerate(heights):
        plane = model.field(z, x, y, other=True)
        other[:, index] = stacked(plane)
        errors.append(model.estimated_error(z, x, y, plane, other=True))
    if max(errors) > _WORST_OTHER_FIELD:
        message = (
            f"The scan does not determine {letter.upper()} at z = {heights[np.argmax(errors)]:g} "
            "m: "
            f"its error would be about {max(errors):.0%}, so it is left out. Close to a small "
            f"source, or with a strong edge, scan {letter.upper()} itself."
        )
        return Extra(notices=[Notice("other_field_unsupported", message)])
    electric, magnetic = (other, own) if letter == "e" else (own, other)
    flow = np.cross(electric, magnetic.conj(), axis=0) / 2
    arrays = {
        f"{letter}{a}": Array(part, FIELD_UNITS[letter], GRID_DIMS)
        for a, part in zip(AXES, other, strict=True)
    }
    arrays |= {
        f"s{a}": Array(part.real, "W/m^2", GRID_DIMS) for a, part in zip(AXES, flow, strict=True)
    }
    notices = []
    active = np.sqrt(
        np.sum(flow.real**2, axis=(0, 2, 3)) / (np.sum(np.abs(flow) ** 2, axis=(0, 2, 3)) + 1e-300)
    )
    if (doubtful := np.array(errors) > _WORST_OTHER_FIELD * active).any():
        message = (
            f"At z = {heights[doubtful][0]:g} m the power density may be off by more than a "
            "quarter: "
            f"the field is mostly reactive, or {letter.upper()} is uncertain."
        )
        notices.append(Notice("power_density_uncertain", message))
    peaks = np.linalg.norm(flow.real, axis=0).max(axis=(1, 2))
    additions = [
        {"other_field_error": e, "peak_power_density_w_per_m2": p}
        for e, p in zip(errors, peaks, strict=True)
    ]
    return Extra(additions, arrays, notices)


def far_field(model: pws.Reconstruction, spec: FarFieldSpec) -> Extra[FarFieldReport]:
    scan = model.grid
    far, valid = (
        pws.FarField(model.aperture()),
        pws.validity(scan, model.source_z, spec.antenna_size_m),
    )
    count = math.floor(90 / spec.theta_step_deg + 1e-9)
    theta_deg, phi_deg = spec.theta_step_deg * np.arange(-count, count + 1), np.array(spec.phi_deg)
    theta, phi = np.radians(theta_deg), np.radians(phi_deg)[:, None]
    e_theta, e_phi = far.pattern(theta, phi)
    peak_theta, peak_phi, intensity = far.peak
    level = to_db(np.hypot(np.abs(e_theta), np.abs(e_phi)) / math.sqrt(2 * ETA_0 * intensity))
    xz, yz = (
        cut and (math.degrees(cut[0]), math.degrees(cut[1])) for cut in map(valid.cut, (0, 1))
    )
    report = FarFieldReport(
        directivity_dbi=10 * math.log10(far.directivity),
        peak_theta_deg=math.degrees(peak_theta),
        peak_phi_deg=math.degrees(peak_phi),
        radiated_power_w=far.power,
        valid_xz_deg=xz,
        valid_yz_deg=yz,
        antenna_size_m=valid.antenna_size,
    )
    dims = ("phi", "theta")
    arrays = {
        "far_theta_deg": Array(theta_deg, "deg", ("theta",), coordinate=True),
        "far_phi_deg": Array(phi_deg, "deg", ("phi",), coordinate=True),
        "far_pattern_db": Array(level, "dB", dims),
        "far_directivity_dbi": Array(level + report.directivity_dbi, "dBi", dims),
        "far_e_theta": Array(e_theta, "V", dims),
        "far_e_phi": Array(e_phi, "V", dims),
        "far_valid": Array(valid.holds(theta, phi), "1", dims),
    }
    notices = []
    if min(np.ptp(scan.x), np.ptp(scan.y)) < 2 * wavelength_of(scan.frequency):
        message = (
            "The scan is under two wavelengths across, so the far field and directivity are "
            "unreliable."
        )
        notices.append(Notice("far_field_small_scan", message))
    if not valid.holds(np.array(peak_theta), np.array(peak_phi)):
        message = (
            "The strongest direction is outside the valid angles, so the directivity is unreliable."
        )
        notices.append(Notice("far_field_peak_invalid", message))
    if not {"x", "y"} <= scan.components.keys():
        message = "The far field takes the tangential component that was not scanned as zero."
        notices.append(Notice("far_field_one_polarisation", message))
    return Extra(report, arrays, notices)


def comparison(model: pws.Reconstruction, reference: GridScan) -> Extra[ReferenceReport]:
    found, letter = pws.compare(model, reference), reference.field.lower()
    report = ReferenceReport(
        z_m=reference.z,
        components=list(found.computed),
        error=found.error,
        error_phase_removed=found.error_phase_removed,
        phase_deg=math.degrees(found.phase),
        central_error=found.central_error,
        central_error_phase_removed=found.central_error_phase_removed,
    )
    arrays = {
        "reference_x_m": Array(found.reference.x, "m", ("reference_x",), coordinate=True),
        "reference_y_m": Array(found.reference.y, "m", ("reference_y",), coordinate=True),
    }
    for prefix, plane in (("reference", found.reference.components), ("compared", found.computed)):
        for axis, values in plane.items():
            arrays[f"{prefix}_{letter}{axis}"] = Array(
                values, FIELD_UNITS[letter], ("reference_y", "reference_x")
            )
    return Extra(report, arrays, found.notices)
