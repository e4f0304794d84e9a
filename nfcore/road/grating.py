"""Grating lobes that fall on the road."""

import numpy as np

from nfcore.arrays import Floats
from nfcore.errors import Notice
from nfcore.kernels import array_factor
from nfcore.road.elements import Element
from nfcore.road.mount import Mount
from nfcore.road.survey import Mesh
from nfcore.search import local_maxima


def grating_notices(mount: Mount, element: Element, positions: Floats, aim: Floats) -> list[Notice]:
    """Warn where the layout repeats, on the road, a beam aimed in the direction ``aim``.

    Whatever its weights, an array repeats its beam where equal weights add up in phase again,
    here to within 1 dB.
    """
    mesh = Mesh.resolving(mount, element, positions, 5)
    offsets = mount.cosines(mesh.directions)[:2] - mount.cosines(aim)[:2, None, None]
    count = positions.shape[1]
    level = np.abs(array_factor(offsets, positions, np.full(count, 1 / count)))
    apart = (np.abs(offsets) * np.ptp(positions, axis=1)[:, None, None]).max(axis=0) > 0.5
    lobes = mesh.directions[:, apart & (level > 0.89) & local_maxima(level)]
    if not lobes.size:
        return []
    x, y = mount.landing(lobes[:, lobes[2].argmin()])
    place = f"near X = {x:.1f} m, Y = {y:.1f} m" if np.hypot(x, y) < 1e3 else "towards the horizon"
    message = f"A grating lobe falls on the road {place}. Space the elements more closely."
    return [Notice("grating_lobe", message)]
