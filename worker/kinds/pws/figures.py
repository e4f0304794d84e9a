"""The figures of ``pws``."""

from functools import partial

import numpy as np

from worker.contract.datasets import Arrays
from worker.contract.figures import Chart, Curve, Figure, Figures, Map
from worker.kinds.fields.dosimetry import dosimetry_figures
from worker.kinds.fields.figures import FIELD_UNITS, field_figures, plane_figures
from worker.kinds.pws.spec import FarFieldReport, PwsSpec, PwsSummary, ReferenceReport


def figures(spec: PwsSpec, summary: PwsSummary, arrays: Arrays) -> Figures:
    letter = summary.field.lower()
    drawn = field_figures(arrays, letter)
    if summary.reference:
        drawn["reference"] = partial(_reference, summary.reference, letter, arrays)
    if "sz" in arrays:
        drawn |= field_figures(arrays, "e" if letter == "h" else "h", "other-field")
        if min(arrays["x_m"].size, arrays["y_m"].size) > 1:
            drawn |= plane_figures("power-density", len(summary.planes), partial(_power, arrays))
    if summary.far_field:
        drawn["far-field"] = partial(_far_field, summary.far_field, arrays)
    return {**drawn, **dosimetry_figures(summary.exposure, summary.card, arrays)}


def _reference(report: ReferenceReport, letter: str, arrays: Arrays) -> Figure:
    x, y, unit = arrays["reference_x_m"], arrays["reference_y_m"], FIELD_UNITS[letter]
    panels = []
    for axis in report.components:
        ours, theirs = (arrays[f"{prefix}_{letter}{axis}"] for prefix in ("compared", "reference"))
        name = f"{letter.upper()}{axis}"
        panel = partial(
            Map, x_label="x (m)", y_label="y (m)", colour_label=f"Magnitude ({unit})", x=x, y=y
        )
        limits = (0.0, float(max(np.abs(ours).max(), np.abs(theirs).max())) or 1.0)
        panels += [
            panel(f"{name}, reconstructed", values=np.abs(ours), limits=limits),
            panel(f"{name}, reference", values=np.abs(theirs), limits=limits),
            panel(f"{name}, complex difference", values=np.abs(ours - theirs), palette="error"),
        ]
    return Figure(
        f"Against the reference at z = {report.z_m:g} m: error {report.error:.2%}",
        panels,
        columns=3,
    )


def _power(arrays: Arrays, plane: int) -> Figure:
    density = np.linalg.norm([arrays[f"s{axis}"][plane] for axis in "xyz"], axis=0)
    panel = Map("", "x (m)", "y (m)", "Power density (W/m²)", arrays["x_m"], arrays["y_m"], density)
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
    return Figure(
        f"Far field: {report.directivity_dbi:.1f} dBi at θ = {report.peak_theta_deg:.1f}°",
        panels,
        columns=2,
    )
