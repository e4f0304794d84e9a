"""The geometry that the toll-road kinds share: the gantry, the road and the array's face."""

import math
from collections.abc import Sequence

import numpy as np

from nfcore.arrays import Floats
from worker.contract.figures import Chart, Figure, Rule
from worker.contract.sketches import Arrow, Shape, joined, points, view
from worker.kinds.road.coverage_spec import CoverageOptions
from worker.kinds.road.figures import ACROSS, ALONG, ON_THE_FACE
from worker.kinds.road.parts import MountSpec

_ROAD_NAMES = {"x": ACROSS, "y": ALONG, "z": "Height (m)"}
_LONGEST_RAY = 3
"""In heights of the mount."""


def gantry_sketch(
    mount: MountSpec | None,
    elements: Floats | None,
    tag_heights: Sequence[float],
    *,
    steering_deg: float | None = None,
    antenna_x: Sequence[float] = (0.0,),
    areas: Sequence[Shape] = (),
    marks: Sequence[Rule] = (),
    conditions: Sequence[str] = (),
) -> Figure:
    """``elements`` is ``[2, n]`` in metres on the array's face. ``marks`` are seen from above."""
    shapes, frame, stated = list(areas), [], list(conditions)
    if mount is not None:
        sine, cosine = (f(math.radians(mount.tilt_deg)) for f in (math.sin, math.cos))
        centre = np.array([antenna_x[0], 0, mount.height_m])
        up, across, normal = np.array([[0, sine, cosine], [1, 0, 0], [0, cosine, -sine]])
        frame = [Arrow("x", centre, up), Arrow("y", centre, across), Arrow("z", centre, normal)]
        shapes += [
            Shape("Array", points(antenna_x, 0, mount.height_m), "points"),
            Shape("Its normal", _rays(mount, antenna_x, 0.0), "dotted"),
        ]
        if steering_deg:
            rays = _rays(mount, antenna_x, steering_deg)
            shapes.append(Shape(f"Steered by {steering_deg:g}°", rays, "dashed"))
        place = f"{mount.height_m:g} m up, tilted {mount.tilt_deg:g}° below the horizon"
        stated = [place, "x, y and z are the array's frame", *stated]
    levels = [Rule("Road", "y", 0.0), *(Rule("Tags", "y", z) for z in tag_heights if z)]
    panels = [
        view("From the side", "yz", shapes, frame, levels, _ROAD_NAMES),
        view("From above", "xy", shapes, frame[1:2], marks, _ROAD_NAMES),
        *([] if elements is None else [_face(elements)]),
    ]
    return Figure("The gantry and the road", panels, columns=len(panels), conditions=stated)


def lanes_sketch(
    options: CoverageOptions,
    mount: MountSpec | None,
    elements: Floats | None,
    *,
    steering_deg: float | None = None,
    lane_width: float | None = None,
    marks: Sequence[Rule] = (),
    conditions: Sequence[str] = (),
) -> Figure:
    """With each antenna's lane, where its width is known."""
    gantry = options.gantry
    places, width = (gantry.antenna_x_m, gantry.lane_width_m) if gantry else ([0.0], lane_width)
    edges = sorted({x + side * width / 2 for x in places for side in (-1, 1)}) if width else []
    return gantry_sketch(
        mount,
        elements,
        options.tag_heights_m,
        steering_deg=steering_deg,
        antenna_x=places,
        marks=[*(Rule("Lane edges", "x", edge) for edge in edges), *marks],
        conditions=conditions,
    )


def _rays(mount: MountSpec, antenna_x: Sequence[float], steering_deg: float) -> Floats:
    """From each antenna down to the road, or as far as is worth drawing."""
    depression, height = math.radians(mount.tilt_deg - steering_deg), mount.height_m
    reach = np.array([0, height / max(math.sin(depression), 1 / _LONGEST_RAY)])
    y, z = reach * math.cos(depression), height - reach * math.sin(depression)
    return joined(points(x, y, z) for x in antenna_x)


def _face(elements: Floats) -> Chart:
    places = points(elements[0], elements[1], 0)
    shapes = [
        Shape(f"Elements, {places.shape[1]}", places, "points"),
        Shape("The first", places[:, :1], "points"),
    ]
    names = dict(zip("xy", ON_THE_FACE, strict=True))
    return view("The array, from behind", "yx", shapes, names=names)
