"""What ``rfid-coverage`` is expected to take."""

from worker.contract.datasets import Inputs
from worker.contract.kind import Cost
from worker.kinds.rfid_coverage.plan import plan
from worker.kinds.rfid_coverage.spec import RfidCoverageSpec
from worker.kinds.road.coverage_cost import Workload, coverage_cost
from worker.kinds.road.pattern_element import pattern_shape


def cost(spec: RfidCoverageSpec, inputs: Inputs) -> Cost:
    planned = plan(spec, inputs)
    work = Workload(
        planned.positions,
        planned.wavelength,
        exact=planned.propagation == "exact",
        reflects=planned.road is not None,
        pattern_shape=pattern_shape(planned.element, inputs),
    )
    return coverage_cost(spec, work)
