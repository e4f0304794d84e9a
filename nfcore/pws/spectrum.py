"""The field anywhere above a scan, from its plane wave spectrum."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft

from nfcore.arrays import Complexes, Floats
from nfcore.constants import ETA_0, wavenumber_of
from nfcore.errors import InputError
from nfcore.kernels.propagation import times_radial
from nfcore.planes import GRID_TOLERANCE, Component, FieldName, GridScan, Plane
from nfcore.pws.transfer import (
    AperiodicTransfer,
    Lattice,
    SampledTransfer,
    aperiodic_lattice,
    decay_rate,
)
from nfcore.threads import run_in_slices, thread_count

_ROWS_IN_CACHE = 32


def curl_factor(field: FieldName, frequency: float) -> complex:
    """What turns the curl of a field into the other field: 1/jωε for H, -1/jωμ for E."""
    return (-1j * ETA_0 if field == "H" else 1j / ETA_0) / wavenumber_of(frequency)


def usable_components(components: Mapping[Component, Complexes]) -> Plane:
    """The tangential pair where there is one, since it determines the normal component."""
    paired = "x" in components and "y" in components
    return {name: values for name, values in components.items() if not (paired and name == "z")}


@dataclass(frozen=True, eq=False)
class PlaneWaves:
    """A scan's spectrum, taking the field beside the scan as zero and all sources as below it.

    With no ``padding`` the transform is aperiodic. A number pads that many times and samples the
    transfer function, so 1 is the method of Jomaa et al. Below the scan, waves with a transverse
    wavenumber above ``cutoff`` are filtered out rather than amplified.
    """

    scan: GridScan
    padding: int | None = None
    cutoff: float | None = None

    @cached_property
    def wavenumber(self) -> float:
        return wavenumber_of(self.scan.frequency)

    @cached_property
    def _transfer(self) -> AperiodicTransfer | SampledTransfer:
        (rows, columns), steps = self.scan.shape, self.scan.steps
        if self.padding is None:
            return AperiodicTransfer(
                aperiodic_lattice((rows, columns), steps, self.wavenumber), self.wavenumber
            )
        return SampledTransfer(
            Lattice((self.padding * rows, self.padding * columns), steps), self.wavenumber
        )

    @cached_property
    def _spectra(self) -> Plane:
        shape = self._transfer.lattice.shape
        return {
            name: fft.fft2(values, shape, workers=thread_count())
            for name, values in usable_components(self.scan.components).items()
        }

    @cached_property
    def _derivatives(self) -> tuple[Complexes, Complexes]:
        """The multipliers for ∂/∂x and ∂/∂y. The Nyquist bin has no sign, and so no slope."""
        lattice = self._transfer.lattice
        ky, kx = (
            k * (np.abs(k) * step < math.pi * (1 - 1e-9))
            for k, step in zip(lattice.wavenumbers, lattice.steps, strict=True)
        )
        return 1j * kx, 1j * ky

    @cached_property
    def _divergence(self) -> Complexes:
        dx, dy = self._derivatives
        return dx * self._spectra["x"] + dy * self._spectra["y"]

    @property
    def is_vector(self) -> bool:
        """Whether the scan has both tangential components."""
        return "x" in self._spectra and "y" in self._spectra

    def field(self, z: float, x: Floats | None = None, y: Floats | None = None) -> Plane:
        """The scanned field at a height, on the scan's axes or on others within them.

        ∇·F = 0 gives the normal component: Fz = (∂Fx/∂x + ∂Fy/∂y) / (j kz).
        """
        self.check_within(x, y)
        carried, normal = self._transfer_to(z)
        plane = {name: self._inverse(part, carried, x, y) for name, part in self._spectra.items()}
        if self.is_vector:
            plane["z"] = self._inverse(self._divergence, normal, x, y)
        return plane

    def other_field(self, z: float, x: Floats | None = None, y: Floats | None = None) -> Plane:
        """E from H, or H from E, by the curl, with ∂/∂z = -(kx² + ky² - k²) / (j kz)."""
        if not self.is_vector:
            raise InputError("The other field needs both tangential components.")
        self.check_within(x, y)
        carried, normal = self._transfer_to(z)
        (dx, dy), fx, fy = self._derivatives, self._spectra["x"], self._spectra["y"]
        swirl, k = dx * fy - dy * fx, self.wavenumber
        factor = curl_factor(self.scan.field, self.scan.frequency)
        return {
            "x": factor * self._inverse(-(k**2) * fy - dx * swirl, normal, x, y),
            "y": factor * self._inverse(k**2 * fx - dy * swirl, normal, x, y),
            "z": factor * self._inverse(swirl, carried, x, y),
        }

    def check_within(self, x: Floats | None, y: Floats | None) -> None:
        """Refuse axes that reach beside the scan."""
        for name, wanted, own in (("x", x, self.scan.x), ("y", y, self.scan.y)):
            slack = GRID_TOLERANCE * (own[1] - own[0])
            if wanted is not None and (
                wanted.min() < own[0] - slack or wanted.max() > own[-1] + slack
            ):
                raise InputError(
                    f"The FFT method gives the field over the scan only, {name} = {own[0]:g} to "
                    f"{own[-1]:g} m. Use equivalent sources for points beside it."
                )

    def _transfer_to(self, z: float) -> tuple[Complexes, Complexes]:
        distance = z - self.scan.z
        if distance > -1e-6 * min(self.scan.steps):
            return self._transfer.at(distance if distance > 1e-6 * min(self.scan.steps) else 0.0)
        if self.cutoff is None:
            raise InputError("A height below the scan needs a cutoff for the evanescent waves.")
        rate = decay_rate(self._transfer.lattice.quadrant, self.wavenumber)
        # Wiener's filter for a spectrum that has decayed to the noise at the cutoff.
        limit = math.sqrt(max(self.cutoff**2 - self.wavenumber**2, 0))
        roll_off = 2 * (rate.real - limit) * max(-2 * distance, 4 / max(limit, self.wavenumber))
        carried = np.exp(-rate * distance - np.logaddexp(0, roll_off) * (rate.real > 0))
        return carried, carried * self._transfer.at(0.0)[1]

    def _inverse(
        self, spectrum: Complexes, transfer: Complexes, x: Floats | None, y: Floats | None
    ) -> Complexes:
        """The inverse transform of a product, a few rows at a time so that they stay in cache."""
        along_x, count = self._line_inverse(1, x), (self.scan.x if x is None else x).size
        # With rows a power of two apart, a column's values would evict each other from the cache.
        rows = np.empty((len(spectrum), count + 4 * (count % 32 == 0)), np.complex128)[:, :count]

        def transform(first: int, last: int) -> None:
            block = np.empty((_ROWS_IN_CACHE, spectrum.shape[1]), np.complex128)
            for start in range(first, last, _ROWS_IN_CACHE):
                product = block[: last - start]
                times_radial(spectrum, transfer, start, product)
                rows[start : start + len(product)] = along_x(product, 1)

        run_in_slices(transform, len(rows), grain=256)
        return self._line_inverse(0, y)(rows, thread_count())

    def _line_inverse(
        self, axis: int, wanted: Floats | None
    ) -> Callable[[Complexes, int], Complexes]:
        """The inverse transform along one axis, on so many threads, at the wanted places only."""
        own = self.scan.x if axis else self.scan.y
        offsets = (own if wanted is None else wanted) - own[0]
        places = offsets / self.scan.steps[axis]
        first = round(places[0])
        if np.abs(places - first - np.arange(places.size)).max() < 1e-4:
            kept = (slice(None),) * axis + (slice(first, first + places.size),)
            return lambda values, workers: fft.ifft(
                values, axis=axis, overwrite_x=True, workers=workers
            )[kept]
        k = self._transfer.lattice.wavenumbers[axis].ravel()
        waves = np.exp(1j * np.outer(offsets, k)) / k.size
        return lambda values, _: values @ waves.T if axis else waves @ values
