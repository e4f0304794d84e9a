"""Running ``rfid-coverage``."""

import math

import numpy as np

from nfcore import rfid, road
from nfcore.progress import Progress
from nfcore.road.mount import direction
from worker.contract.datasets import Inputs
from worker.contract.kind import Outcome
from worker.kinds.rfid_coverage.plan import plan
from worker.kinds.rfid_coverage.spec import RfidCoverageSpec
from worker.kinds.road.coverage import cover
from worker.kinds.road.coverage_spec import CoverageSummary
from worker.kinds.road.pattern_element import element_model, road_notices


def run(spec: RfidCoverageSpec, inputs: Inputs, progress: Progress) -> Outcome[CoverageSummary]:
    planned = plan(spec, inputs)
    element, notices = element_model(planned.element, inputs, planned.frequency, planned.positions)
    antenna, mount = road.Antenna(element, planned.positions, planned.weights), planned.mount.model
    steered = mount.tilt - math.radians(spec.steering_deg)
    reader = rfid.Reader(
        antenna,
        mount,
        planned.wavelength,
        spec.link.model,
        spec.range_model,
        steered if spec.taper else _beam_depression(antenna, mount),
        exact=planned.propagation == "exact",
        surface=planned.road.model if planned.road else None,
    )
    found = cover(reader, planned.frequency, spec, progress)
    notices += road_notices(planned.element, element, planned.road)
    return Outcome(found.summary, found.arrays, notices + found.notices)


def _beam_depression(antenna: road.Antenna, mount: road.Mount) -> float:
    """Where the pattern is strongest along the lane."""
    angles = np.array(np.meshgrid(np.radians(np.arange(0.1, 180, 0.1)), 0.0))
    strength = np.abs(antenna.pattern(mount.cosines(direction(angles))))
    return float(angles[0].flat[strength.argmax()])
