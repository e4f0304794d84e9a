"""Where on a plane a tag is read."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import ndimage

from nfcore.arrays import Floats, Ints, Mask
from nfcore.rfid.link import Reader
from nfcore.rfid.plane import TagPlane

Stretch = tuple[float, float]

MOST_STRAYS = 20
_MOST_CRESTS = 256
_MISSED_ON_A_LINE_DB = 0.25
"""A crest is within 0.08 dB of a sample, of which a lobe has twelve."""
_OFF_CENTRE = 0.1
"""The share of its width by which a zone may lie beside the lane's centre line."""
_OUTWARDS = np.array([[-1, 0], [1, 0], [0, -1], [0, 1]])
"""Left, right, start and end, as directions in X and Y."""


@dataclass(frozen=True)
class Stray:
    """The extremes of a region apart from the zone in which tags are read too."""

    left: float
    right: float
    start: float
    end: float
    peak_dbm: float


@dataclass(frozen=True)
class Zone:
    """The region around the strongest point in which both links close.

    Where the road's ray breaks it up, all the pieces belong to it that touch the zone of the direct
    ray alone. ``left`` and ``right`` are its extremes in X. ``start`` and ``end`` are the Y of the
    longest of its ``stretches``.
    """

    start: float
    end: float
    left: float
    right: float
    peak_dbm: float
    islands: int
    """The number of other regions that read tags."""
    line: float = 0.0
    """The X of the stretches: 0 or, for a zone that lies to one side, its strongest point's."""
    stretches: tuple[Stretch, ...] = ()
    """Every range of Y on that line over which a tag is read without a break, in strays too."""
    holes: tuple[Stretch, ...] = ()
    """The gaps between the stretches that belong to the zone."""
    strays: tuple[Stray, ...] = ()
    """The strongest of the other regions."""

    @property
    def length(self) -> float:
        return self.end - self.start

    @property
    def width(self) -> float:
        return self.right - self.left


def read_zone(reader: Reader, tag_height: float) -> Zone | None:
    """The zone at a tag height, with its ends solved for, or ``None`` if no tag is read."""
    return zone_on(TagPlane(reader, tag_height))


def centre_line_bounds(reader: Reader, tag_height: float) -> list[Stretch]:
    """Ranges of Y, quickly found, that hold every stretch on X = 0 with a little to spare."""
    plane = TagPlane(reader, tag_height)
    y = plane.samples(0.0)
    near = plane.margin(plane.mount.towards(0.0, y)) > -_MISSED_ON_A_LINE_DB
    firsts, beyond = np.flatnonzero(np.diff(near, prepend=False, append=False)).reshape(-1, 2).T
    return list(zip(y[np.maximum(firsts - 1, 0)], y[np.minimum(beyond, y.size - 1)], strict=True))


def lane_peak(reader: Reader, tag_height: float, left: float, right: float) -> float:
    """The greatest forward power, in dBm, anywhere along a lane between two X."""
    return TagPlane(reader, tag_height).lane_peak(left, right)


def zone_on(plane: TagPlane) -> Zone | None:
    """As ``read_zone``, on a plane that may serve other questions too."""
    margins, summits, heights = _with_summits(plane)
    if heights[0] <= 0:
        return None
    regions = _zone_joined(_regions(margins > 0), plane.rasters[1], summits[:, 0])
    owners = regions[_cells(summits, margins.shape)]
    # Each region that reads tags has a summit, and the first listed is its highest.
    firsts = np.sort(np.unique(owners[heights > 0], return_index=True)[1])
    shown = firsts[: 1 + MOST_STRAYS]
    bounds = _bounds(plane, margins, regions, owners[shown], summits[:, shown])
    peaks = heights[shown] + plane.reader.threshold_dbm
    (left, right, _, _, peak_dbm), *strays = np.column_stack([bounds, peaks]).tolist()

    peak_x, peak_y = plane.mount.landing(plane.directions(summits[:, 0])).tolist()
    is_centred = abs(left + right) / 2 < _OFF_CENTRE * (right - left)
    for line in [0.0, peak_x] if is_centred else [peak_x]:
        stretches = _stretches(plane, line, peak_y)
        if own := [each for each in stretches if _meets(plane, regions == owners[0], line, each)]:
            break
    # A zone smaller than a cell may slip between the raster's samples.
    own = own or [next((s for s in stretches if s[0] <= peak_y <= s[1]), (peak_y, peak_y))]
    start, end = max(own, key=lambda stretch: stretch[1] - stretch[0])
    return Zone(
        start,
        end,
        left,
        right,
        peak_dbm,
        islands=firsts.size - 1,
        line=line,
        stretches=tuple(stretches),
        holes=tuple((before[1], after[0]) for before, after in pairwise(own)),
        strays=tuple(Stray(*stray) for stray in strays),
    )


def _zone_joined(regions: Ints, direct: Floats, peak: Floats) -> Ints:
    """Give the peak's number to every region that touches the zone of the direct ray alone."""
    pieces, number = _regions(direct > 0), regions[_cells(peak, regions.shape)]
    touching = regions[(pieces == pieces.flat[direct.argmax()]) & (direct > 0)]
    return np.where(np.isin(regions, touching[touching > 0]), number, regions)


def _meets(plane: TagPlane, region: Mask, x: float, stretch: Stretch) -> bool:
    """Whether the middle of a stretch lies in a region of the raster."""
    y = np.interp(np.linspace(0.3, 0.7, 5), (0, 1), stretch)
    return bool(region[_cells(plane.places(x, y), region.shape)].any())


def _cells(places: Floats, shape: tuple[int, ...]) -> tuple[Ints, Ints]:
    rows, columns = np.rint(places).astype(np.intp)
    return np.clip(rows, 0, shape[0] - 1), columns % (shape[1] - 1)


def _with_summits(plane: TagPlane) -> tuple[Floats, Floats, Floats]:
    """The raster with its summits put in, so that no small region is missed; and those, falling."""
    margins, (places, heights) = plane.rasters[0].copy(), plane.crests
    wanted = heights > min(heights[0], 0) - 1
    places, heights = places[:, wanted], heights[wanted]
    # Of very many, the highest and those that decide whether a region exists are worth climbing.
    chosen = np.argsort(np.minimum(heights[0] - heights, np.abs(heights)))[:_MOST_CRESTS]
    places[:, chosen], heights[chosen] = plane.summits(places[:, chosen], rounds=8)
    np.maximum.at(margins, _cells(places, margins.shape), heights)
    order = np.argsort(-heights, kind="stable")
    return margins, places[:, order], heights[order]


def _regions(reads: Mask) -> Ints:
    """A number for each connected region, and 0 elsewhere. The columns close into a ring."""
    labels, count = ndimage.label(reads)
    numbers, seam = np.arange(count + 1), labels[reads[:, 0] & reads[:, -1]]
    for first, last in set(zip(seam[:, 0], seam[:, -1], strict=True)):
        numbers[numbers == numbers[last]] = numbers[first]
    return numbers[labels]


def _edges(margins: Floats) -> tuple[Ints, Floats]:
    """Where rasters ``[..., row, column]`` change sign: the sample that reads, and the offset."""
    samples, offsets = [], []
    for axis, ahead, behind in (
        (0, np.s_[..., 1:, :], np.s_[..., :-1, :]),
        (1, np.s_[..., 1:], np.s_[..., :-1]),
    ):
        before, after = margins[behind], margins[ahead]
        crossed = (before > 0) != (after > 0)
        index, inward = np.argwhere(crossed).T, after[crossed] > 0
        index[axis - 2] += inward
        offset = np.zeros((2, inward.size))
        offset[axis] = before[crossed] / (before[crossed] - after[crossed]) - inward
        samples.append(index)
        offsets.append(offset)
    return np.hstack(samples), np.hstack(offsets)


def _bounds(plane: TagPlane, margins: Floats, regions: Ints, wanted: Ints, tops: Floats) -> Floats:
    """Left, right, start and end ``[region, 4]``: the outermost edges, magnified three times."""

    def reach(places: Floats) -> Floats:
        return _OUTWARDS @ plane.mount.landing(plane.directions(places))

    samples, offsets = _edges(margins)
    edges = np.hstack([samples + offsets, tops, np.argwhere(margins[:1] > 0).T])
    owners = np.concatenate([regions[tuple(samples)], wanted, regions[0][margins[0] > 0]])
    reaches = reach(edges)
    outermost = [np.where(owners == region, reaches, -np.inf).argmax(axis=1) for region in wanted]
    places = edges[:, np.ravel(outermost)]
    sides = np.arange(places.shape[1]) % 4
    for size in (1 / 4, 1 / 16, 1 / 64):
        corners = places - 4 * size
        windows = corners[:, :, None, None] + size * np.indices((9, 9))[:, None]
        (window, *sample), offsets = _edges(plane.margin(plane.directions(windows)))
        edges = corners[:, window] + size * (sample + offsets)
        rising = np.argsort(reach(edges)[sides[window], np.arange(window.size)])
        last = rising[::-1][np.unique(window[rising[::-1]], return_index=True)[1]]
        places[:, window[last]] = edges[:, last]
    return reach(places)[sides, np.arange(sides.size)].reshape(-1, 4) * _OUTWARDS.sum(axis=1)


def _stretches(plane: TagPlane, x: float, peak_y: float) -> list[Stretch]:
    """The ranges of Y over which a tag is read at one X."""
    y, margins = plane.along(x, peak_y)
    reads = margins > 0
    before = np.flatnonzero(reads[1:] != reads[:-1])
    low, high, each = y[before], y[before + 1], np.arange(before.size)
    for _ in range(5):
        trials = np.linspace(low, high, 17)
        same = (plane.margin(plane.mount.towards(x, trials[1:-1])) > 0) == reads[before]
        kept = np.cumprod(same, axis=0).sum(axis=0)
        low, high = trials[kept, each], trials[kept + 1, each]
    ends = np.concatenate([y[:1][reads[:1]], (low + high) / 2, y[-1:][reads[-1:]]])
    return [(start, end) for start, end in ends.reshape(-1, 2).tolist()]
