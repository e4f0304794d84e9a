"""The figures of ``ring-array``."""

from functools import partial

import numpy as np

from nfcore.arrays import Complexes, Floats, to_db
from worker.contract.amplitudes import PHASE, in_form, with_total
from worker.contract.datasets import Arrays
from worker.contract.figures import (
    Chart,
    Contour,
    Curve,
    Drawing,
    Figure,
    Figures,
    Form,
    Map,
    Rule,
    frequency_text,
    stating,
)
from worker.kinds.fields.figures import component_maps, field_figures
from worker.kinds.fields.weights import weights_figure
from worker.kinds.ring_array.spec import MediumSpec, RingArraySpec, RingArraySummary

_FORMS: tuple[Form, ...] = ("db", "magnitude", "phase")
_MOST_RINGS = 6


def figures(spec: RingArraySpec, summary: RingArraySummary, arrays: Arrays) -> Figures:
    drawn: Figures = {
        "axial": Drawing(partial(_axial, summary, arrays), _FORMS),
        "xz-plane": Drawing(partial(_xz_plane, summary, arrays), _FORMS),
        "focal-plane": Drawing(partial(_focal_plane, summary, arrays), _FORMS),
        "weights": partial(weights_figure, arrays),
        **({"sweep": partial(_sweep, arrays)} if spec.sweep is not None else {}),
        **(field_figures(arrays, "e") if spec.grid is not None else {}),
    }
    permittivity, conductivity = spec.medium.relative_permittivity, spec.medium.conductivity_s_per_m
    medium = [f"εr = {permittivity:g}, {conductivity:g} S/m"] * (spec.medium != MediumSpec())
    return stating(drawn, frequency_text(spec.frequency_hz), *medium)


def _parts(arrays: Arrays, prefix: str) -> dict[str, Complexes]:
    return {a: arrays[f"{prefix}e{a}"] for a in ("", "x", "y", "z") if f"{prefix}e{a}" in arrays}


def _strength(arrays: Arrays, prefix: str) -> Floats:
    return np.asarray(np.linalg.norm(list(_parts(arrays, prefix).values()), axis=0))


def _reference(summary: RingArraySummary, arrays: Arrays) -> tuple[float, str]:
    """The field at the peak or, with no focus, at the focal distance; and a label for levels."""
    if summary.peak_v_per_m:
        return summary.peak_v_per_m, "Level against the focus (dB)"
    nominal = np.interp(summary.focal_distance_m, arrays["axial_z_m"], _strength(arrays, "axial_"))
    return float(nominal) or 1.0, "Level against the focal distance (dB)"


def _axial(summary: RingArraySummary, arrays: Arrays, form: Form) -> Figure:
    z, rings, title = arrays["axial_z_m"], arrays["ring_e"], "Field on the axis"
    rules = [
        Rule(f"Focal distance, {summary.focal_distance_m:.4g} m", "x", summary.focal_distance_m)
    ]
    if summary.peak_z_m is not None:
        rules.append(Rule(f"Peak, {summary.peak_z_m:.4g} m", "x", summary.peak_z_m))
    rules += [Rule("Nulls", "x", at) for at in summary.nulls_z_m or () if at and at <= z[-1]]
    if form != "db":
        curves = [
            Curve(n, z, part) for n, part in with_total(_parts(arrays, "axial_"), "E").items()
        ]
        chart = Chart("", "z (m)", "Magnitude (V/m)", curves, rules)
        return in_form(Figure(title, [chart]), form)
    reference, label = _reference(summary, arrays)
    total = to_db(_strength(arrays, "axial_") / reference)
    # The empty curve keeps each ring's colour the same in both charts.
    levels, phases = [Curve("Total", z, total)], [Curve("", z[:0], z[:0])]
    for number, field in enumerate(rings[:_MOST_RINGS], start=1):
        levels.append(Curve(f"Ring {number}", z, to_db(field / reference), "dashed"))
        lead = np.angle(field * rings[0].conj(), deg=True)
        lead[1:][np.abs(np.diff(lead)) > 180] = np.nan
        phases.append(Curve(f"Ring {number}", z, lead))
    top = max(curve.y.max(initial=0.0, where=np.isfinite(curve.y)) for curve in levels)
    panels = [
        Chart("Magnitude", "z (m)", label, levels, rules, (-40, min(top, 60) + 3)),
        Chart("Phase against ring 1", "z (m)", PHASE, phases, rules, (-185, 185)),
    ]
    some = [f"The first {_MOST_RINGS} of {len(rings)} rings"] * (len(rings) > _MOST_RINGS)
    return Figure(title, panels[: len(rings)], 2, some)


def _xz_plane(summary: RingArraySummary, arrays: Arrays, form: Form) -> Figure:
    z, x, title = arrays["plane_z_m"], arrays["plane_x_m"], "Field in the XZ plane"
    if form != "db":
        parts = {axis: part.T for axis, part in _parts(arrays, "xz_").items()}
        return in_form(Figure(title, component_maps(parts, "E", "V/m", z=z, x=x), 2), form)
    (reference, label), peak = _reference(summary, arrays), summary.peak_z_m
    level = to_db(_strength(arrays, "xz_") / reference).T
    marks = [] if peak is None else [Curve("Peak", np.array([peak]), np.zeros(1), "points")]
    panel = Map("", "z (m)", "x (m)", label, z, x, level, (-25, 10), overlays=marks)
    top = np.nanmax(level)
    return Figure(
        title, [panel], conditions=[f"Up to {top:+.0f} dB, off the scale"] * int(top > 11)
    )


def _focal_plane(summary: RingArraySummary, arrays: Arrays, form: Form) -> Figure:
    x, y = arrays["plane_x_m"], arrays["plane_y_m"]
    title = f"Field in the focal plane, z = {summary.focal_distance_m:.4g} m"
    if form != "db":
        maps = component_maps(_parts(arrays, "focal_"), "E", "V/m", x=x, y=y)
        return in_form(Figure(title, maps, 2), form)
    strength, middle = _strength(arrays, "focal_"), x.size // 2
    level, label = to_db(strength / (strength.max() or 1.0)), "Level against the highest (dB)"
    cuts = [Curve("Along x", x, level[middle]), Curve("Along y", y, level[:, middle], "dashed")]
    where = "through the axis" if x.size % 2 else f"{x[middle]:.3g} m beside the axis"
    half_power = [Contour("−3 dB", -3)]
    panels: list[Map | Chart] = [
        Map("", "x (m)", "y (m)", label, x, y, level, (-30, 0), contours=half_power),
        Chart(f"Cuts {where}", "Position (m)", label, cuts, y_limits=(-30, 1)),
    ]
    return Figure(title, panels, columns=2)


def _sweep(arrays: Arrays) -> Figure:
    distances, across = arrays["sweep_focal_distance_m"], "Focal distance (m)"
    order = np.argsort(distances)

    def curve(label: str, name: str) -> Curve:
        # What is left of a shift that the design cancels is the search's own error.
        values = arrays[f"sweep_{name}_m"][order]
        values = np.where(np.abs(values) < 1e-6 * distances[order], 0.0, values)
        # A line would not show a value that stands between two gaps.
        is_sparse = np.isfinite(values).sum() < 8
        return Curve(label, distances[order], values, "points" if is_sparse else "solid")

    depths = [curve("−3 dB", "depth_of_field"), curve("−6 dB", "depth_of_field_6db")]
    shift = [curve("", "focal_shift")]
    return Figure(
        "The focus against the focal distance",
        [
            Chart("Depth of field", across, "Depth (m)", depths),
            Chart("Focal shift", across, "Peak less focal distance (m)", shift),
        ],
        columns=2,
    )
