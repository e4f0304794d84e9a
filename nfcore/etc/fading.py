"""Patterns that end abruptly behind the array, made fit for a sum at the true distance.

Each element sees a point in its own direction. Where a pattern stops short, some elements would
light a sliver of road that the others do not, which no antenna does. On the array's own plane all
elements agree, so a pattern may end there.
"""

from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from nfcore.road.elements import Element, Tabulated
from nfcore.road.sampled import Sampled

_FADE = np.radians(20)


def faded(element: Element) -> Element:
    """The element, fading to nothing over 20° past the end of its table if that is behind it."""
    if isinstance(element, Tabulated | Sampled) and element.radiates_backwards:
        return _faded(element)
    return element


@lru_cache(maxsize=2)
def _faded(element: Tabulated | Sampled) -> Element:
    theta = element.theta if isinstance(element, Tabulated) else element.grid.theta
    if theta[-1] > np.pi - 1e-6:
        return element
    shares = np.linspace(0, 1, 6)[1:]
    longer = np.append(theta, theta[-1] + shares * min(_FADE, np.pi - theta[-1]))
    taper = np.cos(shares * np.pi / 2)[:, None] ** 2

    def extended(values: Any) -> Any:
        return np.concatenate([values, taper * values[..., -1:, :]], axis=-2)

    if isinstance(element, Tabulated):
        return Tabulated(longer, element.phi, extended(element.amplitudes))
    grid, others = element.grid, element.others
    grid = replace(grid, theta=longer, e_theta=extended(grid.e_theta), e_phi=extended(grid.e_phi))
    return Sampled(grid, extended(element.values), None if others is None else extended(others))
