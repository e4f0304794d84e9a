"""The algebra of three-dimensional second-order cones, many at once.

A point is a real head and a complex tail, and lies in its cone if |tail| ≤ head. An array of points
is complex and ``[2, cone]``, with the heads first.
"""

import numpy as np

from nfcore.arrays import Complexes, Floats


def dot(p: Complexes, q: Complexes) -> Floats:
    return (p.conj() * q).real.sum(axis=0)


def size(p: Complexes) -> Floats:
    """sqrt(head² - |tail|²), which is zero on the cone's surface."""
    head, tail = p[0].real, np.abs(p[1])
    return np.sqrt((head - tail) * (head + tail))


def reflected(p: Complexes) -> Complexes:
    """For a point of size 1, its inverse, and that of the inverse boost."""
    return np.array([p[0], -p[1]])


def boost(unit: Complexes, p: Complexes) -> Complexes:
    """The symmetric map of the cone onto itself that takes (1, 0) to ``unit``, of size 1."""
    along = (unit[1].conj() * p[1]).real
    return np.array([unit[0] * p[0] + along, p[1] + unit[1] * (p[0] + along / (1 + unit[0].real))])


def scaling(s: Complexes, z: Complexes) -> tuple[Complexes, Floats]:
    """The unit of a boost and a stretch, whose product W has W z = W⁻¹ s (Nesterov and Todd)."""
    s_size, z_size = size(s), size(z)
    unit = (s / s_size + reflected(z) / z_size) / np.sqrt(2 + 2 * dot(s, z) / (s_size * z_size))
    return unit.astype(np.complex128), np.sqrt(s_size / z_size)


def product(p: Complexes, q: Complexes) -> Complexes:
    """The Jordan product, whose identity is (1, 0)."""
    return np.array([dot(p, q), p[0] * q[1] + q[0] * p[1]])


def quotient(p: Complexes, q: Complexes) -> Complexes:
    """The point whose product with q is p."""
    head = dot(reflected(q), p) / size(q) ** 2
    return np.array([head, (p[1] - head * q[1]) / q[0].real])


def reach(p: Complexes, *moves: Complexes) -> float:
    """How many times each of the moves p can make, up to 1000, and stay in all cones."""
    scale = size(p)
    back = reflected(p) / scale
    seen = [boost(back, move) / scale for move in moves]
    return 1 / max(1e-3, *(float((np.abs(move[1]) - move[0].real).max()) for move in seen))


def towards_range(p: Complexes, low: float, high: float) -> Complexes:
    """The change that brings p's eigenvalues, head ± |tail|, into a range or ``high`` nearer it."""
    values = p[0].real + np.array([[1], [-1]]) * np.abs(p[1])
    upper, lower = np.maximum(np.clip(values, low, high) - values, -high)
    return np.array([upper + lower, (upper - lower) * np.exp(1j * np.angle(p[1]))]) / 2
