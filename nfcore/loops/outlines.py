"""Outlines of loops: ``[n, 2]`` vertices in metres, anticlockwise and not closed."""

import math

import numpy as np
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
    x, y = (outline - outline.mean(axis=0)).T
    return float(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


def narrowest_extent(outline: Floats) -> float:
    """The smaller of the outline's extents along its principal axes."""
    centred = outline - outline.mean(axis=0)
    axes = np.linalg.eigh(centred.T @ centred).eigenvectors
    return float(np.ptp(centred @ axes, axis=0).min())
