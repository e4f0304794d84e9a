"""Fields as large as what a scan misses. Carried along with the scan, they estimate its error."""

import math
from dataclasses import replace

import numpy as np
from scipy import fft
from scipy.ndimage import uniform_filter1d

from nfcore.arrays import Complexes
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
            name: _continued(_continued(values, rows).T, columns).T
            for name, values in usable_components(scan.components).items()
        },
    )


def _continued(values: Complexes, count: int) -> Complexes:
    """Rows added at both ends: each edge keeps its local ratio from row to row, and fades out."""
    steps = np.arange(1, count + 1)[:, None]
    fade = np.cos(np.pi / 2 * np.maximum(2 * steps / (count + 1) - 1, 0)) ** 2
    tails = []
    for edge, inner in ((values[0], values[1]), (values[-1], values[-2])):
        cross, power = (
            uniform_filter1d(part, 5) for part in (edge * inner.conj(), np.abs(inner) ** 2)
        )
        ratio = cross / (np.abs(power) + 1e-300)
        size = np.minimum(np.abs(ratio), 1 - 2 / max(len(values), 4))
        tails.append(edge * (size * np.exp(1j * np.angle(ratio))) ** steps * fade)
    return np.vstack([tails[0][::-1], values, tails[1]])


def missed_field(
    scan: GridScan, depth: float, noise: float, *, surroundings: bool, alias_share: float = 1.0
) -> GridScan:
    """The scan's aliases and noise and, with ``surroundings``, the field beside it.

    A source ``depth`` below has a spectrum that falls as exp(-|kz| depth). That tells, from the
    spectrum within the scan's band, how much lies one sampling wavenumber away and folds into it.
    """
    wide = extended(scan)
    rows, columns = (
        (more - count) // 2 for more, count in zip(wide.shape, scan.shape, strict=True)
    )
    inner = np.s_[rows:-rows, columns:-columns]
    (ky, kx), k = Lattice(wide.shape, scan.steps).wavenumbers, wavenumber_of(scan.frequency)
    folded_y, folded_x = (
        2 * math.pi / step - np.abs(part) for step, part in zip(scan.steps, (ky, kx), strict=True)
    )
    own, *images = (
        decay_rate(np.hypot(*pair), k).real for pair in ((kx, ky), (folded_x, ky), (kx, folded_y))
    )
    # Where even the folded wave propagates, depth tells nothing, and the band's rim stands for it.
    rims = (
        np.exp(5 * (np.abs(kx) - folded_x) / folded_x),
        np.exp(5 * (np.abs(ky) - folded_y) / folded_y),
    )
    shares = [
        np.where(image > 0, np.exp(-depth * (image - own)), rim)
        for image, rim in zip(images, rims, strict=True)
    ]
    share = alias_share * np.hypot(*shares)
    random = np.random.default_rng(0)
    missed = {}
    # Aliases obey no law that ties one component to another, so each gets its own phase.
    for phase, (name, values) in zip((1, 1j, -1), wide.components.items(), strict=False):
        part = values.copy() if surroundings else np.zeros_like(values)
        aliases = phase * fft.ifft2(fft.fft2(values) * share)[inner]
        white = random.normal(size=(2, *scan.shape)) * noise / math.sqrt(2)
        part[inner] = aliases + white[0] + 1j * white[1]
        missed[name] = part
    return replace(wide, components=missed)
