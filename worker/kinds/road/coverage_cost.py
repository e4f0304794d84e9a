"""What a reader's coverage is expected to take."""

import math
from dataclasses import dataclass

import numpy as np

from nfcore.arrays import Floats
from nfcore.rfid.plane import POINTS_PER_FRINGE, angle_step
from worker.contract.kind import STORED_BYTES_PER_CHARACTER, Cost
from worker.contract.specs import axis_size
from worker.kinds.road.coverage import map_shape
from worker.kinds.road.coverage_spec import (
    CoverageOptions,
    LanePower,
    StrayArea,
    Transaction,
    ZoneReport,
)
from worker.kinds.road.pattern_cost import pattern_bytes, pattern_seconds

_BYTES_PER_STRETCH = 2 * 44 * STORED_BYTES_PER_CHARACTER


@dataclass(frozen=True)
class Workload:
    """What sets the work of evaluating an antenna's field."""

    positions: Floats
    wavelength: float
    exact: bool
    reflects: bool
    pattern_shape: tuple[int, ...] = (0, 0, 0)
    """The ports, θ and φ of an uploaded pattern."""

    def seconds_per_point(self, *, exact: bool) -> float:
        ports = self.pattern_shape[0]
        per_element = (6e-8 if exact else 3e-8) if ports > 1 else (1e-8 if exact else 1.5e-9)
        return (2e-7 if ports else 8e-8) + per_element * self.positions.shape[1]


def coverage_cost(options: CoverageOptions, work: Workload) -> Cost:
    grid, heights, elements = options.grid, len(options.tag_heights_m), work.positions.shape[1]
    shape = map_shape(fringes=work.reflects)
    plane = axis_size(grid.x_m) * axis_size(grid.y_m) if grid else math.prod(shape)
    antennas = len(options.gantry.antenna_x_m) if options.gantry else 1
    lanes = antennas**2 - antennas + 1 if options.gantry else 0
    quarter = math.pi / 2 / angle_step(work.positions)
    # The reflected path is longer by up to twice the tag's height.
    fringes = work.reflects * 2 * np.array(options.tag_heights_m) / work.wavelength
    rows = 20 + quarter * (1 + work.reflects) + POINTS_PER_FRINGE * fringes
    rasters, lines = 4 * quarter * rows, np.sum((1 + 2 * lanes) * (6 * rows + 3000))
    rays = (1 + work.reflects) * (heights * (antennas * plane + 4 * quarter**2 + 8000) + lines)
    sphere = 8 * quarter**2
    by_rows = rasters.max() > 4 * plane
    return Cost.of(
        seconds={
            "zones and lanes": 0.008 * heights * (1 + lanes),
            "uploaded pattern": pattern_seconds(work.pattern_shape),
            "element's table": 0.02,
            "gain": sphere * work.seconds_per_point(exact=False),
            "rays": rays * work.seconds_per_point(exact=work.exact),
            "fringes": work.reflects * (1e-7 * heights * antennas * plane + 1e-7 * rasters.sum()),
        },
        memory={
            "maps": plane * (100 + 100 * work.reflects + 24 * heights * antennas),
            "raster": 100 * rasters.max() + 25 * sphere,
            "element's table": 2e7,
            "uploaded pattern": pattern_bytes(work.pattern_shape),
        },
        result={
            "maps": 8 * plane * heights * (2 + antennas),
            "axes": 16 * plane + 100,
            "weights": 32 * elements,
            "stretches and holes": _BYTES_PER_STRETCH * np.sum(2 * fringes + quarter / 3),
        },
        summary={
            ZoneReport: heights,
            Transaction: heights * len(options.speeds_km_per_h),
            StrayArea: heights * 20,
            LanePower: heights * antennas**2 if options.gantry else 0,
        },
        points=heights * plane * antennas,
        pointer="/grid" if grid and not by_rows else "/tag_heights_m",
    )
