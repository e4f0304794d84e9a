"""What a reader's coverage warns of."""

from dataclasses import replace

import numpy as np

from nfcore import rfid, road
from nfcore.errors import Notice
from nfcore.rfid.plane import TagPlane
from nfcore.road.mount import direction
from worker.kinds.road.coverage_spec import CoverageSummary

_NEAR_FIELD_DB = 1.0


def coverage_notices(
    reader: rfid.Reader, summary: CoverageSummary, zones: list[rfid.Zone | None]
) -> list[Notice]:
    antenna, aim = reader.antenna, direction(np.array([reader.beam_depression, 0.0]))
    notices = road.grating_notices(reader.mount, antenna.element, antenna.positions, aim)
    for report, zone in zip(summary.zones, zones, strict=True):
        notices += _zone_notices(reader, report.tag_height_m, zone)
    notices += _range_notices(reader, max(report.tag_height_m for report in summary.zones))
    if any(power.reads_tags and power.lane != power.antenna for power in summary.lane_powers):
        notices.append(Notice("cross_lane_reads", "An antenna reads tags in another's lane."))
    if summary.antenna_gain_dbi > summary.directivity_dbi + 0.5:
        message = (
            f"The antenna gain exceeds this array's directivity of {summary.directivity_dbi:.1f} "
            "dBi, so the back link is too hopeful."
        )
        notices.append(Notice("gain_above_directivity", message))
    return notices


def _zone_notices(reader: rfid.Reader, height: float, zone: rfid.Zone | None) -> list[Notice]:
    at, notices = f"At {height:g} m", []
    if zone is None:
        message = f"{at} no tag is read: the {reader.limiting_link} link never closes."
        return [Notice("no_zone", message)]
    if zone.holes:
        start, end = max(zone.holes, key=lambda hole: hole[1] - hole[0])
        message = (
            f"{at} the zone has {len(zone.holes)} hole(s) along the lane, the widest from Y = "
            f"{start:.2f} to {end:.2f} m. The transaction time is that of the longest unbroken "
            f"stretch, {zone.length:.2f} m."
        )
        notices.append(Notice("holes", message))
    if zone.strays:
        stray = zone.strays[0]
        message = (
            f"{at} tags are also read in {zone.islands} region(s) apart from the zone, most "
            f"strongly within X = {stray.left:.1f} to {stray.right:.1f} m, Y = {stray.start:.1f} "
            f"to {stray.end:.1f} m."
        )
        notices.append(Notice("stray_reads", message))
    return notices


def _range_notices(reader: rfid.Reader, height: float) -> list[Notice]:
    """Warn where tags at this height are too near for the far field that the result rests on."""
    element, nearest = reader.antenna.element, reader.mount.over(height).height
    span = element.span if isinstance(element, road.Sampled) else 0.0
    if 2 * span**2 * reader.wavelength > nearest:
        message = (
            f"The uploaded pattern holds from about {2 * span**2 * reader.wavelength:.1f} m on, "
            f"and tags come within {nearest:.1f} m. Expect a wider beam and higher sidelobes."
        )
        return [Notice("inside_far_field_distance", message)]
    drop = -reader.antenna.positions[0].min() * reader.wavelength * np.cos(reader.mount.tilt)
    if drop > 0.75 * nearest:
        message = (
            f"The array reaches {drop:.1f} m below its centre, nearly to the tags or past them, so "
            "the zone there is not reliable. Raise the mount or shorten the array."
        )
        return [Notice("array_reaches_tags", message)]
    if reader.exact:
        return []
    direct = replace(reader, surface=None)
    plane = TagPlane(direct, height)
    y, far = plane.along(0.0)
    exact = TagPlane(replace(direct, exact=True), height).margin(plane.mount.towards(0.0, y))
    # Only levels that read tags matter, so what lies under the threshold counts as on it.
    change = float(np.abs(np.maximum(exact, 0) - np.maximum(far, 0)).max())
    if change < _NEAR_FIELD_DB:
        return []
    message = (
        f"With each element at its true distance, the power at {height:g} m differs by up to "
        f"{change:.1f} dB along the lane. Set propagation to 'exact'."
    )
    return [Notice("inside_far_field_distance", message)]
