"""Sums over point sources and current elements, in a medium that may be lossy.

A wavenumber is k = β - jα with α ≥ 0. The field on a source itself is not finite.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from nfcore.arrays import Complexes, Floats
from nfcore.errors import InputError
from nfcore.kernels.compiled import (
    BLOCK,
    as_rows,
    cos_sin,
    decay,
    inlined,
    kernel,
    launch,
    load_block,
    store_vectors,
)


def grid_points(x: ArrayLike, y: ArrayLike, z: ArrayLike) -> Floats:
    """The points of a grid, as ``[3, z, y, x]``."""
    x, y, z = np.atleast_1d(x, y, z)
    points = np.empty((3, z.size, y.size, x.size))
    points[0], points[1], points[2] = x, y[:, None], z[:, None, None]
    return points


def point_source_field(
    points: ArrayLike, sources: ArrayLike, weights: ArrayLike, wavenumber: complex
) -> Complexes:
    """Σ w exp(-jkR) / R over ``sources`` ``[3, n]``, in the shape of the points."""
    flat, origins = as_rows(points), as_rows(sources)
    strengths = strengths_of(weights, (origins.shape[1],))
    field = np.empty(flat.shape[1], np.complex128)
    launch(_point_sources, flat, strengths.size, origins, strengths, complex(wavenumber), field)
    return field.reshape(np.shape(points)[1:])


def dipole_curl_field(
    points: ArrayLike, sources: ArrayLike, moments: ArrayLike, wavenumber: complex
) -> Complexes:
    """Σ ∇ × (G p) with G = exp(-jkR) / 4πR: the H of current elements with moments p in A·m."""
    return _dipole_sum(points, sources, moments, wavenumber, curl=True)


def dipole_field(
    points: ArrayLike, sources: ArrayLike, moments: ArrayLike, wavenumber: complex
) -> Complexes:
    """Σ ∇ × ∇ × (G p): jωε times the E of current elements with moments p in A·m."""
    return _dipole_sum(points, sources, moments, wavenumber, curl=False)


def strengths_of(values: ArrayLike, shape: tuple[int, ...]) -> Complexes:
    strengths = np.array(values, dtype=np.complex128, order="C")
    if strengths.size != math.prod(shape):
        raise InputError(f"Expected source strengths of shape {shape}, not {strengths.shape}.")
    return strengths.reshape(shape)


def _dipole_sum(
    points: ArrayLike, sources: ArrayLike, moments: ArrayLike, wavenumber: complex, *, curl: bool
) -> Complexes:
    flat, origins = as_rows(points), as_rows(sources)
    strengths = strengths_of(moments, origins.shape) / (4 * math.pi)
    field = np.empty(flat.shape, np.complex128)
    launch(_dipoles, flat, origins.shape[1], origins, strengths, complex(wavenumber), curl, field)
    return field.reshape(np.shape(points))


@inlined
def spherical_wave(
    block: Floats, count: int, source: Floats, wavenumber: complex, wave: Floats
) -> None:
    """Fill the rows of ``wave`` with 1/R and the real and imaginary parts of exp(-jkR)/R."""
    turns_per_metre, attenuation = wavenumber.real / (2 * math.pi), -wavenumber.imag
    x, y, z = source[0], source[1], source[2]
    for i in range(count):
        distance = math.sqrt(
            (block[0, i] - x) ** 2 + (block[1, i] - y) ** 2 + (block[2, i] - z) ** 2
        )
        inverse = 1 / distance
        cosine, sine = cos_sin(turns_per_metre * distance)
        wave[0, i], wave[1, i], wave[2, i] = inverse, cosine * inverse, -sine * inverse
    if attenuation > 0:
        for i in range(count):
            loss = decay(attenuation / wave[0, i])
            wave[1, i] *= loss
            wave[2, i] *= loss


@kernel
def _point_sources(
    points: Floats,
    start: int,
    stop: int,
    sources: Floats,
    weights: Complexes,
    wavenumber: complex,
    field: Complexes,
) -> None:
    block, wave, total = np.empty((3, BLOCK)), np.empty((3, BLOCK)), np.empty((2, BLOCK))
    for first in range(start, stop, BLOCK):
        count = min(BLOCK, stop - first)
        load_block(points, first, count, block)
        total[:] = 0
        for n in range(weights.size):
            spherical_wave(block, count, sources[:, n], wavenumber, wave)
            weight = weights[n]
            for i in range(count):
                term = weight * complex(wave[1, i], wave[2, i])
                total[0, i] += term.real
                total[1, i] += term.imag
        for i in range(count):
            field[first + i] = complex(total[0, i], total[1, i])


@inlined
def add_vector(total: Floats, i: int, x: complex, y: complex, z: complex) -> None:
    total[0, i] += x.real
    total[1, i] += x.imag
    total[2, i] += y.real
    total[3, i] += y.imag
    total[4, i] += z.real
    total[5, i] += z.imag


@kernel
def _dipoles(
    points: Floats,
    start: int,
    stop: int,
    sources: Floats,
    moments: Complexes,
    wavenumber: complex,
    curl: bool,
    field: Complexes,
) -> None:
    block, wave, total = np.empty((3, BLOCK)), np.empty((3, BLOCK)), np.empty((6, BLOCK))
    jk, k_squared = 1j * wavenumber, wavenumber * wavenumber
    for first in range(start, stop, BLOCK):
        count = min(BLOCK, stop - first)
        load_block(points, first, count, block)
        total[:] = 0
        for n in range(sources.shape[1]):
            spherical_wave(block, count, sources[:, n], wavenumber, wave)
            sx, sy, sz = sources[0, n], sources[1, n], sources[2, n]
            px, py, pz = moments[0, n], moments[1, n], moments[2, n]
            for i in range(count):
                x, y, z = block[0, i] - sx, block[1, i] - sy, block[2, i] - sz
                inverse, green = wave[0, i], complex(wave[1, i], wave[2, i])
                near = green * (jk + inverse) * inverse
                if curl:
                    fx, fy = near * (py * z - pz * y), near * (pz * x - px * z)
                    fz = near * (px * y - py * x)
                else:
                    along = k_squared * green - near
                    radial = (2 * near - along) * (px * x + py * y + pz * z) * inverse**2
                    fx, fy = along * px + radial * x, along * py + radial * y
                    fz = along * pz + radial * z
                add_vector(total, i, fx, fy, fz)
        store_vectors(total, first, count, field)
