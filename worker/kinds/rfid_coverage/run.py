"""Running ``rfid-coverage``."""

import math

import numpy as np

from nfcore import rfid
from nfcore.progress import Progress
from nfcore.road.mount import direction
from worker.contract.datasets import Inputs
from worker.contract.kind import Outcome
from worker.kinds.rfid_coverage.plan import plan
from worker.kinds.rfid_coverage.spec import RfidCoverageSpec
from worker.kinds.road.coverage import cover
from worker.kinds.road.coverage_spec import CoverageSummary


def run(spec: RfidCoverageSpec, inputs: Inputs, progress: Progress) -> Outcome[CoverageSummary]:
    planned = plan(spec, inputs)
    mount = planned.mount.model
    depression = mount.tilt - math.radians(spec.steering_deg)
    if spec.weights is not None:
        angles = np.array(np.meshgrid(np.radians(np.arange(0.1, 180, 0.1)), 0.0))
        strength = np.abs(planned.antenna.pattern(mount.cosines(direction(angles))))
        depression = float(angles[0].flat[strength.argmax()])
    reader = rfid.Reader(
        planned.antenna, mount, planned.wavelength, spec.link.model, spec.range_model, depression
    )
    found = cover(reader, spec, progress)
    return Outcome(found.summary, found.arrays, found.notices)
