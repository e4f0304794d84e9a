"""A reader's power over a whole plane, on a polar raster that resolves every lobe and fringe.

The rows are circles around the point below the antenna, from the horizon inwards. The road's
fringes are such circles too, so only the rows need be as fine as they are. A place on the raster
is a row and a column, which need not be whole.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from nfcore.arrays import Complexes, Floats
from nfcore.rfid.link import Reader
from nfcore.road.antenna import lobe_widths
from nfcore.road.mount import Mount
from nfcore.search import climb, local_maxima

POINTS_PER_LOBE = 6
POINTS_PER_FRINGE = 12
_WIDEST_LOBE = 0.2
_HORIZON = 1e-9
"""The depression of the outermost row, in radians."""


def angle_step(outline: Floats) -> float:
    """The raster's step, in radians, for an aperture with these corners in wavelengths."""
    # The phase turns with the distance from the origin, even where the aperture lies to one side.
    around_origin = np.hstack([outline, -outline])
    return min(float(lobe_widths(around_origin).min()), _WIDEST_LOBE) / POINTS_PER_LOBE


def _directions(depression: Floats, azimuth: Floats) -> Floats:
    """The azimuth turns from +Y towards +X."""
    level = np.cos(depression)
    parts = level * np.sin(azimuth), level * np.cos(azimuth), -np.sin(depression)
    return np.array(np.broadcast_arrays(*parts))


@dataclass(frozen=True, eq=False)
class TagPlane:
    """Margins are in decibels above the power at which a tag is read."""

    reader: Reader
    tag_height: float

    @cached_property
    def mount(self) -> Mount:
        return self.reader.mount.over(self.tag_height)

    @cached_property
    def step(self) -> float:
        return angle_step(self.reader.antenna.outline)

    @cached_property
    def depressions(self) -> Floats:
        """Of the rows: even in a count of lobes, fringes and, far out, powers of the range."""
        fine = np.union1d(np.geomspace(_HORIZON, 1, 200), np.linspace(0, np.pi / 2, 500)[1:])
        count = fine / self.step + np.log(fine)
        if self.reader.surface is not None:
            above, below = self.mount.height, self.reader.mount.height + self.tag_height
            direct = above / np.sin(fine)
            reflected = np.sqrt(direct**2 + below**2 - above**2)
            detour = (below**2 - above**2) / (direct + reflected)
            count += np.arcsin(np.minimum(below / reflected, 1)) / self.step
            count += POINTS_PER_FRINGE * detour / self.reader.wavelength
        return np.interp(np.linspace(count[0], count[-1], math.ceil(np.ptp(count))), count, fine)

    @cached_property
    def azimuths(self) -> Floats:
        """Of the columns. The first and last both lie behind the antenna."""
        return np.linspace(-np.pi, np.pi, 4 * math.ceil(np.pi / 2 / self.step) + 1)

    def directions(self, places: Floats) -> Floats:
        rows = np.arange(self.depressions.size)
        turn = 2 * np.pi / (self.azimuths.size - 1)
        return _directions(np.interp(places[0], rows, self.depressions), turn * places[1] - np.pi)

    def places(self, x: float, y: Floats) -> Floats:
        depression = np.arctan2(self.mount.height, np.hypot(x, y))
        rows = np.interp(depression, self.depressions, np.arange(self.depressions.size))
        return np.array([rows, (np.arctan2(x, y) / np.pi + 1) * (self.azimuths.size - 1) / 2])

    def margin(self, directions: Floats) -> Floats:
        return self.reader.forward_dbm(directions, self.tag_height) - self.reader.threshold_dbm

    @cached_property
    def rasters(self) -> tuple[Floats, Floats]:
        """The margins ``[row, column]``, and those of the direct ray alone."""
        reader, rows = self.reader, self.depressions[:, None]
        if reader.surface is None:
            margins = self._margins(reader.ray(_directions(rows, self.azimuths), self.mount.height))
            return margins, margins
        image, factor = reader.bounce(_directions(rows, np.zeros(1)), self.tag_height)
        direct = self._ray(self.mount.height, rows[:, 0])
        below = reader.mount.height + self.tag_height
        reflected = factor * self._ray(below, np.arctan2(-image[2], image[1])[:, 0])
        return self._margins(direct + reflected), self._margins(direct)

    def _margins(self, field: Complexes) -> Floats:
        """Where the field reverses between neighbours, the weaker takes the level of that null.

        A null is narrow where the lobes beside it are strong, and would else not part them.
        """
        size = np.abs(field)
        for values, sizes in ((field, size), (field.T, size.T)):
            row, column = np.nonzero((values[1:] * values[:-1].conj()).real < 0)
            a, b = values[row, column], values[row + 1, column]
            nearest = np.abs((a * b.conj()).imag) / np.abs(a - b)
            np.minimum.at(sizes, (row + (np.abs(b) < np.abs(a)), column), nearest)
        descent = np.sin(self.depressions)[:, None]
        return self.reader.received_dbm(size, descent, self.tag_height) - self.reader.threshold_dbm

    def _ray(self, depth: float, depressions: Floats) -> Complexes:
        """One ray has no fringes, so a spline through a few rows gives it on the many."""
        few = np.linspace(0, np.pi / 2, math.ceil(np.pi / 2 / self.step) + 1)
        ray = self.reader.ray(_directions(few[:, None], self.azimuths), depth)
        return scipy.interpolate.make_interp_spline(few, ray)(depressions)

    @cached_property
    def crests(self) -> tuple[Floats, Floats]:
        """The places ``[2, n]`` and margins of the raster's local maxima, the highest first."""
        margins = self.rasters[0]
        tops = local_maxima(margins) & (margins > margins.min())
        # The last row is one point, whose neighbours are the whole row before it.
        tops[-1] = False
        tops[-1, margins[-2].argmax()] = margins[-1].max() >= margins[-2].max()
        tops.flat[margins.argmax()] = True
        order = np.argsort(-margins[tops], kind="stable")
        return np.argwhere(tops).T[:, order].astype(float), margins[tops][order]

    def summits(self, starts: Floats, rounds: int = 6) -> tuple[Floats, Floats]:
        """The places and margins of the true maxima within a cell of each start."""
        return climb(
            lambda at: self.margin(self.directions(at)),
            starts,
            (1.5, 1.5),
            rounds=rounds,
            batch=self.reader.antenna.batch,
        )

    def samples(self, x: float, *more_y: float) -> Floats:
        """Rising Y on a line, twice as close as the raster's rows and columns."""
        height = self.mount.height
        rows = np.arange(self.depressions.size)
        ranges = height / np.tan(np.interp(np.arange(0, rows[-1], 0.5), rows, self.depressions))
        across_rows = np.sqrt(ranges[ranges > abs(x)] ** 2 - x**2)
        across_columns = math.hypot(x, height) * np.tan(np.arange(0, np.pi / 2, self.step / 2))
        y = np.concatenate([across_rows, across_columns])
        return np.unique(np.concatenate([-y, y, more_y]).round(9))

    def along(self, x: float, *more_y: float) -> tuple[Floats, Floats]:
        """Rising Y and their margins on a line, with every crest and dip that may matter.

        Between neighbours, the margin then changes sign at most once.
        """
        y = self.samples(x, *more_y)

        def margin(at: Floats) -> Floats:
            return self.margin(self.mount.towards(x, at))

        values = margin(y)
        crests = local_maxima(values) & (values > min(values.max(), 0) - 1)
        dips = local_maxima(-values) & (values > 0)
        turns, index = np.flatnonzero(crests | dips), np.arange(y.size)
        signs = np.where(crests[turns], 1, -1)[:, None]
        places, found = climb(
            lambda at: signs * margin(np.interp(at[0], index, y)),
            turns[None] + 0.0,
            (1,),
            rounds=7,
            batch=self.reader.antenna.batch,
        )
        y, first = np.unique(np.append(y, np.interp(places[0], index, y)), return_index=True)
        return y, np.append(values, signs[:, 0] * found)[first]

    def lane_peak(self, left: float, right: float) -> float:
        """The greatest forward power, in dBm, anywhere along a lane between two X."""
        best = max(self.along(edge)[1].max() for edge in (left, right))
        places, margins = self.crests
        starts = places[:, margins > best - 1][:, :2048]
        x = self.mount.landing(self.directions(starts))[0]
        # A crest that is sampled just outside the lane may have its summit inside.
        nearest = np.argsort(np.abs(x - np.clip(x, left, right)), kind="stable")[:64]
        if nearest.size:
            summits, found = self.summits(starts[:, nearest])
            x = self.mount.landing(self.directions(summits))[0]
            best = found[(left <= x) & (x <= right)].max(initial=best)
        return float(best + self.reader.threshold_dbm)
