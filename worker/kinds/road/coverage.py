"""The zones, lane powers and maps of a reader."""

import math
from dataclasses import dataclass

import numpy as np

from nfcore import rfid, road
from nfcore.arrays import Floats
from nfcore.errors import Notice
from nfcore.progress import Progress
from nfcore.road.antenna import lobe_widths
from nfcore.road.mount import direction
from worker.contract.kind import Array, Cost, grid_arrays
from worker.contract.specs import axis_size, axis_values
from worker.kinds.road.coverage_spec import (
    CoverageOptions,
    CoverageSummary,
    GantrySpec,
    LanePower,
    Transaction,
    ZoneReport,
)
from worker.kinds.road.parts import element_arrays

_MAP_SHAPE = (201, 161)


@dataclass(frozen=True)
class Coverage:
    summary: CoverageSummary
    arrays: dict[str, Array]
    notices: list[Notice]


def coverage_cost(options: CoverageOptions, positions: Floats) -> Cost:
    grid, heights = options.grid, len(options.tag_heights_m)
    plane = axis_size(grid.x_m) * axis_size(grid.y_m) if grid else math.prod(_MAP_SHAPE)
    antennas = len(options.gantry.antenna_x_m) if options.gantry else 1
    mesh = 300 / float(np.prod(np.minimum(lobe_widths(positions), 0.2)))
    lanes = antennas**2 if options.gantry else 0
    evaluations = heights * (antennas * plane + (2 + lanes) * mesh) + 2 * mesh
    elements = positions.shape[1]
    return Cost.of(
        seconds={
            "zones and lanes": 0.005 * heights * (1 + lanes),
            "pattern": evaluations * (8e-8 + 1.5e-9 * elements),
        },
        memory={"maps": plane * (100 + 24 * heights * antennas), "mesh of directions": 150 * mesh},
        result={
            "maps": 8 * plane * heights * (2 + antennas),
            "axes": 16 * plane + 100,
            "weights": 32 * elements,
        },
        points=heights * plane * antennas,
        pointer="/grid" if grid else "/tag_heights_m",
    )


def cover(reader: rfid.Reader, options: CoverageOptions, progress: Progress) -> Coverage:
    """The zones, lane powers and maps of a reader."""
    heights, zones, lanes = options.tag_heights_m, [], []
    for index, height in enumerate(heights):
        progress(index / len(heights), f"Tags at {height:g} m")
        zones.append(rfid.read_zone(reader, height))
        lanes += _lane_powers(reader, height, options.gantry) if options.gantry else []
    summary = CoverageSummary(
        zones=[
            _zone_report(reader, options, z, zone) for z, zone in zip(heights, zones, strict=True)
        ],
        threshold_dbm=reader.threshold_dbm,
        directivity_dbi=10 * math.log10(reader.antenna.directivity()),
        antenna_gain_dbi=reader.gain_dbi,
        lane_powers=lanes,
    )
    antenna = reader.antenna
    arrays = _maps(reader, options, [zone for zone in zones if zone])
    arrays |= element_arrays(antenna.positions, antenna.weights, reader.wavelength)
    return Coverage(summary, arrays, _notices(reader, summary, zones))


def _zone_report(
    reader: rfid.Reader, options: CoverageOptions, height: float, zone: rfid.Zone | None
) -> ZoneReport:
    times = [
        Transaction(speed_km_per_h=speed, time_s=3.6 * zone.length / speed if zone else 0.0)
        for speed in options.speeds_km_per_h
    ]
    if zone is None:
        return ZoneReport(
            tag_height_m=height, limiting_link=reader.limiting_link, transactions=times
        )
    return ZoneReport(
        tag_height_m=height,
        start_m=zone.start,
        end_m=zone.end,
        length_m=zone.length,
        width_m=zone.width,
        left_m=zone.left,
        right_m=zone.right,
        peak_forward_dbm=zone.peak_dbm,
        limiting_link=reader.limiting_link,
        transactions=times,
    )


def _lane_powers(reader: rfid.Reader, height: float, gantry: GantrySpec) -> list[LanePower]:
    half, places = gantry.lane_width_m / 2, gantry.antenna_x_m
    offsets = {lane - antenna for antenna in places for lane in places}
    peaks = {x: rfid.lane_peak(reader, height, x - half, x + half) for x in offsets}
    return [
        LanePower(
            tag_height_m=height,
            antenna=antenna,
            lane=lane,
            peak_forward_dbm=peaks[x - origin],
            isolation_db=peaks[0.0] - peaks[x - origin],
            reads_tags=peaks[x - origin] >= reader.threshold_dbm,
        )
        for antenna, origin in enumerate(places)
        for lane, x in enumerate(places)
    ]


def _maps(
    reader: rfid.Reader, options: CoverageOptions, zones: list[rfid.Zone]
) -> dict[str, Array]:
    places, reach = options.gantry.antenna_x_m if options.gantry else [0.0], reader.mount.height
    if options.grid:
        x, y = axis_values(options.grid.x_m), axis_values(options.grid.y_m)
    else:
        half = 1.6 * max((max(-zone.left, zone.right) for zone in zones), default=reach)
        start = min((zone.start for zone in zones), default=0.0) - reach / 2
        end = max((zone.end for zone in zones), default=2 * reach) + reach / 2
        x = np.linspace(min(places) - half, max(places) + half, _MAP_SHAPE[1])
        y = np.linspace(start, end, _MAP_SHAPE[0])
    each = np.array(
        [
            [
                reader.forward_dbm(reader.mount.over(z).towards(x - at, y[:, None]), z)
                for z in options.tag_heights_m
            ]
            for at in places
        ]
    )
    forward, dims = each.max(axis=0), ("z", "y", "x")
    arrays = grid_arrays(x, y, np.array(options.tag_heights_m))
    arrays["forward_dbm"] = Array(forward, "dBm", dims)
    arrays["back_dbm"] = Array(reader.back_dbm(forward), "dBm", dims)
    if options.gantry:
        arrays["antenna_x_m"] = Array(np.array(places), "m", ("antenna",), coordinate=True)
        arrays["antenna_forward_dbm"] = Array(each, "dBm", ("antenna", *dims))
    return arrays


def _notices(
    reader: rfid.Reader, summary: CoverageSummary, zones: list[rfid.Zone | None]
) -> list[Notice]:
    antenna, aim = reader.antenna, direction(np.array([reader.beam_depression, 0.0]))
    notices = road.grating_notices(reader.mount, antenna.element, antenna.positions, aim)
    for report, zone in zip(summary.zones, zones, strict=True):
        at = f"At {report.tag_height_m:g} m"
        if zone is None:
            notices.append(
                Notice(
                    "no_zone", f"{at} no tag is read: the {report.limiting_link} link never closes."
                )
            )
        elif zone.islands:
            message = f"{at} tags are also read in {zone.islands} region(s) apart from the zone."
            notices.append(Notice("stray_reads", message))
    if any(power.reads_tags and power.lane != power.antenna for power in summary.lane_powers):
        notices.append(Notice("cross_lane_reads", "An antenna reads tags in another's lane."))
    if summary.antenna_gain_dbi > summary.directivity_dbi + 0.5:
        message = (
            f"The antenna gain exceeds this array's directivity of {summary.directivity_dbi:.1f} "
            "dBi, so the back link is too hopeful."
        )
        notices.append(Notice("gain_above_directivity", message))
    return notices
