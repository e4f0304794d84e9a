"""What ``loop-field`` is expected to take."""

import math

from worker.contract.datasets import Inputs
from worker.contract.kind import Cost
from worker.contract.specs import (
    axis_size,
)
from worker.kinds.loop_field.spec import LoopFieldSpec

_POINTS_PER_PEAK_SEARCH = 3000
_HEIGHTS_PER_RANGE_SEARCH = 18


def cost(spec: LoopFieldSpec, inputs: Inputs) -> Cost:
    points, sides, sources = spec.grid.size, spec.pieces, spec.pieces * spec.layers
    searches = (spec.exposure is not None) + (spec.card is not None)
    planes_searched = searches * (axis_size(spec.grid.z_m) + _HEIGHTS_PER_RANGE_SEARCH)
    # The inductance is a sum over the wire too, at points that crowd towards its corners.
    slenderness = spec.loop.model.wire_length / (spec.loop.turns * sides * spec.loop.wire_radius_m)
    wire_points = int(2 * sides * max(1, 2 * math.log2(slenderness)))
    pairs = sources * (points + planes_searched * _POINTS_PER_PEAK_SEARCH + wire_points)
    return Cost.of(
        seconds={"start": 2e-3, "wire": 4e-5 * sides, "grid": 4e-8 * points, "sums": 7e-9 * pairs},
        memory={"field": 110 * points, "dosimetry": 40 * searches * points, "wire": 400 * sources},
        result={
            "field": 48 * points,
            "dosimetry maps": 9 * searches * points,
            "axes": 8 * sum(axis.size for axis in spec.grid.axes()),
        },
        points=points,
        pointer="/grid",
    )
