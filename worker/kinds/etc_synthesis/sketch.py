"""The geometry of ``etc-synthesis``."""

from collections.abc import Iterable

from nfcore.road import Area
from nfcore.road.areas import outlines
from worker.contract.datasets import Inputs
from worker.contract.figures import Figure
from worker.contract.sketches import Shape, joined, points
from worker.kinds.etc_synthesis.spec import EtcSynthesisSpec
from worker.kinds.road.sketch import gantry_sketch


def sketch(spec: EtcSynthesisSpec, inputs: Inputs) -> Figure:
    site, height, positions = spec.site, spec.tag_height_m, spec.positions
    return gantry_sketch(
        spec.mount,
        None if positions is None else positions * spec.wavelength,
        [height, *spec.check_heights_m],
        steering_deg=spec.steering_deg,
        areas=[_edge("Guard", [site.guard], height), _edge("Coverage", site.coverage, height)],
        conditions=["The job finds the array's size"] * (positions is None),
    )


def _edge(label: str, areas: Iterable[Area], height: float) -> Shape:
    lines = (line for area in areas for line in outlines(area.simplify(1e-4 * area.length)))
    return Shape(label, joined(points(x, y, height) for x, y in lines))
