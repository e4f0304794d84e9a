"""The geometry of ``rfid-coverage``."""

from nfcore.constants import wavelength_of
from nfcore.errors import InputError
from worker.contract.datasets import Inputs
from worker.contract.figures import Figure
from worker.kinds.rfid_coverage.plan import plan
from worker.kinds.rfid_coverage.spec import RfidCoverageSpec, WeightsOfJob
from worker.kinds.road.sketch import lanes_sketch


def sketch(spec: RfidCoverageSpec, inputs: Inputs) -> Figure:
    if isinstance(spec.weights, WeightsOfJob):
        try:
            planned = plan(spec, inputs)
        except InputError as error:
            missing = f"The job's array is not drawn. {error}"
            return lanes_sketch(spec, spec.mount, None, conditions=[missing])
        return lanes_sketch(spec, planned.mount, planned.positions * planned.wavelength)
    assert spec.frequency_hz is not None
    wavelength = wavelength_of(spec.frequency_hz)
    elements = None if spec.array is None else spec.array.positions(wavelength) * wavelength
    return lanes_sketch(spec, spec.mount, elements, steering_deg=spec.steering_deg)
