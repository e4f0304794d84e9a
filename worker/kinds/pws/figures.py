"""The figures of ``pws``."""

from functools import partial

import numpy as np

from nfcore.constants import ETA_0
from worker.contract.amplitudes import amplitude_drawing
from worker.contract.datasets import Arrays, part_of
from worker.contract.figures import Chart, Curve, Figure, Figures, Map, frequency_text, stating
from worker.kinds.fields.dosimetry import dosimetry_figures
from worker.kinds.fields.figures import (
    FIELD_UNITS,
    amplitude_drawings,
    field_figures,
    plane_figures,
)
from worker.kinds.pws.plan import RELATIVE
from worker.kinds.pws.spec import FarFieldReport, PwsSpec, PwsSummary, ReferenceReport


def figures(spec: PwsSpec, summary: PwsSummary, arrays: Arrays) -> Figures:
    letter, planes = summary.field.lower(), len(summary.planes)
    relative, planar = summary.unit == RELATIVE, min(arrays["x_m"].size, arrays["y_m"].size) > 1
    unit = summary.unit or FIELD_UNITS[letter]
    has_phase = not summary.magnitude_only
    drawn = dict(field_figures(arrays, letter, unit=unit, has_phase=has_phase))
    if "uncertainty" in arrays and planar:
        errors = plane_figures("uncertainty", planes, partial(_uncertainty, summary, unit, arrays))
        drawn |= amplitude_drawings(errors)
    if "source_jx" in arrays:
        drawn["sources"] = amplitude_drawing(partial(_currents, spec.source_z_m, relative, arrays))
    if "next_x_m" in arrays and arrays["next_x_m"].size:
        drawn["next-points"] = partial(_next_points, summary, arrays)
    if summary.reference:
        drawn["reference"] = amplitude_drawing(
            partial(_reference, summary.reference, letter, unit, arrays),
            has_phase=summary.reference.phase_deg is not None,
        )
    if "sz" in arrays:
        other = "e" if letter == "h" else "h"
        drawn |= field_figures(arrays, other, "other-field", unit=RELATIVE if relative else None)
        if planar:
            power = plane_figures("power-density", planes, partial(_power, relative, arrays))
            drawn |= amplitude_drawings(power)
    if summary.far_field:
        drawn["far-field"] = partial(_far_field, summary.far_field, arrays)
    drawn |= dosimetry_figures(spec, summary.exposure, summary.card, arrays)
    origin = f"From a scan at z = {summary.scan_z_m:g} m"
    return stating(drawn, frequency_text(summary.frequency_hz), origin)


def _uncertainty(summary: PwsSummary, unit: str, arrays: Arrays, plane: int) -> Figure:
    report, x, y = summary.planes[plane], arrays["x_m"], arrays["y_m"]
    panel = Map(
        "",
        "x (m)",
        "y (m)",
        f"Expected error ({unit})",
        x,
        y,
        part_of(arrays, "uncertainty", plane),
        palette="error",
    )
    title = f"Uncertainty at z = {report.z_m:g} m: {100 * report.estimated_error:.2g}% of the field"
    return Figure(title, [panel])


def _currents(source_z: float, relative: bool, arrays: Arrays) -> Figure:
    """The two colour scales stand for the same radiated field, so the brighter current leads."""
    electric, magnetic = (
        np.hypot(*np.abs([arrays[f"source_{letter}{axis}"] for axis in "xy"])) for letter in "jm"
    )
    top = max(electric.max(), magnetic.max() / ETA_0) or 1.0
    panels = [
        Map(
            title,
            "x (m)",
            "y (m)",
            f"Current ({RELATIVE if relative else unit})",
            arrays["source_x_m"],
            arrays["source_y_m"],
            values,
            limits=(0, scale * top),
        )
        for title, values, unit, scale in (
            ("Electric", electric, "A/m", 1),
            ("Magnetic", magnetic, "V/m", ETA_0),
        )
        if values.any()
    ]
    return Figure(f"Equivalent currents at z = {source_z:g} m", panels, columns=2)


def _next_points(summary: PwsSummary, arrays: Arrays) -> Figure:
    x, y = arrays["next_x_m"], arrays["next_y_m"]
    order = np.arange(1.0, x.size + 1)
    panel = Map(
        "", "x (m)", "y (m)", "Order", x, y, order, overlays=[Curve("Path", x, y, "dotted")]
    )
    return Figure(f"The next {x.size} points to measure at z = {summary.scan_z_m:g} m", [panel])


def _reference(report: ReferenceReport, letter: str, unit: str, arrays: Arrays) -> Figure:
    x, y = arrays["reference_x_m"], arrays["reference_y_m"]
    difference = "difference" if report.phase_deg is None else "complex difference"
    panels = []
    for axis in report.components:
        ours, theirs = (arrays[f"{prefix}_{letter}{axis}"] for prefix in ("compared", "reference"))
        name = f"{letter.upper()}{axis}"
        panel = partial(
            Map, x_label="x (m)", y_label="y (m)", colour_label=f"Magnitude ({unit})", x=x, y=y
        )
        limits = (0.0, float(max(np.abs(ours).max(), np.abs(theirs).max())) or 1.0)
        panels += [
            panel(f"{name}, reconstructed", values=ours, limits=limits),
            panel(f"{name}, reference", values=theirs, limits=limits),
            panel(f"{name}, {difference}", values=ours - theirs, palette="error"),
        ]
    return Figure(
        f"Against the reference at z = {report.z_m:g} m: error {report.error:.2%}",
        panels,
        columns=3,
    )


def _power(relative: bool, arrays: Arrays, plane: int) -> Figure:
    density = np.linalg.norm([part_of(arrays, f"s{axis}", plane) for axis in "xyz"], axis=0)
    label = f"Power density ({'relative power' if relative else 'W/m²'})"
    panel = Map("", "x (m)", "y (m)", label, arrays["x_m"], arrays["y_m"], density)
    return Figure(f"Mean power density at z = {arrays['z_m'][plane]:g} m", [panel])


def _far_field(report: FarFieldReport, arrays: Arrays) -> Figure:
    theta, cuts = arrays["far_theta_deg"], arrays["far_phi_deg"]
    panels = []
    for cut in np.linspace(0, cuts.size - 1, min(cuts.size, 4)).round().astype(int):
        level, valid = arrays["far_directivity_dbi"][cut], arrays["far_valid"][cut]
        curves = [
            Curve("Outside the valid angles", theta, np.where(valid, np.nan, level), "dotted"),
            Curve("Valid", theta, np.where(valid, level, np.nan)),
        ]
        limits = (report.directivity_dbi - 50, report.directivity_dbi + 3)
        panels.append(
            Chart(
                f"φ = {cuts[cut]:g}°", "θ (°)", "Directivity (dBi)", curves[::-1], y_limits=limits
            )
        )
    error = "" if report.directivity_error_db is None else f" ± {report.directivity_error_db:.2f}"
    return Figure(
        f"Far field: {report.directivity_dbi:.2f}{error} dBi at θ = {report.peak_theta_deg:.1f}°",
        panels,
        columns=2,
    )
