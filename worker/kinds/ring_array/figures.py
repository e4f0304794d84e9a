"""The figures of ``ring-array``."""

from functools import partial

import numpy as np

from nfcore.arrays import Floats, to_db
from worker.contract.datasets import Arrays
from worker.contract.figures import Chart, Contour, Curve, Figure, Figures, Map, Rule
from worker.kinds.fields.figures import field_figures
from worker.kinds.fields.weights import weights_figure
from worker.kinds.ring_array.spec import RingArraySpec, RingArraySummary

_LEVEL = "Level against the focus (dB)"


def figures(spec: RingArraySpec, summary: RingArraySummary, arrays: Arrays) -> Figures:
    drawn = {
        "axial": partial(_axial, summary, arrays),
        "xz-plane": partial(_xz_plane, summary, arrays),
        "focal-plane": partial(_focal_plane, summary, arrays),
        "weights": partial(weights_figure, arrays),
    }
    return {
        **drawn,
        **({"sweep": partial(_sweep, arrays)} if spec.sweep is not None else {}),
        **(field_figures(arrays, "e") if spec.grid is not None else {}),
    }


def _strength(arrays: Arrays, prefix: str) -> Floats:
    names = [name for name in ("e", "ex", "ey", "ez") if prefix + name in arrays]
    return np.asarray(np.linalg.norm([arrays[prefix + name] for name in names], axis=0))


def _reference(summary: RingArraySummary, arrays: Arrays) -> float:
    """The field at the peak or, with no focus, at the focal distance."""
    nominal = np.interp(summary.focal_distance_m, arrays["axial_z_m"], _strength(arrays, "axial_"))
    return summary.peak_v_per_m or float(nominal) or 1.0


def _axial(summary: RingArraySummary, arrays: Arrays) -> Figure:
    z, reference = arrays["axial_z_m"], _reference(summary, arrays)
    total = to_db(_strength(arrays, "axial_") / reference)
    levels, phases = [Curve("Total", z, total)], [Curve("", z[:0], z[:0])]
    for number, field in enumerate(arrays["ring_e"][:6], start=1):
        levels.append(Curve(f"Ring {number}", z, to_db(field / reference), "dashed"))
        lead = np.angle(field * arrays["ring_e"][0].conj(), deg=True)
        lead[1:][np.abs(np.diff(lead)) > 180] = np.nan
        phases.append(Curve(f"Ring {number}", z, lead))
    rules = [Rule("Focal distance", "x", summary.focal_distance_m)]
    if summary.peak_z_m is not None:
        rules.append(Rule(f"Peak, {summary.peak_z_m:.4g} m", "x", summary.peak_z_m))
    rules += [Rule("Nulls", "x", at) for at in summary.nulls_z_m or () if at and at <= z[-1]]
    top = float(min(total.max(), 60)) + 3
    return Figure(
        "Field on the axis",
        [
            Chart("Magnitude", "z (m)", _LEVEL, levels, rules, (-40, top)),
            Chart("Phase against ring 1", "z (m)", "Phase (°)", phases, rules, (-185, 185)),
        ],
        columns=2,
    )


def _xz_plane(summary: RingArraySummary, arrays: Arrays) -> Figure:
    level = to_db(_strength(arrays, "xz_") / _reference(summary, arrays)).T
    peak = summary.peak_z_m
    marks = [] if peak is None else [Curve("Peak", np.array([peak]), np.zeros(1), "points")]
    z, x = arrays["plane_z_m"], arrays["plane_x_m"]
    panel = Map("", "z (m)", "x (m)", _LEVEL, z, x, level, (-25, 10), overlays=marks)
    return Figure("Field in the XZ plane", [panel])


def _focal_plane(summary: RingArraySummary, arrays: Arrays) -> Figure:
    strength = _strength(arrays, "focal_")
    level, label = to_db(strength / (strength.max() or 1.0)), "Level (dB)"
    x, y, middle = arrays["plane_x_m"], arrays["plane_y_m"], len(level) // 2
    cuts = [Curve("Along x", x, level[middle]), Curve("Along y", y, level[:, middle], "dashed")]
    return Figure(
        f"Field in the focal plane, z = {summary.focal_distance_m:.4g} m",
        [
            Map(
                "Map",
                "x (m)",
                "y (m)",
                label,
                x,
                y,
                level,
                (-30, 0),
                contours=[Contour("−3 dB", -3)],
            ),
            Chart("Cuts through the axis", "Position (m)", label, cuts, y_limits=(-30, 1)),
        ],
        columns=2,
    )


def _sweep(arrays: Arrays) -> Figure:
    distances, across = arrays["sweep_focal_distance_m"], "Focal distance (m)"
    depths = [
        Curve("−3 dB", distances, arrays["sweep_depth_of_field_m"]),
        Curve("−6 dB", distances, arrays["sweep_depth_of_field_6db_m"], "dashed"),
    ]
    shift = [Curve("", distances, arrays["sweep_focal_shift_m"])]
    return Figure(
        "The focus against the focal distance",
        [
            Chart("Depth of field", across, "Depth (m)", depths),
            Chart("Focal shift", across, "Peak less focal distance (m)", shift),
        ],
        columns=2,
    )
