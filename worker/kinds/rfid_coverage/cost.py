"""What ``rfid-coverage`` is expected to take."""

from worker.contract.datasets import Inputs
from worker.contract.kind import Cost
from worker.kinds.rfid_coverage.plan import plan
from worker.kinds.rfid_coverage.spec import RfidCoverageSpec
from worker.kinds.road.coverage import coverage_cost


def cost(spec: RfidCoverageSpec, inputs: Inputs) -> Cost:
    return coverage_cost(spec, plan(spec, inputs).antenna.positions)
