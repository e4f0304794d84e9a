"""What the decay of a scan's evanescent waves says of the source's depth and of the noise.

A source d below the scan has a spectrum of power k^p exp(-2 |kz| d), with p from -2 for a long wire
to 2 for a dipole, and its aliases. Finer detail than that allows is noise if it is spread evenly.
If it gathers where the field is strong, it is a nearer source or noise that grows with the signal.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
from scipy import fft
from scipy.ndimage import uniform_filter

from nfcore.arrays import Floats, Ints, Mask
from nfcore.constants import wavenumber_of
from nfcore.planes import GridScan, stacked
from nfcore.pws.doubt import extended
from nfcore.pws.noise import Rings
from nfcore.pws.transfer import Lattice

_DEPTHS_IN_STEPS = np.geomspace(0.15, 40, 40)
_EXPONENTS = np.array([-2.0, -1, 0, 1, 2])
_BANDS, _FEWEST_BINS = 9, 12
_MODEL_BINS = (np.arange(40) + 0.5) / 40
_SIGNIFICANT = 4.0
"""A ratio of powers that chance, or the shape of a source, does not give."""
_NEARER, _DEEPER = 1.5, 2.5
"""The factors by which a depth must be off."""
_WINDOW_LEAKAGE = 1e-6
_MOST_NOISE = 0.01
"""As a share of the scan's power."""


@dataclass(frozen=True)
class Decay:
    other_depth: float | None = None
    """The depth that the spectrum shows, if it is not the stated one."""
    uneven_noise: float | None = None
    """The rms noise, if it is far stronger where the field is."""


def decay_of(scan: GridScan, source_z: float) -> Decay:
    if min(scan.shape) < 9:
        return Decay()
    bands, stated = _Bands(scan), scan.z - source_z
    if not bands.power.size or not bands.power.all():
        return Decay()
    if stated > 0 and (excess := bands.beyond(stated)).any():
        noise = bands.gathered_noise(excess)
        floor = bands.power[excess][-3:]
        flat = floor.max() < _SIGNIFICANT * floor.min()
        if noise and flat and floor.mean() < _MOST_NOISE * bands.rings.spectrum.mean():
            return Decay(uneven_noise=noise)
        if noise and bands.power.size > 2 and bands.best_depth < stated / _NEARER:
            return Decay(other_depth=bands.best_depth)
    if bands.power.size < 3:
        return Decay()
    # With no stated depth, the rival is a spectrum that shows no source at all.
    near = bands.depths <= max(_DEEPER * stated, bands.depths[0])
    rival, best = (
        bands.misfits[near].min() if stated > 0 else bands.misfits[-1],
        bands.misfits.min(),
    )
    if rival > max(2 * best, best + 0.4):
        return Decay(other_depth=bands.best_depth)
    return Decay()


class _Bands:
    """The evanescent spectrum in bands that are square like it, so each holds every direction."""

    def __init__(self, scan: GridScan) -> None:
        self.scan, self.rings = scan, Rings(scan)
        self.depths = max(scan.steps) * _DEPTHS_IN_STEPS
        self._k, self._highest = wavenumber_of(scan.frequency), np.pi / np.array(scan.steps)
        peak = float(self.rings.radii[self.rings.power.argmax()])
        self._start = max(1.1 * self._k + 2 * self.rings.width, peak)
        lowest = min(0.7 * self._start / self._highest.max(), 0.9)
        self._edges = np.geomspace(lowest, 1.001, _BANDS + 1)
        self._bins = np.multiply.outer(self._highest, _MODEL_BINS)
        measured = self._band_of(*self.rings.wavenumbers)
        modelled = self._band_of(self._bins[0, :, None], self._bins[1]).ravel()
        self._used = np.array(
            [
                band
                for band in range(_BANDS)
                if np.sum(measured == band) >= _FEWEST_BINS and band in modelled
            ],
            np.intp,
        )
        self._members = np.equal.outer(modelled, self._used)
        self.power = np.array([self.rings.spectrum[measured == band].mean() for band in self._used])

    def beyond(self, depth: float) -> Mask:
        """The bands with more power than any source so deep can put there."""
        shape = self._shapes(np.array([depth]))[0, -1] + 1e-300
        at_start = math.exp(
            -2
            * depth
            * math.sqrt(max(self._start - 2 * self.rings.width, self._k) ** 2 - self._k**2)
        )
        from_peak = self.rings.power.max() / (
            at_start * (self._start / self._highest[1] / 2) ** 2 + 1e-300
        )
        # One band may lie in a null of the source's spectrum, so the higher of two sets the level.
        own = np.concatenate([[from_peak, from_peak], self.power / shape])
        levels = np.minimum.accumulate(np.maximum(own[1:], own[:-1]))[:-1]
        leaked = _WINDOW_LEAKAGE * self.rings.power.max()
        return self.power > _SIGNIFICANT * (levels * shape + leaked)

    def gathered_noise(self, bands: Mask) -> float | None:
        """The rms of white noise with these bands' power, if that gathers where the field is."""
        wide = extended(self.scan)
        kept = np.isin(
            self._band_of(*Lattice(wide.shape, wide.steps).wavenumbers), self._used[bands]
        )
        # A sharp filter would spread what it keeps all over the scan.
        passed = np.minimum(kept, uniform_filter(kept * 1.0, 5, mode="wrap") ** 2)
        rows, columns = (np.subtract(wide.shape, self.scan.shape) // 2 + 2).tolist()
        field = stacked(wide.components)
        detail, strength = (
            np.mean(np.abs(values) ** 2, axis=0)[rows:-rows, columns:-columns]
            for values in (fft.ifft2(fft.fft2(field) * passed), field)
        )
        strength = uniform_filter(strength, 3)
        weak, strong = np.quantile(strength, [0.5, 0.85])
        if detail[strength >= strong].mean() <= _SIGNIFICANT * detail[strength <= weak].mean():
            return None
        return math.sqrt(detail.mean() / np.mean(passed**2))

    @cached_property
    def misfits(self) -> Floats:
        """For each depth, the least rms difference of log power that any such source leaves."""
        shapes, least = self._shapes(self.depths), _WINDOW_LEAKAGE * self.rings.power.max()
        levels = self.power[0] * np.geomspace(1 / 10, 10, 15)
        floors = self.power.min() * np.array([0, 0.5, 1])
        models = np.add.outer(
            floors, np.multiply.outer(levels, shapes / (shapes[..., :1] + 1e-300))
        )
        misfits = np.sqrt(np.mean(np.log((models + least) / (self.power + least)) ** 2, axis=-1))
        return misfits.min(axis=(0, 1, 3))

    @property
    def best_depth(self) -> float:
        return float(self.depths[self.misfits.argmin()])

    def _band_of(self, ky: Floats, kx: Floats) -> Ints:
        outwards = np.maximum(np.abs(ky) / self._highest[0], np.abs(kx) / self._highest[1])
        return np.where(np.hypot(kx, ky) >= self._start, np.digitize(outwards, self._edges) - 1, -1)

    def _shapes(self, depths: Floats) -> Floats:
        """The power ``[depth, exponent, band]`` of a source, with its nearest aliases."""
        (ky, kx), (down, across) = self._bins, self._highest
        images = np.array(
            [
                np.hypot.outer(ky - i * down, kx - j * across).ravel()
                for i, j in product((0, 2), repeat=2)
            ]
        )
        decayed = np.exp(
            -2 * np.multiply.outer(depths, np.sqrt(np.maximum(images**2 - self._k**2, 0)))
        )
        rising = (images / across) ** _EXPONENTS[:, None, None]
        return np.einsum("din,ein->den", decayed, rising) @ (
            self._members / self._members.sum(axis=0)
        )
