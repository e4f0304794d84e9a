"""Inserra and Wen's six steps from a lane's requirements to a tapered array."""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import count

import numpy as np

from nfcore.arrays import Floats
from nfcore.errors import InfeasibleError
from nfcore.progress import Progress, silent
from nfcore.rfid.link import Reader
from nfcore.rfid.taper import TaperedArray, first_null
from nfcore.rfid.zones import Zone, centre_line_bounds, read_zone
from nfcore.road.mount import direction
from nfcore.road.survey import Mesh
from nfcore.search import climb

MILDEST_TAPER_DB, DEEPEST_TAPER_DB = -10, -60
_MOST_PASSES = 8
_POINTS_PER_LOBE = 8
_NO_MERIT = (-math.inf, -math.inf)


@dataclass(frozen=True)
class Requirements:
    """A margin is how far sidelobes stay under the power that wakes a tag.

    Lateral sidelobes lie beside the main lobe, vertical ones before and behind it.
    """

    lane_width: float
    tag_height: float
    lateral_margin_db: float
    vertical_margin_db: float
    min_directivity_dbi: float
    zone_start: float = 0.0
    most_elements: int = 24
    """Along each side."""


@dataclass(frozen=True)
class Step:
    """The array after one step of one pass, and how it performs."""

    round: int
    number: int
    action: str
    array: TaperedArray
    zone: Zone | None
    directivity_dbi: float
    lateral_margin_db: float | None
    vertical_margin_db: float | None


class _Procedure:
    def __init__(self, needs: Requirements, reader_of: Callable[[TaperedArray], Reader]) -> None:
        self.needs, self.reader_of = needs, reader_of
        # Later passes meet the same arrays again.
        self.zone, self.hope = cache(self._zone), cache(self._hope)
        self.margin_db, self.directivity_dbi = cache(self._margin_db), cache(self._directivity_dbi)

    def _zone(self, array: TaperedArray) -> Zone | None:
        return read_zone(self.reader_of(array), self.needs.tag_height)

    def covers(self, array: TaperedArray) -> bool:
        zone = self.zone(array)
        return zone is not None and zone.width >= self.needs.lane_width

    def _directivity_dbi(self, array: TaperedArray) -> float:
        return 10 * math.log10(self.reader_of(array).antenna.directivity())

    def _margin_db(self, array: TaperedArray, *, lateral: bool) -> float:
        """The tag's sensitivity less the strongest sidelobe; infinite if none meets the road."""
        reader, height = self.reader_of(array), self.needs.tag_height
        antenna = reader.antenna
        mesh = Mesh.resolving(
            reader.mount.over(height),
            antenna.element,
            antenna.outline,
            _POINTS_PER_LOBE,
            one_sided=antenna.element.mirrored,
        )

        def power(directions: Floats) -> Floats:
            u, v, _ = reader.mount.cosines(directions)
            if lateral:
                beyond = np.abs(v) > first_null(array.ny, array.y_sidelobe_db, array.dy)
            else:
                reach = first_null(array.nx, array.x_sidelobe_db, array.dx)
                beyond = np.abs(u - math.sin(array.steering)) > reach
            return np.where(beyond, reader.forward_dbm(directions, height), -np.inf)

        on_mesh = power(mesh.directions).ravel()
        high = np.flatnonzero(on_mesh >= on_mesh.max() - 3)
        starts = mesh.angles.reshape(2, -1)[:, high[on_mesh[high].argsort()[-8:]]]
        strongest = climb(
            lambda at: power(direction(at)), starts, mesh.steps, rounds=6, batch=antenna.batch
        )[1].max()
        return float(reader.link.tag_sensitivity_dbm - strongest) if strongest > -200 else math.inf

    def widen(self, array: TaperedArray) -> TaperedArray:
        """Step 2: the most columns, and so the narrowest beam, that still cover the lane."""
        best = candidate = replace(array, ny=2)
        for ny in range(3, self.needs.most_elements + 1):
            candidate = self.taper(replace(candidate, ny=ny), lateral=True)
            if not self.covers(candidate):
                break
            best = replace(array, ny=ny)
        return best

    def taper(self, array: TaperedArray, *, lateral: bool) -> TaperedArray:
        """Steps 3 and 5: the mildest taper, in whole decibels, that gives the margin."""
        wanted = self.needs.lateral_margin_db if lateral else self.needs.vertical_margin_db

        def tapered(level: float) -> TaperedArray:
            return (
                replace(array, y_sidelobe_db=level)
                if lateral
                else replace(array, x_sidelobe_db=level)
            )

        def suffices(level: float) -> bool:
            is_allowed = DEEPEST_TAPER_DB <= level <= MILDEST_TAPER_DB
            return is_allowed and self.margin_db(tapered(level), lateral=lateral) >= wanted

        # The array has the taper of a similar one, which is mostly right or nearly so.
        own = array.y_sidelobe_db if lateral else array.x_sidelobe_db
        for level in (own, own + 1 if suffices(own) else own - 1):
            if suffices(level) and not suffices(level + 1):
                return tapered(float(level))
        levels = range(MILDEST_TAPER_DB, DEEPEST_TAPER_DB, -1)
        return tapered(float(MILDEST_TAPER_DB - bisect_left(levels, True, key=suffices)))

    def lengthen(self, array: TaperedArray, *, for_margin: bool) -> TaperedArray:
        """Step 4: the fewest rows that give the gain, and perhaps the margin, once tapered."""
        candidate, least_margin = array, self.needs.vertical_margin_db if for_margin else -math.inf
        for nx in range(2, self.needs.most_elements + 1):
            candidate = self.taper(replace(candidate, nx=nx), lateral=False)
            has_gain = self.directivity_dbi(candidate) >= self.needs.min_directivity_dbi
            if has_gain and self.margin_db(candidate, lateral=False) >= least_margin:
                break
        return replace(array, nx=candidate.nx)

    def steer(self, array: TaperedArray, *, cautious: bool = False) -> TaperedArray:
        """Step 6: the steering, in half degrees, that reads furthest on from the zone's start.

        A ``cautious`` choice is among those that keep every requirement met.
        """
        tilt = math.degrees(self.reader_of(array).mount.tilt)

        def best_of(degrees: list[float]) -> TaperedArray:
            arrays = [replace(array, steering=math.radians(each)) for each in degrees]
            return self._furthest_reading(arrays, cautious=cautious)

        highest = min(tilt - 1, 45)
        coarse = best_of([math.degrees(array.steering), *np.arange(-45, highest + 0.1, 3)])
        around = round(math.degrees(coarse.steering), 6) + np.arange(-2.5, 3, 0.5)
        return best_of([at for at in around if at <= highest])

    def _furthest_reading(self, arrays: list[TaperedArray], *, cautious: bool) -> TaperedArray:
        """The first of the best. A zone is found only where the lane's centre line leaves hope."""
        hopes, merits = list(map(self.hope, arrays)), [_NO_MERIT] * len(arrays)
        centred = self.reader_of(arrays[0]).antenna.element.mirrored
        for index in sorted(range(len(arrays)), key=hopes.__getitem__, reverse=True):
            if centred and hopes[index] < max(merits):
                break
            if (zone := self.zone(arrays[index])) is None:
                continue
            centred &= zone.line == 0
            if not (cautious and self.misses(self.record(0, 0, "", arrays[index]))):
                merits[index] = self._merit(zone.start, zone.end)
        return arrays[merits.index(max(merits))]

    def _merit(self, start: float, end: float) -> tuple[float, float]:
        return -max(start - self.needs.zone_start, 0.0), end

    def _hope(self, array: TaperedArray) -> tuple[float, float]:
        """A merit that no zone on the lane's centre line exceeds."""
        bounds = centre_line_bounds(self.reader_of(array), self.needs.tag_height)
        return max((self._merit(*stretch) for stretch in bounds), default=_NO_MERIT)

    def record(self, round_number: int, number: int, action: str, array: TaperedArray) -> Step:
        lateral, vertical = (self.margin_db(array, lateral=side) for side in (True, False))
        return Step(
            round_number,
            number,
            action,
            array,
            self.zone(array),
            self.directivity_dbi(array),
            lateral if math.isfinite(lateral) else None,
            vertical if math.isfinite(vertical) else None,
        )

    def misses(self, step: Step) -> list[str]:
        """The requirements that an array fails, in words."""
        needs, width = self.needs, step.zone.width if step.zone else 0.0
        achieved = [
            ("zone width", width, needs.lane_width, "m"),
            ("lateral margin", step.lateral_margin_db, needs.lateral_margin_db, "dB"),
            ("vertical margin", step.vertical_margin_db, needs.vertical_margin_db, "dB"),
            ("directivity", step.directivity_dbi, needs.min_directivity_dbi, "dBi"),
        ]
        return [
            f"its {name} is {value:.2f} {unit}, not {wanted:g}"
            for name, value, wanted, unit in achieved
            if value is not None and value < wanted
        ]


def design_reader(
    needs: Requirements,
    spacing: tuple[float, float],
    reader_of: Callable[[TaperedArray], Reader],
    *,
    progress: Progress = silent,
) -> list[Step]:
    """The steps taken; the last holds the design, which meets every requirement.

    The paper adds rows for the gain alone. They may be too few for any taper to give the vertical
    margin, and the procedure then starts again, with rows for both.
    """
    procedure, taken = _Procedure(needs, reader_of), count(1)

    def report(action: str) -> None:
        progress(1 - 0.85 ** next(taken), action)

    for rows_for_margin in (False, True):
        steps = _repeated(procedure, spacing, report, rows_for_margin=rows_for_margin)
        if not (misses := procedure.misses(steps[-1])):
            return steps
    raise InfeasibleError(
        f"The procedure ends at {steps[-1].array.nx} × {steps[-1].array.ny} elements, but "
        f"{' and '.join(misses)}. Ease that requirement, or change the power, the mount or the "
        "spacing."
    )


def _repeated(
    procedure: _Procedure,
    spacing: tuple[float, float],
    report: Callable[[str], None],
    *,
    rows_for_margin: bool,
) -> list[Step]:
    """Each step disturbs what earlier ones settled, so 2 to 6 repeat until nothing changes."""
    purpose = "the gain and the vertical margin" if rows_for_margin else "the gain"
    actions: list[tuple[str, Callable[[TaperedArray], TaperedArray]]] = [
        ("Add columns while the zone still covers the lane", procedure.widen),
        ("Taper across for the lateral margin", partial(procedure.taper, lateral=True)),
        (f"Add rows for {purpose}", partial(procedure.lengthen, for_margin=rows_for_margin)),
        ("Taper along for the vertical margin", partial(procedure.taper, lateral=False)),
        ("Steer for the longest zone", procedure.steer),
    ]
    array = TaperedArray(2, 2, *spacing, MILDEST_TAPER_DB, MILDEST_TAPER_DB)
    steps = [procedure.record(1, 1, "Start from 2 × 2 at broadside, with 10 dB tapers", array)]
    seen = []
    for round_number in range(1, _MOST_PASSES + 1):
        seen.append(array)
        for number, (action, apply) in enumerate(actions, start=2):
            report(action)
            array = apply(array)
            steps.append(procedure.record(round_number, number, action, array))
        if array in seen:
            break
    if array == seen[-1] and not procedure.misses(steps[-1]):
        return steps
    # Steering can undo a requirement in every pass. The last sound array is then steered with care.
    for end, step in reversed(list(enumerate(steps, start=1))):
        if not procedure.misses(step):
            action = "Steer for the longest zone that keeps the requirements"
            steered = procedure.steer(step.array, cautious=True)
            return [*steps[:end], procedure.record(step.round, 6, action, steered)]
    return steps
