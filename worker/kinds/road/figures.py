"""The figures of ``rfid-coverage`` and ``rfid-design``."""

from functools import partial

import numpy as np

from worker.contract.datasets import Arrays, part_of
from worker.contract.figures import Chart, Contour, Curve, Figure, Figures, Map, Rule
from worker.kinds.fields.figures import plane_figures
from worker.kinds.fields.weights import weights_figure
from worker.kinds.road.coverage_spec import CoverageOptions, CoverageSummary

ACROSS, ALONG = "X, across the lane (m)", "Y, along the lane (m)"


def coverage_figures(options: CoverageOptions, summary: CoverageSummary, arrays: Arrays) -> Figures:
    heights = len(summary.zones)
    planar = min(arrays["x_m"].size, arrays["y_m"].size) > 1
    return {
        **(
            plane_figures("zone", heights, partial(_zone_map, options, summary, arrays))
            if planar
            else {}
        ),
        "profile": partial(_profile, options, summary, arrays),
        "weights": partial(weights_figure, arrays),
    }


def _zone_map(
    options: CoverageOptions, summary: CoverageSummary, arrays: Arrays, plane: int
) -> Figure:
    x, y, power = arrays["x_m"], arrays["y_m"], part_of(arrays, "forward_dbm", plane)
    zone, threshold, gantry = summary.zones[plane], summary.threshold_dbm, options.gantry
    places = np.array(gantry.antenna_x_m if gantry else [0.0])
    overlays = [Curve("Antenna", places, 0 * places, "points")]
    if gantry:
        edges = np.unique(np.add.outer(places, [-gantry.lane_width_m / 2, gantry.lane_width_m / 2]))
        lines = np.tile([y.min(), y.max(), np.nan], edges.size)
        overlays.append(Curve("Lane edges", np.repeat(edges, 3), lines, "dashed"))
    if zone.line_x_m is not None:
        ends = np.clip(np.array([zone.start_m, zone.end_m], float), y.min(), y.max())
        line = np.full(2, places[0] + zone.line_x_m)
        overlays.append(Curve("Longest stretch", line, ends, "dotted"))
    top = max(float(power.max()), threshold)
    panel = Map(
        f"{zone.length_m:.2f} m long and {zone.width_m:.2f} m wide",
        ACROSS,
        ALONG,
        "Power at the tag (dBm)",
        x,
        y,
        power,
        limits=(threshold - 25, top),
        contours=[Contour(f"Zone, {threshold:.1f} dBm", threshold)],
        overlays=overlays,
    )
    return Figure(f"Read zone at a tag height of {zone.tag_height_m:g} m", [panel])


def _profile(options: CoverageOptions, summary: CoverageSummary, arrays: Arrays) -> Figure:
    power, threshold = arrays["forward_dbm"], summary.threshold_dbm
    column = int(power.max(axis=(0, 1)).argmax())
    if lines := [zone.line_x_m for zone in summary.zones if zone.line_x_m is not None]:
        antenna = options.gantry.antenna_x_m[0] if options.gantry else 0.0
        column = int(np.abs(arrays["x_m"] - antenna - lines[0]).argmin())
    along, times = [], []
    for zone, plane in zip(summary.zones, power, strict=True):
        label = f"Tag at {zone.tag_height_m:g} m"
        along.append(Curve(label, arrays["y_m"], plane[:, column]))
        table = np.array(
            sorted((entry.speed_km_per_h, entry.time_s) for entry in zone.transactions)
        )
        times.append(Curve(label, table[:, 0], 1e3 * table[:, 1], "points"))
    limits = (threshold - 25, max(float(power.max()), threshold) + 3)
    title, rules = f"At X = {arrays['x_m'][column]:.2f} m", [Rule("Threshold", "y", threshold)]
    panels = [
        Chart(title, ALONG, "Power at the tag (dBm)", along, rules, limits),
        Chart("Time in the longest stretch", "Speed (km/h)", "Transaction time (ms)", times),
    ]
    return Figure("Along the lane", panels, columns=2)
