"""The noise that a fit assumes, and how its residuals revise that."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from nfcore.arrays import Floats

_LEAST_VARIANCE = 1e-8
_SIGNIFICANT_EXCESS = 1.2


@dataclass(frozen=True, eq=False)
class NoiseLevels:
    """A reading's variance is ``even + growing * power``, in units of the readings' mean square."""

    even: float
    growing: float
    power: Floats
    """Of the field at each reading."""
    even_is_known: bool

    @classmethod
    def starting_at(cls, rms: float, power: Floats, *, known: bool) -> Self:
        return cls(max(rms**2, _LEAST_VARIANCE), _LEAST_VARIANCE, power, known)

    @property
    def variance(self) -> Floats:
        return self.even + self.growing * self.power

    def revised(self, found: Floats, simulated: Floats, floor: float) -> Self:
        """From the squared residuals of the data and of a simulation, fitted with a variance floor.

        This is restricted maximum likelihood, with the simulation in place of an expectation.
        """
        assumed = np.maximum(self.variance, floor)
        for_even, for_growing = assumed**-2, self.power * assumed**-2
        excess = for_even @ found / (for_even @ simulated)
        even = max(self.even, floor) * excess
        if excess <= _SIGNIFICANT_EXCESS:
            # A simulation that was not solved to the end leaves more than its noise.
            unfinished = max(for_even @ simulated / (for_even @ assumed), 1.0)
            even = min(even * unfinished, self.even)
        growing = self.growing * (for_growing @ found) / (for_growing @ simulated)
        return replace(self._with_even(even), growing=max(growing, 0.1 * _LEAST_VARIANCE))

    def corrected(self, residuals: Floats) -> Self:
        """These levels, or others if a close fit's squared residuals are far from them."""
        share = float(np.mean(residuals / self.variance))
        # A fit absorbs up to two thirds of the noise.
        other = self._with_even(self.even * (3 * share if share < 0.1 else max(share, 1)))
        return self if 0.3 < other.even / self.even < 3 else other

    def _with_even(self, even: float) -> Self:
        return self if self.even_is_known else replace(self, even=max(even, _LEAST_VARIANCE))
