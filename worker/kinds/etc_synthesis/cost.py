"""What ``etc-synthesis`` is expected to take."""

import math
from dataclasses import dataclass, replace

import numpy as np

from nfcore import etc
from nfcore.arrays import Floats
from nfcore.etc.basis import mirror_pairs
from nfcore.etc.design import CHECK_POINTS_PER_LOBE
from nfcore.etc.guaranteed import POINTS_PER_LOBE
from nfcore.etc.installed import fringe_aperture
from nfcore.etc.lighting import Lighting
from nfcore.road.antenna import lobe_widths
from nfcore.road.survey import finest_lobe, knot_step
from worker.contract.datasets import Inputs
from worker.contract.kind import Cost
from worker.kinds.etc_synthesis.plan import largest_layout
from worker.kinds.etc_synthesis.spec import DETAIL_SAMPLES, EtcSynthesisSpec
from worker.kinds.road.pattern_cost import pattern_bytes, pattern_seconds
from worker.kinds.road.pattern_element import pattern_shape

# Seconds for one element at one point.
_PLANE_WAVE, _TABLED_WAVE, _SAMPLED_WAVE = 7e-10, 6e-9, 5e-8
_ROUNDS, _SOLVER_STEPS, _BOUNDARY_POINTS = 14, 80, 2500


@dataclass(frozen=True)
class _Search:
    """The size of one search for crests."""

    outline: Floats
    height: float
    tolerances: etc.Tolerances
    per_lobe: float = CHECK_POINTS_PER_LOBE
    sides: int = 1
    """How many mirror images one search stands for."""
    splined: bool = True

    @property
    def lobes(self) -> float:
        return 4 / float(np.prod(np.minimum(lobe_widths(self.outline), 0.2)))

    @property
    def mesh_points(self) -> float:
        return 2 * self.per_lobe**2 * self.lobes

    @property
    def planes(self) -> int:
        corners = math.prod(self.tolerances.counts(self.height, finest_lobe(self.outline)))
        return corners + bool(self.tolerances)

    def seconds(self, per_point: float) -> float:
        step = finest_lobe(self.outline) / (2 * self.per_lobe)
        counts = [count for count in self.tolerances.counts(self.height, step) if count > 1]
        boundaries = sum(count - 2 for count in counts) * 2 ** (len(counts) - 1)
        knots = 8 / knot_step(self.outline) ** 2
        summed = knots if self.splined and 3 * knots < self.mesh_points else self.mesh_points
        points = self.planes * (summed + 20 * self.lobes) + boundaries * _BOUNDARY_POINTS
        on_points = 1.5e-7 * self.planes * self.mesh_points + points * per_point
        return 0.008 * self.planes + 5e-4 * boundaries + on_points / self.sides


def cost(spec: EtcSynthesisSpec, inputs: Inputs) -> Cost:
    site, positions = spec.site, largest_layout(spec, inputs)
    pattern, elements = pattern_shape(spec.element, inputs), positions.shape[1]
    points = spec.grid.x_count * spec.grid.y_count
    far_point = elements * (_SAMPLED_WAVE if pattern[0] > 1 else _PLANE_WAVE)
    true_point = elements * (_SAMPLED_WAVE if pattern[0] > 1 else _TABLED_WAVE)
    own_point, other_point = (true_point, far_point) if spec.exact else (far_point, true_point)

    placed = Lighting.of(replace(site, wavelength=spec.wavelength), positions, site.centre)
    # An uploaded pattern is seldom mirrored to its last digit.
    mirrored = site.mirrored and not pattern[0] and mirror_pairs(positions) is not None
    check = _Search(placed.outline, site.mount.height, site.tolerances, sides=1 + mirrored)
    tilted = replace(check, tolerances=replace(site.tolerances, tilt=math.radians(1)))
    reflections = [_reflection(spec, check, height) for height in spec.reflection_heights]
    solving, solver_bytes = _program(spec, check, elements, own_point)
    trials = spec.hardware.trials if spec.hardware else 0
    trial_point = _SAMPLED_WAVE * elements + trials * (4e-9 + 1e-10 * elements) if trials else 0
    for_one_size = {
        "program": solving,
        "checks": check.seconds(own_point) * (1 + len(spec.check_heights_m)),
        "other distance": check.seconds(other_point),
        "tilt of 1°": 0 if tilted.tolerances == check.tolerances else tilted.seconds(true_point),
        "reflected ray": sum(each.seconds(2 * true_point + 4e-7) for each in reflections),
        "maps": (points + DETAIL_SAMPLES**2) * (6e-8 + own_point),
        "hardware trials": 0.4 * check.planes * check.mesh_points * trial_point,
    }
    # A search that ends near its largest size takes about four times as long as that size alone.
    share, smaller_sizes = (2.0, 0.3) if spec.positions is None else (1.0, 0.0)
    planes = max(check.planes, tilted.planes)
    return Cost.of(
        seconds={
            **{name: share * seconds for name, seconds in for_one_size.items()},
            "smaller sizes": smaller_sizes,
            "uploaded pattern": pattern_seconds(pattern),
        },
        memory={
            "solver": solver_bytes,
            "element's table": 2e7,
            "uploaded pattern": pattern_bytes(pattern),
            "road grid": 130 * points,
            "meshes of directions": (100 + 45 * planes) * check.mesh_points,
            "reflected ray": 350 * max((each.mesh_points for each in reflections), default=0),
            "hardware trials": 6e7 + 50 * trials * elements if trials else 0,
        },
        result={
            "maps": 8 * (points + DETAIL_SAMPLES**2),
            "their axes": 200_000,
            "weights": 48 * elements,
            "hardware trials": 16 * trials,
        },
        points=points,
        pointer=_to_shrink(spec, elements, check, reflections),
    )


def _reflection(spec: EtcSynthesisSpec, check: _Search, tag_height: float) -> _Search:
    added = fringe_aperture(spec.mount.height_m, tag_height, spec.wavelength)
    outline = check.outline + np.array([0, added])
    return replace(check, outline=outline, tolerances=etc.Tolerances(), splined=False)


def _program(
    spec: EtcSynthesisSpec, check: _Search, elements: int, per_point: float
) -> tuple[float, float]:
    """The solver's seconds and bytes."""
    sides = check.sides
    if spec.method == "published":
        unknowns = elements / sides / 2
        rows = 4 * check.lobes + 6 * unknowns
        finding_violations = 0.01 + spec.grid.x_count * spec.grid.y_count * (3e-7 + per_point)
        return finding_violations + 1e-8 * rows * unknowns**2, 50 * rows * unknowns
    unknowns, discs = 2 * elements / sides, 200 + 4 * check.lobes / sides
    finding_crests = _ROUNDS * replace(check, per_lobe=POINTS_PER_LOBE).seconds(per_point)
    factorising = _SOLVER_STEPS * (6e-4 + 4e-11 * discs * unknowns * (unknowns + 200))
    return finding_crests + factorising, (24 * discs + 16 * unknowns) * unknowns


def _to_shrink(
    spec: EtcSynthesisSpec, elements: int, check: _Search, reflections: list[_Search]
) -> str:
    if spec.grid.x_count * spec.grid.y_count > max(1000 * elements, 1e6):
        return "/grid"
    if any(each.lobes > 100 * check.lobes for each in reflections):
        return "/road"
    if check.planes > 100:
        return "/tolerances"
    return "/max_nx" if spec.positions is None else "/array"
