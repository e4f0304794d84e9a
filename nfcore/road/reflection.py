"""The ray that reaches a tag by way of the road."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from nfcore.arrays import Complexes, Floats, from_db
from nfcore.constants import ETA_0
from nfcore.road.mount import Mount


@dataclass(frozen=True)
class Surface:
    """A flat, uniform road with a conductivity in S/m, and how the link is polarised at it."""

    relative_permittivity: float
    conductivity: float
    polarization: Literal["horizontal", "vertical", "circular"]
    tag_back_gain_db: float = 0.0
    """The tag's gain towards the reflected ray, over that towards the direct one."""

    def coefficient(self, sine: Floats, wavelength: float) -> Complexes:
        """Fresnel's Γ at the sine s of the grazing angle, with the sign that is -1 at grazing.

        With ε = εr - jσ/ωε0 and q = sqrt(ε - 1 + s²), it is (s - q) / (s + q) for horizontal
        polarisation and (εs - q) / (εs + q) for vertical. A circular wave keeps their mean in
        its own hand.
        """
        loss = self.conductivity * ETA_0 * wavelength / (2 * math.pi)
        permittivity = complex(self.relative_permittivity, -loss)
        sine = np.maximum(sine, 1e-12)
        root = np.sqrt(permittivity - 1 + sine**2)
        horizontal = (sine - root) / (sine + root)
        vertical = (permittivity * sine - root) / (permittivity * sine + root)
        if self.polarization == "circular":
            return (horizontal + vertical) / 2
        return horizontal if self.polarization == "horizontal" else vertical

    def bounce(
        self, mount: Mount, tag_height: float, directions: Floats, wavelength: float
    ) -> tuple[Floats, Complexes]:
        """The directions of the images of tags in ``directions``, and their rays' factors.

        A factor is Γ (r1/r2) exp(-jk(r2 - r1)) with the tag's back gain, for a direct path r1 and
        a reflected one r2. ``mount`` is measured from the road.
        """
        above, below = mount.over(tag_height).height, mount.height + tag_height
        descent = np.maximum(-directions[2], 0)
        image = np.array([directions[0], directions[1], -descent * below / above])
        ratio = np.linalg.norm(image, axis=0)
        # r2 - r1 = (r2² - r1²) / (r2 + r1), which stays right out to the horizon.
        detour = (below**2 - above**2) * descent / (above * (1 + ratio))
        image /= ratio
        reflected = self.coefficient(-image[2], wavelength) * from_db(self.tag_back_gain_db)
        return image, reflected * np.exp(-2j * np.pi * detour / wavelength) / ratio
