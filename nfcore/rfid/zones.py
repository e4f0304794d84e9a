"""Where on a plane a tag is read."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import shapely
from scipy.ndimage import label
from scipy.optimize import brentq

from nfcore.arrays import Floats, Mask
from nfcore.rfid.link import Reader
from nfcore.road.mount import direction
from nfcore.road.survey import Mesh, Pattern, Region

_POINTS_PER_LOBE = 8
_HORIZON = 1e5


@dataclass(frozen=True)
class Zone:
    """The connected region around the strongest point in which both links close.

    ``start`` and ``end`` are the Y between which a tag on the line through that point is read
    without a break. ``left`` and ``right`` are the region's extremes in X.
    """

    start: float
    end: float
    left: float
    right: float
    peak_dbm: float
    islands: int
    """The number of other regions, where sidelobes read tags too."""

    @property
    def length(self) -> float:
        return self.end - self.start

    @property
    def width(self) -> float:
        return self.right - self.left


def reader_mesh(reader: Reader, tag_height: float) -> Mesh:
    antenna = reader.antenna
    mount = reader.mount.over(tag_height)
    return Mesh.resolving(mount, antenna.element, antenna.positions, _POINTS_PER_LOBE)


def read_zone(reader: Reader, tag_height: float) -> Zone | None:
    """The zone at a tag height, with its ends solved for, or ``None`` if no tag is read."""
    mesh, threshold = reader_mesh(reader, tag_height), reader.threshold_dbm
    power = partial(reader.forward_dbm, tag_height=tag_height)
    on_mesh = power(mesh.directions)
    peak, peak_dbm = _strongest(Region(mesh, shapely.Polygon(), outside=True), power, on_mesh)
    if peak_dbm <= threshold:
        return None
    peak_x, peak_y = mesh.mount.landing(peak)
    peak_x = 0.0 if abs(peak_x) < 1e-3 * mesh.mount.height else peak_x

    def margin(x: float | Floats, y: float | Floats) -> Floats:
        return power(mesh.mount.towards(x, y)) - threshold

    def last_read(sign: int) -> float:
        angles = np.arctan2(mesh.mount.height, peak_y) - sign * np.arange(
            0, np.pi, mesh.steps[0] / 4
        )
        y = np.append(mesh.mount.height / np.tan(angles[np.sin(angles) > 1e-7]), sign * 1e12)
        lost = int((margin(peak_x, y) < 0).argmax())
        if lost == 0:
            return float(peak_y)
        return brentq(
            lambda at: margin(peak_x, at).item(), y[lost - 1], y[lost], xtol=1e-7, maxiter=500
        )

    regions, count = label(on_mesh > threshold, structure=np.ones((3, 3)))
    nearest = np.unravel_index(np.tensordot(peak, mesh.directions, 1).argmax(), on_mesh.shape)
    left = right = float(peak_x)
    if regions[nearest]:
        left, right = (
            _side(mesh, regions == regions[nearest], power, threshold, s) for s in (-1, 1)
        )
    return Zone(last_read(-1), last_read(1), left, right, peak_dbm, count - bool(regions[nearest]))


def _strongest(region: Region, power: Pattern, on_mesh: Floats) -> tuple[Floats, float]:
    top = on_mesh[region.mask].max(initial=-np.inf)
    directions, values = region.crests(power, on_mesh, above=top - 2, rounds=14)
    return directions[:, values.argmax()], float(values.max())


def _side(mesh: Mesh, zone: Mask, power: Pattern, threshold: float, sign: int) -> float:
    """The zone's extreme X on one side: its edge by bisection, on lines between the mesh's too."""
    columns = np.flatnonzero(zone.any(axis=0))
    outermost = np.where(zone, sign * mesh.angles[1], -np.inf).max(axis=0)[columns]
    depression = np.interp(
        np.arange(0, columns.size - 0.9, 0.25), range(columns.size), mesh.angles[0, 0, columns]
    )
    guess = np.interp(depression, mesh.angles[0, 0, columns], outermost)
    inner, outer = guess - mesh.steps[1], np.minimum(guess + 2 * mesh.steps[1], np.pi / 2)
    for _ in range(14):
        middle = (inner + outer) / 2
        read = power(direction(np.array([depression, sign * middle]))) > threshold
        inner, outer = np.where(read, middle, inner), np.where(read, outer, middle)
    edge = direction(np.array([depression, sign * inner]))
    reach = sign * mesh.mount.landing(edge)[0]
    on_mesh = sign * mesh.mount.landing(mesh.directions[:, zone])[0]
    return sign * float(np.append(reach[power(edge) > threshold], on_mesh).max())


def lane_peak(reader: Reader, tag_height: float, left: float, right: float) -> float:
    """The greatest forward power, in dBm, anywhere along a lane between two X."""
    mesh = reader_mesh(reader, tag_height)
    power = partial(reader.forward_dbm, tag_height=tag_height)
    near = np.geomspace(0.1, _HORIZON, 30)
    y = np.concatenate([-near[::-1], near])
    lane = shapely.Polygon([*((left, at) for at in y), *((right, at) for at in y[::-1])])
    return _strongest(Region(mesh, lane), power, power(mesh.directions))[1]
