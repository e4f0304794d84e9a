"""Compiled field sums.

Each kernel walks the points in blocks that fit the first-level cache, with the sources outside
and the points innermost. The inner loop then vectorises, and no source-point pair is stored.
Points are ``[3, ...]`` arrays of x, y and z; vector fields come back in the same shape.
"""

from nfcore.kernels.far_zone import array_factor
from nfcore.kernels.points import dipole_curl_field, dipole_field, grid_points, point_source_field
from nfcore.kernels.wires import static_wire_field, wire_field, wire_potential

__all__ = [
    "array_factor",
    "dipole_curl_field",
    "dipole_field",
    "grid_points",
    "point_source_field",
    "static_wire_field",
    "wire_field",
    "wire_potential",
]
