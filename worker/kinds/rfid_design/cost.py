"""What ``rfid-design`` is expected to take."""

from dataclasses import replace

from nfcore import road
from worker.contract.datasets import Inputs
from worker.contract.kind import Cost
from worker.kinds.rfid_design.spec import RfidDesignSpec
from worker.kinds.road.coverage import coverage_cost


def cost(spec: RfidDesignSpec, inputs: Inputs) -> Cost:
    final = coverage_cost(spec, road.rectangular_layout(24, 24, 0.1, 0.1))
    # Columns grow as the lane narrows, and rows with the gain that the columns do not give.
    columns = min(4 * spec.mount.height_m / spec.lane_width_m, 24)
    rows = min(10 ** (spec.needs.min_directivity_dbi / 10) / (2.3 * columns), 24)
    designing, largest_mesh = 2 + 0.02 * (columns + rows) ** 2, int(8e6 + 1e6 * rows)
    return replace(
        final, seconds=final.seconds + designing, memory_bytes=final.memory_bytes + largest_mesh
    )
