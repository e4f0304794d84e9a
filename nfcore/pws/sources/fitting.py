"""Fitting a sheet of equivalent sources to one or more scans, with the fit's own error.

The prior starts even, and each round re-estimates it and the noise from the data. The sheet so
shrinks to where the antenna is, which is what lets it predict the field between the samples and
beside the scan.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from threadpoolctl import threadpool_limits

from nfcore.arrays import Complexes, Floats
from nfcore.constants import wavelength_of
from nfcore.errors import InputError
from nfcore.planes import AXES, Component, Scan
from nfcore.progress import Progress, silent
from nfcore.pws.noise import least_noise_of
from nfcore.pws.sources.checks import LeftOut, continued_past
from nfcore.pws.sources.convolution import Convolution, readings_of
from nfcore.pws.sources.noise_levels import NoiseLevels
from nfcore.pws.sources.posterior import Effort, Posterior
from nfcore.pws.sources.prior import Prior
from nfcore.pws.sources.readings import Readings
from nfcore.pws.sources.sampling import sampling_of
from nfcore.pws.sources.sheet import Sheet, SourceKind
from nfcore.pws.sources.whitening import predecessors

# Noise is relative to the readings' rms. Early rounds assume more, which makes them quick.
_NOISE_OF_ROUNDS = np.geomspace(1e-2, 1e-3, 5)
_NOISE_OF_ROUNDS_WITH_SIGNS = np.geomspace(0.2, 1e-3, 8)
"""Weak readings then count for nothing at first, and take their signs from the strong."""
_ROUND = Effort(simulations=40, neighbours=10, whitened_steps=14, plain_steps=8)
_FINAL = Effort(simulations=180, neighbours=24, whitened_steps=40, plain_steps=20)
_USUAL_BINS = 60_000
"""A smaller sheet, whose steps are cheap, gets up to three times as many."""
_DRAWS = 5
# Of a large scan, whitening is most of the work, and each draw already averages many errors.
_LARGE_READINGS, _DRAWS_IF_LARGE = 30_000, 3
_FINAL_IF_LARGE = replace(_FINAL, simulations=120, neighbours=16)
# Either sort of current can make any field, so the first is given a start. Else the wire of a
# loop is taken for a wide sheet of the other sort.
_DUAL_SHARE, _SMOOTH_SHARE = 0.02, 0.1
_BUMP_WIDTH = 0.08
_MOST_PRIOR_POWER = 4.0
_NEGLIGIBLE_NODE, _NEGLIGIBLE_SORT = 1e-7, 1e-4


@dataclass(frozen=True)
class Fit:
    """The fitted sheet, with what shows how far to trust it."""

    sheet: Sheet
    drafts: tuple[Sheet, Sheet]
    """Two other sheets that are as probable. The field differs where the data leave it open."""
    spacing: tuple[float, float]
    damping: float
    """The rms noise that the fit allows for, in the field's unit."""
    misfit: float
    """The relative L2 difference from the scan."""
    errors: tuple[Sheet, ...] = ()
    """The squares of their fields add up to the expected square of the error."""


def fit_sheet(
    scan: Scan,
    source_z: float = 0.0,
    *,
    noise: float | None = None,
    progress: Progress = silent,
    more_scans: Sequence[Scan] = (),
) -> Fit:
    """Fit sources in the plane ``source_z`` to every component of the scans above it."""
    guess = least_noise_of([scan, *more_scans]) if noise is None else noise
    readings = Readings.of([scan, *more_scans])
    return fit_readings(readings, source_z, guess, noise_known=noise is not None, progress=progress)


def fit_readings(
    readings: Readings,
    source_z: float,
    noise: float,
    *,
    noise_known: bool = False,
    signs_open: bool = False,
    progress: Progress = silent,
) -> Fit:
    """With ``signs_open`` the readings are real, and each round may correct their signs."""
    # The vectors are too short to share out, and idle BLAS threads spin.
    with threadpool_limits(1):
        fitting = _Fitting(readings, source_z, noise, noise_known)
        rounds = _NOISE_OF_ROUNDS_WITH_SIGNS if signs_open else _NOISE_OF_ROUNDS
        for done, least_noise in enumerate(rounds):
            progress(0.5 * done / rounds.size, f"Finding the sources, round {done + 1}")
            fitting.revise(
                least_noise, with_noise=least_noise < _NOISE_OF_ROUNDS[0], with_signs=signs_open
            )
        progress(0.5, "Fitting the sources")
        return fitting.finish(lambda done: progress(0.6 + 0.4 * done, "Estimating the error"))


def kind_for(readings: Readings) -> SourceKind:
    """The sources that the measured components can see."""
    seen: dict[tuple[Component, ...], tuple[tuple[Component, ...], tuple[Component, ...]]] = {
        ("x",): (("y",), ("x",)),
        ("y",): (("x",), ("y",)),
        ("z",): (("z",), ()),
    }
    sorts = seen.get(readings.components, (("x", "y"), ("x", "y")))
    return SourceKind(readings.field, readings.frequency, *sorts)


def _resolution(readings: Readings, source_z: float) -> tuple[float, float]:
    """The length over which the prior is blurred, and how many of those along a current."""
    spacing = readings.spacing_near_signal
    finest = min(readings.height_above(source_z), wavelength_of(readings.frequency) / 2)
    length = max(spacing, finest)
    # Points that were gathered at the sources leave the rest bare, where a wide prior would guess.
    if spacing < 0.7 * readings.spacing:
        return 0.6 * length, 1.0
    # Between the coarse samples of a grid, a current is best carried on further.
    return length, 1 + 0.6 * spacing / length


class _Fitting:
    """A fit in progress. Readings are in units of their rms."""

    def __init__(
        self, readings: Readings, source_z: float, noise: float, noise_known: bool
    ) -> None:
        self.readings, self.source_z = readings, source_z
        self.unit = math.sqrt(np.mean(np.abs(readings.values) ** 2))
        if not self.unit:
            raise InputError("The scan is zero everywhere.")
        self.data, self.white_noise = readings.values / self.unit, noise / self.unit
        power, self.random = readings.power / self.unit**2, np.random.default_rng(0)
        self.noise = NoiseLevels.starting_at(self.white_noise, power, known=noise_known)
        self.left_out = LeftOut.of(readings, self.random)
        self.table = predecessors(readings, self.left_out.both, _FINAL.neighbours)
        self.kind, self.sampling = kind_for(readings), sampling_of(readings, source_z)
        x, y = self.sampling.x, self.sampling.y
        self.model = Convolution(self.kind, x.sources, y.sources, source_z, self.sampling)
        resolution, self.along = _resolution(readings, source_z)
        self.cells = (resolution / y.source_pitch, resolution / x.source_pitch)
        self.prior = self._first_prior()

    def revise(self, least_noise: float, *, with_noise: bool, with_signs: bool) -> None:
        """One round: solve the data and a simulation of them, and revise by how they differ."""
        posterior = self._posterior(np.maximum(self.noise.variance, least_noise**2), _ROUND)
        given = np.array([self.data, posterior.simulate()[1]])
        found = [posterior.solve(values, _ROUND) for values in given]
        predicted = np.array([posterior.predict(u) for u in found])
        if with_noise:
            residuals = np.abs(given - predicted) ** 2
            self.noise = self.noise.revised(residuals[0], residuals[1], least_noise**2)
        if with_signs:
            self.data = np.copysign(self.data.real, predicted[0].real) + 0j
        prior = self.prior.revised(found[0], found[1], self.cells, self.along)
        # Sources that cancel hugely would explain faults in the data, which belong to the noise.
        limit = min(1.0, _MOST_PRIOR_POWER / self._power(prior, 4))
        self._trim(prior.scaled(limit, limit))

    def finish(self, report: Callable[[float], None]) -> Fit:
        """The posterior mean, and draws of its error."""
        large = self.readings.size > _LARGE_READINGS
        effort, count = (_FINAL_IF_LARGE, _DRAWS_IF_LARGE) if large else (_FINAL, _DRAWS)
        effort = effort.times(min(max(_USUAL_BINS / self.model.bins, 1), 3))
        posterior = self._posterior(self.noise.variance, effort)
        mean, misfit = self._mean(posterior, effort.times(1.5))
        simulations, draws = [posterior.simulate() for _ in range(count)], list[Complexes]()
        for strengths, values in simulations:
            report(len(draws) / count)
            draws.append(strengths - self.prior.spread(posterior.solve(values, effort)))
        simulated = [values for _, values in simulations[:2]]
        surprise = self.left_out.surprise(posterior, self.data, simulated, _ROUND)
        # A misfit beyond the noise is a fault of the model or the data, and does not average out.
        # The fit absorbs most of it, as it does of the noise, so the noise assumed gives its size.
        assumed = math.sqrt(posterior.noise.mean())
        fault = max(assumed, misfit) * math.sqrt(max(1 - (self.white_noise / misfit) ** 2, 0))
        return Fit(
            self._sheet(mean),
            drafts=(self._sheet(mean + draws[0]), self._sheet(mean + draws[1])),
            spacing=(self.readings.spacing,) * 2,
            damping=self.unit * assumed,
            misfit=misfit,
            errors=(
                *(self._sheet(draw * surprise / math.sqrt(count)) for draw in draws),
                self._sheet(fault * mean),
                *self._missed_beyond_the_edge(mean, posterior, effort),
            ),
        )

    def _posterior(self, variance: Floats, effort: Effort) -> Posterior:
        return Posterior(self.model, self.prior, variance, self.table, effort, self.random)

    def _mean(self, posterior: Posterior, effort: Effort) -> tuple[Complexes, float]:
        """The strengths and their misfit. The rounds are too rough to show a very low noise."""

        def solve() -> tuple[Complexes, Floats]:
            u = posterior.solve(self.data, effort)
            return self.prior.spread(u), np.abs(self.data - posterior.predict(u)) ** 2

        strengths, residuals = solve()
        if (corrected := self.noise.corrected(residuals)) is not self.noise:
            posterior.assume(corrected.variance)
            strengths, residuals = solve()
        return strengths, math.sqrt(residuals.mean())

    def _missed_beyond_the_edge(
        self, mean: Complexes, posterior: Posterior, effort: Effort
    ) -> list[Sheet]:
        """What the fit would miss, if the currents that reach the scan's edge went on past it.

        They do, as a trace that leaves the scan does, and the prior cannot learn how far.
        """
        beyond, inside = continued_past(self._sheet(mean), self.readings.bounds)
        if not beyond.strengths.any():
            return []
        seen = posterior.solve(readings_of(beyond, self.sampling) / self.unit, effort)
        missed = beyond.strengths.copy()
        missed[:, *inside] -= self._sheet(self.prior.spread(seen)).strengths
        return [replace(beyond, strengths=missed)]

    def _first_prior(self) -> Prior:
        x, y, directions = self.model.x, self.model.y, len(self.kind.directions)
        width = max(
            _BUMP_WIDTH * math.sqrt(np.prod(np.ptp(self.readings.bounds, axis=1))),
            3 * (x[1] - x[0]),
            3 * (y[1] - y[0]),
        )
        even = Prior.even(
            [1.0, _DUAL_SHARE][: self.kind.size // directions], directions, x, y, width
        )
        nodes, bumps = (self._power(even.scaled(*only), 2) for only in ((1, 0), (0, 1)))
        return even.scaled(1 / nodes, _SMOOTH_SHARE / bumps)

    def _power(self, prior: Prior, draws: int) -> float:
        """The mean square reading that a prior expects."""
        simulated = [self.model.forward(prior.draw(self.random)) for _ in range(draws)]
        return float(np.mean(np.abs(simulated) ** 2))

    def _trim(self, prior: Prior) -> None:
        """Adopt a prior, without the border and the sort of current that it makes negligible."""
        totals, variance = prior.variance.sum(axis=(1, 2)), prior.variance.sum(axis=0)
        sorts = len(totals) if totals[-1] > _NEGLIGIBLE_SORT * totals[0] else 1
        held = variance >= _NEGLIGIBLE_NODE * variance.max()
        rows, columns = (
            slice(max(used[0] - 1, 0), used[-1] + 2)
            for used in (np.flatnonzero(held.any(axis=axis)) for axis in (1, 0))
        )
        self.prior = prior
        if sorts < len(totals) or held[rows, columns].size < 0.8 * held.size:
            self.kind = self.kind if sorts > 1 else replace(self.kind, duals=())
            x, y, gains = (
                self.model.x[columns],
                self.model.y[rows],
                self.model.gains[: self.kind.size],
            )
            self.model = Convolution(self.kind, x, y, self.source_z, self.sampling, gains)
            self.prior = prior.within(sorts, rows, columns)

    def _sheet(self, strengths: Complexes) -> Sheet:
        measured = self.readings.components
        return Sheet(
            self.kind,
            self.model.x,
            self.model.y,
            self.source_z,
            strengths * (self.unit / self.model.gains[:, None, None]),
            measured if measured in (("x",), ("y",)) else AXES,
        )
