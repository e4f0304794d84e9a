"""What ``ring-array`` is expected to take."""

from worker.contract.datasets import Inputs
from worker.contract.kind import Cost
from worker.contract.specs import axis_size
from worker.kinds.ring_array.spec import AXIAL_SAMPLES, RingArraySpec


def cost(spec: RingArraySpec, inputs: Inputs) -> Cost:
    array, dipoles = spec.design(spec.focal_distance, solve=False), spec.element.type != "isotropic"
    across = array.rings[-1].radius / array.medium.wavelength
    reach = max(across, spec.focal_distance / array.medium.wavelength)
    planes, grid = 2 * spec.plane_samples**2, spec.grid.size if spec.grid else 0
    designs = 1 + (0 if spec.sweep is None else axis_size(spec.sweep))
    spot_points, axis_points = 2400 * across * min(across, reach), 2000 + 100 * across
    searched = spot_points + designs * axis_points
    points = planes + grid + AXIAL_SAMPLES
    lossy = spec.medium.conductivity_s_per_m > 0
    seconds_per_pair = (8e-9 if dipoles else 1.6e-9) * (4 if lossy else 1)
    point_bytes = 48 if dipoles else 16
    return Cost.of(
        seconds={
            "designs": designs * (0.015 if spec.focus == "peak" else 0.004),
            "points": 5e-8 * (points + searched),
            "sums": seconds_per_pair * array.weights.size * (points + searched),
        },
        memory={"fields": (40 + point_bytes) * points, "search": 160 * searched / designs},
        result={
            "fields": point_bytes * points,
            "rings on the axis": 24 * AXIAL_SAMPLES * (len(array.rings) + 1),
            "tables": 48 * (array.weights.size + designs + spec.plane_samples),
            "axes": 8 * sum(axis.size for axis in spec.grid.axes()) if spec.grid else 0,
        },
        points=points,
        pointer="/grid" if grid > planes else "/plane_samples" if planes > searched else "/rings",
    )
