"""The most probable sources, given readings, a prior and the noise.

Readings are y = A spread(u) + σ n, with u and n of unit variance. The posterior mean is the
solution of that equation with the least |u|² + |n|², which conjugate gradients find. Solving
simulated readings, whose sources are known, gives draws of the error.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator
from scipy import sparse

from nfcore.arrays import Complexes, Floats, Ints, Mask
from nfcore.pws.sources.convolution import Convolution
from nfcore.pws.sources.prior import Prior
from nfcore.pws.sources.whitening import whitener

_CLOSE_ENOUGH = (0.1, 0.02)
"""The rms that whitened and plain steps may leave unexplained, in units of the noise.

It is small because what is left is smooth, and so does not average out as noise does.
"""


@dataclass(frozen=True)
class Effort:
    """How hard to work at a solution."""

    simulations: int
    neighbours: int
    """Of the whitening."""
    whitened_steps: int
    plain_steps: int

    def times(self, factor: float) -> "Effort":
        steps = round(factor * self.whitened_steps), round(factor * self.plain_steps)
        return replace(self, whitened_steps=steps[0], plain_steps=steps[1])


class Posterior:
    """``noise`` is each reading's variance, and ``table`` is from ``whitening.predecessors``."""

    def __init__(
        self,
        model: Convolution,
        prior: Prior,
        noise: Floats,
        table: Ints,
        effort: Effort,
        random: Generator,
    ) -> None:
        self.model, self.prior, self._random = model, prior, random
        self._table = np.hstack([table[:, : effort.neighbours], table[:, -1:]])
        self._simulated = np.empty((noise.size, 2, effort.simulations), np.float32)
        for index in range(effort.simulations):
            self._simulated[..., index] = model.forward(prior.draw(random))[:, None].view(
                np.float32
            )
        self.assume(noise)

    def assume(self, noise: Floats) -> None:
        """Change the noise."""
        self.noise = noise.astype(np.float32)
        plain = sparse.diags_array(self.noise**-0.5 + 0j).tocsr()
        weights = whitener(self._table, self._simulated, noise), plain
        self._weights = [(weight, weight.conj().T.tocsr()) for weight in weights]

    def simulate(self) -> tuple[Complexes, Complexes]:
        """Strengths from the prior, and their noisy readings."""
        strengths = self.prior.draw(self._random)
        noise = np.sqrt(self.noise) * np.exp(2j * np.pi * self._random.random(self.noise.size))
        return strengths, self.model.forward(strengths) + noise

    def predict(self, u: Complexes) -> Complexes:
        return self.model.forward(self.prior.spread(u))

    def solve(self, readings: Complexes, effort: Effort, used: Mask | bool = True) -> Complexes:
        """The u of the posterior mean, from the readings that are ``used``.

        Whitened steps gain on weak and strong patterns alike. Plain ones then remove what is left
        of the strong, which would otherwise be most of the error.
        """
        left, u = readings.astype(np.complex64), np.zeros(self.prior.size, np.complex64)
        steps = effort.whitened_steps, effort.plain_steps
        for (weight, adjoint), count, enough in zip(
            self._weights, steps, _CLOSE_ENOUGH, strict=True
        ):
            residual = weight @ left * used
            direction, noise_direction, previous = np.zeros_like(u), np.zeros_like(left), np.inf
            for _ in range(count):
                if _dot(left * used, left / self.noise) < enough**2 * left.size:
                    break
                pull = adjoint @ residual
                gradient, noise_gradient = (
                    self.prior.gather(self.model.adjoint(pull)),
                    self.noise * pull,
                )
                size = _dot(gradient, gradient) + _dot(pull, noise_gradient)
                direction = gradient + size / previous * direction
                noise_direction = noise_gradient + size / previous * noise_direction
                change, previous = self.predict(direction) + noise_direction, size
                weighted = weight @ change * used
                length = size / _dot(weighted, weighted)
                u += length * direction
                left -= length * change
                residual -= length * weighted
        return u


def _dot(one: Complexes, other: Complexes) -> float:
    return float(np.vdot(one, other).real) + 1e-30
