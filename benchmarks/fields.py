"""Field sums beside cfsem, Magpylib and NumPy."""

from functools import partial

import numpy as np

from benchmarks.harness import Comparison, Row, measure, measure_by_turns, require
from nfcore.arrays import Complexes, Floats
from nfcore.constants import MU_0, wavenumber_of
from nfcore.kernels import grid_points, point_source_field, static_wire_field, wire_field
from nfcore.threads import thread_count

WIRE_RADIUS = 1e-4


def _points() -> Floats:
    axis = np.linspace(-0.2, 0.2, 100)
    return grid_points(axis, axis, np.linspace(0.01, 0.1, 25)).reshape(3, -1)


def _loop(sides: int) -> tuple[Floats, Floats]:
    """The closed list of vertices, and the segments."""
    angles = np.linspace(0, 2 * np.pi, sides + 1)
    vertices = 0.1 * np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
    return vertices, np.stack([vertices[:-1], vertices[1:]], axis=1)


def _agreement(ours: Floats | Complexes, reference: Floats | Complexes, tolerance: float) -> str:
    error = float(np.linalg.norm(ours - reference) / np.linalg.norm(reference))
    require(error < tolerance, f"relative difference {error:.1e}")
    return f"{error:.0e}"


def _magpylib_field(vertices: Floats, observers: Floats) -> Floats:
    import magpylib

    return np.asarray(magpylib.current.Polyline(current=1, vertices=vertices).getH(observers)).T


def static_beside_cfsem(sides: int) -> Comparison:
    import cfsem

    points, (vertices, segments) = _points(), _loop(sides)
    starts, steps = (tuple(a.T.copy()) for a in (vertices[:-1], np.diff(vertices, axis=0)))
    ours, peer = measure_by_turns(
        lambda: static_wire_field(points, segments, WIRE_RADIUS),
        lambda: cfsem.flux_density_linear_filament(
            tuple(points), starts, steps, np.ones(sides), WIRE_RADIUS, par=thread_count() > 1
        ),
        rounds=10,
        repeats=5,
    )
    return Comparison(ours, peer, _agreement(ours.value, np.array(peer.value) / MU_0, 1e-8))


def static_beside_magpylib(sides: int) -> Comparison:
    points, (vertices, segments) = _points(), _loop(sides)
    ours = measure(lambda: static_wire_field(points, segments, WIRE_RADIUS), repeats=20)
    peer = measure(partial(_magpylib_field, vertices, points.T.copy()), repeats=2)
    return Comparison(ours, peer, _agreement(ours.value, peer.value, 1e-8))


def retarded_beside_magpylib(sides: int) -> Comparison:
    """The peer has no retardation, so the check adds it to the peer's field by quadrature."""
    points, (vertices, segments) = _points(), _loop(sides)
    k = wavenumber_of(13.56e6)
    ours = measure(lambda: wire_field(points, segments, WIRE_RADIUS, k), repeats=10)
    peer = measure(partial(_magpylib_field, vertices, points.T.copy()), repeats=2)
    sample = slice(None, None, 97)
    expected = peer.value[:, sample].astype(complex)
    nodes, weights = np.polynomial.legendre.leggauss(64)
    for start, end in segments:
        for node, weight in zip((nodes + 1) / 2, weights / 2, strict=True):
            gap = points[:, sample].T - (start + node * (end - start))
            r = np.linalg.norm(gap, axis=1)
            extra = ((1 + 1j * k * r) * np.exp(-1j * k * r) - 1) / (4 * np.pi * r**3)
            expected += weight * extra * np.cross(end - start, gap).T
    return Comparison(ours, peer, _agreement(ours.value[:, sample], expected, 1e-6))


def point_sources() -> Comparison:
    random = np.random.default_rng(0)
    points, k = _points(), wavenumber_of(10e9)
    sources = random.uniform(-0.1, 0.1, (3, 256)) * [[1], [1], [0]]
    weights = np.exp(2j * np.pi * random.random(256))

    def chunked() -> Complexes:
        parts = []
        for chunk in np.array_split(points, 1000, axis=1):
            r = np.sqrt(sum((chunk[axis, :, None] - sources[axis]) ** 2 for axis in range(3)))
            parts.append((np.exp(-1j * k * r) / r) @ weights)
        return np.concatenate(parts)

    ours = measure(lambda: point_source_field(points, sources, weights, k))
    peer = measure(chunked, repeats=2)
    return Comparison(ours, peer, _agreement(ours.value, peer.value, 1e-10))


ROWS = [
    Row(f"{name}-{sides}", f"{field} field, {sides} sides", peer, target, partial(run, sides))
    for name, field, peer, targets, run in [
        ("cfsem", "Static", "cfsem", (4, 5), static_beside_cfsem),
        ("magpylib", "Static", "Magpylib", (100, 100), static_beside_magpylib),
        ("retarded", "13.56 MHz", "Magpylib, static", (15, 15), retarded_beside_magpylib),
    ]
    for sides, target in zip((4, 64), targets, strict=True)
] + [Row("point-sources", "256 point sources", "chunked NumPy", 15, point_sources)]
