"""Coaxial rings solved by brute force, on the elliptic integrals of the true geometry."""

import numpy as np
from scipy.linalg import eigh, null_space
from scipy.special import ellipe, ellipkm1

from nfcore.constants import EPSILON_0, MU_0


def _between(one, other, own_distance=0.0):
    """Mutual inductances and coefficients of potential of rings at r + jz."""
    r, s = one.real[:, None], other.real
    gap = np.abs(one[:, None] - other) ** 2 + np.diag(own_distance**2 * np.ones(one.size))
    far = gap + 4 * r * s
    k, m = ellipkm1(gap / far), 4 * r * s / far
    inductance = MU_0 * np.sqrt(r * s / m) * ((2 - m) * k - 2 * ellipe(m))
    return inductance, k / (2 * np.pi**2 * EPSILON_0 * np.sqrt(far))


def _matrices(centres, places, own_distance, metal_z):
    rings = np.add.outer(centres, places).ravel()
    matrices = np.array(_between(rings, rings, np.tile(own_distance, len(centres))))
    if metal_z is not None:
        matrices -= _between(rings, rings.conj() + 2j * metal_z)
    return rings, *matrices, np.repeat(np.eye(len(centres)), places.size, axis=0)


def wire_surface(radius, count=24):
    """Places around a wire, the arc of each, and the distance that gives a strip its own field."""
    arcs = np.full(count, 2 * np.pi * radius / count)
    return radius * np.exp(2j * np.pi * (np.arange(count) + 0.5) / count), arcs, arcs / (2 * np.pi)


def skin_impedance(centres, radius, frequency, conductivity, metal_z=None):
    """Of round wires in series, when the skin is thin."""
    places, arcs, own = wire_surface(radius)
    rings, inductance, _, member = _matrices(centres, places, own, metal_z)
    surface = (1 + 1j) * np.sqrt(np.pi * frequency * MU_0 / conductivity)
    own_impedance = surface * 2 * np.pi * rings.real / arcs[0]
    return _in_series(2j * np.pi * frequency * inductance + np.diag(own_impedance), member)


def trace_impedance(centres, width, thickness, frequency, conductivity, metal_z=None, layers=4):
    """Of traces in series, as filaments on square cells."""
    cell = thickness / layers
    u, v = ((np.arange(n) - (n - 1) / 2) * cell for n in (round(width / cell), layers))
    places = np.add.outer(u, 1j * v).ravel()
    own = np.full(places.size, 0.44705 * cell)
    rings, inductance, _, member = _matrices(centres, places, own, metal_z)
    resistance = 2 * np.pi * rings.real / (conductivity * cell**2)
    return _in_series(2j * np.pi * frequency * inductance + np.diag(resistance), member)


def _in_series(matrix, member):
    return np.linalg.inv(member.T @ np.linalg.solve(matrix, member)).sum()


def first_resonance(centres, places, own_distance, metal_z=None):
    """Of many perfect turns as a ladder, each at one potential, with no current at the ends."""
    _, inductance, potential, member = _matrices(centres, places, own_distance, metal_z)
    inductance, potential = (
        np.linalg.inv(member.T @ np.linalg.solve(part, member)) for part in (inductance, potential)
    )
    charges = null_space(np.ones((1, len(centres))))
    currents = np.cumsum(charges, axis=0) - charges / 2
    stored = currents.T @ inductance @ currents
    greatest = eigh(stored, charges.T @ potential @ charges, eigvals_only=True)[-1]
    return greatest**-0.5 / (2 * np.pi)
