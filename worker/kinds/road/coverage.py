"""The zones, lane powers and maps of a reader."""

import math
from dataclasses import dataclass

import numpy as np

from nfcore import rfid
from nfcore.errors import Notice
from nfcore.progress import Progress, portion
from nfcore.rfid.plane import TagPlane
from nfcore.rfid.zones import zone_on
from worker.contract.kind import Array, grid_arrays
from worker.contract.specs import axis_values
from worker.kinds.road.coverage_notices import coverage_notices
from worker.kinds.road.coverage_spec import (
    CoverageOptions,
    CoverageSummary,
    GantrySpec,
    LanePower,
    StrayArea,
    Transaction,
    ZoneReport,
)
from worker.kinds.road.parts import RoadSpec, element_arrays


def map_shape(*, fringes: bool) -> tuple[int, int]:
    """The points along and across the lane, where no grid is given."""
    return (601, 241) if fringes else (201, 161)


@dataclass(frozen=True)
class Coverage:
    summary: CoverageSummary
    arrays: dict[str, Array]
    notices: list[Notice]


def cover(
    reader: rfid.Reader, frequency: float, options: CoverageOptions, progress: Progress
) -> Coverage:
    """The zones, lane powers and maps of a reader."""
    heights, zones, lanes = options.tag_heights_m, [], []
    for index, height in enumerate(heights):
        progress(0.5 * index / len(heights), f"Tags at {height:g} m")
        plane = TagPlane(reader, height)
        zones.append(zone_on(plane))
        lanes += _lane_powers(plane, options.gantry) if options.gantry else []
    summary = CoverageSummary(
        zones=[
            _zone_report(reader, options, z, zone) for z, zone in zip(heights, zones, strict=True)
        ],
        threshold_dbm=reader.threshold_dbm,
        directivity_dbi=10 * math.log10(reader.antenna.directivity()),
        antenna_gain_dbi=reader.gain_dbi,
        lane_powers=lanes,
        eirp_dbm=reader.link.eirp_dbm,
        propagation="exact" if reader.exact else "far-field",
        road=reader.surface and RoadSpec.of(reader.surface),
        frequency_hz=frequency,
    )
    antenna = reader.antenna
    arrays = _maps(reader, options, [zone for zone in zones if zone], portion(progress, 0.5, 1.0))
    arrays |= element_arrays(antenna.positions, antenna.weights, reader.wavelength)
    return Coverage(summary, arrays, coverage_notices(reader, summary, zones))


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
        line_x_m=zone.line,
        intervals_m=list(zone.stretches),
        holes_m=list(zone.holes),
        stray_areas=[
            StrayArea(
                left_m=stray.left,
                right_m=stray.right,
                start_m=stray.start,
                end_m=stray.end,
                peak_forward_dbm=stray.peak_dbm,
            )
            for stray in zone.strays
        ],
    )


def _lane_powers(plane: TagPlane, gantry: GantrySpec) -> list[LanePower]:
    half, places = gantry.lane_width_m / 2, gantry.antenna_x_m
    offsets = {lane - antenna for antenna in places for lane in places}
    peaks = {x: plane.lane_peak(x - half, x + half) for x in offsets}
    return [
        LanePower(
            tag_height_m=plane.tag_height,
            antenna=antenna,
            lane=lane,
            peak_forward_dbm=peaks[x - origin],
            isolation_db=peaks[0.0] - peaks[x - origin],
            reads_tags=peaks[x - origin] >= plane.reader.threshold_dbm,
        )
        for antenna, origin in enumerate(places)
        for lane, x in enumerate(places)
    ]


def _maps(
    reader: rfid.Reader, options: CoverageOptions, zones: list[rfid.Zone], progress: Progress
) -> dict[str, Array]:
    places, reach = options.gantry.antenna_x_m if options.gantry else [0.0], reader.mount.height
    if options.grid:
        x, y = axis_values(options.grid.x_m), axis_values(options.grid.y_m)
    else:
        left, right, start, end = _window(zones, reach)
        along, across = map_shape(fringes=reader.surface is not None)
        x = np.linspace(min(places) + left, max(places) + right, across)
        y = np.linspace(start, end, along)
    each = np.empty((len(places), len(options.tag_heights_m), y.size, x.size))
    for done, (antenna, plane) in enumerate(np.ndindex(each.shape[:2])):
        progress(done / math.prod(each.shape[:2]), "Mapping the power")
        height = options.tag_heights_m[plane]
        directions = reader.mount.over(height).towards(x - places[antenna], y[:, None])
        each[antenna, plane] = reader.forward_dbm(directions, height)
    forward, dims = each.max(axis=0), ("z", "y", "x")
    arrays = grid_arrays(x, y, np.array(options.tag_heights_m))
    arrays["forward_dbm"] = Array(forward, "dBm", dims)
    arrays["back_dbm"] = Array(reader.back_dbm(forward), "dBm", dims)
    if options.gantry:
        arrays["antenna_x_m"] = Array(np.array(places), "m", ("antenna",), coordinate=True)
        arrays["antenna_forward_dbm"] = Array(each, "dBm", ("antenna", *dims))
    return arrays


def _window(zones: list[rfid.Zone], reach: float) -> tuple[float, float, float, float]:
    """Left, right, start and end of a map around the zones and the stray areas near them."""
    if not zones:
        return -1.6 * reach, 1.6 * reach, -reach / 2, 2.5 * reach
    half = max(max(-zone.left, zone.right) for zone in zones)
    ends = [end for zone in zones for end in (zone.start, zone.end, *np.ravel(zone.holes))]
    first, last = min(ends), max(ends)
    size = max(last - first, 2 * half, reach)
    others = [(stray.start, stray.end) for zone in zones for stray in zone.strays]
    others += [stretch for zone in zones for stretch in zone.stretches]
    ends += [end for end in np.ravel(others) if first - size < end < last + size]
    return -1.6 * half, 1.6 * half, min(ends) - reach / 2, max(ends) + reach / 2
