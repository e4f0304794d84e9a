"""The figures of exposure and cards."""

import numpy as np

from nfcore import dosimetry
from nfcore.arrays import Floats
from worker.contract.datasets import Arrays, part_of
from worker.contract.figures import (
    Chart,
    Contour,
    Curve,
    Drawing,
    Figure,
    Figures,
    Map,
    Rule,
    stating,
)
from worker.kinds.fields.dosimetry.spec import CardReport, ExposureReport, ExposureSpec, Options
from worker.kinds.fields.figures import amplitude_drawings, field_of, plane_figures

_STANDARDS: dict[dosimetry.Standard, str] = {
    "icnirp-1998": "ICNIRP 1998",
    "icnirp-2020-whole-body": "ICNIRP 2020, whole body",
    "icnirp-2020-local": "ICNIRP 2020, local",
    "fcc": "FCC",
}


def exposure_standard(spec: ExposureSpec) -> str:
    if spec.standard is None:
        return "Your own reference level"
    return f"{_STANDARDS[spec.standard]}, {spec.population} exposure"


def card_standard(card: dosimetry.Card) -> str:
    return card.replace("iso-", "ISO/IEC ")


def dosimetry_figures(
    options: Options, exposure: ExposureReport | None, card: CardReport | None, arrays: Arrays
) -> Figures:
    """Exposure and card maps per height, and the peak field against height."""
    figures: dict[str, Drawing] = {}
    x, y, heights = arrays["x_m"], arrays["y_m"], arrays["z_m"]

    def rms_map(title: str, rms: Floats, contours: list[Contour]) -> Map:
        return Map(title, "x (m)", "y (m)", "Field (A/m rms)", x, y, rms, contours=contours)

    def exposure_map(plane: int) -> Figure:
        assert exposure is not None
        level = Contour(_level_label(exposure), 0.0, part_of(arrays, "exposure_margin_db", plane))
        report = exposure.planes[plane]
        margin = f"margin {report.margin_db:+.1f} dB" if report.peak_rms_a_per_m else "no field"
        panel = rms_map("|H|", dosimetry.rms_magnitude(field_of(arrays, "h", plane)), [level])
        return Figure(f"Exposure at z = {heights[plane]:g} m: {margin}", [panel])

    def card_map(plane: int) -> Figure:
        assert card is not None
        limits = [
            Contour(f"Operates above {card.min_a_per_m:g} A/m", card.min_a_per_m),
            Contour(f"Overdriven above {card.max_a_per_m:g} A/m", card.max_a_per_m),
        ]
        if "card_field_a_per_m" in arrays:
            name, seen = "Mean Hz through the card", part_of(arrays, "card_field_a_per_m", plane)
        else:
            name, seen = "Hz", dosimetry.rms_magnitude(field_of(arrays, "h", plane)[2:])
        area = f"it operates over {card.planes[plane].area_m2 * 1e4:.0f} cm²"
        panel = rms_map(name, seen, limits)
        return Figure(f"Card at z = {heights[plane]:g} m: {area}", [panel])

    def profile() -> Figure:
        assert exposure is not None
        # Drawn from the margins, so that the curve crosses the level at the distance.
        shares = 10 ** (-np.array([plane.margin_db for plane in exposure.planes]) / 20)
        shares *= [plane.peak_rms_a_per_m > 0 for plane in exposure.planes]
        label, level, peaks = "H (A/m rms)", exposure.level_a_per_m, exposure.level_a_per_m * shares
        if exposure.level_w_per_m2 is not None:
            label, level = "Power density, or its equal in H (W/m²)", exposure.level_w_per_m2
            peaks = level * shares**2
        rules = [Rule(_level_label(exposure), "y", level)]
        if exposure.distance_m is not None:
            safe = f"Under the level above {exposure.distance_m:.3f} m"
            rules.append(Rule(safe, "x", exposure.distance_m))
        curves = [Curve("Peak on the plane", heights, peaks, "points")]
        chart = Chart("", "z (m)", label, curves, rules, log_y=bool(shares.all()))
        return Figure("Exposure against height", [chart])

    planes = heights.size if min(x.size, y.size) > 1 else 0
    if exposure and options.exposure:
        maps = amplitude_drawings(plane_figures("exposure", planes, exposure_map))
        figures |= stating({"exposure": profile, **maps}, exposure_standard(options.exposure))
    if card and options.card:
        width, length = options.card_size_m
        coil = f"Coil of {1e3 * width:g} × {1e3 * length:g} mm" if width else "Card as a point"
        maps = amplitude_drawings(plane_figures("card", planes, card_map))
        figures |= stating(maps, card_standard(options.card), coil)
    return figures


def _level_label(exposure: ExposureReport) -> str:
    if exposure.level_w_per_m2 is None:
        return f"Reference level, {exposure.level_a_per_m:.3g} A/m"
    return f"Reference level, {exposure.level_w_per_m2:.3g} W/m²"
