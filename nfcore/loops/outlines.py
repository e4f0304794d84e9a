"""Outlines of loops: ``[n, 2]`` vertices in metres, anticlockwise and not closed."""

import math

import numpy as np
import shapely
from numpy.typing import ArrayLike

from nfcore.arrays import Floats
from nfcore.errors import InputError


def rectangle(length: float, width: float) -> Floats:
    """A centred rectangle with its length along x."""
    return np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) * np.array([length, width]) / 2


def ellipse(length: float, width: float, *, tolerance: float) -> Floats:
    """A centred ellipse with full axes along x and y, as a polygon of 128 to 4096 sides.

    The polygon has the ellipse's area, which cancels the leading error of its field, and strays
    from the curve by less than ``tolerance`` where 4096 sides allow.
    """
    wanted = math.pi * math.sqrt(max(length, width) / (4 * tolerance))
    sides = 4 * math.ceil(min(max(wanted, 128), 4096) / 4)
    step = 2 * math.pi / sides
    angles = step * np.arange(sides)
    swell = math.sqrt(step / math.sin(step))
    return swell * np.column_stack([length * np.cos(angles), width * np.sin(angles)]) / 2


def polygon(vertices: ArrayLike) -> Floats:
    """The vertices without repeats, reversed if they ran clockwise.

    An outline with no net area, such as a figure of eight, keeps its order.
    """
    points = np.asarray(vertices, dtype=np.float64)
    size = float(np.ptp(points, axis=0).max())
    points = points[np.linalg.norm(points - np.roll(points, -1, axis=0), axis=1) > 1e-12 * size]
    if len(points) < 3 or narrowest_extent(points) < 1e-9 * size:
        raise InputError("The vertices lie on one line. A loop needs three that do not.")
    return points[::-1] if signed_area(points) < -1e-9 * size**2 else points


def signed_area(outline: Floats) -> float:
    """The enclosed area, positive for an anticlockwise outline."""
    x, y = (outline - outline[0]).T
    return float(x[:-1] @ y[1:] - y[:-1] @ x[1:]) / 2


def narrowest_extent(outline: Floats) -> float:
    """The smaller of the outline's extents along its principal axes."""
    centred = outline - outline.sum(axis=0) / len(outline)
    (xx, xy), (_, yy) = (centred.T @ centred).tolist()
    angle = math.atan2(2 * xy, xx - yy) / 2
    turned = centred @ [[math.cos(angle), -math.sin(angle)], [math.sin(angle), math.cos(angle)]]
    return float(min(turned.max(axis=0) - turned.min(axis=0)))


def side_lengths(outline: Floats) -> Floats:
    """The length of each side, from its vertex to the next."""
    return np.hypot(*(np.concatenate([outline[1:], outline[:1]]) - outline).T)


def inset(outline: Floats, distance: float) -> Floats:
    """The outline with every side moved inwards by a distance, and its corners kept sharp."""
    shape = shapely.Polygon(outline)
    if not shape.is_valid:
        raise InputError("The outline crosses or touches itself, so it has no inside to wind into.")
    inner = shape.buffer(-distance, join_style="mitre")
    if inner.is_empty or inner.geom_type != "Polygon" or inner.interiors:
        fate = "nothing is left of it" if inner.is_empty else "it is pinched into parts"
        raise InputError(f"At {distance:g} m inside the outline, {fate}.")
    vertices = np.array(inner.exterior.coords)[:-1]
    return vertices if inner.exterior.is_ccw else vertices[::-1]


def simplified(outline: Floats, share: float) -> Floats:
    """Fewer vertices, which stray by at most a share of the outline's width, around its area."""
    if len(outline) <= 16:
        return outline
    closed = shapely.LineString(np.concatenate([outline, outline[:1]]))
    tolerance = share * narrowest_extent(outline)
    fewer = np.array(closed.simplify(tolerance, preserve_topology=False).coords)[:-1]
    wanted, area = signed_area(outline), signed_area(fewer)
    if not abs(area - wanted) < 0.1 * abs(wanted):
        return fewer
    centre = fewer.mean(axis=0)
    return centre + (fewer - centre) * math.sqrt(wanted / area)
