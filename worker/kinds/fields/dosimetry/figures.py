"""The figures of exposure and cards."""

import numpy as np

from nfcore import dosimetry
from nfcore.arrays import Floats
from worker.contract.datasets import Arrays, part_of
from worker.contract.figures import Chart, Contour, Curve, Figure, Figures, Map, Rule
from worker.kinds.fields.dosimetry.spec import CardReport, ExposureReport
from worker.kinds.fields.figures import field_of, plane_figures


def dosimetry_figures(
    exposure: ExposureReport | None, card: CardReport | None, arrays: Arrays
) -> Figures:
    """Exposure and card maps per height, and the peak field against height."""
    figures = {}
    x, y, heights = arrays["x_m"], arrays["y_m"], arrays["z_m"]

    def rms_map(title: str, rms: Floats, contours: list[Contour]) -> Map:
        return Map(title, "x (m)", "y (m)", "rms field (A/m)", x, y, rms, contours=contours)

    def exposure_map(plane: int) -> Figure:
        assert exposure is not None
        level = Contour(_level_label(exposure), 0.0, part_of(arrays, "exposure_margin_db", plane))
        title = f"Margin {exposure.planes[plane].margin_db:+.1f} dB"
        panel = rms_map(title, dosimetry.rms_magnitude(field_of(arrays, "h", plane)), [level])
        return Figure(f"Exposure at z = {heights[plane]:g} m", [panel])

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
        title = f"{name}; it operates over {card.planes[plane].area_m2 * 1e4:.0f} cm²"
        panel = rms_map(title, seen, limits)
        return Figure(f"Card region at z = {heights[plane]:g} m", [panel])

    def profile() -> Figure:
        assert exposure is not None
        # Drawn from the margins, so that the curve crosses the level at the distance.
        shares = 10 ** (-np.array([plane.margin_db for plane in exposure.planes]) / 20)
        label, level, peaks = "rms H (A/m)", exposure.level_a_per_m, exposure.level_a_per_m * shares
        if exposure.level_w_per_m2 is not None:
            label, level = "Power density, or its equal in H (W/m²)", exposure.level_w_per_m2
            peaks = level * shares**2
        rules = [Rule("Reference level", "y", level)]
        if exposure.distance_m is not None:
            safe = f"Under the level above {exposure.distance_m:.3f} m"
            rules.append(Rule(safe, "x", exposure.distance_m))
        curves = [Curve("Peak on the plane", heights, peaks, "points")]
        chart = Chart("", "z (m)", label, curves, rules, log_y=True)
        return Figure("Exposure against height", [chart])

    if exposure is not None:
        figures["exposure"] = profile
    if min(x.size, y.size) > 1:
        for name, report, draw in (("exposure", exposure, exposure_map), ("card", card, card_map)):
            if report is not None:
                figures |= plane_figures(name, heights.size, draw)
    return figures


def _level_label(exposure: ExposureReport) -> str:
    if exposure.level_w_per_m2 is None:
        return f"Reference level, {exposure.level_a_per_m:.3g} A/m"
    return f"Reference level, {exposure.level_w_per_m2:.3g} W/m²"
