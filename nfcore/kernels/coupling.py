"""How the pieces of a thin wire couple to each other, for the method of moments.

The wire is a closed chain of elements, each of one or more straight segments. Element n runs from
node n to node n + 1. Along it the current is linear and the charge is even. With G a function of
R² = |r - r'|² + a², each sum here gives two matrices:

    of nodes,     ∬ φm φn G dl·dl',  where φn is 1 at node n and 0 at the others
    of elements,  ∬ G ds ds'
"""

import math
from typing import NamedTuple

import numpy as np

from nfcore.arrays import Complexes, Floats, Ints
from nfcore.kernels.compiled import cos_sin, inlined, kernel, logarithm
from nfcore.quadrature import gauss_legendre

_Vector = tuple[float, float, float]
_Moments = tuple[float, float, float, float]


class Chain(NamedTuple):
    """Segments ``[n, 2, 3]``, the element of each, and how far along it ``[n, 2]`` its ends are."""

    segments: Floats
    elements: Ints
    shares: Floats


def _rule(count: int, *, crowded: bool = False) -> Floats:
    """Rows of a node in [0, 1] and its weight; ``crowded`` suits a logarithm at either end."""
    nodes, weights = gauss_legendre(count)
    t, weights = (nodes + 1) / 2, weights / 2
    if crowded:
        t, weights = t**2 * (3 - 2 * t), 6 * t * (1 - t) * weights
    return np.column_stack([t, weights])


_FAR, _BESIDE, _CLOSE = _rule(2), _rule(3), _rule(8, crowded=True)


def static_coupling(chain: Chain, others: Floats, radius: float) -> tuple[Floats, Floats]:
    """For G = 1/R, with ``others``: the chain's own segments, or their mirror image."""
    size = chain.elements[-1] + 1
    nodes, elements = np.zeros((size, size)), np.zeros((size, size))
    _static(*chain, others, float(radius), _FAR, _BESIDE, _CLOSE, nodes, elements)
    return nodes + nodes.T, elements + elements.T


def retarded_coupling(
    chain: Chain, others: Floats, radius: float, wavenumber: float
) -> tuple[Complexes, Complexes]:
    """For G = (exp(-jkR) - 1) / R, which is so smooth that the segments' midpoints serve."""
    size = chain.elements[-1] + 1
    nodes, elements = np.zeros((size, size), complex), np.zeros((size, size), complex)
    _retarded(*chain, others, float(radius), float(wavenumber), nodes, elements)
    return nodes + nodes.T, elements + elements.T


@inlined
def _dot(a: _Vector, b: _Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inlined
def _along(start: _Vector, share: float, step: _Vector) -> _Vector:
    return start[0] + share * step[0], start[1] + share * step[1], start[2] + share * step[2]


@inlined
def _segment(segments: Floats, n: int) -> tuple[_Vector, _Vector, float]:
    start = (segments[n, 0, 0], segments[n, 0, 1], segments[n, 0, 2])
    step = _along((segments[n, 1, 0], segments[n, 1, 1], segments[n, 1, 2]), -1.0, start)
    return start, step, math.sqrt(_dot(step, step))


@inlined
def _line_means(
    offset: _Vector, step: _Vector, length: float, radius: float
) -> tuple[float, float]:
    """The means of 1/R and t/R for t from 0 to 1 along a step, from an offset to its start."""
    foot = _dot(offset, step) / length
    aside = _along(offset, -foot / length, step)
    square = _dot(aside, aside) + radius**2
    near, far = math.sqrt(square + foot**2), math.sqrt(square + (length - foot) ** 2)
    # R + s loses its digits where s is nearly -R, and there equals ρ² / (R - s).
    upper = far + length - foot if foot < length else square / (far - length + foot)
    lower = near - foot if foot < 0 else square / (near + foot)
    mean = logarithm(upper / lower) / length
    return mean, (foot * mean + (length - 2 * foot) / (far + near)) / length


@inlined
def _add(total: _Moments, weight: float, s: float, plain: float, rising: float) -> _Moments:
    """Add to the means of G, tG, sG and stG, for s along one segment and t along the other."""
    plain, rising = weight * plain, weight * rising
    return total[0] + plain, total[1] + rising, total[2] + s * plain, total[3] + s * rising


@inlined
def _spread(
    nodes: Floats, elements: Ints, shares: Floats, i: int, j: int, scale: float, means: _Moments
) -> None:
    """Share a pair of segments among the nodes at the ends of their elements."""
    s0, t0 = shares[i, 0], shares[j, 0]
    ds, dt = shares[i, 1] - s0, shares[j, 1] - t0
    with_t = t0 * means[0] + dt * means[1]
    with_s = s0 * means[0] + ds * means[2]
    with_both = s0 * with_t + ds * (t0 * means[2] + dt * means[3])
    m, n = elements[i], elements[j]
    m_next, n_next = (m + 1) % len(nodes), (n + 1) % len(nodes)
    nodes[m, n] += scale * (means[0] - with_s - with_t + with_both)
    nodes[m, n_next] += scale * (with_t - with_both)
    nodes[m_next, n] += scale * (with_s - with_both)
    nodes[m_next, n_next] += scale * with_both


@kernel
def _static(
    segments: Floats,
    elements: Ints,
    shares: Floats,
    others: Floats,
    radius: float,
    far: Floats,
    beside: Floats,
    close: Floats,
    of_nodes: Floats,
    of_elements: Floats,
) -> None:
    for i in range(len(segments)):
        start, step, length = _segment(segments, i)
        for j in range(i + 1):
            origin, stride, span = _segment(others, j)
            offset = _along(start, -1.0, origin)
            middle = _along(offset, 0.5, step)
            share = min(max(_dot(middle, stride) / span**2, 0.0), 1.0)
            nearest = _along(middle, -share, stride)
            distance = math.sqrt(_dot(nearest, nearest))
            means = (0.0, 0.0, 0.0, 0.0)
            if distance > 4 * max(length, span):
                for p in range(2):
                    for q in range(2):
                        gap = _along(_along(offset, far[p, 0], step), -far[q, 0], stride)
                        green = 1 / math.sqrt(_dot(gap, gap) + radius**2)
                        means = _add(means, 0.25, far[p, 0], green, far[q, 0] * green)
            elif distance > 0.9 * length:
                for p in range(len(beside)):
                    s = beside[p, 0]
                    plain, rising = _line_means(_along(offset, s, step), stride, span, radius)
                    means = _add(means, beside[p, 1], s, plain, rising)
            else:
                # The potential changes quickly abreast of the other segment's ends.
                one = -_dot(offset, step) / length**2
                two = one + _dot(stride, step) / length**2
                one, two = min(max(one, 0.0), 1.0), min(max(two, 0.0), 1.0)
                cuts = (0.0, min(one, two), max(one, two), 1.0)
                for part in range(3):
                    width = cuts[part + 1] - cuts[part]
                    for p in range(len(close) if width > 1e-9 else 0):
                        s = cuts[part] + width * close[p, 0]
                        plain, rising = _line_means(_along(offset, s, step), stride, span, radius)
                        means = _add(means, width * close[p, 1], s, plain, rising)
            half = 0.5 if i == j else 1.0
            _spread(of_nodes, elements, shares, i, j, half * _dot(step, stride), means)
            of_elements[elements[i], elements[j]] += half * length * span * means[0]


@kernel
def _retarded(
    segments: Floats,
    elements: Ints,
    shares: Floats,
    others: Floats,
    radius: float,
    wavenumber: float,
    of_nodes: Complexes,
    of_elements: Complexes,
) -> None:
    size = len(of_nodes)
    for i in range(len(segments)):
        start, step, length = _segment(segments, i)
        middle, m, s = _along(start, 0.5, step), elements[i], (shares[i, 0] + shares[i, 1]) / 2
        m_next = (m + 1) % size
        for j in range(i + 1):
            origin, stride, span = _segment(others, j)
            gap = _along(_along(middle, -1.0, origin), -0.5, stride)
            distance = math.sqrt(_dot(gap, gap) + radius**2)
            cosine, sine = cos_sin(wavenumber * distance * (0.5 / math.pi))
            green = complex(cosine - 1, -sine) * ((0.5 if i == j else 1.0) / distance)
            n, t = elements[j], (shares[j, 0] + shares[j, 1]) / 2
            n_next = n + 1 if n + 1 < size else 0
            aligned = green * _dot(step, stride)
            of_nodes[m, n] += aligned * ((1 - s) * (1 - t))
            of_nodes[m, n_next] += aligned * ((1 - s) * t)
            of_nodes[m_next, n] += aligned * (s * (1 - t))
            of_nodes[m_next, n_next] += aligned * (s * t)
            of_elements[m, n] += green * (length * span)
