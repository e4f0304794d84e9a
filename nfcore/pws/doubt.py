"""Fields as large as what a scan misses. Carried along with the scan, they estimate its error."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import fft
from scipy.ndimage import uniform_filter1d

from nfcore.arrays import Complexes, Floats
from nfcore.constants import wavenumber_of
from nfcore.planes import GridScan
from nfcore.pws.spectrum import usable_components
from nfcore.pws.transfer import Lattice, decay_rate

_EXTENSION = 0.25


def extended(scan: GridScan) -> GridScan:
    """The scan with a plausible continuation past its edges."""
    rows, columns = (max(4, round(_EXTENSION * count)) for count in scan.shape)
    dy, dx = scan.steps
    return replace(
        scan,
        x=scan.x[0] + dx * np.arange(-columns, scan.x.size + columns),
        y=scan.y[0] + dy * np.arange(-rows, scan.y.size + rows),
        components={
            name: continued(values, rows, columns)
            for name, values in usable_components(scan.components).items()
        },
    )


def continued(values: Complexes, rows: int, columns: int) -> Complexes:
    """A plane ``[y, x]`` with so many rows and columns added on each side."""
    return _with_rows(_with_rows(values, rows).T, columns).T


def _with_rows(values: Complexes, count: int) -> Complexes:
    """Rows added at both ends: each edge keeps its local ratio from row to row, and fades out."""
    steps = np.arange(1, count + 1)[:, None]
    fade = np.cos(np.pi / 2 * np.maximum(2 * steps / (count + 1) - 1, 0)) ** 2
    tails = []
    for edge, inner in ((values[0], values[1]), (values[-1], values[-2])):
        cross, power, outer = (
            uniform_filter1d(part, 5)
            for part in (edge * inner.conj(), np.abs(inner) ** 2, np.abs(edge) ** 2)
        )
        ratio = cross / (np.abs(power) + 1e-300)
        # Noise lowers the first of these estimates and raises the second.
        size = np.sqrt(np.abs(ratio) * np.sqrt(np.abs(outer) / (np.abs(power) + 1e-300)))
        size = np.minimum(size, 1 - 2 / max(len(values), 4))
        tails.append(edge * (size * np.exp(1j * np.angle(ratio))) ** steps * fade)
    return np.vstack([tails[0][::-1], values, tails[1]])


@dataclass(frozen=True, eq=False)
class Missed:
    """What a scan lacks or has wrong, each as a field on the scan's extended grid."""

    scan: GridScan
    depth: float
    noise: float

    @cached_property
    def wide(self) -> GridScan:
        return extended(self.scan)

    def within(self, *, from_dipoles: bool = False) -> GridScan:
        """The aliases and the noise. Dipoles have the most fine detail, and the worst aliases."""
        share, random, missed = self._alias_share(from_dipoles), np.random.default_rng(0), {}
        # Aliases obey no law that ties one component to another, so each gets its own phase.
        for phase, (name, values) in zip((1, 1j, -1), self.wide.components.items(), strict=False):
            white = random.normal(size=(*values.shape, 2)) @ [1, 1j] * self.noise / math.sqrt(2)
            missed[name] = (phase * fft.ifft2(fft.fft2(values) * share) + white) * (
                self._outwards == 0
            )
        return replace(self.wide, components=missed)

    def beside(self, *, bridged: bool = False) -> GridScan:
        """The field beside the scan or, if that was ``bridged`` by continuing it, its error."""
        share = np.sin(np.pi / 2 * self._outwards) if bridged else self._outwards > 0
        return replace(
            self.wide,
            components={name: share * values for name, values in self.wide.components.items()},
        )

    def whole(self, *, from_dipoles: bool = False) -> GridScan:
        within, beside = self.within(from_dipoles=from_dipoles), self.beside()
        return replace(
            within,
            components={
                name: values + beside.components[name] for name, values in within.components.items()
            },
        )

    @cached_property
    def _outwards(self) -> Floats:
        """0 over the scan, rising to 1 at the border of the extended grid."""
        down, across = (
            np.pad(np.zeros(count), (more - count) // 2, "linear_ramp", end_values=1)
            for more, count in zip(self.wide.shape, self.scan.shape, strict=True)
        )
        return np.maximum.outer(down, across)

    def _alias_share(self, from_dipoles: bool) -> Floats:
        """How much lies one sampling wavenumber from each wave of the scan, and folds onto it.

        A source ``depth`` below has a spectrum that falls as exp(-|kz| depth).
        """
        ky, kx = np.abs(np.broadcast_arrays(*Lattice(self.wide.shape, self.scan.steps).wavenumbers))
        k, own = wavenumber_of(self.scan.frequency), np.hypot(kx, ky)
        shares = []
        for along, across, step in zip((ky, kx), (kx, ky), self.scan.steps, strict=True):
            folded = 2 * math.pi / step - along
            image = np.hypot(folded, across)
            share = np.exp(-self.depth * (decay_rate(image, k) - decay_rate(own, k)).real)
            if from_dipoles:
                share *= image / np.maximum(own, k)
            # Depth says nothing of a folded wave that propagates; the band's rim stands for it.
            shares.append(np.where(image > k, share, np.exp(5 * (along - folded) / folded)))
        return np.hypot(*shares)
