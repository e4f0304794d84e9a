"""What a reconstruction can add to its field, each with its arrays and warnings."""

import math
from dataclasses import dataclass, field
from functools import partial
from typing import Generic, TypeVar

import numpy as np

from nfcore import pws
from nfcore.arrays import Complexes, Floats, to_db
from nfcore.constants import ETA_0, wavelength_of
from nfcore.dosimetry import ScannedField
from nfcore.errors import InputError, Notice
from nfcore.planes import AXES, stacked
from worker.contract.kind import Array
from worker.kinds.fields.dosimetry import Assessment, assess_field
from worker.kinds.fields.figures import FIELD_UNITS
from worker.kinds.pws.plan import RELATIVE, Plan
from worker.kinds.pws.sources import Resolved
from worker.kinds.pws.spec import (
    FarFieldReport,
    FarFieldSpec,
    NextPointsSpec,
    PwsSpec,
    ReferenceReport,
    SheetReport,
)

ReportT = TypeVar("ReportT")
GRID_DIMS = ("z", "y", "x")
_WORST_OTHER_FIELD = 0.25


@dataclass(frozen=True)
class Extra(Generic[ReportT]):
    report: ReportT | None = None
    arrays: dict[str, Array] = field(default_factory=dict)
    notices: list[Notice] = field(default_factory=list)


def other_field(
    model: pws.Reconstruction, planned: Plan, own: Complexes
) -> Extra[list[dict[str, float | None]]]:
    """The other field and the power density, with what they add to each plane's report."""
    (x, y, heights), letter = planned.axes, "e" if model.grid.field == "H" else "h"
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
        f"{letter}{a}": Array(part, planned.unit(FIELD_UNITS[letter]), GRID_DIMS)
        for a, part in zip(AXES, other, strict=True)
    }
    arrays |= {
        f"s{a}": Array(part.real, planned.unit("W/m^2"), GRID_DIMS)
        for a, part in zip(AXES, flow, strict=True)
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
        {"other_field_error": e, "peak_power_density_w_per_m2": p if planned.calibrated else None}
        for e, p in zip(errors, peaks, strict=True)
    ]
    return Extra(additions, arrays, notices)


def far_field(
    model: pws.Reconstruction, planned: Plan, spec: FarFieldSpec
) -> Extra[FarFieldReport]:
    trust = pws.FarTrust.of(model, spec.antenna_size_m)
    far, volts = trust.far, planned.unit("V")
    count = math.floor(90 / spec.theta_step_deg + 1e-9)
    theta_deg, phi_deg = spec.theta_step_deg * np.arange(-count, count + 1), np.array(spec.phi_deg)
    theta, phi = np.radians(theta_deg), np.radians(phi_deg)[:, None]
    e_theta, e_phi = far.pattern(theta, phi)
    peak_theta, peak_phi, intensity = far.peak
    level = to_db(np.hypot(np.abs(e_theta), np.abs(e_phi)) / math.sqrt(2 * ETA_0 * intensity))
    xz, yz = (
        cut and (math.degrees(cut[0]), math.degrees(cut[1])) for cut in map(trust.cut, (0, 1))
    )
    report = FarFieldReport(
        directivity_dbi=10 * math.log10(far.directivity),
        directivity_error_db=trust.directivity_error_db,
        peak_theta_deg=math.degrees(peak_theta),
        peak_phi_deg=math.degrees(peak_phi),
        radiated_power_w=far.power if planned.calibrated else None,
        valid_xz_deg=xz,
        valid_yz_deg=yz,
        antenna_size_m=trust.geometry.antenna_size,
    )
    dims = ("phi", "theta")
    arrays = {
        "far_theta_deg": Array(theta_deg, "deg", ("theta",), coordinate=True),
        "far_phi_deg": Array(phi_deg, "deg", ("phi",), coordinate=True),
        "far_pattern_db": Array(level, "dB", dims),
        "far_directivity_dbi": Array(level + report.directivity_dbi, "dBi", dims),
        "far_e_theta": Array(e_theta, volts, dims),
        "far_e_phi": Array(e_phi, volts, dims),
        "far_valid": Array(trust.holds(theta, phi), "1", dims),
    }
    return Extra(report, arrays, _far_field_notices(trust, planned))


def _far_field_notices(trust: pws.FarTrust, planned: Plan) -> list[Notice]:
    scan, notices, (theta, phi, _) = planned.scan, [], trust.far.peak
    small = min(np.ptp(scan.x), np.ptp(scan.y)) < 2 * wavelength_of(scan.frequency)
    uncertain = trust.directivity_error_db > trust.NOTABLE_DB
    if uncertain:
        remedy = "Scan a wider area" + (
            ", or use equivalent-sources" if planned.method == "fft" else ""
        )
        message = (
            f"The directivity and the radiated power are uncertain by about "
            f"{trust.directivity_error_db:.1f} dB. {remedy}."
        )
        notices.append(Notice("directivity_uncertain", message))
    if small and (uncertain or planned.method == "fft"):
        message = (
            "The scan is under two wavelengths across, so the far field and directivity are "
            "unreliable."
        )
        notices.append(Notice("far_field_small_scan", message))
    if not trust.holds(np.array(theta), np.array(phi)):
        message = "The strongest direction is outside the valid angles, so it may lie elsewhere."
        notices.append(Notice("far_field_peak_invalid", message))
    if not {"x", "y"} <= planned.components:
        message = "The far field takes the tangential component that was not scanned as zero."
        notices.append(Notice("far_field_one_polarisation", message))
    return notices


def comparison(
    model: pws.Reconstruction, planned: Plan, reference: Resolved
) -> Extra[ReferenceReport]:
    magnitudes = planned.magnitude_only or not reference.has_phase
    found = pws.compare(model, reference.scan.as_grid(), magnitude_only=magnitudes)
    report = ReferenceReport(
        z_m=reference.scan.z,
        components=list(found.computed),
        error=found.error,
        error_phase_removed=found.error_phase_removed,
        phase_deg=None if magnitudes else math.degrees(found.phase),
        central_error=found.central_error,
        central_error_phase_removed=found.central_error_phase_removed,
    )
    arrays = {
        "reference_x_m": Array(found.reference.x, "m", ("reference_x",), coordinate=True),
        "reference_y_m": Array(found.reference.y, "m", ("reference_y",), coordinate=True),
    }
    letter = reference.scan.field.lower()
    unit = planned.unit(FIELD_UNITS[letter] if reference.calibrated else RELATIVE)
    for prefix, plane in (("reference", found.reference.components), ("compared", found.computed)):
        for axis, values in plane.items():
            arrays[f"{prefix}_{letter}{axis}"] = Array(values, unit, ("reference_y", "reference_x"))
    return Extra(report, arrays, found.notices)


def currents(model: pws.SheetReconstruction, planned: Plan, strongest: float) -> Extra[SheetReport]:
    """The electric and magnetic currents on the sheet."""
    fit, sheet, dims = model.fit, model.fit.sheet, ("source_y", "source_x")
    report = SheetReport(
        x_range_m=(sheet.x[0], sheet.x[-1]),
        y_range_m=(sheet.y[0], sheet.y[-1]),
        pitch_m=sheet.pitch,
        damping_db=float(to_db(fit.damping / strongest)),
        misfit=fit.misfit,
    )
    arrays = {
        "source_x_m": Array(sheet.x, "m", dims[1:], coordinate=True),
        "source_y_m": Array(sheet.y, "m", dims[:1], coordinate=True),
    }
    for letter, unit, current in zip("jm", ("A/m", "V/m"), sheet.currents(), strict=True):
        for axis, part in zip("xy", current, strict=True):
            values = np.abs(part) if planned.magnitude_only else part
            arrays[f"source_{letter}{axis}"] = Array(values, planned.unit(unit), dims)
    return Extra(report, arrays)


def next_points(model: pws.SheetReconstruction, planned: Plan, spec: NextPointsSpec) -> Extra[None]:
    x, y = pws.next_points(model, planned.measured, *planned.candidates(spec), spec.count)
    arrays = {"next_x_m": Array(x, "m", ("next",)), "next_y_m": Array(y, "m", ("next",))}
    if x.size == spec.count:
        return Extra(None, arrays)
    message = (
        f"Only {x.size} of the candidate points are unmeasured. Offer a finer grid as 'among'."
    )
    return Extra(None, arrays, [Notice("few_points_left", message)])


def dosimetry(
    spec: PwsSpec,
    model: pws.Reconstruction,
    planned: Plan,
    own: Complexes,
    derived: dict[str, Array],
) -> Assessment:
    """``derived`` holds the other field, if the scan supports it."""
    from_e = planned.scan.field == "E"
    if from_e and not derived:
        raise InputError("This scan of E does not determine H, so it allows no dosimetry. Scan H.")
    letter = "h" if from_e else "e"
    other = np.stack([derived[letter + axis].values for axis in AXES]) if derived else None
    h, e = (own, other) if other is None or not from_e else (other, own)

    def plane(z: float, x: Floats, y: Floats, *, other: bool) -> Complexes:
        return stacked(model.field(z, x, y, other=other))

    source = ScannedField(
        planned.scan.frequency,
        model.grid.x,
        model.grid.y,
        spec.source_z_m,
        h_at=partial(plane, other=from_e),
        e_at=None if e is None else partial(plane, other=not from_e),
        reaches_beside=planned.method != "fft",
    )
    return assess_field(spec, source, planned.axes, h, e)
