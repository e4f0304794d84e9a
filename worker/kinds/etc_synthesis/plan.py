"""Whether an array suits its site and its patterns.

Stored specs are validated again to draw their results, so these refusals are not the spec's own.
"""

from dataclasses import replace

from nfcore import etc
from nfcore.arrays import Floats
from nfcore.etc.lighting import check_clear, stands_clear
from worker.contract.datasets import Inputs
from worker.contract.specs import SpecError, blaming
from worker.kinds.etc_synthesis.spec import EtcSynthesisSpec
from worker.kinds.road.pattern_element import check_element, pattern_shape


def _placed(spec: EtcSynthesisSpec) -> etc.Site:
    """The site, at the true distance if the design or the reflected ray needs that."""
    return replace(spec.site, wavelength=spec.wavelength) if spec.road else spec.site


def largest_size(spec: EtcSynthesisSpec) -> tuple[int, int]:
    """The bounds of a size search, which leaves out arrays that would reach down to the tags."""
    site, highest = _placed(spec), max(spec.check_heights_m, default=0.0) - spec.tag_height_m
    for nx in range(spec.max_nx, 1, -1):
        if all(stands_clear(site, spec.rectangle(nx, 1), raised) for raised in (0.0, highest)):
            return nx, spec.max_ny
    return 1, spec.max_ny


def largest_layout(spec: EtcSynthesisSpec, inputs: Inputs) -> Floats:
    """The array's positions, or those of the largest in a search. Refuses an unsuitable one."""
    count = None if spec.positions is None else spec.positions.shape[1]
    check_element(spec.element, inputs, spec.frequency_hz, count)
    if spec.method == "published" and pattern_shape(spec.element, inputs)[0] > 1:
        raise SpecError("/method", "A pattern for each port needs the guaranteed method.")
    positions = spec.rectangle(*largest_size(spec)) if spec.positions is None else spec.positions
    site = _placed(spec)
    with blaming("/array"):
        check_clear(site, positions)
    with blaming("/check_heights_m"):
        for height in spec.check_heights_m:
            check_clear(site, positions, height - spec.tag_height_m)
    return positions
