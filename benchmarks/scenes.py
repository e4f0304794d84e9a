"""Seeded scans of antennas whose fields are known in closed form.

Every antenna is a set of point dipoles: wires by Gauss's rule, and ground planes by images.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator
from scipy.spatial.transform import Rotation

from nfcore.arrays import Complexes, Floats
from nfcore.constants import ETA_0, wavelength_of, wavenumber_of
from nfcore.kernels import dipole_curl_field, dipole_field, grid_points
from nfcore.planes import AXES, FieldName, GridScan
from nfcore.quadrature import gauss_legendre


@dataclass(frozen=True)
class Antenna:
    """Current moments ``[3, n]`` at places ``[3, n]``: electric in A·m, magnetic in V·m."""

    frequency: float
    places: Floats
    electric: Complexes
    magnetic: Complexes

    def field(self, name: FieldName, points: Floats) -> Complexes:
        k = wavenumber_of(self.frequency)
        if name == "H":
            curled, direct = self.electric, self.magnetic / (1j * k * ETA_0)
        else:
            curled, direct = -self.magnetic, self.electric * ETA_0 / (1j * k)
        total = np.zeros(points.shape, np.complex128)
        for kernel, moments in ((dipole_curl_field, curled), (dipole_field, direct)):
            if moments.any():
                total += kernel(points, self.places, moments, k)
        return total

    def scan(self, name: FieldName, x: Floats, y: Floats, z: float, axes: str = "xy") -> GridScan:
        values = self.field(name, grid_points(x, y, z))[:, 0]
        kept = {axis: part for axis, part in zip(AXES, values, strict=True) if axis in axes}
        return GridScan(name, self.frequency, x, y, z, kept)

    def far_volts(self, theta: Floats, phi: Floats) -> Floats:
        """r |E| in the far zone."""
        k, (theta, phi) = wavenumber_of(self.frequency), np.broadcast_arrays(theta, phi)
        towards = np.stack(
            [np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)], -1
        )
        phases = np.exp(1j * k * towards @ self.places)
        electric, magnetic = phases @ self.electric.T, phases @ self.magnetic.T
        field = np.cross(towards, ETA_0 * np.cross(towards, electric) + magnetic)
        return k / (4 * math.pi) * np.linalg.norm(field, axis=-1)

    @property
    def directivity_dbi(self) -> float:
        """Counting the power that goes upwards."""
        cosines, weights = gauss_legendre(90)
        theta, phi = np.arccos((cosines + 1) / 2)[:, None], np.radians(np.arange(0, 360, 2.0))
        mean = weights @ np.mean(self.far_volts(theta, phi) ** 2, axis=1) / 4
        peak = self.far_volts(np.radians(np.arange(91.0))[:, None], phi).max()
        return 10 * math.log10(peak**2 / mean)


def wire(
    frequency: float, corners: Floats, piece: float, current: Callable[[Floats], Complexes]
) -> Antenna:
    """A wire through corners ``[n, 3]``, whose current depends on the distance along it."""
    nodes, weights = gauss_legendre(4)
    places, moments, passed = [], [], 0.0
    for start, side in zip(corners, np.diff(corners, axis=0), strict=False):
        length = float(np.linalg.norm(side))
        count = math.ceil(length / piece)
        share = ((np.arange(count)[:, None] + (nodes + 1) / 2) / count).ravel()
        places.append(start[:, None] + np.outer(side, share))
        moments.append(
            np.outer(side, np.tile(weights, count) / (2 * count) * current(passed + length * share))
        )
        passed += length
    electric = np.hstack(moments).astype(np.complex128)
    return Antenna(frequency, np.hstack(places), electric, 0 * electric)


def half_wave_dipole(frequency: float) -> Antenna:
    """Along x, with a sinusoidal current."""
    quarter, k = wavelength_of(frequency) / 4, wavenumber_of(frequency)
    ends = np.array([[-quarter, 0, 0], [quarter, 0, 0]])
    return wire(frequency, ends, quarter / 3, lambda s: np.sin(k * s) + 0j)


def patch(frequency: float) -> Antenna:
    """Two magnetic dipoles along y, 0.3 wavelengths apart."""
    places = np.outer([wavelength_of(frequency), 0, 0], [-0.15, 0.15])
    magnetic = np.outer([0, 1 + 0j, 0], [1, 1])
    return Antenna(frequency, places, 0 * magnetic, magnetic)


@dataclass(frozen=True)
class _Bench:
    """What a family fits its antenna to. No source lies above z = 0."""

    frequency: float
    height: float
    radius: float
    """Of the area that the antenna may fill."""


def _loop(random: Generator, bench: _Bench, tip: float = 0.0) -> Antenna:
    sides = random.choice([4, 4, 6, 24])
    angles = 2 * np.pi * (np.arange(sides + 1) + 0.5) / sides
    outline = bench.radius * np.column_stack(
        [np.cos(angles), random.uniform(0.5, 1) * np.sin(angles), 0 * angles]
    )
    corners = Rotation.from_euler("xz", [tip, random.uniform(0, np.pi)]).apply(outline)
    corners[:, 2] -= corners[:, 2].max()
    return wire(
        bench.frequency, corners, bench.height / 2, lambda s: np.ones(s.size, np.complex128)
    )


def _tipped_loop(random: Generator, bench: _Bench) -> Antenna:
    return _loop(random, bench, random.uniform(0.1, 0.7))


def _electric_dipoles(random: Generator, bench: _Bench) -> Antenna:
    count = random.integers(1, 7)
    depths = np.append(0, random.uniform(0, 1.5 * bench.height, count - 1))
    places = np.vstack([random.uniform(-0.7, 0.7, (2, count)) * bench.radius, -depths])
    moments = random.normal(size=(3, count)) * np.exp(2j * np.pi * random.random(count))
    return Antenna(bench.frequency, places, moments, 0 * moments)


def _magnetic_dipoles(random: Generator, bench: _Bench) -> Antenna:
    dual = _electric_dipoles(random, bench)
    return replace(dual, electric=dual.magnetic, magnetic=dual.electric)


def _trace(random: Generator, bench: _Bench) -> Antenna:
    """A bent line over ground, with a via at each end and a partly standing wave."""
    gap, k = random.uniform(0.1, 0.5) * bench.height, wavenumber_of(bench.frequency)
    (x0, x1, x2), (y0, y1) = (
        np.array([-1, random.uniform(-0.6, 0.6), 1]),
        random.uniform(-0.7, 0.7, 2),
    )
    path = bench.radius * np.array([[x0, y0, 0], [x1, y0, 0], [x1, y1, 0], [x2, y1, 0]])
    corners = np.vstack([path[0] - [0, 0, gap], path, path[-1] - [0, 0, gap]])
    corners = Rotation.from_euler("z", random.choice([0, random.uniform(0, np.pi)])).apply(corners)
    beta, echo = k * random.uniform(1, 2), random.uniform(-0.7, 0.7)
    line = wire(
        bench.frequency,
        corners,
        bench.height / 2,
        lambda s: np.exp(-1j * beta * s) + echo * np.exp(1j * beta * s),
    )
    image = line.places * [[1], [1], [-1]] - [[0], [0], [2 * gap]]
    electric = np.hstack([line.electric, line.electric * [[-1], [-1], [1]]])
    return Antenna(bench.frequency, np.hstack([line.places, image]), electric, 0 * electric)


def _aperture(random: Generator, bench: _Bench) -> Antenna:
    """A tapered, steered array of slots, dipoles or Huygens sources."""
    wavelength = wavelength_of(bench.frequency)
    pitch = random.uniform(0.4, 0.6) * wavelength
    counts = np.clip(random.uniform(0.8, 1.4, 2) * bench.radius / pitch, 2, 16).astype(int)
    x, y = (pitch * (np.arange(count) - (count - 1) / 2) for count in counts)
    places = grid_points(x, y, 0.0).reshape(3, -1)
    taper = np.prod(
        np.cos(random.uniform(0, np.pi) * places[:2] / (pitch * counts[:, None])), axis=0
    )
    weights = taper * np.exp(-2j * np.pi / wavelength * random.uniform(-0.35, 0.35, 2) @ places[:2])
    electric, magnetic = [(1, 0), (0, 1), (1, 1)][random.integers(3)]
    return Antenna(
        bench.frequency,
        places,
        np.outer([electric, 0, 0], weights),
        np.outer([0, magnetic * ETA_0, 0], weights),
    )


@dataclass(frozen=True)
class _Family:
    build: Callable[[Generator, _Bench], Antenna]
    fields: tuple[FieldName, ...]
    frequencies: tuple[float, float]
    heights_wl: tuple[float, float]
    reach: float = 0.8
    """The antenna's greatest radius, in half widths of the scan."""


FAMILIES = {
    "loop": _Family(_loop, ("H",), (13.56e6, 915e6), (3e-4, 0.03)),
    "tipped loop": _Family(_tipped_loop, ("H",), (13.56e6, 915e6), (3e-4, 0.03)),
    "electric dipoles": _Family(_electric_dipoles, ("E", "H"), (4e8, 28e9), (0.02, 1)),
    "magnetic dipoles": _Family(_magnetic_dipoles, ("E", "H"), (4e8, 28e9), (0.02, 1)),
    "trace": _Family(_trace, ("H", "H", "E"), (1e8, 6e9), (0.003, 0.1), reach=1.2),
    "aperture": _Family(_aperture, ("E", "E", "H"), (2.4e9, 28e9), (0.5, 4)),
}


@dataclass(frozen=True)
class Scene:
    family: str
    antenna: Antenna
    scan: GridScan
    noise: float
    """The rms on one sample, which the scan includes."""

    def truth(self, z: float, *, other: bool = False) -> Complexes:
        name: FieldName = "E" if (self.scan.field == "E") != other else "H"
        return self.antenna.field(name, grid_points(self.scan.x, self.scan.y, z))[:, 0]


def with_noise(scan: GridScan, noise: float, random: Generator) -> GridScan:
    noisy = {
        axis: values + random.normal(size=(*scan.shape, 2)) @ [noise, 1j * noise] / math.sqrt(2)
        for axis, values in scan.components.items()
    }
    return replace(scan, components=noisy)


def scene(seed: int, index: int) -> Scene:
    """The families in turn, at steps of 0.3 to 1 height, with noise from -80 to -30 dB."""
    random, name = np.random.default_rng([seed, index]), list(FAMILIES)[index % len(FAMILIES)]
    family = FAMILIES[name]
    frequency, height_wl = (
        math.exp(random.uniform(*np.log(limits)))
        for limits in (family.frequencies, family.heights_wl)
    )
    wavelength = wavelength_of(frequency)
    height = height_wl * wavelength
    step = min(random.uniform(0.3, 1) * height, random.uniform(0.35, 0.48) * wavelength)
    x, y = (
        step * (np.arange(n) - (n - 1) / 2)
        for n in random.integers(21, 42) + np.array([0, random.integers(-3, 4)])
    )
    half = min(x[-1], y[-1])
    antenna = family.build(
        random, _Bench(frequency, height, random.uniform(0.15, family.reach) * half)
    )
    shift = np.append(random.uniform(-0.15, 0.15, 2) * half, 0)
    antenna = replace(antenna, places=antenna.places + shift[:, None])
    field, axes = (
        family.fields[random.integers(len(family.fields))],
        ["xy", "xy", "xyz"][random.integers(3)],
    )
    clean = antenna.scan(field, x, y, height, axes)
    strongest = max(np.abs(values).max() for values in clean.components.values())
    noise = float(strongest * 10 ** (random.uniform(-80, -30) / 20))
    return Scene(name, antenna, with_noise(clean, noise, random), noise)
