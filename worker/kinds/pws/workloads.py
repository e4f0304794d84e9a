"""The seconds and bytes of each method's steps. A plane made ``anew`` needs a new spectrum."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

from nfcore.pws.sources.readings import Readings
from nfcore.pws.sources.sampling import sampling_of
from nfcore.pws.transfer import aperiodic_lattice
from worker.kinds.pws.plan import Plan

_PRODUCTS_IN_ROUNDS, _FINAL_PRODUCTS, _PRODUCTS_FOR_PHASES = 500, 800, 1400
_ERROR_SHEETS = 7


@dataclass(frozen=True)
class Points:
    """The points of a plane."""

    columns: int
    rows: int
    own: bool = False
    """Whether they are the scan's, which a transform gives directly."""

    @property
    def size(self) -> int:
        return self.columns * self.rows


@dataclass(frozen=True)
class Spectrum:
    """One set of plane waves. ``steps`` are along y and x."""

    scan: Points
    steps: tuple[float, float]
    wavenumber: float
    padding: int | None = None

    @cached_property
    def _lattice(self) -> Points:
        shape = self.scan.rows, self.scan.columns
        if self.padding:
            return Points(self.padding * shape[1], self.padding * shape[0])
        return Points(*aperiodic_lattice(shape, self.steps, self.wavenumber).shape[::-1])

    @cached_property
    def _division(self) -> int:
        """Of the steps, where they are too coarse for the kernel."""
        return min(math.ceil(max(self.steps) * self.wavenumber / 2.2), 3)

    @cached_property
    def _bins(self) -> float:
        return self._lattice.size * (1 if self.padding else max(1, self._division**2 / 3))

    @cached_property
    def _hankel_entries(self) -> float:
        """They grow with the square of the ratio of the steps."""
        nyquist = self._division * math.pi / max(self.steps)
        reach = 45 / max(nyquist - self.wavenumber, 0.3 * nyquist)
        highest = math.pi * math.hypot(*(1 / step for step in self.steps))
        radii = 200 + 1.6 * reach * (highest + self.wavenumber)
        return 0 if self.padding else radii * 3 * reach * highest

    def _wave_entries(self, points: Points) -> int:
        lattice = self._lattice
        return 0 if points.own else points.columns * lattice.columns + points.rows * lattice.rows

    @property
    def setting_up(self) -> float:
        return 1e-3 + 4e-8 * self._lattice.size + 5e-8 * self._hankel_entries

    def plane(self, points: Points) -> float:
        lattice = self._lattice
        products = (
            0 if points.own else lattice.rows * points.columns * (lattice.columns + points.rows)
        )
        transfer = 1e-3 + 7e-8 * self._bins + 3e-9 * self._hankel_entries
        return transfer + 1.5e-7 * self._wave_entries(points) + 6e-10 * products

    def memory(self, points: Points) -> float:
        half_way = 32 * self._lattice.rows * points.columns
        return (
            130 * self._bins
            + 16 * self._hankel_entries
            + 32 * self._wave_entries(points)
            + half_way
        )


@dataclass(frozen=True)
class Waves:
    """The FFT method. Errors, the other field and planes below the scan need a wider spectrum."""

    own: Spectrum
    wide: Spectrum

    @classmethod
    def of(
        cls, scan: Points, steps: tuple[float, float], wavenumber: float, padding: int | None
    ) -> Self:
        columns, rows = (n + 2 * max(4, n // 4) for n in (scan.columns, scan.rows))
        wide = Points(columns, rows)
        return cls(Spectrum(scan, steps, wavenumber, padding), Spectrum(wide, steps, wavenumber))

    @property
    def setting_up(self) -> float:
        return self.own.setting_up + self.wide.setting_up + 1e-6 * self.wide.scan.size

    @property
    def apertures(self) -> list[tuple[Points, int]]:
        """What radiates the far field and its error, each with its number of components."""
        return [(self.own.scan, 2), (self.wide.scan, 2)]

    def field(self, points: Points, *, anew: bool) -> float:
        return self.wide.setting_up + self.wide.plane(points) if anew else self.own.plane(points)

    def error(self, points: Points, *, anew: bool) -> float:
        if anew:
            return 2 * self.wide.setting_up + 3 * self.wide.plane(points)
        return self.wide.plane(points) * (1.5 if self.own.padding else 1)

    def memory(self, points: Points) -> float:
        return self.own.memory(Points(0, 0)) + max(
            self.own.memory(points), self.wide.memory(points)
        )


@dataclass(frozen=True)
class Sheet:
    """A fit of equivalent sources, before its sheet shrinks."""

    magnitudes: bool
    readings: int
    weights: int
    """The entries of the matrix that takes the readings from the lattice."""
    nodes: Points
    bins: int
    """Of the transforms in one product."""

    @classmethod
    def of(cls, planned: Plan, source_z: float) -> Self:
        readings = Readings.of([each.scan for each in planned.scans])
        sampling = sampling_of(readings, source_z)
        x, y = sampling.x, sampling.y
        lags = math.prod(
            line.sources.size * line.source_stride + line.places * line.field_stride
            for line in (x, y)
        )
        bins = 4 / (x.source_stride * y.source_stride) + len(sampling.layers) * (
            0.3 + 1 / (x.field_stride * y.field_stride)
        )
        nodes = Points(x.sources.size, y.sources.size)
        return cls(
            planned.magnitude_only, readings.size, sampling.matrix.nnz, nodes, int(lags * bins)
        )

    @property
    def setting_up(self) -> float:
        product = 3e-4 + 4.5e-9 * self.bins + 7e-9 * self.weights + 7e-8 * self.readings
        phases = min(self.readings / 1000, 5) + _PRODUCTS_FOR_PHASES * product
        # A small fit is solved up to three times as thoroughly.
        effort = min(max(60_000 / self.bins, 1), 3)
        return (_PRODUCTS_IN_ROUNDS + effort * _FINAL_PRODUCTS) * product + self.magnitudes * phases

    @property
    def apertures(self) -> list[tuple[Points, int]]:
        """What radiates the far field and its error, each with its number of components."""
        return [(self.nodes, 3)] * (1 + _ERROR_SHEETS)

    def _summed(self, points: Points) -> float:
        return 4e-9 * self.nodes.size * points.size

    def field(self, points: Points, *, anew: bool) -> float:
        convolved = 8e-8 * self.bins if points.own and self.weights <= self.readings else math.inf
        return 5e-4 + min(convolved, self._summed(points))

    def error(self, points: Points, *, anew: bool) -> float:
        sheets = _ERROR_SHEETS * (2 if self.magnitudes else 1)
        coarse = self.magnitudes * 3 * self.field(points, anew=anew)
        return coarse + sheets * (
            3e-4 + 5e-8 * points.size + min(1e-7 * self.bins, self._summed(points))
        )

    def memory(self, points: Points) -> float:
        transforms, simulated = 1e7 + 200 * self.bins, 2500 * self.readings + 60 * self.weights
        return transforms + simulated + self.magnitudes * (1.5e8 + 500 * points.size)
