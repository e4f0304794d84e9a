"""Areas on the road, as Shapely polygons in metres."""

from typing import TypeAlias

import numpy as np
import shapely
from numpy.typing import ArrayLike
from shapely import affinity

from nfcore.arrays import Floats
from nfcore.errors import InputError

Area: TypeAlias = shapely.Geometry
Point = tuple[float, float]

QUARTER_SIDES = 256
"""A curve of four times this many sides strays from its circle by 5e-6 of the radius."""


def ellipse(center: Point, width: float, length: float, *, rotation: float = 0.0) -> Area:
    """An ellipse with full axes along X and Y, turned anticlockwise in radians."""
    disc = shapely.Point(0, 0).buffer(0.5, quad_segs=QUARTER_SIDES)
    return _placed(disc, center, width, length, rotation)


def rectangle(center: Point, width: float, length: float, *, rotation: float = 0.0) -> Area:
    """A rectangle with sides across (X) and along (Y) the road, turned anticlockwise in radians."""
    return _placed(shapely.box(-0.5, -0.5, 0.5, 0.5), center, width, length, rotation)


def polygon(vertices: ArrayLike) -> Area:
    """The area inside pairs of X and Y."""
    area = shapely.Polygon(np.asarray(vertices, dtype=np.float64))
    if not area.is_valid or area.area < 1e-6:
        raise InputError(
            "The polygon crosses itself or encloses nothing. List its corners in order."
        )
    return area


def centre_of(area: Area) -> Point:
    """The centroid or, where that lies outside, the point furthest from the edge."""
    point = area.centroid
    if not area.contains(point):
        point = shapely.get_point(shapely.maximum_inscribed_circle(area), 0)
    return round(point.x, 12), round(point.y, 12)


def outlines(area: Area) -> list[Floats]:
    """Each closed line of the boundary, as ``[2, n]``."""
    rings = shapely.get_rings(shapely.get_parts(area))
    return [shapely.get_coordinates(ring).T for ring in rings]


def is_mirrored(area: Area) -> bool:
    """Whether the area is the same on both sides of X = 0."""
    image = affinity.scale(area, -1, 1, origin=(0, 0))
    return bool(area.normalize().equals_exact(image.normalize(), 1e-9)) or bool(
        area.symmetric_difference(image).area < 1e-9 * area.area
    )


def _placed(unit: Area, center: Point, width: float, length: float, rotation: float) -> Area:
    sized = affinity.scale(unit, width, length, origin=(0, 0))
    turned = affinity.rotate(sized, rotation, origin=(0, 0), use_radians=True)
    return affinity.translate(turned, *center)
