"""Elements whose complex patterns were simulated or measured."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import scipy

from nfcore.arrays import Complexes, Floats
from nfcore.kernels.sphere import spline_values
from nfcore.patterns.model import CROSSED, FarField, Polarization

_WIDEST_SPAN = 64.0


@dataclass(frozen=True, eq=False)
class Sampled:
    """Fields ``[port, theta, phi]``, each about its element's own position, as cubic splines.

    One port is an element common to all. The angles are a ``FarField``'s, with nothing radiated
    past the last θ. ``values`` is the polarisation that the tag receives, and ``others`` the rest.
    """

    grid: FarField
    values: Complexes
    others: Complexes | None = None

    @classmethod
    def of(cls, field: FarField, polarization: Polarization, origins: Floats | None = None) -> Self:
        """A pattern in one polarisation, scaled to a greatest rms over the ports of 1.

        ``origins`` ``[2, port]`` are the elements' positions, in wavelengths, from the point that
        the phases refer to. Their quickly turning phase is taken out before any interpolation.
        """
        parts = [field.component(polarization)]
        parts += [field.component(CROSSED[polarization])] if field.has_phase else []
        factor = 1 / np.sqrt(field.power.mean(axis=0).max())
        if origins is not None:
            factor = factor * np.exp(-2j * np.pi * np.tensordot(origins.T, field.cosines[:2], 1))
        return cls(field, *(part * factor for part in parts))

    @property
    def ports(self) -> int:
        return len(self.values)

    @property
    def radiates_backwards(self) -> bool:
        return bool(self.grid.theta[-1] > np.pi / 2 + 1e-9)

    @cached_property
    def mirrored(self) -> bool:
        if self.ports > 1:
            return False
        cosines = self.grid.cosines[..., None]
        image = cosines * np.array([1, -1, 1])[:, None, None, None]
        return bool(np.abs(self.fields(cosines) - self.fields(image)).max() < 1e-9)

    @cached_property
    def crossed(self) -> "Sampled | None":
        """The same element in the other polarisation, if that is known."""
        return None if self.others is None else Sampled(self.grid, self.others)

    def fields(self, cosines: Floats) -> Complexes:
        """The fields ``[..., port]`` at cosines ``[3, ..., 1 or port]``."""
        return spline_values(cosines, self._coefficients, float(self.grid.theta[-1]))

    def amplitude(self, cosines: Floats) -> Floats:
        """The rms over the ports."""
        return np.abs(self._typical.fields(cosines[..., None])[..., 0])

    @cached_property
    def _typical(self) -> "Sampled":
        if self.ports == 1:
            return self
        rms = np.sqrt(np.mean(np.abs(self.values) ** 2, axis=0, keepdims=True))
        return Sampled(self.grid, rms.astype(np.complex128))

    @cached_property
    def _coefficients(self) -> Complexes:
        theta, phi = self.grid.theta, self.grid.phi
        closed = np.append(phi, phi[0] + 2 * np.pi)
        columns = 2 * math.ceil(_step_count(closed) / 2)
        picks = np.eye(phi.size)[np.arange(closed.size) % phi.size]
        around = _to_b_splines(
            scipy.interpolate.CubicSpline(closed, picks, bc_type="periodic"), 2 * np.pi, columns
        )
        rings = self.values @ around.T
        # A meridian runs on over the pole, down the opposite one.
        opposite = (np.arange(columns + 3) - 1 + columns // 2) % columns + 1
        beyond = rings[:, :0:-1][:, -4:, opposite]
        meridian = np.concatenate([-theta[:0:-1][-4:], theta])
        spline = scipy.interpolate.CubicSpline(meridian, np.eye(meridian.size))
        down = _to_b_splines(spline, theta[-1], _step_count(theta))
        table = down @ np.concatenate([beyond, rings], axis=1)
        return np.ascontiguousarray(table.transpose(1, 2, 0))

    @cached_property
    def _front(self) -> Floats:
        """Weights ``[theta, phi]`` for a mean over the directions in front of the array."""
        weights = self.grid.solid_angles * (self.grid.theta < np.pi / 2 + 1e-9)[:, None]
        return weights / weights.sum()

    def _mean_square(self, values: Complexes) -> float:
        return float(np.sum(np.abs(values) ** 2 * self._front)) / len(values)

    @cached_property
    def power_share(self) -> float:
        """The share of the power in front that the tag's polarisation has."""
        own = self._mean_square(self.values)
        rest = 0.0 if self.others is None else self._mean_square(self.others)
        return own / max(own + rest, 1e-300)

    @cached_property
    def error(self) -> float:
        """The estimated rms error of interpolation, noise included, over the rms field.

        Every fourth sample predicts the rest, and then every second. The error is taken to fall
        once more as it fell between those, though no faster than a cubic spline's can.
        """
        coarse, coarser = self._error_of_every(2), self._error_of_every(4)
        return coarse * float(np.clip(coarse / max(coarser, 1e-300), 1 / 16, 1))

    def _error_of_every(self, stride: int) -> float:
        theta, phi = self.grid.theta, self.grid.phi
        rows = np.union1d(np.arange(0, theta.size, stride), theta.size - 1)
        some = self.values[:: max(1, self.ports // 16)]
        sparse = replace(self.grid, theta=theta[rows], phi=phi[::stride])
        predicted = Sampled(sparse, some[:, rows, ::stride]).fields(self.grid.cosines[..., None])
        missed = self._mean_square(np.moveaxis(predicted, -1, 0) - some)
        return math.sqrt(missed / max(self._mean_square(some), 1e-300))

    @cached_property
    def _slopes(self) -> tuple[Complexes, Complexes]:
        """Fields ``[place, port]`` in front, and their slopes ``[2, place, port]`` in u and v."""
        side, step = np.linspace(-0.8, 0.8, 41), 1e-4
        u, v = (axis[np.hypot(*np.meshgrid(side, side)) < 0.81] for axis in np.meshgrid(side, side))
        here, *moved = (
            self.fields(np.array([a, b, np.sqrt(1 - a * a - b * b)])[..., None])
            for a, b in ((u, v), (u + step, v), (u, v + step))
        )
        return here, (np.stack(moved) - here) / complex(step)

    @cached_property
    def centres(self) -> Floats:
        """Where each port's radiation comes from, ``[2, port]`` in wavelengths from its element.

        The mean slope of a pattern's phase in u and v is 2π times its aperture's centroid.
        """
        here, slopes = self._slopes
        power = np.maximum(np.sum(np.abs(here) ** 2, axis=0), 1e-300)
        return np.sum((here.conj() * slopes).imag, axis=1) / (2 * np.pi * power)

    @cached_property
    def span(self) -> float:
        """The width in wavelengths of what one port radiates from, beyond the first wavelength.

        The rms slope of a pattern is 2π times its aperture's rms radius, and even a deep taper is
        within six of those across.
        """
        here, slopes = self._slopes
        power = max(float(np.sum(np.abs(here) ** 2)), 1e-300)
        radius = math.sqrt(np.sum(np.abs(slopes) ** 2, axis=(1, 2)).max() / power) / (2 * np.pi)
        return float(np.clip(6 * radius - 1, 0, _WIDEST_SPAN))


def _step_count(angles: Floats) -> int:
    """Even steps as fine as the finest given, but at most twice as many."""
    return min(round(np.ptp(angles) / np.diff(angles).min()), 2 * (angles.size - 1))


def _to_b_splines(spline: "scipy.interpolate.CubicSpline", stop: float, steps: int) -> Floats:
    """The coefficients s - h² s″/6 of a cubic spline s on even knots h apart, from 0 to a stop."""
    step = stop / steps
    knots = step * np.arange(-1, steps + 2)
    return spline(knots) - step**2 / 6 * spline(knots, 2)
