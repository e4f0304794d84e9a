"""The geometry of ``ring-array``."""

import numpy as np

from worker.contract.datasets import Inputs
from worker.contract.figures import Figure
from worker.contract.sketches import MOST_DOTS, Shape, grid_shape, joined, points, view
from worker.kinds.ring_array.spec import RingArraySpec

_CIRCLE = np.exp(2j * np.pi * np.linspace(0, 1, 97))


def sketch(spec: RingArraySpec, inputs: Inputs) -> Figure:
    array = spec.design(spec.focal_distance, solve=False)
    radii, (x, y, _) = [ring.radius for ring in array.rings], array.positions
    focus = points(0, 0, spec.focal_distance)
    circles = joined(points(r * _CIRCLE.real, r * _CIRCLE.imag, 0) for r in radii)
    paths = joined(points([-r, 0, r], 0, [0, spec.focal_distance, 0]) for r in radii)
    shapes = [
        Shape("Rings", circles),
        Shape("Paths to the focus", paths, "dotted", only="xz"),
        Shape("Focus", focus, "points", only="xz"),
    ]
    conditions = [f"The wavelength is {spec.surroundings.wavelength:.4g} m"]
    if x.size > MOST_DOTS:
        conditions.append(f"The {x.size} elements are not drawn")
    elif array.dipole_length is None:
        shapes.append(Shape("Elements", array.positions, "points"))
    else:
        ends = array.dipole_length * np.array([-0.5, 0.5, np.nan])
        shapes.append(Shape("Dipoles", points(x[:, None], y[:, None] + ends, 0), only="xy"))
    if spec.grid is not None:
        shapes.append(grid_shape("Grid", *spec.grid.axes()))
    if spec.focus == "peak":
        conditions.append("These are the in-phase radii, which the job widens to place the peak")
    panels = [view("From the focus", "xy", shapes), view("From the side", "xz", shapes)]
    return Figure("The rings and their focus", panels, columns=2, conditions=conditions)
