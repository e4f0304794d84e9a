"""The geometry of ``pws``."""

from collections.abc import Iterator

import numpy as np

from nfcore.errors import InputError
from nfcore.planes import PointScan
from worker.contract.datasets import Inputs
from worker.contract.figures import Figure, Rule
from worker.contract.sketches import Shape, grid_shape, points, some_of, view
from worker.contract.specs import axis_values
from worker.kinds.pws.sources import InlineScan, ScanSource
from worker.kinds.pws.spec import PwsSpec

_MOST_SCAN_DOTS = 1000
_MOST_HEIGHTS = 21
_ALL_AROUND = np.exp(2j * np.pi * (np.arange(33) + 0.5) / 32)


def sketch(spec: PwsSpec, inputs: Inputs) -> Figure:
    shapes, conditions = [], ["Every source lies at or below the antenna's plane"]
    for name, source in _sources(spec):
        try:
            # The frequency chooses among planes, and an inline scan's place needs none.
            frequency = spec.frequency_hz or (1.0 if isinstance(source, InlineScan) else None)
            scan = source.resolve(inputs, frequency, "", values=False).scan
        except InputError as error:
            conditions.append(f"{name} is not drawn. {error}")
        else:
            shapes.append(_scan_shape(name, scan))
    rules, heights = (
        [Rule("The antenna's plane", "y", spec.source_z_m)],
        axis_values(spec.heights_m),
    )
    if spec.grid is not None:
        x, y = axis_values(spec.grid.x_m), axis_values(spec.grid.y_m)
        shapes.append(grid_shape("Output", x, y, heights))
    else:
        rules += [
            Rule("Output heights", "y", z) for z in some_of(np.unique(heights), _MOST_HEIGHTS)
        ]
    above = [view("From above", "xy", shapes)] if shapes else []
    panels = [*above, view("From the side", "xz", shapes, rules=rules)]
    return Figure("The scan and the heights wanted", panels, columns=2, conditions=conditions)


def _sources(spec: PwsSpec) -> Iterator[tuple[str, ScanSource]]:
    yield "The scan", spec.scan
    for number, source in enumerate(spec.more_scans, start=2):
        yield f"Scan {number}", source
    if spec.reference is not None:
        yield "The reference", spec.reference


def _scan_shape(name: str, scan: PointScan) -> Shape:
    """Its points or, where there are too many to tell apart, the line around them."""
    label = f"{name}, {scan.x.size} points"
    if scan.x.size <= _MOST_SCAN_DOTS:
        return Shape(label, scan.points, "points")
    outermost = [(scan.x * way.real + scan.y * way.imag).argmax() for way in _ALL_AROUND]
    return Shape(label, points(scan.x[outermost], scan.y[outermost], scan.z))
