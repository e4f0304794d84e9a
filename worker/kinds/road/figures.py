"""The figures of ``rfid-coverage`` and ``rfid-design``."""

from collections.abc import Callable
from functools import partial

import numpy as np

from nfcore.arrays import Floats
from worker.contract.datasets import Arrays, part_of
from worker.contract.figures import (
    Chart,
    Contour,
    Curve,
    Figure,
    Figures,
    Map,
    Rule,
    frequency_text,
    heights_text,
    stating,
)
from worker.kinds.fields.figures import plane_figures
from worker.kinds.fields.weights import weights_figure
from worker.kinds.road.coverage_spec import CoverageOptions, CoverageSummary

ACROSS, ALONG = "X, across the lane (m)", "Y, along the lane (m)"
ON_THE_FACE = ("x, up the array's face (m)", "y, across the road (m)")
_POWER = "Power at the tag (dBm)"
_DEPTH_DB = 25


def coverage_figures(options: CoverageOptions, summary: CoverageSummary, arrays: Arrays) -> Figures:
    heights = len(summary.zones)
    planar = min(arrays["x_m"].size, arrays["y_m"].size) > 1
    powers: dict[str, Callable[[], Figure]] = {
        **plane_figures("zone", heights * planar, partial(_zone_map, options, summary, arrays)),
        "profile": partial(_profile, options, summary, arrays),
    }
    if min(heights, arrays["y_m"].size) > 1:
        powers["section"] = partial(_section, options, summary, arrays)
    link = [
        f"{options.link.model.eirp_dbm:.4g} dBm EIRP",
        *["The paper's range model"] * (options.range_model == "published"),
        *["With the road's reflection"] * (summary.road is not None),
    ]
    drawn: Figures = {
        **stating(powers, *link),
        "weights": partial(weights_figure, arrays, *ON_THE_FACE),
    }
    # A result from before the summary had the frequency has it only in its spec.
    frequency = summary.frequency_hz or getattr(options, "frequency_hz", None)
    return stating(drawn, frequency_text(frequency))


def _power_limits(power: Floats, threshold: float) -> tuple[float, float]:
    """They reach to the threshold, and to well under it or under a peak that falls short."""
    peak = float(power.max(initial=threshold - 200))
    return min(peak, threshold) - _DEPTH_DB, max(peak, threshold)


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
    size = f"{zone.length_m:.2f} m long and {zone.width_m:.2f} m wide"
    size += ", for each antenna" * (places.size > 1)
    panel = Map(
        f"No tag is read: it needs {threshold:.1f} dBm" if zone.start_m is None else size,
        ACROSS,
        ALONG,
        _POWER,
        x,
        y,
        power,
        limits=_power_limits(power, threshold),
        contours=[Contour(f"Zone, {threshold:.1f} dBm", threshold)],
        overlays=overlays,
    )
    return Figure(f"Read zone at a tag height of {zone.tag_height_m:g} m", [panel])


def _along_the_zone(
    options: CoverageOptions, summary: CoverageSummary, arrays: Arrays
) -> tuple[str, Floats]:
    """The place and the power ``[height, y]`` of the grid's line nearest to the zone's own."""
    if lines := [zone.line_x_m for zone in summary.zones if zone.line_x_m is not None]:
        antenna = options.gantry.antenna_x_m[0] if options.gantry else 0.0
        column = int(np.abs(arrays["x_m"] - antenna - lines[0]).argmin())
    else:
        column = int(arrays["forward_dbm"].max(axis=(0, 1)).argmax())
    power = part_of(arrays, "forward_dbm", slice(None), slice(None), column)
    return f"At X = {arrays['x_m'][column]:z.2f} m", power


def _section(options: CoverageOptions, summary: CoverageSummary, arrays: Arrays) -> Figure:
    (title, power), threshold = _along_the_zone(options, summary, arrays), summary.threshold_dbm
    y, z, limits = arrays["y_m"], arrays["z_m"], _power_limits(power, threshold)
    edge = [Contour(f"Zone, {threshold:.1f} dBm", threshold)]
    panel = Map(
        title, ALONG, "Tag height (m)", _POWER, y, z, power, limits, contours=edge, to_scale=False
    )
    return Figure("Vertical section along the lane", [panel], conditions=[heights_text(z.size)])


def _profile(options: CoverageOptions, summary: CoverageSummary, arrays: Arrays) -> Figure:
    (title, power), threshold = _along_the_zone(options, summary, arrays), summary.threshold_dbm
    along, times, order = [], [], np.argsort(arrays["y_m"])
    for zone, plane in zip(summary.zones, power, strict=True):
        label = f"Tag at {zone.tag_height_m:g} m"
        along.append(Curve(label, arrays["y_m"][order], plane[order]))
        table = np.array(
            sorted((entry.speed_km_per_h, entry.time_s) for entry in zone.transactions)
        )
        times.append(Curve(label, table[:, 0], 1e3 * table[:, 1], "points"))
    low, high = _power_limits(power, threshold)
    rules = [Rule(f"Threshold, {threshold:.1f} dBm", "y", threshold)]
    panels = [Chart(title, ALONG, _POWER, along, rules, (low, high + 3))]
    if longest := max(curve.y.max() for curve in times):
        labels = ("Time in the longest stretch", "Speed (km/h)", "Transaction time (ms)")
        panels.append(Chart(*labels, times, y_limits=(0, 1.05 * longest)))
    return Figure("Along the lane" + ": no tag is read" * (not longest), panels, columns=2)
